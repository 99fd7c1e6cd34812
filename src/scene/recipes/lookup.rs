//! Finds what the names in a recipe stand for, and notes all that it then follows.

use super::failure::Failure;
use super::gather::{Found, Lying};
use crate::continuity::{Continuity, Tolerance};
use crate::geometry::{BSpline, Bounds, Side};
use crate::keyword;
use crate::make::{Flaw, Rail};
use crate::scene::contents::Scene;
use crate::scene::entities::generate::{Generator, GeneratorId, Laid, Reads};
use crate::scene::entities::item::Item;
use crate::scene::entities::recipe::{edge_number, split_edge};
use crate::scene::rejection::Rejection;
use crate::text::{counted, excerpt};
use crate::topology::{Border, ElementId};
use glam::DVec3;
use std::collections::HashSet;

/// An outline strays by this share of its length.
const OUTLINE_SAG: f64 = 2e-4;

/// A scene, as one generator sees it: with what the earlier ones have made.
pub struct Lookup<'a> {
    pub scene: &'a Scene,
    before: GeneratorId,
    pub reads: Reads,
    /// The box round what has been found.
    pub bounds: Bounds,
}

/// The faces that a recipe has laid.
pub fn laid_faces(laid: &Laid) -> impl Iterator<Item = (Found<'_>, Option<&String>)> {
    laid.pieces.ids().map(|face| {
        let lying = Lying {
            brep: &laid.brep,
            face,
            transform: &laid.transform,
        };
        let piece = &laid.pieces[face];
        (
            Found {
                name: piece.name.clone(),
                item: None,
                lying: Some(lying),
            },
            piece.from.as_ref(),
        )
    })
}

impl<'a> Lookup<'a> {
    /// For the generator of an ID, which the scene need not have yet.
    pub fn new(scene: &'a Scene, before: GeneratorId) -> Self {
        Self {
            scene,
            before,
            reads: Reads::default(),
            bounds: Bounds::of([]),
        }
    }

    /// The limits that suit what has been found, unless the scene states others.
    pub fn tolerance(&self) -> Tolerance {
        Tolerance::new(self.bounds.diagonal(), self.scene.limits)
    }

    fn earlier(&self) -> impl Iterator<Item = (GeneratorId, &'a Generator)> + use<'a> {
        let before = self.before;
        self.scene
            .generators
            .iter()
            .take_while(move |&(id, _)| id < before)
    }

    fn read(&mut self, item: Item) -> Result<(), Rejection> {
        let spans = self.scene.elements_of(&item);
        if self.scene.links[self.scene.original_of(spans[0])]
            .maker
            .is_some_and(|maker| maker >= self.before)
        {
            let message = format!(
                "{} is made later than this, or from it",
                self.scene.name_of(item)
            );
            return Err(Rejection::new(message, "make this again, after that"));
        }
        self.reads.elements.extend(spans);
        Ok(())
    }

    /// That a generator which cannot be built is needed.
    fn made_from(&mut self, id: GeneratorId) -> Failure {
        self.reads.generators.push(id);
        Flaw::new(
            format!("it needs {}", self.scene.generators[id].name),
            "mend that",
        )
        .into()
    }

    /// Why nothing has a name: a recipe that cannot be built would have made it, or it is wrong.
    fn unknown(&mut self, name: &str) -> Failure {
        if let Some(id) = self
            .scene
            .unbuilt_maker(name)
            .filter(|&id| id < self.before)
        {
            return self.made_from(id);
        }
        let is_curve =
            || Rejection::new(format!("\"{}\" is a curve", excerpt(name)), "name a face");
        self.scene
            .find(name)
            .err()
            .filter(|_| self.scene.named(name).is_none())
            .unwrap_or_else(is_curve)
            .into()
    }

    /// The names of the faces that one stands for: a face's own, a recipe's, a mirror's or a part's.
    fn members(&mut self, name: &str) -> Result<Vec<String>, Failure> {
        let scene = self.scene;
        let names = |items: &mut dyn Iterator<Item = Item>| {
            let faces = items.filter(|&item| !scene.is_curve(item));
            Vec::from_iter(faces.map(|item| {
                scene
                    .name_of(scene.item_of(scene.elements_of(&item)[0]))
                    .to_owned()
            }))
        };
        let mut found = names(&mut scene.named(name).into_iter());
        for (_, made) in self.earlier() {
            let pieces = made
                .laid
                .iter()
                .flat_map(|laid| laid.pieces.values())
                .map(|piece| piece.name.clone());
            match found.is_empty() {
                false => break,
                true if made.name != name => found.extend(pieces.filter(|own| own == name)),
                true if made.is_trim() => {
                    found.extend(made.reads.neighbours.iter().map(|(own, _)| own.clone()))
                }
                true => found.extend(
                    names(&mut made.members.iter().copied())
                        .into_iter()
                        .chain(pieces),
                ),
            }
        }
        if found.is_empty() {
            let is_image = |&item: &Item| {
                scene
                    .mirror_of(scene.elements_of(&item)[0])
                    .is_some_and(|(id, _)| scene.mirrors[id].name == name)
            };
            let parts = scene
                .instances
                .values()
                .filter(|own| own.name == name || own.part.name == name);
            found = names(
                &mut scene
                    .items()
                    .filter(is_image)
                    .chain(parts.flat_map(|own| own.items.values().copied())),
            );
        }
        if found.is_empty() {
            Err(self.unknown(name))
        } else {
            Ok(found)
        }
    }

    /// The face of a name, or what is left of it if it `sees_trims`.
    pub fn face(&mut self, name: &str, sees_trims: bool) -> Result<Vec<Found<'a>>, Rejection> {
        let item = self
            .scene
            .named(name)
            .filter(|&item| !self.scene.is_curve(item));
        item.map(|item| self.read(item)).transpose()?;
        let mut found = Vec::from_iter(item.map(|item| Found::of(self.scene, item)));
        let mut is_known = item.is_some();
        for (id, made) in self
            .earlier()
            .filter(|(_, made)| sees_trims || !made.is_trim())
        {
            let is_asked = |own: &String| found.iter().any(|each| each.name == *own);
            let mut follows =
                made.is_trim() && made.reads.neighbours.iter().any(|(own, _)| is_asked(own));
            if let Some(laid) = &made.laid {
                let is_heir = |(own, from): &(Found, Option<&String>)| {
                    from.is_some_and(is_asked) || (!is_known && own.name == name)
                };
                let heirs = Vec::from_iter(laid_faces(laid).filter(is_heir).map(|(own, _)| own));
                (follows, is_known) = (follows || !heirs.is_empty(), is_known || !heirs.is_empty());
                found.retain(|own| !laid.replaced.contains(&own.name));
                found.extend(heirs);
            }
            self.reads.generators.extend(follows.then_some(id));
        }
        Ok(found)
    }

