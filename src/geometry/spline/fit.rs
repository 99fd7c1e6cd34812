//! Cubic curves and surfaces through the points of one that has no exact rational form.
//!
//! Each piece passes through four evenly spaced points each way. The error then falls as the
//! fourth power of its width, and pieces are halved until it is small half-way between those.

use super::bspline::BSpline;
use super::knots::Knots;
use crate::geometry::bezier::bezier_curve::BezierCurve;
use crate::geometry::bounds::Bounds;
use crate::geometry::measures::{Interval, Uv, lerp};
use crate::geometry::side::Axis;
use glam::DVec3;

/// The error that is allowed, as a share of the size: a hundredth of the default gap tolerance.
const ERROR: f64 = 1e-7;
/// No piece of a curve is halved more often than this, nor any of a surface more often than this.
const MOST_CURVE_HALVINGS: usize = 9;
const MOST_SURFACE_HALVINGS: usize = 6;
/// A surface gets no more pieces than this in one direction, unless it starts with more.
const MOST_STRIPS: usize = 128;
/// Where a cubic through four points strays most.
const PROBES: [f64; 3] = [0.13, 0.5, 0.87];

fn nodes(piece: Interval) -> [f64; 4] {
    [0.0, 1.0, 2.0, 3.0].map(|k| lerp(piece, k / 3.0))
}

/// The Bézier points of the cubic through four points at even steps.
fn through([a, b, c, d]: [DVec3; 4]) -> [DVec3; 4] {
    [
        a,
        (-5.0 * a + 18.0 * b - 9.0 * c + 2.0 * d) / 6.0,
        (2.0 * a - 9.0 * b + 18.0 * c - 5.0 * d) / 6.0,
        d,
    ]
}

/// How far a curve is from its cubic on one piece.
fn error(curve: impl Fn(f64) -> DVec3, piece: Interval) -> f64 {
    let [a, b, c, d] = through(nodes(piece).map(&curve));
    let miss = |t: f64| {
        let s = 1.0 - t;
        let fitted = s * s * (s * a + 3.0 * t * b) + t * t * (3.0 * s * c + t * d);
        fitted.distance(curve(lerp(piece, t)))
    };
    PROBES.map(miss).into_iter().fold(0.0, f64::max)
}

/// Breaks with the middle of each piece that `fails` added.
fn halved(breaks: &[f64], fails: impl Fn(Interval) -> bool) -> Vec<f64> {
    let mut finer = vec![breaks[0]];
    for &piece in breaks.array_windows() {
        finer.extend(fails(piece).then(|| lerp(piece, 0.5)));
        finer.push(piece[1]);
    }
    finer
}

fn all_nodes(breaks: &[f64]) -> impl Iterator<Item = f64> {
    breaks.array_windows().flat_map(|&piece| nodes(piece))
}

/// The pieces of a curve that is smooth, or nearly so, between some breaks, and their own breaks.
pub fn curve(at: impl Fn(f64) -> DVec3, breaks: &[f64]) -> (Vec<f64>, Vec<BezierCurve>) {
    let bounds = Bounds::of(all_nodes(breaks).map(&at));
    curve_within(at, breaks, ERROR * bounds.diagonal() + bounds.rounding())
}

/// The same, with the error that is allowed.
pub fn curve_within(
    at: impl Fn(f64) -> DVec3,
    breaks: &[f64],
    allowed: f64,
) -> (Vec<f64>, Vec<BezierCurve>) {
    let (mut finer, mut pieces) = (vec![breaks[0]], Vec::new());
    let mut pending: Vec<_> = breaks
        .array_windows()
        .rev()
        .map(|&piece| (piece, 0))
        .collect();
    while let Some((piece, halvings)) = pending.pop() {
        if halvings < MOST_CURVE_HALVINGS && error(&at, piece) > allowed {
            let middle = lerp(piece, 0.5);
            pending
                .extend([[middle, piece[1]], [piece[0], middle]].map(|half| (half, halvings + 1)));
        } else {
            let points = through(nodes(piece).map(&at));
            finer.push(piece[1]);
            pieces.push(BezierCurve::of(
                points.map(|point| point.extend(1.0)).into(),
            ));
        }
    }
    (finer, pieces)
}

/// The Bézier points of all the pieces of one line, each shared point once.
fn line_points(values: &[DVec3]) -> Vec<DVec3> {
    let pieces = values.array_windows().step_by(3);
    let rest = pieces.flat_map(|&piece| through(piece).into_iter().skip(1));
    [values[0]].into_iter().chain(rest).collect()
}

/// A surface that is smooth between some breaks, under the same parameters. `None` if it has a
/// point that is no number.
pub fn surface(at: impl Fn(Uv) -> DVec3, mut breaks: [Vec<f64>; 2]) -> Option<BSpline> {
    let corners = all_nodes(&breaks[0]).flat_map(|u| breaks[1].iter().map(move |&v| [u, v]));
    let bounds = Bounds::of(corners.map(&at));
    let allowed = ERROR * bounds.diagonal() + bounds.rounding();
    for axis in Axis::BOTH {
        let lines = halved(&breaks[axis.other()], |_| true);
        let fails = |piece: Interval| {
            lines
                .iter()
                .any(|&line| error(|t| at(axis.order(t, line)), piece) > allowed)
        };
        for _ in 0..MOST_SURFACE_HALVINGS {
            let finer = halved(&breaks[axis], fails);
            if finer.len() == breaks[axis].len() || finer.len() > MOST_STRIPS + 1 {
                break;
            }
            breaks[axis] = finer;
        }
    }

    let [us, vs] = breaks.each_ref().map(|breaks| -> Vec<f64> {
        let rest = breaks
            .array_windows()
            .flat_map(|&piece| nodes(piece).into_iter().skip(1));
        [breaks[0]].into_iter().chain(rest).collect()
    });
    let row = |&v: &f64| line_points(&Vec::from_iter(us.iter().map(|&u| at([u, v]))));
    let rows: Vec<_> = vs.iter().map(row).collect();
    let column = |i: usize| line_points(&Vec::from_iter(rows.iter().map(|row| row[i])));
    let columns: Vec<_> = (0..us.len()).map(column).collect();
    let points = (0..vs.len()).flat_map(|j| columns.iter().map(move |column| column[j]));
    let knots = breaks.each_ref().map(|breaks| Knots::of_breaks(3, breaks));
    BSpline::new(knots, points.collect(), vec![1.0; us.len() * vs.len()]).ok()
}
