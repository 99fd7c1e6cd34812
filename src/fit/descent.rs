//! Improves a guess by damped Gauss–Newton steps in its net and its shape parameters.
//!
//! The feet are no unknowns of the equations. A foot that slides takes up any movement along the surface, so
//! only the rest of its miss is a residual: the tangent distance of Wang, Pottmann and Liu, ACM Transactions on
//! Graphics 25 (2006). Shape parameters go three to an unknown, after the points.
//!
//! All the bending costs about as much as one squared miss for each point of the net, which is the balance of
//! greatest likelihood. So it decides the net where the points do not, and costs nothing where they can be met exactly.

use super::cloud::{Cloud, Trust};
use super::form::{Bend, Cell, Form};
use super::guess::{Expected, Foot, Guess, RUN};
use super::looks::Looks;
use crate::geometry::{Axis, Interval, Uv};
use crate::least_squares::{AT_ONCE, NormalEquations, Slopes, shortened};
use crate::stitch::Progress;
use faer::{Mat, MatRef};
use glam::DVec3;
use rayon::prelude::*;
use smallvec::SmallVec;
use std::sync::Arc;

/// The share of that balance that is taken. The rest would only flatten what the points show.
const STIFFNESS: f64 = 0.5;
/// One piece pays at least this share of its squares for the bending that it is expected to have.
const FOLDING: f64 = 0.02;
/// Misses that are this small are as good as none.
pub const EXACT: f64 = 1e-10;
/// The damping, for each point that a point of the net has to itself: at first, and at least.
const DAMPING: [f64; 2] = [1e-5, 1e-16];
/// It changes by this factor after each step.
const EASING: f64 = 8.0;
/// The descent ends after two steps in a row that gain less than this share.
const CREEP: f64 = 1e-3;
/// A step that promises less than this share is not tried.
const WORTHLESS: f64 = 1e-5;
/// Derivatives in shape parameters are differences over this much.
const PROBE: f64 = 1e-6;

/// What may change besides the net.
#[derive(Clone, Copy)]
pub struct Freedom {
    pub shape: bool,
    pub feet: bool,
}

impl Freedom {
    pub const ALL: Self = Self {
        shape: true,
        feet: true,
    };
    pub const NONE: Self = Self {
        shape: false,
        feet: false,
    };
}

/// Unit vectors at right angles to each other, and to the ways that a foot can slide.
fn across(foot: &Foot) -> SmallVec<[DVec3; 3]> {
    let [u, v] = foot.slides.map(DVec3::normalize_or_zero);
    if let Some(normal) = u.cross(v).try_normalize() {
        return [normal][..].into();
    }
    match u.try_normalize().or(v.try_normalize()) {
        Some(tangent) => <[DVec3; 2]>::from(tangent.any_orthonormal_pair())[..].into(),
        None => DVec3::AXES.into(),
    }
}

/// The equations of one form.
struct Descent {
    freedom: Freedom,
    ranges: Vec<Interval>,
    cells: Vec<Cell>,
    /// The unknowns of each piece: its window, and then any of shape parameters.
    cliques: Vec<Vec<usize>>,
    bends: Vec<Bend>,
    /// How many unknowns there are.
    count: usize,
    equations: NormalEquations,
}

impl Descent {
    fn new(form: &Form, freedom: Freedom) -> Option<Self> {
        let (cells, bends, ranges) = (form.cells(), form.bends(), form.ranges());
        let clique = |&cell: &Cell| {
            let shapers = form.shapers(cell).into_iter().filter(|_| freedom.shape);
            let mut triples = Vec::from_iter(shapers.map(|k| form.point_count() + k / 3));
            triples.sort_unstable();
            triples.dedup();
            [form.window(cell), triples].concat()
        };
        let cliques = Vec::from_iter(cells.iter().map(clique));
        let count = form.point_count() + ranges.len().div_ceil(3);
        let all = cliques.iter().chain(bends.iter().map(|bend| &bend.points));
        Some(Self {
            equations: NormalEquations::new(count, all.map(Vec::as_slice))?,
            freedom,
            ranges,
            cells,
            cliques,
            bends,
            count,
        })
    }

