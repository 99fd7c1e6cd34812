//! What it costs to let a seam get worse.
//!
//! Each figure of the seam is a residual at Chebyshev points along it, in units of its tolerance.
//! It counts from what the figure is at the start, and not from zero: between unlike faces, zero
//! could only be had by wrinkling them.

use super::local::Reading;
use super::term::{Probe, Quantity, Row, Sampled, Term};
use crate::continuity::{Continuity, Gauge, Smoothness, Tolerance};
use crate::geometry::{Side, chebyshev, lerp};
use crate::model::{Model, Seam};
use crate::topology::{ElementId, Patches};
use glam::DVec3;
use smallvec::SmallVec;

/// A seam of degree d has 2d and this many places.
const SPARE_PLACES: usize = 3;
/// Letting a figure go by its tolerance, all along a seam, costs this share of the energy beside
/// it. That energy pulls with about a thousandth of itself for each tolerance.
const FIRMNESS: f64 = 0.05;
/// Derivatives across a C seam are held as if they could differ by this share of the first. The
/// pull on them then parts them by a tenth of the millionth that they may.
const DERIVATIVE_TOLERANCE: f64 = 3e-5;
/// A crease may not grow, or each side would flatten at the other's cost. It is held as if its
/// tolerance were the first share of it and these many radians, and never more firmly than the
/// last.
const CREASE_SHARE: f64 = 0.03;
const CREASE_ANGLE: f64 = 0.003;
const FIRMEST_CREASE: f64 = 0.1;
/// A slight crease of θ radians counts as this many times θ² of energy, as it would if it were
/// rounded over a quarter of its length. So noise is smoothed across a seam as it is beside it.
const HINGE: f64 = 4.0;

/// From side b to side a, at one place.
#[derive(Clone, Copy)]
struct Mismatch {
    position: DVec3,
    direction: DVec3,
    curvature: DVec3,
    /// The sum of the two curvatures.
    bending: f64,
    /// 1, or 0 if a side is singular there.
    presence: f64,
}

/// What is asked of the directions on the two sides of a seam.
#[derive(Clone, Copy, PartialEq)]
enum Tangency {
    Free,
    /// With its energy for each squared radian, which is zero if it is sharp, and so is meant.
    Crease(f64),
    Smooth,
}

/// One seam, and what it is to keep.
pub struct Guard {
    /// With no rows yet.
    probes: [Probe; 2],
    sides: [Side; 2],
    /// 1 if the two directions are the same where it is smooth, and −1 if they are opposite.
    facing: f64,
    tangency: Tangency,
    keeps_curvature: bool,
    /// The highest derivative that is the same on both sides, up to the second.
    derivatives: usize,
    /// At each place.
    start: Vec<Mismatch>,
}

/// The places of a seam on each of its sides.
fn probes(model: &Model, seam: &Seam) -> [Probe; 2] {
    let borders = seam.contact.borders;
    let patches = model.scene.pair(borders);
    let degree = |which: usize| patches[which].degree(borders[which].side.along());
    let gauge = seam.gauge(&model.scene, &model.tolerance);
    let readable = gauge.readable();
    let places = chebyshev(2 * degree(0).max(degree(1)) + SPARE_PLACES);
    let places = places.take(if patches[0].is_curve() { 1 } else { usize::MAX });
    let facing: Vec<_> = places
        .map(|t| gauge.read(lerp(readable, t)).parameters)
        .collect();
    [0, 1].map(|which| {
        let side = borders[which].side;
        let basis = patches[which].basis(side.along(), 0);
        let along = facing.iter().map(|both| basis.own_parameter(both[which]));
        Probe {
            id: borders[which].patch,
            nodes: side.across().order(vec![side.level()], along.collect()),
            rows: Vec::new(),
        }
    })
}

impl Guard {
    /// The guard of a seam of a model.
    pub fn new(model: &Model, seam: &Seam) -> Self {
        let measured = &seam.measured;
        let derivatives = measured.parametric.map_or(0, Continuity::order).min(2);
        let sides = seam.contact.borders.map(|border| border.side);
        let patch = model.scene.patch(seam.contact.borders[0].patch);
        // The energy of a curve is one over a length, and that of a surface a pure number.
        let (agrees, hinge) = if patch.is_curve() {
            (sides[0] != sides[1], HINGE / patch.bounds().diagonal())
        } else {
            (seam.contact.normals_agree(), HINGE)
        };
        let mut guard = Self {
            probes: probes(model, seam),
            sides,
            facing: if agrees { 1.0 } else { -1.0 },
            tangency: match measured.smoothness {
                Smoothness::G1 | Smoothness::G2 => Tangency::Smooth,
                _ if measured.angle.is_none() => Tangency::Free,
                _ => Tangency::Crease(if seam.is_sharp() { 0.0 } else { hinge }),
            },
            keeps_curvature: measured.smoothness == Smoothness::G2,
            derivatives,
            start: Vec::new(),
        };
        guard.start = guard.mismatches(&guard.sample(&model.scene));
        guard
    }

