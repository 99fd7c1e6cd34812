//! Finds the parameters of least energy, within their ranges and with the guarded seams held.
//!
//! The energy's second derivatives start as Gauss and Newton's, and are corrected at each step by
//! Powell's damped BFGS update: the energy is no small residual, so theirs alone would converge
//! slowly. The guards are a penalty, which is raised until the seams measure as they did. See
//! Nocedal and Wright, Numerical Optimization, second edition, chapters 17 and 18.

use super::problem::Problem;
use crate::fair::term::{Term, cost};
use crate::least_squares::Quadratic;
use crate::scene::Scene;
use crate::stitch::Progress;
use faer::{Col, Mat};

/// The weights of the guards, in turn. Light ones let the first steps be long.
const PENALTIES: [f64; 5] = [1e-4, 1e-2, 1.0, 1e2, 1e4];
/// A search under one weight ends after this many steps.
const MOST_STEPS: usize = 60;
/// It also ends after this many steps in a row that each gain less than this share of all so far.
const MOST_CREEPING: usize = 4;
const CREEP: f64 = 2e-4;

/// The update keeps at least this share of the curvature along a step.
const LEAST_CURVATURE: f64 = 0.2;
/// The answer is rounded to the first of these decimals that costs less than this share of the
/// energy.
const DECIMALS: [i32; 2] = [3, 6];
const ROUNDING: f64 = 1e-7;

/// The state of one search.
struct Search<'a> {
    problem: &'a Problem<'a>,
    values: Vec<f64>,
    scene: Scene,
    bending: Vec<Term>,
    energy: Quadratic,
    guards: Quadratic,
    /// The estimate of the energy's second derivatives.
    curvature: Mat<f64>,
}

impl<'a> Search<'a> {
    fn at(problem: &'a Problem, values: Vec<f64>, scene: Scene) -> Option<Self> {
        let nudges = problem.nudges(&values, &scene)?;
        let bending = problem.bending(&scene);
        let energy = problem.quadratic(&bending, &scene, &nudges);
        Some(Self {
            problem,
            guards: problem.quadratic(&problem.guards, &scene, &nudges),
            curvature: energy.matrix.clone(),
            values,
            scene,
            bending,
            energy,
        })
    }

    fn merit(&self, penalty: f64) -> f64 {
        self.energy.value + penalty * self.guards.value
    }

    /// The scene at some values, if it is sound and costs less than `limit`.
    fn under(&self, values: &[f64], penalty: f64, limit: f64) -> Option<Scene> {
        let scene = self.problem.scene_at(values)?;
        let merit = cost(&self.bending, &scene) + penalty * cost(&self.problem.guards, &scene);
        (merit < limit && self.problem.is_sound(&scene)).then_some(scene)
    }

    /// The estimate of the second derivatives, corrected by what was found at the `next` place.
    fn corrected(&self, next: &Self) -> Mat<f64> {
        let count = self.values.len();
        let step = Col::from_fn(count, |k| next.values[k] - self.values[k]);
        let mut change = &next.energy.gradient - &self.energy.gradient;
        let expected = &self.curvature * &step;
        let [assumed, found] = [&expected, &change].map(|each| step.transpose() * each);
        if assumed <= 0.0 {
            return self.curvature.clone();
        }
        if found < LEAST_CURVATURE * assumed {
            let share = (1.0 - LEAST_CURVATURE) * assumed / (assumed - found);
            change = &change * share + &expected * (1.0 - share);
        }
        let found = found.max(LEAST_CURVATURE * assumed);
        &self.curvature + &change * change.transpose() / found
            - &expected * expected.transpose() / assumed
    }

    /// The state after one more step, if one gains.
    fn stepped(&self, penalty: f64) -> Option<Self> {
        let near = Quadratic {
            value: self.energy.value,
            gradient: &self.energy.gradient + &self.guards.gradient * penalty,
            matrix: &self.curvature + &self.guards.matrix * penalty,
        };
        let ranges = Vec::from_iter(self.problem.parameters.0.iter().map(|each| each.range));
        let gains =
            |values: Vec<f64>| Some((self.under(&values, penalty, self.merit(penalty))?, values));
        let (scene, values) = near.descend(&self.values, &ranges, gains)?;
        let mut next = Self::at(self.problem, values, scene)?;
        next.curvature = self.corrected(&next);
        Some(next)
    }

    /// The values, as short as they can be written at no real cost.
    fn rounded(&self) -> Vec<f64> {
        let to_decimals = |decimals: i32| {
            let unit = 10f64.powi(decimals);
            Vec::from_iter(
                self.values
                    .iter()
                    .map(|value| (value * unit).round() / unit),
            )
        };
        let will_do = |values: &Vec<f64>| {
            let scene = self.under(values, 0.0, (1.0 + ROUNDING) * self.energy.value);
            scene.is_some_and(|scene| self.problem.keeps_levels(&scene))
        };
        DECIMALS
            .map(to_decimals)
            .into_iter()
            .find(will_do)
            .unwrap_or(self.values.clone())
    }
}

/// The best values that are found, unless the seams do not hold at those.
pub fn search(problem: &Problem, progress: &Progress) -> Option<Vec<f64>> {
    let mut search = Search::at(problem, problem.parameters.start(), problem.start.clone())?;
    let first = search.energy.value;
    for penalty in PENALTIES {
        let mut creeping = 0;
        for _ in 0..MOST_STEPS {
            progress.verdict().ok()?;
            let Some(next) = search.stepped(penalty) else {
                break;
            };
            let is_small =
                search.merit(penalty) - next.merit(penalty) < CREEP * (first - next.energy.value);
            creeping = if is_small { creeping + 1 } else { 0 };
            search = next;
            if creeping == MOST_CREEPING {
                break;
            }
        }
        if problem.keeps_levels(&search.scene) {
            return Some(search.rounded());
        }
    }
    None
}
