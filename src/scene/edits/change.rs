//! Adds things to a scene and takes them out. Each method makes all of its change, or none.

use crate::geometry::{Axis, BSpline, Knots, Patch, Pieces, WHOLE};
use crate::scene::contents::{Links, Owner, Scene};
use crate::scene::entities::generate::GeneratorId;
use crate::scene::entities::item::Item;
use crate::scene::entities::spline::{Spline, SplineId};
use crate::scene::entities::trimmed::TrimmedId;
use crate::scene::follow::follow_faces;
use crate::scene::rejection::Rejection;
use crate::stitch::{Element, Join, JoinId, Method};
use crate::text::excerpt;
use crate::topology::{Border, ElementId, MAX_PATCHES, Patches};
use std::sync::Arc;

fn discard_item(scene: &mut Scene, item: Item) -> Result<(), Rejection> {
    if let Some((id, _)) = scene.handles(item) {
        scene.discard_generator(id);
        return Ok(());
    }
    if let Item::Trimmed(id) = item {
        scene.discard_trimmed(id);
        return Ok(());
    }
    scene.check_item(item)?;
    let doomed = scene.elements_of(&item).to_vec();
    doomed.into_iter().for_each(|id| scene.discard(id));
    Ok(())
}

/// A seam that is to have the ID `own`, if it makes sense. From an edge to its own image, both
/// sides move alike.
fn checked_join(scene: &Scene, own: JoinId, mut join: Join) -> Result<Join, Rejection> {
    for border in join.borders {
        scene.check_border(border)?;
    }
    if let Err(fault) = join.validate(scene.pair(join.borders)) {
        return Err(Rejection::new(fault.message, fault.help).at_key(fault.key));
    }
    if scene
        .join_between(join.borders)
        .is_some_and(|(other, _)| other != own && !scene.is_implied(other))
    {
        let message = "these two edges already have a seam";
        return Err(Rejection::new(message, "remove one of the two").at_key("a"));
    }
    if join.method != Method::Check && scene.plane_between(join.borders).is_some() {
        join.method = Method::Nearest;
    }
    Ok(join)
}

/// The seam with an ID, if the user may change it.
fn written_join(scene: &Scene, id: JoinId) -> Result<Join, Rejection> {
    let join = scene.joins.get(id).ok_or_else(|| Rejection::gone("seam"))?;
    if scene.is_implied(id) {
        let name = scene.seam_name(join.borders);
        let message = format!("the seam {name} comes from a mirror or a blend");
        return Err(Rejection::new(
            message,
            "change that, or declare the seam yourself",
        ));
    }
    Ok(*join)
}

impl Scene {
    /// That a name cannot be given.
    pub(in crate::scene) fn taken(name: &str) -> Rejection {
        let rejection = if name.is_empty() {
            Rejection::new("a name cannot be empty", "give it a name")
        } else {
            let message = format!("the name \"{}\" is used twice", excerpt(name));
            Rejection::new(message, "give each patch and curve its own name").in_element(name)
        };
        rejection.at_key("name")
    }

    pub(in crate::scene) fn check_name(&self, name: &str) -> Result<(), Rejection> {
        match name.is_empty() || self.names.contains_key(name) {
            true => Err(Self::taken(name)),
            false => Ok(()),
        }
    }

    pub(in crate::scene) fn check_room(&self, more: usize) -> Result<(), Rejection> {
        let count = self.elements.len() + more;
        if count > MAX_PATCHES
            && count
                - self
                    .trimmed
                    .values()
                    .map(|face| face.spans.len())
                    .sum::<usize>()
                > MAX_PATCHES
        {
            let message = "the scene is past the limit of 200,000 patches";
            return Err(Rejection::new(
                message,
                "split the model into several files",
            ));
        }
        Ok(())
    }

    /// The element with an ID, if the scene has it.
    pub fn element(&self, id: ElementId) -> Result<&Element, Rejection> {
        self.elements
            .get(id)
            .ok_or_else(|| Rejection::gone("patch or curve"))
    }

