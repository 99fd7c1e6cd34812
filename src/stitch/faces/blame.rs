//! Decides which seams are given up.
//!
//! A fault that no more knots or faces will cure comes of the nearest seam that is being mended. That
//! one is left as it was, and the knots that were added for it are taken back.

use super::mending::Mending;
use super::request::Obstacle;
use super::sample::Sample;
use super::seam::{Bound, SeamId};
use crate::continuity::Figure;
use crate::topology::FaceId;
use glam::DVec3;
use std::collections::BTreeSet;

/// Two faults on one face are near each other within this many times its ℓ.
const NEAR: f64 = 2.0;

/// What no more knots or faces will cure.
pub struct Fault {
    pub faces: [FaceId; 2],
    pub position: DVec3,
    /// The seam that fails, if it is one.
    pub seam: Option<SeamId>,
    pub obstacle: Obstacle,
}

impl Mending<'_> {
    /// The seam that is being mended, on or next to the faces of a fault, that most likely causes it.
    fn culprit(&self, fault: &Fault) -> Option<SeamId> {
        let suspicion = |id: SeamId| {
            let (seam, figure) = (
                &self.seams[id],
                self.seams[id].joint().and(self.seams[id].mended_figure())?,
            );
            let of_sample = |sample: &Sample| {
                let away = sample.position.distance(fault.position) + self.request.limit;
                let mended = Figure::ALL
                    .into_iter()
                    .filter(|&figure| seam.bounds[figure] == Bound::Mend);
                mended
                    .map(|figure| sample.before[figure].length())
                    .fold(1.0, f64::max)
                    .ln()
                    / away
            };
            Some((
                figure == Figure::Curvature,
                self.seams[id]
                    .samples
                    .iter()
                    .map(of_sample)
                    .fold(0.0, f64::max),
                id,
            ))
        };
        let own = BTreeSet::from(fault.faces);
        let near = self.with_neighbours(&own);
        let seams = near
            .iter()
            .filter(|&&face| self.motions[face].is_some())
            .flat_map(|&face| &self.seams_of[face]);
        let suspects = seams.filter_map(|&id| suspicion(id));
        Some(
            suspects
                .max_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)))?
                .2,
        )
    }

    /// Asks one figure less of a seam.
    pub fn concede(&mut self, id: SeamId, obstacle: Obstacle) {
        let seam = &mut self.seams[id];
        let lower = seam
            .mended_figure()
            .and_then(|figure| Figure::ALL[..figure as usize].last().copied());
        seam.obstacle = Some(obstacle);
        seam.has_softened &= lower == Some(Figure::Angle);
        seam.misses = 0;
        seam.ask(lower, self.request);
    }

    /// Puts some faces back as they were for good, with their edges, and gives up their seams. If they
    /// already are, the fault must come from their neighbours, which go back too.
    pub fn freeze(&mut self, faces: [FaceId; 2], obstacle: Obstacle) {
        let mut faces = BTreeSet::from(faces);
        while faces.is_subset(&self.frozen) && faces.len() < self.brep.faces.len() {
            let more = self.with_neighbours(&faces);
            faces = if more == faces {
                self.brep.faces.ids().collect()
            } else {
                more
            };
        }
        for face in faces {
            self.frozen.insert(face);
            self.motions[face] = None;
            for id in self.seams_of[face].clone() {
                while self.seams[id].mended_figure().is_some() {
                    self.concede(id, obstacle);
                }
                self.reopen(id);
            }
        }
    }

    /// Gives up what causes some faults, and starts the seams round those afresh. Faults that are near
    /// each other may have one cause, so only the first is heeded until the next solve.
    pub fn remove_causes(&mut self, faults: &[Fault]) {
        let (mut heeded, mut faces, mut strained) =
            (Vec::<&Fault>::new(), BTreeSet::new(), Vec::new());
        for fault in faults {
            let reach = |face: &FaceId| {
                self.motions[*face]
                    .as_ref()
                    .map_or(0.0, |motion| motion.reach)
            };
            let is_near = |other: &&Fault| {
                let mut shared = fault.faces.iter().filter(|face| other.faces.contains(face));
                shared.any(|face| {
                    other.seam.and(fault.seam).is_none()
                        || other.position.distance(fault.position) < NEAR * reach(face)
                })
            };
            if !heeded.iter().any(is_near) {
                heeded.push(fault);
            }
            self.stale.extend(fault.faces);
        }
        let mut eased = Vec::new();
        for (fault, culprit) in
            Vec::from_iter(heeded.into_iter().map(|fault| (fault, self.culprit(fault))))
        {
            match culprit {
                None => self.freeze(fault.faces, fault.obstacle),
                Some(id) if strained.contains(&id) || eased.contains(&id) => {}
                // The seams were tangent before, so the rest can go on from where they are.
                Some(id)
                    if fault.seam.is_some()
                        && self.seams[id].mended_figure() == Some(Figure::Curvature) =>
                {
                    self.concede(id, fault.obstacle);
                    self.reopen(id);
                    eased.push(id);
                }
                Some(id) => {
                    self.concede(
                        id,
                        if fault.seam == culprit {
                            Obstacle::Unreached
                        } else {
                            fault.obstacle
                        },
                    );
                    faces.extend(fault.faces.into_iter().chain(self.seams[id].faces));
                    strained.push(id);
                }
            }
        }
        for id in BTreeSet::from_iter(faces.iter().flat_map(|&face| &self.seams_of[face]).copied())
        {
            let seam = &mut self.seams[id];
            strained.extend(seam.fails().then_some(id));
            seam.ask(seam.wanted, self.request);
        }
        for &face in &faces {
            self.motions[face]
                .iter_mut()
                .for_each(|motion| motion.forget(&strained));
        }
        self.stale.extend(faces);
    }
}
