//! What a measured grid asks of the next.
//!
//! A cell's bound has a part for each direction, which grows as the square of its width there. So
//! measuring one grid tells how far each *strip* of it, a row or column of cells, could widen or
//! must narrow. The next grid spreads its breakpoints so that all strips would just pass.

use super::bound::Errors;
use crate::geometry::Axis;
use crate::mesh::lanes::Lanes;
use pulp::{Simd, WithSimd};

/// A coarse grid overstates the need, hugely where weights vary. So one pass splits no strip into
/// more than this, and multiplies the strips by no more than [`MOST_GROWTH`] beyond
/// [`FREE_STRIPS`].
const MOST_SPLIT: f64 = 16.0;
const MOST_GROWTH: usize = 8;
const FREE_STRIPS: usize = 16;

/// However much the other direction takes, a direction is planned as if it had this share.
const LEAST_ROOM: f64 = 0.02;
/// A strip's need is held within these, so that one pass widens it under five times, and an
/// infinite need stays a number.
const LEAST_NEED: f64 = 0.05;
const MOST_NEED: f64 = 1e24;
/// A count of strips that is whole but for rounding is not rounded up.
const WHOLE_COUNT: f64 = 1e-6;

/// For each strip along `axis`, the greatest [`need`] of its cells.
struct Needs<'a> {
    errors: &'a Errors,
    axis: Axis,
    /// The scales of the other parts. Before there are any, both directions take equal parts.
    others: &'a [f64],
}

impl WithSimd for Needs<'_> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<f64> {
        // Each case gets a loop of its own, with no branch in it.
        match (self.axis, self.others.is_empty()) {
            (Axis::U, true) => self.run(simd, Axis::U, true),
            (Axis::U, false) => self.run(simd, Axis::U, false),
            (Axis::V, true) => self.run(simd, Axis::V, true),
            (Axis::V, false) => self.run(simd, Axis::V, false),
        }
    }
}

impl Needs<'_> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, axis: Axis, are_equal: bool) -> Vec<f64> {
        let one = Lanes::splat(simd, 1.0);
        let zero = Lanes::splat(simd, 0.0);
        let [rows, columns] = self.errors.counts;
        // The scales of the columns if the rows are asked for, and else the columns' needs.
        let mut of_columns = vec![0.0; columns.next_multiple_of(Lanes::<S>::COUNT)];
        let mut of_rows = Vec::with_capacity(rows);
        if axis == Axis::U {
            of_columns[..self.others.len()].copy_from_slice(self.others);
        }
        for row in 0..rows {
            let mut most = zero;
            let blocks = of_columns.chunks_exact_mut(Lanes::<S>::COUNT);
            for ([u, v, overlap], block) in self.errors.blocks(simd, row).zip(blocks) {
                let known = Lanes::load(simd, block, 0);
                let need = match axis {
                    _ if are_equal => [u, v][axis] * (overlap + 1.0),
                    Axis::U => need(one, u, v * known, overlap),
                    Axis::V => need(one, v, u * self.others[row], overlap),
                };
                match axis {
                    Axis::U => most = need.max(most),
                    Axis::V => need.max(known).store(block, 0),
                }
            }
            of_rows.push(most.greatest());
        }
        of_columns.truncate(columns);
        if axis == Axis::U { of_rows } else { of_columns }
    }
}

/// A cell's part in one direction, over the room that the other direction's part leaves for it.
#[inline(always)]
fn need<S: Simd>(one: Lanes<S>, own: Lanes<S>, other: Lanes<S>, overlap: Lanes<S>) -> Lanes<S> {
    let room = (one - overlap * other).min((one - other) / overlap);
    own / room.max(one * LEAST_ROOM)
}

/// For each strip along `axis`, the square of the factor by which it may widen. `others` are those
/// of the other direction.
fn widening(errors: &Errors, axis: Axis, others: &[f64]) -> Vec<f64> {
    let needs = errors.arch.dispatch(Needs {
        errors,
        axis,
        others,
    });
    let scale = |need: f64| 1.0 / need.clamp(LEAST_NEED, MOST_NEED);
    needs.into_iter().map(scale).collect()
}

/// What one direction of a measured grid asks of the next.
pub struct Demand {
    /// How many strips each present one deserves.
    shares: Vec<f64>,
    /// How many that makes in all.
    pub count: f64,
}

impl Demand {
    /// Whichever direction is rounded up first, the other gains by it. The cheaper way is taken.
    pub fn of_both(errors: &Errors, least: [usize; 2], margin: f64) -> [Self; 2] {
        let [a, b] = Axis::each(|first| Self::starting_with(first, errors, least, margin));
        let cells = |[u, v]: &[Self; 2]| u.count * v.count;
        if cells(&b) < cells(&a) { b } else { a }
    }

    fn starting_with(first: Axis, errors: &Errors, least: [usize; 2], margin: f64) -> [Self; 2] {
        let strips = |scale: &f64| scale.sqrt().recip();
        let mut scales = [Vec::new(), Vec::new()];
        let mut counts = [0.0; 2];
        for axis in [first, first.other(), first] {
            scales[axis] = widening(errors, axis, &scales[axis.other()]);
            let wanted = margin * scales[axis].iter().map(strips).sum::<f64>();
            counts[axis] = (wanted - WHOLE_COUNT).ceil().max(least[axis] as f64);
            // Rounding up leaves room, which the other direction then takes.
            let narrowing = (wanted / counts[axis]).powi(2);
            scales[axis]
                .iter_mut()
                .for_each(|scale| *scale *= narrowing);
        }
        Axis::each(|axis| Self {
            shares: scales[axis].iter().map(strips).collect(),
            count: counts[axis],
        })
    }

    /// Holds it to what one pass may do.
    pub fn restrain(&mut self, least: usize) {
        if self.shares.iter().any(|&strips| strips > MOST_SPLIT) {
            self.shares
                .iter_mut()
                .for_each(|strips| *strips = strips.min(MOST_SPLIT));
            self.count = self.shares.iter().sum::<f64>().ceil().max(least as f64);
        }
        let most = (MOST_GROWTH * self.shares.len()).max(FREE_STRIPS);
        self.count = self.count.min(most as f64);
    }

    /// Breakpoints whose strips have equal shares of it, given the present ones.
    pub fn spread(&self, cuts: &[f64]) -> Vec<f64> {
        let count = self.count as usize;
        let each = self.shares.iter().sum::<f64>() / self.count;
        let mut spread = Vec::with_capacity(count + 1);
        spread.push(0.0);
        let mut strip = 0;
        let mut before = 0.0;
        for k in 1..count {
            let target = each * k as f64;
            while strip + 1 < self.shares.len() && before + self.shares[strip] < target {
                before += self.shares[strip];
                strip += 1;
            }
            let within = ((target - before) / self.shares[strip]).min(1.0);
            spread.push(cuts[strip] + (cuts[strip + 1] - cuts[strip]) * within);
        }
        spread.push(1.0);
        spread
    }
}
