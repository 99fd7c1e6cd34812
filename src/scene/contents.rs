//! What a scene holds, and what can be asked of it.

use super::blend::Blend;
use super::entities::assembly::{Assembly, AssemblyId};
use super::entities::generate::{Generator, GeneratorId};
use super::entities::instance::{Instance, InstanceId, Part};
use super::entities::item::Item;
use super::entities::mirror::{Mirror, MirrorId};
use super::entities::note::{Note, NoteId};
use super::entities::spline::{Spline, SplineId};
use super::entities::trimmed::{Trimmed, TrimmedId};
use super::entities::units::{Direction, Units};
use crate::arena::Arena;
use crate::basis::Basis;
use crate::continuity::{Continuity, Figures, Tolerance};
use crate::error::Error;
use crate::geometry::{BSpline, Bounds, MAX_COORDINATE, Patch};
use crate::stitch::{BasisSlot, Element, Join, JoinId, Method, Progress};
use crate::topology::{Border, ElementId, FaceId, Patches, Sewing, Spans};
use glam::DVec3;
use smallvec::SmallVec;
use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

/// What an element is part of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Owner {
    /// With its place among the spans.
    Spline(SplineId, usize),
    Trimmed(TrimmedId, usize),
}

/// What refers to one element.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Links {
    pub owner: Option<Owner>,
    pub maker: Option<GeneratorId>,
    /// The mirror that made it, and the element that it is the image of.
    pub reflects: Option<(MirrorId, ElementId)>,
    /// Whether a trim has taken the place of its face.
    pub is_covered: bool,
    pub joins: SmallVec<[JoinId; 4]>,
    /// The part of an assembly that it is in, and which of that part's faces it is a span of.
    pub member: Option<(InstanceId, FaceId)>,
    /// The generators that read it.
    pub readers: SmallVec<[GeneratorId; 2]>,
    pub images: SmallVec<[ElementId; 1]>,
}

impl Links {
    /// Whether they differ from others in no more than their part.
    pub fn is_as(&self, other: &Self) -> bool {
        *self
            == Self {
                member: self.member,
                ..other.clone()
            }
    }
}

/// Tells whether some faces are the very ones that were sewn before.
pub(super) type Stamp = Vec<usize>;

/// What a sewn scene was made from, and the parts that were made.
#[derive(Debug)]
pub(super) struct Base {
    pub scene: Scene,
    pub parts: Vec<(Stamp, Arc<Part>)>,
}

/// Why a seam that no file states is there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Implied {
    /// The seam that it is the image of, if it is one.
    pub original: Option<JoinId>,
    /// The level that it must have, which may be more than it is stitched to.
    pub level: Continuity,
}

/// Patches, curves and the seams asked of them. Copies are cheap.
#[derive(Clone, Debug, Default)]
pub struct Scene {
    pub title: Option<String>,
    pub units: Option<Units>,
    pub up: Option<Direction>,
    /// The tolerances that the scene states.
    pub limits: Figures<Option<f64>>,
    pub notes: Arena<NoteId, Note>,
    /// It is told how far the smoothing of a cage has come, and may stop that.
    pub progress: Progress,
    pub(super) elements: Arena<ElementId, Element>,
    pub(super) links: Arena<ElementId, Links>,
    pub(super) splines: Arena<SplineId, Spline>,
    pub(super) trimmed: Arena<TrimmedId, Trimmed>,
    pub(super) instances: Arena<InstanceId, Instance>,
    pub(super) assemblies: Arena<AssemblyId, Assembly>,
    pub(super) generators: Arena<GeneratorId, Generator>,
    pub(super) mirrors: Arena<MirrorId, Mirror>,
    pub(super) joins: Arena<JoinId, Join>,
    pub(super) implied: Arena<JoinId, Implied>,
    pub(super) names: Arc<HashMap<String, Item>>,
    /// See [`Self::sewn`].
    pub(super) base: Option<Arc<Base>>,
}

