//! The exact B-splines of curves that are extruded or revolved.

use super::chain::Chain;
use super::support::Support;
use crate::geometry::arc;
use crate::geometry::measures::{Interval, lerp, steps};
use crate::geometry::side::Axis;
use crate::geometry::spline::bspline::BSpline;
use crate::geometry::spline::knots::Knots;
use crate::geometry::spline::path::{Path, joined};
use glam::{DVec2, DVec3, DVec4};

/// A surface with no ends is made this share larger than the edges on it call for.
const MARGIN: f64 = 0.01;
/// A point is on an axis if it is nearer than this share of its profile's widest radius. No more
/// pieces of a profile than this are searched for such points.
const ON_AXIS: f64 = 1e-6;
const MOST_SEARCHED: usize = 64;
/// Sheets that are within this share of their size of the axis, or of each other, are not two.
const SPECK: f64 = 1e-4;
/// The most control points of a surface that is made from curves or from another.
const MOST_POINTS: usize = 1_000_000;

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
pub fn checked(spline: BSpline) -> Option<BSpline> {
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

/// A profile, moved along a step over an extent.
pub fn extruded(profile: &Chain, step: DVec3, extent: Interval) -> Option<BSpline> {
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

/// How far along `step` a profile must go to reach all of some edges.
pub fn reach(profile: &Chain, step: DVec3, edges: &[&Path]) -> Interval {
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
    // A profile that passes the axis by a file's rounding has no sheet there.
    parts.retain(|part| {
        let mut points = steps(8).map(|share| part.at(lerp(part.domain(), share)) - origin);
        points.any(|point| point.reject_from_normalized(axis).length() > SPECK * widest)
    });
    parts
}

/// Whether all of one sheet lies on another.
fn is_covered(own: &Support, other: &Support) -> bool {
    let shares = [0.02, 0.31, 0.69, 0.98];
    let at = |u, v| DVec2::new(lerp(own.domain(Axis::U), u), lerp(own.domain(Axis::V), v));
    let points = shares.map(|u| shares.map(|v| own.position(at(u, v))));
    let size = points[0][0].distance(points[1][3]);
    let mut points = points.into_iter().flatten();
    points.all(|point| other.search(point).distance <= SPECK * size)
}

/// The sheets that a profile makes by turning. Its two sides of the axis may make the same one, as
/// when a whole circle goes all the way round its diameter.
pub fn sheets_turned(profile: Chain, origin: DVec3, axis: DVec3, angles: Interval) -> Vec<Support> {
    let sides = sides_of_axis(profile, origin, axis).into_iter();
    let mut sheets: Vec<Support> = Vec::new();
    for spline in sides.filter_map(|side| revolved(&side, origin, axis, angles)) {
        let own = Support::of_spline(spline);
        if !sheets.iter().any(|other| is_covered(&own, other)) {
            sheets.retain(|other| !is_covered(other, &own));
            sheets.push(own);
        }
    }
    sheets
}
