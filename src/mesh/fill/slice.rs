//! Cuts polygons along parallel lines.
//!
//! ```text
//!         |               Each side already lies within one strip, so a ring passes from one strip
//!     +---c<--+           to the next at a corner. Along a line, the face opens (o) and closes (c)
//!     |   ‖   |           there in turn. Each opening is bridged to a closing, once for the strip
//!     +-->o---+           on each side, and the two bridges have the same nodes.
//!         |
//! ```
//!
//! Whatever openings and closings are paired, both strips agree on it. So rings that cross
//! themselves can spoil the shape of the pieces, but never leave a crack between them.

use super::rings::{Corner, Rings};
use crate::geometry::Axis;
use crate::mesh::number::UNSHARED;
use std::ops::Range;

/// Some parallel lines.
#[derive(Clone, Copy)]
pub struct Knife<'a> {
    pub across: Axis,
    /// Between the strips, in rising order. Line k comes after strip k.
    pub lines: &'a [i64],
    /// Whether the last line is also the start of the first strip, which is at zero.
    pub is_round: bool,
    /// How far along a line one comes back to its start, if one does.
    pub along_period: Option<i64>,
}

/// What slicing asks of a face.
pub trait Bridging {
    /// Adds the coordinates between two at which a bridge on a line needs a corner, rising.
    fn stops(&self, line: usize, between: [i64; 2], stops: &mut Vec<i64>);
    /// Whether a closed line that no ring meets is inside the face.
    fn is_inside(&self, line: usize) -> bool;
}

/// A run of corners within one strip.
struct Chain {
    strip: usize,
    corners: Range<usize>,
    /// The chain that follows, after a bridge this long whose stops are these.
    next: usize,
    run: i64,
    stops: Range<usize>,
    is_stops_reversed: bool,
    is_done: bool,
}

/// A ring passing over a line.
#[derive(Clone, Copy)]
struct Passage {
    line: usize,
    /// Along the line, in the direction that is on the left of one who crosses it upward.
    key: i64,
    opens: bool,
    /// The chain that ends there, and the one that starts.
    chains: [usize; 2],
}

/// A corner inside a bridge.
#[derive(Clone, Copy)]
struct Stop {
    /// From the opening, in the direction of the keys.
    offset: i64,
    slot: u32,
}

/// Slices rings, and keeps its memory from one time to the next.
#[derive(Default)]
pub struct Slicer {
    corners: Vec<Corner>,
    chains: Vec<Chain>,
    passages: Vec<Passage>,
    stops: Vec<Stop>,
    levels: Vec<i64>,
    /// The lines along which a ring runs.
    followed: Vec<usize>,
    /// What lies in each strip. There may be more of these than strips.
    pub strips: Vec<Rings>,
}

/// Gives out the slots of one face. A node of the face alone is its slot, counted down from the top.
pub struct Slots(pub u32);

impl Slots {
    /// A slot that is not in use.
    pub fn next(&mut self) -> u32 {
        self.0 += 1;
        self.0 - 1
    }

    /// The node of a corner that no other face has.
    pub fn inner_node(slot: u32) -> u32 {
        UNSHARED - 1 - slot
    }
}

