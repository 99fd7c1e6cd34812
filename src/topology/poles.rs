//! Finds the sides that are too small to be edges.

use super::contact::{Border, ElementId, Spans};
use crate::geometry::{Axis, Bounds, Corner, Patch, Side};
use glam::DVec3;
use rayon::prelude::*;
use rstar::RTree;
use std::collections::BTreeSet;

/// A face is a hairline if it is nowhere wider than this share of the gap tolerance. Several in a
/// row then still leave their neighbours within tolerance of each other.
const HAIRLINE: f64 = 0.1;

/// The end of a sliver is followed through this many short pieces of it.
const MOST_IN_A_ROW: usize = 3;

/// Where slivers end, what has no partner can be this many gap tolerances long, with both its ends
/// at one vertex. It is then part of that vertex.
pub const SPECK: f64 = 4.0;

/// The borders that count as single points.
pub type Poles = BTreeSet<Border>;

/// The poles of one element.
pub fn of(poles: &Poles, id: ElementId) -> impl Iterator<Item = &Border> {
    poles.range(Border::new(id, Side::U0)..=Border::new(id, Side::V1))
}

/// The ends of every pole, to be searched.
pub fn ends(poles: &Poles, ends_of: impl Fn(Border) -> [DVec3; 2]) -> RTree<[f64; 3]> {
    let ends = poles.iter().flat_map(|&pole| ends_of(pole));
    RTree::bulk_load(ends.map(|end| end.to_array()).collect())
}

/// How wide a patch is at most, in one direction.
fn width(patch: &Patch, axis: Axis) -> f64 {
    let side = Side::new(axis.other(), false);
    let line = |depth| Bounds::of(patch.row(side, depth).map(|k| patch.points()[k])).diagonal();
    (0..=patch.degree(axis.other()))
        .map(line)
        .fold(0.0, f64::max)
}

/// Whether a span belongs to a face that has a length and no width. Its tangents are mostly
/// rounding, so it is passed over, and its neighbours meet each other.
fn is_hairline(spans: &impl Spans, id: ElementId, gap: f64) -> bool {
    let is_thin_along = |axis: Axis| {
        let [long, short] = [axis, axis.other()].map(|across| Side::new(across, false));
        let row = |id: ElementId| spans.whole_side(Border::new(id, short));
        let is_thin = |id: ElementId| {
            row(id)
                .map(|border| width(spans.patch(border.patch), axis))
                .sum::<f64>()
                <= HAIRLINE * gap
        };
        let along = || {
            spans
                .whole_side(Border::new(id, long))
                .map(|border| border.patch)
        };
        spans.patch(id).extent(short) <= HAIRLINE * gap
            && along().all(is_thin)
            && along().map(|id| spans.patch(id).extent(long)).sum::<f64>() > gap
    };
    Axis::BOTH.into_iter().any(is_thin_along)
}

/// The poles of some elements: sides that are collapsed, the sides of hairlines, and the ends of
/// the short pieces that lie where two slivers cross.
pub fn find(spans: &impl Spans, members: &[ElementId], gap: f64) -> Poles {
    let small_sides = |&id: &ElementId| {
        let patch = spans.patch(id);
        let is_hairline = is_hairline(spans, id, gap);
        let is_small = move |side: &Side| is_hairline || patch.extent(*side) <= gap;
        let sides = Side::ALL.into_iter().filter(is_small);
        sides.map(move |side| {
            (
                Border::new(id, side),
                is_hairline || patch.is_collapsed(side, gap),
            )
        })
    };
    let surfaces = members
        .par_iter()
        .filter(|&&id| !spans.patch(id).is_curve());
    let (sure, mut doubtful): (Vec<_>, Vec<_>) = surfaces
        .flat_map_iter(small_sides)
        .partition(|&(_, is_pole)| is_pole);
    let mut poles: Poles = sure.into_iter().map(|(border, _)| border).collect();
    let corner = |id: ElementId, corner: Corner| spans.patch(id).corner(corner).to_array();
    for _ in 0..MOST_IN_A_ROW {
        if doubtful.is_empty() {
            break;
        }
        let points = ends(&poles, |Border { patch, side }| {
            [false, true].map(|far| spans.patch(patch).corner(side.corner(far)))
        });
        let is_at_pole = |point| {
            points
                .locate_within_distance(point, gap * gap)
                .next()
                .is_some()
        };
        let has_pole = |(border, _): &mut (Border, bool)| {
            Corner::ALL
                .iter()
                .any(|&at| is_at_pole(corner(border.patch, at)))
        };
        poles.extend(doubtful.extract_if(.., has_pole).map(|(border, _)| border));
    }
    poles
}
