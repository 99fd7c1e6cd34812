//! Copies patches and curves into a scene, with their B-splines and the seams among them.

use crate::geometry::Bounds;
use crate::scene::contents::Scene;
use crate::scene::entities::assembly::Usage;
use crate::scene::entities::item::Item;
use crate::scene::entities::mirror::Mirror;
use crate::scene::entities::spline::Spline;
use crate::scene::rejection::Rejection;
use crate::stitch::Element;
use crate::topology::ElementId;
use glam::{DAffine3, DVec3};
use std::collections::{BTreeMap, BTreeSet};

/// What is added beside other things clears them by this share of its own size.
const CLEARANCE: f64 = 0.25;

/// The largest of 1, 2 and 5 times a power of ten that is no more than a length.
pub fn round_down(length: f64) -> f64 {
    let decade = 10f64.powf(length.log10().floor());
    let mut widths = [5.0, 2.0].into_iter().map(|times| times * decade);
    widths.find(|&width| width <= length).unwrap_or(decade)
}

/// The ID of each copy, by that of what it is a copy of.
type Copies = BTreeMap<ElementId, ElementId>;

/// A round shift along x that takes a box clear of all that the scene has.
pub fn shift_clear(scene: &Scene, bounds: Bounds) -> DVec3 {
    if scene.elements.is_empty() {
        return DVec3::ZERO;
    }
    let step = round_down(CLEARANCE * bounds.diagonal().max(f64::MIN_POSITIVE));
    DVec3::X * step * (((scene.bounds().max.x - bounds.min.x) / step).ceil() + 1.0)
}

/// Adds a copy of some items, beside the rest.
pub fn duplicate(scene: &mut Scene, items: &[Item]) -> Result<(), Rejection> {
    let old = scene.clone();
    let elements = items.iter().flat_map(|item| old.elements_of(item));
    let bounds = Bounds::of(
        elements
            .flat_map(|&id| old.elements[id].patch.points())
            .copied(),
    );
    let shift = shift_clear(&old, bounds);
    // All the faces of an instance are copied by placing its part again.
    let mut rest = BTreeSet::from_iter(items.iter().copied());
    for (id, instance) in old.placed() {
        if instance.items.values().all(|item| rest.contains(item)) {
            instance
                .items
                .values()
                .for_each(|item| _ = rest.remove(item));
            let mut names = (2..).map(|number: usize| format!("{}-{number}", instance.name));
            let name = names.find(|name| scene.instances.values().all(|other| other.name != *name));
            let transform = DAffine3::from_translation(shift) * instance.transform;
            let usage = Usage {
                label: String::new(),
                ..instance.usage.clone()
            };
            scene.place_again(id, name.unwrap_or_default(), usage, transform)?;
        }
    }
    let rest = Vec::from_iter(items.iter().copied().filter(|item| rest.contains(item)));
    scene.copy_from(&old, &rest, shift, "-copy").map(drop)
}

/// Takes out some items. A mirror of all patches goes with the last of them.
pub fn remove_all(scene: &mut Scene, items: &[Item]) -> Result<(), Rejection> {
    scene.remove(items)?;
    for id in scene
        .mirrors
        .clone()
        .ids()
        .filter(|_| scene.elements.is_empty())
    {
        scene.mirrors.remove(id);
    }
    Ok(())
}

/// Takes out some items, and puts in the patches, seams and mirrors of another scene.
pub fn exchange(scene: &mut Scene, items: &[Item], part: &Scene) -> Result<(), Rejection> {
    remove_all(scene, items)?;
    let copies = scene.copy_from(
        part,
        &Vec::from_iter(part.editable_items()),
        DVec3::ZERO,
        "",
    )?;
    for mirror in part.mirrors.values() {
        let is_there = |other: &Mirror| other.plane == mirror.plane && other.sources.is_none();
        if !scene.mirrors.values().any(is_there) {
            scene.add_mirror(Mirror {
                name: scene.free_name(&mirror.name),
                sources: Some(copies.values().copied().collect()),
                ..*mirror
            })?;
        }
    }
    Ok(())
}

impl Scene {
    /// Adds copies of some items of a scene, shifted, with `suffix` after their names.
    pub fn copy_from(
        &mut self,
        from: &Self,
        items: &[Item],
        shift: DVec3,
        suffix: &str,
    ) -> Result<Copies, Rejection> {
        let name = |scene: &Self, own: &str| scene.name_like(format!("{own}{suffix}"));
        let shifted = |points: &mut [DVec3]| points.iter_mut().for_each(|point| *point += shift);
        let mut copies = Copies::new();
        for item in items {
            for &id in from.elements_of(item) {
                let original = from.editable(id)?;
                let mut copy = Element {
                    name: name(self, &original.name),
                    ..original.clone()
                };
                shifted(copy.patch.points_mut());
                copies.insert(id, self.add(copy)?);
            }
            if let Item::Spline(id) = *item {
                let original = from
                    .splines
                    .get(id)
                    .ok_or_else(|| Rejection::gone("B-spline"))?;
                let mut definition = original.definition.clone();
                shifted(definition.points_mut());
                let spans = original.spans.iter().map(|span| copies[span]).collect();
                self.add_spline(Spline {
                    name: name(self, &original.name),
                    definition,
                    spans,
                })?;
            }
        }
        for (_, join) in from.written_joins() {
            if join.patches().all(|id| copies.contains_key(&id)) {
                self.add_join(join.renamed(|id| copies[&id]))?;
            }
        }
        Ok(copies)
    }
}
