//! How far each point of a face moves.
//!
//! The surface `P / w` becomes `(P + Δ) / w`. Δ is a B-spline with few knots of its own, so a face
//! with ten thousand control points has no more unknowns than one with sixteen.

use super::tangent::TangentPlane;
use crate::geometry::{Axis, BSpline, Chart, Derivatives, Knots, Partials, Side, Support, Uv};
use crate::topology::brep::Face;
use crate::union_find::UnionFind;
use glam::{DVec2, DVec3, DVec4};
use smallvec::SmallVec;
use std::sync::Arc;

/// A place within this share of a period of where a surface closes is on the side that it leans to.
const ON_CLOSURE: f64 = 1e-6;
/// A seam is read no nearer to a pole than this share of the domain.
const CLEAR_OF_POLE: f64 = 3e-4;
/// The tangents at a degenerate corner span less than this share of their usual area.
const DEGENERATE: f64 = 1e-5;

/// The unknowns that act at a place, each with the function by which it moves the surface.
pub type Influences = SmallVec<[(usize, Partials); 16]>;

/// A place on a face. On a knot it means the side that `leaning` points to.
#[derive(Clone, Copy, Debug)]
pub struct Spot {
    pub uv: DVec2,
    pub leaning: DVec2,
}

impl From<DVec2> for Spot {
    fn from(uv: DVec2) -> Self {
        Self {
            uv,
            leaning: DVec2::ZERO,
        }
    }
}

/// A displacement of one B-spline.
#[derive(Clone)]
pub struct Displacement {
    base: Arc<Chart>,
    is_rational: bool,
    /// Δ.
    net: BSpline,
    /// The unknown that each control point of Δ is. Those on a pole are one, and so are those
    /// on the two sides of a closure, and those at a degenerate corner.
    unknowns: Arc<[Option<usize>]>,
}

/// Whether a corner of a surface has no tangent plane.
fn is_degenerate(base: &Chart, is_far: [bool; 2]) -> bool {
    let [_, u, v] = base.tangents(Axis::each(|axis| {
        base.domain(axis)[usize::from(is_far[axis])]
    }));
    u.cross(v).length() < DEGENERATE * base.speeds.element_product()
}

fn unknowns(base: &Chart, net: &BSpline) -> Arc<[Option<usize>]> {
    let (counts, total) = (net.point_counts(), net.points().len());
    // The points that stay are one with this last member.
    let mut alike = UnionFind::new(total + 1);
    let from_end =
        |axis: Axis, is_far: bool, k: usize| if is_far { counts[axis] - 1 - k } else { k };
    for side in Side::ALL {
        let across = side.across();
        for k in 0..counts[side.along()] {
            let [own, opposite] = [side, side.opposite()]
                .map(|side| net.index(across.order(from_end(across, side.is_far(), 0), k)));
            if base.poles[side].is_some() {
                alike.join(
                    own,
                    net.index(across.order(from_end(across, side.is_far(), 0), 0)),
                );
                // Under weights that vary, one Δ would move its points by different amounts.
                if base.spline.is_rational() {
                    alike.join(own, total);
                }
            } else if base.is_closed[across] {
                alike.join(own, opposite);
            }
        }
    }
    // A degenerate corner that moved any other way would come to have a tangent plane, and a wild one.
    for is_far in [[false, false], [false, true], [true, false], [true, true]] {
        let is_on_pole = Axis::BOTH
            .into_iter()
            .any(|axis| base.poles[Side::new(axis, is_far[axis])].is_some());
        if !is_on_pole && is_degenerate(base, is_far) {
            let [corner, next, other] = [[0, 0], [1, 0], [0, 1]]
                .map(|cell| net.index(Axis::each(|axis| from_end(axis, is_far[axis], cell[axis]))));
            alike.join(corner, next);
            alike.join(corner, other);
            if base.spline.is_rational() {
                alike.join(corner, total);
            }
        }
    }
    let still = alike.find(total);
    let mut unknowns = vec![None; total];
    for (unknown, points) in alike
        .sets()
        .into_iter()
        .filter(|points| points[0] != still)
        .enumerate()
    {
        points
            .into_iter()
            .for_each(|point| unknowns[point] = Some(unknown));
    }
    unknowns.into()
}

/// The quotient rule, for a function over the weight.
fn over_weight(function: Partials, [w, wu, wv, wuu, wuv, wvv]: Partials) -> Partials {
    let value = function[0] / w;
    let u = (function[1] - value * wu) / w;
    let v = (function[2] - value * wv) / w;
    let uu = (function[3] - value * wuu - 2.0 * u * wu) / w;
    let uv = (function[4] - value * wuv - u * wv - v * wu) / w;
    let vv = (function[5] - value * wvv - 2.0 * v * wv) / w;
    [value, u, v, uu, uv, vv]
}

impl Displacement {
    /// One that moves nothing yet.
    pub fn zero(base: &Arc<Chart>, knots: [Knots; 2]) -> Self {
        Self::of(base, BSpline::zero(knots))
    }

    fn of(base: &Arc<Chart>, net: BSpline) -> Self {
        Self {
            base: base.clone(),
            is_rational: base.spline.is_rational(),
            unknowns: unknowns(base, &net),
            net,
        }
    }

    /// The same under finer knots.
    pub fn refined(&self, knots: &[Knots; 2]) -> Self {
        Self::of(&self.base, self.net.under(knots))
    }

    /// Its own knots in one direction.
    pub fn knots(&self, axis: Axis) -> &Knots {
        self.net.knots(axis)
    }

    /// The higher of its two degrees.
    pub fn degree(&self) -> usize {
        let [u, v] = self.net.degrees();
        u.max(v)
    }

