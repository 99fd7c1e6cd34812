//! Takes seams through the linear conditions: ties, pieces, raised degrees, and the verdict.

use super::commit::{Solved, commit};
use super::exact::holds;
use super::partition::pieces;
use super::piece::{Grade, Piece};
use super::{elevate, weights};
use crate::continuity::Tolerance;
use crate::stitch::element::Elements;
use crate::stitch::join::{Join, JoinId};
use crate::stitch::network::Network;
use crate::stitch::outcome::{Outcome, Refusal};
use crate::stitch::tie;
use rayon::prelude::*;

/// Raising one patch can unsettle its far seam, whose other side is raised in the next round.
const MOST_ELEVATIONS: usize = 64;

fn holding(network: &Network) -> Vec<bool> {
    let joins = network.joins.par_iter();
    joins
        .map(|join| holds(join, network.pair(join), &network.tolerance))
        .collect()
}

/// The answers of the pieces that have a seam to mend.
fn solve(network: &Network, holding: &[bool]) -> Vec<Solved> {
    pieces(network)
        .into_par_iter()
        .filter(|seams| seams.iter().any(|&seam| !holding[seam]))
        .map(|seams| Solved {
            answer: Piece::new(network, &seams).solve(),
            seams,
        })
        .collect()
}

/// Leaves the stitched patches in the network, adds to the notes, and returns the refusals.
fn stitch_network(network: &mut Network, notes: &mut Vec<String>) -> Vec<Refusal<usize>> {
    let mut held = holding(network);
    if held.iter().all(|&holds| holds) {
        return Vec::new();
    }
    notes.extend(tie::apply(network, &held));
    notes.extend(weights::apply(network, &held));
    let mut round = 0;
    loop {
        if round > 0 || !notes.is_empty() {
            held = holding(network);
        }
        let solved = solve(network, &held);
        let inexact = solved
            .iter()
            .filter(|piece| piece.answer.grade != Grade::Exact);
        let seams: Vec<usize> = inexact.flat_map(|piece| &piece.seams).copied().collect();
        if round == MOST_ELEVATIONS || !elevate::apply(network, &seams) {
            return commit(network, solved);
        }
        round += 1;
    }
}

/// Finds the patches that meet `joins`. Points of refused seams stay where they were.
pub fn stitch(elements: &Elements, joins: &[(JoinId, Join)], tolerance: &Tolerance) -> Outcome {
    let mut network = Network::new(elements, joins, tolerance);
    let mut outcome = Outcome::new(elements);
    for refusal in stitch_network(&mut network, &mut outcome.notes) {
        outcome.refusals.push(Refusal {
            joins: refusal.joins.iter().map(|&seam| joins[seam].0).collect(),
            message: refusal.message,
            needs_elevating: refusal.needs_elevating,
        });
    }
    network.store(&mut outcome);
    outcome
}
