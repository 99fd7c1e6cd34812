//! Finds names that are free, and changes names.

use crate::scene::contents::Scene;
use crate::scene::entities::item::Item;
use crate::scene::rejection::Rejection;
use crate::topology::ElementId;
use std::sync::Arc;

/// A revolve numbers this many patches after its own name.
const NUMBERED: usize = 4;

fn is_taken(scene: &Scene, name: &str) -> bool {
    scene.named(name).is_some() || scene.generators.values().any(|other| other.name == name)
}

/// Makes the recipes that have one name have another.
fn rename_sources(scene: &mut Scene, old: &str, new: &str) {
    for (id, generator) in scene.generators.clone().iter() {
        let renamed = generator
            .recipe
            .renamed(|name| Some(if name == old { new } else { name }.into()));
        if let Some(recipe) = renamed.filter(|recipe| *recipe != generator.recipe) {
            scene.generators.edit(id).recipe = recipe;
        }
    }
}

/// Gives an item a name that is free, and its images the names that follow from that.
fn give_name(scene: &mut Scene, item: Item, name: String) -> Result<(), Rejection> {
    scene.check_name(&name)?;
    let old = scene.name_of(item).to_string();
    rename_sources(scene, &old, &name);
    let names = Arc::make_mut(&mut scene.names);
    names.remove(&old);
    names.insert(name.clone(), item);
    match item {
        Item::Element(id) => {
            scene.elements.edit(id).name = name;
            for image in scene.links[id].images.clone() {
                let (mirror, _) = scene.mirror_of(image).expect("an image has a mirror");
                let name = scene.mirrors[mirror].image_of(&scene.elements[id]).name;
                give_name(scene, Item::Element(image), name)?;
            }
        }
        Item::Spline(id) => {
            scene.splines.edit(id).name = name;
            scene.touch(&scene.splines[id].spans.clone());
        }
        Item::Trimmed(id) => {
            for span in scene.trimmed[id].spans.clone() {
                scene.elements.edit(span).name.clone_from(&name);
            }
            scene.trimmed.edit(id).name = name;
        }
    }
    Ok(())
}

/// Changes the name of a patch, a curve or a B-spline, in the recipes that have it too.
pub fn rename(scene: &mut Scene, item: Item, name: &str) -> Result<(), Rejection> {
    let (old, first) = (scene.clone(), scene.check_item(item)?);
    match scene.handles(item) {
        _ if scene.title_of(item) == name => {}
        Some((id, _)) => {
            scene.generators.edit(id).name = name.into();
            let members = &old.generators[id].members;
            for (k, &member) in members.iter().enumerate() {
                let new = scene.generators[id].member_name(k, members.len());
                rename_sources(scene, old.name_of(member), &new);
            }
        }
        None => rename_in_part(scene, item, first, name)?,
    }
    scene.remake(
        scene
            .generators
            .differences(&old.generators)
            .into_iter()
            .collect(),
    )
}

/// Gives an item a name, and the same face of every other instance of its part.
fn rename_in_part(
    scene: &mut Scene,
    item: Item,
    first: ElementId,
    name: &str,
) -> Result<(), Rejection> {
    // The name is the part's, and each instance has its own name before it.
    let Some((id, face)) = scene.links[first]
        .member
        .filter(|&(id, _)| scene.siblings(id).next().is_some())
    else {
        return give_name(scene, item, name.into());
    };
    let own = scene.instances[id].own_name(name);
    let instances = scene.siblings(id).chain([(id, &scene.instances[id])]);
    let names = instances.map(|(_, each)| (each.items[face], format!("{}/{own}", each.name)));
    for (item, name) in Vec::from_iter(names) {
        if scene.name_of(item) != name {
            give_name(scene, item, name)?;
        }
    }
    Ok(())
}

impl Scene {
    /// `wing-2`, or the next such name that is free.
    pub(in crate::scene) fn name_after(&self, parent: &str) -> String {
        let stem = parent.trim_end_matches(|c: char| c.is_ascii_digit());
        let stem = stem.trim_end_matches('-');
        let mut names = (2..).map(|number: usize| format!("{stem}-{number}"));
        names.find(|name| !is_taken(self, name)).unwrap_or_default()
    }

    /// A name itself if no item has it, or else the next after it.
    pub(in crate::scene) fn name_like(&self, name: String) -> String {
        self.named(&name)
            .map_or(name.clone(), |_| self.name_after(&name))
    }

    /// `box`, or else `box2` and so on: the first that is free, and has room for `box-1`.
    pub(in crate::scene) fn free_name(&self, stem: &str) -> String {
        let is_free = |name: &String| {
            !is_taken(self, name)
                && self.mirrors.values().all(|mirror| mirror.name != *name)
                && (1..=NUMBERED).all(|k| !is_taken(self, &format!("{name}-{k}")))
        };
        let numbered = (2..).map(|number: usize| format!("{stem}{number}"));
        [stem.to_string()]
            .into_iter()
            .chain(numbered)
            .find(is_free)
            .unwrap_or_default()
    }
}
