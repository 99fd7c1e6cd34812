//! B-splines through points, over a parameter from 0 to 1.

use super::flaw::Flaw;
use crate::geometry::{Axis, BSpline, Bounds, Knots, WHOLE};
use crate::least_squares::NormalEquations;
use glam::DVec3;
use std::iter::repeat_n;

/// Points that are nearer than this share of their box are one.
const SAME_POINT: f64 = 1e-6;

/// A parameter, and the order of the derivative that is given there.
#[derive(Clone, Copy)]
pub struct Site {
    pub t: f64,
    pub order: usize,
}

/// How the control points act on the value at one site.
struct Row {
    points: Vec<usize>,
    factors: Vec<f64>,
    /// What the value is multiplied by, so that derivatives weigh as much as positions.
    scale: f64,
}

/// Finds the curves of some knots that have given values at some sites.
pub struct Interpolation {
    /// If it is periodic, they run on past both ends.
    knots: Knots,
    is_periodic: bool,
    pub sites: Vec<Site>,
    rows: Vec<Row>,
    equations: NormalEquations,
}

fn knots_of(degree: usize, inner: &[f64], is_periodic: bool) -> Result<Knots, Flaw> {
    if !is_periodic {
        return Ok(Knots::over(degree, WHOLE, inner));
    }
    let (period, degree_run) = (inner.len() as isize + 1, degree as isize);
    let knot = |k: isize| {
        let within = inner.get(k.rem_euclid(period) as usize).unwrap_or(&1.0);
        within + k.div_euclid(period) as f64
    };
    let values = (-degree_run - 1..period + degree_run).map(knot).collect();
    Knots::new(degree, values, None).map_err(|_| Flaw::numbers())
}

/// The parameter at which each control point acts most: the mean of its knots.
pub fn greville(knots: &Knots) -> impl Iterator<Item = f64> {
    let windows = knots.values()[1..].windows(knots.degree());
    let mean =
        |own: &[f64]| own[0] + own.iter().map(|t| t - own[0]).sum::<f64>() / own.len() as f64;
    windows.take(knots.point_count()).map(mean)
}

/// The B-spline of some knots, with u running fastest, and no weights.
pub fn polynomial(knots: [Knots; 2], points: Vec<DVec3>) -> Result<BSpline, Flaw> {
    let weights = vec![1.0; points.len()];
    BSpline::new(knots, points, weights).map_err(|_| Flaw::numbers())
}

impl Interpolation {
    fn new(knots: Knots, is_periodic: bool, sites: Vec<Site>) -> Result<Self, Flaw> {
        let row = |&Site { t, order }: &Site| {
            let span = knots.span_at(t, 0.0);
            let scale = span.width().powi(order as i32);
            let mut factors = vec![0.0; sites.len().min(knots.degree() + 1)];
            let count = factors.len();
            for (k, jet) in knots.functions(span, t).into_iter().enumerate() {
                factors[k % count] += scale * jet[order];
            }
            let points = (span.first..span.first + count).map(|k| k % sites.len());
            Row {
                points: points.collect(),
                factors,
                scale,
            }
        };
        let rows = Vec::from_iter(sites.iter().map(row));
        let cliques = rows.iter().map(|row| &row.points[..]);
        let mut equations = NormalEquations::new(sites.len(), cliques).ok_or_else(Flaw::numbers)?;
        for Row {
            points, factors, ..
        } in &rows
        {
            equations.add(points, |i, j| {
                f64::from(i % 3 == j % 3) * factors[i / 3] * factors[j / 3]
            });
        }
        equations.factor().then_some(()).ok_or_else(Flaw::numbers)?;
        Ok(Self {
            knots,
            is_periodic,
            sites,
            rows,
            equations,
        })
    }

    /// For a curve that can be sampled anywhere. The sites are those that suit the knots.
    pub fn sampling(degree: usize, inner: &[f64], is_periodic: bool) -> Result<Self, Flaw> {
        let knots = knots_of(degree, inner, is_periodic)?;
        let count = knots.point_count() - if is_periodic { degree } else { 0 };
        let site = |t: f64| Site {
            t: if is_periodic { t.rem_euclid(1.0) } else { t },
            order: 0,
        };
        let sites = greville(&knots).take(count).map(site).collect();
        Self::new(knots, is_periodic, sites)
    }

