//! The faces of one part, laid on their surfaces and joined along their edges.

use super::bodies::Bodies;
use super::coedge::Coedge;
use super::face::Face;
use crate::arena::Arena;
use crate::geometry::{Bounds, Curve, Path, steps};
use crate::topology::ids::{EdgeId, FaceId, VertexId};
use glam::DVec3;
use smallvec::SmallVec;
use std::collections::BTreeSet;
use std::sync::Arc;

/// A face as large as its part is sampled this often each way for the outline, and none less often
/// than this.
const MOST_SAMPLES: f64 = 24.0;
const LEAST_SAMPLES: usize = 3;

/// Where in a face's loops an edge is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CoedgeId {
    pub face: FaceId,
    pub chain: usize,
    pub place: usize,
}

/// A curve between two vertices, with the faces that it bounds.
#[derive(Clone, Debug)]
pub struct Edge {
    pub path: Arc<Path>,
    pub vertices: [VertexId; 2],
    /// None if it was cut up, or joined to another.
    pub uses: SmallVec<[CoedgeId; 2]>,
    /// The coedges that lie across a tear from it.
    pub across_tears: SmallVec<[CoedgeId; 1]>,
}

impl Edge {
    /// Its own coedges, and those across any tear.
    pub fn meeting(&self) -> impl Iterator<Item = CoedgeId> {
        self.uses.iter().chain(&self.across_tears).copied()
    }
}

/// The faces of one part, in its own coordinates. Copies share all that they have in common.
#[derive(Clone, Debug, Default)]
pub struct Brep {
    pub vertices: Arena<VertexId, DVec3>,
    pub edges: Arena<EdgeId, Edge>,
    /// An edit shares those that it leaves as they are.
    pub faces: Arena<FaceId, Arc<Face>>,
    /// The coedges that were meant to meet, and are too far apart to share an edge. They stay open
    /// in the mesh, and are seams all the same, so that no level passes across them.
    pub tears: Vec<[CoedgeId; 2]>,
    pub bodies: Arc<Bodies>,
    /// Points of the faces, whose box is very nearly theirs.
    pub outline: Vec<DVec3>,
}

impl Brep {
    /// Whether it has no face.
    pub fn is_empty(&self) -> bool {
        self.faces.is_empty()
    }

    /// The coedge at a place in a face's loops.
    pub fn coedge(&self, CoedgeId { face, chain, place }: CoedgeId) -> &Coedge {
        &self.faces[face].loops[chain].coedges[place]
    }

    /// Every use of an edge by a face.
    pub fn coedges_of(&self, face: FaceId) -> impl Iterator<Item = CoedgeId> {
        let loops = self.faces[face].loops.iter().enumerate();
        loops.flat_map(move |(chain, own)| {
            (0..own.coedges.len()).map(move |place| CoedgeId { face, chain, place })
        })
    }

    /// Whether the loops of two faces pass along an edge or a tear in opposite directions. Their
    /// surfaces' own normals are then on the same side.
    pub(super) fn run_against(&self, pair: [CoedgeId; 2]) -> bool {
        let [a, b] = pair.map(|each| self.coedge(each));
        let are_alike = a.edge == b.edge || {
            let middle = a.path.sample(0.5);
            let opposite = b.path.sample(b.path.closest(middle.offset).t);
            middle.slope.dot(opposite.slope) > 0.0
        };
        (a.is_forward != b.is_forward) == are_alike
    }

    /// Whether two faces that meet agree on their outside.
    pub fn winds_alike(&self, pair: [CoedgeId; 2]) -> bool {
        let [a, b] = pair.map(|each| self.bodies.is_flipped[each.face]);
        self.run_against(pair) == (a == b)
    }

    /// Whether exactly two faces have an edge, and agree on their outside.
    pub fn is_shared(&self, edge: &Edge) -> bool {
        matches!(edge.uses[..], [a, b] if self.winds_alike([a, b]))
    }

