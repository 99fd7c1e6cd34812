//! Surfaces as CAD files define them, each under the parameters that its file means.

use super::analytic::{Analytic, Form, frame};
use super::locus::{Chain, Conic, Formula, Locus};
use super::support::Support;
use crate::geometry::arc;
use crate::geometry::bounds::Bounds;
use crate::geometry::curve::Curve;
use crate::geometry::measures::{Interval, Uv, lerp, steps};
use crate::geometry::side::Axis;
use crate::geometry::spline::bspline::BSpline;
use crate::geometry::spline::fit;
use crate::geometry::spline::knots::Knots;
use crate::geometry::spline::path::{Path, joined};
use glam::{DQuat, DVec2, DVec3, DVec4};
use std::f64::consts::TAU;

/// A surface with no ends is made this share larger than the edges on it call for.
const MARGIN: f64 = 0.01;
/// Two rails are cut alike if their breaks differ by less than this share of the whole.
const SAME_BREAK: f64 = 1e-6;
/// A normal is taken this share of the domain inside its border, where a pole has none.
const JUST_INSIDE: f64 = 1e-7;
/// A point is on an axis if it is nearer than this share of its profile's widest radius. No more
/// pieces of a profile than this are searched for such points.
const ON_AXIS: f64 = 1e-6;
const MOST_SEARCHED: usize = 64;
/// The most control points of a surface that is made from curves or from another.
const MOST_POINTS: usize = 1_000_000;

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
    /// Straight lines in v, between the points at like shares u of two curves.
    Ruled([Chain; 2]),
    /// The points at a distance along the normal of another surface.
    Offset { base: Box<Self>, distance: f64 },
}

/// The B-spline whose lines along `axis` are the profile's points, each put through one `map`.
fn swept(
    profile: &Chain,
    axis: Axis,
    across: Knots,
    map: impl Fn(usize, DVec4) -> DVec4,
) -> Option<BSpline> {
    let curve = BSpline::of_pieces(&profile.breaks(), &joined(&profile.pieces()));
    let weighted = || curve.points().iter().zip(curve.weights());
    let line = |k: usize| {
        weighted()
            .map(|(point, &weight)| map(k, point.extend(1.0)) * weight)
            .collect()
    };
    let lines: Vec<_> = (0..across.point_count()).map(line).collect();
    let knots = axis.order(curve.knots(Axis::U).clone(), across);
    checked(BSpline::from_lines(knots, axis, &lines, DVec3::ZERO))
}

/// A B-spline, if its numbers are within the limits.
fn checked(spline: BSpline) -> Option<BSpline> {
    let knots = Axis::each(|axis| spline.knots(axis).clone());
    let rises = |knots: &Knots| {
        knots
            .spans()
            .iter()
            .all(|span| span.width() > 0.0 && span.width().is_finite())
    };
    if !knots.iter().all(rises) || spline.points().len() > MOST_POINTS {
        return None;
    }
    BSpline::new(knots, spline.points().to_vec(), spline.weights().to_vec()).ok()
}

fn extruded(profile: &Chain, step: DVec3, extent: Interval) -> Option<BSpline> {
    swept(
        profile,
        Axis::U,
        Knots::of_breaks(1, &extent),
        |k, point| point + (extent[k] * step).extend(0.0),
    )
}

fn revolved(profile: &Chain, origin: DVec3, axis: DVec3, angles: Interval) -> Option<BSpline> {
    let breaks = arc::breaks(angles);
    let pieces = breaks
        .array_windows()
        .flat_map(|&sweep| arc::points(sweep).into_iter().skip(1));
    let round: Vec<_> = [arc::points(angles)[0]].into_iter().chain(pieces).collect();
    swept(
        profile,
        Axis::V,
        Knots::of_breaks(2, &breaks),
        |k, point| {
            let out = (point.truncate() - origin).reject_from_normalized(axis);
            let DVec3 { x, y, z } = round[k];
            (z * (point.truncate() - out) + x * out + y * axis.cross(out)).extend(z)
        },
    )
}

/// Where the pieces of a rail start and end, as shares of it.
fn shares(rail: &Chain) -> Vec<f64> {
    let [low, high] = rail.domain();
    rail.breaks()
        .iter()
        .map(|t| (t - low) / (high - low))
        .collect()
}

