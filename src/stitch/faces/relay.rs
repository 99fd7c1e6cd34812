//! Lays the edges, vertices and trims of a part again, after some of its faces have moved.
//!
//! An edge that has moved gets the curve that its carrier now has. Trims are only ever the feet of
//! edges, so they follow.

use super::borders::place_of;
use super::displacement::{Displaced, Displacement};
use super::layout::{Carrier, Layout};
use crate::geometry::{Axis, Curve, Path, Support, WHOLE, fit, steps, widths};
use crate::ids::{Id, Table};
use crate::topology::brep::{Brep, CoedgeId, Draft, DraftFace};
use crate::topology::{EdgeId, FaceId, VertexId};
use glam::DVec3;
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// An edge keeps its curve, which may be a line or a circle, if its faces stay within this share of
/// its fineness along it.
const STILL: f64 = 0.02;
/// That is tried in this many steps between two waypoints.
const PROBES: usize = 16;
/// A new curve is within this share of its fineness of its carrier.
const FIT: f64 = 0.004;
/// The fineness of an edge is no more than this share of the width of its faces.
const NARROW: f64 = 0.01;

/// A part, and how its faces have moved.
pub struct Moved<'a> {
    pub brep: &'a Brep,
    pub layout: &'a Layout<'a>,
    pub displacements: BTreeMap<FaceId, &'a Displacement>,
    /// The edges that are laid again even if they have not moved, since their fault may be that they
    /// are off their faces, or beside the line on which those are tangent.
    pub closed: BTreeSet<EdgeId>,
    pub gap: f64,
}

