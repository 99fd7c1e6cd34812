//! Raises degrees and cuts patches in two. The surface stays as it is.

use super::build::mirror_like;
use super::reshape::Notes;
use crate::geometry::{Axis, Patch, PatchError, Side};
use crate::scene::contents::Scene;
use crate::scene::entities::exact::Exact;
use crate::scene::entities::item::Item;
use crate::scene::rejection::Rejection;
use crate::stitch::{Element, Join};
use crate::topology::{Border, ElementId, Patches, Sewing};
use std::collections::{BTreeMap, BTreeSet};

/// The elements to cut in two, each with the direction whose parameter is halved.
pub type Cuts = BTreeMap<ElementId, Axis>;

fn unrefined(element: &Element, error: &PatchError) -> Rejection {
    let message = format!(
        "{} cannot keep its shape with more points: {error}",
        element.name
    );
    Rejection::new(message, "leave it as it is").in_element(&element.name)
}

/// Says what a family could not do.
fn note(old: &Element, new: &Patch) -> Option<String> {
    let (name, before) = (&old.name, &old.patch);
    let is_shaped = |patch: &Patch, axis| {
        !patch
            .bases(axis)
            .iter()
            .all(|basis| *basis == basis.zeroed())
    };
    if before.families() != new.families() {
        Some(format!(
            "GT-Bézier cannot hold that shape with more points, so {name} is now rational Bézier"
        ))
    } else if Axis::BOTH
        .into_iter()
        .any(|axis| is_shaped(before, axis) && !is_shaped(new, axis))
    {
        Some(format!(
            "to keep its shape, {name} has risen in degree, and its shape parameters start again from 0"
        ))
    } else {
        None
    }
}

/// A seam without what depends on how fast a parameter runs.
fn geometric(join: Join) -> Join {
    let continuity = join
        .continuity
        .smoothness()
        .level()
        .unwrap_or(join.continuity);
    Join {
        continuity,
        ..join.unstated()
    }
}

/// Makes the declared seams of an element geometric, since its parameters are to change.
fn loosen_joins(scene: &mut Scene, id: ElementId) -> Result<Notes, Rejection> {
    let stated = scene
        .joins_of(id)
        .filter(|&(own, join)| join.is_stated() && !scene.is_implied(own));
    let mut notes = Notes::new();
    for (own, join) in Vec::from_iter(stated.map(|(own, &join)| (own, geometric(join)))) {
        let name = scene.seam_name(join.borders);
        notes.push(format!(
            "the seam {name} now asks for {} alone",
            join.continuity
        ));
        scene.replace_join(own, join)?;
    }
    Ok(notes)
}

/// Gives the second half of an element its share of all that is made from the whole.
fn derive_half(
    scene: &mut Scene,
    first: ElementId,
    second: ElementId,
    far: Side,
) -> Result<(), Rejection> {
    for reader in BTreeSet::from_iter(scene.links[first].readers.clone()) {
        let generator = scene.generators[reader].clone();
        let mut recipe = generator.recipe.clone();
        match &generator.exact {
            Some(Exact::Blend(blend))
                if blend
                    .borders
                    .iter()
                    .all(|border| border.patch != first || border.side == far.opposite()) =>
            {
                continue;
            }
            Some(Exact::Revolve { .. } | Exact::Extrude { .. }) => {}
            Some(Exact::Sweep { path, .. }) if *path != first => {}
            _ => {
                let message = format!(
                    "{} is made from the whole of {}",
                    generator.name, scene.elements[first].name
                );
                return Err(Rejection::new(
                    message,
                    "remove that, and make it again from the halves",
                ));
            }
        }
        recipe.sources[0] = scene.elements[second].name.clone();
        let added = scene.add_generator(&scene.free_name(&generator.name), recipe)?;
        for (like, member) in scene
            .spans_made(reader)
            .into_iter()
            .zip(scene.spans_made(added))
        {
            mirror_like(scene, member, like)?;
        }
    }
    mirror_like(scene, second, first)
}

