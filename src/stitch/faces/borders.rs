//! The coedges that run along a side of their surface, where their face can reach no further.

use crate::geometry::{Curve, Side, steps};
use crate::topology::brep::{Brep, CoedgeId};
use glam::DVec2;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// A coedge is on a side if it is within this share of its face's width of it. More would turn the
/// normal of a fillet by a good part of the angle tolerance.
const ON_SIDE: f64 = 2e-4;
const PROBES: usize = 6;

/// The parameters of a coedge's own curve on its face.
pub fn place_of(brep: &Brep, each: CoedgeId, t: f64) -> DVec2 {
    let coedge = brep.coedge(each);
    coedge.place(&brep.faces[each.face].support, t, coedge.own_path().at(t))
}

/// The sides of one part.
pub struct Borders<'a> {
    brep: &'a Brep,
    sides: BTreeMap<CoedgeId, Side>,
}

impl<'a> Borders<'a> {
    /// `gap` is the part's tolerance.
    pub fn new(brep: &'a Brep, gap: f64) -> Self {
        let side_of = |each: CoedgeId| {
            let face = &brep.faces[each.face];
            let side = face.border_under(brep.coedge(each), gap)?;
            let (across, mut partners) = (side.across(), brep.edge_of(each).meeting());
            let is_on = |t: f64| {
                (place_of(brep, each, t)[across as usize] - face.support.level(side)).abs()
                    <= ON_SIDE * face.widths()[across]
            };
            // Two whole faces are measured from side to side, wherever their edge is.
            let is_known = brep.coedge(each).stretch.is_some()
                || partners.all(|other| brep.faces[other.face].is_whole);
            (is_known || steps(PROBES).skip(1).take(PROBES - 1).all(is_on)).then_some((each, side))
        };
        let coedges = Vec::from_iter(brep.faces.ids().flat_map(|face| brep.coedges_of(face)));
        Self {
            brep,
            sides: coedges.into_par_iter().filter_map(side_of).collect(),
        }
    }

    /// The side that a coedge runs along, if it does.
    pub fn of(&self, each: CoedgeId) -> Option<Side> {
        self.sides.get(&each).copied()
    }

    /// The side that the face of a coedge on a side comes to at one of its ends, if it leaves its own
    /// side there.
    fn ahead(&self, each: CoedgeId, end: usize) -> Option<Side> {
        let (side, is_leaving) = (self.of(each)?, self.brep.coedge(each).end(true) == end);
        let count = self.brep.faces[each.face].loops[each.chain].coedges.len();
        let place = (each.place + if is_leaving { 1 } else { count - 1 }) % count;
        let ahead = Side::new(side.along(), is_leaving == side.runs_forward());
        // A side with no length has no edge.
        [ahead, side.opposite()]
            .contains(&self.of(CoedgeId { place, ..each })?)
            .then_some(ahead)
    }

    /// Whether an end of a coedge is at a corner of its surface.
    pub fn is_at_corner(&self, each: CoedgeId, end: usize) -> bool {
        self.ahead(each, end).is_some()
    }

    /// The parameters at an end of a coedge: those of the very side or corner, though the edge may stop
    /// a little short of that.
    pub fn end_of(&self, each: CoedgeId, end: usize) -> DVec2 {
        let mut uv = place_of(self.brep, each, end as f64);
        for side in self.of(each).into_iter().chain(self.ahead(each, end)) {
            uv[side.across() as usize] = self.brep.faces[each.face].support.level(side);
        }
        uv
    }
}
