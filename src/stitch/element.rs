//! A patch or curve with what the stitcher must know of it.

use crate::arena::Arena;
use crate::geometry::{Axis, Patch, Side};
use crate::style::Style;
use crate::topology::{Border, ElementId, Patches};

/// A named patch or curve.
#[derive(Clone, Debug, PartialEq)]
pub struct Element {
    pub name: String,
    pub patch: Patch,
    /// The points that must not move, in rising order.
    pub pins: Vec<usize>,
    /// Made from other elements, and so in no file.
    pub generated: bool,
    /// Generated as the mirror image of one that may change. The stitcher changes both alike.
    pub is_twin: bool,
    /// Whether the open sheet that it is in, or makes, faces the other way than it would.
    pub flips: bool,
    pub style: Style,
}

impl Element {
    /// Adds to its pins, which stay in order and without repeats.
    pub fn pin(&mut self, points: impl IntoIterator<Item = usize>) {
        self.pins.extend(points);
        self.pins.sort_unstable();
        self.pins.dedup();
    }

    /// With no pins.
    pub fn new(name: impl Into<String>, patch: Patch) -> Self {
        Self {
            name: name.into(),
            patch,
            pins: Vec::new(),
            generated: false,
            is_twin: false,
            flips: false,
            style: Style::default(),
        }
    }

    /// Whether stitching may change nothing of it.
    pub fn is_fixed(&self) -> bool {
        self.generated && !self.is_twin
    }

    /// Whether stitching must leave a control point where it is.
    pub fn is_pinned(&self, point: usize) -> bool {
        self.is_fixed() || self.pins.binary_search(&point).is_ok()
    }

    /// The word for one of its sides: `v1`, or for a curve `end`.
    pub fn side_keyword(&self, side: Side) -> &'static str {
        if self.patch.is_curve() {
            side.end_keyword()
        } else {
            side.keyword()
        }
    }

    /// The key of a scene file that holds its shape parameters in one direction.
    pub fn shape_key(&self, axis: Axis) -> &'static str {
        match axis {
            Axis::U if self.patch.is_curve() => "shape",
            Axis::U => "shape_u",
            Axis::V => "shape_v",
        }
    }

    /// As a scene file names a side: `hood.v1`, or `profile.end`.
    pub fn edge_name(&self, side: Side) -> String {
        format!("{}.{}", self.name, self.side_keyword(side))
    }
}

/// Every element of a scene. Copies are cheap.
pub type Elements = Arena<ElementId, Element>;

impl Elements {
    /// `hood.v1 – wing.v0`.
    pub fn seam_name(&self, borders: [Border; 2]) -> String {
        let [a, b] = borders.map(|border| self[border.patch].edge_name(border.side));
        format!("{a} – {b}")
    }
}

impl Patches for Elements {
    fn patch(&self, id: ElementId) -> &Patch {
        &self[id].patch
    }
}
