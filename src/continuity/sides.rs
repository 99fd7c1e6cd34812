//! The gauge of a seam between the sides of two patches.
//!
//! Between places where a side nearly stands still, each figure is a smooth function that can turn
//! only as often as the degrees allow. So the seam is read at even steps, finer than that, and
//! again wherever a side's derivative across swings, since only there can a kink be narrower. The
//! gap is taken from both sides, because either may stray where the other does not.

use super::gauge::{Gauge, Reading, curvature_jump};
use super::jet::{BoundaryJet, JetPoint};
use super::level::Figure;
use super::measure::{measure, samples};
use super::measurement::{Measurement, Peak};
use super::tolerance::Tolerance;
use crate::geometry::peak::{Sample, maximum};
use crate::geometry::{Curve, Interval, Nearest, Patch, Side, degrees_between, lerp, steps};
use crate::topology::Contact;
use glam::DVec3;

/// Where a patch is singular at the end of a seam, angle and curvature are read from this far
/// along it.
const SINGULAR_MARGIN: f64 = 1e-3;
/// Two evaluations of one point differ by rounding: this share of the largest coordinate.
const ROUNDING: f64 = 16.0 * f64::EPSILON;
/// A descent that comes within this share of the model's size has found the other side.
const FOUND: f64 = 1e-6;
/// A descent that stays within this share of the stretch from its guess is in the right dip.
const NEAR_GUESS: f64 = 0.01;
/// Another dip is preferred only if it is nearer by more than rounding could make it.
const CLEARLY_NEARER: f64 = 0.99;
/// The fewest steps along a seam.
const LEAST_CELLS: usize = 32;
/// A step is halved no further than this share of its first length.
const FINEST_CELL: f64 = 0.02;
/// A derivative across swings if it changes by more than this share of its length in one step.
const SWING: f64 = 0.5;
/// An angle in degrees, or a jump in curvature, below this is rounding.
const FIGURE_NOISE: f64 = 1e-10;
/// A gap below this share of the model's size is rounding.
const EXACT_GAP: f64 = 1e-12;

/// One side of a seam: a stretch of a patch's side.
pub struct Flank<'a> {
    pub patch: &'a Patch,
    pub side: Side,
    /// The two flanks' stretches start together, and end together.
    pub stretch: Interval,
}

impl<'a> Flank<'a> {
    /// The two sides of a contact between these patches.
    pub fn of_contact<P: Copy>(patches: [&'a Patch; 2], contact: &Contact<P>) -> [Self; 2] {
        [0, 1].map(|k| Self {
            patch: patches[k],
            side: contact.borders[k].side,
            stretch: contact.stretches[k],
        })
    }
}

/// Reads the seam between two flanks.
pub struct SideGauge<'a> {
    jets: [BoundaryJet<'a>; 2],
    stretches: [Interval; 2],
    tolerance: Tolerance,
    /// A distance that is only rounding.
    noise: f64,
    /// Whether the seam joins the ends of two curves.
    is_point: bool,
}

impl<'a> SideGauge<'a> {
    /// A gauge for the seam between two flanks.
    pub fn new(flanks: [Flank<'a>; 2], tolerance: &Tolerance) -> Self {
        Self {
            stretches: flanks.each_ref().map(|flank| flank.stretch),
            tolerance: *tolerance,
            noise: ROUNDING * flanks[0].patch.bounds().magnitude(),
            is_point: flanks[0].patch.is_curve(),
            jets: flanks.map(|flank| BoundaryJet::new(flank.patch, flank.side)),
        }
    }

    /// The point of flank `to` that is nearest to `target`, which is expected at `share`.
    fn foot(&self, to: usize, share: f64, target: DVec3) -> Nearest {
        let curve = &self.jets[to];
        let stretch = self.stretches[to];
        let guess = lerp(stretch, share);
        let distance = curve.at(guess).distance(target);
        if distance <= self.noise {
            return Nearest { t: guess, distance };
        }
        let local = curve.descend(target, guess, stretch);
        let is_near_guess = (local.t - guess).abs() < NEAR_GUESS * (stretch[1] - stretch[0]).abs();
        if local.distance <= FOUND * self.tolerance.size || is_near_guess {
            return local;
        }
        let global = curve.nearest(target, stretch);
        if global.distance < CLEARLY_NEARER * local.distance {
            global
        } else {
            local
        }
    }

    /// The point of the other flank that is nearest to the one at `share` along flank `from`.
    fn across(&self, from: usize, share: f64) -> Nearest {
        let target = self.jets[from].at(lerp(self.stretches[from], share));
        self.foot(1 - from, share, target)
    }

    /// The shares between which angle and curvature can be read.
    pub fn readable(&self) -> Interval {
        let margin = |end: usize| {
            let is_regular = |k: usize| self.jets[k].is_regular(self.stretches[k][end]);
            if is_regular(0) && is_regular(1) {
                0.0
            } else {
                SINGULAR_MARGIN
            }
        };
        [margin(0), 1.0 - margin(1)]
    }
}

/// Whether either side's derivative across swings between two readings.
fn swings(from: &Reading, to: &Reading) -> bool {
    from.crossings.iter().zip(to.crossings).any(|(from, to)| {
        let shorter = from.length_squared().min(to.length_squared());
        from.distance_squared(to) > SWING * SWING * shorter
    })
}

fn peak_at(gauge: &SideGauge, value: f64, parameters: [f64; 2]) -> Peak {
    let uv = [0, 1].map(|k| gauge.jets[k].uv(parameters[k]));
    Peak {
        value,
        position: gauge.jets[0].at(parameters[0]),
        uv,
        share: uv[0][gauge.jets[0].side().along()],
    }
}

impl Gauge for SideGauge<'_> {
    fn tolerance(&self) -> &Tolerance {
        &self.tolerance
    }

