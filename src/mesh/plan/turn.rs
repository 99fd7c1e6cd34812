//! Cuts the strips of a plan again, until the normal turns little across each cell. A triangle
//! within a smaller cell is within the larger too, so the bound on its distance still holds.

use super::span::{Breakpoints, TooMany, cell_count};
use crate::geometry::{Axis, BezierSurface, lerp, steps};
use glam::DVec3;
use std::f64::consts::TAU;

/// Each round brings the cuts nearer to a place where the surface turns sharply.
const MOST_ROUNDS: usize = 8;
/// A span has no more strips one way than this many whole turns would take. More are of a fold or
/// a cusp, which no cut mends.
const MOST_TURNS: f64 = 2.0;

/// For each strip in u and in v, how many parts it needs.
fn parts(span: &BezierSurface, cuts: &Breakpoints, chord: f64, speck: f64) -> [Vec<usize>; 2] {
    let columns = cuts[Axis::V].len();
    let places = cuts[Axis::U].iter();
    let places = places.flat_map(|&u| cuts[Axis::V].iter().map(move |&v| [u, v]));
    let corners: Vec<(DVec3, DVec3)> = places.map(|uv| span.point_and_normal(uv)).collect();
    let mut parts = cuts.each_ref().map(|cuts| vec![1; cuts.len() - 1]);
    for (i, j) in (0..parts[0].len()).flat_map(|i| (0..columns - 1).map(move |j| (i, j))) {
        let [a, b, c, d] =
            [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)].map(|(i, j)| corners[i * columns + j]);
        let turn = |[from, to]: [(DVec3, DVec3); 2]| from.1.distance(to.1) / chord;
        let sides = [[[a, b], [d, c]], [[a, d], [b, c]]];
        let turns = sides.map(|[own, other]| turn(own).max(turn(other)));
        let worst = turn([a, c]).max(turn([b, d])).max(turns[0]).max(turns[1]);
        if worst <= 1.0 {
            continue;
        }
        // The lesser direction keeps what it has, up to half, and the greater takes the rest.
        let diagonal = worst / turns[0].hypot(turns[1]);
        let lesser = (diagonal * turns[0].min(turns[1])).powi(2).min(0.5);
        for (axis, strip) in [(Axis::U, i), (Axis::V, j)] {
            let is_greater = turns[axis] >= turns[axis.other()];
            let room = if is_greater { 1.0 - lesser } else { 0.5 };
            let length = sides[axis].map(|[from, to]| from.0.distance(to.0));
            let need = (diagonal * turns[axis] / room.sqrt()).min(length[0].max(length[1]) / speck);
            parts[axis][strip] = parts[axis][strip].max(need.ceil() as usize);
        }
    }
    parts
}

/// Adds cuts until the unit normals at a cell's corners are within `chord` of each other, or it is
/// as small as a `speck`.
pub fn limit_turn(
    span: &BezierSurface,
    cuts: &mut Breakpoints,
    [chord, speck]: [f64; 2],
    most_cells: f64,
) -> Result<(), TooMany> {
    if chord.is_infinite() {
        return Ok(());
    }
    let most = cuts
        .each_ref()
        .map(|cuts| cuts.len() as f64 + MOST_TURNS * TAU / chord);
    for _ in 0..MOST_ROUNDS {
        let parts = parts(span, cuts, chord, speck);
        let counts = parts
            .each_ref()
            .map(|parts| parts.iter().sum::<usize>() as f64);
        if counts[0] * counts[1] > most_cells {
            return Err(TooMany);
        }
        let before = cell_count(cuts);
        for axis in Axis::BOTH
            .into_iter()
            .filter(|&axis| counts[axis] <= most[axis])
        {
            let strips = cuts[axis].array_windows().zip(&parts[axis]);
            let inner = strips.flat_map(|(&strip, &count)| {
                steps(count)
                    .take(count)
                    .map(move |share| lerp(strip, share))
            });
            cuts[axis] = inner.chain([1.0]).collect();
        }
        if cell_count(cuts) == before {
            break;
        }
    }
    Ok(())
}
