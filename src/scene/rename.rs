//! Finds names that are free, and changes names.

use super::contents::Scene;
use super::item::Item;
use super::rejection::Rejection;
use std::sync::Arc;

/// A revolve numbers this many patches after its own name.
const NUMBERED: usize = 4;

impl Scene {
    fn is_taken(&self, name: &str) -> bool {
        self.named(name).is_some() || self.generators.values().any(|other| other.name == name)
    }

    /// `wing-2`, or the next such name that is free.
    pub(super) fn name_after(&self, parent: &str) -> String {
        let stem = parent.trim_end_matches(|c: char| c.is_ascii_digit());
        let stem = stem.trim_end_matches('-');
        let mut names = (2..).map(|number: usize| format!("{stem}-{number}"));
        names.find(|name| !self.is_taken(name)).unwrap_or_default()
    }

    /// A name itself if no item has it, or else the next after it.
    pub(super) fn name_like(&self, name: String) -> String {
        self.named(&name)
            .map_or(name.clone(), |_| self.name_after(&name))
    }

    /// `box`, or else `box2` and so on: the first that is free, and has room for `box-1`.
    pub(super) fn free_name(&self, stem: &str) -> String {
        let is_free = |name: &String| {
            !self.is_taken(name)
                && self.mirrors.values().all(|mirror| mirror.name != *name)
                && (1..=NUMBERED).all(|k| !self.is_taken(&format!("{name}-{k}")))
        };
        let numbered = (2..).map(|number: usize| format!("{stem}{number}"));
        [stem.to_string()]
            .into_iter()
            .chain(numbered)
            .find(is_free)
            .unwrap_or_default()
    }

    /// Gives an item a name that is free, and its images the names that follow from that.
    fn give_name(&mut self, item: Item, name: String) -> Result<(), Rejection> {
        self.check_name(&name)?;
        let old = self.name_of(item).to_string();
        let names = Arc::make_mut(&mut self.names);
        names.remove(&old);
        names.insert(name.clone(), item);
        match item {
            Item::Element(id) => {
                self.elements.edit(id).name = name;
                for image in self.links[id].images.clone() {
                    let (mirror, _) = self.mirror_of(image).expect("an image has a mirror");
                    let name = self.mirrors[mirror].image_of(&self.elements[id]).name;
                    self.give_name(Item::Element(image), name)?;
                }
            }
            Item::Spline(id) => {
                self.splines.edit(id).name = name;
                self.touch(&self.splines[id].spans.clone());
            }
            Item::Trimmed(id) => {
                for span in self.trimmed[id].spans.clone() {
                    self.elements.edit(span).name.clone_from(&name);
                }
                self.trimmed.edit(id).name = name;
            }
        }
        Ok(())
    }

    /// Changes the name of a patch, a curve or a B-spline.
    pub(super) fn rename(&mut self, item: Item, name: &str) -> Result<(), Rejection> {
        let first = self.check_item(item)?;
        if self.name_of(item) == name {
            return Ok(());
        }
        // The name is the part's, and each instance has its own name before it.
        let Some((id, face)) = self.links[first]
            .member
            .filter(|&(id, _)| self.siblings(id).next().is_some())
        else {
            return self.give_name(item, name.into());
        };
        let own = self.instances[id].own_name(name);
        let instances = self.siblings(id).chain([(id, &self.instances[id])]);
        let names = instances.map(|(_, each)| (each.items[face], format!("{}/{own}", each.name)));
        for (item, name) in Vec::from_iter(names) {
            if self.name_of(item) != name {
                self.give_name(item, name)?;
            }
        }
        Ok(())
    }
}
