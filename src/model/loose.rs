//! The faces that no file has given a B-rep, sewn to one of their own.

use crate::scene::{Instance, Item, Part, Scene, Usage};
use crate::topology::brep::{Brep, Patchwork};
use crate::topology::{ElementId, FaceId, Meeting, Sewing};
use glam::DAffine3;
use rayon::prelude::*;
use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

/// A scene's loose faces, as an instance like any other.
#[derive(Clone, Debug)]
pub struct Loose {
    pub instance: Instance,
    faces: Arc<HashMap<Item, FaceId>>,
}

fn patchwork<'a>(scene: &'a Scene, item: &'a Item) -> Patchwork<'a> {
    Patchwork {
        surface: scene
            .definition(*item)
            .expect("a whole face has a B-spline"),
        spans: scene.elements_of(item),
    }
}

fn part(brep: Brep) -> Arc<Part> {
    Arc::new(Part {
        name: String::new(),
        brep,
    })
}

impl Loose {
    /// `meetings` are between the spans of a scene's faces, and `sewing` has their poles.
    pub fn new(scene: &Scene, sewing: &Sewing, meetings: &[Meeting], gap: f64) -> Self {
        let is_loose =
            |item: &Item| !scene.is_curve(*item) && !scene.is_in_brep(scene.elements_of(item)[0]);
        let items = Vec::from_iter(scene.products().filter(is_loose));
        let faces = items
            .par_iter()
            .map(|item| patchwork(scene, item))
            .collect();
        let instance = Instance {
            name: String::new(),
            usage: Usage::default(),
            part: part(Brep::of_patches(faces, scene, &sewing.poles, meetings, gap)),
            transform: DAffine3::IDENTITY,
            items: items.iter().copied().collect(),
        };
        let faces = items.into_iter().zip(instance.items.ids()).collect();
        Self {
            instance,
            faces: Arc::new(faces),
        }
    }

    /// The face that an element is a span of, if it is loose.
    pub fn face_of(&self, scene: &Scene, id: ElementId) -> Option<FaceId> {
        self.faces.get(&scene.item_of(id)).copied()
    }

    /// The same after some elements have moved and still meet as they did, unless a face has other
    /// knots now. `near` has all that touch them.
    pub fn after_moves(
        &self,
        scene: &Scene,
        moved: &BTreeSet<ElementId>,
        near: &BTreeSet<ElementId>,
    ) -> Option<Self> {
        let [moved, near] = [moved, near]
            .map(|ids| BTreeSet::from_iter(ids.iter().filter_map(|&id| self.face_of(scene, id))));
        let moved = moved
            .into_iter()
            .map(|face| (face, patchwork(scene, &self.instance.items[face])));
        let mut loose = self.clone();
        loose.instance.part = part(self.instance.part.brep.after_moves(
            moved.collect(),
            &near,
            scene,
        )?);
        Some(loose)
    }
}