    /// The element with an ID, if the user may change it.
    pub(in crate::scene) fn editable(&self, id: ElementId) -> Result<&Element, Rejection> {
        let element = self.element(id)?;
        if self.is_trimmed(id) {
            return Err(Rejection::trimmed(&element.name));
        }
        if element.generated {
            let [own, source] =
                [id, self.written_source_of(id)].map(|id| self.name_of(self.item_of(id)));
            let rejection = match own == source {
                _ if self.body_of(id).is_some() => Rejection::new(
                    format!("{own} is made from a cage"),
                    "edit the cage, or turn it into patches",
                ),
                true => Rejection::new(
                    format!("{own} is made to pass through its points"),
                    "move those",
                ),
                false => Rejection::new(format!("{own} is made from {source}"), "change that"),
            };
            return Err(rejection.in_element(own));
        }
        Ok(element)
    }

    /// The first element of an item, if the user may change the item.
    pub(in crate::scene) fn check_item(&self, item: Item) -> Result<ElementId, Rejection> {
        let spans = self.elements_of(&item);
        let &first = spans
            .first()
            .ok_or_else(|| Rejection::gone("face or curve"))?;
        if !matches!(item, Item::Trimmed(_)) && self.handles(item).is_none() {
            self.editable(first)?;
        }
        Ok(first)
    }

    /// An error unless the scene has this side of this element.
    pub(in crate::scene) fn check_border(&self, border: Border) -> Result<(), Rejection> {
        let element = self.element(border.patch)?;
        if self.is_trimmed(border.patch) {
            return Err(Rejection::trimmed(&element.name));
        }
        if !element.patch.sides().contains(&border.side) {
            let message = format!(
                "{} is a curve, with no edge {}",
                element.name,
                border.side.keyword()
            );
            return Err(
                Rejection::new(message, "name its start or its end").in_element(&element.name)
            );
        }
        Ok(())
    }

    /// An error if an element is in a part that has a B-rep, or several instances.
    pub(in crate::scene) fn check_loose(&self, id: ElementId) -> Result<(), Rejection> {
        let is_shared = self
            .instance_of(id)
            .is_some_and(|own| self.siblings(own).next().is_some());
        if !self.is_in_brep(id) && !is_shared {
            return Ok(());
        }
        let message = format!(
            "{} is in a part of a CAD file, which takes no new faces",
            self.elements[id].name
        );
        Err(Rejection::new(
            message,
            "duplicate the face, and work on the copy",
        ))
    }

    /// Makes some elements count as changed, although only what refers to them has.
    pub(in crate::scene) fn touch(&mut self, ids: &[ElementId]) {
        for &id in ids {
            self.links.edit(id);
        }
    }

    /// Stores an element that has been checked.
    pub(in crate::scene) fn insert(&mut self, element: Element) -> ElementId {
        let id = self.elements.next_id();
        Arc::make_mut(&mut self.names).insert(element.name.clone(), Item::Element(id));
        self.elements.insert(id, element);
        self.links.insert(id, Links::default());
        id
    }

    /// Adds a patch or curve. A patch gets an image in each mirror that takes them all.
    pub fn add(&mut self, element: Element) -> Result<ElementId, Rejection> {
        self.check_room(1)?;
        self.check_name(&element.name)?;
        if element.patch.is_curve() || self.mirrors.is_empty() {
            return Ok(self.insert(element));
        }
        let mut next = self.clone();
        let id = next.insert(element);
        next.add_to_all_mirrors(id)?;
        *self = next;
        Ok(id)
    }

    /// An error unless each of some elements is free to be a span, and is named once.
    pub fn check_spans(&self, spans: &[ElementId]) -> Result<(), Rejection> {
        let mut sorted = spans.to_vec();
        sorted.sort_unstable();
        for (k, &span) in sorted.iter().enumerate() {
            let name = &self.editable(span)?.name;
            if self.links[span].owner.is_some() || sorted[..k].last() == Some(&span) {
                let message = format!("\"{}\" is a span twice", excerpt(name));
                let help = "name each patch in one [[spline]] only, and once";
                return Err(Rejection::new(message, help)
                    .at_key("spans")
                    .in_element(name));
            }
        }
        Ok(())
    }

