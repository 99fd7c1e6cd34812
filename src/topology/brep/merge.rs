//! Sews a draft: makes one edge of the free ones that meet.
//!
//! Sewing finds the stretches that meet. Each edge is cut where one of its stretches ends, so that
//! partners match from end to end. Those that are near enough become one edge, and the rest are
//! kept as tears.

use super::draft::{Draft, DraftCoedge};
use super::free::DraftBorders;
use crate::geometry::{Curve, Interval, Path, WHOLE, lerp, rising, steps};
use crate::topology::contact::Contact;
use crate::topology::ids::EdgeId;
use crate::topology::poles::SPECK;
use crate::topology::sewing::Sewing;
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// The distance between two edges is taken in this many steps.
const PROBES: usize = 6;
/// Curves that miss their surfaces by more than this many gap tolerances are faulty, not rough.
const MOST_DOUBT: f64 = 100.0;
/// The ends of stretches are one if they miss each other by this many times the distance across.
const SAME_END: f64 = 3.0;
/// They never are if that is more than this share of a stretch, so that none shrinks to a point.
const MOST_SHIFT: f64 = 0.25;

/// A cut is carried from edge to edge this many times at most, as where three faces share one.
const MOST_CARRIES: usize = 3;

/// Two stretches of free edges that meet.
pub(super) struct Overlap {
    pub edges: [EdgeId; 2],
    /// The first rises.
    pub stretches: [Interval; 2],
    /// Whether they are near enough to be one edge.
    pub is_joined: bool,
    /// How far an end may be moved, to be where another stretch ends.
    pub slack: f64,
}

/// The parameters at which edges are to be cut, each with its slack.
type Cuts = BTreeMap<EdgeId, Vec<(f64, f64)>>;

impl Overlap {
    /// Of two stretches that are this far apart.
    pub fn new(
        draft: &Draft,
        edges: [EdgeId; 2],
        stretches: [Interval; 2],
        is_joined: bool,
        [distance, gap]: [f64; 2],
    ) -> Self {
        let length =
            draft.edges[edges[0]].path.polygon_length * (stretches[0][1] - stretches[0][0]);
        let slack = gap.max(SAME_END * distance).min(MOST_SHIFT * length);
        Self {
            edges,
            stretches,
            is_joined,
            slack,
        }
    }

    /// That of a contact, unless the file gave the contact.
    fn of(contact: &Contact, borders: &DraftBorders, draft: &Draft, gap: f64) -> Option<Self> {
        let [a, b] = contact.borders;
        let edges = [borders.free_edge(a)?, borders.free_edge(b)?];
        let [own, other] = edges.map(|edge| &*draft.edges[edge].path);
        let stretches = contact.stretches;
        let ends = (0..2).map(|end| {
            own.at(stretches[0][end])
                .distance(other.at(stretches[1][end]))
        });
        let inside = steps(PROBES).skip(1).take(PROBES - 1);
        let across = inside.map(|share| other.closest(own.at(lerp(stretches[0], share))).distance);
        let distance = across.chain(ends).fold(0.0, f64::max);
        // A trim curve is an approximation. Two that miss each other by no more than they miss
        // their own surfaces do not show that the faces are apart.
        let doubt = || (borders.tolerance(a) + borders.tolerance(b)).min(MOST_DOUBT * gap);
        let is_joined = distance <= gap || distance <= gap + doubt();
        Some(Self::new(
            draft,
            edges,
            stretches,
            is_joined,
            [distance, gap],
        ))
    }

    /// The cuts that lie inside one stretch, as cuts of the other. Joined stretches must be cut
    /// alike, to be merged piece by piece.
    fn carried(&self, draft: &Draft, cuts: &Cuts, from: usize) -> Vec<(f64, f64)> {
        let [own, other] = [from, 1 - from].map(|k| &draft.edges[self.edges[k]].path);
        let [low, high] = rising(self.stretches[from]);
        let is_inside = |&&(t, _): &&(f64, f64)| {
            low < t
                && t < high
                && [low, high]
                    .iter()
                    .all(|&end| own.rough_length([t, end]) > self.slack)
        };
        let inside = cuts
            .get(&self.edges[from])
            .into_iter()
            .flatten()
            .filter(is_inside);
        inside
            .map(|&(t, _)| {
                (
                    other.nearest(own.at(t), self.stretches[1 - from]).t,
                    self.slack,
                )
            })
            .collect()
    }
}

