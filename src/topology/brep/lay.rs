//! Makes a B-rep of a draft: sews it, lays its faces, and works out its bodies.

use super::draft::{Draft, DraftFace, Label};
use super::entities::{Brep, CoedgeId, Edge};
use super::face::{Face, FaceError};
use crate::geometry::{Axis, BezierSurface, Bounds, Mass, Uv, lerp};
use crate::ids::Id;
use crate::topology::bodies::{Bodies, Link, Skin};
use crate::topology::ids::FaceId;
use glam::DVec3;
use rayon::prelude::*;
use smallvec::SmallVec;
use std::sync::Arc;

/// A rough volume is sure of its sign if the wall is thicker than this share of the part's size,
/// which is ten times the error of that integral.
const THICK: f64 = 1e-2;
/// The fineness at which a thinner one is integrated again.
const FINE: usize = 4;

impl Brep {
    /// Makes one of a draft, whose free edges are sewn within `gap`. The faces that cannot be laid
    /// are given back with the reason. Those that `earlier` has as they are drafted are shared.
    pub fn new(
        mut draft: Draft,
        gap: f64,
        earlier: Option<&Self>,
    ) -> (Self, Vec<(Label, FaceError)>) {
        let size = draft.bounds().diagonal();
        draft.extend_short_curves(size);
        draft.split_at_poles();
        let tears = draft.sew(size, gap);
        draft.merge_vertices();
        // A face that lost all its edges was a speck.
        draft.faces.retain(|face| {
            face.loops.is_empty() || face.loops.iter().any(|chain| !chain.is_empty())
        });

        let lay = |face: &DraftFace| {
            let known = earlier.zip(face.earlier).map(|(brep, id)| &brep.faces[id]);
            match known.filter(|known| known.is_as_drafted(&draft, face)) {
                Some(known) => Ok(known.clone()),
                None => Face::new(&draft, face, size, gap).map(Arc::new),
            }
        };
        let laid: Vec<_> = draft.faces.par_iter().map(lay).collect();
        if laid.iter().any(Result::is_err) {
            // The others must not keep the curves of a face that is gone, so they start again.
            let mut lost = Vec::new();
            for (drafted, face) in std::mem::take(&mut draft.faces).into_iter().zip(laid) {
                match face {
                    Ok(_) => draft.faces.push(drafted),
                    Err(error) => lost.push((drafted.label, error)),
                }
            }
            draft.release_edges();
            let (brep, more) = Self::new(draft, gap, earlier);
            return (brep, [lost, more].concat());
        }
        let edges = draft.edges.values().map(|edge| Edge {
            path: edge.path.clone(),
            vertices: edge.vertices,
            uses: SmallVec::new(),
            across_tears: SmallVec::new(),
        });
        let mut brep = Self {
            edges: edges.collect(),
            vertices: draft.vertices,
            ..Self::default()
        };
        laid.into_iter()
            .flatten()
            .for_each(|face| brep.add_face(face));
        for edges in tears {
            if let [&[a], &[b]] = edges.map(|edge| &brep.edges[edge].uses[..]) {
                brep.tears.push([a, b]);
                brep.edges[edges[0]].across_tears.push(b);
                brep.edges[edges[1]].across_tears.push(a);
            }
        }
        brep.outline = brep.sample_outline(size);
        brep.work_out_bodies(gap);
        (brep, Vec::new())
    }

    fn work_out_bodies(&mut self, gap: f64) {
        let shared = self
            .edges
            .values()
            .filter_map(|edge| edge.uses[..].try_into().ok());
        let links = shared
            .chain(self.tears.iter().copied())
            .map(|pair: [CoedgeId; 2]| Link {
                faces: pair.map(|each| each.face),
                normals_agree: self.run_against(pair),
            });
        self.bodies = Bodies::oriented(self, links, gap);
        let shared = self.edges.values().filter(|edge| self.is_shared(edge));
        let shared = shared.map(|edge| (edge.uses[0].face, Some(edge.uses[1].face)));
        let edges = shared.chain(self.free_coedges().map(|each| (each.face, None)));
        self.bodies = self.bodies.clone().gathered(self, edges, gap);
    }

    /// The area of some faces, and the volume of the cone to them from `apex`. Each comes with
    /// whether it is turned over. See [`Face::mass`].
    pub fn mass_of(&self, faces: &[(FaceId, bool)], apex: DVec3, fineness: usize) -> Mass {
        let each = faces
            .par_iter()
            .map(|&(face, is_flipped)| self.faces[face].mass(apex, fineness).flipped(is_flipped));
        // Added in order, the sum is the same on any number of threads.
        each.collect::<Vec<_>>().into_iter().sum()
    }
}

impl Skin for Brep {
    fn faces(&self) -> impl Iterator<Item = FaceId> {
        (0..self.faces.len()).map(FaceId::from_index)
    }

    fn is_sealed(&self, face: FaceId) -> bool {
        let mut edges = self.faces[face]
            .coedges()
            .map(|coedge| &self.edges[coedge.edge]);
        edges.all(|edge| edge.uses.len() == 2 || !edge.across_tears.is_empty())
    }

    fn has_area(&self, _: FaceId) -> bool {
        true
    }

    fn is_stated_flipped(&self, face: FaceId) -> bool {
        self.faces[face].is_flipped
    }

    fn turns_sheet(&self, _: FaceId) -> bool {
        false
    }

    fn stated_solid(&self, face: FaceId) -> Option<usize> {
        self.faces[face].solid
    }

    fn mass(&self, faces: &[(FaceId, bool)]) -> Mass {
        let spans = faces.iter().flat_map(|&(face, _)| &self.faces[face].spans);
        let bounds = Bounds::of(spans.flat_map(|span| span.positions().take(1)));
        let rough = self.mass_of(faces, bounds.centre(), 1);
        if rough.volume.abs() > THICK * bounds.diagonal() * rough.area / 2.0 {
            return rough;
        }
        self.mass_of(faces, bounds.centre(), FINE)
    }

    fn span_count(&self, face: FaceId) -> usize {
        self.faces[face].spans.len()
    }

    fn span(&self, face: FaceId, span: usize) -> BezierSurface {
        self.faces[face].spans[span].clone()
    }

    fn covers(&self, face: FaceId, span: usize, at: Uv) -> bool {
        let face = &self.faces[face];
        let window = face.window_of(span);
        face.contains(Axis::BOTH.map(|axis| lerp(window[axis], at[axis])).into())
    }

    fn bounds(&self, face: FaceId) -> Bounds {
        Bounds::of(
            self.faces[face]
                .spans
                .iter()
                .flat_map(BezierSurface::positions),
        )
    }

    fn samples(&self, face: FaceId) -> Vec<DVec3> {
        let face = &self.faces[face];
        let corners = face.coedges().map(|coedge| coedge.corner(false));
        let places = face.samples([3; 2]).into_iter().chain(corners);
        let middle = face
            .support
            .position(Axis::BOTH.map(|axis| lerp(face.window(axis), 0.5)).into());
        let points = Vec::from_iter(places.map(|uv| face.support.position(uv)));
        if points.is_empty() {
            vec![middle]
        } else {
            points
        }
    }
}
