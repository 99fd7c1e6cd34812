//! Adds the elements that are made from others, and keeps them in line with those.

use super::build::mirror_like;
use crate::scene::contents::Scene;
use crate::scene::entities::generate::{Generator, GeneratorId};
use crate::scene::entities::item::Item;
use crate::scene::entities::mirror::{Mirror, MirrorId};
use crate::scene::entities::recipe::Recipe;
use crate::scene::entities::spline::Spline;
use crate::scene::rejection::Rejection;
use crate::topology::ElementId;
use glam::DAffine3;
use std::collections::BTreeSet;

impl Scene {
    /// The elements of the whole faces or curves that a generator makes.
    pub fn spans_made(&self, id: GeneratorId) -> Vec<ElementId> {
        let members = self.generators[id].members.iter();
        members
            .flat_map(|item| self.elements_of(item))
            .copied()
            .collect()
    }

    /// The generators that follow one other than by its elements.
    pub(in crate::scene) fn followers(&self, id: GeneratorId) -> Vec<GeneratorId> {
        let later = self
            .generators
            .iter()
            .filter(|(_, other)| other.reads.generators.contains(&id));
        later.map(|(other, _)| other).collect()
    }

    /// Adds a recipe and what it makes. One that cannot be built from its sources is added with its fault.
    pub fn add_generator(&mut self, name: &str, recipe: Recipe) -> Result<GeneratorId, Rejection> {
        let id = self.generators.next_id();
        self.build(id, &Generator::new(name, recipe))?;
        let spans = self.spans_made(id);
        spans.iter().for_each(|&span| self.imply_seams(span));
        if self.generators[id].body.is_some() {
            spans
                .into_iter()
                .try_for_each(|span| self.add_to_all_mirrors(span))?;
            self.follow_mirrors()?;
        }
        Ok(id)
    }

    /// Gives an element its image in a mirror.
    pub(in crate::scene) fn add_image(
        &mut self,
        mirror: MirrorId,
        source: ElementId,
    ) -> Result<ElementId, Rejection> {
        let image = self.mirrors[mirror].image_of(self.element(source)?);
        if self.is_trimmed(source) {
            return Err(Rejection::trimmed(&self.elements[source].name));
        }
        self.check_room(1)?;
        self.check_name(&image.name)?;
        let id = self.insert(image);
        self.links.edit(id).reflects = Some((mirror, source));
        self.links.edit(source).images.push(id);
        Ok(id)
    }

    /// Gives a patch an image in each mirror that takes them all.
    pub(in crate::scene) fn add_to_all_mirrors(&mut self, id: ElementId) -> Result<(), Rejection> {
        for (mirror, _) in self
            .mirrors
            .clone()
            .iter()
            .filter(|(_, own)| own.sources.is_none())
        {
            let image = self.add_image(mirror, id)?;
            self.imply_seams(image);
        }
        Ok(())
    }

    /// Whether such a mirror takes a patch: one that is written, or is a cage's.
    pub(in crate::scene) fn is_mirrored_with_all(&self, id: ElementId) -> bool {
        !self.elements[id].generated || (self.mirror_of(id).is_none() && self.body_of(id).is_some())
    }

    /// Adds a mirror, its images, and their seams.
    pub fn add_mirror(&mut self, mirror: Mirror) -> Result<MirrorId, Rejection> {
        let written = self.surfaces().map(|(id, _)| id);
        let written = written.filter(|&id| self.is_mirrored_with_all(id));
        let sources = mirror.sources.clone().unwrap_or_else(|| written.collect());
        let mut next = self.clone();
        let id = next.mirrors.push(mirror);
        let images = sources.into_iter().map(|source| next.add_image(id, source));
        for image in images.collect::<Result<Vec<_>, _>>()? {
            next.imply_seams(image);
        }
        self.generators
            .ids()
            .for_each(|made| next.group_images(made));
        next.follow_mirrors()?;
        *self = next;
        Ok(id)
    }

