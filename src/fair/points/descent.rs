//! Gauss–Newton steps on the nodes, within the limit.
//!
//! Firm guards make a narrow, curved valley, which a long step would leave. So they start soft,
//! while the surface finds its shape, and are made firmer at each step.

use super::costs::Costs;
use super::entry::{Entry, add_entries};
use super::nodes::Nodes;
use super::tether::Tether;
use crate::fair::guard::Guard;
use crate::fair::term::{Term, cost};
use crate::least_squares::{NormalEquations, shortened};
use crate::model::{Model, Seam};
use crate::stitch::{Elements, Progress};
use crate::topology::{Border, ElementId, Patches};
use glam::DVec3;
use rayon::prelude::*;

/// How firm the guards are at each step.
const FIRMNESS: [f64; 8] = [1e-4, 3e-4, 1e-3, 1e-2, 0.1, 1.0, 1.0, 1.0];
/// It goes on for up to this many steps, while the guards cost more than this share of the rest.
const MOST_STEPS: usize = 20;
const SLIP: f64 = 1e-3;
/// Bending is not to rise, and the variation of every patch is to fall to the first share. After each step, the emphasis on that rises by
/// the factor where it has not, up to the limit. Elsewhere it falls by as much, if bending has risen.
const CALMER: f64 = 0.8;
const EMPHASIS_STEP: f64 = 3.0;
const MOST_EMPHASIS: f64 = 100.0;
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

/// The costs of one patch that moves.
struct Shape {
    id: ElementId,
    /// Its bending, and its variation.
    entries: [Entry; 2],
    /// What the weight of its variation is multiplied by, and what that cost at the start.
    emphasis: f64,
    first_variation: f64,
}

/// The state of one descent.
pub struct Descent<'a> {
    model: &'a Model,
    nodes: &'a Nodes,
    limit: f64,
    costs: &'a Costs,
    /// The elements that the moves count from. Other nodes may have moved them already.
    start: &'a Elements,
    shapes: Vec<Shape>,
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

impl<'a> Descent<'a> {
    /// From some elements, which are within the limit of the model's.
    pub fn new(
        model: &'a Model,
        nodes: &'a Nodes,
        limit: f64,
        costs: &'a Costs,
        start: &'a Elements,
    ) -> Self {
        let mut descent = Self {
            model,
            nodes,
            limit,
            costs,
            start,
            shapes: Vec::new(),
            tethers: Vec::new(),
            guards: Vec::new(),
            moves: vec![DVec3::ZERO; nodes.positions.len()],
        };
        for (&id, list) in nodes
            .influences
            .iter()
            .filter(|(id, _)| costs.counted.contains(id))
        {
            let entry = |term: Term| {
                let influences = vec![list.clone(); term.probes.len()];
                Entry::new(term, influences)
            };
            let entries = costs.terms(id, start, 1.0).map(entry);
            let first_variation = cost([&entries[1].term], start);
            descent.shapes.push(Shape {
                id,
                entries,
                emphasis: 1.0,
                first_variation,
            });
            let stiffness = TETHER * costs.shares[&id] / (limit * limit);
            descent.tethers.push(Tether::new(
                id,
                [model.scene.patch(id), start.patch(id)],
                list,
                stiffness,
            ));
        }
        let is_reached = |seam: &&Seam| {
            seam.contact
                .patches()
                .iter()
                .any(|id| nodes.influences.contains_key(id))
        };
        let seams = Vec::from_iter(model.seams().filter(is_reached));
        descent.guards = seams
            .into_par_iter()
            .filter_map(|seam| descent.guard(seam))
            .collect();
        descent
    }

    fn term_of(&self, guard: &Guard, elements: &Elements, firmness: f64) -> Term {
        let energy = guard.patches().iter().map(|id| self.costs.shares[id]).sum();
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
        let term = self.term_of(&guard, self.start, 1.0);
        let entry = Entry::new(term, seam.contact.borders.map(felt).into());
        (!entry.clique.is_empty()).then_some((guard, entry))
    }

