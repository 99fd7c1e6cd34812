//! Which stretches of each side have a partner.

use super::contact::{Border, Meeting, overlap};
use super::entities::{PerElement, SpanGrid};
use super::pairing::REACH;
use crate::geometry::Interval;
use smallvec::SmallVec;

/// A stretch of a side with a partner.
#[derive(Clone, Copy)]
pub struct Cover {
    /// Rising.
    pub stretch: Interval,
    /// Its place among the meetings.
    pub meeting: usize,
    pub partner: Border,
}

/// The covers of every side of every span.
pub struct Coverage(PerElement<[SmallVec<[Cover; 1]>; 4]>);

impl Coverage {
    /// Sorts the meetings of some faces by side.
    pub fn new(grids: &[SpanGrid], meetings: &[Meeting]) -> Self {
        let mut covers: PerElement<[SmallVec<[Cover; 1]>; 4]> = PerElement::default();
        for &span in grids.iter().flat_map(|grid| &grid.spans) {
            covers.insert(span, Default::default());
        }
        for (meeting, Meeting { contact, .. }) in meetings.iter().enumerate() {
            for (which, border) in contact.borders.iter().enumerate() {
                let stretch = contact.rising(which);
                let along = &mut covers[border.patch][border.side];
                let place = along.partition_point(|other| other.stretch[0] <= stretch[0]);
                let cover = Cover {
                    stretch,
                    meeting,
                    partner: contact.borders[1 - which],
                };
                along.insert(place, cover);
            }
        }
        Self(covers)
    }

    /// The covers of one side, in the order in which they start.
    pub fn on(&self, border: Border) -> &[Cover] {
        &self.0[border.patch][border.side]
    }

    /// Whether the covers leave nothing longer than the reach of sewing.
    pub fn is_covered(&self, border: Border) -> bool {
        let mut reached = 0.0f64;
        for cover in self.on(border) {
            if cover.stretch[0] <= reached + REACH {
                reached = reached.max(cover.stretch[1]);
            }
        }
        reached >= 1.0 - REACH
    }

    /// Whether more than one partner meets the side along the same stretch.
    pub fn is_branching(&self, border: Border) -> bool {
        let mut neighbours = self.on(border).windows(2);
        neighbours.any(|pair| overlap(pair[0].stretch, pair[1].stretch))
    }
}
