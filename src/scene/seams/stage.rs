//! The order in which a scene is stitched, so that each generated patch is made before a seam needs
//! it.
//!
//! Curves go before surfaces, which may be made from them. For each of the two, a *late* stage then
//! meets the seams that had to wait for the early one: those on the sides of blends, and those from
//! an image to a patch that has none. What those blends and images are made from is held meanwhile.
//!
//! Within a stage, the two halves of a mirrored model are stitched together, as if both were
//! written. The answer is symmetric, and each image is then made again from its source.

use super::held::pinned_to_trims;
use super::sites::Sewn;
use crate::continuity::Measurement;
use crate::scene::blend::Blend;
use crate::scene::contents::Scene;
use crate::stitch::{Element, Elements, Setting, Site};
use crate::topology::{Border, Contact, ElementId, Patches};

/// One stitching of some of a scene's seams.
#[derive(Clone, Copy)]
pub struct Stage<'a> {
    pub sewn: &'a Sewn<'a>,
    pub is_of_curves: bool,
    pub is_late: bool,
}

fn is_blended(scene: &Scene, id: ElementId) -> bool {
    scene.blend_of(scene.original_of(id)).is_some()
}

/// Whether a contact is one that a blend or another recipe meets by the way it is made.
pub fn is_blend_end(scene: &Scene, contact: &Contact) -> bool {
    let is_end =
        |border: Border| is_blended(scene, border.patch) && Blend::SIDES.contains(&border.side);
    contact.borders.into_iter().any(is_end)
        || scene.is_in_cage(contact)
        || scene.asked_at(contact).is_some()
}

/// The side of a contact that is an image, if the other is a written patch with no image.
fn lone_image(scene: &Scene, contact: &Contact) -> Option<ElementId> {
    let [a, b] = contact.patches();
    let is_alone = |id| !scene.elements[id].generated && scene.links[id].images.is_empty();
    let mut orders = [[a, b], [b, a]].into_iter();
    let [image, _] =
        orders.find(|&[image, other]| scene.elements[image].is_twin && is_alone(other))?;
    Some(image)
}

fn is_late(scene: &Scene, contact: &Contact) -> bool {
    contact
        .patches()
        .into_iter()
        .any(|id| is_blended(scene, id))
        || lone_image(scene, contact).is_some()
}

/// Pins some points in an element, its source and all their images.
pub fn pin_family(scene: &Scene, elements: &mut Elements, id: ElementId, points: &[usize]) {
    for member in scene
        .family_of(id)
        .into_iter()
        .filter(|_| !points.is_empty())
    {
        elements.edit(member).pin(points.iter().copied());
    }
}

/// The same, for the rows beside a border that reach its derivatives up to an order.
pub fn pin_rows(scene: &Scene, elements: &mut Elements, border: Border, order: usize) {
    let points = scene.patch(border.patch).rows(border.side, order);
    pin_family(scene, elements, border.patch, &Vec::from_iter(points));
}

/// The same, for all its points.
pub fn pin_whole(scene: &Scene, elements: &mut Elements, id: ElementId) {
    let points = Vec::from_iter(0..scene.patch(id).points().len());
    pin_family(scene, elements, id, &points);
}

/// Pins the points that blends are made from.
pub fn pin_blended(scene: &Scene, elements: &mut Elements) {
    let blends = scene
        .generators
        .values()
        .filter_map(|generator| generator.blend());
    for (border, level) in blends.flat_map(|blend| blend.borders.into_iter().zip(blend.levels)) {
        pin_rows(scene, elements, border, level.order());
    }
}

impl<'a> Stage<'a> {
    /// The four stages, in order.
    pub fn all(sewn: &'a Sewn<'a>) -> [Self; 4] {
        [[true, false], [true, true], [false, false], [false, true]].map(
            |[is_of_curves, is_late]| Self {
                sewn,
                is_of_curves,
                is_late,
            },
        )
    }

    /// Whether the stage has work to do at an element.
    pub fn concerns(&self, id: ElementId) -> bool {
        let scene = self.sewn.scene;
        let is_of_its_kind = |element: &Element| element.patch.is_curve() == self.is_of_curves;
        let has_late_seam = || {
            (!scene.mirrors.is_empty() || !scene.generators.is_empty())
                && self
                    .sites_at(id)
                    .iter()
                    .any(|site| is_late(scene, &site.contact))
        };
        scene.elements.get(id).is_some_and(is_of_its_kind) && (!self.is_late || has_late_seam())
    }

    /// The elements of the scene as it `now` is, with pins in all that the stage must leave.
    pub fn held(&self, now: &Scene, seeds: &[ElementId], keeps: bool) -> Elements {
        let mut elements = if self.is_of_curves {
            now.elements.clone()
        } else {
            pinned_to_trims(now, &self.sewn.tolerance, keeps)
        };
        if self.is_late {
            pin_blended(now, &mut elements);
            let sites = seeds.iter().flat_map(|&id| self.sites_at(id));
            for image in sites.filter_map(|site| lone_image(now, &site.contact)) {
                pin_whole(now, &mut elements, image);
            }
        }
        elements
    }

    /// A contact between two images as between their sources, whose knots it shares.
    fn on_sources(&self, contact: &Contact) -> Contact {
        Contact {
            borders: self.sewn.scene.on_sources(contact.borders),
            ..*contact
        }
    }
}

impl Setting for Stage<'_> {
    fn sites_at(&self, id: ElementId) -> Vec<Site> {
        let scene = self.sewn.scene;
        let mut sites = self.sewn.sites_at(id);
        sites.retain(|Site { contact, .. }| {
            !is_blend_end(scene, contact) && (self.is_late || !is_late(scene, contact))
        });
        sites
    }

    fn twins_of(&self, id: ElementId) -> Vec<ElementId> {
        self.sewn.scene.family_of(id)
    }

    fn is_knot_line(&self, contact: &Contact) -> bool {
        self.sewn.scene.is_knot_line(&self.on_sources(contact))
    }

    fn is_closure(&self, contact: &Contact) -> bool {
        let borders = self.on_sources(contact).borders;
        let [a, b] = borders.map(|border| self.sewn.scene.line_of(border));
        a != b
    }

    fn describe(&self, measured: &Measurement) -> String {
        let figure = measured.smoothness.limiting_figure();
        self.sewn.scene.describe_figure(measured, figure)
    }
}
