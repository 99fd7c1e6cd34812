//! Makes the shape parameters of a network agree along its seams.
//!
//! The bases and their links form a graph. Parameters spread through it from roots, and each basis
//! takes the first that reach it. Generated patches are roots first, since they cannot change; then
//! those that follow nothing; then the rest, which only a ring of seams leaves.

use super::join::{Join, Method};
use super::link::{BasisSlot, links, transfer};
use super::network::Network;
use super::strip::same_along;
use crate::basis::{Basis, Family};
use crate::union_find::UnionFind;
use std::collections::{BTreeMap, VecDeque};

/// A way for parameters to spread.
#[derive(Clone, Copy)]
struct Arrow {
    to: usize,
    seam: usize,
    reversed: bool,
}

/// Its nodes are bases, numbered in the order in which the seams name them.
#[derive(Default)]
struct Graph {
    slots: Vec<BasisSlot<usize>>,
    numbers: BTreeMap<BasisSlot<usize>, usize>,
    arrows: Vec<Vec<Arrow>>,
    /// The bases that are rows of one side of a seam.
    rows: UnionFind,
    /// The bases that are on side b of a seam.
    followers: Vec<usize>,
}

impl Graph {
    fn node(&mut self, slot: BasisSlot<usize>) -> usize {
        *self.numbers.entry(slot).or_insert_with(|| {
            self.slots.push(slot);
            self.arrows.push(Vec::new());
            self.rows.add()
        })
    }

    fn add_seam(&mut self, network: &Network, seam: usize) {
        let join = &network.joins[seam];
        for link in links(join, network.pair(join)) {
            let [from, to] = link.slots.map(|slot| self.node(slot));
            let reversed = link.reversed;
            let arrow = |to: usize| Arrow { to, seam, reversed };
            self.arrows[from].push(arrow(to));
            if !link.crosses || join.method != Method::Follow {
                self.arrows[to].push(arrow(from));
            }
            if link.crosses {
                self.followers.push(to);
            } else {
                self.rows.join(from, to);
            }
        }
    }

    /// Every node, with those that should lead first.
    fn roots(&mut self, network: &Network) -> Vec<usize> {
        let mut is_led = vec![false; self.slots.len()];
        for &follower in &self.followers {
            is_led[self.rows.find(follower)] = true;
        }
        let mut roots: Vec<usize> = (0..self.slots.len()).collect();
        roots.sort_by_cached_key(|&node| {
            let can_change = !network.elements[self.slots[node].patch].generated;
            (can_change, is_led[self.rows.find(node)])
        });
        roots
    }
}

fn basis(network: &Network, slot: BasisSlot<usize>) -> &Basis {
    network.elements[slot.patch]
        .patch
        .basis(slot.axis, slot.row)
}

/// `shape_v[2] of hood`.
fn slot_name(network: &Network, slot: BasisSlot<usize>) -> String {
    let element = &network.elements[slot.patch];
    let key = format!("shape_{}", slot.axis.keyword());
    if element.patch.bases(slot.axis).len() > 1 {
        format!("{key}[{}] of {}", slot.row, element.name)
    } else {
        format!("{key} of {}", element.name)
    }
}

fn needs_tie(network: &Network, join: &Join<usize>, holds: bool) -> bool {
    let pair = network.pair(join);
    let has_shape =
        |which: usize| pair[which].families()[join.borders[which].side.along()] != Family::Bezier;
    // A seam that holds although its bases differ, as along a straight edge, needs no tie.
    (has_shape(0) || has_shape(1)) && (!holds || same_along(join, pair))
}

/// Ties the parameters, and says what changed. `holding` says which seams hold already.
pub fn apply(network: &mut Network, holding: &[bool]) -> Vec<String> {
    let mut graph = Graph::default();
    for (seam, join) in network.joins.iter().enumerate() {
        if needs_tie(network, join, holding[seam]) {
            graph.add_seam(network, seam);
        }
    }
    let mut is_settled = vec![false; graph.slots.len()];
    let mut notes = Vec::new();
    for root in graph.roots(network) {
        if std::mem::replace(&mut is_settled[root], true) {
            continue;
        }
        let mut queue = VecDeque::from([root]);
        while let Some(from) = queue.pop_front() {
            for &Arrow { to, seam, reversed } in &graph.arrows[from] {
                let [source, target] = [graph.slots[from], graph.slots[to]];
                if is_settled[to] || network.elements[target.patch].generated {
                    continue;
                }
                let old = basis(network, target);
                let Some(new) = transfer(basis(network, source), old, reversed) else {
                    continue;
                };
                is_settled[to] = true;
                queue.push_back(to);
                if new == *old {
                    continue;
                }
                notes.push(format!(
                    "{} is now {:?}: the seam {} ties it to {}",
                    slot_name(network, target),
                    new.shape(),
                    network.seam_name(&network.joins[seam]),
                    slot_name(network, source)
                ));
                let patch = &mut network.elements[target.patch].patch;
                patch.set_shape(target.axis, target.row, new);
            }
        }
    }
    notes
}
