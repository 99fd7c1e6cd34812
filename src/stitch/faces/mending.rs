//! The faces and seams of one part while it is mended.

use super::layout::Layout;
use super::motion::Motion;
use super::request::Request;
use super::seam::{Bound, Seam, SeamId};
use crate::continuity::Figure;
use crate::geometry::Support;
use crate::ids::Table;
use crate::topology::FaceId;
use crate::topology::brep::{Brep, CoedgeId, Joint};
use std::collections::BTreeSet;

/// A face with no more knot lines than this has them all held from the start.
const FEW_KNOT_LINES: usize = 8;

/// The state of one part's mending.
pub struct Mending<'a> {
    pub brep: &'a Brep,
    pub request: &'a Request,
    pub layout: Layout<'a>,
    pub seams: Table<SeamId, Seam>,
    pub motions: Table<FaceId, Option<Motion>>,
    pub seams_of: Table<FaceId, Vec<SeamId>>,
    /// The faces that have been put back as they were.
    pub frozen: BTreeSet<FaceId>,
    /// The faces whose knots or terms have changed since they were last solved.
    pub stale: BTreeSet<FaceId>,
    /// The seams that the progress counts as yet to be done.
    pub due: BTreeSet<SeamId>,
}

impl<'a> Mending<'a> {
    /// With nothing moved.
    pub fn new(brep: &'a Brep, layout: Layout<'a>, request: &'a Request) -> Self {
        let seams: Table<SeamId, Seam> = layout.seams().into_iter().collect();
        let mut seams_of: Table<FaceId, Vec<SeamId>> =
            brep.faces.ids().map(|_| Vec::new()).collect();
        for id in seams.ids() {
            BTreeSet::from(seams[id].faces)
                .into_iter()
                .for_each(|face| seams_of[face].push(id));
        }
        let motions = brep.faces.ids().map(|_| None).collect();
        Self {
            brep,
            request,
            layout,
            seams,
            motions,
            seams_of,
            frozen: BTreeSet::new(),
            stale: BTreeSet::new(),
            due: BTreeSet::new(),
        }
    }

    /// Whether a face is free-form, and not held.
    pub fn may_move(&self, face: FaceId) -> bool {
        let is_whole_surface = matches!(&self.brep.faces[face].support, Support::Spline(chart) if !chart.spline.can_part());
        is_whole_surface && !self.request.held.contains(&face) && !self.frozen.contains(&face)
    }

    /// Lets a face move, if it may and does not yet. Says whether it did.
    pub fn free(&mut self, face: FaceId) -> bool {
        if !self.may_move(face) || self.motions[face].is_some() {
            return false;
        }
        let (own, tolerance) = (&self.seams_of[face], &self.request.tolerance);
        let mended = own
            .iter()
            .map(|&id| &self.seams[id])
            .filter(|seam| seam.bounds[Figure::Angle] == Bound::Mend);
        let sharpest = mended
            .map(|seam| seam.peaks[Figure::Angle])
            .fold(1.0, f64::max);
        self.motions[face] = Motion::new(
            &self.brep.faces[face],
            (sharpest * tolerance.angle).to_radians(),
            self.request,
        );
        let knot_lines = Vec::from_iter(
            own.iter()
                .filter(|&&id| matches!(self.seams[id].joint(), Some(Joint::Knot { .. }))),
        );
        if knot_lines.len() <= FEW_KNOT_LINES {
            knot_lines
                .into_iter()
                .for_each(|&id| self.seams[id].wake(self.brep, tolerance));
        }
        self.stale.insert(face);
        true
    }

    /// Has a seam solved for, with the least that can move it. A swept face loses its form by moving,
    /// so it stays while the other can move.
    pub fn begin(&mut self, id: SeamId) {
        let faces = self.seams[id].faces;
        let is_plain = |face: FaceId| {
            self.may_move(face) && self.brep.faces[face].label.style.origin.is_none()
        };
        let plain = Vec::from_iter(faces.into_iter().filter(|&face| is_plain(face)));
        for face in if plain.is_empty() {
            faces.to_vec()
        } else {
            plain
        } {
            self.free(face);
        }
        self.seams[id].wake(self.brep, &self.request.tolerance);
        self.follow_knot(id);
        self.stale.extend(faces);
    }

    /// Lets a face bend at a knot line as it needs to. Says whether that is new.
    pub fn follow_knot(&mut self, id: SeamId) -> bool {
        let Some(Joint::Knot {
            face,
            across,
            level,
            ..
        }) = self.seams[id].joint()
        else {
            return false;
        };
        self.motions[face]
            .as_mut()
            .is_some_and(|motion| motion.follow_knot(across, level, id))
    }

    /// Counts the seams as done whose faces are.
    pub fn report_progress(&mut self) {
        let count = self.due.len();
        self.due.retain(|&id| {
            self.seams[id]
                .faces
                .iter()
                .any(|face| self.stale.contains(face))
        });
        self.request.progress.finish(count - self.due.len());
    }

    /// Has a seam solved for again.
    pub fn reopen(&mut self, id: SeamId) {
        self.stale.extend(self.seams[id].faces);
    }

    /// Some faces, and those that share a seam with them.
    pub fn with_neighbours(&self, faces: &BTreeSet<FaceId>) -> BTreeSet<FaceId> {
        let seams = faces.iter().flat_map(|&face| &self.seams_of[face]);
        seams
            .flat_map(|&id| self.seams[id].faces)
            .chain(faces.iter().copied())
            .collect()
    }

    /// Whether the gap along a tear is being closed.
    pub fn is_closing(&self, [a, b]: [CoedgeId; 2]) -> bool {
        let mut seams = self.seams_of[a.face].iter().map(|&id| &self.seams[id]);
        let joints = [[a, b], [b, a]].map(|tear| Some(Joint::Edges(tear)));
        seams.any(|seam| joints.contains(&seam.joint()) && seam.wanted.is_some())
    }
}