impl Knife<'_> {
    /// How many strips the lines make.
    pub fn count(&self) -> usize {
        self.lines.len() + usize::from(!self.is_round)
    }

    /// +1 if keys rise with the coordinate along the lines.
    fn sign(&self) -> i64 {
        if self.across == Axis::U { 1 } else { -1 }
    }

    fn period(&self) -> i64 {
        if self.is_round {
            self.lines[self.lines.len() - 1]
        } else {
            0
        }
    }

    /// The strip that starts at or before a level, counted on round the face, and whether it
    /// starts just there.
    #[inline]
    fn locate(&self, level: i64) -> (i64, bool) {
        let turns = if self.is_round {
            level.div_euclid(self.period())
        } else {
            0
        };
        let level = level - turns * self.period();
        let strip = self.lines.partition_point(|&line| line <= level);
        let is_on_line = strip
            .checked_sub(1)
            .map_or(self.is_round && level == 0, |line| {
                self.lines[line] == level
            });
        (strip as i64 + turns * self.count() as i64, is_on_line)
    }

    /// The strip of a side, unless it has no length, and whether it lies on a line.
    #[inline]
    fn strip_of(&self, from: &Corner, to: &Corner) -> Option<(i64, bool)> {
        let [own, other] = [from, to].map(|corner| corner.place[self.across]);
        let (strip, is_on_line) = self.locate(own.min(other));
        if own != other || !is_on_line {
            return Some((strip, false));
        }
        let run = self.sign() * (to.place[self.across.other()] - from.place[self.across.other()]);
        (run != 0).then_some((strip - i64::from(run > 0), true))
    }

    /// The number of a strip, or of the line after it, that was counted on round the face.
    #[inline]
    fn wrapped(&self, strip: i64) -> usize {
        (if self.is_round {
            strip.rem_euclid(self.count() as i64)
        } else {
            strip
        }) as usize
    }
}

impl Slicer {
    /// Starts a chain at a corner, moved back by the whole turns that its strip is counted on.
    fn begin(&mut self, knife: &Knife, strip: i64, corner: Corner) {
        let start = self.corners.len();
        self.chains.push(Chain {
            strip: knife.wrapped(strip),
            corners: start..start,
            next: 0,
            run: 0,
            stops: 0..0,
            is_stops_reversed: false,
            is_done: false,
        });
        self.extend(knife, strip, corner);
    }

    #[inline]
    fn extend(&mut self, knife: &Knife, strip: i64, mut corner: Corner) {
        if knife.is_round {
            corner.place[knife.across] -= strip.div_euclid(knife.count() as i64) * knife.period();
        }
        self.corners.push(corner);
        let last = self.chains.len() - 1;
        self.chains[last].corners.end += 1;
    }

    /// Ends the chain in strip `from` at a corner, and starts one in each strip up to `to`.
    fn pass(&mut self, knife: &Knife, [mut from, to]: [i64; 2], corner: Corner) {
        while from != to {
            let next = from + (to - from).signum();
            let key = knife.sign() * corner.place[knife.across.other()];
            self.passages.push(Passage {
                line: knife.wrapped(from.min(next)),
                key: knife
                    .along_period
                    .map_or(key, |period| key.rem_euclid(period)),
                opens: next > from,
                chains: [self.chains.len() - 1, self.chains.len()],
            });
            self.begin(knife, next, corner);
            from = next;
        }
    }

    /// Cuts one ring into chains.
    fn cut(&mut self, knife: &Knife, ring: &[Corner]) {
        let mut sides = ring
            .array_windows()
            .filter_map(|[from, to]| knife.strip_of(from, to));
        let first = sides
            .next()
            .unwrap_or((knife.locate(ring[0].place[knife.across]).0, true));
        let turns = (ring[ring.len() - 1].place[knife.across] - ring[0].place[knife.across])
            .checked_div(knife.period());
        let again = (first.0 + turns.unwrap_or(0) * knife.count() as i64, first.1);

        let first_chain = self.chains.len();
        self.begin(knife, first.0, ring[0]);
        let mut current = first;
        for (k, corner) in ring.iter().enumerate() {
            let next = match ring.get(k + 1) {
                Some(to) => knife.strip_of(corner, to).unwrap_or((current.0, true)),
                None => again,
            };
            let (above, is_on_line) = knife.locate(corner.place[knife.across]);
            if k > 0 && is_on_line && next.0 == current.0 && !next.1 && !current.1 {
                // It touches the line, and a bridge that passes must have this corner too.
                let beyond = if current.0 == above { above - 1 } else { above };
                self.pass(knife, [current.0, beyond], *corner);
                current.0 = beyond;
            }
            self.pass(knife, [current.0, next.0], *corner);
            if next.1 && knife.along_period.is_some() {
                self.followed.push(knife.wrapped(above - 1));
            }
            if let Some(&to) = ring.get(k + 1) {
                self.extend(knife, next.0, to);
            }
            current = next;
        }
        let last = self.chains.len() - 1;
        self.chains[last].next = first_chain;
    }

