//! Seams of either kind: between the sides of spans, or along a joint of a B-rep.

use super::joints::PlacedJoint;
use super::results::Model;
use super::seam::Seam;
use crate::geometry::Curve;
use crate::scene::{Item, Scene};
use crate::topology::{Contact, Patches};

/// What a seam runs along.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Along {
    Sides(Contact),
    Joint(PlacedJoint),
}

impl Along {
    /// The name of each side, as scripts know it.
    pub fn names(&self, scene: &Scene) -> [String; 2] {
        match self {
            Self::Sides(contact) => contact.borders.map(|border| scene.edge_name(border)),
            Self::Joint(own) => scene.joint_names(own.placed(scene), &own.joint),
        }
    }

    /// The face or curve on each side.
    pub fn items(&self, scene: &Scene) -> [Item; 2] {
        match self {
            Self::Sides(contact) => contact.patches().map(|id| scene.item_of(id)),
            Self::Joint(own) => own.joint.faces().map(|face| own.placed(scene).items[face]),
        }
    }

    /// The length of its first side. Between two curves it is zero.
    pub fn length(&self, scene: &Scene) -> f64 {
        match self {
            Self::Sides(contact) => scene.curve(contact.borders[0]).length(contact.stretches[0]),
            Self::Joint(own) => {
                own.placed(scene).brep.length(&own.joint) * own.placed(scene).scale()
            }
        }
    }

    /// The contact, if it is between sides.
    pub fn contact(&self) -> Option<&Contact> {
        match self {
            Self::Sides(contact) => Some(contact),
            Self::Joint(_) => None,
        }
    }
}

impl Model {
    /// Whether it has trimmed faces, among which most creases are meant.
    pub fn is_mechanical(&self) -> bool {
        !self.scene.trimmed().is_empty()
    }

    /// Every seam of either kind, with the worst first. Among equals the declared come first, as
    /// declared.
    pub fn worst_first(&self) -> Vec<Seam<Along>> {
        let of_sides = self
            .seams()
            .map(|seam| seam.with(Along::Sides(seam.contact)));
        let of_joints = self
            .joints
            .seams
            .iter()
            .map(|seam| seam.with(Along::Joint(seam.contact)));
        let mut seams: Vec<_> = of_sides.chain(of_joints).collect();
        if self.is_mechanical() {
            seams.sort_by_cached_key(Seam::concern);
        } else {
            seams.sort_by_cached_key(|seam| {
                (seam.badness(), seam.declared.is_none(), seam.declared)
            });
        }
        seams
    }
}