    /// The same, leaving a crease to itself.
    pub fn of_level_only(mut self) -> Self {
        if self.tangency != Tangency::Smooth {
            self.tangency = Tangency::Free;
        }
        self
    }

    /// The highest derivative that it reads.
    pub fn order(&self) -> usize {
        usize::from(self.tangency != Tangency::Free) + usize::from(self.keeps_curvature)
    }

    /// Its two patches.
    pub fn patches(&self) -> [ElementId; 2] {
        self.probes.each_ref().map(|probe| probe.id)
    }

    /// Whether all that it must keep is linear in the control points.
    pub fn is_linear(&self) -> bool {
        self.order() <= self.derivatives
    }

    fn sample(&self, patches: &impl Patches) -> [Sampled<'_>; 2] {
        self.probes
            .each_ref()
            .map(|probe| probe.sample(patches.patch(probe.id)))
    }

    fn mismatches(&self, sampled: &[Sampled; 2]) -> Vec<Mismatch> {
        let at = |place: usize| {
            let [a, b] = sampled.each_ref().map(|each| each.reading(place));
            let is_regular = |reading: Reading| reading.direction != DVec3::ZERO;
            Mismatch {
                position: sampled[0].places[place].position - sampled[1].places[place].position,
                direction: a.direction - self.facing * b.direction,
                curvature: a.curvature - b.curvature,
                bending: a.curvature.length() + b.curvature.length(),
                presence: f64::from(is_regular(a) && is_regular(b)),
            }
        };
        (0..sampled[0].places.len()).map(at).collect()
    }

    /// Its term on the patches as they now are, which have this much `energy` between them. The
    /// cost of what is not linear is multiplied by `firmness`.
    pub fn term(
        &self,
        patches: &impl Patches,
        tolerance: &Tolerance,
        energy: f64,
        firmness: f64,
    ) -> Term {
        let sampled = self.sample(patches);
        let count = self.start.len() as f64;
        let unit = (FIRMNESS * energy / count).sqrt();
        let across = self.sides.map(Side::across);
        let speeds = sampled[0]
            .places
            .iter()
            .map(|at| [at.u, at.v][across[0]].length());
        let of_derivative = unit / (DERIVATIVE_TOLERANCE * speeds.fold(tolerance.gap, f64::max));

        let mut term = Term::new(SmallVec::from_buf(self.probes.clone()));
        for (place, (now, start)) in self
            .mismatches(&sampled)
            .into_iter()
            .zip(&self.start)
            .enumerate()
        {
            // Side a's quantity, less `sign` times side b's, is to be the target.
            let mut ask = |quantities: [Quantity; 2], sign: f64, gain: f64, target: DVec3| {
                for ((probe, quantity), gain) in term
                    .probes
                    .iter_mut()
                    .zip(quantities)
                    .zip([gain, -sign * gain])
                {
                    probe.rows.push(Row {
                        place,
                        quantity,
                        gain,
                    });
                }
                term.targets.push(gain * target);
            };
            let at = sampled[0].places[place];
            let tangent = [at.u, at.v][self.sides[0].along()].normalize_or_zero();
            let gap = Quantity::across(start.position, tangent);
            ask(
                [Quantity::PositionAcross(tangent); 2],
                1.0,
                unit / tolerance.gap,
                gap,
            );

            let directions = [Quantity::Direction; 2];
            let angle = start.direction.length();
            let no_wider = now.direction.clamp_length_max(angle);
            let firm = |firmness: f64| now.presence * firmness.sqrt() * unit;
            match self.tangency {
                Tangency::Free => {}
                Tangency::Crease(hinge) => {
                    let gain =
                        firm(firmness.min(FIRMEST_CREASE)) / (CREASE_SHARE * angle + CREASE_ANGLE);
                    ask(directions, self.facing, gain, no_wider);
                    ask(
                        directions,
                        self.facing,
                        now.presence * (hinge / count).sqrt(),
                        DVec3::ZERO,
                    );
                }
                Tangency::Smooth if self.derivatives > 0 => {
                    let sign = -self.sides[0].inward() * self.sides[1].inward();
                    ask(
                        across.map(Quantity::First),
                        sign,
                        of_derivative,
                        DVec3::ZERO,
                    );
                }
                Tangency::Smooth => {
                    ask(
                        directions,
                        self.facing,
                        firm(firmness) / tolerance.angle.to_radians(),
                        no_wider,
                    );
                }
            }
            if self.derivatives > 1 {
                ask(
                    across.map(Quantity::Second),
                    1.0,
                    of_derivative,
                    DVec3::ZERO,
                );
            } else if self.keeps_curvature {
                // The verdict is stricter where the seam is flat across, which may come to be
                // anywhere.
                let [sum, first_sum] =
                    [now.bending, start.bending].map(|sum| sum.max(tolerance.flat()));
                let allowed = tolerance.curvature * (sum * tolerance.flat()).sqrt();
                let jump = (start.curvature.length() * (sum / first_sum).min(1.0)).min(allowed);
                let gain = firm(firmness) / allowed;
                ask(
                    [Quantity::Curvature; 2],
                    1.0,
                    gain,
                    now.curvature.clamp_length_max(jump),
                );
            }
        }
        term
    }
}
