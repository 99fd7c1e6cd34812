use crate::geometry::{Derivatives, Patch, steps};
use crate::model::Model;
use crate::scene::Scene;
use crate::testing::{assert_no_worse, patches};

/// Stitches, and asserts that it succeeds, that no seam is worse, that the surface moves less than
/// a share of its size, and that stitching again does nothing.
#[track_caller]
pub fn assert_mends(scene: &Scene, most: f64, label: &str) -> Model {
    let stitched = scene.stitched();
    let moved = stitched.surface_moved() / scene.tolerance().size;
    let after = Model::new(stitched);
    after
        .verdict()
        .unwrap_or_else(|error| panic!("{label}: {error}"));
    assert_no_worse(&Model::unstitched(scene), &after, label);
    assert!(moved <= most, "{label}: moved {moved:e}");
    assert_eq!(
        after.scene.stitched().moved().points,
        0,
        "{label}: a second stitching moved points"
    );
    after
}

/// The integral of κ₁² + κ₂², by the midpoint rule.
pub fn bending(scene: &Scene) -> f64 {
    const CELLS: usize = 40;
    let middles: Vec<_> = steps(2 * CELLS).skip(1).step_by(2).collect();
    let density = |at: Derivatives| {
        let area = at.u.cross(at.v);
        let [a, b] = at.curvature(area.normalize()).principal;
        (a * a + b * b) * area.length()
    };
    let samples =
        patches(scene).flat_map(|patch: &Patch| patch.derivatives_on_grid(&middles, &middles));
    samples.map(density).sum::<f64>() / (CELLS * CELLS) as f64
}
