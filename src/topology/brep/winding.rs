//! Decides which side of each loop is the face.
//!
//! ```text
//!     v ^ ======<======      On a way across the surface from its start, each loop that is passed
//!       |      +->-+         leads into the face or out of it, in turn. So all directions follow
//!       |      +-<-+         from which loops lie beyond which, and from whether the start is in
//!       | ======>======      the face. It is not, nor is the end, unless the surface is closed
//!       +-------------> u    there. A pole that is in the face is a *cap*.
//! ```
//!
//! Files get directions wrong. Theirs count only where the surface leaves the choice open, as when
//! one circle cuts a sphere in two.

use super::coedge::Coedge;
use super::draft::Trust;
use super::loops::Loop;
use crate::geometry::{Axis, Curve, Side, Support, lerp};
use glam::DVec2;

/// Loops may touch, or cross by their gaps. So this many points of one vote on where it is.
const VOTERS: usize = 3;
/// An edge keeps to one level of a torus if it stays within this many radians.
const LEVEL: f64 = 1e-3;

/// Why loops bound nothing.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("its loops do not enclose a part of its surface")]
pub struct Unbounded;

/// The loops of one face.
pub struct Winding<'a> {
    pub support: &'a Support,
    /// About how far a unit of each parameter goes.
    pub speeds: DVec2,
    pub trust: Trust,
    pub loops: Vec<Loop>,
}

/// How one loop lies, seen from the start.
#[derive(Clone, Copy)]
struct Passage {
    place: usize,
    /// Whether its left is the side that is away from the start. `None` if it is too thin to tell.
    is_entry: Option<bool>,
    /// Whether an odd number of others lie before it.
    is_odd: bool,
}

