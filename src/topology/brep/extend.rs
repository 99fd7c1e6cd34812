//! Carries on the curve of an edge that stops far short of its vertex, as some writers' do.
//!
//! The edge is where its two faces meet, so that is what the curve is carried along.

use super::draft::Draft;
use crate::geometry::{BezierCurve, Curve, Path, Support, TANGENT, WHOLE, fit, intersect};
use crate::ids::Table;
use crate::topology::ids::EdgeId;
use glam::{DVec2, DVec3};
use std::sync::Arc;

/// A curve is short if it misses its vertex by more than this share of the part's size, which is
/// past the gaps of any sound file.
const SHORT: f64 = 2e-3;
/// The line is followed in strides of this share of the distance to go, and for no more than so
/// many.
const STRIDE: f64 = 1.0 / 16.0;
const MOST_STRIDES: usize = 96;
/// No more curves than this are carried on. A file with more is damaged, and is shown as it is.
const MOST_EXTENDED: usize = 64;

/// The parameters on each of two surfaces that are nearest to a point.
fn places_of(supports: [&Support; 2], point: DVec3) -> [DVec2; 2] {
    supports.map(|support| support.search(point).uv)
}

/// Points of the line where two surfaces meet, from one of its points to another. It may well set
/// out away from that one. Only the ends are given if it does not get there.
fn follow(supports: [&Support; 2], [from, to]: [DVec3; 2], heading: DVec3) -> Vec<DVec3> {
    let stride = STRIDE * from.distance(to);
    let mut points = vec![from];
    let (mut here, mut heading) = (from, heading.normalize_or_zero());
    for _ in 0..MOST_STRIDES {
        if here.distance(to) < 2.0 * stride {
            points.push(to);
            return points;
        }
        let next = intersect(
            supports,
            places_of(supports, here),
            here + stride * heading,
            Some(heading),
            TANGENT,
        )
        .position;
        (here, heading) = (next, (next - here).normalize_or_zero());
        points.push(here);
    }
    vec![from, to]
}

/// The curve where two surfaces meet, through some of its points.
fn through(supports: [&Support; 2], points: &[DVec3]) -> Vec<BezierCurve> {
    let stretch = |&[from, to]: &[DVec3; 2]| {
        let along = (to - from).normalize_or_zero();
        let places = places_of(supports, from.midpoint(to));
        fit::curve(
            |t| intersect(supports, places, from.lerp(to, t), Some(along), TANGENT).position,
            &WHOLE,
        )
        .1
    };
    points.array_windows().flat_map(stretch).collect()
}

impl Draft {
    /// Makes every curve reach its vertices. `size` is that of the part.
    pub(super) fn extend_short_curves(&mut self, size: f64) {
        let is_short = |end: DVec3, vertex: DVec3| end.distance(vertex) > SHORT * size;
        let mut supports: Table<EdgeId, Option<[&Support; 2]>> =
            self.edges.ids().map(|_| None).collect();
        for face in &self.faces {
            for half in face.loops.iter().flatten() {
                supports[half.edge].get_or_insert([&face.support; 2])[1] = &face.support;
            }
        }
        let extended = |id: EdgeId| {
            let edge = &self.edges[id];
            let [start, end] = edge.path.ends();
            let [first, last] = edge.vertices.map(|vertex| self.vertices[vertex]);
            let supports =
                supports[id].filter(|_| is_short(start, first) || is_short(end, last))?;
            let beyond = |ends: [DVec3; 2], heading: DVec3| match is_short(ends[0], ends[1]) {
                true => follow(supports, ends, heading),
                false => Vec::new(),
            };
            let mut before = beyond([start, first], -edge.path.sample(0.0).slope);
            before.reverse();
            let after = beyond([end, last], edge.path.sample(1.0).slope);
            let pieces = [
                through(supports, &before),
                edge.path.pieces().to_vec(),
                through(supports, &after),
            ];
            Some((id, Path::new(pieces.concat())?))
        };
        let paths: Vec<_> = self
            .edges
            .ids()
            .filter_map(extended)
            .take(MOST_EXTENDED)
            .collect();
        for (id, path) in paths {
            self.edges[id].path = Arc::new(path);
        }
    }
}
