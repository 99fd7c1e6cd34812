//! Which patches of a region may rise in degree, and how far.

use super::region::{Freedom, Region};
use crate::basis::MAX_DEGREE;
use crate::continuity::Smoothness;
use crate::geometry::Patch;
use crate::stitch::task::Site;
use crate::topology::{ElementId, Patches};
use std::collections::BTreeMap;

/// A patch is raised to this degree at most, or by this much if it starts near that.
const HIGHEST: usize = 7;
const MOST_RISE: usize = 2;
/// The degrees at which G1 and G2 have freedom enough at any corner.
const SMOOTH_G1: usize = 4;
const SMOOTH_G2: usize = 5;
/// Each time that a patch folds, its bracing grows by this factor.
const BRACING_FACTOR: f64 = 40.0;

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

/// The patch as a Bézier patch of at least these degrees.
fn raised(patch: &Patch, degrees: [usize; 2]) -> Option<Patch> {
    patch.bezier_form().raised(degrees).to_patch().ok()
}

impl Region<'_> {
    /// Whether a seam that is to be mended gives leave to raise degrees.
    pub fn may_raise(&self) -> bool {
        self.targets
            .iter()
            .any(|site| self.task.join(site).is_some_and(|join| join.elevate))
    }

    fn can_rise(&self, id: ElementId) -> bool {
        let element = &self.now[id];
        // The Bézier form of a GT patch has another parameter, which stated conditions would
        // notice.
        let keeps_parameter = element.patch.bezier_parameters([0.5; 2]) == [0.5; 2];
        let is_stated =
            |site: Site| site.declared.is_some() && self.aims[&site.key()].demand.exact.is_some();
        element.pins.is_empty()
            && !element.patch.is_curve()
            && self.freedoms(id).contains(&Freedom::Free)
            && (keeps_parameter || !self.task.setting.sites_at(id).into_iter().any(is_stated))
    }

    /// The next degrees of a patch, unless it has all that a rise would give it.
    fn next_degrees(&self, id: ElementId, rise: Rise) -> Option<[usize; 2]> {
        let lower = |[m, n]: [usize; 2]| m.min(n);
        let (most, by) = match rise {
            // A drag raises only what it must.
            Rise::ToSmooth { .. } if self.task.is_reshaping() => return None,
            Rise::ToSmooth { degree, by } => (degree, by),
            Rise::ToMeet => {
                let written = lower(self.task.written.patch(id).bezier_form().degrees);
                ((written + MOST_RISE).clamp(HIGHEST, MAX_DEGREE), 1)
            }
        };
        let patch = self.now.patch(id);
        let form = patch.bezier_form().degrees;
        let has_room = lower(patch.degrees()) < most;
        if !patch.is_bezier() {
            // The Bézier form of another family has more points already.
            return (has_room || rise == Rise::ToMeet).then_some(form);
        }
        has_room.then(|| form.map(|degree| degree.max(most.min(lower(form) + by))))
    }

    /// Those of some patches that may rise.
    pub fn risers(&self, wanted: impl Iterator<Item = (ElementId, Rise)>) -> Risers {
        let mut risers = BTreeMap::new();
        if self.may_raise() {
            for (id, rise) in wanted.filter(|(id, _)| self.can_rise(*id)) {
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
}
