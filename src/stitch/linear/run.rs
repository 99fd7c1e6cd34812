//! Takes seams through the stitcher: networks, ties, pieces, raised degrees, and the verdict.

use super::commit::{Solved, commit};
use super::exact::holds;
use super::partition::pieces;
use super::piece::{Grade, Piece};
use super::{elevate, weights};
use crate::arena::Arena;
use crate::continuity::Tolerance;
use crate::geometry::Patch;
use crate::stitch::element::Element;
use crate::stitch::join::{Join, JoinId, Method, Refusal};
use crate::stitch::network::Network;
use crate::stitch::tie;
use crate::topology::ElementId;
use crate::union_find::UnionFind;
use rayon::prelude::*;

/// Past this many G seams, scale, bend and skew are fitted to the surfaces and not searched for.
const MOST_SEAMS_TUNED: usize = 2000;
/// Raising one patch can unsettle its far seam, whose other side is raised in the next round.
const MOST_ELEVATIONS: usize = 64;

/// What stitching did.
#[derive(Debug, Default)]
pub struct Outcome {
    /// The patches that changed. Points of refused seams stay where they were.
    pub changed: Vec<(ElementId, Patch)>,
    /// Changes other than moved points: tied parameters and raised degrees.
    pub notes: Vec<String>,
    pub refusals: Vec<Refusal>,
}

/// Patches that seams connect, in rising order, and those seams.
struct Group {
    members: Vec<ElementId>,
    joins: Vec<(JoinId, Join)>,
}

fn groups(joins: &[(JoinId, Join)]) -> Vec<Group> {
    let mut all: Vec<_> = joins.iter().flat_map(|(_, join)| join.patches()).collect();
    all.sort_unstable();
    all.dedup();
    let place = |id: ElementId| all.partition_point(|&other| other < id);
    let mut connected = UnionFind::new(all.len());
    for (_, join) in joins {
        connected.join(place(join.borders[0].patch), place(join.borders[1].patch));
    }
    let mut joins_of = vec![Vec::new(); all.len()];
    for &(id, join) in joins {
        joins_of[connected.find(place(join.borders[0].patch))].push((id, join));
    }
    let group = |places: Vec<usize>| Group {
        joins: std::mem::take(&mut joins_of[places[0]]),
        members: places.into_iter().map(|place| all[place]).collect(),
    };
    connected.sets().into_iter().map(group).collect()
}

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
        if !notes.is_empty() {
            held = holding(network);
        }
        let solved = solve(network, &held);
        let inexact = solved
            .iter()
            .filter(|piece| piece.answer.grade != Grade::Exact);
        let seams: Vec<usize> = inexact.flat_map(|piece| &piece.seams).copied().collect();
        let before = notes.len();
        if round < MOST_ELEVATIONS {
            notes.extend(elevate::apply(network, &seams));
        }
        if notes.len() == before {
            return commit(network, solved);
        }
        round += 1;
    }
}

impl Group {
    fn stitch(
        &self,
        all: &Arena<ElementId, Element>,
        tolerance: &Tolerance,
        tune: bool,
    ) -> Outcome {
        let local = |(_, join): &(JoinId, Join)| {
            let join = join.directed(join.borders.map(|border| &all[border.patch].patch));
            join.renamed(|id| self.members.partition_point(|&member| member < id))
        };
        let mut network = Network {
            elements: self.members.iter().map(|&id| all[id].clone()).collect(),
            joins: self.joins.iter().map(local).collect(),
            tolerance: *tolerance,
            tune,
        };
        let mut outcome = Outcome::default();
        for Refusal { joins, message } in stitch_network(&mut network, &mut outcome.notes) {
            let joins = joins.into_iter().map(|seam| self.joins[seam].0).collect();
            outcome.refusals.push(Refusal { joins, message });
        }
        for (&id, element) in self.members.iter().zip(network.elements) {
            if element.patch != all[id].patch {
                outcome.changed.push((id, element.patch));
            }
        }
        outcome
    }
}

/// Finds the patches that meet `joins`.
pub fn stitch(
    elements: &Arena<ElementId, Element>,
    joins: impl Iterator<Item = (JoinId, Join)>,
    tolerance: &Tolerance,
) -> Outcome {
    let joins: Vec<_> = joins
        .filter(|(_, join)| join.method != Method::Check)
        .collect();
    let geometric = joins
        .iter()
        .filter(|(_, join)| !join.continuity.is_parametric());
    let tune = geometric.count() <= MOST_SEAMS_TUNED;
    let outcomes: Vec<Outcome> = groups(&joins)
        .par_iter()
        .map(|group| group.stitch(elements, tolerance, tune))
        .collect();
    let mut all = Outcome::default();
    for outcome in outcomes {
        all.changed.extend(outcome.changed);
        all.notes.extend(outcome.notes);
        all.refusals.extend(outcome.refusals);
    }
    all
}
