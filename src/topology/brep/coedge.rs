//! Follows an edge on a surface.
//!
//! The result is a polygon in the surface's parameters. It is too coarse to mesh or measure by, and
//! fine enough to say where to look for any point of the edge, and how often it goes round.

use super::draft::{AT_POLE, DraftCoedge};
use crate::geometry::{
    Axis, Chart, Curve, Foot, Interval, Nearest, Path, Side, Support, WHOLE, lerp, steps,
};
use crate::topology::ids::EdgeId;
use glam::{DVec2, DVec3};
use std::sync::Arc;

/// An edge is first followed in strides that turn by this many radians.
const STRIDE_TURN: f64 = 0.8;
/// A stride is halved until its middle is within this share of its length from its chord.
const MOST_BOW: f64 = 0.11;
const MOST_HALVINGS: usize = 12;
/// An edge is lost if more strides than this are crooked however short. A kink or a fold makes one.
const MOST_LEAPS: usize = 1000;
/// No edge is given more points than this.
const MOST_POINTS: usize = 100_000;
/// A foot within this share of the face's size is surely the nearest.
const SNUG: f64 = 1e-6;
/// A foot this many times further away than those before may be on the wrong fold.
const SUSPECT: f64 = 4.0;
/// An edge's direction at a pole is taken this many times further away than it misses the pole, and within
/// these shares of its length.
const POLE_CLEARANCE: f64 = 30.0;
const INSETS: Interval = [1e-3, 0.05];
/// The point at a distance along an edge is found by scaling a guess this often.
const DISTANCE_STEPS: usize = 4;

/// Two curves are one if their directions and curvatures differ by less than this share. The
/// curvature at an end is taken over this much of the parameter.
const SAME_COURSE: f64 = 0.01;
const NEAR_END: f64 = 1e-4;

/// Two curves keep in step if like parameters give points within this share of their length.
const IN_STEP: f64 = 1e-10;

/// A place on an edge, and its parameters on a surface.
#[derive(Clone, Copy, Debug)]
pub struct Waypoint {
    pub t: f64,
    pub uv: DVec2,
}

/// A coedge, laid on its face.
#[derive(Clone, Debug)]
pub struct Coedge {
    pub edge: EdgeId,
    /// Whether the loop runs the way that the edge does.
    pub is_forward: bool,
    /// The curve that it follows, which is its edge's.
    pub path: Arc<Path>,
    /// See [`DraftCoedge::own`].
    pub own: Option<Arc<Path>>,
    /// In the edge's direction. Every second one is half-way between its neighbours.
    pub guide: Vec<Waypoint>,
    /// The collapsed side of the domain at the start of the edge, and that at its end.
    pub poles: [Option<Side>; 2],
    /// The side of the domain that it runs along, if its face is whole.
    pub side: Option<Side>,
    /// Which shares of that side it runs between, if its face's own curve is that very stretch.
    pub stretch: Option<Interval>,
    /// The farthest that a waypoint is from the surface.
    pub gap: f64,
}

/// The following of one edge.
struct Walk<'a> {
    support: &'a Support,
    path: &'a Path,
    size: f64,
    speeds: DVec2,
    /// The distance up to which a foot is believed.
    believed: f64,
    gap: f64,
    /// How many strides no halving made plain.
    leaps: usize,
}

