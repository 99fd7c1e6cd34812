//! A patch along one of its sides, with its derivatives across: all that measuring needs of it.
//!
//! Only the first four rows of points matter there. They are reduced once to a curve for each
//! derivative, which is several times quicker than evaluating the surface.

use crate::basis::bernstein;
use crate::geometry::{BezierCurve, Curve, CurveSample, Derivatives, Patch, Side, Uv};
use glam::{DVec3, DVec4};

/// Tangents this many times longer than the patch's noise cannot be turned by a file's rounding.
const WELL_ABOVE_NOISE: f64 = 1e3;

/// A second difference has four terms, each rounded by about one unit in the last place.
const SECOND_DIFFERENCE: f64 = 4.0 * f64::EPSILON;

/// A patch's side, with the derivatives that leave it.
struct Strip {
    side: Side,
    curve: BezierCurve,
    /// For each point of the curve, the homogeneous derivatives 1 to 3 into the patch, in the
    /// patch's own parameter.
    inward: Vec<[DVec4; 3]>,
}

impl Strip {
    fn new(patch: &Patch, side: Side) -> Self {
        let surface = patch.bezier_form();
        let degree = surface.degrees[side.across()];
        let rows: Vec<_> = (0..=degree.min(3))
            .map(|depth| surface.row(side, depth))
            .collect();
        // The derivatives of the Bézier form's parameter with respect to the patch's own.
        let warp = patch.basis(side.across(), 0).bezier_parameter(side.level());
        let [t1, t2, t3] = [warp.y, warp.z * side.inward(), warp.w];
        let at_side = bernstein::jets(degree, 0.0);
        let inward = |j: usize| {
            let [d1, d2, d3] = [1, 2, 3].map(|order| {
                (1..rows.len())
                    .map(|depth| at_side[depth][order] * (rows[depth][j] - rows[0][j]))
                    .sum::<DVec4>()
            });
            // The chain rule.
            [
                d1 * t1,
                d2 * t1 * t1 + d1 * t2,
                d3 * t1.powi(3) + d2 * 3.0 * t1 * t2 + d1 * t3,
            ]
        };
        Self {
            side,
            curve: surface.side_curve(side),
            inward: (0..rows[0].len()).map(inward).collect(),
        }
    }

    /// Derivatives with u into the patch and v along the side, and the third in u.
    fn derivatives(&self, t: f64) -> (Derivatives, DVec3) {
        let [mut h, mut hu, mut hv, mut huu, mut huv, mut hvv, mut huuu] = [DVec4::ZERO; 7];
        let jets = bernstein::jets(self.curve.degree(), t);
        let columns = self.curve.points.iter().zip(&self.inward);
        for (jet, (&point, &[d1, d2, d3])) in jets.iter().zip(columns) {
            h += jet.x * point;
            hv += jet.y * point;
            hvv += jet.z * point;
            hu += jet.x * d1;
            huv += jet.y * d1;
            huu += jet.x * d2;
            huuu += jet.x * d3;
        }
        let at = Derivatives::of_quotient([h, hu, hv, huu, huv, hvv]);
        let lower_orders = at.position * huuu.w + 3.0 * (at.u * huu.w + at.uu * hu.w);
        (at, (huuu.truncate() - lower_orders) / h.w)
    }
}

/// A patch along one of its sides, or a curve at one of its ends.
pub struct BoundaryJet<'a> {
    patch: &'a Patch,
    strip: Strip,
    noise: f64,
    /// How far rounding can change a second derivative.
    rounding: f64,
}

/// The surface at one point of its boundary.
pub struct JetPoint {
    pub position: DVec3,
    /// Derivatives 1 to 3 into the patch.
    pub derivatives: [DVec3; 3],
    /// The unit tangent that is square to the boundary and points into the patch.
    pub inward: Option<DVec3>,
    /// The normal curvature in that direction, as a vector towards its centre.
    pub bend: Option<DVec3>,
    /// How much of that curvature the rounding of the control points could account for.
    pub blur: f64,
    /// The direction of the boundary; zero at the end of a curve.
    pub along: DVec3,
}

impl<'a> BoundaryJet<'a> {
    /// The patch along a side.
    pub fn new(patch: &'a Patch, side: Side) -> Self {
        let [m, n] = patch.degrees();
        let degree = m.max(n);
        Self {
            patch,
            strip: Strip::new(patch, side),
            noise: patch.noise(),
            rounding: SECOND_DIFFERENCE
                * (degree * (degree - 1)) as f64
                * patch.bounds().magnitude(),
        }
    }

    /// The side of the patch that it runs along.
    pub fn side(&self) -> Side {
        self.strip.side
    }

    /// The patch's own (u, v) at `t`.
    pub fn uv(&self, t: f64) -> Uv {
        self.patch.own_parameters(self.strip.side.uv(t))
    }

    /// Whether the tangents at `t` are far from vanishing.
    pub fn is_regular(&self, t: f64) -> bool {
        if self.patch.is_curve() {
            return true;
        }
        let (at, _) = self.strip.derivatives(t);
        at.regular_normal(WELL_ABOVE_NOISE * self.noise).is_some()
    }

    /// The surface at `t`.
    pub fn point(&self, t: f64) -> JetPoint {
        let (at, third) = self.strip.derivatives(t);
        let mut point = JetPoint {
            position: self.origin() + at.position,
            derivatives: [at.u, at.uu, third],
            inward: None,
            bend: None,
            blur: 0.0,
            along: at.v,
        };
        let speed_squared = at.v.length_squared();
        let side = self.strip.side;
        if self.patch.is_curve() {
            let end = self.patch.curve_point(side.level());
            point.inward = end.tangent.map(|tangent| tangent * side.inward());
            point.bend = end.curvature;
            if at.u.length() > self.noise {
                point.blur = self.rounding / at.u.length_squared();
            }
        } else if let Some(normal) = at.regular_normal(self.noise) {
            let shear = at.u.dot(at.v) / speed_squared;
            let square = at.u - shear * at.v;
            let second = at.uu - 2.0 * shear * at.uv + shear * shear * at.vv;
            point.inward = Some(square.normalize());
            point.blur = self.rounding * (1.0 + shear.abs()).powi(2) / square.length_squared();
            point.bend = Some(normal * (second.dot(normal) / square.length_squared()));
        } else if speed_squared > self.noise * self.noise {
            // Repeated rows: take limits. The curvatures of two square directions sum to twice the
            // mean.
            let limit = self.patch.surface_point(self.uv(t));
            let Some(normal) = limit.normal else {
                return point;
            };
            let leftward = normal.cross(at.v).try_normalize();
            let turn = if side.runs_forward() { 1.0 } else { -1.0 };
            let lengthwise = at.vv.dot(normal) / speed_squared;
            point.inward = leftward.map(|leftward| leftward * turn);
            point.bend = limit
                .curvature
                .map(|curvature| normal * (-2.0 * curvature.mean - lengthwise));
        }
        point
    }
}

impl Curve for BoundaryJet<'_> {
    fn origin(&self) -> DVec3 {
        self.strip.curve.origin()
    }

    #[inline]
    fn sample(&self, t: f64) -> CurveSample {
        self.strip.curve.sample(t)
    }

    fn resolution(&self) -> usize {
        self.strip.curve.resolution()
    }
}
