mod building;
mod edits;
mod history;
mod invariance;
mod keeping;
mod mending;
mod parts;
mod trying;
