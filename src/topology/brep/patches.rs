//! The B-rep of whole faces whose spans have been sewn, and how it follows them as they move.

use super::draft::{Draft, DraftFace, Extent, Label};
use super::entities::Brep;
use super::face::Face;
use super::merge::Overlap;
use crate::geometry::{BSpline, Chart, Curve, Interval, Support, lerp};
use crate::topology::contact::{Border, Contact, ElementId, Meeting, Patches};
use crate::topology::ids::{EdgeId, FaceId, VertexId};
use crate::topology::poles::Poles;
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

/// A whole face, as the patches that it is made of.
pub struct Patchwork<'a> {
    pub surface: BSpline,
    /// With u running fastest.
    pub spans: &'a [ElementId],
}

impl Patchwork<'_> {
    fn chart(self, patches: &impl Patches) -> Arc<Chart> {
        let spans = self.spans.iter().map(|&id| patches.patch(id).bezier_form());
        Arc::new(Chart::new(self.surface, spans.collect()))
    }
}

/// The edge that each outer side of a span is on, and the stretch of that which it takes.
type Places = HashMap<Border, (EdgeId, Interval)>;

/// Adds a face with an edge of its own along each side.
fn add_face(
    draft: &mut Draft,
    places: &mut Places,
    (chart, spans): (Arc<Chart>, &[ElementId]),
    poles: &Poles,
    patches: &impl Patches,
) {
    let coedges = draft.loop_round(&chart, |side, k| {
        poles.contains(&Border::new(spans[k], side))
    });
    for coedge in &coedges {
        let (side, [from, to]) = coedge.on_side.expect("the loop runs along the sides");
        for (k, span) in side.cells(chart.counts()).enumerate() {
            let shares = [k, k + 1].map(|k| (chart.share_at(side.along(), k) - from) / (to - from));
            if (0.0..1.0).contains(&lerp(shares, 0.5)) {
                places.insert(Border::new(spans[span], side), (coedge.edge, shares));
            }
        }
    }
    draft.faces.push(DraftFace {
        loops: vec![coedges],
        extent: Extent::Whole,
        turns_sheet: spans.iter().any(|&span| patches.flips(span)),
        ..DraftFace::new(Label::default(), Support::Spline(chart))
    });
}

/// A meeting as stretches of edges, unless it is on a knot line or a pole.
fn overlap(meeting: &Meeting, draft: &Draft, places: &Places, gap: f64) -> Option<Overlap> {
    let Contact { borders, stretches } = meeting.contact;
    let [a, b] = [places.get(&borders[0])?, places.get(&borders[1])?];
    let mut sides = [(a, stretches[0]), (b, stretches[1])]
        .map(|(&(edge, shares), stretch)| (edge, stretch.map(|t| lerp(shares, t))));
    // The spans along one seam may name its two faces in either order.
    sides.sort_by(|a, b| a.0.cmp(&b.0).then(a.1[0].total_cmp(&b.1[0])));
    if sides[0].1[0] > sides[0].1[1] {
        sides.iter_mut().for_each(|(_, stretch)| stretch.reverse());
    }
    let [own, other] = sides.map(|(edge, stretch)| draft.edges[edge].path.at(stretch[0]));
    let distance = if meeting.is_joined {
        0.0
    } else {
        own.distance(other)
    };
    Some(Overlap::new(
        draft,
        sides.map(|side| side.0),
        sides.map(|side| side.1),
        meeting.is_joined,
        [distance, gap],
    ))
}

/// Makes one overlap of those that follow each other along the same two edges, so that an edge
/// does not end at every knot.
fn coalesce(overlaps: &mut Vec<Overlap>, draft: &Draft, gap: f64) {
    overlaps.sort_by(|a, b| {
        a.edges
            .cmp(&b.edges)
            .then(a.stretches[0][0].total_cmp(&b.stretches[0][0]))
    });
    overlaps.dedup_by(|next, run| {
        let follows = |k: usize| {
            let between = [run.stretches[k][1], next.stretches[k][0]];
            between[0] == between[1] || draft.edges[run.edges[k]].path.rough_length(between) <= gap
        };
        let carries_on =
            (next.edges, next.is_joined) == (run.edges, run.is_joined) && (0..2).all(follows);
        if carries_on {
            (0..2).for_each(|k| run.stretches[k][1] = next.stretches[k][1]);
            run.slack = run.slack.max(next.slack);
        }
        carries_on
    });
}