    /// The costs of the shapes, and the guards.
    fn entries(&self) -> Vec<&Entry> {
        let guards = self.guards.iter().map(|(_, entry)| entry);
        self.shapes
            .iter()
            .flat_map(|own| &own.entries)
            .chain(guards)
            .collect()
    }

    fn elements_at(&self, moves: &[DVec3]) -> Elements {
        self.nodes.elements(self.start, moves)
    }

    /// The cost of some entries, with the nodes moved so.
    fn cost(&self, entries: &[&Entry], moves: &[DVec3]) -> f64 {
        let terms = entries.par_iter().map(|entry| &entry.term);
        cost(terms, &self.elements_at(moves))
    }

    /// The present costs of bending, of variation and of the guards.
    fn tally(&self) -> [f64; 3] {
        let [bending, variation] =
            [0, 1].map(|which| Vec::from_iter(self.shapes.iter().map(|own| &own.entries[which])));
        let guards = Vec::from_iter(self.guards.iter().map(|(_, entry)| entry));
        [bending, variation, guards].map(|entries| self.cost(&entries, &self.moves))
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
        let costs = self.costs;
        self.shapes.par_iter_mut().for_each(|shape| {
            shape
                .entries
                .iter_mut()
                .zip(costs.terms(shape.id, &elements, shape.emphasis))
                .for_each(|(entry, term)| entry.term = term);
        });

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

    fn shift_emphasis(&mut self, bends_more: bool) {
        let elements = self.elements_at(&self.moves);
        self.shapes.par_iter_mut().for_each(|shape| {
            let variation = cost([&shape.entries[1].term], &elements) / shape.emphasis;
            if variation > CALMER * shape.first_variation {
                shape.emphasis = MOST_EMPHASIS.min(shape.emphasis * EMPHASIS_STEP);
            } else if bends_more {
                shape.emphasis /= EMPHASIS_STEP;
            }
        });
    }

    /// The move of each node, after as many steps as are worth it. `None` if the problem is too
    /// large.
    pub fn run(mut self, progress: &Progress) -> Option<Vec<DVec3>> {
        let springs: Vec<_> = self.tethers.iter().map(|tether| &tether.entry).collect();
        let cliques = self.entries().into_iter().map(|entry| &entry.clique[..]);
        let mut equations = NormalEquations::new(self.moves.len(), cliques)?;
        // The springs' own forces change with their anchors, and are found at each solve.
        add_entries(
            &springs,
            self.start,
            &mut equations,
            &mut self.moves.clone(),
        );
        let inertia = INERTIA * self.costs.usual / self.limit.powi(2);
        for node in 0..self.moves.len() {
            equations.add(&[node], |i, j| inertia * f64::from(i == j));
        }
        equations.hold();

        let is_linear = self.guards.iter().all(|(guard, _)| guard.is_linear());
        let all_shares: f64 = self
            .shapes
            .iter()
            .map(|own| self.costs.shares[&own.id])
            .sum();
        let [first_bending, first_variation, _] = self.tally();
        let mut before = first_bending + first_variation;
        for count in (1..=MOST_STEPS).take_while(|_| !progress.is_cancelled()) {
            self.step(&mut equations, FIRMNESS[count.min(FIRMNESS.len()) - 1]);
            let [bending, variation, slip] = self.tally();
            let is_settled = (before - bending - variation).abs() <= SETTLED * before
                && self.reach() < NEARLY_WITHIN;
            let is_done =
                (is_linear && is_settled) || (count >= FIRMNESS.len() && slip <= SLIP * all_shares);
            if is_done && bending <= first_bending {
                break;
            }
            self.shift_emphasis(bending > first_bending);
            before = bending + variation;
        }
        Some(self.moves)
    }
}
