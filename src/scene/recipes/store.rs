//! Puts what a recipe makes in its scene, in the place of what it made before.

use super::failure::Failure;
use super::lookup::Lookup;
use super::product::{Making, Product};
use crate::cage::Changes;
use crate::geometry::{BSpline, Patch};
use crate::make::Shape;
use crate::scene::contents::Scene;
use crate::scene::entities::generate::{Generator, GeneratorId, Reads};
use crate::scene::entities::item::Item;
use crate::scene::entities::spline::Spline;
use crate::scene::rejection::Rejection;
use crate::stitch::Element;
use crate::topology::{ElementId, Patches};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// A whole face or curve that is to be stored.
struct Member {
    name: String,
    /// If it has several spans.
    definition: Option<BSpline>,
    spans: Vec<(String, Patch)>,
}

fn member(name: String, shape: Shape) -> Result<Member, Rejection> {
    let (definition, patches) = match shape {
        Shape::Patch(patch) => (None, vec![patch]),
        Shape::Spline(spline) => {
            let patches: Result<Vec<_>, _> =
                spline.spans().iter().map(|span| span.to_patch()).collect();
            (
                Some(spline).filter(|own| own.span_counts() != [1, 1]),
                patches.map_err(Rejection::of_patch)?,
            )
        }
    };
    let span_name = |number: usize| {
        definition
            .as_ref()
            .map_or(name.clone(), |_| format!("{name}:{number}"))
    };
    let spans = (1..).map(span_name).zip(patches).collect();
    Ok(Member {
        name,
        definition,
        spans,
    })
}

impl Scene {
    /// An error unless the names that a generator would give are free, or its own.
    fn check_members(
        &self,
        id: GeneratorId,
        members: &[Member],
        product: &Product,
    ) -> Result<(), Rejection> {
        let pieces = product.laid.iter().flat_map(|laid| laid.pieces.values());
        let new_faces = pieces
            .filter(|piece| piece.from.as_ref() != Some(&piece.name))
            .map(|piece| &piece.name);
        let others = self
            .generators
            .iter()
            .filter(|&(other, made)| other != id && !made.is_trim())
            .filter_map(|(_, made)| made.laid.as_ref());
        let laid = BTreeSet::from_iter(
            others
                .flat_map(|laid| laid.pieces.values())
                .map(|piece| &piece.name),
        );
        let spans = members
            .iter()
            .flat_map(|own| own.spans.iter().map(|(name, _)| name));
        for name in members
            .iter()
            .map(|own| &own.name)
            .chain(spans)
            .chain(new_faces)
        {
            let is_others = |item: Item| self.links[self.elements_of(&item)[0]].maker != Some(id);
            if name.is_empty() || laid.contains(name) || self.named(name).is_some_and(is_others) {
                return Err(Self::taken(name));
            }
        }
        Ok(())
    }

    /// Gives an element of a generator a name and a patch, unless it has those.
    pub(in crate::scene) fn restate(&mut self, id: ElementId, element: Element) {
        let old = &self.elements[id];
        if old.name != element.name {
            let names = Arc::make_mut(&mut self.names);
            if names.get(&old.name) == Some(&Item::Element(id)) {
                names.remove(&old.name);
            }
            names.insert(element.name.clone(), Item::Element(id));
        }
        if *old != element {
            self.elements.insert(id, element);
        }
    }

    /// Stores some members in the elements and B-splines of the `old` ones, as far as those go, so that seams, images
    /// and selections last.
    fn store_members(
        &mut self,
        id: GeneratorId,
        old: &[Item],
        members: Vec<Member>,
        flips: bool,
    ) -> Result<Vec<Item>, Rejection> {
        let pool = Vec::from_iter(old.iter().flat_map(|item| self.elements_of(item)).copied());
        let count: usize = members.iter().map(|own| own.spans.len()).sum();
        self.check_room(count.saturating_sub(pool.len()))?;
        let mut splines = BTreeSet::from_iter(pool.iter().filter_map(|&span| self.spline_of(span)));
        splines.iter().try_for_each(|&spline| self.split(spline))?;
        for &spare in pool.iter().skip(count) {
            self.family_of(spare)
                .into_iter()
                .for_each(|own| self.links.edit(own).readers.clear());
            self.discard(spare);
        }
        let (mut free, mut items) = (pool.iter().copied(), Vec::new());
        for Member {
            name,
            definition,
            spans,
        } in members
        {
            let mut ids = Vec::new();
            for (name, patch) in spans {
                let element = Element {
                    generated: true,
                    flips,
                    ..Element::new(name, patch)
                };
                let span = free.next().unwrap_or_else(|| self.insert(element.clone()));
                self.restate(span, element);
                if self.links[span].maker.is_none() {
                    self.links.edit(span).maker = Some(id);
                }
                ids.push(span);
            }
            items.push(match definition {
                None => Item::Element(ids[0]),
                Some(definition) => {
                    let spline = splines.pop_first().unwrap_or(self.splines.next_id());
                    self.put_spline(
                        spline,
                        Spline {
                            name,
                            definition,
                            spans: ids,
                        },
                    );
                    Item::Spline(spline)
                }
            });
        }
        Ok(items)
    }

