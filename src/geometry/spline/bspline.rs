//! A rational B-spline surface or curve, as its file defines it, and its exact Bézier spans.

use super::knots::{Knots, Span};
use crate::geometry::bezier::bezier_curve::BezierCurve;
use crate::geometry::bezier::bezier_surface::{BezierSurface, weights_vary};
use crate::geometry::bezier::patch::{PatchError, is_coordinate};
use crate::geometry::bounds::Bounds;
use crate::geometry::measures::{Interval, degrees_between};
use crate::geometry::side::Axis;
use glam::{DAffine3, DVec3, DVec4};
use std::cell::LazyCell;

/// Curvature is a second difference over the square of a span's width. In one that is thinner than
/// this share of its B-spline, the rounding of the coordinates is as large as the curvature itself.
const HAIRLINE: f64 = 1e-6;

/// Two pieces that meet at more than this many degrees have a corner there.
pub const KINK: f64 = 1.0;

/// Why knots, points and weights make no B-spline.
#[derive(Debug, thiserror::Error)]
pub enum SplineError {
    #[error("the knots and degrees call for {expected} control points, and there are {found}")]
    Count { expected: usize, found: usize },
    #[error(transparent)]
    Number(#[from] PatchError),
}

/// A tensor-product B-spline. A curve has degree 0 in v.
#[derive(Clone, Debug, PartialEq)]
pub struct BSpline {
    knots: [Knots; 2],
    /// With u running fastest, as IGES and OBJ list them.
    points: Vec<DVec3>,
    weights: Vec<f64>,
}

impl BSpline {
    /// `points` and `weights` have u running fastest.
    pub fn new(
        knots: [Knots; 2],
        points: Vec<DVec3>,
        weights: Vec<f64>,
    ) -> Result<Self, SplineError> {
        let expected = knots[0].point_count() * knots[1].point_count();
        if let Some(found) = [points.len(), weights.len()]
            .into_iter()
            .find(|&n| n != expected)
        {
            return Err(SplineError::Count { expected, found });
        }
        if let Some(&weight) = weights.iter().find(|&&weight| weight <= 0.0) {
            return Err(PatchError::Weight(weight).into());
        }
        if let Some(x) = points
            .iter()
            .flat_map(DVec3::to_array)
            .find(|&x| !is_coordinate(x))
        {
            return Err(PatchError::Coordinate(x).into());
        }
        Ok(Self {
            knots,
            points,
            weights,
        })
    }

    /// With every control point at the origin.
    pub fn zero(knots: [Knots; 2]) -> Self {
        let count = knots[0].point_count() * knots[1].point_count();
        Self {
            knots,
            points: vec![DVec3::ZERO; count],
            weights: vec![1.0; count],
        }
    }

    /// A Bézier surface as a B-spline of one span.
    pub fn from_bezier(surface: &BezierSurface) -> Self {
        let lines = (0..=surface.degrees[Axis::V]).map(|j| surface.line(Axis::U, j));
        let lines: Vec<_> = lines.collect();
        Self::from_lines(
            surface.degrees.map(Knots::bezier),
            Axis::U,
            &lines,
            surface.origin,
        )
    }

    /// From the lines that run along `axis`, which are homogeneous and relative to `origin`.
    pub(in crate::geometry) fn from_lines(
        knots: [Knots; 2],
        axis: Axis,
        lines: &[Vec<DVec4>],
        origin: DVec3,
    ) -> Self {
        let [rows, columns] = knots.each_ref().map(Knots::point_count);
        let mut points = Vec::with_capacity(rows * columns);
        let mut weights = Vec::with_capacity(rows * columns);
        for j in 0..columns {
            for i in 0..rows {
                let [along, line] = axis.order(i, j);
                let point = lines[line][along];
                points.push(origin + point.truncate() / point.w);
                weights.push(point.w);
            }
        }
        Self {
            knots,
            points,
            weights,
        }
    }

    /// The knots of one direction.
    pub fn knots(&self, axis: Axis) -> &Knots {
        &self.knots[axis]
    }

    /// The degree in u and in v.
    pub fn degrees(&self) -> [usize; 2] {
        self.knots.each_ref().map(Knots::degree)
    }

    /// How many control points there are along u and along v.
    pub fn point_counts(&self) -> [usize; 2] {
        self.knots.each_ref().map(Knots::point_count)
    }

    /// How many spans there are along u and along v.
    pub fn span_counts(&self) -> [usize; 2] {
        self.knots.each_ref().map(|knots| knots.spans().len())
    }