impl Patches for Scene {
    fn patch(&self, id: ElementId) -> &Patch {
        &self.elements[id].patch
    }

    fn flips(&self, id: ElementId) -> bool {
        self.elements[self.written_source_of(id)].flips
    }
}

impl Spans for Scene {
    fn beyond(&self, border: Border) -> Option<ElementId> {
        match self.links[border.patch].owner? {
            Owner::Spline(id, place) => self.splines[id].beyond(place, border.side),
            Owner::Trimmed(..) => None,
        }
    }

    /// Parts are not sewn to each other, and within a shape only sides that it joins or leaves
    /// free.
    fn may_meet(&self, borders: [Border; 2]) -> bool {
        let [Some((own, a)), Some((other, b))] =
            borders.map(|border| self.links[border.patch].member)
        else {
            return !borders.iter().any(|border| self.is_in_brep(border.patch));
        };
        own == other && self.instances[own].may_meet([(a, borders[0].side), (b, borders[1].side)])
    }
}

/// The box round the trimmed faces themselves. Their spans reach further.
fn trimmed_bounds(scene: &Scene) -> Bounds {
    Bounds::of(scene.placed().flat_map(|(_, placed)| placed.outline()))
}

/// Whether a declared seam that `is_chosen` may move a control point.
fn is_moved_by(
    scene: &Scene,
    id: ElementId,
    point: usize,
    is_chosen: impl Fn(&Join) -> bool,
) -> bool {
    let moves = |join: &Join| {
        join.method.moving_sides().any(|which| {
            join.borders[which].patch == id
                && join
                    .points(which, scene.patch(id))
                    .any(|other| other == point)
        })
    };
    let mut joins = scene.joins_of(id).map(|(_, join)| join);
    !scene.elements[id].is_pinned(point) && joins.any(|join| is_chosen(join) && moves(join))
}

impl Scene {
    /// Every patch and curve: the written ones, the generated ones, and the spans of B-splines.
    pub fn elements(&self) -> &Arena<ElementId, Element> {
        &self.elements
    }

    /// The B-splines of more than one span.
    pub fn splines(&self) -> &Arena<SplineId, Spline> {
        &self.splines
    }

    /// The recipes, with what they make.
    pub fn generators(&self) -> &Arena<GeneratorId, Generator> {
        &self.generators
    }

    /// The mirrors.
    pub fn mirrors(&self) -> &Arena<MirrorId, Mirror> {
        &self.mirrors
    }

    /// The declared seams, those that mirrors and blends imply among them.
    pub fn joins(&self) -> &Arena<JoinId, Join> {
        &self.joins
    }

    /// The elements that are not curves, and that no trim has taken the place of.
    pub fn surfaces(&self) -> impl Iterator<Item = (ElementId, &Patch)> + Clone {
        let patches = self
            .elements
            .iter()
            .map(|(id, element)| (id, &element.patch));
        patches.filter(|&(id, patch)| !patch.is_curve() && !self.links[id].is_covered)
    }

    /// The number of elements that are not curves.
    pub fn patch_count(&self) -> usize {
        self.surfaces().count()
    }

    /// The thing with a name.
    pub fn named(&self, name: &str) -> Option<Item> {
        self.names.get(name).copied()
    }

    /// The B-spline or trimmed face that an element is a span of, or else the element itself.
    pub fn item_of(&self, id: ElementId) -> Item {
        match self.links[id].owner {
            Some(Owner::Spline(spline, _)) => Item::Spline(spline),
            Some(Owner::Trimmed(face, _)) => Item::Trimmed(face),
            _ => Item::Element(id),
        }
    }

    /// Every item, in the order of their elements.
    pub fn items(&self) -> impl Iterator<Item = Item> {
        self.links
            .iter()
            .filter_map(|(id, links)| match links.owner {
                Some(Owner::Spline(spline, place)) => (place == 0).then_some(Item::Spline(spline)),
                Some(Owner::Trimmed(face, place)) => (place == 0).then_some(Item::Trimmed(face)),
                _ => Some(Item::Element(id)),
            })
    }

