//! The scene file.
//!
//! A parsed TOML document takes some fifty times the memory of its text. So the text is cut at its table headers,
//! and each section is parsed alone. Saving splices new values into the text, and touches nothing else.

mod element;
mod entry;
mod read;
mod rewrite;
mod write;

pub use read::read;
pub use write::write;

use super::decode::Encoding;
use std::ops::Range;

pub const VERSION: i64 = 1;

/// Where a patch, curve or seam is written.
#[derive(Clone, Debug)]
struct Place {
    section: Range<usize>,
    key: &'static str,
    /// Which of the section's entries under that key. Only an inline array has more than one.
    index: usize,
}

/// A scene file's text, and where in it each thing is.
#[derive(Debug)]
pub struct Source {
    text: String,
    encoding: Encoding,
    /// For the scene's elements, which start with the written ones.
    elements: Vec<Place>,
    joins: Vec<Place>,
    /// The keys whose entries are an inline array, and where each array opens.
    inline: Vec<(&'static str, usize)>,
}

impl Source {
    pub fn text(&self) -> &str {
        &self.text
    }
}