    /// Makes the stops of a bridge, from one key to another.
    fn make_stops(
        &mut self,
        knife: &Knife,
        line: usize,
        [from, to]: [i64; 2],
        face: &impl Bridging,
        slots: &mut Slots,
    ) -> Range<usize> {
        let [start, end] = [from, to].map(|key| knife.sign() * key);
        self.levels.clear();
        if start != end {
            face.stops(line, [start.min(end), start.max(end)], &mut self.levels);
        }
        if start > end {
            self.levels.reverse();
        }
        let first = self.stops.len();
        self.stops.extend(self.levels.iter().map(|level| Stop {
            offset: knife.sign() * level - from,
            slot: slots.next(),
        }));
        first..self.stops.len()
    }

    /// On a closed line, counts the keys from a place that is outside the face. Returns false if
    /// there is none.
    fn start_outside(&mut self, passages: Range<usize>, period: i64, face: &impl Bridging) -> bool {
        let all = &mut self.passages[passages];
        let count = all.len();
        let mut depth = 0;
        let gaps = (0..count).filter_map(|k| {
            depth += if all[k].opens { 1 } else { -1 };
            (k + 1 == count || all[k].key < all[k + 1].key).then_some((depth, k))
        });
        let gaps: Vec<_> = gaps.collect();
        let (least, before) = gaps.iter().copied().min().unwrap_or_default();
        let is_level = gaps.iter().all(|&(depth, _)| depth == least);
        let line = all[0].line;
        all[..=before]
            .iter_mut()
            .for_each(|passage| passage.key += period);
        all.rotate_left((before + 1) % count);
        !is_level || self.followed.contains(&line) || !face.is_inside(line)
    }

    /// Pairs the passages of one line. Returns false if a bridge runs backward.
    fn bridge(
        &mut self,
        knife: &Knife,
        passages: Range<usize>,
        face: &impl Bridging,
        slots: &mut Slots,
    ) -> bool {
        let wraps = knife
            .along_period
            .filter(|&period| !self.start_outside(passages.clone(), period, face));
        let all = std::mem::take(&mut self.passages);
        let of_kind = |opens: bool| {
            all[passages.clone()]
                .iter()
                .copied()
                .filter(move |passage| passage.opens == opens)
        };
        let again = of_kind(false).take(1).filter_map(|passage| {
            Some(Passage {
                key: passage.key + wraps?,
                ..passage
            })
        });
        let closings = of_kind(false)
            .skip(usize::from(wraps.is_some()))
            .chain(again);
        let mut is_sound = true;
        for (opening, closing) in of_kind(true).zip(closings) {
            let run = closing.key - opening.key;
            is_sound &= run >= 0;
            let stops =
                self.make_stops(knife, opening.line, [opening.key, closing.key], face, slots);
            for (from, to, run, is_back) in [
                (opening, closing, run, false),
                (closing, opening, -run, true),
            ] {
                let chain = &mut self.chains[from.chains[0]];
                (chain.next, chain.run, chain.stops, chain.is_stops_reversed) =
                    (to.chains[1], run, stops.clone(), is_back);
            }
        }
        self.passages = all;
        is_sound
    }

