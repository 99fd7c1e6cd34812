//! Stitches one connected set of patches: ties, pieces, raised degrees, and refusals.

use super::piece::{Answer, Grade, Piece};
use super::{Element, Join, Refusal, cause, elevate, holds, regular, tie};
use crate::geometry::{Patch, Side};
use crate::seam::{Tolerance, measure};
use crate::union_find::UnionFind;
use rayon::prelude::*;

/// Raising one patch can unsettle its far seam, whose other side is raised in the next round.
const MOST_ELEVATIONS: usize = 64;

/// Every join has `reversed` decided.
pub struct Network {
    pub elements: Vec<Element>,
    pub joins: Vec<Join>,
    pub tolerance: Tolerance,
    /// Whether to search for the scale, bend and skew that move the points least.
    pub tune: bool,
}

impl Network {
    pub fn pair(&self, join: &Join) -> [&Patch; 2] {
        join.borders.map(|side| &self.elements[side.patch].patch)
    }

    pub fn edge_name(&self, join: &Join, side: usize) -> String {
        self.elements[join.borders[side].patch].edge_name(join.borders[side].side)
    }

    fn holding(&self) -> Vec<bool> {
        self.joins
            .par_iter()
            .map(|join| holds(join, self.pair(join), &self.tolerance))
            .collect()
    }

    /// Groups the seams that read a point which some seam moves.
    fn pieces(&self) -> Vec<Vec<usize>> {
        let mut firsts = vec![0];
        self.elements.iter().for_each(|element| {
            firsts.push(firsts[firsts.len() - 1] + element.patch.points().len())
        });
        // A collapsed edge counts as its first point.
        let mut same = UnionFind::new(firsts[self.elements.len()]);
        for (element, first) in self.elements.iter().zip(&firsts) {
            for edge in Side::ALL
                .into_iter()
                .filter(|&edge| element.patch.is_collapsed(edge, self.tolerance.gap))
            {
                let row = element.patch.row(edge, 0);
                row.clone()
                    .zip(row.skip(1))
                    .for_each(|(a, b)| same.join(first + a, first + b));
            }
        }
        let mut mover = vec![None; firsts[self.elements.len()]];
        let mut groups = UnionFind::new(self.joins.len());
        for reading in [false, true] {
            for (k, join) in self.joins.iter().enumerate() {
                for side in if reading {
                    0..2
                } else {
                    join.method.moving_sides()
                } {
                    let (element, first) = (
                        &self.elements[join.borders[side].patch],
                        firsts[join.borders[side].patch],
                    );
                    for point in join.points(side, &element.patch) {
                        let mover = &mut mover[same.find(first + point)];
                        if !reading && !element.is_pinned(point) {
                            *mover = Some(k);
                        } else if let (true, Some(other)) = (reading, *mover) {
                            groups.join(k, other);
                        }
                    }
                }
            }
        }
        groups.sets()
    }

    /// Returns the notes and refusals, and leaves the stitched patches in `elements`.
    pub fn stitch(&mut self) -> (Vec<String>, Vec<Refusal>) {
        let mut holding = self.holding();
        if holding.iter().all(|&holds| holds) {
            return (Vec::new(), Vec::new());
        }
        let mut notes = tie::apply(self, &holding);
        let mut answers: Vec<(Vec<usize>, Answer)> = Vec::new();
        for round in 0..=MOST_ELEVATIONS {
            if !notes.is_empty() {
                holding = self.holding();
            }
            let pending = self
                .pieces()
                .into_par_iter()
                .filter(|seams| seams.iter().any(|&k| !holding[k]));
            answers = pending
                .map(|seams| (Piece::new(self, &seams).solve(), seams))
                .map(|(a, s)| (s, a))
                .collect();
            let inexact = answers
                .iter()
                .filter(|(_, answer)| answer.grade != Grade::Exact);
            let seams: Vec<usize> = inexact
                .flat_map(|(seams, _)| seams.iter().copied())
                .collect();
            let raised = if round < MOST_ELEVATIONS {
                elevate::apply(self, &seams)
            } else {
                Vec::new()
            };
            if raised.is_empty() {
                break;
            }
            notes.extend(raised);
        }
        let refusals = self.commit(answers);
        (notes, refusals)
    }

    /// Moves the points of every sound answer. Pieces can share a patch, so flaws are judged on their sum.
    fn commit(&mut self, mut answers: Vec<(Vec<usize>, Answer)>) -> Vec<Refusal> {
        let mut refusals = Vec::new();
        loop {
            let mut after: Vec<Option<Patch>> = vec![None; self.elements.len()];
            let mut doubtful = vec![false; self.elements.len()];
            for (_, answer) in answers
                .iter()
                .filter(|(_, answer)| answer.grade != Grade::Unmet)
            {
                for (k, moved) in &answer.moved {
                    doubtful[*k] |= after[*k].is_some() || answer.grade == Grade::Flawed;
                    let before = &self.elements[*k].patch;
                    let points = after[*k]
                        .get_or_insert_with(|| before.clone())
                        .points_mut()
                        .iter_mut();
                    points
                        .zip(moved.points().iter().zip(before.points()))
                        .filter(|(_, (new, old))| new != old)
                        .for_each(|(p, (new, _))| *p = *new);
                }
            }
            let flaws: Vec<_> = (after.par_iter().enumerate())
                .map(|(k, after)| {
                    regular::new_flaw(
                        &self.elements[k].patch,
                        after.as_ref().filter(|_| doubtful[k])?,
                    )
                })
                .collect();
            let count = answers.len();
            answers.retain(|(seams, answer)| {
                let flaw = answer
                    .moved
                    .iter()
                    .find_map(|(k, _)| Some((*k, flaws[*k]?)))
                    .filter(|_| answer.grade != Grade::Unmet);
                let sound = flaw.is_none() && answer.unmet.is_empty();
                // Seams that pass as written are better left alone than refused.
                let passes = |&k: &usize| {
                    let (join, pair) = (&self.joins[k], self.pair(&self.joins[k]));
                    let is_stated =
                        join.scale.is_some() || join.bend.is_some() || join.skew.is_some();
                    !is_stated
                        && measure(pair, join.contact(pair), &self.tolerance)
                            .reaches(join.continuity)
                };
                if !sound && !seams.iter().all(passes) {
                    let unmet: Vec<_> = answer.unmet.iter().map(|&k| seams[k]).collect();
                    refusals.push(cause::explain(self, seams, &unmet, flaw));
                }
                sound
            });
            if answers.len() == count {
                for (element, after) in self.elements.iter_mut().zip(after) {
                    if let Some(after) = after {
                        element.patch = after;
                    }
                }
                return refusals;
            }
        }
    }
}
