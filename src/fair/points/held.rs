//! The control points of patches that fairing leaves where they are.

use super::costs::EFFORT;
use crate::continuity::Smoothness;
use crate::fair::energy;
use crate::fair::quadrature::Quadrature;
use crate::geometry::{Derivatives, Patch, steps};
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
/// A patch is square to a plane if it is within this many degrees of that.
const NEARLY_SQUARE: f64 = 3.0;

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

/// Whether a border lies in a coordinate plane, and its patch leaves that at a right angle. It is then meant to meet its image.
fn is_square_in_plane(model: &Model, Border { patch, side }: Border) -> bool {
    let patch = model.scene.patch(patch);
    let places = Vec::from_iter(
        steps(2 * patch.degree(side.along()) + 1).map(|t| patch.derivatives(side.uv(t))),
    );
    let is_square = |at: &Derivatives, axis: usize| {
        let [across, along] = [side.across(), side.along()].map(|own| [at.u, at.v][own]);
        let leaving = across.reject_from_normalized(along.normalize_or_zero());
        at.position[axis].abs() <= model.tolerance.gap
            && leaving[axis].abs() >= NEARLY_SQUARE.to_radians().cos() * leaving.length()
    };
    (0..3).any(|axis| places.iter().all(|at| is_square(at, axis)))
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
/// borders and in singular places, and those that make the seams to blends, to trimmed faces and
/// to a mirror image that is yet to come what they are.
pub fn pinned(model: &Model) -> Elements {
    let scene = &model.scene;
    let mut elements = pinned_to_trims(scene, &model.tolerance, true);
    pin_blended(scene, &mut elements);
    for border in open_borders(model) {
        let order = usize::from(is_square_in_plane(model, border));
        pin_rows(scene, &mut elements, border, order);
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