    /// Gives the strips on both sides a ring along a closed line.
    fn encircle(
        &mut self,
        knife: &Knife,
        line: usize,
        period: i64,
        face: &impl Bridging,
        slots: &mut Slots,
    ) {
        let stops = self.make_stops(knife, line, [-1, period], face, slots);
        let mut stops = self.stops[stops].to_vec();
        stops.push(Stop {
            offset: stops[0].offset + period,
            ..stops[0]
        });
        for strip in [line, knife.wrapped(line as i64 + 1)] {
            let is_above = strip != line || stops[0].offset > stops[1].offset;
            let level = if is_above && strip == 0 {
                0
            } else {
                knife.lines[line]
            };
            let corner = |stop: &Stop| Corner {
                place: knife.across.order(level, knife.sign() * (stop.offset - 1)),
                node: Slots::inner_node(stop.slot),
                slot: stop.slot,
            };
            self.strips[strip].corners.extend(stops.iter().map(corner));
            self.strips[strip].close();
            stops.reverse();
        }
    }

    /// Follows chains and bridges from one chain round to it again.
    fn gather(&mut self, knife: &Knife, first: usize) {
        let along = knife.across.other();
        let ring = &mut self.strips[self.chains[first].strip];
        let start = ring.corners.len();
        // Along closed lines, each chain is moved by whole turns to follow the one before.
        let mut reached = self.corners[self.chains[first].corners.start].place[along];
        let mut place = first;
        loop {
            let chain = &mut self.chains[place];
            let corners = &self.corners[chain.corners.clone()];
            let shift = reached - corners[0].place[along];
            let count = if chain.is_done { 1 } else { corners.len() };
            for mut corner in corners[..count].iter().copied() {
                corner.place[along] += shift;
                let is_repeat =
                    |last: &Corner| last.node == corner.node && last.place == corner.place;
                if !ring.corners[start..].last().is_some_and(is_repeat) {
                    ring.corners.push(corner);
                }
            }
            if std::mem::replace(&mut chain.is_done, true) {
                break;
            }
            let mut end = corners[count - 1].place;
            end[along] += shift;
            let stops = &self.stops[chain.stops.clone()];
            for k in 0..stops.len() {
                let stop = stops[if chain.is_stops_reversed {
                    stops.len() - 1 - k
                } else {
                    k
                }];
                let mut place = end;
                place[along] += knife.sign()
                    * (stop.offset
                        + if chain.is_stops_reversed {
                            chain.run
                        } else {
                            0
                        });
                ring.corners.push(Corner {
                    place,
                    node: Slots::inner_node(stop.slot),
                    slot: stop.slot,
                });
            }
            reached = end[along] + knife.sign() * chain.run;
            place = chain.next;
        }
        if ring.corners.len() - start > 2 {
            ring.close();
        } else {
            ring.corners.truncate(start);
        }
    }

    /// Fills [`Self::strips`]. Returns false if the rings were found to cross.
    pub fn slice(
        &mut self,
        knife: &Knife,
        rings: &Rings,
        face: &impl Bridging,
        slots: &mut Slots,
    ) -> bool {
        if self.strips.len() < knife.count() {
            self.strips.resize_with(knife.count(), Rings::default);
        }
        self.strips[..knife.count()]
            .iter_mut()
            .for_each(Rings::clear);
        if knife.lines.is_empty() {
            self.strips[0].clone_from(rings);
            return true;
        }
        self.corners.clear();
        self.chains.clear();
        self.passages.clear();
        self.stops.clear();
        self.followed.clear();
        for ring in rings.iter() {
            self.cut(knife, ring);
        }
        self.passages
            .sort_unstable_by_key(|passage| (passage.line, passage.key, passage.chains[0]));

        let mut is_sound = true;
        let mut start = 0;
        for line in 0..knife.lines.len() {
            let count = self.passages[start..]
                .iter()
                .take_while(|passage| passage.line == line)
                .count();
            if count > 0 {
                is_sound &= self.bridge(knife, start..start + count, face, slots);
            } else if let Some(period) = knife.along_period
                && !self.followed.contains(&line)
                && face.is_inside(line)
            {
                self.encircle(knife, line, period, face, slots);
            }
            start += count;
        }
        for first in 0..self.chains.len() {
            if !self.chains[first].is_done {
                self.gather(knife, first);
            }
        }
        is_sound
    }
}
