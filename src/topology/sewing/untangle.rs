//! Decides who goes with whom, where more than two sides touch.
//!
//! ```text
//!     ---a---|s|---b---        +---+              +---++---+
//!                              | A |              | A || B |
//!     A sliver: a touches      +---+---+          +---++---+
//!     b too, but s is              | B |
//!     nearer.                      +---+      Bodies that share an edge, or a wall.
//! ```
//!
//! Sides that are connected by some other way belong to one body, and go together. Where that does
//! not tell, two faces that lie on each other have no material between them. So, going round the
//! edge, every second wedge from theirs is inside a body. What neither rule settles stays as it is,
//! and is reported as branching.

use super::borders::Borders;
use super::heading::Heading;
use super::pairing::Match;
use crate::geometry::{Curve, WHOLE, lerp};
use crate::ids::Id;
use crate::topology::contact::{Border, Contact, overlap};
use crate::topology::coverage::{Cover, Coverage};
use crate::union_find::UnionFind;
use std::collections::BTreeSet;

/// A contact beats another that is wider by more than this share of the width of its thinner patch.
const THIN: f64 = 1e-3;
/// Each round settles at least one more ring of the patches of a shared wall, from its rim.
const MOST_ROUNDS: usize = 16;

/// The contacts that no other beats. One does if it has a thin patch and is narrower, or if it
/// is longer, and its end was moved over the whole of the first.
fn unbeaten(
    spans: &impl Borders,
    touching: &[Match],
    coverage: &Coverage,
    gap: f64,
) -> Vec<Contact> {
    let is_beaten = |found: &Match, which: usize| {
        let border = found.contact.borders[which];
        let own = found.contact.rising(which);
        let side = spans.curve(border);
        let is_speck = own != WHOLE && side.rough_length(own) <= gap;
        let beats = |cover: &Cover| {
            let rival = &touching[cover.contact];
            let theirs = rival.contact.stretches[usize::from(rival.contact.borders[0] == border)];
            let middles = [(cover.partner, lerp(theirs, 0.5)), (border, lerp(own, 0.5))];
            let margin = THIN * spans.width(middles[0]).min(spans.width(middles[1]));
            let is_longer = cover.stretch[1] - cover.stretch[0] > own[1] - own[0];
            overlap(cover.stretch, own)
                && (found.gap > rival.gap + margin || (is_speck && is_longer))
        };
        coverage.on(border).iter().any(beats)
    };
    let stands = |found: &&Match| {
        (0..2).all(|which| {
            coverage.on(found.contact.borders[which]).len() == 1 || !is_beaten(found, which)
        })
    };
    touching
        .iter()
        .filter(stands)
        .map(|found| found.contact)
        .collect()
}

/// One of the sides that touch at a point.
#[derive(Clone, Copy)]
struct Fin {
    border: Border,
    /// See [`Borders::piece`].
    piece: usize,
    heading: Heading,
}

impl Fin {
    fn lies_on(&self, other: &Self) -> bool {
        self.heading.lies_on(&other.heading)
    }
}

type Pairs = Vec<[Fin; 2]>;

/// All the sides at the middle of a contact, if they are more than its own two.
fn fins(spans: &impl Borders, contact: &Contact, coverage: &Coverage) -> Option<Vec<Fin>> {
    let middle = |which: usize| lerp(contact.stretches[which], 0.5);
    let covers = |which: usize| coverage.at(contact.borders[which], middle(which));
    if covers(0).count() < 2 || covers(1).count() < 2 || spans.is_curve(contact.borders[0].patch) {
        return None;
    }
    let point = spans.curve(contact.borders[0]).at(middle(0));
    let partners = covers(0).chain(covers(1)).map(|cover| cover.partner);
    let fin = |border: Border| {
        let curve = spans.curve(border);
        let heading = spans.heading((border, curve.nearest(point, WHOLE).t));
        Fin {
            border,
            piece: spans.piece(border),
            heading,
        }
    };
    Some(BTreeSet::from_iter(partners).into_iter().map(fin).collect())
}

