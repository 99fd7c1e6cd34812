//! Keeps the singular places of a patch as they are built.
//!
//! The figures do not exist where `Su × Sv` vanishes, and beside such a place they are sound only
//! while it keeps its form. So points that coincide stay together; the ring round a smooth pole
//! stays flat, and may tilt; and a corner whose two tangents are parallel keeps them so.

use crate::geometry::{Axis, Patch, Side};
use crate::stitch::linear::Equation;
use glam::DVec3;

/// Directions within this many radians of a plane or a line lie in it, but for a file's rounding.
const ALIGNED: f64 = 2e-3;

/// The pairs of control points that are one point. A pole is one to within `gap`.
pub fn coincident(patch: &Patch, gap: f64) -> Vec<[usize; 2]> {
    let points = patch.points();
    let noise = patch.noise();
    let mut pairs = Vec::new();
    for side in Axis::each(|axis| Side::new(axis, false)) {
        for depth in 0..=patch.degree(side.across()) {
            let line = patch.row(side, depth);
            let neighbours = line.clone().zip(line.skip(1)).map(<[usize; 2]>::from);
            pairs.extend(neighbours.filter(|&[a, b]| points[a].distance(points[b]) <= noise));
        }
    }
    for side in Side::ALL
        .into_iter()
        .filter(|&side| patch.is_collapsed(side, gap))
    {
        let row = patch.row(side, 0);
        pairs.extend(row.clone().zip(row.skip(1)).map(<[usize; 2]>::from));
    }
    pairs
}

/// `Σ share·(point − centre) = 0`.
fn about(centre: usize, mut terms: Equation) -> Equation {
    terms.push((centre, -terms.iter().map(|(_, share)| share).sum::<f64>()));
    terms
}

/// If the ring round a pole is flat, each of its spokes as a blend of the two that span the most.
fn flat_ring(patch: &Patch, side: Side) -> Option<Vec<Equation>> {
    let pole = patch.row(side, 0).next()?;
    let ring: Vec<_> = patch.row(side, 1).collect();
    let spoke = |point: usize| patch.points()[point] - patch.points()[pole];
    let span = |[a, b]: [usize; 2]| spoke(a).cross(spoke(b));
    let pairs = ring.iter().flat_map(|&a| ring.iter().map(move |&b| [a, b]));
    let [a, b] = pairs.max_by(|x, y| span(*x).length().total_cmp(&span(*y).length()))?;
    let normal = span([a, b]).try_normalize()?;
    let area = span([a, b]).length();
    let blend = |point: usize| {
        let shares = [[point, b], [a, point]].map(|pair| span(pair).dot(normal) / area);
        let is_flat = spoke(point).dot(normal).abs() <= ALIGNED * spoke(point).length();
        is_flat.then(|| about(pole, vec![(point, -1.0), (a, shares[0]), (b, shares[1])]))
    };
    ring.iter()
        .copied()
        .filter(|point| ![a, b].contains(point))
        .map(blend)
        .collect()
}

/// If the tangents at one end of a side are parallel, the one as a multiple of the other.
fn straight_corner(patch: &Patch, side: Side, is_far: bool) -> Option<Equation> {
    let from_end = |depth: usize, k: usize| {
        let mut row = patch.row(side, depth);
        if is_far { row.nth_back(k) } else { row.nth(k) }
    };
    let [corner, a, b] = [from_end(0, 0)?, from_end(0, 1)?, from_end(1, 0)?];
    let [first, second]: [DVec3; 2] =
        [a, b].map(|point| patch.points()[point] - patch.points()[corner]);
    let lengths = first.length() * second.length();
    let is_straight = first.length().min(second.length()) > patch.noise()
        && first.cross(second).length() <= ALIGNED * lengths;
    is_straight.then(|| {
        let shares = [second.length_squared(), -first.dot(second)].map(|share| share / lengths);
        about(corner, vec![(a, shares[0]), (b, shares[1])])
    })
}

/// The equations, in a patch's points, that keep its flat rings and straight corners.
pub fn equations(patch: &Patch, gap: f64) -> Vec<Equation> {
    if patch.is_curve() {
        return Vec::new();
    }
    let is_pole = |side: &Side| patch.is_collapsed(*side, gap);
    let rings = Side::ALL
        .into_iter()
        .filter(is_pole)
        .filter_map(|side| flat_ring(patch, side));
    let mut equations: Vec<_> = rings.flatten().collect();
    for side in [Side::U0, Side::U1]
        .into_iter()
        .filter(|side| !is_pole(side))
    {
        let ends = [false, true]
            .into_iter()
            .filter(|&is_far| !is_pole(&Side::new(Axis::V, is_far)));
        equations.extend(ends.filter_map(|is_far| straight_corner(patch, side, is_far)));
    }
    equations
}

/// The control points that make the singular places of a patch what they are.
pub fn singular_points(patch: &Patch, gap: f64) -> Vec<usize> {
    let poles = Side::ALL
        .into_iter()
        .filter(|&side| patch.is_collapsed(side, gap));
    let rings = poles.flat_map(|side| patch.row(side, 1));
    let related = equations(patch, gap)
        .into_iter()
        .flatten()
        .map(|(point, _)| point);
    coincident(patch, gap)
        .into_iter()
        .flatten()
        .chain(rings)
        .chain(related)
        .collect()
}