    /// The value of each unknown.
    pub fn values(&self) -> Vec<DVec3> {
        let count = self
            .unknowns
            .iter()
            .flatten()
            .max()
            .map_or(0, |last| last + 1);
        let mut values = vec![DVec3::ZERO; count];
        for (unknown, &point) in self.unknowns.iter().zip(self.net.points()) {
            unknown.inspect(|&unknown| values[unknown] = point);
        }
        values
    }

    /// Gives each unknown a value.
    pub fn set(&mut self, values: &[DVec3]) {
        for (unknown, point) in self.unknowns.iter().zip(self.net.points_mut()) {
            *point = unknown.map_or(DVec3::ZERO, |unknown| values[unknown]);
        }
    }

    /// The same place, within the domain of a closed surface.
    pub fn wrapped(&self, Spot { uv, leaning }: Spot) -> Uv {
        Axis::each(|axis| {
            let ([low, high], k) = (self.base.domain(axis), axis as usize);
            let turns = ((uv[k] - low) / (high - low) + ON_CLOSURE.copysign(leaning[k])).floor();
            match self.base.is_closed[axis] {
                true => uv[k] - turns * (high - low),
                false => uv[k],
            }
        })
    }

    /// How many of its spans lie between two places, along u and along v.
    pub fn spans_between(&self, places: [DVec2; 2]) -> DVec2 {
        Axis::each(|axis| {
            let knots = self.knots(axis);
            let [from, to] = places.map(|uv| {
                let t = self.wrapped(uv.into())[axis];
                let span = knots.span_at(t, 0.0);
                let before = knots
                    .spans()
                    .partition_point(|other| other.first < span.first);
                before as f64 + (t - span.interval[0]) / span.width()
            });
            let (direct, all) = ((to - from).abs(), knots.spans().len() as f64);
            if self.base.is_closed[axis] {
                direct.min(all - direct)
            } else {
                direct
            }
        })
        .into()
    }

    /// `P` from its first control point, and `w` as a share of the first weight.
    fn homogeneous(&self, uv: Uv, leaning: Uv) -> [DVec4; 6] {
        let (points, weights) = (self.base.spline.points(), self.base.spline.weights());
        self.base.spline.combine(uv, leaning, |index| {
            (points[index] - points[0]).extend(1.0) * (weights[index] / weights[0])
        })
    }

    fn derivatives(&self, spot: Spot) -> Derivatives {
        let (uv, leaning) = (self.wrapped(spot), spot.leaning.into());
        let mut sums = self.homogeneous(uv, leaning);
        let shifts = self
            .net
            .combine(uv, leaning, |index| self.net.points()[index].extend(0.0));
        sums.iter_mut()
            .zip(shifts)
            .for_each(|(sum, shift)| *sum += shift);
        let at = Derivatives::of_quotient(sums);
        Derivatives {
            position: self.base.spline.points()[0] + at.position,
            ..at
        }
    }

    /// How the unknowns act at a place.
    pub fn influences(&self, spot: Spot) -> Influences {
        let (uv, leaning) = (self.wrapped(spot), spot.leaning.into());
        let weight = self
            .is_rational
            .then(|| self.homogeneous(uv, leaning).map(|sum| sum.w));
        let mut influences = Influences::new();
        self.net.for_each_function(uv, leaning, |index, function| {
            let function = weight.map_or(function, |weight| over_weight(function, weight));
            influences.extend(self.unknowns[index].map(|unknown| (unknown, function)));
        });
        influences
    }

    /// The surface that it makes, under the knots of both.
    pub fn surface(&self) -> BSpline {
        let knots = Axis::each(|axis| self.base.spline.knots(axis).union(self.knots(axis)));
        let [mut surface, net] = [&self.base.spline, &self.net].map(|spline| spline.under(&knots));
        for (index, &shift) in net.points().iter().enumerate() {
            let weight = surface.weights()[index] / self.base.spline.weights()[0];
            surface.points_mut()[index] += shift / weight;
        }
        surface
    }
}

/// A face, with its displacement if it has one.
#[derive(Clone, Copy)]
pub struct Displaced<'a> {
    pub face: &'a Face,
    pub displacement: Option<&'a Displacement>,
}

impl Displaced<'_> {
    /// The face as it was.
    pub fn unmoved(self) -> Self {
        Self {
            displacement: None,
            ..self
        }
    }

    /// The point and its derivatives.
    pub fn derivatives(&self, spot: Spot) -> Derivatives {
        match self.displacement {
            Some(displacement) => displacement.derivatives(spot),
            None => self.face.support.derivatives(spot.uv, spot.leaning),
        }
    }

    /// The point.
    pub fn position(&self, uv: DVec2) -> DVec3 {
        self.derivatives(uv.into()).position
    }

    /// The tangent plane, if there is one.
    pub fn plane(&self, spot: Spot) -> Option<TangentPlane> {
        TangentPlane::new(self.derivatives(spot), self.face.speeds.element_product())
    }

    /// How far a point has moved.
    pub fn moved(&self, uv: DVec2) -> f64 {
        self.position(uv).distance(self.unmoved().position(uv))
    }

    /// The nearest parameters that the surface has, and that are clear of its poles.
    pub fn clamped(&self, uv: DVec2) -> DVec2 {
        let Support::Spline(chart) = &self.face.support else {
            return uv;
        };
        Axis::each(|axis| {
            let ([low, high], t) = (chart.domain(axis), uv[axis as usize]);
            let inset = |is_far: bool| {
                chart.poles[Side::new(axis, is_far)].map_or(0.0, |_| CLEAR_OF_POLE * (high - low))
            };
            if chart.is_closed[axis] {
                t
            } else {
                t.clamp(low + inset(false), high - inset(true))
            }
        })
        .into()
    }
}
