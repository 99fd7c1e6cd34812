//! Looks for the best single piece, and then for as many more as a limit needs.

use super::cloud::{Cloud, Trust, scattered};
use super::descent::{EXACT, Freedom, descend, through};
use super::form::Form;
use super::guess::Guess;
use crate::basis::Family;
use crate::geometry::{Axis, degrees_between, lerp, steps};
use crate::stitch::Progress;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;

/// A sample has this many points for each of the net, and no fewer than so many.
const POINTS_EACH: usize = 16;
const FEWEST_POINTS: usize = 120;
/// Each sample after the first has this many times the points.
const GROWTH: usize = 10;
/// A descent takes as many steps as this many multiplications allow, within these bounds.
const WORK: usize = 200_000_000;
const STEPS: [usize; 2] = [3, 400];
/// Every start is given this share of those steps, and then so many of the best are given all.
const HEAT: usize = 16;
const FINALISTS: usize = 4;
/// How many sets of shape parameters are tried as starts, besides zero.
const SHAPES: usize = 6;
/// Before any miss is known, they are taken to be this long.
const FIRST_ERROR: f64 = 1e-4;

/// Between pieces, misses under this share of the limit are not worth bending for.
const NOISE: f64 = 0.2;
/// A finer form is given no more steps than this.
const REFITTING: usize = 8;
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

fn sample_size(form: &Form) -> usize {
    FEWEST_POINTS.max(POINTS_EACH * form.point_count())
}

fn steps_for(guess: &Guess) -> usize {
    let unknowns = 3 * guess.form.window([0; 2]).len() + guess.form.shapers([0; 2]).len();
    (WORK / (guess.feet.len() * unknowns * unknowns)).clamp(STEPS[0], STEPS[1])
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

/// Whether u is reversed, whether v is, and whether the two were changed round before that.
type Turn = [bool; 3];

fn turned(mut cloud: Cloud, [u, v, swaps]: Turn) -> Arc<Cloud> {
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

/// The best net at the first parameters, with every shape parameter zero.
fn plain(cloud: &Arc<Cloud>, form: Form, error: f64) -> Option<Guess> {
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
    fn descend(&self, guess: &Guess, freedom: Freedom, steps: usize) -> Option<Guess> {
        let noise = match guess.form.is_single() {
            true => 0.0,
            false => NOISE * self.limit,
        };
        descend(guess, freedom, steps, noise, self.progress)
    }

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
        let steps = steps_for(&guess).div_ceil(HEAT).max(STEPS[0]);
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
    fn single(&self, form: &Form, clouds: &[Cloud]) -> Option<(Guess, usize, Turn)> {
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

    /// A guess fitted to all the points, by way of ever larger samples.
    fn widened(&self, mut guess: Guess, all: &Arc<Cloud>) -> Option<Guess> {
        while guess.feet.len() < all.points.len() && !self.progress.is_cancelled() {
            let wider = guess.beside(about(all, GROWTH * guess.feet.len()))?;
            let most = if wider.form.is_single() {
                usize::MAX
            } else {
                REFITTING
            };
            guess = self.descend(&wider, Freedom::ALL, steps_for(&wider).min(most))?;
        }
        Some(guess)
    }

    /// Some points under a finer form. It starts afresh, since the feet on a poor fit can be far astray, and
    /// would leave loops in a good one.
    fn refitted(&self, old: &Guess, cloud: &Arc<Cloud>, form: Form) -> Option<Guess> {
        let (noise, scale) = (NOISE * self.limit, (1.0 + old.bending_at_feet()).sqrt());
        let mut guess = plain(cloud, form.clone(), noise / scale)?;
        // That shows what no net can take up. A surface would chase it wildly where it has few points.
        if guess.error() > noise && !form.is_curve() {
            guess = plain(cloud, form, guess.error() / scale)?;
        }
        self.descend(&guess, Freedom::ALL, steps_for(&guess).min(REFITTING))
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

/// About so many of some points, or all of them if that is not many more.
fn about(all: &Arc<Cloud>, count: usize) -> Arc<Cloud> {
    match 2 * count < all.points.len() {
        true => all.sample(count).into(),
        false => all.clone(),
    }
}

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

/// The form of a guess of several pieces, closed in a direction whose last points are its first over again, unless
/// they meet at a corner.
fn closed(guess: &Guess) -> Option<Form> {
    let Cloud { points, layout, .. } = &*guess.cloud;
    let comes_round = |&axis: &Axis| {
        let direction = &guess.form.directions[axis];
        let on_side = |side: f64| (0..points.len()).filter(move |&k| layout[k][axis] == side);
        let mut pairs = on_side(0.0).zip(on_side(1.0)).peekable();
        let runs_on = |t: f64| {
            let [start, end] = [0.0, 1.0].map(|side| guess.pieces.derivatives(axis.order(side, t)));
            degrees_between([start.u, start.v][axis], [end.u, end.v][axis]) < CORNER
        };
        !direction.is_closed
            && direction.count() > 1
            && pairs.peek().is_some()
            && pairs.all(|(a, b)| points[a].distance(points[b]) <= SAME_POINT)
            && steps(4).skip(1).take(3).all(runs_on)
    };
    let axis = guess.form.axes().iter().copied().find(comes_round)?;
    let mut form = guess.form.clone();
    form.directions[axis].is_closed = true;
    // No window may come round on itself.
    while form.directions[axis].point_count() <= form.directions[axis].degree.max(2) {
        form = form.halved(axis, &Vec::from_iter(0..form.directions[axis].count()));
    }
    Some(form)
}