/// The exact surface between two rails, if their pieces are cut and weighted alike.
fn ruled_exactly(rails: &[Chain; 2]) -> Option<BSpline> {
    let [a, b] = rails.each_ref().map(shares);
    if a.len() != b.len() || a.iter().zip(&b).any(|(a, b)| (a - b).abs() > SAME_BREAK) {
        return None;
    }
    // Joined as one, the two come to the same degree.
    let pieces = joined(&rails.each_ref().map(Chain::pieces).concat());
    let (first, second) = pieces.split_at(a.len() - 1);
    let curves = [first, second].map(|pieces| BSpline::of_pieces(&a, pieces));
    let [own, other] = curves.each_ref().map(|curve| {
        curve
            .weights()
            .iter()
            .map(|weight| weight / curve.weights()[0])
    });
    if own
        .clone()
        .zip(other)
        .any(|(own, other)| (own - other).abs() > SAME_BREAK)
    {
        return None;
    }
    let knots = [curves[0].knots(Axis::U).clone(), Knots::bezier(1)];
    let points = curves.each_ref().map(BSpline::points).concat();
    checked(BSpline::new(knots, points, own.clone().chain(own).collect()).ok()?)
}

/// How far along `step` a profile must go to reach all of some edges.
fn reach(profile: &Chain, step: DVec3, edges: &[&Path]) -> Interval {
    let range = |points: &mut dyn Iterator<Item = DVec3>| {
        let heights = points.map(|point| point.dot(step) / step.length_squared());
        heights.fold([f64::MAX, f64::MIN], |[low, high], height| {
            [low.min(height), high.max(height)]
        })
    };
    let [low, high] = range(&mut edges.iter().flat_map(|edge| edge.control_points()));
    let [own_low, own_high] =
        range(&mut profile.pieces().iter().flat_map(|piece| piece.positions()));
    [-MARGIN, 1.0 + MARGIN].map(|share| lerp([low - own_high, high - own_low], share))
}

/// Of the sheets of a surface, the first, unless some edges clearly lie on another.
fn fitting(sheets: impl Iterator<Item = Support>, edges: &[&Path]) -> Option<Support> {
    let miss = |sheet: &Support| -> f64 {
        edges
            .iter()
            .map(|edge| sheet.search(edge.at(0.5)).distance)
            .sum()
    };
    sheets.reduce(|best, next| {
        if miss(&next) < miss(&best) / 2.0 {
            next
        } else {
            best
        }
    })
}