    fn bending(&self, net: &[DVec3]) -> f64 {
        let each = self.bends.iter().map(|bend| bend.of(net).length_squared());
        each.sum()
    }

    /// For each shape parameter among a piece's unknowns, how fast it moves the piece at some places.
    fn shifts(&self, guess: &Guess, piece: usize, places: [&[f64]; 2]) -> Vec<Vec<DVec3>> {
        let Guess { form, shape, .. } = guess;
        let patch = &guess.pieces.patches[piece];
        let triples = &self.cliques[piece][patch.points().len()..];
        if triples.is_empty() {
            return Vec::new();
        }
        let mut here = vec![DVec3::ZERO; places[0].len()];
        patch.positions(places, &mut here);
        let shift = |slot: usize| {
            // Every range has zero inside it.
            let probe = PROBE.copysign(-*shape.get(slot)?);
            let nudged = |k: usize| shape[k] + if k == slot { probe } else { 0.0 };
            let mut there = here.clone();
            form.patch(self.cells[piece], &guess.net, nudged)?
                .positions(places, &mut there);
            let moves = there.iter().zip(&here);
            Some(moves.map(|(there, here)| (there - here) / probe).collect())
        };
        let slots = triples.iter().flat_map(|triple| {
            let first = 3 * (triple - form.point_count());
            first..first + 3
        });
        slots
            .map(|slot| shift(slot).unwrap_or_else(|| vec![DVec3::ZERO; here.len()]))
            .collect()
    }

    /// The residuals of some feet on one piece, and their derivatives.
    fn term(&self, guess: &Guess, piece: usize, feet: &[&Foot]) -> (Slopes, Vec<f64>) {
        let patch = &guess.pieces.patches[piece];
        let own = feet.iter().map(|foot| guess.pieces.locate(foot.uv).uv);
        let (us, vs): (Vec<f64>, Vec<f64>) = own.map(|[u, v]| (u, v)).unzip();
        let cuttings = guess.form.cuttings(self.cells[piece], &|k| guess.shape[k]);
        // For each basis, a row for each foot and a column for each point of the window.
        let [in_u, in_v] = Axis::each(|axis| {
            let tables = patch.bases(axis).iter().map(|basis| {
                let values = basis.tabulate([&us, &vs][axis]).values;
                MatRef::from_column_major_slice(&values, feet.len(), basis.degree() + 1)
                    * &cuttings[axis]
            });
            Vec::from_iter(tables)
        });
        let shifts = self.shifts(guess, piece, [&us, &vs]);

        let rows = feet.iter().enumerate();
        let rows = Vec::from_iter(
            rows.flat_map(|(k, foot)| across(foot).into_iter().map(move |way| (k, way))),
        );
        let mut matrix = Mat::zeros(3 * self.cliques[piece].len(), rows.len());
        for (column, &(k, way)) in rows.iter().enumerate() {
            let slopes = matrix.col_as_slice_mut(column);
            let (of_net, of_shape) = slopes.split_at_mut(3 * patch.points().len());
            let of_net: &mut [DVec3] = bytemuck::cast_slice_mut(of_net);
            for (i, row) in of_net.chunks_mut(patch.columns()).enumerate() {
                let in_v = &in_v[patch.slot(Axis::V, i)];
                for (j, slope) in row.iter_mut().enumerate() {
                    *slope = in_u[0][(k, i)] * in_v[(k, j)] * way;
                }
            }
            for (slope, shift) in of_shape.iter_mut().zip(&shifts) {
                *slope = shift[k].dot(way);
            }
        }
        let residuals = rows.iter().map(|&(k, way)| feet[k].miss.dot(way));
        let clique = self.cliques[piece].clone();
        (Slopes { clique, matrix }, residuals.collect())
    }

