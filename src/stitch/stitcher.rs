//! Chooses between the two solvers, for each group of patches that seams connect.

use super::demand::unmet;
use super::distance::farthest;
use super::element::Elements;
use super::join::{Join, JoinId, Method};
use super::linear::{self, as_met, at_odd_corners, holds};
use super::network::Network;
use super::outcome::Outcome;
use super::task::{Goal, Site, Task};
use super::{geometric, tie};
use crate::topology::{ElementId, Patches};
use crate::union_find::UnionFind;
use rayon::prelude::*;
use std::collections::BTreeSet;

/// The exact answer is taken unless it moves the surface this many times as far as the other. Under
/// `follow` and `balance` it is what the literature means by the method, and is given more room.
const ABOUT_AS_LITTLE: f64 = 2.0;
const ABOUT_AS_LITTLE_BY_ROWS: f64 = 4.0;
/// A movement of this share of the model's size is always little. Seams that meet their levels are
/// made exact only if no control point moves further.
const LITTLE: f64 = 1e-4;
/// Nor are they if there are more than this, which takes hundreds of megabytes and changes no verdict.
const MOST_POLISHED: usize = 4000;
/// After an edit, the linear conditions spread to the seams that they disturb, up to this many.
const MOST_DISTURBED: usize = 32;
/// Exact elevation multiplies degrees from seam to seam. Past this many G seams it is not tried.
const MOST_ELEVATED: usize = 8;

/// Patches that seams connect, and the declared seams that may move them.
struct Group<'a> {
    task: &'a Task<'a>,
    members: Vec<ElementId>,
    /// Between whole sides.
    joins: Vec<(JoinId, Join)>,
    /// Whether others are T-junctions, which the linear conditions do not serve.
    has_junctions: bool,
}

/// The seam of a site, if it is declared and may move points.
fn moving(task: &Task, site: &Site) -> Option<(JoinId, Join)> {
    let join = task
        .join(site)
        .filter(|join| join.method != Method::Check)?;
    Some((site.declared?, *join))
}

fn groups<'a>(task: &'a Task, seeds: &[ElementId]) -> Vec<Group<'a>> {
    let mut declared = task.sites_of(seeds.iter().copied());
    declared.retain(|site| moving(task, site).is_some());
    declared.sort_by_key(|site| site.declared);
    let mut all: Vec<_> = declared
        .iter()
        .flat_map(|site| site.contact.patches())
        .collect();
    all.extend(seeds.iter().filter(|&&id| task.is_edited(id)));
    all.sort_unstable();
    all.dedup();

    let mut connected = UnionFind::new(all.len());
    for site in all.iter().flat_map(|&id| task.setting.sites_at(id)) {
        if let [Ok(a), Ok(b)] = site.contact.patches().map(|id| all.binary_search(&id)) {
            connected.join(a, b);
        }
    }
    let mut sites_of = vec![Vec::new(); all.len()];
    for site in declared {
        let place = all.partition_point(|&id| id < site.contact.borders[0].patch);
        sites_of[connected.find(place)].push(site);
    }
    let group = |places: Vec<usize>| {
        let sites = &sites_of[places[0]];
        let whole = sites.iter().filter(|site| !site.contact.is_partial());
        Group {
            task,
            members: places.iter().map(|&place| all[place]).collect(),
            joins: whole.filter_map(|site| moving(task, site)).collect(),
            has_junctions: sites.iter().any(|site| site.contact.is_partial()),
        }
    };
    connected.sets().into_iter().map(group).collect()
}

