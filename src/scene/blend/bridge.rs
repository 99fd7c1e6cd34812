//! What a blend is asked to be, and the patch that it then is.

use super::profile::profile;
use super::rim::{Rim, Rows, sum, value};
use crate::basis::bernstein::{elevate, product};
use crate::basis::{Basis, Family, MAX_DEGREE};
use crate::continuity::Continuity;
use crate::geometry::{Axis, BezierSurface, Patch, PatchError, Side, steps};
use crate::make::{hold, sound_basis};
use crate::scene::rejection::Rejection;
use crate::topology::{Border, Patches, runs_against};
use glam::{DVec3, DVec4};
use std::ops::RangeInclusive;

/// The scales at which a blend's rows keep digits enough for its seams.
pub const SCALES: RangeInclusive<f64> = 1e-3..=1e3;
/// A source's speed is averaged over this many steps along its edge, and counts as at least this
/// share of that mean, as beside a pole.
const CELLS: usize = 8;
const SLOWEST: f64 = 0.2;
/// The edges must be apart by more than this share of their patches' size, at one of some steps along them.
const LEAST_GAP: f64 = 1e-5;
const GAP_STEPS: usize = 4;

/// A patch between two edges, or a curve between two ends.
#[derive(Clone, Debug, PartialEq)]
pub struct Blend {
    pub borders: [Border; 2],
    /// G0, G1 or G2 at each.
    pub levels: [Continuity; 2],
    /// The functions across, of a degree that leaves rows for both levels.
    pub basis: Basis,
    /// How far each side's tangent reaches.
    pub scale: [f64; 2],
    /// Whether b runs against a. If not stated, their nearer ends go together.
    pub reversed: Option<bool>,
}

/// The patch of some homogeneous rows of one length, blended by a basis.
fn patch_of(basis: Basis, rows: &[Vec<DVec4>], origin: DVec3) -> Result<Patch, PatchError> {
    let surface = BezierSurface {
        degrees: [rows.len() - 1, rows[0].len() - 1],
        origin,
        points: rows.concat(),
    };
    if !surface.is_rational() {
        let along = match surface.degrees[Axis::V] {
            0 => Basis::constant(),
            degree => Basis::plain(Family::Bezier, degree)?,
        };
        return Patch::new(basis, along, surface.positions().collect());
    }
    // Only Bézier patches take weights.
    let form = basis.bezier_form();
    let convert = |_, line: &[DVec4]| {
        let point = |k: usize| {
            line.iter()
                .zip(&form.numerators)
                .map(|(p, shares)| *p * shares[k])
                .sum()
        };
        (0..form.weights.len()).map(point).collect()
    };
    surface.map_lines(Axis::U, convert).to_patch()
}

impl Blend {
    /// The blend's own side at a (0) and at b (1).
    pub const SIDES: [Side; 2] = [Side::U0, Side::U1];

    /// Whether b runs against a.
    pub fn is_reversed(&self, sources: &impl Patches) -> bool {
        let pair = sources.pair(self.borders);
        let as_they_lie = || runs_against(pair, self.borders.map(|border| border.side));
        !pair[0].is_curve() && self.reversed.unwrap_or_else(as_they_lie)
    }

    /// An error unless its borders can be blended.
    pub(in crate::scene) fn check(&self, sources: &impl Patches) -> Result<(), Rejection> {
        let refuse = |key, message: &str, help| Err(Rejection::new(message, help).at_key(key));
        let [a, b] = sources.pair(self.borders);
        let [own, other] = self.borders.map(|border| border.side);
        for (patch, side, key) in [(a, own, "a"), (b, other, "b")] {
            if patch.is_collapsed(side, f64::INFINITY) {
                return refuse(
                    key,
                    "this edge is a single point",
                    "name an edge that has a length",
                );
            }
        }
        if a.is_curve() != b.is_curve() {
            let help = "name the edges of two patches, or the ends of two curves";
            return refuse("b", "a blend cannot join a curve to a patch", help);
        }
        let facing = |t: f64| {
            if self.is_reversed(sources) {
                1.0 - t
            } else {
                t
            }
        };
        let gap = |t: f64| {
            a.position(own.uv(t))
                .distance(b.position(other.uv(facing(t))))
        };
        let size = a.bounds().union(b.bounds()).diagonal();
        if steps(GAP_STEPS).all(|t| gap(t) <= LEAST_GAP * size) {
            let help = "name two edges with a gap between them, or declare a [[seam]] for these";
            return refuse("b", "these two edges already meet", help);
        }
        Ok(())
    }

