//! Finds the parameters of least energy, within their ranges and with the guarded seams held.
//!
//! The energy's second derivatives start as Gauss and Newton's, and are corrected at each step by
//! Powell's damped BFGS update: the energy is no small residual, so theirs alone would converge
//! slowly. The guards are a penalty, which is raised until the seams measure as they did. See
//! Nocedal and Wright, Numerical Optimization, second edition, chapters 17 and 18.

use super::problem::{Problem, Quadratic};
use crate::fair::term::{Term, cost};
use crate::geometry::Interval;
use crate::scene::Scene;
use faer::linalg::solvers::Solve;
use faer::{Col, Mat, Side};

/// The weights of the guards, in turn. Light ones let the first steps be long.
const PENALTIES: [f64; 5] = [1e-4, 1e-2, 1.0, 1e2, 1e4];
/// A search under one weight ends after this many steps, or when a step promises less than this
/// share of the energy.
const MOST_STEPS: usize = 60;
const SETTLED: f64 = 1e-11;
/// It also ends after this many steps in a row that each gain less than this share of all so far.
const MOST_CREEPING: usize = 4;
const CREEP: f64 = 2e-4;
/// No step takes a parameter further than this share of its range.
const LONGEST_STEP: f64 = 0.2;
/// A step is cut by this factor, up to this many times, until it gains.
const CUT: f64 = 0.3;
const MOST_CUTS: i32 = 6;
/// A parameter that changes next to nothing still costs this share of the energy over its range, in
/// each step. So it stays where it is.
const INERTIA: f64 = 1e-5;
/// The update keeps at least this share of the curvature along a step.
const LEAST_CURVATURE: f64 = 0.2;
/// The answer is rounded to the first of these decimals that costs less than this share of the
/// energy.
const DECIMALS: [i32; 2] = [3, 6];
const ROUNDING: f64 = 1e-7;
/// Parameters that reach their sides within this share of each other are stopped together, which
/// spares a factoring for each.
const TOGETHER: f64 = 1e-6;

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

/// The step of least `g·p + pᵀHp / 2` within a box round zero. Those that reach a side stay there.
fn step_within(matrix: &Mat<f64>, gradient: &[f64], room: &[Interval]) -> Option<Vec<f64>> {
    let is_blocked = |k: usize| room[k][usize::from(gradient[k] < 0.0)] == 0.0;
    let mut free: Vec<usize> = (0..gradient.len()).filter(|&k| !is_blocked(k)).collect();
    let mut step = vec![0.0; gradient.len()];
    while !free.is_empty() {
        let among = Mat::from_fn(free.len(), free.len(), |i, j| matrix[(free[i], free[j])]);
        let slope = |k: usize| {
            gradient[k]
                + (0..step.len())
                    .map(|j| matrix[(j, k)] * step[j])
                    .sum::<f64>()
        };
        let onward = among
            .llt(Side::Lower)
            .ok()?
            .solve(Col::from_fn(free.len(), |i| -slope(free[i])));
        let share_of = |i: usize| {
            let side = room[free[i]][usize::from(onward[i] > 0.0)];
            if onward[i] == 0.0 {
                1.0
            } else {
                (side - step[free[i]]) / onward[i]
            }
        };
        let shares: Vec<f64> = (0..free.len()).map(share_of).collect();
        let share = shares.iter().copied().fold(1.0, f64::min);
        for (i, &k) in free.iter().enumerate() {
            step[k] += share * onward[i];
        }
        let mut own = shares.iter();
        free.retain(|_| {
            own.next()
                .is_some_and(|&own| share < 1.0 && own > share * (1.0 + TOGETHER))
        });
    }
    Some(step)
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

    fn ranges(&self) -> impl Iterator<Item = Interval> {
        self.problem
            .parameters
            .0
            .iter()
            .map(|parameter| parameter.range)
    }

    /// The scene at some values, if it is sound and costs less than `limit`.
    fn under(&self, values: &[f64], penalty: f64, limit: f64) -> Option<Scene> {
        let scene = self.problem.scene_at(values)?;
        let merit = cost(&self.bending, &scene) + penalty * cost(&self.problem.guards, &scene);
        (merit < limit && self.problem.is_sound(&scene)).then_some(scene)
    }

    /// The next step, unless it promises too little. One that is too long is damped, not cut, so
    /// that the parameters that matter least give way most.
    fn direction(&self, penalty: f64) -> Option<Vec<f64>> {
        let slopes = self.energy.gradient.iter().zip(&self.guards.gradient);
        let gradient: Vec<f64> = slopes
            .map(|(energy, guards)| energy + penalty * guards)
            .collect();
        let widths: Vec<f64> = self.ranges().map(|[low, high]| high - low).collect();
        let room = self
            .ranges()
            .zip(&self.values)
            .map(|(range, value)| range.map(|end| end - value));
        let room: Vec<_> = room.collect();
        let damped = |inertia: f64| {
            let mut matrix = &self.curvature + &self.guards.matrix * penalty;
            for (k, width) in widths.iter().enumerate() {
                matrix[(k, k)] += inertia * self.energy.value / (width * width);
            }
            let step = step_within(&matrix, &gradient, &room)?;
            let is_short = step
                .iter()
                .zip(&widths)
                .all(|(step, width)| step.abs() <= LONGEST_STEP * width);
            is_short.then_some(step)
        };
        let inertias = std::iter::successors(Some(INERTIA), |inertia| Some(inertia / (CUT * CUT)));
        let step = inertias
            .take_while(|inertia| *inertia < 1.0 / INERTIA)
            .find_map(damped)?;
        let promise: f64 = step
            .iter()
            .zip(&gradient)
            .map(|(step, slope)| -step * slope)
            .sum();
        (promise > SETTLED * self.energy.value).then_some(step)
    }

    /// The estimate of the second derivatives, corrected by what was found at the `next` place.
    fn corrected(&self, next: &Self) -> Mat<f64> {
        let count = self.values.len();
        let step = Col::from_fn(count, |k| next.values[k] - self.values[k]);
        let mut change = Col::from_fn(count, |k| next.energy.gradient[k] - self.energy.gradient[k]);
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
        let step = self.direction(penalty)?;
        let trial = |cuts: i32| {
            let moved = self.values.iter().zip(&step).zip(self.ranges());
            let moved = moved.map(|((value, step), [low, high])| {
                (value + CUT.powi(cuts) * step).clamp(low, high)
            });
            let values: Vec<f64> = moved.collect();
            Some((self.under(&values, penalty, self.merit(penalty))?, values))
        };
        let (scene, values) = (0..MOST_CUTS).find_map(trial)?;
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
pub fn search(problem: &Problem) -> Option<Vec<f64>> {
    let mut search = Search::at(problem, problem.parameters.start(), problem.start.clone())?;
    let first = search.energy.value;
    for penalty in PENALTIES {
        let mut creeping = 0;
        for _ in 0..MOST_STEPS {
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
