//! Gauss–Newton steps on the nodes, within the limit.
//!
//! Firm guards make a narrow, curved valley, which a long step would leave. So they start soft,
//! while the surface finds its shape, and are made firmer at each step.

use super::entry::{Entry, add_entries};
use super::nodes::Nodes;
use super::tether::Tether;
use crate::fair::energy;
use crate::fair::guard::Guard;
use crate::fair::quadrature::{Effort, Quadrature};
use crate::fair::term::{Quantity, Term, cost};
use crate::least_squares::{NormalEquations, shortened};
use crate::model::{Model, Seam};
use crate::stitch::Elements;
use crate::topology::{Border, ElementId, Patches};
use glam::DVec3;
use rayon::prelude::*;
use std::collections::BTreeMap;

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
/// How firm the guards are at each step.
const FIRMNESS: [f64; 8] = [1e-4, 3e-4, 1e-3, 1e-2, 0.1, 1.0, 1.0, 1.0];
/// With no guard to make firm, the descent ends at a step that gains less than this share of the
/// energy, and leaves the surface within this many times the limit.
const SETTLED: f64 = 0.005;
const NEARLY_WITHIN: f64 = 1.05;

/// Against its tether, moving all of a patch by the limit costs this share of its energy.
const TETHER: f64 = 0.1;
/// Each step moves the tethers' anchors this many times.
const SOLVES: usize = 25;
/// Moving a node by the limit costs this share of a patch's energy in each step. At a high degree,
/// control points can swing widely while the surface stays.
const INERTIA: f64 = 1e-5;

/// The state of one descent.
pub struct Descent<'a> {
    model: &'a Model,
    nodes: &'a Nodes,
    limit: f64,
    /// The energy that each element counts as having.
    energies: BTreeMap<ElementId, f64>,
    /// For each patch that moves, its energy. Its strain has no value, and so only damps each step:
    /// the energy alone would let points slide along the surface.
    bending: Vec<Entry>,
    tethers: Vec<Tether<'a>>,
    guards: Vec<(Guard, Entry)>,
    moves: Vec<DVec3>,
}

/// Whether a seam is a knot line that is as smooth as it measures wherever the handles are.
fn is_inherent(model: &Model, seam: &Seam, guard: &Guard) -> bool {
    let scene = &model.scene;
    let lines = scene
        .on_sources(seam.contact.borders)
        .map(|border| scene.line_of(border));
    lines[0] == lines[1] && scene.order_at(lines[0]) >= Some(guard.order())
}

/// The mean of some energies, without the few that a fold or a spike makes far larger than the
/// rest.
fn usual(energies: impl Iterator<Item = f64>) -> f64 {
    let mut energies: Vec<f64> = energies.filter(|&energy| energy > FLAT).collect();
    energies.sort_by(f64::total_cmp);
    let kept = energies.len() - energies.len() / 4;
    (energies[..kept].iter().sum::<f64>() / kept.max(1) as f64).max(FLAT)
}

impl<'a> Descent<'a> {
    /// With nothing moved.
    pub fn new(model: &'a Model, nodes: &'a Nodes, limit: f64) -> Self {
        let scene = &model.scene;
        let counts = energy::counted(scene);
        let ids = scene.elements().ids();
        let ids = Vec::from_iter(ids.filter(|id| !scene.is_trimmed(*id) || counts.contains(id)));
        let of_patch = |id: ElementId| {
            (
                id,
                Quadrature::new(scene.patch(id), EFFORT).energy(scene.patch(id)),
            )
        };
        let energies: Vec<_> = ids.into_par_iter().map(of_patch).collect();
        let usual_of = |is_curve: bool| {
            let alike = energies
                .iter()
                .filter(|(id, _)| scene.patch(*id).is_curve() == is_curve);
            usual(alike.map(|&(_, energy)| energy))
        };
        let usuals = [false, true].map(usual_of);
        let counted = |&(id, energy): &(ElementId, f64)| {
            (
                id,
                energy.max(LEAST_ENERGY * usuals[usize::from(scene.patch(id).is_curve())]),
            )
        };
        let mut descent = Self {
            model,
            nodes,
            limit,
            energies: energies.iter().map(counted).collect(),
            bending: Vec::new(),
            tethers: Vec::new(),
            guards: Vec::new(),
            moves: vec![DVec3::ZERO; nodes.positions.len()],
        };
        for (&id, list) in nodes
            .influences
            .iter()
            .filter(|(id, _)| counts.contains(id))
        {
            let bending = descent.bending_of(id, scene.elements());
            descent
                .bending
                .push(Entry::new(bending, vec![list.clone()]));
            let stiffness = TETHER * descent.energies[&id] / (limit * limit);
            descent
                .tethers
                .push(Tether::new(id, scene.patch(id), list, stiffness));
        }
        let seams: Vec<&Seam> = model.seams().collect();
        descent.guards = seams
            .into_par_iter()
            .filter_map(|seam| descent.guard(seam))
            .collect();
        descent
    }

    /// The rule suits the patch as it now is, so that no step can hide its bending between the
    /// nodes.
    fn bending_of(&self, id: ElementId, elements: &Elements) -> Term {
        let quantities = [
            (Quantity::Bending, 1.0),
            (Quantity::Strain, self.energies[&id]),
        ];
        Term::integral(
            id,
            &Quadrature::new(elements.patch(id), EFFORT),
            &quantities,
        )
    }

    fn term_of(&self, guard: &Guard, elements: &Elements, firmness: f64) -> Term {
        let energy = guard.patches().iter().map(|id| self.energies[id]).sum();
        guard.term(elements, &self.model.tolerance, energy, firmness)
    }

