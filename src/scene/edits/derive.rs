//! Adds the elements that are made from others, and keeps them in line with those.
//!
//! An element is always added after all that it is made from. So in the order of their IDs, each
//! can be made again from elements that are up to date.

use crate::geometry::{PatchError, steps};
use crate::scene::blend::{Blend, SCALES};
use crate::scene::contents::{Owner, Scene};
use crate::scene::entities::generate::{Generator, GeneratorId, Recipe};
use crate::scene::entities::mirror::{Mirror, MirrorId};
use crate::scene::rejection::Rejection;
use crate::stitch::Element;
use crate::text::excerpt;
use crate::topology::{ElementId, Patches};
use std::collections::BTreeSet;

/// The edges of a blend must be apart by more than this share of their patches' size, at one of
/// some steps along them.
const LEAST_GAP: f64 = 1e-5;
const GAP_STEPS: usize = 4;

fn unmade(name: &str, error: &PatchError) -> Rejection {
    let message = format!("cannot make {}: {error}", excerpt(name));
    let help = "make it from simpler curves or edges, of a lower degree";
    Rejection::new(message, help)
        .at_key("name")
        .in_element(name)
}

fn check_blend(scene: &Scene, blend: &Blend) -> Result<(), Rejection> {
    let refuse = |key, message: &str, help| Err(Rejection::new(message, help).at_key(key));
    for (border, key) in blend.borders.into_iter().zip(["a", "b"]) {
        scene
            .check_border(border)
            .map_err(|rejection| rejection.at_key(key))?;
        let patch = scene.patch(border.patch);
        if patch.is_collapsed(border.side, f64::INFINITY) {
            return refuse(
                key,
                "this edge is a single point",
                "name an edge that has a length",
            );
        }
    }
    let [a, b] = scene.pair(blend.borders);
    if a.is_curve() != b.is_curve() {
        let help = "name the edges of two patches, or the ends of two curves";
        return refuse("b", "a blend cannot join a curve to a patch", help);
    }
    if blend.levels.iter().any(|level| level.is_parametric()) {
        return refuse(
            "continuity",
            "a blend has no C level",
            "ask for G0, G1 or G2",
        );
    }
    if !blend.scale.iter().all(|scale| SCALES.contains(scale)) {
        let help = "give numbers near 1, or leave it out";
        return refuse("scale", "scale is outside its range [0.001, 1000]", help);
    }
    let [own, other] = blend.borders.map(|border| border.side);
    let facing = |t: f64| if blend.is_reversed(scene) { 1.0 - t } else { t };
    let gap = |t: f64| {
        a.position(own.uv(t))
            .distance(b.position(other.uv(facing(t))))
    };
    let size = a.bounds().union(b.bounds()).diagonal();
    if steps(GAP_STEPS).all(|t| gap(t) <= LEAST_GAP * size) {
        let help = "name two edges with a gap between them, or declare a [[seam]] for these";
        return refuse("b", "these two edges already meet", help);
    }
    Ok(())
}

impl Scene {
    /// An error unless a recipe suits its sources.
    pub(in crate::scene) fn check_recipe(&self, recipe: &Recipe) -> Result<(), Rejection> {
        if let Recipe::Blend(blend) = recipe {
            return check_blend(self, blend);
        }
        for (curve, key) in recipe.sources().into_iter().zip(["curve", "path"]) {
            let element = self.element(curve)?;
            if !element.patch.is_curve() {
                let message = format!("\"{}\" is a patch", excerpt(&element.name));
                return Err(Rejection::new(message, "name a [[curve]]").at_key(key));
            }
        }
        Ok(())
    }

    /// Adds the patches of a recipe. One patch has the generator's name, and several are numbered.
    pub fn add_generator(&mut self, name: &str, recipe: Recipe) -> Result<GeneratorId, Rejection> {
        self.check_recipe(&recipe)?;
        let patches = recipe.patches(self).map_err(|error| unmade(name, &error))?;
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
        for source in recipe.sources() {
            self.links.edit(source).readers.push(id);
        }
        self.generators.push(Generator {
            name: name.into(),
            recipe,
            members: members.clone(),
        });
        members
            .into_iter()
            .for_each(|member| self.imply_seams(member));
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
        let id = self.insert(image, Some(Owner::Image(mirror, source)));
        self.links.edit(source).images.push(id);
        Ok(id)
    }

    /// Adds a mirror, its images, and their seams.
    pub fn add_mirror(&mut self, mirror: Mirror) -> Result<MirrorId, Rejection> {
        let written = self.surfaces().map(|(id, _)| id);
        let written = written.filter(|&id| !self.elements[id].generated);
        let sources = mirror.sources.clone().unwrap_or_else(|| written.collect());
        let mut next = self.clone();
        let id = next.mirrors.push(mirror);
        let images = sources.into_iter().map(|source| next.add_image(id, source));
        for image in images.collect::<Result<Vec<_>, _>>()? {
            next.imply_seams(image);
        }
        *self = next;
        Ok(id)
    }

    /// Makes again all that is made from the `changed` elements, at any remove.
    pub(in crate::scene) fn regenerate(&mut self, changed: &[ElementId]) -> Result<(), Rejection> {
        let mut pending = BTreeSet::from_iter(changed.iter().copied());
        while let Some(source) = pending.pop_first() {
            for id in self.links[source].images.clone() {
                let (mirror, _) = self.mirror_of(id).expect("an image has a mirror");
                let image = self.mirrors[mirror].image_of(&self.elements[source]);
                if image != self.elements[id] {
                    self.elements.insert(id, image);
                }
                pending.insert(id);
            }
            for id in self.links[source].readers.clone() {
                let Generator {
                    name,
                    recipe,
                    members,
                } = self.generators[id].clone();
                let patches = recipe
                    .patches(self)
                    .map_err(|error| unmade(&name, &error))?;
                for (member, patch) in members.into_iter().zip(patches) {
                    self.store(member, patch);
                    pending.insert(member);
                }
            }
        }
        Ok(())
    }
}
