//! A grid of Gauss points that integrates the bending of one patch.
//!
//! Where a tangent is short, the bending gathers in a narrow band. A fixed rule would step over
//! that, and a search would then learn to hide the energy there. So each direction is halved
//! wherever that changes the answer.

use super::local::Local;
use crate::geometry::{Axis, Interval, Patch, lerp, steps};

/// Gauss's rule of six points on [0, 1]: the three nodes below one half, with their weights.
const HALF_OF_GAUSS: [(f64, f64); 3] = [
    (0.033_765_242_898_423_99, 0.085_662_246_189_585_17),
    (0.169_395_306_766_867_74, 0.180_380_786_524_069_3),
    (0.380_690_406_958_401_56, 0.233_956_967_286_345_52),
];
const NODES: usize = 2 * HALF_OF_GAUSS.len();
/// An interval serves this many degrees at first.
const DEGREES_PER_INTERVAL: usize = 5;
/// The energy of a patch of size one, below which it is flat.
const FLAT: f64 = 1e-9;

/// How far halving goes. It must stop somewhere: at the tip of a cone the energy has no limit.
#[derive(Clone, Copy)]
pub struct Effort {
    /// An interval is halved if that changes the energy by more than this share.
    pub accuracy: f64,
    pub most_rounds: usize,
    /// No direction that has this many intervals is halved further.
    pub most_intervals: usize,
}

/// The points of a rule, as a grid with v running fastest.
pub struct Quadrature {
    pub nodes: [Vec<f64>; 2],
    /// Of each point.
    pub weights: Vec<f64>,
}

fn gauss(intervals: &[Interval]) -> (Vec<f64>, Vec<f64>) {
    let upper = HALF_OF_GAUSS
        .into_iter()
        .rev()
        .map(|(t, weight)| (1.0 - t, weight));
    let unit = HALF_OF_GAUSS.into_iter().chain(upper);
    let scaled = |&[from, to]: &Interval| {
        unit.clone()
            .map(move |(t, weight)| (lerp([from, to], t), (to - from) * weight))
    };
    intervals.iter().flat_map(scaled).unzip()
}

fn halves([from, to]: Interval) -> [Interval; 2] {
    let middle = (from + to) / 2.0;
    [[from, middle], [middle, to]]
}

impl Quadrature {
    fn over(patch: &Patch, [in_u, in_v]: [&[Interval]; 2]) -> Self {
        let (us, of_u) = gauss(in_u);
        let (vs, of_v) = if patch.is_curve() {
            (vec![0.0], vec![1.0])
        } else {
            gauss(in_v)
        };
        let weights = of_u.iter().flat_map(|u| of_v.iter().map(move |v| u * v));
        Self {
            nodes: [us, vs],
            weights: weights.collect(),
        }
    }

    /// What each point adds to the energy.
    fn shares(&self, patch: &Patch) -> Vec<f64> {
        let noise = patch.noise();
        let places = patch.derivatives_on_grid(&self.nodes[0], &self.nodes[1]);
        let bending = |at| Local::new(at, patch.is_curve(), noise).reading().bending;
        let shares = places.iter().map(bending).zip(&self.weights);
        shares
            .map(|(bending, weight)| weight * bending.length_squared())
            .collect()
    }

    /// The energy of a patch.
    pub fn energy(&self, patch: &Patch) -> f64 {
        self.shares(patch).iter().sum()
    }

    /// The energy over each run of `count` nodes in one direction.
    fn by_runs(&self, shares: &[f64], axis: Axis, count: usize) -> Vec<f64> {
        let columns = self.nodes[Axis::V].len();
        let mut sums = vec![0.0; self.nodes[axis].len() / count];
        for (k, share) in shares.iter().enumerate() {
            sums[[k / columns, k % columns][axis] / count] += share;
        }
        sums
    }

    /// A rule that suits a patch.
    pub fn new(patch: &Patch, effort: Effort) -> Self {
        let mut intervals = patch.degrees().map(|degree| {
            let breaks = Vec::from_iter(steps(degree.div_ceil(DEGREES_PER_INTERVAL).max(1)));
            Vec::from_iter(breaks.array_windows().copied())
        });
        let (axes, flat) = if patch.is_curve() {
            (&Axis::BOTH[..1], FLAT / patch.bounds().diagonal())
        } else {
            (&Axis::BOTH[..], FLAT)
        };
        let mut rule = Self::over(patch, [&intervals[0], &intervals[1]]);
        for _ in 0..effort.most_rounds {
            let shares = rule.shares(patch);
            let allowed = effort.accuracy * shares.iter().sum::<f64>().max(flat);
            let mut next = intervals.clone();
            for &axis in axes
                .iter()
                .filter(|&&axis| intervals[axis].len() < effort.most_intervals)
            {
                let halved: Vec<_> = intervals[axis].iter().copied().flat_map(halves).collect();
                let finer = Self::over(patch, axis.order(&halved, &intervals[axis.other()]));
                let rough = rule.by_runs(&shares, axis, NODES);
                let fine = finer.by_runs(&finer.shares(patch), axis, 2 * NODES);
                next[axis].clear();
                for ((&interval, rough), fine) in intervals[axis].iter().zip(rough).zip(fine) {
                    if (fine - rough).abs() > allowed {
                        next[axis].extend(halves(interval));
                    } else {
                        next[axis].push(interval);
                    }
                }
            }
            if next == intervals {
                break;
            }
            intervals = next;
            rule = Self::over(patch, [&intervals[0], &intervals[1]]);
        }
        rule
    }
}
