//! Takes some parts, bodies or faces of a scene alone.

use crate::continuity::Figure;
use crate::keyword;
use crate::scene::contents::Scene;
use crate::scene::entities::instance::Part;
use crate::scene::entities::item::Item;
use crate::scene::rejection::Rejection;
use crate::text::{excerpt, listed};
use crate::topology::Patches;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// An unknown name is answered with this many of the known ones.
const MOST_NAMES: usize = 8;

/// What each name stands for, the names of parts and bodies first.
type Groups = [BTreeMap<String, Vec<Item>>; 2];

impl Scene {
    /// `bodies` has the faces of each body, which `body-1` and so on name.
    fn groups(&self, bodies: Vec<Vec<Item>>) -> Groups {
        let mut groups = Groups::default();
        let mut add = |rank: usize, name: &str, item: Item| {
            groups[rank].entry(name.into()).or_default().push(item)
        };
        for (number, items) in (1..).zip(bodies) {
            let name = format!("body-{number}");
            items.into_iter().for_each(|item| add(0, &name, item));
        }
        for instance in self.instances.values() {
            let mut names = vec![&instance.name, &instance.usage.label, &instance.part.name];
            for id in self.around(&instance.usage) {
                names.extend([&self.assemblies[id].name, &self.assemblies[id].usage.label]);
            }
            for &item in instance.items.values() {
                names.iter().for_each(|name| add(0, name, item));
            }
        }
        for item in self
            .items()
            .filter(|item| !self.is_covered(self.elements_of(item)[0]))
        {
            add(1, self.name_of(item), item);
            if let Some(generator) = self.generator_of(self.beneath(self.elements_of(&item)[0])) {
                add(0, &generator.name, item);
            }
            if let Some(body) = &self.style_of(item).body {
                add(0, body, item);
            }
        }
        groups
    }

    /// The faces and curves that some names stand for: their own, or those of assemblies, instances,
    /// parts or `bodies`.
    pub fn select(
        &self,
        names: &[String],
        bodies: Vec<Vec<Item>>,
    ) -> Result<BTreeSet<Item>, Rejection> {
        let groups = self.groups(bodies);
        let known = || {
            groups
                .iter()
                .flat_map(BTreeMap::keys)
                .filter(|name| !name.is_empty())
        };
        let mut chosen = BTreeSet::new();
        for name in names {
            let Some(items) = groups.iter().rev().find_map(|group| group.get(name)) else {
                let near = keyword::nearest(name, known().map(String::as_str));
                let guess = near.map(|near| format!("did you mean `{}`? ", excerpt(near)));
                let some = Vec::from_iter(known().map(|name| excerpt(name))).into_iter();
                return Err(Rejection::new(
                    format!("no part, body or face is named `{}`", excerpt(name)),
                    format!(
                        "{}The names are {}",
                        guess.unwrap_or_default(),
                        listed(some, MOST_NAMES)
                    ),
                ));
            };
            chosen.extend(items);
        }
        Ok(chosen)
    }

    /// Makes plain patches of all that recipes and mirrors have made.
    fn forget_recipes(&mut self) {
        let old = self.clone();
        for id in old.joins.ids().filter(|&id| old.is_implied(id)) {
            self.unlink_join(id);
        }
        for id in old.elements.ids() {
            let links = self.links.edit(id);
            (links.readers, links.images) = Default::default();
            let is_image = links.reflects.take().is_some();
            if (links.maker.take().is_some() || is_image) && !old.is_trimmed(id) {
                let element = self.elements.edit(id);
                (element.generated, element.flips) = (false, old.flips(id));
            }
        }
        (self.generators, self.mirrors, self.base) = Default::default();
    }

    /// The scene with nothing but some items, as they now are, and with the gap tolerance that the
    /// whole has.
    pub fn only(&self, items: &BTreeSet<Item>) -> Result<Self, Rejection> {
        let mut scene = self.clone();
        scene.limits[Figure::Gap] = Some(self.tolerance().gap);
        scene.forget_recipes();
        // An instance that loses some faces is of a part of its own.
        for (id, instance) in self.instances.iter() {
            let kept = instance
                .items
                .values()
                .filter(|item| items.contains(item))
                .count();
            if 0 < kept && kept < instance.items.len() {
                let Part { name, brep } = &*instance.part;
                let (name, brep) = (name.clone(), brep.clone());
                scene.instances.edit(id).part = Arc::new(Part { name, brep });
            }
        }
        scene.remove(&Vec::from_iter(
            self.items().filter(|item| !items.contains(item)),
        ))?;
        // What a trim has left of a face now has its name alone.
        let names = scene
            .trimmed
            .iter()
            .map(|(id, face)| (face.name.clone(), Item::Trimmed(id)));
        Arc::make_mut(&mut scene.names).extend(names);
        Ok(scene)
    }
}
