//! The control points of patches that fairing leaves where they are.

use crate::geometry::Patch;
use crate::model::Model;
use crate::stitch::{Elements, singular_points};
use crate::topology::{Border, ElementId};
use std::collections::HashSet;

/// The borders that meet nothing, or lie apart from what they should meet.
fn open_borders(model: &Model) -> Vec<Border> {
    let scene = &model.scene;
    let (joined, apart): (Vec<_>, Vec<_>) =
        model.seams().partition(|seam| seam.measured.is_joined());
    let joined: HashSet<Border> = joined
        .into_iter()
        .flat_map(|seam| seam.contact.borders)
        .collect();
    let sides = |(id, patch): (ElementId, &Patch)| {
        Vec::from_iter(patch.sides().iter().map(|&side| Border::new(id, side)))
    };
    let products = scene
        .untrimmed()
        .filter(|&(id, _)| !scene.is_construction(id));
    let unmet = products
        .flat_map(sides)
        .filter(|border| !joined.contains(border));
    let partly_open = model.topology.borders(|state| state.is_open);
    let apart = apart.into_iter().flat_map(|seam| seam.contact.borders);
    unmet.chain(partly_open).chain(apart).collect()
}

/// The elements of a model with a pin in each such point: those that are pinned, those on open borders
/// and in singular places, and those that make the seams to blends and to trimmed faces what they are.
pub fn pinned(model: &Model) -> Elements {
    let scene = &model.scene;
    let mut elements = scene.pinned_to_trims(&model.tolerance, true);
    scene.pin_blended(&mut elements);
    let mut pin = |id: ElementId, points: &dyn Fn(&Patch) -> Vec<usize>| {
        let points = points(&scene.elements()[id].patch);
        scene.pin_family(&mut elements, id, &points);
    };
    for Border { patch, side } in open_borders(model) {
        pin(patch, &|patch| patch.row(side, 0).collect());
    }
    for (id, _) in scene.untrimmed() {
        pin(id, &|patch| singular_points(patch, model.tolerance.gap));
    }
    elements
}
