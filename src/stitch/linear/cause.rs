//! Says why seams could not be stitched, and what to loosen.

use super::corners::at_odd_corners;
use super::elevate::holds_along;
use crate::stitch::join::{Join, Method};
use crate::stitch::network::Network;
use crate::stitch::outcome::Refusal;
use crate::stitch::regular::Flaw;
use crate::stitch::strip::{NO_LEVERAGE, Strip};
use crate::text::listed;

/// A refusal names this many seams, and counts the rest.
const MOST_NAMED: usize = 6;

fn names(network: &Network, seams: &[usize]) -> String {
    let name = |&seam: &usize| network.seam_name(&network.joins[seam]);
    listed(seams.iter().map(name), MOST_NAMED)
}

/// Why no row can do what a seam asks, if that is so.
pub fn lack_of_control(network: &Network, join: &Join<usize>) -> Option<String> {
    let pair = network.pair(join);
    let order = join.continuity.order();
    let elements = join.borders.map(|border| &network.elements[border.patch]);
    let strips = [0, 1].map(|side| Strip::new(join, side, pair[side]));
    let a = network.edge_name(join, 0);
    let b = network.edge_name(join, 1);
    let moving = || join.method.moving_sides();
    if moving().all(|side| elements[side].is_fixed()) {
        return Some(format!(
            "{b} is made from other curves or patches and cannot move. Swap a and b, or stitch those"
        ));
    }
    if moving().all(|side| {
        join.points(side, pair[side])
            .all(|point| elements[side].is_pinned(point))
    }) {
        return Some(format!(
            "every point that could move at {b} is pinned. Unpin its first {} rows",
            order + 1
        ));
    }
    for side in 0..2 {
        let edge = join.borders[side].side;
        let name = [&a, &b][side];
        if pair[side].is_collapsed(edge, network.tolerance.gap) {
            return Some(format!(
                "{name} is collapsed to a point, and stays so. Name another edge, or ask for G0"
            ));
        }
        let degree = pair[side].degree(edge.across());
        let dead = |order: usize| {
            (0..strips[side].width).find(|&k| strips[side].leverage(order, k) < NO_LEVERAGE)
        };
        let needed = if side == 1 && join.method == Method::Follow {
            order.min(degree)
        } else {
            order.min(1)
        };
        if let Some((order, k)) = (1..=needed).find_map(|order| Some((order, dead(order)?))) {
            return Some(format!(
                "the leading coefficient of derivative {order} across {name} is zero for {}, \
                 so no row controls it. Change {} of {}, \
                 ask for a lower level, or set elevate = true",
                pair[side].basis(edge.across(), k),
                elements[side].shape_key(edge.across()),
                elements[side].name,
            ));
        }
    }
    None
}

/// Why the edges of a seam cannot be one curve, if that is so.
pub fn unlike_bases(network: &Network, join: &Join<usize>) -> Option<String> {
    let pair = network.pair(join);
    let strips = [0, 1].map(|side| Strip::new(join, side, pair[side]));
    let [a, b] = [0, 1].map(|side| network.edge_name(join, side));
    (!holds_along(join, pair)).then(|| {
        let describe = |side: usize| {
            let mut bases: Vec<_> = strips[side].bases().map(ToString::to_string).collect();
            bases.dedup();
            bases.join(", then ")
                + if pair[side].weights().is_some() {
                    " with weights"
                } else {
                    ""
                }
        };
        let lopsided = join.reversed == Some(true)
            && strips[0].bases().any(|basis| basis.reversed().is_none());
        let mend = match (join.elevate, lopsided) {
            (true, _) => {
                "Elevation cannot help a pinned patch, a patch joined to itself, or past degree 32; \
                 give both the same basis along the seam"
            }
            (false, true) => {
                "GT-Bézier above degree 2 is not symmetric, so let both edges run the same way, \
                 or set elevate = true"
            }
            (false, false) => {
                "Give both the same family and degree along the seam, or set elevate = true"
            }
        };
        format!(
            "the bases along the seam differ: {a} is {}, and {b} is {}. {mend}",
            describe(0),
            describe(1)
        )
    })
}