impl Moved<'_> {
    fn displaced(&self, face: FaceId) -> Displaced<'_> {
        Displaced {
            face: &self.brep.faces[face],
            displacement: self.displacements.get(&face).copied(),
        }
    }

    /// The gap tolerance, or less beside a face so narrow that this would turn its normal.
    fn fineness(&self, edge: EdgeId) -> f64 {
        let faces = self.brep.edges[edge]
            .meeting()
            .map(|each| &self.brep.faces[each.face]);
        let widths = faces
            .filter(|face| !face.support.is_plane())
            .map(|face| face.breadth());
        widths.map(|width| NARROW * width).fold(self.gap, f64::min)
    }

    fn has_moved(&self, each: CoedgeId) -> bool {
        let (coedge, displaced) = (self.brep.coedge(each), self.displaced(each.face));
        let still = STILL * self.fineness(self.brep.coedge(each).edge);
        let is_off = |t: f64| displaced.moved(coedge.near(t)) > still;
        displaced.displacement.is_some() && steps(PROBES * coedge.guide.len()).any(is_off)
    }

    /// The edges that get new curves.
    fn relaid(&self) -> BTreeSet<EdgeId> {
        let layout = self.layout;
        let corner = |vertex: VertexId| layout.corners.of[vertex];
        let drawn_in = BTreeSet::from_iter(
            layout
                .corners
                .specks
                .iter()
                .map(|&id| corner(self.brep.edges[id].vertices[0])),
        );
        let is_due = |id: &EdgeId| {
            let edge = &self.brep.edges[*id];
            self.closed.contains(id)
                || edge
                    .vertices
                    .iter()
                    .any(|&vertex| drawn_in.contains(&corner(vertex)))
                || edge.uses.iter().any(|&each| self.has_moved(each))
        };
        layout
            .carriers
            .par_iter()
            .map(|(&id, _)| id)
            .filter(is_due)
            .collect()
    }

    /// The mean of the ends at each vertex that only relaid edges have.
    fn vertices(&self, relaid: &BTreeSet<EdgeId>) -> impl Iterator<Item = (VertexId, DVec3)> {
        let mut ends = BTreeMap::<VertexId, Vec<DVec3>>::new();
        for id in relaid {
            let carrier = &self.layout.carriers[id];
            for (end, vertex) in self.brep.edges[*id].vertices.into_iter().enumerate() {
                let uv = carrier.ends[end ^ usize::from(carrier.is_reversed)];
                ends.entry(vertex)
                    .or_default()
                    .push(self.displaced(carrier.coedge.face).position(uv));
            }
        }
        let kept = self
            .layout
            .carriers
            .keys()
            .filter(|id| !relaid.contains(id));
        for vertex in kept.flat_map(|&id| self.brep.edges[id].vertices) {
            ends.remove(&vertex);
        }
        ends.into_iter()
            .map(|(vertex, ends)| (vertex, ends.iter().sum::<DVec3>() / ends.len() as f64))
    }

    /// `support` is the carrier's new surface.
    fn path(
        &self,
        &Carrier {
            coedge,
            border,
            ends,
            ..
        }: &Carrier,
        support: &Support,
    ) -> Option<Path> {
        if let (Some(side), Support::Spline(chart)) = (border, support)
            && (self.brep.faces[coedge.face].is_whole || !chart.is_closed[side.along()])
        {
            let [low, high] = chart.domain(side.along());
            let shares =
                ends.map(|uv| ((uv[side.along() as usize] - low) / (high - low)).clamp(0.0, 1.0));
            return chart.side_path(side, shares);
        }
        let at = |t: f64| {
            self.displaced(coedge.face)
                .position(place_of(self.brep, coedge, t))
        };
        let (breaks, pieces) = fit::curve_within(
            at,
            self.brep.own_path(coedge).breaks(),
            FIT * self.fineness(self.brep.coedge(coedge).edge),
        );
        Path::paced(pieces, widths(&breaks))
    }

    /// Gives a face its new surface, and the curves that it now has itself. `vertices` have moved.
    fn redraft(
        &self,
        id: FaceId,
        face: &mut DraftFace,
        relaid: &BTreeSet<EdgeId>,
        vertices: &Table<VertexId, DVec3>,
    ) {
        if let Some(displacement) = self.displacements.get(&id) {
            face.support = Support::of_spline(displacement.surface());
            face.label.style.origin = None;
            face.earlier = None;
        } else if !face
            .loops
            .iter()
            .flatten()
            .any(|coedge| relaid.contains(&coedge.edge))
        {
            return;
        }
        let borders = &self.layout.borders;
        let is_on_sides = self
            .brep
            .coedges_of(id)
            .all(|each| borders.of(each).is_some());
        let is_sheet = is_on_sides
            && Axis::BOTH
                .into_iter()
                .all(|axis| face.support.period(axis).is_none());
        for (each, coedge) in self
            .brep
            .coedges_of(id)
            .zip(face.loops.iter_mut().flatten())
        {
            coedge.own.take_if(|_| relaid.contains(&coedge.edge));
            // Where a whole face is thinner than the tolerance, an edge does not show which side it is on.
            let side = self
                .brep
                .coedge(each)
                .side
                .filter(|_| coedge.on_side.take().is_some() || is_sheet);
            let (Some(side), Support::Spline(chart)) = (side, &face.support) else {
                continue;
            };
            let Some(whole) = chart.side_path(side, WHOLE) else {
                continue;
            };
            let stretch = [0, 1].map(|end| {
                let (uv, turns) = (borders.end_of(each, end), borders.is_at_corner(each, end));
                let ([low, high], vertex) = (
                    chart.domain(side.along()),
                    self.brep.edges[coedge.edge].vertices[end],
                );
                let share = (uv[side.along() as usize] - low) / (high - low);
                if turns {
                    share
                } else {
                    whole.descend(vertices[vertex], share, WHOLE).t
                }
            });
            coedge.own = chart.side_path(side, stretch).map(Arc::new);
            coedge.on_side = coedge.own.as_ref().map(|_| (side, stretch));
        }
    }

    /// The draft of the part as it now is. Fails with a face on which an edge has no length.
    pub fn draft(&self) -> Result<Draft, FaceId> {
        let (mut draft, relaid) = (self.brep.to_draft(), self.relaid());
        for (vertex, position) in self.vertices(&relaid) {
            draft.vertices[vertex] = position;
        }
        let faces = draft.faces.par_iter_mut().enumerate();
        faces.for_each(|(place, face)| {
            self.redraft(FaceId::from_index(place), face, &relaid, &draft.vertices)
        });
        let path = |&id: &EdgeId| {
            let carrier = &self.layout.carriers[&id];
            let face = carrier.coedge.face;
            let path = self
                .path(carrier, &draft.faces[face.index()].support)
                .ok_or(face)?;
            Ok((
                id,
                if carrier.is_reversed {
                    path.reversed()
                } else {
                    path
                },
            ))
        };
        let lasting = &relaid - &self.layout.corners.specks;
        for (id, path) in lasting
            .par_iter()
            .map(path)
            .collect::<Result<Vec<_>, FaceId>>()?
        {
            draft.edges[id].path = Arc::new(path);
        }
        draft.shrink(&self.layout.corners.specks);
        draft.release_edges();
        Ok(draft)
    }
}
