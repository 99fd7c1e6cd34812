//! Joins the open edges of a cage that lie on each other.
//!
//! Many exporters repeat a vertex for each texture coordinate or normal that it has. Only open
//! edges are joined, so closed objects that touch stay apart, and so do vertices that merely
//! coincide.

use super::incidence::Incidence;
use super::polygons::{Cage, Edge};
use crate::geometry::{Bounds, BoxTree};
use crate::union_find::UnionFind;
use std::collections::BTreeMap;

/// Vertices within this share of the cage's size are in one place. That is above the rounding of
/// single precision.
const SAME_PLACE: f64 = 1e-6;

/// Which edges may be joined.
#[derive(Clone, Copy, PartialEq)]
enum Scope {
    OneObject,
    AllObjects,
}

impl Cage {
    /// For each vertex, the first of those in its place. Only the ends of some edges are compared.
    fn places(&self, edges: &[(Edge, usize)]) -> Vec<usize> {
        let mut ends: Vec<usize> = edges.iter().flat_map(|(edge, _)| edge.0).collect();
        ends.sort_unstable();
        ends.dedup();
        let bounds = |&vertex: &usize| Bounds::of([self.vertices[vertex]]);
        let corners = self.faces.iter().flat_map(|face| &face.corners);
        let size = Bounds::of(corners.map(|&vertex| self.vertices[vertex])).diagonal();
        let tree = BoxTree::new(ends.iter().map(bounds));
        let mut places: Vec<usize> = (0..self.vertices.len()).collect();
        for &first in &ends {
            if places[first] == first {
                for near in tree.meeting(bounds(&first).grown(SAME_PLACE * size)) {
                    places[ends[near]] = places[ends[near]].min(first);
                }
            }
        }
        places
    }

    fn weld_within(&mut self, scope: Scope) {
        let around = Incidence::new(self);
        let edges = around.faces_of_edge.iter();
        let open = edges.filter(|(_, faces)| faces.len() == 1);
        let open: Vec<_> = open.map(|(&edge, faces)| (edge, faces[0])).collect();
        let places = self.places(&open);

        let mut same = UnionFind::new(self.vertices.len());
        let mut first_there = BTreeMap::new();
        for (Edge(mut ends), face) in open {
            ends.sort_by_key(|&end| places[end]);
            let object = (scope == Scope::OneObject).then_some(&self.faces[face].object);
            let key = (object, ends.map(|end| places[end]));
            let first = *first_there.entry(key).or_insert(ends);
            same.join(first[0], ends[0]);
            same.join(first[1], ends[1]);
        }
        for face in self.faces_mut() {
            for corner in &mut face.corners {
                *corner = same.find(*corner);
            }
            face.drop_repeats();
        }
        let welded = |&Edge([a, b]): &Edge| Edge::new(same.find(a), same.find(b));
        self.creases = self.creases.iter().map(welded).collect();
    }

    /// Joins open edges that are in the same place: within each object, and then between objects.
    /// A face may be left with fewer than three corners.
    pub fn weld(&mut self) {
        self.weld_within(Scope::OneObject);
        self.weld_within(Scope::AllObjects);
    }
}
