//! What it costs to let a seam go from its level.
//!
//! Each figure of the seam is a residual at Chebyshev points along it, in units of its tolerance.

use super::term::{Probe, Quantity, Row, Term};
use crate::continuity::{Continuity, Smoothness, Tolerance};
use crate::geometry::{Side, chebyshev, lerp};
use crate::model::{Model, Seam};
use crate::topology::{ElementId, Patches};
use glam::DVec3;
use smallvec::SmallVec;

/// A seam of degree d has 2d and this many places.
const SPARE_PLACES: usize = 3;
/// Letting a figure go by its tolerance, all along a seam, costs this share of the energy beside it.
/// That energy pulls with about a thousandth of itself for each tolerance.
const FIRMNESS: f64 = 0.05;
/// Derivatives across a C seam are held as if they could differ by this share of the first. The pull
/// on them then parts them by a tenth of the millionth that they may.
const DERIVATIVE_TOLERANCE: f64 = 3e-5;
/// A slight crease of θ radians counts as this many times θ² of energy, as it would if it were
/// rounded over a quarter of its length. Otherwise each side could flatten at the other's cost.
const HINGE: f64 = 4.0;

/// One seam, and what it is to keep.
pub struct Guard {
    /// With no rows yet.
    probes: [Probe; 2],
    sides: [Side; 2],
    smoothness: Smoothness,
    /// The highest derivative that is the same on both sides, up to the second.
    derivatives: usize,
    is_slight_crease: bool,
}

impl Guard {
    /// The guard of a seam of a model, unless that is apart.
    pub fn new(model: &Model, seam: &Seam) -> Option<Self> {
        let measured = &seam.measured;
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
        let probe = |which: usize| {
            let side = borders[which].side;
            let basis = patches[which].basis(side.along(), 0);
            let along = facing.iter().map(|both| basis.own_parameter(both[which]));
            Probe {
                id: borders[which].patch,
                nodes: side.across().order(vec![side.level()], along.collect()),
                rows: Vec::new(),
            }
        };
        Some(Self {
            probes: [0, 1].map(probe),
            sides: borders.map(|border| border.side),
            smoothness: measured.smoothness,
            derivatives: measured.parametric.map(Continuity::order)?.min(2),
            is_slight_crease: measured.smoothness == Smoothness::G0
                && measured.angle.is_some()
                && !seam.is_sharp(),
        })
    }

    /// The same, leaving a slight crease alone.
    pub fn without_hinge(self) -> Self {
        Self {
            is_slight_crease: false,
            ..self
        }
    }

    /// The highest derivative that it reads.
    pub fn order(&self) -> usize {
        let order = self.smoothness.level().map_or(0, Continuity::order);
        order.max(usize::from(self.is_slight_crease))
    }

    /// Its two patches.
    pub fn patches(&self) -> [ElementId; 2] {
        self.probes.each_ref().map(|probe| probe.id)
    }

    /// Whether all that it must keep is linear in the control points.
    pub fn is_linear(&self) -> bool {
        self.is_slight_crease || self.order() <= self.derivatives
    }

    /// Its term on the patches as they now are, which have this much `energy` between them. The cost
    /// of what is not linear is multiplied by `firmness`.
    pub fn term(
        &self,
        patches: &impl Patches,
        tolerance: &Tolerance,
        energy: f64,
        firmness: f64,
    ) -> Term {
        let sampled = self
            .probes
            .each_ref()
            .map(|probe| probe.sample(patches.patch(probe.id)));
        let count = sampled[0].places.len();
        let unit = (FIRMNESS * energy / count as f64).sqrt();
        let [across, along] = [Side::across, Side::along].map(|axis| self.sides.map(axis));
        let fastest = sampled[0]
            .places
            .iter()
            .map(|at| [at.u, at.v][across[0]].length());
        let derivative = unit / (DERIVATIVE_TOLERANCE * fastest.fold(tolerance.gap, f64::max));

        let mut probes = self.probes.clone();
        for place in 0..count {
            let mut ask = |quantities: [Quantity; 2], gains: [f64; 2]| {
                for ((probe, quantity), gain) in probes.iter_mut().zip(quantities).zip(gains) {
                    probe.rows.push(Row {
                        place,
                        quantity,
                        gain,
                    });
                }
            };
            let opposed = |gain: f64| [gain, -gain];
            let [a, b] = sampled.each_ref().map(|each| each.reading(place));
            let at = sampled[0].places[place];
            let tangent = [at.u, at.v][along[0]].normalize_or_zero();
            ask(
                [Quantity::PositionAcross(tangent); 2],
                opposed(unit / tolerance.gap),
            );

            let is_regular = f64::from(a.direction != DVec3::ZERO && b.direction != DVec3::ZERO);
            if self.derivatives > 0 {
                ask(
                    across.map(Quantity::First),
                    self.sides.map(|side| side.inward() * derivative),
                );
            } else if self.order() > 0 {
                let gain = if self.is_slight_crease {
                    (HINGE * self.hinge_share(patches) / count as f64).sqrt()
                } else {
                    firmness.sqrt() * unit / tolerance.angle.to_radians()
                };
                let facing = a.direction.dot(b.direction).signum();
                ask(
                    [Quantity::Direction; 2],
                    [is_regular * gain, -is_regular * facing * gain],
                );
            }
            if self.derivatives > 1 {
                ask(across.map(Quantity::Second), opposed(derivative));
            } else if self.order() > 1 {
                // The verdict is stricter where the seam is flat across, which may come to be anywhere.
                let sum = (a.curvature.length() + b.curvature.length()).max(tolerance.flat());
                let allowed = tolerance.curvature * (sum * tolerance.flat()).sqrt();
                ask(
                    [Quantity::Curvature; 2],
                    opposed(is_regular * firmness.sqrt() * unit / allowed),
                );
            }
        }
        Term::new(SmallVec::from_buf(probes))
    }

    /// The energy of curves is one over a length, and that of surfaces a pure number.
    fn hinge_share(&self, patches: &impl Patches) -> f64 {
        let patch = patches.patch(self.probes[0].id);
        if patch.is_curve() {
            1.0 / patch.bounds().diagonal()
        } else {
            1.0
        }
    }
}