    /// The elements of an item, or none if it is not in the scene.
    pub fn elements_of<'a>(&'a self, item: &'a Item) -> &'a [ElementId] {
        match item {
            Item::Element(id) if self.elements.get(*id).is_some() => std::slice::from_ref(id),
            Item::Element(_) => &[],
            Item::Spline(id) => self.splines.get(*id).map_or(&[], |spline| &spline.spans),
            Item::Trimmed(id) => self.trimmed.get(*id).map_or(&[], |face| &face.spans),
        }
    }

    /// Whether an item is a curve.
    pub fn is_curve(&self, item: Item) -> bool {
        self.patch(self.elements_of(&item)[0]).is_curve()
    }

    /// An item as one exact B-spline, with nothing in it that is not used. Of a trimmed face it is
    /// the surface.
    pub fn definition(&self, item: Item) -> Option<BSpline> {
        match item {
            Item::Element(id) => Some(BSpline::from_bezier(&self.patch(id).bezier_form())),
            Item::Spline(id) => Some(self.splines[id].definition.cropped()),
            Item::Trimmed(id) => self.net_of(id).cloned(),
        }
    }

    /// The items that are part of the model, which construction curves are not.
    pub fn products(&self) -> impl Iterator<Item = Item> {
        self.items()
            .filter(|item| !self.is_construction(self.elements_of(item)[0]))
    }

    /// The items whose points a user can move.
    pub fn editable_items(&self) -> impl Iterator<Item = Item> {
        let is_own = |item: &Item| {
            let first = self.elements_of(item)[0];
            match *item {
                Item::Trimmed(id) => self
                    .base
                    .as_ref()
                    .is_none_or(|base| base.scene.trimmed.get(id).is_some()),
                _ => !self.elements[first].generated || self.handles(*item).is_some(),
            }
        };
        self.items().filter(is_own)
    }

    /// The parts of an assembly, or the one part of a CAD file.
    pub fn instances(&self) -> &Arena<InstanceId, Instance> {
        &self.instances
    }

    /// The part that an element is in.
    pub fn instance_of(&self, id: ElementId) -> Option<InstanceId> {
        self.links[id].member.map(|(instance, _)| instance)
    }

    /// The instances whose parts have a B-rep.
    pub fn placed(&self) -> impl Iterator<Item = (InstanceId, &Instance)> {
        self.instances
            .iter()
            .filter(|(_, instance)| !instance.part.brep.is_empty())
    }

    /// The instance and the face that an element is a span of, if it is in a B-rep.
    pub fn face_of(&self, id: ElementId) -> Option<(&Instance, FaceId)> {
        let (instance, face) = self.links[id].member?;
        let instance = &self.instances[instance];
        (!instance.part.brep.is_empty()).then_some((instance, face))
    }

    /// Whether a shape says what an element meets, so that it is meshed and written with that.
    pub fn is_in_brep(&self, id: ElementId) -> bool {
        self.face_of(id).is_some()
    }

    /// Whether an element is a span of a trimmed face, and so may be partly or wholly cut away.
    pub fn is_trimmed(&self, id: ElementId) -> bool {
        matches!(self.links[id].owner, Some(Owner::Trimmed(..)))
    }

    /// The trimmed faces.
    pub fn trimmed(&self) -> &Arena<TrimmedId, Trimmed> {
        &self.trimmed
    }

    /// The elements that are not spans of trimmed faces.
    pub fn untrimmed(&self) -> impl Iterator<Item = (ElementId, &Patch)> + Clone {
        let elements = self.elements.iter().filter(|&(id, _)| !self.is_trimmed(id));
        elements.map(|(id, element)| (id, &element.patch))
    }

    /// The ID of the generator that made an element, if one did.
    pub fn maker_of(&self, id: ElementId) -> Option<GeneratorId> {
        self.links.get(id)?.maker
    }

