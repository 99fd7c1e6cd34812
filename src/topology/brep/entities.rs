//! The faces of one part, laid on their surfaces and joined along their edges.

use super::coedge::Coedge;
use super::face::Face;
use crate::geometry::{Analytic, Bounds, Curve, Form, Path, Support};
use crate::ids::Table;
use crate::topology::bodies::Bodies;
use crate::topology::ids::{EdgeId, FaceId, VertexId};
use glam::{DVec2, DVec3};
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

/// One part, in its own coordinates.
#[derive(Clone, Debug, Default)]
pub struct Brep {
    pub vertices: Table<VertexId, DVec3>,
    pub edges: Table<EdgeId, Edge>,
    /// An edit shares those that it leaves as they are.
    pub faces: Table<FaceId, Arc<Face>>,
    /// The coedges that were meant to meet, and are too far apart to share an edge. They stay open
    /// in the mesh, and are seams all the same, so that no level passes across them.
    pub tears: Vec<[CoedgeId; 2]>,
    pub bodies: Bodies,
    /// Points of the faces, whose box is very nearly theirs.
    pub outline: Vec<DVec3>,
}

impl Brep {
    /// Whether it has no face.
    pub fn is_empty(&self) -> bool {
        self.faces.len() == 0
    }

    /// Adds a face, and its uses of its edges.
    pub(super) fn add_face(&mut self, face: Arc<Face>) {
        let face = self.faces.push(face);
        for (chain, each) in self.faces[face].loops.iter().enumerate() {
            for (place, coedge) in each.coedges.iter().enumerate() {
                self.edges[coedge.edge]
                    .uses
                    .push(CoedgeId { face, chain, place });
            }
        }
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
    pub(super) fn is_shared(&self, edge: &Edge) -> bool {
        matches!(edge.uses[..], [a, b] if self.winds_alike([a, b]))
    }

    /// The coedges of every other edge.
    pub fn free_coedges(&self) -> impl Iterator<Item = CoedgeId> {
        let free = self.edges.values().filter(|edge| !self.is_shared(edge));
        free.flat_map(|edge| edge.uses.iter().copied())
    }

    /// Some faces, and those that share an edge with them.
    pub fn with_neighbours(&self, faces: &BTreeSet<FaceId>) -> BTreeSet<FaceId> {
        let coedges = faces.iter().flat_map(|&face| self.faces[face].coedges());
        let uses = coedges.flat_map(|coedge| &self.edges[coedge.edge].uses);
        uses.map(|each| each.face)
            .chain(faces.iter().copied())
            .collect()
    }

    /// Some of its faces alone, in their order, with the outsides that they have here.
    pub fn only(&self, faces: &BTreeSet<FaceId>) -> Self {
        let unused = self.edges.values().map(|edge| Edge {
            uses: SmallVec::new(),
            ..edge.clone()
        });
        let mut brep = Self {
            vertices: self.vertices.clone(),
            edges: unused.collect(),
            ..Self::default()
        };
        for &face in faces {
            brep.add_face(self.faces[face].clone());
            brep.bodies.is_flipped.push(self.bodies.is_flipped[face]);
        }
        brep
    }

    /// The distance from a point to a face, by descent from some parameters on that.
    pub fn distance(&self, face: FaceId, point: DVec3, near: DVec2) -> f64 {
        let face = &self.faces[face];
        let foot = face.support.foot(point, near);
        if face.contains(foot.uv) {
            return foot.distance;
        }
        face.coedges()
            .map(|coedge| self.edges[coedge.edge].path.closest(point).distance)
            .fold(f64::INFINITY, f64::min)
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
            // A plane or a cone reaches furthest on its edges.
            if matches!(
                face.support,
                Support::Analytic(Analytic {
                    form: Form::Plane | Form::Cone { .. },
                    ..
                })
            ) {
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
