//! An edge of a patch with its derivatives across, as rational functions of the place along it.

use crate::basis::bernstein::{Coefficient, blossom, elevate, product};
use crate::geometry::{BezierSurface, Side, weights_vary};
use glam::{DVec3, DVec4};

/// Bernstein coefficients over one denominator. The degrees of the numerators may differ.
pub struct Rim {
    pub weights: Vec<f64>,
    /// The edge, and then each derivative out of the patch.
    pub numerators: Vec<Vec<DVec3>>,
}

/// The sum of two polynomials.
pub fn sum<T: Coefficient>(a: &[T], b: &[T]) -> Vec<T> {
    let degree = a.len().max(b.len()) - 1;
    let pairs = elevate(a, degree).into_iter().zip(elevate(b, degree));
    pairs.map(|(a, b)| a + b).collect()
}

/// The value of a polynomial.
pub fn value<T: Coefficient>(polynomial: &[T], t: f64) -> T {
    blossom(polynomial, |_, _| t)
}

/// The rows beside one side of a surface, homogeneous, from the edge in.
pub struct Rows(Vec<Vec<DVec4>>);

impl Rows {
    /// Those of a side, relative to `origin`, with the first weight 1.
    pub fn new(surface: &BezierSurface, side: Side, is_reversed: bool, origin: DVec3) -> Self {
        let offset = (surface.origin - origin).extend(0.0);
        let row = |depth: usize| {
            let mut row = surface.row(side, depth);
            if is_reversed {
                row.reverse();
            }
            row
        };
        let unit = row(0)[0].w;
        let moved = |point: DVec4| (point + offset * point.w) / unit;
        let depths = 0..=surface.degrees[side.across()];
        Self(
            depths
                .map(|depth| row(depth).into_iter().map(moved).collect())
                .collect(),
        )
    }

    /// Whether the two edges have the same weights.
    pub fn is_weighted_as(&self, other: &Self) -> bool {
        let ratios = self.0[0].iter().zip(&other.0[0]).map(|(a, b)| a.w / b.w);
        self.0[0].len() == other.0[0].len() && !weights_vary(ratios)
    }

    /// Takes the parameter along the edge under which its two end weights are equal. The middle of
    /// a symmetric arc is then at one half, whichever way it runs.
    pub fn even_out(&mut self) {
        let degree = self.0[0].len() - 1;
        let ratio = self.0[0][degree].w.powf(-1.0 / degree.max(1) as f64);
        for row in &mut self.0 {
            (0..)
                .zip(row)
                .for_each(|(k, point)| *point *= ratio.powi(k));
        }
    }

    /// The homogeneous derivative of an order, out of the surface.
    fn derivative(&self, order: usize) -> (Vec<DVec3>, Vec<f64>) {
        let degree = self.0.len() - 1;
        let factor: f64 = (0..order)
            .map(|k| degree.saturating_sub(k) as f64)
            .product();
        let shares = [&[1.0][..], &[1.0, -1.0], &[1.0, -2.0, 1.0]][order];
        let coefficient = |k: usize| {
            let terms = shares
                .iter()
                .zip(&self.0)
                .map(|(share, row)| *share * row[k]);
            let point = factor * terms.sum::<DVec4>();
            (point.truncate(), point.w)
        };
        (0..self.0[0].len()).map(coefficient).unzip()
    }

    /// The edge and its derivatives up to an order, by the quotient rule. Each derivative takes one
    /// more factor of the edge's weights, unless all rows have those in proportion.
    pub fn rim(&self, order: usize) -> Rim {
        let [(p0, w0), (p1, w1), (p2, w2)] = [0, 1, 2].map(|order| self.derivative(order));
        let varies =
            |row: &Vec<DVec4>| weights_vary(row.iter().zip(&w0).map(|(point, w)| point.w / w));
        let [unit, slope, turn] = if self.0.iter().take(order + 1).any(varies) {
            [w0.clone(), w1, w2]
        } else {
            [&w0, &w1, &w2].map(|weights| vec![weights[0] / w0[0]])
        };
        let less = |numerator: &[DVec3], factor: &[f64], times: f64| {
            product(&product(numerator, factor), &[-times])
        };
        let first = sum(&product(&p1, &unit), &less(&p0, &slope, 1.0));
        let over_square = product(&sum(&product(&p2, &unit), &less(&p0, &turn, 1.0)), &unit);
        let second = sum(&over_square, &less(&first, &slope, 2.0));

        let mut rim = Rim {
            weights: w0,
            numerators: vec![p0],
        };
        for derivative in [first, second].into_iter().take(order) {
            rim.weights = product(&rim.weights, &unit);
            for numerator in &mut rim.numerators {
                *numerator = product(numerator, &unit);
            }
            rim.numerators.push(derivative);
        }
        rim
    }

    /// Leaves out the rows that repeat the edge, so that the first derivative is the way in which
    /// the surface leaves it. `noise` is the rounding of a point.
    pub fn skip_repeats(&mut self, noise: f64) {
        let is_same = |(a, b): (&DVec4, &DVec4)| (*a / a.w).distance(*b / b.w) <= noise;
        while self.0.len() > 2 && self.0[0].iter().zip(&self.0[1]).all(is_same) {
            self.0.remove(1);
        }
    }
}

impl Rim {
    /// The edge at a place, or a derivative there.
    pub fn at(&self, order: usize, t: f64) -> DVec3 {
        value(&self.numerators[order], t) / value(&self.weights, t)
    }
}
