//! Mends one batch of seams, and where not all can be had, chooses what to give up.
//!
//! A declared level comes before a kept one. So if the declared levels can be met alone, kept seams
//! give way, the worst first. If they cannot, the worst of them are refused and left as they were.
//! The misses of a conflict are largest at its root, so a few seams go and the rest are mended.

use super::blame;
use super::judge::{Miss, Shortfall, worst};
use super::refine::solve;
use super::region::{Concessions, Region};
use crate::continuity::{FOLDED_BACK, Figure, Smoothness};
use crate::stitch::demand::Demand;
use crate::stitch::element::Elements;
use crate::stitch::join::Method;
use crate::stitch::outcome::{Outcome, Refusal};
use crate::stitch::task::{Goal, Site, Task};
use crate::topology::ElementId;
use std::collections::BTreeSet;

/// In each round, the seams go that miss by at least this share of the worst.
const SHARES_OF_WORST: [f64; 4] = [0.3, 0.03, 0.0, 0.0];

/// What came of a batch.
pub struct Mended {
    pub outcome: Outcome,
    /// Every patch that it moved or read.
    pub read: BTreeSet<ElementId>,
}

/// The work on one batch.
struct Bargain<'a> {
    task: &'a Task<'a>,
    /// In the order of their keys.
    targets: &'a [Site],
    concessions: Concessions,
    mended: Mended,
}

/// A solve that failed, and what was asked in it.
struct Failure {
    shortfall: Shortfall,
    /// The seams that were asked for more than is required.
    kept: Vec<Demand>,
    could_raise: bool,
}

impl Failure {
    /// Those of some seams that miss by a share of the worst of them. If none misses, those of the
    /// patches in trouble, or failing that all.
    fn roots(&self, mut sites: Vec<Site>, share: f64) -> Vec<Site> {
        let is_among = |miss: &&Miss| sites.iter().any(|site| site.key() == miss.seam);
        let missing = worst(self.shortfall.misses.iter().filter(is_among), share);
        let troubled = self.shortfall.patches();
        let is_root = |site: &Site| match missing[..] {
            [] => site
                .contact
                .patches()
                .iter()
                .any(|id| troubled.contains(id)),
            _ => missing.iter().any(|miss| miss.seam == site.key()),
        };
        if sites.iter().any(is_root) {
            sites.retain(is_root);
        }
        sites
    }
}

impl<'a> Bargain<'a> {
    fn new(task: &'a Task, start: &Elements, targets: &'a [Site]) -> Self {
        let mended = Mended {
            outcome: Outcome::new(start),
            read: BTreeSet::new(),
        };
        let mut bargain = Self {
            task,
            targets,
            concessions: Concessions::default(),
            mended,
        };
        bargain.refuse_folds();
        bargain.close_gaps();
        bargain
    }

    fn ending_with(mut self, outcome: Option<Outcome>) -> Mended {
        outcome
            .into_iter()
            .for_each(|outcome| self.mended.outcome.then(outcome));
        self.mended
    }

    fn attempt(&mut self, concessions: &Concessions) -> Result<Outcome, Failure> {
        let start = &self.mended.outcome.elements;
        let mut region = Region::new(self.task, start, self.targets, concessions);
        let solved = solve(&mut region);
        let demands = region.aims.values().map(|aim| &aim.demand);
        self.mended
            .read
            .extend(demands.clone().flat_map(|demand| demand.contact.patches()));
        if let Err(shortfall) = solved {
            let kept = demands.filter(|demand| demand.level > demand.required);
            return Err(Failure {
                shortfall,
                kept: kept.cloned().collect(),
                could_raise: region.may_raise(),
            });
        }
        let mut outcome = Outcome::new(&region.now);
        if !region.holds_edges {
            outcome.notes.push(
                "the edges of some balance seams had to move, for the seams to agree at a corner"
                    .into(),
            );
        }
        Ok(outcome)
    }

    /// Refuses to smooth the seams at which the surface folds straight back, as between two copies of
    /// one patch. Neither way of opening such a fold is nearer than the other.
    fn refuse_folds(&mut self) {
        let now = &self.mended.outcome.elements;
        let mut folds = Vec::new();
        for site in self.targets {
            if self
                .task
                .join(site)
                .is_some_and(|join| join.continuity.order() > 0)
            {
                let measured = self.task.measure(now, &site.contact);
                if measured
                    .angle
                    .is_some_and(|angle| angle.value > FOLDED_BACK)
                {
                    self.concessions
                        .caps
                        .insert(site.key(), measured.smoothness);
                    folds.push(*site);
                }
            }
        }
        let refusal = blame::explain_folds(self.task, now, &folds);
        self.mended.outcome.refusals.extend(refusal);
    }

