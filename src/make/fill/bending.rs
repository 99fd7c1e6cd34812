//! The energy that keeps a fill calm: the squares of its second and third derivatives.

use crate::geometry::{Axis, BSpline, Knots, gauss, lerp};
use crate::least_squares::NormalEquations;
use glam::DVec3;

/// The shares of the second derivatives, and of the third, which keep the curvature even.
const SHARES: [f64; 2] = [0.3, 0.7];
/// A third derivative is a difference of second ones, over this share of a span.
const STEP: f64 = 1e-4;

/// The integrals over one span of the products of its functions, for derivatives of order 0 to 3.
struct Products {
    first: usize,
    count: usize,
    sums: [Vec<f64>; 4],
}

fn products(knots: &Knots) -> Vec<Products> {
    let count = knots.degree() + 1;
    let spans = knots.spans().iter().map(|&span| {
        let mut sums = [(); 4].map(|()| vec![0.0; count * count]);
        for &(node, weight) in gauss(count) {
            let [before, here, after] = [-STEP, 0.0, STEP]
                .map(|step| knots.functions(span, lerp(span.interval, node + step)));
            let jet =
                |k: usize| here[k].extend((after[k].z - before[k].z) / (2.0 * STEP * span.width()));
            for (order, sum) in sums.iter_mut().enumerate() {
                for (k, entry) in sum.iter_mut().enumerate() {
                    *entry += weight * span.width() * jet(k / count)[order] * jet(k % count)[order];
                }
            }
        }
        Products {
            first: span.first,
            count,
            sums,
        }
    });
    spans.collect()
}

/// The energy of one span, as a matrix over its control points.
pub struct Cell {
    pub points: Vec<usize>,
    matrix: Vec<f64>,
}

/// The cells of a surface whose parameters are lengths. Its energy has no units.
pub fn cells(surface: &BSpline) -> Vec<Cell> {
    let [in_u, in_v] = Axis::each(|axis| products(surface.knots(axis)));
    let [width, height] = Axis::each(|axis| surface.knots(axis).domain()[1]);
    let [second, third] = [SHARES[0], SHARES[1] * (width.min(height) / 2.0).powi(2)];
    let terms = [
        (second, [2, 0]),
        (2.0 * second, [1, 1]),
        (second, [0, 2]),
        (third, [3, 0]),
        (3.0 * third, [2, 1]),
        (3.0 * third, [1, 2]),
        (third, [0, 3]),
    ];
    let cell = |u: &Products, v: &Products| {
        let places = Vec::from_iter((0..v.count).flat_map(|j| (0..u.count).map(move |i| [i, j])));
        let entry = |[i, j]: [usize; 2], [k, l]: [usize; 2]| -> f64 {
            let each = terms.iter().map(|&(weight, [m, n])| {
                weight * u.sums[m][i * u.count + k] * v.sums[n][j * v.count + l]
            });
            each.sum()
        };
        Cell {
            points: places
                .iter()
                .map(|[i, j]| surface.index([u.first + i, v.first + j]))
                .collect(),
            matrix: places
                .iter()
                .flat_map(|&own| places.iter().map(move |&other| entry(own, other)))
                .collect(),
        }
    };
    in_v.iter()
        .flat_map(|v| in_u.iter().map(move |u| cell(u, v)))
        .collect()
}

impl Cell {
    /// Adds its matrix, which is the same for each coordinate.
    pub fn add_to(&self, equations: &mut NormalEquations) {
        equations.add(&self.points, |i, j| {
            f64::from(i % 3 == j % 3) * self.matrix[i / 3 * self.points.len() + j / 3]
        });
    }

    /// Adds its pull on some control points.
    pub fn add_forces(&self, points: &[DVec3], forces: &mut [DVec3]) {
        let origin = points[self.points[0]];
        for (&own, row) in self
            .points
            .iter()
            .zip(self.matrix.chunks(self.points.len()))
        {
            let terms = row
                .iter()
                .zip(&self.points)
                .map(|(&entry, &other)| entry * (points[other] - origin));
            forces[own] -= terms.sum::<DVec3>();
        }
    }
}
