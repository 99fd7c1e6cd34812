//! One direction of a B-spline: its degree, its knots, and the spans between them.

use crate::basis::{MAX_DEGREE, bernstein};
use crate::geometry::measures::{Interval, rising};
use glam::DVec4;
use std::iter::repeat_n;

/// A range is often written with fewer digits than its knots. If it comes within this share of a
/// span's width of a knot, it means that knot.
const ROUNDED_RANGE: f64 = 1e-5;
/// Knots nearer than this share of the domain are one knot that was rounded in two ways.
const SAME_KNOT: f64 = 1e-12;
/// A polynomial is continued past its knot by no more than this share of its span.
const FAR_NARROWER: f64 = 1e-3;
/// It is looked for past this many narrow spans at most.
const MOST_IN_A_ROW: usize = 8;

/// Why a degree, knots and a range make no direction of a B-spline.
#[derive(Debug, thiserror::Error)]
pub enum KnotError {
    #[error("degree {0} is outside the limits of 1 to {MAX_DEGREE}")]
    Degree(usize),
    #[error("degree {degree} needs at least {} knots, and there are {found}", 2 * degree + 2)]
    TooFew { degree: usize, found: usize },
    #[error("the knots decrease, from {0} to {1}")]
    Decreasing(f64, f64),
    #[error("the range {0} to {1} holds no span of the knots")]
    Empty(f64, f64),
}

/// An interval between knots, on which the B-spline is one polynomial.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    /// The first of the control points that act on it.
    pub first: usize,
    pub interval: Interval,
}

impl Span {
    /// How much of the parameter it takes.
    pub fn width(&self) -> f64 {
        self.interval[1] - self.interval[0]
    }
}

/// One direction of a B-spline, and the part of it that is used.
#[derive(Clone, Debug, PartialEq)]
pub struct Knots {
    degree: usize,
    values: Vec<f64>,
    spans: Vec<Span>,
}

impl Knots {
    /// With no `range`, or an empty one, the whole domain is used.
    pub fn new(
        degree: usize,
        values: Vec<f64>,
        range: Option<Interval>,
    ) -> Result<Self, KnotError> {
        if !(1..=MAX_DEGREE).contains(&degree) {
            return Err(KnotError::Degree(degree));
        }
        if values.len() < 2 * degree + 2 {
            return Err(KnotError::TooFew {
                degree,
                found: values.len(),
            });
        }
        if let Some(pair) = values.windows(2).find(|pair| pair[0] > pair[1]) {
            return Err(KnotError::Decreasing(pair[0], pair[1]));
        }
        let count = values.len() - degree - 1;
        let domain = [values[degree], values[count]];
        let [low, high] = range.filter(|[from, to]| from != to).map_or(domain, rising);
        let narrowest = SAME_KNOT * (high - low).min(domain[1] - domain[0]);
        let mut spans = Vec::new();
        for k in degree..count {
            let [from, to] = [values[k], values[k + 1]];
            let sliver = ROUNDED_RANGE * (to - from);
            let start = if low > from + sliver { low } else { from };
            let end = if high < to - sliver { high } else { to };
            if end - start > sliver && to - from > narrowest {
                spans.push(Span {
                    first: k - degree,
                    interval: [start, end],
                });
            }
        }
        if spans.is_empty() {
            return Err(KnotError::Empty(low, high));
        }
        Ok(Self {
            degree,
            values,
            spans,
        })
    }

    /// The same knots, with each span that `is_hairline` made part of a far wider one beside it,
    /// which is continued over it. Of two, that is the one across the smoother knot.
    pub(in crate::geometry) fn absorbing(&self, is_hairline: impl Fn(Span) -> bool) -> Self {
        let mut spans: Vec<Span> = Vec::with_capacity(self.spans.len());
        let mut start = None;
        for (k, &span) in self.spans.iter().enumerate() {
            let is_far_wider = |other: &&Span| span.width() < FAR_NARROWER * other.width();
            let before = spans
                .last()
                .filter(is_far_wider)
                .filter(|_| start.is_none());
            let after = self.spans[k + 1..]
                .iter()
                .take(MOST_IN_A_ROW)
                .find(is_far_wider);
            let knots_to = |other: &Span| other.first.abs_diff(span.first);
            let is_after_smoother =
                |before: &Span| after.is_some_and(|after| knots_to(after) < knots_to(before));
            let goes_back = before.is_some_and(|before| !is_after_smoother(before));
            if (before.is_none() && after.is_none()) || !is_hairline(span) {
                let interval = [start.take().unwrap_or(span.interval[0]), span.interval[1]];
                spans.push(Span { interval, ..span });
            } else if let (true, Some(last)) = (goes_back, spans.last_mut()) {
                last.interval[1] = span.interval[1];
            } else {
                start.get_or_insert(span.interval[0]);
            }
        }
        Self {
            spans,
            ..self.clone()
        }
    }

    /// The knots that have the given spans, with each break between two repeated `repeats` times.
    pub(in crate::geometry) fn with_breaks(
        degree: usize,
        spans: &[Span],
        repeats: impl Fn(usize) -> usize,
    ) -> Self {
        let mut values = vec![spans[0].interval[0]; degree + 1];
        let mut renumbered = Vec::with_capacity(spans.len());
        for (k, span) in spans.iter().enumerate() {
            renumbered.push(Span {
                first: values.len() - degree - 1,
                ..*span
            });
            let count = if k + 1 == spans.len() {
                degree + 1
            } else {
                repeats(k)
            };
            values.extend(repeat_n(span.interval[1], count));
        }
        Self {
            degree,
            values,
            spans: renumbered,
        }
    }

