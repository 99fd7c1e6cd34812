//! Measures a region's answer on the surfaces themselves, before it is believed.

use super::aim::{Aim, worst_figure};
use super::region::Region;
use crate::continuity::{Figure, Measurement};
use crate::geometry::{Derivatives, Uv, WHOLE};
use crate::stitch::element::Elements;
use crate::stitch::regular::{Flaw, new_flaw};
use crate::stitch::task::SiteKey;
use crate::topology::{ElementId, Patches};
use rayon::prelude::*;
use std::collections::BTreeSet;

/// A seam that falls short.
#[derive(Clone, Debug)]
pub struct Miss {
    pub seam: SiteKey,
    pub measured: Measurement,
    /// Its worst figure, and how many tolerances that is.
    pub figure: Figure,
    pub excess: f64,
}

/// Why a region has no answer.
#[derive(Clone, Debug, Default)]
pub struct Shortfall {
    pub misses: Vec<Miss>,
    pub flaws: Vec<(ElementId, Flaw)>,
}

/// Figures are brought to this share of their tolerances. Saving and reopening can change the
/// model's size, and with it the tolerances, so none is accepted over the second.
pub const AIMED: f64 = 0.5;
pub const ACCEPTED: f64 = 0.95;

/// Seams can be met by closing a corner, which hides a crease in a spike of curvature. One that
/// keeps less than this share of its sine, or of each tangent, has collapsed.
const COLLAPSED: f64 = 0.12;
/// A corner with less than this share of the area in the middle of its patch was built closed.
const WAS_OPEN: f64 = 0.1;

/// How much an answer is held to.
#[derive(Clone, Copy, PartialEq)]
pub enum Standard {
    /// What the solver works towards.
    Aimed,
    /// What will do, once it can do no better.
    Accepted,
}

impl Shortfall {
    /// The patches that are flawed, or have a seam that falls short.
    pub fn patches(&self) -> BTreeSet<ElementId> {
        let missing = self.misses.iter().flat_map(|miss| miss.seam.patches());
        missing
            .chain(self.flaws.iter().map(|(id, _)| *id))
            .collect()
    }
}

/// The seams of a region that fall short, in the order of their keys. One that already held is not
/// asked to be better than it was.
pub fn misses(region: &Region, elements: &Elements, standard: Standard) -> Vec<Miss> {
    let task = region.task;
    let miss = |(&seam, aim): (&SiteKey, &Aim)| {
        aim.demand
            .order()
            .filter(|_| !aim.demand.has_vanished(elements))?;
        let measured = task.measure(elements, &aim.demand.contact);
        let (figure, excess) = worst_figure(&measured, aim.demand.level, &task.tolerance);
        let (share, demand) = match standard {
            Standard::Aimed => (AIMED, aim.demand.clone()),
            Standard::Accepted => (ACCEPTED, aim.demand.relaxed(task)),
        };
        let is_met = excess <= aim.standing.map_or(share, |standing| standing.max(share))
            && demand.is_met(task, elements, &measured);
        (!is_met).then_some(Miss {
            seam,
            measured,
            figure,
            excess,
        })
    };
    region.aims.par_iter().filter_map(miss).collect()
}

/// The first corner of a patch that keeps less than a share of its sine, or of each of its
/// tangents.
fn closed_corner(region: &Region, id: ElementId, share: f64) -> Option<Uv> {
    let [old, new] = [&region.rest, &region.now].map(|all| all.patch(id));
    let area = |at: &Derivatives| at.u.cross(at.v).length();
    let sine = |at: &Derivatives| area(at) / (at.u.length() * at.v.length());
    let middle = area(&old.derivatives([0.5; 2]));
    let is_closed = |&corner: &Uv| {
        let [before, after] = [old, new].map(|patch| patch.derivatives(corner));
        area(&before) > WAS_OPEN * middle
            && (sine(&after) < share * sine(&before)
                || area(&after) < share * share * area(&before))
    };
    WHOLE
        .into_iter()
        .flat_map(|u| WHOLE.map(|v| [u, v]))
        .find(is_closed)
}

/// The patches that the region has folded or collapsed.
pub fn flaws(region: &Region) -> Vec<(ElementId, Flaw)> {
    let flaw = |id: ElementId| {
        let flaw = new_flaw(region.rest.patch(id), region.now.patch(id));
        Some((
            id,
            flaw.or_else(|| closed_corner(region, id, COLLAPSED).map(Flaw::Collapse))?,
        ))
    };
    region
        .now
        .differences(&region.rest)
        .into_par_iter()
        .filter_map(flaw)
        .collect()
}

/// Those of some misses that are at least a share of the worst. A figure that does not exist is
/// worse than any.
pub fn worst<'a>(misses: impl Iterator<Item = &'a Miss> + Clone, share: f64) -> Vec<&'a Miss> {
    let finite = misses
        .clone()
        .map(|miss| miss.excess)
        .filter(|excess| excess.is_finite());
    let most = finite.fold(0.0, f64::max);
    misses.filter(|miss| miss.excess >= share * most).collect()
}

/// The patches that have a corner which keeps less than a share.
pub fn pinched(region: &Region, share: f64) -> Vec<ElementId> {
    let mut patches = region.now.differences(&region.rest);
    patches.retain(|&id| closed_corner(region, id, share).is_some());
    patches
}
