//! What the user is in the middle of.

use super::file::proposal::Proposal;
use crate::basis::Family;
use crate::scene::Item;
use glam::DVec3;

/// A curve that is being drawn.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sketch {
    pub points: Vec<DVec3>,
    /// With none, it is a cubic B-spline.
    pub family: Option<Family>,
}

/// A task that Enter finishes, and Escape gives up.
#[derive(Clone, Debug, PartialEq)]
pub enum Tool {
    Draw(Sketch),
    Propose(Proposal),
    /// With the name so far.
    Rename(Item, String),
}
