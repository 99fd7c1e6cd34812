//! Curves as CAD files define them: lines and conics with no ends, or chains.

use super::chain::{CLOSED, Chain, Link};
use crate::geometry::arc;
use crate::geometry::bezier::bezier_curve::BezierCurve;
use crate::geometry::measures::Interval;
use crate::geometry::spline::path::Path;
use glam::{DVec3, DVec4, Vec3Swizzles};
use std::f64::consts::TAU;

/// A vertex within this share of a curve's length of one of its ends is at that end.
const AT_END: f64 = 1e-7;
/// An arc goes all the way round if its ends are nearer than any CAD system tells apart. If it is
/// known to be closed, it does so if they are within this many radians.
const LEAST_CHORD: f64 = 1e-7;
const CLOSED_SWEEP: f64 = 1e-3;

/// The kinds of curve that have a formula, in terms of a centre c and two vectors a and b.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Formula {
    /// `c + t·a`.
    Line,
    /// `c + cos t·a + sin t·b`.
    Ellipse,
    /// `c + t²·a + t·b`.
    Parabola,
    /// `c + cosh t·a + sinh t·b`.
    Hyperbola,
    /// The same curve as `c + sec t·a + tan t·b`.
    Secant,
}

/// A line or a conic, with no ends.
#[derive(Clone, Copy, Debug)]
pub struct Conic {
    pub formula: Formula,
    pub centre: DVec3,
    /// a and b, which are square to each other.
    pub axes: [DVec3; 2],
}

/// Any curve of a file.
#[derive(Clone, Debug)]
pub enum Locus {
    Endless(Conic),
    Bounded(Chain),
}

impl Conic {
    /// The line through a point, at a velocity.
    pub fn line(centre: DVec3, velocity: DVec3) -> Self {
        Self {
            formula: Formula::Line,
            centre,
            axes: [velocity, DVec3::ZERO],
        }
    }

    fn combined(&self, x: f64, y: f64) -> DVec3 {
        self.centre + x * self.axes[0] + y * self.axes[1]
    }

    fn at(&self, t: f64) -> DVec3 {
        match self.formula {
            Formula::Line => self.combined(t, 0.0),
            Formula::Ellipse => self.combined(t.cos(), t.sin()),
            Formula::Parabola => self.combined(t * t, t),
            Formula::Hyperbola => self.combined(t.cosh(), t.sinh()),
            Formula::Secant => self.combined(t.cos().recip(), t.tan()),
        }
    }

    /// The parameter of a point on the curve.
    pub fn parameter_of(&self, point: DVec3) -> f64 {
        let along = |axis: DVec3| (point - self.centre).dot(axis) / axis.length_squared();
        let [a, b] = self.axes;
        match self.formula {
            Formula::Line => along(a),
            Formula::Ellipse => along(b).atan2(along(a)),
            Formula::Parabola => along(b),
            Formula::Hyperbola => along(b).asinh(),
            Formula::Secant => along(b).atan(),
        }
    }

    fn link(&self, [from, to]: Interval) -> Link {
        let [middle, half] = [(from + to) / 2.0, (to - from) / 2.0];
        let ends = |apex: Option<DVec3>| {
            let [start, end] = [from, to].map(|t| self.at(t).extend(1.0));
            let apex = apex.map(|apex| self.weighted(apex));
            [start].into_iter().chain(apex).chain([end]).collect()
        };
        // Between the ends is the point where their tangents meet.
        let points = match self.formula {
            Formula::Line => ends(None),
            Formula::Ellipse => ends(Some(arc::points([from, to])[1])),
            Formula::Parabola => ends(Some(DVec3::new(from * to, middle, 1.0))),
            Formula::Hyperbola => ends(Some(DVec3::new(middle.cosh(), middle.sinh(), half.cosh()))),
            // (1, sin t, cos t) is the circle's (cos t, sin t, 1) with x and w exchanged.
            Formula::Secant => arc::points([from, to])
                .map(|on| self.weighted(on.zyx()))
                .into(),
        };
        let width = (to - from).abs();
        Link {
            curve: BezierCurve::of(points),
            width,
            sweep: matches!(self.formula, Formula::Ellipse | Formula::Secant).then_some(width),
        }
    }

    /// The control point of `(w·x, w·y, w)`.
    fn weighted(&self, DVec3 { x, y, z }: DVec3) -> DVec4 {
        self.combined(x / z, y / z).extend(1.0) * z
    }

