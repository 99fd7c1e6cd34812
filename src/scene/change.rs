//! Adds things to a scene and takes them out. Each method makes all of its change, or none.

use super::contents::{Links, Owner, Scene};
use super::generate::{Generator, GeneratorId, Recipe};
use super::item::Item;
use super::rejection::Rejection;
use super::spline::{Spline, SplineId};
use crate::geometry::{BSpline, Knots, Patch};
use crate::stitch::{Element, Join, JoinId};
use crate::text::excerpt;
use crate::topology::{Border, ElementId, Patches};
use std::sync::Arc;

/// A scene of this many patches is measured and meshed within a few GiB.
pub const MAX_PATCHES: usize = 200_000;

impl Scene {
    pub(super) fn check_name(&self, name: &str) -> Result<(), Rejection> {
        let rejection = if name.is_empty() {
            Rejection::new("a name cannot be empty", "give it a name")
        } else if self.names.contains_key(name) {
            let message = format!("the name \"{}\" is used twice", excerpt(name));
            Rejection::new(message, "give each patch and curve its own name").in_element(name)
        } else {
            return Ok(());
        };
        Err(rejection.at_key("name"))
    }

    fn check_room(&self, more: usize) -> Result<(), Rejection> {
        let count = self.elements.len() + more;
        if count > MAX_PATCHES
            && count
                - self
                    .trimmed
                    .values()
                    .map(|face| face.spans.len())
                    .sum::<usize>()
                > MAX_PATCHES
        {
            let message = "the scene is past the limit of 200,000 patches";
            return Err(Rejection::new(
                message,
                "split the model into several files",
            ));
        }
        Ok(())
    }

    /// The element with an ID, if the scene has it.
    pub fn element(&self, id: ElementId) -> Result<&Element, Rejection> {
        self.elements
            .get(id)
            .ok_or_else(|| Rejection::gone("patch or curve"))
    }

    /// The element with an ID, if the user may change it.
    pub(super) fn editable(&self, id: ElementId) -> Result<&Element, Rejection> {
        let element = self.element(id)?;
        if self.is_trimmed(id) {
            return Err(Rejection::trimmed(&element.name));
        }
        if element.generated {
            let message = format!("{} is made from curves", element.name);
            return Err(Rejection::new(message, "change those").in_element(&element.name));
        }
        Ok(element)
    }

    /// An error unless the scene has this side of this element.
    pub(super) fn check_border(&self, border: Border) -> Result<(), Rejection> {
        let element = self.element(border.patch)?;
        if self.is_trimmed(border.patch) {
            return Err(Rejection::trimmed(&element.name));
        }
        if !element.patch.sides().contains(&border.side) {
            let message = format!(
                "{} is a curve, with no edge {}",
                element.name,
                border.side.keyword()
            );
            return Err(
                Rejection::new(message, "name its start or its end").in_element(&element.name)
            );
        }
        Ok(())
    }

    fn insert(&mut self, element: Element, owner: Option<Owner>) -> ElementId {
        let id = self.elements.next_id();
        Arc::make_mut(&mut self.names).insert(element.name.clone(), Item::Element(id));
        self.elements.insert(id, element);
        let links = Links {
            owner,
            ..Links::default()
        };
        self.links.insert(id, links);
        id
    }

    /// Adds a patch or curve.
    pub fn add(&mut self, element: Element) -> Result<ElementId, Rejection> {
        self.check_room(1)?;
        self.check_name(&element.name)?;
        Ok(self.insert(element, None))
    }

    /// Adds the patches of a recipe. One patch has the generator's name, and several are numbered.
    pub fn add_generator(&mut self, name: &str, recipe: Recipe) -> Result<GeneratorId, Rejection> {
        for (curve, key) in recipe.curves().into_iter().zip(["curve", "path"]) {
            let element = self.element(curve)?;
            if !element.patch.is_curve() {
                let message = format!("\"{}\" is a patch", excerpt(&element.name));
                return Err(Rejection::new(message, "name a [[curve]]").at_key(key));
            }
        }
        let unfit = |error| Rejection::new(error, "use simpler curves").at_key("name");
        let patches = recipe.patches(self).map_err(unfit)?;
        let names: Vec<String> = match patches.len() {
            1 => vec![name.into()],
            count => (1..=count).map(|k| format!("{name}-{k}")).collect(),
        };
        self.check_room(patches.len())?;
        names.iter().try_for_each(|name| self.check_name(name))?;

        let id = self.generators.next_id();
        let mut members = Vec::new();
        for (name, patch) in names.into_iter().zip(patches) {
            let element = Element {
                generated: true,
                ..Element::new(name, patch)
            };
            members.push(self.insert(element, Some(Owner::Generator(id))));
        }
        for curve in recipe.curves() {
            self.links.edit(curve).readers.push(id);
        }
        Ok(self.generators.push(Generator {
            name: name.into(),
            recipe,
            members,
        }))
    }

