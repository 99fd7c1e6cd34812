//! Bézier-like (Hu, Cao, Wang and Qin, 2017): `tⁱ(1−t)ⁿ⁻ⁱ` times a quadratic that depends on λ.

use super::bernstein::binomial;

pub fn band(n: usize, shape: &[f64], i: usize) -> [f64; 3] {
    let (lambda, c) = (shape[0], binomial(n, i));
    let inner = if i == 0 { 0.0 } else { binomial(n - 2, i - 1) };
    // The quadratic is a0 + a1·t + a2·t².
    let a0 = c + lambda * (3.0 * inner + binomial(n - 1, i) - c);
    let a1 = -2.0 * lambda * binomial(n - 1, i);
    let at_one = c + lambda * (3.0 * inner - binomial(n - 1, i));
    [
        a0 / binomial(n + 2, i),
        (2.0 * a0 + a1) / binomial(n + 2, i + 1),
        at_one / binomial(n + 2, i + 2),
    ]
}
