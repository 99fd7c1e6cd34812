//! What stitching did, and what it could not do.

use super::element::Elements;
use super::join::JoinId;
use crate::geometry::Patch;
use crate::topology::ElementId;

/// Seams that cannot be stitched, with the cause and the mend.
#[derive(Clone, Debug)]
pub struct Refusal<J = JoinId> {
    pub joins: Vec<J>,
    pub message: String,
    /// Whether leave to raise degrees might help.
    pub needs_elevating: bool,
}

/// The elements after some stitching.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub elements: Elements,
    /// Changes other than moved points and raised degrees, such as tied parameters.
    pub notes: Vec<String>,
    pub refusals: Vec<Refusal>,
}

impl Outcome {
    /// With nothing done yet.
    pub fn new(elements: &Elements) -> Self {
        Self {
            elements: elements.clone(),
            notes: Vec::new(),
            refusals: Vec::new(),
        }
    }

    /// Takes on the outcome of further stitching.
    pub fn then(&mut self, next: Self) {
        self.elements = next.elements;
        self.notes.extend(next.notes);
        self.refusals.extend(next.refusals);
    }

    /// Stores a patch, unless that would change nothing.
    pub fn store(&mut self, id: ElementId, patch: Patch) {
        if patch != self.elements[id].patch {
            self.elements.edit(id).patch = patch;
        }
    }
}
