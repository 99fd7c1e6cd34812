//! The seams to declare, so that many reach a level at once.

use super::mend_parts::{Mending, PartTerms};
use super::results::Model;
use super::seam::Seam;
use crate::continuity::Continuity;
use crate::scene::{Edit, Line};
use crate::stitch::Join;
use crate::topology::Border;
use std::collections::{BTreeSet, HashSet};

/// The level that is asked of the seam between two borders: `level`, or G0 if it is among the `sharp`.
pub fn levels(
    level: Continuity,
    sharp: Option<HashSet<[Border; 2]>>,
) -> impl Fn([Border; 2]) -> Continuity {
    move |borders| match &sharp {
        Some(sharp) if sharp.contains(&borders) => Continuity::G0,
        _ => level,
    }
}

impl Model {
    /// The whole lines that a seam is between, the lower first.
    pub fn lines_between(&self, borders: [Border; 2]) -> [Line; 2] {
        let [a, b] = borders.map(|border| self.scene.line_of(border));
        [a.min(b), a.max(b)]
    }

    /// The edit that mends the seams along the same lines as some, or with none all. It leaves out
    /// what is not for the user to declare: seams that mirrors and blends make, those between
    /// generated patches or the faces of a B-rep, and knot lines that are smooth enough.
    pub fn mending(&self, chosen: Option<&[[Border; 2]]>, terms: Mending) -> Edit {
        let scene = &self.scene;
        let is_there = |borders: &&[Border; 2]| self.seam_between(**borders).is_some();
        let lines = BTreeSet::from_iter(
            chosen
                .into_iter()
                .flatten()
                .filter(is_there)
                .map(|&borders| self.lines_between(borders)),
        );
        let level_of = levels(
            terms.level,
            terms.within.map(|degrees| self.sharper_than(degrees)),
        );
        let join = |seam: &Seam| {
            let contact = seam.contact;
            let is_chosen =
                chosen.is_none() || lines.contains(&self.lines_between(contact.borders));
            let level = level_of(contact.borders);
            let is_spared = contact
                .patches()
                .iter()
                .all(|&id| scene.elements()[id].generated)
                || PartTerms::new(terms).is_some_and(|terms| terms.takes(scene, &contact))
                || seam.declared.is_some_and(|id| scene.is_implied(id))
                || (seam.is_inner && seam.measured.reaches(level));
            let join = scene.join_for(contact, level, terms.method);
            (is_chosen && !is_spared).then_some(Join {
                elevate: terms.elevate,
                ..join
            })
        };
        Edit::JoinAll(self.seams().filter_map(join).collect())
    }
}
