//! The worst gap, angle and curvature jump along a seam, taken on the surfaces themselves.
//!
//! Between places where a side nearly stands still, each figure is a smooth function that can turn
//! only as often as the degrees allow. So the seam is read at even steps, finer than that, and
//! again wherever a side's derivative across swings, since only there can a kink be narrower. The
//! summits of those readings are then climbed. The gap is taken from both sides, because either
//! may stray where the other does not.

use super::gauge::{Flank, Gauge, Reading};
use super::level::{Continuity, Figure, Smoothness};
use super::measurement::{Measurement, Peak};
use super::peak::{Sample, maximum};
use super::tolerance::Tolerance;
use crate::geometry::{Curve, Patch, lerp, steps};
use crate::topology::Contact;

/// The fewest steps along a seam.
const LEAST_CELLS: usize = 32;
/// A step is halved no further than this share of its first length.
const FINEST_CELL: f64 = 0.02;
/// A derivative across swings if it changes by more than this share of its length in one step.
const SWING: f64 = 0.5;
/// Derivatives agree when they differ by no more than this share of the first derivative.
const SAME_DERIVATIVE: f64 = 1e-6;
/// Next to a pole the first derivative tends to zero, and rounding does not. So it counts as at
/// least this share of the largest along the seam.
const LEAST_SPEED: f64 = 0.01;
/// An angle in degrees, or a jump in curvature, below this is rounding.
const FIGURE_NOISE: f64 = 1e-10;
/// A gap below this share of the model's size is rounding.
const EXACT_GAP: f64 = 1e-12;
/// Parameters that differ by less than this are the same.
const SAME_PARAMETER: f64 = 1e-11;

/// Whether either side's derivative across swings between two readings.
fn swings(from: &Reading, to: &Reading) -> bool {
    from.crossings.iter().zip(to.crossings).any(|(from, to)| {
        let shorter = from.length_squared().min(to.length_squared());
        from.distance_squared(to) > SWING * SWING * shorter
    })
}

/// Readings in rising order, close enough that no summit hides between them.
fn survey(gauge: &Gauge) -> Vec<Reading> {
    if gauge.is_point {
        return vec![gauge.read(0.0)];
    }
    let [a, b] = gauge.jets.each_ref().map(Curve::resolution);
    let cells = (2 * a.max(b)).max(LEAST_CELLS);
    let range = gauge.readable();
    let mut pending: Vec<_> = steps(cells)
        .rev()
        .map(|t| gauge.read(lerp(range, t)))
        .collect();
    let mut done: Vec<Reading> = Vec::with_capacity(pending.len());
    while let Some(next) = pending.pop() {
        let is_wide = |last: &Reading| (next.share - last.share) * cells as f64 > FINEST_CELL;
        match done.last() {
            Some(last) if is_wide(last) && swings(last, &next) => {
                let middle = gauge.read((last.share + next.share) / 2.0);
                pending.extend([next, middle]);
            }
            _ => done.push(next),
        }
    }
    done
}

/// The readings at which a figure exists.
fn samples(readings: &[Reading], figure: Figure) -> Vec<Sample> {
    let sample = |reading: &Reading| {
        Some(Sample {
            x: reading.share,
            value: reading.figures[figure]?,
        })
    };
    readings.iter().filter_map(sample).collect()
}

fn peak_at(gauge: &Gauge, value: f64, parameters: [f64; 2]) -> Peak {
    let uv = [0, 1].map(|k| gauge.jets[k].uv(parameters[k]));
    Peak {
        value,
        position: gauge.jets[0].at(parameters[0]),
        uv,
        share: uv[0][gauge.jets[0].side().along()],
    }
}

/// The farthest that either side strays from the other.
fn widest_gap(gauge: &Gauge, readings: &[Reading]) -> Peak {
    let sample = |from: usize, x: f64| Sample {
        x,
        value: gauge.across(from, x).distance,
    };
    let widest = |from: usize, samples: &[Sample]| {
        let top = maximum(samples, 4.0 * gauge.noise, |x| sample(from, x).value);
        let mut parameters = [gauge.across(from, top.x).t; 2];
        parameters[from] = lerp(gauge.stretches[from], top.x);
        peak_at(gauge, top.value, parameters)
    };

    // The readings may stop short of a singular end, where the gap still exists.
    let mut from_a = samples(readings, Figure::Gap);
    if from_a[0].x > 0.0 {
        from_a.insert(0, sample(0, 0.0));
    }
    if from_a[from_a.len() - 1].x < 1.0 {
        from_a.push(sample(0, 1.0));
    }
    let forth = widest(0, &from_a);

    // If all of a lies on b, only b's ends can stray.
    let lies_on_b = forth.value <= EXACT_GAP * gauge.tolerance.size;
    let cells = if lies_on_b { 1 } else { readings.len() };
    let from_b: Vec<_> = steps(cells).map(|x| sample(1, x)).collect();
    let back = widest(1, &from_b);
    if back.value > forth.value {
        back
    } else {
        forth
    }
}

/// The peak of the angle or the curvature jump. It may lack a value at a lone singular point, but
/// not along a stretch.
fn highest(gauge: &Gauge, readings: &[Reading], figure: Figure) -> Option<Peak> {
    let is_missing = |reading: &Reading| reading.figures[figure].is_none();
    let mut stretches = readings.windows(readings.len().min(2));
    if stretches.any(|stretch| stretch.iter().all(is_missing)) {
        return None;
    }
    let value_at = |x: f64| gauge.read(x).figures[figure].unwrap_or(0.0);
    let top = maximum(&samples(readings, figure), FIGURE_NOISE, value_at);
    top.value
        .is_finite()
        .then(|| peak_at(gauge, top.value, gauge.read(top.x).parameters))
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

/// Measures the seam between two flanks.
pub fn measure(flanks: [Flank; 2], tolerance: &Tolerance) -> Measurement {
    let gauge = Gauge::new(flanks, tolerance);
    let readings = survey(&gauge);
    let gap = widest_gap(&gauge, &readings);
    let angle = highest(&gauge, &readings, Figure::Angle);
    let curvature = highest(&gauge, &readings, Figure::Curvature);

    let smoothness =
        tolerance.level(&[Some(gap), angle, curvature].map(|peak| peak.map(|peak| peak.value)));
    let is_in_step = |at: &Reading| {
        (at.parameters[1] - lerp(gauge.stretches[1], at.share)).abs() < SAME_PARAMETER
    };
    Measurement {
        gap,
        angle,
        curvature,
        smoothness,
        parametric: parametric_level(&readings, smoothness),
        in_step: readings.iter().all(is_in_step),
    }
}

/// Measures a contact, which may have been found before these patches moved.
pub fn remeasure(patches: [&Patch; 2], contact: &Contact, tolerance: &Tolerance) -> Measurement {
    let contact = contact.refitted(patches).unwrap_or(*contact);
    measure(Flank::of_contact(patches, &contact), tolerance)
}
