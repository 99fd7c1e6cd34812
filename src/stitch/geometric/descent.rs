//! One Gauss–Newton step on the cost of moving, plus μ times the squared residuals.
//!
//! At a high μ the answer lies in a narrow, curved valley, which a straight step soon leaves. So
//! the step is corrected, with the same factors and the residuals at its end, before it is
//! shortened: the second-order correction of sequential quadratic programming.

use super::problem::{Asks, Load, Problem, Term, gather};
use super::term::{Residual, Wanted};
use crate::geometry::is_coordinate;
use crate::least_squares::{NormalEquations, Slopes, shortened};
use faer::Mat;
use glam::DVec3;
use rayon::prelude::*;

/// At μ = 1, a figure of one tolerance costs as much as moving a patch by this share of its seam.
const WORTH: f64 = 1e-3;
/// Gaps weigh at least as they do at this μ. The other figures mean little until they are closed.
const LEAST_GAP_WEIGHT: f64 = 1.0;
/// A step is corrected up to this many times, while that gains this share of the cost.
const MOST_CORRECTIONS: usize = 4;
const WORTH_CORRECTING: f64 = 0.02;

/// Some points, and what they cost.
struct Trial {
    points: Vec<DVec3>,
    /// Of each term, weighted.
    residuals: Vec<Vec<f64>>,
    /// Half the derivative of the cost of moving, for each point of each load.
    forces: Vec<Vec<DVec3>>,
    cost: f64,
}

/// What one step came to.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// The share of the cost that it removed.
    pub gain: f64,
    /// Whether it was taken at its full length.
    pub is_whole: bool,
}

/// Takes steps on one problem.
pub struct Descent<'a> {
    pub problem: Problem<'a>,
    cliques: Vec<Vec<usize>>,
    equations: NormalEquations,

    /// Whether movement is counted from where each step starts, and not from the rest shape.
    is_finishing: bool,
}

/// What a term's residual is multiplied by. One whose tolerance has narrowed is eased by the fourth
/// root of that. At full weight it would cut every step short, and with the root it comes in late.
fn weight(term: &Term, residual: &Residual, mu: f64) -> f64 {
    let mu = if residual.is_gap {
        mu.max(LEAST_GAP_WEIGHT)
    } else {
        mu
    };
    WORTH * term.length * mu.sqrt() * residual.narrowing.powf(0.25)
}

impl<'a> Descent<'a> {
    /// `None` if the problem is too large to factor.
    pub fn new(problem: Problem<'a>) -> Option<Self> {
        let cliques = problem.cliques();
        let mut equations =
            NormalEquations::new(problem.unknowns.count, cliques.iter().map(Vec::as_slice))?;
        for (load, clique) in problem.loads.iter().zip(&cliques[problem.terms.len()..]) {
            let places = places_in(&problem, clique, load.points.clone());
            let mut matrix = Mat::<f64>::zeros(clique.len(), clique.len());
            for &(a, row) in &places {
                for &(b, column) in &places {
                    matrix[(row, column)] += load.matrix[(a, b)];
                }
            }
            equations.add(clique, |i, j| {
                if i % 3 == j % 3 {
                    matrix[(i / 3, j / 3)]
                } else {
                    0.0
                }
            });
        }
        equations.hold();
        Some(Self {
            problem,
            cliques,
            equations,
            is_finishing: false,
        })
    }

    fn trial(&self, points: Vec<DVec3>, mu: f64) -> Trial {
        let weighted = |term: &Term| {
            let residuals = term.residuals(&points, Wanted::Values);
            residuals
                .each
                .iter()
                .map(|residual| residual.value * weight(term, residual, mu))
                .collect()
        };
        let residuals: Vec<Vec<f64>> = self.problem.terms.par_iter().map(weighted).collect();
        let mut cost: f64 = residuals.iter().flatten().map(|value| value * value).sum();
        let mut force = |load: &Load| {
            let rest = if self.is_finishing {
                &self.problem.points[load.points.clone()]
            } else {
                &load.rest
            };
            let moves: Vec<_> = points[load.points.clone()]
                .iter()
                .zip(rest)
                .map(|(new, old)| *new - *old)
                .collect();
            let column = |j: usize| {
                load.matrix
                    .col_as_slice(j)
                    .iter()
                    .zip(&moves)
                    .map(|(x, step)| *x * *step)
                    .sum()
            };
            let forces: Vec<DVec3> = (0..moves.len()).map(column).collect();
            cost += forces
                .iter()
                .zip(&moves)
                .map(|(force, step)| force.dot(*step))
                .sum::<f64>();
            forces
        };
        let forces = self.problem.loads.iter().map(&mut force).collect();
        let is_sane =
            points.iter().flat_map(DVec3::to_array).all(is_coordinate) && cost.is_finite();
        Trial {
            points,
            residuals,
            forces,
            cost: if is_sane { cost } else { f64::INFINITY },
        }
    }

