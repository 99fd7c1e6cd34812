//! Parameters for points in no order, from the distances between neighbours.
//!
//! A few hundred landmarks, spread evenly, stand for all the points. A curve is followed along their shortest
//! spanning tree. A surface is laid flat so that the lengths of paths between them are kept, which is Isomap:
//! Tenenbaum, de Silva and Langford, Science 290 (2000).

use super::cloud::scattered;
use crate::geometry::{BoxTree, Uv, steps};
use faer::{Mat, Side};
use glam::{DMat3, DVec2, DVec3};
use rayon::prelude::*;
use std::f64::consts::FRAC_PI_2;

const MOST_LANDMARKS: usize = 250;
/// They are chosen among about so many points.
const MOST_CANDIDATES: f64 = 20_000.0;
/// On a surface, a path takes steps of up to this many times the longest in the spanning tree.
const STRIDE: f64 = 2.5;
/// A point takes its place from a linear function through so many landmarks, on a curve and on a surface.
/// On a curve that is only the nearest and the one nearest to that, which are on one stretch even where a loop was cut.
const NEAR: [usize; 2] = [2, 9];
/// That function is level in any direction in which their squared spread is under this share of the whole.
const THIN: f64 = 1e-3;
/// A surface is too steep to be seen square on if that shortens a chord to this share.
const STEEPEST: f64 = 0.3;
/// So many turns are tried for the rectangle round a flat layout.
const TURNS: usize = 180;

/// Each is the farthest from those before it.
fn landmarks(points: &[DVec3]) -> Vec<DVec3> {
    let share = MOST_CANDIDATES / points.len() as f64;
    let taken = (0..points.len()).filter(|&k| scattered(k) < share);
    let mut candidates = Vec::from_iter(taken.map(|k| (points[k], f64::INFINITY)));
    let mut chosen = Vec::new();
    while chosen.len() < MOST_LANDMARKS
        && let Some(&(next, gap)) = candidates.iter().max_by(|a, b| a.1.total_cmp(&b.1))
        && gap > 0.0
    {
        chosen.push(next);
        for (point, gap) in &mut candidates {
            *gap = gap.min(point.distance_squared(next));
        }
    }
    chosen
}

/// The edges of the shortest spanning tree, by Prim's method.
fn spanning_tree(marks: &[DVec3]) -> Vec<[usize; 2]> {
    let length = |[a, b]: [usize; 2]| marks[a].distance(marks[b]);
    let mut offers = Vec::from_iter((1..marks.len()).map(|k| [0, k]));
    let mut edges = Vec::new();
    while let Some(best) =
        (0..offers.len()).min_by(|&a, &b| length(offers[a]).total_cmp(&length(offers[b])))
    {
        let [from, joined] = offers.swap_remove(best);
        edges.push([from, joined]);
        for offer in &mut offers {
            if length([joined, offer[1]]) < length(*offer) {
                offer[0] = joined;
            }
        }
    }
    edges
}

/// The length of the shortest path between each two landmarks, along the tree or by steps of up to
/// `stride` times its longest edge. This is Floyd and Warshall's method.
fn paths(marks: &[DVec3], stride: f64) -> Vec<Vec<f64>> {
    let tree = spanning_tree(marks);
    let edges = tree.iter().map(|&[a, b]| marks[a].distance(marks[b]));
    let longest = stride * edges.fold(0.0, f64::max);
    let step = |length: f64| match length <= longest {
        true => length,
        false => f64::INFINITY,
    };
    let from = |a: &DVec3| Vec::from_iter(marks.iter().map(|&b| step(a.distance(b))));
    let mut lengths = Vec::from_iter(marks.iter().map(from));
    for [a, b] in tree {
        lengths[a][b] = marks[a].distance(marks[b]);
        lengths[b][a] = lengths[a][b];
    }
    for via in 0..marks.len() {
        let onward = lengths[via].clone();
        for row in &mut lengths {
            let so_far = row[via];
            for (length, rest) in row.iter_mut().zip(&onward) {
                *length = length.min(so_far + rest);
            }
        }
    }
    lengths
}

/// Places in a plane whose distances are nearest to some, by classical scaling.
fn flattened(lengths: &[Vec<f64>]) -> Option<Vec<DVec2>> {
    let count = lengths.len();
    let mean = |row: &Vec<f64>| row.iter().map(|own| own * own).sum::<f64>() / count as f64;
    let means = Vec::from_iter(lengths.iter().map(mean));
    let whole = means.iter().sum::<f64>() / count as f64;
    let products = Mat::from_fn(count, count, |i, j| {
        (means[i] + means[j] - whole - lengths[i][j].powi(2)) / 2.0
    });
    let eigen = products.self_adjoint_eigen(Side::Lower).ok()?;
    let axes = [count.checked_sub(1)?, count.checked_sub(2)?];
    let place = |k: usize| axes.map(|axis| eigen.U()[(k, axis)] * eigen.S()[axis].max(0.0).sqrt());
    Some((0..count).map(|k| place(k).into()).collect())
}

