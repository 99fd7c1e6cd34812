//! Q-Bézier (Hu, Bo and Qin, 2017): `bᵢ = tⁱ(1−t)ⁿ⁻ⁱ·(C(n,i) + p·λᵢ·(1−t) + q·λᵢ₊₁·t)`.
//!
//! The signs p and q make each λₖ move weight between functions k − 1 and k, towards the middle of
//! the curve.

use super::bernstein::binomial;
use super::definition::{Band, Definition, Functions};
use std::ops::RangeInclusive;

/// The Q-Bézier family.
pub const DEFINITION: Definition = Definition {
    keyword: "q-bezier",
    title: "Q-Bézier",
    min_degree: 2,
    parameters: |degree| degree,
    range,
    symbol: |index| format!("λ{}", index + 1),
    reversed,
    functions: Functions::Banded(Band {
        raise: 1,
        coefficients,
    }),
};

/// Whether λₖ, counted from 1, acts in the first half of the curve.
fn is_in_first_half(n: usize, k: usize) -> bool {
    k <= n.div_ceil(2)
}

/// The values that keep every function non-negative.
fn range(n: usize, index: usize) -> RangeInclusive<f64> {
    let k = index + 1;
    let own = binomial(n, k);
    let before = binomial(n, k - 1);
    if is_in_first_half(n, k) {
        -own..=before
    } else {
        -before..=own
    }
}

/// The middle parameter of an odd degree has no partner to swap with, and changes sign.
fn reversed(n: usize, shape: &[f64]) -> Option<Vec<f64>> {
    let mut reversed: Vec<f64> = shape.iter().rev().copied().collect();
    if n % 2 == 1 {
        // Subtracting from zero gives no negative zero.
        reversed[n / 2] = 0.0 - shape[n / 2];
    }
    Some(reversed)
}

fn coefficients(n: usize, shape: &[f64], i: usize) -> [f64; 3] {
    let shift = |k: usize| {
        if k == 0 || k > n {
            0.0
        } else if is_in_first_half(n, k) {
            shape[k - 1]
        } else {
            -shape[k - 1]
        }
    };
    let at_zero = binomial(n, i) + shift(i);
    let at_one = binomial(n, i) - shift(i + 1);
    [
        at_zero / binomial(n + 1, i),
        at_one / binomial(n + 1, i + 1),
        0.0,
    ]
}
