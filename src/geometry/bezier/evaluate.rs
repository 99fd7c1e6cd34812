//! What a patch or curve is like at one point: position, normal and curvature.

use super::limit;
use super::patch::Patch;
use crate::basis::bernstein::binomial;
use crate::geometry::derivatives::{Curvature, Derivatives};
use crate::geometry::measures::Uv;
use crate::geometry::side::{Axis, Side};
use glam::{DVec3, DVec4};

/// How far inside the domain to look for a curvature, where there is none on its border.
const JUST_INSIDE: f64 = 1e-3;
/// Gauss–Newton steps gain digits quickly for a target near the surface, and this many suffice.
const MOST_PROJECTION_STEPS: usize = 24;
/// A projection is done when its step in the parameters is shorter than this.
const SETTLED: f64 = 1e-10;
/// The shares of a step that are tried, until one comes nearer.
const STEP_SHARES: [f64; 4] = [1.0, 0.5, 0.1, 0.01];

/// A patch at one place. At a singular place the normal and curvature are limits, if those exist.
#[derive(Clone, Copy, Debug)]
pub struct SurfacePoint {
    pub position: DVec3,
    pub normal: Option<DVec3>,
    pub curvature: Option<Curvature>,
}

/// A curve at one place.
#[derive(Clone, Copy, Debug)]
pub struct CurvePoint {
    pub position: DVec3,
    pub tangent: Option<DVec3>,
    /// Points to the centre of the osculating circle, with length 1/r.
    pub curvature: Option<DVec3>,
}

/// The homogeneous curve of one row of points at some v, and its two derivatives.
type RowJet = [DVec4; 3];

/// Blends the rows in u. They are relative to `origin`.
#[inline]
fn blend_rows(in_u: &[DVec4], rows: impl Iterator<Item = RowJet>, origin: DVec3) -> Derivatives {
    let mut sums = [DVec4::ZERO; 6];
    for (bu, [p, pv, pvv]) in in_u.iter().zip(rows) {
        let terms = [
            bu.x * p,
            bu.y * p,
            bu.x * pv,
            bu.z * p,
            bu.y * pv,
            bu.x * pvv,
        ];
        for (sum, term) in sums.iter_mut().zip(terms) {
            *sum += term;
        }
    }
    let relative = Derivatives::of_quotient(sums);
    Derivatives {
        position: relative.position + origin,
        ..relative
    }
}

/// Every order of derivative up to some, with the lower first.
fn orders([a, b]: [usize; 2]) -> impl Iterator<Item = [usize; 2]> {
    (0..=a).flat_map(move |k| (0..=b).map(move |l| [k, l]))
}

impl Patch {
    /// Working from the nearest corner makes the repeated points of a pole cancel exactly.
    fn origin_for(&self, [u, v]: Uv) -> DVec3 {
        self.corner(Side::new(Axis::U, u > 0.5).corner(v > 0.5))
    }

    #[inline]
    fn rows_at(&self, v: f64, origin: DVec3) -> impl Iterator<Item = RowJet> {
        let rows_differ = self.bases(Axis::V).len() > 1;
        let mut in_v = self.basis(Axis::V, 0).jets(v);
        (0..=self.degree(Axis::U)).map(move |i| {
            if i > 0 && rows_differ && self.basis(Axis::V, i) != self.basis(Axis::V, i - 1) {
                in_v = self.basis(Axis::V, i).jets(v);
            }
            let [mut p, mut pv, mut pvv] = [DVec4::ZERO; 3];
            for (j, bv) in in_v.iter().enumerate() {
                let point = self.homogeneous(i * self.columns() + j, origin);
                p += bv.x * point;
                pv += bv.y * point;
                pvv += bv.z * point;
            }
            [p, pv, pvv]
        })
    }

    /// The position and its derivatives, in the patch's own parameters.
    pub fn derivatives(&self, [u, v]: Uv) -> Derivatives {
        let origin = self.origin_for([u, v]);
        blend_rows(
            &self.basis(Axis::U, 0).jets(u),
            self.rows_at(v, origin),
            origin,
        )
    }

    /// [`Self::derivatives`] on a grid, with v running fastest. Neighbours share most of the work.
    pub fn derivatives_on_grid(&self, us: &[f64], vs: &[f64]) -> Vec<Derivatives> {
        let mut all = Vec::with_capacity(us.len() * vs.len());
        for half in us.chunk_by(|a, b| (*a > 0.5) == (*b > 0.5)) {
            let column = |&v: &f64| {
                let origin = self.origin_for([half[0], v]);
                (self.rows_at(v, origin).collect::<Vec<_>>(), origin)
            };
            let columns: Vec<_> = vs.iter().map(column).collect();
            for &u in half {
                let in_u = self.basis(Axis::U, 0).jets(u);
                for (rows, origin) in &columns {
                    all.push(blend_rows(&in_u, rows.iter().copied(), *origin));
                }
            }
        }
        all
    }

