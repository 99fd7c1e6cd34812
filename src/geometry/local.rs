//! What a patch or curve is like at one point: derivatives, normal and curvature.

use super::{Axis, Patch, limit};
use glam::{DVec3, DVec4};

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
    /// The quotient rule, from a homogeneous value and its derivatives in the order of the fields.
    #[inline]
    pub fn of_quotient([h, hu, hv, huu, huv, hvv]: [DVec4; 6]) -> Self {
        let r = 1.0 / h.w;
        let position = h.truncate() * r;
        let rest = |d: DVec4| d.truncate() - position * d.w;
        let (u, v) = (rest(hu) * r, rest(hv) * r);
        let uu = (rest(huu) - 2.0 * hu.w * u) * r;
        let uv = (rest(huv) - hu.w * v - hv.w * u) * r;
        let vv = (rest(hvv) - 2.0 * hv.w * v) * r;
        Self {
            position,
            u,
            v,
            uu,
            uv,
            vv,
        }
    }

    /// The unit normal, unless `Su × Sv` is no more than errors of `noise` in the tangents could make it.
    #[inline]
    pub fn regular_normal(&self, noise: f64) -> Option<DVec3> {
        let cross = self.u.cross(self.v);
        let area = cross.length_squared();
        (area > noise * noise * (self.u.length_squared() + self.v.length_squared()))
            .then(|| cross / area.sqrt())
    }

    /// The shape operator is taken in an orthonormal frame, which keeps the principal values exact at umbilics.
    fn curvature(&self, normal: DVec3) -> Curvature {
        let [l, m, n] = [self.uu, self.uv, self.vv].map(|d| -d.dot(normal));
        let e = self.u.length_squared();
        let shear = self.u.dot(self.v) / e;
        let g = (self.v - shear * self.u).length_squared();
        let (a, b, c) = (
            l / e,
            (m - shear * l) / (e * g).sqrt(),
            (n - 2.0 * shear * m + shear * shear * l) / g,
        );
        let (mean, spread) = ((a + c) / 2.0, ((a - c) / 2.0).hypot(b));
        Curvature {
            gaussian: a * c - b * b,
            mean,
            principal: [mean + spread, mean - spread],
        }
    }

    /// The step in (u, v) whose tangent comes nearest to `offset`.
    pub fn step_towards(&self, offset: DVec3) -> [f64; 2] {
        let (e, f, g) = (
            self.u.length_squared(),
            self.u.dot(self.v),
            self.v.length_squared(),
        );
        let damping = 1e-12 * (e + g) + f64::MIN_POSITIVE.sqrt();
        let (e, g, a, b) = (
            e + damping,
            g + damping,
            offset.dot(self.u),
            offset.dot(self.v),
        );
        [
            (a * g - b * f) / (e * g - f * f),
            (b * e - a * f) / (e * g - f * f),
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
        let [max, min] = self.principal;
        if flip {
            Self {
                mean: -self.mean,
                principal: [-min, -max],
                ..self
            }
        } else {
            self
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct SurfacePoint {
    pub position: DVec3,
    pub normal: Option<DVec3>,
    pub curvature: Option<Curvature>,
}

#[derive(Clone, Copy, Debug)]
pub struct CurvePoint {
    pub position: DVec3,
    pub tangent: Option<DVec3>,
    /// Points to the centre of the osculating circle, with length 1/r.
    pub curvature: Option<DVec3>,
}

impl Patch {
    pub fn derivatives(&self, [u, v]: [f64; 2]) -> Derivatives {
        // Working from the nearest corner makes the repeated points of a pole cancel exactly.
        let [m, n] = self.degrees();
        let origin = self.points()[usize::from(u > 0.5) * m * (n + 1) + usize::from(v > 0.5) * n];
        let mut in_v = self.basis(Axis::V, 0).jets(v);
        let mut sums = [DVec4::ZERO; 6];
        for (i, bu) in self.basis(Axis::U, 0).jets(u).iter().enumerate() {
            if i > 0
                && self.bases(Axis::V).len() > 1
                && self.basis(Axis::V, i) != self.basis(Axis::V, i - 1)
            {
                in_v = self.basis(Axis::V, i).jets(v);
            }
            let [mut p, mut pv, mut pvv] = [DVec4::ZERO; 3];
            for (j, bv) in in_v.iter().enumerate() {
                let point = self.homogeneous(i * (n + 1) + j, origin);
                p += bv.x * point;
                pv += bv.y * point;
                pvv += bv.z * point;
            }
            for (sum, term) in sums.iter_mut().zip([
                bu.x * p,
                bu.y * p,
                bu.x * pv,
                bu.z * p,
                bu.y * pv,
                bu.x * pvv,
            ]) {
                *sum += term;
            }
        }
        let relative = Derivatives::of_quotient(sums);
        Derivatives {
            position: relative.position + origin,
            ..relative
        }
    }

    pub fn position(&self, uv: [f64; 2]) -> DVec3 {
        self.derivatives(uv).position
    }

    /// The length below which a tangent is rounding error: a share of the patch, and of its distance from the origin.
    pub fn noise(&self) -> f64 {
        let bounds = self.bounds();
        1e-10 * bounds.diagonal() + 64.0 * f64::EPSILON * bounds.magnitude()
    }

    /// `Su × Sv` normalised, or its limit from inside where that vanishes.
    pub fn normal(&self, uv: [f64; 2]) -> Option<DVec3> {
        let (at, noise) = (self.derivatives(uv), self.noise());
        at.regular_normal(noise)
            .or_else(|| limit::first_order_normal(&at, uv, noise))
            .or_else(|| limit::by_series(self, uv).map(|(normal, _)| normal))
    }

    pub fn surface_point(&self, uv: [f64; 2]) -> SurfacePoint {
        let at = self.derivatives(uv);
        let found = match at.regular_normal(self.noise()) {
            Some(normal) => Some((normal, Some(at.curvature(normal)))),
            None => limit::by_series(self, uv),
        };
        SurfacePoint {
            position: at.position,
            normal: found.map(|f| f.0),
            curvature: found.and_then(|f| f.1),
        }
    }

    /// The curvature at `uv`, or just inside the patch where it has no value, for uses that need a number.
    pub fn curvature_near(&self, uv: [f64; 2]) -> Option<Curvature> {
        self.surface_point(uv).curvature.or_else(|| {
            self.surface_point(uv.map(|t| t.clamp(1e-3, 1.0 - 1e-3)))
                .curvature
        })
    }

    pub fn curve_point(&self, t: f64) -> CurvePoint {
        let at = self.derivatives([t, 0.0]);
        let speed = at.u.length();
        if speed <= self.noise() {
            let (tangent, curvature) = limit::of_curve(self, t);
            return CurvePoint {
                position: at.position,
                tangent,
                curvature,
            };
        }
        let tangent = at.u / speed;
        let curvature = at.uu.reject_from_normalized(tangent) / (speed * speed);
        CurvePoint {
            position: at.position,
            tangent: Some(tangent),
            curvature: Some(curvature),
        }
    }

    /// The parameters nearest to `target`, by descent from `start`.
    pub fn project(&self, target: DVec3, start: [f64; 2]) -> [f64; 2] {
        let (mut uv, mut at) = (start, self.derivatives(start));
        for _ in 0..24 {
            let offset = target - at.position;
            let mut step = at.step_towards(offset);
            // Against an edge, slide along it.
            let blocked =
                [0, 1].map(|k| (uv[k] <= 0.0 && step[k] < 0.0) || (uv[k] >= 1.0 && step[k] > 0.0));
            if blocked[0] || blocked[1] {
                let alone = |d: DVec3| offset.dot(d) / d.length_squared().max(f64::MIN_POSITIVE);
                step = [alone(at.u), alone(at.v)];
            }
            if step[0].abs().max(step[1].abs()) < 1e-10 {
                break;
            }
            let closer = [1.0, 0.5, 0.1, 0.01].into_iter().find_map(|share| {
                let next = [0, 1].map(|k| (uv[k] + share * step[k]).clamp(0.0, 1.0));
                let there = self.derivatives(next);
                (there.position.distance_squared(target) < offset.length_squared())
                    .then_some((next, there))
            });
            let Some(found) = closer else { break };
            (uv, at) = found;
        }
        uv
    }
}
