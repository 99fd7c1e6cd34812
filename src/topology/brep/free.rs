//! The coedges of a draft, as sewing sees them.

use super::coedge::Coedge;
use super::draft::{Draft, DraftCoedge, DraftEdge};
use super::face::Face;
use crate::geometry::{Axis, Curve, Side, WHOLE, degrees_between};
use crate::ids::{Id, Table};
use crate::topology::contact::{Border, Contact, ElementId};
use crate::topology::ids::EdgeId;
use crate::topology::poles::Poles;
use crate::topology::sewing::{BorderCurve, BorderPoint, Borders, Heading, is_short_way};
use glam::{DVec2, DVec3};
use smallvec::SmallVec;
use std::ops::Range;
use std::sync::OnceLock;

/// The one side that a coedge has, as an element.
const SIDE: Side = Side::V0;

/// A curve runs on into the next if it turns by fewer degrees than this, up to so many times.
const SMOOTH: f64 = 1.0;
const MOST_RUN: usize = 64;

/// Every coedge of a draft is an element, in the order of their faces.
pub struct DraftBorders<'a> {
    draft: &'a Draft,
    /// The place of each coedge's face, and its edge.
    coedges: Table<ElementId, (usize, EdgeId)>,
    /// Where the coedges of each face start, and the last end.
    starts: Vec<usize>,
    uses: Table<EdgeId, SmallVec<[ElementId; 2]>>,
    /// Few rules ask which way a face goes from its edge, so a face is laid only if one does.
    laid: Vec<OnceLock<Option<Face>>>,
    size: f64,
    gap: f64,
}

impl<'a> DraftBorders<'a> {
    /// `size` is that of the part, and `gap` its tolerance.
    pub fn new(draft: &'a Draft, size: f64, gap: f64) -> Self {
        let mut coedges = Table::default();
        let mut starts = vec![0];
        let mut uses: Table<EdgeId, SmallVec<_>> =
            draft.edges.ids().map(|_| SmallVec::new()).collect();
        for (place, face) in draft.faces.iter().enumerate() {
            for coedge in face.loops.iter().flatten() {
                uses[coedge.edge].push(coedges.push((place, coedge.edge)));
            }
            starts.push(coedges.len());
        }
        let laid = draft.faces.iter().map(|_| OnceLock::new()).collect();
        Self {
            draft,
            coedges,
            starts,
            uses,
            laid,
            size,
            gap,
        }
    }

    /// Every coedge, unless all their edges are shared and there is nothing to sew.
    pub fn members(&self) -> Vec<ElementId> {
        let has_free = self.uses.values().any(|uses| uses.len() == 1);
        self.coedges.ids().filter(|_| has_free).collect()
    }

    /// The edge of a border, if no other face has it.
    pub fn free_edge(&self, border: Border) -> Option<EdgeId> {
        let (_, edge) = self.coedges[border.patch];
        (self.uses[edge].len() == 1).then_some(edge)
    }

    fn edge(&self, id: ElementId) -> &DraftEdge {
        &self.draft.edges[self.coedges[id].1]
    }

    /// A border on its face, unless that cannot be laid.
    fn on_face(&self, border: Border) -> Option<(&Face, &Coedge)> {
        let (place, edge) = self.coedges[border.patch];
        let lay = || Face::new(self.draft, &self.draft.faces[place], self.size, self.gap).ok();
        let face = self.laid[place].get_or_init(lay).as_ref()?;
        Some((face, face.coedges().find(|coedge| coedge.edge == edge)?))
    }

    /// The face at a point of a border, and its parameters there.
    fn foot(&self, (border, t): BorderPoint) -> Option<(&Face, DVec2)> {
        let (face, coedge) = self.on_face(border)?;
        let point = self.edge(border.patch).path.at(t);
        Some((face, face.support.foot(point, coedge.near(t)).uv))
    }

    /// The length of the coedges of a loop that run on smoothly from one of them, either way.
    fn smooth_run(&self, chain: &[DraftCoedge], place: usize) -> f64 {
        let at = |k: usize| &chain[k % chain.len()];
        let path = |k: usize| {
            at(k)
                .own
                .as_ref()
                .unwrap_or(&self.draft.edges[at(k).edge].path)
        };
        let inward = |k: usize, is_leaving: bool| {
            let end = f64::from(is_leaving == at(k).is_forward);
            path(k).sample(end).slope * (1.0 - 2.0 * end)
        };
        let runs_on = |k: &usize| degrees_between(-inward(*k, true), inward(k + 1, false)) < SMOOTH;
        let others = (chain.len() - 1).min(MOST_RUN);
        let own = place + chain.len();
        let after = (own..own + others).take_while(runs_on).count();
        let before = (own + after - others..own)
            .rev()
            .take_while(runs_on)
            .count();
        (own - before..=own + after)
            .map(|k| path(k).rough_length(WHOLE))
            .sum()
    }

