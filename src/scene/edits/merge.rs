//! Copies patches and curves into a scene, with their B-splines and the seams among them.

use super::build::{Maker, makers_from, mirror_like};
use crate::geometry::Bounds;
use crate::scene::contents::Scene;
use crate::scene::entities::assembly::Usage;
use crate::scene::entities::generate::GeneratorId;
use crate::scene::entities::item::Item;
use crate::scene::entities::recipe::Terms;
use crate::scene::entities::spline::Spline;
use crate::scene::entities::units::Direction;
use crate::scene::rejection::Rejection;
use crate::stitch::Element;
use crate::text::{excerpt, listed};
use crate::topology::ElementId;
use glam::{DAffine3, DVec3};
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// What is added beside other things clears them by this share of its own size.
const CLEARANCE: f64 = 0.25;
/// What the name of a duplicate ends with.
const SUFFIX: &str = "-copy";
/// A note names this many things that were deleted.
const MOST_NAMES: usize = 8;

/// The largest of 1, 2 and 5 times a power of ten that is no more than a length.
pub fn round_down(length: f64) -> f64 {
    let decade = 10f64.powf(length.log10().floor());
    let mut widths = [5.0, 2.0].into_iter().map(|times| times * decade);
    widths.find(|&width| width <= length).unwrap_or(decade)
}

/// The ID of each copy, by that of what it is a copy of.
type Copies = BTreeMap<ElementId, ElementId>;

/// A round shift along an axis that takes a box clear of all that the scene has.
pub fn shift_clear(scene: &Scene, bounds: Bounds, along: Direction) -> DVec3 {
    if scene.elements.is_empty() {
        return DVec3::ZERO;
    }
    let step = round_down(CLEARANCE * bounds.diagonal().max(f64::MIN_POSITIVE));
    let overlap = (scene.bounds().max - bounds.min)[along as usize];
    along.vector() * step * ((overlap / step).ceil() + 1.0)
}

/// The shift for a copy of some items. It runs along the axis of any revolve and in the plane of any mirror, which both stay where
/// they are. If no direction does, the copy stays in place.
fn shift_of_copy(scene: &Scene, items: &[Item]) -> DVec3 {
    let makers = makers_from(scene, items);
    let suits = |&along: &Direction| {
        makers.iter().all(|maker| match *maker {
            Maker::Mirror(id) => scene.mirrors[id].plane != along,
            Maker::Generator(id) => !matches!(scene.generators[id].recipe.terms, Terms::Revolve { axis } if axis != along),
        })
    };
    let spans = items.iter().flat_map(|item| scene.elements_of(item));
    let points = spans.flat_map(|&id| scene.elements[id].patch.points());
    let handles = items
        .iter()
        .filter_map(|&item| scene.handles(item))
        .flat_map(|(_, points)| points);
    let bounds = Bounds::of(points.chain(handles).copied());
    Direction::ALL
        .into_iter()
        .find(suits)
        .map_or(DVec3::ZERO, |along| shift_clear(scene, bounds, along))
}

/// Notes the names of the copies of some elements, of their faces and of their images, which those are first given.
fn pair_up(
    scene: &mut Scene,
    pairs: impl IntoIterator<Item = (ElementId, ElementId)>,
    names: &mut HashMap<String, String>,
) -> Result<(), Rejection> {
    let pairs = Vec::from_iter(pairs);
    pairs
        .iter()
        .try_for_each(|&(original, copy)| mirror_like(scene, copy, original))?;
    let makers = BTreeSet::from_iter(pairs.iter().filter_map(|&(_, copy)| scene.maker_of(copy)));
    makers.into_iter().for_each(|made| scene.group_images(made));
    for (original, copy) in pairs {
        for (own, other) in scene
            .family_of(original)
            .into_iter()
            .zip(scene.family_of(copy))
        {
            names.insert(
                scene.elements[own].name.clone(),
                scene.elements[other].name.clone(),
            );
            names.insert(
                scene.name_of(scene.item_of(own)).into(),
                scene.name_of(scene.item_of(other)).into(),
            );
        }
    }
    Ok(())
}

