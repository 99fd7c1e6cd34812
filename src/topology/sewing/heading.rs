//! Which way a surface leaves its side.

use crate::geometry::{degrees_between, steps};
use glam::{DVec2, DVec3};

/// Surfaces lie on each other if they leave an edge within this many degrees.
const COINCIDENT: f64 = 1.0;
/// A way across is short if it is within this many times the distance between its ends.
const SHORT_WAY: f64 = 4.0;

/// A point on a side, with two unit vectors. Either is zero where it does not exist.
#[derive(Clone, Copy)]
pub struct Heading {
    pub position: DVec3,
    /// Along the side, with the patch to its left.
    pub forward: DVec3,
    /// Square to that, and into the patch.
    pub inward: DVec3,
}

impl Heading {
    /// Whether two surfaces leave one edge in the same direction.
    pub fn lies_on(&self, other: &Self) -> bool {
        degrees_between(self.inward, other.inward) < COINCIDENT
    }

    /// Whether each of two surfaces leaves its edge towards the other's.
    pub fn faces(&self, other: &Self) -> bool {
        let across = other.position - self.position;
        self.inward.dot(across) > 0.0 && other.inward.dot(across) < 0.0
    }
}

/// Whether two places of a surface, which are `distance` apart, are near only because the surface
/// is thin there: no way round lies between them.
pub fn is_short_way(
    surface: impl Fn(DVec2) -> DVec3,
    [from, to]: [DVec2; 2],
    distance: f64,
    noise: f64,
) -> bool {
    let way: Vec<_> = steps(8).map(|t| surface(from.lerp(to, t))).collect();
    let length: f64 = way.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
    length <= SHORT_WAY * distance + noise
}