    /// Closes the gaps of `balance` seams, so that their edges can then stay.
    fn close_gaps(&mut self) {
        let now = &self.mended.outcome.elements;
        let is_apart = |site: &Site| {
            let balances = self
                .task
                .join(site)
                .is_some_and(|join| join.method == Method::Balance);
            balances && !self.task.measure(now, &site.contact).is_joined()
        };
        if self.targets.iter().any(is_apart) {
            let level = |site: &Site| self.task.measure(now, &site.contact).smoothness;
            let cap = |site: &Site| (site.key(), level(site).max(Smoothness::G0));
            let caps = self.targets.iter().map(cap).collect();
            if let Ok(outcome) = self.attempt(&Concessions {
                caps,
                only_required: false,
            }) {
                self.mended.outcome.then(outcome);
            }
        }
    }

    /// The answer in which the fewest kept seams give way, if one is found.
    fn yielding(&mut self, mut failure: Failure) -> Option<Outcome> {
        let mut concessions = self.concessions.clone();
        for share in SHARES_OF_WORST {
            let yielding = failure.roots(
                failure.kept.iter().map(|demand| demand.site).collect(),
                share,
            );
            for demand in failure
                .kept
                .iter()
                .filter(|demand| yielding.contains(&demand.site))
            {
                concessions
                    .caps
                    .insert(demand.site.key(), demand.level.lower());
            }
            match self.attempt(&concessions) {
                Ok(outcome) => return Some(outcome),
                Err(next) => failure = next,
            }
        }
        None
    }

    /// The declared targets that are not yet refused.
    fn refusable(&self) -> Vec<Site> {
        let is_open = |site: &Site| {
            site.declared.is_some() && !self.concessions.caps.contains_key(&site.key())
        };
        self.targets.iter().copied().filter(is_open).collect()
    }

    /// Refuses the declared seams at the root of a failure. Says whether there were any.
    fn refuse(&mut self, failure: &Failure, share: f64) -> bool {
        let sites = failure.roots(self.refusable(), share);
        let now = &self.mended.outcome.elements;
        for site in &sites {
            self.concessions
                .caps
                .insert(site.key(), self.task.measure(now, &site.contact).smoothness);
        }
        let refusal = blame::explain(
            self.task,
            now,
            &sites,
            &failure.shortfall,
            failure.could_raise,
        );
        self.mended.outcome.refusals.extend(refusal);
        !sites.is_empty()
    }

    fn run(&mut self) -> Option<Outcome> {
        for share in SHARES_OF_WORST {
            let concessions = self.concessions.clone();
            let mut failure = match self.attempt(&concessions) {
                Ok(outcome) => return Some(outcome),
                Err(_) if self.task.policy.goal == Goal::Calm => return None,
                Err(failure) => failure,
            };
            if !failure.kept.is_empty() {
                match self.attempt(&Concessions {
                    only_required: true,
                    ..concessions
                }) {
                    Ok(bare) => return Some(self.yielding(failure).unwrap_or(bare)),
                    Err(own) => failure = own,
                }
            }
            if !self.refuse(&failure, share) {
                return None;
            }
        }
        let unknown = Failure {
            shortfall: Shortfall::default(),
            kept: Vec::new(),
            could_raise: true,
        };
        self.refuse(&unknown, 0.0);
        None
    }
}

/// Mends all of some seams and keeps all others, or else returns the patches that it read. The
/// seams are in the order of their keys.
pub fn mend_all(
    task: &Task,
    start: &Elements,
    targets: &[Site],
) -> Result<Mended, BTreeSet<ElementId>> {
    let mut bargain = Bargain::new(task, start, targets);
    match bargain.attempt(&bargain.concessions.clone()) {
        Ok(outcome) => Ok(bargain.ending_with(Some(outcome))),
        Err(_) => Err(bargain.mended.read),
    }
}

/// Mends as many of them as can be.
pub fn mend_most(task: &Task, start: &Elements, targets: &[Site]) -> Mended {
    let mut bargain = Bargain::new(task, start, targets);
    let outcome = bargain.run();
    bargain.ending_with(outcome)
}

/// Leaves some seams as they are, and refuses those that crease most.
pub fn give_up(task: &Task, start: &Elements, targets: &[Site]) -> Outcome {
    let crease = |site: &Site| {
        task.measure(start, &site.contact)
            .value(Figure::Angle)
            .unwrap_or(FOLDED_BACK)
    };
    let sharpest = targets.iter().map(crease).fold(0.0, f64::max);
    let roots = targets
        .iter()
        .filter(|site| crease(site) >= SHARES_OF_WORST[0] * sharpest);
    let mut outcome = Outcome::new(start);
    outcome.refusals.push(Refusal {
        joins: roots.filter_map(|site| site.declared).collect(),
        message: "the search for a smooth surface was given up".into(),
        needs_elevating: false,
    });
    outcome
}
