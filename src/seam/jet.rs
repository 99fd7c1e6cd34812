//! The strip of a patch along one edge: all that measuring a seam needs of it.

use crate::basis::bernstein;
use crate::geometry::{BezierCurve, Derivatives, Patch, Side};
use glam::{DVec3, DVec4};

pub struct BoundaryJet<'a> {
    patch: &'a Patch,
    edge: Side,
    pub path: BezierCurve,
    /// For each point of the path, the homogeneous derivatives 1 to 3 into the patch, in its own parameter.
    inward: Vec<[DVec4; 3]>,
    noise: f64,
}

/// The surface at one point of an edge.
pub struct JetPoint {
    pub position: DVec3,
    /// Derivatives 1 to 3 into the patch.
    pub derivatives: [DVec3; 3],
    /// The unit tangent that is square to the edge and points into the patch.
    pub inward: Option<DVec3>,
    /// The normal curvature in that direction, as a vector towards its centre.
    pub bend: Option<DVec3>,
    /// The direction of the edge; zero at the end of a curve.
    pub along: DVec3,
}

impl<'a> BoundaryJet<'a> {
    pub fn new(patch: &'a Patch, edge: Side) -> Self {
        let net = patch.bezier_form();
        let degree = net.degrees[edge.across() as usize];
        let rows: Vec<_> = (0..=degree.min(3))
            .map(|depth| net.row(edge, depth))
            .collect();
        let warp = patch.basis(edge.across(), 0).bezier_parameter(edge.level());
        let (t1, t2, t3) = (warp.y, warp.z * edge.inward(), warp.w);
        let at_edge = bernstein::jets(degree, 0.0);
        let inward = (0..rows[0].len())
            .map(|j| {
                let [d1, d2, d3] = [1, 2, 3].map(|order| {
                    (1..rows.len())
                        .map(|r| at_edge[r][order] * (rows[r][j] - rows[0][j]))
                        .sum::<DVec4>()
                });
                [
                    d1 * t1,
                    d2 * t1 * t1 + d1 * t2,
                    d3 * t1.powi(3) + d2 * 3.0 * t1 * t2 + d1 * t3,
                ]
            })
            .collect();
        Self {
            patch,
            edge,
            path: net.side_curve(edge),
            inward,
            noise: patch.noise(),
        }
    }

    /// The patch's own (u, v) at parameter `s` of the path.
    pub fn uv(&self, s: f64) -> [f64; 2] {
        self.patch.own_parameters(self.edge.uv(s))
    }

    /// Derivatives with u into the patch and v along the edge, and the third in u.
    fn derivatives(&self, s: f64) -> (Derivatives, DVec3) {
        let [mut h, mut hu, mut hv, mut huu, mut huv, mut hvv, mut huuu] = [DVec4::ZERO; 7];
        for ((b, &p), [d1, d2, d3]) in bernstein::jets(self.path.degree(), s)
            .iter()
            .zip(&self.path.points)
            .zip(&self.inward)
        {
            h += b.x * p;
            hv += b.y * p;
            hvv += b.z * p;
            hu += b.x * *d1;
            huv += b.y * *d1;
            huu += b.x * *d2;
            huuu += b.x * *d3;
        }
        let at = Derivatives::of_quotient([h, hu, hv, huu, huv, hvv]);
        (
            at,
            (huuu.truncate() - at.position * huuu.w - 3.0 * (at.u * huu.w + at.uu * hu.w)) / h.w,
        )
    }

    /// Whether the tangents at `s` are far from vanishing, so that rounding in the file cannot turn the normal.
    pub fn is_regular(&self, s: f64) -> bool {
        self.patch.is_curve()
            || self
                .derivatives(s)
                .0
                .regular_normal(1e3 * self.noise)
                .is_some()
    }

    pub fn at(&self, s: f64) -> JetPoint {
        let (at, third) = self.derivatives(s);
        let position = self.path.origin + at.position;
        let mut point = JetPoint {
            position,
            derivatives: [at.u, at.uu, third],
            inward: None,
            bend: None,
            along: at.v,
        };
        let speed = at.v.length_squared();
        if self.patch.is_curve() {
            let end = self.patch.curve_point(self.edge.level());
            (point.inward, point.bend) =
                (end.tangent.map(|t| t * self.edge.inward()), end.curvature);
        } else if let Some(normal) = at.regular_normal(self.noise) {
            let shear = at.u.dot(at.v) / speed;
            let square = at.u - shear * at.v;
            let second = at.uu - 2.0 * shear * at.uv + shear * shear * at.vv;
            point.inward = Some(square.normalize());
            point.bend = Some(normal * (second.dot(normal) / square.length_squared()));
        } else if speed > self.noise * self.noise {
            // Repeated rows: take limits. Two square directions' curvatures sum to twice the mean.
            let limit = self.patch.surface_point(self.uv(s));
            let turn = if self.edge.runs_forward() { 1.0 } else { -1.0 };
            point.inward = limit
                .normal
                .and_then(|n| (n.cross(at.v) * turn).try_normalize());
            point.bend = limit
                .normal
                .zip(limit.curvature)
                .map(|(n, k)| n * (-2.0 * k.mean - at.vv.dot(n) / speed));
        }
        point
    }
}
