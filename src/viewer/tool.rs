//! What the user is in the middle of.

use super::file::proposal::Proposal;
use crate::basis::Family;
use crate::model::{Measured, Model, Pick};
use crate::scene::{Edit, Item, Note, NoteId, Recipe, Terms};
use glam::DVec3;

/// What the clicks of a curve are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Clicks {
    Through,
    /// The control points of one curve of a family, or with none of a cubic B-spline.
    Control(Option<Family>),
}

/// A curve that is being drawn.
#[derive(Clone, Debug, PartialEq)]
pub struct Sketch {
    pub points: Vec<DVec3>,
    pub clicks: Clicks,
}

impl Sketch {
    /// Whether it goes through its points, and has come back to the first.
    pub fn is_closed(&self) -> bool {
        self.clicks == Clicks::Through
            && self.points.len() > 3
            && self.points.first() == self.points.last()
    }

    /// The edit that adds it.
    pub fn edit(&self) -> Edit {
        if let Clicks::Control(family) = self.clicks {
            return Edit::Draw(self.points.clone(), family);
        }
        let is_closed = self.is_closed();
        let points = self.points[..self.points.len() - usize::from(is_closed)].into();
        Edit::Generate(vec![Recipe::new(
            Vec::new(),
            Terms::Through {
                points,
                is_closed,
                flips: false,
            },
        )])
    }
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

impl Tool {
    /// Whether it holds something that the user has made, and that would be lost with it.
    pub fn has_work(&self) -> bool {
        match self {
            Self::Draw(sketch) => sketch.points.len() > 1,
            Self::Propose(Proposal::Make(recipe)) => recipe.is_complete(),
            Self::Note(_, note) => note.is_some(),
            _ => false,
        }
    }
}