impl Walk<'_> {
    fn foot(&mut self, t: f64, near: DVec2) -> (Waypoint, f64) {
        let target = self.path.at(t);
        let mut foot = self.support.foot(target, near);
        if foot.distance > self.believed {
            let found = self.support.search(target);
            if found.distance < foot.distance / 2.0 {
                foot = Foot {
                    uv: found.uv + self.support.turns_in(near - found.uv),
                    ..found
                };
            }
            self.believed = self.believed.max(SUSPECT * foot.distance);
        }
        (Waypoint { t, uv: foot.uv }, foot.distance)
    }

    /// Whether a stride is straight enough, and too short to have gone round the wrong way.
    fn is_plain(&self, [from, middle, to]: [DVec2; 3], noise: f64) -> bool {
        let bow = ((middle - from.midpoint(to)) * self.speeds).length();
        let is_short = |axis: Axis| {
            let period = self.support.period(axis);
            period.is_none_or(|period| (to - from)[axis as usize].abs() < period / 4.0)
        };
        bow <= MOST_BOW * ((to - from) * self.speeds).length() + noise
            && Axis::BOTH.into_iter().all(is_short)
    }

    /// Adds waypoints after the last of `points`, up to parameter `t`.
    fn stride(&mut self, points: &mut Vec<Waypoint>, t: f64, halvings: usize) {
        let from = points[points.len() - 1];
        let half_way = (from.t + t) / 2.0;
        let heading = match points[..] {
            [.., before, _] => {
                (from.uv - before.uv) * ((half_way - from.t) / (from.t - before.t)).min(1.0)
            }
            _ => DVec2::ZERO,
        };
        let (middle, away) = self.foot(half_way, from.uv + heading);
        let (to, end_away) = self.foot(t, 2.0 * middle.uv - from.uv);
        let distance = away.max(end_away);
        let noise = distance.min(self.gap) + SNUG * self.size;
        let is_spent =
            halvings == MOST_HALVINGS || points.len() > MOST_POINTS || self.leaps > MOST_LEAPS;
        let is_plain = self.is_plain([from.uv, middle.uv, to.uv], noise);
        if is_spent || is_plain {
            self.leaps += usize::from(!is_plain);
            self.gap = self.gap.max(distance);
            points.extend([middle, to]);
        } else {
            self.stride(points, half_way, halvings + 1);
            self.stride(points, t, halvings + 1);
        }
    }
}

/// The foot of a point that is not yet known to be near any other.
fn first_foot(support: &Support, target: DVec3, hint: Option<DVec2>, snug: f64) -> Foot {
    match hint.map(|hint| support.foot(target, hint)) {
        Some(hinted) if hinted.distance <= snug => hinted,
        hinted => {
            let found = support.search(target);
            hinted
                .filter(|hinted| hinted.distance <= 2.0 * found.distance)
                .unwrap_or(found)
        }
    }
}

impl Coedge {
    /// Follows a coedge along `path`, on a face of about this size, unless it is lost on the way.
    pub fn new(half: &DraftCoedge, path: &Arc<Path>, support: &Support, size: f64) -> Option<Self> {
        let poles_at = |end: DVec3| {
            let poles = Side::ALL
                .into_iter()
                .filter_map(move |side| Some((side, support.pole(side)?.distance(end))));
            poles.filter(|&(_, miss)| miss <= AT_POLE * path.polygon_length)
        };
        let ends = path.ends();
        let insets = ends.map(|end| {
            let inset = |(_, miss): (Side, f64)| {
                (POLE_CLEARANCE * miss / path.polygon_length).clamp(INSETS[0], INSETS[1])
            };
            poles_at(end).next().map_or(0.0, inset)
        });
        let strides = if path.is_line() && support.is_plane() {
            1
        } else {
            (path.turning() / STRIDE_TURN).ceil().max(2.0) as usize
        };
        let stops: Vec<f64> = steps(strides)
            .map(|share| lerp([insets[0], 1.0 - insets[1]], share))
            .collect();

        // From the middle outward, since the ends may be on seams and poles.
        let middle = strides / 2;
        let seed = first_foot(support, path.at(stops[middle]), half.hint, SNUG * size);
        let mut walk = Walk {
            support,
            path,
            size,
            speeds: support.speeds(seed.uv, size),
            believed: (SUSPECT * seed.distance).max(SNUG * size),
            gap: seed.distance,
            leaps: 0,
        };
        let mut guide = Vec::with_capacity(2 * strides + 1);
        guide.push(Waypoint {
            t: stops[middle],
            uv: seed.uv,
        });
        for &t in stops[..middle].iter().rev() {
            walk.stride(&mut guide, t, 0);
        }
        guide.reverse();
        for &t in &stops[middle + 1..] {
            walk.stride(&mut guide, t, 0);
        }
        if walk.leaps > MOST_LEAPS {
            return None;
        }

        let poles = [0, 1].map(|end| {
            let place = end * (guide.len() - 1);
            let last = &mut guide[place];
            let away = |side: &Side| (support.level(*side) - last.uv[side.across() as usize]).abs();
            let side = poles_at(ends[end])
                .map(|(side, _)| side)
                .min_by(|a, b| away(a).total_cmp(&away(b)))?;
            last.uv[side.across() as usize] = support.level(side);
            last.t = end as f64;
            Some(side)
        });
        Some(Self {
            edge: half.edge,
            is_forward: half.is_forward,
            path: path.clone(),
            own: half.own.clone(),
            guide,
            poles,
            side: None,
            stretch: None,
            gap: walk.gap,
        })
    }

