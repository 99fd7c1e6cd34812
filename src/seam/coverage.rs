//! Which stretches of each edge have a partner.

use super::find::{REACH, overlap};
use super::{Border, Contact};
use smallvec::SmallVec;

pub struct Coverage(Vec<[SmallVec<[[f64; 2]; 1]>; 4]>);

impl Coverage {
    pub fn new(patches: usize, contacts: &[Contact]) -> Self {
        let mut all = Self(vec![Default::default(); patches]);
        for (contact, k) in contacts
            .iter()
            .flat_map(|contact| [(contact, 0), (contact, 1)])
        {
            all.0[contact.borders[k].patch][contact.borders[k].side as usize]
                .push(contact.stretch(k));
        }
        all.0
            .iter_mut()
            .flatten()
            .for_each(|stretches| stretches.sort_by(|a, b| a[0].total_cmp(&b[0])));
        all
    }

    fn on(&self, side: Border) -> &[[f64; 2]] {
        &self.0[side.patch][side.side as usize]
    }

    /// Whether none of the edge is open.
    pub fn is_covered(&self, side: Border) -> bool {
        let reached = self.on(side).iter().fold(0.0, |reached: f64, s| {
            if s[0] <= reached + REACH {
                reached.max(s[1])
            } else {
                reached
            }
        });
        reached >= 1.0 - REACH
    }

    /// Whether more than one partner meets the edge along the same stretch.
    pub fn is_branching(&self, side: Border) -> bool {
        self.on(side)
            .windows(2)
            .any(|pair| overlap(pair[0], pair[1]))
    }
}
