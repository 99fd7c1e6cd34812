//! The control points of patches that fairing leaves where they are.

use super::descent::EFFORT;
use crate::continuity::Smoothness;
use crate::fair::energy;
use crate::fair::quadrature::Quadrature;
use crate::geometry::Patch;
use crate::model::{Model, Seam};
use crate::scene::{Scene, pin_blended, pin_family, pin_rows, pin_whole, pinned_to_trims};
use crate::stitch::{Elements, singular_points};
use crate::topology::{Border, ElementId, Patches};
use rayon::prelude::*;
use std::collections::{BTreeSet, HashSet};

/// A patch has a spike if two rules differ on its energy by this factor, and that is at least the
/// second.
const SPIKED: f64 = 2.0;
const LEAST_SPIKE: f64 = 100.0;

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
    let partly_open = joined
        .iter()
        .copied()
        .filter(|&border| model.is_open(border));
    let apart = apart.into_iter().flat_map(|seam| seam.contact.borders);
    unmet.chain(partly_open).chain(apart).collect()
}

/// Whether most of a patch's energy is in a fold or a spike, too narrow for the descent to see.
fn is_spiked(patch: &Patch) -> bool {
    let rough = Quadrature::new(patch, EFFORT).energy(patch);
    let fine = energy::of_patch(patch);
    fine.max(rough) > LEAST_SPIKE.max(SPIKED * fine.min(rough))
}

/// The patches that have one.
pub fn spiked(scene: &Scene) -> BTreeSet<ElementId> {
    let ids: Vec<_> = scene.untrimmed().map(|(id, _)| id).collect();
    ids.into_par_iter()
        .filter(|&id| is_spiked(scene.patch(id)))
        .collect()
}

/// Pins the points that make some seams, and their creases, what they are.
pub fn hold_seams<'a>(
    scene: &Scene,
    elements: &mut Elements,
    seams: impl Iterator<Item = &'a Seam>,
) {
    for seam in seams {
        let order = if seam.measured.smoothness == Smoothness::G2 {
            2
        } else {
            1
        };
        for border in seam.contact.borders {
            pin_rows(scene, elements, border, order);
        }
    }
}

/// Pins every point of some patches.
pub fn hold(scene: &Scene, elements: &mut Elements, ids: &BTreeSet<ElementId>) {
    for &id in ids {
        pin_whole(scene, elements, id);
    }
}

/// The elements of a model with a pin in each such point: those that are pinned, those on open
/// borders and in singular places, and those that make the seams to blends and to trimmed faces
/// what they are.
pub fn pinned(model: &Model) -> Elements {
    let scene = &model.scene;
    let mut elements = pinned_to_trims(scene, &model.tolerance, true);
    pin_blended(scene, &mut elements);
    for border in open_borders(model) {
        pin_rows(scene, &mut elements, border, 0);
    }
    for (id, patch) in scene.untrimmed() {
        pin_family(
            scene,
            &mut elements,
            id,
            &singular_points(patch, model.tolerance.gap),
        );
    }
    elements
}
