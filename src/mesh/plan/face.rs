//! Plans the cells of a face's spans.
//!
//! A cylinder or a cone needs no cut across its rulings. Any triangle between two rulings lies in
//! the convex hull of the strip between them, and so is as near to it as its wider end is to a
//! chord. The general bound would spend cells on the length of the rulings.

use super::bound::{Errors, SLACK};
use super::shortcut::ruled;
use super::span::{Breakpoints, Brief, TooMany, cell_count, plan};
use super::torus::of_torus;
use super::turn::limit_turn;
use crate::geometry::{
    Analytic, Axis, BezierSurface, Form, Side, Support, WHOLE, cut, steps, straying,
};
use crate::mesh::density::{SNAP, Target};
use crate::mesh::strides::strides;
use crate::topology::brep::Face;
use glam::{DVec2, DVec3, DVec4};

/// The share of the tolerance by which a span may differ from a cone, and be planned as one.
const CONICAL: f64 = 0.005;
/// Ratios of weights that are nearer than this are equal, in a file with seven digits.
const SAME_RATIO: f64 = 1e-6;
/// A plane with more edges than this is cut into strips.
const MOST_EDGES_UNCUT: usize = 400;

fn position(point: &DVec4) -> DVec3 {
    point.truncate() / point.w
}

/// The wider end of a span that is a cylinder or a cone with its rulings along `axis`.
fn wider_end(span: &BezierSurface, axis: Axis, margin: f64) -> Option<Vec<DVec4>> {
    let reduced = ruled(span, axis, margin);
    let span = reduced
        .as_ref()
        .or((span.degrees[axis] == 1).then_some(span))?;
    let mut ends = [false, true].map(|far| span.row(Side::new(axis, far), 0));
    let offsets =
        |end: &[DVec4]| Vec::from_iter(end.iter().map(|point| position(point) - position(&end[0])));
    let size = |end: &[DVec4]| {
        offsets(end)
            .iter()
            .map(|offset| offset.length_squared())
            .sum::<f64>()
    };
    if size(&ends[0]) < size(&ends[1]) {
        ends.reverse();
    }
    let [wide, narrow] = ends;
    let scale = (size(&narrow) / size(&wide)).sqrt();
    let is_alike = offsets(&wide)
        .into_iter()
        .zip(offsets(&narrow))
        .all(|(own, other)| other.distance(scale * own) <= margin);
    let weighs_alike = wide
        .iter()
        .zip(&narrow)
        .all(|(own, other)| (own.w * narrow[0].w / (other.w * wide[0].w) - 1.0).abs() < SAME_RATIO);
    (is_alike && weighs_alike).then_some(wide)
}

/// How far any point in the convex hull of a curve can be from it.
fn girth(points: &[DVec4]) -> f64 {
    let [from, to] = [&points[0], &points[points.len() - 1]].map(position);
    let along = (to - from).normalize_or_zero();
    let mut bulges = points[1..points.len() - 1]
        .iter()
        .map(|point| (position(point) - from).reject_from_normalized(along));
    let first = bulges.next().unwrap_or_default();
    let is_one_sided = bulges.all(|bulge| bulge.dot(first) >= 0.0);
    straying(points, from, to) * if is_one_sided { 1.0 } else { 2.0 }
}

/// The plan of a B-spline's span, if that is a cylinder or a cone.
fn of_conical(
    span: &BezierSurface,
    Brief {
        tolerance, least, ..
    }: Brief,
) -> Option<Breakpoints> {
    Axis::BOTH.into_iter().find_map(|axis| {
        let end = wider_end(span, axis, CONICAL * tolerance)?;
        let sag = |stretch| girth(&cut(&end, stretch)) / ((1.0 - 2.0 * CONICAL) * tolerance);
        let round = [vec![0.0], strides(WHOLE, sag(WHOLE), sag), vec![1.0]].concat();
        (round.len() > least[axis.other()]).then(|| axis.order(steps(least[axis]).collect(), round))
    })
}

/// One cell, or strips if it has so many edges that their triangulation would outgrow the cache. A
/// cut runs from edge to edge, and so adds no vertex inside.
fn of_plane(face: &Face) -> Breakpoints {
    let edges = face.coedges().count();
    let strips = if edges > MOST_EDGES_UNCUT {
        edges.isqrt() / 2
    } else {
        1
    };
    let [width, height] = face.widths();
    let longer = if width > height { Axis::U } else { Axis::V };
    longer.order(steps(strips).collect(), WHOLE.to_vec())
}

/// The cuts round an analytic cone, at even angles.
fn round_cone(
    face: &Face,
    radius: f64,
    slope: f64,
    Target {
        tolerance, turn, ..
    }: Target,
    most: f64,
) -> Result<Vec<f64>, TooMany> {
    let widest = face
        .window(Axis::V)
        .map(|v| radius + slope * v)
        .into_iter()
        .fold(0.0, f64::max);
    let sweep = face.breaks[Axis::U][1] - face.breaks[Axis::U][0];
    let step = 4.0 * (tolerance / (2.0 * widest)).min(1.0).sqrt().asin();
    let count = (sweep / step.min(turn)).ceil().max(1.0);
    if count > most {
        return Err(TooMany);
    }
    Ok(steps(count as usize)
        .map(|share| face.support.bezier_parameter(Axis::U, sweep, share))
        .collect())
}

