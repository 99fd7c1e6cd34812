//! Gathers what has no partner yet: the open edges of faces, and the loose ends of curves.

use super::borders::Borders;
use super::edge::{Leg, OpenEdge};
use crate::geometry::{Bounds, Curve, Side, WHOLE, degrees_between, steps};
use crate::topology::contact::{Border, ElementId};
use crate::topology::coverage::Coverage;
use crate::topology::poles::Poles;
use crate::union_find::UnionFind;
use glam::DVec3;
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;

/// An open edge carries on into the next face if it turns by less than this many degrees there.
const CARRIES_ON: f64 = 20.0;
/// An edge that carries on counts as at most this many times as long as its own face's side, which
/// bounds how many others are within its reach.
const MOST_CARRIED: f64 = 50.0;
/// No more ends than this are looked at in one place, so that a pile of copies is quick.
const MOST_AT_CORNER: usize = 32;
/// The direction in which an edge leaves its end is the chord over this much of its parameter.
const CHORD: f64 = 1e-3;

/// The end of a curve that touches nothing.
pub struct LooseEnd {
    pub border: Border,
    /// Of the whole curve.
    pub length: f64,
}

/// All that is open.
#[derive(Default)]
pub struct Open {
    pub edges: Vec<OpenEdge>,
    pub ends: Vec<LooseEnd>,
    /// The spans that those were measured on.
    pub spans: Vec<ElementId>,
}

/// The open edges on one side of a face.
fn edges_on(spans: &impl Borders, side: &[Border], coverage: &Coverage, gap: f64) -> Vec<OpenEdge> {
    let mut runs: Vec<Vec<Leg>> = Vec::new();

    let mut reaches_corner = false;
    for &border in side {
        let curve = spans.curve(border);

        let mut follows = std::mem::take(&mut reaches_corner);
        for stretch in coverage.uncovered(border) {
            let length = curve.rough_length(stretch);
            if length == 0.0 || (length <= gap && stretch != WHOLE) {
                continue;
            }
            let leg = Leg {
                border,
                curve: curve.clone(),
                stretch,
                length,
            };
            match runs.last_mut() {
                Some(run) if follows && stretch[0] == 0.0 => run.push(leg),
                _ => runs.push(vec![leg]),
            }
            follows = false;
            reaches_corner = stretch[1] == 1.0;
        }
    }
    let side_length = side.first().map_or(0.0, |&first| spans.side_length(first));
    runs.into_iter()
        .map(|legs| OpenEdge::new(legs, side_length))
        .collect()
}

/// Gives each edge the extent of the whole border that it is a smooth part of, if that is more than
/// its own side's length. So cutting a face in pieces does not shorten its reach.
fn carry_on(edges: &mut [OpenEdge], gap: f64) {
    let end = |number: usize| {
        let edge = &edges[number / 2];
        let [at, near] = if number.is_multiple_of(2) {
            [0.0, CHORD]
        } else {
            [1.0, 1.0 - CHORD]
        };
        (edge.at(at), edge.at(near) - edge.at(at))
    };
    let ends: Vec<(DVec3, DVec3)> = (0..2 * edges.len()).map(end).collect();
    let entry = |number: usize| GeomWithData::new(ends[number].0.to_array(), number);
    let tree = RTree::bulk_load((0..ends.len()).map(entry).collect());
    let mut borders = UnionFind::new(edges.len());
    for (number, &(position, leaving)) in ends.iter().enumerate() {
        let mut near = tree
            .locate_within_distance(position.to_array(), gap * gap)
            .take(MOST_AT_CORNER);
        let next = near.find(|other| degrees_between(-leaving, ends[other.data].1) < CARRIES_ON);
        if let Some(next) = next {
            borders.join(number / 2, next.data / 2);
        }
    }
    for border in borders.sets().into_iter().filter(|border| border.len() > 1) {
        let points = |edge: usize| steps(4).map(move |s| (edge, s));
        let places = border.iter().copied().flat_map(points);
        let extent = Bounds::of(places.map(|(edge, s)| edges[edge].at(s))).diagonal();
        for edge in border {
            let own = edges[edge].side_length;
            edges[edge].scale = extent.clamp(own, MOST_CARRIED * own);
        }
    }
}

/// What is open among `members`.
pub fn find(
    spans: &impl Borders,
    members: &[ElementId],
    poles: &Poles,
    coverage: &Coverage,
    gap: f64,
) -> Open {
    let mut open = Open::default();
    let mut sides: Vec<Vec<Border>> = Vec::new();
    for &id in members {
        let borders = spans.sides(id).iter().map(|&side| Border::new(id, side));
        let is_open = |&border: &Border| {
            !poles.contains(&border) && coverage.uncovered(border).next().is_some()
        };
        let starts_side =
            |&border: &Border| spans.given(border).is_none() && spans.is_corner(border, false);
        for border in borders.filter(starts_side) {
            if !spans.whole_side(border).any(|border| is_open(&border)) {
                continue;
            }
            if !spans.is_curve(id) {
                sides.push(
                    spans
                        .whole_side(border)
                        .filter(|border| !poles.contains(border))
                        .collect(),
                );
                continue;
            }
            let along = Border::new(id, Side::V0);
            open.spans
                .extend(spans.whole_side(along).map(|border| border.patch));
            let length = spans.side_length(along);
            open.ends.push(LooseEnd { border, length });
        }
    }
    open.spans
        .extend(sides.iter().flatten().map(|border| border.patch));
    open.edges = sides
        .par_iter()
        .flat_map_iter(|side| edges_on(spans, side, coverage, gap))
        .collect();

    carry_on(&mut open.edges, gap);
    open
}
