//! Splits B-splines exactly into Bézier pieces.

use super::{Axis, BezierSurface};
use crate::basis::{MAX_DEGREE, bernstein};
use glam::{DVec3, DVec4};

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

/// One direction of a B-spline, and the part of it to keep.
pub struct Knots {
    degree: usize,
    knots: Vec<f64>,
    /// The first control point of each span, and its interval.
    spans: Vec<(usize, [f64; 2])>,
}

impl Knots {
    /// An empty `range` means the whole domain.
    pub fn new(degree: usize, knots: Vec<f64>, range: [f64; 2]) -> Result<Self, KnotError> {
        if !(1..=MAX_DEGREE).contains(&degree) {
            return Err(KnotError::Degree(degree));
        }
        if knots.len() < 2 * degree + 2 {
            return Err(KnotError::TooFew {
                degree,
                found: knots.len(),
            });
        }
        if let Some(pair) = knots.windows(2).find(|pair| pair[0] > pair[1]) {
            return Err(KnotError::Decreasing(pair[0], pair[1]));
        }
        let count = knots.len() - degree - 1;
        let [low, high] = if range[0] == range[1] {
            [knots[degree], knots[count]]
        } else {
            [range[0].min(range[1]), range[0].max(range[1])]
        };
        // A range written with fewer digits than its knots must not leave a sliver.
        let spans: Vec<_> = (degree..count)
            .filter_map(|k| {
                let (from, to) = (knots[k], knots[k + 1]);
                let sliver = 1e-5 * (to - from);
                let kept = [
                    if low > from + sliver { low } else { from },
                    if high < to - sliver { high } else { to },
                ];
                (kept[1] - kept[0] > sliver
                    && to - from > 1e-12 * (high - low).min(knots[count] - knots[degree]))
                .then_some((k - degree, kept))
            })
            .collect();
        if spans.is_empty() {
            Err(KnotError::Empty(low, high))
        } else {
            Ok(Self {
                degree,
                knots,
                spans,
            })
        }
    }

    /// The direction that a curve does not have.
    pub fn constant() -> Self {
        Self {
            degree: 0,
            knots: vec![0.0, 1.0],
            spans: vec![(0, [0.0, 1.0])],
        }
    }

    pub fn point_count(&self) -> usize {
        self.knots.len() - self.degree - 1
    }

    pub fn span_count(&self) -> usize {
        self.spans.len()
    }

    pub fn degree(&self) -> usize {
        self.degree
    }

    /// The interval that is kept.
    pub fn domain(&self) -> [f64; 2] {
        [self.spans[0].1[0], self.spans[self.spans.len() - 1].1[1]]
    }

    /// A span's Bézier points are the blossom at its two ends.
    fn convert(&self, (first, [from, to]): (usize, [f64; 2]), line: &[DVec4]) -> Vec<DVec4> {
        let point = |k: usize| {
            bernstein::blossom(line, |level, i| {
                let (low, high) = (
                    self.knots[first + i + level],
                    self.knots[first + i + self.degree + 1],
                );
                (if level <= k { to } else { from } - low) / (high - low)
            })
        };
        (0..=self.degree).map(point).collect()
    }
}

/// The Bézier nets of a surface, u fastest. `points` holds positions and weights, u fastest too.
pub fn split<'a>(
    u: &'a Knots,
    v: &'a Knots,
    points: &'a [(DVec3, f64)],
) -> impl Iterator<Item = BezierSurface> + 'a {
    v.spans
        .iter()
        .flat_map(|&in_v| u.spans.iter().map(move |&in_u| (in_u, in_v)))
        .map(|(in_u, in_v)| {
            let window =
                (0..=u.degree).flat_map(|i| (0..=v.degree).map(move |j| (in_u.0 + i, in_v.0 + j)));
            let points = window
                .map(|(i, j)| points[j * u.point_count() + i])
                .map(|(p, w)| p.extend(1.0) * w)
                .collect();
            BezierSurface {
                degrees: [u.degree, v.degree],
                origin: DVec3::ZERO,
                points,
            }
            .map_lines(Axis::U, |_, line| u.convert(in_u, line))
            .map_lines(Axis::V, |_, line| v.convert(in_v, line))
        })
}
