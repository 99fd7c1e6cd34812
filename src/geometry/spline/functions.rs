//! The basis functions of a B-spline, which say how each control point acts at a place.

use super::bspline::BSpline;
use super::knots::{Knots, Span};
use crate::geometry::derivatives::Derivatives;
use crate::geometry::measures::Uv;
use crate::geometry::side::Axis;
use glam::DVec3;
use smallvec::SmallVec;

/// A place that is within this share of a span of its border may be taken to be on either side.
pub(super) const ON_KNOT: f64 = 1e-4;

/// A number and its derivatives, in the order of [`Derivatives::ORDERS`].
pub type Partials = [f64; 6];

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

    /// The functions that act on a span, each as its value and two derivatives, by the recurrence
    /// of Cox and de Boor.
    fn functions(&self, span: Span, t: f64) -> SmallVec<[DVec3; 8]> {
        let (degree, values) = (self.degree(), self.values());
        let mut jets = SmallVec::<[DVec3; 8]>::from_elem(DVec3::ZERO, degree + 1);
        jets[0] = DVec3::X;
        for k in 1..=degree {
            let mut carried = DVec3::ZERO;
            for j in 0..k {
                // Each function of one degree lower falls into one, and rises into the next.
                let start = span.first + degree + j + 1 - k;
                let [low, high] = [values[start], values[start + k]];
                let lower = jets[j] / (high - low);
                let [slope, bend] = [lower.x, lower.y].map(|part| k as f64 * part);
                jets[j] = carried + DVec3::new((high - t) * lower.x, -slope, -bend);
                carried = DVec3::new((t - low) * lower.x, slope, bend);
            }
            jets[k] = carried;
        }
        jets
    }
}

impl BSpline {
    /// The control points that act at a place, each with its function, before any weights. On a knot
    /// they are those of the side that `leaning` points to.
    pub fn functions(&self, uv: Uv, leaning: Uv) -> impl Iterator<Item = (usize, Partials)> {
        let [(u, in_u), (v, in_v)] = Axis::each(|axis| {
            let span = self.knots(axis).span_at(uv[axis], leaning[axis]);
            (span.first, self.knots(axis).functions(span, uv[axis]))
        });
        (0..in_u.len() * in_v.len()).map(move |k| {
            let [i, j] = [k % in_u.len(), k / in_u.len()];
            let partials = Derivatives::ORDERS.map(|[m, n]| in_u[i][m] * in_v[j][n]);
            (self.index([u + i, v + j]), partials)
        })
    }
}
