//! The least weighted movement that meets a sparse set of linear equations, which may repeat or
//! conflict.

use faer::linalg::solvers::Solve;
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef, linalg::solvers::Llt};
use faer::{Mat, Side};
use glam::DVec3;

/// Added to the diagonal, so that repeated equations can be factored. Iteration removes its effect.
const REGULARISATION: f64 = 1e-11;
/// A direction that gains less than this for each unit moved is rounding, and is not followed.
const WEAKEST: f64 = 1e-7;
/// Each iteration gains several digits, so this many is far more than a sound system takes.
const MOST_ITERATIONS: usize = 24;
/// A coefficient below this is rounding, in an equation of length one.
const NEGLIGIBLE: f64 = 1e-15;
/// A step that removes less than this share of the squared residual has met a true conflict.
const WORTHWHILE: f64 = 1e-4;
/// Iteration goes on to this share of the noise, so that a second stitching finds nothing to do.
const WELL_WITHIN: f64 = 0.01;

/// Equations `Σ coefficient·Δ[unknown] = target`, the same for x, y and z.
#[derive(Default)]
pub struct System {
    ends: Vec<usize>,
    terms: Vec<(usize, f64)>,
    targets: Vec<DVec3>,
}

fn dot(a: &[DVec3], b: &[DVec3]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a.dot(*b)).sum()
}

fn add_scaled(to: &mut [DVec3], scale: f64, from: &[DVec3]) {
    to.iter_mut()
        .zip(from)
        .for_each(|(to, from)| *to += scale * *from);
}

impl System {
    /// Adds an equation over the unknowns that can move. One with no such unknown is left out.
    pub fn push(
        &mut self,
        terms: impl Iterator<Item = (usize, f64)>,
        target: DVec3,
        mobility: &[f64],
    ) {
        let start = self.terms.len();
        self.terms
            .extend(terms.filter(|&(k, x)| mobility[k] > 0.0 && x.abs() > NEGLIGIBLE));
        let own = &mut self.terms[start..];
        if let Some(most) = own.iter().map(|&(k, _)| mobility[k]).reduce(f64::max) {
            own.iter_mut()
                .for_each(|(k, x)| *x *= (mobility[*k] / most).sqrt());
            self.ends.push(self.terms.len());
            self.targets.push(target / most.sqrt());
        }
    }

    fn row(&self, k: usize) -> &[(usize, f64)] {
        &self.terms[k.checked_sub(1).map_or(0, |k| self.ends[k])..self.ends[k]]
    }

    /// The Cholesky factor of `A·Aᵀ + δ·I`.
    fn factor(&self, unknowns: usize) -> Option<Llt<usize, f64>> {
        let count = self.ends.len();
        let mut uses: Vec<smallvec::SmallVec<[(usize, f64); 4]>> =
            vec![Default::default(); unknowns];
        (0..count).for_each(|k| {
            self.row(k)
                .iter()
                .for_each(|&(unknown, x)| uses[unknown].push((k, x)))
        });
        let mut starts = vec![0];
        let mut rows = Vec::new();
        let mut values = Vec::new();
        let (mut sums, mut seen) = (vec![0.0; count], vec![usize::MAX; count]);
        for k in 0..count {
            for &(unknown, x) in self.row(k) {
                for &(other, y) in uses[unknown].iter().filter(|(other, _)| *other >= k) {
                    if std::mem::replace(&mut seen[other], k) != k {
                        rows.push(other);
                    }
                    sums[other] += x * y;
                }
            }
            rows[starts[k]..].sort_unstable();
            values.extend(
                rows[starts[k]..]
                    .iter()
                    .map(|&other| std::mem::take(&mut sums[other])),
            );
            starts.push(rows.len());
        }
        drop(uses);
        [1.0, 1e2, 1e4].into_iter().find_map(|boost| {
            starts[..count]
                .iter()
                .for_each(|&diagonal| values[diagonal] += REGULARISATION * boost);
            let pattern = SymbolicSparseColMatRef::new_checked(count, count, &starts, None, &rows);
            SparseColMatRef::new(pattern, &values)
                .sp_cholesky(Side::Lower)
                .ok()
        })
    }

    /// The `Δ` with the least `Σ|Δ|²/mobility` among those that miss the equations least.
    ///
    /// Every step lies in the row space of A, so the sum of steps is the shortest answer. Steps are
    /// combined to minimise the true residual (generalised conjugate residuals), which stays sound
    /// when equations conflict.
    pub fn solve(&self, mobility: &[f64], noise: f64) -> Vec<DVec3> {
        let mut movement = vec![DVec3::ZERO; mobility.len()];
        let mut residual = self.targets.clone();
        let done = |residual: &[DVec3]| residual.iter().all(|r| r.length() <= noise);
        let Some(factor) = (!done(&residual))
            .then(|| self.factor(mobility.len()))
            .flatten()
        else {
            return movement;
        };
        let mut earlier: Vec<(Vec<DVec3>, Vec<DVec3>)> = Vec::new();
        for _ in 0..MOST_ITERATIONS {
            let mut multipliers = Mat::from_fn(residual.len(), 3, |k, axis| residual[k][axis]);
            factor.solve_in_place(&mut multipliers);
            let mut step = vec![DVec3::ZERO; mobility.len()];
            for k in 0..residual.len() {
                let y = DVec3::new(
                    multipliers[(k, 0)],
                    multipliers[(k, 1)],
                    multipliers[(k, 2)],
                );
                self.row(k)
                    .iter()
                    .for_each(|&(unknown, x)| step[unknown] += x * y);
            }
            let mut effect: Vec<DVec3> = (0..residual.len())
                .map(|k| {
                    self.row(k)
                        .iter()
                        .map(|&(unknown, x)| x * step[unknown])
                        .sum()
                })
                .collect();
            for (old_step, old_effect) in &earlier {
                let share = -dot(&effect, old_effect) / dot(old_effect, old_effect);
                add_scaled(&mut step, share, old_step);
                add_scaled(&mut effect, share, old_effect);
            }
            let strength = dot(&effect, &effect);
            let gain = dot(&effect, &residual);
            let worthwhile = earlier.is_empty()
                || gain * gain > WORTHWHILE * strength * dot(&residual, &residual);
            if !(strength > WEAKEST * WEAKEST * dot(&step, &step) && worthwhile) {
                break;
            }
            add_scaled(&mut movement, gain / strength, &step);
            add_scaled(&mut residual, -gain / strength, &effect);
            if residual.iter().all(|r| r.length() <= WELL_WITHIN * noise) {
                break;
            }
            earlier.push((step, effect));
        }
        movement
            .iter_mut()
            .zip(mobility)
            .for_each(|(step, mobility)| *step *= mobility.sqrt());
        movement
    }
}
