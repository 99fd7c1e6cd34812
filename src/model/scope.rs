//! The faces and seams that one stitching is limited to.

use super::results::Model;
use crate::error::Error;
use crate::scene::{Item, Scene};
use crate::topology::ElementId;
use std::collections::BTreeSet;

/// The names of some faces. Those last when a face gains knots, and its ID does not.
pub type FaceNames = BTreeSet<String>;

/// The default limits nothing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scope {
    /// The faces that must not move.
    pub held: FaceNames,
    /// If there are any, only the seams from one set of a pair to the other are stitched.
    pub seams: Vec<[FaceNames; 2]>,
}

impl Scope {
    /// Of some names of faces, bodies or parts.
    pub fn new(scene: &Scene, held: &[String], seams: &[[String; 2]]) -> Result<Self, Error> {
        if held.is_empty() && seams.is_empty() {
            return Ok(Self::default());
        }
        let model = Model::for_meshing(scene.unstitched());
        let faces = |names: &[String]| -> Result<FaceNames, Error> {
            let items = model.select(names)?.into_iter();
            Ok(items.map(|item| scene.name_of(item).into()).collect())
        };
        let pair = |names: &[String; 2]| Ok([faces(&names[..1])?, faces(&names[1..])?]);
        Ok(Self {
            held: faces(held)?,
            seams: seams.iter().map(pair).collect::<Result<_, Error>>()?,
        })
    }

    /// Whether it takes in the seams between two faces.
    pub fn has_seam(&self, scene: &Scene, items: [Item; 2]) -> bool {
        let [a, b] = items.map(|item| scene.name_of(item));
        let joins = |[these, those]: &[FaceNames; 2]| {
            (these.contains(a) && those.contains(b)) || (these.contains(b) && those.contains(a))
        };
        self.seams.is_empty() || self.seams.iter().any(joins)
    }

    /// The spans of the held faces.
    pub fn held_spans(&self, scene: &Scene) -> Vec<ElementId> {
        let items = self.held.iter().filter_map(|name| scene.named(name));
        items
            .flat_map(|item| scene.elements_of(&item).to_vec())
            .collect()
    }
}
