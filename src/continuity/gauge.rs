//! Gap, angle and curvature jump at any one place on a seam.

use super::jet::{BoundaryJet, JetPoint};
use super::level::Figures;
use super::tolerance::Tolerance;
use crate::geometry::{Curve, Interval, Nearest, Patch, Side, degrees_between, lerp};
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
/// In a sliver, a jump in curvature that the rounding of the coordinates explains is none. That is
/// heeded once rounding is over this share of the curvature.
const LEAST_BLUR: f64 = 1e-4;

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

/// The figures at one place on a seam.
pub struct Reading {
    /// How far along the first flank it was taken, from 0 to 1.
    pub share: f64,
    pub figures: Figures<Option<f64>>,
    pub position: DVec3,
    /// Each side's normal curvature across the seam, as a vector towards its centre.
    pub bends: [Option<DVec3>; 2],
    /// The parameter along each side.
    pub parameters: [f64; 2],
    /// How far derivatives 1 to 3 differ across the seam.
    pub(super) mismatches: [f64; 3],
    /// The length of the longer first derivative.
    pub(super) speed: f64,
    /// Each side's first derivative across, less its part along the seam.
    pub crossings: [DVec3; 2],
}

/// Reads one seam anywhere along it.
pub struct Gauge<'a> {
    pub(super) jets: [BoundaryJet<'a>; 2],
    pub(super) stretches: [Interval; 2],
    pub(super) tolerance: Tolerance,
    /// A distance that is only rounding.
    pub(super) noise: f64,
    /// Whether the seam joins the ends of two curves.
    pub(super) is_point: bool,
}

impl<'a> Gauge<'a> {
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
    pub(super) fn across(&self, from: usize, share: f64) -> Nearest {
        let target = self.jets[from].at(lerp(self.stretches[from], share));
        self.foot(1 - from, share, target)
    }

    fn curvature_jump(&self, a: &JetPoint, b: &JetPoint) -> Option<f64> {
        let [a_bend, b_bend] = [a.bend?, b.bend?];
        let [leaving, entering] = [-a.inward?, b.inward?];
        let difference = if self.is_point {
            a_bend.distance(b_bend)
        } else {
            // Each normal is the seam crossed with the way over it, so on a smooth seam they are
            // one normal.
            let signed = |bend: DVec3, along: DVec3, over: DVec3| {
                bend.dot(along.cross(over)) / along.length()
            };
            let [a_rises, b_rises] = self.stretches.map(|[from, to]| from <= to);
            let b_along = if a_rises == b_rises {
                b.along
            } else {
                -b.along
            };
            (signed(a_bend, a.along, leaving) - signed(b_bend, b_along, entering)).abs()
        };
        let sum = a_bend.length() + b_bend.length();
        let scale = sum.max(self.tolerance.flat());
        let blur = a.blur + b.blur;
        let is_rounding = difference <= blur && blur > LEAST_BLUR * scale;
        Some(if is_rounding { 0.0 } else { difference / scale })
    }

    /// The figures at a share of the way along the first flank.
    pub fn read(&self, share: f64) -> Reading {
        let t = lerp(self.stretches[0], share);
        let mut a = self.jets[0].point(t);
        let position = a.position;
        let foot = self.foot(1, share, position);
        let b = self.jets[1].point(foot.t);
        // Where b ends a little short of a, its end is compared with what lies opposite that.
        let is_short = self.stretches[1].contains(&foot.t) && foot.distance > self.noise;
        if is_short && foot.distance <= self.tolerance.gap && !self.is_point {
            a = self.jets[0].point(self.foot(0, share, b.position).t);
        }

        let directions = a.inward.zip(b.inward);
        let angle = directions.map(|(into_a, into_b)| degrees_between(-into_a, into_b));
        // Each side's derivatives point into it, so the odd ones cancel on a C seam.
        let [a1, a2, a3] = a.derivatives;
        let [b1, b2, b3] = b.derivatives;
        let crossing = |point: &JetPoint| {
            let inward = point.inward.unwrap_or(DVec3::ZERO);
            inward * inward.dot(point.derivatives[0])
        };
        Reading {
            share,
            figures: [Some(foot.distance), angle, self.curvature_jump(&a, &b)],
            position,
            bends: [a.bend, b.bend],
            parameters: [t, foot.t],
            mismatches: [a1 + b1, a2 - b2, a3 + b3].map(DVec3::length),
            speed: a1.length().max(b1.length()),
            crossings: [crossing(&a), crossing(&b)],
        }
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