    /// Stores the shapes of a product in the place of what a generator made before.
    fn store_shapes(
        &mut self,
        id: GeneratorId,
        old: &Generator,
        shapes: Vec<Shape>,
        product: &Product,
    ) -> Result<Vec<Item>, Rejection> {
        let count = shapes.len();
        let members = shapes
            .into_iter()
            .enumerate()
            .map(|(k, shape)| member(old.member_name(k, count), shape));
        let members: Vec<_> = members.collect::<Result<_, _>>()?;
        self.check_members(id, &members, product)?;
        self.store_members(id, &old.members, members, old.recipe.terms.flips())
    }

    /// The same for the `count` patches of a cage, of which only some are new. While they have the same names, the others are not touched.
    fn store_body(
        &mut self,
        id: GeneratorId,
        old: &Generator,
        count: usize,
        changes: Changes,
    ) -> Result<Vec<Item>, Rejection> {
        let span = |scene: &Self, k: usize| scene.elements_of(&old.members[k])[0];
        let is_as_stated = |first: &Element| {
            first.name == old.member_name(0, count) && first.flips == old.recipe.terms.flips()
        };
        if count == old.members.len() && is_as_stated(&self.elements[span(self, 0)]) {
            changes
                .into_iter()
                .for_each(|(k, patch)| self.store(span(self, k), patch));
            return Ok(old.members.clone());
        }
        let mut changes = BTreeMap::from_iter(changes);
        let patch = |k: usize| {
            changes
                .remove(&k)
                .unwrap_or_else(|| self.patch(span(self, k)).clone())
        };
        let shapes = (0..count).map(patch).map(Shape::Patch).collect();
        self.store_shapes(id, old, shapes, &Product::default())
    }

    /// Makes a generator the reader of some elements, in the place of others.
    fn move_reader(&mut self, id: GeneratorId, [old, new]: [&Reads; 2]) {
        let [old, new] =
            [old, new].map(|reads| BTreeSet::from_iter(reads.elements.iter().copied()));
        for &element in old.union(&new) {
            let Some(links) = self.links.get(element) else {
                continue;
            };
            match (links.readers.contains(&id), new.contains(&element)) {
                (false, true) => self.links.edit(element).readers.push(id),
                (true, false) => self
                    .links
                    .edit(element)
                    .readers
                    .retain(|other| *other != id),
                _ => {}
            }
        }
    }

    /// Builds a generator from its sources as they now are, and stores it under an ID. One that is new, or could not be
    /// built before, is kept with its fault. Otherwise that is an error, and the scene is as it was.
    pub(in crate::scene) fn build(
        &mut self,
        id: GeneratorId,
        old: &Generator,
    ) -> Result<(), Rejection> {
        let mut making = Making {
            lookup: Lookup::new(self, id),
            generator: old,
        };
        let may_fail = self.generators.get(id).is_none() || old.fault.is_some();
        let (mut product, fault) = match making.product() {
            Ok(product) => (product, None),
            Err(Failure::Flawed(flaw)) if may_fail => (Product::default(), Some(flaw)),
            Err(Failure::Flawed(flaw)) => return Err(self.unbuilt(old, &flaw)),
            Err(Failure::Senseless(rejection)) => return Err(rejection),
        };
        let reads = making.lookup.reads;
        let (body, changes) = product.body.take().unzip();
        let members = match body.as_ref().zip(changes) {
            Some((body, changes)) => self.store_body(id, old, body.count(), changes)?,
            None => self.store_shapes(id, old, std::mem::take(&mut product.shapes), &product)?,
        };
        self.move_reader(id, [&old.reads, &reads]);
        let Product {
            exact,
            laid,
            warnings,
            ..
        } = product;
        self.generators.insert(
            id,
            Generator {
                reads,
                members,
                exact,
                laid,
                body,
                fault,
                warnings,
                ..Generator::new(&old.name, old.recipe.clone())
            },
        );
        Ok(())
    }
}
