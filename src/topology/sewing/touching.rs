//! Finds the contacts that are given, and the other borders that lie within the gap tolerance of each other.

use super::borders::Borders;
use super::pairing::{Candidate, Match, shared};
use crate::geometry::{BoxTree, lerp};
use crate::topology::contact::{Border, ElementId, overlap};
use crate::topology::poles::Poles;
use rayon::prelude::*;

/// A side keeps this many partners at most, so that a pile of copies cannot make work without
/// bound.
const MOST_PARTNERS: usize = 512;
/// Each partner counts towards that by its share of the side, and by at least this much.
const LEAST_SHARE: f64 = 1.0 / 32.0;
/// Along any one stretch, a side keeps only this many of its nearest partners.
const MOST_BRANCHES: usize = 8;

/// The candidates, with a tree of their boxes.
struct Index {
    candidates: Vec<Candidate>,
    tree: BoxTree,
    gap: f64,
}

impl Index {
    fn new(spans: &impl Borders, members: &[ElementId], poles: &Poles, gap: f64) -> Self {
        let is_edge = |border| spans.given(border).is_none() && !poles.contains(&border);
        let candidates: Vec<Candidate> = members
            .par_iter()
            .flat_map_iter(|&id| Candidate::all_of(spans, id, is_edge))
            .collect();
        let tree = BoxTree::new(candidates.iter().map(|candidate| candidate.bounds));
        Self {
            candidates,
            tree,
            gap,
        }
    }

    /// The candidates whose boxes come within reach of one.
    fn near<'a>(&'a self, candidate: &Candidate) -> impl Iterator<Item = usize> + use<'a> {
        let reach = candidate.bounds.grown(candidate.reach(self.gap));
        self.tree.meeting(reach)
    }
}

/// The matches of one candidate with those that come after it.
fn matches_of(number: usize, index: &Index, spans: &impl Borders) -> Vec<Match> {
    let own = &index.candidates[number];
    let mut partners = 0.0;
    let is_affordable = |found: &Match| {
        let [from, to] = found.contact.stretches[0];
        partners += (to - from).max(LEAST_SHARE);
        partners <= MOST_PARTNERS as f64
    };
    // Two sides of one patch may touch only because it is thin.
    let is_real = |&Match { contact, gap, .. }: &Match| {
        let [a, b] = contact.borders.map(|border| spans.piece(border));
        let middles = [0, 1].map(|k| (contact.borders[k], lerp(contact.stretches[k], 0.5)));
        a != b || !spans.is_thin_between(middles, gap)
    };
    let mut found: Vec<_> = index
        .near(own)
        .filter(|&other| {
            other > number && spans.may_meet([own.border, index.candidates[other].border])
        })
        .flat_map(|other| shared(own, &index.candidates[other], index.gap))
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

/// The contacts that are given between an element and those that come after it.
fn given(spans: &impl Borders, id: ElementId, poles: &Poles) -> impl Iterator<Item = Match> {
    spans.sides(id).iter().filter_map(move |&side| {
        let contact = spans.given(Border::new(id, side))?;
        let [own, other] = contact.borders;
        let is_line = own < other && !poles.contains(&own) && !poles.contains(&other);
        is_line.then_some(Match {
            contact,
            gap: 0.0,
            is_brief: false,
        })
    })
}

/// All that touches among `members`, which are in rising order.
pub fn find(spans: &impl Borders, members: &[ElementId], poles: &Poles, gap: f64) -> Vec<Match> {
    let index = Index::new(spans, members, poles, gap);
    let mut matches: Vec<Match> = (0..index.candidates.len())
        .into_par_iter()
        .flat_map_iter(|number| matches_of(number, &index, spans))
        .collect();
    matches.extend(members.iter().flat_map(|&id| given(spans, id, poles)));
    matches
}
