//! What it costs to move a patch: with δ its movement, `∬ w |δ|² + ε (|δuu|² + 2|δuv|² + |δvv|²)`.
//!
//! The second part spreads a change over the patch, so that no ripple forms beside a seam. w is
//! Chebyshev's weight, which rises towards the sides. Under it the least squares are close to the
//! least maximum, and a gap is closed near its middle. A patch's own weights, and the differences
//! between the rows of a Bézier-like one, are left out: any norm near the true one will do.

use crate::basis::Basis;
use crate::geometry::{Axis, Patch, WHOLE, steps};
use faer::Mat;
use glam::DVec3;
use std::f64::consts::PI;

/// ε
const BENDING: f64 = 3e-4;
/// The mean squared movement of the control points counts for this much. At a high degree they can
/// swing widely while the surface stays.
const POINTS: f64 = 1e-4;
/// The integrals take this many midpoints for each function.
const CELLS_PER_FUNCTION: usize = 4;
/// A patch counts as at least this share of its size wide, as at a pole.
const THINNEST: f64 = 1e-3;
/// A corner counts this many times, since the cheap way to meet seams at an odd corner is to close
/// it.
const CORNER: f64 = 4.0;

/// The integrals of the products of each two functions, of their first derivatives and of their
/// second.
fn products(basis: &Basis) -> Vec<DVec3> {
    let count = basis.degree() + 1;
    let cells = CELLS_PER_FUNCTION * count;
    let mut sums = vec![DVec3::ZERO; count * count];
    for cell in 0..cells {
        let t = (cell as f64 + 0.5) / cells as f64;
        let values = basis.jets((1.0 - (PI * t).cos()) / 2.0);
        let mut jets = basis.jets(t);
        jets.iter_mut()
            .zip(values)
            .for_each(|(jet, value)| jet.x = value.x);
        for (k, sum) in sums.iter_mut().enumerate() {
            *sum += (jets[k / count] * jets[k % count]).truncate() / cells as f64;
        }
    }
    sums
}

/// The matrix of the cost, with a row and a column for each control point.
pub fn matrix(patch: &Patch) -> Mat<f64> {
    let [in_u, in_v] = Axis::each(|axis| products(patch.basis(axis, 0)));
    let count = patch.points().len();

    let columns = patch.columns();
    let rows = count / columns;
    Mat::from_fn(count, count, |a, b| {
        let u = in_u[a / columns * rows + b / columns];
        let v = in_v[a % columns * columns + b % columns];
        let bending = u.z * v.x + 2.0 * u.y * v.y + u.x * v.z;
        u.x * v.x + BENDING * bending + POINTS * f64::from(a == b) / count as f64
    })
}

/// The matrix of a further cost that keeps a patch from folding: the squared change in each
/// tangent, as a share of how wide the patch is there in that direction.
pub fn bracing(patch: &Patch) -> Mat<f64> {
    let [us, vs] = patch
        .degrees()
        .map(|degree| Vec::from_iter(steps(degree + 1)));
    let size = patch.bounds().diagonal();
    let mut rows = Vec::new();

    for (k, at) in patch.derivatives_on_grid(&us, &vs).into_iter().enumerate() {
        let in_u = patch.basis(Axis::U, 0).jets(us[k / vs.len()]);
        let in_v = patch.basis(Axis::V, 0).jets(vs[k % vs.len()]);
        for ([p, q], own, other) in [([1, 0], at.u, at.v), ([0, 1], at.v, at.u)] {
            let width = own
                .reject_from_normalized(other.normalize_or_zero())
                .length();
            let is_corner = [us[k / vs.len()], vs[k % vs.len()]]
                .iter()
                .all(|t| WHOLE.contains(t));
            let emphasis = if is_corner { CORNER } else { 1.0 };
            let weight = emphasis * size / width.max(THINNEST * size);
            let row = in_u
                .iter()
                .flat_map(|u| in_v.iter().map(move |v| weight * u[p] * v[q]));
            rows.push(Vec::from_iter(row));
        }
    }
    let changes = Mat::from_fn(rows.len(), patch.points().len(), |row, point| {
        rows[row][point]
    });
    changes.transpose() * &changes / rows.len() as f64
}
