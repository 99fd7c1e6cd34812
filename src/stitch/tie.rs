//! Shape parameters and weights that must agree along a seam.

use super::condition::{Strip, same_along};
use super::network::Network;
use super::{Connection, Join, Method};
use crate::basis::{Basis, Family};
use crate::geometry::{Axis, Patch};
use crate::union_find::UnionFind;
use std::collections::{BTreeMap, VecDeque};

/// One basis of one patch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BasisSlot {
    pub patch: usize,
    pub axis: Axis,
    /// Which of [`Patch::bases`].
    pub row: usize,
}

/// Two bases that a seam ties.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub slots: [BasisSlot; 2],
    pub reversed: bool,
    /// Between the two sides, and not between rows of one side.
    pub crosses: bool,
}

/// The parameters with which `to` holds every function of `from`, if there are any.
pub fn transfer(from: &Basis, to: &Basis, reversed: bool) -> Option<Basis> {
    if from.family() == to.family() && from.degree() == to.degree() {
        return if reversed {
            from.reversed()
        } else {
            Some(from.clone())
        };
    }
    let fits = from.is_polynomial()
        && to.is_polynomial()
        && from.bezier_form().weights.len() <= to.degree() + 1;
    fits.then(|| to.zeroed())
}

pub fn links(join: &Join, patches: [&Patch; 2]) -> Vec<Link> {
    if join.method == Method::Check || patches[0].is_curve() {
        return Vec::new();
    }
    let [a, b] = [0, 1].map(|side| {
        let (patch, edge) = (patches[side], join.borders[side].side);
        let rows = (0..patch.rows_to_order(edge, join.continuity.order()))
            .map(|d| patch.slot(edge.along(), patch.line(edge, d)));
        let mut slots: Vec<_> = rows
            .map(|row| BasisSlot {
                patch: join.borders[side].patch,
                axis: edge.along(),
                row,
            })
            .collect();
        slots.dedup();
        slots
    });
    let [own, other] = [0, 1].map(|side| patches[side].basis(join.borders[side].side.along(), 0));
    // Rows of a with different γ need a Bézier b of the full degree; any other b needs them equal.
    let b_holds_rows =
        join.elevate || (other.family() != Family::GtBezier && other.degree() >= own.degree() + 2);
    let within = |slots: &[BasisSlot]| {
        slots[1..]
            .iter()
            .map(|&slot| Link {
                slots: [slots[0], slot],
                reversed: false,
                crosses: false,
            })
            .collect()
    };
    let across = vec![Link {
        slots: [a[0], b[0]],
        reversed: join.is_reversed(patches),
        crosses: true,
    }];
    [
        across,
        if b_holds_rows { Vec::new() } else { within(&a) },
        within(&b),
    ]
    .concat()
}

