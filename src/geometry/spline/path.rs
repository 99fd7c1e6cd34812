//! A curve of any length: rational Bézier pieces, end to end.

use super::bspline::BSpline;
use crate::basis::bernstein;
use crate::geometry::bezier::bezier_curve::BezierCurve;
use crate::geometry::bezier::patch::is_coordinate;
use crate::geometry::bounds::Bounds;
use crate::geometry::curve::{Curve, CurveSample, Nearest};
use crate::geometry::measures::{Interval, WHOLE, distance_to_segment, rising};
use glam::{DAffine3, DVec3, DVec4};
use smallvec::SmallVec;

/// A piece with less than this share of the parameter is left out. Its direction is rounding.
const SHORTEST_PIECE: f64 = 1e-10;

/// Pieces meet at a corner if the cosine between them is under this: at more than 15°. Their
/// directions are taken this near to their ends, where they may stand still.
const KINK: f64 = 0.966;
const NEAR_END: f64 = 1e-6;

/// A chain of curves. Its parameter runs from 0 to 1, roughly as its length does or as the knots
/// of the surface that it bounds do.
#[derive(Clone, Debug)]
pub struct Path {
    /// Each has its origin at zero.
    pieces: Vec<BezierCurve>,
    /// Where each piece starts, and the last ends.
    breaks: Vec<f64>,
    /// The length of the control polygons, which is no less than the curve's.
    pub polygon_length: f64,
}

fn position(point: DVec4) -> DVec3 {
    point.truncate() / point.w
}

/// The differences between some rising breaks.
pub fn widths(breaks: &[f64]) -> Vec<f64> {
    breaks.array_windows().map(|[from, to]| to - from).collect()
}

fn polygon_length(piece: &BezierCurve) -> f64 {
    let sides = piece.points.array_windows();
    sides
        .map(|&[from, to]| position(from).distance(position(to)))
        .sum()
}

/// The most that the inner points of a curve together weigh in any point of it (Floater's bound).
/// It is exact for a conic.
fn inner_share(points: &[DVec4]) -> f64 {
    let degree = points.len() - 1;
    let [first, last] = [points[0].w, points[degree].w];
    let mut heaviest = 0.0f64;
    if points.iter().all(|point| point.w == first) {
        heaviest = 1.0;
    } else {
        // Under the parameter that gives both ends a weight of one.
        let ratio = match degree {
            2 => (first / last).sqrt(),
            _ => (first / last).powf(1.0 / degree as f64),
        };
        let mut scale = 1.0 / first;
        for point in &points[1..degree] {
            scale *= ratio;
            heaviest = heaviest.max(point.w * scale);
        }
    }
    let inner = heaviest * (2f64.powi(degree as i32 - 1) - 1.0);
    inner / (1.0 + inner)
}

/// A bound on the distance from a Bézier curve to a straight segment.
pub fn straying(points: &[DVec4], from: DVec3, to: DVec3) -> f64 {
    let distance = |&point: &DVec4| distance_to_segment(position(point), from, to);
    let last = points.len() - 1;
    let at_ends = distance(&points[0]).max(distance(&points[last]));
    let inside = points[1..last].iter().map(distance).fold(at_ends, f64::max);
    if inside > at_ends {
        at_ends + inner_share(points) * (inside - at_ends)
    } else {
        at_ends
    }
}

/// The points of a rising stretch of a Bézier curve, by cutting off each end.
pub fn cut(points: &[DVec4], [from, to]: Interval) -> SmallVec<[DVec4; 8]> {
    let mut work = SmallVec::<[DVec4; 8]>::from_slice(points);
    let count = work.len();
    if to < 1.0 {
        for level in 1..count {
            for k in (level..count).rev() {
                work[k] = work[k - 1] * (1.0 - to) + work[k] * to;
            }
        }
    }
    if from > 0.0 {
        let share = from / to;
        for level in 1..count {
            for k in 0..count - level {
                work[k] = work[k] * (1.0 - share) + work[k + 1] * share;
            }
        }
    }
    work
}

impl Path {
    /// `None` unless the pieces have a length, and numbers within the limits.
    pub fn new(pieces: Vec<BezierCurve>) -> Option<Self> {
        let lengths = pieces.iter().map(polygon_length).collect();
        Self::paced(pieces, lengths)
    }

