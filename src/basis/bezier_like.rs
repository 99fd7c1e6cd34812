//! Bézier-like (Hu, Cao, Wang and Qin, 2017): `tⁱ(1−t)ⁿ⁻ⁱ` times a quadratic that depends on λ.

use super::bernstein::binomial;
use super::definition::{Band, Definition, Functions};

/// The Bézier-like family.
pub const DEFINITION: Definition = Definition {
    keyword: "bezier-like",
    title: "Bézier-like",
    min_degree: 2,
    parameters: |_| 1,
    range: |_, _| -1.0..=1.0,
    symbol: |_| "λ".into(),
    reversed: |_, shape| Some(shape.to_vec()),
    functions: Functions::Banded(Band {
        raise: 2,
        coefficients,
    }),
};

fn coefficients(n: usize, shape: &[f64], i: usize) -> [f64; 3] {
    let lambda = shape[0];
    let plain = binomial(n, i);
    let inner = if i == 0 { 0.0 } else { binomial(n - 2, i - 1) };
    // The quadratic, by its value and slope at zero and its value at one.
    let at_zero = plain + lambda * (3.0 * inner + binomial(n - 1, i) - plain);
    let slope = -2.0 * lambda * binomial(n - 1, i);
    let at_one = plain + lambda * (3.0 * inner - binomial(n - 1, i));
    [
        at_zero / binomial(n + 2, i),
        (2.0 * at_zero + slope) / binomial(n + 2, i + 1),
        at_one / binomial(n + 2, i + 2),
    ]
}
