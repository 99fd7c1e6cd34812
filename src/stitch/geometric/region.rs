//! The patches that one solve may move, and how they gain freedom when it is not enough.

use super::aim::Aim;
use super::collocation::Pairing;
use super::near::{surroundings, with_neighbours};
use crate::continuity::Smoothness;

use crate::stitch::demand::Demand;
use crate::stitch::element::Elements;
use crate::stitch::join::Method;
use crate::stitch::task::{Goal, Site, SiteKey, Task};
use crate::topology::ElementId;
use std::collections::{BTreeMap, BTreeSet};

/// A patch that leads a seam, or that the user has just edited, is this much harder to move.
const STIFF: f64 = 100.0;

/// Every patch is braced this much, which tells only where it is thin.
const LEAST_BRACING: f64 = 2e-4;

/// Whether a control point may move. Where points are one, the last of these holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Freedom {
    /// Only with a point that is free.
    Idle,
    Free,
    Locked,
}

/// What is not asked of seams, since it could not be had.
#[derive(Clone, Debug, Default)]
pub struct Concessions {
    /// The most that is asked of some seams.
    pub caps: BTreeMap<SiteKey, Smoothness>,
    /// Whether only the declared levels are asked.
    pub only_required: bool,
}

/// A patch that may move.
#[derive(Clone, Copy, Debug)]
pub struct Mobile {
    /// Whether all its points may, and not only the rows beside its seams.
    pub is_whole: bool,
    leads: bool,
    /// How strongly it is kept from folding.
    pub bracing: f64,
}

/// The state of one solve.
#[derive(Clone)]
pub struct Region<'a> {
    pub task: &'a Task<'a>,
    start: &'a Elements,
    pub targets: &'a [Site],
    concessions: &'a Concessions,
    /// Movement is measured from these. They have the degrees of `now`.
    pub rest: Elements,
    pub now: Elements,
    pub mobile: BTreeMap<ElementId, Mobile>,
    /// Of every seam of a patch that may move.
    pub aims: BTreeMap<SiteKey, Aim>,
    /// Whether the edges of `balance` seams stay.
    pub holds_edges: bool,
}

impl<'a> Region<'a> {
    /// The patches round the `targets`, which are in the order of their keys.
    pub fn new(
        task: &'a Task,
        start: &'a Elements,
        targets: &'a [Site],
        concessions: &'a Concessions,
    ) -> Self {
        let mut region = Self {
            task,
            start,
            targets,
            concessions,
            rest: start.clone(),
            now: start.clone(),
            mobile: BTreeMap::new(),
            aims: BTreeMap::new(),
            holds_edges: true,
        };
        for site in targets {
            region.take_in(site);
            let aim = &region.aims[&site.key()];
            let is_short = task.policy.goal == Goal::Calm
                || aim.standing.is_none()
                || aim.demand.exact.is_some()
                || aim.demand.scale.is_some();
            for id in surroundings(task, site).into_iter().filter(|_| is_short) {
                region.mobilise(id);
            }
        }
        region
    }

    fn take_in(&mut self, site: &Site) {
        let key = site.key();
        self.aims.entry(key).or_insert_with(|| {
            let mut demand = Demand::new(self.task, *site, self.start);
            if self.concessions.only_required {
                demand = demand.clone().lowered(demand.required);
            }
            if let Some(&cap) = self.concessions.caps.get(&key) {
                demand = demand.lowered(cap);
            }
            let is_target = self.targets.binary_search_by_key(&key, Site::key).is_ok();
            Aim::new(self.task, demand, is_target, self.start)
        });
    }

    /// Lets a patch move, if it can, and says whether that is new.
    fn mobilise(&mut self, id: ElementId) -> bool {
        if self.mobile.contains_key(&id) || self.start[id].is_fixed() {
            return false;
        }
        let leads = self.task.leads(id);
        self.mobile.insert(
            id,
            Mobile {
                is_whole: self.task.policy.goal == Goal::Calm,
                leads,
                bracing: LEAST_BRACING,
            },
        );
        for site in self.task.setting.sites_at(id) {
            self.take_in(&site);
        }
        true
    }

    /// The patches that may move, in rising order.
    pub fn mobile(&self) -> impl Iterator<Item = ElementId> {
        self.mobile.keys().copied()
    }

