//! What fairing by points lowers: the bending energy, plus the variation of curvature times a weight.
//!
//! The weight makes the two count alike in a usual patch. In one that is calmer than usual it is higher, so that what is calm stays so.

use crate::fair::energy;
use crate::fair::quadrature::{Effort, Quadrature};
use crate::fair::term::{Quantity, Term};
use crate::fair::variation;
use crate::model::Model;
use crate::stitch::Elements;
use crate::topology::{ElementId, Patches};
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};

/// What goes into the energy during the descent. Each point of a rule costs a row for every node.
pub const EFFORT: Effort = Effort {
    accuracy: 3e-3,
    most_rounds: 3,
    most_intervals: 3,
};
/// A patch counts as having at least this share of the usual energy, so that flat ones are held
/// too.
const LEAST_ENERGY: f64 = 0.3;
/// An energy below this is the rounding of none, at any size that a model may have.
const FLAT: f64 = 1e-20;

/// Stretching a patch within itself costs this many times its share.
const STRAIN: f64 = 10.0;

/// The costs of one model.
pub struct Costs {
    /// The elements whose shape counts.
    pub counted: BTreeSet<ElementId>,
    /// The cost that each element counts as having, and the usual one.
    pub shares: BTreeMap<ElementId, f64>,
    pub usual: f64,
    /// Of the variation of each element. It is the square of a length, which is no more than the model's size.
    weights: BTreeMap<ElementId, f64>,
}

/// The mean of some energies, without the few that a fold or a spike makes far larger than the
/// rest.
fn usual(energies: impl Iterator<Item = f64>) -> f64 {
    let mut energies: Vec<f64> = energies.filter(|&energy| energy > FLAT).collect();
    energies.sort_by(f64::total_cmp);
    let kept = energies.len() - energies.len() / 4;
    (energies[..kept].iter().sum::<f64>() / kept.max(1) as f64).max(FLAT)
}

impl Costs {
    /// For the model as it is at the start.
    pub fn new(model: &Model) -> Self {
        let scene = &model.scene;
        let counted = energy::counted(scene);
        let ids = scene.elements().ids();
        let ids = Vec::from_iter(ids.filter(|id| !scene.is_trimmed(*id) || counted.contains(id)));
        let of_patch = |id: ElementId| {
            let rule = Quadrature::new(scene.patch(id), EFFORT);
            (
                id,
                [
                    rule.energy(scene.patch(id)),
                    energy::variation_by(&rule, id, scene),
                ],
            )
        };
        let both: Vec<_> = ids.into_par_iter().map(of_patch).collect();
        let [bending, variation] =
            [0, 1].map(|which| usual(both.iter().map(|(_, own)| own[which])));
        let weight = |[own_bending, own_variation]: [f64; 2]| {
            let own = own_bending.max(LEAST_ENERGY * bending) / own_variation;
            own.max(bending / variation)
                .min(model.tolerance.size.powi(2))
        };
        let weights = BTreeMap::from_iter(both.iter().map(|&(id, own)| (id, weight(own))));
        let costs = Vec::from_iter(
            both.into_iter()
                .map(|(id, [bending, variation])| (id, bending + weights[&id] * variation)),
        );
        let usual_of = |is_curve: bool| {
            let alike = costs
                .iter()
                .filter(|(id, _)| scene.patch(*id).is_curve() == is_curve);
            usual(alike.map(|&(_, cost)| cost))
        };
        let usuals = [false, true].map(usual_of);
        let least = |id: ElementId| LEAST_ENERGY * usuals[usize::from(scene.patch(id).is_curve())];
        let shares = BTreeMap::from_iter(costs.iter().map(|&(id, cost)| (id, cost.max(least(id)))));
        Self {
            counted,
            usual: usual(shares.values().copied()),
            shares,
            weights,
        }
    }

    /// The bending and the variation of an element, with the weight of that times an `emphasis`.
    /// The rule suits the patch as it now is, so that no step can hide its bending
    /// between the nodes. Its strain has no value, and so only damps each step: the rest would let points slide along the surface.
    pub fn terms(&self, id: ElementId, elements: &Elements, emphasis: f64) -> [Term; 2] {
        let patch = elements.patch(id);
        let rule = Quadrature::new(patch, EFFORT);
        let quantities = [
            (Quantity::Bending, 1.0),
            (Quantity::Strain, STRAIN * self.shares[&id]),
        ];
        [
            Term::integral(id, &rule, &quantities),
            variation::term(id, patch, &rule, emphasis * self.weights[&id]),
        ]
    }
}
