//! Makes revolves, sweeps, blends and mirrors of what a user has selected, and changes them.

use super::contents::Scene;
use super::generate::{GeneratorId, Recipe};
use super::item::Item;
use super::mirror::{Mirror, MirrorId};
use super::rejection::Rejection;
use super::units::Direction;
use crate::continuity::Continuity;
use crate::geometry::{Patch, Side};
use crate::topology::{ElementId, Patches};
use std::collections::BTreeSet;

/// Something that makes elements from others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Maker {
    Generator(GeneratorId),
    Mirror(MirrorId),
}

/// Whether two patches have the same control points to within `gap`, in any order.
fn is_same_net(a: &Patch, b: &Patch, gap: f64) -> bool {
    let is_in_b = |point: &_| b.points().iter().any(|other| other.distance(*point) <= gap);
    a.points().len() == b.points().len() && a.points().iter().all(is_in_b)
}

impl Scene {
    /// The item to change in order to change this one: itself, unless it is generated.
    pub fn source_of(&self, item: Item) -> Item {
        self.item_of(self.written_source_of(self.elements_of(&item)[0]))
    }

    /// The mirrors in which an element has an image.
    fn mirrors_on(&self, id: ElementId) -> impl Iterator<Item = MirrorId> {
        self.links[id]
            .images
            .iter()
            .filter_map(|&image| Some(self.mirror_of(image)?.0))
    }

    /// The planes in which an item is mirrored, at any remove.
    pub fn planes_of(&self, item: Item) -> impl Iterator<Item = Direction> {
        let family = self
            .elements_of(&item)
            .first()
            .map(|&id| self.family_of(id));
        let images = family
            .into_iter()
            .flatten()
            .filter_map(|id| self.mirror_of(id));
        images.map(|(mirror, _)| self.mirrors[mirror].plane)
    }

    /// Whether the scene has an element, and that is a written face of degree 1.
    pub fn is_cage_face(&self, id: ElementId) -> bool {
        self.elements
            .get(id)
            .is_some_and(|own| own.patch.is_facet() && !own.generated)
    }

    /// What makes other elements from those of some items.
    pub fn makers_from(&self, items: &[Item]) -> BTreeSet<Maker> {
        let mut makers = BTreeSet::new();
        let mut pending = Vec::from_iter(
            items
                .iter()
                .flat_map(|item| self.elements_of(item))
                .copied(),
        );
        while let Some(id) = pending.pop() {
            let links = &self.links[id];
            for &reader in &links.readers {
                if makers.insert(Maker::Generator(reader)) {
                    pending.extend(&self.generators[reader].members);
                }
            }
            makers.extend(self.mirrors_on(id).map(Maker::Mirror));
            pending.extend(&links.images);
        }
        makers
    }

    /// Adds a generator. A blend between patches that are in a mirror is in that too.
    pub(super) fn generate(&mut self, recipe: Recipe) -> Result<(), Rejection> {
        self.check_recipe(&recipe)?;
        let [a, b] = recipe.sources();
        let is_blend = recipe.blend().is_some();
        let stem = if is_blend {
            "blend".into()
        } else {
            format!("{}-wall", self.elements[a].name)
        };
        let id = self.add_generator(&self.free_name(&stem), recipe)?;
        if is_blend && self.mirrors_on(a).eq(self.mirrors_on(b)) {
            self.mirror_like(self.generators[id].members[0], a)?;
        }
        Ok(())
    }

    /// Gives a generator other terms. It must read the same elements.
    pub(super) fn revise(&mut self, id: GeneratorId, recipe: Recipe) -> Result<(), Rejection> {
        let generator = self
            .generators
            .get(id)
            .filter(|own| own.recipe.sources() == recipe.sources());
        let members = generator
            .ok_or_else(|| Rejection::gone("generator"))?
            .members
            .clone();
        self.check_recipe(&recipe)?;
        let [source, _] = recipe.sources();
        self.generators.edit(id).recipe = recipe;
        self.regenerate(&[source])?;
        self.imply_afresh(&members);
        Ok(())
    }

    /// Makes the implied seams of some elements again.
    fn imply_afresh(&mut self, ids: &[ElementId]) {
        self.touch(ids);
        let joins = ids
            .iter()
            .flat_map(|&id| self.joins_of(id))
            .map(|(own, _)| own);
        for own in Vec::from_iter(joins.filter(|&own| self.is_implied(own))) {
            self.unlink_join(own);
        }
        let everything = Vec::from_iter(self.elements.ids());
        everything.into_iter().for_each(|id| self.imply_seams(id));
    }

    fn images_in(&self, mirror: MirrorId) -> Vec<ElementId> {
        let is_own = |&id: &ElementId| self.mirror_of(id).is_some_and(|(own, _)| own == mirror);
        self.elements.ids().filter(is_own).collect()
    }

    /// Sets the level between a mirror's sources and their images.
    pub(super) fn set_mirror_level(
        &mut self,
        id: MirrorId,
        level: Continuity,
    ) -> Result<(), Rejection> {
        self.mirrors
            .get(id)
            .ok_or_else(|| Rejection::gone("mirror"))?;
        self.mirrors.edit(id).continuity = level;
        self.imply_afresh(&self.images_in(id));
        Ok(())
    }