/// Sorts the cuts of each edge, and keeps one of those that are as good as one.
fn thin_out(draft: &Draft, cuts: &mut Cuts) {
    for (&edge, ends) in cuts {
        let path = &draft.edges[edge].path;
        ends.sort_by(|a, b| a.0.total_cmp(&b.0));
        ends.retain(|&(t, slack)| WHOLE.iter().all(|&end| path.rough_length([t, end]) > slack));
        ends.dedup_by(|next, kept| path.rough_length([kept.0, next.0]) <= next.1.min(kept.1));
    }
}

/// Where to cut each edge, in rising order.
fn cuts(draft: &Draft, overlaps: &[Overlap]) -> BTreeMap<EdgeId, Vec<f64>> {
    let mut cuts = Cuts::new();
    for overlap in overlaps {
        for (edge, stretch) in overlap.edges.into_iter().zip(overlap.stretches) {
            let inner = stretch.into_iter().filter(|t| !WHOLE.contains(t));
            inner.for_each(|t| cuts.entry(edge).or_default().push((t, overlap.slack)));
        }
    }
    thin_out(draft, &mut cuts);
    for _ in 0..MOST_CARRIES {
        let joined = overlaps.iter().filter(|overlap| overlap.is_joined);
        let each = joined.flat_map(|overlap| {
            [0, 1].map(|from| (overlap.edges[1 - from], overlap.carried(draft, &cuts, from)))
        });
        let carried = Vec::from_iter(each.filter(|(_, more)| !more.is_empty()));
        if carried.is_empty() {
            break;
        }
        for (edge, more) in carried {
            cuts.entry(edge).or_default().extend(more);
        }
        thin_out(draft, &mut cuts);
    }
    let parameters = |(edge, ends): (EdgeId, Vec<(f64, f64)>)| {
        (edge, ends.into_iter().map(|(t, _)| t).collect())
    };
    cuts.into_iter().map(parameters).collect()
}

/// The edge that one has been merged into at any remove, and whether that runs the other way.
fn root(merged: &BTreeMap<EdgeId, (EdgeId, bool)>, edge: EdgeId) -> (EdgeId, bool) {
    merged.get(&edge).map_or((edge, false), |&(next, turns)| {
        let (root, is_reversed) = root(merged, next);
        (root, is_reversed != turns)
    })
}

impl Draft {
    /// Puts each edge in the place of those that were `merged` into it. Their faces keep their own
    /// curves.
    fn merge_edges(&mut self, merged: &BTreeMap<EdgeId, (EdgeId, bool)>) {
        let mut coedges = BTreeMap::new();
        for &gone in merged.keys() {
            let (kept, is_reversed) = root(merged, gone);
            let mut own = self.edges[gone].clone();
            if is_reversed {
                own.vertices.reverse();
                own.path = Arc::new(Path::clone(&own.path).reversed());
            }
            let ends = self.edges[kept].vertices.into_iter().zip(own.vertices);
            self.same.extend(ends.map(<[_; 2]>::from));
            let coedge = DraftCoedge {
                own: Some(own.path),
                ..DraftCoedge::new(kept, !is_reversed)
            };
            coedges.insert(gone, (coedge, if is_reversed { [1.0, 0.0] } else { WHOLE }));
            // Nothing uses its curve now.
            self.edges[gone].path = self.edges[kept].path.clone();
        }
        self.replace(|edge| coedges.get(&edge).map(|coedge| vec![coedge.clone()]));
    }

