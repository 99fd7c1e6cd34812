//! Surfaces as CAD files define them, each under the parameters that its file means.

use super::analytic::{Analytic, Form, frame};
use super::locus::{Conic, Formula, Locus};
use super::rule::Rails;
use super::support::Support;
use super::sweep::{checked, extruded, reach, sheets_turned};
use crate::geometry::bounds::Bounds;
use crate::geometry::curve::Curve;
use crate::geometry::measures::{Interval, Uv};
use crate::geometry::side::Axis;
use crate::geometry::spline::bspline::BSpline;
use crate::geometry::spline::fit;
use crate::geometry::spline::path::Path;
use glam::{DQuat, DVec2, DVec3};
use std::f64::consts::TAU;

/// A normal is taken this share of the domain inside its border, where a pole has none.
const JUST_INSIDE: f64 = 1e-7;

/// Any surface of a file.
#[derive(Clone, Debug)]
pub enum Surface {
    /// One that needs no more work.
    Ready(Support),
    /// `profile(u) + v·step`. Without an extent in v it has no ends.
    Extruded {
        profile: Locus,
        step: DVec3,
        extent: Option<Interval>,
    },
    /// `profile(v)`, turned by the angle u about a unit axis through a point.
    Revolved {
        profile: Locus,
        origin: DVec3,
        axis: DVec3,
        angles: Interval,
    },
    Ruled(Rails),
    /// The points at a distance along the normal of another surface.
    Offset {
        base: Box<Self>,
        distance: f64,
    },
}

/// Which of the sheets of a surface some edges lie on: the first, unless another is clearly nearer.
pub fn fitting(sheets: &[Support], edges: &[&Path]) -> Option<usize> {
    let miss = |sheet: usize| -> f64 {
        let distance = |edge: &&Path| sheets[sheet].search(edge.at(0.5)).distance;
        edges.iter().map(distance).sum()
    };
    (0..sheets.len()).reduce(|best, next| {
        if miss(next) < miss(best) / 2.0 {
            next
        } else {
            best
        }
    })
}

/// The point at a distance along a surface's normal.
fn offset_point(base: &Support, uv: Uv, distance: f64) -> DVec3 {
    let inside = Axis::each(|axis| {
        let [low, high] = base.domain(axis);
        let margin = Some(JUST_INSIDE * (high - low))
            .filter(|margin| margin.is_finite() && base.period(axis).is_none());
        margin.map_or(uv[axis], |margin| {
            uv[axis].max(low + margin).min(high - margin)
        })
    });
    let at = base.derivatives(inside.into(), DVec2::ZERO);
    base.position(uv.into()) + distance * at.u.cross(at.v).normalize()
}

/// The surface at a distance along the normal of another, unless that shrinks to nothing.
fn offset(base: &Support, distance: f64) -> Option<Support> {
    match base {
        Support::Analytic(base) => base.offset(distance).map(Support::Analytic),
        Support::Spline(chart) => {
            let at = |uv| offset_point(base, uv, distance);
            checked(fit::surface(at, chart.breaks.clone())?).map(Support::of_spline)
        }
    }
}

/// A cone or a torus as its meridian turned, under the same parameters.
fn as_revolved(&Analytic { frame, form }: &Analytic) -> Surface {
    let (origin, out, axis) = (frame.translation, frame.x_axis, frame.z_axis);
    let meridian = match form {
        Form::Plane => Conic::line(origin, out),
        Form::Cone { radius, slope } => Conic::line(origin + radius * out, axis + slope * out),
        Form::Torus { major, minor } => Conic {
            formula: Formula::Ellipse,
            centre: origin + major * out,
            axes: [minor * out, minor * axis],
        },
    };
    Surface::Revolved {
        profile: Locus::Endless(meridian),
        origin,
        axis,
        angles: [0.0, TAU],
    }
}

/// What a window holds of a plane or a B-spline. Round a closed one it may pass the start.
fn restricted(support: &Support, window: [Interval; 2]) -> Option<BSpline> {
    let window = Axis::each(|axis| {
        let ([from, to], [low, high]) = (window[axis], support.domain(axis));
        let within = [from.max(low), to.min(high)];
        support
            .period(axis)
            .map_or(within, |period| [from, to.min(from + period)])
    });
    let is_inside = |axis: Axis| {
        let ([from, to], [low, high]) = (window[axis], support.domain(axis));
        low <= from && to <= high
    };
    checked(match support {
        _ if !window.iter().all(|[from, to]| from < to) => return None,
        Support::Spline(chart) if Axis::BOTH.into_iter().all(is_inside) => {
            let along_u = chart.spline.restricted(Axis::U, window[0]);
            along_u.restricted(Axis::V, window[1])
        }
        _ => {
            let breaks = Axis::each(|axis| support.breaks(axis, window[axis]));
            BSpline::of_spans(&breaks, &support.spans(&breaks)).ok()?
        }
    })
}

