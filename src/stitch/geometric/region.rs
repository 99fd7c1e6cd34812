//! The patches that one solve may move, and how they gain freedom when it is not enough.

use super::aim::Aim;
use super::collocation::Pairing;
use crate::basis::MAX_DEGREE;
use crate::continuity::Smoothness;
use crate::geometry::{Corner, Patch, Side, WHOLE};
use crate::stitch::demand::Demand;
use crate::stitch::element::Elements;
use crate::stitch::join::Method;
use crate::stitch::task::{Site, SiteKey, Task};
use crate::topology::{ElementId, Patches};
use std::collections::{BTreeMap, BTreeSet};

/// A patch is raised to this degree at most, or by this much if it starts near that.
const HIGHEST: usize = 7;
const MOST_RISE: usize = 2;
/// The degrees at which G1 and G2 have freedom enough at any corner.
const SMOOTH_G1: usize = 4;
const SMOOTH_G2: usize = 5;
/// A patch that leads a seam, or that the user has just edited, is this much harder to move.
const STIFF: f64 = 100.0;
/// A point near the side of a cubic B-spline acts on this many spans beyond the first. They must all
/// be free for it to move.
const SPANS_OF_A_POINT: usize = 2;
/// Every patch is braced this much, which tells only where it is thin. Each time that it folds,
/// that grows by this factor.
const LEAST_BRACING: f64 = 2e-4;
const BRACING_FACTOR: f64 = 40.0;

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

/// Why a patch is raised.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rise {
    /// So that its seam is met without distortion: `by` so many, up to a `degree`.
    ToSmooth { degree: usize, by: usize },
    /// So that its seam is met at all.
    ToMeet,
}

impl Rise {
    /// By some degrees, for a seam of this level.
    pub fn to_smooth(level: Smoothness, by: usize) -> Self {
        let degree = if level == Smoothness::G2 {
            SMOOTH_G2
        } else {
            SMOOTH_G1
        };
        Self::ToSmooth { degree, by }
    }
}

/// Patches, each with the degrees that it is to have.
pub type Risers = BTreeMap<ElementId, [usize; 2]>;

/// A patch that may move.
#[derive(Clone, Copy, Debug)]
struct Mobile {
    /// Whether all its points may, and not only the rows beside its seams.
    is_whole: bool,
    leads: bool,
    /// How strongly it is kept from folding.
    bracing: f64,
}

/// The state of one solve.
#[derive(Clone)]
pub struct Region<'a> {
    pub task: &'a Task<'a>,
    start: &'a Elements,
    targets: &'a [Site],
    concessions: &'a Concessions,
    /// Movement is measured from these. They have the degrees of `now`.
    pub rest: Elements,
    pub now: Elements,
    mobile: BTreeMap<ElementId, Mobile>,
    /// Of every seam of a patch that may move.
    pub aims: BTreeMap<SiteKey, Aim>,
    /// Whether the edges of `balance` seams stay.
    pub holds_edges: bool,
}

/// The patches that have a corner at one of a patch's, or a side through it.
fn fan(task: &Task, first: (ElementId, Corner)) -> BTreeSet<ElementId> {
    let mut patches = BTreeSet::new();
    let mut seen = BTreeSet::from([first]);
    let mut pending = vec![first];
    while let Some(here) = pending.pop() {
        for contact in task
            .setting
            .sites_at(here.0)
            .iter()
            .map(|site| site.contact)
        {
            for (which, end) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                let corner = |which: usize| {
                    let border = contact.borders[which];
                    let t = contact.stretches[which][end];
                    WHOLE
                        .contains(&t)
                        .then(|| (border.patch, border.side.corner(t == 1.0)))
                };
                if corner(which) == Some(here) {
                    patches.extend(contact.patches());
                    pending.extend(corner(1 - which).filter(|&next| seen.insert(next)));
                }
            }
        }
    }
    patches
}

/// The patches of a seam, all those at its two ends, and the spans that share points with them.
pub fn surroundings(task: &Task, site: &Site) -> BTreeSet<ElementId> {
    let contact = site.contact;
    let mut patches = BTreeSet::from(contact.patches());
    for (border, stretch) in contact.borders.into_iter().zip(contact.stretches) {
        let corners = stretch.into_iter().filter(|t| WHOLE.contains(t));
        for corner in corners.map(|t| border.side.corner(t == 1.0)) {
            patches.extend(fan(task, (border.patch, corner)));
        }
    }
    for _ in 0..SPANS_OF_A_POINT {
        let contacts = patches
            .iter()
            .flat_map(|&id| task.setting.sites_at(id))
            .map(|site| site.contact);
        let knot_lines = contacts.filter(|contact| task.setting.is_knot_line(contact));
        let spans: Vec<_> = knot_lines.flat_map(|contact| contact.patches()).collect();
        patches.extend(spans);
    }
    patches
}