impl Group<'_> {
    /// Whether only the linear conditions can meet a seam.
    fn is_final(&self, join: &Join) -> bool {
        join.is_linear() || self.task.written.patch(join.borders[0].patch).is_curve()
    }

    /// Whether a seam goes to the linear conditions first, however far they move the surface.
    fn is_stated(&self, join: &Join) -> bool {
        self.is_final(join) || join.states_connection()
    }

    /// A seam with the connection that it had before an edit, if it was exact and is unchanged.
    fn as_it_was(&self, id: JoinId) -> Option<Join> {
        let task = self.task;
        let join = task
            .earlier_joins?
            .get(id)
            .filter(|old| **old == task.joins[id])?;
        as_met(join, task.before.pair(join.borders), &task.tolerance)
    }

    /// The linear answer to some seams, and to those exact ones that it would otherwise disturb.
    fn exactly(&self, now: &Elements, mut joins: Vec<(JoinId, Join)>) -> Outcome {
        let task = self.task;
        for (_, join) in &mut joins {
            // A search would find this scale only to its own accuracy, and so spoil the symmetry.
            let [a, b] = join.borders;
            if a.side == b.side
                && join.continuity.order() > 0
                && task.setting.twins_of(a.patch).contains(&b.patch)
            {
                join.scale.get_or_insert(1.0);
            }
        }
        loop {
            let outcome = linear::stitch(now, &joins, &task.tolerance);
            if task.earlier_joins.is_none() || joins.len() > MOST_DISTURBED {
                return outcome;
            }
            let disturbed = |site: &Site| {
                let (id, _) =
                    moving(task, site).filter(|(id, _)| joins.iter().all(|(own, _)| own != id))?;
                let join = self.as_it_was(id)?;
                (!holds(&join, outcome.elements.pair(join.borders), &task.tolerance))
                    .then_some((id, join))
            };
            let sites = task.sites_of(outcome.elements.differences(now));
            let more: Vec<_> = sites.iter().filter_map(disturbed).collect();
            if more.is_empty() || joins.len() + more.len() > MOST_DISTURBED {
                return outcome;
            }
            joins.extend(more);
            joins.sort_by_key(|(id, _)| *id);
        }
    }

    /// The seams that fall short, of the members and of all else that has changed.
    fn unmet(&self, now: &Elements, outcome: &Outcome) -> Vec<Site> {
        let changed = outcome.elements.differences(now);
        let ids: BTreeSet<_> = self.members.iter().copied().chain(changed).collect();
        unmet(self.task, ids, &outcome.elements)
    }

    /// The linear answer, if it leaves nothing short.
    fn wholly(&self, now: &Elements, joins: Vec<(JoinId, Join)>) -> Option<Outcome> {
        let outcome = self.exactly(now, joins);
        (outcome.refusals.is_empty() && self.unmet(now, &outcome).is_empty()).then_some(outcome)
    }

    /// Whether an edit has left every seam exact, and none short.
    fn is_undisturbed(&self, now: &Elements) -> bool {
        let is_exact =
            |(_, join): &(JoinId, Join)| holds(join, now.pair(join.borders), &self.task.tolerance);
        self.task.is_reshaping()
            && self.joins.iter().all(is_exact)
            && self.unmet(now, &Outcome::new(now)).is_empty()
    }

    /// The answer that keeps every seam's scale, bend and skew, so that a drag moves smoothly.
    fn as_before(&self, now: &Elements) -> Option<Outcome> {
        let kept = self
            .joins
            .iter()
            .map(|&(id, _)| Some((id, self.as_it_was(id)?)));
        let joins: Vec<_> = kept.collect::<Option<_>>()?;
        self.wholly(now, joins)
    }

    /// The linear answer to every seam, unless it has no hope. It is found for all at once, which a large model cannot do soon.
    fn candidate(&self, now: &Elements, may_elevate: bool) -> Option<Outcome> {
        let directed = |(_, join): &(JoinId, Join)| join.directed(now.pair(join.borders));
        let directed: Vec<_> = self.joins.iter().map(directed).collect();
        let is_in_haste = self.task.policy.goal != Goal::MostSeams;
        if is_in_haste
            || self.has_junctions
            || at_odd_corners(&directed).any(|join| join.skew.is_none())
        {
            return None;
        }
        let mut joins = self.joins.clone();
        for (_, join) in &mut joins {
            join.elevate &= may_elevate || self.is_stated(join);
        }
        self.wholly(now, joins)
    }

    /// The outcome with its seams made exact, if that changes next to nothing.
    fn polished(&self, mut outcome: Outcome) -> Outcome {
        let is_due = self.has_choice()
            && outcome.refusals.is_empty()
            && self.task.earlier_joins.is_none()
            && self.joins.len() <= MOST_POLISHED;
        let now = &outcome.elements;
        let Some(exact) = is_due.then(|| self.candidate(now, false)).flatten() else {
            return outcome;
        };
        let stays = |id: ElementId| {
            let [old, new] = [now, &exact.elements].map(|all| all.patch(id));
            let mut moves = old
                .points()
                .iter()
                .zip(new.points())
                .map(|(a, b)| a.distance(*b));
            old.degrees() == new.degrees()
                && moves.all(|far| far <= LITTLE * self.task.tolerance.size)
        };
        if exact.notes.is_empty() && exact.elements.differences(now).into_iter().all(stays) {
            outcome.then(exact);
        }
        outcome
    }

    /// Where the geometric solver starts: with the stated seams met, and shape parameters tied.
    fn prepared(&self, now: &Elements) -> Outcome {
        let task = self.task;
        let (stated, free): (Vec<_>, Vec<_>) = self
            .joins
            .iter()
            .partition(|(_, join)| self.is_stated(join));
        let mut outcome = Outcome::new(now);
        let mut network = Network::new(now, &free, &task.tolerance);
        let passes = |join: &Join<usize>| {
            join.measure(network.pair(join), &task.tolerance)
                .reaches(join.continuity)
        };
        let passing: Vec<_> = network.joins.par_iter().map(passes).collect();
        outcome.notes = tie::apply(&mut network, &passing);
        network.store(&mut outcome);

        outcome.then(self.exactly(&outcome.elements, stated));
        // A scale alone may yet be met, with a skew that the linear conditions lack.
        let is_final = |id: &JoinId| self.is_final(&task.joins[*id]);
        outcome
            .refusals
            .retain(|refusal| refusal.joins.iter().any(is_final));
        if task.policy.keeps {
            tie::pass_on(task, &self.members, &mut outcome);
        }
        outcome
    }

    /// Whether any seam may go to either solver.
    fn has_choice(&self) -> bool {
        !self.joins.iter().all(|(_, join)| self.is_stated(join))
    }

    /// How far the geometric answer may move the surface, and still be preferred to an exact one.
    fn allowance(&self, now: &Elements, exact: &Outcome) -> f64 {
        let is_by_rows = self
            .joins
            .iter()
            .all(|(_, join)| join.method != Method::Nearest);
        let ratio = if is_by_rows {
            ABOUT_AS_LITTLE_BY_ROWS
        } else {
            ABOUT_AS_LITTLE
        };
        (farthest(now, &exact.elements) - LITTLE * self.task.tolerance.size) / ratio
    }

    /// The better of the two solvers' answers, when the `prepared` elements leave some seams
    /// `short`.
    fn mended(&self, now: &Elements, mut prepared: Outcome, mut short: Vec<Site>) -> Outcome {
        let task = self.task;
        let is_refused = !prepared.refusals.is_empty();
        // The geometric solver can keep the linear conditions, and cannot reach them.
        let is_lost = |join: &Join| {
            let patches = prepared.elements.pair(join.borders);
            is_refused && self.is_final(join) && !holds(join, patches, &task.tolerance)
        };
        short.retain(|site| !task.join(site).is_some_and(is_lost));

        // A drag would flicker between the two answers, so it takes the exact one only at need.
        let is_compared = self.has_choice() && (is_refused || !task.is_reshaping());
        let may_elevate = self.joins.len() <= MOST_ELEVATED;
        let exact = is_compared
            .then(|| self.candidate(now, may_elevate))
            .flatten();
        let allowance = match &exact {
            None => f64::INFINITY,
            Some(_) if is_refused => 0.0,
            Some(exact) => self.allowance(now, exact),
        };
        match geometric::mend(task, &prepared.elements, short, allowance) {
            Some(outcome) => prepared.then(outcome),
            None => return exact.unwrap_or(prepared),
        }
        self.polished(prepared)
    }

    fn stitch(&self, now: &Elements) -> Outcome {
        if self.task.policy.is_linear {
            return self.exactly(now, self.joins.clone());
        }
        if self.is_undisturbed(now) {
            return Outcome::new(now);
        }
        if let Some(outcome) = self.as_before(now) {
            return outcome;
        }
        let prepared = self.prepared(now);
        let short = self.unmet(now, &prepared);
        if short.is_empty() && prepared.refusals.is_empty() {
            self.polished(prepared)
        } else {
            self.mended(now, prepared, short)
        }
    }
}

/// Meets the declared seams of the `seeds`, and keeps the others at their levels. Seams that are
/// refused are left no worse.
pub fn stitch(task: &Task, seeds: &[ElementId]) -> Outcome {
    let mut outcome = Outcome::new(task.written);
    if task.policy.goal == Goal::Calm {
        let sites = task.sites_of(seeds.iter().copied());
        return geometric::mend(task, task.written, sites, f64::INFINITY).unwrap_or(outcome);
    }
    for group in groups(task, seeds) {
        outcome.then(group.stitch(&outcome.elements));
    }
    outcome
}
