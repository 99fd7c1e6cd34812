//! Decides which faces move and under which knots, and which seams are given up.
//!
//! It starts with the least: the two faces of each seam that is to be mended, under a few knots. After
//! each solve, a seam that fails gets knots where it does, and then leave to move its other side. A
//! face that moves too far or wrinkles is made to yield less. When none of that helps, the nearest
//! seam that is being mended is the cause. It is left as it was, and its knots are taken back.

use super::energy::Effect;
use super::layout::Layout;
use super::motion::{Motion, SLIGHT_BENDING};
use super::request::{Obstacle, Request};
use super::seam::{Bound, Sample, Seam, SeamId};
use super::solve::Group;
use crate::continuity::Figure;
use crate::geometry::Support;
use crate::ids::{Id, Table};
use crate::topology::FaceId;
use crate::topology::brep::{Brep, CoedgeId, Joint};
use crate::union_find::UnionFind;
use glam::{DVec2, DVec3};
use rayon::prelude::*;
use std::collections::BTreeSet;

/// A solve has stalled for a seam if it leaves more than this share of its excess.
const STALLED: f64 = 0.8;
/// A seam is beyond help after this many stalls in a row, or this many failures in all.
const MOST_STALLS: usize = 4;
const MOST_FAILURES: usize = 12;
/// A face is beyond help after it has been found harmed this often.
const MOST_HARMS: usize = 4;
/// A face may gain this share of its bending.
const MOST_BENDING: f64 = 0.4;
/// It may move this share of the limit at the nodes of its survey, and so a little more between them.
const OF_LIMIT: f64 = 0.97;
/// A face with no more knot lines than this has them all held from the start.
const FEW_KNOT_LINES: usize = 8;

/// What no more knots or faces will cure.
pub struct Fault {
    pub faces: [FaceId; 2],
    pub position: DVec3,
    /// The seam that fails, if it is one.
    pub seam: Option<SeamId>,
    pub obstacle: Obstacle,
}

