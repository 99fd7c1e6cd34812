//! Matches again, closely, the sides of T-junctions whose corners almost line up.
//!
//! ```text
//!     ----- a -----+------ c -----      a overhangs b a little, onto d. The wide reach of the first
//!     ---- b ----+------- d ------      pass takes that for a gap between a and b, and takes the
//!                                       short contact of a and d for two corners touching.
//! ```
//!
//! So such sides are matched again, as closely as the gap tolerance. A close match replaces a
//! loose one if every overhang that it leaves meets something. One that meets nothing stays a gap.

use super::contact::{Border, overlap};
use super::pairing::{Candidate, Match, REACH, SHORTEST, shared};
use crate::geometry::{Curve, Interval};
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};

/// The second pass over one set of candidates.
pub struct Overhangs<'a> {
    /// In the order of their borders.
    pub candidates: &'a [Candidate],
    pub gap: f64,
}

type CloseMatches = BTreeMap<[Border<usize>; 2], Vec<Match>>;

impl Overhangs<'_> {
    fn number(&self, border: Border<usize>) -> usize {
        self.candidates
            .partition_point(|candidate| candidate.border < border)
    }

    fn candidate(&self, border: Border<usize>) -> &Candidate {
        &self.candidates[self.number(border)]
    }

    fn closely(&self, [a, b]: [usize; 2]) -> Vec<Match> {
        shared(
            &self.candidates[a.min(b)],
            &self.candidates[a.max(b)],
            self.gap,
        )
    }

    /// Whether a match may have an overhang: it is a T-junction, or is apart but for a stretch.
    fn is_doubtful(&self, found: &Match) -> bool {
        if found.gap <= self.gap {
            return found.contact.is_partial();
        }
        let pair = found.contact.borders.map(|border| self.number(border));
        !self.closely(pair).is_empty()
    }

    /// The close matches of every doubtful side with its neighbours on other patches.
    fn close_matches<N: Iterator<Item = usize>>(
        &self,
        matches: &[Match],
        neighbours: impl Fn(&Candidate) -> N + Sync,
    ) -> CloseMatches {
        let doubtful: BTreeSet<usize> = matches
            .par_iter()
            .filter(|found| self.is_doubtful(found))
            .flat_map_iter(|found| found.contact.borders.map(|border| self.number(border)))
            .collect();
        let pairs_of =
            |&a: &usize| neighbours(&self.candidates[a]).map(move |b| [a.min(b), a.max(b)]);
        let pairs: BTreeSet<[usize; 2]> = doubtful.par_iter().flat_map_iter(pairs_of).collect();
        pairs
            .into_par_iter()
            .map(|pair| self.closely(pair))
            .filter_map(|found| Some((found.first()?.contact.borders, found)))
            .collect()
    }

    /// Whether all that `loose` covers and `close` does not is nothing, or meets another side.
    fn overhangs_meet(
        &self,
        loose: &Match,
        close: &Match,
        met: &BTreeMap<Border<usize>, Vec<Interval>>,
    ) -> bool {
        (0..2).all(|which| {
            let border = loose.contact.borders[which];
            let curve = &self.candidate(border).curve;
            let mut ends = loose
                .contact
                .rising(which)
                .into_iter()
                .zip(close.contact.rising(which));
            ends.all(|(outer, inner)| {
                let middle = (outer + inner) / 2.0;
                let covers = |&[from, to]: &Interval| (from..=to).contains(&middle);
                curve.at(outer).distance(curve.at(inner)) <= self.gap
                    || met[&border].iter().any(covers)
            })
        })
    }

    /// Whether the first pass took a match for two corners touching.
    fn is_short(&self, found: &Match) -> bool {
        let [a, b] = found.contact.borders.map(|border| self.candidate(border));
        let length = a.curve.rough_length(found.contact.stretches[0]);
        length < SHORTEST * REACH * a.length.min(b.length)
    }

    /// Tightens and adds to the matches of the first pass. `neighbours` gives the candidates of
    /// other patches that are near one.
    pub fn resolve<N: Iterator<Item = usize>>(
        &self,
        matches: &mut Vec<Match>,
        neighbours: impl Fn(&Candidate) -> N + Sync,
    ) {
        let mut close = self.close_matches(matches, neighbours);
        let mut met: BTreeMap<_, Vec<Interval>> = BTreeMap::new();
        for Match { contact, .. } in close.values().flatten() {
            for (which, &border) in contact.borders.iter().enumerate() {
                met.entry(border).or_default().push(contact.rising(which));
            }
        }
        for loose in matches.iter_mut() {
            let found = close.remove(&loose.contact.borders);
            let Some(&[tight]) = found.as_deref() else {
                continue;
            };
            let is_same_place = overlap(loose.contact.rising(0), tight.contact.rising(0));
            if loose.gap > self.gap && is_same_place && self.overhangs_meet(loose, &tight, &met) {
                *loose = tight;
            }
        }
        let unmatched = close.into_values().flatten();
        matches.extend(unmatched.filter(|found| self.is_short(found)));
    }
}
