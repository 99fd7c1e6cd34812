//! Looks for the best single piece, from many starts.

use super::cloud::{Cloud, Trust, scattered};
use super::descent::{EXACT, Freedom, through};
use super::form::Form;
use super::guess::Guess;
use super::search::{FEWEST_STEPS, Search, plain, sample_size, steps_for};
use crate::basis::Family;
use crate::geometry::{Axis, lerp};
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;

/// Every start is given one in so many of the steps, and then so many of the best are given all.
const HEAT: usize = 16;
const FINALISTS: usize = 4;
/// How many sets of shape parameters are tried as starts, besides zero.
const SHAPES: usize = 6;
/// Before any miss is known, they are taken to be this long.
const FIRST_ERROR: f64 = 1e-4;

/// Whether u is reversed, whether v is, and whether the two were changed round before that.
pub type Turn = [bool; 3];

/// Some points with their layout turned.
pub fn turned(mut cloud: Cloud, [u, v, swaps]: Turn) -> Arc<Cloud> {
    for uv in &mut cloud.layout {
        uv.rotate_left(usize::from(swaps));
        *uv = Axis::each(|axis| {
            if [u, v][axis] {
                1.0 - uv[axis]
            } else {
                uv[axis]
            }
        });
    }
    cloud.into()
}

/// The ways to lay the square over points in no order that can make a difference to a form.
fn turns(form: &Form, trust: Trust) -> Vec<Turn> {
    let [u, v] = &form.directions;
    let is_lopsided = |axis: Axis| {
        let own = &form.directions[axis];
        own.family == Family::GtBezier && own.degree > 2
    };
    let is_unlike = !form.is_curve() && (u.degree != v.degree || v.family == Family::BezierLike);
    let matters = [is_lopsided(Axis::U), is_lopsided(Axis::V), is_unlike];
    let is_due = |turn: &Turn| {
        let mut changes = turn.iter().zip(matters);
        changes.all(|(&is_made, matters)| !is_made || (matters && trust == Trust::Guessed))
    };
    let all = (0..8).map(|bits| [1, 2, 4].map(|bit| bits & bit != 0));
    all.filter(is_due).collect()
}

impl Search<'_> {
    /// A guess after a few steps from some shape parameters, with one kind of unknown freed before the other.
    fn heat(&self, entry: &Guess, start: usize) -> Option<Guess> {
        let ranges = entry.form.ranges();
        let value = |(k, &range): (usize, _)| match start {
            0 | 1 => 0.0,
            // Within the middle of the range, where the functions are still unlike each other.
            _ => 0.75 * lerp(range, scattered((start * ranges.len() + k).pow(2))),
        };
        let shape = ranges.iter().enumerate().map(value).collect();
        let values = (entry.form.clone(), shape);
        let guess = Guess {
            expected: entry.expected.clone(),
            ..through(entry.cloud.clone(), values, &entry.places(), FIRST_ERROR)?
        };
        guess.is_sound().then_some(())?;
        let steps = steps_for(&guess).div_ceil(HEAT).max(FEWEST_STEPS);
        let first = Freedom {
            shape: start % 2 == 1,
            feet: start.is_multiple_of(2),
        };
        self.descend(&self.descend(&guess, first, steps)?, Freedom::ALL, steps)
    }

    /// The best guess from some entries, each under some starts, with the index of its entry.
    fn race(&self, entries: &[Guess], starts: Range<usize>) -> Option<(usize, Guess)> {
        let error = |(_, guess): &(usize, Guess)| guess.error().max(EXACT);
        let mut field = Vec::new();
        for start in starts {
            let heat = |(k, entry)| Some((k, self.heat(entry, start)?));
            field.par_extend(entries.par_iter().enumerate().filter_map(heat));
            if let Some(exact) = field.iter().position(|own| error(own) == EXACT) {
                return Some(field.swap_remove(exact));
            }
        }
        field.sort_by(|a, b| error(a).total_cmp(&error(b)));
        field.truncate(FINALISTS);
        let finish = |(k, guess)| Some((k, self.descend(&guess, Freedom::ALL, steps_for(&guess))?));
        let finished: Vec<_> = field.into_par_iter().filter_map(finish).collect();
        finished
            .into_iter()
            .min_by(|a, b| error(a).total_cmp(&error(b)))
    }

    /// The best piece beside a sample of the points, with the index and the turn of its layout.
    pub fn single(&self, form: &Form, clouds: &[Cloud]) -> Option<(Guess, usize, Turn)> {
        let (mut entries, mut origins) = (Vec::new(), Vec::new());
        for (layout, cloud) in clouds.iter().enumerate() {
            let sample = cloud.sample(sample_size(form));
            for turn in turns(form, cloud.trust) {
                entries.push(plain(
                    &turned(sample.clone(), turn),
                    form.clone(),
                    FIRST_ERROR,
                )?);
                origins.push((layout, turn));
            }
        }
        let has_shape = !form.ranges().is_empty();
        let starts = if has_shape { 2 + SHAPES } else { 1 };
        let (winner, mut best) = self.race(&entries, 0..starts)?;
        // Its feet are a better start than any layout, and other shapes may do better from them.
        if has_shape && best.error() > EXACT {
            let again = self.race(std::slice::from_ref(&best), starts..3 * starts);
            if let Some((_, other)) = again.filter(|(_, other)| other.squares < best.squares) {
                best = other;
            }
        }
        Some((best, origins[winner].0, origins[winner].1))
    }
}
