//! The scene file.
//!
//! A parsed TOML document takes some fifty times the memory of its text. So the text is cut at its
//! table headers, and each section is parsed alone. Saving splices new values into the text, and
//! touches nothing else.

mod cage;
mod derived;
mod element;
mod entry;
mod limits;
mod names;
mod note;
mod part_entry;
mod part_records;
mod parts;
mod pasted;
mod read;
mod recipe;
mod record;
mod rewrite;
mod section;
mod source;
mod splice;
mod style;
mod write;

pub use pasted::{is_fenced, tidied};
pub use read::read;
pub use source::Source;
pub use write::write;