    fn rims(&self, sources: &impl Patches, origin: DVec3) -> [Rim; 2] {
        let mut rows = [0, 1].map(|which| {
            let Border { patch, side } = self.borders[which];
            let patch = sources.patch(patch);
            let is_reversed = which == 1 && self.is_reversed(sources);
            let mut rows = Rows::new(&patch.bezier_form(), side, is_reversed, origin);
            rows.skip_repeats(patch.noise());
            rows
        });
        if !rows[0].is_weighted_as(&rows[1]) {
            rows.iter_mut().for_each(Rows::even_out);
        }
        [0, 1].map(|which| rows[which].rim(self.levels[which].order()))
    }

    /// The numerators of the rows beside a (0) or b (1), from the edge in.
    fn rows(&self, which: usize, rims: &[Rim; 2], basis: &Basis) -> Vec<Vec<DVec3>> {
        let [own, other] = [&rims[which], &rims[1 - which]];
        let [edge, first, rest @ ..] = &own.numerators[..] else {
            return own.numerators.clone();
        };
        let speeds = steps(CELLS).map(|t| own.at(1, t).length() / (CELLS + 1) as f64);
        let slowest = (SLOWEST * speeds.sum::<f64>()).max(f64::MIN_POSITIVE.sqrt());
        let speed = |t: f64| own.at(1, t).length().max(slowest);
        // A cubic follows a circular arc with tangents this much longer than the chord.
        let reach = |t: f64| {
            let chord = other.at(0, t) - own.at(0, t);
            let cosine = chord.normalize_or_zero().dot(own.at(1, t)) / speed(t);
            let tangent = 2.0 * chord.length() / (1.0 + cosine.max(0.0));
            self.scale[which] * tangent / (basis.degree() as f64 * speed(t))
        };
        let room = (MAX_DEGREE + 1).saturating_sub(edge.len());
        let stride = profile(reach, room / (1 + rest.len()));
        let mut rows = vec![edge.clone(), sum(edge, &product(first, &stride))];

        if let [second] = rest {
            let side = Self::SIDES[which];
            let factor = hold(basis, side, 1).powi(2) / hold(basis, side, 2);
            let bend = product(&product(&stride, &stride), &[factor]);
            let spacing = |t: f64| {
                let stride = value(&stride, t);
                let speeding = own.at(2, t).dot(own.at(1, t)) / speed(t).powi(2);
                2.0 * stride - factor * stride * stride * speeding
            };
            let onward = product(first, &profile(spacing, room));
            rows.push(sum(&sum(edge, &onward), &product(second, &bend)));
        }
        rows
    }

    /// The patch, from its sources as they now are.
    pub fn patch(&self, sources: &impl Patches) -> Result<Patch, PatchError> {
        let origin = sources.patch(self.borders[0].patch).points()[0];
        let basis = sound_basis(&self.basis, self.levels.map(Continuity::order));
        let rims = self.rims(sources, origin);
        let sides = [0, 1].map(|which| self.rows(which, &rims, &basis));
        let degree = sides.iter().flatten().map(Vec::len).max().unwrap_or(1) - 1;
        let [from_a, from_b] = [0, 1].map(|which| {
            let weights = elevate(&rims[which].weights, degree);
            let homogeneous = |row: &Vec<DVec3>| {
                let points = elevate(row, degree).into_iter().zip(&weights);
                Vec::from_iter(points.map(|(point, &weight)| point.extend(weight)))
            };
            Vec::from_iter(sides[which].iter().map(homogeneous))
        });
        // Between two G0 edges, a family may have one row more than it needs.
        let spare = basis.degree() + 1 - from_a.len() - from_b.len();
        let middle = product(&sum(&from_a[0], &from_b[0]), &[0.5]);
        let rows = from_a
            .into_iter()
            .chain(vec![middle; spare])
            .chain(from_b.into_iter().rev());
        patch_of(basis, &Vec::from_iter(rows), origin)
    }
}