    /// One derivative, of an order up to 3 in each direction.
    pub fn partial(&self, [a, b]: [usize; 2], [u, v]: Uv) -> DVec3 {
        let origin = self.origin_for([u, v]);
        let mut all = [[DVec4::ZERO; 4]; 4];
        for (i, in_u) in self.basis(Axis::U, 0).jets(u).into_iter().enumerate() {
            for (j, in_v) in self.basis(Axis::V, i).jets(v).into_iter().enumerate() {
                let point = self.homogeneous(i * self.columns() + j, origin);
                orders([a, b]).for_each(|[k, l]| all[k][l] += in_u[k] * in_v[l] * point);
            }
        }
        // Leibniz's rule for the weight times the position gives each derivative from the lower ones.
        let mut own = [[DVec3::ZERO; 4]; 4];
        for [k, l] in orders([a, b]) {
            let term = |[i, j]: [usize; 2]| {
                binomial(k, i) * binomial(l, j) * all[i][j].w * own[k - i][l - j]
            };
            let lower: DVec3 = orders([k, l]).skip(1).map(term).sum();
            own[k][l] = (all[k][l].truncate() - lower) / all[0][0].w;
        }
        own[0][0] += origin;
        own[a][b]
    }

    /// The point at `(u, v)`.
    pub fn position(&self, uv: Uv) -> DVec3 {
        self.derivatives(uv).position
    }

    /// `Su × Sv` normalised, or its limit from inside where that vanishes.
    pub fn normal(&self, uv: Uv) -> Option<DVec3> {
        let at = self.derivatives(uv);
        let noise = self.noise();
        at.regular_normal(noise)
            .or_else(|| limit::first_order_normal(&at, uv, noise))
            .or_else(|| limit::of_surface(self, uv).normal)
    }

    /// The position, normal and curvature at `(u, v)`.
    pub fn surface_point(&self, uv: Uv) -> SurfacePoint {
        let at = self.derivatives(uv);
        let position = at.position;
        if let Some(normal) = at.regular_normal(self.noise()) {
            let curvature = Some(at.curvature(normal));
            return SurfacePoint {
                position,
                normal: Some(normal),
                curvature,
            };
        }
        let limit::SurfaceLimit { normal, curvature } = limit::of_surface(self, uv);
        SurfacePoint {
            position,
            normal,
            curvature,
        }
    }

    /// The curvature at `uv`, or just inside the patch where it has none, for uses that need one.
    pub fn curvature_near(&self, uv: Uv) -> Option<Curvature> {
        let inside = uv.map(|t| t.clamp(JUST_INSIDE, 1.0 - JUST_INSIDE));
        self.surface_point(uv)
            .curvature
            .or_else(|| self.surface_point(inside).curvature)
    }

    /// The position, tangent and curvature of a curve at `t`.
    pub fn curve_point(&self, t: f64) -> CurvePoint {
        let at = self.derivatives([t, 0.0]);
        let position = at.position;
        let speed = at.u.length();
        if speed <= self.noise() {
            let limit::CurveLimit { tangent, curvature } = limit::of_curve(self, t);
            return CurvePoint {
                position,
                tangent,
                curvature,
            };
        }
        let tangent = at.u / speed;
        let curvature = at.uu.reject_from_normalized(tangent) / (speed * speed);
        CurvePoint {
            position,
            tangent: Some(tangent),
            curvature: Some(curvature),
        }
    }

    /// The parameters nearest to `target`, by descent from `start`.
    pub fn project(&self, target: DVec3, start: Uv) -> Uv {
        project(|uv| self.derivatives(uv), target, start, 0.0).0
    }
}

/// The place on any surface over the unit square that is nearest to `target`, by descent from
/// `start`, and the surface there. It may be out by a share `slack` of the distance.
#[inline]
pub fn project(
    surface: impl Fn(Uv) -> Derivatives,
    target: DVec3,
    start: Uv,
    slack: f64,
) -> (Uv, Derivatives) {
    let mut uv = start;
    let mut at = surface(start);
    for _ in 0..MOST_PROJECTION_STEPS {
        let offset = target - at.position;
        let step = step_within_domain(&at, uv, offset);
        let slide = step[0] * at.u + step[1] * at.v;
        if step[0].abs().max(step[1].abs()) < SETTLED
            || slide.length_squared() < slack * slack * offset.length_squared()
        {
            break;
        }
        let closer = STEP_SHARES.into_iter().find_map(|share| {
            let next = Axis::each(|axis| (uv[axis] + share * step[axis]).clamp(0.0, 1.0));
            let there = surface(next);
            let is_closer = there.position.distance_squared(target) < offset.length_squared();
            is_closer.then_some((next, there))
        });
        let Some(found) = closer else { break };
        (uv, at) = found;
    }
    (uv, at)
}

/// The step from `uv` towards `offset`. Against a side of the domain, it slides along that side.
fn step_within_domain(at: &Derivatives, uv: Uv, offset: DVec3) -> Uv {
    let step = at.step_towards(offset);
    let is_blocked =
        |axis: Axis| (uv[axis] <= 0.0 && step[axis] < 0.0) || (uv[axis] >= 1.0 && step[axis] > 0.0);
    if !Axis::BOTH.into_iter().any(is_blocked) {
        return step;
    }
    [at.u, at.v]
        .map(|tangent| offset.dot(tangent) / tangent.length_squared().max(f64::MIN_POSITIVE))
}
