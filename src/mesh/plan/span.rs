//! Chooses where to cut a patch, so that every cell's proven bound is within the tolerance and few
//! cells are spent.
//!
//! Each grid that is measured gives a [`Demand`] for the next. That is a guess, and only a grid
//! that was measured and passed is returned. Some four passes usually do; if the guesses keep
//! failing, failing cells are halved, which always ends.
//!
//! The constants decide how soon it ends and how few cells it finds, never whether the bound holds.

use super::bound::Errors;
use super::demand::Demand;
use super::shortcut::{is_flat, ruled};
use crate::geometry::{Axis, BezierSurface, WHOLE, steps};

/// The cuts in u and in v, from 0 to 1, in the parameters of the Bézier form.
pub type Breakpoints = [Vec<f64>; 2];

/// What is asked of one span's plan.
#[derive(Clone, Copy)]
pub struct Brief<'a> {
    /// How far its triangles may lie from it, before any vertex is moved.
    pub tolerance: f64,
    /// The fewest cells in u and v.
    pub least: [usize; 2],
    /// The cuts in u of the span before it in v, and the other way round, if there are such spans.
    pub beside: [Option<&'a [f64]>; 2],
}

/// The plan needs more cells than it was allowed.
pub struct TooMany;

/// A guess takes this many times the strips that would just pass, since the square law is rough.
const FIRST_MARGIN: f64 = 1.004;
/// The margin grows by this factor whenever a close guess fails again.
const MARGIN_GROWTH: f64 = 1.008;
/// A grid is close if its worst cell is within this many tolerances.
const CLOSE: f64 = 1.5;
/// A grid that passes is kept once the next would save less than this share of its cells, or after
/// this many close passes, or this many in all.
const WORTH_ANOTHER_PASS: f64 = 0.02;
const ENOUGH_CLOSE_PASSES: usize = 6;
const ENOUGH_PASSES: usize = 9;
/// After this many passes, the cells that fail are halved.
const PATIENCE: usize = 14;
/// Halving this often is past what `f64` can tell apart, in each direction.
const MOST_HALVINGS: usize = 200;
/// A cell is halved unless it is this far within the tolerance, so that rounding cannot stall it.
const SAFELY_WITHIN: f64 = 0.999;

/// An estimate is trusted once a grid with this many strips has borne it out to a factor of two.
const TRUSTED_STRIPS: usize = 48;
/// A plan of up to this many cells is always allowed, and a grid of up to [`LARGEST_PROBE`] is
/// always measured.
const DRAFT: f64 = 4096.0;
const LARGEST_PROBE: f64 = 128.0 * DRAFT;

/// Weights that vary by this factor need a graded first grid. It is halved towards a side no more
/// often than leaves a cell some digits of a parameter near 1.
const WIDE_WEIGHTS: f64 = 1e4;
const MOST_GRADING: i32 = 44;

/// The share of the tolerance that is given up to treat a patch as ruled. It is spent twice: from
/// the surface to the rulings, and from those to the vertices.
const RULING: f64 = 0.005;

/// How many cells some breakpoints make.
pub fn cell_count([u, v]: &Breakpoints) -> f64 {
    ((u.len() - 1) * (v.len() - 1)) as f64
}

/// Halves each failing cell across the direction with the larger part.
fn halve_failures(errors: &Errors, cuts: &Breakpoints) -> Breakpoints {
    let mut is_halved = errors.counts.map(|count| vec![false; count]);
    for row in 0..errors.counts[Axis::U] {
        for (column, cell) in errors.row(row).enumerate() {
            if cell.total() < SAFELY_WITHIN {
                continue;
            }
            if cell.u > cell.v {
                is_halved[Axis::U][row] = true;
            } else {
                is_halved[Axis::V][column] = true;
            }
        }
    }
    Axis::each(|axis| {
        let mut finer = vec![0.0];
        for (&[from, to], &is_halved) in cuts[axis].array_windows().zip(&is_halved[axis]) {
            finer.extend(is_halved.then_some((from + to) / 2.0));
            finer.push(to);
        }
        finer
    })
}

/// The fewest cells, unless the weights vary by a large factor. The surface then does most of its
/// turning within about one over that factor of a side, which an even grid would find too late. So
/// the cells halve towards each side, down to that width.
fn first_grid(surface: &BezierSurface, least: [usize; 2]) -> Breakpoints {
    let heaviest = surface.weights().fold(0.0, f64::max);
    let ratio = heaviest / surface.weights().fold(f64::MAX, f64::min);
    if ratio < WIDE_WEIGHTS {
        return least.map(|count| steps(count).collect());
    }
    let halvings = (ratio.log2() as i32).min(MOST_GRADING);
    let rising = (1..=halvings).rev().map(|k| 0.5f64.powi(k));
    let falling = (2..=halvings).map(|k| 1.0 - 0.5f64.powi(k));
    let graded: Vec<f64> = [0.0]
        .into_iter()
        .chain(rising)
        .chain(falling)
        .chain([1.0])
        .collect();
    [graded.clone(), graded]
}

