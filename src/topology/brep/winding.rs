//! Decides which side of each loop is the face.
//!
//! Files get directions wrong, so the shape of the loops decides wherever it can.
//!
//! ```text
//!     v ^ ======<======      Loops that go round a closed surface take turns, from low v to high.
//!       |      +->-+         Past the last, the face reaches a pole, and is *capped*.
//!       |      +-<-+         Loops that do not go round are holes in that.
//!       | ======>======      Where none goes round, the largest is the outer.
//!       +-------------> u
//! ```

use super::coedge::Coedge;
use super::draft::Trust;
use crate::geometry::{Axis, Side, Support};
use glam::DVec2;

/// Two edges that reach a pole within this share of a turn of each other make a cusp there.
const CUSP: f64 = 1e-3;
/// An area is in doubt if it is under this share of what the curving of its strides adds.
const DOUBTFUL: f64 = 0.02;

/// A closed chain of coedges, with the face on its left.
#[derive(Clone, Debug)]
pub struct Loop {
    pub coedges: Vec<Coedge>,
    /// What going round it once adds to the parameters: whole periods, or nothing.
    pub turns: DVec2,
}

/// Why loops bound nothing.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("its loops do not enclose a part of its surface")]
pub struct Unbounded;

/// Whether a closed polygon holds a point.
fn holds(polygon: &[DVec2], point: DVec2) -> bool {
    let crosses = |[from, to]: &&[DVec2; 2]| {
        (from.y > point.y) != (to.y > point.y)
            && ((*to - *from).perp_dot(point - *from) > 0.0) == (to.y > from.y)
    };
    polygon.array_windows().filter(crosses).count() % 2 == 1
}

/// The whole turns by which `next` must move, to follow `last`.
fn alignment(support: &Support, last: &Coedge, next: &Coedge) -> DVec2 {
    let [from, to] = [last.corner(true), next.corner(false)];
    let mut shift = support.turns_in(from - to);
    let pole = last.poles[last.end(true)].filter(|&side| next.poles[next.end(false)] == Some(side));
    if let Some((side, period)) = pole.and_then(|side| Some((side, support.period(side.along())?)))
    {
        // The loop runs along the pole, with the face on its left.
        let sign = if side.runs_forward() { 1.0 } else { -1.0 };
        let along = side.along() as usize;
        let run = sign * (to + shift - from)[along] / period;
        if last.edge == next.edge || run < -CUSP {
            shift[along] += sign * period;
        }
    }
    shift
}

impl Loop {
    /// Lines coedges up, so that each starts where the one before ends.
    pub fn new(support: &Support, mut coedges: Vec<Coedge>) -> Self {
        for k in 1..coedges.len() {
            let shift = alignment(support, &coedges[k - 1], &coedges[k]);
            coedges[k].shift(shift);
        }
        let turns = alignment(support, &coedges[coedges.len() - 1], &coedges[0]);
        Self { coedges, turns }
    }

    fn reversed(&self, support: &Support) -> Self {
        let turned = |coedge: &Coedge| Coedge {
            is_forward: !coedge.is_forward,
            ..coedge.clone()
        };
        Self::new(support, self.coedges.iter().rev().map(turned).collect())
    }

    /// Its polygon, which ends with its first point again, a turn further on if it goes round.
    pub fn polygon(&self) -> Vec<DVec2> {
        let start = self.coedges[0].corner(false);
        self.coedges
            .iter()
            .flat_map(Coedge::course)
            .chain([start + self.turns])
            .collect()
    }

    /// Moves it by whole turns round the surface.
    pub fn shift(&mut self, by: DVec2) {
        self.coedges.iter_mut().for_each(|coedge| coedge.shift(by));
    }

    /// The mean of its waypoints.
    pub fn centre(&self) -> DVec2 {
        let count: usize = self.coedges.iter().map(|coedge| coedge.guide.len()).sum();
        self.coedges.iter().flat_map(Coedge::course).sum::<DVec2>() / count as f64
    }

    /// The area on its left, and how much of that is in doubt. Each stride counts as a parabola.
    fn area(&self) -> (f64, f64) {
        let polygon = self.polygon();
        let sides = polygon.array_windows();
        let mut area: f64 = sides
            .map(|&[from, to]| (from - polygon[0]).perp_dot(to - polygon[0]) / 2.0)
            .sum();
        let mut doubt = 0.0;
        for coedge in &self.coedges {
            for [from, middle, to] in coedge.strides() {
                let bulge = (middle - from).perp_dot(to - from) / 6.0;
                area += if coedge.is_forward { bulge } else { -bulge };
                doubt += DOUBTFUL * bulge.abs();
            }
        }
        (area, doubt)
    }

