//! Carries on the curve of an edge that stops far short of its vertex, as some writers' do.
//!
//! The edge is where its two faces meet, so that is what the curve is carried along.

use super::draft::Draft;
use crate::geometry::{Path, Support, WHOLE, fit};
use crate::ids::Table;
use crate::topology::entities::EdgeId;
use glam::{DMat3, DVec2, DVec3};
use std::sync::Arc;

/// A curve is short if it misses its vertex by more than this share of the part's size, which is
/// past the gaps of any sound file.
const SHORT: f64 = 2e-3;
/// Newton's steps towards two surfaces. Each doubles the digits.
const STEPS: usize = 6;
/// Surfaces whose normals differ by a smaller sine than this are tangent, and give no line.
const TANGENT: f64 = 0.01;
/// No more curves than this are carried on. A file with more is damaged, and is shown as it is.
const MOST_EXTENDED: usize = 64;

/// The point of two surfaces that is level with another, seen along a direction.
fn on_both(supports: [&Support; 2], mut point: DVec3, along: DVec3) -> DVec3 {
    let mut places = supports.map(|support| support.search(point).uv);
    for _ in 0..STEPS {
        let [(a, own), (b, other)] = [0, 1].map(|k| {
            places[k] = supports[k].foot(point, places[k]).uv;
            let at = supports[k].derivatives(places[k], DVec2::ZERO);
            (at.position, at.u.cross(at.v).normalize_or_zero())
        });
        let planes = DMat3::from_cols(own, other, along).transpose();
        point = if planes.determinant().abs() > TANGENT {
            point + planes.inverse() * DVec3::new(own.dot(a - point), other.dot(b - point), 0.0)
        } else {
            a.midpoint(b)
        };
    }
    point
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
            let bridge = |from: DVec3, to: DVec3| match is_short(from, to) {
                true => fit::curve(
                    |t| on_both(supports, from.lerp(to, t), (to - from).normalize()),
                    &WHOLE,
                ),
                false => Vec::new(),
            };
            Some((
                id,
                Path::new(
                    [
                        bridge(first, start),
                        edge.path.pieces().to_vec(),
                        bridge(end, last),
                    ]
                    .concat(),
                )?,
            ))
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