/// Measures a grid, spreads its breakpoints by what was measured, and repeats.
fn refine(
    surface: &BezierSurface,
    tolerance: f64,
    least: [usize; 2],
    most_cells: f64,
    errors: &mut Errors,
) -> Result<Breakpoints, TooMany> {
    let mut cuts = first_grid(surface, least);
    let mut best: Option<Breakpoints> = None;
    let mut margin = FIRST_MARGIN;
    let mut close_passes = 0;
    let mut last_estimate = f64::INFINITY;
    for pass in 0..=PATIENCE + MOST_HALVINGS {
        errors.measure(surface, &cuts, tolerance);
        let passes = errors.worst <= 1.0;
        if passes
            && best
                .as_ref()
                .is_none_or(|best| cell_count(&cuts) < cell_count(best))
        {
            best = Some(cuts.clone());
        }
        if errors.worst < CLOSE {
            close_passes += 1;
            if !passes && close_passes > 1 {
                margin *= MARGIN_GROWTH;
            }
        }

        let mut demands = Demand::of_both(errors, least, margin);
        let estimate = demands[0].count * demands[1].count;
        let has_tried_enough = close_passes >= ENOUGH_CLOSE_PASSES || pass >= ENOUGH_PASSES;
        let is_settled = |best: &mut Breakpoints| {
            has_tried_enough || estimate > (1.0 - WORTH_ANOTHER_PASS) * cell_count(best)
        };
        if let Some(best) = best.take_if(is_settled) {
            return Ok(best);
        }

        let is_trusted = (0.5..2.0).contains(&(estimate / last_estimate))
            && errors.counts.iter().any(|&strips| strips >= TRUSTED_STRIPS);
        if is_trusted && estimate > most_cells.max(DRAFT) {
            return best.ok_or(TooMany);
        }
        last_estimate = estimate;
        for axis in Axis::BOTH {
            demands[axis].restrain(least[axis]);
        }
        let next_cells = demands[0].count * demands[1].count;
        if next_cells > most_cells.max(LARGEST_PROBE) {
            return best.ok_or(TooMany);
        }

        if pass < PATIENCE {
            cuts = Axis::each(|axis| demands[axis].spread(&cuts[axis]));
        } else {
            cuts = halve_failures(errors, &cuts);
            if cell_count(&cuts) > 2.0 * most_cells.max(DRAFT) {
                break;
            }
        }
    }
    Err(TooMany)
}

/// Takes the cuts of the spans beside in the place of a plan's own, where those pass too and cost
/// less. A cut that does not go on into the next span costs a triangle there.
fn aligned(
    surface: &BezierSurface,
    mut cuts: Breakpoints,
    beside: [Option<&[f64]>; 2],
    tolerance: f64,
    errors: &mut Errors,
) -> Breakpoints {
    for axis in Axis::BOTH {
        let Some(other) = beside[axis].filter(|&other| other != cuts[axis]) else {
            continue;
        };
        let [own, across] = [axis, axis.other()].map(|axis| cuts[axis].len() - 1);
        let count = other.len() - 1;
        if count >= own && 2 * across * (count - own) < own + count - 2 {
            let kept = std::mem::replace(&mut cuts[axis], other.to_vec());
            errors.measure(surface, &cuts, tolerance);
            if errors.worst > 1.0 {
                cuts[axis] = kept;
            }
        }
    }
    cuts
}

/// Breakpoints that keep a brief's tolerance, with no fewer cells than it says, unless the
/// patch is flat.
pub fn plan(
    surface: &BezierSurface,
    Brief {
        tolerance,
        least,
        beside,
    }: Brief,
    most_cells: f64,
    errors: &mut Errors,
) -> Result<Breakpoints, TooMany> {
    if is_flat(surface, tolerance) {
        return Ok([WHOLE.to_vec(), WHOLE.to_vec()]);
    }
    for axis in Axis::BOTH {
        let Some(straight) = ruled(surface, axis, RULING * tolerance) else {
            continue;
        };
        let rest = (1.0 - 2.0 * RULING) * tolerance;
        // One strip has vertices only at the ends of the rulings, where the speed plays no part.
        match refine(&straight, rest, least, most_cells, errors) {
            Ok(cuts) if cuts[axis].len() == 2 => return Ok(cuts),
            _ => {}
        }
    }
    let cuts = refine(surface, tolerance, least, most_cells, errors)?;
    Ok(aligned(surface, cuts, beside, tolerance, errors))
}