    /// The control points, with u running fastest.
    pub fn points(&self) -> &[DVec3] {
        &self.points
    }

    /// The control points, to be moved.
    pub fn points_mut(&mut self) -> &mut [DVec3] {
        &mut self.points
    }

    /// The weight of each control point.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// Whether it has only the direction u.
    pub fn is_curve(&self) -> bool {
        self.knots[Axis::V].degree() == 0
    }

    /// Whether the weights differ.
    pub fn is_rational(&self) -> bool {
        weights_vary(self.weights.iter().copied())
    }

    /// Whether a knot is repeated so often that the spans beside it need not touch.
    pub fn can_part(&self) -> bool {
        self.knots.iter().any(|knots| {
            (0..knots.spans().len() - 1).any(|k| knots.multiplicity(k) > knots.degree())
        })
    }

    /// Where point `i` along u and `j` along v stands in [`Self::points`].
    pub fn index(&self, [i, j]: [usize; 2]) -> usize {
        j * self.knots[Axis::U].point_count() + i
    }

    fn homogeneous(&self, at: [usize; 2], origin: DVec3) -> DVec4 {
        let k = self.index(at);
        (self.points[k] - origin).extend(1.0) * self.weights[k]
    }

    /// Every span in Bézier form, with u running fastest.
    pub fn spans(&self) -> Vec<BezierSurface> {
        let [u, v] = &self.knots;
        let [m, n] = self.degrees();
        let lines = self.lines(Axis::U);
        let [along_u, along_v] = self.span_counts();
        let blank = BezierSurface {
            degrees: [m, n],
            origin: DVec3::ZERO,
            points: Vec::new(),
        };
        let mut spans = vec![blank; along_u * along_v];
        // The lines along v of one column of spans, which are already in Bézier form along u.
        let mut column = vec![vec![DVec4::ZERO; lines.len()]; m + 1];
        for (i, &in_u) in u.spans().iter().enumerate() {
            for (j, line) in lines.iter().enumerate() {
                let points = u.bezier_points(in_u, &line[in_u.first..=in_u.first + m]);
                for (across, point) in column.iter_mut().zip(points) {
                    across[j] = point;
                }
            }
            for (j, &in_v) in v.spans().iter().enumerate() {
                let points = &mut spans[j * along_u + i].points;
                points.reserve_exact((m + 1) * (n + 1));
                for line in &column {
                    points.extend(v.bezier_points(in_v, &line[in_v.first..=in_v.first + n]));
                }
            }
        }
        spans
    }

    /// The spans of a curve.
    pub fn pieces(&self) -> Vec<BezierCurve> {
        self.spans()
            .into_iter()
            .map(|span| BezierCurve::of(span.points))
            .collect()
    }

    /// The curve of Bézier pieces of one degree, each of which starts with the last point of the
    /// one before.
    pub(in crate::geometry) fn of_pieces(breaks: &[f64], pieces: &[Vec<DVec4>]) -> Self {
        let knots = [
            Knots::of_breaks(pieces[0].len() - 1, breaks),
            Knots::bezier(0),
        ];
        let rest = pieces.iter().flat_map(|piece| &piece[1..]);
        let line = pieces[0][..1].iter().chain(rest).copied().collect();
        Self::from_lines(knots, Axis::U, &[line], DVec3::ZERO)
    }

    /// The surface of Bézier spans that share their borders, with u running fastest. Each must have
    /// the degrees of the first.
    pub fn of_spans(breaks: &[Vec<f64>; 2], spans: &[BezierSurface]) -> Result<Self, SplineError> {
        let degrees = spans[0].degrees;
        let knots = Axis::each(|axis| Knots::of_breaks(degrees[axis], &breaks[axis]));
        let [columns, rows] = knots.each_ref().map(Knots::point_count);
        // The span that a point is taken from, and its place in that.
        let within = |axis: Axis, k: usize| {
            let span = (k / degrees[axis]).min(breaks[axis].len() - 2);
            (span, k - span * degrees[axis])
        };
        let point = |k: usize| {
            let [(column, i), (row, j)] =
                [within(Axis::U, k % columns), within(Axis::V, k / columns)];
            let span = &spans[row * (breaks[Axis::U].len() - 1) + column];
            let point = span.at(i, j);
            (span.origin + point.truncate() / point.w, point.w)
        };
        let (points, weights) = (0..columns * rows).map(point).unzip();
        Self::new(knots, points, weights)
    }

