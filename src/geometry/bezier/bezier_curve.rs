//! A rational Bézier curve in space, such as the side of a patch.

use crate::basis::bernstein;
use crate::geometry::bounds::Bounds;
use crate::geometry::curve::{Curve, CurveSample};
use crate::geometry::measures::{Interval, distance_to_segment};
use glam::{DAffine3, DVec3, DVec4};
use smallvec::SmallVec;

/// Weights further apart than this factor crowd a curve's turns into a small part of its parameter.
const UNEVEN_WEIGHTS: f64 = 20.0;
/// Flattening halves a piece at most this often, which ends it when the tolerance is out of reach.
const MOST_HALVINGS: usize = 20;

/// A rational Bézier curve.
#[derive(Clone, Debug)]
pub struct BezierCurve {
    pub origin: DVec3,
    /// Homogeneous, relative to the origin.
    pub points: Vec<DVec4>,
}

/// The homogeneous point at `t`, and the difference of the last two points on the way to it, which
/// gives the slope.
#[inline(always)]
fn de_casteljau(work: &mut [DVec4], t: f64) -> [DVec4; 2] {
    let mut difference = DVec4::ZERO;
    for level in (1..work.len()).rev() {
        difference = work[1] - work[0];
        for i in 0..level {
            work[i] = work[i] * (1.0 - t) + work[i + 1] * t;
        }
    }
    [work[0], difference]
}

impl Curve for BezierCurve {
    fn origin(&self) -> DVec3 {
        self.origin
    }

    #[inline]
    fn sample(&self, t: f64) -> CurveSample {
        // Most curves are cubic. With a known count the points stay in registers.
        let [point, difference] = match <[DVec4; 4]>::try_from(&self.points[..]) {
            Ok(mut cubic) => de_casteljau(&mut cubic, t),
            Err(_) => de_casteljau(&mut SmallVec::<[DVec4; 8]>::from_slice(&self.points), t),
        };
        let inverse_weight = 1.0 / point.w;
        let offset = point.truncate() * inverse_weight;
        let direction = difference.truncate() - offset * difference.w;
        CurveSample {
            offset,
            slope: direction * (inverse_weight * self.degree() as f64),
        }
    }

    fn resolution(&self) -> usize {
        let weights = self.points.iter().map(|point| point.w);
        let lightest = weights.clone().fold(f64::MAX, f64::min);
        let heaviest = weights.fold(0.0, f64::max);
        let plain = (3 * self.degree()).max(8);
        if heaviest > UNEVEN_WEIGHTS * lightest {
            4 * plain
        } else {
            plain
        }
    }
}

impl BezierCurve {
    /// The curve of homogeneous points whose origin is zero.
    pub fn of(points: Vec<DVec4>) -> Self {
        Self {
            origin: DVec3::ZERO,
            points,
        }
    }

    /// A straight segment.
    pub fn line(from: DVec3, to: DVec3) -> Self {
        Self::of(vec![from.extend(1.0), to.extend(1.0)])
    }

    /// Makes a chain of curves run from its end to its start.
    pub fn reverse_all(chain: &mut [Self]) {
        chain.reverse();
        chain.iter_mut().for_each(|curve| curve.points.reverse());
    }

    /// The curve moved, with its origin at zero.
    pub fn transformed(&self, transform: &DAffine3) -> Self {
        let moved = |(position, point): (DVec3, &DVec4)| {
            transform.transform_point3(position).extend(1.0) * point.w
        };
        Self::of(self.positions().zip(&self.points).map(moved).collect())
    }

    /// One less than the number of points.
    pub fn degree(&self) -> usize {
        self.points.len() - 1
    }

    /// The control points.
    pub fn positions(&self) -> impl Iterator<Item = DVec3> {
        self.points
            .iter()
            .map(|point| self.origin + point.truncate() / point.w)
    }

    /// The box round the control points.
    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.positions())
    }

    /// A stretch as a curve of its own.
    pub fn segment(&self, stretch: Interval) -> Self {
        Self {
            origin: self.origin,
            points: bernstein::segment(&self.points, stretch),
        }
    }

    /// Points whose chords stay within `tolerance` of the curve: each piece's control points, and
    /// so the piece, lie that near its chord.
    pub fn flatten(&self, tolerance: f64) -> Vec<DVec3> {
        let mut polyline = vec![self.at(0.0)];
        let mut pending = vec![(self.clone(), 0)];
        while let Some((piece, halvings)) = pending.pop() {
            let from = piece.at(0.0);
            let to = piece.at(1.0);
            let is_near = |point: DVec3| distance_to_segment(point, from, to) <= tolerance;
            if halvings == MOST_HALVINGS || piece.positions().all(is_near) {
                polyline.push(to);
            } else {
                pending.push((piece.segment([0.5, 1.0]), halvings + 1));
                pending.push((piece.segment([0.0, 0.5]), halvings + 1));
            }
        }
        polyline
    }
}