/// The fewest cells of a span with which no two sides of triangles join the same two vertices.
fn least_cells(face: &Face) -> [usize; 2] {
    Axis::each(|axis| {
        // A face between two poles needs a waist.
        let is_spindle = [false, true]
            .iter()
            .all(|&far| face.support.pole(Side::new(axis, far)).is_some());
        let in_all: usize = if face
            .support
            .period(axis)
            .is_some_and(|_| face.is_closed[axis] || face.is_whole)
        {
            3
        } else if is_spindle {
            2
        } else {
            1
        };
        in_all.div_ceil(face.counts()[axis])
    })
}

/// For each span that any of the face may lie in, the widest of the `gaps` of the coedges that pass
/// through it, or within `reach` of it.
fn gaps_by_span(face: &Face, gaps: &[f64], reach: f64) -> Vec<Option<f64>> {
    let counts = face.counts();
    if face.spans.len() == 1 {
        return vec![Some(gaps.iter().copied().fold(0.0, f64::max))];
    }
    let mut widest = vec![face.is_whole.then_some(0.0); face.spans.len()];
    let mut mark = |[low, high]: [DVec2; 2], gap: f64| {
        let [us, vs] = Axis::each(|axis| {
            let [first, last] = [low, high].map(|uv| face.span_of(axis, uv[axis as usize]));
            (first..=last)
                .take(counts[axis])
                .map(move |k| k.rem_euclid(counts[axis] as i64) as usize)
        });
        for span in vs.flat_map(|j| us.clone().map(move |i| j * counts[0] + i)) {
            widest[span] = Some(gap.max(widest[span].unwrap_or(0.0)));
        }
    };
    for (coedge, &gap) in face.coedges().zip(gaps) {
        for [from, middle, to] in coedge.strides() {
            // A vertex near the border of a span is taken to be on it.
            let margin = (middle - from.midpoint(to)).abs() / 2.0 + reach / face.speeds;
            for end in [from, to] {
                mark([end.min(middle) - margin, end.max(middle) + margin], gap);
            }
        }
    }
    for &[from, to] in face.breaks[Axis::U]
        .array_windows()
        .filter(|_| !face.is_whole)
    {
        let middle = (from + to) / 2.0;
        for stretch in face.inside(Axis::U, middle) {
            mark(stretch.map(|v| DVec2::new(middle, v)), 0.0);
        }
    }
    widest
}

/// The breakpoints of each span of a face, with no more than `most` cells in all. A span that is
/// trimmed away has one cell. Each coedge takes its share in `gaps` out of the tolerance of the
/// spans that it passes through.
pub fn plans(
    face: &Face,
    gaps: &[f64],
    mut target: Target,
    most: f64,
    errors: &mut Errors,
) -> Result<Vec<Breakpoints>, TooMany> {
    // A vertex may slide out of its cell at each end.
    target.turn /= 1.0 + 2.0 * SLACK;
    let leaving = |gap: f64| Target {
        tolerance: target.tolerance * (1.0 - gap),
        ..target
    };
    let all_over = leaving(gaps.iter().copied().fold(0.0, f64::max));
    match face.support {
        _ if !face.has_area() => {
            return Ok(vec![[WHOLE.to_vec(), WHOLE.to_vec()]; face.spans.len()]);
        }
        Support::Analytic(Analytic {
            form: Form::Plane, ..
        }) => return Ok(vec![of_plane(face)]),
        Support::Analytic(Analytic {
            form: Form::Cone { radius, slope },
            ..
        }) => {
            let round = round_cone(face, radius, slope, all_over, most)?;
            return Ok(vec![[round, WHOLE.to_vec()]; face.spans.len()]);
        }
        Support::Analytic(Analytic {
            form: Form::Torus { major, minor },
            ..
        }) => {
            // The closed form has no slack in it. Its spans share their cuts, so half is enough.
            let tolerance = all_over.tolerance / (1.0 + SLACK).powi(2);
            let target = Target {
                tolerance,
                ..target
            };
            return of_torus(face, [major, minor], target, least_cells(face), most);
        }
        Support::Spline(_) => {}
    }
    let reach = SNAP * target.tolerance;
    let least = least_cells(face);
    let mut plans: Vec<Breakpoints> = Vec::with_capacity(face.spans.len());
    let mut left = most;
    for (span, gap) in face.spans.iter().zip(gaps_by_span(face, gaps, reach)) {
        let Some(Target { tolerance, .. }) = gap.map(leaving) else {
            plans.push([WHOLE.to_vec(), WHOLE.to_vec()]);
            continue;
        };
        let (place, along_u) = (plans.len(), face.counts()[Axis::U]);
        let before = [
            place.checked_sub(along_u),
            (place % along_u > 0).then(|| place - 1),
        ];
        let brief = Brief {
            tolerance,
            least,
            beside: Axis::each(|axis| Some(&plans[before[axis]?][axis][..])),
        };
        let mut cuts = match of_conical(span, brief) {
            Some(cuts) => cuts,
            None => plan(span, brief, left, errors)?,
        };
        limit_turn(span, &mut cuts, [target.turn_chord(), target.speck()], left)?;
        left -= cell_count(&cuts);
        if left < 0.0 {
            return Err(TooMany);
        }
        plans.push(cuts);
    }
    Ok(plans)
}
