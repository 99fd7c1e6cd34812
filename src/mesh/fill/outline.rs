//! Lays the loops of a face on its lattice, as closed rings with a corner on every line they cross.

use super::rings::{Corner, Rings};
use super::slice::Slots;
use crate::geometry::{Axis, Side};
use crate::mesh::lattice::{Lattice, SPAN};
use crate::mesh::number::Node;
use crate::topology::brep::{Face, Loop};
use smallvec::SmallVec;

/// The two edges at a vertex find it in the same place, but for this many units of the lattice.
const SAME_PLACE: u64 = SPAN as u64 >> 20;

/// The rings of one face, as they are added.
pub struct Outline<'a> {
    face: &'a Face,
    lattice: &'a Lattice<'a>,
    pub rings: Rings,
    pub slots: Slots,
}

fn is_same(a: &Corner, b: &Corner) -> bool {
    let is_near = |axis: Axis| a.place[axis].abs_diff(b.place[axis]) < SAME_PLACE;
    a.node == b.node && Axis::BOTH.into_iter().all(is_near)
}

impl<'a> Outline<'a> {
    /// With no ring yet.
    pub fn new(face: &'a Face, lattice: &'a Lattice<'a>) -> Self {
        Self {
            face,
            lattice,
            rings: Rings::default(),
            slots: Slots(0),
        }
    }

    fn last(&self) -> Corner {
        self.rings.corners[self.rings.corners.len() - 1]
    }

    fn with_slot(&mut self, corner: Corner) -> Corner {
        Corner {
            slot: self.slots.next(),
            ..corner
        }
    }

    /// Adds corners up to `to`, with more of either node wherever the way there crosses a line.
    fn reach(&mut self, to: Corner) {
        let mut pending = SmallVec::<[Corner; 8]>::from_slice(&[to]);
        while let Some(&to) = pending.last() {
            let from = self.last();
            let Some(line) = self.lattice.line_between(from.place, to.place) else {
                self.rings.corners.extend(pending.pop());
                continue;
            };
            let [across, along] = [line.across, line.across.other()];
            let share = (line.level - from.place[across]) as f64
                / (to.place[across] - from.place[across]) as f64;
            let run = (share * (to.place[along] - from.place[along]) as f64) as i64;
            pending.push(Corner {
                place: across.order(line.level, from.place[along] + run),
                node: if share < 0.5 { from.node } else { to.node },
                slot: self.slots.next(),
            });
        }
    }

    /// Adds the ring of a loop, from the corners of its edges in turn.
    pub fn add_loop(&mut self, chain: &Loop, corners: impl Iterator<Item = Corner>) {
        let mut corners = corners.peekable();
        let Some(first) = corners.next().map(|first| self.with_slot(first)) else {
            return;
        };
        // A loop round a closed surface ends whole periods from where it began.
        let mut again = first;
        for axis in Axis::BOTH {
            let [low, high] = self.face.window(axis);
            let periods = (chain.turns[axis as usize] / (high - low)).round() as i64;
            again.place[axis] += periods * self.lattice.period(axis).unwrap_or(0);
        }
        self.rings.corners.push(first);
        while let Some(corner) = corners.next() {
            let is_last = corners.peek().is_none() && is_same(&corner, &again);
            if !is_last && !is_same(&corner, &self.last()) {
                let corner = self.with_slot(corner);
                self.reach(corner);
            }
        }
        self.reach(again);
        self.rings.close();
    }

    /// Adds the ring along a side that is one point in space.
    pub fn add_cap(&mut self, side: Side, node: Node) {
        let extent = |axis: Axis| self.lattice.counts[axis] * SPAN;
        let level = if side.is_far() {
            extent(side.across())
        } else {
            0
        };
        let mut ends = [0, extent(side.along())];
        if !side.runs_forward() {
            ends.reverse();
        }
        let slot = self.slots.next();
        let [start, end] = ends.map(|along| Corner {
            place: side.across().order(level, along),
            node,
            slot,
        });
        self.rings.corners.push(start);
        self.reach(end);
        self.rings.close();
    }
}
