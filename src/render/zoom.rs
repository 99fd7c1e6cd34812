//! Meshes more finely as the camera comes closer, so that outlines stay smooth.

use crate::mesh::{DEFAULT_TURN, Density, MeshLimits};
use crate::model::Model;

/// Each level brings the mesh this many times nearer to the surface, up to so many levels.
const STEP: f64 = 4.0;
const DEEPEST: u8 = 5;
/// A mesh may lie this many pixels from its surface before the next level is taken.
const MOST_PIXELS: f64 = 2.0;
/// No level is taken that would have more triangles than this, so that editing stays quick.
const MOST_TRIANGLES: f64 = 1e6;

/// How many steps finer than the default a mesh must be, where a pixel is this long.
pub fn level(pixel: f64, size: f64) -> u8 {
    let excess = Density::Default.distance(size) / (MOST_PIXELS * pixel);
    (excess.log(STEP).ceil() as u8).min(DEEPEST)
}

/// The density for a level of zoom, unless the user `asked` for a tolerance or a grid.
pub fn density(asked: Density, level: u8, model: &Model) -> Density {
    let limits = asked.limits();
    if limits.tolerance.is_some() || matches!(asked, Density::Grid(_)) {
        return asked;
    }
    let size = model.tolerance.size;
    let present = model.preview.unwrap_or(asked).distance(size);
    let triangles: usize = model
        .derived
        .values()
        .map(|own| own.mesh.triangles.len())
        .sum();
    // Triangles grow no faster than the tolerance falls. What is there already may stay.
    let least = present * (triangles as f64 / MOST_TRIANGLES).min(1.0);
    let tolerances = (1..=level)
        .rev()
        .map(|k| asked.distance(size) / STEP.powi(k.into()));
    let mut affordable = tolerances.filter(|&tolerance| tolerance >= least);
    affordable.next().map_or(asked, |tolerance| {
        Density::Within(MeshLimits {
            tolerance: Some(tolerance),
            max_turn: limits.max_turn.or(Some(DEFAULT_TURN)),
            ..limits
        })
    })
}