    /// That generator.
    pub fn generator_of(&self, id: ElementId) -> Option<&Generator> {
        self.generators.get(self.maker_of(id)?)
    }

    /// The exact blend that an element is, if it is one.
    pub fn blend_of(&self, id: ElementId) -> Option<&Blend> {
        self.generator_of(id)?.blend()
    }

    /// The generator and its points, if an item is made from points of its own: a curve through them, or the first patch
    /// of a cage, which stands for all.
    pub fn handles(&self, item: Item) -> Option<(GeneratorId, &[DVec3])> {
        let id = self.maker_of(*self.elements_of(&item).first()?)?;
        let generator = self.generators.get(id)?;
        let is_first = generator.body.is_none() || generator.members[0] == item;
        Some((id, generator.recipe.terms.handles().filter(|_| is_first)?))
    }

    /// The name under which a user knows an item. That of the patch which stands for a cage is the cage's.
    pub fn title_of(&self, item: Item) -> &str {
        self.handles(item)
            .map_or(self.name_of(item), |(id, _)| &self.generators[id].name)
    }

    /// The mirror that made an element, and the source of that image.
    pub fn mirror_of(&self, id: ElementId) -> Option<(MirrorId, ElementId)> {
        self.links.get(id)?.reflects
    }

    /// The element that an image comes from, through any number of mirrors. Of any other, itself.
    pub fn original_of(&self, id: ElementId) -> ElementId {
        self.mirror_of(id)
            .map_or(id, |(_, source)| self.original_of(source))
    }

    /// The original of an element, and then all its images.
    pub fn family_of(&self, id: ElementId) -> Vec<ElementId> {
        let mut family = vec![self.original_of(id)];
        let mut done = 0;
        while let Some(&member) = family.get(done) {
            family.extend(&self.links[member].images);
            done += 1;
        }
        family
    }

    /// The element to change in order to change this one: itself, unless it is generated.
    pub fn written_source_of(&self, id: ElementId) -> ElementId {
        let original = self.original_of(self.beneath(id));
        if let Some((cage, _)) = self.body_of(original) {
            return self.elements_of(&self.generators[cage].members[0])[0];
        }
        let source = self
            .generator_of(original)
            .and_then(|own| own.reads.elements.first());
        let source = source.filter(|&&source| self.elements.get(source).is_some());
        source.map_or(original, |&source| self.written_source_of(source))
    }

    /// Whether a curve only serves to make a surface, or a face lies beneath what a trim has left of it.
    pub fn is_construction(&self, id: ElementId) -> bool {
        let Links {
            readers,
            is_covered,
            ..
        } = &self.links[id];
        let makes_surface = |&reader: &GeneratorId| self.generators[reader].blend().is_none();
        *is_covered || (self.patch(id).is_curve() && readers.iter().any(makes_surface))
    }

    /// Whether it is the second of those.
    pub fn is_covered(&self, id: ElementId) -> bool {
        self.links[id].is_covered
    }

    /// The declared seams that touch an element, or none if it is not in the scene.
    pub fn joins_of(&self, id: ElementId) -> impl Iterator<Item = (JoinId, &Join)> {
        let ids = self
            .links
            .get(id)
            .into_iter()
            .flat_map(|links| &links.joins);
        ids.map(|&join| (join, &self.joins[join]))
    }

    /// The seam that is declared between two borders, in either order.
    pub fn join_between(&self, borders: [Border; 2]) -> Option<(JoinId, &Join)> {
        let count = |id: &ElementId| self.links.get(*id).map_or(0, |links| links.joins.len());
        let quieter = borders
            .iter()
            .map(|border| border.patch)
            .min_by_key(count)?;
        self.joins_of(quieter)
            .find(|(_, join)| join.is_between(borders))
    }

    /// Whether a declared seam may move a control point.
    pub fn is_stitched(&self, id: ElementId, point: usize) -> bool {
        is_moved_by(self, id, point, |_| true)
    }

