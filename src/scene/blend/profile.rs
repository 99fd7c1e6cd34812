//! A polynomial that stands for a function along a blend's edges.

use super::rim::value;
use crate::geometry::steps;

/// The function is looked at in this many steps.
const CELLS: usize = 8;
/// It is constant if it varies by no more than this share.
const CONSTANT: f64 = 1e-9;
/// A polynomial may miss it by this share of its largest value.
const FAITHFUL: f64 = 0.35;
/// The step of the differences at each end. They are then good to about a millionth.
const STEP: f64 = 1e-3;

/// The first three Bernstein coefficients of a polynomial that starts as a function does.
fn start_of(function: impl Fn(f64) -> f64, degree: f64) -> [f64; 3] {
    let [a, b, c, d] = [0.0, 1.0, 2.0, 3.0].map(|k| function(k * STEP));
    let slope = (-11.0 * a + 18.0 * b - 9.0 * c + 2.0 * d) / (6.0 * STEP) / degree;
    let turn = (2.0 * a - 5.0 * b + 4.0 * c - d) / (STEP * STEP) / (degree * (degree - 1.0));
    [a, a + slope, a + 2.0 * slope + turn]
}

/// The polynomial that has a function's derivatives up to an order at both ends.
fn hermite(function: impl Fn(f64) -> f64, order: usize) -> Vec<f64> {
    let degree = (2 * order + 1) as f64;
    let start = start_of(&function, degree);
    let end = start_of(|t| function(1.0 - t), degree);
    start[..=order]
        .iter()
        .chain(end[..=order].iter().rev())
        .copied()
        .collect()
}

/// The Bernstein coefficients, of at most a degree, that agree best with a function at its ends and
/// stay near it between them. If it is never negative, neither are they. The last resort is its
/// mean.
pub fn profile(function: impl Fn(f64) -> f64, most_degree: usize) -> Vec<f64> {
    let samples: Vec<_> = steps(CELLS).map(|t| (t, function(t))).collect();
    let values = || samples.iter().map(|&(_, value)| value);
    let largest = values().map(f64::abs).fold(0.0, f64::max);
    let mean = values().sum::<f64>() / samples.len() as f64;
    if values().all(|value| (value - mean).abs() <= CONSTANT * largest) {
        return vec![mean];
    }
    let may_be_negative = values().any(|value| value < 0.0);
    let is_faithful = |polynomial: &Vec<f64>| {
        let is_near =
            |&(t, wanted): &(f64, f64)| (value(polynomial, t) - wanted).abs() <= FAITHFUL * largest;
        samples.iter().all(is_near) && (may_be_negative || polynomial.iter().all(|&x| x >= 0.0))
    };
    let orders = (0..=2).rev().filter(|order| 2 * order < most_degree);
    let mut polynomials = orders.map(|order| hermite(&function, order));
    polynomials.find(is_faithful).unwrap_or(vec![mean])
}
