//! A face while it is mended: whether it moves, under which knots, and at what cost.

use super::displacement::{Displaced, Displacement, Spot};
use super::energy::{Effect, Stiffness, lengths};
use super::request::Request;
use super::seam::SeamId;
use crate::geometry::{Axis, Chart, Interval, Knots, Support, lerp, steps};
use crate::topology::brep::Face;
use glam::DVec2;
use std::collections::HashSet;
use std::sync::Arc;

/// ℓ starts as this share of the width of a face.
const REACH: f64 = 0.15;
/// The first spans are about this many times ℓ long, and there are no more than so many each way.
const SPAN: f64 = 1.7;
const MOST_FIRST_SPANS: usize = 8;
/// A span is cut at one of the face's own knots if that is within this share of it of its middle.
const SNAP: f64 = 0.3;
/// No span is cut that is under this share of its face, and much finer than the face's own. What that
/// would mend is a wrinkle.
const FINEST: f64 = 1.0 / 256.0;
/// A displacement gets no more knots once it has this many points, and twice as many as its face.
const MOST_POINTS: usize = 500;
/// A span takes up about so many of the face's own knots at once, at most.
const MOST_ADOPTED: usize = 16;
/// A span is cut across a seam too once it is this many times as deep as it is long.
const SLENDER: f64 = 3.0;
/// `∬ κ₁² + κ₂²` of a square that turns through six degrees. Zebra shows no ripple that adds less.
pub const SLIGHT_BENDING: f64 = 0.01;

/// A knot of a displacement, and the seam that asked for it.
#[derive(Clone, Copy)]
struct Knot {
    level: f64,
    cause: Option<SeamId>,
}

/// A face that moves.
#[derive(Clone)]
pub struct Motion {
    face: Arc<Face>,
    chart: Arc<Chart>,
    may_add_knots: bool,
    degrees: [usize; 2],
    knots: [Vec<Knot>; 2],
    /// ℓ.
    pub reach: f64,
    /// What its cost is multiplied by. A flat face shows any change, so a curved one moves first.
    pub rigidity: f64,
    /// How often it has been found to move too far, or to wrinkle.
    pub harms: usize,
    pub displacement: Displacement,
}

impl Motion {
    /// Of a face that has not moved yet, unless it is analytic. Its seams crease by up to `radians`.
    pub fn new(face: &Arc<Face>, radians: f64, request: &Request) -> Option<Self> {
        let Support::Spline(chart) = &face.support else {
            return None;
        };
        let least_degree = if request.elevate {
            request.level.order().max(1) + 2
        } else {
            1
        };
        let degrees = chart
            .spline
            .degrees()
            .map(|degree| degree.max(least_degree));
        let lengths = lengths(face);
        let [bending, _] = Effect::of(Displaced {
            face,
            displacement: None,
        })
        .bending;
        let mut motion = Self {
            face: face.clone(),
            chart: chart.clone(),
            may_add_knots: request.elevate,
            degrees,
            knots: Default::default(),
            reach: (REACH * lengths.element_product().sqrt()).min(request.limit / radians),
            rigidity: 1.0 + 1.0 / (bending + 5.0 * SLIGHT_BENDING),
            harms: 0,
            displacement: Displacement::zero(
                chart,
                Axis::each(|axis| Knots::over(degrees[axis], chart.domain(axis), &[])),
            ),
        };
        for axis in Axis::BOTH {
            let count = (lengths[axis as usize] / (SPAN * motion.reach)).round() as usize;
            let count = count.clamp(1, MOST_FIRST_SPANS);
            let half = face.widths()[axis] / count as f64 / 2.0;
            for share in steps(count) {
                let uv = DVec2::from(axis.order(lerp(face.window(axis), share), 0.0));
                let level = motion.displacement.wrapped(uv.into())[axis];
                let [low, high] = chart.domain(axis);
                if low < level - half && level + half < high {
                    motion.cut(axis, [level - half, level + half], None);
                }
            }
        }
        motion.displacement = Displacement::zero(chart, motion.all_knots());
        Some(motion)
    }