    fn guard(&self, seam: &Seam) -> Option<(Guard, Entry)> {
        let guard = Some(Guard::new(self.model, seam))
            .filter(|guard| !is_inherent(self.model, seam, guard))?;
        let felt = |Border { patch: id, side }: Border| {
            let points = Vec::from_iter(self.model.scene.patch(id).rows(side, guard.order()));
            let all = self.nodes.influences.get(&id).into_iter().flatten();
            all.filter(|each| points.contains(&each.point))
                .copied()
                .collect()
        };
        let term = self.term_of(&guard, self.model.scene.elements(), 1.0);
        let entry = Entry::new(term, seam.contact.borders.map(felt).into());
        (!entry.clique.is_empty()).then_some((guard, entry))
    }

    /// The energy and the guards.
    fn entries(&self) -> Vec<&Entry> {
        let guards = self.guards.iter().map(|(_, entry)| entry);
        self.bending.iter().chain(guards).collect()
    }

    fn elements_at(&self, moves: &[DVec3]) -> Elements {
        self.nodes.elements(self.model.scene.elements(), moves)
    }

    /// The cost of some entries, with the nodes moved so.
    fn cost(&self, entries: &[&Entry], moves: &[DVec3]) -> f64 {
        let terms = entries.par_iter().map(|entry| &entry.term);
        cost(terms, &self.elements_at(moves))
    }

    /// The farthest that any place has moved, as a share of the limit.
    fn reach(&self) -> f64 {
        let each = self
            .tethers
            .par_iter()
            .map(|tether| tether.farthest(&self.moves));
        each.reduce(|| 0.0, f64::max) / self.limit
    }

    fn moved(&self, step: &[DVec3], share: f64) -> Vec<DVec3> {
        self.moves
            .iter()
            .zip(step)
            .map(|(old, step)| *old + share * *step)
            .collect()
    }

    /// The step that some forces make, with the tethers holding it to the limit.
    fn direction(&mut self, equations: &mut NormalEquations, forces: &[DVec3]) -> Vec<DVec3> {
        let now: Vec<_> = self
            .tethers
            .par_iter()
            .map(|tether| tether.movements(&self.moves))
            .collect();
        let mut step = Vec::new();
        for solve in 0..SOLVES {
            if solve > 0 {
                let (moves, limit) = (self.moved(&step, 1.0), self.limit);
                self.tethers
                    .par_iter_mut()
                    .for_each(|tether| tether.follow(&moves, limit));
            }
            let pulls = self
                .tethers
                .par_iter()
                .zip(&now)
                .map(|(tether, movements)| tether.forces(movements));
            let pulls: Vec<_> = pulls.collect();
            let mut forces = forces.to_vec();
            for (node, pull) in pulls.into_iter().flatten() {
                forces[node] += pull;
            }
            step = equations.solve(&forces);
        }
        step
    }

    /// Takes one step, with the guards so firm.
    fn step(&mut self, equations: &mut NormalEquations, firmness: f64) {
        let elements = self.elements_at(&self.moves);
        let mut guards = std::mem::take(&mut self.guards);
        guards
            .par_iter_mut()
            .for_each(|(guard, entry)| entry.term = self.term_of(guard, &elements, firmness));
        self.guards = guards;
        let mut bending = std::mem::take(&mut self.bending);
        bending
            .par_iter_mut()
            .for_each(|Entry { term, .. }| *term = self.bending_of(term.probes[0].id, &elements));
        self.bending = bending;

        let mut forces = vec![DVec3::ZERO; self.moves.len()];
        equations.reset();
        add_entries(&self.entries(), &elements, equations, &mut forces);
        if !equations.factor() {
            return;
        }
        let step = self.direction(equations, &forces);
        let entries = self.entries();
        let cost = |moves: &[DVec3]| {
            let springs: Vec<f64> = self
                .tethers
                .par_iter()
                .map(|tether| tether.cost(moves))
                .collect();
            self.cost(&entries, moves) + springs.iter().sum::<f64>()
        };
        let here = cost(&self.moves);
        if let Some(moves) =
            shortened(|share| Some(self.moved(&step, share)).filter(|moves| cost(moves) < here))
        {
            self.moves = moves;
        }
    }

    /// The move of each node, after as many steps as are worth it. `None` if the problem is too
    /// large.
    pub fn run(mut self) -> Option<Vec<DVec3>> {
        let springs: Vec<_> = self.tethers.iter().map(|tether| &tether.entry).collect();
        let cliques = self.entries().into_iter().map(|entry| &entry.clique[..]);
        let mut equations = NormalEquations::new(self.moves.len(), cliques)?;
        // The springs' own forces change with their anchors, and are found at each solve.
        add_entries(
            &springs,
            self.model.scene.elements(),
            &mut equations,
            &mut self.moves.clone(),
        );
        let inertia = INERTIA * usual(self.energies.values().copied()) / self.limit.powi(2);
        for node in 0..self.moves.len() {
            equations.add(&[node], |i, j| inertia * f64::from(i == j));
        }
        equations.hold();

        let is_linear = self.guards.iter().all(|(guard, _)| guard.is_linear());
        let energy =
            |descent: &Self| descent.cost(&Vec::from_iter(&descent.bending), &descent.moves);
        let mut before = energy(&self);
        for firmness in FIRMNESS {
            self.step(&mut equations, firmness);
            let after = energy(&self);
            if is_linear
                && (before - after).abs() <= SETTLED * before
                && self.reach() < NEARLY_WITHIN
            {
                break;
            }
            before = after;
        }
        Some(self.moves)
    }
}