/// Some patches, with those across their seams.
pub fn with_neighbours(task: &Task, patches: &BTreeSet<ElementId>) -> BTreeSet<ElementId> {
    let sites = patches.iter().flat_map(|&id| task.setting.sites_at(id));
    sites
        .flat_map(|site| site.contact.patches())
        .chain(patches.iter().copied())
        .collect()
}

/// The patch as a Bézier patch of at least these degrees.
fn raised(patch: &Patch, degrees: [usize; 2]) -> Option<Patch> {
    patch.bezier_form().raised(degrees).to_patch().ok()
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
            let is_short =
                aim.standing.is_none() || aim.demand.exact.is_some() || aim.demand.scale.is_some();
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
        if self.mobile.contains_key(&id) || self.start[id].generated {
            return false;
        }
        let leads = self.task.leads(id);
        self.mobile.insert(
            id,
            Mobile {
                is_whole: false,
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

    /// Starts again, with some patches that folded held more firmly, and raised if they may be.
    pub fn brace(&mut self, folded: &[ElementId]) {
        self.now = self.rest.clone();
        for &id in folded {
            self.mobile
                .entry(id)
                .and_modify(|mobile| mobile.bracing *= BRACING_FACTOR);
        }
        let rise = Rise::to_smooth(self.level(), 2);
        self.raise(self.risers(folded.iter().map(|&id| (id, rise))));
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
                let side: Side = site.contact.borders[which].side;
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

    /// Whether a seam that is to be mended gives leave to raise degrees.
    pub fn may_raise(&self) -> bool {
        self.targets
            .iter()
            .any(|site| self.task.join(site).is_some_and(|join| join.elevate))
    }

    /// The next degrees of a patch, if it may rise.
    fn next_degrees(&self, id: ElementId, rise: Rise) -> Option<[usize; 2]> {
        let element = &self.now[id];
        let form = element.patch.bezier_form().degrees;
        // The Bézier form of a GT patch has another parameter, which stated conditions would notice.
        let is_stated =
            |site: Site| site.declared.is_some() && self.aims[&site.key()].demand.exact.is_some();
        let keeps_parameter = element.patch.bezier_parameters([0.5; 2]) == [0.5; 2];
        let is_able = self.mobile.contains_key(&id)
            && element.pins.is_empty()
            && !element.patch.is_curve()
            && self.freedoms(id).contains(&Freedom::Free)
            && (keeps_parameter || !self.task.setting.sites_at(id).into_iter().any(is_stated));
        let lowest = form[0].min(form[1]);
        let written = self.task.written.patch(id).bezier_form().degrees;
        let most = match rise {
            // A drag raises only what it must.
            Rise::ToSmooth { .. } if self.task.is_reshaping() => return None,
            Rise::ToSmooth { degree, .. } => degree,
            Rise::ToMeet => (written[0].min(written[1]) + MOST_RISE).clamp(HIGHEST, MAX_DEGREE),
        };
        let next = match rise {
            // The Bézier form of another family has more points already.
            _ if !element.patch.is_bezier() => lowest,
            Rise::ToSmooth { by, .. } => most.min(lowest + by),
            Rise::ToMeet => most.min(lowest + 1),
        };
        let own = element.patch.degrees();
        let has_room =
            own[0].min(own[1]) < most || (rise == Rise::ToMeet && !element.patch.is_bezier());
        (is_able && has_room).then(|| form.map(|degree| degree.max(next)))
    }

    /// Those of some patches that may rise.
    pub fn risers(&self, wanted: impl Iterator<Item = (ElementId, Rise)>) -> Risers {
        let mut risers = BTreeMap::new();
        if self.may_raise() {
            for (id, rise) in wanted {
                if let Some(degrees) = self.next_degrees(id, rise) {
                    let known = risers.entry(id).or_insert(degrees);
                    *known = degrees.max(*known);
                }
            }
        }
        risers
    }

    /// Raises some patches, and says whether any rose.
    pub fn raise(&mut self, risers: Risers) -> bool {
        let mut has_risen = false;
        for (id, degrees) in risers {
            let [rest, now] = [&self.rest, &self.now].map(|all| raised(all.patch(id), degrees));
            if let Some((rest, now)) = rest.zip(now) {
                self.rest.edit(id).patch = rest;
                self.now.edit(id).patch = now;
                self.mobile
                    .entry(id)
                    .and_modify(|mobile| mobile.is_whole = true);
                has_risen = true;
            }
        }
        has_risen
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
