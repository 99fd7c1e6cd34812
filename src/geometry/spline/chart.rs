//! A B-spline surface that is ready to be evaluated under its own knots, and to have points found
//! on it.

use super::bspline::BSpline;
use super::functions::ON_KNOT;
use super::path::{Path, widths};
use crate::geometry::bezier::bezier_surface::BezierSurface;
use crate::geometry::bounds::Bounds;
use crate::geometry::curve::Curve;
use crate::geometry::derivatives::Derivatives;
use crate::geometry::measures::{Interval, Uv, WHOLE, lerp, steps};
use crate::geometry::side::{Axis, Side};
use glam::{DAffine3, DVec2, DVec3};
use std::sync::Arc;

/// Two opposite sides are one if they are within this share of the way to the middle.
const CLOSED: f64 = 1e-3;
/// A side is a pole if it is shorter than this share of the surface.
const COLLAPSED: f64 = 1e-5;
/// A descent is over once its step is under this share of a span. The next would be about the
/// square of that.
const SETTLED: f64 = 1e-5;
const MOST_STEPS: usize = 40;
/// A step that gains nothing is quartered this often at most.
const MOST_RETREATS: usize = 5;
/// No step is longer than this share of the domain, or it could leap round a closed surface.
const LONGEST_STEP: f64 = 0.2;
/// A tangent that is under this share of its usual length gives no direction.
const VANISHED: f64 = 1e-10;
/// A search starts from no more spans than this, the nearest first.
const MOST_STARTS: usize = 24;
/// A search is over once it comes within this share of the surface's size.
const FOUND: f64 = 1e-9;

/// A B-spline with its spans.
#[derive(Debug)]
pub struct Chart {
    pub spline: BSpline,
    /// Where the spans start and end, in u and in v.
    pub breaks: [Vec<f64>; 2],
    /// With u running fastest.
    pub spans: Arc<[BezierSurface]>,
    boxes: Vec<Bounds>,
    pub is_closed: [bool; 2],
    /// The point of each side that is one.
    pub poles: [Option<DVec3>; 4],
    /// About how far a unit of each parameter goes.
    pub speeds: DVec2,
    /// The diagonal of the box round the control points.
    pub size: f64,
}

/// Where a parameter lies among the spans.
#[derive(Clone, Copy)]
struct Within {
    span: usize,
    share: f64,
    width: f64,
}

/// The surface at one place on the way to a target.
struct Probe {
    uv: Uv,
    position: DVec3,
    tangents: [DVec3; 2],
    widths: Uv,
}

impl Chart {
    /// Finds the seams and poles of a B-spline surface, whose spans these are.
    pub fn new(spline: BSpline, spans: Arc<[BezierSurface]>) -> Self {
        let mut chart = Self {
            breaks: Axis::each(|axis| spline.knots(axis).breaks()),
            boxes: spans
                .iter()
                .map(|span| Bounds::of(span.positions()))
                .collect(),
            spans,
            is_closed: [false; 2],
            poles: [None; 4],
            speeds: DVec2::ONE,
            size: Bounds::of(spline.points().iter().copied()).diagonal(),
            spline,
        };
        // Lines at uneven steps, so that no symmetry hides a difference.
        const SHARES: [f64; 5] = [0.0, 0.19, 0.47, 0.71, 1.0];
        let grid = SHARES.map(|u| {
            SHARES.map(|v| {
                chart
                    .probe([
                        lerp(chart.domain(Axis::U), u),
                        lerp(chart.domain(Axis::V), v),
                    ])
                    .position
            })
        });
        for axis in Axis::BOTH {
            let lines = [0, 1, 2, 3, 4].map(|line| {
                [0, 1, 2, 3, 4].map(|along| {
                    let [i, j] = axis.order(along, line);
                    grid[i][j]
                })
            });
            let longest =
                |length: fn(&[DVec3; 5]) -> f64| lines.iter().map(length).fold(0.0, f64::max);
            let length = longest(|line| line.array_windows().map(|[a, b]| a.distance(*b)).sum());
            let [low, high] = chart.domain(axis);
            chart.speeds[axis as usize] = length.max(VANISHED * chart.size) / (high - low);
            chart.is_closed[axis] = longest(|line| line[0].distance(line[4]))
                < CLOSED * longest(|line| line[0].distance(line[2]));
            for (far, end) in [(false, 0), (true, 4)] {
                let side = Bounds::of(lines.map(|line| line[end]));
                let is_pole = side.diagonal() <= (COLLAPSED * chart.size).min(CLOSED * length);
                chart.poles[Side::new(axis, far)] = is_pole.then(|| side.centre());
            }
        }
        chart
    }

    /// The interval of a parameter.
    pub fn domain(&self, axis: Axis) -> Interval {
        self.spline.knots(axis).domain()
    }

    /// How many spans there are along u and along v.
    pub fn counts(&self) -> [usize; 2] {
        self.breaks.each_ref().map(|breaks| breaks.len() - 1)
    }

