//! Finds the sides that meet, where no file says so.
//!
//! 1. Each side is paired with those whose boxes come within reach of it.
//! 2. Sides whose corners almost line up are matched again: see [`Overhangs`].
//! 3. Matches are accepted nearest first. One is dropped if a side of it already has a much nearer
//!    partner along the same stretch, as across a thin strip.

use super::contact::{Border, Contact, ElementId, Patches, overlap};
use super::overhang::Overhangs;
use super::pairing::{Candidate, Match, REACH, shared};
use crate::geometry::{Interval, Patch, lerp, steps};
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

/// A second partner is merely near when its gap is this many times the first one's.
const MERELY_NEAR: f64 = 3.0;
/// A gap within tolerance is a true meeting, unless it is over this share of the patch's width.
const THIN: f64 = 1e-3;
/// A side keeps this many partners at most, so that a pile of copies cannot make work without
/// bound.
const MOST_PARTNERS: usize = 512;
/// Each partner counts towards that by its share of the side, and by at least this much.
const LEAST_SHARE: f64 = 1.0 / 32.0;
/// Along any one stretch, a side keeps only this many of its nearest partners.
const MOST_BRANCHES: usize = 8;
/// A patch is a sliver if the way across it, between two sides that match, is within this many
/// times their gap.
const SLIVER: f64 = 4.0;

/// The candidates, with a tree of their boxes.
struct Index {
    candidates: Vec<Candidate>,
    tree: RTree<GeomWithData<Rectangle<[f64; 3]>, usize>>,
}

impl Index {
    fn new(patches: &[&Patch], gap: f64) -> Self {
        let candidates: Vec<Candidate> = patches
            .par_iter()
            .enumerate()
            .flat_map_iter(|(place, patch)| Candidate::all_of(place, patch, gap))
            .collect();
        let entry = |(number, candidate): (usize, &Candidate)| {
            GeomWithData::new(Rectangle::from_aabb(candidate.bounds.envelope()), number)
        };
        let tree = RTree::bulk_load(candidates.iter().enumerate().map(entry).collect());
        Self { candidates, tree }
    }

    /// The candidates whose boxes come within reach of one.
    fn near<'a>(&'a self, candidate: &Candidate) -> impl Iterator<Item = usize> + use<'a> {
        let reach = candidate.bounds.grown(REACH * candidate.length);
        let found = self.tree.locate_in_envelope_intersecting(reach.envelope());
        found.map(|entry| entry.data)
    }
}

/// Whether two sides of one patch are near only because it is thin: no way round lies between.
fn is_sliver(patch: &Patch, Match { contact, gap }: &Match) -> bool {
    let [from, to] = [0, 1].map(|which| {
        let middle = lerp(contact.stretches[which], 0.5);
        patch.own_parameters(contact.borders[which].side.uv(middle))
    });
    let between = |t: f64| patch.position([0, 1].map(|axis| lerp([from[axis], to[axis]], t)));
    let way: Vec<_> = steps(8).map(between).collect();
    let length: f64 = way.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
    length <= SLIVER * gap + patch.noise()
}

/// The matches of one candidate with those that come after it.
fn matches_of(number: usize, index: &Index, patches: &[&Patch]) -> Vec<Match> {
    let own = &index.candidates[number];
    let mut partners = 0.0;
    let is_affordable = |found: &Match| {
        let [from, to] = found.contact.stretches[0];
        partners += (to - from).max(LEAST_SHARE);
        partners <= MOST_PARTNERS as f64
    };
    let is_real = |found: &Match| {
        let [a, b] = found.contact.patches();
        a != b || !is_sliver(patches[a], found)
    };
    let mut found: Vec<_> = index
        .near(own)
        .filter(|&other| other > number)
        .flat_map(|other| shared(own, &index.candidates[other], f64::INFINITY))
        .take_while(is_affordable)
        .filter(is_real)
        .collect();
    found.sort_by(|a, b| a.gap.total_cmp(&b.gap));

    let mut kept: Vec<Match> = Vec::new();
    for next in found {
        let is_rival = |other: &&Match| overlap(other.contact.rising(0), next.contact.rising(0));
        if kept.iter().filter(is_rival).count() < MOST_BRANCHES {
            kept.push(next);
        }
    }
    kept
}

/// A stretch of a side that has a partner, this far away.
#[derive(Clone, Copy)]
struct Claim {
    stretch: Interval,
    gap: f64,
}

/// The matches that no much nearer one beats.
fn nearest_first(mut matches: Vec<Match>, patches: &[&Patch], gap: f64) -> Vec<Contact<usize>> {
    matches.sort_by(|a, b| a.gap.total_cmp(&b.gap));
    let mut claims: Vec<[Vec<Claim>; 4]> = vec![Default::default(); patches.len()];
    let mut contacts = Vec::with_capacity(matches.len());
    for found in matches {
        let contact = found.contact;
        let is_beaten = |which: usize| {
            let Border { patch, side } = contact.borders[which];
            claims[patch][side].iter().any(|rival| {
                let true_meeting = gap.min(THIN * patches[patch].bounds().diagonal());
                overlap(rival.stretch, contact.rising(which))
                    && found.gap > true_meeting.max(MERELY_NEAR * rival.gap)
            })
        };
        if is_beaten(0) || is_beaten(1) {
            continue;
        }
        for (which, border) in contact.borders.iter().enumerate() {
            claims[border.patch][border.side].push(Claim {
                stretch: contact.rising(which),
                gap: found.gap,
            });
        }
        contacts.push(contact);
    }
    contacts
}

/// Every contact among some patches and curves, in the order of their borders. `gap` is the
/// tolerance within which sides are one.
pub fn sew(all: &impl Patches, members: &[ElementId], gap: f64) -> Vec<Contact> {
    let patches: Vec<_> = members.iter().map(|&id| all.patch(id)).collect();
    let index = Index::new(&patches, gap);
    let candidates = &index.candidates;
    let mut matches: Vec<Match> = (0..candidates.len())
        .into_par_iter()
        .flat_map_iter(|number| matches_of(number, &index, &patches))
        .collect();

    Overhangs { candidates, gap }.resolve(&mut matches, |own| {
        let patch = own.border.patch;
        let is_foreign = move |&other: &usize| candidates[other].border.patch != patch;
        index.near(own).filter(is_foreign).take(MOST_PARTNERS)
    });

    let mut contacts: Vec<_> = nearest_first(matches, &patches, gap)
        .into_iter()
        .map(|contact| contact.renamed(|place| members[place]))
        .collect();
    contacts.sort_by(|a, b| {
        let by_start = a.stretches[0][0].total_cmp(&b.stretches[0][0]);
        a.borders.cmp(&b.borders).then(by_start)
    });
    contacts
}
