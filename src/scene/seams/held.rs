//! The control points that hold a whole face to the trimmed faces beside it.

use crate::continuity::{Continuity, JointGauge, Tolerance, measure};
use crate::geometry::Side;
use crate::scene::contents::Scene;
use crate::scene::entities::instance::Instance;
use crate::scene::entities::item::Item;
use crate::stitch::Elements;
use crate::topology::Patches;
use crate::topology::brep::Joint;

/// Each side of a whole face whose seam is not stitched, since a trimmed face is on it. With it
/// comes the order of derivative that holds the seam's level, or zero if not `keeps`.
fn sides_by_trims(
    instance: &Instance,
    tolerance: &Tolerance,
    keeps: bool,
) -> Vec<(Item, Side, usize)> {
    let brep = &instance.part.brep;
    let tolerance = &tolerance.scaled(1.0 / instance.scale());
    let mut held = Vec::new();
    for joint in brep
        .shared_edges()
        .chain(brep.tears.iter().copied().map(Joint::Edges))
    {
        let Joint::Edges(uses) = joint else { continue };
        let sides = uses.map(|each| Some((each.face, instance.side_of(each)?)));
        match sides {
            [None, None] => continue,
            [Some(a), Some(b)] if instance.may_meet([a, b]) => continue,
            _ => {}
        }
        let level = keeps.then(|| {
            measure(&JointGauge {
                brep,
                joint: &joint,
                tolerance,
            })
            .smoothness
            .level()
        });
        let order = level.flatten().map_or(0, Continuity::order);
        held.extend(
            sides
                .into_iter()
                .flatten()
                .map(|(face, side)| (instance.items[face], side, order)),
        );
    }
    held
}

/// The elements, with pins in the points that make the seams to trimmed faces what they are.
pub fn pinned_to_trims(scene: &Scene, tolerance: &Tolerance, keeps: bool) -> Elements {
    let mut elements = scene.elements.clone();
    for (item, side, order) in scene
        .placed()
        .flat_map(|(_, instance)| sides_by_trims(instance, tolerance, keeps))
    {
        let spans = scene.elements_of(&item);
        for span in side.cells(scene.span_counts(item)).map(|k| spans[k]) {
            elements.edit(span).pin(scene.patch(span).rows(side, order));
        }
    }
    elements
}