    /// The share of the domain at which a span starts, or the last ends.
    pub fn share_at(&self, axis: Axis, span: usize) -> f64 {
        let [low, high] = self.domain(axis);
        (self.breaks[axis][span] - low) / (high - low)
    }

    /// A stretch of a side, by shares of the domain, unless it has no length. Equal steps in its
    /// parameter are equal steps in the surface's.
    pub fn side_path(&self, side: Side, stretch: Interval) -> Option<Path> {
        let curves = side
            .cells(self.counts())
            .map(|k| self.spans[k].side_curve(side));
        let pieces = curves.map(|curve| curve.transformed(&DAffine3::IDENTITY));
        let whole = Path::paced(pieces.collect(), widths(&self.breaks[side.along()]))?;
        match stretch {
            WHOLE => Some(whole),
            [1.0, 0.0] => Some(whole.reversed()),
            _ => whole.part(stretch),
        }
    }

    /// The parameters at a share of the way along a side.
    pub fn on_side(&self, side: Side, share: f64) -> DVec2 {
        let shares = side.uv(share);
        Axis::each(|axis| lerp(self.domain(axis), shares[axis])).into()
    }

    /// On a knot, the span is the one that `leaning` points to.
    #[inline]
    fn within(&self, axis: Axis, t: f64, leaning: f64) -> Within {
        let breaks = &self.breaks[axis];
        let count = breaks.len() - 1;
        let [low, high] = [breaks[0], breaks[count]];
        let t = if self.is_closed[axis] && !(low..=high).contains(&t) {
            low + (t - low).rem_euclid(high - low)
        } else {
            t
        };
        let span = breaks[1..count].partition_point(|&knot| knot <= t);
        let width = |span: usize| breaks[span + 1] - breaks[span];
        let share = (t - breaks[span]) / width(span);
        let (span, share) =
            if leaning < 0.0 && share < ON_KNOT && (span > 0 || self.is_closed[axis]) {
                ((span + count - 1) % count, 1.0)
            } else if leaning > 0.0
                && share > 1.0 - ON_KNOT
                && (span + 1 < count || self.is_closed[axis])
            {
                ((span + 1) % count, 0.0)
            } else {
                (span, share)
            };
        Within {
            span,
            share,
            width: width(span),
        }
    }

    fn span_at(&self, [u, v]: [Within; 2]) -> &BezierSurface {
        &self.spans[v.span * (self.breaks[Axis::U].len() - 1) + u.span]
    }

    #[inline]
    fn probe(&self, uv: Uv) -> Probe {
        let [u, v] = Axis::each(|axis| self.within(axis, uv[axis], 0.0));
        let [position, in_u, in_v] = self.span_at([u, v]).tangents([u.share, v.share]);
        Probe {
            uv,
            position,
            tangents: [in_u / u.width, in_v / v.width],
            widths: [u.width, v.width],
        }
    }

    /// The point at `(u, v)`.
    pub fn position(&self, uv: Uv) -> DVec3 {
        self.probe(uv).position
    }

    /// The point, and its two first derivatives.
    pub fn tangents(&self, uv: Uv) -> [DVec3; 3] {
        let Probe {
            position,
            tangents: [u, v],
            ..
        } = self.probe(uv);
        [position, u, v]
    }

    /// The point and its derivatives. On a knot they are those of the side that `leaning` points to.
    pub fn derivatives(&self, uv: Uv, leaning: Uv) -> Derivatives {
        let [u, v] = Axis::each(|axis| self.within(axis, uv[axis], leaning[axis]));
        let span = self.span_at([u, v]);
        let at = span.derivatives([u.share, v.share]);
        Derivatives {
            position: span.origin + at.position,
            u: at.u / u.width,
            v: at.v / v.width,
            uu: at.uu / (u.width * u.width),
            uv: at.uv / (u.width * v.width),
            vv: at.vv / (v.width * v.width),
        }
    }

    /// The part of one span over an interval of each parameter.
    pub fn span(&self, window: [Interval; 2]) -> BezierSurface {
        let middles = Axis::each(|axis| self.within(axis, lerp(window[axis], 0.5), 0.0));
        self.span_at(middles).part(Axis::each(|axis| {
            let Within { share, width, .. } = middles[axis];
            let half = (window[axis][1] - window[axis][0]) / width / 2.0;
            let rounded = |t: f64| {
                if (t - t.round()).abs() < FOUND {
                    t.round().abs()
                } else {
                    t
                }
            };
            [share - half, share + half].map(rounded)
        }))
    }