    /// Whether it uses an edge twice, and so goes round what it encloses.
    fn has_seam_edge(&self) -> bool {
        let mut edges: Vec<_> = self.coedges.iter().map(|coedge| coedge.edge).collect();
        edges.sort_unstable();
        edges.array_windows().any(|[a, b]| a == b)
    }

    /// Whether one of its edges keeps to one v, as the side of a fillet does on its torus.
    fn runs_like_a_fillet(&self) -> bool {
        let keeps_level = |coedge: &Coedge| {
            coedge
                .course()
                .all(|uv| (uv.y - coedge.guide[0].uv.y).abs() < CUSP)
        };
        self.coedges.iter().any(keeps_level)
    }

    fn passes_pole(&self) -> bool {
        self.coedges.iter().any(|coedge| coedge.poles != [None; 2])
    }

    /// Whether it lies across the line at which a closed surface's parameters start again.
    fn straddles_seam(&self, support: &Support) -> bool {
        let polygon = self.polygon();
        Axis::BOTH.into_iter().any(|axis| {
            let Some(period) = support.period(axis) else {
                return false;
            };
            let turn = |point: &DVec2| (point[axis as usize] - support.domain(axis)[0]) / period;
            let low = polygon.iter().map(turn).fold(f64::MAX, f64::min);
            let high = polygon.iter().map(turn).fold(f64::MIN, f64::max);
            (low + CUSP).floor() < (high - CUSP).floor()
        })
    }
}

/// The loops of one face.
pub struct Winding<'a> {
    pub support: &'a Support,
    pub trust: Trust,
    pub loops: Vec<Loop>,
}