    /// For a C2 curve through points at rising parameters from 0, with derivatives up to some
    /// orders at its ends. If it is closed, the last parameter is short of 1. An end that is free
    /// has no knot beside it, so the curve keeps its bend there.
    pub fn passing(parameters: &[f64], orders: [usize; 2], is_closed: bool) -> Result<Self, Flaw> {
        let at = |t: f64, order: usize| (1..=order).map(move |order| Site { t, order });
        let points = parameters.iter().map(|&t| Site { t, order: 0 });
        let sites = Vec::from_iter(points.chain(at(0.0, orders[0])).chain(at(1.0, orders[1])));
        if is_closed {
            return Self::new(knots_of(3, &parameters[1..], true)?, true, sites);
        }
        let degree = if orders.contains(&2) { 5 } else { 3 }.min(sites.len() - 1);
        let all = repeat_n(&0.0, orders[0]).chain(parameters);
        let inner = all.skip(degree.div_ceil(2)).take(sites.len() - degree - 1);
        let knots = Knots::over(degree, WHOLE, &Vec::from_iter(inner.copied()));
        Self::new(knots, false, sites)
    }

    /// The knots of its curves, which are clamped.
    pub fn knots(&self) -> Knots {
        self.knots.clamped()
    }

    /// The curve that has a value for each site.
    pub fn curve(&mut self, values: &[DVec3]) -> Result<BSpline, Flaw> {
        let origin = values[0];
        let mut forces = vec![DVec3::ZERO; values.len()];
        for ((row, site), &value) in self.rows.iter().zip(&self.sites).zip(values) {
            let value = row.scale * (value - f64::from(site.order == 0) * origin);
            for (&point, &factor) in row.points.iter().zip(&row.factors) {
                forces[point] += factor * value;
            }
        }
        let solved = self.equations.solve(&forces);
        let all = solved.iter().cycle().take(self.knots.point_count());
        let points = all.map(|&point| origin + point).collect();
        let mut curve = polynomial([self.knots.clone(), Knots::bezier(0)], points)?;
        if self.is_periodic {
            curve = curve.restricted(Axis::U, WHOLE);
        }
        // Its ends are to be the very points, and not their roundings.
        let mut given = self
            .sites
            .iter()
            .zip(values)
            .filter(|(site, _)| site.order == 0);
        let last = given.next_back().map(|(_, &value)| value);
        if let [start, .., end] = curve.points_mut() {
            match last.filter(|_| !self.is_periodic) {
                Some(last) => (*start, *end) = (origin, last),
                None => *end = *start,
            }
        }
        polynomial([self.knots(), Knots::bezier(0)], curve.points().into())
    }
}

/// Where each of some steps starts, and the last ends, as shares of them all.
pub fn shares(steps: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut sums = vec![0.0];
    for step in steps {
        sums.push(sums[sums.len() - 1] + step);
    }
    let whole = sums[sums.len() - 1];
    sums.into_iter().map(|sum| sum / whole).collect()
}

/// The C2 curve through some points, whose parameter goes as the chords between them. A point that
/// repeats the one before counts once.
pub fn through(points: &[DVec3], is_closed: bool) -> Result<BSpline, Flaw> {
    let near = SAME_POINT * Bounds::of(points.iter().copied()).diagonal();
    let mut points = points.to_vec();
    points.dedup_by(|a, b| a.distance(*b) <= near);
    if is_closed && points.len() > 1 && points[0].distance(points[points.len() - 1]) <= near {
        points.pop();
    }
    if points.len() < 2 + usize::from(is_closed) {
        let what = "a curve needs two points apart, and a closed one three";
        return Err(Flaw::new(what, "give it more points"));
    }
    let next = points.iter().skip(1).chain(is_closed.then_some(&points[0]));
    let parameters = shares(points.iter().zip(next).map(|(a, b)| a.distance(*b)));
    Interpolation::passing(&parameters[..points.len()], [0; 2], is_closed)?.curve(&points)
}
