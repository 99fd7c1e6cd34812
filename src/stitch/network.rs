//! A connected set of patches and the seams between them, as the stitcher works on it.

use super::element::Element;
use super::join::Join;
use crate::continuity::Tolerance;
use crate::geometry::Patch;

/// Its seams name patches by their place in `elements`, and each has `reversed` decided.
pub struct Network {
    pub elements: Vec<Element>,
    pub joins: Vec<Join<usize>>,
    pub tolerance: Tolerance,
    /// Whether to search for the scale, bend and skew that move the points least.
    pub tune: bool,
}

impl Network {
    /// The two patches of a seam.
    pub fn pair(&self, join: &Join<usize>) -> [&Patch; 2] {
        join.borders
            .map(|border| &self.elements[border.patch].patch)
    }

    /// The name of side a (0) or b (1) of a seam.
    pub fn edge_name(&self, join: &Join<usize>, which: usize) -> String {
        let border = join.borders[which];
        self.elements[border.patch].edge_name(border.side)
    }

    /// `hood.v1 – wing.v0`.
    pub fn seam_name(&self, join: &Join<usize>) -> String {
        format!("{} – {}", self.edge_name(join, 0), self.edge_name(join, 1))
    }
}
