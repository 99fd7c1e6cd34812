//! Arcs of a circle as exact rational quadratics.

use super::measures::{Interval, lerp, steps};
use glam::{DVec2, DVec3};
use std::f64::consts::TAU;

/// The widest arc that is one piece. Its middle weight is then a half.
const WIDEST: f64 = TAU / 3.0;
/// An angle that is a whole number of those, but for a file's rounding, takes no further piece.
const ROUNDED: f64 = 1e-3;

/// Angles that cut a sweep into equal pieces, its two ends among them.
pub fn breaks(sweep: Interval) -> Vec<f64> {
    let count = ((sweep[1] - sweep[0]).abs() / WIDEST - ROUNDED)
        .ceil()
        .max(1.0);
    steps(count as usize)
        .map(|share| lerp(sweep, share))
        .collect()
}

/// The control points `(w·x, w·y, w)` of one piece of the unit circle.
pub fn points([from, to]: Interval) -> [DVec3; 3] {
    let at = |angle: f64, weight: f64| DVec2::from_angle(angle).extend(weight);
    let half = (to - from) / 2.0;
    [at(from, 1.0), at(from + half, half.cos()), at(to, 1.0)]
}

/// The Bézier parameter at a share of the way round a piece that sweeps an angle.
pub fn parameter(sweep: f64, share: f64) -> f64 {
    0.5 + 0.5 * ((share - 0.5) * sweep / 2.0).tan() / (sweep / 4.0).tan()
}

/// The inverse of [`parameter`].
pub fn share(sweep: f64, t: f64) -> f64 {
    0.5 + 2.0 * ((2.0 * t - 1.0) * (sweep / 4.0).tan()).atan() / sweep
}
