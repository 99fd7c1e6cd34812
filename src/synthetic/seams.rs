//! Asks the same of all the seams of a scene.

use crate::continuity::Continuity;
use crate::scene::Scene;
use crate::stitch::{Join, Method};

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