    /// The face as it now is.
    pub fn displaced(&self) -> Displaced<'_> {
        Displaced {
            face: &self.face,
            displacement: Some(&self.displacement),
        }
    }

    /// The cost of its displacement, before its rigidity.
    pub fn stiffness(&self) -> Stiffness {
        Stiffness::new(&self.face, &self.displacement, self.reach)
    }

    fn all_knots(&self) -> [Knots; 2] {
        Axis::each(|axis| {
            let inner = Vec::from_iter(self.knots[axis].iter().map(|knot| knot.level));
            Knots::over(self.degrees[axis], self.chart.domain(axis), &inner)
        })
    }

    fn add_knot(&mut self, axis: Axis, level: f64, cause: Option<SeamId>) {
        let place = self.knots[axis].partition_point(|knot| knot.level < level);
        self.knots[axis].insert(place, Knot { level, cause });
    }

    /// Puts a knot near the middle of an interval that has none, if it may. One of the face's own adds
    /// no control point.
    fn cut(&mut self, axis: Axis, [from, to]: Interval, cause: Option<SeamId>) -> bool {
        let is_inside = |level: f64| from < level && level < to;
        let middle = from.midpoint(to);
        let off = |level: &f64| (level - middle).abs();
        let own = self.chart.breaks[axis]
            .iter()
            .copied()
            .filter(|&level| is_inside(level));
        let level = match own.min_by(|a, b| off(a).total_cmp(&off(b))) {
            Some(level) if !self.may_add_knots || off(&level) <= SNAP * (to - from) => level,
            _ if self.may_add_knots => middle,
            _ => return false,
        };
        let is_new = !self.knots[axis].iter().any(|knot| is_inside(knot.level));
        if is_new {
            self.add_knot(axis, level, cause);
        }
        is_new
    }

    /// Takes up the face's own knots in an interval, or some of them if they are many. A fault that
    /// halving does not reach is often as fine as those. Says whether it had any.
    fn adopt(&mut self, axis: Axis, [from, to]: Interval, cause: Option<SeamId>) -> bool {
        let own = self.chart.spline.knots(axis).raised(self.degrees[axis]);
        let inside = own
            .inner()
            .chunk_by(|a, b| a == b)
            .filter(|run| (from..=to).contains(&run[0]));
        let inside = Vec::from_iter(inside);
        let count = self.knots[axis].len();
        for run in inside.iter().step_by(1 + inside.len() / MOST_ADOPTED) {
            // The cost does not see a kink, so it must not be able to make one.
            self.repeat(
                axis,
                run[0],
                run.len().min(self.degrees[axis] - 1).max(1),
                cause,
            );
        }
        self.knots[axis].len() > count
    }

    fn is_full(&self) -> bool {
        let [u, v] = Axis::each(|axis| self.knots[axis].len() + self.degrees[axis] + 1);
        u * v >= MOST_POINTS.max(2 * self.chart.spline.points().len())
    }

    /// Has a knot at least so many times.
    fn repeat(&mut self, axis: Axis, level: f64, times: usize, cause: Option<SeamId>) {
        let known = self.knots[axis]
            .iter()
            .filter(|knot| knot.level == level)
            .count();
        (known..times).for_each(|_| self.add_knot(axis, level, cause));
    }

    /// Cuts the spans at some places on a seam, which runs along a heading at each: those that it runs
    /// along, and with `deeply` more. Says whether it cut any.
    pub fn refine(
        &mut self,
        places: &[(Spot, DVec2)],
        deeply: bool,
        cause: Option<SeamId>,
    ) -> bool {
        let count = |motion: &Self| motion.knots[0].len() + motion.knots[1].len();
        let before = count(self);
        let mut seen = HashSet::new();
        for &(spot, heading) in places {
            let uv = self.displacement.wrapped(spot);
            let spans = Axis::each(|axis| {
                self.displacement
                    .knots(axis)
                    .span_at(uv[axis], spot.leaning[axis as usize])
            });
            if self.is_full() || !seen.insert(spans.map(|span| span.first)) {
                continue;
            }
            let [_, in_u, in_v] = self.face.support.tangents(spot.uv);
            let widths = DVec2::from(spans.map(|span| span.width()));
            let (sides, pace) = (
                widths * DVec2::new(in_u.length(), in_v.length()),
                (heading / widths).abs(),
            );
            let is_along = Axis::each(|axis| SLENDER * pace[axis as usize] >= pace.max_element());
            let adopted = Axis::each(|axis| {
                deeply && is_along[axis] && self.adopt(axis, spans[axis].interval, cause)
            });
            for axis in Axis::BOTH.into_iter().filter(|_| adopted == [false; 2]) {
                let k = axis as usize;
                let is_due = deeply || is_along[axis] || sides[k] > SLENDER * sides.min_element();
                let own = self.chart.spline.knots(axis).span_at(uv[axis], 0.0).width();
                if is_due && widths[k] > (FINEST * self.face.widths()[axis]).min(own / SLENDER) {
                    self.cut(axis, spans[axis].interval, cause);
                }
            }
        }
        self.displacement = self.displacement.refined(&self.all_knots());
        count(self) > before
    }

    /// Lets it bend at one of the face's own knots as sharply as the face does. Says whether that is new.
    pub fn follow_knot(&mut self, axis: Axis, level: f64, cause: SeamId) -> bool {
        let level = self
            .displacement
            .wrapped(DVec2::from(axis.order(level, 0.0)).into())[axis];
        let own = self.chart.spline.knots(axis).raised(self.degrees[axis]);
        let nearest = self.chart.breaks[axis]
            .iter()
            .min_by(|a, b| (*a - level).abs().total_cmp(&(*b - level).abs()));
        let level = nearest.copied().unwrap_or(level);
        let repeats = own.inner().iter().filter(|&&knot| knot == level).count();
        let known = self.knots[axis].len();
        self.repeat(axis, level, repeats, Some(cause));
        self.displacement = self.displacement.refined(&self.all_knots());
        self.knots[axis].len() > known
    }

    /// Takes back the knots that some seams asked for, and starts from no displacement.
    pub fn forget(&mut self, causes: &[SeamId]) {
        for knots in &mut self.knots {
            knots.retain(|knot| knot.cause.is_none_or(|cause| !causes.contains(&cause)));
        }
        self.displacement = Displacement::zero(&self.chart, self.all_knots());
    }
}
