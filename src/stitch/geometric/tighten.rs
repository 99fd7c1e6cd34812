//! Steers the steps on one problem, in two stages.
//!
//! *Shaping* raises μ tenfold at a time, and follows the answer of least movement until the figures
//! are nearly met. *Finishing* then takes the least step that meets them as the verdict has them,
//! again and again: the method of Levenberg and Marquardt, with 1/μ as its damping. It does not
//! seek the least movement any more, and so does not wander along the valley.

use super::descent::{Descent, Step};
use super::judge::{ACCEPTED, AIMED, Miss, Standard, misses};
use super::problem::{Asks, Problem, Term, gather};
use super::rise::{Rise, Risers};
use super::term::Wanted;
use crate::stitch::element::Elements;
use crate::stitch::task::Goal;
use rayon::prelude::*;

/// μ through shaping. One that starts from a shape that is already near skips the first two.
const STAGES: [f64; 6] = [0.01, 0.1, 1.0, 10.0, 100.0, 1000.0];
const WARM_STAGE: usize = 2;
/// Calming starts from seams that hold, and keeps them nearly so.
const CALM_STAGE: usize = 4;
/// A stage takes at most this many steps. It ends with one that gains less than the first share of
/// the cost, or the second if that step was cut short.
const MOST_STAGE_STEPS: usize = 6;
const SETTLED: [f64; 2] = [0.5, 0.1];
/// Shaping ends when no residual is over this many times what is aimed at.
const SHAPED: f64 = 1.5;
/// Patches with freedom enough meet their seams by this μ. Past it, they do so by distortion.
const NATURAL: f64 = 10.0;
/// A seam is stubborn if a stage leaves more than this share of its residual. Patches rise by two
/// degrees for one that is this many times what is aimed at, and otherwise by one.
const STUBBORN: f64 = 0.25;
const FAR_OFF: f64 = 10.0;

/// In finishing, μ stays in this range. It rises after a whole step that leaves more than a share
/// of the cost, and falls after one that was cut short.
const FINISHING: [f64; 2] = [1.0, 1e5];
const LEFT_OVER: f64 = 0.1;
const BOLDER: f64 = 10.0;
const WARIER: f64 = 3.0;
/// A step is idle if it gains less than this share of the cost, and leaves more than this share of
/// the worst residual. Finishing gives up after this many of those, or this many steps in all.
const IDLE_GAIN: f64 = 0.2;
const IDLE_STRAIN: f64 = 0.7;
const MOST_IDLE: usize = 4;
const MOST_FINISHING_STEPS: usize = 30;

/// The worst residual of each term, as a multiple of what is aimed at.
fn strains(problem: &Problem) -> Vec<f64> {
    let of_term = |term: &Term| {
        let standing = term
            .seam
            .and_then(|seam| problem.region.aims[&seam].standing);
        let residuals = term.residuals(&problem.points, Wanted::Values).each;
        residuals
            .iter()
            .fold(0.0, |worst, residual| residual.value.abs().max(worst))
            / standing.unwrap_or(0.0).max(AIMED)
    };
    problem.terms.par_iter().map(of_term).collect()
}

fn largest(strains: &[f64]) -> f64 {
    strains.iter().copied().fold(0.0, f64::max)
}

/// The patches to raise for the seams that the stage at `mu` has hardly helped.
fn stubborn(problem: &Problem, [before, after]: [&[f64]; 2], mu: f64) -> Risers {
    let rises = |(term, (&before, &after)): (&Term, (&f64, &f64))| {
        let seam = term
            .seam
            .filter(|_| after > NATURAL / mu && after > STUBBORN * before)?;
        let by = if after > FAR_OFF { 2 } else { 1 };
        let rise = Rise::to_smooth(problem.region.aims[&seam].demand.level, by);
        Some(seam.patches().map(|id| (id, rise)))
    };
    let terms = problem.terms.iter().zip(before.iter().zip(after));
    problem.region.risers(terms.filter_map(rises).flatten())
}

/// Finds the shape of least movement. Stops early, with some patches, if those should rise first.
pub fn shape(descent: &mut Descent, is_warm: bool) -> Risers {
    let region = descent.problem.region;
    descent.refresh();
    if !is_warm
        && region
            .aims
            .values()
            .any(|aim| aim.is_target && !aim.was_joined)
    {
        // The other figures mean nothing until the gaps are closed, and that change is spread.
        descent.step(0.0);
    }
    let is_settled = |step: Step| step.gain < SETTLED[usize::from(!step.is_whole)];
    let mut before = vec![f64::INFINITY; descent.problem.terms.len()];
    let first = match region.task.policy.goal {
        Goal::Calm => CALM_STAGE,
        _ if is_warm => WARM_STAGE,
        _ => 0,
    };
    for &mu in &STAGES[first..] {
        for _ in 0..MOST_STAGE_STEPS {
            if descent.step(mu).is_none_or(is_settled) {
                break;
            }
        }
        let after = strains(&descent.problem);
        if largest(&after) <= SHAPED {
            break;
        }
        if (STAGES[WARM_STAGE]..=NATURAL).contains(&mu) {
            let risers = stubborn(&descent.problem, [&before, &after], mu);
            if !risers.is_empty() {
                return risers;
            }
        } else if mu > NATURAL && largest(&after) > FAR_OFF.max(IDLE_STRAIN * largest(&before)) {
            break;
        }
        before = after;
    }
    Risers::new()
}

/// Gives the seams that were measured to be worse than their places tell more places.
fn sharpen(descent: &mut Descent, misses: &[Miss]) {
    let Problem { terms, points, .. } = &mut descent.problem;
    for term in terms {
        let found = misses.binary_search_by_key(&term.seam, |miss| Some(miss.seam));
        if let (Ok(k), Asks::Figures(seam)) = (found, &mut term.asks)
            && let Some(peak) = misses[k].measured.peak(misses[k].figure)
        {
            seam.add_place(&peak, &gather(&term.points, points));
        }
    }
    descent.refresh();
}

/// Brings the figures within their tolerances. Returns the elements, and the seams that are not.
pub fn finish(descent: &mut Descent) -> (Elements, Vec<Miss>) {
    let region = descent.problem.region;
    descent.finish();
    let mut mu = NATURAL;
    let mut least = f64::INFINITY;
    let mut idle = 0;
    let mut acceptable = None;
    for _ in 0..MOST_FINISHING_STEPS {
        let mut strain = largest(&strains(&descent.problem));
        if strain <= ACCEPTED / AIMED {
            let elements = descent.problem.elements();
            let missed = misses(region, &elements, Standard::Aimed);
            if missed.is_empty() {
                return (elements, missed);
            }
            if missed.iter().all(|miss| miss.excess <= ACCEPTED)
                && misses(region, &elements, Standard::Accepted).is_empty()
            {
                acceptable = Some(elements);
            }
            sharpen(descent, &missed);
            strain = largest(&strains(&descent.problem));
            least = f64::INFINITY;
            idle += usize::from(strain <= 1.0);
        }
        let Some(step) = descent.step(mu) else { break };
        if !step.is_whole {
            mu = (mu / WARIER).max(FINISHING[0]);
        } else if step.gain < 1.0 - LEFT_OVER {
            mu = (mu * BOLDER).min(FINISHING[1]);
        }
        idle += usize::from(step.gain < IDLE_GAIN && strain > IDLE_STRAIN * least);
        least = least.min(strain);
        if idle >= MOST_IDLE {
            break;
        }
    }
    let elements = acceptable.unwrap_or_else(|| descent.problem.elements());
    let missed = misses(region, &elements, Standard::Accepted);
    (elements, missed)
}
