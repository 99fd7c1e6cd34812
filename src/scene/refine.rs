//! Raises degrees and cuts patches in two. The surface stays as it is.

use super::contents::Scene;
use super::generate::Recipe;
use super::item::Item;
use super::rejection::Rejection;
use super::reshape::Notes;
use crate::geometry::{Axis, Patch, PatchError, Side};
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
    let is_in_brep = |patch: &Patch, axis| {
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
        .any(|axis| is_in_brep(before, axis) && !is_in_brep(new, axis))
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

impl Scene {
    /// Raises the degree of some items in each direction.
    pub(super) fn raise(&mut self, items: &[Item]) -> Result<Notes, Rejection> {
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
                        notes.extend(scene.loosen_joins(id)?);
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

    /// Makes the declared seams of an element geometric, since its parameters are to change.
    fn loosen_joins(&mut self, id: ElementId) -> Result<Notes, Rejection> {
        let stated = self
            .joins_of(id)
            .filter(|&(own, join)| join.is_stated() && !self.is_implied(own));
        let mut notes = Notes::new();
        for (own, join) in Vec::from_iter(stated.map(|(own, &join)| (own, geometric(join)))) {
            let name = self.seam_name(join.borders);
            notes.push(format!(
                "the seam {name} now asks for {} alone",
                join.continuity
            ));
            self.replace_join(own, join)?;
        }
        Ok(notes)
    }

    /// Gives the second half of an element its share of all that is made from the whole.
    fn derive_half(
        &mut self,
        first: ElementId,
        second: ElementId,
        far: Side,
    ) -> Result<(), Rejection> {
        for reader in BTreeSet::from_iter(self.links[first].readers.clone()) {
            let generator = self.generators[reader].clone();
            let half = |id: ElementId| if id == first { second } else { id };
            let recipe = match generator.recipe {
                Recipe::Revolve { axis, .. } => Recipe::Revolve {
                    curve: second,
                    axis,
                },
                Recipe::Sweep { curve, path } if path != first => Recipe::Sweep {
                    curve: half(curve),
                    path,
                },
                Recipe::Blend(ref blend)
                    if blend
                        .borders
                        .iter()
                        .all(|border| border.patch != first || border.side == far.opposite()) =>
                {
                    continue;
                }
                _ => {
                    let message = format!(
                        "{} is made from the whole of {}",
                        generator.name, self.elements[first].name
                    );
                    return Err(Rejection::new(
                        message,
                        "remove that, and make it again from the halves",
                    ));
                }
            };
            let added = self.add_generator(&self.free_name(&generator.name), recipe)?;
            for (like, member) in generator
                .members
                .into_iter()
                .zip(self.generators[added].members.clone())
            {
                self.mirror_like(member, like)?;
            }
        }
        self.mirror_like(second, first)
    }

    /// Cuts one element, and returns its second half.
    fn cut_one(
        &mut self,
        id: ElementId,
        axis: Axis,
        notes: &mut Notes,
    ) -> Result<ElementId, Rejection> {
        let element = self.editable(id)?.clone();
        self.check_loose(id)?;
        let [low, high] = element
            .patch
            .halves(axis)
            .map_err(|error| unrefined(&element, &error))?;
        notes.extend(note(&element, &low));
        self.elements.edit(id).pins.clear();
        notes.extend(self.replace(id, low)?);
        let second = self.add(Element::new(self.name_after(&element.name), high))?;
        self.derive_half(id, second, Side::new(axis, true))?;
        Ok(second)
    }

    /// Cuts some elements in two. Their declared seams pass to the halves that lie along them.
    pub(super) fn cut(&mut self, cuts: &Cuts, gap: f64) -> Result<Notes, Rejection> {
        let mut notes = Notes::new();
        let mut joins = Vec::new();
        for &id in cuts.keys() {
            notes.extend(self.loosen_joins(id)?);
            while let Some((own, _)) = { self.joins_of(id).find(|&(own, _)| !self.is_implied(own)) }
            {
                joins.push(self.joins[own]);
                self.remove_join(own)?;
            }
        }
        let mut seconds = BTreeMap::new();
        for (&id, &axis) in cuts
            .iter()
            .filter(|&(&id, &axis)| axis == Axis::U || !self.patch(id).is_curve())
            .collect::<Vec<_>>()
        {
            seconds.insert(id, (axis, self.cut_one(id, axis, &mut notes)?));
        }
        let heirs = |border: Border| match seconds.get(&border.patch) {
            Some(&(axis, second)) if border.side.along() == axis => {
                vec![border, Border::new(second, border.side)]
            }
            Some(&(_, second)) if border.side.is_far() => vec![Border::new(second, border.side)],
            _ => vec![border],
        };
        for join in joins {
            for borders in self.touching(join.borders.map(heirs), gap) {
                self.add_join(Join { borders, ..join })?;
            }
        }
        Ok(notes)
    }

    /// The pairs, of one border from each list, that meet. If there is but one, it is that.
    fn touching(&self, [these, those]: [Vec<Border>; 2], gap: f64) -> Vec<[Border; 2]> {
        let pairs = these
            .iter()
            .flat_map(|&a| those.iter().map(move |&b| [a, b]));
        let mut pairs = Vec::from_iter(pairs);
        if pairs.len() > 1 {
            let mut members = Vec::from_iter(pairs.iter().flatten().map(|border| border.patch));
            members.sort_unstable();
            members.dedup();
            let found = Sewing::new(self, &members, gap).contacts;
            pairs.retain(|&[a, b]| {
                found
                    .iter()
                    .any(|contact| contact.borders == [a, b] || contact.borders == [b, a])
            });
        }
        pairs
    }
}
