//! Makes recipes and mirrors of what a user has selected, and changes them.

use super::cage::halve;
use crate::continuity::Continuity;
use crate::geometry::{Patch, Side};
use crate::scene::contents::Scene;
use crate::scene::entities::generate::GeneratorId;
use crate::scene::entities::item::Item;
use crate::scene::entities::mirror::{Mirror, MirrorId};
use crate::scene::entities::recipe::{Recipe, Terms};
use crate::scene::entities::units::Direction;
use crate::scene::rejection::Rejection;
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

/// The item to change in order to change this one: itself, unless it is generated.
pub fn source_of(scene: &Scene, item: Item) -> Item {
    scene.item_of(scene.written_source_of(scene.elements_of(&item)[0]))
}

/// The whole faces and the curves to change in order to change what a generator or a mirror makes.
pub fn sources_of(scene: &Scene, maker: Maker) -> Vec<Item> {
    let (mut pending, mut seen) = (vec![maker], BTreeSet::from([maker]));
    let (mut items, mut known) = (Vec::new(), BTreeSet::new());
    while let Some(maker) = pending.pop() {
        let (elements, mut makers) = match maker {
            Maker::Mirror(id) => (images_in(scene, id), Vec::new()),
            Maker::Generator(id) => (
                scene.generators[id].reads.elements.clone(),
                scene.generators[id].reads.generators.clone(),
            ),
        };
        for id in elements
            .into_iter()
            .filter(|&id| scene.elements.get(id).is_some() && !scene.is_trimmed(id))
        {
            let own = scene.item_of(scene.original_of(id));
            let item = if scene.body_of(id).is_some() {
                source_of(scene, own)
            } else {
                own
            };
            match scene
                .maker_of(scene.original_of(id))
                .filter(|_| scene.handles(item).is_none())
            {
                Some(made) => makers.push(made),
                None => items.extend(known.insert(item).then_some(item)),
            }
        }
        pending.extend(
            makers
                .into_iter()
                .map(Maker::Generator)
                .filter(|&maker| seen.insert(maker)),
        );
    }
    items
}

/// The recipe that has made the face of an element, or of the original of an image, if one has.
pub fn maker_at(scene: &Scene, id: ElementId) -> Option<Maker> {
    let id = scene.original_of(scene.beneath(id));
    scene
        .maker_of(id)
        .filter(|&made| scene.generators[made].recipe.terms.handles().is_none())
        .map(Maker::Generator)
}

/// The mirrors in which an element has an image.
fn mirrors_on(scene: &Scene, id: ElementId) -> impl Iterator<Item = MirrorId> {
    scene.links[id]
        .images
        .iter()
        .filter_map(|&image| Some(scene.mirror_of(image)?.0))
}

/// The planes in which an item is mirrored, at any remove.
pub fn planes_of(scene: &Scene, item: Item) -> impl Iterator<Item = Direction> {
    let family = scene
        .elements_of(&item)
        .first()
        .map(|&id| scene.family_of(id));
    let images = family
        .into_iter()
        .flatten()
        .filter_map(|id| scene.mirror_of(id));
    images.map(|(mirror, _)| scene.mirrors[mirror].plane)
}

/// What makes other elements from those of some items.
pub fn makers_from(scene: &Scene, items: &[Item]) -> BTreeSet<Maker> {
    let mut makers = BTreeSet::new();
    let mut pending = Vec::from_iter(
        items
            .iter()
            .flat_map(|item| scene.elements_of(item))
            .copied(),
    );
    while let Some(id) = pending.pop() {
        let links = &scene.links[id];
        for &reader in &links.readers {
            if makers.insert(Maker::Generator(reader)) {
                pending.extend(scene.spans_made(reader));
            }
        }
        makers.extend(mirrors_on(scene, id).map(Maker::Mirror));
        pending.extend(&links.images);
    }
    for (id, generator) in scene.generators.iter() {
        if generator
            .reads
            .generators
            .iter()
            .any(|&other| makers.contains(&Maker::Generator(other)))
        {
            makers.insert(Maker::Generator(id));
        }
    }
    makers
}

/// Adds a generator that can be built.
fn add_sound(scene: &mut Scene, name: &str, recipe: Recipe) -> Result<GeneratorId, Rejection> {
    let id = scene.add_generator(name, recipe)?;
    let generator = &scene.generators[id];
    generator
        .fault
        .as_ref()
        .map_or(Ok(id), |flaw| Err(scene.unbuilt(generator, flaw)))
}