impl Winding<'_> {
    /// Whether a face may reach a side of the domain with no loop to bound it there.
    fn is_closed_at(&self, side: Side) -> bool {
        let support = self.support;
        support.period(side.along()).is_some()
            && (support.period(side.across()).is_some() || support.pole(side).is_some())
    }

    /// The way along a pole follows from a loop's direction, and only one direction may give a
    /// loop that does not overlap itself. Where a format has no directions, its face is within
    /// the domain.
    fn align_over_poles(&mut self) {
        let support = self.support;
        let is_undirected = !self.trust.is_directed();
        let strain = |chain: &Loop| {
            [
                chain.overlaps_itself(support),
                is_undirected && chain.goes_round(),
                is_undirected && chain.straddles_seam(support),
            ]
        };
        for chain in self.loops.iter_mut().filter(|chain| chain.passes_pole()) {
            let other = chain.reversed(support);
            if strain(&other) < strain(chain) {
                *chain = other;
            }
        }
    }

    /// Whether one loop lies beyond another, seen from the start.
    fn is_beyond(&self, own: usize, other: usize, start: Side) -> bool {
        let coedges = &self.loops[own].coedges;
        let vote = |k: usize| {
            // At odd shares, to miss the places where symmetric loops touch.
            let reached = coedges.len() as f64 * (k as f64 + 0.43) / VOTERS as f64;
            let coedge = &coedges[reached as usize];
            let t = lerp([0.1, 0.9], reached.fract());
            let uv = coedge.foot(self.support, t, coedge.path.at(t)).uv;
            self.loops[other].parts(self.support, self.speeds, start, uv)
        };
        let votes = (0..VOTERS).filter_map(vote);
        votes.map(|yes| if yes { 1 } else { -1 }).sum::<i32>() > 0
    }

    /// The loops that go round, from the start on. The others are holes between them.
    fn passages_round(&self, start: Side) -> Vec<Passage> {
        let along = start.along();
        let places = 0..self.loops.len();
        let round = Vec::from_iter(places.filter(|&place| self.loops[place].goes_round()));
        let before = |own: usize| {
            let others = round.iter().filter(|&&other| other != own);
            others
                .filter(|&&other| self.is_beyond(own, other, start))
                .count()
        };
        let mut ranked = Vec::from_iter(round.iter().map(|&place| (before(place), place)));
        ranked.sort_unstable();
        let passage = |(rank, (_, place)): (usize, (usize, usize))| Passage {
            place,
            is_entry: Some((self.loops[place].turns[along as usize] > 0.0) == (along == Axis::U)),
            is_odd: rank % 2 == 1,
        };
        ranked.into_iter().enumerate().map(passage).collect()
    }

    /// The loops that do not go round, the largest first, each as if it lay in no other.
    fn passages_within(&self) -> Vec<Passage> {
        let places = (0..self.loops.len()).filter(|&place| !self.loops[place].goes_round());
        let mut areas = Vec::from_iter(places.map(|k| (self.loops[k].area(self.support), k)));
        let size = |area: &Option<f64>| area.map_or(0.0, f64::abs);
        areas.sort_by(|a, b| size(&b.0).total_cmp(&size(&a.0)));
        let passage = |(area, place): (Option<f64>, usize)| Passage {
            place,
            is_entry: area.map(|area| area > 0.0),
            is_odd: false,
        };
        areas.into_iter().map(passage).collect()
    }

    /// Finds which of some loops that do not go round lie in others. Two areas may be too near to
    /// tell apart, so a later one can hold an earlier.
    fn nest(&self, passages: &mut [Passage], start: Side) {
        let mut outers: Vec<usize> = Vec::new();
        for own in 0..passages.len() {
            let holds = |outer: usize, inner: usize| {
                self.is_beyond(passages[inner].place, passages[outer].place, start)
            };
            if outers.iter().any(|&outer| holds(outer, own)) {
                passages[own].is_odd = true;
                continue;
            }
            let held = Vec::from_iter(outers.extract_if(.., |&mut other| holds(own, other)));
            // On a closed surface, a hole may lie across the seam edge of its outer loop.
            passages[own].is_odd = held.is_empty()
                && outers
                    .iter()
                    .any(|&outer| passages[outer].is_entry == Some(true))
                && self.trust.is_directed()
                && passages[own].is_entry == Some(false)
                && !self.support.is_plane();
            outers.extend((!passages[own].is_odd).then_some(own));
            held.into_iter().for_each(|k| passages[k].is_odd = true);
        }
    }

    /// Whether the face is all of a closed surface but for these loops, none of which goes round.
    fn is_all_round(&self, passages: &[Passage], start: Side) -> bool {
        let Some(outer) = passages.iter().find(|passage| !passage.is_odd) else {
            return true;
        };
        let chain = &self.loops[outer.place];
        // Writers mark a sphere's only loop as the outer whatever it is. On a torus, they mostly
        // mean a fillet, whose sides keep their level.
        let keeps_level = |coedge: &Coedge| {
            let level = coedge.guide[0].uv.y;
            coedge.course().all(|uv| (uv.y - level).abs() < LEVEL)
        };
        let is_believed = match self.trust {
            Trust::None => false,
            Trust::Holes => return true,
            _ if self.support.pole(start).is_some() && !self.support.is_torus() => true,
            Trust::Directions => !chain.coedges.iter().any(keeps_level),
            Trust::OuterLoop => false,
        };
        is_believed && outer.is_entry == Some(false) && chain.seam_edge().is_none()
    }

    /// Turns round each loop that would not have the face on its left.
    fn direct(&mut self, passages: &[Passage], is_start_inside: bool) {
        for passage in passages {
            if passage.is_entry == Some(passage.is_odd != is_start_inside) {
                self.loops[passage.place] = self.loops[passage.place].reversed(self.support);
            }
        }
    }

    /// Directs loops of which some go round. Returns whether the start and the end are in the face.
    fn settle_round(&mut self, start: Side) -> Result<[bool; 2], Unbounded> {
        let across = start.across();
        let (round, holes) = (self.passages_round(start), self.passages_within());
        let ends =
            |is_start_inside: bool| [is_start_inside, is_start_inside ^ (round.len() % 2 == 1)];
        let is_ring = self.support.period(across).is_some();
        let is_possible = |&[at_start, at_end]: &[bool; 2]| {
            (!at_start || self.is_closed_at(start))
                && (!at_end || self.is_closed_at(Side::new(across, true)))
                && (!is_ring || at_start == at_end)
        };
        let is_directed = self.trust.is_directed() || round.len() % 2 == 1;
        let stated = match self.trust {
            // The hole is the smaller cap.
            Trust::Holes => {
                let level = self.loops[round[0].place].centre()[across as usize];
                level > lerp(self.support.domain(across), 0.5) && round.len() == 1
            }
            _ => is_directed && round[0].is_entry == Some(false),
        };
        let mut choices = [stated, !stated].map(ends).into_iter();
        let inside = choices.find(is_possible).ok_or(Unbounded)?;
        self.direct(&round, inside[0]);
        self.direct(&holes, true);
        if let Some(period) = self.support.period(across).filter(|_| inside[0]) {
            // The first closes what the last opens.
            self.loops[round[0].place].shift(across.order(period, 0.0).into());
        }
        Ok(inside)
    }

    /// Directs every loop. Returns the poles that are inside the face, and whether it is all of a
    /// closed surface but for holes.
    pub fn settle(&mut self) -> Result<(Vec<Side>, bool), Unbounded> {
        self.align_over_poles();
        let turns = self.loops.iter().find(|chain| chain.goes_round());
        let turns = turns.map_or(DVec2::ZERO, |chain| chain.turns);
        let is_along_v = turns.y != 0.0 || self.support.period(Axis::U).is_none();
        let sides =
            [false, true].map(|far| Side::new(if is_along_v { Axis::U } else { Axis::V }, far));

        let inside = if turns.x != 0.0 && turns.y != 0.0 {
            // A spiral round a torus has no start to be seen from.
            self.direct(&self.passages_within(), true);
            [false; 2]
        } else if turns != DVec2::ZERO {
            self.settle_round(sides[0])?
        } else {
            let mut passages = self.passages_within();
            self.nest(&mut passages, sides[0]);
            let is_closed = sides.iter().all(|&side| self.is_closed_at(side));
            let is_all_round = is_closed && self.is_all_round(&passages, sides[0]);
            if passages.is_empty() && !is_all_round {
                return Err(Unbounded);
            }
            self.direct(&passages, is_all_round);
            [is_all_round; 2]
        };
        // A loop that passes through a pole runs along it, and that takes the place of its cap.
        let is_passed = |side: Side| {
            let mut coedges = self.loops.iter().flat_map(|chain| &chain.coedges);
            coedges.any(|coedge| coedge.poles.contains(&Some(side)))
        };
        let caps = sides.into_iter().zip(inside).filter(|&(side, is_inside)| {
            is_inside && self.support.pole(side).is_some() && !is_passed(side)
        });
        let caps = Vec::from_iter(caps.map(|(side, _)| side));
        let is_all_round = inside == [true; 2] && turns == DVec2::ZERO;
        Ok((caps, is_all_round))
    }
}
