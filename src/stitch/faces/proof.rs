//! Lays the part that a mending has come to, has it judged, and takes each fault back to the solver.

use super::blame::Fault;
use super::energy::Effect;
use super::mending::Mending;
use super::relay::Moved;
use super::request::{Finding, Judge, Obstacle, View};
use super::seam::{SeamId, peaks_of};
use crate::continuity::Figure;
use crate::topology::FaceId;
use crate::topology::brep::{Brep, Joint};
use glam::DVec3;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// A face is left as it was if it would move by less than this share of the gap tolerance.
const STILL: f64 = 1e-3;
/// Two knot lines are one if they are within this share of their face.
const SAME_LEVEL: f64 = 1e-9;
/// A seam is beyond help once the mended part has shown it to fail this often.
const MOST_MISSES: usize = 4;
/// A crease is borderline if it is under this many times the angle that is meant, and over that angle
/// only within this share of its ends.
const BORDERLINE: f64 = 1.2;
const VERY_END: f64 = 0.02;

/// A mended part.
pub struct Laid {
    /// With the same faces under the same IDs.
    pub brep: Brep,
    /// How far each face moved, if it did.
    pub moved: BTreeMap<FaceId, f64>,
}

impl Mending<'_> {
    /// The part as it now is. Fails with a face that cannot be laid.
    fn lay(&self) -> Result<Laid, FaceId> {
        let gap = self.request.tolerance.gap;
        let moving = Vec::from_iter(
            self.motions
                .ids()
                .filter_map(|face| Some((face, self.motions[face].as_ref()?))),
        );
        let distances = moving
            .par_iter()
            .map(|(face, motion)| (*face, Effect::of(motion.displaced()).moved.value));
        let moved: BTreeMap<_, _> = distances
            .filter(|&(_, distance)| distance > STILL * gap)
            .collect();
        let moving = moving.iter().filter(|(face, _)| moved.contains_key(face));
        let mended = self
            .seams
            .values()
            .filter(|seam| seam.mended_figure().is_some() || seam.misses > 0);
        let closed = mended.filter_map(|seam| match seam.joint()? {
            Joint::Edges(uses) => Some(uses.map(|each| self.brep.coedge(each).edge)),
            Joint::Knot { .. } => None,
        });
        let draft = Moved {
            brep: self.brep,
            layout: &self.layout,
            displacements: moving
                .map(|(face, motion)| (*face, &motion.displacement))
                .collect(),
            closed: closed.flatten().collect(),
            gap,
        }
        .draft()?;
        let (brep, _) = Brep::new(draft, gap, Some(self.brep));
        let is_kept = |&id: &FaceId| {
            let (old, new) = (&self.brep.faces[id], brep.faces.get(id));
            new.is_some_and(|new| {
                new.label.number == old.label.number && new.is_whole == old.is_whole
            })
        };
        self.brep
            .faces
            .ids()
            .find(|id| !is_kept(id))
            .map_or(Ok(()), Err)?;
        Ok(Laid { brep, moved })
    }

    /// The seam that a finding is of.
    fn origin(&self, finding: &Finding) -> Option<SeamId> {
        let [a, b] = finding.faces;
        let like = |&id: &SeamId| {
            let joint = self.seams[id].joint()?;
            let is_like = match (joint, finding.knot) {
                (Joint::Edges(_), None) => [[a, b], [b, a]].contains(&joint.faces()),
                (Joint::Knot { across, level, .. }, Some((own, found))) => {
                    across == own
                        && (level - found).abs() < SAME_LEVEL * self.brep.faces[a].widths()[own]
                }
                _ => false,
            };
            is_like.then_some((id, joint))
        };
        let distance = |&(id, joint): &(SeamId, Joint)| {
            let [nearest, _] = self
                .brep
                .points_at(&joint, self.brep.share_near(&joint, finding.middle));
            (id, nearest.at.position.distance(finding.middle))
        };
        match &Vec::from_iter(self.seams_of[a].iter().filter_map(like))[..] {
            [(only, _)] => Some(*only),
            several => Some(
                several
                    .iter()
                    .map(distance)
                    .min_by(|a, b| a.1.total_cmp(&b.1))?
                    .0,
            ),
        }
    }

    /// Some findings, by the seams that they are of.
    pub fn sorted(&self, findings: Vec<Finding>) -> BTreeMap<SeamId, Vec<Finding>> {
        let origins: Vec<_> = findings
            .par_iter()
            .map(|finding| self.origin(finding))
            .collect();
        let mut sorted = BTreeMap::<SeamId, Vec<Finding>>::new();
        for (id, finding) in origins
            .into_iter()
            .zip(findings)
            .filter_map(|(id, finding)| Some((id?, finding)))
        {
            sorted.entry(id).or_default().push(finding);
        }
        sorted
    }

    /// The places at which the findings of a seam show it to fail.
    fn misses(&self, id: SeamId, findings: &[Finding]) -> Vec<DVec3> {
        let (seam, mut places) = (&self.seams[id], Vec::new());
        for finding in findings {
            let peaks = peaks_of(&finding.measured, &self.request.tolerance);
            let failing = Figure::ALL
                .into_iter()
                .filter(|&figure| !seam.accepts(figure, peaks[figure], finding.view));
            places.extend(failing.map(|figure| {
                finding
                    .measured
                    .peak(figure)
                    .map_or(finding.middle, |peak| peak.position)
            }));
        }
        places
    }

    /// Whether a crease was meant, and is now too slight to be. One that is so but for its very ends
    /// would look like a slip to anyone, and has one try too.
    fn has_softened(&self, id: SeamId, findings: &[Finding]) -> bool {
        let seam = &self.seams[id];
        let Some(within) = self
            .request
            .within
            .filter(|_| seam.wanted.is_some() && seam.is_meant(self.request))
        else {
            return false;
        };
        let is_own = |finding: &&Finding| finding.view != View::Foreign;
        let angles = findings.iter().filter(is_own).map(|finding| {
            finding
                .measured
                .value(Figure::Angle)
                .unwrap_or(f64::INFINITY)
        });
        let peak = angles.fold(0.0, f64::max);
        let mut inner = seam
            .samples
            .iter()
            .filter(|sample| (VERY_END..1.0 - VERY_END).contains(&sample.share));
        let is_slight_inside = !seam.samples.is_empty()
            && inner.all(|sample| {
                sample.now[Figure::Angle].truncate().length() * self.request.tolerance.angle
                    <= within
            });
        peak <= within
            || (is_slight_inside && peak < BORDERLINE * within && seam.obstacle.is_none())
    }

    /// Holds a seam more tightly, and where it was seen to fail.
    fn heed(&mut self, id: SeamId, places: &[DVec3]) {
        let (brep, tolerance) = (self.brep, &self.request.tolerance);
        let (seam, motions) = (&mut self.seams[id], &self.motions);
        let (Some(joint), Some(&position)) = (seam.joint(), places.first()) else {
            return;
        };
        seam.misses += usize::from(!seam.samples.is_empty());
        seam.wake(brep, tolerance);
        for &place in places {
            // The place is on the seam as it has moved, and samples are by the seam as it was.
            let [rough, _] = brep.points_at(&joint, brep.share_near(&joint, place));
            let moved = motions[seam.faces[0]]
                .as_ref()
                .map_or(rough.at.position, |motion| {
                    motion.displaced().position(rough.uv)
                });
            seam.add_sample(
                brep,
                brep.share_near(&joint, place - (moved - rough.at.position)),
                tolerance,
            );
        }
        seam.ask(seam.wanted, self.request);
        let (faces, misses) = (seam.faces, seam.misses);
        let obstacle = Obstacle::Neighbour(faces);
        self.reopen(id);
        if misses > MOST_MISSES + 1 {
            self.freeze(faces, obstacle);
        } else if misses >= MOST_MISSES {
            self.remove_causes(&[Fault {
                faces,
                position,
                seam: Some(id),
                obstacle,
            }]);
        }
    }

    /// Has a laid part judged. Says whether it passes, and if not makes ready for another solve.
    fn passes(&mut self, laid: &Laid, judge: &mut impl Judge) -> Option<bool> {
        let mut passes = true;
        for (id, findings) in self.sorted(judge.findings(&laid.brep)?) {
            let places = self.misses(id, &findings);
            if self.has_softened(id, &findings) && self.seams[id].obstacle.is_some() {
                self.freeze(
                    self.seams[id].faces,
                    Obstacle::Neighbour(self.seams[id].faces),
                );
            } else if self.has_softened(id, &findings) {
                self.seams[id].soften(self.request);
                self.begin(id);
            } else if places.is_empty() {
                continue;
            } else {
                self.heed(id, &places);
            }
            passes = false;
        }
        Some(passes && !self.uncross(laid, judge))
    }

    /// Gives up what makes faces cross that did not. Says whether any did.
    fn uncross(&mut self, laid: &Laid, judge: &impl Judge) -> bool {
        let moved = laid.moved.keys().copied().collect();
        let mut crossings = judge.crossings(&laid.brep, &moved);
        if !crossings.is_empty() {
            let known = judge.crossings(self.brep, &moved);
            crossings.retain(|faces, _| !known.contains_key(faces));
        }
        let fault = |(&faces, &position)| Fault {
            faces,
            position,
            seam: None,
            obstacle: Obstacle::Crossing(faces),
        };
        self.remove_causes(&Vec::from_iter(crossings.iter().map(fault)));
        !crossings.is_empty()
    }

    /// The part, once it has been solved for, laid and judged with no fault, unless nothing is left to do.
    pub fn finish(&mut self, judge: &mut impl Judge) -> Option<Laid> {
        loop {
            self.settle();
            let has_lost_layout = !self
                .layout
                .closing
                .iter()
                .all(|&tear| self.is_closing(tear));
            if has_lost_layout
                || self.request.progress.is_cancelled()
                || self
                    .seams
                    .values()
                    .all(|seam| seam.mended_figure().is_none())
            {
                return None;
            }
            match self.lay() {
                Err(face) => self.freeze([face; 2], Obstacle::Unsound(face)),
                Ok(laid) if self.passes(&laid, judge)? => return Some(laid),
                Ok(_) => {}
            }
        }
    }
}
