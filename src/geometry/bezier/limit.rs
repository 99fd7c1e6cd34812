//! Normals and curvature where `Su × Sv` vanishes, as limits along a ray into the patch.
//!
//! Every derivative is a power series in the distance t along the ray. If `Su × Sv` starts at `tᵏ`,
//! its leading coefficient is the limit normal. Mean and Gaussian curvature are quotients whose
//! denominators start at `t³ᵏ` and `t⁴ᵏ`; they have limits when their numerators start no earlier.

use super::patch::Patch;
use crate::basis::bernstein::{self, Coefficient};
use crate::geometry::derivatives::{Curvature, Derivatives};
use crate::geometry::measures::Uv;
use crate::geometry::side::Axis;
use glam::{DVec3, DVec4};
use std::array::from_fn;

/// Enough for curvature when k ≤ 3, as at a pole with a repeated row.
const TERMS: usize = 13;
/// A parameter this near to 0 or 1 is on a side of the domain.
const ON_A_SIDE: f64 = 1e-6;
/// A coefficient counts only when it is this many times the patch's noise, which sums magnify.
const CLEAR_OF_NOISE: f64 = 100.0;
/// Products of coefficients magnify it this much again.
const PRODUCT_NOISE: f64 = 10.0;
/// A point is an umbilic when `H² − K` is under this share of `H²`. The root of that difference
/// would turn rounding into an error of 1e-8.
const UMBILIC: f64 = 1e-13;

type Series<T> = [T; TERMS];

/// What a surface tends to at a singular place.
#[derive(Default)]
pub struct SurfaceLimit {
    pub normal: Option<DVec3>,
    pub curvature: Option<Curvature>,
}

/// What a curve tends to where its speed vanishes.
#[derive(Default)]
pub struct CurveLimit {
    pub tangent: Option<DVec3>,
    pub curvature: Option<DVec3>,
}

/// Square to a side, along the diagonal from a corner, and towards the middle from inside.
fn ray(uv: Uv) -> Uv {
    let on_side = uv.map(|t| t.min(1.0 - t) < ON_A_SIDE);
    Axis::each(|axis| {
        let moves = on_side[axis] || !on_side[axis.other()];
        if moves {
            1f64.copysign(0.5 - uv[axis])
        } else {
            0.0
        }
    })
}

fn multiply<A: Copy, B: Copy, C: Coefficient>(
    a: &Series<A>,
    b: &Series<B>,
    times: impl Fn(A, B) -> C,
) -> Series<C> {
    from_fn(|k| (0..=k).fold(C::default(), |sum, i| sum + times(a[i], b[k - i])))
}

/// The common case k = 1, without building any series.
pub fn first_order_normal(at: &Derivatives, uv: Uv, noise: f64) -> Option<DVec3> {
    let [a, b] = ray(uv);
    let growth = (a * at.uu + b * at.uv).cross(at.v) + at.u.cross(a * at.uv + b * at.vv);
    let scale = at.u.length() + at.v.length() + at.uu.length() + at.uv.length() + at.vv.length();
    (growth.length() > CLEAR_OF_NOISE * noise * scale).then(|| growth.normalize())
}

/// What the term `xᵖᵒʷᵉʳ` leaves after `order` derivatives, where x is `direction·t`.
fn differentiated(power: usize, order: usize, direction: f64) -> f64 {
    let falling: f64 = (0..order).map(|k| (power - k) as f64).product();
    falling * direction.powi((power - order) as i32)
}

/// The homogeneous surface and its derivatives along the ray, in [`Derivatives::ORDERS`].
fn homogeneous_series(patch: &Patch, uv: Uv, size: f64) -> [Series<DVec4>; 6] {
    let surface = patch.bezier_form();
    let centre = patch.bezier_parameters(uv);
    let [m, n] = surface.degrees;
    let [in_u, in_v] = Axis::each(|axis| {
        let degree = surface.degrees[axis];
        let mut table = vec![0.0; (degree + 1).pow(2)];
        bernstein::taylor(degree, [0.0, 1.0], centre[axis], 1.0, &mut table);
        table
    });
    let [du, dv] = ray(uv);
    let mut all = [[DVec4::ZERO; TERMS]; 6];
    for i in 0..=m.min(TERMS + 1) {
        let column = |l: usize| {
            (0..=m)
                .map(|k| in_u[i * (m + 1) + k] * surface.at(k, l))
                .sum()
        };
        let row: Vec<DVec4> = (0..=n).map(column).collect();
        for j in 0..=n.min(TERMS + 1) {
            // The coefficient of xⁱyʲ, where x and y count from the centre.
            let term: DVec4 = (0..=n).map(|l| in_v[j * (n + 1) + l] * row[l]).sum();
            let term = (term.truncate() / size).extend(term.w);
            for (series, [p, q]) in all.iter_mut().zip(Derivatives::ORDERS) {
                if i >= p && j >= q && i + j - p - q < TERMS {
                    series[i + j - p - q] +=
                        term * differentiated(i, p, du) * differentiated(j, q, dv);
                }
            }
        }
    }
    all
}

/// The derivatives of a patch along the ray, in units of its size.
struct Expansion {
    u: Series<DVec3>,
    v: Series<DVec3>,
    uu: Series<DVec3>,
    uv: Series<DVec3>,
    vv: Series<DVec3>,
    size: f64,
    /// Coefficients up to this are rounding.
    noise: f64,
}