    /// Shrinks to a point each free edge that is within the gap tolerance of being one, or is
    /// short and has had its ends made one.
    fn drop_specks(&mut self, gap: f64, slack: f64) {
        let uses = self.use_counts();
        let mut specks = BTreeSet::new();
        // Shrinking one can bring the ends of another together.
        loop {
            self.merge_vertices();
            let is_speck = |&id: &EdgeId| {
                let [start, end] = self.edges[id].vertices;
                let longest = if start == end { SPECK * slack } else { gap };
                uses[id] == 1
                    && self.edges[id].path.polygon_length <= longest
                    && !specks.contains(&id)
            };
            let more = Vec::from_iter(self.edges.ids().filter(is_speck));
            if more.is_empty() {
                break;
            }
            self.same
                .extend(more.iter().map(|&edge| self.edges[edge].vertices));
            specks.extend(more);
        }
        self.shrink(&specks);
    }

    /// Takes some edges out of their loops, and makes the ends of each one vertex.
    pub fn shrink(&mut self, edges: &BTreeSet<EdgeId>) {
        if !edges.is_empty() {
            self.same
                .extend(edges.iter().map(|&edge| self.edges[edge].vertices));
            self.replace(|edge| edges.contains(&edge).then(Vec::new));
        }
    }

    /// Merges the free edges that meet within `gap`. Returns the pairs that were meant to meet,
    /// and are further apart. `size` is that of the part.
    pub(super) fn sew(&mut self, size: f64, gap: f64) -> Vec<[EdgeId; 2]> {
        let borders = DraftBorders::new(self, size, gap);
        let members = borders.members();
        if members.is_empty() {
            return Vec::new();
        }
        let contacts = Sewing::new(&borders, &members, gap).contacts;
        let overlap = |contact| Overlap::of(contact, &borders, self, gap);
        let overlaps: Vec<_> = contacts.par_iter().filter_map(overlap).collect();
        self.merge(&overlaps, gap)
    }

    /// The same, for the stretches that are known to meet.
    pub(super) fn merge(&mut self, overlaps: &[Overlap], gap: f64) -> Vec<[EdgeId; 2]> {
        let pieces = self.split(cuts(self, overlaps));
        let pieces_in = |edge: EdgeId, stretch: Interval| {
            let whole = [(edge, WHOLE)];
            let all = pieces.get(&edge).map_or(&whole[..], Vec::as_slice).iter();
            let [from, to] = rising(stretch);
            let inside = all.filter(|&&(_, own)| (from..=to).contains(&lerp(own, 0.5)));
            Vec::from_iter(inside.map(|&(piece, _)| piece))
        };
        let mut merged = BTreeMap::new();
        let mut tears = Vec::new();
        for Overlap {
            edges,
            stretches,
            is_joined,
            ..
        } in overlaps
        {
            let [own, mut other] = [0, 1].map(|k| pieces_in(edges[k], stretches[k]));
            let is_reversed = stretches[1][0] > stretches[1][1];
            if is_reversed {
                other.reverse();
            }
            if !is_joined || own.len() != other.len() {
                // Each piece of the side that is cut more often lies along one of the other's.
                let [many, few] = if own.len() < other.len() {
                    [other, own]
                } else {
                    [own, other]
                };
                tears.extend(
                    many.iter()
                        .filter_map(|&piece| Some([piece, self.nearest_of(&few, piece)?])),
                );
                continue;
            }
            for (a, b) in own.into_iter().zip(other) {
                let [(a, a_turns), (b, b_turns)] = [a, b].map(|piece| root(&merged, piece));
                if a != b {
                    merged.insert(a.max(b), (a.min(b), is_reversed ^ a_turns ^ b_turns));
                }
            }
        }
        self.merge_edges(&merged);
        let joined = overlaps.iter().filter(|overlap| overlap.is_joined);
        self.drop_specks(gap, joined.map(|overlap| overlap.slack).fold(gap, f64::max));
        tears
    }

    /// The one of some edges that is nearest to the middle of another.
    fn nearest_of(&self, edges: &[EdgeId], other: EdgeId) -> Option<EdgeId> {
        let middle = self.edges[other].path.at(0.5);
        let distance = |&edge: &EdgeId| self.edges[edge].path.closest(middle).distance;
        edges
            .iter()
            .copied()
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }
}