    /// Lays a coedge that is known to be a stretch of a side, with nothing to follow.
    pub fn on_side(half: &DraftCoedge, path: &Arc<Path>, chart: &Chart) -> Option<Self> {
        let (side, stretch) = half.on_side?;
        let noise = || IN_STEP * path.polygon_length + path.bounds().rounding();
        let keeps_step = |own: &Arc<Path>| {
            let (cells, noise) = (own.resolution().max(path.resolution()), noise());
            steps(cells).all(|t| own.at(t).distance(path.at(t)) <= noise)
        };
        let own = half
            .own
            .as_ref()
            .map(|own| if keeps_step(own) { path } else { own });
        let other = own.filter(|own| !Arc::ptr_eq(own, path));
        let strides = other.map_or(1 + (path.turning() / STRIDE_TURN) as usize, |own| {
            own.resolution()
        });
        let mut gap = 0.0f64;
        let waypoint = |t: f64| {
            let nearest = other
                .filter(|_| 0.0 < t && t < 1.0)
                .map(|own| own.closest(path.at(t)));
            gap = gap.max(nearest.map_or(0.0, |nearest| nearest.distance));
            let uv = chart.on_side(side, lerp(stretch, nearest.map_or(t, |nearest| nearest.t)));
            Waypoint { t, uv }
        };
        Some(Self {
            edge: half.edge,
            is_forward: half.is_forward,
            path: path.clone(),
            own: own.cloned(),
            guide: steps(2 * strides).map(waypoint).collect(),
            poles: [None; 2],
            side: Some(side),
            stretch: Some(stretch),
            gap,
        })
    }

    /// The side of the domain, and the shares of it, if its face's own curve is that very stretch.
    #[inline]
    pub fn side_stretch(&self) -> Option<(Side, Interval)> {
        self.side.zip(self.stretch)
    }

    /// The place on its face of the edge's point at `t`, which is at `position`.
    #[inline]
    pub fn foot(&self, support: &Support, t: f64, position: DVec3) -> Foot {
        let Some((side, _)) = self.side_stretch() else {
            return support.foot(position, self.near(t));
        };
        let own = self.own_path();
        let [start, end] = [0, self.guide.len() - 1].map(|k| self.guide[k].uv);
        let Nearest { t, distance } = if t == 0.0 || t == 1.0 {
            Nearest {
                t,
                distance: own.ends()[t as usize].distance(position),
            }
        } else if Arc::ptr_eq(own, &self.path) {
            Nearest { t, distance: 0.0 }
        } else {
            let along = side.along() as usize;
            let share = (self.near(t) - start)[along] / (end - start)[along];
            own.descend(position, share, WHOLE)
        };
        Foot {
            uv: start + (end - start) * t,
            distance,
        }
    }

    /// The waypoints before and after `t`.
    #[inline]
    fn round(&self, t: f64) -> [Waypoint; 2] {
        let next = 1 + self.guide[1..self.guide.len() - 1].partition_point(|point| point.t < t);
        [self.guide[next - 1], self.guide[next]]
    }

    /// The parameters of a target that lies near the edge's point at `t`. A descent can end where the
    /// surface stands still, so one that ends far off is begun again from each side.
    pub fn place(&self, support: &Support, t: f64, target: DVec3) -> DVec2 {
        let first = support.foot(target, self.near(t));
        if first.distance <= SUSPECT * self.gap + SNUG * self.path.polygon_length {
            return first.uv;
        }
        let others = self
            .round(t)
            .map(|waypoint| support.foot(target, waypoint.uv));
        let nearer = |best: Foot, next: Foot| {
            if next.distance < best.distance / 2.0 {
                next
            } else {
                best
            }
        };
        others.into_iter().fold(first, nearer).uv
    }

    /// Parameters near those of the edge's point at `t`.
    #[inline]
    pub fn near(&self, t: f64) -> DVec2 {
        let [from, to] = self.round(t);
        from.uv.lerp(to.uv, (t - from.t) / (to.t - from.t))
    }

    /// The parameters of the edge's point at about this distance from where the loop enters it, or
    /// leaves it.
    pub(super) fn away_from(&self, support: &Support, leaving: bool, distance: f64) -> DVec2 {
        let end = self.end(leaving) as f64;
        let mut share = distance / self.path.polygon_length;
        for _ in 0..DISTANCE_STEPS {
            let reached = self
                .path
                .at((end - share).abs())
                .distance(self.path.at(end));
            share = (share * distance / reached).min(0.5);
        }
        let t = (end - share).abs();
        support.foot(self.path.at(t), self.near(t)).uv
    }