    /// The same, with the parameter shared out among the pieces in proportion to `widths`.
    pub fn paced(mut pieces: Vec<BezierCurve>, mut widths: Vec<f64>) -> Option<Self> {
        let is_sound = |point: &DVec4| {
            point.w > 0.0 && position(*point).to_array().into_iter().all(is_coordinate)
        };
        if !pieces.iter().all(|piece| piece.points.iter().all(is_sound)) {
            return None;
        }
        let least = SHORTEST_PIECE * widths.iter().sum::<f64>();
        let mut each = widths.iter();
        pieces.retain(|_| each.next().is_some_and(|&width| width > least));
        widths.retain(|&width| width > least);

        let total: f64 = widths.iter().sum();
        let mut breaks = Vec::with_capacity(pieces.len() + 1);
        let mut reached = 0.0;
        for width in widths {
            breaks.push(reached / total);
            reached += width;
        }
        breaks.push(1.0);
        let polygon_length = pieces.iter().map(polygon_length).sum();
        (polygon_length > 0.0).then_some(Self {
            pieces,
            breaks,
            polygon_length,
        })
    }

    /// A straight segment, unless its ends are one.
    pub fn line(from: DVec3, to: DVec3) -> Option<Self> {
        Self::new(vec![BezierCurve::line(from, to)])
    }

    /// The pieces, in order.
    pub fn pieces(&self) -> &[BezierCurve] {
        &self.pieces
    }

    /// Where each piece starts, and the last ends.
    pub fn breaks(&self) -> &[f64] {
        &self.breaks
    }

    /// Where it starts, and where it ends.
    pub fn ends(&self) -> [DVec3; 2] {
        let last = &self.pieces[self.pieces.len() - 1].points;
        [self.pieces[0].points[0], last[last.len() - 1]].map(position)
    }

    /// Whether it is one straight piece.
    pub fn is_line(&self) -> bool {
        self.pieces.len() == 1 && self.pieces[0].degree() == 1
    }

    /// The control points of all the pieces.
    pub fn control_points(&self) -> impl Iterator<Item = DVec3> {
        self.pieces.iter().flat_map(BezierCurve::positions)
    }

