//! Seams of either kind: between the sides of spans, or along a joint of a B-rep.

use super::joints::PlacedJoint;
use super::results::Model;
use super::seam::Seam;
use crate::continuity::{Flank, Gauge, JointGauge, Reading, SideGauge, Tolerance};
use crate::geometry::{Curve, lerp, steps};
use crate::scene::{Item, Scene};
use crate::topology::brep::Joint;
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
                own.placed(scene).part.brep.length(&own.joint) * own.placed(scene).scale()
            }
        }
    }

    /// Whether the two sides run against each other.
    pub fn is_reversed(&self, scene: &Scene) -> bool {
        match self {
            Self::Sides(contact) => contact.is_reversed(),
            Self::Joint(own) => own.placed(scene).part.brep.is_reversed(&own.joint),
        }
    }

    /// Whether one side runs on past the other, as at a T-junction.
    pub fn is_partial(&self, scene: &Scene) -> bool {
        match *self {
            Self::Sides(contact) => contact.is_partial(),
            Self::Joint(
                own @ PlacedJoint {
                    joint: Joint::Edges([a, b]),
                    ..
                },
            ) => {
                let brep = &own.placed(scene).part.brep;
                a.face != b.face && (brep.runs_on(a, b.face) || brep.runs_on(b, a.face))
            }
            Self::Joint(_) => false,
        }
    }

    /// The figures at even steps along it, in the model's place.
    pub fn readings(&self, scene: &Scene, tolerance: &Tolerance, cells: usize) -> Vec<Reading> {
        match self {
            Self::Sides(contact) => {
                let gauge = SideGauge::new(
                    Flank::of_contact(scene.pair(contact.borders), contact),
                    tolerance,
                );
                let range = gauge.readable();
                steps(cells)
                    .map(|share| gauge.read(lerp(range, share)))
                    .collect()
            }
            Self::Joint(own) => {
                let instance = own.placed(scene);
                let tolerance = &tolerance.scaled(1.0 / instance.scale());
                let gauge = JointGauge {
                    brep: &instance.part.brep,
                    joint: &own.joint,
                    tolerance,
                };
                steps(cells)
                    .map(|share| gauge.read(share).transformed(&instance.transform))
                    .collect()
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
