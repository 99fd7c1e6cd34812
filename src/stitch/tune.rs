//! A Levenberg–Marquardt search for the few numbers that make a vector shortest.

use faer::linalg::solvers::Solve;
use faer::{Mat, Side};

const MOST_ROUNDS: usize = 30;
/// The step of the differences. The numbers searched are of order one.
const PROBE: f64 = 1e-6;

/// `cost` must give vectors of one length. `confine` keeps a trial within bounds.
pub fn shortest(
    start: &[f64],
    confine: impl Fn(&mut [f64]),
    cost: impl Fn(&[f64]) -> Vec<f64>,
) -> Vec<f64> {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let (mut values, mut here, mut damping) = (start.to_vec(), cost(start), 1e-6);
    for _ in 0..MOST_ROUNDS {
        let slopes: Vec<Vec<f64>> = (0..values.len())
            .map(|k| {
                let mut probe = values.clone();
                probe[k] += PROBE;
                cost(&probe)
                    .iter()
                    .zip(&here)
                    .map(|(there, here)| (there - here) / PROBE)
                    .collect()
            })
            .collect();
        let normal = Mat::from_fn(values.len(), values.len(), |i, j| {
            dot(&slopes[i], &slopes[j])
        });
        let largest = (0..values.len())
            .map(|k| normal[(k, k)])
            .fold(0.0, f64::max);
        let length = dot(&here, &here);
        let better = (0..8).find_map(|_| {
            let mut damped = normal.clone();
            (0..values.len())
                .for_each(|k| damped[(k, k)] += damping * (normal[(k, k)] + 1e-6 * largest));
            damping *= 20.0;
            let step =
                damped
                    .llt(Side::Lower)
                    .ok()?
                    .solve(Mat::from_fn(values.len(), 1, |k, _| dot(&slopes[k], &here)));
            let mut trial: Vec<f64> = values
                .iter()
                .enumerate()
                .map(|(k, x)| x - step[(k, 0)].clamp(-4.0, 4.0))
                .collect();
            confine(&mut trial);
            let there = cost(&trial);
            (dot(&there, &there) < length).then_some((trial, there))
        });
        let Some(found) = better else { break };
        (values, here, damping) = (found.0, found.1, (damping / 400.0).max(1e-9));
        if dot(&here, &here) > (1.0 - 1e-6) * length {
            break;
        }
    }
    values
}