/// A profile, cut where it crosses the axis. Each part turns into a sheet of its own, with a pole.
fn sides_of_axis(profile: Chain, origin: DVec3, axis: DVec3) -> Vec<Chain> {
    let out = |t: f64| (profile.at(t) - origin).reject_from_normalized(axis);
    let breaks = profile.breaks();
    let pieces = breaks.array_windows().take(MOST_SEARCHED);
    let samples: Vec<_> = pieces
        .flat_map(|&piece| steps(8).map(move |share| lerp(piece, share)))
        .map(|t| (t, out(t)))
        .collect();
    let widest = samples
        .iter()
        .map(|(_, out)| out.length())
        .fold(0.0, f64::max);
    let clear: Vec<_> = samples
        .into_iter()
        .filter(|(_, out)| out.length() > ON_AXIS * widest)
        .collect();
    let crossing = |&[(mut low, from), (mut high, to)]: &[(f64, DVec3); 2]| {
        for _ in (0..f64::MANTISSA_DIGITS).filter(|_| from.dot(to) < 0.0) {
            let middle = (low + high) / 2.0;
            *(if out(middle).dot(from) > 0.0 {
                &mut low
            } else {
                &mut high
            }) = middle;
        }
        (from.dot(to) < 0.0 && out(low).length() <= ON_AXIS * widest).then_some(low)
    };
    let [start, end] = profile.domain();
    let cuts: Vec<_> = [start]
        .into_iter()
        .chain(clear.array_windows().filter_map(crossing))
        .chain([end])
        .collect();
    if cuts.len() == 2 {
        return vec![profile];
    }
    let mut parts: Vec<_> = cuts
        .array_windows()
        .filter_map(|&part| profile.part(part))
        .collect();
    // A closed profile that starts off the axis ends in the part that it starts in.
    let [first, last] = profile.ends();
    if parts.len() > 2
        && first.distance(last) <= ON_AXIS * widest
        && out(start).length() > ON_AXIS * widest
    {
        let round = parts.pop().into_iter().chain([parts[0].clone()]);
        parts.splice(..1, Chain::joined(Vec::from_iter(round)));
    }
    parts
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
            Self::Ruled(rails) => {
                let [from, to] = rails.each_ref().map(|rail| rail.at(lerp(rail.domain(), u)));
                from.lerp(to, v)
            }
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

    /// The surface, or enough of it to hold some edges. `None` if its numbers make none.
    pub fn support(&self, edges: &[&Path]) -> Option<Support> {
        let near = |profile: &Locus, origin: Option<DVec3>| {
            let bounds = Bounds::of(edges.iter().flat_map(|edge| edge.control_points()));
            let away = origin.map_or(0.0, |origin| origin.distance(bounds.centre()));
            profile.near(bounds.centre(), 2.0 * (bounds.diagonal() + away))
        };
        let spline = match self {
            Self::Ready(Support::Analytic(surface)) => {
                return fitting(
                    [*surface]
                        .into_iter()
                        .chain(surface.counterpart())
                        .map(Support::Analytic),
                    edges,
                );
            }
            Self::Ready(support) => return Some(support.clone()),
            Self::Extruded {
                profile:
                    Locus::Endless(Conic {
                        formula: Formula::Line,
                        centre,
                        axes,
                    }),
                step,
                ..
            } => {
                let frame = frame(*centre, axes[0].cross(*step), axes[0])?;
                return Analytic::new(frame, Form::Plane).map(Support::Analytic);
            }
            Self::Extruded {
                profile,
                step,
                extent,
            } => {
                let profile = near(profile, None);
                extruded(
                    &profile,
                    *step,
                    extent.unwrap_or_else(|| reach(&profile, *step, edges)),
                )
            }
            Self::Revolved {
                profile,
                origin,
                axis,
                angles,
            } => {
                let halves =
                    sides_of_axis(near(profile, Some(*origin)), *origin, *axis).into_iter();
                return fitting(
                    halves
                        .filter_map(|half| revolved(&half, *origin, *axis, *angles))
                        .map(Support::of_spline),
                    edges,
                );
            }
            Self::Ruled(rails) => ruled_exactly(rails).or_else(|| {
                let mut breaks = rails.each_ref().map(shares).concat();
                breaks.sort_by(f64::total_cmp);
                breaks.dedup_by(|a, b| *a - *b < SAME_BREAK);
                checked(fit::surface(|uv| self.at(uv), [breaks, vec![0.0, 1.0]])?)
            }),
            Self::Offset { base, distance } => match &base.support(edges)? {
                Support::Analytic(base) => return base.offset(*distance).map(Support::Analytic),
                base @ Support::Spline(chart) => checked(fit::surface(
                    |uv| offset_point(base, uv, *distance),
                    chart.breaks.clone(),
                )?),
            },
        };
        spline.map(Support::of_spline)
    }

    /// The part over a rising interval of each parameter, as a surface with four sides.
    pub fn bounded(&self, [us, vs]: [Interval; 2]) -> Option<Self> {
        let ready =
            |spline: Option<BSpline>| Some(Self::Ready(Support::of_spline(checked(spline?)?)));
        match self {
            Self::Ready(support) => {
                let within = |axis: Axis, [from, to]: Interval| {
                    let [low, high] = support.domain(axis);
                    let window = support
                        .period(axis)
                        .map_or([from.max(low), to.min(high)], |period| {
                            [from, to.min(from + period)]
                        });
                    (window[0] < window[1]).then_some(window)
                };
                let window = [within(Axis::U, us)?, within(Axis::V, vs)?];
                let is_inside = |axis: Axis| {
                    support.domain(axis)[0] <= window[axis][0]
                        && window[axis][1] <= support.domain(axis)[1]
                };
                match support {
                    Support::Spline(chart) if Axis::BOTH.into_iter().all(is_inside) => ready(Some(
                        chart
                            .spline
                            .restricted(Axis::U, window[0])
                            .restricted(Axis::V, window[1]),
                    )),
                    _ => {
                        let breaks = Axis::each(|axis| support.breaks(axis, window[axis]));
                        ready(BSpline::of_spans(&breaks, &support.spans(&breaks)).ok())
                    }
                }
            }
            Self::Extruded { profile, step, .. } => ready(extruded(&profile.part(us)?, *step, vs)),
            Self::Revolved {
                profile,
                origin,
                axis,
                ..
            } => ready(revolved(
                &profile.part(vs)?,
                *origin,
                *axis,
                [us[0], us[1].min(us[0] + TAU)],
            )),
            Self::Ruled(_) | Self::Offset { .. } => {
                Self::Ready(self.support(&[])?).bounded([us, vs])
            }
        }
    }
}
