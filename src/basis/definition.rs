//! What a family must say of itself.

use std::ops::RangeInclusive;

/// All that sets one family apart from the others.
pub struct Definition {
    /// The name in a scene file.
    pub keyword: &'static str,
    /// The name in prose.
    pub title: &'static str,
    /// The lowest degree at which the family exists.
    pub min_degree: usize,
    /// How many shape parameters a basis has.
    pub parameters: fn(degree: usize) -> usize,
    /// The values that one shape parameter may take.
    pub range: fn(degree: usize, index: usize) -> RangeInclusive<f64>,
    /// The papers' symbol for one shape parameter.
    pub symbol: fn(index: usize) -> String,
    /// The parameters that draw the same curve from the points in reverse order, if there are any.
    pub reversed: fn(degree: usize, shape: &[f64]) -> Option<Vec<f64>>,
    /// How the functions are computed.
    pub functions: Functions,
}

/// The kinds of function that a family can be made of.
#[derive(Clone, Copy)]
pub enum Functions {
    /// The Bernstein polynomials themselves.
    Bernstein,
    /// Polynomials that are the Bernstein ones when every shape parameter is zero.
    Banded(Band),
    /// The sines and cosines of GT-Bézier.
    Trigonometric,
}

/// A polynomial basis, as a banded combination of Bernstein polynomials of a higher degree.
#[derive(Clone, Copy)]
pub struct Band {
    /// How much higher that degree is: 1 or 2.
    pub raise: usize,
    /// The Bernstein coefficients `i`, `i + 1` and `i + 2` of function `i`. The rest are zero.
    pub coefficients: fn(degree: usize, shape: &[f64], i: usize) -> [f64; 3],
}

/// A basis in rational Bézier form: function `i` is `Σₖ numerators[i][k]·Bₖ / Σₖ weights[k]·Bₖ`.
pub struct BezierForm {
    pub numerators: Vec<Vec<f64>>,
    pub weights: Vec<f64>,
}
