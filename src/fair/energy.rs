//! The bending energy of a patch and of a scene, and how much their curvature varies.

use super::quadrature::{Effort, Quadrature};
use super::term::squared;
use super::variation;
use crate::geometry::Patch;
use crate::scene::{Scene, free_spans};
use crate::topology::{ElementId, Patches};
use rayon::prelude::*;
use std::collections::BTreeSet;

/// What goes into an energy that is reported.
pub const EFFORT: Effort = Effort {
    accuracy: 1e-7,
    most_rounds: 8,
    most_intervals: 16,
};

/// The elements whose bending counts. That of a curve which only makes a surface does not, nor that
/// of the spans of a trimmed face which must stay as they are.
pub fn counted(scene: &Scene) -> BTreeSet<ElementId> {
    let whole = scene
        .untrimmed()
        .map(|(id, _)| id)
        .filter(|&id| !scene.is_construction(id));
    let trimmed = scene.trimmed().ids().filter_map(|id| free_spans(scene, id));
    whole
        .chain(trimmed.flat_map(|(_, spans)| spans).flatten())
        .collect()
}

/// The energy of a patch or a curve.
pub fn of_patch(patch: &Patch) -> f64 {
    Quadrature::new(patch, EFFORT).energy(patch)
}

/// How much the curvature of an element varies, by a rule.
pub fn variation_by(rule: &Quadrature, id: ElementId, patches: &impl Patches) -> f64 {
    squared(&variation::term(id, patches.patch(id), rule, 1.0).residuals(patches))
}

/// The two figures of how fair something is.
#[derive(Clone, Copy)]
pub struct Fairness {
    pub bending: f64,
    pub variation: f64,
}

/// Those of all in a scene that counts. One rule for each patch serves both.
pub fn of_scene(scene: &Scene) -> Fairness {
    let of_patch = |id: ElementId| {
        let rule = Quadrature::new(scene.patch(id), EFFORT);
        [rule.energy(scene.patch(id)), variation_by(&rule, id, scene)]
    };
    let each: Vec<[f64; 2]> = Vec::from_iter(counted(scene))
        .into_par_iter()
        .map(of_patch)
        .collect();
    // Adding zero turns the −0 of an empty sum into 0.
    let [bending, variation] =
        [0, 1].map(|which| each.iter().map(|both| both[which]).sum::<f64>() + 0.0);
    Fairness { bending, variation }
}