/// Ties the parameters of a network, from the patches that nothing leads towards those that follow.
pub(super) fn apply(network: &mut Network, holding: &[bool]) -> Vec<String> {
    // A seam that holds although its bases differ, as along a straight edge, needs no tie.
    let tied = |k: &usize| {
        !holding[*k] || same_along(&network.joins[*k], network.pair(&network.joins[*k]))
    };
    let shaped = |join: &Join| {
        (0..2).any(|s| {
            network.pair(join)[s]
                .basis(join.borders[s].side.along(), 0)
                .family()
                != Family::Bezier
        })
    };
    let all: Vec<(usize, Link)> = (0..network.joins.len())
        .filter(|&k| shaped(&network.joins[k]))
        .filter(tied)
        .flat_map(|k| {
            links(&network.joins[k], network.pair(&network.joins[k]))
                .into_iter()
                .map(move |link| (k, link))
        })
        .collect();
    let mut numbers = BTreeMap::new();
    let mut slots = Vec::new();
    let mut number = |slot: BasisSlot| {
        *numbers.entry(slot).or_insert_with(|| {
            slots.push(slot);
            slots.len() - 1
        })
    };
    let ends: Vec<[usize; 2]> = all
        .iter()
        .map(|(_, link)| link.slots.map(&mut number))
        .collect();
    let mut rows = UnionFind::new(slots.len());
    let mut onward = vec![Vec::new(); slots.len()];
    for (k, ((join, link), &[from, to])) in all.iter().zip(&ends).enumerate() {
        onward[from].push((to, k));
        if !link.crosses || network.joins[*join].method != Method::Follow {
            onward[to].push((from, k));
        }
        if !link.crosses {
            rows.join(from, to);
        }
    }
    let mut led = vec![false; slots.len()];
    all.iter()
        .zip(&ends)
        .filter(|((_, link), _)| link.crosses)
        .for_each(|(_, ends)| led[rows.find(ends[1])] = true);
    let mut roots: Vec<usize> = (0..slots.len()).collect();
    roots.sort_by_cached_key(|&k| {
        (
            !network.elements[slots[k].patch].generated,
            led[rows.find(k)],
        )
    });

    let mut settled = vec![false; slots.len()];
    let mut notes = Vec::new();
    for root in roots {
        let mut queue =
            VecDeque::from_iter((!std::mem::replace(&mut settled[root], true)).then_some(root));
        while let Some(from) = queue.pop_front() {
            for &(to, k) in &onward[from] {
                let ((join, link), (source, target)) = (all[k], (slots[from], slots[to]));
                let basis = |slot: BasisSlot| {
                    network.elements[slot.patch]
                        .patch
                        .basis(slot.axis, slot.row)
                };
                let Some(new) = transfer(basis(source), basis(target), link.reversed) else {
                    continue;
                };
                if settled[to] || network.elements[target.patch].generated {
                    continue;
                }
                settled[to] = true;
                queue.push_back(to);
                if new != *basis(target) {
                    let name = |slot: BasisSlot| {
                        let element = &network.elements[slot.patch];
                        let row = if element.patch.bases(slot.axis).len() > 1 {
                            format!("[{}]", slot.row)
                        } else {
                            String::new()
                        };
                        format!("shape_{}{row} of {}", slot.axis.keyword(), element.name)
                    };
                    let join = &network.joins[join];
                    let (a, b) = (network.edge_name(join, 0), network.edge_name(join, 1));
                    notes.push(format!(
                        "{} is now {:?}: the seam {a} – {b} ties it to {}",
                        name(target),
                        new.shape(),
                        name(source)
                    ));
                    network.elements[target.patch]
                        .patch
                        .set_shape(target.axis, target.row, new);
                }
            }
        }
    }
    // Each change can unsettle the next seam of a chain, in whatever order the file lists them.
    let mut reweighted = vec![false; network.joins.len()];
    let mut unsettled: Vec<bool> = holding.iter().map(|holds| !holds).collect();
    while let Some(k) = (0..network.joins.len())
        .find(|&k| unsettled[k] && !reweighted[k] && needs_weights(network, k))
    {
        reweighted[k] = true;
        notes.extend(continue_weights(network, k));
        let changed = network.joins[k].borders[1].patch;
        network
            .joins
            .iter()
            .zip(&mut unsettled)
            .for_each(|(join, flag)| *flag |= join.borders[0].patch == changed);
    }
    notes
}

fn needs_weights(network: &Network, k: usize) -> bool {
    let join = &network.joins[k];
    let [a, b] = network.pair(join);
    let [own, other] = [0, 1].map(|side| [a, b][side].basis(join.borders[side].side.along(), 0));
    (a.weights().is_some() || b.weights().is_some())
        && b.is_bezier()
        && !network.elements[join.borders[1].patch].generated
        && join.borders[0].patch != join.borders[1].patch
        && own.same_functions(other)
        && !same_along(join, [a, b])
}

/// Weights are the shape parameters of a rational patch: the rows of b take those that continue a's.
fn continue_weights(network: &mut Network, k: usize) -> Option<String> {
    let join = &network.joins[k];
    let [a, b] = network.pair(join);
    let (from, to, edge) = (
        Strip::new(join, 0, a),
        Strip::new(join, 1, b),
        join.borders[1].side,
    );
    let separable = from.weights_follow(|k| from.weight(0, k));
    let scale = Connection::fit(join, [a, b], false).scale;
    let rows = [0, 1]
        .map(|side| [a, b][side].rows_to_order(join.borders[side].side, join.continuity.order()));
    let mut weights: Vec<f64> = (0..b.points().len()).map(|point| b.weight(point)).collect();
    let opposite = |k: usize| {
        if join.reversed == Some(true) {
            from.width - 1 - k
        } else {
            k
        }
    };
    let unit = to.weight(0, 0) / from.weight(0, opposite(0));
    for place in 0..to.width {
        let mut line = Vec::new();
        for depth in 0..rows[1] {
            let weight = if separable {
                to.weight(depth, 0) * from.weight(0, opposite(place)) / from.weight(0, opposite(0))
            } else {
                // The denominator crosses the seam as the points do.
                let leaving: f64 = (0..rows[0])
                    .map(|r| {
                        from.across(r, opposite(place))[depth] * from.weight(r, opposite(place))
                    })
                    .sum();
                let known: f64 = line
                    .iter()
                    .enumerate()
                    .map(|(r, w)| to.across(r, place)[depth] * w)
                    .sum();
                (unit * leaving / scale.powi(depth as i32) - known) / to.across(depth, place)[depth]
            };
            line.push(weight);
            weights[b.row(edge, depth).nth(place)?] = weight;
        }
    }
    let reweighted = b.clone().with_weights(weights).ok()?;
    let note = format!(
        "the weights along {} now continue those of {}",
        network.edge_name(join, 1),
        network.edge_name(join, 0)
    );
    network.elements[network.joins[k].borders[1].patch].patch = reweighted;
    if !separable && !network.joins[k].continuity.is_parametric() {
        network.joins[k].scale = Some(scale);
    }
    Some(note)
}
