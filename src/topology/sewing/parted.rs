//! Pairs the open edges, and the loose ends of curves, that were meant to meet.
//!
//! ```text
//!     ----a---- ----b----      ----a----      |-a-|                     +----a----+
//!                              ----b----                                +----b----+
//!     A seam that is apart.    Two skins.     The borders of a strip.   A slot.
//! ```
//!
//! In all four, edges run beside each other. They are told apart by where the surfaces go from
//! there, and by what lies between their ends. Each stretch then takes its nearest partner, and no other.

use super::alongside::{EdgePair, Ladder, REACH};
use super::borders::{BorderPoint, Borders};
use super::edge::OpenEdge;
use super::heading::Heading;
use super::open::{LooseEnd, Open};
use crate::geometry::{Bounds, BoxTree, Curve, Interval, WHOLE, rising};
use crate::ids::Id;
use crate::topology::contact::{Border, Contact, ElementId, overlap};
use crate::topology::coverage::Coverage;
use glam::DVec3;
use rayon::prelude::*;

/// Two surfaces are skins if, going on as they leave their edges, they would open by less than this
/// many times their distance over the edges' length.
const SKINS: f64 = 10.0;
/// That is never so if they open by this much for each unit of the way, which is about 30°.
const WEDGE: f64 = 0.5;
/// Where parts of two edges have surfaces that open by less than this, one face laps over the other.
const LAPPED: f64 = 0.1;
/// An edge is tried against this many others at most, so that a pile of copies is quick.
const MOST_TRIED: usize = 256;
/// A strip is searched for its other border through at most this many patches.
const MOST_ACROSS: usize = 64;

/// The pairs of some boxes that are within the shorter `reach` of each other, with the lower first.
/// Each is found from the one whose reach that is, which has few others near.
fn near_pairs(boxes: &[Bounds], reach: impl Fn(usize) -> f64 + Sync + Copy) -> Vec<[usize; 2]> {
    let tree = BoxTree::new(boxes.iter().copied());
    let pairs_of = |own: usize| {
        let near = tree.meeting(boxes[own].grown(reach(own)));
        let is_longer = move |&other: &usize| (reach(other), other) > (reach(own), own);
        let others = near.filter(is_longer).take(MOST_TRIED);
        others.map(move |other| [own.min(other), own.max(other)])
    };
    (0..boxes.len())
        .into_par_iter()
        .flat_map_iter(pairs_of)
        .collect()
}

/// What is known of a model before its open edges are paired.
struct Joined<'a, S> {
    spans: &'a S,
    contacts: &'a [Contact],
    coverage: &'a Coverage,
    gap: f64,
}

