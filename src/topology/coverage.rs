//! Which stretches of each side have a partner.

use super::contact::{Border, Contact, overlap};
use crate::geometry::Interval;
use crate::ids::Id;
use smallvec::SmallVec;

/// A stretch of a side with a partner.
#[derive(Clone, Copy)]
pub struct Cover {
    /// Rising.
    pub stretch: Interval,
    /// Its place among the contacts.
    pub contact: usize,
    pub partner: Border,
}

/// The covers of every side of every span.
pub struct Coverage(Vec<[SmallVec<[Cover; 1]>; 4]>);

impl Coverage {
    /// Sorts some contacts by side.
    pub fn new<'a>(contacts: impl IntoIterator<Item = &'a Contact>) -> Self {
        let mut covers: Vec<[SmallVec<[Cover; 1]>; 4]> = Vec::new();
        for (place, contact) in contacts.into_iter().enumerate() {
            for (which, border) in contact.borders.iter().enumerate() {
                if covers.len() <= border.patch.index() {
                    covers.resize_with(border.patch.index() + 1, Default::default);
                }
                let stretch = contact.rising(which);
                let along = &mut covers[border.patch.index()][border.side];
                let before = along.partition_point(|other| other.stretch[0] <= stretch[0]);
                let cover = Cover {
                    stretch,
                    contact: place,
                    partner: contact.borders[1 - which],
                };
                along.insert(before, cover);
            }
        }
        Self(covers)
    }

    /// The covers of one side, in the order in which they start.
    pub fn on(&self, border: Border) -> &[Cover] {
        let sides = self.0.get(border.patch.index());
        sides.map_or(&[], |sides| &sides[border.side])
    }

    /// The covers of one side at parameter `t`.
    pub fn at(&self, border: Border, t: f64) -> impl Iterator<Item = &Cover> {
        let covers = self.on(border).iter();
        covers.filter(move |cover| (cover.stretch[0]..=cover.stretch[1]).contains(&t))
    }

    /// The stretches of a side that have no partner, in rising order.
    pub fn uncovered(&self, border: Border) -> impl Iterator<Item = Interval> {
        let mut reached = 0.0f64;
        let covered = self.on(border).iter().map(|cover| cover.stretch);
        covered.chain([[1.0; 2]]).filter_map(move |[from, to]| {
            let before = [reached, from];
            reached = reached.max(to);
            (before[0] < before[1]).then_some(before)
        })
    }

    /// Whether more than one partner meets the side along the same stretch.
    pub fn is_branching(&self, border: Border) -> bool {
        let mut neighbours = self.on(border).windows(2);
        neighbours.any(|pair| overlap(pair[0].stretch, pair[1].stretch))
    }
}