    /// The pull of the points and of the bending on each unknown. If `fills`, their matrix is made too.
    fn forces(&mut self, guess: &Guess, stiffness: f64, fills: bool) -> Vec<DVec3> {
        let mut feet_of = vec![Vec::new(); self.cells.len()];
        for foot in &guess.feet {
            feet_of[guess.pieces.locate(foot.uv).piece].push(foot);
        }
        let runs = feet_of.iter().enumerate();
        let runs =
            Vec::from_iter(runs.flat_map(|(k, feet)| feet.chunks(RUN).map(move |run| (k, run))));
        let mut forces = vec![DVec3::ZERO; self.count];
        if fills {
            self.equations.reset();
        }
        for runs in runs.chunks(AT_ONCE) {
            let terms = runs.par_iter().map(|&(k, run)| self.term(guess, k, run));
            let (terms, residuals): (Vec<_>, Vec<_>) = terms.unzip();
            for (term, residuals) in terms.iter().zip(residuals) {
                term.add_forces(&residuals, &mut forces);
            }
            if fills {
                self.equations.add_squares(&terms);
            }
        }
        for bend in &self.bends {
            let (pull, Bend { points, factors }) = (stiffness * bend.of(&guess.net), bend);
            for (&point, factor) in points.iter().zip(factors) {
                forces[point] -= factor * pull;
            }
            if fills {
                self.equations.add(points, |i, j| {
                    f64::from(i % 3 == j % 3) * stiffness * factors[i / 3] * factors[j / 3]
                });
            }
        }
        forces
    }

    /// The step from a guess, and what it promises to gain. A shape parameter that is pulled against the end of its range stays there.
    fn step(&mut self, guess: &Guess, stiffness: f64, damping: f64) -> Option<(Vec<DVec3>, f64)> {
        let forces = self.forces(guess, stiffness, true);
        let (first, all) = (guess.net.len(), guess.feet.len() as f64);
        let inertia = |unknown: usize, axis: usize| {
            let is_stopped = unknown.checked_sub(first).is_some_and(|triple| {
                let (slot, is_rising) = (3 * triple + axis, forces[unknown][axis] > 0.0);
                let range = self.ranges.get(slot).filter(|_| self.freedom.shape);
                range.is_none_or(|range| guess.shape[slot] == range[usize::from(is_rising)])
            });
            all * if is_stopped {
                1.0 / f64::EPSILON
            } else {
                damping / first as f64
            }
        };
        let inertias = Vec::from_iter((0..self.count).map(|k| [0, 1, 2].map(|i| inertia(k, i))));
        for (unknown, inertia) in inertias.into_iter().enumerate() {
            self.equations
                .add(&[unknown], |i, j| f64::from(i == j) * inertia[i]);
        }
        let step = self
            .equations
            .factor()
            .then(|| self.equations.solve(&forces))?;
        let promise = step
            .iter()
            .zip(forces)
            .map(|(step, force)| step.dot(force))
            .sum();
        Some((step, promise))
    }

    /// The guess after a share of a step.
    fn moved(&self, guess: &Guess, step: &[DVec3], share: f64) -> Option<Guess> {
        let (of_net, of_shape) = step.split_at(guess.net.len());
        let net = guess.net.iter().zip(of_net);
        let net = net.map(|(point, step)| point + share * step);
        let of_shape: &[f64] = bytemuck::cast_slice(of_shape);
        let shape = guess.shape.iter().zip(of_shape).zip(&self.ranges);
        let shape = shape.map(|((value, step), &[low, high])| {
            // One that was stopped stays exactly where it is.
            let step = if step.abs() < f64::EPSILON {
                0.0
            } else {
                *step
            };
            (value + share * step).clamp(low, high)
        });
        let values = (net.collect(), shape.collect());
        guess.changed(
            guess.cloud.clone(),
            values,
            &guess.places(),
            self.freedom.feet,
        )
    }
}