    /// The weighted derivatives of a term.
    fn slopes(&self, term: &Term, clique: &[usize], mu: f64) -> Slopes {
        let residuals = term.residuals(&self.problem.points, Wanted::Slopes);
        let places = places_in(&self.problem, clique, term.points.iter().copied());
        let mut matrix = Mat::zeros(3 * clique.len(), residuals.each.len());
        for (row, slopes) in residuals.slopes.chunks_exact(term.points.len()).enumerate() {
            let weight = weight(term, &residuals.each[row], mu);
            let column: &mut [DVec3] = bytemuck::cast_slice_mut(matrix.col_as_slice_mut(row));
            for &(point, place) in &places {
                column[place] += weight * slopes[point];
            }
        }
        Slopes {
            clique: clique.into(),
            matrix,
        }
    }

    /// Factors the equations at the present points, and returns each term's derivatives.
    fn linearise(&mut self, mu: f64) -> Option<Vec<Slopes>> {
        let terms = self.problem.terms.par_iter().zip(&self.cliques);
        let slopes: Vec<_> = terms
            .map(|(term, clique)| self.slopes(term, clique, mu))
            .collect();
        self.equations.reset();
        self.equations.add_squares(&slopes);
        self.equations.factor().then_some(slopes)
    }

    /// The step from a trial, if the derivatives there were `slopes`.
    fn direction(&mut self, trial: &Trial, slopes: &[Slopes]) -> Vec<DVec3> {
        let unknowns = &self.problem.unknowns;
        let mut step = vec![DVec3::ZERO; unknowns.count];
        for (slopes, residuals) in slopes.iter().zip(&trial.residuals) {
            slopes.add_forces(residuals, &mut step);
        }
        for (load, forces) in self.problem.loads.iter().zip(&trial.forces) {
            for (unknown, &force) in unknowns.of_point[load.points.clone()].iter().zip(forces) {
                unknown.iter().for_each(|&unknown| step[unknown] -= force);
            }
        }
        self.equations.solve(&step)
    }

    /// The trial at a share of a step, corrected for as long as that pays.
    fn corrected(&mut self, step: &[DVec3], share: f64, slopes: &[Slopes], mu: f64) -> Trial {
        let mut best = self.trial(self.problem.moved(&self.problem.points, step, share), mu);
        for _ in 0..MOST_CORRECTIONS {
            // The part of the step that was left out is no error.
            let mut correction = self.direction(&best, slopes);
            correction
                .iter_mut()
                .zip(step)
                .for_each(|(own, step)| *own -= (1.0 - share) * *step);
            let next = self.trial(self.problem.moved(&best.points, &correction, 1.0), mu);
            let pays = next.cost < (1.0 - WORTH_CORRECTING) * best.cost;
            if next.cost < best.cost {
                best = next;
            }
            if !pays {
                break;
            }
        }
        best
    }

    /// From now on, takes the least step that meets the figures as the verdict has them.
    pub fn finish(&mut self) {
        self.is_finishing = true;
        for term in &mut self.problem.terms {
            if let Asks::Figures(seam) = &mut term.asks {
                seam.be_strict();
            }
        }
        self.refresh();
    }

    /// Brings up to date what each seam holds during a step.
    pub fn refresh(&mut self) {
        let Problem { terms, points, .. } = &mut self.problem;
        terms.par_iter_mut().for_each(|term| {
            if let Asks::Figures(seam) = &mut term.asks {
                seam.refresh(&gather(&term.points, points));
            }
        });
    }

    /// Takes one step, if one costs less and the stitching goes on.
    pub fn step(&mut self, mu: f64) -> Option<Step> {
        let progress = &self.problem.region.task.policy.progress;
        if progress.is_cancelled() {
            return None;
        }
        progress.step();
        progress.spend(self.problem.unknowns.count);
        let slopes = self.linearise(mu)?;
        let here = self.trial(self.problem.points.clone(), mu);
        let step = self.direction(&here, &slopes);
        let (there, share) = shortened(|share| {
            let there = self.corrected(&step, share, &slopes, mu);
            (there.cost < here.cost).then_some((there, share))
        })?;
        self.problem.points = there.points;
        self.refresh();
        Some(Step {
            gain: 1.0 - there.cost / here.cost,
            is_whole: share == 1.0,
        })
    }
}

/// For each of some points that moves, its place among them and its unknown's place in a clique.
fn places_in(
    problem: &Problem,
    clique: &[usize],
    points: impl Iterator<Item = usize>,
) -> Vec<(usize, usize)> {
    let place = |(k, point): (usize, usize)| {
        Some((
            k,
            clique
                .binary_search(&problem.unknowns.of_point[point]?)
                .ok()?,
        ))
    };
    points.enumerate().filter_map(place).collect()
}