    /// Makes one B-spline of elements that are its spans.
    pub fn add_spline(&mut self, spline: Spline) -> Result<SplineId, Rejection> {
        self.check_name(&spline.name)?;
        self.check_spans(&spline.spans)?;
        let id = self.splines.next_id();
        self.put_spline(id, spline);
        Ok(id)
    }

    /// Stores a B-spline that has been checked, and tells its spans so.
    pub(in crate::scene) fn put_spline(&mut self, id: SplineId, spline: Spline) {
        for (place, &span) in spline.spans.iter().enumerate() {
            self.links.edit(span).owner = Some(Owner::Spline(id, place));
        }
        Arc::make_mut(&mut self.names).insert(spline.name.clone(), Item::Spline(id));
        self.splines.insert(id, spline);
    }

    /// The B-spline that an element is a span of, if it is one.
    pub(in crate::scene) fn spline_of(&self, id: ElementId) -> Option<SplineId> {
        match self.links.get(id)?.owner {
            Some(Owner::Spline(spline, _)) => Some(spline),
            _ => None,
        }
    }

    /// Adds some patches or curves, which are numbered after a name unless there is only one.
    fn add_spans(&mut self, name: &str, patches: Vec<Patch>) -> Result<Vec<ElementId>, Rejection> {
        let is_alone = patches.len() == 1;
        let add = |(number, patch)| {
            let own = if is_alone {
                name.into()
            } else {
                self.name_like(format!("{name}-{number}"))
            };
            self.add(Element::new(own, patch))
        };
        (1..).zip(patches).map(add).collect()
    }

    /// Adds a B-spline with its spans, which are numbered after it. One span alone is a patch or a
    /// curve.
    pub fn add_b_spline(&mut self, name: String, definition: BSpline) -> Result<Item, Rejection> {
        let pieces = Pieces::of_spline(&definition).map_err(Rejection::of_patch)?;
        let spans = self.add_spans(&name, pieces.patches)?;
        match spans[..] {
            [only] => Ok(Item::Element(only)),
            _ => self
                .add_spline(Spline {
                    name,
                    definition,
                    spans,
                })
                .map(Item::Spline),
        }
    }

    /// Adds some pieces, which are numbered after a name if there are several. Those that make a B-spline are one.
    pub fn add_pieces(&mut self, name: &str, pieces: &Pieces) -> Result<(), Rejection> {
        if pieces.patches.len() == 1 {
            return self.add_spans(name, pieces.patches.clone()).map(drop);
        }
        self.check_name(name)?;
        let mut next = self.clone();
        let spans = next.add_spans(name, pieces.patches.clone())?;
        let [u, v] = Axis::each(|axis| {
            let breaks = &pieces.breaks[axis];
            Knots::over(
                pieces.patches[0].degree(axis),
                WHOLE,
                &breaks[1..breaks.len() - 1],
            )
        });
        if let Some(definition) = next.rejoined([&u, &v], &spans) {
            next.add_spline(Spline {
                name: name.into(),
                definition,
                spans,
            })?;
        }
        *self = next;
        Ok(())
    }

    /// The B-spline that some elements make under knots as near to `like` as they allow.
    pub fn rejoined(&self, like: [&Knots; 2], spans: &[ElementId]) -> Option<BSpline> {
        let patches: Vec<&Patch> = spans.iter().map(|&span| self.patch(span)).collect();
        BSpline::rejoined(like, &patches)
    }

    /// Makes the spans of a B-spline separate patches or curves.
    pub fn split(&mut self, id: SplineId) -> Result<(), Rejection> {
        let spline = self
            .splines
            .remove(id)
            .ok_or_else(|| Rejection::gone("B-spline"))?;
        Arc::make_mut(&mut self.names).remove(&spline.name);
        for &span in &spline.spans {
            self.links.edit(span).owner = None;
        }
        Ok(())
    }

