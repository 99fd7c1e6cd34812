//! Decides which faces move, and under which knots.
//!
//! It starts with the least: the two faces of each seam that is to be mended, under a few knots. After
//! each solve, a seam that fails gets knots where it does, and then leave to move its other side. A
//! face that moves too far or wrinkles is made to yield less.

use super::blame::Fault;
use super::energy::Effect;
use super::mending::Mending;
use super::motion::SLIGHT_BENDING;
use super::request::Obstacle;
use super::sample::Sample;
use super::seam::{Bound, Seam, SeamId};
use super::solve::Group;
use crate::continuity::{Figure, Figures};
use crate::topology::FaceId;
use crate::topology::brep::Joint;
use crate::union_find::UnionFind;
use glam::DVec2;
use rayon::prelude::*;
use std::collections::BTreeSet;

/// A solve has stalled for a seam if it leaves more than this power of its excess.
const STALLED: f64 = 0.8;
/// A seam is beyond help after this many stalls in a row, by the figure that it is mended in, or after
/// this many failures in all. Where curvature stalls, the faces at a vertex usually disagree for good.
const MOST_STALLS: Figures<usize> = [4, 4, 2];
const MOST_FAILURES: Figures<usize> = [12, 12, 6];
/// A face is beyond help after it has been found harmed this often.
const MOST_HARMS: usize = 4;
/// A face may gain this share of its bending.
const MOST_BENDING: f64 = 0.4;
/// It may move this share of the limit at the nodes of its survey, and so a little more between them.
const OF_LIMIT: f64 = 0.97;

impl Mending<'_> {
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
            .is_some_and(|least| worst.excess() > least.powf(STALLED));
        tries.stalls = if has_stalled { tries.stalls + 1 } else { 0 };
        tries.least_excess = Some(worst.excess().min(tries.least_excess.unwrap_or(f64::MAX)));
        tries.failures += 1;
        let tries = *tries;
        let figure = seam.mended_figure().unwrap_or(Figure::Gap);
        if tries.stalls < MOST_STALLS[figure] && tries.failures < MOST_FAILURES[figure] {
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
        // It was tangent before its curvature was asked for, so it is its own cause.
        if figure == Figure::Curvature {
            self.concede(id, Obstacle::Unreached);
            self.reopen(id);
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

    /// Solves until every sample passes, and no face is harmed.
    pub fn settle(&mut self) {
        while !self.stale.is_empty() && !self.request.progress.is_cancelled() {
            self.close_vertices();
            let stale = std::mem::take(&mut self.stale);
            let faces = self.with_neighbours(&stale).into_iter();
            let faces = Vec::from_iter(faces.filter(|&face| self.motions[face].is_some()));
            let mut failing = self.solve(&faces);
            failing.retain(|&id| self.seams[id].fails());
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
            self.remove_causes(&faults);
            self.report_progress();
        }
    }
}
