//! One part of an assembly, in its place.

use super::item::Item;
use crate::geometry::Side;
use crate::ids::{Table, id_type};
use crate::topology::brep::{Brep, CoedgeId};
use crate::topology::{EdgeId, FaceId};
use glam::{DAffine3, DVec3};
use std::sync::Arc;

id_type! {
    /// Names a [`Instance`] of a scene.
    InstanceId
}

/// Some faces that are sewn to each other, and to no others.
#[derive(Clone, Debug)]
pub struct Instance {
    pub name: String,
    /// Without it, the faces are all whole, and are sewn as patches are.
    pub placed: Option<Placed>,
}

/// A B-rep in its place. A part that is placed several times has one B-rep.
#[derive(Clone, Debug)]
pub struct Placed {
    pub brep: Arc<Brep>,
    /// It does not mirror, and stretches all ways alike.
    pub transform: DAffine3,
    /// Each face, as the scene has it.
    pub items: Table<FaceId, Item>,
}

impl Placed {
    /// How much the transform stretches.
    pub fn scale(&self) -> f64 {
        self.transform.matrix3.x_axis.length()
    }

    /// Points of the faces, whose box is very nearly theirs.
    pub fn outline(&self) -> impl Iterator<Item = DVec3> {
        self.brep
            .outline
            .iter()
            .map(|&point| self.transform.transform_point3(point))
    }

    /// The side of its face that a use of an edge runs along, if that face is whole.
    pub fn side_of(&self, each: CoedgeId) -> Option<Side> {
        self.brep.coedge(each).side
    }

    /// Whether two sides of whole faces share an edge, or both have one that is free. A side that
    /// runs on along a trimmed face would seem to overhang its partner, and is left to the B-rep.
    pub(super) fn may_meet(&self, sides: [(FaceId, Side); 2]) -> bool {
        let brep = &*self.brep;
        let [own, other] = sides.map(|(face, side)| {
            let coedges = brep.faces[face]
                .coedges()
                .filter(|coedge| coedge.side == Some(side));
            Vec::from_iter(coedges.map(|coedge| coedge.edge))
        });
        let uses = |edge: &EdgeId| &brep.edges[*edge].uses;
        let is_free = |edge: &EdgeId| uses(edge).len() == 1;
        own.iter()
            .chain(&other)
            .flat_map(uses)
            .all(|each| brep.faces[each.face].is_whole)
            && (own.iter().any(|edge| other.contains(edge))
                || (own.iter().any(is_free) && other.iter().any(is_free)))
    }
}
