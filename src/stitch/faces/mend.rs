//! Mends one part, and proves it on the part that results.

use super::energy::Effect;
use super::relay;
use super::request::{Obstacle, Request};
use super::rounds::{Fault, Mending};
use super::seam::{Bound, Seam, SeamId, peaks_of};
use super::survey;
use crate::continuity::{Figure, JointGauge, Measurement, measure};
use crate::geometry::Curve;
use crate::topology::FaceId;
use crate::topology::brep::{Brep, Joint};
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// A crease of more degrees than this is an edge, and no slip.
const EDGE: f64 = 45.0;
/// A face is left as it was if it would move by less than this share of the gap tolerance.
const STILL: f64 = 1e-3;
/// A seam is beyond help once the mended part has shown it to fail this often.
const MOST_MISSES: usize = 4;

/// What mending a part came to.
#[derive(Default)]
pub struct Mended {
    /// With the same faces under the same IDs. `None` if nothing changed.
    pub brep: Option<Brep>,
    /// How far each face moved, if it did.
    pub moved: BTreeMap<FaceId, f64>,
    /// The joints of the part as it was that are short of their level.
    pub left: Vec<(Joint, Obstacle)>,
}

/// The last figure that a seam is asked to pass, in a stage that goes up to `last`.
fn wanted(seam: &Seam, last: Figure, request: &Request) -> Option<Figure> {
    let [a, b] = seam.faces;
    let is_chosen = request
        .chosen
        .as_ref()
        .is_none_or(|chosen| chosen.contains(&[a.min(b), a.max(b)]));
    let is_only_closed = seam.joint().is_none() || seam.is_meant(request);
    is_chosen.then_some(if is_only_closed { Figure::Gap } else { last })
}

