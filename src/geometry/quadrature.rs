//! Gauss's rules of any order.

use std::f64::consts::PI;
use std::sync::LazyLock;

const MOST_NODES: usize = 20;
/// The first guess at a node has two digits, and each of Newton's steps doubles them.
const STEPS: usize = 5;

/// Legendre's polynomial of a degree at `x`, and its slope.
fn legendre(degree: usize, x: f64) -> (f64, f64) {
    let (mut before, mut value) = (0.0, 1.0);
    for n in (1..=degree).map(|n| n as f64) {
        (before, value) = (
            value,
            ((2.0 * n - 1.0) * x * value - (n - 1.0) * before) / n,
        );
    }
    (value, degree as f64 * (before - x * value) / (1.0 - x * x))
}

/// Node `k` of a rule, which is a root of that polynomial, and its weight.
fn node(count: usize, k: usize) -> (f64, f64) {
    let mut x = -(PI * (k as f64 + 0.75) / (count as f64 + 0.5)).cos();
    for _ in 0..STEPS {
        let (value, slope) = legendre(count, x);
        x -= value / slope;
    }
    let (_, slope) = legendre(count, x);
    ((1.0 + x) / 2.0, 1.0 / ((1.0 - x * x) * slope * slope))
}

/// The rising nodes on [0, 1] of the rule of up to 20 points, with their weights. It is exact for
/// polynomials of degree under twice the count.
pub fn gauss(count: usize) -> &'static [(f64, f64)] {
    static RULES: LazyLock<Vec<Vec<(f64, f64)>>> = LazyLock::new(|| {
        let rule = |count| (0..count).map(|k| node(count, k)).collect();
        (0..=MOST_NODES).map(rule).collect()
    });
    &RULES[count]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_rule_is_exact_up_to_its_degree() {
        for count in 1..=MOST_NODES {
            for power in 0..2 * count as i32 {
                let sum: f64 = gauss(count).iter().map(|(t, w)| w * t.powi(power)).sum();
                assert!((sum * f64::from(power + 1) - 1.0).abs() < 1e-13);
            }
        }
    }
}
