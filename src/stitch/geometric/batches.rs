//! Cuts the seams to be mended into batches, so that time and memory grow only as the model does.
//!
//! The factors of one solve grow faster than its patches, and a change to one seam fades within a
//! few patches. So each batch is solved apart, and keeps what the earlier ones reached. Batches
//! that lie far apart are solved at once. If one then turns out to have read what another moved, it
//! is solved again, so the result is the same on any number of threads.

use super::concede::{self, Mended};
use super::near::{surroundings, with_neighbours};
use crate::stitch::distance::farthest;
use crate::stitch::element::Elements;
use crate::stitch::outcome::Outcome;
use crate::stitch::task::{Goal, Policy, Site, Task};

use crate::topology::{ElementId, Patches};
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet, VecDeque};

/// A batch stops growing at this many patches. Smaller ones overlap more, and larger ones take more
/// steps, each of which suits some of their seams less.
const MOST_PATCHES: usize = 80;
/// Calming needs all the rings round a corner in one batch. If a seam has the first number of patches at its ends, that takes the second.
const CROWDED: usize = 12;
const MOST_CALMED: usize = 200;
/// A batch of more patches than this is cut up if it fails, into parts this many times smaller.
const MOST_CONCEDING: usize = 36;
const PARTS: usize = 5;
/// The work that a batch may take if it is to end soon, as the unknowns of each step summed. That is several times what is usual.
const MOST_WORK: usize = 120_000;

/// Seams that lie together, in the order of their keys, and the patches round them.
struct Batch {
    sites: Vec<Site>,
    patches: BTreeSet<ElementId>,
}

/// Grows each batch outward from the first seam that is left, until it has `most` patches.
fn batches(task: &Task, sites: &[Site], most: usize) -> Vec<Batch> {
    let round: Vec<_> = sites
        .par_iter()
        .map(|site| surroundings(task, site))
        .collect();
    let mut near: BTreeMap<ElementId, Vec<usize>> = BTreeMap::new();
    for (k, patches) in round.iter().enumerate() {
        patches
            .iter()
            .for_each(|&id| near.entry(id).or_default().push(k));
    }

    let mut is_taken = vec![false; sites.len()];
    let mut batches = Vec::new();
    for first in 0..sites.len() {
        let mut batch = Batch {
            sites: Vec::new(),
            patches: BTreeSet::new(),
        };
        // Small batches at a crowded corner would each solve all its patches again.
        let is_crowded = most >= MOST_PATCHES && 2 * round[first].len() > most;
        let most = if is_crowded {
            2 * round[first].len()
        } else {
            most
        };
        let mut queue = VecDeque::from([first]);
        while let Some(k) = queue.pop_front() {
            let is_outside = batch.patches.len() >= most && !round[k].is_subset(&batch.patches);
            if is_outside || std::mem::replace(&mut is_taken[k], true) {
                continue;
            }
            batch.sites.push(sites[k]);
            for &id in &round[k] {
                if batch.patches.insert(id) {
                    queue.extend(&near[&id]);
                }
            }
        }
        batch.sites.sort_by_key(Site::key);
        batches.extend((!batch.sites.is_empty()).then_some(batch));
    }
    batches
}

impl Batch {
    /// Mends it, with no more work than the goal allows. That is none if it is mostly of patches that are `hopeless` already.
    fn mend_in_time(
        &self,
        task: &Task,
        start: &Elements,
        hopeless: &BTreeSet<ElementId>,
    ) -> Mended {
        if task.policy.goal != Goal::Soon {
            return self.mend(task, start);
        }
        let is_hopeless = 2 * self.patches.intersection(hopeless).count() > self.patches.len();
        let policy = &Policy {
            progress: task
                .policy
                .progress
                .limited(if is_hopeless { 0 } else { MOST_WORK }),
            ..task.policy.clone()
        };
        let mut mended = self.mend(&Task { policy, ..*task }, start);
        if policy.progress.is_cancelled() {
            mended.outcome = concede::give_up(task, start, &self.sites);
        }
        mended
    }

