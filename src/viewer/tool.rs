//! What the user is in the middle of.

use super::file::proposal::Proposal;
use crate::basis::Family;
use crate::model::{Measured, Model, Pick};
use crate::scene::{Item, Note, NoteId};
use glam::DVec3;

/// A curve that is being drawn.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sketch {
    pub points: Vec<DVec3>,
    /// With none, it is a cubic B-spline.
    pub family: Option<Family>,
}

/// The measuring that is under way.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tape {
    /// Whether a click means a point, and not the edge or the face that it is on.
    pub takes_points: bool,
    pub picks: Vec<Pick>,
    pub measured: Measured,
}

impl Tape {
    /// After a click. Two picks are a measurement, and so are three points; one more starts the next.
    pub fn with(&self, pick: Pick, model: &Model) -> Self {
        let is_full = self.picks.len() == if self.takes_points { 3 } else { 2 };
        let picks = Vec::from_iter(
            self.picks
                .iter()
                .copied()
                .filter(|_| !is_full)
                .chain([pick]),
        );
        Self {
            measured: model.measure_picks(&picks),
            picks,
            ..*self
        }
    }
}

/// A task that Enter finishes, and Escape gives up.
#[derive(Clone, Debug, PartialEq)]
pub enum Tool {
    Draw(Sketch),
    Propose(Proposal),
    /// With the name so far.
    Rename(Item, String),
    Measure(Tape),
    /// A note, once it has a place.
    Note(NoteId, Option<Note>),
}