    /// Spans between rising `breaks`, which only touch.
    pub(in crate::geometry) fn of_breaks(degree: usize, breaks: &[f64]) -> Self {
        let span = |&interval: &Interval| Span { first: 0, interval };
        let spans: Vec<_> = breaks.array_windows().map(span).collect();
        Self::with_breaks(degree, &spans, |_| degree)
    }

    /// Where each span starts, and the last ends.
    pub fn breaks(&self) -> Vec<f64> {
        let starts = self.spans.iter().map(|span| span.interval[0]);
        starts.chain([self.domain()[1]]).collect()
    }

    /// One span from 0 to 1. Degree 0 is the direction that a curve does not have.
    pub fn bezier(degree: usize) -> Self {
        Self::with_breaks(
            degree,
            &[Span {
                first: 0,
                interval: [0.0, 1.0],
            }],
            |_| 0,
        )
    }

    /// The degree of each span.
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// The knot vector, with every repeat.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The spans that are used, in rising order.
    pub fn spans(&self) -> &[Span] {
        &self.spans
    }

    /// How many control points the knots call for.
    pub fn point_count(&self) -> usize {
        self.values.len() - self.degree - 1
    }

    /// The interval that is used.
    pub fn domain(&self) -> Interval {
        [
            self.spans[0].interval[0],
            self.spans[self.spans.len() - 1].interval[1],
        ]
    }

    /// Whether all that the knots define is used.
    pub fn is_whole(&self) -> bool {
        self.domain() == [self.values[self.degree], self.values[self.point_count()]]
    }

    /// How many times the knot between span `k` and the next is repeated.
    pub fn multiplicity(&self, k: usize) -> usize {
        self.spans[k + 1].first - self.spans[k].first
    }

    /// The same spans under knots that start and end with them, and hold them together.
    pub fn clamped(&self) -> Self {
        Self::with_breaks(self.degree, &self.spans, |k| {
            self.multiplicity(k).min(self.degree)
        })
    }

    /// Clamped knots for the same spans and smoothness, at a degree that is no lower.
    pub fn raised(&self, degree: usize) -> Self {
        Self::with_breaks(degree, &self.spans, |k| {
            self.multiplicity(k).min(self.degree) + degree - self.degree
        })
    }

    /// The knots of the points in reverse order, over the same domain.
    pub(in crate::geometry) fn reversed(&self) -> Self {
        let [low, high] = self.domain();
        let mirror = |t: f64| high - (t - low);
        let mirror_span = |span: &Span| Span {
            first: self.point_count() - self.degree - 1 - span.first,
            interval: [mirror(span.interval[1]), mirror(span.interval[0])],
        };
        Self {
            degree: self.degree,
            values: self.values.iter().rev().copied().map(mirror).collect(),
            spans: self.spans.iter().rev().map(mirror_span).collect(),
        }
    }

    /// The polar form on one span, of the points in `window` that act on it: de Boor's algorithm,
    /// with a parameter for each level.
    fn blossom(&self, span: Span, window: &[DVec4], parameter: impl Fn(usize) -> f64) -> DVec4 {
        bernstein::blossom(window, |level, i| {
            let low = self.values[span.first + i + level];
            let high = self.values[span.first + i + self.degree + 1];
            (parameter(level) - low) / (high - low)
        })
    }

    /// The Bézier points of a span, which are the blossom at its two ends.
    pub(in crate::geometry) fn bezier_points(
        &self,
        span: Span,
        window: &[DVec4],
    ) -> impl Iterator<Item = DVec4> {
        let [from, to] = span.interval;
        // Between knots that are repeated in full, the points are already those.
        let is_bezier = self.degree == 0
            || (self.values[span.first + 1] == from
                && self.values[span.first + 2 * self.degree] == to
                && self.values[span.first + self.degree] == from
                && self.values[span.first + self.degree + 1] == to);
        (0..=self.degree).map(move |k| {
            if is_bezier {
                window[k]
            } else {
                self.blossom(span, window, |level| if level <= k { to } else { from })
            }
        })
    }

    /// The clamped knots of a part of the domain, and each of the `lines` of points under them.
    pub(in crate::geometry) fn restrict(
        &self,
        [from, to]: Interval,
        lines: &mut [Vec<DVec4>],
    ) -> Self {
        let p = self.degree;
        let last = self
            .spans
            .partition_point(|span| span.interval[0] < to)
            .max(1)
            - 1;
        let first = self
            .spans
            .partition_point(|span| span.interval[1] <= from)
            .min(last);
        let mut spans = self.spans[first..=last].to_vec();
        spans[0].interval[0] = from;
        spans[last - first].interval[1] = to;
        let [start, end] = [spans[0].first, spans[last - first].first];

        let mut values = self.values[start..end + 2 * p + 2].to_vec();
        let written = values.clone();
        values[..=p].fill(from);
        for line in lines {
            *line = line[start..=end + p].to_vec();
            // Each end is cut by de Boor's triangle, which leaves one of its edges in the line.
            for level in 1..=p {
                for i in 0..=p - level {
                    let [low, high] = [written[i + level], written[i + p + 1]];
                    let t = (from - low) / (high - low);
                    line[i] = line[i] * (1.0 - t) + line[i + 1] * t;
                }
            }
            let base = end - start;
            for level in 1..=p {
                for i in (base + level..=base + p).rev() {
                    let [low, high] = [values[i], values[i + p + 1 - level]];
                    let t = (to - low) / (high - low);
                    line[i] = line[i - 1] * (1.0 - t) + line[i] * t;
                }
            }
        }
        values[end - start + p + 1..].fill(to);
        for span in &mut spans {
            span.first -= start;
        }
        Self {
            degree: p,
            values,
            spans,
        }
    }
}
