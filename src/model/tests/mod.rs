mod building;
mod edits;
mod history;
mod invariance;
mod keeping;
mod parts;
mod trying;
