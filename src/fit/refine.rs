//! Goes on from one piece to as many as a limit needs.

use super::cloud::Cloud;
use super::descent::Freedom;
use super::direction::Ends;
use super::form::Form;
use super::guess::Guess;
use super::search::{NOISE, Search, about, plain, sample_size, steps_for};
use super::starts::turned;
use crate::geometry::{Axis, degrees_between};
use std::sync::Arc;

/// A round halves up to one in so many of the strips in one direction.
const HALVED: usize = 4;
/// The net has no more points than this, nor more than so many for each measured point.
const MOST_NET: usize = 6000;
const MOST_NET_EACH: usize = 4;
/// No piece takes less of its parameter than this.
const NARROWEST: f64 = 1e-5;
/// Ends that meet at more degrees than this are meant to, as at the tail of an aerofoil.
const CORNER: f64 = 30.0;
/// Points that are nearer than this are one.
const SAME_POINT: f64 = 1e-6;

/// The strips of pieces across one direction that miss a limit most, in rising order.
fn worst_strips(guess: &Guess, axis: Axis, limit: f64) -> Vec<usize> {
    let (cells, direction) = (guess.form.cells(), &guess.form.directions[axis]);
    let mut misses = vec![0.0; direction.count()];
    for foot in &guess.feet {
        let strip = cells[guess.pieces.locate(foot.uv).piece][axis];
        misses[strip] = foot.miss.length().max(misses[strip]);
    }
    let is_wide = |k: usize| direction.breaks[k + 1] - direction.breaks[k] > NARROWEST;
    let mut strips = Vec::from_iter((0..misses.len()).filter(|&k| misses[k] > limit && is_wide(k)));
    strips.sort_by(|&a, &b| misses[b].total_cmp(&misses[a]));
    strips.truncate(direction.count().div_ceil(HALVED));
    strips.sort_unstable();
    strips
}

/// The form of a guess of several pieces, closed in a direction whose last points are its first over again.
fn closed(guess: &Guess) -> Option<Form> {
    let Cloud { points, layout, .. } = &*guess.cloud;
    let comes_round = |&axis: &Axis| {
        let direction = &guess.form.directions[axis];
        let on_side = |side: f64| (0..points.len()).filter(move |&k| layout[k][axis] == side);
        let mut pairs = on_side(0.0).zip(on_side(1.0)).peekable();
        direction.ends == Ends::Apart
            && direction.count() > 1
            && pairs.peek().is_some()
            && pairs.all(|(a, b)| points[a].distance(points[b]) <= SAME_POINT)
    };
    let axis = guess.form.axes().iter().copied().find(comes_round)?;
    let runs_on = |t: f64| {
        let [start, end] = [0.0, 1.0].map(|side| guess.pieces.derivatives(axis.order(side, t)));
        degrees_between([start.u, start.v][axis], [end.u, end.v][axis]) < CORNER
    };
    let mut form = guess.form.clone();
    form.directions[axis].ends = match [0.25, 0.5, 0.75].into_iter().all(runs_on) {
        true => Ends::Smooth,
        false => Ends::Corner,
    };
    // No window may come round on itself.
    while form.directions[axis].point_count() <= form.directions[axis].degree.max(2) {
        form = form.halved(axis, &Vec::from_iter(0..form.directions[axis].count()));
    }
    Some(form)
}

impl Search<'_> {
    /// Some points under a finer form. It starts afresh, since the feet on a poor fit can be far astray, and
    /// would leave loops in a good one.
    fn refitted(&self, old: &Guess, cloud: &Arc<Cloud>, form: Form) -> Option<Guess> {
        let (noise, scale) = (NOISE * self.limit, (1.0 + old.bending_at_feet()).sqrt());
        let mut guess = plain(cloud, form.clone(), noise / scale)?;
        // That shows what no net can take up. A surface would chase it wildly where it has few points.
        if guess.error() > noise && !form.is_curve() {
            guess = plain(cloud, form, guess.error() / scale)?;
        }
        self.descend(&guess, Freedom::ALL, steps_for(&guess))
    }

    /// A guess with more pieces, in the direction where those gain most, if it has room for them.
    fn refined(&self, guess: &Guess, all: &Arc<Cloud>) -> Option<Guess> {
        let most = MOST_NET.min(MOST_NET_EACH * all.points.len());
        let forms = guess.form.axes().iter().filter_map(|&axis| {
            let strips = worst_strips(guess, axis, self.limit);
            let form = guess.form.halved(axis, &strips);
            (!strips.is_empty() && form.point_count() <= most).then_some(form)
        });
        // If neither direction gains, the one with fewer pieces has them.
        let gain = |finer: &Guess| {
            let added = finer.net.len() - guess.net.len();
            let counts = finer.form.directions.iter().map(|own| own.count());
            let evenness = f64::EPSILON / counts.max().unwrap_or(1) as f64;
            (guess.error() / finer.error()).ln().max(0.0) / added as f64 + evenness
        };
        let cloud = about(all, sample_size(&guess.form).max(guess.feet.len()));
        let guesses = forms.filter_map(|form| self.refitted(guess, &cloud, form));
        guesses.max_by(|a, b| gain(a).total_cmp(&gain(b)))
    }

    /// A fit to all the points: one piece, or as many as bring every point within the limit. If that
    /// cannot be done, it is the nearest that was found. The last of the layouts suits many pieces best.
    pub fn run(&self, form: &Form, mut clouds: Vec<Cloud>) -> Option<Guess> {
        let (mut guess, layout, turn) = self.single(form, &clouds)?;
        let all = turned(clouds[layout].clone(), turn);
        if guess.worst() <= self.limit {
            guess = self.widened(guess, &all)?;
            if guess.worst() <= self.limit {
                return Some(guess);
            }
        }
        let mut nearest = (guess.clone(), all);
        let all = turned(clouds.pop()?, turn);
        while !self.progress.is_cancelled() {
            let next = match guess.worst() > self.limit {
                true => self.refined(&guess, &all),
                false => closed(&guess).and_then(|form| self.refitted(&guess, &guess.cloud, form)),
            };
            let Some(next) = next else { break };
            guess = match next.worst() <= self.limit {
                true => self.widened(next, &all)?,
                false => next,
            };
            // A miss among more points counts for more.
            let is_wider = guess.feet.len() > nearest.0.feet.len();
            if is_wider || guess.worst() <= self.limit.max(nearest.0.worst()) {
                nearest = (guess.clone(), all.clone());
            }
        }
        self.widened(nearest.0, &nearest.1)
    }
}
