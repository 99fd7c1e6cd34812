//! Makes a B-rep of a draft: sews it, lays its faces, and works out its bodies.

use super::draft::{Draft, DraftFace, Label};
use super::entities::{Brep, Edge};
use super::face::{Face, FaceError};
use crate::ids::Table;
use crate::topology::ids::EdgeId;
use rayon::prelude::*;
use smallvec::SmallVec;
use std::sync::Arc;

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
        draft.join_touching_loops(size);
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
        let mut brep = Self::of_faces(&draft, laid.into_iter().flatten(), &tears, gap);
        brep.outline = brep.sample_outline(size);
        (brep, Vec::new())
    }

    /// Of the faces that were laid from a sewn draft, and the edges that sewing left torn.
    pub(super) fn of_faces(
        draft: &Draft,
        faces: impl Iterator<Item = Arc<Face>>,
        tears: &[[EdgeId; 2]],
        gap: f64,
    ) -> Self {
        let edges = draft.edges.values().map(|edge| Edge {
            path: edge.path.clone(),
            vertices: edge.vertices,
            uses: SmallVec::new(),
            across_tears: SmallVec::new(),
        });
        let mut brep = Self {
            vertices: draft.vertices.values().copied().collect(),
            faces: faces.collect(),
            ..Self::default()
        };
        let mut edges: Table<EdgeId, Edge> = edges.collect();
        for each in brep.faces.ids().flat_map(|face| brep.coedges_of(face)) {
            edges[brep.coedge(each).edge].uses.push(each);
        }
        for &[own, other] in tears {
            if let [&[a], &[b]] = [own, other].map(|edge| &edges[edge].uses[..]) {
                brep.tears.push([a, b]);
                edges[own].across_tears.push(b);
                edges[other].across_tears.push(a);
            }
        }
        brep.edges = edges.into_iter().collect();
        brep.part_touching_edges();
        brep.work_out_bodies(gap);
        brep
    }
}
