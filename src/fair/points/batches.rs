//! Cuts the nodes into batches, so that time and memory grow only as the model does.
//!
//! Each batch takes in the rim of those before it, where the movement had to fade out. Two that lie
//! apart are faired at once, with the same result as in turn.

use super::nodes::Nodes;
use crate::model::Model;
use crate::topology::ElementId;
use std::collections::{BTreeMap, BTreeSet, VecDeque};

/// A model of up to the first number of nodes is one batch. In a larger one, each takes the second number of new ones.
const MOST_AT_ONCE: usize = 4000;
const MOST_NEW: usize = 1500;

/// The nodes of each batch, in rising order. `patches_of` has the elements that each node moves.
fn batches(nodes: &Nodes, patches_of: &[Vec<ElementId>]) -> Vec<Vec<usize>> {
    let count = nodes.freedoms.len();
    let most = if count <= MOST_AT_ONCE {
        count
    } else {
        count.div_ceil(count.div_ceil(MOST_NEW))
    };
    let nodes_of = |id: &ElementId| nodes.influences[id].iter().map(|each| each.node);
    let beside = |node: usize| patches_of[node].iter().flat_map(nodes_of);

    let mut is_taken = vec![false; count];
    let mut batches = Vec::new();
    let mut unseen = 0..count;
    loop {
        let (mut new, mut queue) = (BTreeSet::new(), VecDeque::new());
        while new.len() < most
            && let Some(node) = queue.pop_front().or_else(|| unseen.next())
        {
            if !std::mem::replace(&mut is_taken[node], true) {
                new.insert(node);
                queue.extend(beside(node).filter(|&other| !is_taken[other]));
            }
        }
        if new.is_empty() {
            return batches;
        }
        let patches = BTreeSet::from_iter(new.iter().flat_map(|&node| &patches_of[node]));
        let rim = patches
            .into_iter()
            .flat_map(nodes_of)
            .filter(|&node| is_taken[node]);
        new.extend(rim);
        batches.push(Vec::from_iter(new));
    }
}

/// The batches in turns, of no more than two that lie apart.
pub fn turns(model: &Model, nodes: &Nodes) -> Vec<Vec<Vec<usize>>> {
    let patches_of = nodes.patches();
    let mut turns: Vec<Vec<Vec<usize>>> = Vec::new();
    // For each patch, the first turn after all that read it.
    let mut free_from: BTreeMap<ElementId, usize> = BTreeMap::new();
    for batch in batches(nodes, &patches_of) {
        let moved = BTreeSet::from_iter(batch.iter().flat_map(|&node| &patches_of[node]).copied());
        let contacts = moved.iter().flat_map(|&id| model.sewing.at(id));
        let read = &contacts.flat_map(|contact| contact.patches()).collect() | &moved;
        let earliest = read
            .iter()
            .filter_map(|id| free_from.get(id))
            .max()
            .copied()
            .unwrap_or(0);
        let turn = (earliest..turns.len())
            .find(|&turn| turns[turn].len() < 2)
            .unwrap_or(turns.len());
        turns.resize(turns.len().max(turn + 1), Vec::new());
        turns[turn].push(batch);
        free_from.extend(read.into_iter().map(|id| (id, turn + 1)));
    }
    turns
}