    /// Takes out a generator, and all that it makes. Faces that it trimmed are still trimmed or thickened by others.
    pub(in crate::scene) fn discard_generator(&mut self, id: GeneratorId) {
        let Some(generator) = self.generators.remove(id) else {
            return;
        };
        for &source in &generator.reads.elements {
            if self.links.get(source).is_some() {
                self.links.edit(source).readers.retain(|other| *other != id);
            }
        }
        let spans = Vec::from_iter(
            generator
                .members
                .iter()
                .flat_map(|item| self.elements_of(item))
                .copied(),
        );
        spans.into_iter().for_each(|span| self.discard(span));
        for follower in self.followers(id) {
            let takes_faces = self
                .generators
                .get(follower)
                .is_some_and(|own| own.recipe.terms.takes_faces());
            let mut next = self.clone();
            if generator.is_trim() && takes_faces && next.remake([follower].into()).is_ok() {
                *self = next;
            } else {
                self.discard_generator(follower);
            }
        }
    }

    /// Takes out an element, its seams, and whatever is generated from it.
    pub(in crate::scene) fn discard(&mut self, id: ElementId) {
        let Some(links) = self.links.get(id).cloned() else {
            return;
        };
        self.spline_of(id)
            .into_iter()
            .for_each(|spline| _ = self.split(spline));
        for join in links.joins {
            self.unlink_join(join);
        }
        for reader in links.readers {
            self.discard_generator(reader);
        }
        for image in links.images {
            self.discard(image);
        }
        if let Some((mirror, source)) = self.mirror_of(id) {
            self.links.edit(source).images.retain(|other| *other != id);
            if let Some(sources) = &mut self.mirrors.edit(mirror).sources {
                sources.retain(|&other| other != source);
                if sources.is_empty() {
                    self.mirrors.remove(mirror);
                }
            }
        }
        self.links.remove(id);
        if let Some(element) = self.elements.remove(id) {
            Arc::make_mut(&mut self.names).remove(&element.name);
        }
    }

    /// Takes out a trimmed face. Its part has yet to follow.
    pub(in crate::scene) fn discard_trimmed(&mut self, id: TrimmedId) {
        if let Some(face) = self.trimmed.remove(id) {
            Arc::make_mut(&mut self.names).remove(&face.name);
            face.spans.iter().for_each(|&span| self.discard(span));
        }
    }

    /// Takes out some items, their seams, and whatever is generated from them. Taking one span from
    /// a B-spline leaves the others as separate patches.
    pub fn remove(&mut self, items: &[Item]) -> Result<(), Rejection> {
        let mut next = self.clone();
        for &item in items {
            // One may have gone with another.
            if self.elements_of(&item).is_empty() || !next.elements_of(&item).is_empty() {
                discard_item(&mut next, item)?;
            }
        }
        follow_faces(&mut next, self)?;
        next.imply_seams_since(self);
        *self = next;
        Ok(())
    }

    /// Declares a seam between two borders that have none, or only one that is implied.
    pub fn add_join(&mut self, join: Join) -> Result<JoinId, Rejection> {
        let id = self.joins.next_id();
        let join = checked_join(self, id, join)?;
        self.link_join(id, join);
        Ok(id)
    }

    /// Puts a seam in the place of another, under the same ID.
    pub fn replace_join(&mut self, id: JoinId, join: Join) -> Result<(), Rejection> {
        let old = written_join(self, id)?;
        let join = checked_join(self, id, join)?;
        if join != old {
            self.unlink_join(id);
            self.link_join(id, join);
            old.patches()
                .for_each(|patch| self.imply_seams_round(patch));
        }
        Ok(())
    }

    /// Takes back a declared seam. The points stay where they are.
    pub fn remove_join(&mut self, id: JoinId) -> Result<(), Rejection> {
        let old = written_join(self, id)?;
        self.unlink_join(id);
        old.patches()
            .for_each(|patch| self.imply_seams_round(patch));
        Ok(())
    }
}
