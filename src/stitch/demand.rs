//! What is asked of one seam: by the scene, and by the level that it had.

use super::element::Elements;
use super::join::{Join, Method};
use super::linear::as_met;
use super::task::{Site, Task};
use crate::continuity::{Continuity, Flank, Gauge, Measurement, SideGauge, Smoothness};
use crate::geometry::{Patch, lerp, steps};
use crate::topology::{Contact, ElementId, Patches};
use rayon::prelude::*;

/// A stated scale is met if its logarithm is within this.
pub const SCALE_TOLERANCE: f64 = 1e-3;
/// A scale is checked at this many steps along its seam.
const SCALE_STEPS: usize = 8;

/// A seam, and what it must come to.
#[derive(Clone, Debug)]
pub struct Demand {
    pub site: Site,
    /// The site's contact, with its ends where the solver is to have them.
    pub contact: Contact,
    /// The level to reach.
    pub level: Smoothness,
    /// Below this, the seam is refused. Between this and `level`, it has only got worse.
    pub required: Smoothness,
    /// Linear conditions that it is to meet exactly.
    pub exact: Option<Join>,
    /// A stated scale that the linear conditions could not give it.
    pub scale: Option<f64>,
}

/// The linear conditions of a seam that is to stay exact: those that the scene states, or those
/// that held between curves or inside a B-spline.
fn conditions(task: &Task, site: &Site, level: Smoothness, now: &Elements) -> Option<Join> {
    let contact = site.contact;
    let past = task.past_of(&contact).pair(contact.borders);
    let present = now.pair(contact.borders);
    let met = |join: &Join| {
        as_met(join, present, &task.tolerance).or_else(|| as_met(join, past, &task.tolerance))
    };
    let stated = task
        .join(site)
        .filter(|join| join.is_stated() && !contact.is_partial());
    if let Some(exact) = stated.and_then(met) {
        return Some(exact);
    }
    let plain = Join {
        reversed: Some(contact.is_reversed()),
        ..Join::new(contact.borders, level.level()?, Method::Nearest)
    };
    if past[0].is_curve() {
        return Some(met(&plain).unwrap_or(plain));
    }
    // A B-spline of higher degree is smoother at its knots than any G level tells.
    let smoother = Join {
        continuity: Continuity::C3,
        ..plain
    };
    let is_knot_line = task.setting.is_knot_line(&contact) && !contact.is_partial();
    let is_quartic = past[0].degree(contact.borders[0].side.across()) > 3;
    let smoother = (is_knot_line && is_quartic)
        .then(|| met(&smoother))
        .flatten();
    smoother.or_else(|| is_knot_line.then(|| met(&plain))?)
}

impl Demand {
    /// All that a seam should have, when the elements are as they are `now`.
    pub fn new(task: &Task, site: Site, now: &Elements) -> Self {
        let join = task.join(&site);
        // What it had matters only if that can be more than is declared.
        let had = match join {
            Some(join)
                if join.method != Method::Check
                    && join.continuity.smoothness() == Smoothness::G2 =>
            {
                Smoothness::G2
            }
            _ => task.level_before(&site),
        };
        let required = match join {
            Some(join) if join.method == Method::Check => join.continuity.smoothness().min(had),
            Some(join) => join.continuity.smoothness(),
            None => Smoothness::Apart,
        };
        // Declaring a lower level is how a user lets an edit make a crease. Curves are held by the
        // linear conditions alone, which ask for one level.
        let is_curve = now.patch(site.contact.borders[0].patch).is_curve();
        let is_as_declared = join.is_some_and(|join| join.method != Method::Check)
            && (task.earlier_joins.is_some() || is_curve);
        let is_kept =
            !is_as_declared && (task.policy.keeps || task.setting.is_knot_line(&site.contact));
        let level = if is_kept { required.max(had) } else { required };
        let exact = conditions(task, &site, level, now);
        Self {
            site,
            contact: site
                .contact
                .refitted(now.pair(site.contact.borders))
                .unwrap_or(site.contact),
            level,
            required,
            exact,
            scale: join
                .and_then(|join| join.scale)
                .filter(|_| exact.is_none() && required > Smoothness::G0),
        }
    }

