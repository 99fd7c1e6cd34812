//! The free numbers of a G seam, and their fit to the surfaces as they stand.

use crate::geometry::{Axis, Patch, Side, lerp, steps};
use crate::stitch::join::Join;
use glam::{DMat2, DVec2, DVec3};

/// A fitted bend or skew below this is the rounding of none.
const ROUNDING: f64 = 1e-12;
/// Outside this, one side has next to no derivative across, and the fit says nothing.
const SQUARED_SCALES: std::ops::Range<f64> = 1e-12..1e12;

/// The connection functions of a seam. The literature calls f and c β₁ and β₂.
///
/// `Da = f·Db + g·T`, and `D²a = f²·D²b + c·Db + 2fg·∂Db + g²·∂T + d·T`, with g and d varying along
/// the seam.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Connection {
    /// f
    pub scale: f64,
    /// c
    pub bend: f64,
    /// g at each end of edge a.
    pub skew: [f64; 2],

    /// d at each end of edge a.
    pub drift: [f64; 2],
}

/// A side's derivatives at one point: across the seam from a to b, and along it the way edge a
/// runs.
struct EdgeFrame {
    across: DVec3,
    along: DVec3,
    second: DVec3,
    twist: DVec3,
    turn: DVec3,
}

impl EdgeFrame {
    /// The frame at `s` along a side. `inward` is +1 if the way from a to b leads into this patch,
    /// and `forward` is +1 if this side runs the way of a.
    fn new(patch: &Patch, edge: Side, s: f64, inward: f64, forward: f64) -> Self {
        let at = patch.derivatives(edge.uv(s));
        let [(across, second), (along, turn)] = if edge.across() == Axis::U {
            [(at.u, at.uu), (at.v, at.vv)]
        } else {
            [(at.v, at.vv), (at.u, at.uu)]
        };
        let sign = inward * edge.inward();
        Self {
            across: across * sign,
            along: along * forward,
            second,
            twist: at.uv * sign * forward,
            turn,
        }
    }

    /// The part of `v` that is square to the seam.
    fn square(&self, v: DVec3) -> DVec3 {
        v.reject_from_normalized(self.along.normalize_or_zero())
    }
}

/// The linear function of s, by its ends, whose product with T comes nearest to `target`.
fn fit_along(
    samples: &[(f64, EdgeFrame, EdgeFrame)],
    target: impl Fn(f64, &EdgeFrame, &EdgeFrame) -> DVec3,
) -> [f64; 2] {
    let mut matrix = DMat2::ZERO;
    let mut right = DVec2::ZERO;
    for (s, a, b) in samples {
        let ends = DVec2::new(1.0 - s, *s);
        matrix += DMat2::from_cols(ends * ends.x, ends * ends.y) * a.along.length_squared();
        right += ends * target(*s, a, b).dot(a.along);
    }
    let fit = if matrix.determinant() > 0.0 {
        matrix.inverse() * right
    } else {
        DVec2::ZERO
    };
    fit.to_array().map(|x| {
        if x.is_finite() && x.abs() > ROUNDING {
            x
        } else {
            0.0
        }
    })
}

impl Connection {
    /// C continuity.
    pub const PLAIN: Self = Self {
        scale: 1.0,
        bend: 0.0,
        skew: [0.0; 2],

        drift: [0.0; 2],
    };

    /// Whether g is anything but zero.
    pub fn is_skewed(&self) -> bool {
        self.skew != [0.0; 2]
    }

    /// What the seam states, and plain values for the rest.
    fn stated(join: &Join<impl Copy>) -> Self {
        if join.continuity.is_parametric() || join.continuity.order() == 0 {
            return Self::PLAIN;
        }
        let scale = join.scale.unwrap_or(1.0);
        let bend = join.bend.unwrap_or(0.0);
        Self {
            scale,
            bend,
            skew: join.skew.unwrap_or([0.0; 2]),
            ..Self::PLAIN
        }
    }

    /// What the seam states, and for the rest what fits the surfaces best. Exact for a seam that
    /// holds.
    pub fn fit(join: &Join<impl Copy>, [a, b]: [&Patch; 2], may_skew: bool) -> Self {
        let mut fit = Self::stated(join);
        if join.continuity.is_parametric() || join.continuity.order() == 0 {
            return fit;
        }
        let [ea, eb] = join.borders.map(|border| border.side);
        let (b_span, forward) = if join.is_reversed([a, b]) {
            ([1.0, 0.0], -1.0)
        } else {
            ([0.0, 1.0], 1.0)
        };
        let samples: Vec<_> = steps(a.degree(ea.along()).max(b.degree(eb.along())) + 2)
            .map(|s| {
                (
                    s,
                    EdgeFrame::new(a, ea, s, -1.0, 1.0),
                    EdgeFrame::new(b, eb, lerp(b_span, s), 1.0, forward),
                )
            })
            .collect();
        let sum = |term: &dyn Fn(f64, &EdgeFrame, &EdgeFrame) -> f64| {
            samples.iter().map(|(s, a, b)| term(*s, a, b)).sum::<f64>()
        };
        if join.scale.is_none() {
            let ratio = sum(&|_, a, _| a.square(a.across).length_squared())
                / sum(&|_, _, b| b.square(b.across).length_squared());
            fit.scale = if SQUARED_SCALES.contains(&ratio) {
                ratio.sqrt()
            } else {
                1.0
            };
        }
        if join.skew.is_none() && may_skew {
            fit.skew = fit_along(&samples, |_, a, b| a.across - fit.scale * b.across);
        }
        if join.continuity.order() < 2 {
            return fit;
        }
        let rest = |s: f64, a: &EdgeFrame, b: &EdgeFrame| {
            let f = fit.scale;
            let g = lerp(fit.skew, s);
            a.second - f * f * b.second - 2.0 * f * g * b.twist - g * g * a.turn
        };
        let lever = |b: &EdgeFrame| {
            if fit.is_skewed() {
                b.square(b.across)
            } else {
                b.across
            }
        };
        let best =
            sum(&|s, a, b| rest(s, a, b).dot(lever(b))) / sum(&|_, _, b| lever(b).length_squared());
        let bend = join
            .bend
            .unwrap_or(if best.is_finite() && best.abs() > ROUNDING {
                best
            } else {
                0.0
            });
        let drift = if fit.is_skewed() {
            fit_along(&samples, |s, a, b| rest(s, a, b) - bend * b.across)
        } else {
            [0.0; 2]
        };
        Self { bend, drift, ..fit }
    }
}