    /// Adds its course, with the steps that pass near a point halved until they pass it on the
    /// same side as the curve. Returns whether the point is too near for that.
    pub(super) fn add_course_near(
        &self,
        support: &Support,
        speeds: DVec2,
        uv: DVec2,
        course: &mut Vec<DVec2>,
    ) -> bool {
        let first = course.len();
        let shortest = self.gap + SNUG * self.path.polygon_length;
        let mut is_on = false;
        let mut from = self.guide[0];
        course.push(from.uv);
        let mut pending = Vec::from_iter(self.guide[1..].iter().rev().copied());
        while let Some(&to) = pending.last() {
            let mut offset = uv - from.uv.midpoint(to.uv);
            offset -= support.turns_in(offset);
            // The curve stays within the circle that has its chord for a diameter.
            let radius = ((to.uv - from.uv) * speeds).length() / 2.0;
            let is_near = (offset * speeds).length() <= radius;
            if is_near && radius > shortest && to.t - from.t > SNUG {
                let t = from.t.midpoint(to.t);
                let uv = support.foot(self.path.at(t), from.uv.midpoint(to.uv)).uv;
                pending.push(Waypoint { t, uv });
            } else {
                is_on |= is_near;
                course.push(to.uv);
                from = to;
                pending.pop();
            }
        }
        if !self.is_forward {
            course[first..].reverse();
        }
        is_on
    }

    /// The parameters of its waypoints in the loop's direction, with each step between two cut in
    /// `parts`.
    pub fn refined(&self, support: &Support, parts: usize) -> Vec<DVec2> {
        let mut points = vec![self.guide[0].uv];
        for &[from, to] in self.guide.array_windows() {
            for share in steps(parts).take(parts).skip(1) {
                let target = self.path.at(lerp([from.t, to.t], share));
                points.push(support.foot(target, from.uv.lerp(to.uv, share)).uv);
            }
            points.push(to.uv);
        }
        if !self.is_forward {
            points.reverse();
        }
        points
    }

    /// The curve that its face itself has along the edge.
    pub fn own_path(&self) -> &Arc<Path> {
        self.own.as_ref().unwrap_or(&self.path)
    }

    /// Whether its curve is the same as that of the `next` one in its loop, as far as direction and
    /// curvature tell. That follows it if `leaving`, and otherwise comes before.
    pub fn carries_on(&self, next: &Self, leaving: bool) -> bool {
        let [(own, own_bend), (other, other_bend)] =
            [(self, leaving), (next, !leaving)].map(|(coedge, leaving)| {
                let end = coedge.end(leaving) as f64;
                let [at, near] = [end, (end - NEAR_END).abs()].map(|t| coedge.own_path().sample(t));
                let inward = (1.0 - 2.0 * end) * at.slope.normalize_or_zero();
                let turn = (1.0 - 2.0 * end) * near.slope.normalize_or_zero() - inward;
                (inward, turn / at.offset.distance(near.offset))
            });
        let straight = 1.0 / (self.path.polygon_length + next.path.polygon_length);
        let bending = own_bend.length() + other_bend.length() + straight;
        own.distance(-other) < SAME_COURSE && own_bend.distance(other_bend) < SAME_COURSE * bending
    }

    /// Which end of the edge the loop enters by, or if `leaving`, leaves by.
    pub fn end(&self, leaving: bool) -> usize {
        usize::from(leaving == self.is_forward)
    }

    /// The parameters at which the loop enters the edge, or leaves it.
    pub fn corner(&self, leaving: bool) -> DVec2 {
        self.guide[self.end(leaving) * (self.guide.len() - 1)].uv
    }

    /// The waypoints' parameters, in the loop's direction.
    pub fn course(&self) -> impl Iterator<Item = DVec2> {
        let last = self.guide.len() - 1;
        (0..=last).map(move |k| self.guide[if self.is_forward { k } else { last - k }].uv)
    }

    /// Moves it by whole turns round the surface.
    pub(super) fn shift(&mut self, by: DVec2) {
        self.guide.iter_mut().for_each(|point| point.uv += by);
    }

    /// Each stride, as its start, its middle and its end.
    pub fn strides(&self) -> impl Iterator<Item = [DVec2; 3]> {
        self.guide
            .array_windows()
            .step_by(2)
            .map(|points: &[Waypoint; 3]| points.map(|point| point.uv))
    }
}
