//! The bending energy of a patch, and of a scene.

use super::quadrature::{Effort, Quadrature};
use crate::geometry::Patch;
use crate::scene::Scene;
use crate::topology::ElementId;
use rayon::prelude::*;

/// What goes into an energy that is reported.
pub const EFFORT: Effort = Effort {
    accuracy: 1e-7,
    most_rounds: 8,
    most_intervals: 16,
};

/// Whether an element's bending counts. That of a curve which only makes a surface does not, nor
/// that of a trimmed face, which never moves.
pub fn counts(scene: &Scene, id: ElementId) -> bool {
    !scene.is_construction(id) && !scene.is_trimmed(id)
}

/// The energy of a patch or a curve.
pub fn of_patch(patch: &Patch) -> f64 {
    Quadrature::new(patch, EFFORT).energy(patch)
}

/// The energy of all in a scene that counts.
pub fn of_scene(scene: &Scene) -> f64 {
    let elements = scene.elements().iter().filter(|&(id, _)| counts(scene, id));
    let patches: Vec<_> = elements.map(|(_, element)| &element.patch).collect();
    let each: Vec<f64> = patches.into_par_iter().map(of_patch).collect();
    // Adding zero turns the −0 of an empty sum into 0.
    each.iter().sum::<f64>() + 0.0
}
