//! A cage that is one half of a body, and its image.

use super::incidence::Incidence;
use super::polygons::{Cage, Edge, Polygon};
use crate::geometry::Bounds;
use std::collections::BTreeSet;

/// A vertex is in a plane if it is within this share of the cage's size from it, which is the usual gap tolerance.
const IN_PLANE: f64 = 1e-5;

/// A coordinate plane in which a cage is mirrored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reflection {
    /// The coordinate that is zero there.
    pub axis: usize,
    /// Whether the surface crosses it smoothly, and not at a crease.
    pub is_smooth: bool,
}

impl Cage {
    /// How near to a plane a vertex is in it.
    pub fn plane_gap(&self) -> f64 {
        IN_PLANE * Bounds::of(self.vertices.iter().copied()).diagonal()
    }

    /// The edges of its border that lie within `gap` of a plane.
    pub fn border_in(&self, axis: usize, gap: f64) -> BTreeSet<Edge> {
        let is_in_plane = |edge: &Edge| {
            edge.0
                .iter()
                .all(|&end| self.vertices[end][axis].abs() <= gap)
        };
        let edges = Incidence::new(self).faces_of_edge.into_iter();
        let border = edges
            .filter(|(_, faces)| faces.len() == 1)
            .map(|(edge, _)| edge);
        border.filter(is_in_plane).collect()
    }

    /// The cage, and after it its image, joined along the border that lies within `gap` of the plane. `None` if none does.
    pub fn doubled(&self, Reflection { axis, is_smooth }: Reflection, gap: f64) -> Option<Self> {
        let shared = Some(self.border_in(axis, gap)).filter(|edges| !edges.is_empty())?;
        let ends = BTreeSet::from_iter(shared.iter().flat_map(|edge| edge.0));
        let image = |vertex: usize| {
            vertex
                + if ends.contains(&vertex) {
                    0
                } else {
                    self.vertices.len()
                }
        };
        let mut whole = self.clone();
        ends.iter().for_each(|&end| whole.vertices[end][axis] = 0.0);
        for mut point in whole.vertices.clone() {
            point[axis] = -point[axis];
            whole.vertices.push(point);
        }
        let reflected = |face: &Polygon| face.with_corners(face.corners.iter().copied().map(image));
        whole.faces_mut().extend(self.faces.iter().map(reflected));
        whole
            .straight
            .extend(self.straight.iter().copied().map(image));
        whole.creases.extend(
            self.creases
                .iter()
                .map(|&Edge([a, b])| Edge::new(image(a), image(b))),
        );
        whole.creases.retain(|edge| !shared.contains(edge));
        whole.creases.extend(shared.iter().filter(|_| !is_smooth));
        Some(whole)
    }

    /// The half that a mirror needs. Of a cage on both sides of the plane, that is the positive one. It is an
    /// error, with the face, if one crosses the plane.
    pub fn half(&self, axis: usize) -> Result<Self, usize> {
        let gap = self.plane_gap();
        let reaches = |face: usize, sign: f64| {
            let mut corners = self.faces[face].corners.iter();
            corners.any(|&vertex| sign * self.vertices[vertex][axis] > gap)
        };
        let faces = || 0..self.faces.len();
        if let Some(face) = faces().find(|&face| reaches(face, 1.0) && reaches(face, -1.0)) {
            return Err(face);
        }
        let sign = if faces().any(|face| reaches(face, 1.0)) {
            1.0
        } else {
            -1.0
        };
        let kept = Vec::from_iter(faces().filter(|&face| reaches(face, sign)));
        Ok(if kept.len() == self.faces.len() {
            self.clone()
        } else {
            self.part(kept)
        })
    }
}