impl<S: Borders> Joined<'_, S> {
    /// Whether two surfaces or curves lie side by side, at edges of length `scale`.
    fn are_skins(&self, [a, b]: [Heading; 2], scale: f64) -> bool {
        let distance = a.position.distance(b.position);
        distance > self.gap && a.inward.distance(b.inward) < WEDGE.min(SKINS * distance / scale)
    }

    /// Whether a contact comes within a distance of a point.
    fn passes(&self, contact: usize, point: DVec3, distance: f64) -> bool {
        let Contact { borders, stretches } = self.contacts[contact];
        let curve = self.spans.curve(borders[0]);
        curve.nearest(point, stretches[0]).distance <= distance
    }

    /// Whether two places on open edges are joined by the surface that lies between them.
    fn is_strip(&self, places: [BorderPoint; 2], [a, b]: [Heading; 2]) -> bool {
        let across = b.position - a.position;
        let [start, goal] = places.map(|(border, _)| self.spans.piece(border));
        if start == goal {
            return self.spans.is_thin_between(places, across.length());
        }
        if !a.faces(&b) {
            return false;
        }
        let lies_between =
            |contact| self.passes(contact, a.position.midpoint(b.position), across.length());
        let mut reached = vec![start];
        for visited in 0..MOST_ACROSS {
            let Some(&piece) = reached.get(visited) else {
                break;
            };
            for id in self
                .spans
                .fellows(Id::from_index(piece))
                .map(ElementId::from_index)
            {
                let sides = self.spans.sides(id).iter();
                for cover in sides.flat_map(|&side| self.coverage.on(Border::new(id, side))) {
                    let beyond = self.spans.piece(cover.partner);
                    if !reached.contains(&beyond) && lies_between(cover.contact) {
                        reached.push(beyond);
                    }
                }
            }
        }
        reached.contains(&goal)
    }

    /// Whether whole sides of other faces hold two edges apart at both ends. They then bound a
    /// hole, which could not be closed without collapsing those sides.
    fn is_slot<'e>(
        &self,
        pair: &EdgePair,
        ladder: &Ladder,
        near: impl Iterator<Item = &'e OpenEdge> + Clone,
    ) -> bool {
        let is_spanned = |end: usize| {
            let [a, b] = [0, 1].map(|which| pair.edges[which].at(ladder.stretches[which][end]));
            let spans = |edge: &OpenEdge| {
                let [from, to] = WHOLE.map(|s| edge.at(s));
                let miss =
                    (from.distance(a) + to.distance(b)).min(from.distance(b) + to.distance(a));
                miss <= self.gap && edge.length >= edge.side_length - self.gap
            };
            a.distance(b) > self.gap && near.clone().any(spans)
        };
        is_spanned(0) && is_spanned(1)
    }

    fn is_seam(&self, pair: &EdgePair, ladder: &Ladder) -> bool {
        let places = [0, 1].map(|which| pair.edges[which].place(ladder.typical.at[which]));
        let headings = places.map(|place| self.spans.heading(place));
        let is_partial = ladder
            .stretches
            .iter()
            .all(|&stretch| rising(stretch) != WHOLE);
        let overlaps = is_partial && headings[0].inward.distance(headings[1].inward) < LAPPED;
        !overlaps && !self.are_skins(headings, pair.scale()) && !self.is_strip(places, headings)
    }

    fn between_edges(&self, Open { edges, .. }: &Open) -> Vec<Contact> {
        let pair = |numbers: [usize; 2]| EdgePair {
            edges: numbers.map(|k| &edges[k]),
            gap: self.gap,
        };
        let boxes: Vec<_> = edges.iter().map(|edge| edge.bounds).collect();
        let pairs = near_pairs(&boxes, |k| self.gap.max(REACH * edges[k].scale));
        let mut others = vec![Vec::new(); edges.len()];
        for &[a, b] in &pairs {
            others[a].push(&edges[b]);
            others[b].push(&edges[a]);
        }
        let seams_of = |numbers: [usize; 2]| {
            let pair = pair(numbers);
            let near = others[numbers[0]].iter().copied();
            let ladders = pair.ladders().into_iter();
            let seams = ladders.filter(move |ladder| {
                self.is_seam(&pair, ladder) && !self.is_slot(&pair, ladder, near.clone())
            });
            seams.map(move |ladder| (numbers, ladder))
        };
        // In an assembly most near edges are of different parts, which is quick to tell.
        let may_meet = |pair: &[usize; 2]| self.spans.may_meet(pair.map(|k| edges[k].place(0.5).0));
        let pairs = pairs.into_par_iter().filter(may_meet);
        let mut seams: Vec<_> = pairs.flat_map_iter(seams_of).collect();
        seams.sort_by(|(_, a), (_, b)| a.typical.distance.total_cmp(&b.typical.distance));

        let mut taken: Vec<Vec<Interval>> = vec![Vec::new(); edges.len()];
        let mut contacts = Vec::new();
        for (numbers, ladder) in seams {
            let stretches = ladder.stretches.map(rising);
            let is_taken = |k: usize| {
                taken[numbers[k]]
                    .iter()
                    .any(|&other| overlap(other, stretches[k]))
            };
            if !is_taken(0) && !is_taken(1) {
                (0..2).for_each(|k| taken[numbers[k]].push(stretches[k]));
                contacts.extend(pair(numbers).contacts(&ladder));
            }
        }
        contacts
    }

    fn between_ends(&self, ends: &[LooseEnd]) -> Vec<Contact> {
        let headings: Vec<_> = ends
            .iter()
            .map(|end| self.spans.heading((end.border, 0.0)))
            .collect();
        let reach = |k: usize| self.gap.max(REACH * ends[k].length);
        let distance = |[a, b]: [usize; 2]| headings[a].position.distance(headings[b].position);
        let boxes: Vec<_> = headings
            .iter()
            .map(|end| Bounds::of([end.position]))
            .collect();
        let mut pairs = near_pairs(&boxes, reach);
        pairs.retain(|&[a, b]| {
            let shorter = ends[a].length.min(ends[b].length);
            distance([a, b]) <= reach(a).min(reach(b)).min(shorter / 2.0)
                && !self.are_skins([headings[a], headings[b]], shorter)
        });
        pairs.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));

        let mut is_taken = vec![false; ends.len()];
        pairs.retain(|pair| {
            let is_free = pair.iter().all(|&k| !is_taken[k]);
            pair.iter().for_each(|&k| is_taken[k] |= is_free);
            is_free
        });
        let contact =
            |pair: [usize; 2]| Contact::whole(pair.map(|k| ends[k].border), false).in_order();
        pairs.into_iter().map(contact).collect()
    }
}

/// The contacts among what is `open`, once `contacts` are made. `coverage` is of those.
pub fn find(
    spans: &impl Borders,
    open: &Open,
    contacts: &[Contact],
    coverage: &Coverage,
    gap: f64,
) -> Vec<Contact> {
    let joined = Joined {
        spans,
        contacts,
        coverage,
        gap,
    };
    [joined.between_edges(open), joined.between_ends(&open.ends)].concat()
}