/// Cuts one element, and returns its second half.
fn cut_one(
    scene: &mut Scene,
    id: ElementId,
    axis: Axis,
    notes: &mut Notes,
) -> Result<ElementId, Rejection> {
    let element = scene.editable(id)?.clone();
    scene.check_loose(id)?;
    let [low, high] = element
        .patch
        .halves(axis)
        .map_err(|error| unrefined(&element, &error))?;
    notes.extend(note(&element, &low));
    scene.elements.edit(id).pins.clear();
    notes.extend(scene.replace(id, low)?);
    let second = scene.add(Element {
        style: element.style.clone(),
        ..Element::new(scene.name_after(&element.name), high)
    })?;
    derive_half(scene, id, second, Side::new(axis, true))?;
    Ok(second)
}

/// Cuts some elements in two. Their declared seams pass to the halves that lie along them.
pub fn cut(scene: &mut Scene, cuts: &Cuts, gap: f64) -> Result<Notes, Rejection> {
    let mut notes = Notes::new();
    let mut joins = Vec::new();
    for &id in cuts.keys() {
        notes.extend(loosen_joins(scene, id)?);
        while let Some((own, _)) = { scene.joins_of(id).find(|&(own, _)| !scene.is_implied(own)) } {
            joins.push(scene.joins[own]);
            scene.remove_join(own)?;
        }
    }
    let mut seconds = BTreeMap::new();
    for (&id, &axis) in cuts
        .iter()
        .filter(|&(&id, &axis)| axis == Axis::U || !scene.patch(id).is_curve())
        .collect::<Vec<_>>()
    {
        seconds.insert(id, (axis, cut_one(scene, id, axis, &mut notes)?));
    }
    let heirs = |border: Border| match seconds.get(&border.patch) {
        Some(&(axis, second)) if border.side.along() == axis => {
            vec![border, Border::new(second, border.side)]
        }
        Some(&(_, second)) if border.side.is_far() => vec![Border::new(second, border.side)],
        _ => vec![border],
    };
    for join in joins {
        for borders in touching(scene, join.borders.map(heirs), gap) {
            scene.add_join(Join { borders, ..join })?;
        }
    }
    Ok(notes)
}

/// The pairs, of one border from each list, that meet. If there is but one, it is that.
fn touching(scene: &Scene, [these, those]: [Vec<Border>; 2], gap: f64) -> Vec<[Border; 2]> {
    let pairs = these
        .iter()
        .flat_map(|&a| those.iter().map(move |&b| [a, b]));
    let mut pairs = Vec::from_iter(pairs);
    if pairs.len() > 1 {
        let mut members = Vec::from_iter(pairs.iter().flatten().map(|border| border.patch));
        members.sort_unstable();
        members.dedup();
        let found = Sewing::new(scene, &members, gap).contacts;
        pairs.retain(|&[a, b]| {
            found
                .iter()
                .any(|contact| contact.borders == [a, b] || contact.borders == [b, a])
        });
    }
    pairs
}

impl Scene {
    /// Raises the degree of some items in each direction.
    pub(in crate::scene) fn raise(&mut self, items: &[Item]) -> Result<Notes, Rejection> {
        let old = self.clone();
        let mut notes = Notes::new();
        for item in items {
            self.reshape(|scene| {
                for &id in old.elements_of(item) {
                    let element = old.editable(id)?;
                    let patch = element
                        .patch
                        .raised()
                        .map_err(|error| unrefined(element, &error))?;
                    notes.extend(note(element, &patch));
                    if patch.families() != element.patch.families() {
                        notes.extend(loosen_joins(scene, id)?);
                    }
                    let is_whole = element.pins.len() == element.patch.points().len();
                    scene.elements.edit(id).pins =
                        Vec::from_iter((0..patch.points().len()).filter(|_| is_whole));
                    scene.store(id, patch);
                }
                Ok(())
            })?;
        }
        Ok(notes)
    }
}
