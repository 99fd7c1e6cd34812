//! The derivatives of a surface at one point, and the curvature that follows from them.

use super::measures::Uv;
use glam::{DVec3, DVec4};

/// The share of the metric that is added to its diagonal, so that a step exists at a pole too.
const DAMPING: f64 = 1e-12;

/// A point of a patch with its first and second partial derivatives.
#[derive(Clone, Copy, Debug)]
pub struct Derivatives {
    pub position: DVec3,
    pub u: DVec3,
    pub v: DVec3,
    pub uu: DVec3,
    pub uv: DVec3,
    pub vv: DVec3,
}

impl Derivatives {
    /// The order in u and in v of each field.
    pub const ORDERS: [[usize; 2]; 6] = [[0, 0], [1, 0], [0, 1], [2, 0], [1, 1], [0, 2]];

    /// The quotient rule, from a homogeneous value and its derivatives in the order of the fields.
    #[inline]
    pub fn of_quotient([h, hu, hv, huu, huv, hvv]: [DVec4; 6]) -> Self {
        let inverse_weight = 1.0 / h.w;
        let position = h.truncate() * inverse_weight;
        let rest = |derivative: DVec4| derivative.truncate() - position * derivative.w;
        let u = rest(hu) * inverse_weight;
        let v = rest(hv) * inverse_weight;
        let uu = (rest(huu) - 2.0 * hu.w * u) * inverse_weight;
        let uv = (rest(huv) - hu.w * v - hv.w * u) * inverse_weight;
        let vv = (rest(hvv) - 2.0 * hv.w * v) * inverse_weight;
        Self {
            position,
            u,
            v,
            uu,
            uv,
            vv,
        }
    }

    /// Each field with its like in `other`, combined.
    #[inline]
    pub fn zip(&self, other: &Self, combine: impl Fn(DVec3, DVec3) -> DVec3) -> Self {
        Self {
            position: combine(self.position, other.position),
            u: combine(self.u, other.u),
            v: combine(self.v, other.v),
            uu: combine(self.uu, other.uu),
            uv: combine(self.uv, other.uv),
            vv: combine(self.vv, other.vv),
        }
    }

    /// Each field changed.
    #[inline]
    pub fn map(&self, change: impl Fn(DVec3) -> DVec3) -> Self {
        self.zip(self, |field, _| change(field))
    }

    /// The second derivative, once in each of two directions of the domain.
    pub fn second(&self, [au, av]: Uv, [bu, bv]: Uv) -> DVec3 {
        au * bu * self.uu + (au * bv + av * bu) * self.uv + av * bv * self.vv
    }

    /// The unit normal, unless errors of `noise` in the tangents could account for `Su × Sv`.
    #[inline]
    pub fn regular_normal(&self, noise: f64) -> Option<DVec3> {
        let cross = self.u.cross(self.v);
        let area_squared = cross.length_squared();
        let doubt = noise * noise * (self.u.length_squared() + self.v.length_squared());
        (area_squared > doubt).then(|| cross / area_squared.sqrt())
    }

    /// The curvature at a regular point.
    ///
    /// The shape operator is taken in an orthonormal frame, which keeps the principal values exact
    /// at umbilics.
    pub fn curvature(&self, normal: DVec3) -> Curvature {
        let [l, m, n] = [self.uu, self.uv, self.vv].map(|second| -second.dot(normal));
        // The frame is Su, and what is left of Sv once its part along Su is taken away.
        let e = self.u.length_squared();
        let shear = self.u.dot(self.v) / e;
        let g = (self.v - shear * self.u).length_squared();

        let along = l / e;
        let twist = (m - shear * l) / (e * g).sqrt();
        let across = (n - 2.0 * shear * m + shear * shear * l) / g;
        let mean = (along + across) / 2.0;
        let spread = ((along - across) / 2.0).hypot(twist);
        Curvature {
            gaussian: along * across - twist * twist,
            mean,
            principal: [mean + spread, mean - spread],
        }
    }

    /// The step in (u, v) whose tangent comes nearest to `offset`.
    pub fn step_towards(&self, offset: DVec3) -> Uv {
        let trace = self.u.length_squared() + self.v.length_squared();
        let damping = DAMPING * trace + f64::MIN_POSITIVE.sqrt();
        let e = self.u.length_squared() + damping;
        let f = self.u.dot(self.v);
        let g = self.v.length_squared() + damping;
        let determinant = e * g - f * f;
        let pull_u = offset.dot(self.u);
        let pull_v = offset.dot(self.v);
        [
            (pull_u * g - pull_v * f) / determinant,
            (pull_v * e - pull_u * f) / determinant,
        ]
    }
}

/// Curvature of a surface, signed so that a sphere with outward normals has `mean = 1/r`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Curvature {
    /// The product of the principal curvatures.
    pub gaussian: f64,
    /// Their mean.
    pub mean: f64,
    /// The larger, then the smaller.
    pub principal: [f64; 2],
}

impl Curvature {
    /// The curvature as seen from the other side, if `flip`.
    pub(crate) fn flipped(self, flip: bool) -> Self {
        if !flip {
            return self;
        }
        let [max, min] = self.principal;
        Self {
            mean: -self.mean,
            principal: [-min, -max],
            ..self
        }
    }
}
