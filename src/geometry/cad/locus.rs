//! Curves as CAD files define them, each under the parameter that its file means.

use crate::geometry::arc;
use crate::geometry::bezier::bezier_curve::BezierCurve;
use crate::geometry::curve::Curve;
use crate::geometry::measures::{Interval, rising};
use crate::geometry::side::Axis;
use crate::geometry::spline::bspline::BSpline;
use crate::geometry::spline::path::{Path, cut};
use glam::{DAffine3, DVec3};
use std::f64::consts::TAU;

/// Two ends that are within this share of a curve's length make it closed.
const CLOSED: f64 = 1e-4;
/// A vertex within this share of a curve's length of one of its ends is at that end.
const AT_END: f64 = 1e-7;
/// An arc between two vertices that sweeps fewer radians than this goes all the way round.
const LEAST_SWEEP: f64 = 1e-10;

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
}

/// A line or a conic, with no ends.
#[derive(Clone, Copy, Debug)]
pub struct Conic {
    pub formula: Formula,
    pub centre: DVec3,
    /// a and b, which are square to each other.
    pub axes: [DVec3; 2],
}

/// One polynomial stretch of a [`Chain`].
#[derive(Clone, Debug)]
struct Link {
    curve: BezierCurve,
    /// How much of the chain's parameter it takes.
    width: f64,
    /// Whether that parameter is the angle of an ellipse.
    is_arc: bool,
}