    /// The box round the control points.
    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.control_points())
    }

    /// The angle in radians through which the control polygon turns. The curve turns no further.
    pub fn turning(&self) -> f64 {
        let mut total = 0.0;
        let mut heading: Option<DVec3> = None;
        for &[from, to] in self
            .pieces
            .iter()
            .flat_map(|piece| piece.points.array_windows())
        {
            if let Some(next) = (position(to) - position(from)).try_normalize() {
                // The chord of the unit circle, which is near enough to the angle.
                total += heading.map_or(0.0, |before| before.distance(next));
                heading = Some(next);
            }
        }
        total
    }

    fn piece_at(&self, t: f64) -> usize {
        self.breaks[1..self.pieces.len()].partition_point(|&end| end <= t)
    }

    fn within(&self, piece: usize, t: f64) -> f64 {
        (t - self.breaks[piece]) / (self.breaks[piece + 1] - self.breaks[piece])
    }

    /// Each piece that a rising stretch passes over, with the part of it that the stretch has.
    fn shares(&self, [from, to]: Interval) -> impl Iterator<Item = (usize, Interval)> {
        (self.piece_at(from)..=self.piece_at(to)).filter_map(move |k| {
            let [start, end] = [from, to].map(|t| self.within(k, t).clamp(0.0, 1.0));
            (start < end).then_some((k, [start, end]))
        })
    }

    /// A stretch as a path of its own, unless it has no length. It may run either way, and its
    /// parameter keeps in step with this one's.
    pub fn part(&self, stretch: Interval) -> Option<Self> {
        let piece = |(k, [start, end]): (usize, Interval)| {
            let points = cut(&self.pieces[k].points, [start, end]).to_vec();
            let width = (end - start) * (self.breaks[k + 1] - self.breaks[k]);
            (BezierCurve::of(points), width)
        };
        let (pieces, widths) = self.shares(rising(stretch)).map(piece).unzip();
        let part = Self::paced(pieces, widths)?;
        Some(if stretch[0] > stretch[1] {
            part.reversed()
        } else {
            part
        })
    }

    /// The stretches between its sharp corners.
    pub fn split_at_kinks(self) -> Vec<Self> {
        let heading = |piece: &BezierCurve, t: f64| piece.sample(t).slope.normalize_or_zero();
        let is_smooth = |a: &BezierCurve, b: &BezierCurve| {
            heading(a, 1.0 - NEAR_END).dot(heading(b, NEAR_END)) > KINK
        };
        self.pieces
            .chunk_by(is_smooth)
            .filter_map(|run| Self::new(run.to_vec()))
            .collect()
    }

    /// The same curve, from its end to its start.
    pub fn reversed(mut self) -> Self {
        BezierCurve::reverse_all(&mut self.pieces);
        self.breaks = self.breaks.iter().rev().map(|t| 1.0 - t).collect();
        self
    }

    /// The curve moved, unless that takes it outside the limits.
    pub fn transformed(&self, transform: &DAffine3) -> Option<Self> {
        let pieces = self.pieces.iter().map(|piece| piece.transformed(transform));
        Self::paced(pieces.collect(), widths(&self.breaks))
    }

    /// A bound on the distance between a rising stretch and the chord from `from` to `to`.
    pub fn sag(&self, stretch: Interval, from: DVec3, to: DVec3) -> f64 {
        let each = self
            .shares(stretch)
            .map(|(k, part)| straying(&cut(&self.pieces[k].points, part), from, to));
        each.fold(0.0, f64::max)
    }

    /// The nearest point of the whole path to a target.
    pub fn closest(&self, target: DVec3) -> Nearest {
        let to_box = |piece: &BezierCurve| piece.bounds().distance_to(target);
        let mut order: SmallVec<[(f64, usize); 8]> =
            self.pieces.iter().map(to_box).zip(0..).collect();
        order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut best = Nearest {
            t: 0.0,
            distance: f64::INFINITY,
        };
        for (least, k) in order {
            if least >= best.distance {
                break;
            }
            let Nearest { t, distance } = self.pieces[k].nearest(target, WHOLE);
            if distance < best.distance {
                let t = self.breaks[k] * (1.0 - t) + self.breaks[k + 1] * t;
                best = Nearest { t, distance };
            }
        }
        best
    }

    /// The curvature at `t`, as a vector towards its centre, by the turning of the tangent within one piece.
    pub fn bend(&self, t: f64) -> DVec3 {
        let k = self.piece_at(t);
        let middle = self.within(k, t).clamp(NEAR_END, 1.0 - NEAR_END);
        let [before, here, after] =
            [-NEAR_END, 0.0, NEAR_END].map(|step| self.pieces[k].sample(middle + step).slope);
        (after.normalize_or_zero() - before.normalize_or_zero())
            / (2.0 * NEAR_END * here.length()).max(f64::MIN_POSITIVE)
    }

    /// The length along the curve.
    pub fn true_length(&self) -> f64 {
        self.pieces.iter().map(|piece| piece.length(WHOLE)).sum()
    }

    /// Points whose chords stay within `tolerance` of the curve.
    pub fn flatten(&self, tolerance: f64) -> Vec<DVec3> {
        let mut points = vec![self.ends()[0]];
        for piece in &self.pieces {
            points.extend(&piece.flatten(tolerance)[1..]);
        }
        points
    }

    /// The same curve as one B-spline, with a knot of full multiplicity between pieces.
    pub fn to_spline(&self) -> BSpline {
        BSpline::of_pieces(&self.breaks, &joined(&self.pieces))
    }
}

/// The pieces at one degree, with the weights of each continuing those of the one before.
pub fn joined(pieces: &[BezierCurve]) -> Vec<Vec<DVec4>> {
    let degree = pieces.iter().map(BezierCurve::degree).max().unwrap_or(1);
    let mut weight = 1.0;
    let raise = |piece: &BezierCurve| {
        let mut points = bernstein::elevate(&piece.points, degree);
        let scale = weight / points[0].w;
        points.iter_mut().for_each(|point| *point *= scale);
        weight = points[degree].w;
        points
    };
    pieces.iter().map(raise).collect()
}

impl Curve for Path {
    fn origin(&self) -> DVec3 {
        DVec3::ZERO
    }

    #[inline]
    fn sample(&self, t: f64) -> CurveSample {
        let k = self.piece_at(t);
        let sample = self.pieces[k].sample(self.within(k, t));
        CurveSample {
            slope: sample.slope / (self.breaks[k + 1] - self.breaks[k]),
            ..sample
        }
    }

    fn resolution(&self) -> usize {
        self.pieces.iter().map(Curve::resolution).sum()
    }
}