    /// Makes one B-spline of the images of each that a generator makes, at any remove.
    pub(in crate::scene) fn group_images(&mut self, id: GeneratorId) {
        let images = self
            .spans_made(id)
            .into_iter()
            .flat_map(|span| self.family_of(span).split_off(1));
        let mut old = BTreeSet::from_iter(images.filter_map(|image| self.spline_of(image)));
        old.iter().for_each(|&spline| _ = self.split(spline));
        let mut pending = Vec::from_iter(self.generators[id].members.iter().rev().copied());
        while let Some(item) = pending.pop() {
            let Item::Spline(source) = item else { continue };
            let source = self.splines[source].clone();
            for (mirror, _) in Vec::from_iter(
                self.links[source.spans[0]]
                    .images
                    .iter()
                    .filter_map(|&image| self.mirror_of(image)),
            ) {
                let image = |&span: &ElementId| {
                    self.links[span]
                        .images
                        .iter()
                        .copied()
                        .find(|&own| self.mirror_of(own) == Some((mirror, span)))
                };
                let (name, spans) = (
                    format!("{}-{}", self.mirrors[mirror].name, source.name),
                    source.spans.iter().map(image).collect(),
                );
                let reflection =
                    DAffine3::from_scale(1.0 - 2.0 * self.mirrors[mirror].plane.vector());
                if let (Some(spans), None) = (spans, self.named(&name)) {
                    let own = old.pop_first().unwrap_or(self.splines.next_id());
                    self.put_spline(
                        own,
                        Spline {
                            name,
                            spans,
                            definition: source.definition.transformed(&reflection),
                        },
                    );
                    pending.push(Item::Spline(own));
                }
            }
        }
    }

    /// Makes the images of some elements again, at any remove, and adds the readers of all those to the `due`.
    fn reflect(&mut self, changed: &[ElementId], due: &mut BTreeSet<GeneratorId>) {
        let mut pending = changed.to_vec();
        while let Some(source) = pending.pop() {
            due.extend(&self.links[source].readers);
            for id in self.links[source].images.clone() {
                let (mirror, _) = self.mirror_of(id).expect("an image has a mirror");
                self.restate(id, self.mirrors[mirror].image_of(&self.elements[source]));
                pending.push(id);
            }
        }
    }

    /// Builds a generator again, and adds those that follow it to the `due`. Any new spans are mirrored as the others are.
    pub(in crate::scene) fn rebuild(
        &mut self,
        id: GeneratorId,
        due: &mut BTreeSet<GeneratorId>,
    ) -> Result<(), Rejection> {
        let earlier = self.clone();
        let old = &earlier.generators[id];
        self.build(id, old)?;
        let bodies = old.body.as_ref().zip(self.generators[id].body.as_ref());
        if bodies.is_some_and(|(old, new)| new.is_laid_out_as(old)) {
            self.reflect(&self.elements.differences(&earlier.elements), due);
            return Ok(());
        }
        let before = earlier.spans_made(id);
        let family = before.iter().flat_map(|&span| earlier.family_of(span));
        due.extend(family.flat_map(|own| &earlier.links[own].readers));
        let spans = self.spans_made(id);
        self.reflect(&spans, due);
        for &span in spans
            .iter()
            .skip(before.len())
            .filter(|_| !before.is_empty())
        {
            mirror_like(self, span, before[0])?;
        }
        self.group_images(id);
        let seams = |own: &Generator| own.blend().map(|blend| (blend.borders, blend.levels));
        if old.body.is_some() || seams(old) != seams(&self.generators[id]) {
            self.imply_afresh(&spans);
        }
        if old.laid.is_some() || old.fault.is_some() {
            due.extend(self.followers(id));
        }
        Ok(())
    }

    /// Builds some generators again, and all that follows them, in the order in which they were added.
    pub(in crate::scene) fn remake(
        &mut self,
        mut due: BTreeSet<GeneratorId>,
    ) -> Result<(), Rejection> {
        while let Some(id) = due.pop_first() {
            self.rebuild(id, &mut due)?;
        }
        Ok(())
    }

    /// Makes again all that is made from the `changed` elements, at any remove.
    pub(in crate::scene) fn regenerate(&mut self, changed: &[ElementId]) -> Result<(), Rejection> {
        let mut due = BTreeSet::new();
        self.reflect(changed, &mut due);
        self.remake(due)
    }
}