    /// An error unless each of some elements is free to be a span, and is named once.
    pub fn check_spans(&self, spans: &[ElementId]) -> Result<(), Rejection> {
        let mut sorted = spans.to_vec();
        sorted.sort_unstable();
        for (k, &span) in sorted.iter().enumerate() {
            let name = &self.editable(span)?.name;
            if self.links[span].owner.is_some() || sorted[..k].last() == Some(&span) {
                let message = format!("\"{}\" is a span twice", excerpt(name));
                let help = "name each patch in one [[spline]] only, and once";
                return Err(Rejection::new(message, help)
                    .at_key("spans")
                    .in_element(name));
            }
        }
        Ok(())
    }

    /// Makes one B-spline of elements that are its spans.
    pub fn add_spline(&mut self, spline: Spline) -> Result<SplineId, Rejection> {
        self.check_name(&spline.name)?;
        self.check_spans(&spline.spans)?;
        let id = self.splines.next_id();
        for (place, &span) in spline.spans.iter().enumerate() {
            self.links.edit(span).owner = Some(Owner::Spline(id, place));
        }
        Arc::make_mut(&mut self.names).insert(spline.name.clone(), Item::Spline(id));
        Ok(self.splines.push(spline))
    }

    /// The B-spline that some elements make under knots as near to `like` as they allow.
    pub fn rejoined(&self, like: [&Knots; 2], spans: &[ElementId]) -> Option<BSpline> {
        let patches: Vec<&Patch> = spans.iter().map(|&span| self.patch(span)).collect();
        BSpline::rejoined(like, &patches)
    }

    /// Makes the spans of a B-spline separate patches or curves.
    pub fn split(&mut self, id: SplineId) -> Result<(), Rejection> {
        let spline = self
            .splines
            .remove(id)
            .ok_or_else(|| Rejection::gone("B-spline"))?;
        Arc::make_mut(&mut self.names).remove(&spline.name);
        for &span in &spline.spans {
            self.links.edit(span).owner = None;
        }
        Ok(())
    }

    /// Takes out an element, its seams, and whatever is generated from it.
    fn discard(&mut self, id: ElementId) {
        let Some(links) = self.links.get(id).cloned() else {
            return;
        };
        for join in links.joins {
            self.unlink_join(join);
        }
        for reader in links.readers {
            let Some(generator) = self.generators.remove(reader) else {
                continue;
            };
            for curve in generator.recipe.curves() {
                self.links
                    .edit(curve)
                    .readers
                    .retain(|other| *other != reader);
            }
            for &member in &generator.members {
                self.discard(member);
            }
        }
        self.links.remove(id);
        if let Some(element) = self.elements.remove(id) {
            Arc::make_mut(&mut self.names).remove(&element.name);
        }
    }

    /// Takes out an item, its seams, and whatever is generated from it. Taking one span from a
    /// B-spline leaves the others as separate patches.
    pub fn remove(&mut self, item: Item) -> Result<(), Rejection> {
        let owner = match item {
            Item::Element(id) => self.editable(id).map(|_| self.item_of(id))?,
            Item::Spline(_) => item,
            Item::Trimmed(_) => return Err(Rejection::trimmed(self.name_of(item))),
        };
        let mut next = self.clone();
        let doomed = self.elements_of(&item).to_vec();
        if let Item::Spline(spline) = owner {
            next.split(spline)?;
        }
        for id in doomed {
            next.discard(id);
        }
        next.relay(self)?;
        *self = next;
        Ok(())
    }

    /// Checks a seam that is to have the ID `own`.
    fn check_join(&self, own: JoinId, join: &Join) -> Result<(), Rejection> {
        for border in join.borders {
            self.check_border(border)?;
        }
        if let Err(fault) = join.validate(self.pair(join.borders)) {
            return Err(Rejection::new(fault.message, fault.help).at_key(fault.key));
        }
        if self
            .join_between(join.borders)
            .is_some_and(|(other, _)| other != own)
        {
            let message = "these two edges already have a seam";
            return Err(Rejection::new(message, "remove one of the two").at_key("a"));
        }
        Ok(())
    }

    fn link_join(&mut self, id: JoinId, join: Join) {
        for patch in join.patches() {
            self.links.edit(patch).joins.push(id);
        }
        self.joins.insert(id, join);
    }

    fn unlink_join(&mut self, id: JoinId) {
        for patch in self.joins.remove(id).iter().flat_map(|join| join.patches()) {
            self.links.edit(patch).joins.retain(|other| *other != id);
        }
    }

    /// Declares a seam between two borders that have none.
    pub fn add_join(&mut self, join: Join) -> Result<JoinId, Rejection> {
        let id = self.joins.next_id();
        self.check_join(id, &join)?;
        self.link_join(id, join);
        Ok(id)
    }

    /// Puts a seam in the place of another, under the same ID.
    pub fn replace_join(&mut self, id: JoinId, join: Join) -> Result<(), Rejection> {
        let old = *self.joins.get(id).ok_or_else(|| Rejection::gone("seam"))?;
        self.check_join(id, &join)?;
        if join != old {
            self.unlink_join(id);
            self.link_join(id, join);
        }
        Ok(())
    }

    /// Takes back a declared seam. The points stay where they are.
    pub fn remove_join(&mut self, id: JoinId) -> Result<(), Rejection> {
        self.joins.get(id).ok_or_else(|| Rejection::gone("seam"))?;
        self.unlink_join(id);
        Ok(())
    }
}
