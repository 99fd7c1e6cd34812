//! Asks the same of all the seams of a scene.

use super::patches::{scene_of, terrain};
use crate::continuity::{Continuity, Figure};
use crate::model::{Model, Scope, Stitching};
use crate::scene::Scene;
use crate::stitch::{Join, Method, Policy};

/// The scene with every seam that it did not declare asked to reach a level by `nearest`.
pub fn all_at(mut scene: Scene, level: Continuity, elevate: bool) -> Scene {
    scene
        .declare_all(|_| Some(level), Method::Nearest)
        .expect("the seams were found");
    with_joins(&scene, |join| Join { elevate, ..*join })
}

/// The scene with a change to each of its written seams.
pub fn with_joins(scene: &Scene, change: impl Fn(&Join) -> Join) -> Scene {
    let mut changed = scene.clone();
    for (id, join) in scene.written_joins() {
        changed
            .replace_join(id, change(join))
            .expect("the seam makes sense");
    }
    changed
}

/// A part with a B-rep, of bicubics one unit wide that crease by up to a degree or two. Its tolerance is
/// the same at any size.
pub fn creased_part(counts: [usize; 2]) -> Scene {
    let mut patches = terrain(counts, 3, 0.0);
    for point in patches.iter_mut().flat_map(|patch| patch.points_mut()) {
        point.z /= 4.0;
    }
    let mut loose = scene_of(patches, []);
    loose.limits[Figure::Gap] = Some(1e-4);
    let brep = loose
        .brep_of(&loose.loose_part())
        .expect("the patches are faces");
    Scene::of_brep(&brep)
        .expect("the faces are within the limits")
        .with_limits(loose.limits)
}

/// A scene with each crease of up to five degrees that has a free-form side mended to G1.
pub fn mended(scene: &Scene, limit: Option<f64>) -> Model {
    let stitching = Stitching {
        all: Some(Continuity::G1),
        within: Some(5.0),
        method: None,
        elevate: true,
        free_form: true,
        limit,
        partial: false,
    };
    stitching
        .apply(scene, &Scope::default(), &Policy::default())
        .expect("nothing is named")
        .model
}