    /// The step of Gauss and Newton towards a target. It stays within the domain.
    #[inline]
    fn step(&self, at: &Probe, offset: DVec3) -> Uv {
        let [a, b] = at.tangents;
        let squares = [a.length_squared(), b.length_squared()];
        let pulls = [offset.dot(a), offset.dot(b)];
        let is_live = |axis: Axis| squares[axis] > (VANISHED * self.speeds[axis as usize]).powi(2);
        let alone = |axis: Axis, pull: f64| {
            if is_live(axis) {
                pull / squares[axis]
            } else {
                0.0
            }
        };
        let shear = a.dot(b);
        let determinant = squares[0] * squares[1] - shear * shear;
        let mut step = if Axis::BOTH.into_iter().all(is_live)
            && determinant > VANISHED * squares[0] * squares[1]
        {
            [
                (pulls[0] * squares[1] - pulls[1] * shear) / determinant,
                (pulls[1] * squares[0] - pulls[0] * shear) / determinant,
            ]
        } else {
            Axis::each(|axis| alone(axis, pulls[axis]))
        };
        let limited = |axis: Axis, step: f64| {
            let breaks = &self.breaks[axis];
            let [low, high] = [breaks[0], breaks[breaks.len() - 1]];
            if self.is_closed[axis] {
                let longest = LONGEST_STEP * (high - low);
                step.max(-longest).min(longest)
            } else {
                step.max(low - at.uv[axis]).min(high - at.uv[axis])
            }
        };
        // What one direction may not do, the other makes up for as best it can.
        for axis in Axis::BOTH {
            let allowed = limited(axis, step[axis]);
            if allowed != step[axis] {
                let other = axis.other();
                step[axis] = allowed;
                step[other] = limited(other, alone(other, pulls[other] - allowed * shear));
            }
        }
        step
    }

    /// The parameters of the nearest point to a target, and its distance, by descent from `near`.
    /// Round a closed surface they run on past the domain.
    pub fn foot(&self, target: DVec3, near: Uv) -> (Uv, f64) {
        let mut at = self.probe(Axis::each(|axis| {
            let [low, high] = self.domain(axis);
            if self.is_closed[axis] {
                near[axis]
            } else {
                near[axis].max(low).min(high)
            }
        }));
        'descent: for _ in 0..MOST_STEPS {
            let offset = target - at.position;
            let mut step = self.step(&at, offset);
            let moved = |step: Uv| [at.uv[0] + step[0], at.uv[1] + step[1]];
            if Axis::BOTH
                .into_iter()
                .all(|axis| step[axis].abs() < SETTLED * at.widths[axis])
            {
                let rest = offset - step[0] * at.tangents[0] - step[1] * at.tangents[1];
                return (moved(step), rest.length());
            }
            for _ in 0..MOST_RETREATS {
                let next = self.probe(moved(step));
                if next.position.distance_squared(target) < offset.length_squared() {
                    at = next;
                    continue 'descent;
                }
                step = step.map(|step| step / 4.0);
            }
            break;
        }
        (at.uv, at.position.distance(target))
    }

    /// As [`Self::foot`], over the whole surface.
    pub fn search(&self, target: DVec3) -> (Uv, f64) {
        let to_box = |bounds: &Bounds| bounds.distance_to(target);
        let mut order: Vec<(f64, usize)> = self.boxes.iter().map(to_box).zip(0..).collect();
        let by_distance =
            |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
        if order.len() > MOST_STARTS {
            order.select_nth_unstable_by(MOST_STARTS, by_distance);
            order.truncate(MOST_STARTS);
        }
        order.sort_unstable_by(by_distance);

        let along_u = self.breaks[Axis::U].len() - 1;
        let mut best = ([0.0; 2], f64::INFINITY);
        for (least, place) in order {
            if least >= best.1 || best.1 <= FOUND * self.size {
                break;
            }
            let span = &self.spans[place];
            let [us, vs] = span
                .degrees
                .map(|degree| steps(degree).map(|t| 0.1 + 0.8 * t));
            let starts = us.flat_map(|u| vs.clone().map(move |v| [u, v]));
            let away = starts.map(|uv| (uv, span.tangents(uv)[0].distance_squared(target)));
            let start = away
                .min_by(|a, b| a.1.total_cmp(&b.1))
                .map_or([0.5; 2], |(uv, _)| uv);
            let cell = [place % along_u, place / along_u];
            let descend = |start: Uv, best: (Uv, f64)| {
                let interval = |axis: Axis| [0, 1].map(|end| self.breaks[axis][cell[axis] + end]);
                let found = self.foot(target, Axis::each(|axis| lerp(interval(axis), start[axis])));
                if found.1 < best.1 { found } else { best }
            };
            best = descend(start, best);
            // Edges often lie on the border, where a surface that folds back hides them from any
            // start inside.
            for side in Side::ALL {
                let last = self.breaks[side.across()].len() - 2;
                if best.1 > FOUND * self.size
                    && cell[side.across()] == last * usize::from(side.is_far())
                {
                    let curve = span.side_curve(side);
                    let nearer = (curve.bounds().distance_to(target) < best.1)
                        .then(|| curve.nearest(target, WHOLE));
                    if let Some(nearest) = nearer.filter(|nearest| nearest.distance < best.1) {
                        best = descend(side.uv(nearest.t), best);
                    }
                }
            }
        }
        best
    }
}