/// A cause that lies in one seam alone.
fn own_cause(network: &Network, join: &Join<usize>) -> Option<String> {
    let cause = lack_of_control(network, join).or_else(|| unlike_bases(network, join));
    if cause.is_some() {
        return cause;
    }
    let pair = network.pair(join);
    let order = join.continuity.order();
    let b = network.edge_name(join, 1);
    if join
        .method
        .moving_sides()
        .all(|side| pair[side].degree(join.borders[side].side.across()) < order)
    {
        return Some(format!(
            "{b} has too few rows for {}. Add rows, ask for a lower level, or set elevate = true",
            join.continuity
        ));
    }
    if join.is_skewed()
        && !Strip::new(join, 1, pair[1])
            .bases()
            .all(|basis| basis.is_bernstein())
    {
        return Some(format!(
            "skew needs functions that the basis along {b} lacks. \
             Leave skew out, or set elevate = true"
        ));
    }
    None
}

/// What the seams of a piece state that could be loosened.
fn loosen(network: &Network, seams: &[usize]) -> String {
    let any = |test: &dyn Fn(&Join<usize>) -> bool| seams.iter().any(|&k| test(&network.joins[k]));
    let joins: Vec<_> = seams.iter().map(|&k| network.joins[k]).collect();
    let options = [
        (
            at_odd_corners(&joins).any(|join| join.continuity.is_parametric()),
            "ask for G1 or G2 at corners where the patches are not four",
        ),
        (
            any(&|join| {
                join.borders
                    .iter()
                    .any(|border| !network.elements[border.patch].pins.is_empty())
            }),
            "unpin points",
        ),
        (
            any(&Join::states_connection),
            "leave out scale, bend and skew",
        ),
        (
            any(&|join| join.method != Method::Nearest),
            "use method \"nearest\"",
        ),
        (
            any(&|join| join.continuity.is_parametric() && join.continuity.order() > 0),
            "ask for G in place of C",
        ),
        (true, "ask for a lower level"),
    ];
    let options: Vec<_> = options
        .into_iter()
        .filter(|(applies, _)| *applies)
        .map(|(_, option)| option)
        .collect();
    format!("To loosen: {}, or add rows of points", options.join(", "))
}

/// The refusal of a piece with these `seams`, of which some are `unmet`, or whose answer puts a
/// flaw in a patch.
pub fn explain(
    network: &Network,
    seams: &[usize],
    unmet: &[usize],
    flaw: Option<(usize, Flaw)>,
) -> Refusal<usize> {
    let touching = |patch: usize| {
        seams.iter().copied().filter(move |&k| {
            network.joins[k]
                .borders
                .iter()
                .any(|border| border.patch == patch)
        })
    };
    let blamed: Vec<usize> = match flaw {
        Some((patch, _)) if unmet.is_empty() => touching(patch).collect(),
        _ => unmet.to_vec(),
    };
    let own = blamed
        .iter()
        .chain(seams)
        .find_map(|&k| Some((k, own_cause(network, &network.joins[k])?)));
    let message = match (own, flaw) {
        (Some((k, cause)), _) if flaw.is_none() || blamed.contains(&k) => {
            format!("cannot stitch {}: {cause}.", names(network, &[k]))
        }
        (_, Some((patch, flaw))) => format!(
            "cannot stitch {}: the answer {}. {}.",
            names(network, &blamed),
            flaw.describe(&network.elements[patch]),
            loosen(network, seams)
        ),
        _ => {
            let others: Vec<_> = seams
                .iter()
                .copied()
                .filter(|k| blamed.binary_search(k).is_err())
                .collect();
            let with = if others.is_empty() {
                String::new()
            } else {
                format!(" with those of {}", names(network, &others))
            };
            format!(
                "cannot stitch {}: the conditions conflict{with}. {}.",
                names(network, &blamed),
                loosen(network, seams)
            )
        }
    };
    Refusal {
        needs_elevating: false,
        joins: if blamed.is_empty() {
            seams.to_vec()
        } else {
            blamed
        },
        message,
    }
}
