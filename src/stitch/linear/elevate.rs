//! Makes a moving patch a Bézier patch of higher degree and the same shape, so that it can meet a
//! seam.

use super::condition::Condition;
use super::connection::Connection;
use crate::basis::bernstein;
use crate::geometry::{BezierSurface, Patch};
use crate::stitch::join::Join;
use crate::stitch::network::Network;

use crate::stitch::strip::{NO_LEVERAGE, Strip, same_along};

/// Weights that differ by less than this share are the same.
const SAME_WEIGHT: f64 = 1e-12;

/// The weights along side a (0) or b (1) of a seam, starting from one.
fn denominator(net: &BezierSurface, join: &Join<usize>, side: usize) -> Vec<f64> {
    let row = net.row(join.borders[side].side, 0);
    row.iter().map(|point| point.w / row[0].w).collect()
}

/// Whether b, as it is, can follow any shape of a along the seam.
pub fn holds_along(join: &Join<usize>, [a, b]: [&Patch; 2]) -> bool {
    if same_along(join, [a, b]) {
        return true;
    }
    // If so, a's points add no equation on the edge that b's own do not.
    let rows = |side: usize| Strip::new(join, side, [a, b][side]);
    let edge_only = Condition::new(join, [a, b], true).equations(&Connection::PLAIN, 0);
    let from = rows(0);
    let to = rows(1);
    let first = from.bases().next();
    let even = from.bases().all(|basis| {
        Some(basis) == first || (basis.is_polynomial() && basis.degree() + 2 < to.width)
    });
    edge_only.len() <= to.width && even
}

/// Patch b with a's functions along the seam, and rows enough across it.
fn raised(join: &Join<usize>, [a, b]: [&Patch; 2]) -> Option<Patch> {
    let edge = join.borders[1].side;
    let order = join.continuity.order();
    let leader = a.bezier_form();
    let mut net = b.bezier_form();
    let enough_rows =
        b.degree(edge.across()) >= order && Strip::new(join, 1, b).leverage(order, 0) > NO_LEVERAGE;
    let skewed = join.is_skewed() && !b.basis(edge.along(), 0).is_bernstein();
    if enough_rows && !skewed && holds_along(join, [a, b]) {
        return None;
    }
    let mut wanted = denominator(&leader, join, 0);
    let own = denominator(&net, join, 1);
    if join.reversed == Some(true) {
        wanted.reverse();
    }
    let degree = wanted.len().max(own.len()) - 1;
    let alike = bernstein::elevate(&wanted, degree)
        .iter()
        .zip(bernstein::elevate(&own, degree))
        .all(|(a, b)| (a / wanted[0] - b).abs() < SAME_WEIGHT * b);
    // Unlike denominators: multiply b above and below by a's.
    net = if alike {
        net.elevated(edge.along(), degree)
    } else {
        net.map_lines(edge.along(), |_, line| bernstein::product(line, &wanted))
    };
    net.elevated(edge.across(), order)
        .to_patch()
        .ok()
        .filter(|patch| patch != b)
}

/// Raises side b of those `seams` that allow and need it. Says whether any rose.
pub fn apply(network: &mut Network, seams: &[usize]) -> bool {
    let mut has_risen = false;
    for join in seams
        .iter()
        .map(|&k| network.joins[k])
        .filter(|join| join.elevate)
        .collect::<Vec<_>>()
    {
        let element = &network.elements[join.borders[1].patch];
        if element.is_fixed()
            || !element.pins.is_empty()
            || join.borders[0].patch == join.borders[1].patch
        {
            continue;
        }
        if let Some(patch) = raised(&join, network.pair(&join)) {
            network.elements[join.borders[1].patch].patch = patch;
            has_risen = true;
        }
    }
    has_risen
}