    /// The same, with no more than `level` asked.
    pub fn lowered(self, level: Smoothness) -> Self {
        if level >= self.level {
            return self;
        }
        let lower = |exact: Join| {
            let continuity = level.level()?;
            Some(if exact.continuity.smoothness() > level {
                Join {
                    continuity,
                    ..exact
                }
            } else {
                exact
            })
        };
        Self {
            level,
            required: self.required.min(level),
            exact: self.exact.and_then(lower),
            scale: self.scale.filter(|_| level >= self.required),
            ..self
        }
    }

    /// The same, without the exactness that is only preferred, as it is inside a B-spline.
    pub fn relaxed(&self, task: &Task) -> Self {
        let is_stated = task.join(&self.site).is_some_and(Join::is_stated);
        let is_curve = task.written.patch(self.contact.borders[0].patch).is_curve();
        Self {
            exact: self.exact.filter(|_| is_stated || is_curve),
            ..self.clone()
        }
    }

    /// The highest derivative that it speaks of, unless nothing is asked.
    pub fn order(&self) -> Option<usize> {
        self.level.level().map(Continuity::order)
    }

    /// How far these patches are from the stated scale, in tolerances.
    fn scale_error(&self, task: &Task, patches: [&Patch; 2]) -> f64 {
        let Some(scale) = self.scale else { return 0.0 };
        let gauge = SideGauge::new(Flank::of_contact(patches, &self.contact), &task.tolerance);
        let error = |t: f64| {
            let [a, b] = gauge.read(lerp(gauge.readable(), t)).crossings;
            (a.length() / (scale * b.length())).ln().abs() / SCALE_TOLERANCE
        };
        steps(SCALE_STEPS).map(error).fold(0.0, f64::max)
    }

    /// Whether it was a sliver between two T-junctions, which these elements no longer have.
    pub fn has_vanished(&self, elements: &Elements) -> bool {
        self.contact
            .refitted(elements.pair(self.contact.borders))
            .is_none()
    }

    /// Whether some elements meet it, given what it measures on them.
    pub fn is_met(&self, task: &Task, elements: &Elements, measured: &Measurement) -> bool {
        let patches = elements.pair(self.contact.borders);
        // Between curves that were smooth only within tolerance, the conditions state nothing.
        let is_exact = |exact: &Join| {
            !exact.states_connection() || as_met(exact, patches, &task.tolerance).is_some()
        };
        let holds = measured.smoothness >= self.level
            && self.exact.iter().all(is_exact)
            && self.scale_error(task, patches) <= 1.0;
        holds || self.has_vanished(elements)
    }
}

/// The seams of some elements that fall short of their demands, when all are as they are `now`.
pub fn unmet(task: &Task, ids: impl IntoIterator<Item = ElementId>, now: &Elements) -> Vec<Site> {
    let falls_short = |site: &Site| {
        let is_as_before = |&id: &ElementId| {
            task.before
                .get(id)
                .is_some_and(|old| old.patch == now[id].patch)
        };
        if site.declared.is_none() && site.contact.patches().iter().all(is_as_before) {
            return false;
        }
        let is_exactly_g2 = |join: &Join| {
            join.is_linear()
                && join.continuity.order() > 1
                && as_met(join, now.pair(join.borders), &task.tolerance).is_some()
        };
        if task.join(site).is_some_and(is_exactly_g2) {
            return false;
        }
        let demand = Demand::new(task, *site, now);
        !demand.is_met(task, now, &task.measure(now, &site.contact))
    };
    task.sites_of(ids)
        .into_par_iter()
        .filter(falls_short)
        .collect()
}