    /// How hard a patch is to move.
    pub fn stiffness(&self, id: ElementId) -> f64 {
        let leads = self.mobile.get(&id).is_some_and(|mobile| mobile.leads);
        if leads || self.task.is_edited(id) {
            STIFF
        } else {
            1.0
        }
    }

    /// How strongly a patch is kept from folding.
    pub fn bracing(&self, id: ElementId) -> f64 {
        self.mobile.get(&id).map_or(0.0, |mobile| mobile.bracing)
    }

    /// The highest level that is asked.
    pub fn level(&self) -> Smoothness {
        let levels = self.aims.values().map(|aim| aim.demand.level);
        levels.fold(Smoothness::Apart, Ord::max)
    }

    /// Whether each point of a patch may move.
    pub fn freedoms(&self, id: ElementId) -> Vec<Freedom> {
        let element = &self.now[id];
        let patch = &element.patch;
        let Some(mobile) = self.mobile.get(&id) else {
            return vec![Freedom::Locked; patch.points().len()];
        };
        let rest = match mobile {
            Mobile { leads: true, .. } => Freedom::Locked,
            Mobile { is_whole: true, .. } => Freedom::Free,
            _ => Freedom::Idle,
        };
        let mut freedoms = vec![rest; patch.points().len()];
        let mut locked = element.pins.clone();
        for site in self.task.setting.sites_at(id) {
            let aim = &self.aims[&site.key()];
            let method = self.task.join(&site).map(|join| join.method);
            let is_open = aim.is_target
                || site
                    .contact
                    .patches()
                    .iter()
                    .all(|id| self.mobile.contains_key(id));
            for which in (0..2).filter(|&which| site.contact.borders[which].patch == id) {
                let side = site.contact.borders[which].side;
                let is_moved = method.is_some_and(|method| method.moving_sides().contains(&which));
                let order = aim
                    .demand
                    .order()
                    .filter(|_| is_open && (is_moved || !mobile.leads));
                for depth in 0..order.map_or(0, |order| patch.rows_to_order(side, order)) {
                    patch
                        .row(side, depth)
                        .for_each(|point| freedoms[point] = Freedom::Free);
                }
                if method == Some(Method::Balance)
                    && self.holds_edges
                    && aim.was_joined
                    && aim.is_target
                {
                    locked.extend(patch.row(side, 0));
                }
            }
        }
        locked
            .into_iter()
            .for_each(|point| freedoms[point] = Freedom::Locked);
        freedoms
    }

    fn patches_of(&self, seams: &[SiteKey]) -> BTreeSet<ElementId> {
        seams
            .iter()
            .flat_map(|key| self.aims[key].demand.contact.patches())
            .collect()
    }

    /// Frees the patches within `reach` seams of some that are unmet. Says whether any is new.
    pub fn widen(&mut self, unmet: &[SiteKey], reach: usize) -> bool {
        let sites = unmet.iter().map(|key| self.aims[key].demand.site);
        let mut patches: BTreeSet<_> = sites
            .flat_map(|site| surroundings(self.task, &site))
            .collect();
        for _ in 0..reach {
            patches = with_neighbours(self.task, &patches);
        }
        let mut is_wider = false;
        for id in patches {
            is_wider |= self.mobilise(id);
        }
        is_wider
    }

    /// Frees every point of the patches of some seams. Says whether any was not free.
    pub fn loosen(&mut self, unmet: &[SiteKey]) -> bool {
        let mut is_looser = false;
        for id in self.patches_of(unmet) {
            let before = self.freedoms(id);
            self.mobile
                .entry(id)
                .and_modify(|mobile| mobile.is_whole = true);
            is_looser |= self.freedoms(id) != before;
        }
        is_looser
    }

    /// Gives up what is only preferred: exact knot lines, edges that stay, and sliding that has not
    /// closed its gap. Says whether there was any.
    pub fn release(&mut self, unmet: &[SiteKey]) -> bool {
        let mut is_released = false;
        for (key, aim) in &mut self.aims {
            let demand = &mut aim.demand;
            let join = self.task.join(&demand.site);
            let relaxed = demand.relaxed(self.task);
            is_released |= relaxed.exact != demand.exact;
            *demand = relaxed;
            if aim.is_target && join.is_some_and(|join| join.method == Method::Balance) {
                is_released |= std::mem::take(&mut self.holds_edges);
            }
            if aim.pairing == Pairing::Sliding && unmet.contains(key) && aim.can_step {
                aim.pairing = Pairing::InStep;
                is_released = true;
            }
        }
        is_released
    }
}
