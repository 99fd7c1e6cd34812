//! How much curvature varies: `∬ |∇(κ₁ + κ₂)|² dA` on a surface, and on a curve `∫ |κ′|² ds`, across its tangent.
//!
//! Neither depends on the parameters, and both are zero on spheres, cylinders and circles. The slopes are
//! differences between three grids of places, a small step apart.

use super::quadrature::Quadrature;
use super::term::{Probe, Quantity, Row, Term};
use crate::geometry::{Derivatives, Patch};
use crate::topology::ElementId;
use glam::DVec3;

/// That step, in the parameters.
const STEP: f64 = 1e-4;

/// What is read at a place a step on in u, at one a step on in v, and at the place itself. The three sum to the slope, times the
/// root of the area or of the length.
fn readings(patch: &Patch, at: &Derivatives) -> [(Quantity, f64); 3] {
    if patch.is_curve() {
        let (tangent, speed) = at.u.normalize_and_length();
        let gain = if speed > patch.noise() {
            speed.powf(-0.5)
        } else {
            0.0
        };
        return [gain, 0.0, -gain].map(|gain| (Quantity::CurvatureAcross(tangent), gain));
    }
    let Some(normal) = at.regular_normal(patch.noise()) else {
        return [(Quantity::Mean(DVec3::ZERO), 0.0); 3];
    };
    let root_area = at.u.cross(at.v).length().sqrt();
    let [of_u, of_v] = [at.v.cross(normal), normal.cross(at.u)];
    [of_u, of_v, -of_u - of_v].map(|dual| (Quantity::Mean(dual), 1.0 / root_area))
}

/// The variation of a patch times a weight, with lengths and areas as the patch now has them.
pub fn term(id: ElementId, patch: &Patch, rule: &Quadrature, weight: f64) -> Term {
    let places = patch.derivatives_on_grid(&rule.nodes[0], &rule.nodes[1]);
    let readings = Vec::from_iter(places.iter().map(|at| readings(patch, at)));
    let probe = |which: usize| {
        let row = |(place, share): (usize, &f64)| {
            let (quantity, gain) = readings[place][which];
            Row {
                place,
                quantity,
                gain: gain * (weight * share).sqrt() / STEP,
            }
        };
        let mut nodes = rule.nodes.clone();
        if which < if patch.is_curve() { 1 } else { 2 } {
            nodes[which]
                .iter_mut()
                .for_each(|node| *node = (*node + STEP).min(1.0));
        }
        Probe {
            id,
            nodes,
            rows: rule.weights.iter().enumerate().map(row).collect(),
        }
    };
    Term::new((0..3).map(probe).collect())
}
