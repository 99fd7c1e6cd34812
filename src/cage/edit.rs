//! Changes to the faces and edges of a cage, each made at some chosen vertices.
//!
//! Old faces keep their places in the list, and new ones come after them. So the body is made again only round the change.

use super::incidence::Incidence;
use super::mirror::Reflection;
use super::polygons::{Cage, Edge, Polygon, mean};
use glam::DVec3;
use std::collections::{BTreeMap, BTreeSet};

/// Faces are extruded by this share of the mean length of their edges.
const HEIGHT: f64 = 0.5;

/// A change to a cage.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CageEdit {
    /// Lifts the faces among the vertices, with new faces round them.
    Extrude,
    /// Cuts the edges among the vertices in half, and the rings of quads that those are in.
    Loop,
    /// Makes creases of the edges among the vertices, or smooths them if all are creases. Of faces, it takes only the rim.
    Crease,
    /// Takes out the faces among the vertices.
    Delete,
}

impl Incidence<'_> {
    /// Whether all the faces of an edge are among some.
    fn is_within(&self, edge: &Edge, faces: &BTreeSet<usize>) -> bool {
        self.faces_of_edge[edge]
            .iter()
            .all(|face| faces.contains(face))
    }

    /// For each face that is connected to one, 1 if its normal points outward and otherwise −1.
    fn facings(&self, first: usize) -> BTreeMap<usize, f64> {
        let cage = self.cage;
        let mut facings = BTreeMap::from([(first, 1.0)]);
        let mut pending = vec![first];
        while let Some(face) = pending.pop() {
            for edge in cage.faces[face].edges() {
                for &other in &self.faces_of_edge[&edge] {
                    let turn = if self.rises(face, edge) == self.rises(other, edge) {
                        -1.0
                    } else {
                        1.0
                    };
                    if !facings.contains_key(&other) {
                        facings.insert(other, turn * facings[&face]);
                        pending.push(other);
                    }
                }
            }
        }
        let middle = mean(facings.keys().map(|&face| cage.centre(face)));
        let swept = |(&face, facing): (&usize, &f64)| {
            facing * cage.normal(face).dot(cage.centre(face) - middle)
        };
        if facings.iter().map(swept).sum::<f64>() < 0.0 {
            facings.values_mut().for_each(|facing| *facing = -*facing);
        }
        facings
    }

    /// The sum of the outward normals of some faces at each of their vertices.
    fn normals(&self, faces: &BTreeSet<usize>) -> BTreeMap<usize, DVec3> {
        let (mut facings, mut normals) = (BTreeMap::new(), BTreeMap::new());
        for &face in faces {
            if !facings.contains_key(&face) {
                facings.extend(self.facings(face));
            }
            for &vertex in &self.cage.faces[face].corners {
                *normals.entry(vertex).or_default() +=
                    facings[&face] * self.cage.normal(face).normalize_or_zero();
            }
        }
        normals
    }
}

impl Cage {
    /// The lifted faces keep their vertices, and the others take new ones in the old places. No wall is built in a mirror's plane.
    fn extruded(&self, faces: &BTreeSet<usize>, mirrors: &[Reflection]) -> Self {
        let (around, gap) = (Incidence::new(self), self.plane_gap());
        let in_planes = Vec::from_iter(
            mirrors
                .iter()
                .map(|mirror| self.border_in(mirror.axis, gap)),
        );
        let is_rim = |edge: &Edge| {
            let lifted = around.faces_of_edge[edge]
                .iter()
                .filter(|face| faces.contains(face));
            lifted.count() == 1 && in_planes.iter().all(|edges| !edges.contains(edge))
        };
        let edges = || faces.iter().flat_map(|&face| self.faces[face].edges());
        let rim = BTreeSet::from_iter(edges().filter(is_rim).flat_map(|edge| edge.0));
        let feet = BTreeMap::from_iter(rim.iter().copied().zip(self.vertices.len()..));
        let foot = |vertex: &usize| *feet.get(vertex).unwrap_or(vertex);

        let mut new = self.clone();
        new.vertices
            .extend(rim.iter().map(|&vertex| self.vertices[vertex]));
        for (face, polygon) in self.faces.iter().enumerate() {
            if !faces.contains(&face) {
                new.faces_mut()[face] = polygon.with_corners(polygon.corners.iter().map(foot));
                continue;
            }
            for (k, _) in polygon.edges().enumerate().filter(|(_, edge)| is_rim(edge)) {
                let [a, b] = [0, 1].map(|steps| polygon.after(k, steps));
                new.faces_mut()
                    .push(polygon.with_corners([foot(&a), foot(&b), b, a]));
            }
        }
        let is_inner = |edge: &Edge| !is_rim(edge) && around.is_within(edge, faces);
        let left_behind = |edge: &Edge| {
            if is_inner(edge) {
                *edge
            } else {
                Edge::new(foot(&edge.0[0]), foot(&edge.0[1]))
            }
        };
        new.creases = self.creases.iter().map(left_behind).collect();

        let lengths = edges().map(|Edge([a, b])| self.vertices[a].distance(self.vertices[b]));
        let height = HEIGHT * lengths.sum::<f64>() / edges().count() as f64;
        for (vertex, mut normal) in around.normals(faces) {
            for mirror in mirrors
                .iter()
                .filter(|mirror| self.vertices[vertex][mirror.axis].abs() <= gap)
            {
                normal[mirror.axis] = 0.0;
            }
            new.vertices[vertex] += height * normal.normalize_or_zero();
        }
        new
    }