    /// The faces that some names stand for, each once.
    pub fn faces(&mut self, names: &[String], sees_trims: bool) -> Result<Vec<Found<'a>>, Failure> {
        let (mut all, mut seen) = (Vec::new(), HashSet::new());
        for name in names {
            for member in self.members(name)? {
                all.extend(
                    self.face(&member, sees_trims)?
                        .into_iter()
                        .filter(|own| seen.insert(own.name.clone())),
                );
            }
        }
        if all.is_empty() {
            return Err(Flaw::new("its faces have been trimmed away", "name others").into());
        }
        Ok(all)
    }

    /// Notes that some faces are to be met at a level.
    pub fn meet(&mut self, faces: &[Found], level: Continuity) {
        let mut last = None;
        for found in faces {
            self.reads.neighbours.push((found.name.clone(), level));
            let brep = found.lying.map(|own| std::ptr::from_ref(own.brep));
            if brep.is_none() || std::mem::replace(&mut last, brep) != brep {
                self.bounds = self.bounds.union(found.bounds(self.scene));
            }
        }
    }

    /// The curve of a name, if it is one span.
    pub fn element(&mut self, name: &str) -> Result<Option<ElementId>, Rejection> {
        match self.scene.named(name) {
            Some(item @ Item::Element(id)) if self.scene.is_curve(item) => {
                self.read(item).map(|()| Some(id))
            }
            _ => Ok(None),
        }
    }

    /// The side or the end that a name stands for, if that is of one span.
    pub fn border(&self, text: &str) -> Option<Border> {
        let scene = self.scene;
        let (name, word) = split_edge(text)?;
        let item = scene
            .named(name)
            .filter(|item| !matches!(item, Item::Trimmed(_)))?;
        let spans = scene.elements_of(&item);
        let first = &scene.elements[spans[0]];
        let side =
            keyword::choose(word, first.patch.sides(), |side| first.side_keyword(side)).ok()?;
        match Vec::from_iter(side.cells(scene.span_counts(item)))[..] {
            [only] => Some(Border::new(spans[only], side)),
            _ => None,
        }
    }

    /// Notes that a border is to be met at a level.
    pub fn meet_border(&mut self, border: Border, level: Continuity) -> Result<(), Rejection> {
        let item = self.scene.item_of(border.patch);
        self.reads.elements.push(border.patch);
        self.read(item)?;
        if !self.scene.is_curve(item) {
            self.meet(&[Found::of(self.scene, item)], level);
        }
        Ok(())
    }

    /// Edge `number` of the trimmed face of a name.
    fn trim_edge(
        &mut self,
        text: &str,
        name: &str,
        number: usize,
    ) -> Result<(Rail, Vec<Found<'a>>), Failure> {
        let first = self.members(name)?.swap_remove(0);
        let found = self
            .face(&first, true)?
            .into_iter()
            .find(|own| own.name == name);
        if let Some(&id) = self
            .reads
            .generators
            .iter()
            .find(|&&id| self.scene.generators[id].fault.is_some())
        {
            return Err(self.made_from(id));
        }
        let lying = found
            .as_ref()
            .and_then(|own| own.lying)
            .filter(|own| !own.brep.faces[own.face].is_whole);
        let Some(Lying {
            brep,
            face,
            transform,
        }) = lying
        else {
            let message = format!(
                "\"{}\" is not one trimmed face, and so has no edge `e{number}`",
                excerpt(name)
            );
            return Err(Rejection::new(message, "name u0, u1, v0 or v1 of a whole face").into());
        };
        let face = &brep.faces[face];
        let Some(coedge) = number.checked_sub(1).and_then(|k| face.coedges().nth(k)) else {
            let message = format!("\"{}\" has no edge `e{number}`", excerpt(name));
            let help = format!(
                "it has {}; `check --closed` names those that are open",
                counted(face.coedges().count(), "edge")
            );
            return Err(Rejection::new(message, help).into());
        };
        Ok((
            Rail::of_coedge(text, face, coedge, *transform),
            Vec::from_iter(found),
        ))
    }

    /// One side of the whole faces that a name stands for, end to end.
    fn side(
        &mut self,
        text: &str,
        name: &str,
        word: &str,
    ) -> Result<(Rail, Vec<Found<'a>>), Failure> {
        let scene = self.scene;
        let items = match scene.named(name).filter(|&item| !scene.is_curve(item)) {
            Some(item) => vec![Some(item)],
            None => self
                .members(name)?
                .iter()
                .map(|own| scene.named(own))
                .collect(),
        };
        let no_edge = |help: String| {
            Rejection::new(
                format!("\"{}\" has no edge `{}`", excerpt(name), excerpt(word)),
                help,
            )
            .in_element(name)
        };
        let (mut rails, mut faces) = (Vec::new(), Vec::new());
        for item in items {
            let whole = item.filter(|item| !matches!(item, Item::Trimmed(_)));
            let item = whole.ok_or_else(|| {
                no_edge("it is trimmed, and its edges are e1, e2 and so on".into())
            })?;
            let side = keyword::choose(word, &Side::ALL, Side::keyword).map_err(no_edge)?;
            self.read(item)?;
            rails.extend(
                scene
                    .definition(item)
                    .and_then(|surface| Rail::of_side(text, surface, side)),
            );
            faces.push(Found::of(scene, scene.item_of(scene.elements_of(&item)[0])));
        }
        let gap = Tolerance::new(faces[0].bounds(scene).diagonal(), scene.limits).gap;
        let rail = match rails.len() {
            0 => {
                return Err(Rejection::new(
                    "this edge is a single point",
                    "name an edge that has a length",
                )
                .into());
            }
            1 => rails.pop(),
            _ => Rail::chain(text, &rails, gap),
        };
        let apart = || {
            Rejection::new(
                format!("the sides {word} of \"{}\" make no one edge", excerpt(name)),
                format!(
                    "name a side of one face, as in \"{}.{word}\"",
                    faces[0].name
                ),
            )
        };
        Ok((rail.ok_or_else(apart)?, faces))
    }

    /// A curve or an edge, with the faces beside it.
    pub fn rail(&mut self, text: &str) -> Result<(Rail, Vec<Found<'a>>), Failure> {
        let (scene, item) = (self.scene, self.scene.named(text));
        if let Some(item) = item.filter(|&item| scene.is_curve(item)) {
            self.read(item)?;
            let curve = scene.definition(item).ok_or_else(Flaw::numbers)?;
            return Ok((Rail::of_curve(text, &curve), Vec::new()));
        }
        match split_edge(text).filter(|_| item.is_none()) {
            Some((name, word)) => match edge_number(word) {
                Some(number) => self.trim_edge(text, name, number),
                None => self.side(text, name, word),
            },
            None => {
                self.members(text)?;
                let help = format!("name a curve, or an edge, as in \"{}.u1\"", excerpt(text));
                Err(Rejection::new(
                    format!("\"{}\" is a patch, and this names no edge", excerpt(text)),
                    help,
                )
                .into())
            }
        }
    }

    /// The same, as a source that is to be met at a level.
    pub fn source(&mut self, text: &str, level: Continuity) -> Result<Rail, Failure> {
        let (mut rail, faces) = self.rail(text)?;
        rail.level = level;
        self.meet(&faces, level);
        self.bounds = self.bounds.union(rail.bounds());
        Ok(rail)
    }

    /// The exact B-spline of a rail that has been found.
    pub fn curve(&self, rail: &Rail) -> Result<BSpline, Flaw> {
        let item = self.scene.named(&rail.name).filter(|_| rail.length() > 0.0);
        let curve = item
            .and_then(|item| self.scene.definition(item))
            .or_else(|| Some(rail.path()?.to_spline()));
        curve.ok_or_else(|| {
            Flaw::new(
                format!("{} has no length", rail.name),
                "move its points apart",
            )
            .at(rail.point(0.0))
        })
    }
}

impl Scene {
    /// Points along each of some names that is of a curve or an edge.
    pub fn outlines_of<'a>(&self, names: impl Iterator<Item = &'a String>) -> Vec<Vec<DVec3>> {
        let mut lookup = Lookup::new(self, self.generators.next_id());
        let paths = names.filter_map(|name| lookup.rail(name).ok()?.0.path());
        paths
            .map(|path| path.flatten(OUTLINE_SAG * path.polygon_length))
            .collect()
    }
}
