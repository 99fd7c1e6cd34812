//! GT-Bézier (Mathematical Problems in Engineering 2020, article 4036434).
//!
//! With `s = sin(πt/2)` and `c = cos(πt/2)`, the outer quadratic functions are `(1−s)(1−αs)` and
//! `(1−c)(1−βc)`. Higher degrees blend neighbours by `s`.

use super::bernstein::{Jets, Tabulated, product};
use super::definition::{BezierForm, Definition, Functions};
use glam::DVec4;
use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

/// The GT-Bézier family. Blending by `s` makes it lopsided above degree 2, where it has no reverse.
pub const DEFINITION: Definition = Definition {
    keyword: "gt-bezier",
    title: "GT-Bézier",
    min_degree: 2,
    parameters: |_| 2,
    range: |_, _| -1.0..=1.0,
    symbol: |index| ["α", "β"][index].into(),
    reversed: |degree, shape| (degree == 2).then(|| vec![shape[1], shape[0]]),
    functions: Functions::Trigonometric,
};

/// Leibniz's rule.
fn times(a: DVec4, b: DVec4) -> DVec4 {
    DVec4::new(
        a.x * b.x,
        a.y * b.x + a.x * b.y,
        a.z * b.x + 2.0 * a.y * b.y + a.x * b.z,
        a.w * b.x + 3.0 * (a.z * b.y + a.y * b.z) + a.x * b.w,
    )
}

/// Every function at `t`, with its first three derivatives.
pub fn jets(degree: usize, shape: &[f64], t: f64) -> Jets {
    // The cosine is taken as a sine so that it is exactly zero at t = 1.
    let sin = (FRAC_PI_2 * t).sin();
    let cos = (FRAC_PI_2 * (1.0 - t)).sin();
    let chain = DVec4::new(1.0, FRAC_PI_2, FRAC_PI_2.powi(2), FRAC_PI_2.powi(3));
    let s = DVec4::new(sin, cos, -sin, -cos) * chain;
    let c = DVec4::new(cos, -sin, -cos, sin) * chain;
    let one = DVec4::X;
    let first = times(one - s, one - shape[0] * s);
    let last = times(one - c, one - shape[1] * c);
    let mut jets = Jets::from_slice(&[first, one - first - last, last]);
    for _ in 2..degree {
        let mut carried = DVec4::ZERO;
        for jet in &mut jets {
            let passed = times(s, *jet);
            *jet += carried - passed;
            carried = passed;
        }
        jets.push(carried);
    }
    jets
}

/// As [`jets`] to the first derivative only, at many parameters.
pub fn tabulate(degree: usize, shape: &[f64], parameters: &[f64]) -> Tabulated {
    let count = parameters.len();
    let Tabulated {
        mut values,
        mut slopes,
    } = Tabulated::zeros(degree, count);
    // An outer function, `(1 − x)(1 − kx)`, and its derivative in x.
    let outer = |x: f64, k: f64| (1.0 - x) * (1.0 - k * x);
    let outer_slope = |x: f64, k: f64| 2.0 * k * x - 1.0 - k;
    for (sample, &t) in parameters.iter().enumerate() {
        let (sin, cos) = if t == 1.0 {
            (1.0, 0.0)
        } else {
            (FRAC_PI_2 * t).sin_cos()
        };
        let sin_slope = FRAC_PI_2 * cos;
        let cos_slope = -FRAC_PI_2 * sin;

        let [first, middle, last] = [0, 1, 2].map(|i| i * count + sample);
        values[first] = outer(sin, shape[0]);
        values[last] = outer(cos, shape[1]);
        values[middle] = 1.0 - values[first] - values[last];
        slopes[first] = sin_slope * outer_slope(sin, shape[0]);
        slopes[last] = cos_slope * outer_slope(cos, shape[1]);
        slopes[middle] = -slopes[first] - slopes[last];

        // Each rise in degree passes a share s of every function on to the next.
        for top in 2..degree {
            for i in (0..=top).rev() {
                let at = i * count + sample;
                let passed = sin * values[at];
                let passed_slope = sin * slopes[at] + sin_slope * values[at];
                values[at] -= passed;
                slopes[at] -= passed_slope;
                values[at + count] += passed;
                slopes[at + count] += passed_slope;
            }
        }
    }
    Tabulated { values, slopes }
}

/// In `τ = tan(πt/4)`, `s` and `c` are quadratics over `1 + τ²`, so the recurrence runs on
/// polynomials.
pub fn bezier_form(degree: usize, shape: &[f64]) -> BezierForm {
    const ONE: [f64; 3] = [1.0, 1.0, 2.0];
    const SIN: [f64; 3] = [0.0, 1.0, 2.0];
    const COS: [f64; 3] = [1.0, 1.0, 0.0];
    let one_minus = |k: f64, f: [f64; 3]| [0, 1, 2].map(|i| ONE[i] - k * f[i]);
    let first = product(&one_minus(1.0, SIN), &one_minus(shape[0], SIN));
    let last = product(&one_minus(1.0, COS), &one_minus(shape[1], COS));
    let mut weights = product(&ONE, &ONE);
    let middle = (0..5).map(|k| weights[k] - first[k] - last[k]).collect();
    let mut numerators = vec![first, middle, last];
    for _ in 2..degree {
        weights = product(&weights, &ONE);
        let mut carried = vec![0.0; weights.len()];
        for row in &mut numerators {
            let kept = product(row, &one_minus(1.0, SIN));
            let passed = product(row, &SIN);
            *row = kept.iter().zip(&carried).map(|(a, b)| a + b).collect();
            carried = passed;
        }
        numerators.push(carried);
    }
    BezierForm {
        numerators,
        weights,
    }
}

/// τ at `t`, with its first three derivatives.
pub fn bezier_parameter(t: f64) -> DVec4 {
    let tau = if t == 1.0 { 1.0 } else { (FRAC_PI_4 * t).tan() };
    let slope = FRAC_PI_4 * (1.0 + tau * tau);
    let second = FRAC_PI_2 * tau * slope;
    let third = FRAC_PI_2 * FRAC_PI_4 * slope * (1.0 + 3.0 * tau * tau);
    DVec4::new(tau, slope, second, third)
}

/// The inverse of [`bezier_parameter`].
pub fn own_parameter(tau: f64) -> f64 {
    tau.atan() / FRAC_PI_4
}
