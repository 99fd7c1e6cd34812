//! The same B-spline under more knots, or at a higher degree.
//!
//! Under any knots that can hold a curve, control point i is the blossom of any span that it acts
//! on, at the knots i + 1 to i + degree. That extrapolates, so the widest such span is used.

use super::bspline::BSpline;
use super::knots::{Knots, Span};
use crate::basis::bernstein;
use crate::geometry::measures::Interval;
use crate::geometry::side::Axis;
use glam::{DVec3, DVec4};
use std::iter::repeat_n;

/// The control points under `knots` of a curve. `piece` gives the Bézier points of each of its
/// `spans`, at the degree of those knots.
pub(super) fn control_points<'a>(
    spans: &[Span],
    piece: impl Fn(usize) -> &'a [DVec4],
    knots: &Knots,
) -> Vec<DVec4> {
    let values = knots.values();
    let point = |i: usize| {
        let first = spans[1..].partition_point(|span| span.interval[0] <= values[i]);
        let end = values[i + knots.degree() + 1];
        let acted_on = (first..spans.len()).take_while(|&k| spans[k].interval[0] < end);
        let widest = acted_on.max_by(|&a, &b| spans[a].width().total_cmp(&spans[b].width()));
        let k = widest.unwrap_or(first);
        let share = |knot: f64| (knot - spans[k].interval[0]) / spans[k].width();
        bernstein::blossom(piece(k), |level, _| share(values[i + level]))
    };
    (0..knots.point_count()).map(point).collect()
}

impl Knots {
    /// Clamped knots over a domain, with some rising `inner` ones.
    pub fn over(degree: usize, [low, high]: Interval, inner: &[f64]) -> Self {
        let runs = Vec::from_iter(inner.chunk_by(|a, b| a == b));
        let breaks = [low].into_iter().chain(runs.iter().map(|run| run[0]));
        let breaks = Vec::from_iter(breaks.chain([high]));
        let span = |&interval: &Interval| Span { first: 0, interval };
        let spans = Vec::from_iter(breaks.array_windows().map(span));
        Self::with_breaks(degree, &spans, |k| runs[k].len().min(degree))
    }

    /// The knots between the ends of clamped ones, with every repeat.
    pub fn inner(&self) -> &[f64] {
        &self.values()[self.degree() + 1..self.point_count()]
    }

    /// The fewest knots that hold all that these hold, and all that some others do. Those are
    /// clamped, over the same domain, and of no lower degree.
    pub fn union(&self, other: &Self) -> Self {
        let mut inner = self.raised(other.degree()).inner().to_vec();
        for run in other.inner().chunk_by(|a, b| a == b) {
            let known = inner.iter().filter(|&&knot| knot == run[0]).count();
            inner.extend(repeat_n(run[0], run.len().saturating_sub(known)));
        }
        inner.sort_by(f64::total_cmp);
        Self::over(other.degree(), self.domain(), &inner)
    }
}

impl BSpline {
    /// The same surface under knots that hold all that its own do.
    pub fn under(&self, knots: &[Knots; 2]) -> Self {
        Axis::BOTH.into_iter().fold(self.clone(), |spline, axis| {
            let (own, finer) = (spline.knots(axis), &knots[axis]);
            let refined = |line: &Vec<DVec4>| {
                let piece = |&span: &Span| {
                    let points =
                        own.bezier_points(span, &line[span.first..=span.first + own.degree()]);
                    bernstein::elevate(&Vec::from_iter(points), finer.degree())
                };
                let pieces = Vec::from_iter(own.spans().iter().map(piece));
                control_points(own.spans(), |k| &pieces[k], finer)
            };
            let lines = Vec::from_iter(spline.lines(axis).iter().map(refined));
            let both = axis.order(finer.clone(), spline.knots(axis.other()).clone());
            Self::from_lines(both, axis, &lines, DVec3::ZERO)
        })
    }
}