/// The state of one part's mending.
pub struct Mending<'a> {
    pub brep: &'a Brep,
    pub request: &'a Request,
    pub layout: Layout<'a>,
    pub seams: Table<SeamId, Seam>,
    pub motions: Table<FaceId, Option<Motion>>,
    pub seams_of: Table<FaceId, Vec<SeamId>>,
    /// The faces that have been put back as they were.
    frozen: BTreeSet<FaceId>,
    /// The faces whose knots or terms have changed since they were last solved.
    stale: BTreeSet<FaceId>,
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
        }
    }

    /// Whether a face is free-form, and not held.
    pub fn may_move(&self, face: FaceId) -> bool {
        let is_whole_surface = matches!(&self.brep.faces[face].support, Support::Spline(chart) if !chart.spline.can_part());
        is_whole_surface && !self.request.held.contains(&face) && !self.frozen.contains(&face)
    }

    /// Lets a face move, if it may and does not yet. Says whether it did.
    fn free(&mut self, face: FaceId) -> bool {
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

    fn follow_knot(&mut self, id: SeamId) -> bool {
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

    /// Has a seam solved for again.
    pub fn reopen(&mut self, id: SeamId) {
        self.stale.extend(self.seams[id].faces);
    }

    /// Some faces, and those that share a seam with them.
    fn with_neighbours(&self, faces: &BTreeSet<FaceId>) -> BTreeSet<FaceId> {
        let seams = faces.iter().flat_map(|&face| &self.seams_of[face]);
        seams
            .flat_map(|&id| self.seams[id].faces)
            .chain(faces.iter().copied())
            .collect()
    }

    /// Solves for some moving faces, each connected group of them apart. Returns their seams.
    fn solve(&mut self, faces: &[FaceId]) -> Vec<SeamId> {
        let is_held = |seam: &Seam| {
            !seam.samples.is_empty() || !matches!(seam.joint(), Some(Joint::Knot { .. }))
        };
        let ids = BTreeSet::from_iter(
            faces
                .iter()
                .flat_map(|&face| &self.seams_of[face])
                .copied()
                .filter(|&id| is_held(&self.seams[id])),
        );
        let places = |seam: &Seam| seam.faces.map(|face| faces.binary_search(&face).ok());
        let mut connected = UnionFind::new(faces.len());
        for &id in &ids {
            if let [Some(a), Some(b)] = places(&self.seams[id]) {
                connected.join(a, b);
            }
        }
        let mut groups = Vec::from_iter(faces.iter().map(|_| (Vec::new(), Vec::new())));
        for (place, &face) in faces.iter().enumerate() {
            groups[connected.find(place)].0.push(face);
        }
        for (id, seam) in self.seams.ids().zip(self.seams.values_mut()) {
            if let Some(place) = places(seam)
                .into_iter()
                .flatten()
                .next()
                .filter(|_| ids.contains(&id))
            {
                groups[connected.find(place)].1.push(seam);
            }
        }
        groups.retain(|(faces, _)| !faces.is_empty());
        let solve = |(faces, mut seams): (Vec<FaceId>, Vec<&mut Seam>)| {
            Group::new(self.brep, &self.motions, self.request, &faces).solve(&mut seams)
        };
        for (face, displacement) in groups
            .into_par_iter()
            .flat_map_iter(solve)
            .collect::<Vec<_>>()
        {
            self.motions[face]
                .iter_mut()
                .for_each(|motion| motion.displacement = displacement.clone());
        }
        ids.into_iter().collect()
    }

    /// Gives a seam that fails more to work with, unless it is beyond help.
    fn assist(&mut self, id: SeamId) -> Option<Fault> {
        let seam = &mut self.seams[id];
        let (faces, worst) = (seam.faces, seam.worst()?.clone());
        let tries = &mut seam.tries;
        let has_stalled = tries
            .least_excess
            .is_some_and(|least| worst.excess() > STALLED * least);
        tries.stalls = if has_stalled { tries.stalls + 1 } else { 0 };
        tries.least_excess = Some(worst.excess().min(tries.least_excess.unwrap_or(f64::MAX)));
        tries.failures += 1;
        let tries = *tries;
        if std::env::var("SL_DEBUG").is_ok_and(|v| v == "2") {
            eprintln!(
                "  {id:?} {faces:?} {} {:?} at {:.3} ex {:.1?} before {:.1?} {tries:?} {:?}",
                match seam.joint() {
                    None => "vertex",
                    Some(Joint::Knot { .. }) => "knot",
                    _ => "edge",
                },
                seam.bounds,
                worst.share,
                Figure::ALL.map(|f| worst.excess_of(f)),
                worst.before.map(|v| v.length()),
                (
                    worst.station.freedom,
                    worst
                        .station
                        .spots
                        .map(|s| s.uv.to_array().map(|x| x as f32)),
                    worst.now[0].to_array().map(|x| x as f32)
                )
            );
        }
        if tries.stalls < MOST_STALLS && tries.failures < MOST_FAILURES {
            self.reopen(id);
            if self.follow_knot(id) {
                return None;
            }
            // What fails only slightly may be no more than the strain from what fails badly.
            let is_bad = |sample: &&Sample| sample.excess() > worst.excess().sqrt();
            let bad = Vec::from_iter(
                self.seams[id]
                    .samples
                    .iter()
                    .filter(is_bad)
                    .map(|sample| sample.station),
            );
            let mut has_helped = false;
            for (side, face) in faces.into_iter().enumerate() {
                let places = Vec::from_iter(
                    bad.iter()
                        .map(|station| (station.spots[side], station.headings[side])),
                );
                has_helped |= self.motions[face]
                    .as_mut()
                    .is_some_and(|motion| motion.refine(&places, has_stalled, Some(id)));
            }
            if has_stalled || !has_helped {
                faces.into_iter().for_each(|face| _ = self.free(face));
            }
            return None;
        }
        Some(Fault {
            faces,
            position: worst.position,
            seam: Some(id),
            obstacle: Obstacle::Neighbour(faces),
        })
    }

    /// Makes a face yield less if it moves too far or wrinkles, unless it is beyond help.
    fn relieve(&mut self, face: FaceId, effect: Effect) -> Option<Fault> {
        let [before, after] = effect.bending;
        let (obstacle, uv) = if effect.moved.value > OF_LIMIT * self.request.limit {
            (Obstacle::Limit(face), effect.moved.uv)
        } else if after > (1.0 + MOST_BENDING) * before + SLIGHT_BENDING {
            (Obstacle::Wrinkle(face), effect.ripple.uv)
        } else {
            return None;
        };
        if std::env::var("SL_DEBUG").is_ok_and(|v| v == "2") {
            eprintln!(
                "  harm {obstacle:?} {effect:.4?} limit {}",
                self.request.limit
            );
        }
        let motion = self.motions[face].as_mut()?;
        motion.harms += 1;
        if motion.harms > MOST_HARMS {
            let position = self.brep.faces[face].support.position(uv);
            return Some(Fault {
                faces: [face; 2],
                position,
                seam: None,
                obstacle,
            });
        }
        // To move less it must bend more sharply, and to bend less it must move further.
        if obstacle == Obstacle::Limit(face) {
            motion.reach /= 2.0;
            motion.refine(&[(uv.into(), DVec2::ONE)], true, None);
        } else {
            motion.reach *= 2.0;
            motion.rigidity *= 4.0;
        }
        self.stale.insert(face);
        if motion.harms > 1 {
            self.with_neighbours(&[face].into())
                .into_iter()
                .for_each(|other| _ = self.free(other));
        }
        None
    }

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
        if std::env::var("SL_DEBUG").is_ok() {
            eprintln!("  GIVE FREEZE {faces:?} {obstacle:?}");
        }
        let mut faces = BTreeSet::from(faces);
        while faces.is_subset(&self.frozen) {
            let more = self.with_neighbours(&faces);
            faces = if more == faces {
                self.brep.faces.ids().collect()
            } else {
                more
            };
            if faces.len() == self.brep.faces.len() {
                break;
            }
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

    /// Gives up what causes a fault, and starts the seams round it afresh.
    pub fn remove_cause(&mut self, fault: &Fault) {
        let Some(culprit) = self.culprit(fault) else {
            return self.freeze(fault.faces, fault.obstacle);
        };
        if std::env::var("SL_DEBUG").is_ok() {
            eprintln!(
                "  GIVE UP {culprit:?} {:?} {:.1?} for {:?} {:?} at {:.3}",
                self.seams[culprit].faces,
                self.seams[culprit].peaks,
                fault.seam,
                fault.obstacle,
                fault.position
            );
        }
        self.concede(
            culprit,
            if fault.seam == Some(culprit) {
                Obstacle::Unreached
            } else {
                fault.obstacle
            },
        );
        let faces = BTreeSet::from_iter(fault.faces.into_iter().chain(self.seams[culprit].faces));
        let seams =
            BTreeSet::from_iter(faces.iter().flat_map(|&face| &self.seams_of[face]).copied());
        let strained = Vec::from_iter(
            seams
                .iter()
                .copied()
                .filter(|&id| id == culprit || self.seams[id].fails()),
        );
        for id in seams {
            let seam = &mut self.seams[id];
            seam.ask(seam.wanted, self.request);
        }
        for &face in &faces {
            if let Some(motion) = &mut self.motions[face] {
                motion.forget(&strained);
            }
        }
        self.stale.extend(faces);
    }

    /// Has the vertices closed at the ends of the gaps that are being closed, and no others.
    fn close_vertices(&mut self) {
        let closing = self
            .seams
            .values()
            .filter(|seam| seam.joint().is_some() && seam.bounds[Figure::Gap] == Bound::Mend);
        let closing = BTreeSet::from_iter(closing.filter_map(|seam| seam.corners).flatten());
        for id in self.seams.ids() {
            let seam = &mut self.seams[id];
            let wanted = seam
                .corners
                .is_some_and(|[corner, _]| closing.contains(&corner))
                .then_some(Figure::Gap);
            if seam.joint().is_none() && seam.obstacle.is_none() && seam.wanted != wanted {
                seam.ask(wanted, self.request);
                if seam.mended_figure().is_some() {
                    self.begin(id);
                }
                self.reopen(id);
            }
        }
    }

    /// Whether the gap along a tear is being closed.
    pub fn is_closing(&self, [a, b]: [CoedgeId; 2]) -> bool {
        let mut seams = self.seams_of[a.face].iter().map(|&id| &self.seams[id]);
        let joints = [[a, b], [b, a]].map(|tear| Some(Joint::Edges(tear)));
        seams.any(|seam| joints.contains(&seam.joint()) && seam.wanted.is_some())
    }

    /// Solves until every sample passes, and no face is harmed.
    pub fn settle(&mut self) {
        while !self.stale.is_empty() && !self.request.progress.is_cancelled() {
            self.close_vertices();
            let stale = std::mem::take(&mut self.stale);
            let faces = self.with_neighbours(&stale).into_iter();
            let faces = Vec::from_iter(faces.filter(|&face| self.motions[face].is_some()));
            let t = std::time::Instant::now();
            let mut failing = self.solve(&faces);
            let all = failing.len();
            failing.retain(|&id| self.seams[id].fails());
            if std::env::var("SL_DEBUG").is_ok() {
                eprintln!(
                    "round: {} faces {} unknowns {} samples, {} of {all} fail, {:.2?}",
                    faces.len(),
                    faces
                        .iter()
                        .map(|&f| self.motions[f]
                            .as_ref()
                            .map_or(0, |m| m.displacement.values().len()))
                        .sum::<usize>(),
                    self.seams.values().map(|s| s.samples.len()).sum::<usize>(),
                    failing.len(),
                    t.elapsed()
                );
            }
            // While a seam fails, its faces are wrung by terms that they cannot meet.
            let strained = BTreeSet::from_iter(failing.iter().flat_map(|&id| self.seams[id].faces));
            let effect =
                |&face: &FaceId| Some((face, Effect::of(self.motions[face].as_ref()?.displaced())));
            let effects: Vec<_> = faces
                .par_iter()
                .filter(|face| !strained.contains(face))
                .filter_map(effect)
                .collect();
            let mut faults = Vec::from_iter(failing.into_iter().filter_map(|id| self.assist(id)));
            faults.extend(
                effects
                    .into_iter()
                    .filter_map(|(face, effect)| self.relieve(face, effect)),
            );
            // Faults on one face may have one cause, so the next waits for the next solve.
            let mut changed = BTreeSet::new();
            for fault in faults {
                if fault.faces.iter().all(|face| !changed.contains(face)) {
                    changed.extend(fault.faces);
                    self.remove_cause(&fault);
                }
                self.stale.extend(fault.faces);
            }
        }
    }
}
