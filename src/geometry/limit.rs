//! Normals and curvature where `Su × Sv` vanishes, as limits along a ray into the patch.
//!
//! Every derivative is a power series in the distance t along the ray. If `Su × Sv` starts at `tᵏ`, its leading
//! coefficient is the limit normal. Mean and Gaussian curvature are quotients whose denominators start at `t³ᵏ` and
//! `t⁴ᵏ`; they have limits when their numerators start no earlier.

use super::{Curvature, Derivatives, Patch};
use crate::basis::bernstein::{self, Coefficient};
use glam::{DVec3, DVec4};
use std::array::from_fn;

/// Enough for curvature when k ≤ 3, as at a pole with a repeated row.
const TERMS: usize = 13;
type Series<T> = [T; TERMS];

/// Square to an edge, along the diagonal from a corner, and towards the middle from inside.
fn ray(uv: [f64; 2]) -> [f64; 2] {
    let near = uv.map(|t| t.min(1.0 - t) < 1e-6);
    [0, 1].map(|k| {
        if near[k] || !near[1 - k] {
            1f64.copysign(0.5 - uv[k])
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
pub fn first_order_normal(at: &Derivatives, uv: [f64; 2], noise: f64) -> Option<DVec3> {
    let [a, b] = ray(uv);
    let growth = (a * at.uu + b * at.uv).cross(at.v) + at.u.cross(a * at.uv + b * at.vv);
    let scale = at.u.length() + at.v.length() + at.uu.length() + at.uv.length() + at.vv.length();
    (growth.length() > 100.0 * noise * scale).then(|| growth.normalize())
}

/// `[Su, Sv, Suu, Suv, Svv]` along the ray, in units of the patch's size.
fn expand(patch: &Patch, uv: [f64; 2], size: f64) -> [Series<DVec3>; 5] {
    let net = patch.bezier_form();
    let at = patch.bezier_parameters(uv);
    let [m, n] = net.degrees;
    let tables = [0, 1].map(|k| {
        let mut table = vec![0.0; (net.degrees[k] + 1).pow(2)];
        bernstein::taylor(net.degrees[k], [0.0, 1.0], at[k], 1.0, &mut table);
        table
    });
    let direction = ray(uv);
    let orders = [[0, 0], [1, 0], [0, 1], [2, 0], [1, 1], [0, 2]];
    let mut h = [[DVec4::ZERO; TERMS]; 6];
    for i in 0..=m.min(TERMS + 1) {
        let row: Vec<DVec4> = (0..=n)
            .map(|l| {
                (0..=m)
                    .map(|k| tables[0][i * (m + 1) + k] * net.at(k, l))
                    .sum()
            })
            .collect();
        for j in 0..=n.min(TERMS + 1) {
            let c: DVec4 = (0..=n).map(|l| tables[1][j * (n + 1) + l] * row[l]).sum();
            let c = (c.truncate() / size).extend(c.w);
            for (series, [p, q]) in h.iter_mut().zip(orders) {
                if i >= p && j >= q && i + j - p - q < TERMS {
                    let factor = |power: usize, order: usize, d: f64| {
                        (0..order).map(|k| (power - k) as f64).product::<f64>()
                            * d.powi((power - order) as i32)
                    };
                    series[i + j - p - q] +=
                        c * factor(i, p, direction[0]) * factor(j, q, direction[1]);
                }
            }
        }
    }
    // The quotient rule on series: (numerator − Σ known·weight′) / weight.
    let quotient = |of: usize, known: &[(&Series<DVec3>, usize)]| {
        let mut out: Series<DVec3> = h[of].map(DVec4::truncate);
        for (series, weight) in known {
            let term = multiply(series, &h[*weight], |s, w| s * w.w);
            out = from_fn(|k| out[k] - term[k]);
        }
        for k in 0..TERMS {
            out[k] = (out[k] - (0..k).map(|i| out[i] * h[0][k - i].w).sum::<DVec3>()) / h[0][0].w;
        }
        out
    };
    let s = quotient(0, &[]);
    let (su, sv) = (quotient(1, &[(&s, 1)]), quotient(2, &[(&s, 2)]));
    let suu = quotient(3, &[(&s, 3), (&su, 1), (&su, 1)]);
    let suv = quotient(4, &[(&s, 4), (&su, 2), (&sv, 1)]);
    [
        su,
        sv,
        suu,
        suv,
        quotient(5, &[(&s, 5), (&sv, 2), (&sv, 2)]),
    ]
}

/// The patch's size, and its noise as a share of that. `None` if it is one point.
fn scale(patch: &Patch) -> Option<(f64, f64)> {
    let size = patch.bounds().diagonal();
    (size > patch.noise()).then(|| (size, 100.0 * patch.noise() / size))
}

pub fn by_series(patch: &Patch, uv: [f64; 2]) -> Option<(DVec3, Option<Curvature>)> {
    let (size, noise) = scale(patch)?;
    let [su, sv, suu, suv, svv] = expand(patch, uv, size);
    let cross = multiply(&su, &sv, DVec3::cross);
    let k = cross.iter().position(|c| c.length() > noise)?;
    let dot = |a, b| multiply(a, b, DVec3::dot);
    let times = |a: &Series<f64>, b: &Series<f64>| multiply(a, b, |a, b| a * b);
    let (l, m, n) = (dot(&suu, &cross), dot(&suv, &cross), dot(&svv, &cross));
    let (en, fm, gl) = (
        times(&dot(&su, &su), &n),
        times(&dot(&su, &sv), &m),
        times(&dot(&sv, &sv), &l),
    );
    let (ln, mm) = (times(&l, &n), times(&m, &m));
    let limit = |numerator: Series<f64>, power: usize| {
        let denominator = cross[k].length().powi(power as i32);
        let value = numerator.get(power * k)? / denominator;
        let bounded = numerator[..power * k]
            .iter()
            .all(|c| c.abs() <= 10.0 * noise * denominator * (1.0 + value.abs()));
        bounded.then_some(value)
    };
    let mean = limit(from_fn(|i| fm[i] - (en[i] + gl[i]) / 2.0), 3);
    let curvature = mean
        .zip(limit(from_fn(|i| ln[i] - mm[i]), 4))
        .map(|(mean, gaussian)| {
            let (mean, gaussian) = (mean / size, gaussian / (size * size));
            // The root would turn rounding at an umbilic into an error of 1e-8.
            let spread = if mean * mean - gaussian < 1e-13 * mean * mean {
                0.0
            } else {
                (mean * mean - gaussian).sqrt()
            };
            Curvature {
                gaussian,
                mean,
                principal: [mean + spread, mean - spread],
            }
        });
    Some((cross[k].normalize(), curvature))
}

/// The tangent and curvature vector of a curve where its speed vanishes.
pub fn of_curve(curve: &Patch, t: f64) -> (Option<DVec3>, Option<DVec3>) {
    let Some((size, noise)) = scale(curve) else {
        return (None, None);
    };
    let [velocity, _, acceleration, ..] = expand(curve, [t, 0.5], size);
    let Some(k) = velocity.iter().position(|c| c.length() > noise) else {
        return (None, None);
    };
    let bend = multiply(
        &multiply(&velocity, &acceleration, DVec3::cross),
        &velocity,
        DVec3::cross,
    );
    let denominator = velocity[k].length().powi(4);
    let bounded = bend
        .iter()
        .take(4 * k)
        .all(|c| c.length() <= 10.0 * noise * denominator);
    (
        Some(velocity[k].normalize()),
        bend.get(4 * k)
            .filter(|_| bounded)
            .map(|c| *c / (denominator * size)),
    )
}