    /// How far a border's curve lies off its face.
    pub fn tolerance(&self, border: Border) -> f64 {
        self.on_face(border).map_or(0.0, |(_, coedge)| coedge.gap)
    }
}

impl Borders for DraftBorders<'_> {
    fn sides(&self, _: ElementId) -> &[Side] {
        &[SIDE]
    }

    fn curves(&self, id: ElementId) -> impl Fn(Side) -> BorderCurve {
        move |_| BorderCurve::Edge(self.edge(id).path.clone())
    }

    fn is_curve(&self, _: ElementId) -> bool {
        false
    }

    fn poles(&self, members: &[ElementId], gap: f64) -> Poles {
        let borders = members.iter().map(|&id| Border::new(id, SIDE));
        let is_speck = |border: &Border| self.edge(border.patch).path.polygon_length <= gap;
        borders.filter(is_speck).collect()
    }

    fn given(&self, border: Border) -> Option<Contact> {
        // Each use is given to meet the next, so that an edge of many faces connects them all.
        let uses = &self.uses[self.coedges[border.patch].1];
        let next = uses
            .iter()
            .find(|&&other| other > border.patch)
            .unwrap_or(&uses[0]);
        (uses.len() > 1).then(|| Contact::whole([border, Border::new(*next, SIDE)], false))
    }

    fn may_meet(&self, borders: [Border; 2]) -> bool {
        let [a, b] = borders.map(|border| self.draft.faces[self.coedges[border.patch].0].solid);
        a == b
    }

    fn whole_side(&self, border: Border) -> impl Iterator<Item = Border> {
        std::iter::once(border)
    }

    fn is_corner(&self, _: Border, _: bool) -> bool {
        true
    }

    /// A coedge counts with those that carry on its curve. So cutting an edge, as sewing does,
    /// changes no verdict when the part is saved and sewn again.
    fn side_length(&self, border: Border) -> f64 {
        let (face, _) = self.coedges[border.patch];
        let mut place = border.patch.index() - self.starts[face];
        for chain in &self.draft.faces[face].loops {
            if place < chain.len() {
                return self.smooth_run(chain, place);
            }
            place -= chain.len();
        }
        unreachable!("every element is a coedge of its face")
    }

    fn fellows(&self, id: ElementId) -> Range<usize> {
        let (face, _) = self.coedges[id];
        self.starts[face]..self.starts[face + 1]
    }

    fn heading(&self, (border, t): BorderPoint) -> Heading {
        let sample = self.edge(border.patch).path.sample(t);
        let is_forward = self
            .on_face(border)
            .is_none_or(|(_, coedge)| coedge.is_forward);
        let along = sample.slope.normalize_or_zero();
        let forward = if is_forward { along } else { -along };
        let normal = self.foot((border, t)).map_or(DVec3::ZERO, |(face, uv)| {
            let at = face.support.derivatives(uv, DVec2::ZERO);
            at.u.cross(at.v)
        });
        Heading {
            position: sample.offset,
            forward,
            inward: normal.cross(forward).normalize_or_zero(),
        }
    }

    fn width(&self, (border, _): BorderPoint) -> f64 {
        // A strip has twice its length round it, whichever way it winds over its surface.
        let lengths = self
            .fellows(border.patch)
            .map(|k| self.edge(Id::from_index(k)).path.rough_length(WHOLE));
        let length = lengths.sum::<f64>() / 2.0;
        self.on_face(border)
            .map_or(0.0, |(face, _)| face.rough_area().abs() / length)
    }

    fn is_thin_between(&self, ends: [BorderPoint; 2], distance: f64) -> bool {
        let [Some((face, from)), Some((_, to))] = ends.map(|end| self.foot(end)) else {
            return false;
        };
        // Across a seam or a slit the way is short too, but is not over the face.
        let is_closed = |axis: Axis| face.support.turns_in(to - from)[axis as usize] != 0.0;
        let noise = self.edge(ends[0].0.patch).path.bounds().rounding();
        !Axis::BOTH.into_iter().any(is_closed)
            && self.heading(ends[0]).faces(&self.heading(ends[1]))
            && is_short_way(|uv| face.support.position(uv), [from, to], distance, noise)
    }
}
