//! Steps in a few numbers, each of which must stay within a range.

use super::line::shortened;
use crate::geometry::Interval;
use faer::linalg::solvers::Solve;
use faer::{Col, Mat, Side};

/// No step takes a number further than this share of its range.
const LONGEST_STEP: f64 = 0.2;
/// A number that changes next to nothing still costs this share of the sum over its range, in each
/// step. So it stays where it is.
const INERTIA: f64 = 1e-5;
/// The inertia grows by this factor while a step is too long.
const DAMPING: f64 = 10.0;
/// A step that promises less than this share of the sum is not worth taking.
const SETTLED: f64 = 1e-11;
/// Numbers that reach their bounds within this share of each other are stopped together, which
/// spares a factoring for each.
const TOGETHER: f64 = 1e-6;

/// A search that has not settled after so many steps, or that gains less than this share in one, is
/// creeping.
const MOST_STEPS: usize = 30;
const CREEP: f64 = 1e-6;
/// Derivatives are taken as differences over this much. The numbers are of order one.
const PROBE: f64 = 1e-6;

/// A sum of squares near one place: its value, its gradient, and an estimate of its second
/// derivatives.
pub struct Quadratic {
    pub value: f64,
    pub gradient: Col<f64>,
    pub matrix: Mat<f64>,
}

/// The step of least `g·p + pᵀHp / 2` within a box round zero. Those that reach a side stay there.
fn step_within(matrix: &Mat<f64>, gradient: &Col<f64>, room: &[Interval]) -> Option<Col<f64>> {
    let is_blocked = |k: usize| room[k][usize::from(gradient[k] < 0.0)] == 0.0;
    let mut free: Vec<usize> = (0..room.len()).filter(|&k| !is_blocked(k)).collect();
    let mut step = Col::zeros(room.len());
    while !free.is_empty() {
        let among = Mat::from_fn(free.len(), free.len(), |i, j| matrix[(free[i], free[j])]);
        let slopes = gradient + matrix * &step;
        let downhill = Col::from_fn(free.len(), |i| -slopes[free[i]]);
        let onward = among.llt(Side::Lower).ok()?.solve(downhill);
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
        // Each round stops at least one number, or has gone the whole way.
        let still_free = free
            .iter()
            .zip(shares)
            .filter(|&(_, own)| share < 1.0 && own > share * (1.0 + TOGETHER));
        free = still_free.map(|(&k, _)| k).collect();
    }
    Some(step)
}

impl Quadratic {
    /// The step from some values, unless it promises too little. One that is too long is damped,
    /// not cut, so that the numbers that matter least give way most.
    fn step(&self, values: &[f64], ranges: &[Interval]) -> Option<Col<f64>> {
        let widths = Vec::from_iter(ranges.iter().map(|[low, high]| high - low));
        let room = ranges
            .iter()
            .zip(values)
            .map(|(range, value)| range.map(|end| end - value));
        let room = Vec::from_iter(room);
        let damped = |inertia: f64| {
            let mut matrix = self.matrix.clone();
            for (k, width) in widths.iter().enumerate() {
                matrix[(k, k)] += inertia * self.value / (width * width);
            }
            let step = step_within(&matrix, &self.gradient, &room)?;
            let is_short = step
                .iter()
                .zip(&widths)
                .all(|(step, width)| step.abs() <= LONGEST_STEP * width);
            is_short.then_some(step)
        };
        let inertias = std::iter::successors(Some(INERTIA), |inertia| Some(inertia * DAMPING));
        let step = inertias
            .take_while(|inertia| *inertia < 1.0 / INERTIA)
            .find_map(damped)?;
        let promise = -(self.gradient.transpose() * &step);
        (promise > SETTLED * self.value).then_some(step)
    }

    /// Steps from some values, and returns what `gains` gives for the first values that gain.
    pub fn descend<T>(
        &self,
        values: &[f64],
        ranges: &[Interval],
        gains: impl Fn(Vec<f64>) -> Option<T>,
    ) -> Option<T> {
        let step = self.step(values, ranges)?;
        shortened(|share| {
            let moved = |k: usize| (values[k] + share * step[k]).clamp(ranges[k][0], ranges[k][1]);
            gains((0..values.len()).map(moved).collect())
        })
    }
}

/// The values within some ranges at which `residuals` are shortest, searching from `start`.
pub fn shortest(
    start: &[f64],
    ranges: &[Interval],
    residuals: impl Fn(&[f64]) -> Vec<f64>,
) -> Vec<f64> {
    let column = |values: &[f64]| Col::from_iter(residuals(values));
    let mut values = start.to_vec();
    let mut here = column(start);
    for _ in 0..MOST_STEPS {
        let mut slopes = Mat::zeros(here.nrows(), values.len());
        for k in 0..values.len() {
            let mut probe = values.clone();
            probe[k] += PROBE;
            slopes
                .col_mut(k)
                .copy_from((column(&probe) - &here) / PROBE);
        }
        let near = Quadratic {
            value: here.squared_norm_l2(),
            gradient: slopes.transpose() * &here * 2.0,
            matrix: slopes.transpose() * &slopes * 2.0,
        };
        let next = near.descend(&values, ranges, |trial| {
            let there = column(&trial);
            (there.squared_norm_l2() < near.value).then_some((trial, there))
        });
        let Some(next) = next else { break };
        (values, here) = next;
        if here.squared_norm_l2() > (1.0 - CREEP) * near.value {
            break;
        }
    }
    values
}