impl Surface {
    /// The point at `(u, v)`.
    pub fn at(&self, [u, v]: Uv) -> DVec3 {
        match self {
            Self::Ready(support) => support.position(DVec2::new(u, v)),
            Self::Extruded { profile, step, .. } => profile.at(u) + v * step,
            Self::Revolved {
                profile,
                origin,
                axis,
                ..
            } => origin + DQuat::from_axis_angle(*axis, u) * (profile.at(v) - origin),
            Self::Ruled(rails) => rails.at([u, v]),
            Self::Offset { base, distance } => {
                let slope = |step: Uv| {
                    base.at([u + step[0], v + step[1]]) - base.at([u - step[0], v - step[1]])
                };
                match &**base {
                    Self::Ready(support) => offset_point(support, [u, v], *distance),
                    _ => {
                        base.at([u, v])
                            + distance
                                * slope([JUST_INSIDE, 0.0])
                                    .cross(slope([0.0, JUST_INSIDE]))
                                    .normalize()
                    }
                }
            }
        }
    }

    /// The sheet that some edges lie on, or enough of it to hold them. `None` if the numbers make none.
    pub fn support(&self, edges: &[&Path]) -> Option<Support> {
        let mut sheets = self.sheets(edges);
        if let [Support::Analytic(surface)] = sheets[..] {
            sheets.extend(surface.counterpart().map(Support::Analytic));
        }
        Some(sheets.swap_remove(fitting(&sheets, edges)?))
    }

    /// All of the surface, or of one with no ends enough to hold some edges. A profile that crosses
    /// its axis turns into several sheets.
    pub fn sheets(&self, edges: &[&Path]) -> Vec<Support> {
        let near = |profile: &Locus, origin: Option<DVec3>| {
            let bounds = Bounds::of(edges.iter().flat_map(|edge| edge.control_points()));
            let away = origin.map_or(0.0, |origin| origin.distance(bounds.centre()));
            profile.near(bounds.centre(), 2.0 * (bounds.diagonal() + away))
        };
        let one = match self {
            Self::Ready(support) => Some(support.clone()),
            Self::Extruded {
                profile:
                    Locus::Endless(Conic {
                        formula: Formula::Line,
                        centre,
                        axes,
                    }),
                step,
                ..
            } => frame(*centre, axes[0].cross(*step), axes[0])
                .and_then(|frame| Analytic::new(frame, Form::Plane))
                .map(Support::Analytic),
            Self::Extruded {
                profile,
                step,
                extent,
            } => {
                let profile = near(profile, None);
                let extent = extent.unwrap_or_else(|| reach(&profile, *step, edges));
                extruded(&profile, *step, extent).map(Support::of_spline)
            }
            Self::Revolved {
                profile,
                origin,
                axis,
                angles,
            } => {
                return sheets_turned(near(profile, Some(*origin)), *origin, *axis, *angles);
            }
            Self::Ruled(rails) => rails.spline().map(Support::of_spline),
            Self::Offset { base, distance } => {
                let sheets = base.sheets(edges).into_iter();
                return sheets
                    .filter_map(|sheet| offset(&sheet, *distance))
                    .collect();
            }
        };
        Vec::from_iter(one)
    }

    /// The part over a rising interval of each parameter, as sheets with four sides.
    pub fn bounded(&self, [us, vs]: [Interval; 2]) -> Vec<Support> {
        let spline = match self {
            Self::Ready(Support::Analytic(surface)) if surface.form != Form::Plane => {
                // A sphere ends at its poles. The others run on past their axis.
                let [low, high] = surface.domain(Axis::V);
                let is_sphere = matches!(surface.form, Form::Torus { major: 0.0, .. });
                let vs = if is_sphere {
                    vs.map(|v| v.clamp(low, high))
                } else {
                    vs
                };
                return as_revolved(surface).bounded([us, vs]);
            }
            Self::Ready(support) => restricted(support, [us, vs]),
            Self::Extruded { profile, step, .. } => {
                profile.part(us).and_then(|part| extruded(&part, *step, vs))
            }
            Self::Revolved {
                profile,
                origin,
                axis,
                ..
            } => {
                let angles = [us[0], us[1].min(us[0] + TAU)];
                let turned = |part| sheets_turned(part, *origin, *axis, angles);
                return profile.part(vs).map(turned).unwrap_or_default();
            }
            Self::Ruled(_) => self
                .support(&[])
                .and_then(|whole| restricted(&whole, [us, vs])),
            Self::Offset { base, distance } => {
                if let Self::Ready(Support::Analytic(base)) = **base {
                    let exact = base
                        .offset(*distance)
                        .map(Support::Analytic)
                        .map(Self::Ready);
                    return exact
                        .map(|exact| exact.bounded([us, vs]))
                        .unwrap_or_default();
                }
                let sheets = base.bounded([us, vs]).into_iter();
                return sheets
                    .filter_map(|sheet| offset(&sheet, *distance))
                    .collect();
            }
        };
        Vec::from_iter(spline.map(Support::of_spline))
    }
}
