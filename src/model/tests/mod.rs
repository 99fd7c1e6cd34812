mod edits;
mod keeping;
