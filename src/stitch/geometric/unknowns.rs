//! Numbers the points of a region, and finds those that are one unknown.
//!
//! Edges that blend alike are closed exactly by sharing their points, which also takes nearly a
//! third of the unknowns away.

use super::aim::{are_alike, facing_points};
use super::collocation::Pairing;
use super::region::{Freedom, Region};
use super::singular;
use crate::geometry::WHOLE;
use crate::stitch::element::Elements;
use crate::topology::{Border, ElementId, Patches};
use crate::union_find::UnionFind;
use glam::DVec3;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// The points of every patch that a region reads, one patch after another.
pub struct Unknowns {
    ranges: BTreeMap<ElementId, Range<usize>>,
    /// The unknown that each point moves with, if any.
    pub of_point: Vec<Option<usize>>,
    pub count: usize,
}

impl Unknowns {
    /// The numbering, and the points with those that are one brought together.
    pub fn new(region: &Region) -> (Self, Vec<DVec3>) {
        let ids: BTreeSet<_> = region
            .aims
            .values()
            .flat_map(|aim| aim.demand.contact.patches())
            .chain(region.mobile())
            .collect();
        let mut unknowns = Self {
            ranges: BTreeMap::new(),
            of_point: Vec::new(),
            count: 0,
        };
        let mut points = Vec::new();
        let mut freedoms = Vec::new();
        let mut stiffness = Vec::new();
        for id in ids {
            let first = points.len();
            points.extend(region.now.patch(id).points());
            freedoms.extend(region.freedoms(id));
            stiffness.resize(points.len(), region.stiffness(id));
            unknowns.ranges.insert(id, first..points.len());
        }

        unknowns.of_point = vec![None; points.len()];
        for set in unknowns.sharing(region).sets() {
            let is_locked = |point: &usize| freedoms[*point] == Freedom::Locked;
            let anchor = set.iter().copied().find(is_locked);
            if set.iter().all(|&point| freedoms[point] != Freedom::Free) {
                continue;
            }
            let origin = points[set[0]];
            let pull: DVec3 = set
                .iter()
                .map(|&point| (points[point] - origin) * stiffness[point])
                .sum();
            let mean = origin + pull / set.iter().map(|&point| stiffness[point]).sum::<f64>();
            let place = anchor.map_or(mean, |anchor| points[anchor]);
            for point in set.iter().copied().filter(|point| !is_locked(point)) {
                points[point] = place;
                unknowns.of_point[point] = anchor.is_none().then_some(unknowns.count);
            }
            unknowns.count += usize::from(anchor.is_none());
        }
        (unknowns, points)
    }

    /// The sets of points that are one.
    fn sharing(&self, region: &Region) -> UnionFind {
        let mut same = UnionFind::new(self.of_point.len());
        for id in region.mobile() {
            let first = self.ranges[&id].start;
            for [a, b] in singular::coincident(region.rest.patch(id), region.task.tolerance.gap) {
                same.join(first + a, first + b);
            }
        }
        for aim in region
            .aims
            .values()
            .filter(|aim| aim.demand.order().is_some())
        {
            let contact = aim.demand.contact;
            let patches = region.now.pair(contact.borders);
            let [first_a, first_b] = contact.patches().map(|id| self.ranges[&id].start);
            let mut join = |[a, b]: [usize; 2]| same.join(first_a + a, first_b + b);
            if aim.pairing == Pairing::InStep && are_alike(&aim.demand, patches) {
                facing_points(&aim.demand, patches).for_each(&mut join);
            }
            for end in 0..2 {
                let corner = |which: usize| {
                    let mut row = patches[which].row(contact.borders[which].side, 0);
                    match contact.stretches[which][end] {
                        t if t == WHOLE[0] => row.next(),
                        t if t == WHOLE[1] => row.next_back(),
                        _ => None,
                    }
                };
                corner(0)
                    .zip(corner(1))
                    .into_iter()
                    .for_each(|pair| join(pair.into()));
            }
        }
        same
    }

    /// The numbers of a patch's points.
    pub fn range(&self, id: ElementId) -> Range<usize> {
        self.ranges[&id].clone()
    }

    /// The numbers of the points in the rows of two borders that reach derivatives up to `order`.
    pub fn beside(&self, elements: &Elements, borders: [Border; 2], order: usize) -> Vec<usize> {
        let mut points = Vec::new();
        for Border { patch: id, side } in borders {
            let rows = elements.patch(id).rows(side, order);
            points.extend(rows.map(|point| self.ranges[&id].start + point));
        }
        points
    }

    /// The unknowns of some points, each once, in rising order.
    pub fn clique(&self, points: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let mut clique: Vec<_> = points
            .into_iter()
            .filter_map(|point| self.of_point[point])
            .collect();
        clique.sort_unstable();
        clique.dedup();
        clique
    }
}
