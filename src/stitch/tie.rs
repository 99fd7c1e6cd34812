//! Makes the shape parameters of a network agree along its seams.
//!
//! The bases and their links form a graph. Parameters spread through it from roots, and each basis
//! takes the first that reach it. Generated patches are roots first, since they cannot change; then
//! those that follow nothing; then the rest, which only a ring of seams leaves.

use super::element::{Element, Elements};
use super::join::{Join, Method};
use super::link::{BasisSlot, Link, links, standing_links, transfer};
use super::network::Network;
use super::outcome::Outcome;
use super::strip::same_along;
use super::task::Task;
use crate::basis::{Basis, Family};
use crate::geometry::Axis;
use crate::topology::{ElementId, Patches};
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
            let can_change = !network.elements[self.slots[node].patch].is_fixed();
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
fn slot_name<P>(element: &Element, slot: BasisSlot<P>) -> String {
    let key = element.shape_key(slot.axis);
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
                if is_settled[to] || network.elements[target.patch].is_fixed() {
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
                    slot_name(&network.elements[target.patch], target),
                    new.shape(),
                    network.seam_name(&network.joins[seam]),
                    slot_name(&network.elements[source.patch], source)
                ));
                let patch = &mut network.elements[target.patch].patch;
                patch.set_shape(target.axis, target.row, new);
            }
        }
    }
    notes
}

/// Passes the shape parameters that have changed in some elements over the seams that shared them,
/// declared or not. Otherwise those seams could close only by straightening.
pub fn pass_on(task: &Task, members: &[ElementId], outcome: &mut Outcome) {
    let is_reshaped = |elements: &Elements, id: ElementId| {
        let differs = |old: &Element| {
            Axis::BOTH
                .into_iter()
                .any(|axis| old.patch.bases(axis) != elements.patch(id).bases(axis))
        };
        task.before.get(id).is_some_and(differs)
    };
    let mut queue: VecDeque<_> = members.iter().copied().collect();
    queue.retain(|&id| is_reshaped(&outcome.elements, id));
    while let Some(id) = queue.pop_front() {
        for site in task.setting.sites_at(id) {
            let past = task.past_of(&site.contact);
            for Link {
                slots: [a, b],
                reversed,
                ..
            } in standing_links(past, &site.contact, task.level_before(&site))
            {
                let is_as_before =
                    |slot: BasisSlot| slot.basis_in(&outcome.elements) == slot.basis_in(past);
                let [source, target] = match [a, b].map(is_as_before) {
                    [false, true] => [a, b],
                    [true, false] => [b, a],
                    _ => continue,
                };
                let [from, to] = [source, target].map(|slot| slot.basis_in(&outcome.elements));
                let is_free = from.is_alike(to)
                    && !outcome.elements[target.patch].is_fixed()
                    && !task.leads(target.patch);
                let Some(new) = transfer(from, to, reversed).filter(|new| is_free && new != to)
                else {
                    continue;
                };
                let [to, from] =
                    [target, source].map(|slot| slot_name(&outcome.elements[slot.patch], slot));
                outcome.notes.push(format!(
                    "{to} is now {:?}, to keep its seam with {from}",
                    new.shape()
                ));
                let patch = &mut outcome.elements.edit(target.patch).patch;
                patch.set_shape(target.axis, target.row, new);
                queue.push_back(target.patch);
            }
        }
    }
}
