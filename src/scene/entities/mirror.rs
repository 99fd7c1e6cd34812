//! Images of patches in a coordinate plane.

use super::units::Direction;
use crate::continuity::Continuity;
use crate::geometry::{Patch, Side};
use crate::ids::id_type;
use crate::stitch::Element;
use crate::topology::ElementId;
use glam::DVec3;

/// An edge is nearly in a plane if its points are within the first share of its patch's size from
/// it, and within the second of the patch's farthest point. The far edge of a thin strip is not.
const NEARLY: f64 = 0.025;
const NEAR_SIDE: f64 = 0.25;

id_type! {
    /// Names a [`Mirror`] of a scene.
    MirrorId
}

/// A plane, and the elements that have an image in it.
#[derive(Clone, Debug, PartialEq)]
pub struct Mirror {
    /// The names of the images start with it.
    pub name: String,
    /// The plane is where this coordinate is zero.
    pub plane: Direction,
    /// The level between an edge in the plane and its image.
    pub continuity: Continuity,
    /// `None` is every written patch, those that are added later too.
    pub sources: Option<Vec<ElementId>>,
}

impl Mirror {
    /// The image of an element. It has the same parameters, and so the opposite normal.
    pub fn image_of(&self, source: &Element) -> Element {
        let mut patch = source.patch.clone();
        for point in patch.points_mut() {
            // Subtracting from zero gives no negative zero.
            point[self.plane as usize] = 0.0 - point[self.plane as usize];
        }
        Element {
            name: format!("{}-{}", self.name, source.name),
            patch,
            pins: source.pins.clone(),
            generated: true,
            is_twin: !source.is_fixed(),
            flips: false,
            style: source.style.clone(),
        }
    }

    /// How far a point is from the plane.
    pub fn distance(&self, point: DVec3) -> f64 {
        point[self.plane as usize].abs()
    }

    fn reach(&self, patch: &Patch) -> f64 {
        let distances = patch.points().iter().map(|&point| self.distance(point));
        (NEARLY * patch.bounds().diagonal()).min(NEAR_SIDE * distances.fold(0.0, f64::max))
    }

    /// For each control point of a side, whether it is in the plane, or nearly.
    pub fn nearness(&self, patch: &Patch, side: Side) -> impl Iterator<Item = bool> {
        let reach = self.reach(patch);
        let row = patch.row(side, 0);
        row.map(move |point| self.distance(patch.points()[point]) < reach)
    }

    /// Whether a patch reaches well to both sides of the plane, so that its image runs through it.
    pub fn is_crossed_by(&self, patch: &Patch) -> bool {
        let bounds = patch.bounds();
        let [low, high] = [bounds.min, bounds.max].map(|corner| corner[self.plane as usize]);
        (-low).min(high) > self.reach(patch)
    }
}
