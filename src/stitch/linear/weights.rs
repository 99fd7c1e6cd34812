//! Makes the weights of rational patches agree along their seams.
//!
//! Weights are the shape parameters of a rational patch. If every row of a has the same weights up
//! to a factor, the rows of b take those, and keep their own factors. If not, b's denominator is
//! made to cross the seam as smoothly as its points will, at one scale, which the seam then keeps.
//! Between a patch and its mirror image, the rows of both take the weights of the edge.

use super::connection::Connection;
use crate::stitch::join::Join;
use crate::stitch::network::Network;
use crate::stitch::strip::{Strip, same_along};

fn needs_weights(network: &Network, join: &Join<usize>) -> bool {
    let [a, b] = network.pair(join);
    let [leader, follower] = join.borders;
    let along = [
        a.basis(leader.side.along(), 0),
        b.basis(follower.side.along(), 0),
    ];
    (a.weights().is_some() || b.weights().is_some())
        && b.is_bezier()
        && !network.elements[follower.patch].is_fixed()
        && leader.patch != follower.patch
        && along[0].same_functions(along[1])
        && !same_along(join, [a, b])
}

/// The weights of column `place` of b with which its denominator continues column `facing` of a.
/// `unit` is b's weight for a weight of one in a.
fn continued(a: &Strip, b: &Strip, [facing, place]: [usize; 2], unit: f64, scale: f64) -> Vec<f64> {
    let mut column: Vec<f64> = Vec::with_capacity(b.rows);
    for order in 0..b.rows {
        let of_a = |row: usize| a.across(row, facing)[order] * a.weight(row, facing);
        let of_b = |row: usize| b.across(row, place)[order] * column[row];
        let leaving: f64 = (0..a.rows).map(of_a).sum();
        let known: f64 = (0..order).map(of_b).sum();
        let wanted = unit * leaving / scale.powi(order as i32);
        column.push((wanted - known) / b.across(order, place)[order]);
    }
    column
}

/// Whether b is the image of a, as far as its weights tell.
fn is_across_plane(network: &Network, join: &Join<usize>) -> bool {
    let [a, b] = network.pair(join);
    let [own, other] = join.borders;
    network.elements[other.patch].is_twin && own.side == other.side && a.weights() == b.weights()
}

/// Gives the rows of both sides the weights of the edge, each times its own factor, and says so.
fn reweight_both(network: &mut Network, seam: usize) -> Option<String> {
    let join = network.joins[seam];
    let [a, _] = network.pair(&join);
    let strip = Strip::new(&join, 0, a);
    let mut weights = a.weights()?.to_vec();
    for depth in 1..strip.rows {
        for (k, point) in a.row(join.borders[0].side, depth).enumerate() {
            weights[point] = strip.weight(depth, 0) * strip.weight(0, k) / strip.weight(0, 0);
        }
    }
    for border in join.borders {
        let patch = &mut network.elements[border.patch].patch;
        *patch = patch.clone().with_weights(weights.clone()).ok()?;
    }
    let edge = network.edge_name(&join, 0);
    Some(format!(
        "the weights beside {edge} are now in the proportions of those along it"
    ))
}

/// Gives the rows of b their weights, and says so. `None` if one would not be positive.
fn reweight(network: &mut Network, seam: usize) -> Option<String> {
    let join = network.joins[seam];
    let [a, b] = network.pair(&join);
    let [from, to] = [Strip::new(&join, 0, a), Strip::new(&join, 1, b)];
    let is_separable = from.weights_follow(|k| from.weight(0, k));
    let scale = Connection::fit(&join, [a, b], false).scale;
    let facing = |place: usize| match join.reversed {
        Some(true) => from.width - 1 - place,
        _ => place,
    };
    let first = from.weight(0, facing(0));

    let mut weights: Vec<f64> = (0..b.points().len()).map(|k| b.weight(k)).collect();
    for place in 0..to.width {
        let column = if is_separable {
            let own = |depth: usize| to.weight(depth, 0) * from.weight(0, facing(place)) / first;
            (0..to.rows).map(own).collect()
        } else {
            continued(
                &from,
                &to,
                [facing(place), place],
                to.weight(0, 0) / first,
                scale,
            )
        };
        for (depth, weight) in column.into_iter().enumerate() {
            weights[b.row(join.borders[1].side, depth).nth(place)?] = weight;
        }
    }
    network.elements[join.borders[1].patch].patch = b.clone().with_weights(weights).ok()?;
    if !is_separable && !join.continuity.is_parametric() {
        network.joins[seam].scale = Some(scale);
    }
    Some(format!(
        "the weights along {} now continue those of {}",
        network.edge_name(&join, 1),
        network.edge_name(&join, 0)
    ))
}

/// Reweights every seam that needs it, and says so. `holding` says which seams hold already.
pub fn apply(network: &mut Network, holding: &[bool]) -> Vec<String> {
    let count = network.joins.len();
    let mut is_done = vec![false; count];
    let mut is_settled = holding.to_vec();
    let mut notes = Vec::new();
    loop {
        let is_due = |&seam: &usize| {
            !is_settled[seam] && !is_done[seam] && needs_weights(network, &network.joins[seam])
        };
        let Some(seam) = (0..count).find(is_due) else {
            return notes;
        };
        is_done[seam] = true;
        notes.extend(if is_across_plane(network, &network.joins[seam]) {
            reweight_both(network, seam)
        } else {
            reweight(network, seam)
        });
        // The change can unsettle the next seam of a chain, wherever the file lists that.
        let changed = network.joins[seam].borders[1].patch;
        for (join, is_settled) in network.joins.iter().zip(&mut is_settled) {
            *is_settled &= join.borders[0].patch != changed;
        }
    }
}