/// Pairs the fins across the wedges that hold material, if faces that lie on each other tell which
/// those are.
fn round_the_edge(mut fins: Vec<Fin>) -> Option<Pairs> {
    let Heading {
        forward: axis,
        inward: zero,
        ..
    } = fins[0].heading;
    let angle = |fin: &Fin| {
        let inward = fin.heading.inward;
        axis.dot(zero.cross(inward)).atan2(zero.dot(inward))
    };
    fins.sort_by(|a, b| angle(a).total_cmp(&angle(b)));
    let count = fins.len();
    let next = |k: usize| (k + 1) % count;
    let empty: Vec<_> = (0..count)
        .filter(|&k| fins[k].lies_on(&fins[next(k)]))
        .collect();
    let parity = empty.first()? % 2;
    if count % 2 == 1 || empty.iter().any(|k| k % 2 != parity) {
        return None;
    }
    // Of two such faces, the earlier one bounds the body behind its own normal. That choice is the
    // same at each of its edges.
    for k in empty {
        let is_earlier = fins[k].border < fins[next(k)].border;
        let earlier = if is_earlier { k } else { next(k) };
        let faces_onward = fins[earlier].heading.forward.dot(axis) > 0.0;
        if faces_onward != is_earlier {
            fins.swap(k, next(k));
        }
    }
    let inside = (0..count).filter(|k| k % 2 != parity);
    Some(inside.map(|k| [fins[k], fins[next(k)]]).collect())
}

/// The patches that are known to belong together.
struct Bodies {
    connected: UnionFind,
    /// The patches that have been paired at some junction.
    paired: Vec<bool>,
}

impl Bodies {
    /// Who goes with whom at one point, if all can be told.
    fn pairs(&mut self, fins: &[Fin], goes_round: bool) -> Option<Pairs> {
        let mut by_body: Vec<_> = fins
            .iter()
            .map(|fin| (self.connected.find(fin.piece), *fin))
            .collect();
        by_body.sort_by_key(|&(body, _)| body);
        let mut pairs = Pairs::new();
        let mut rest = Vec::new();
        for own in by_body.chunk_by(|a, b| a.0 == b.0) {
            match own {
                &[(_, a), (_, b)] if !a.lies_on(&b) => pairs.push([a, b]),
                _ => rest.extend(own.iter().map(|&(_, fin)| fin)),
            }
        }
        // A surface that is there twice looks like the inside of a shared wall, but has no rim.
        let is_doubled = |fin: &Fin| fins.iter().filter(|other| fin.lies_on(other)).count() > 1;
        let is_copy = fins.len() == 4
            && fins
                .iter()
                .all(|fin| is_doubled(fin) && !self.paired[fin.piece]);
        match rest[..] {
            [] => {}
            [a, b] if !a.lies_on(&b) => pairs.push([a, b]),
            [_, _, _, _, ..] if goes_round && !is_copy => pairs.extend(round_the_edge(rest)?),
            _ => return None,
        }
        Some(pairs)
    }

    /// Whether a contact is between two sides that go together, if that can be told.
    fn keeps(&mut self, contact: &Contact, fins: &[Fin], goes_round: bool) -> Option<bool> {
        let pairs = self.pairs(fins, goes_round)?;
        for &[a, b] in &pairs {
            self.connected.join(a.piece, b.piece);
            (self.paired[a.piece], self.paired[b.piece]) = (true, true);
        }
        let [a, b] = contact.borders;
        let mut borders = pairs.iter().map(|pair| pair.map(|fin| fin.border));
        Some(borders.any(|pair| pair == [a, b] || pair == [b, a]))
    }
}

/// The contacts that are left of all that touches. `coverage` is of that.
pub fn untangled(
    spans: &impl Borders,
    touching: &[Match],
    coverage: &Coverage,
    gap: f64,
) -> Vec<Contact> {
    let contacts = unbeaten(spans, touching, coverage, gap);
    let coverage = Coverage::new(&contacts);
    let last = contacts.iter().flat_map(Contact::patches).max();
    let count = last.map_or(0, |id| id.index() + 1);
    let mut bodies = Bodies {
        connected: UnionFind::new(count),
        paired: vec![false; count],
    };
    let mut kept = Vec::with_capacity(contacts.len());
    let mut doubtful = Vec::new();
    for contact in contacts {
        match fins(spans, &contact, &coverage) {
            Some(fins) => doubtful.push((contact, fins)),
            None => {
                let [a, b] = contact.borders.map(|border| spans.piece(border));
                bodies.connected.join(a, b);
                kept.push(contact);
            }
        }
    }
    for round in 0..MOST_ROUNDS {
        let before = doubtful.len();
        doubtful.retain(|(contact, fins)| {
            let verdict = bodies.keeps(contact, fins, round > 0);
            kept.extend((verdict == Some(true)).then_some(*contact));
            verdict.is_none()
        });
        if round > 0 && doubtful.len() == before {
            break;
        }
    }
    kept.extend(doubtful.into_iter().map(|(contact, _)| contact));
    kept
}
