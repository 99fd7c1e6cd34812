mod edits;
mod invariance;
mod keeping;
