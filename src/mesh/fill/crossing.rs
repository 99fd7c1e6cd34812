//! Finds the sides of polygons that cross or touch where they should not.

use super::rings::{Corner, double_area};

/// No more pairs than this are given, so that a tangle is quick.
const MOST_PAIRS: usize = 4096;

/// Whether two sides have a point in common, other than a corner of both.
fn meet(own: &[Corner; 2], other: &[Corner; 2]) -> bool {
    let overlaps = |axis: usize| {
        let [a, b] = [own, other].map(|side| side.map(|corner| corner.place[axis]));
        a[0].min(a[1]) <= b[0].max(b[1]) && b[0].min(b[1]) <= a[0].max(a[1])
    };
    let straddles = |[from, to]: &[Corner; 2], ends: &[Corner; 2]| {
        let [a, b] = ends.map(|end| double_area([from.place, to.place, end.place]).signum());
        a * b <= 0
    };
    let is_shared = |a: &&Corner, side: &[Corner; 2]| {
        side.iter().any(|b| (a.node, a.place) == (b.node, b.place))
    };
    // From one corner, they meet again only if one runs along the other.
    let runs_along = |side: &[Corner; 2], along: &[Corner; 2]| {
        let mut free = side.iter().filter(|end| !is_shared(end, along));
        free.any(|end| {
            let [from, to] = along.map(|corner| corner.place);
            let is_within =
                |k: usize| (end.place[k] - from[k]).signum() * (end.place[k] - to[k]).signum() <= 0;
            double_area([from, to, end.place]) == 0 && (0..2).all(is_within)
        })
    };
    overlaps(1)
        && match own.iter().any(|end| is_shared(&end, other)) {
            true => runs_along(own, other) || runs_along(other, own),
            false => straddles(own, other) && straddles(other, own),
        }
}

/// The places of each two sides that meet.
pub fn crossings(sides: &[[Corner; 2]]) -> Vec<[usize; 2]> {
    let left = |k: usize| sides[k][0].place[0].min(sides[k][1].place[0]);
    let mut order: Vec<usize> = (0..sides.len()).collect();
    order.sort_by_key(|&k| left(k));
    let pairs_of = |(place, &own): (usize, &usize)| {
        let right = sides[own][0].place[0].max(sides[own][1].place[0]);
        let near = order[place + 1..]
            .iter()
            .take_while(move |&&other| left(other) <= right);
        near.filter(move |&&other| meet(&sides[own], &sides[other]))
            .map(move |&other| [own, other])
    };
    order
        .iter()
        .enumerate()
        .flat_map(pairs_of)
        .take(MOST_PAIRS)
        .collect()
}