impl Brep {
    /// Of some whole faces, whose spans have these poles and meetings.
    pub fn of_patches(
        faces: Vec<Patchwork>,
        patches: &impl Patches,
        poles: &Poles,
        meetings: &[Meeting],
        gap: f64,
    ) -> Self {
        let charted = faces
            .into_par_iter()
            .map(|face| (face.spans, face.chart(patches)));
        let mut draft = Draft::default();
        let mut places = Places::new();
        for (spans, chart) in charted.collect::<Vec<_>>() {
            add_face(&mut draft, &mut places, (chart, spans), poles, patches);
        }
        let mut overlaps = Vec::from_iter(
            meetings
                .iter()
                .filter_map(|meeting| overlap(meeting, &draft, &places, gap)),
        );
        coalesce(&mut overlaps, &draft, gap);
        let tears = draft.merge(&overlaps, gap);

        let lay = |face: &DraftFace| {
            Face::whole(face, |edge| &draft.edges[edge].path)
                .expect("the loop runs along the sides")
        };
        let laid: Vec<_> = draft.faces.par_iter().map(lay).map(Arc::new).collect();
        let mut brep = Self::of_faces(&draft, laid.into_iter(), &tears, gap);
        brep.place_vertices(&brep.faces.ids().collect(), |_| true);
        brep
    }

    /// Puts each `wanted` vertex where the first of some faces that has it does. That rule needs
    /// only the faces round a vertex, so it gives the same after an edit as afresh.
    fn place_vertices(&mut self, faces: &BTreeSet<FaceId>, wanted: impl Fn(VertexId) -> bool) {
        for &face in faces.iter().rev() {
            for coedge in self.faces[face].coedges() {
                let vertex = self.edges[coedge.edge].vertices[coedge.end(false)];
                let position = coedge.own_path().ends()[coedge.end(false)];
                if wanted(vertex) && self.vertices[vertex] != position {
                    self.vertices.insert(vertex, position);
                }
            }
        }
    }

    /// The same B-rep of patches after some of its faces have moved, if they still meet as they
    /// did. `near` has every face that touches those. `None` if one has other knots now.
    pub fn after_moves(
        &self,
        moved: BTreeMap<FaceId, Patchwork>,
        near: &BTreeSet<FaceId>,
        patches: &impl Patches,
    ) -> Option<Self> {
        let mut brep = self.clone();
        let ids = BTreeSet::from_iter(moved.keys().copied());
        let mut drafts = BTreeMap::from_iter(
            self.with_neighbours(&ids)
                .into_iter()
                .map(|id| (id, self.faces[id].to_draft())),
        );
        for (id, face) in moved {
            let chart =
                Some(face.chart(patches)).filter(|chart| chart.breaks == self.faces[id].breaks)?;
            drafts.get_mut(&id)?.support = Support::Spline(chart);
        }
        // All the edges move before any face is laid along them.
        for (id, face) in &mut drafts {
            let Support::Spline(chart) = &face.support else {
                return None;
            };
            for coedge in face.loops.iter_mut().flatten() {
                let (side, stretch) = coedge.on_side?;
                // Where solids touch, an edge may have the curve of neither of its faces.
                let mut uses = self.edges[coedge.edge].uses.iter();
                uses.find(|&&each| self.coedge(each).own.is_none())?;
                match &mut coedge.own {
                    Some(own) => *own = chart.side_path(side, stretch)?.into(),
                    None if ids.contains(id) => {
                        brep.edges.edit(coedge.edge).path = chart.side_path(side, stretch)?.into()
                    }
                    None => {}
                }
            }
        }
        for (id, face) in drafts {
            let laid = Face::whole(&face, |edge| &brep.edges[edge].path)?;
            brep.faces.insert(id, laid.into());
        }
        let coedges = ids.iter().flat_map(|&id| self.faces[id].coedges());
        let vertices =
            BTreeSet::from_iter(coedges.flat_map(|coedge| self.edges[coedge.edge].vertices));
        brep.place_vertices(near, |vertex| vertices.contains(&vertex));
        Some(brep)
    }
}
