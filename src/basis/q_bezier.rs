//! Q-Bézier (Hu, Bo and Qin, 2017): `bᵢ = tⁱ(1−t)ⁿ⁻ⁱ·(C(n,i) + p·λᵢ·(1−t) + q·λᵢ₊₁·t)`.

use super::bernstein::binomial;
use std::ops::RangeInclusive;

/// The values of `λᵢ`, counted from 1, that keep every function non-negative.
pub fn range(n: usize, i: usize) -> RangeInclusive<f64> {
    let (own, before) = (binomial(n, i), binomial(n, i - 1));
    if i <= n.div_ceil(2) {
        -own..=before
    } else {
        -before..=own
    }
}

pub fn band(n: usize, shape: &[f64], i: usize) -> [f64; 3] {
    // λₖ moves weight between functions k − 1 and k, towards the middle of the curve.
    let shift = |k: usize| match k {
        _ if k == 0 || k > n => 0.0,
        _ if k <= n.div_ceil(2) => shape[k - 1],
        _ => -shape[k - 1],
    };
    let c = binomial(n, i);
    [
        (c + shift(i)) / binomial(n + 1, i),
        (c - shift(i + 1)) / binomial(n + 1, i + 1),
        0.0,
    ]
}