/// The best net for feet that stay where they are put. The misses are expected to be about `error` for each unit of bending.
pub fn through(
    cloud: Arc<Cloud>,
    (form, shape): (Form, Vec<f64>),
    places: &[Uv],
    error: f64,
) -> Option<Guess> {
    let mut descent = Descent::new(&form, Freedom::NONE)?;
    let start = Guess::new(cloud, form, shape, places)?;
    let stiffness = STIFFNESS * error * error * start.net.len() as f64;
    let (step, _) = descent.step(&start, stiffness, DAMPING[1])?;
    let guess = descent.moved(&start, &step, 1.0)?;
    let slides = !guess.form.is_curve() && guess.cloud.trust != Trust::Given;
    let expected = Expected {
        bending: descent.bending(&guess.net),
        looks: slides.then(|| Looks::new(&guess.form, &guess.pieces)),
    };
    Some(Guess {
        expected: expected.into(),
        ..guess
    })
}

/// What a unit of bending costs a guess that has so much of it.
fn stiffness(guess: &Guess, bending: f64, noise: f64) -> f64 {
    let price = STIFFNESS * guess.error().max(noise).powi(2) * guess.net.len() as f64;
    let price = match (guess.form.is_single(), guess.cloud.trust) {
        (false, _) => price,
        // This is plain least squares, which anyone can check.
        (true, Trust::Given) => 0.0,
        // A piece that cannot follow the points would come nearer to them all by folding to and fro.
        (true, _) => price.max(FOLDING * guess.squares),
    };
    price / (1.0 + bending.min(guess.expected.bending))
}

/// A guess after up to so many steps. Misses under `noise` are not worth bending for.
pub fn descend(
    start: &Guess,
    freedom: Freedom,
    steps: usize,
    noise: f64,
    progress: &Progress,
) -> Option<Guess> {
    let mut descent = Descent::new(&start.form, freedom)?;
    let mut guess = descent.moved(start, &vec![DVec3::ZERO; descent.count], 0.0)?;
    let [first, least] = DAMPING;
    // Unless feet slide or shapes change, the problem is linear, and one whole step solves it.
    let is_linear = start.cloud.trust == Trust::Given && start.shape.is_empty();
    let mut damping = if is_linear { least } else { first };
    let mut creeping = 0;
    for _ in 0..steps {
        if creeping == 2 || damping > 1.0 || guess.error() < EXACT || progress.is_cancelled() {
            break;
        }
        let bending = descent.bending(&guess.net);
        let stiffness = stiffness(&guess, bending, noise);
        let before = guess.squares + stiffness * bending;
        let step = descent.step(&guess, stiffness, damping);
        let next = shortened(|share| {
            let (step, promise) = step.as_ref()?;
            if *promise < WORTHLESS * before && !is_linear {
                return Some((guess.clone(), before, share));
            }
            let mut next = descent.moved(&guess, step, share)?;
            let cost = |own: &Guess, descent: &Descent| {
                own.squares + stiffness * descent.bending(&own.net)
            };
            if cost(&next, &descent) >= before {
                // A long step leaves the floor of a curved valley. The same factors lead back to it.
                let forces = descent.forces(&next, stiffness, false);
                let back = descent.equations.solve(&forces);
                next = descent.moved(&next, &back, 1.0)?;
            }
            let after = cost(&next, &descent);
            (after < before && next.is_sound()).then_some((next, after, share))
        });
        let Some((next, after, share)) = next else {
            damping = damping.max(first) * EASING * EASING;
            continue;
        };
        damping = (damping * if share < 1.0 { EASING } else { 1.0 / EASING }).max(least);
        let is_small = before - after < CREEP * before;
        creeping = if is_small { creeping + 1 } else { 0 };
        guess = next;
    }
    Some(guess)
}
