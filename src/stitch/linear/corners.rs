//! Finds the corners that smooth seams enclose.

use crate::geometry::{Axis, Corner};
use crate::stitch::join::Join;
use std::collections::HashMap;
use std::hash::Hash;

/// The number of patches round a corner of a grid.
pub const REGULAR: usize = 4;

/// One seam where it leaves a corner, as a walk round that corner crosses it.
#[derive(Clone, Copy, PartialEq)]
pub struct HalfEdge {
    pub seam: usize,
    /// The end of edge a that is at the corner.
    pub end: usize,
    /// The side, 0 for a and 1 for b, that the walk comes from.
    pub from: usize,
}

/// One of the two sides of a patch that meet at one of its corners.
#[derive(PartialEq, Eq, Hash)]
struct Wall<P> {
    patch: P,
    corner: Corner,
    across: Axis,
}

impl HalfEdge {
    /// Where it touches the patch on side a (0) or b (1).
    fn wall<P: Copy>(self, joins: &[Join<P>], which: usize) -> Wall<P> {
        let join = &joins[self.seam];
        let border = join.borders[which];
        let runs_back = which == 1 && join.reversed == Some(true);
        Wall {
            patch: border.patch,
            corner: border.side.corner((self.end == 1) != runs_back),
            across: border.side.across(),
        }
    }
}

/// A walk round each corner. The seams have `reversed` decided.
pub fn enclosed_corners<P: Copy + Eq + Hash>(joins: &[Join<P>]) -> Vec<Vec<HalfEdge>> {
    let smooth = (0..joins.len()).filter(|&seam| joins[seam].continuity.order() > 0);
    let from = |from: usize| {
        let ends = move |seam| [0, 1].map(|end| HalfEdge { seam, end, from });
        smooth.clone().flat_map(ends)
    };
    let exits: HashMap<Wall<P>, HalfEdge> = from(0)
        .chain(from(1))
        .map(|edge| (edge.wall(joins, edge.from), edge))
        .collect();
    let after = |edge: HalfEdge| {
        let entry = edge.wall(joins, 1 - edge.from);
        let across = entry.across.other();
        exits.get(&Wall { across, ..entry }).copied()
    };

    let mut is_walked = vec![[false; 2]; joins.len()];
    let mut corners = Vec::new();
    for first in from(0) {
        let mut walk = Vec::new();
        let mut next = Some(first);
        while let Some(edge) = next.filter(|edge| !is_walked[edge.seam][edge.end]) {
            is_walked[edge.seam][edge.end] = true;
            walk.push(edge);
            next = after(edge);
        }
        if walk.len() > 2 && next == Some(first) {
            corners.push(walk);
        }
    }
    corners
}

/// The seams that leave an extraordinary vertex: a corner of three patches, or of five or more.
pub fn at_odd_corners<P: Copy + Eq + Hash>(joins: &[Join<P>]) -> impl Iterator<Item = &Join<P>> {
    let corners = enclosed_corners(joins).into_iter();
    let odd = corners.filter(|walk| walk.len() != REGULAR);
    odd.flatten().map(|edge| &joins[edge.seam])
}
