//! Which way a surface leaves its side.

use crate::geometry::{Patch, Uv, degrees_between, lerp, steps};
use crate::topology::contact::{Border, Patches};
use glam::DVec3;

/// Directions are chords over this much of a parameter. Unlike a derivative, a chord is there at a
/// repeated control point too.
const CHORD: f64 = 1e-3;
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
    /// At parameter `t` of a border's Bézier form.
    pub fn at(patches: &impl Patches, Border { patch, side }: Border, t: f64) -> Self {
        let patch = patches.patch(patch);
        let point = |depth: f64, t: f64| {
            let across = side.level() + side.inward() * depth;
            let at = side.across().order(across, t.clamp(0.0, 1.0));
            patch.position(patch.own_parameters(at))
        };
        let position = point(0.0, t);
        let along = (point(0.0, t + CHORD) - point(0.0, t - CHORD)).normalize_or_zero();
        let into = point(CHORD, t) - position;
        Self {
            position,
            forward: if side.runs_forward() { along } else { -along },
            inward: (into - along * into.dot(along)).normalize_or_zero(),
        }
    }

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

/// Whether two places of a patch's Bézier form, which are `distance` apart, are near only because
/// the patch is thin there: no way round lies between them.
pub fn is_short_way_across(patch: &Patch, ends: [Uv; 2], distance: f64) -> bool {
    let [from, to] = ends.map(|at| patch.own_parameters(at));
    let between = |t: f64| patch.position([0, 1].map(|axis| lerp([from[axis], to[axis]], t)));
    let way: Vec<_> = steps(8).map(between).collect();
    let length: f64 = way.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
    length <= SHORT_WAY * distance + patch.noise()
}