    /// The same B-spline with every point moved.
    pub fn transformed(&self, transform: &DAffine3) -> Self {
        let mut moved = self.clone();
        for point in &mut moved.points {
            *point = transform.transform_point3(*point);
        }
        moved
    }

    /// The lines of points that run along `axis`, homogeneous.
    pub(super) fn lines(&self, axis: Axis) -> Vec<Vec<DVec4>> {
        let counts = self.point_counts();
        let line = |k: usize| {
            let indices = (0..counts[axis]).map(|along| axis.order(along, k));
            indices
                .map(|at| self.homogeneous(at, DVec3::ZERO))
                .collect()
        };
        (0..counts[axis.other()]).map(line).collect()
    }

    /// The same surface, with no span so thin that rounding would decide its curvature.
    pub fn without_hairlines(mut self) -> Self {
        let thinnest = HAIRLINE * Bounds::of(self.points.iter().copied()).diagonal();
        for axis in Axis::BOTH {
            let knots = &self.knots[axis];
            let lines = LazyCell::new(|| self.lines(axis));
            let is_hairline = |span: Span| {
                let width = |line: &Vec<DVec4>| {
                    let points =
                        knots.bezier_points(span, &line[span.first..=span.first + knots.degree()]);
                    Bounds::of(points.map(|point| point.truncate() / point.w)).diagonal()
                };
                lines.iter().all(|line| width(line) <= thinnest)
            };
            let absorbed = knots.absorbing(is_hairline);
            self.knots[axis] = absorbed;
        }
        self
    }

    /// The part over an interval of one direction, with clamped knots there.
    pub fn restricted(&self, axis: Axis, interval: Interval) -> Self {
        let mut lines = self.lines(axis);
        let mut knots = self.knots.clone();
        knots[axis] = self.knots[axis].restrict(interval, &mut lines);
        Self::from_lines(knots, axis, &lines, DVec3::ZERO)
    }

    /// The same, less any part that is defined and not used. Not every reader honours a range.
    pub fn cropped(&self) -> Self {
        let mut cropped = self.clone();
        for axis in Axis::BOTH
            .into_iter()
            .filter(|&axis| !self.knots[axis].is_whole())
        {
            cropped = cropped.restricted(axis, self.knots[axis].domain());
        }
        cropped
    }

    /// The same surface with u and v changed round, which turns its normal over.
    pub fn transposed(&self) -> Self {
        let [rows, columns] = self.point_counts();
        let order = || (0..rows).flat_map(|i| (0..columns).map(move |j| self.index([i, j])));
        Self {
            knots: [Axis::V, Axis::U].map(|axis| self.knots[axis].clone()),
            points: order().map(|k| self.points[k]).collect(),
            weights: order().map(|k| self.weights[k]).collect(),
        }
    }

    /// The parts between the knot lines along which it has a crease.
    pub fn split_at_creases(self) -> Vec<Self> {
        let split = |spline: Self, axis: Axis| {
            let (knots, lines) = (&spline.knots[axis], spline.lines(axis));
            let is_crease = |&k: &usize| {
                let corner = knots.spans()[k + 1].first;
                let has_kink = |line: &Vec<DVec4>| {
                    let [a, b, c] =
                        [corner - 1, corner, corner + 1].map(|i| line[i].truncate() / line[i].w);
                    degrees_between(b - a, c - b) > KINK
                };
                knots.multiplicity(k) >= knots.degree() && lines.iter().any(has_kink)
            };
            let creases = (0..knots.spans().len() - 1).filter(is_crease);
            let mut cuts = Vec::from_iter(creases.map(|k| knots.spans()[k].interval[1]));
            if cuts.is_empty() {
                return vec![spline];
            }
            cuts.insert(0, knots.domain()[0]);
            cuts.push(knots.domain()[1]);
            cuts.array_windows()
                .map(|&part| spline.restricted(axis, part))
                .collect()
        };
        let strips = split(self, Axis::U).into_iter();
        strips.flat_map(|strip| split(strip, Axis::V)).collect()
    }

    /// The same surface with u running the other way, which turns its normal over.
    pub fn turned_over(&self) -> Self {
        let mut turned = self.clone();
        let count = self.knots[Axis::U].point_count();
        turned.knots[Axis::U] = self.knots[Axis::U].reversed();
        turned.points.chunks_mut(count).for_each(<[_]>::reverse);
        turned.weights.chunks_mut(count).for_each(<[_]>::reverse);
        turned
    }
}
