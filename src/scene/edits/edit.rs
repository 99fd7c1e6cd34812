//! The changes that a user can make in one step, as values that can be queued and undone.

use super::build::{Maker, generate, mirror, mirror_like, revise, set_mirror_level, unmake};
use super::grow::continuation;
use super::merge::{duplicate, exchange, remove_all, what_went};
use super::points::{ControlPoint, Moves};
use super::primitive::{Primitive, add_drawn, add_primitive, thin};
use super::refine::{Cuts, cut};
use super::rename::rename;
use super::reshape::Notes;
use crate::basis::Family;
use crate::continuity::Continuity;
use crate::geometry::Axis;
use crate::scene::contents::Scene;
use crate::scene::entities::generate::GeneratorId;
use crate::scene::entities::item::Item;
use crate::scene::entities::mirror::MirrorId;
use crate::scene::entities::note::{Note, NoteId};
use crate::scene::entities::recipe::{Recipe, Terms};
use crate::scene::entities::spline::SplineId;
use crate::scene::entities::units::Direction;
use crate::scene::follow::follow_faces;
use crate::scene::rejection::Rejection;
use crate::stitch::{BasisSlot, Element, Join, Method};
use crate::topology::{Border, ElementId};
use glam::DVec3;

/// One change to a scene.
#[derive(Clone, Debug)]
pub enum Edit {
    /// Sets shape parameter `index` of each basis, and of those that seams tie to them.
    Shape {
        slots: Vec<BasisSlot>,
        index: usize,
        value: f64,
    },
    Family {
        element: ElementId,
        axis: Axis,
        family: Family,
    },
    Move(Moves),
    Pin {
        element: ElementId,
        point: usize,
        pinned: bool,
    },
    /// Declares a seam, or replaces the one between the same borders.
    Join(Join),
    /// The same, for several at once.
    JoinAll(Vec<Join>),
    Unjoin([Border; 2]),
    /// Adds a patch or curve that continues a border, and the seam to it.
    Grow {
        border: Border,
        continuity: Continuity,
    },
    Remove(Vec<Item>),
    /// Makes the spans of a B-spline separate patches.
    Split(SplineId),
    /// Adds a shape of this radius.
    Add(Primitive, f64),
    /// Adds the curve of some control points: of a family, or else a cubic B-spline.
    Draw(Vec<DVec3>, Option<Family>),
    Duplicate(Vec<Item>),
    /// Takes out some items, and puts in what another scene has.
    Exchange(Vec<Item>, Box<Scene>),
    Rename(Item, String),
    Raise(Vec<Item>),
    Cut(Cuts),
    /// Turns over the sheets that some elements are in, or make.
    Flip(Vec<ElementId>),
    /// Adds recipes.
    Generate(Vec<Recipe>),
    Revise(Vec<(GeneratorId, Recipe)>),
    Mirror(Vec<Item>, Direction),
    MirrorLevel(MirrorId, Continuity),
    /// Takes out some recipes and mirrors, and some items. Their sources stay.
    Unmake(Vec<Maker>, Vec<Item>),
    /// Takes some points out of their curves.
    Thin(Vec<ControlPoint>),
    /// Adds a note or changes one, or with none takes it out.
    Annotate(NoteId, Option<Note>),
}

impl Edit {
    /// Moves one control point.
    pub fn moving(item: Item, index: usize, to: DVec3) -> Self {
        Self::Move([(ControlPoint { item, index }, to)].into())
    }

    /// The seams that it declares or takes back, if that is what it does.
    pub fn seams(&self) -> Option<Vec<[Border; 2]>> {
        match self {
            Self::Join(join) => Some(vec![join.borders]),
            Self::JoinAll(joins) => Some(joins.iter().map(|join| join.borders).collect()),
            Self::Unjoin(borders) => Some(vec![*borders]),
            _ => None,
        }
    }

    /// Whether every seam is as it was, with no stitching.
    pub fn keeps_seams(&self) -> bool {
        use Edit::*;
        matches!(
            self,
            Add(..)
                | Draw(..)
                | Duplicate(_)
                | Exchange(..)
                | Rename(..)
                | Raise(_)
                | Cut(_)
                | Flip(_)
        )
    }
}

fn grow(scene: &mut Scene, border: Border, continuity: Continuity) -> Result<(), Rejection> {
    scene.check_border(border)?;
    scene.check_loose(border.patch)?;
    let parent = &scene.elements[border.patch];
    let patch = continuation(&parent.patch, border.side, continuity);
    let element = Element::new(
        scene.name_after(&parent.name),
        patch.map_err(Rejection::of_patch)?,
    );
    let child = Border::new(scene.add(element)?, border.side.opposite());
    mirror_like(scene, child.patch, border.patch)?;
    scene.add_join(Join::new([border, child], continuity, Method::Follow))?;
    Ok(())
}

