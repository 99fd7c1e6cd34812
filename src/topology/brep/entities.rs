//! The faces of one part, laid on their surfaces and joined along their edges.

use super::coedge::Coedge;
use super::draft::{Draft, DraftCoedge, DraftEdge, DraftFace, Label, Trust};
use super::face::{Face, FaceError};
use crate::geometry::{Analytic, Bounds, Curve, Form, Path, Support};
use crate::ids::Table;
use crate::topology::entities::{EdgeId, FaceId, VertexId};
use glam::{DVec2, DVec3};
use rayon::prelude::*;
use smallvec::SmallVec;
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
}

/// Faces that are connected through shared edges.
#[derive(Clone, Debug)]
pub struct Shell {
    pub faces: Vec<FaceId>,
    /// Whether every edge has two faces, which agree on their outside.
    pub is_closed: bool,
}

/// One part, in its own coordinates.
#[derive(Clone, Debug, Default)]
pub struct Brep {
    pub vertices: Table<VertexId, DVec3>,
    pub edges: Table<EdgeId, Edge>,
    pub faces: Table<FaceId, Face>,
    pub shells: Vec<Shell>,
    /// Points of the faces, whose box is very nearly theirs.
    pub outline: Vec<DVec3>,
}

impl Draft {
    /// Joins the free edges that are within `gap`, and lays every face. Those that cannot be laid
    /// are given back with the reason.
    pub(super) fn lay(mut self, gap: f64) -> (Brep, Vec<(Label, FaceError)>) {
        let size = self.bounds().diagonal();
        self.extend_short_curves(size);
        self.split_at_poles();
        self.join(gap);
        self.merge_vertices();
        // A face that lost all its edges was a speck.
        self.faces.retain(|face| {
            face.loops.is_empty() || face.loops.iter().any(|halves| !halves.is_empty())
        });
        let laid: Vec<_> = self
            .faces
            .par_iter()
            .map(|face| Face::new(&self, face, size, gap))
            .collect();

        let unused = |DraftEdge { path, vertices }: &DraftEdge| Edge {
            path: path.clone(),
            vertices: *vertices,
            uses: SmallVec::new(),
        };
        let mut brep = Brep {
            edges: self.edges.values().map(unused).collect(),
            vertices: self.vertices,
            ..Brep::default()
        };
        let mut lost = Vec::new();
        for (draft, face) in self.faces.into_iter().zip(laid) {
            match face {
                Ok(face) => brep.add_face(face),
                Err(error) => lost.push((draft.label, error)),
            }
        }
        brep.outline = brep.sample_outline(size);
        (brep, lost)
    }
}

impl Brep {
    fn add_face(&mut self, face: Face) {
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

    /// Whether two faces that use one edge agree on their outside.
    pub fn winds_alike(&self, uses: [CoedgeId; 2]) -> bool {
        let [a, b] =
            uses.map(|each| self.coedge(each).is_forward != self.faces[each.face].is_flipped);
        a != b
    }

    /// Each use of an edge that is not shared by exactly two faces that agree.
    pub fn free_uses(&self) -> impl Iterator<Item = CoedgeId> {
        let is_free = |edge: &&Edge| !matches!(edge.uses[..], [a, b] if self.winds_alike([a, b]));
        self.edges
            .values()
            .filter(is_free)
            .flat_map(|edge| edge.uses.iter().copied())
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

    fn sample_outline(&self, size: f64) -> Vec<DVec3> {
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

    /// The draft that gives this B-rep again.
    pub fn to_draft(&self) -> Draft {
        let half = |coedge: &Coedge| DraftCoedge {
            edge: coedge.edge,
            is_forward: coedge.is_forward,
            hint: Some(coedge.near(0.5)),
            own: coedge.own.clone(),
        };
        let face = |face: &Face| DraftFace {
            label: face.label.clone(),
            support: face.support.clone(),
            loops: face
                .loops
                .iter()
                .map(|chain| chain.coedges.iter().map(half).collect())
                .collect(),
            trust: Trust::Directions,
            is_flipped: face.is_flipped,
            solid: face.solid,
        };
        let edge = |edge: &Edge| DraftEdge {
            path: edge.path.clone(),
            vertices: edge.vertices,
        };
        Draft {
            vertices: self.vertices.clone(),
            edges: self.edges.values().map(edge).collect(),
            faces: self.faces.values().map(face).collect(),
            same: Vec::new(),
        }
    }
}