    /// Mends it whole, or failing that in parts. Each trouble is then dealt with among few patches,
    /// and cannot hold back the seams far from it.
    fn mend(&self, task: &Task, start: &Elements) -> Mended {
        let is_large = self.patches.len() > MOST_CONCEDING;
        let parts = if is_large {
            batches(task, &self.sites, self.patches.len() / PARTS)
        } else {
            Vec::new()
        };
        if parts.len() < 2 {
            return concede::mend_most(task, start, &self.sites);
        }
        concede::mend_all(task, start, &self.sites).unwrap_or_else(|read| {
            let mut all = Mended {
                outcome: Outcome::new(start),
                read,
            };
            for part in parts {
                let mended = part.mend(task, &all.outcome.elements);
                all.outcome.then(mended.outcome);
                all.read.extend(mended.read);
            }
            all
        })
    }
}

/// Sorts batches into waves, within each of which they lie apart.
fn waves(task: &Task, batches: Vec<Batch>) -> Vec<Vec<Batch>> {
    let mut waves: Vec<(Vec<Batch>, BTreeSet<ElementId>)> = Vec::new();
    for batch in batches {
        let reach = with_neighbours(task, &with_neighbours(task, &batch.patches));
        match waves
            .iter_mut()
            .find(|(_, taken)| reach.iter().all(|id| !taken.contains(id)))
        {
            Some((wave, taken)) => {
                wave.push(batch);
                taken.extend(reach);
            }
            None => waves.push((vec![batch], reach)),
        }
    }
    waves.into_iter().map(|(wave, _)| wave).collect()
}

/// Mends some seams. If `enough` is finite, another answer is at hand: this then gives up, with
/// `None`, once it refuses a seam or has moved the surface further than that.
pub fn mend(task: &Task, start: &Elements, sites: Vec<Site>, enough: f64) -> Option<Outcome> {
    if enough <= 0.0 {
        return None;
    }
    let progress = &task.policy.progress;
    progress.expect(sites.len());
    let mut outcome = Outcome::new(start);
    let most = match task.policy.goal {
        Goal::Calm
            if sites
                .iter()
                .any(|site| surroundings(task, site).len() >= CROWDED) =>
        {
            MOST_CALMED
        }
        _ => MOST_PATCHES,
    };
    let mut waves = waves(task, batches(task, &sites, most));
    if enough.is_finite() && waves.first().is_some_and(|wave| wave.len() > 1) {
        // One batch often tells.
        let first = waves[0].remove(0);
        waves.insert(0, vec![first]);
    }
    let mut hopeless = BTreeSet::new();
    for wave in waves {
        let before = outcome.elements.clone();
        let solve = |batch: &Batch| {
            let mended = batch.mend_in_time(task, &before, &hopeless);
            progress.finish(batch.sites.len());
            mended
        };
        let answers: Vec<Mended> = wave.par_iter().with_max_len(1).map(solve).collect();
        let mut moved = BTreeSet::new();
        for (batch, mut mended) in wave.iter().zip(answers) {
            let mut base = before.clone();
            if !mended.read.is_disjoint(&moved) {
                base = outcome.elements.clone();
                mended = batch.mend_in_time(task, &base, &hopeless);
            }
            let Outcome {
                elements,
                notes,
                refusals,
            } = mended.outcome;
            for id in elements.differences(&base) {
                outcome.store(id, elements.patch(id).clone());
                moved.insert(id);
            }
            hopeless.extend(batch.patches.iter().filter(|_| !refusals.is_empty()));
            outcome.notes.extend(notes);
            outcome.refusals.extend(refusals);
        }
        let is_beaten = enough.is_finite()
            && (!outcome.refusals.is_empty() || farthest(start, &outcome.elements) > enough);
        if is_beaten || progress.is_cancelled() {
            return None;
        }
    }
    outcome.notes.dedup();

    Some(outcome)
}