    fn noise(&self, _: Figure) -> f64 {
        FIGURE_NOISE
    }

    fn peak(&self, top: Sample) -> Peak {
        peak_at(self, top.value, self.read(top.x).parameters)
    }

    fn read(&self, share: f64) -> Reading {
        let t = lerp(self.stretches[0], share);
        let mut a = self.jets[0].point(t);
        let position = a.position;
        let foot = self.foot(1, share, position);
        let mut b = self.jets[1].point(foot.t);
        // Where b ends a little short of a, its end is compared with what lies opposite that.
        let is_short = self.stretches[1].contains(&foot.t) && foot.distance > self.noise;
        if is_short && foot.distance <= self.tolerance.gap && !self.is_point {
            a = self.jets[0].point(self.foot(0, share, b.position).t);
        }

        let [a_rises, b_rises] = self.stretches.map(|[from, to]| from <= to);
        if a_rises != b_rises {
            b.along = -b.along;
        }
        let directions = a.inward.zip(b.inward);
        let angle = directions.map(|(into_a, into_b)| degrees_between(-into_a, into_b));
        let jump = curvature_jump(&a, &b, &self.tolerance);
        // Each side's derivatives point into it, so the odd ones cancel on a C seam.
        let [a1, a2, a3] = a.derivatives;
        let [b1, b2, b3] = b.derivatives;
        let crossing = |point: &JetPoint| {
            let inward = point.inward.unwrap_or(DVec3::ZERO);
            inward * inward.dot(point.derivatives[0])
        };
        Reading {
            share,
            figures: [Some(foot.distance), angle, jump],

            position,
            bends: [a.bend, b.bend],
            parameters: [t, foot.t],
            mismatches: [a1 + b1, a2 - b2, a3 + b3].map(DVec3::length),
            speed: a1.length().max(b1.length()),
            crossings: [crossing(&a), crossing(&b)],
        }
    }

    fn survey(&self) -> Vec<Reading> {
        if self.is_point {
            return vec![self.read(0.0)];
        }
        let [a, b] = self.jets.each_ref().map(Curve::resolution);
        let cells = (2 * a.max(b)).max(LEAST_CELLS);
        let range = self.readable();
        let mut pending: Vec<_> = steps(cells)
            .rev()
            .map(|t| self.read(lerp(range, t)))
            .collect();
        let mut done: Vec<Reading> = Vec::with_capacity(pending.len());
        while let Some(next) = pending.pop() {
            let is_wide = |last: &Reading| (next.share - last.share) * cells as f64 > FINEST_CELL;
            match done.last() {
                Some(last) if is_wide(last) && swings(last, &next) => {
                    let middle = self.read((last.share + next.share) / 2.0);
                    pending.extend([next, middle]);
                }
                _ => done.push(next),
            }
        }
        done
    }

    fn widest_gap(&self, readings: &[Reading]) -> Peak {
        let sample = |from: usize, x: f64| Sample {
            x,
            value: self.across(from, x).distance,
        };
        let widest = |from: usize, samples: &[Sample]| {
            let top = maximum(samples, 4.0 * self.noise, |x| sample(from, x).value);
            let mut parameters = [self.across(from, top.x).t; 2];
            parameters[from] = lerp(self.stretches[from], top.x);
            peak_at(self, top.value, parameters)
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
        let lies_on_b = forth.value <= EXACT_GAP * self.tolerance.size;
        let cells = if lies_on_b { 1 } else { readings.len() };
        let from_b: Vec<_> = steps(cells).map(|x| sample(1, x)).collect();
        let back = widest(1, &from_b);
        if back.value > forth.value {
            back
        } else {
            forth
        }
    }
}

/// Measures a contact, which may have been found before these patches moved.
pub fn remeasure(patches: [&Patch; 2], contact: &Contact, tolerance: &Tolerance) -> Measurement {
    let contact = contact.refitted(patches).unwrap_or(*contact);
    measure(&SideGauge::new(
        Flank::of_contact(patches, &contact),
        tolerance,
    ))
}
