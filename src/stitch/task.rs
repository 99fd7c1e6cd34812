//! What the stitcher is given, and what it may ask of the scene.

use super::element::Elements;
use super::join::{Join, JoinId, Method};
use super::progress::Progress;
use crate::arena::Arena;
use crate::continuity::{Figures, Measurement, Smoothness, Tolerance, remeasure};
use crate::topology::{Border, Contact, ElementId, Patches};
use std::sync::Arc;

/// A seam that is yet to be measured.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Site {
    pub contact: Contact,
    pub declared: Option<JoinId>,
}

/// What the stitcher learns of a scene as it spreads through it.
pub trait Setting: Sync {
    /// Every seam of an element, declared or found.
    fn sites_at(&self, id: ElementId) -> Vec<Site>;

    /// An element, and any that are its mirror images or its source. They must move together.
    fn twins_of(&self, id: ElementId) -> Vec<ElementId>;

    /// Whether a contact is between two spans of one B-spline.
    fn is_knot_line(&self, contact: &Contact) -> bool;

    /// Whether it is where that B-spline closes on itself, and not at a knot inside it.
    fn is_closure(&self, contact: &Contact) -> bool;

    /// The figure that keeps a seam from the next level, as a phrase.
    fn describe(&self, measured: &Measurement) -> String;
}

/// What the geometric solver works for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Goal {
    /// The least movement, with as many seams met as can be.
    MostSeams,
    /// The same, but each batch of seams is given up after a fixed amount of work.
    Soon,
    /// Curvature that varies little round the seeds, whose seams hold already. Where that cannot be had with
    /// the seams, nothing changes. The patches are all polynomial Bézier patches.
    Calm,
}

/// How to stitch.
#[derive(Clone, Debug)]
pub struct Policy {
    /// Whether a whole scene is stitched at all. Edits always are.
    pub stitches: bool,
    /// Whether seams keep the level that they had, where no more is asked of them.
    pub keeps: bool,
    /// Whether only the linear conditions are used, and no other seam is kept. That answer is
    /// quick, and changes smoothly with the shape parameters.
    pub is_linear: bool,
    pub goal: Goal,
    /// Whether a file is read with each trimmed surface whole.
    pub untrims: bool,
    /// Whether what a file hides is read too.
    pub reads_hidden: bool,
    /// The parts, bodies or faces that alone are taken from a file. With none, all are.
    pub only: Arc<[String]>,
    /// The elements that must not move.
    pub held: Arc<[ElementId]>,
    /// Tolerances to take in place of those that a file states.
    pub limits: Figures<Option<f64>>,
    pub progress: Progress,
}

impl Policy {
    /// The default, under a progress.
    pub fn watched_by(progress: &Progress) -> Self {
        Self {
            progress: progress.clone(),
            ..Self::default()
        }
    }
}

impl Default for Policy {
    fn default() -> Self {
        Self {
            stitches: true,
            keeps: true,
            is_linear: false,
            goal: Goal::MostSeams,
            untrims: false,
            reads_hidden: false,
            only: Arc::default(),
            held: Arc::default(),
            limits: [None; 3],
            progress: Progress::default(),
        }
    }
}

/// One stitching.
pub struct Task<'a> {
    /// The elements as they were before any edit. Seams keep the levels that they had there.
    pub before: &'a Elements,
    /// The elements to start from.
    pub written: &'a Elements,
    pub joins: &'a Arena<JoinId, Join>,
    /// The declared seams before the edit, if this follows one.
    pub earlier_joins: Option<&'a Arena<JoinId, Join>>,
    pub setting: &'a dyn Setting,
    pub tolerance: Tolerance,
    pub policy: &'a Policy,
}

impl Task<'_> {
    /// What is declared of a site.
    pub fn join(&self, site: &Site) -> Option<&Join> {
        site.declared.map(|id| &self.joins[id])
    }

    /// Whether this follows an edit that declared nothing, such as a step of a drag.
    pub fn is_reshaping(&self) -> bool {
        self.earlier_joins
            .is_some_and(|earlier| earlier.is_same(self.joins))
    }

    /// Whether an edit changed an element's shape.
    pub fn is_edited(&self, id: ElementId) -> bool {
        self.before
            .get(id)
            .is_some_and(|old| old.patch != self.written[id].patch)
    }

    /// Whether an element is side a of a `follow` seam, and so stays. After an edit that holds only
    /// of the seams that the edit reached, or no neighbour of a leader could be reshaped.
    pub fn leads(&self, id: ElementId) -> bool {
        let is_reached = |join_id: JoinId, join: &Join| match self.earlier_joins {
            Some(earlier) => {
                earlier.get(join_id) != Some(join) || join.patches().any(|id| self.is_edited(id))
            }
            None => true,
        };
        let mut declared = self
            .setting
            .sites_at(id)
            .into_iter()
            .filter_map(|site| site.declared);
        declared.any(|join_id| {
            let join = &self.joins[join_id];
            join.method == Method::Follow
                && join.borders[0].patch == id
                && is_reached(join_id, join)
        })
    }

    /// How well some elements meet along a contact.
    pub fn measure(&self, elements: &Elements, contact: &Contact) -> Measurement {
        remeasure(elements.pair(contact.borders), contact, &self.tolerance)
    }

    /// The elements that show what a contact is to keep. That is what is written if a patch is new,
    /// or at a knot of a B-spline, which is as smooth as its own points make it.
    pub fn past_of(&self, contact: &Contact) -> &Elements {
        let was_there = contact
            .patches()
            .iter()
            .all(|&id| self.before.get(id).is_some());
        let is_at_knot = || self.setting.is_knot_line(contact) && !self.setting.is_closure(contact);
        if was_there && !is_at_knot() {
            self.before
        } else {
            self.written
        }
    }

    /// The level that a site had.
    pub fn level_before(&self, site: &Site) -> Smoothness {
        self.measure(self.past_of(&site.contact), &site.contact)
            .smoothness
    }

    /// The sites of some elements, each once, in the order of their borders.
    pub fn sites_of(&self, ids: impl IntoIterator<Item = ElementId>) -> Vec<Site> {
        let mut sites: Vec<_> = ids
            .into_iter()
            .flat_map(|id| self.setting.sites_at(id))
            .collect();
        sites.sort_by_key(Site::key);
        sites.dedup();
        sites
    }
}

/// Tells sites apart. Two sides can meet along more than one stretch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct SiteKey {
    borders: [Border; 2],
    start: u64,
}

impl SiteKey {
    /// The two patches.
    pub fn patches(self) -> [ElementId; 2] {
        self.borders.map(|border| border.patch)
    }
}

impl Site {
    /// Its key.
    pub fn key(&self) -> SiteKey {
        SiteKey {
            borders: self.contact.borders,
            start: self.contact.stretches[0][0].to_bits(),
        }
    }
}
