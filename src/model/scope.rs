//! The faces and seams that one stitching is limited to.

use super::results::Model;
use crate::error::Error;
use crate::scene::{Item, Scene};
use crate::text::listed;
use crate::topology::{Border, ElementId};
use std::collections::BTreeSet;

/// An error names this many faces of a part.
const MOST_NAMED: usize = 3;

/// The names of some faces. Those last when a face gains knots, and its ID does not.
pub type FaceNames = BTreeSet<String>;

/// Some seams to mend.
#[derive(Clone, Debug, PartialEq)]
pub struct Chosen {
    /// Those between the sides of spans.
    pub borders: Vec<[Border; 2]>,
    /// The faces of those, and of all others.
    pub faces: Vec<[FaceNames; 2]>,
}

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

    /// An error if two faces whose seams it takes in have none.
    pub fn need_seams(&self, model: &Model) -> Result<(), Error> {
        let seams = if self.seams.is_empty() {
            Vec::new()
        } else {
            model.worst_first()
        };
        for pair in self.seams.iter().filter(|[these, those]| these != those) {
            let own = Self {
                seams: vec![pair.clone()],
                ..Self::default()
            };
            if !seams
                .iter()
                .any(|seam| own.has_seam(&model.scene, seam.contact.items(&model.scene)))
            {
                let [a, b] = pair
                    .each_ref()
                    .map(|names| listed(names.iter().cloned(), MOST_NAMED));
                return Err(Error::new(
                    format!("there is no seam between {a} and {b}"),
                    "name two faces that meet; a check lists the seams",
                ));
            }
        }
        Ok(())
    }

    /// The spans of the held faces.
    pub fn held_spans(&self, scene: &Scene) -> Vec<ElementId> {
        let items = self.held.iter().filter_map(|name| scene.named(name));
        items
            .flat_map(|item| scene.elements_of(&item).to_vec())
            .collect()
    }
}