/// Makes again, after a trim, the solids of the faces that it cuts and all that follows those. So a hole goes through the wall.
fn thicken_after(scene: &mut Scene, trim: GeneratorId) -> Result<(), Rejection> {
    let old = scene.clone();
    let reads = &old.generators[trim].reads;
    for (id, generator) in old.generators.iter() {
        let is_cut = generator
            .reads
            .neighbours
            .iter()
            .any(|own| reads.neighbours.contains(own));
        if matches!(generator.recipe.terms, Terms::Thicken { .. })
            && is_cut
            && !reads.generators.contains(&id)
        {
            scene.discard_generator(id);
        }
    }
    for (id, generator) in old.generators.iter() {
        if scene.generators.get(id).is_none() {
            add_sound(scene, &generator.name, generator.recipe.clone())?;
        }
    }
    Ok(())
}

/// Adds a generator, or changes the one that it would repeat. A blend between patches that are in a mirror is in that too.
pub fn generate(scene: &mut Scene, recipe: Recipe) -> Result<(), Rejection> {
    let repeated = scene
        .generators
        .ids()
        .find(|&id| recipe.repeats(&scene.generators[id].recipe));
    if let Some(id) = repeated {
        return revise(scene, id, recipe);
    }
    let stem = match (&recipe.terms, recipe.sources.first()) {
        (Terms::Revolve { .. } | Terms::Sweep { .. }, Some(curve))
            if scene.named(curve).is_some() =>
        {
            format!("{curve}-wall")
        }
        (terms, _) => terms.keyword().into(),
    };
    let id = add_sound(scene, &scene.free_name(&stem), recipe)?;
    if let Some([a, b]) = scene.generators[id]
        .blend()
        .map(|blend| blend.borders.map(|border| border.patch))
        && mirrors_on(scene, a).eq(mirrors_on(scene, b))
    {
        mirror_like(scene, scene.spans_made(id)[0], a)?;
    }
    if scene.generators[id].is_trim() {
        thicken_after(scene, id)?;
    }
    Ok(())
}

/// Gives a generator another recipe.
pub fn revise(scene: &mut Scene, id: GeneratorId, recipe: Recipe) -> Result<(), Rejection> {
    let old = scene
        .generators
        .get(id)
        .ok_or_else(|| Rejection::gone("recipe"))?;
    if old.recipe == recipe {
        return Ok(());
    }
    scene.generators.edit(id).recipe = recipe;
    scene.remake([id].into())
}

impl Scene {
    /// The name of a generator or a mirror, if the scene has it.
    pub fn name_of_maker(&self, maker: Maker) -> Option<&str> {
        Some(match maker {
            Maker::Generator(id) => &self.generators.get(id)?.name,
            Maker::Mirror(id) => &self.mirrors.get(id)?.name,
        })
    }