/// Copies the recipes of `old` that are made from nothing but what has been copied, and gives all copies their images.
fn copy_makers(
    scene: &mut Scene,
    old: &Scene,
    copies: Copies,
    shift: DVec3,
) -> Result<(), Rejection> {
    let mut names = HashMap::new();
    pair_up(scene, copies, &mut names)?;
    for (id, generator) in old
        .generators
        .iter()
        .filter(|(_, own)| !own.recipe.sources.is_empty())
    {
        let Some(mut recipe) = generator.recipe.renamed(|name| names.get(name).cloned()) else {
            continue;
        };
        recipe.terms.transform(|point| point + shift, 1.0);
        let name = scene.free_name(&format!("{}{SUFFIX}", generator.name));
        let copy = scene.add_generator(&name, recipe)?;
        let pieces = |scene: &Scene, id: GeneratorId| {
            Vec::from_iter(
                scene.generators[id]
                    .laid
                    .iter()
                    .flat_map(|laid| laid.pieces.values())
                    .map(|piece| piece.name.clone()),
            )
        };
        names.extend(pieces(old, id).into_iter().zip(pieces(scene, copy)));
        names.entry(generator.name.clone()).or_insert(name);
        let (originals, spans) = (old.spans_made(id), scene.spans_made(copy));
        let likes = originals
            .iter()
            .copied()
            .chain(originals.last().copied().into_iter().cycle());
        pair_up(scene, likes.zip(spans), &mut names)?;
    }
    Ok(())
}

/// Adds a copy of some items beside the rest, with the recipes and mirrors that need no others.
pub fn duplicate(scene: &mut Scene, items: &[Item]) -> Result<(), Rejection> {
    let old = scene.clone();
    let shift = shift_of_copy(&old, items);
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
    let copies = scene.copy_from(&old, &rest, shift, SUFFIX)?;
    copy_makers(scene, &old, copies, shift)
}

/// A note of what a removal has taken besides the makers and the items that were asked for, if anything.
pub fn what_went([old, new]: [&Scene; 2], makers: &[Maker], items: &[Item]) -> Option<String> {
    let is_other = |maker: &Maker| !makers.contains(maker);
    let generators = old.generators.iter().filter(|&(id, own)| {
        new.generators.get(id).is_none()
            && is_other(&Maker::Generator(id))
            && !own.recipe.sources.is_empty()
    });
    let mirrors = old
        .mirrors
        .iter()
        .filter(|&(id, _)| new.mirrors.get(id).is_none() && is_other(&Maker::Mirror(id)));
    let recipes = generators
        .map(|(_, own)| format!("the {} {}", own.recipe.terms.keyword(), excerpt(&own.name)));
    let others = Vec::from_iter(
        recipes.chain(mirrors.map(|(_, own)| format!("the mirror {}", excerpt(&own.name)))),
    );
    let asked = makers
        .iter()
        .filter_map(|&maker| old.name_of_maker(maker))
        .chain(items.iter().map(|&item| old.name_of(item)));
    let [asked, others] = [Vec::from_iter(asked.map(excerpt)), others]
        .map(|names| listed(names.into_iter(), MOST_NAMES));
    (!others.is_empty()).then(|| {
        format!("deleted {asked}, and what was made from that: {others}. Undo brings all back")
    })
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
            if let Some((id, _)) = from.handles(*item) {
                let mut recipe = from.generators[id].recipe.clone();
                recipe.terms.transform(|point| point + shift, 1.0);
                let copy = self.add_generator(&name(self, &from.generators[id].name), recipe)?;
                copies.extend(from.spans_made(id).into_iter().zip(self.spans_made(copy)));
                continue;
            }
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