impl Mending<'_> {
    /// Why there is no use in trying a seam, if there is none.
    fn hopeless(&self, seam: &Seam) -> Option<Obstacle> {
        let figure = seam.mended_figure()?;
        if !seam.faces.iter().any(|&face| self.may_move(face)) {
            Some(Obstacle::Fixed)
        } else if seam.peaks[figure].is_infinite() {
            Some(Obstacle::Degenerate)
        } else {
            (figure != Figure::Gap
                && seam.peaks[Figure::Angle] * self.request.tolerance.angle > EDGE)
                .then_some(Obstacle::Sharp)
        }
    }

    /// Asks each seam that has not been given up for the figures up to `last`.
    fn ask(&mut self, last: Figure) {
        let mut closing = BTreeSet::new();
        for id in self.seams.ids() {
            let seam = &mut self.seams[id];
            // A vertex is closed only with a seam at it. The seams come first.
            let is_due =
                seam.joint().is_some() || seam.faces.iter().any(|face| closing.contains(face));
            let wanted = wanted(seam, last, self.request).filter(|_| is_due);
            let had = seam.mended_figure();
            if seam.obstacle.is_none() && (wanted.is_none() || wanted != seam.wanted) {
                seam.ask(wanted, self.request);
            }
            while let Some(obstacle) = self.hopeless(&self.seams[id]) {
                self.concede(id, obstacle);
            }
            if self.seams[id].bounds[Figure::Gap] == Bound::Mend && self.seams[id].joint().is_some()
            {
                closing.extend(self.seams[id].faces);
            }
            let _ = had;
        }
        let asked = Vec::from_iter(
            self.seams
                .ids()
                .filter(|&id| self.seams[id].mended_figure().is_some()),
        );
        asked.into_iter().for_each(|id| self.begin(id));
    }

    /// The part as it now is, and how far each face has moved. Fails with a face that cannot be laid.
    fn lay(&self) -> Result<(Brep, BTreeMap<FaceId, f64>), FaceId> {
        let gap = self.request.tolerance.gap;
        let distance = |face: FaceId| {
            Some((
                face,
                Effect::of(self.motions[face].as_ref()?.displaced())
                    .moved
                    .value,
            ))
        };
        let mut moved: BTreeMap<_, _> = Vec::from_iter(self.motions.ids())
            .into_par_iter()
            .filter_map(distance)
            .collect();
        moved.retain(|_, distance| *distance > STILL * gap);
        let motions = self.motions.ids().map(|face| {
            self.motions[face]
                .clone()
                .filter(|_| moved.contains_key(&face))
        });
        let closing = self
            .seams
            .values()
            .filter(|seam| seam.bounds[Figure::Gap] == Bound::Mend);
        let closed = closing.filter_map(|seam| match seam.joint()? {
            Joint::Edges([carrier, _]) => Some(self.brep.coedge(carrier).edge),
            Joint::Knot { .. } => None,
        });
        let draft = relay::draft(
            self.brep,
            &motions.collect(),
            &closed.collect(),
            self.request,
        )?;
        let (brep, _) = Brep::new(draft, gap, Some(self.brep));
        let is_kept = |&id: &FaceId| {
            let (old, new) = (&self.brep.faces[id], brep.faces.get(id));
            new.is_some_and(|new| {
                new.label.number == old.label.number && new.is_whole == old.is_whole
            })
        };
        match self.brep.faces.ids().find(|id| !is_kept(id)) {
            Some(face) => Err(face),
            None => Ok((brep, moved)),
        }
    }

    /// The seam that a joint of the mended part comes from.
    fn origin(&self, brep: &Brep, joint: &Joint) -> Option<SeamId> {
        let [a, b] = joint.faces();
        let middle = brep.points_at(joint, 0.5)[0].at.position;
        let distance = |id: SeamId| {
            let seam = &self.seams[id];
            let away = match (
                seam.joint()
                    .filter(|_| seam.faces == [a, b] || seam.faces == [b, a])?,
                joint,
            ) {
                (Joint::Edges([own, _]), Joint::Edges(_)) => {
                    self.brep.own_path(own).closest(middle).distance
                }
                (
                    old @ Joint::Knot { across, level, .. },
                    Joint::Knot {
                        across: own,
                        level: new,
                        ..
                    },
                ) if across == *own && level == *new => self.brep.points_at(&old, 0.5)[0]
                    .at
                    .position
                    .distance(middle),
                _ => return None,
            };
            Some((away, id))
        };
        Some(
            self.seams_of[a]
                .iter()
                .copied()
                .filter_map(distance)
                .min_by(|a, b| a.0.total_cmp(&b.0))?
                .1,
        )
    }

    /// The seams that the mended part shows to fail, as it measures them.
    fn misses(&self, brep: &Brep) -> Vec<(SeamId, Measurement)> {
        let tolerance = &self.request.tolerance;
        let has_changed = |face: FaceId| !Arc::ptr_eq(&brep.faces[face], &self.brep.faces[face]);
        let miss = |joint: Joint| {
            let id = self.origin(brep, &joint)?;
            let measured = measure(&JointGauge {
                brep,
                joint: &joint,
                tolerance,
            });
            (!self.seams[id].accepts(&peaks_of(&measured, tolerance))).then_some((id, measured))
        };
        survey::joints(brep, has_changed)
            .into_par_iter()
            .filter_map(miss)
            .collect()
    }

    /// Holds a seam more tightly, and where it was seen to fail.
    fn heed(&mut self, id: SeamId, measured: &Measurement) {
        let (seam, tolerance) = (&mut self.seams[id], &self.request.tolerance);
        if std::env::var("SL_DEBUG").is_ok() {
            eprintln!(
                "  MISS {id:?} {:?} {:?} was {:.2?} now {:.2?} at {:.4?} samples {} misses {}",
                seam.faces,
                seam.bounds,
                seam.peaks,
                peaks_of(measured, tolerance),
                Figure::ALL.map(|f| measured.peak(f).map(|p| p.share)),
                seam.samples.len(),
                seam.misses
            );
        }
        seam.misses += usize::from(!seam.samples.is_empty());
        seam.wake(self.brep, tolerance);
        for peak in Figure::ALL
            .into_iter()
            .filter_map(|figure| measured.peak(figure))
        {
            let share = match seam.joint() {
                Some(Joint::Edges([own, _])) => {
                    JointGauge::share_at(self.brep.own_path(own).closest(peak.position).t)
                }
                _ => peak.share,
            };
            seam.add_sample(self.brep, share, tolerance);
        }
        seam.ask(seam.wanted, self.request);
        let (faces, misses) = (seam.faces, seam.misses);
        let obstacle = Obstacle::Neighbour(faces);
        self.reopen(id);
        if misses > MOST_MISSES + 1 {
            self.freeze(faces, obstacle);
        } else if misses >= MOST_MISSES {
            let position = measured.worst().position;
            self.remove_cause(&Fault {
                faces,
                position,
                seam: Some(id),
                obstacle,
            });
        }
    }

    /// The part, once it has been solved for, laid and measured with no fault.
    fn finish(&mut self) -> Option<(Brep, BTreeMap<FaceId, f64>)> {
        loop {
            self.settle();
            let is_asked = |seam: &Seam| seam.mended_figure().is_some();
            if self.request.progress.is_cancelled() || !self.seams.values().any(is_asked) {
                return None;
            }
            match self.lay() {
                Err(face) => self.freeze([face; 2], Obstacle::Unsound(face)),
                Ok((brep, moved)) => {
                    let misses = self.misses(&brep);
                    if misses.is_empty() {
                        return Some((brep, moved));
                    }
                    misses
                        .iter()
                        .for_each(|(id, measured)| self.heed(*id, measured));
                }
            }
        }
    }
}

/// Brings the seams of a part to a level, as far as that does no harm.
pub fn mend(brep: &Brep, request: &Request) -> Mended {
    let mut mending = Mending::new(brep, request, survey::seams(brep, request));
    // Curvature comes second, so that no crease is given up for its sake.
    let last = Figure::ALL[request.level.order()];
    mending.ask(if last == Figure::Curvature {
        Figure::Angle
    } else {
        last
    });
    if last == Figure::Curvature {
        mending.settle();
        mending.ask(last);
    }
    let (brep, moved) = mending.finish().unzip();
    let left = mending
        .seams
        .values()
        .filter_map(|seam| seam.joint().zip(seam.obstacle));
    let analytic = survey::joints(mending.brep, |_| true)
        .into_iter()
        .filter(|joint| !joint.faces().iter().any(|&face| mending.may_move(face)));
    let left = analytic.map(|joint| (joint, Obstacle::Fixed)).chain(left);
    Mended {
        brep,
        moved: moved.unwrap_or_default(),
        left: left.collect(),
    }
}
