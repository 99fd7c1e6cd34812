//! Some seams and their patches, numbered for one piece of work.

use super::element::{Element, Elements};
use super::join::{Join, JoinId};
use super::outcome::Outcome;
use crate::continuity::Tolerance;
use crate::geometry::Patch;
use crate::topology::{ElementId, Patches};

/// Its seams name patches by their place in `elements`, and each has `reversed` decided.
pub struct Network {
    pub elements: Vec<Element>,
    pub joins: Vec<Join<usize>>,
    pub tolerance: Tolerance,
    /// The ID of each element, in rising order.
    ids: Vec<ElementId>,
}

impl Network {
    /// The network of some seams, in their order.
    pub fn new(all: &Elements, joins: &[(JoinId, Join)], tolerance: &Tolerance) -> Self {
        let mut ids: Vec<_> = joins.iter().flat_map(|(_, join)| join.patches()).collect();
        ids.sort_unstable();
        ids.dedup();
        let local = |(_, join): &(JoinId, Join)| {
            let join = join.directed(all.pair(join.borders));
            join.renamed(|id| ids.partition_point(|&other| other < id))
        };
        Self {
            elements: ids.iter().map(|&id| all[id].clone()).collect(),
            joins: joins.iter().map(local).collect(),
            tolerance: *tolerance,
            ids,
        }
    }

    /// Stores its patches.
    pub fn store(self, outcome: &mut Outcome) {
        for (id, element) in self.ids.into_iter().zip(self.elements) {
            outcome.store(id, element.patch);
        }
    }

    /// The two patches of a seam.
    pub fn pair(&self, join: &Join<usize>) -> [&Patch; 2] {
        join.borders
            .map(|border| &self.elements[border.patch].patch)
    }

    /// The name of side a (0) or b (1) of a seam.
    pub fn edge_name(&self, join: &Join<usize>, which: usize) -> String {
        let border = join.borders[which];
        self.elements[border.patch].edge_name(border.side)
    }

    /// `hood.v1 – wing.v0`.
    pub fn seam_name(&self, join: &Join<usize>) -> String {
        format!("{} – {}", self.edge_name(join, 0), self.edge_name(join, 1))
    }
}
