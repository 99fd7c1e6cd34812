//! Every contact of a scene, and how to keep those up to date.

use super::borders::Borders;
use super::pairing::Match;
use super::{open, overhang, parted, touching, untangle};
use crate::topology::contact::{Contact, ElementId};
use crate::topology::coverage::Coverage;
use crate::topology::poles::{self, Poles};
use std::cmp::Ordering;
use std::collections::BTreeSet;

/// The contacts among some patches and curves.
#[derive(Clone, Debug, Default)]
pub struct Sewing {
    /// In the order of their borders.
    pub contacts: Vec<Contact>,
    pub poles: Poles,
    /// What the first step found, in the same order.
    touching: Vec<Match>,
    /// The elements whose shape the later steps looked at.
    consulted: BTreeSet<ElementId>,
    /// Each element with the place of each of its contacts, in order.
    places: Vec<(ElementId, usize)>,
}

fn by_borders(a: &Contact, b: &Contact) -> Ordering {
    let by_start = a.stretches[0][0].total_cmp(&b.stretches[0][0]);
    a.borders.cmp(&b.borders).then(by_start)
}

impl Sewing {
    /// Sews `members`, which are in rising order. `gap` is the tolerance within which sides are
    /// one.
    pub fn new(spans: &impl Borders, members: &[ElementId], gap: f64) -> Self {
        let poles = spans.poles(members, gap);
        let touching = touching::find(spans, members, &poles, gap);
        Self::settled(spans, members, poles, touching, gap)
    }

    /// Takes the steps after the first.
    fn settled(
        spans: &impl Borders,
        members: &[ElementId],
        poles: Poles,
        mut touching: Vec<Match>,
        gap: f64,
    ) -> Self {
        touching.sort_by(|a, b| by_borders(&a.contact, &b.contact));
        let real = overhang::without_strays(spans, &touching);
        let mut contacts: Vec<_> = real.iter().map(|found| found.contact).collect();
        let mut coverage = Coverage::new(&contacts);
        let borders = contacts.iter().flat_map(|contact| contact.borders);
        let tangled = borders.filter(|&border| coverage.is_branching(border));
        let mut consulted: BTreeSet<_> = tangled.map(|border| border.patch).collect();
        if !consulted.is_empty() {
            contacts = untangle::untangled(spans, &real, &coverage, gap);
            coverage = Coverage::new(&contacts);
        }

        let open = open::find(spans, members, &poles, &coverage, gap);
        consulted.extend(&open.spans);
        let brief = touching.iter().filter(|found| found.is_brief);
        consulted.extend(brief.flat_map(|found| found.contact.patches()));
        let parted = parted::find(spans, &open, &contacts, &coverage, gap);
        let edges = overhang::without_specks(spans, &open.edges, &poles, gap);
        overhang::absorb(spans, edges, &parted, &mut contacts, &coverage);
        contacts.extend(parted);
        contacts.sort_by(by_borders);

        let own = |(place, contact): (usize, &Contact)| contact.patches().map(|id| (id, place));
        let mut places: Vec<_> = contacts.iter().enumerate().flat_map(own).collect();
        places.sort_unstable();
        places.dedup();
        Self {
            contacts,
            poles,
            touching,
            consulted,
            places,
        }
    }

    /// The contacts of one element, in the order of their borders.
    pub fn at(&self, id: ElementId) -> impl Iterator<Item = Contact> {
        let start = self.places.partition_point(|&(other, _)| other < id);
        let own = self.places[start..]
            .iter()
            .take_while(move |(other, _)| *other == id);
        own.map(|&(_, place)| self.contacts[place])
    }

    /// What touched, and had one of some elements as its first.
    fn touching_from(&self, ids: &BTreeSet<ElementId>) -> impl Iterator<Item = &Match> {
        let first = |found: &Match| found.contact.borders[0].patch;
        ids.iter().flat_map(move |&id| {
            let start = self.touching.partition_point(|found| first(found) < id);
            self.touching[start..]
                .iter()
                .take_while(move |found| first(found) == id)
        })
    }

    /// The sewing after some elements have `changed`, unless this one still holds. `near` are the
    /// members that those can touch, as they were or are, and `members` gives them all.
    pub fn after(
        &self,
        spans: &impl Borders,
        changed: &BTreeSet<ElementId>,
        near: &[ElementId],
        members: impl FnOnce() -> Vec<ElementId>,
        gap: f64,
    ) -> Option<Self> {
        let is_changed = |found: &Match| {
            found
                .contact
                .patches()
                .iter()
                .any(|id| changed.contains(id))
        };
        let mut poles = spans.poles(near, gap);
        let mut touching = touching::find(spans, near, &poles, gap);
        poles.retain(|pole| changed.contains(&pole.patch));
        touching.retain(is_changed);
        touching.sort_by(|a, b| by_borders(&a.contact, &b.contact));

        let region: BTreeSet<_> = near.iter().chain(changed).copied().collect();
        let before = self
            .touching_from(&region)
            .filter(|found| is_changed(found));
        let touches_alike = before
            .map(|found| found.contact)
            .eq(touching.iter().map(|found| found.contact));
        let keeps_poles = changed
            .iter()
            .all(|&id| poles::of(&self.poles, id).eq(poles::of(&poles, id)));
        // An element that touches nothing may have just come.
        let is_plain =
            |id: &ElementId| !self.consulted.contains(id) && self.at(*id).next().is_some();
        if touches_alike && keeps_poles && changed.iter().all(is_plain) {
            return None;
        }
        poles.extend(
            self.poles
                .iter()
                .filter(|pole| !changed.contains(&pole.patch)),
        );
        touching.extend(self.touching.iter().filter(|found| !is_changed(found)));
        Some(Self::settled(spans, &members(), poles, touching, gap))
    }
}
