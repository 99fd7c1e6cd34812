//! What meets at each edge and vertex of a cage, and the rule that each vertex follows.

use super::polygons::{Cage, Edge};
use crate::geometry::degrees_between;
use smallvec::SmallVec;
use std::collections::{BTreeMap, BTreeSet};

/// How a vertex is smoothed. Borders and creases are both *sharp* edges.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    /// It is on no sharp edge.
    Smooth,
    /// One crease fades out here.
    Dart,
    /// A sharp line passes through, from one of these neighbours to the other.
    Line([usize; 2]),
    /// It stays where it is: it has one face, or three sharp edges or more.
    Corner,
}

/// A cage, with its faces by edge and by vertex.
pub struct Incidence<'a> {
    pub cage: &'a Cage,
    pub faces_of_edge: BTreeMap<Edge, SmallVec<[usize; 2]>>,
    pub faces_of_vertex: Vec<SmallVec<[usize; 4]>>,
    /// Each vertex's neighbours along sharp edges.
    sharp: Vec<SmallVec<[usize; 2]>>,
}

impl<'a> Incidence<'a> {
    /// Works it out.
    pub fn new(cage: &'a Cage) -> Self {
        let mut around = Self {
            cage,
            faces_of_edge: BTreeMap::new(),
            faces_of_vertex: vec![SmallVec::new(); cage.vertices.len()],
            sharp: vec![SmallVec::new(); cage.vertices.len()],
        };
        for (face, polygon) in cage.faces.iter().enumerate() {
            for (edge, &vertex) in polygon.edges().zip(&polygon.corners) {
                around.faces_of_edge.entry(edge).or_default().push(face);
                around.faces_of_vertex[vertex].push(face);
            }
        }
        for &edge @ Edge([a, b]) in around.faces_of_edge.keys() {
            if around.smooth_pair(edge).is_none() {
                around.sharp[a].push(b);
                around.sharp[b].push(a);
            }
        }
        around
    }

    /// The two faces of an edge, unless it is sharp.
    pub fn smooth_pair(&self, edge: Edge) -> Option<[usize; 2]> {
        let pair = self.faces_of_edge[&edge][..].try_into().ok();
        pair.filter(|_| !self.cage.creases.contains(&edge))
    }

    /// The rule of a vertex.
    pub fn rule(&self, vertex: usize) -> Rule {
        match self.sharp[vertex][..] {
            [] => Rule::Smooth,
            [_] => Rule::Dart,
            [a, b] if self.faces_of_vertex[vertex].len() > 1 => Rule::Line([a, b]),
            _ => Rule::Corner,
        }
    }

    /// The faces at a vertex that can be reached from one of them without crossing a sharp edge.
    pub fn sector(&self, face: usize, vertex: usize) -> SmallVec<[usize; 8]> {
        let mut sector = SmallVec::<[usize; 8]>::from_elem(face, 1);
        let mut done = 0;
        while let Some(&here) = sector.get(done) {
            let edges = self.cage.faces[here].edges_at(vertex).into_iter();
            for next in edges.filter_map(|edge| self.smooth_pair(edge)).flatten() {
                if !sector.contains(&next) {
                    sector.push(next);
                }
            }
            done += 1;
        }
        sector
    }

    /// Some faces, with those that share a vertex with one.
    pub fn widened(&self, faces: impl IntoIterator<Item = usize>) -> BTreeSet<usize> {
        let vertices = faces
            .into_iter()
            .flat_map(|face| &self.cage.faces[face].corners);
        vertices
            .flat_map(|&vertex| self.faces_of_vertex[vertex].iter().copied())
            .collect()
    }

    /// Whether a quad has as many faces round one of its vertices as a B-spline has.
    pub fn is_regular(&self, face: usize, vertex: usize) -> bool {
        let count = self.sector(face, vertex).len();
        match self.rule(vertex) {
            Rule::Smooth => count == 4,
            Rule::Dart => false,
            Rule::Line(_) => count == 2,
            Rule::Corner => count == 1,
        }
    }

    /// Whether a face runs along one of its edges from the lower vertex.
    pub fn rises(&self, face: usize, Edge([low, high]): Edge) -> bool {
        let polygon = &self.cage.faces[face];
        polygon.after(polygon.corner_of(low), 1) == high
    }

    /// The angle between the faces of an edge, in degrees. It is zero if they lie flat.
    fn bend(&self, edge: Edge) -> Option<f64> {
        let faces = self.smooth_pair(edge)?;
        let [a, b] = faces.map(|face| self.cage.normal(face));
        let winds_alike = self.rises(faces[0], edge) != self.rises(faces[1], edge);
        Some(degrees_between(a, if winds_alike { b } else { -b }))
    }
}

/// An angle within this many degrees of the limit is at it, and not sharper. Files round their
/// vertices, and equal edges are to be treated alike.
const SAME_ANGLE: f64 = 0.01;

impl Cage {
    /// Makes a crease of each edge whose faces meet at more than some degrees.
    pub fn crease(&mut self, degrees: f64) {
        let around = Incidence::new(self);
        let is_sharper = |edge: &Edge| {
            around
                .bend(*edge)
                .is_some_and(|bend| bend > degrees + SAME_ANGLE)
        };
        let edges = around.faces_of_edge.keys().copied();
        let sharper: Vec<_> = edges.filter(is_sharper).collect();
        self.creases.extend(sharper);
    }
}
