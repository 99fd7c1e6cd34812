//! Patches that are flat or ruled, however unevenly their parameters run. The general bound
//! compares points of like parameter, and would spend cells on that unevenness.

use crate::geometry::{Axis, BezierSurface, Side, distance_to_segment};
use glam::{DVec3, DVec4};

/// Ratios of weights nearer than this are equal.
const SAME_RATIO: f64 = 1e-12;

fn position(point: DVec4) -> DVec3 {
    point.truncate() / point.w
}

/// Whether a patch is flat and convex with straight sides, so that it is two triangles.
///
/// Its control points, and so the surface, lie within ε of the quadrilateral. Its border stays
/// within ε of the quadrilateral's, so it covers all but an ε-margin. With ε a quarter of the
/// tolerance, both directions hold.
pub fn is_flat(surface: &BezierSurface, tolerance: f64) -> bool {
    let [m, n] = surface.degrees;
    let margin = tolerance / 4.0;
    let corners = [(0, 0), (m, 0), (m, n), (0, n)].map(|(i, j)| position(surface.at(i, j)));
    let area = (corners[2] - corners[0]).cross(corners[3] - corners[1]);
    let Some(normal) = area.try_normalize() else {
        return false;
    };
    let level = (corners[0] + corners[1]).dot(normal) / 2.0;
    let is_level = |point: DVec3| (point.dot(normal) - level).abs() <= margin / 2.0;
    let bounds_it = |(k, side): (usize, Side)| {
        let [from, to] = [corners[k], corners[(k + 1) % 4]];
        let outward = (to - from).cross(normal).normalize_or_zero();
        let is_on_chord = |point: DVec4| distance_to_segment(position(point), from, to) <= margin;
        let is_inside = |point: DVec3| (point - from).dot(outward) <= margin / 2.0;
        surface.row(side, 0).into_iter().all(is_on_chord) && surface.offsets().all(is_inside)
    };
    surface.offsets().all(is_level) && Side::LOOP.into_iter().enumerate().all(bounds_it)
}

/// If a patch is straight along `axis` to within `margin`, and only its speed varies: the same
/// surface at degree one.
pub fn ruled(surface: &BezierSurface, axis: Axis, margin: f64) -> Option<BezierSurface> {
    let degree = surface.degrees[axis];
    if degree == 1 {
        return None;
    }
    let lines = 0..=surface.degrees[axis.other()];
    let at = |k: usize, line: usize| {
        let [i, j] = axis.order(k, line);
        surface.at(i, j)
    };
    let offset = |k: usize, line: usize| position(at(k, line)) - position(at(0, line));
    let length = |line: usize| offset(degree, line).length_squared();
    let longest = lines
        .clone()
        .max_by(|&a, &b| length(a).total_cmp(&length(b)))?;

    // Point k of every line must be the same share of the way along it, with a like weight.
    let is_in_step = |k: usize| {
        let share = offset(k, longest).dot(offset(degree, longest)) / length(longest);
        lines.clone().all(|line| {
            let expected = share.clamp(0.0, 1.0) * offset(degree, line);
            let ratio = at(k, line).w * at(0, 0).w / (at(0, line).w * at(k, 0).w);
            offset(k, line).distance(expected) <= margin && (ratio - 1.0).abs() < SAME_RATIO
        })
    };
    let ends = |_, line: &[DVec4]| vec![line[0], line[degree] * (line[0].w / line[degree].w)];
    (1..=degree)
        .all(is_in_step)
        .then(|| surface.map_lines(axis, ends))
}