    /// The widest distance across a tear.
    pub fn width_of(&self, tear: [CoedgeId; 2]) -> f64 {
        let from = |[own, other]: [CoedgeId; 2]| {
            let distance = |t| {
                self.own_path(other)
                    .closest(self.own_path(own).at(t))
                    .distance
            };
            steps(self.own_path(own).resolution())
                .map(distance)
                .fold(0.0, f64::max)
        };
        // The second may run on along other edges, and its far end then shows nothing.
        let [a, b] = tear;
        let back = (self.edge_of(b).across_tears.len() == 1).then(|| from([b, a]));
        from(tear).max(back.unwrap_or(0.0))
    }

    /// How far each edge of a face lies off it, or a vertex off a side that is known exactly.
    pub fn gaps_of<'a>(&'a self, face: &'a Face) -> impl Iterator<Item = f64> {
        face.coedges().map(|coedge| {
            let vertices = self.edges[coedge.edge].vertices.map(|id| self.vertices[id]);
            let [start, end] = coedge.own_path().ends();
            let at_ends = start.distance(vertices[0]).max(end.distance(vertices[1]));
            coedge.gap.max(coedge.stretch.map_or(0.0, |_| at_ends))
        })
    }

    /// The curve that a face itself has along an edge.
    pub fn own_path(&self, each: CoedgeId) -> &Path {
        self.coedge(each).own_path()
    }

    /// The same with no curves but those of its edges, which is all that other programs have of it.
    pub fn without_own_curves(&self) -> Self {
        let mut plain = self.clone();
        for (id, _) in self
            .faces
            .iter()
            .filter(|(_, face)| face.coedges().any(|coedge| coedge.own.is_some()))
        {
            let loops = &mut Arc::make_mut(plain.faces.edit(id)).loops;
            loops
                .iter_mut()
                .flat_map(|chain| &mut chain.coedges)
                .for_each(|coedge| coedge.own = None);
        }
        plain
    }

    /// The coedge's edge.
    pub fn edge_of(&self, each: CoedgeId) -> &Edge {
        &self.edges[self.coedge(each).edge]
    }

    /// Some faces, and those that share an edge with them.
    pub fn with_neighbours(&self, faces: &BTreeSet<FaceId>) -> BTreeSet<FaceId> {
        let coedges = faces.iter().flat_map(|&face| self.faces[face].coedges());
        let uses = coedges.flat_map(|coedge| &self.edges[coedge.edge].uses);
        uses.map(|each| each.face)
            .chain(faces.iter().copied())
            .collect()
    }

    /// The nearest point of a face to another.
    pub fn nearest(&self, face: FaceId, point: DVec3) -> DVec3 {
        let face = &self.faces[face];
        let foot = face.support.search(point).uv;
        let on_edges = face
            .coedges()
            .map(|coedge| coedge.path.at(coedge.path.closest(point).t));
        let inside = face.contains(foot).then(|| face.support.position(foot));
        let nearest = on_edges
            .chain(inside)
            .min_by(|a, b| a.distance(point).total_cmp(&b.distance(point)));
        nearest.unwrap_or_else(|| face.support.position(foot))
    }

    /// See [`Self::outline`]. `size` is that of the part.
    pub(super) fn sample_outline(&self, size: f64) -> Vec<DVec3> {
        let mut points = Vec::new();
        for edge in self.edges.values() {
            if let Some(&first) = edge.uses.first() {
                points.extend(
                    self.coedge(first)
                        .guide
                        .iter()
                        .map(|point| edge.path.at(point.t)),
                );
            }
        }
        for face in self.faces.values() {
            points.extend(face.caps.iter().filter_map(|&side| face.support.pole(side)));
            if face.support.is_ruled() {
                continue;
            }
            let corners = face
                .spans
                .iter()
                .flat_map(|span| [span.origin + span.points[0].truncate() / span.points[0].w]);
            let far = face.spans[face.spans.len() - 1].positions().last();
            let share = (Bounds::of(corners.chain(far)).diagonal() / size).min(1.0);
            let count = ((MOST_SAMPLES * share) as usize).max(LEAST_SAMPLES) | 1;
            points.extend(
                face.samples([count; 2])
                    .into_iter()
                    .map(|uv| face.support.position(uv)),
            );
        }
        points
    }
}
