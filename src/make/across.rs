//! The rows of a family's patch that runs between two curves, with given derivatives at both.

use crate::basis::Basis;
use crate::geometry::{Side, steps};
use glam::DVec3;

/// At one end of its range, a shape parameter takes away a row's hold on the seam. It is drawn
/// back, by a step at a time, until each row keeps this share of what it has at zero.
const LEAST_HOLD: f64 = 0.1;
const DRAWING_STEPS: usize = 100;

const ENDS: [Side; 2] = [Side::START, Side::END];

/// How strongly the row `order` in from a side acts on the derivative of that order there.
pub fn hold(basis: &Basis, side: Side, order: usize) -> f64 {
    let row = if side.is_far() {
        basis.degree() - order
    } else {
        order
    };
    basis.jets(side.level())[row][order].abs()
}

/// A basis with any parameter drawn back that would cost an end its derivatives up to an order.
pub fn sound_basis(wanted: &Basis, orders: [usize; 2]) -> Basis {
    let plain = wanted.zeroed();
    let is_sound = |basis: &Basis| {
        ENDS.into_iter().zip(orders).all(|(side, order)| {
            let keeps = |order| hold(basis, side, order) >= LEAST_HOLD * hold(&plain, side, order);
            (1..=order).all(keeps)
        })
    };
    let add = |basis: Basis, (index, &wanted): (usize, &f64)| {
        let shares = steps(DRAWING_STEPS).rev();
        let mut tries = shares.map(|share| basis.with_parameter(index, share * wanted));
        tries.find(is_sound).unwrap_or_else(|| basis.clone())
    };
    wanted.shape().iter().enumerate().fold(plain.clone(), add)
}

/// The control points of a curve of a basis. At each end it has the point, the direction and the
/// curvature of a `jet` that leads inward, up to an order. Its shape parameters change its speed there.
pub fn rows(basis: &Basis, jets: [[DVec3; 3]; 2], orders: [usize; 2]) -> Vec<DVec3> {
    let degree = basis.degree() as f64;
    let [mut near, far] = [0, 1].map(|end| {
        let [point, first, second] = jets[end];
        let mut rows = vec![point, point + first / degree];
        if orders[end] > 1 {
            let factor = hold(basis, ENDS[end], 1).powi(2) / hold(basis, ENDS[end], 2);
            rows.push(point + (2.0 * first + factor * second / degree) / degree);
        }
        rows.truncate(orders[end] + 1);
        rows
    });
    let [from, to] = [near[orders[0]], far[orders[1]]];
    let gaps = basis.degree() + 2 - near.len() - far.len();
    near.extend((1..gaps).map(|k| from.lerp(to, k as f64 / gaps as f64)));
    near.extend(far.into_iter().rev());
    near
}
