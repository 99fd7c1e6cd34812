//! How far a changed surface lies from the old one.
//!
//! A point that slid along the surface has not left it, even if it crossed a seam. So each sample
//! is projected onto the old patches near it. Most need not be: a sample is no further from the old
//! surface than from its own old place, and no sample moves further than its control points do.

use super::element::Elements;
use crate::geometry::{Axis, Bounds, Patch, Uv, steps};
use crate::topology::{ElementId, Patches};
use glam::DVec3;
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

/// A patch is sampled at this many steps for each degree.
const STEPS_PER_DEGREE: usize = 2;
/// The farthest sample is then climbed by this many steps, each half as long as the last.
const CLIMBS: usize = 5;
/// A projection onto a neighbour starts from the nearest point of a grid with this many steps.
const START_STEPS: usize = 4;
/// Patches are surveyed this many at a time, with the farthest so far as their floor.
const AT_ONCE: usize = 8;

/// The old patches, by their boxes.
type Index<'a> = RTree<GeomWithData<Rectangle<[f64; 3]>, &'a Patch>>;

/// The parameters of an even grid. A curve has one column.
fn grid([rows, columns]: [usize; 2]) -> impl Iterator<Item = Uv> {
    steps(rows).flat_map(move |u| steps(columns.max(1)).take(columns + 1).map(move |v| [u, v]))
}

/// The distance of a point from a patch, by descent from the nearest of a few samples.
fn distance_from(patch: &Patch, target: DVec3) -> f64 {
    let apart = |uv: Uv| patch.position(uv).distance(target);
    let starts = grid([START_STEPS; 2]).map(|uv| (apart(uv), uv));
    let start = starts.min_by(|a, b| a.0.total_cmp(&b.0));
    start.map_or(f64::INFINITY, |(_, uv)| apart(patch.project(target, uv)))
}

/// One patch, before and after.
struct Change<'a> {
    old: &'a Patch,
    new: &'a Patch,
    /// No point moved further than this.
    bound: f64,
}

impl<'a> Change<'a> {
    fn new(old: &'a Patch, new: &'a Patch) -> Self {
        let after = new.bezier_form();
        let before = old.bezier_form().raised(after.degrees);
        let is_comparable = before.degrees == after.degrees && before.has_weights_of(&after);
        let moves = before
            .positions()
            .zip(after.positions())
            .map(|(a, b)| a.distance(b));
        let bound = if is_comparable {
            moves.fold(0.0, f64::max)
        } else {
            f64::INFINITY
        };
        Self { old, new, bound }
    }

    /// The distance of one new point from the old surface, or anything up to `floor` if it is less.
    fn distance(&self, uv: Uv, index: &Index, floor: f64) -> f64 {
        let target = self.new.position(uv);
        let start = self.old.own_parameters(self.new.bezier_parameters(uv));
        let moved = self.old.position(start).distance(target);
        if moved <= floor {
            return moved;
        }
        let mut nearest = self
            .old
            .position(self.old.project(target, start))
            .distance(target);
        let reach = Bounds::of([target]).grown(nearest).envelope();
        for other in index.locate_in_envelope_intersecting(reach) {
            if nearest > floor && !std::ptr::eq(other.data, self.old) {
                nearest = nearest.min(distance_from(other.data, target));
            }
        }
        nearest
    }

    /// The places of a grid, each with how far it moved, the farthest first.
    fn moves(&self, cells: [usize; 2]) -> Vec<(f64, Uv)> {
        let new = cells.map(|cells| Vec::from_iter(steps(cells.max(1)).take(cells + 1)));
        let old = Axis::each(|axis| {
            let own = |&t: &f64| self.old.own_parameters(self.new.bezier_parameters([t; 2]))[axis];
            Vec::from_iter(new[axis].iter().map(own))
        });
        let after = self.new.derivatives_on_grid(&new[0], &new[1]);
        let before = self.old.derivatives_on_grid(&old[0], &old[1]);
        let distances = before
            .iter()
            .zip(after)
            .map(|(a, b)| a.position.distance(b.position));
        let mut moves: Vec<_> = distances.zip(grid(cells)).collect();
        moves.sort_by(|a, b| b.0.total_cmp(&a.0));
        moves
    }

    /// The farthest distance, or `floor` if that is more.
    fn farthest(&self, index: &Index, mut floor: f64) -> f64 {
        let cells = self.new.degrees().map(|degree| STEPS_PER_DEGREE * degree);
        let mut summit = None;
        let mut visit = |uv: Uv, bound: f64, summit: &mut Option<Uv>| {
            let distance = if bound > floor {
                self.distance(uv, index, floor)
            } else {
                bound
            };
            if distance > floor {
                floor = distance;
                *summit = Some(uv);
            }
        };
        // The samples that moved most come first, and leave few others to project.
        for (moved, uv) in self.moves(cells) {
            visit(uv, moved, &mut summit);
        }
        let mut stride = cells.map(|cells| 1.0 / cells.max(1) as f64);
        for _ in 0..CLIMBS {
            let Some(centre) = summit else { break };
            for offset in grid([2; 2]) {
                let near = |axis: usize| centre[axis] + (offset[axis] - 0.5) * stride[axis];
                visit(
                    [0, 1].map(|axis| near(axis).clamp(0.0, 1.0)),
                    self.bound,
                    &mut summit,
                );
            }
            stride = stride.map(|stride| stride / 2.0);
        }
        floor
    }
}

/// The changes from some elements to others, with the largest first.
pub struct Departure<'a> {
    changes: Vec<(ElementId, Change<'a>)>,
    index: Index<'a>,
}

impl<'a> Departure<'a> {
    /// Both have the same IDs.
    pub fn new(old: &'a Elements, new: &'a Elements) -> Self {
        let changed = new.changes(old).into_par_iter();
        let mut changes: Vec<_> = changed
            .map(|id| (id, Change::new(old.patch(id), new.patch(id))))
            .collect();
        changes.sort_by(|a, b| b.1.bound.total_cmp(&a.1.bound));
        let boxed = |patch: &'a Patch| {
            GeomWithData::new(Rectangle::from_aabb(patch.bounds().envelope()), patch)
        };
        let index = RTree::bulk_load(
            changes
                .iter()
                .map(|(_, change)| boxed(change.old))
                .collect(),
        );
        Self { changes, index }
    }

    /// The farthest that the new surface lies from the old.
    pub fn farthest(&self) -> f64 {
        let mut farthest = 0.0;
        for changes in self.changes.chunks(AT_ONCE) {
            let rivals = changes
                .par_iter()
                .filter(|(_, change)| change.bound > farthest);
            farthest = rivals
                .map(|(_, change)| change.farthest(&self.index, farthest))
                .reduce(|| farthest, f64::max);
        }
        farthest
    }

    /// How far each changed element lies from the old surface.
    pub fn each(&self) -> Vec<(ElementId, f64)> {
        let changes = self.changes.par_iter();
        changes
            .map(|(id, change)| (*id, change.farthest(&self.index, 0.0)))
            .collect()
    }

    /// The elements that lie further than a distance from the old surface.
    pub fn beyond(&self, distance: f64) -> Vec<ElementId> {
        let is_beyond = |change: &Change| {
            change.bound > distance && change.farthest(&self.index, distance) > distance
        };
        self.changes
            .par_iter()
            .filter(|(_, change)| is_beyond(change))
            .map(|(id, _)| *id)
            .collect()
    }
}

/// The farthest that any of the `new` elements lies from the `old` ones.
pub fn farthest(old: &Elements, new: &Elements) -> f64 {
    Departure::new(old, new).farthest()
}