    /// Whether a control point is computed from side a of a `follow` seam.
    pub fn follows(&self, id: ElementId, point: usize) -> bool {
        is_moved_by(self, id, point, |join| join.method == Method::Follow)
    }

    /// One basis of one element.
    pub fn basis(&self, slot: BasisSlot) -> &Basis {
        slot.basis_in(self)
    }

    /// The box round every control point, and every trimmed face.
    pub fn bounds(&self) -> Bounds {
        let points = self.untrimmed().flat_map(|(_, patch)| patch.points());
        Bounds::of(points.copied()).union(trimmed_bounds(self))
    }

    /// The box round the control points of the surfaces, or in a shape round the faces themselves.
    /// Curves count only where there is nothing else, so that a long construction line changes no
    /// verdict.
    pub fn extent(&self) -> Bounds {
        let surfaces = self
            .untrimmed()
            .filter(|&(id, patch)| !patch.is_curve() && !self.is_in_brep(id));
        let points = surfaces.flat_map(|(_, patch)| patch.points());
        let of_surfaces = Bounds::of(points.copied()).union(trimmed_bounds(self));
        if of_surfaces.diagonal() < 1.0 / MAX_COORDINATE {
            self.bounds()
        } else {
            of_surfaces
        }
    }

    /// The stated limits, and for the rest those that suit the scene's size.
    pub fn tolerance(&self) -> Tolerance {
        Tolerance::new(self.extent().diagonal(), self.limits)
    }

    /// The scene with some tolerances stated in place of its own.
    pub fn with_limits(&self, limits: Figures<Option<f64>>) -> Self {
        Self {
            limits: std::array::from_fn(|figure| limits[figure].or(self.limits[figure])),
            ..self.clone()
        }
    }

    /// An error unless the scene has a size, from which tolerances follow. `subject` names it.
    pub fn need_extent(&self, subject: &str) -> Result<(), Error> {
        if self.elements.is_empty() {
            self.recipe_verdict()?;
            let message = format!("{subject} has no patches or curves");
            return Err(Error::new(message, "add a patch or a curve"));
        }
        if self.bounds().diagonal() < 1.0 / MAX_COORDINATE {
            let message = format!("all the control points of {subject} are one point");
            return Err(Error::new(
                message,
                "spread the points out, by more than 1e-30",
            ));
        }
        Ok(())
    }

    /// Those of some elements whose sides can have seams. Construction curves and the spans of
    /// trimmed faces cannot.
    pub fn sewable(&self, ids: impl IntoIterator<Item = ElementId>) -> Vec<ElementId> {
        ids.into_iter()
            .filter(|&id| !self.is_construction(id) && !self.is_trimmed(id))
            .collect()
    }

    /// Every contact.
    pub fn sew(&self, tolerance: &Tolerance) -> Sewing {
        Sewing::new(self, &self.sewable(self.elements.ids()), tolerance.gap)
    }

    /// Whether one scene is an untouched copy of the other.
    pub fn is_same(&self, other: &Self) -> bool {
        self.elements.is_same(&other.elements)
            && self.joins.is_same(&other.joins)
            && self.splines.is_same(&other.splines)
            && self.generators.is_same(&other.generators)
            && self.mirrors.is_same(&other.mirrors)
            && self.instances.is_same(&other.instances)
            && self.notes.is_same(&other.notes)
    }

    /// The elements of either scene that changed, or whose seams or owner did.
    pub fn differences(&self, other: &Self) -> BTreeSet<ElementId> {
        let mut changed = BTreeSet::from_iter(self.elements.differences(&other.elements));
        changed.extend(self.links.differences(&other.links));
        for id in self.joins.differences(&other.joins) {
            let versions = self.joins.get(id).into_iter().chain(other.joins.get(id));
            changed.extend(versions.flat_map(Join::patches));
        }
        changed
    }
}
