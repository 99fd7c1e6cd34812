//! The patches of a cage in a scene.

use super::failure::Failure;
use super::product::{Making, Product};
use crate::cage::{Body, Cage, Design, FOLDED, Reflection};
use crate::continuity::Continuity;
use crate::geometry::{Bounds, Patch};
use crate::make::Flaw;
use crate::scene::contents::Scene;
use crate::scene::entities::generate::GeneratorId;
use crate::scene::entities::item::Item;
use crate::scene::entities::recipe::CageLink;
use crate::scene::rejection::Rejection;
use crate::stitch::Policy;
use crate::topology::{Border, Contact, ElementId, Patches};
use std::sync::Arc;

impl Scene {
    /// The generator of the cage that an element is a patch of, or an image of one, and that cage's body.
    pub fn body_of(&self, id: ElementId) -> Option<(GeneratorId, &Body)> {
        let maker = self.maker_of(self.original_of(id))?;
        Some((maker, self.generators.get(maker)?.body.as_ref()?))
    }

    /// The same, of an item.
    pub fn cage_at(&self, item: Item) -> Option<(GeneratorId, &Body)> {
        self.body_of(*self.elements_of(&item).first()?)
    }

    /// Which patch of its cage such an element is.
    pub fn number_in_cage(&self, id: ElementId) -> Option<usize> {
        let (maker, _) = self.body_of(id)?;
        self.generators[maker]
            .members
            .binary_search(&Item::Element(self.original_of(id)))
            .ok()
    }

    /// The name of that cage, or of that image of it, as in `left-body`.
    pub fn cage_name(&self, id: ElementId) -> Option<&str> {
        let (maker, _) = self.body_of(id)?;
        let number = self.elements[self.original_of(id)]
            .name
            .strip_prefix(&self.generators[maker].name)?;
        self.elements[id].name.strip_suffix(number)
    }

    /// Whether a contact is between two patches of one cage, or of its images.
    pub fn is_in_cage(&self, contact: &Contact) -> bool {
        let [a, b] = contact
            .patches()
            .map(|id| self.body_of(id).map(|(maker, _)| maker));
        a.is_some() && a == b
    }

    /// The level that a recipe asks of a contact. A cage asks for G2, but at its creases.
    pub fn asked_at(&self, contact: &Contact) -> Option<Continuity> {
        if !self.is_in_cage(contact) {
            return self.asked_between(contact.patches().map(|id| self.item_of(id)));
        }
        let is_smooth = |Border { patch, side }: Border| {
            let place = self.body_of(patch).zip(self.number_in_cage(patch));
            place.is_some_and(|((_, body), number)| body.is_smooth_at(number, side))
        };
        (!contact.is_partial() && contact.borders.into_iter().all(is_smooth))
            .then_some(Continuity::G2)
    }

    /// The scene in which only some cages still follow their files.
    pub fn with_links(&self, is_kept: impl Fn(&CageLink) -> bool) -> Self {
        let mut scene = self.unsewn();
        for (id, generator) in self.generators.iter() {
            if generator
                .recipe
                .terms
                .link()
                .is_some_and(|link| !is_kept(link))
            {
                scene.generators.edit(id).recipe.terms.cage_mut();
            }
        }
        scene
    }

    /// The mirrors that the first of some members is in.
    pub(in crate::scene) fn reflections(&self, members: &[Item]) -> Vec<Reflection> {
        let first = members
            .first()
            .and_then(|item| self.elements_of(item).first());
        let family = first.into_iter().flat_map(|&id| self.family_of(id));
        let reflection = |(mirror, _)| {
            let mirror = &self.mirrors[mirror];
            Reflection {
                axis: mirror.plane as usize,
                is_smooth: mirror.continuity.order() > 0,
            }
        };
        let mut all = Vec::from_iter(family.filter_map(|id| self.mirror_of(id)).map(reflection));
        all.sort_by_key(|each| each.axis);
        all.dedup_by_key(|each| each.axis);
        all
    }

    /// Makes again each cage whose mirrors have changed.
    pub(in crate::scene) fn follow_mirrors(&mut self) -> Result<(), Rejection> {
        let due = self.generators.iter().filter(|(_, own)| {
            own.body
                .as_ref()
                .is_some_and(|body| body.design.mirrors != self.reflections(&own.members))
        });
        self.remake(due.map(|(id, _)| id).collect())
    }
}

impl Making<'_> {
    /// The body of a cage. Only the patches that differ from those of the last are made.
    pub fn body(&self, cage: &Arc<Cage>, is_smooth: bool) -> Result<Product, Failure> {
        let (scene, old) = (self.lookup.scene, self.generator);
        let is_known = old
            .body
            .as_ref()
            .is_some_and(|body| body.design.cage.faces == cage.faces);
        let need_sound = || match cage.flaw() {
            Some(flaw) => Err(Rejection::new(flaw.message, flaw.help).at_key("faces")),
            None => Ok(()),
        };
        if !is_known {
            need_sound()?;
        }
        let design = Design {
            cage: cage.clone(),
            is_smooth,
            mirrors: scene.reflections(&old.members),
        };
        let policy = &Policy {
            limits: scene.limits,
            progress: scene.progress.clone(),
            ..Policy::default()
        };
        let patch = |number: usize| scene.patch(scene.elements_of(&old.members[number])[0]);
        let (body, changes) = match old
            .body
            .as_ref()
            .and_then(|body| body.after(design.clone(), patch, policy))
        {
            Some(made) => made,
            None => {
                need_sound()?;
                let own = old
                    .members
                    .first()
                    .and_then(|&first| scene.cage_at(first))
                    .map(|(id, _)| id);
                let is_other = |&(id, _): &(ElementId, &Patch)| {
                    own.is_none() || scene.body_of(id).map(|(id, _)| id) != own
                };
                let others = scene
                    .surfaces()
                    .filter(is_other)
                    .flat_map(|(_, patch)| patch.points());
                Body::new(design, Bounds::of(others.copied()), policy)
            }
        };
        let folded = |place| Flaw::new("not all seams could be made G2", FOLDED).at(place);
        Ok(Product {
            warnings: Vec::from_iter(body.fold.map(folded)),
            body: Some((body, changes)),
            ..Product::default()
        })
    }
}