/// A curve with two ends.
#[derive(Clone, Debug)]
pub struct Chain {
    start: f64,
    /// There is at least one.
    links: Vec<Link>,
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
        }
    }

    fn link(&self, [from, to]: Interval) -> Link {
        let [middle, half] = [(from + to) / 2.0, (to - from) / 2.0];
        // Where the tangents at the two ends meet, as (w·x, w·y, w).
        let apex = match self.formula {
            Formula::Line => None,
            Formula::Ellipse => Some(arc::points([from, to])[1]),
            Formula::Parabola => Some(DVec3::new(from * to, middle, 1.0)),
            Formula::Hyperbola => Some(DVec3::new(middle.cosh(), middle.sinh(), half.cosh())),
        };
        let apex = apex.map(|DVec3 { x, y, z }| self.combined(x / z, y / z).extend(1.0) * z);
        let [start, end] = [from, to].map(|t| self.at(t).extend(1.0));
        Link {
            curve: BezierCurve::of([start].into_iter().chain(apex).chain([end]).collect()),
            width: (to - from).abs(),
            is_arc: self.formula == Formula::Ellipse,
        }
    }

    /// A stretch, which may run either way. An ellipse is gone round once at most.
    pub fn part(&self, [from, to]: Interval) -> Chain {
        let links = if self.formula == Formula::Ellipse {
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
    pub fn between(&self, [from, to]: Interval, is_forward: bool) -> Chain {
        if self.formula != Formula::Ellipse {
            return self.part([from, to]);
        }
        let sign = if is_forward { 1.0 } else { -1.0 };
        let sweep = (sign * (to - from)).rem_euclid(TAU);
        self.part([
            from,
            from + sign * if sweep > LEAST_SWEEP { sweep } else { TAU },
        ])
    }
}

impl Link {
    /// The Bézier parameter at some distance along the chain's parameter.
    fn parameter(&self, offset: f64) -> f64 {
        let share = offset / self.width;
        if self.is_arc {
            arc::parameter(self.width, share)
        } else {
            share
        }
    }

    fn part(&self, stretch: Interval) -> Self {
        let mut points = cut(
            &self.curve.points,
            stretch.map(|offset| self.parameter(offset)),
        )
        .to_vec();
        if let (true, [start, apex, end]) = (self.is_arc, &mut points[..]) {
            // Ends of equal weight keep the angle the function of the parameter that it was.
            *apex /= (start.w * end.w).sqrt();
            *start /= start.w;
            *end /= end.w;
        }
        Self {
            curve: BezierCurve::of(points),
            width: stretch[1] - stretch[0],
            ..*self
        }
    }
}

impl Chain {
    /// A B-spline curve, under its knots.
    pub fn of_spline(spline: &BSpline) -> Self {
        Self::of_pieces(&spline.knots(Axis::U).breaks(), spline.pieces())
    }

    /// At least one piece, between rising breaks.
    pub fn of_pieces(breaks: &[f64], pieces: Vec<BezierCurve>) -> Self {
        let link = |(&[from, to], curve): (&Interval, BezierCurve)| Link {
            curve,
            width: to - from,
            is_arc: false,
        };
        Self {
            start: breaks[0],
            links: breaks.array_windows().zip(pieces).map(link).collect(),
        }
    }

    /// Pieces with a unit of the parameter for each, if there are any.
    pub fn of_even_pieces(pieces: Vec<BezierCurve>) -> Option<Self> {
        let breaks: Vec<_> = (0..=pieces.len()).map(|k| k as f64).collect();
        (!pieces.is_empty()).then(|| Self::of_pieces(&breaks, pieces))
    }

    /// Straight lines through at least two points.
    pub fn polyline(points: &[DVec3]) -> Option<Self> {
        Self::of_even_pieces(
            points
                .array_windows()
                .map(|&[from, to]| BezierCurve::line(from, to))
                .collect(),
        )
    }

    /// Some chains, one after another, if there are any.
    pub fn joined(chains: impl IntoIterator<Item = Self>) -> Option<Self> {
        let links: Vec<_> = chains.into_iter().flat_map(|chain| chain.links).collect();
        (!links.is_empty()).then_some(Self { start: 0.0, links })
    }

    /// How many polynomial pieces it has.
    pub fn piece_count(&self) -> usize {
        self.links.len()
    }

    /// Those pieces.
    pub fn pieces(&self) -> Vec<BezierCurve> {
        self.links.iter().map(|link| link.curve.clone()).collect()
    }

    /// Each link with the parameter at which it starts.
    fn placed(&self) -> impl Iterator<Item = (f64, &Link)> {
        self.links.iter().scan(self.start, |reached, link| {
            Some((std::mem::replace(reached, *reached + link.width), link))
        })
    }

    /// Where each piece starts, and the last ends.
    pub fn breaks(&self) -> Vec<f64> {
        let ends = self.placed().map(|(start, link)| start + link.width);
        [self.start].into_iter().chain(ends).collect()
    }

    /// The interval of its parameter.
    pub fn domain(&self) -> Interval {
        [
            self.start,
            self.placed()
                .fold(0.0, |_, (start, link)| start + link.width),
        ]
    }

    /// The point at `t`.
    pub fn at(&self, t: f64) -> DVec3 {
        let begun = self.placed().take_while(|&(start, _)| start <= t).last();
        let (start, link) = begun.unwrap_or((self.start, &self.links[0]));
        link.curve.at(link.parameter(t - start))
    }

    /// Where it starts, and where it ends.
    pub fn ends(&self) -> [DVec3; 2] {
        [
            self.links[0].curve.at(0.0),
            self.links[self.links.len() - 1].curve.at(1.0),
        ]
    }

    /// The same curve from its end to its start, over the same interval.
    pub fn reversed(mut self) -> Self {
        self.links.reverse();
        self.links
            .iter_mut()
            .for_each(|link| link.curve.points.reverse());
        self
    }

    /// A stretch, which may run either way, unless none of it is on the chain.
    pub fn part(&self, stretch: Interval) -> Option<Self> {
        let [low, high] = rising(stretch);
        let share = |(start, link): (f64, &Link)| {
            let [from, to] = [low, high].map(|t| (t - start).clamp(0.0, link.width));
            (from < to).then(|| link.part([from, to]))
        };
        let links: Vec<_> = self.placed().filter_map(share).collect();
        let part = (!links.is_empty()).then(|| Self {
            start: low.max(self.start),
            links,
        })?;
        Some(if stretch[0] > stretch[1] {
            part.reversed()
        } else {
            part
        })
    }

    /// The curve moved.
    pub fn transformed(mut self, transform: &DAffine3) -> Self {
        for link in &mut self.links {
            link.curve = link.curve.transformed(transform);
        }
        self
    }

    /// The curve under a parameter of length, unless it has none.
    pub fn into_path(self) -> Option<Path> {
        Path::new(self.links.into_iter().map(|link| link.curve).collect())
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

    /// The stretch between two parameters, which may run either way, if there is one.
    pub fn part(&self, stretch: Interval) -> Option<Chain> {
        match self {
            Self::Endless(conic) => Some(conic.part(stretch)),
            Self::Bounded(chain) => chain.part(stretch),
        }
    }

    /// The stretch between two points on the curve, which runs with the curve if `is_forward`.
    /// `None` if it has no length.
    pub fn between(self, ends: [DVec3; 2], is_forward: bool) -> Option<Path> {
        match self {
            Self::Endless(conic) => conic
                .between(ends.map(|end| conic.parameter_of(end)), is_forward)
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
