//! Makes revolves, sweeps, blends and mirrors of what a user has selected, and changes them.

use crate::continuity::Continuity;
use crate::geometry::{Patch, Side};
use crate::scene::contents::Scene;
use crate::scene::entities::generate::{GeneratorId, Recipe};
use crate::scene::entities::item::Item;
use crate::scene::entities::mirror::{Mirror, MirrorId};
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

/// Whether the scene has an element, and that is a written face of degree 1.
pub fn is_cage_face(scene: &Scene, id: ElementId) -> bool {
    scene
        .elements
        .get(id)
        .is_some_and(|own| own.patch.is_facet() && !own.generated)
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
                pending.extend(&scene.generators[reader].members);
            }
        }
        makers.extend(mirrors_on(scene, id).map(Maker::Mirror));
        pending.extend(&links.images);
    }
    makers
}

/// Adds a generator. A blend between patches that are in a mirror is in that too.
pub fn generate(scene: &mut Scene, recipe: Recipe) -> Result<(), Rejection> {
    scene.check_recipe(&recipe)?;
    let [a, b] = recipe.sources();
    let is_blend = recipe.blend().is_some();
    let stem = if is_blend {
        "blend".into()
    } else {
        format!("{}-wall", scene.elements[a].name)
    };
    let id = scene.add_generator(&scene.free_name(&stem), recipe)?;
    if is_blend && mirrors_on(scene, a).eq(mirrors_on(scene, b)) {
        mirror_like(scene, scene.generators[id].members[0], a)?;
    }
    Ok(())
}

/// Gives a generator other terms. It must read the same elements.
pub fn revise(scene: &mut Scene, id: GeneratorId, recipe: Recipe) -> Result<(), Rejection> {
    let generator = scene
        .generators
        .get(id)
        .filter(|own| own.recipe.sources() == recipe.sources());
    let members = generator
        .ok_or_else(|| Rejection::gone("generator"))?
        .members
        .clone();
    scene.check_recipe(&recipe)?;
    let [source, _] = recipe.sources();
    scene.generators.edit(id).recipe = recipe;
    scene.regenerate(&[source])?;
    imply_afresh(scene, &members);
    Ok(())
}

/// Makes the implied seams of some elements again.
fn imply_afresh(scene: &mut Scene, ids: &[ElementId]) {
    scene.touch(ids);
    let joins = ids
        .iter()
        .flat_map(|&id| scene.joins_of(id))
        .map(|(own, _)| own);
    for own in Vec::from_iter(joins.filter(|&own| scene.is_implied(own))) {
        scene.unlink_join(own);
    }
    let everything = Vec::from_iter(scene.elements.ids());
    everything.into_iter().for_each(|id| scene.imply_seams(id));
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
    imply_afresh(scene, &images_in(scene, id));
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
    if scene.mirrors[mirror].sources.is_none() {
        // That one takes written patches alone.
        mirror = scene.mirrors.push(Mirror {
            continuity: Continuity::G0,
            sources: Some(Vec::new()),
            ..scene.mirrors[mirror].clone()
        });
    }
    scene
        .mirrors
        .edit(mirror)
        .sources
        .get_or_insert_default()
        .push(id);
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
        chosen.contains(&scene.written_source_of(id))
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

/// Mirrors some items in a plane. Edges that lie in it become G2, unless they are of a cage.
pub fn mirror(
    scene: &mut Scene,
    items: &[Item],
    plane: Direction,
    gap: f64,
) -> Result<(), Rejection> {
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
        !scene.elements[id].is_fixed() && patch.sides().iter().any(meets_image)
    };
    if sources.iter().any(can_be_smooth) {
        mirror.continuity = Continuity::G2;
    }
    mirror.sources = Some(sources);
    scene.add_mirror(mirror).map(drop)
}
