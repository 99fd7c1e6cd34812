//! Curves that lie on a surface.

use super::bezier_surface::BezierSurface;
use super::curve::{Curve, CurveSample};
use super::derivatives::Derivatives;
use super::measures::Uv;
use super::side::Side;
use crate::basis::bernstein;
use glam::{DVec2, DVec3};
use smallvec::SmallVec;

/// One side of a curve in the domain, as one walks along it with u to the east and v to the north.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hand {
    Left,
    Right,
}

/// A rational Bézier curve in the domain of a patch's Bézier form, which bounds a part of it. The
/// field calls it a parameter curve, or p-curve.
#[derive(Clone, Debug, PartialEq)]
pub struct Trace {
    /// `(w·u, w·v, w)`.
    points: SmallVec<[DVec3; 2]>,
    /// Where the part that it bounds lies.
    pub inside: Hand,
}

/// A place on a trace, with its derivatives.
struct TraceJet {
    uv: DVec2,
    first: DVec2,
    second: DVec2,
}

impl Trace {
    /// From control points in the domain, each with its weight.
    pub fn new(points: impl IntoIterator<Item = (Uv, f64)>, inside: Hand) -> Self {
        let homogeneous = |([u, v], weight): (Uv, f64)| DVec3::new(u, v, 1.0) * weight;
        Self {
            points: points.into_iter().map(homogeneous).collect(),
            inside,
        }
    }

    /// The whole of one side of the patch.
    pub fn along(side: Side) -> Self {
        let inside = if side.runs_forward() {
            Hand::Left
        } else {
            Hand::Right
        };
        Self::new([(side.uv(0.0), 1.0), (side.uv(1.0), 1.0)], inside)
    }

    /// The side that this trace is, if it is one.
    pub fn side(&self) -> Option<Side> {
        Side::ALL
            .into_iter()
            .find(|&side| *self == Self::along(side))
    }

    fn jet(&self, t: f64) -> TraceJet {
        let jets = bernstein::jets(self.points.len() - 1, t);
        let [value, first, second] = [0, 1, 2].map(|order| {
            let terms = jets.iter().zip(&self.points);
            terms.map(|(jet, &point)| jet[order] * point).sum::<DVec3>()
        });
        // The quotient rule.
        let uv = value.truncate() / value.z;
        let slope = (first.truncate() - uv * first.z) / value.z;
        let bend = (second.truncate() - 2.0 * slope * first.z - uv * second.z) / value.z;
        TraceJet {
            uv,
            first: slope,
            second: bend,
        }
    }

    /// The place at `t`.
    pub fn at(&self, t: f64) -> Uv {
        self.jet(t).uv.to_array()
    }
}

/// The curve in space that a trace draws on a surface.
pub struct SurfaceCurve {
    pub surface: BezierSurface,
    pub trace: Trace,
}

impl SurfaceCurve {
    /// The surface's derivatives at `t`, in coordinates that follow the curve: v runs along it, and
    /// u leaves it for the inside. The position is relative to the origin.
    ///
    /// The direction of u is held fixed. Its turning would add only a tangent vector to `uv`, and
    /// that changes no curvature.
    pub fn derivatives(&self, t: f64) -> Derivatives {
        let jet = self.trace.jet(t);
        let leftward = jet.first.perp().normalize_or_zero();
        let inward = if self.trace.inside == Hand::Left {
            leftward
        } else {
            -leftward
        }
        .to_array();
        let along = jet.first.to_array();
        let at = self.surface.derivatives(jet.uv.to_array());
        Derivatives {
            position: at.position,
            u: at.first(inward),
            v: at.first(along),
            uu: at.second(inward, inward),
            uv: at.second(inward, along),
            vv: at.second(along, along) + at.first(jet.second.to_array()),
        }
    }
}

impl Curve for SurfaceCurve {
    fn origin(&self) -> DVec3 {
        self.surface.origin
    }

    fn sample(&self, t: f64) -> CurveSample {
        let at = self.derivatives(t);
        CurveSample {
            offset: at.position,
            slope: at.v,
        }
    }

    /// As a polynomial, the curve's degree is the trace's times the sum of the surface's two.
    fn resolution(&self) -> usize {
        let of_sides = [Side::U0, Side::V0].map(|side| self.surface.side_curve(side).resolution());
        (self.trace.points.len() - 1) * (of_sides[0] + of_sides[1])
    }
}