    /// Takes out a generator or a mirror, and all that it makes. Its sources stay.
    pub(super) fn unmake(&mut self, maker: Maker) {
        let old = self.clone();
        match maker {
            Maker::Generator(id) => self.discard_generator(id),
            Maker::Mirror(id) => {
                self.images_in(id)
                    .into_iter()
                    .for_each(|image| self.discard(image));
                self.mirrors.remove(id);
            }
        }
        self.imply_seams_since(&old);
    }

    /// Gives an element an image in each mirror in which `like` has one.
    pub(super) fn mirror_like(&mut self, id: ElementId, like: ElementId) -> Result<(), Rejection> {
        for model in self.links[like].images.clone() {
            let (mirror, _) = self.mirror_of(model).expect("an image has a mirror");
            let is_there = |&image: &ElementId| self.mirror_of(image) == Some((mirror, id));
            let image = match self.links[id].images.iter().copied().find(is_there) {
                Some(image) => image,
                None => self.add_source(mirror, id)?,
            };
            self.mirror_like(image, model)?;
        }
        Ok(())
    }

    /// Gives one more element an image in a mirror's plane, and returns that.
    fn add_source(&mut self, mut mirror: MirrorId, id: ElementId) -> Result<ElementId, Rejection> {
        if self.mirrors[mirror].sources.is_none() {
            // That one takes written patches alone.
            mirror = self.mirrors.push(Mirror {
                continuity: Continuity::G0,
                sources: Some(Vec::new()),
                ..self.mirrors[mirror].clone()
            });
        }
        self.mirrors
            .edit(mirror)
            .sources
            .get_or_insert_default()
            .push(id);
        let image = self.add_image(mirror, id)?;
        self.imply_seams(image);
        Ok(image)
    }

    /// The elements of some items and those made from them, but for any that are mirrored already.
    fn unmirrored(&self, items: &[Item], plane: Direction) -> Vec<ElementId> {
        let chosen = BTreeSet::from_iter(items.iter().flat_map(|item| self.elements_of(item)));
        let is_across = |id| {
            self.mirror_of(id)
                .is_some_and(|(own, _)| self.mirrors[own].plane == plane)
        };
        let is_due = |&id: &ElementId| {
            chosen.contains(&self.written_source_of(id))
                && !self.is_construction(id)
                && !self.family_of(id).into_iter().any(is_across)
        };
        self.elements.ids().filter(is_due).collect()
    }

    /// Removes those of some patches that lie below a mirror's plane, where it will put the image
    /// of another. So a symmetric model becomes a half and its image.
    fn bisect(
        &mut self,
        mirror: &Mirror,
        sources: &[ElementId],
        gap: f64,
    ) -> Result<(), Rejection> {
        let is_below =
            |&id: &ElementId| self.patch(id).bounds().centre()[mirror.plane as usize] < -gap;
        let (below, above): (Vec<_>, Vec<_>) = sources.iter().copied().partition(is_below);
        let images = Vec::from_iter(
            above
                .iter()
                .map(|&id| mirror.image_of(&self.elements[id]).patch),
        );
        for id in below {
            let is_plain = self
                .links
                .get(id)
                .is_some_and(|links| links.owner.is_none());
            if is_plain
                && images
                    .iter()
                    .any(|image| is_same_net(self.patch(id), image, gap))
            {
                self.remove(&[Item::Element(id)])?;
            }
        }
        Ok(())
    }

    /// Mirrors some items in a plane. Edges that lie in it become G2, unless they are of a cage.
    pub(super) fn mirror(
        &mut self,
        items: &[Item],
        plane: Direction,
        gap: f64,
    ) -> Result<(), Rejection> {
        let name = self.free_name("mirror");
        let mut mirror = Mirror {
            name,
            plane,
            continuity: Continuity::G0,
            sources: None,
        };
        let mut sources = self.unmirrored(items, plane);
        let axis = plane.keyword();
        if let Some(&id) = sources
            .iter()
            .find(|&&id| mirror.is_crossed_by(self.patch(id)))
        {
            let message = format!(
                "{} crosses the plane {axis} = 0, and would overlap its image",
                self.elements[id].name
            );
            return Err(Rejection::new(
                message,
                "move it to one side, split it there, or choose another plane",
            ));
        }
        let is_in_plane = |&id: &ElementId| {
            self.patch(id)
                .points()
                .iter()
                .all(|&point| mirror.distance(point) <= gap)
        };
        sources.retain(|id| !is_in_plane(id));
        if sources.is_empty() {
            let message = format!("there is nothing more to mirror in {axis} = 0");
            return Err(Rejection::new(
                message,
                "select what lies to one side of the plane, and has no image there yet",
            ));
        }
        self.bisect(&mirror, &sources, gap)?;
        sources.retain(|&id| self.elements.get(id).is_some());
        let can_be_smooth = |&id: &ElementId| {
            let patch = self.patch(id);
            let meets_image = |&side: &Side| {
                patch.degree(side.across()) > 1
                    && mirror.nearness(patch, side).all(|is_near| is_near)
            };
            !self.elements[id].is_fixed() && patch.sides().iter().any(meets_image)
        };
        if sources.iter().any(can_be_smooth) {
            mirror.continuity = Continuity::G2;
        }
        mirror.sources = Some(sources);
        self.add_mirror(mirror).map(drop)
    }
}
