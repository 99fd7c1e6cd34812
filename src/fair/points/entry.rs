//! One term as a function of the nodes, and the normal equations of many.

use super::nodes::Influence;
use crate::fair::term::{Probe, Term};
use crate::geometry::{Derivatives, Patch};
use crate::stitch::{Elements, NormalEquations, lower_square, ordering};
use crate::topology::Patches;
use faer::{ColRef, Mat};
use glam::DVec3;
use rayon::prelude::*;

/// Terms are multiplied out this many at a time, which bounds the memory that takes.
const AT_ONCE: usize = 64;

/// A term, and the influences on each of its probes that it can feel.
pub struct Entry {
    pub term: Term,
    influences: Vec<Vec<Influence>>,
    /// The nodes of those, in rising order.
    pub clique: Vec<usize>,
}

/// For each point of a patch and each place of a probe, the point's function with its derivatives.
/// Each of those is the same in x, y and z.
pub fn functions(patch: &Patch, probe: &Probe, influences: &[Influence]) -> Vec<Vec<Derivatives>> {
    let mut points: Vec<usize> = influences.iter().map(|each| each.point).collect();
    points.sort_unstable();
    points.dedup();
    let mut all = vec![Vec::new(); patch.points().len()];
    let mut unit = patch.clone();
    for three in points.chunks(3) {
        unit.points_mut().fill(DVec3::ZERO);
        for (&point, axis) in three.iter().zip(DVec3::AXES) {
            unit.points_mut()[point] = axis;
        }
        let places = probe.places_on(&unit);
        for (axis, &point) in three.iter().enumerate() {
            all[point] = places
                .iter()
                .map(|at| at.map(|each| DVec3::splat(each[axis])))
                .collect();
        }
    }
    all
}

impl Entry {
    /// `influences` has a list for each probe, in the order of its nodes.
    pub fn new(term: Term, influences: Vec<Vec<Influence>>) -> Self {
        let mut clique: Vec<_> = influences.iter().flatten().map(|each| each.node).collect();
        clique.sort_unstable();
        clique.dedup();
        Self {
            term,
            influences,
            clique,
        }
    }

    /// The residuals, and their derivatives: a column for each coordinate of each node of the
    /// clique.
    pub fn linearised(&self, elements: &Elements) -> (Vec<DVec3>, Mat<f64>) {
        let sampled = self.term.sample(elements);
        let mut slopes = Mat::zeros(3 * self.term.targets.len(), 3 * self.clique.len());
        for ((probe, sampled), influences) in
            self.term.probes.iter().zip(&sampled).zip(&self.influences)
        {
            let functions = functions(elements.patch(probe.id), probe, influences);
            for of_node in influences.chunk_by(|a, b| a.node == b.node) {
                let member = self.clique.partition_point(|&node| node < of_node[0].node);
                for axis in 0..3 {
                    let change_at = |place: usize| {
                        let of_point = |each: &Influence| {
                            functions[each.point][place].map(|value| value * each.matrix.col(axis))
                        };
                        of_node[1..]
                            .iter()
                            .map(of_point)
                            .fold(of_point(&of_node[0]), |a, b| a.zip(&b, |a, b| a + b))
                    };
                    let column =
                        bytemuck::cast_slice_mut(slopes.col_as_slice_mut(3 * member + axis));
                    sampled.add_changes(column, change_at);
                }
            }
        }
        (self.term.residuals_of(&sampled), slopes)
    }
}

/// The Gauss–Newton equations of some entries.
pub struct Equations {
    pub matrix: NormalEquations,
    /// The place of each node in the matrix.
    places: Vec<usize>,
}

impl Equations {
    /// All zero, with room for some entries in `count` nodes. `None` if they are too many to
    /// factor.
    pub fn new(count: usize, entries: &[&Entry]) -> Option<Self> {
        let mut cliques: Vec<_> = entries.iter().map(|entry| entry.clique.clone()).collect();
        cliques.extend((0..count).map(|node| vec![node]));
        let places = ordering(count, &cliques)?;
        cliques
            .iter_mut()
            .flatten()
            .for_each(|node| *node = places[*node]);
        let matrix = NormalEquations::new(count, &cliques)?;
        Some(Self { matrix, places })
    }

    /// Adds a cost for moving each node, whichever way.
    pub fn add_inertia(&mut self, inertia: f64) {
        for &place in &self.places {
            self.matrix
                .add(&[place], |i, j| inertia * f64::from(i == j));
        }
    }

    /// Adds some entries as they are on some elements. Returns the force that they put on each
    /// node: half the gradient of their cost, negated.
    pub fn add(&mut self, entries: &[&Entry], elements: &Elements) -> Vec<DVec3> {
        let mut forces = vec![DVec3::ZERO; self.places.len()];
        for entries in entries.chunks(AT_ONCE) {
            let multiplied = |entry: &&Entry| {
                let (residuals, slopes) = entry.linearised(elements);
                let residuals = ColRef::<f64>::from_slice(bytemuck::cast_slice(&residuals));
                (
                    slopes.transpose() * residuals,
                    lower_square(slopes.transpose()),
                )
            };
            let products: Vec<_> = entries.par_iter().map(multiplied).collect();
            for (Entry { clique, .. }, (gradient, square)) in entries.iter().zip(products) {
                let mut members: Vec<usize> = (0..clique.len()).collect();
                members.sort_by_key(|&member| self.places[clique[member]]);
                let places: Vec<usize> = members
                    .iter()
                    .map(|&member| self.places[clique[member]])
                    .collect();
                self.matrix.add(&places, |i, j| {
                    let [i, j] = [i, j].map(|k| 3 * members[k / 3] + k % 3);
                    square[(i.max(j), i.min(j))]
                });
                for (member, &node) in clique.iter().enumerate() {
                    forces[node] -=
                        DVec3::from_array([0, 1, 2].map(|axis| gradient[3 * member + axis]));
                }
            }
        }
        forces
    }

    /// The step that some forces make, under the matrix that was last factored.
    pub fn solve(&mut self, forces: &[DVec3]) -> Vec<DVec3> {
        let mut step = vec![DVec3::ZERO; forces.len()];
        for (&place, &force) in self.places.iter().zip(forces) {
            step[place] = force;
        }
        self.matrix.solve(&mut step);
        self.places.iter().map(|&place| step[place]).collect()
    }
}
