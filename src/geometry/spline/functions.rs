//! The basis functions of a B-spline, which say how each control point acts at a place.

use super::bspline::BSpline;
use super::knots::{Knots, Span};
use crate::geometry::derivatives::Derivatives;
use crate::geometry::measures::Uv;
use crate::geometry::side::Axis;
use glam::{DVec3, DVec4};
use smallvec::SmallVec;

/// A place that is within this share of a span of its border may be taken to be on either side.
pub(super) const ON_KNOT: f64 = 1e-4;

/// A number and its derivatives, in the order of the fields of `Derivatives`.
pub type Partials = [f64; 6];

/// The functions of one direction, each as its value and two derivatives.
type Jets = SmallVec<[DVec3; 8]>;

impl Knots {
    /// The span at a parameter. On a knot it is the one that `leaning` points to.
    pub fn span_at(&self, t: f64, leaning: f64) -> Span {
        let spans = self.spans();
        let k = spans[1..].partition_point(|span| span.interval[0] <= t);
        let share = (t - spans[k].interval[0]) / spans[k].width();
        if leaning < 0.0 && share < ON_KNOT {
            spans[k.saturating_sub(1)]
        } else if leaning > 0.0 && share > 1.0 - ON_KNOT {
            spans[(k + 1).min(spans.len() - 1)]
        } else {
            spans[k]
        }
    }

    /// The functions that act on a span, by the recurrence of Cox and de Boor.
    pub fn functions(&self, span: Span, t: f64) -> Jets {
        let (degree, values) = (self.degree(), self.values());
        let mut all = Jets::from_elem(DVec3::ZERO, degree + 1);
        let jets = all.as_mut_slice();
        jets[0] = DVec3::X;
        for k in 1..=degree {
            let mut carried = DVec3::ZERO;
            for (j, jet) in jets[..k].iter_mut().enumerate() {
                // Each function of one degree lower falls into one, and rises into the next.
                let start = span.first + degree + j + 1 - k;
                let [low, high] = [values[start], values[start + k]];
                let lower = *jet * (high - low).recip();
                let (slope, bend) = (k as f64 * lower.x, k as f64 * lower.y);
                *jet = carried + DVec3::new((high - t) * lower.x, -slope, -bend);
                carried = DVec3::new((t - low) * lower.x, slope, bend);
            }
            jets[k] = carried;
        }
        all
    }
}

impl BSpline {
    /// The first control point that acts at a place in each direction, and the functions from that on.
    fn acting(&self, uv: Uv, leaning: Uv) -> [(usize, Jets); 2] {
        Axis::each(|axis| {
            let span = self.knots(axis).span_at(uv[axis], leaning[axis]);
            (span.first, self.knots(axis).functions(span, uv[axis]))
        })
    }

    /// Visits the control points that act at a place, each with its function, before any weights. On a
    /// knot they are those of the side that `leaning` points to.
    pub fn for_each_function(&self, uv: Uv, leaning: Uv, mut visit: impl FnMut(usize, Partials)) {
        let [(u, in_u), (v, in_v)] = self.acting(uv, leaning);
        for (j, b) in in_v.iter().enumerate() {
            for (index, a) in (self.index([u, v + j])..).zip(&in_u) {
                visit(
                    index,
                    [
                        a.x * b.x,
                        a.y * b.x,
                        a.x * b.y,
                        a.z * b.x,
                        a.y * b.y,
                        a.x * b.z,
                    ],
                );
            }
        }
    }

    /// The point and its derivatives. Past its domain, its last span runs on.
    pub fn derivatives(&self, uv: Uv, leaning: Uv) -> Derivatives {
        let origin = self.points()[0];
        let point = |k: usize| (self.points()[k] - origin).extend(1.0) * self.weights()[k];
        let at = Derivatives::of_quotient(self.combine(uv, leaning, point));
        Derivatives {
            position: origin + at.position,
            ..at
        }
    }

    /// The sum of those functions, each times a value for its control point.
    #[inline]
    pub fn combine(&self, uv: Uv, leaning: Uv, value: impl Fn(usize) -> DVec4) -> [DVec4; 6] {
        let [(u, in_u), (v, in_v)] = self.acting(uv, leaning);
        let mut sums = [DVec4::ZERO; 6];
        for (j, b) in in_v.iter().enumerate() {
            let [mut line, mut slope, mut bend] = [DVec4::ZERO; 3];
            for (index, a) in (self.index([u, v + j])..).zip(&in_u) {
                let value = value(index);
                (line, slope, bend) = (line + a.x * value, slope + a.y * value, bend + a.z * value);
            }
            let terms = [
                line * b.x,
                slope * b.x,
                line * b.y,
                bend * b.x,
                slope * b.y,
                line * b.z,
            ];
            sums.iter_mut()
                .zip(terms)
                .for_each(|(sum, term)| *sum += term);
        }
        sums
    }
}
