//! The worst gap, angle and curvature jump along a seam, taken on the surfaces themselves.
//!
//! A gauge surveys the seam, and the summits of its readings are then climbed.

use super::gauge::{Gauge, Reading};
use super::level::{Continuity, Figure, Smoothness};
use super::measurement::{Measurement, Peak};
use crate::geometry::peak::{Sample, maximum};

/// Derivatives agree when they differ by no more than this share of the first derivative.
const SAME_DERIVATIVE: f64 = 1e-6;
/// Next to a pole the first derivative tends to zero, and rounding does not. So it counts as at
/// least this share of the largest along the seam.
const LEAST_SPEED: f64 = 0.01;

/// The readings at which a figure exists.
pub fn samples(readings: &[Reading], figure: Figure) -> Vec<Sample> {
    let sample = |reading: &Reading| {
        Some(Sample {
            x: reading.share,
            value: reading.figures[figure]?,
        })
    };
    readings.iter().filter_map(sample).collect()
}

/// The peak of a figure. It may lack a value at a lone singular point, but
/// not along a stretch.
pub fn highest(gauge: &impl Gauge, readings: &[Reading], figure: Figure) -> Option<Peak> {
    let is_missing = |reading: &Reading| reading.figures[figure].is_none();
    let mut stretches = readings.windows(readings.len().min(2));
    if stretches.any(|stretch| stretch.iter().all(is_missing)) {
        return None;
    }
    let value_at = |x: f64| gauge.read(x).figures[figure].unwrap_or(0.0);
    let top = maximum(&samples(readings, figure), gauge.noise(figure), value_at);
    top.value.is_finite().then(|| gauge.peak(top))
}

/// The highest C level. Each needs its G level too.
fn parametric_level(readings: &[Reading], smoothness: Smoothness) -> Option<Continuity> {
    let fastest = readings.iter().map(|at| at.speed).fold(0.0, f64::max);
    let agrees = |order: usize, at: &Reading| {
        at.mismatches[order - 1] <= SAME_DERIVATIVE * at.speed.max(LEAST_SPEED * fastest)
    };

    let holds = |level: &Continuity| match level.order() {
        _ if smoothness < level.smoothness() => false,
        0 => true,
        order => readings.iter().all(|at| agrees(order, at)),
    };
    Continuity::PARAMETRIC.into_iter().take_while(holds).last()
}

/// Measures a seam.
pub fn measure(gauge: &impl Gauge) -> Measurement {
    let (readings, tolerance) = (gauge.survey(), gauge.tolerance());
    let gap = gauge.widest_gap(&readings);
    let angle = highest(gauge, &readings, Figure::Angle);
    let curvature = highest(gauge, &readings, Figure::Curvature);

    let smoothness =
        tolerance.level(&[Some(gap), angle, curvature].map(|peak| peak.map(|peak| peak.value)));

    Measurement {
        gap,
        angle,
        curvature,
        smoothness,
        parametric: parametric_level(&readings, smoothness),
    }
}
