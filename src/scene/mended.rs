//! Puts a mended part in the place of the one that it was made from.

use super::contents::Scene;
use super::entities::assembly::Usage;
use super::entities::instance::{Instance, InstanceId, Part};
use super::entities::item::Item;
use super::recipes::add_whole;
use super::rejection::Rejection;
use crate::geometry::{BSpline, Support};
use crate::ids::{Id, Table};
use crate::stitch::Element;
use crate::topology::FaceId;
use crate::topology::brep::{Brep, Draft, Label};
use glam::DAffine3;
use std::sync::Arc;

/// A part alone, in its own place.
fn lone(brep: Brep, items: Table<FaceId, Item>) -> Instance {
    let part = Arc::new(Part {
        name: String::new(),
        brep,
    });
    Instance {
        name: "part".into(),
        usage: Usage::default(),
        part,
        transform: DAffine3::IDENTITY,
        items,
    }
}

impl Scene {
    /// A scene of one B-rep alone, in its own coordinates.
    pub fn of_brep(brep: &Brep) -> Result<Self, Rejection> {
        let (mut scene, transform) = (Self::default(), DAffine3::IDENTITY);
        let mut items = Table::default();
        for (id, face) in brep.faces.iter() {
            let name = format!("face{}", id.index());
            items.push(match face.net().filter(|_| face.is_whole) {
                Some(net) => scene.add_b_spline(name, net)?,
                None => scene.add_trimmed(name, face, &transform)?,
            });
        }
        scene.add_instance(lone(brep.clone(), items));
        Ok(scene)
    }

    /// Whether a face may take other knots: nothing in the scene refers to its spans or points.
    pub fn is_reshapable(&self, item: Item) -> bool {
        self.elements_of(&item).iter().all(|&span| {
            let links = &self.links[span];
            let is_unused =
                links.joins.is_empty() && links.readers.is_empty() && links.images.is_empty();
            let Element { pins, patch, .. } = &self.elements[span];
            (self.is_trimmed(span) || !self.elements[span].generated)
                && is_unused
                && pins.is_empty()
                && patch.is_bezier()
                && !patch.is_curve()
        })
    }

    /// The surfaces that are in no part, as if they were one.
    pub fn loose_part(&self) -> Instance {
        let is_loose = |&item: &Item| {
            !self.is_curve(item) && self.instance_of(self.elements_of(&item)[0]).is_none()
        };
        lone(Brep::default(), self.items().filter(is_loose).collect())
    }

    /// The B-rep that the faces of an instance make, if its part has none and they are all surfaces.
    pub fn brep_of(&self, instance: &Instance) -> Option<Brep> {
        let (mut draft, inverse) = (Draft::default(), instance.transform.inverse());
        for (number, &item) in instance.items.values().enumerate() {
            let net = self.definition(item).filter(|net| !net.is_curve())?;
            let label = Label {
                number,
                ..Label::default()
            };
            add_whole(
                &mut draft,
                label,
                Support::of_spline(net.transformed(&inverse)),
            );
        }
        let (brep, _) = Brep::new(draft, self.tolerance().gap / instance.scale(), None);
        (brep.faces.len() == instance.items.len()).then_some(brep)
    }

    /// Gives a whole face another surface, under its name and with its looks.
    pub fn redefine(&mut self, item: Item, definition: BSpline) -> Result<Item, Rejection> {
        let (name, spans) = (
            self.name_of(item).to_owned(),
            self.elements_of(&item).to_vec(),
        );
        let mut old = self.elements[spans[0]].clone();
        old.style.origin = None;
        spans.into_iter().for_each(|span| self.discard(span));
        let item = self.add_b_spline(name, definition)?;
        for span in self.elements_of(&item).to_vec() {
            let element = self.elements.edit(span);
            (element.style, element.flips) = (old.style.clone(), old.flips);
        }
        Ok(item)
    }

    /// Gives every instance of a part a B-rep with the same faces, of which some have moved. A part that
    /// had none only takes those faces.
    pub fn replace_part(
        &mut self,
        id: InstanceId,
        brep: Brep,
        has_moved: impl Fn(FaceId) -> bool,
    ) -> Result<(), Rejection> {
        let old = self.instances[id].part.clone();
        let kept = if old.brep.is_empty() {
            Brep::default()
        } else {
            brep.clone()
        };
        let part = Arc::new(Part {
            name: old.name.clone(),
            brep: kept,
        });
        for id in Vec::from_iter(self.siblings(id).map(|(other, _)| other).chain([id])) {
            let mut instance = self.instances[id].clone();
            for (id, face) in brep.faces.iter() {
                match (instance.items[id], face.net()) {
                    _ if old
                        .brep
                        .faces
                        .get(id)
                        .is_some_and(|old| Arc::ptr_eq(face, old)) => {}
                    (Item::Trimmed(own), _) => self.lay_spans(
                        own,
                        self.trimmed[own].name.clone(),
                        face,
                        &instance.transform,
                    )?,
                    (item, Some(net)) if has_moved(id) => {
                        instance.items[id] =
                            self.redefine(item, net.transformed(&instance.transform))?
                    }
                    (item, _) => self.touch(&Vec::from(self.elements_of(&item))),
                }
            }
            instance.part = part.clone();
            self.enrol(id, instance);
        }
        Ok(())
    }
}
