//! A curve with two ends, under the parameter that its file means.

use crate::geometry::arc;
use crate::geometry::bezier::bezier_curve::BezierCurve;
use crate::geometry::curve::Curve;
use crate::geometry::measures::{Interval, WHOLE, rising};
use crate::geometry::side::Axis;
use crate::geometry::spline::bspline::BSpline;
use crate::geometry::spline::fit;
use crate::geometry::spline::path::{Path, cut};
use glam::{DAffine3, DVec3};

/// Two ends that are within this share of a curve's length make it closed.
pub(super) const CLOSED: f64 = 1e-4;
/// An offset curve takes its direction over this share of its base.
const TANGENT_STEP: f64 = 1e-6;

/// One polynomial stretch of a [`Chain`].
#[derive(Clone, Debug)]
pub(super) struct Link {
    pub curve: BezierCurve,
    /// How much of the chain's parameter it takes.
    pub width: f64,
    /// The angle that it sweeps, if that parameter goes as the angle of an ellipse or a secant.
    pub sweep: Option<f64>,
}

/// A curve with two ends.
#[derive(Clone, Debug)]
pub struct Chain {
    pub(super) start: f64,
    /// There is at least one.
    pub(super) links: Vec<Link>,
}

impl Link {
    /// The Bézier parameter at some distance along the chain's parameter.
    pub fn parameter(&self, offset: f64) -> f64 {
        let share = offset / self.width;
        self.sweep
            .map_or(share, |sweep| arc::parameter(sweep, share))
    }

    /// The inverse of [`Self::parameter`].
    fn offset(&self, t: f64) -> f64 {
        self.width * self.sweep.map_or(t, |sweep| arc::share(sweep, t))
    }

    fn part(&self, stretch: Interval) -> Self {
        let ends = stretch.map(|offset| self.parameter(offset));
        let mut points = cut(&self.curve.points, ends).to_vec();
        if let (Some(sweep), [start, apex, end]) = (self.sweep, &mut points[..]) {
            // Where the circle's ends have equal weights, its angle is the function of the parameter
            // that it was.
            let [first, last] =
                ends.map(|t| 1.0 - 2.0 * t * (1.0 - t) * (1.0 - (sweep / 2.0).cos()));
            *apex /= (first * last).sqrt();
            *start /= first;
            *end /= last;
        }
        let width = stretch[1] - stretch[0];
        Self {
            curve: BezierCurve::of(points),
            width,
            sweep: self.sweep.map(|sweep| sweep * width / self.width),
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
            sweep: None,
        };
        Self {
            start: breaks[0],
            links: breaks.array_windows().zip(pieces).map(link).collect(),
        }
    }

    /// The cubics through a curve that has no exact form, under the same parameter.
    pub fn fitted(at: impl Fn(f64) -> DVec3, breaks: &[f64]) -> Self {
        let (breaks, pieces) = fit::curve(at, breaks);
        Self::of_pieces(&breaks, pieces)
    }

    /// Straight lines through at least two points, with a unit of the parameter for each.
    pub fn polyline(points: &[DVec3]) -> Option<Self> {
        let breaks = Vec::from_iter((0..points.len()).map(|k| k as f64));
        let lines = points
            .array_windows()
            .map(|&[from, to]| BezierCurve::line(from, to));
        (points.len() > 1).then(|| Self::of_pieces(&breaks, lines.collect()))
    }

    /// The curve at a distance to its left, seen against a normal, under the same parameter.
    pub fn offset(&self, distance: f64, normal: DVec3) -> Self {
        let [low, high] = self.domain();
        let step = TANGENT_STEP * (high - low);
        let left = |t: f64| {
            normal
                .cross(self.at(t + step) - self.at(t - step))
                .normalize()
        };
        Self::fitted(|t| self.at(t) + distance * left(t), &self.breaks())
    }

    /// The same curve under a parameter that is so many times as large.
    pub fn rescaled(mut self, factor: f64) -> Self {
        self.start *= factor;
        self.links.iter_mut().for_each(|link| link.width *= factor);
        self
    }

    /// The parameter of the point that is nearest to another.
    pub fn parameter_of(&self, point: DVec3) -> f64 {
        let feet = self.placed().map(|(start, link)| {
            let foot = link.curve.nearest(point, WHOLE);
            (foot.distance, start + link.offset(foot.t))
        });
        feet.min_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(self.start, |(_, t)| t)
    }

    /// The stretch from one parameter to another, if it has a length. On a closed curve it goes
    /// forward or back as told, and may pass the start.
    pub fn between(&self, [from, to]: Interval, is_forward: bool) -> Option<Self> {
        let [start, end] = self.ends();
        let length: f64 = self
            .links
            .iter()
            .map(|link| link.curve.rough_length(WHOLE))
            .sum();
        if (from != to && (from < to) == is_forward) || start.distance(end) > CLOSED * length {
            return self.part([from, to]);
        }
        let [low, high] = self.domain();
        let [first, last] = if is_forward { [low, high] } else { [high, low] };
        let parts = [[from, last], [first, to]].map(|stretch| self.part(stretch));
        Self::joined(parts.into_iter().flatten())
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