/// The place of every point, from those of the landmarks round it.
fn spread(points: &[DVec3], marks: &[DVec3], places: &[DVec2], near: usize) -> Vec<DVec2> {
    let neighbours = BoxTree::of_points(marks.iter().copied());
    let slopes_at = |own: usize| {
        let (mut spread, mut pulls) = (DMat3::ZERO, [DVec3::ZERO; 2]);
        for (other, _) in neighbours.nearest_first(marks[own]).take(near) {
            let (step, change) = (marks[other] - marks[own], places[other] - places[own]);
            spread += DMat3::from_cols(step * step.x, step * step.y, step * step.z);
            pulls = [pulls[0] + step * change.x, pulls[1] + step * change.y];
        }
        let level = THIN * (spread.x_axis.x + spread.y_axis.y + spread.z_axis.z);
        let inverse = (spread + DMat3::IDENTITY * level).inverse();
        pulls.map(|pull| inverse * pull)
    };
    let slopes = Vec::from_iter((0..marks.len()).map(slopes_at));
    let place = |&point: &DVec3| {
        let k = neighbours.nearest(point);
        places[k] + DVec2::from(slopes[k].map(|slope| slope.dot(point - marks[k])))
    };
    points.par_iter().map(place).collect()
}

fn corners(places: impl Iterator<Item = DVec2>) -> [DVec2; 2] {
    let grown = |[low, high]: [DVec2; 2], place: DVec2| [low.min(place), high.max(place)];
    places.fold([DVec2::INFINITY, DVec2::NEG_INFINITY], grown)
}

/// Places as shares of the box round them.
fn shares(places: Vec<DVec2>) -> Vec<Uv> {
    let [low, high] = corners(places.iter().copied());
    let size = (high - low).max(DVec2::splat(f64::MIN_POSITIVE));
    let share = |place: DVec2| ((place - low) / size).to_array();
    places.into_iter().map(share).collect()
}

/// The turn that makes the box round some places smallest, and longer in u.
fn squaring(places: &[DVec2]) -> DVec2 {
    let size = |turn: DVec2| {
        let [low, high] = corners(places.iter().map(|&place| turn.rotate(place)));
        high - low
    };
    let turns = steps(TURNS).map(|share| DVec2::from_angle(share * FRAC_PI_2));
    let area = |turn: DVec2| size(turn).element_product();
    let best = turns.min_by(|&a, &b| area(a).total_cmp(&area(b)));
    let best = best.unwrap_or(DVec2::X);
    let is_wide = size(best).x >= size(best).y;
    if is_wide { best } else { best.perp() }
}

/// The parameter of each point of a curve, from the end that is nearer to the first.
pub fn along_curve(points: &[DVec3]) -> Vec<Uv> {
    let marks = landmarks(points);
    let lengths = paths(&marks, 0.0);
    let farthest = |from: usize| {
        let own = &lengths[from];
        (0..own.len()).max_by(|&a, &b| own[a].total_cmp(&own[b]))
    };
    let first = BoxTree::of_points(marks.iter().copied()).nearest(points[0]);
    let start = farthest(first).and_then(farthest).unwrap_or(0);
    let places = Vec::from_iter(lengths[start].iter().map(|&own| DVec2::new(own, 0.0)));
    shares(spread(points, &marks, &places, NEAR[0]))
}

/// The two directions in which some points spread most.
fn broadest(points: &[DVec3]) -> Option<[DVec3; 2]> {
    let centre = points.iter().sum::<DVec3>() / points.len() as f64;
    let offsets = Mat::from_fn(3, points.len(), |axis, k| (points[k] - centre)[axis]);
    let eigen = (&offsets * offsets.transpose())
        .self_adjoint_eigen(Side::Lower)
        .ok()?;
    Some([2, 1].map(|k| DVec3::from([0, 1, 2].map(|axis| eigen.U()[(axis, k)]))))
}

/// Two ways to give parameters to the points of a surface: as seen square on, and unrolled. The first is exactly
/// smooth, so it comes last unless the surface is too steep in it.
pub fn over_surface(points: &[DVec3]) -> Option<[Vec<Uv>; 2]> {
    let marks = landmarks(points);
    let axes = broadest(&marks)?;
    let seen = |point: &DVec3| DVec2::from(axes.map(|axis| axis.dot(*point)));
    let turn = squaring(&Vec::from_iter(marks.iter().map(seen)));
    let square_on = shares(points.iter().map(|own| turn.rotate(seen(own))).collect());

    let mut places = flattened(&paths(&marks, STRIDE))?;
    let turn = squaring(&places);
    places.iter_mut().for_each(|own| *own = turn.rotate(*own));
    let unrolled = shares(spread(points, &marks, &places, NEAR[1]));

    let mut chords = marks.iter().flat_map(|a| marks.iter().map(move |b| a - b));
    Some(
        match chords.any(|chord| seen(&chord).length() < STEEPEST * chord.length()) {
            true => [square_on, unrolled],
            false => [unrolled, square_on],
        },
    )
}
