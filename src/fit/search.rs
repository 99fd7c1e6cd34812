//! What every stage of a fit shares: how many points it looks at, and how many steps it takes.

use super::cloud::Cloud;
use super::descent::{Freedom, descend, through};
use super::form::Form;
use super::guess::Guess;
use crate::stitch::Progress;
use std::sync::Arc;

/// A sample has this many points for each of the net, and no fewer than so many.
const POINTS_EACH: usize = 16;
const FEWEST_POINTS: usize = 120;
/// Each sample after the first has this many times the points.
const GROWTH: usize = 10;
/// A descent takes as many steps as this many multiplications allow, but no fewer than so many, and no more
/// than so many on one piece and on several.
const WORK: usize = 200_000_000;
pub const FEWEST_STEPS: usize = 3;
const MOST_STEPS: [usize; 2] = [400, 8];
/// Between pieces, misses under this share of the limit are not worth bending for.
pub const NOISE: f64 = 0.2;

/// How many points are enough to judge a form by.
pub fn sample_size(form: &Form) -> usize {
    FEWEST_POINTS.max(POINTS_EACH * form.point_count())
}

/// How many steps a whole descent from a guess may take.
pub fn steps_for(guess: &Guess) -> usize {
    let unknowns = 3 * guess.form.window([0; 2]).len() + guess.form.shapers([0; 2]).len();
    let most = MOST_STEPS[usize::from(!guess.form.is_single())];
    (WORK / (guess.feet.len() * unknowns * unknowns)).clamp(FEWEST_STEPS, most)
}

/// About so many of some points, or all of them if that is not many more.
pub fn about(all: &Arc<Cloud>, count: usize) -> Arc<Cloud> {
    match 2 * count < all.points.len() {
        true => all.sample(count).into(),
        false => all.clone(),
    }
}

/// The best net at the first parameters, with every shape parameter zero.
pub fn plain(cloud: &Arc<Cloud>, form: Form, error: f64) -> Option<Guess> {
    let shape = vec![0.0; form.ranges().len()];
    through(cloud.clone(), (form, shape), &cloud.layout, error)
}

/// One search.
pub struct Search<'a> {
    /// The farthest that a point may be, which may be infinite.
    pub limit: f64,
    pub progress: &'a Progress,
}

impl Search<'_> {
    /// A guess after up to so many steps.
    pub fn descend(&self, guess: &Guess, freedom: Freedom, steps: usize) -> Option<Guess> {
        let noise = match guess.form.is_single() {
            true => 0.0,
            false => NOISE * self.limit,
        };
        descend(guess, freedom, steps, noise, self.progress)
    }

    /// A guess fitted to all the points, by way of ever larger samples.
    pub fn widened(&self, mut guess: Guess, all: &Arc<Cloud>) -> Option<Guess> {
        while guess.feet.len() < all.points.len() && !self.progress.is_cancelled() {
            let wider = guess.beside(about(all, GROWTH * guess.feet.len()))?;
            guess = self.descend(&wider, Freedom::ALL, steps_for(&wider))?;
        }
        Some(guess)
    }
}