    /// Makes the implied seams of some elements again.
    pub(in crate::scene) fn imply_afresh(&mut self, ids: &[ElementId]) {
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
}

fn images_in(scene: &Scene, mirror: MirrorId) -> Vec<ElementId> {
    let is_own = |&id: &ElementId| scene.mirror_of(id).is_some_and(|(own, _)| own == mirror);
    scene.elements.ids().filter(is_own).collect()
}

/// Sets the level between a mirror's sources and their images.
pub fn set_mirror_level(
    scene: &mut Scene,
    id: MirrorId,
    level: Continuity,
) -> Result<(), Rejection> {
    scene
        .mirrors
        .get(id)
        .ok_or_else(|| Rejection::gone("mirror"))?;
    scene.mirrors.edit(id).continuity = level;
    scene.imply_afresh(&images_in(scene, id));
    Ok(())
}

/// Takes out a generator or a mirror, and all that it makes. Its sources stay.
pub fn unmake(scene: &mut Scene, maker: Maker) {
    let old = scene.clone();
    match maker {
        Maker::Generator(id) => scene.discard_generator(id),
        Maker::Mirror(id) => {
            images_in(scene, id)
                .into_iter()
                .for_each(|image| scene.discard(image));
            scene.mirrors.remove(id);
        }
    }
    scene.imply_seams_since(&old);
}

/// Gives an element an image in each mirror in which `like` has one.
pub fn mirror_like(scene: &mut Scene, id: ElementId, like: ElementId) -> Result<(), Rejection> {
    for model in scene.links[like].images.clone() {
        let (mirror, _) = scene.mirror_of(model).expect("an image has a mirror");
        let is_there = |&image: &ElementId| scene.mirror_of(image) == Some((mirror, id));
        let image = match scene.links[id].images.iter().copied().find(is_there) {
            Some(image) => image,
            None => add_source(scene, mirror, id)?,
        };
        mirror_like(scene, image, model)?;
    }
    Ok(())
}

/// Gives one more element an image in a mirror's plane, and returns that.
fn add_source(
    scene: &mut Scene,
    mut mirror: MirrorId,
    id: ElementId,
) -> Result<ElementId, Rejection> {
    if scene.mirrors[mirror].sources.is_none() && !scene.is_mirrored_with_all(id) {
        mirror = scene.mirrors.push(Mirror {
            continuity: Continuity::G0,
            sources: Some(Vec::new()),
            ..scene.mirrors[mirror].clone()
        });
    }
    if let Some(sources) = &mut scene.mirrors.edit(mirror).sources {
        sources.push(id);
    }
    let image = scene.add_image(mirror, id)?;
    scene.imply_seams(image);
    Ok(image)
}

/// The elements of some items and those made from them, but for any that are mirrored already.
fn unmirrored(scene: &Scene, items: &[Item], plane: Direction) -> Vec<ElementId> {
    let chosen = BTreeSet::from_iter(items.iter().flat_map(|item| scene.elements_of(item)));
    let is_across = |id| {
        scene
            .mirror_of(id)
            .is_some_and(|(own, _)| scene.mirrors[own].plane == plane)
    };
    let is_due = |&id: &ElementId| {
        (chosen.contains(&id) || chosen.contains(&scene.written_source_of(id)))
            && !scene.is_construction(id)
            && !scene.family_of(id).into_iter().any(is_across)
    };
    scene.elements.ids().filter(is_due).collect()
}

/// Removes those of some patches that lie below a mirror's plane, where it will put the image
/// of another. So a symmetric model becomes a half and its image.
fn bisect(
    scene: &mut Scene,
    mirror: &Mirror,
    sources: &[ElementId],
    gap: f64,
) -> Result<(), Rejection> {
    let is_below =
        |&id: &ElementId| scene.patch(id).bounds().centre()[mirror.plane as usize] < -gap;
    let (below, above): (Vec<_>, Vec<_>) = sources.iter().copied().partition(is_below);
    let images = Vec::from_iter(
        above
            .iter()
            .map(|&id| mirror.image_of(&scene.elements[id]).patch),
    );
    for id in below {
        let is_plain = scene
            .links
            .get(id)
            .is_some_and(|links| links.owner.is_none());
        if is_plain
            && images
                .iter()
                .any(|image| is_same_net(scene.patch(id), image, gap))
        {
            scene.remove(&[Item::Element(id)])?;
        }
    }
    Ok(())
}

/// Mirrors some items in a plane. Edges that lie in it become G2, unless they are of flat faces.
pub fn mirror(
    scene: &mut Scene,
    items: &[Item],
    plane: Direction,
    gap: f64,
) -> Result<(), Rejection> {
    halve(scene, items, plane)?;
    let name = scene.free_name("mirror");
    let mut mirror = Mirror {
        name,
        plane,
        continuity: Continuity::G0,
        sources: None,
    };
    let mut sources = unmirrored(scene, items, plane);
    let axis = plane.keyword();
    if let Some(&id) = sources
        .iter()
        .find(|&&id| mirror.is_crossed_by(scene.patch(id)))
    {
        let message = format!(
            "{} crosses the plane {axis} = 0, and would overlap its image",
            scene.elements[id].name
        );
        return Err(Rejection::new(
            message,
            "move it to one side, split it there, or choose another plane",
        ));
    }
    let is_in_plane = |&id: &ElementId| {
        scene
            .patch(id)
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
    bisect(scene, &mirror, &sources, gap)?;
    sources.retain(|&id| scene.elements.get(id).is_some());
    let can_be_smooth = |&id: &ElementId| {
        let patch = scene.patch(id);
        let meets_image = |&side: &Side| {
            patch.degree(side.across()) > 1 && mirror.nearness(patch, side).all(|is_near| is_near)
        };
        (!scene.elements[id].is_fixed() || scene.body_of(id).is_some())
            && patch.sides().iter().any(meets_image)
    };
    if sources.iter().any(can_be_smooth) {
        mirror.continuity = Continuity::G2;
    }
    mirror.sources = Some(sources);
    scene.add_mirror(mirror).map(drop)
}
