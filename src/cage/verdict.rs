//! Why a smoothed cage misses its levels.

use crate::error::{Error, Remedy};
use crate::model::{Model, Seam};

/// An error lists this many places.
const MOST_PLACES: usize = 8;

/// An error about seams, in terms of the cage: its user has never seen the patches.
pub fn placed(error: Error, model: &Model) -> Error {
    let scene = &model.scene;
    let line = |seam: &Seam| {
        let place = seam.measured.worst().position.to_array();
        let [x, y, z] = place.map(|each| scene.coordinate(each, &model.tolerance));
        let name = scene.seam_name(seam.contact.borders);
        format!("  at ({x}, {y}, {z}), {name} {}", seam.describe(scene))
    };
    let failing = model.seams().filter(|seam| model.fails(seam));
    let help = "the cage's own surface is folded or pinched there: cut concave faces into convex ones, or even out thin ones";
    error
        .with_evidence(failing.take(MOST_PLACES).map(line))
        .with_help(help)
        .with_remedy(Remedy::EvenCage)
}
