//! Cuts the nodes into batches, so that time and memory grow only as the model does.
//!
//! The batches are faired one after another. Each takes in the rim of those before it, where the
//! movement had to fade out.

use super::nodes::Nodes;
use crate::topology::ElementId;
use std::collections::{BTreeSet, VecDeque};

/// A model of up to the first number of nodes is one batch. In a larger one, each takes the second number of new ones.
const MOST_AT_ONCE: usize = 4000;
const MOST_NEW: usize = 1500;
/// The rim is this many patches wide.
const RIM: usize = 2;

/// The nodes of each batch, in rising order.
pub fn batches(nodes: &Nodes) -> Vec<Vec<usize>> {
    let count = nodes.freedoms.len();
    let most = if count <= MOST_AT_ONCE {
        count
    } else {
        count.div_ceil(count.div_ceil(MOST_NEW))
    };
    let patches_of = nodes.patches();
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
        let widened = |batch: BTreeSet<usize>, _| {
            let patches = BTreeSet::from_iter(batch.into_iter().flat_map(|node| &patches_of[node]));
            patches
                .into_iter()
                .flat_map(nodes_of)
                .filter(|&node| is_taken[node])
                .collect()
        };
        batches.push(Vec::from_iter(&(0..RIM).fold(new.clone(), widened) | &new));
    }
}
