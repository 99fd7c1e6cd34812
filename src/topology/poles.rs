//! Finds the sides that are too small to be edges.

use super::contact::{Border, ElementId, Spans};
use crate::geometry::{Axis, Bounds, Patch, Side};
use rayon::prelude::*;
use rstar::RTree;
use std::collections::BTreeSet;

/// A face is a hairline if it is nowhere wider than this share of the gap tolerance. Several in a
/// row then still leave their neighbours within tolerance of each other.
const HAIRLINE: f64 = 0.1;

/// The borders that count as single points.
pub type Poles = BTreeSet<Border>;

/// The poles of one element.
pub fn of(poles: &Poles, id: ElementId) -> impl Iterator<Item = &Border> {
    poles.range(Border::new(id, Side::U0)..=Border::new(id, Side::V1))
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
        let long_sides = [false, true].map(|far| Border::new(id, Side::new(axis, far)));
        spans
            .patch(id)
            .is_collapsed(Side::new(axis.other(), false), gap)
            && long_sides.iter().all(|&side| spans.beyond(side).is_none())
            && spans
                .whole_side(long_sides[0])
                .all(|border| width(spans.patch(border.patch), axis) <= HAIRLINE * gap)
    };
    Axis::BOTH.into_iter().any(is_thin_along)
}

/// The poles of some elements: sides that are collapsed, the sides of hairlines, and the sides of
/// the specks that lie where two slivers cross.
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
    let (sure, doubtful): (Vec<_>, Vec<_>) = surfaces
        .flat_map_iter(small_sides)
        .partition(|&(_, is_pole)| is_pole);
    let mut poles: Poles = sure.into_iter().map(|(border, _)| border).collect();
    if doubtful.is_empty() {
        return poles;
    }

    let ends = |Border { patch, side }| {
        [false, true].map(|far_end| spans.patch(patch).corner(side.corner(far_end)).to_array())
    };
    let points = RTree::bulk_load(poles.iter().copied().flat_map(ends).collect());
    let is_at_pole = |end: [f64; 3]| {
        points
            .locate_within_distance(end, gap * gap)
            .next()
            .is_some()
    };
    let borders = doubtful.into_iter().map(|(border, _)| border);
    poles.extend(borders.filter(|&border| ends(border).into_iter().any(is_at_pole)));
    poles
}
