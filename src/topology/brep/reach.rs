//! The least box round some faces, and not round their control points.
//!
//! A face reaches furthest on an edge, at a pole, or at a summit inside it. No piece of a curve or a
//! surface reaches further than its control points, which rules nearly all of them out.

use super::entities::Brep;
use super::face::Face;
use crate::geometry::peak::{Sample, maximum};
use crate::geometry::{Axis, BezierCurve, Bounds, Curve, lerp, steps};
use crate::topology::ids::FaceId;
use glam::{DMat3, DVec2, DVec3};

/// The furthest that some points reach in a direction.
fn hull(points: impl Iterator<Item = DVec3>, direction: DVec3) -> f64 {
    points
        .map(|point| point.dot(direction))
        .fold(f64::MIN, f64::max)
}

fn reach_of_curve(curve: &BezierCurve, direction: DVec3) -> f64 {
    let floor = -hull(curve.positions(), -direction);
    let height = |t: f64| curve.at(t).dot(direction) - floor;
    let samples = steps(curve.resolution()).map(|x| Sample {
        x,
        value: height(x),
    });
    floor + maximum(&Vec::from_iter(samples), 0.0, height).value
}

impl Face {
    /// The places of a grid on a span that are no lower in a direction than any beside them.
    fn high_places(&self, span: usize, direction: DVec3) -> Vec<DVec2> {
        let window = self.window_of(span);
        let [along_u, along_v] = self.spans[span].degrees.map(|degree| degree + 1);
        let place = |k: usize| {
            let shares = [(k % along_u, along_u), (k / along_u, along_v)]
                .map(|(k, count)| (k as f64 + 0.5) / count as f64);
            DVec2::from(Axis::each(|axis| lerp(window[axis], shares[axis])))
        };
        let heights = Vec::from_iter(
            (0..along_u * along_v).map(|k| self.support.position(place(k)).dot(direction)),
        );
        let is_high = |&k: &usize| {
            let beside = [
                (k % along_u > 0).then(|| k - 1),
                ((k + 1) % along_u > 0).then_some(k + 1),
                k.checked_sub(along_u),
                Some(k + along_u).filter(|&next| next < heights.len()),
            ];
            beside
                .into_iter()
                .flatten()
                .all(|other| heights[other] <= heights[k])
        };
        (0..heights.len()).filter(is_high).map(place).collect()
    }

    /// The furthest that its inside reaches in a direction, if that is further than `best`.
    fn inner_reach(&self, direction: DVec3, mut best: f64) -> f64 {
        if self.support.is_ruled() {
            return best;
        }
        let mut order = Vec::from_iter(
            self.spans
                .iter()
                .map(|span| hull(span.positions(), direction))
                .zip(0..),
        );
        order.retain(|&(most, _)| most > best);
        order.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (most, span) in order {
            if most <= best {
                break;
            }
            let [us, vs] = self.window_of(span);
            let corners = [0, 1].map(|end| DVec2::new(us[end], vs[end]));
            for start in self.high_places(span, direction) {
                let uv = self.support.summit(direction, start, corners);
                let height = self.support.position(uv).dot(direction);
                if height > best && (self.fills_domain() || self.contains(uv)) {
                    best = height;
                }
            }
        }
        best
    }
}

impl Brep {
    /// The furthest that some faces reach in a direction.
    fn reach(&self, faces: &[FaceId], direction: DVec3) -> f64 {
        let faces = || faces.iter().map(|&face| &self.faces[face]);
        let paths = || {
            faces()
                .flat_map(|face| face.coedges())
                .map(|coedge| coedge.own_path())
        };
        let poles =
            faces().flat_map(|face| face.caps.iter().filter_map(|&side| face.support.pole(side)));
        let mut best = hull(paths().flat_map(|path| path.ends()).chain(poles), direction);
        for piece in paths().flat_map(|path| path.pieces()) {
            if hull(piece.positions(), direction) > best {
                best = best.max(reach_of_curve(piece, direction));
            }
        }
        faces().fold(best, |best, face| face.inner_reach(direction, best))
    }

    /// The least box round some faces, after a linear map.
    pub fn bounds_of(&self, faces: &[FaceId], map: &DMat3) -> Bounds {
        let rows = [0, 1, 2].map(|axis| map.row(axis));
        Bounds {
            min: rows.map(|row| -self.reach(faces, -row)).into(),
            max: rows.map(|row| self.reach(faces, row)).into(),
        }
    }
}