    /// A ring ends at a border, or at a face that is no quad and so gains a corner.
    fn with_loops(&self, mut cut: BTreeSet<Edge>) -> Self {
        let around = Incidence::new(self);
        let mut pending = Vec::from_iter(cut.iter().copied());
        while let Some(edge) = pending.pop() {
            let faces = around.faces_of_edge[&edge]
                .iter()
                .map(|&face| &self.faces[face]);
            for quad in faces.filter(|face| face.corners.len() == 4) {
                let opposite = quad
                    .edges()
                    .find(|other| other.0.iter().all(|end| !edge.0.contains(end)));
                pending.extend(opposite.filter(|&other| cut.insert(other)));
            }
        }
        let mut new = self.clone();
        let middles = BTreeMap::from_iter(cut.iter().copied().zip(self.vertices.len()..));
        new.vertices
            .extend(cut.iter().map(|&edge| self.middle(edge)));
        for (edge, &middle) in &middles {
            if new.creases.remove(edge) {
                new.creases.extend(edge.0.map(|end| Edge::new(end, middle)));
            }
        }
        for (face, polygon) in self.faces.iter().enumerate() {
            let halves = Vec::from_iter(polygon.edges().map(|edge| middles.get(&edge).copied()));
            let parts = match (&polygon.corners[..], &halves[..]) {
                (&[a, b, c, d], &[Some(ab), None, Some(cd), None]) => {
                    vec![vec![a, ab, cd, d], vec![ab, b, c, cd]]
                }
                (&[a, b, c, d], &[None, Some(bc), None, Some(da)]) => {
                    vec![vec![a, b, bc, da], vec![da, bc, c, d]]
                }
                (&[a, b, c, d], &[Some(ab), Some(bc), Some(cd), Some(da)]) => {
                    let centre = new.vertices.len();
                    new.vertices.push(self.centre(face));
                    vec![
                        vec![a, ab, centre, da],
                        vec![ab, b, bc, centre],
                        vec![centre, bc, c, cd],
                        vec![da, centre, cd, d],
                    ]
                }
                (corners, _) => vec![
                    corners
                        .iter()
                        .zip(halves)
                        .flat_map(|(&corner, half)| [Some(corner), half])
                        .flatten()
                        .collect(),
                ],
            };
            let mut parts = parts
                .into_iter()
                .map(|corners| polygon.with_corners(corners));
            new.faces_mut()[face] = parts.next().unwrap_or_else(|| polygon.clone());
            new.faces_mut().extend(parts);
        }
        new
    }

    fn with_creases_toggled(&self, edges: BTreeSet<Edge>, faces: &BTreeSet<usize>) -> Self {
        let around = Incidence::new(self);
        let (inner, rim): (BTreeSet<_>, BTreeSet<_>) =
            edges.iter().partition(|edge| around.is_within(edge, faces));
        let chosen = if rim.is_empty() { inner } else { rim };
        let creases = if chosen.is_subset(&self.creases) {
            &self.creases - &edges
        } else {
            &self.creases | &chosen
        };
        Self {
            creases,
            ..self.clone()
        }
    }

    /// The cage after an edit at some vertices. `None` if those make up no face, or no edge, that it needs.
    pub fn edited(
        &self,
        edit: CageEdit,
        vertices: &BTreeSet<usize>,
        mirrors: &[Reflection],
    ) -> Option<Self> {
        let is_chosen =
            |face: &Polygon| face.corners.iter().all(|vertex| vertices.contains(vertex));
        let (faces, others): (BTreeSet<_>, _) =
            (0..self.faces.len()).partition(|&face| is_chosen(&self.faces[face]));
        let mut edges = self.edges();
        edges.retain(|edge| edge.0.iter().all(|end| vertices.contains(end)));
        Some(match edit {
            CageEdit::Extrude | CageEdit::Delete if faces.is_empty() => return None,
            _ if edges.is_empty() => return None,
            CageEdit::Extrude => self.extruded(&faces, mirrors),
            CageEdit::Delete => self.part(others),
            CageEdit::Loop => self.with_loops(edges),
            CageEdit::Crease => self.with_creases_toggled(edges, &faces),
        })
    }
}
