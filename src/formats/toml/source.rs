//! A scene file's text, and where in it each thing is.

use super::entry::{self, Entry};
use crate::formats::text::decode::Encoding;
use std::ops::Range;

/// The latest version of the format. It adds parts, colours, notes and more recipes to the first, which a scene
/// with none of those keeps.
pub const VERSION: i64 = 2;

/// A kind of entry, of which a scene has a list.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Patch,
    Curve,
    Revolve,
    Sweep,
    Blend,
    Extrude,
    Loft,
    Boundary,
    Fill,
    Trim,
    Thicken,
    Cage,
    Mirror,
    Spline,
    Seam,
    Part,
    Edge,
    Face,
    Instance,
    Assembly,
    Note,
}

impl Kind {
    pub const ALL: [Self; 21] = [
        Self::Patch,
        Self::Curve,
        Self::Revolve,
        Self::Sweep,
        Self::Blend,
        Self::Extrude,
        Self::Loft,
        Self::Boundary,
        Self::Fill,
        Self::Trim,
        Self::Thicken,
        Self::Cage,
        Self::Mirror,
        Self::Spline,
        Self::Seam,
        Self::Part,
        Self::Edge,
        Self::Face,
        Self::Instance,
        Self::Assembly,
        Self::Note,
    ];

    /// The name of its list.
    pub fn key(self) -> &'static str {
        [
            "patch", "curve", "revolve", "sweep", "blend", "extrude", "loft", "boundary", "fill",
            "trim", "thicken", "cage", "mirror", "spline", "seam", "part", "edge", "face",
            "instance", "assembly", "note",
        ][self as usize]
    }
}

/// Where an entry is written.
#[derive(Clone, Debug)]
pub struct Place {
    pub section: Range<usize>,
    pub kind: Kind,
    /// Which of the section's entries of that kind. Only an inline array has more than one.
    pub index: usize,
    /// Whether it has a `name`. A patch or curve with none is named by its position.
    pub is_named: bool,
}

impl Place {
    /// Parses the section again, and looks at this entry. Spans count from the section's start.
    pub fn with_entry<T>(&self, text: &str, look: impl FnOnce(&Entry) -> T) -> Option<T> {
        let document = entry::parse(&text[self.section.clone()]).ok()?;
        let entries = Entry::all(document.get(self.kind.key())?)?;
        entries.get(self.index).map(look)
    }

    /// Where in the whole text a key's value is, or else the entry.
    pub fn span_of(&self, text: &str, key: Option<&str>) -> Range<usize> {
        let within = self.with_entry(text, |entry| {
            let value = key.and_then(|key| entry.table.get(key)?.span());
            value.unwrap_or(entry.span.clone())
        });
        let Range { start, end } = within.unwrap_or(0..0);
        self.section.start + start..self.section.start + end
    }
}

/// A list that is written as `key = [{ … }]`.
#[derive(Clone, Copy, Debug)]
pub struct InlineArray {
    pub kind: Kind,
    /// Where its bracket opens.
    pub start: usize,
}

/// The text that a scene was read from. Each list of places is in the order of the scene's own.
#[derive(Debug)]
pub struct Source {
    pub(super) text: String,
    pub(super) encoding: Encoding,
    /// Of the elements that are not generated.
    pub(super) elements: Vec<Place>,
    pub(super) generators: Vec<Place>,
    pub(super) mirrors: Vec<Place>,
    pub(super) splines: Vec<Place>,
    /// Of the B-splines whose spans did not fit, and which the scene therefore lacks.
    pub(super) unfit_splines: Vec<Place>,
    /// Of the seams that are not implied.
    pub(super) joins: Vec<Place>,
    /// Of the parts, with their edges, faces and instances, and of the assemblies.
    pub(super) parts: Vec<Place>,
    pub(super) notes: Vec<Place>,
    pub(super) inline: Vec<InlineArray>,
}

impl Source {
    /// A text in which nothing has been found yet.
    pub(super) fn new(text: &str, encoding: Encoding) -> Self {
        Self {
            text: text.into(),
            encoding,
            elements: Vec::new(),
            generators: Vec::new(),
            mirrors: Vec::new(),
            splines: Vec::new(),
            unfit_splines: Vec::new(),
            joins: Vec::new(),
            parts: Vec::new(),
            notes: Vec::new(),
            inline: Vec::new(),
        }
    }

    /// The whole text.
    pub fn text(&self) -> &str {
        &self.text
    }
}
