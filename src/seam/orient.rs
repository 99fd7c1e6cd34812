//! Gives each connected piece one orientation.

use super::{Border, Contact, Coverage, Tolerance};
use crate::geometry::{Patch, Side};
use crate::union_find::UnionFind;
use glam::DVec3;

/// A connected piece of surface.
#[derive(Clone, Debug)]
pub struct Shell {
    /// No open edge, no edge of three patches, and two sides.
    pub closed: bool,
}

/// A patch's share of the enclosed volume, by Gauss's rule on a grid.
fn volume(patch: &Patch, apex: DVec3) -> f64 {
    let cells = patch.degrees().into_iter().max().unwrap_or(1).max(2);
    let nodes = (0..2 * cells)
        .map(|k| ((k / 2) as f64 + [0.211_324_865, 0.788_675_135][k % 2]) / cells as f64);
    let samples = nodes
        .clone()
        .flat_map(|u| nodes.clone().map(move |v| patch.derivatives([u, v])));
    samples
        .map(|at| (at.position - apex).dot(at.u.cross(at.v)))
        .sum::<f64>()
        / (12 * cells * cells) as f64
}

/// Which patches to turn over, and the pieces. A closed piece faces outward; an open one as most of its patches do.
pub fn orient(
    patches: &[&Patch],
    contacts: &[Contact],
    coverage: &Coverage,
    tolerance: &Tolerance,
) -> (Vec<bool>, Vec<Shell>) {
    // Member 2p is patch p as it is, and 2p + 1 is the patch turned over.
    let mut facing = UnionFind::new(2 * patches.len());
    let mut pieces = UnionFind::new(patches.len());
    let mut one_sided = vec![false; patches.len()];
    for contact in contacts {
        if contact
            .borders
            .iter()
            .any(|&side| coverage.is_branching(side))
        {
            continue;
        }
        let [a, b] = contact.borders.map(|side| side.patch);
        let like = 2 * b + usize::from(!contact.normals_agree());
        pieces.join(a, b);
        if facing.find(2 * a) == facing.find(like ^ 1) {
            one_sided[a] = true;
        } else {
            facing.join(2 * a, like);
            facing.join(2 * a + 1, like ^ 1);
        }
    }
    let mut flips: Vec<bool> = (0..patches.len())
        .map(|p| facing.find(2 * p) % 2 == 1)
        .collect();
    let mut shells = Vec::new();
    for members in pieces
        .sets()
        .into_iter()
        .filter(|set| !patches[set[0]].is_curve())
    {
        let closed = members.iter().all(|&p| {
            let sealed = |edge: Side| {
                let side = Border {
                    patch: p,
                    side: edge,
                };
                patches[p].is_collapsed(edge, tolerance.gap)
                    || (coverage.is_covered(side) && !coverage.is_branching(side))
            };
            !one_sided[p] && Side::ALL.into_iter().all(sealed)
        });
        let apex = patches[members[0]].points()[0];
        let vote = |p: usize| {
            if closed {
                volume(patches[p], apex)
            } else {
                1.0
            }
        };
        if members
            .iter()
            .map(|&p| if flips[p] { -vote(p) } else { vote(p) })
            .sum::<f64>()
            < 0.0
        {
            members.iter().for_each(|&p| flips[p] ^= true);
        }
        shells.push(Shell { closed });
    }
    (flips, shells)
}
