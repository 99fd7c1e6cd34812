//! Moves the points of every sound answer, and explains the rest.
//!
//! Pieces can share a patch, so folds are judged on the sum of their answers. Dropping one answer
//! changes that sum, so the rest are judged again.

use super::cause::explain;
use super::piece::{Answer, Grade};
use crate::geometry::Patch;
use crate::stitch::network::Network;
use crate::stitch::outcome::Refusal;
use crate::stitch::regular::{Flaw, new_flaw};
use rayon::prelude::*;

/// The seams of a piece, and its answer.
pub struct Solved {
    pub seams: Vec<usize>,
    pub answer: Answer,
}

/// A patch under all the answers together.
#[derive(Clone)]
struct Moved {
    patch: Patch,
    /// Whether it has not yet been seen to be regular as it now is.
    is_doubtful: bool,
}

fn combine(network: &Network, pieces: &[Solved]) -> Vec<Option<Moved>> {
    let mut all: Vec<Option<Moved>> = vec![None; network.elements.len()];
    let answers = pieces.iter().map(|piece| &piece.answer);
    for answer in answers.filter(|answer| answer.grade != Grade::Unmet) {
        for (place, after) in &answer.moved {
            let before = &network.elements[*place].patch;
            let is_shared = all[*place].is_some();
            let sum = all[*place].get_or_insert_with(|| Moved {
                patch: before.clone(),
                is_doubtful: false,
            });
            sum.is_doubtful |= is_shared || answer.grade == Grade::Flawed;
            for (k, &point) in after.points().iter().enumerate() {
                if point != before.points()[k] {
                    sum.patch.points_mut()[k] = point;
                }
            }
        }
    }
    all
}

/// Whether a seam is within tolerance as written. It is then better left alone than refused.
fn passes_as_written(network: &Network, seam: usize) -> bool {
    let join = &network.joins[seam];
    let measured = || join.measure(network.pair(join), &network.tolerance);
    !join.states_connection() && measured().reaches(join.continuity)
}

/// Leaves the stitched patches in the network, and returns the refusals.
pub fn commit(network: &mut Network, mut pieces: Vec<Solved>) -> Vec<Refusal<usize>> {
    let mut refusals = Vec::new();
    loop {
        let moved = combine(network, &pieces);
        let flaw_of = |(place, moved): (usize, &Option<Moved>)| {
            let moved = moved.as_ref().filter(|moved| moved.is_doubtful)?;
            new_flaw(&network.elements[place].patch, &moved.patch)
        };
        let flaws: Vec<Option<Flaw>> = moved.par_iter().enumerate().map(flaw_of).collect();

        let count = pieces.len();
        pieces.retain(|Solved { seams, answer }| {
            let mut patches = answer.moved.iter().map(|(place, _)| *place);
            let flaw = patches.find_map(|place| Some((place, flaws[place]?)));
            let flaw = flaw.filter(|_| answer.grade != Grade::Unmet);
            let is_sound = flaw.is_none() && answer.unmet.is_empty();
            if !is_sound && !seams.iter().all(|&seam| passes_as_written(network, seam)) {
                let unmet: Vec<_> = answer.unmet.iter().map(|&k| seams[k]).collect();
                refusals.push(explain(network, seams, &unmet, flaw));
            }
            is_sound
        });
        if pieces.len() == count {
            for (element, moved) in network.elements.iter_mut().zip(moved) {
                if let Some(moved) = moved {
                    element.patch = moved.patch;
                }
            }
            return refusals;
        }
    }
}
