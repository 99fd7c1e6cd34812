//! Solids that touch themselves or each other, along an edge or at a point.
//!
//! A file gives such an edge four faces or more. Each two of them that close the same sheet get an
//! edge of their own, so that every shell is closed, and so is its mesh.

use super::entities::{Brep, CoedgeId, Edge};
use super::orient::sheets;
use crate::geometry::Curve;
use crate::ids::{Id, Table};
use crate::topology::ids::{EdgeId, FaceId, VertexId};
use crate::union_find::UnionFind;
use glam::{DVec2, DVec3};
use std::collections::BTreeSet;
use std::sync::Arc;

/// An edge with more faces than this is a pile of copies, and pairing them takes their cube.
const MOST_FACES: usize = 16;

/// A place where closed faces touch.
pub enum Touch {
    /// An edge whose curve another has too.
    Along(EdgeId),
    At(VertexId),
}

impl Brep {
    /// The uses of an edge in twos, unless some are left over. Two that pass it in opposite
    /// directions close their sheet there. The smoothest such go first.
    fn paired(
        &self,
        edge: &Edge,
        sheets: &Table<FaceId, (FaceId, bool)>,
    ) -> Option<Vec<[CoedgeId; 2]>> {
        let normal = |each: CoedgeId| -> DVec3 {
            let support = &self.faces[each.face].support;
            let foot = self.coedge(each).foot(support, 0.5, edge.path.at(0.5));
            let at = support.derivatives(foot.uv, DVec2::ZERO);
            at.u.cross(at.v).normalize_or_zero() * if sheets[each.face].1 { -1.0 } else { 1.0 }
        };
        let close = |&[a, b]: &[CoedgeId; 2]| {
            let [own, other] = [a, b].map(|each| sheets[each.face]);
            a < b && own.0 == other.0 && self.run_against([a, b]) == (own.1 == other.1)
        };
        let smoothness = |&[a, b]: &[CoedgeId; 2]| normal(a).dot(normal(b));
        let mut left = edge.uses.to_vec();
        let mut pairs = Vec::new();
        while !left.is_empty() {
            let all = left.iter().flat_map(|&a| left.iter().map(move |&b| [a, b]));
            let closing = all.filter(close);
            let pair = closing.max_by(|a, b| smoothness(a).total_cmp(&smoothness(b)))?;
            left.retain(|each| !pair.contains(each));
            pairs.push(pair);
        }
        Some(pairs)
    }

    /// Gives each two faces of a crowded edge an edge of their own, if all of them pair up.
    pub(super) fn part_touching_edges(&mut self) {
        let is_crowded = |&id: &EdgeId| (4..=MOST_FACES).contains(&self.edges[id].uses.len());
        let crowded = Vec::from_iter(self.edges.ids().filter(is_crowded));
        if crowded.is_empty() {
            return;
        }
        let sheets = sheets(self);
        for id in crowded {
            let Some(pairs) = self.paired(&self.edges[id], &sheets) else {
                continue;
            };
            self.edges.edit(id).uses = pairs[0].into();
            for &pair in &pairs[1..] {
                let twin = self.edges.push(Edge {
                    uses: pair.into(),
                    ..self.edges[id].clone()
                });
                for CoedgeId { face, chain, place } in pair {
                    Arc::make_mut(self.faces.edit(face)).loops[chain].coedges[place].edge = twin;
                }
            }
        }
    }

    /// The shared edges that have a later one between the same vertices, and within `gap`.
    fn twins(&self, gap: f64) -> Vec<EdgeId> {
        let ends = |id: EdgeId| {
            let [a, b] = self.edges[id].vertices;
            ([a.min(b), a.max(b)], id)
        };
        let shared = self
            .edges
            .ids()
            .filter(|&id| self.is_shared(&self.edges[id]));
        let mut sorted = Vec::from_iter(shared.map(ends));
        sorted.sort_unstable();
        let faces =
            |id: EdgeId| BTreeSet::from_iter(self.edges[id].uses.iter().map(|each| each.face));
        let mut twins = Vec::new();
        for alike in sorted.chunk_by(|a, b| a.0 == b.0) {
            for (k, &(_, id)) in alike.iter().enumerate().take(MOST_FACES) {
                let is_twin = |&other: &EdgeId| {
                    let middle = self.edges[id].path.at(0.5);
                    // The two edges of a sliver are as near, and have that for a face.
                    let is_sliver = |face: &FaceId| self.faces[*face].coedges().count() == 2;
                    self.edges[other].path.closest(middle).distance <= gap
                        && !faces(id).intersection(&faces(other)).any(is_sliver)
                };
                let mut earlier = alike[..k].iter().map(|&(_, other)| other);
                twins.extend(earlier.find(is_twin));
            }
        }
        twins
    }

    /// The vertices round which the faces close more than once.
    fn pinches(&self) -> BTreeSet<VertexId> {
        // The two edges at a corner of a face are neighbours round their vertex.
        let mut fans = UnionFind::new(2 * self.edges.next_id().index());
        let mut ends = Vec::new();
        for chain in self.faces.values().flat_map(|face| &face.loops) {
            let coedges = &chain.coedges;
            for (last, next) in coedges.iter().zip(coedges.iter().cycle().skip(1)) {
                let [from, to] = [(last, true), (next, false)]
                    .map(|(coedge, leaving)| 2 * coedge.edge.index() + coedge.end(leaving));
                fans.join(from, to);
                ends.push((&self.edges[last.edge], last.end(true), from));
            }
        }
        // For each vertex, one of its fans, whether it has another, and whether an edge there is free.
        let mut round = vec![(None, false, false); self.vertices.next_id().index()];
        for (edge, end, place) in ends {
            let (first, has_more, is_open) = &mut round[edge.vertices[end].index()];
            *has_more |= *first.get_or_insert(fans.find(place)) != fans.find(place);
            *is_open |= !self.is_shared(edge);
        }
        let is_pinched = |vertex: &VertexId| matches!(round[vertex.index()], (_, true, false));
        self.vertices.ids().filter(is_pinched).collect()
    }

    /// Every place where closed faces touch. `gap` is the part's tolerance.
    pub fn touches(&self, gap: f64) -> Vec<Touch> {
        let twins = self.twins(gap);
        let mut points = self.pinches();
        for vertex in twins.iter().flat_map(|&edge| self.edges[edge].vertices) {
            points.remove(&vertex);
        }
        let along = twins.into_iter().map(Touch::Along);
        along.chain(points.into_iter().map(Touch::At)).collect()
    }
}