impl Winding<'_> {
    fn has_pole(&self, across: Axis, far: bool) -> bool {
        self.support.pole(Side::new(across, far)).is_some()
    }

    fn reverse(&mut self, place: usize) {
        self.loops[place] = self.loops[place].reversed(self.support);
    }

    /// The way along a pole follows from a loop's direction, so turning such a loop round does not
    /// just undo it. Takes the direction that makes more sense.
    fn direct_over_poles(&mut self) {
        let rounds = |chain: &Loop| chain.turns != DVec2::ZERO;
        for place in 0..self.loops.len() {
            let given = &self.loops[place];
            if !given.passes_pole()
                || Axis::BOTH
                    .into_iter()
                    .all(|axis| self.support.period(axis).is_none())
            {
                continue;
            }
            let other = given.reversed(self.support);
            let others_round = self.loops.iter().filter(|chain| rounds(chain)).count()
                > usize::from(rounds(given));
            let has_two_poles = Side::ALL
                .into_iter()
                .filter_map(|side| self.support.pole(side))
                .count()
                > 1;
            let goes_twice = Axis::BOTH.into_iter().any(|axis| {
                self.support
                    .period(axis)
                    .is_some_and(|period| given.turns[axis as usize].abs() > 1.5 * period)
            });
            let is_worse = match (rounds(given), rounds(&other)) {
                (true, false) => {
                    goes_twice || !(others_round || (has_two_poles && self.trust != Trust::None))
                }
                (false, false) => {
                    self.trust == Trust::None
                        && given.straddles_seam(self.support)
                        && !other.straddles_seam(self.support)
                }
                (false, true) => others_round && !has_two_poles,
                (true, true) => goes_twice,
            };
            if is_worse {
                self.loops[place] = other;
            }
        }
    }

    /// Directs the loops that go round in one direction, and returns the caps.
    fn alternate(&mut self, mut round: Vec<usize>, along: Axis) -> Result<Vec<Side>, Unbounded> {
        let across = along.other();
        let level = |&place: &usize| self.loops[place].centre()[across as usize];
        round.sort_by(|a, b| level(a).total_cmp(&level(b)));
        let opens = |chain: &Loop| (chain.turns[along as usize] > 0.0) == (along == Axis::U);
        let is_closed = self.support.period(across).is_some();
        let [low, high] = [false, true].map(|far| self.has_pole(across, far));
        let first_opens = match round.len() % 2 {
            0 if is_closed && self.trust != Trust::None => opens(&self.loops[round[0]]),
            0 => true,
            _ if low && high => opens(&self.loops[round[0]]),
            _ if low || high => high,
            _ => return Err(Unbounded),
        };
        for (k, &place) in round.iter().enumerate() {
            if opens(&self.loops[place]) != (first_opens == (k % 2 == 0)) {
                self.reverse(place);
            }
        }
        if is_closed && !first_opens {
            // The first closes what the last opens.
            let period = self.support.period(across).unwrap_or(0.0);
            self.loops[round[0]].shift(across.order(period, 0.0).into());
        }
        let is_capped = round.len() % 2 == 1;
        Ok(Vec::from_iter(
            is_capped.then(|| Side::new(across, first_opens)),
        ))
    }

    /// The caps of a surface that has no border, or `None` if it has one.
    fn caps_of_whole(&self) -> Option<Vec<Side>> {
        let is_closed = |axis: Axis| self.support.period(axis).is_some();
        let sides = Side::ALL
            .into_iter()
            .filter(|side| !is_closed(side.across()));
        sides
            .map(|side| {
                self.support
                    .pole(side)
                    .filter(|_| is_closed(side.along()))
                    .map(|_| side)
            })
            .collect()
    }

    /// Makes a loop that does not go round an outer one, or a hole.
    fn direct(&mut self, place: usize, (area, doubt): (f64, f64), is_outer: bool) {
        let is_sure = area.abs() > doubt || self.trust == Trust::None;
        if is_sure && (area > 0.0) != is_outer {
            self.reverse(place);
        }
    }

    /// Directs loops of which none goes round, the largest first.
    fn nest(&mut self, by_size: Vec<(usize, (f64, f64))>) {
        let mut outers: Vec<(DVec2, Vec<DVec2>)> = Vec::new();
        let count = by_size.len();
        for (place, area) in by_size {
            let own = &self.loops[place];
            let centre = own.centre();
            // Loops may touch, so several points vote.
            let shift_into = |(middle, polygon): &(DVec2, Vec<DVec2>)| {
                let shift = self.support.turns_in(*middle - centre);
                let probes = own
                    .coedges
                    .iter()
                    .take(3)
                    .flat_map(|coedge| [1, coedge.guide.len() - 2].map(|k| coedge.guide[k].uv));
                let votes = probes.map(|uv| if holds(polygon, uv + shift) { 1 } else { -1 });
                (votes.sum::<i32>() >= 0).then_some(shift)
            };
            // On a closed surface, a hole may lie across the seam edge of its outer loop.
            let is_stated_hole = self.trust != Trust::None
                && area.0 < 0.0
                && !outers.is_empty()
                && !self.support.is_plane();
            let is_outer = outers.iter().find_map(shift_into).is_none() && !is_stated_hole;
            self.direct(place, area, is_outer);
            if is_outer && count > 1 {
                outers.push((centre, self.loops[place].polygon()));
            }
        }
    }

    /// Whether the largest loop, which runs as a hole does, is believed to be one: so that the face
    /// is all the rest of a closed surface with these caps.
    fn may_be_hole(&self, largest: usize, caps: &[Side]) -> bool {
        let largest = &self.loops[largest];
        if self.trust == Trust::None || largest.has_seam_edge() {
            return false;
        }
        !caps.is_empty() || (self.trust == Trust::Directions && !largest.runs_like_a_fillet())
    }

    /// Directs every loop. Returns the poles that are inside the face, and whether it is all of a
    /// closed surface but for holes.
    pub fn settle(&mut self) -> Result<(Vec<Side>, bool), Unbounded> {
        self.direct_over_poles();
        let places = 0..self.loops.len();
        let (round, flat): (Vec<_>, Vec<_>) =
            places.partition(|&place| self.loops[place].turns != DVec2::ZERO);
        let mut by_size: Vec<_> = flat
            .into_iter()
            .map(|place| (place, self.loops[place].area()))
            .collect();
        by_size.sort_by(|(_, a), (_, b)| b.0.abs().total_cmp(&a.0.abs()));

        let caps = if let Some(&first) = round.first() {
            let turns = self.loops[first].turns;
            match [turns.x != 0.0, turns.y != 0.0] {
                [true, true] => Vec::new(),
                [in_u, _] => self.alternate(round.clone(), if in_u { Axis::U } else { Axis::V })?,
            }
        } else {
            let whole = self.caps_of_whole();

            match by_size.first() {
                None => whole.ok_or(Unbounded)?,
                Some(&(largest, (area, doubt))) => {
                    let is_hole =
                        |caps: &Vec<Side>| area < -doubt && self.may_be_hole(largest, caps);
                    match whole.filter(is_hole) {
                        Some(caps) => caps,
                        None => {
                            self.nest(by_size);
                            return Ok((Vec::new(), false));
                        }
                    }
                }
            }
        };
        for (place, area) in by_size {
            self.direct(place, area, false);
        }
        Ok((caps, round.is_empty()))
    }
}
