//! Finds the knot lines, and the outer sides that lie within the gap tolerance of each other.

use super::heading::is_short_way_across;
use super::pairing::{Candidate, Match, shared};
use crate::geometry::{BoxTree, Side, lerp};
use crate::topology::contact::{Border, Contact, ElementId, Spans, overlap};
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
    fn new(spans: &impl Spans, members: &[ElementId], poles: &Poles, gap: f64) -> Self {
        let is_edge = |border| spans.beyond(border).is_none() && !poles.contains(&border);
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
fn matches_of(number: usize, index: &Index, spans: &impl Spans) -> Vec<Match> {
    let own = &index.candidates[number];
    let mut partners = 0.0;
    let is_affordable = |found: &Match| {
        let [from, to] = found.contact.stretches[0];
        partners += (to - from).max(LEAST_SHARE);
        partners <= MOST_PARTNERS as f64
    };
    // Two sides of one patch may touch only because it is thin.
    let is_real = |&Match { contact, gap, .. }: &Match| {
        let [a, b] = contact.patches();
        let middle = |which: usize| {
            contact.borders[which]
                .side
                .uv(lerp(contact.stretches[which], 0.5))
        };
        a != b || !is_short_way_across(spans.patch(a), [0, 1].map(middle), gap)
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

/// The knot lines between a span and the next ones of its face or curve.
fn knot_lines(spans: &impl Spans, id: ElementId, poles: &Poles) -> impl Iterator<Item = Match> {
    [Side::U1, Side::V1].into_iter().filter_map(move |side| {
        let own = Border::new(id, side);
        let borders = [own, Border::new(spans.beyond(own)?, side.opposite())];
        let contact = Contact::whole(borders, false).in_order();
        let is_line = !borders.iter().any(|border| poles.contains(border));
        is_line.then_some(Match {
            contact,
            gap: 0.0,
            is_brief: false,
        })
    })
}

/// All that touches among `members`, which are in rising order.
pub fn find(spans: &impl Spans, members: &[ElementId], poles: &Poles, gap: f64) -> Vec<Match> {
    let index = Index::new(spans, members, poles, gap);
    let mut matches: Vec<Match> = (0..index.candidates.len())
        .into_par_iter()
        .flat_map_iter(|number| matches_of(number, &index, spans))
        .collect();
    matches.extend(members.iter().flat_map(|&id| knot_lines(spans, id, poles)));
    matches
}
