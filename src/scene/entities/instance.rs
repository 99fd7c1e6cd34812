//! Parts, and the instances that place them.

use super::assembly::Usage;
use super::item::Item;
use crate::geometry::Side;
use crate::ids::{Table, id_type};
use crate::topology::FaceId;
use crate::topology::brep::{Brep, CoedgeId};
use glam::{DAffine3, DVec3};
use std::sync::Arc;

id_type! {
    /// Names an [`Instance`] of a scene.
    InstanceId
}

/// Some faces that are sewn to each other, and to those of no other part.
#[derive(Debug)]
pub struct Part {
    pub name: String,
    /// Empty if the faces are all whole, and their sides tell all that there is to know.
    pub brep: Brep,
}

/// A part in its place.
#[derive(Clone, Debug)]
pub struct Instance {
    /// No other instance has it, and the names of its faces start with it.
    pub name: String,
    pub usage: Usage,
    /// The instances of one part share it.
    pub part: Arc<Part>,
    /// It does not mirror, and stretches all ways alike.
    pub transform: DAffine3,
    /// Each face in its place, as the scene has it.
    pub items: Table<FaceId, Item>,
}

impl Instance {
    /// How much the transform stretches.
    pub fn scale(&self) -> f64 {
        self.transform.matrix3.x_axis.length()
    }

    /// Whether another is of the same part.
    pub fn is_like(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.part, &other.part)
    }

    /// The name of one of its faces or spans, without its own before that.
    pub fn own_name<'a>(&self, name: &'a str) -> &'a str {
        let rest = name.strip_prefix(&self.name);
        rest.and_then(|rest| rest.strip_prefix('/')).unwrap_or(name)
    }

    /// Points of the faces, whose box is very nearly theirs.
    pub fn outline(&self) -> impl Iterator<Item = DVec3> {
        self.part
            .brep
            .outline
            .iter()
            .map(|&point| self.transform.transform_point3(point))
    }

    /// The side of its face that a coedge runs along, if that face is whole.
    pub fn side_of(&self, each: CoedgeId) -> Option<Side> {
        self.part.brep.coedge(each).side
    }

    /// Whether the B-rep has two sides of whole faces meet, near or apart. A side that runs on along
    /// a trimmed face would seem to overhang its partner, and is left to the B-rep.
    pub(in crate::scene) fn may_meet(&self, sides: [(FaceId, Side); 2]) -> bool {
        let brep = &self.part.brep;
        if brep.is_empty() {
            return true;
        }
        let [own, other] = sides.map(|(face, side)| {
            let coedges = brep.faces[face]
                .coedges()
                .filter(|coedge| coedge.side == Some(side));
            Vec::from_iter(coedges.flat_map(|coedge| brep.edges[coedge.edge].meeting()))
        });
        own.iter()
            .chain(&other)
            .all(|each| brep.faces[each.face].is_whole)
            && own.iter().any(|each| other.contains(each))
    }
}
