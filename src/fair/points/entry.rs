//! One term as a function of the nodes.

use super::nodes::Influence;
use crate::fair::term::{Probe, Term};
use crate::geometry::{Derivatives, Patch};
use crate::least_squares::{AT_ONCE, NormalEquations, Slopes};
use crate::stitch::Elements;
use crate::topology::Patches;
use faer::Mat;
use glam::DVec3;
use rayon::prelude::*;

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

    /// The residuals, and their derivatives.
    fn linearised(&self, elements: &Elements) -> (Vec<DVec3>, Slopes) {
        let sampled = self.term.sample(elements);
        let mut slopes = Mat::<f64>::zeros(3 * self.term.targets.len(), 3 * self.clique.len());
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
        let slopes = Slopes {
            clique: self.clique.clone(),
            matrix: slopes.transpose().to_owned(),
        };
        (self.term.residuals_of(&sampled), slopes)
    }
}

/// Adds some entries, as they are on some elements, to the equations and to the forces on the nodes.
pub fn add_entries(
    entries: &[&Entry],
    elements: &Elements,
    equations: &mut NormalEquations,
    forces: &mut [DVec3],
) {
    for entries in entries.chunks(AT_ONCE) {
        let linearised = entries.par_iter().map(|entry| entry.linearised(elements));
        let (residuals, slopes): (Vec<_>, Vec<_>) = linearised.unzip();
        equations.add_squares(&slopes);
        for (slopes, residuals) in slopes.iter().zip(&residuals) {
            slopes.add_forces(bytemuck::cast_slice(residuals), forces);
        }
    }
}