impl Expansion {
    /// `None` if the patch is one point.
    fn new(patch: &Patch, at: Uv) -> Option<Self> {
        let size = patch.bounds().diagonal();
        if size <= patch.noise() {
            return None;
        }
        let [h, hu, hv, huu, huv, hvv] = homogeneous_series(patch, at, size);
        // The quotient rule on series: (numerator − Σ known·weight′) / weight.
        let quotient = |numerator: &Series<DVec4>, known: &[(&Series<DVec3>, &Series<DVec4>)]| {
            let mut out = numerator.map(DVec4::truncate);
            for (series, weight) in known {
                let term = multiply(series, weight, |point, weight| point * weight.w);
                out = from_fn(|k| out[k] - term[k]);
            }
            for k in 0..TERMS {
                let earlier: DVec3 = (0..k).map(|i| out[i] * h[k - i].w).sum();
                out[k] = (out[k] - earlier) / h[0].w;
            }
            out
        };
        let position = quotient(&h, &[]);
        let u = quotient(&hu, &[(&position, &hu)]);
        let v = quotient(&hv, &[(&position, &hv)]);
        let uu = quotient(&huu, &[(&position, &huu), (&u, &hu), (&u, &hu)]);
        let uv = quotient(&huv, &[(&position, &huv), (&u, &hv), (&v, &hu)]);
        let vv = quotient(&hvv, &[(&position, &hvv), (&v, &hv), (&v, &hv)]);
        let noise = CLEAR_OF_NOISE * patch.noise() / size;
        Some(Self {
            u,
            v,
            uu,
            uv,
            vv,
            size,
            noise,
        })
    }

    /// The power at which a series starts.
    fn leading(&self, series: &Series<DVec3>) -> Option<usize> {
        series
            .iter()
            .position(|coefficient| coefficient.length() > self.noise)
    }

    /// The curvature, given `Su × Sv`, which starts at power `k`.
    fn curvature(&self, cross: &Series<DVec3>, k: usize) -> Option<Curvature> {
        let dot = |a, b| multiply(a, b, DVec3::dot);
        let times = |a: &Series<f64>, b: &Series<f64>| multiply(a, b, |a, b| a * b);
        // The two fundamental forms; the second is left multiplied by |Su × Sv|.
        let [e, f, g] = [
            dot(&self.u, &self.u),
            dot(&self.u, &self.v),
            dot(&self.v, &self.v),
        ];
        let [l, m, n] = [
            dot(&self.uu, cross),
            dot(&self.uv, cross),
            dot(&self.vv, cross),
        ];
        let [en, fm, gl] = [times(&e, &n), times(&f, &m), times(&g, &l)];
        let [ln, mm] = [times(&l, &n), times(&m, &m)];

        // The limit of a series over a power of |Su × Sv|.
        let limit = |numerator: Series<f64>, power: usize| {
            let denominator = cross[k].length().powi(power as i32);
            let value = numerator.get(power * k)? / denominator;
            let rounding = PRODUCT_NOISE * self.noise * denominator * (1.0 + value.abs());
            let is_bounded = numerator[..power * k]
                .iter()
                .all(|term| term.abs() <= rounding);
            is_bounded.then_some(value)
        };
        let mean = limit(from_fn(|i| fm[i] - (en[i] + gl[i]) / 2.0), 3)? / self.size;
        let gaussian = limit(from_fn(|i| ln[i] - mm[i]), 4)? / (self.size * self.size);
        let excess = mean * mean - gaussian;
        let spread = if excess < UMBILIC * mean * mean {
            0.0
        } else {
            excess.sqrt()
        };
        Some(Curvature {
            gaussian,
            mean,
            principal: [mean + spread, mean - spread],
        })
    }
}

/// The normal and curvature of a patch at a singular place.
pub fn of_surface(patch: &Patch, uv: Uv) -> SurfaceLimit {
    let Some(series) = Expansion::new(patch, uv) else {
        return SurfaceLimit::default();
    };
    let cross = multiply(&series.u, &series.v, DVec3::cross);
    let Some(k) = series.leading(&cross) else {
        return SurfaceLimit::default();
    };
    SurfaceLimit {
        normal: Some(cross[k].normalize()),
        curvature: series.curvature(&cross, k),
    }
}

/// The tangent and curvature vector of a curve where its speed vanishes.
pub fn of_curve(curve: &Patch, t: f64) -> CurveLimit {
    let Some(series) = Expansion::new(curve, [t, 0.5]) else {
        return CurveLimit::default();
    };
    let velocity = &series.u;
    let Some(k) = series.leading(velocity) else {
        return CurveLimit::default();
    };
    // The curvature vector is (v × a) × v / |v|⁴.
    let binormal = multiply(velocity, &series.uu, DVec3::cross);
    let bend = multiply(&binormal, velocity, DVec3::cross);
    let denominator = velocity[k].length().powi(4);
    let rounding = PRODUCT_NOISE * series.noise * denominator;
    let is_bounded = bend
        .iter()
        .take(4 * k)
        .all(|term| term.length() <= rounding);
    let leading_bend = bend.get(4 * k).filter(|_| is_bounded);
    CurveLimit {
        tangent: Some(velocity[k].normalize()),
        curvature: leading_bend.map(|&term| term / (denominator * series.size)),
    }
}
