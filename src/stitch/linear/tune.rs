//! A Levenberg–Marquardt search for the few numbers that make a vector shortest.

use faer::linalg::solvers::Solve;
use faer::{Mat, Side};

/// A search that has not settled by now is creeping, and gains little more.
const MOST_ROUNDS: usize = 30;
/// The step of the differences, and the longest step taken. The numbers searched are of order one.
const PROBE: f64 = 1e-6;
const LONGEST_STEP: f64 = 4.0;
/// The damping starts near Gauss–Newton. It grows by a factor for each step that fails, up to a
/// number of tries, and falls by that factor after one that succeeds.
const FIRST_DAMPING: f64 = 1e-6;
const LEAST_DAMPING: f64 = 1e-9;
const DAMPING_FACTOR: f64 = 20.0;
const MOST_TRIES: usize = 8;
/// A number that has no effect is still damped, by this share of the strongest one's.
const LEAST_STRENGTH: f64 = 1e-6;
/// The search ends when a round gains less than this share.
const SETTLED: f64 = 1e-6;

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// `cost` must give vectors of one length. `confine` keeps a trial within bounds.
pub fn shortest(
    start: &[f64],
    confine: impl Fn(&mut [f64]),
    cost: impl Fn(&[f64]) -> Vec<f64>,
) -> Vec<f64> {
    let count = start.len();
    let mut values = start.to_vec();
    let mut here = cost(start);
    let mut damping = FIRST_DAMPING;
    for _ in 0..MOST_ROUNDS {
        let slope = |k: usize| -> Vec<f64> {
            let mut probe = values.clone();
            probe[k] += PROBE;
            let pairs = cost(&probe).into_iter().zip(&here);
            pairs.map(|(there, here)| (there - here) / PROBE).collect()
        };
        let slopes: Vec<_> = (0..count).map(slope).collect();
        let normal = Mat::from_fn(count, count, |i, j| dot(&slopes[i], &slopes[j]));
        let gradient = Mat::from_fn(count, 1, |k, _| dot(&slopes[k], &here));
        let strongest = (0..count).map(|k| normal[(k, k)]).fold(0.0, f64::max);
        let squared = dot(&here, &here);

        let better = (0..MOST_TRIES).find_map(|_| {
            let mut damped = normal.clone();
            for k in 0..count {
                damped[(k, k)] += damping * (normal[(k, k)] + LEAST_STRENGTH * strongest);
            }
            damping *= DAMPING_FACTOR;
            let step = damped.llt(Side::Lower).ok()?.solve(&gradient);
            let moved = |k: usize| values[k] - step[(k, 0)].clamp(-LONGEST_STEP, LONGEST_STEP);
            let mut trial: Vec<f64> = (0..count).map(moved).collect();
            confine(&mut trial);
            let there = cost(&trial);
            (dot(&there, &there) < squared).then_some((trial, there))
        });
        let Some((trial, there)) = better else { break };
        values = trial;
        here = there;
        damping = (damping / (DAMPING_FACTOR * DAMPING_FACTOR)).max(LEAST_DAMPING);
        if dot(&here, &here) > (1.0 - SETTLED) * squared {
            break;
        }
    }
    values
}
