//! An open stretch of a face's side as one curve, whatever spans lie along it.

use super::borders::BorderCurve;
use crate::geometry::{Bounds, Curve, CurveSample, Interval, lerp};
use crate::topology::contact::Border;
use glam::DVec3;

/// The most steps in which an edge is searched for its nearest point.
const MOST_STEPS: usize = 512;

/// The part of an open edge that is on one span.
pub struct Leg {
    pub border: Border,
    /// Of the span's whole side.
    pub curve: BorderCurve,
    /// Rising.
    pub stretch: Interval,
    pub length: f64,
}

/// Its parameter runs from 0 to 1, and gives each leg its share of the length.
pub struct OpenEdge {
    pub legs: Vec<Leg>,
    /// The parameters at which legs start and end.
    pub knots: Vec<f64>,
    pub length: f64,
    /// Of the whole side of the face, open or not.
    pub side_length: f64,
    /// The length that its distance from other edges is judged against.
    pub scale: f64,
    pub bounds: Bounds,
}

impl OpenEdge {
    /// From legs that follow one another, on a side of some length.
    pub fn new(legs: Vec<Leg>, side_length: f64) -> Self {
        let mut knots = vec![0.0];
        let mut length = 0.0;
        for leg in &legs {
            length += leg.length;
            knots.push(length);
        }
        knots.iter_mut().for_each(|knot| *knot /= length);
        Self {
            bounds: Bounds::of(legs.iter().flat_map(|leg| leg.curve.bounds().corners())),
            legs,
            knots,
            length,
            side_length,
            scale: side_length,
        }
    }

    /// The place among the legs of the one at `s`.
    pub fn leg_at(&self, s: f64) -> usize {
        self.knots[1..self.legs.len()].partition_point(|&knot| knot <= s)
    }

    /// The parameter on a leg's side of the point at `s`. It is exact at the leg's ends.
    pub fn on_leg(&self, leg: usize, s: f64) -> f64 {
        let [from, to] = [self.knots[leg], self.knots[leg + 1]];
        let stretch = self.legs[leg].stretch;
        if s >= to {
            stretch[1]
        } else {
            lerp(stretch, (s - from).max(0.0) / (to - from))
        }
    }

    /// The border at `s`, and the parameter on it.
    pub fn place(&self, s: f64) -> (Border, f64) {
        let leg = self.leg_at(s);
        (self.legs[leg].border, self.on_leg(leg, s))
    }

    /// The knots that are inside a stretch, in its direction.
    pub fn knots_inside(&self, [from, to]: Interval) -> Vec<f64> {
        let is_inside = |&knot: &f64| from.min(to) < knot && knot < from.max(to);
        let mut knots: Vec<_> = self.knots.iter().copied().filter(is_inside).collect();
        if from > to {
            knots.reverse();
        }
        knots
    }

    /// The nearest to `s` of some parameters, if it is within `slack` along the edge; or else `s`.
    pub fn snapped(&self, s: f64, choices: &[f64], slack: f64) -> f64 {
        let nearest = choices
            .iter()
            .min_by(|a, b| (*a - s).abs().total_cmp(&(*b - s).abs()));
        let way = |to: f64| {
            let middle = self.at((s + to) / 2.0);
            middle.distance(self.at(s)) + middle.distance(self.at(to))
        };
        nearest.copied().filter(|&to| way(to) <= slack).unwrap_or(s)
    }
}

impl Curve for OpenEdge {
    fn origin(&self) -> DVec3 {
        self.legs[0].curve.origin()
    }

    fn sample(&self, s: f64) -> CurveSample {
        let place = self.leg_at(s);
        let Leg {
            curve,
            stretch,
            length,
            ..
        } = &self.legs[place];
        let CurveSample { offset, slope } = curve.sample(self.on_leg(place, s));
        CurveSample {
            offset: curve.origin() - self.origin() + offset,
            slope: slope * ((stretch[1] - stretch[0]) * self.length / length),
        }
    }

    fn resolution(&self) -> usize {
        (self.legs[0].curve.resolution() * self.legs.len()).min(MOST_STEPS)
    }
}
