//! Lays the edges, vertices and trims of a part again, after some of its faces have moved.
//!
//! An edge that has moved gets the curve that its carrier now has. Trims are only ever the feet of
//! edges, so they follow.

use super::displacement::Displaced;
use super::motion::Motion;
use super::request::Request;
use super::survey::{carrier, place_of};
use crate::geometry::{Curve, Path, Support, fit, steps, widths};
use crate::ids::{Id, Table};
use crate::topology::brep::{Brep, CoedgeId, Draft};
use crate::topology::{EdgeId, FaceId, VertexId};
use glam::DVec3;
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// An edge keeps its curve, which may be a line or a circle, if its faces stay within this share of
/// the gap tolerance along it.
const STILL: f64 = 0.05;
/// That is tried in this many steps between two waypoints.
const PROBES: usize = 16;
/// A new curve is within this share of the gap tolerance of its carrier.
const FIT: f64 = 0.01;
/// It is drawn to its vertices by this power of the way to them.
const FADE: i32 = 4;

struct Moved<'a> {
    brep: &'a Brep,
    motions: &'a Table<FaceId, Option<Motion>>,
    request: &'a Request,
}

impl Moved<'_> {
    fn displaced(&self, face: FaceId) -> Displaced<'_> {
        let displacement = self.motions[face]
            .as_ref()
            .map(|motion| &motion.displacement);
        Displaced {
            face: &self.brep.faces[face],
            displacement,
        }
    }

    fn has_moved(&self, each: CoedgeId) -> bool {
        let (coedge, displaced) = (self.brep.coedge(each), self.displaced(each.face));
        let is_off = |t: f64| displaced.moved(coedge.near(t)) > STILL * self.request.tolerance.gap;
        displaced.displacement.is_some() && steps(PROBES * coedge.guide.len()).any(is_off)
    }

    fn position(&self, carrier: CoedgeId, t: f64) -> DVec3 {
        self.displaced(carrier.face)
            .position(place_of(self.brep, carrier, t))
    }

    /// The mean of the ends at each vertex that only relaid edges have.
    fn vertices(&self, carriers: &BTreeMap<EdgeId, CoedgeId>) -> BTreeMap<VertexId, DVec3> {
        let mut ends = BTreeMap::<VertexId, Vec<DVec3>>::new();
        for (&edge, &each) in carriers {
            for (vertex, t) in self.brep.edges[edge].vertices.into_iter().zip([0.0, 1.0]) {
                ends.entry(vertex).or_default().push(self.position(each, t));
            }
        }
        for (id, edge) in self.brep.edges.iter() {
            if !edge.uses.is_empty() && !carriers.contains_key(&id) {
                edge.vertices
                    .iter()
                    .for_each(|vertex| drop(ends.remove(vertex)));
            }
        }
        let mean = |(vertex, ends): (VertexId, Vec<DVec3>)| {
            (vertex, ends.iter().sum::<DVec3>() / ends.len() as f64)
        };
        ends.into_iter().map(mean).collect()
    }

    fn path(&self, carrier: CoedgeId, [start, end]: [DVec3; 2]) -> Option<Path> {
        let [from, to] = [
            start - self.position(carrier, 0.0),
            end - self.position(carrier, 1.0),
        ];
        let at =
            |t: f64| self.position(carrier, t) + (1.0 - t).powi(FADE) * from + t.powi(FADE) * to;
        let breaks = self.brep.own_path(carrier).breaks();
        let (breaks, pieces) = fit::curve_within(at, breaks, FIT * self.request.tolerance.gap);
        Path::paced(pieces, widths(&breaks))
    }
}

/// The draft of a part whose faces have moved. The edges that were `closed` are laid again even if
/// they have not. Fails with a face that is left with no edge.
pub fn draft(
    brep: &Brep,
    motions: &Table<FaceId, Option<Motion>>,
    closed: &BTreeSet<EdgeId>,
    request: &Request,
) -> Result<Draft, FaceId> {
    let moved = Moved {
        brep,
        motions,
        request,
    };
    let relaid = |id: EdgeId| {
        let edge = &brep.edges[id];
        let is_due = closed.contains(&id) || edge.uses.iter().any(|&each| moved.has_moved(each));
        Some((id, is_due.then(|| carrier(brep, edge, request))??))
    };
    let carriers: BTreeMap<_, _> = Vec::from_iter(brep.edges.ids())
        .into_par_iter()
        .filter_map(relaid)
        .collect();
    let mut draft = brep.to_draft();
    for (vertex, position) in moved.vertices(&carriers) {
        draft.vertices[vertex] = position;
    }
    let path = |(&id, &each): (&EdgeId, &CoedgeId)| {
        let ends = brep.edges[id].vertices.map(|vertex| draft.vertices[vertex]);
        Ok((id, moved.path(each, ends).ok_or(each.face)?))
    };
    for (id, path) in carriers
        .par_iter()
        .map(path)
        .collect::<Result<Vec<_>, FaceId>>()?
    {
        draft.edges[id].path = Arc::new(path);
    }
    draft
        .faces
        .par_iter_mut()
        .enumerate()
        .for_each(|(place, face)| {
            let motion = &motions[FaceId::from_index(place)];
            if let Some(motion) = motion {
                face.support = Support::of_spline(motion.displacement.surface());
                face.label.style.origin = None;
                face.earlier = None;
            }
            let coedges = || face.loops.iter().flatten();
            let has_changed =
                motion.is_some() || coedges().any(|coedge| carriers.contains_key(&coedge.edge));
            for coedge in face.loops.iter_mut().flatten().filter(|_| has_changed) {
                coedge.on_side = None;
                coedge.own.take_if(|_| carriers.contains_key(&coedge.edge));
            }
        });
    Ok(draft)
}
