//! Cuts a draft's edges, and merges its vertices, so that its loops meet only at vertices.

use super::draft::{AT_POLE, Draft, DraftCoedge, DraftEdge};
use crate::geometry::{Curve, Interval, Side, lerp};
use crate::ids::Id;
use crate::topology::ids::{EdgeId, VertexId};
use crate::union_find::UnionFind;
use glam::DVec3;
use std::collections::BTreeMap;

/// An edge passes through a pole if it comes within this share of its length.
const THROUGH_POLE: f64 = 1e-5;
/// Two vertices of a face are one if they are within this share of the part's size, as in a file
/// with eight digits. Each is looked for among so many that are level with it.
const TOUCHING: f64 = 1e-8;
const MOST_TOUCHING: usize = 8;

impl Draft {
    /// Puts other coedges in the place of those of some edges. They run as the edge did, and each
    /// comes with the stretch of that which its own edge is.
    pub(super) fn replace(
        &mut self,
        with: impl Fn(EdgeId) -> Option<Vec<(DraftCoedge, Interval)>>,
    ) {
        for chain in self.faces.iter_mut().flat_map(|face| &mut face.loops) {
            let replaced = |half: DraftCoedge| {
                let Some(parts) = with(half.edge) else {
                    return vec![half];
                };
                let on_side = half.on_side.filter(|_| half.own.is_none());
                let heir = |(coedge, part): (DraftCoedge, Interval)| DraftCoedge {
                    hint: half.hint,
                    on_side: on_side.map(|(side, stretch)| (side, part.map(|t| lerp(stretch, t)))),
                    ..coedge
                };
                let mut halves = Vec::from_iter(parts.into_iter().map(heir));
                if !half.is_forward {
                    DraftCoedge::reverse_all(&mut halves);
                }
                halves
            };
            *chain = std::mem::take(chain)
                .into_iter()
                .flat_map(replaced)
                .collect();
        }
    }

    /// Cuts edges at rising parameters, with a new vertex at each. Returns the pieces of each, with
    /// the stretches that they were.
    pub(super) fn split(
        &mut self,
        cuts: BTreeMap<EdgeId, Vec<f64>>,
    ) -> BTreeMap<EdgeId, Vec<(EdgeId, Interval)>> {
        let mut parts = BTreeMap::new();
        for (id, cuts) in cuts.into_iter().filter(|(_, cuts)| !cuts.is_empty()) {
            let DraftEdge { path, vertices } = self.edges[id].clone();
            let mut from = (0.0, vertices[0]);
            let mut pieces = Vec::new();
            let inner: Vec<_> = cuts
                .into_iter()
                .map(|t| (t, self.vertices.push(path.at(t))))
                .collect();
            for to in inner.into_iter().chain([(1.0, vertices[1])]) {
                match path.part([from.0, to.0]) {
                    Some(part) => {
                        pieces.push((self.add_edge(part, [from.1, to.1]), [from.0, to.0]))
                    }
                    None => self.same.push([from.1, to.1]),
                }
                from = to;
            }
            parts.insert(id, pieces);
        }
        if !parts.is_empty() {
            let coedge =
                |&(piece, part): &(EdgeId, Interval)| (DraftCoedge::new(piece, true), part);
            self.replace(|edge| Some(parts.get(&edge)?.iter().map(coedge).collect()));
        }
        parts
    }

    /// Cuts each edge where it passes through a pole of one of its faces, since its parameters
    /// leap there.
    pub(super) fn split_at_poles(&mut self) {
        let mut cuts: BTreeMap<EdgeId, Vec<f64>> = BTreeMap::new();
        for face in &self.faces {
            for pole in Side::ALL
                .into_iter()
                .filter_map(|side| face.support.pole(side))
            {
                for half in face
                    .loops
                    .iter()
                    .flatten()
                    .filter(|half| half.own.is_none())
                {
                    let path = &self.edges[half.edge].path;
                    let reach = THROUGH_POLE * path.polygon_length;
                    if path.bounds().distance_to(pole) > reach {
                        continue;
                    }
                    let nearest = path.closest(pole);
                    if nearest.distance <= reach && (AT_POLE..1.0 - AT_POLE).contains(&nearest.t) {
                        cuts.entry(half.edge).or_default().push(nearest.t);
                    }
                }
            }
        }
        for parameters in cuts.values_mut() {
            parameters.sort_by(f64::total_cmp);
            parameters.dedup_by(|next, before| *next - *before < AT_POLE);
        }
        self.split(cuts);
    }

    /// Makes one of the vertices at which the loops of a face touch. `size` is that of the part.
    pub(super) fn join_touching_loops(&mut self, size: f64) {
        let reach = TOUCHING * size;
        let mut corners = Vec::new();
        for face in &self.faces {
            corners.clear();
            // Along a direction that no side of a machined part is square to.
            let level = |vertex| {
                (
                    self.vertices[vertex].dot(DVec3::new(0.36, 0.48, 0.8)),
                    vertex,
                )
            };
            corners.extend(
                face.loops
                    .iter()
                    .flatten()
                    .map(|half| level(self.ends(half)[0])),
            );
            corners.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            for (k, &(level, own)) in corners.iter().enumerate() {
                let near = corners[k + 1..]
                    .iter()
                    .take_while(|next| next.0 - level <= reach);
                let mut near = near.map(|&(_, other)| other).take(MOST_TOUCHING);
                let distance =
                    |other: &VertexId| self.vertices[own].distance(self.vertices[*other]);
                let found = near.find(|other| *other != own && distance(other) <= reach);
                self.same.extend(found.map(|other| [own, other]));
            }
        }
    }

    /// Gives every edge the first of each set of vertices that are one.
    pub(super) fn merge_vertices(&mut self) {
        let mut sets = UnionFind::new(self.vertices.len());
        for [a, b] in self.same.drain(..) {
            sets.join(a.index(), b.index());
        }
        for id in self.edges.ids() {
            let vertices = &mut self.edges[id].vertices;
            *vertices = vertices.map(|vertex| VertexId::from_index(sets.find(vertex.index())));
        }
    }
}