    /// A stretch, which may run either way. An ellipse is gone round once at most.
    pub fn part(&self, [from, to]: Interval) -> Chain {
        let links = if matches!(self.formula, Formula::Ellipse | Formula::Secant) {
            let breaks = arc::breaks([from, from + (to - from).clamp(-TAU, TAU)]);
            breaks
                .array_windows()
                .map(|&sweep| self.link(sweep))
                .collect()
        } else {
            vec![self.link([from, to])]
        };
        Chain { start: from, links }
    }

    /// The stretch from one parameter to another. Round an ellipse it goes forward or back, as told.
    /// `is_closed` says that ends which differ by rounding are one.
    pub fn between(&self, [from, to]: Interval, is_forward: bool, is_closed: bool) -> Chain {
        if self.formula != Formula::Ellipse {
            return self.part([from, to]);
        }
        let sign = if is_forward { 1.0 } else { -1.0 };
        let sweep = (sign * (to - from)).rem_euclid(TAU);
        let is_whole = sweep * self.axes[0].length().max(1.0) <= LEAST_CHORD
            || is_closed && sweep <= CLOSED_SWEEP;
        self.part([from, from + sign * if is_whole { TAU } else { sweep }])
    }
}

/// The stretch of a path between two points on it. On a closed one it may pass the start.
fn between_points(path: Path, [from, to]: [DVec3; 2]) -> Option<Path> {
    let ends = path.ends();
    let is_closed = ends[0].distance(ends[1]) <= CLOSED * path.polygon_length;
    let at_end = if is_closed {
        ends[0].distance(ends[1])
    } else {
        0.0
    } + AT_END * path.polygon_length;
    let place = |point: DVec3, end: usize| {
        if point.distance(ends[end]) <= at_end {
            return end as f64;
        }
        let nearest = path.closest(point);
        let is_at_join = is_closed && point.distance(ends[end]) <= nearest.distance + at_end;
        if is_at_join { end as f64 } else { nearest.t }
    };
    match [place(from, 0), place(to, 1)] {
        [0.0, 1.0] => Some(path),
        [start, end] if is_closed && start >= end => {
            let parts = [[start, 1.0], [0.0, end]].map(|stretch| path.part(stretch));
            Path::new(
                parts
                    .iter()
                    .flatten()
                    .flat_map(Path::pieces)
                    .cloned()
                    .collect(),
            )
        }
        // A curve that comes back nearly to its start, for an edge with one vertex.
        _ if from == to && path.polygon_length > 2.0 * ends[0].distance(ends[1]) => Some(path),
        // A curve that stops so far short that it has not begun to near the other vertex.
        [start, end] if start == end && from.distance(to) > path.polygon_length => Some(path),
        stretch => path.part(stretch),
    }
}

impl Locus {
    /// The point at `t`.
    pub fn at(&self, t: f64) -> DVec3 {
        match self {
            Self::Endless(conic) => conic.at(t),
            Self::Bounded(chain) => chain.at(t),
        }
    }

    /// The parameter of a point on the curve.
    pub fn parameter_of(&self, point: DVec3) -> f64 {
        match self {
            Self::Endless(conic) => conic.parameter_of(point),
            Self::Bounded(chain) => chain.parameter_of(point),
        }
    }

    /// The stretch between two parameters, which may run either way, if there is one.
    pub fn part(&self, stretch: Interval) -> Option<Chain> {
        match self {
            Self::Endless(conic) => Some(conic.part(stretch)),
            Self::Bounded(chain) => chain.part(stretch),
        }
    }

    /// The stretch between two points on the curve, which runs with the curve if `is_forward`.
    /// `None` if it has no length. See [`Conic::between`] for `is_closed`.
    pub fn between(self, ends: [DVec3; 2], is_forward: bool, is_closed: bool) -> Option<Path> {
        match self {
            Self::Endless(conic) => conic
                .between(
                    ends.map(|end| conic.parameter_of(end)),
                    is_forward,
                    is_closed,
                )
                .into_path(),
            Self::Bounded(chain) if is_forward => between_points(chain.into_path()?, ends),
            Self::Bounded(chain) => between_points(chain.reversed().into_path()?, ends),
        }
    }

    /// The whole of a curve that has ends or is closed. Of any other, what lies within `reach` of
    /// a point, and more.
    pub fn near(&self, point: DVec3, reach: f64) -> Chain {
        let conic = match self {
            Self::Endless(conic) => conic,
            Self::Bounded(chain) => return chain.clone(),
        };
        let way = conic.axes[usize::from(conic.formula != Formula::Line)].normalize();
        conic.part(match conic.formula {
            Formula::Ellipse => [0.0, TAU],
            _ => [-reach, reach].map(|far| conic.parameter_of(point + far * way)),
        })
    }
}
