//! One step of Catmull–Clark subdivision, which leaves the limit surface as it is.

use super::incidence::{Incidence, Rule};
use super::polygons::{Cage, Edge, Polygon, mean};
use crate::geometry::triangles_of;
use glam::DVec3;
use std::collections::BTreeMap;

impl Incidence<'_> {
    fn edge_point(&self, edge: Edge, centres: &[DVec3]) -> DVec3 {
        let middle = self.cage.middle(edge);
        let is_straight = edge.0.iter().any(|end| self.cage.straight.contains(end));
        match self.smooth_pair(edge).filter(|_| !is_straight) {
            Some(faces) => mean([middle, mean(faces.map(|face| centres[face]))]),
            None => middle,
        }
    }

    fn vertex_point(&self, vertex: usize, centres: &[DVec3]) -> DVec3 {
        let cage = self.cage;
        let own = cage.vertices[vertex];
        let faces = &self.faces_of_vertex[vertex];
        match self.rule(vertex) {
            Rule::Line([a, b]) => (6.0 * own + cage.vertices[a] + cage.vertices[b]) / 8.0,
            Rule::Smooth | Rule::Dart if !faces.is_empty() => {
                let valence = faces.len() as f64;
                let edges = faces
                    .iter()
                    .flat_map(|&face| cage.faces[face].edges_at(vertex));
                let of_edges = mean(edges.map(|edge| cage.middle(edge)));
                let of_faces = mean(faces.iter().map(|&face| centres[face]));
                (of_faces + 2.0 * of_edges + (valence - 3.0) * own) / valence
            }
            _ => own,
        }
    }

    /// Whether a face is so concave that its centre is outside some of its edges, and it is a cap
    /// with only sharp edges or is where the surface has folded.
    fn is_to_be_cut(&self, face: usize) -> bool {
        let cage = self.cage;
        let polygon = &cage.faces[face];
        let [centre, normal] = [cage.centre(face), cage.normal(face)];
        let spoke = |k: usize| cage.vertices[polygon.after(k, 0)] - centre;
        let is_behind = |k: usize| spoke(k).cross(spoke(k + 1)).dot(normal) <= 0.0;
        let is_cap = polygon.edges().all(|edge| self.smooth_pair(edge).is_none());
        let has_folded = polygon
            .corners
            .iter()
            .any(|vertex| cage.straight.contains(vertex));
        (is_cap || has_folded) && (0..polygon.corners.len()).any(is_behind)
    }

    /// The cage with each such face cut into triangles, and its edges straight. Its quads would
    /// fold over each other. With it comes the face that each of its own is from.
    pub fn with_concave_cut(&self) -> (Cage, Vec<usize>) {
        let cage = self.cage;
        let is_concave = Vec::from_iter((0..cage.faces.len()).map(|face| self.is_to_be_cut(face)));
        let parts = |(face, polygon): (usize, &Polygon)| {
            let part =
                |triangle: [usize; 3]| polygon.with_corners(triangle.map(|k| polygon.corners[k]));
            let is_new = |edge: Edge| {
                self.faces_of_edge
                    .get(&edge)
                    .is_none_or(|faces| faces.contains(&face))
            };
            let cut = is_concave[face].then(|| {
                let corners: Vec<_> = polygon
                    .corners
                    .iter()
                    .map(|&vertex| cage.vertices[vertex])
                    .collect();
                Vec::from_iter(triangles_of(&corners).into_iter().map(part))
            });
            let is_whole = |parts: &Vec<Polygon>| {
                parts.len() + 2 == polygon.corners.len()
                    && parts.iter().flat_map(Polygon::edges).all(is_new)
            };
            let parts = cut
                .filter(is_whole)
                .unwrap_or_else(|| vec![polygon.clone()]);
            parts.into_iter().map(move |part| (part, face))
        };
        let concave = (0..cage.faces.len()).filter(|&face| is_concave[face]);
        let corners = concave.flat_map(|face| &cage.faces[face].corners);
        let (faces, origins): (Vec<_>, _) = cage.faces.iter().enumerate().flat_map(parts).unzip();
        let cut = Cage {
            faces: faces.into(),
            straight: corners.chain(&cage.straight).copied().collect(),
            ..cage.clone()
        };
        (cut, origins)
    }

    /// The cage with a quad for each corner of each face, and nothing moved. Its vertices are the
    /// old ones, then one for each edge, then one for each face.
    pub fn quartered(&self) -> Cage {
        let old = self.cage;
        let mut new = Cage {
            vertices: old.vertices.clone(),
            straight: old.straight.clone(),
            ..Cage::default()
        };
        let mut middles = BTreeMap::new();
        for &edge in self.faces_of_edge.keys() {
            let middle = new.vertices.len();
            middles.insert(edge, middle);
            new.vertices.push(old.middle(edge));
            if old.creases.contains(&edge) {
                new.creases.extend(edge.0.map(|end| Edge::new(end, middle)));
            }
        }
        for (face, polygon) in old.faces.iter().enumerate() {
            let centre = new.vertices.len();
            new.vertices.push(old.centre(face));
            for &vertex in &polygon.corners {
                let [next, last] = polygon.edges_at(vertex).map(|edge| middles[&edge]);
                new.faces_mut()
                    .push(polygon.with_corners([vertex, next, centre, last]));
            }
        }
        new
    }
}

impl Cage {
    /// The cage after one step.
    pub fn subdivided(&self) -> Self {
        let around = Incidence::new(self);
        let centres: Vec<_> = (0..self.faces.len())
            .map(|face| self.centre(face))
            .collect();
        let of_vertices =
            (0..self.vertices.len()).map(|vertex| around.vertex_point(vertex, &centres));
        let edges = around.faces_of_edge.keys();
        let of_edges = edges.map(|&edge| around.edge_point(edge, &centres));
        Self {
            vertices: of_vertices.chain(of_edges).chain(centres.clone()).collect(),
            ..around.quartered()
        }
    }
}