fn flip(scene: &mut Scene, ids: &[ElementId]) -> Result<(), Rejection> {
    let old = scene.clone();
    for &id in ids {
        let Some((made, _)) = old.element(id).map(|_| old.through(old.item_of(id)))? else {
            scene.elements.edit(id).flips = !old.editable(id)?.flips;
            continue;
        };
        if let Terms::Through { flips, .. } = &mut scene.generators.edit(made).recipe.terms {
            *flips = !old.elements[id].flips;
        }
        scene.remake([made].into())?;
    }
    // A solid's wall is on the outside of its sheet.
    scene.regenerate(ids)
}

/// Declares a seam, or replaces the one between the same borders.
fn declare(scene: &mut Scene, join: Join) -> Result<(), Rejection> {
    let borders = scene.on_sources(join.borders);
    let join = Join { borders, ..join };
    match scene.join_between(borders) {
        Some((id, _)) if !scene.is_implied(id) => scene.replace_join(id, join),
        _ => scene.add_join(join).map(drop),
    }
}

impl Scene {
    /// The scene after an edit, and notes of anything else that the edit did. Points within `gap`
    /// of each other may be one.
    pub fn after(&self, edit: &Edit, gap: f64) -> Result<(Self, Notes), Rejection> {
        if self.base.is_some() {
            return self.unsewn().after(edit, gap);
        }
        let mut scene = self.clone();
        let mut notes = Notes::new();
        match *edit {
            Edit::Shape {
                ref slots,
                index,
                value,
            } => {
                notes = scene.set_shape(slots, |_, basis| basis.with_parameter(index, value))?;
            }
            Edit::Family {
                element,
                axis,
                family,
            } => {
                let patch = self.editable(element)?.patch.with_family(axis, family);
                notes = scene.replace(element, patch.map_err(Rejection::of_patch)?)?;
            }
            Edit::Move(ref moves) => notes = scene.move_points(moves, gap)?,
            Edit::Pin {
                element,
                point,
                pinned,
            } => scene.pin(element, point, pinned)?,
            Edit::Join(join) => declare(&mut scene, join)?,
            Edit::JoinAll(ref joins) => joins
                .iter()
                .try_for_each(|&join| declare(&mut scene, join))?,
            Edit::Unjoin(borders) => {
                let (id, _) = self
                    .join_between(self.on_sources(borders))
                    .ok_or_else(|| Rejection::gone("seam"))?;
                scene.remove_join(id)?;
            }
            Edit::Grow { border, continuity } => grow(&mut scene, border, continuity)?,
            Edit::Remove(ref items) => remove_all(&mut scene, items)?,
            Edit::Split(spline) => {
                self.editable(self.check_item(Item::Spline(spline))?)?;
                scene.split(spline)?;
                follow_faces(&mut scene, self)?;
                scene.regenerate(&self.splines[spline].spans)?;
            }
            Edit::Add(primitive, radius) => add_primitive(&mut scene, primitive, radius)?,
            Edit::Draw(ref points, family) => add_drawn(&mut scene, points, family)?,
            Edit::Duplicate(ref items) => duplicate(&mut scene, items)?,
            Edit::Exchange(ref items, ref part) => exchange(&mut scene, items, part)?,
            Edit::Rename(item, ref name) => rename(&mut scene, item, name)?,
            Edit::Raise(ref items) => notes = scene.raise(items)?,
            Edit::Cut(ref cuts) => notes = cut(&mut scene, cuts, gap)?,
            Edit::Flip(ref ids) => flip(&mut scene, ids)?,
            Edit::Generate(ref recipes) => recipes
                .iter()
                .cloned()
                .try_for_each(|recipe| generate(&mut scene, recipe))?,
            Edit::Revise(ref recipes) => recipes
                .iter()
                .cloned()
                .try_for_each(|(id, recipe)| revise(&mut scene, id, recipe))?,
            Edit::Mirror(ref items, plane) => mirror(&mut scene, items, plane, gap)?,
            Edit::MirrorLevel(id, level) => set_mirror_level(&mut scene, id, level)?,
            Edit::Annotate(id, Some(ref note)) => scene.notes.insert(id, note.clone()),
            Edit::Annotate(id, None) => _ = scene.notes.remove(id),
            Edit::Unmake(ref makers, ref items) => {
                remove_all(&mut scene, items)?;
                makers.iter().for_each(|&maker| unmake(&mut scene, maker));
            }
            Edit::Thin(ref points) => notes = thin(&mut scene, points)?,
        }
        let is_new = |id: GeneratorId| self.generators.get(id).is_none();
        for id in scene.generators.differences(&self.generators) {
            notes.extend(
                scene
                    .generators
                    .get(id)
                    .into_iter()
                    .flat_map(|_| scene.oddities(id, is_new(id))),
            );
        }
        notes.extend(match edit {
            Edit::Remove(items) => what_went([self, &scene], &[], items),
            Edit::Unmake(makers, items) => what_went([self, &scene], makers, items),
            _ => None,
        });
        Ok((scene, notes))
    }
}
