//! The changes that a user can make in one step, as values that can be queued and undone.

use super::build::{Maker, generate, mirror, mirror_like, revise, set_mirror_level, unmake};
use super::cage::{add_cage, bake, edit_cages, set_smooth, smooth};
use super::grow::continuation;
use super::merge::{duplicate, remove_all, what_went};
use super::points::{ControlPoint, Moves};
use super::primitive::{Primitive, add_drawn, add_primitive, thin};
use super::refine::{Cuts, cut};
use super::rename::rename;
use super::reshape::Notes;
use crate::basis::Family;
use crate::cage::{Cage, CageEdit};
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
    /// Adds a cage, with its smooth body.
    AddCage(Cage),
    /// Changes the faces or edges among some points of cages.
    Cage(CageEdit, Vec<ControlPoint>),
    /// Smooths the cages among some items, with creases at the edges that are sharper than so many degrees.
    Smooth(Vec<Item>, Option<f64>),
    /// Shows a cage as its smooth body, or as its flat faces.
    SetSmooth(GeneratorId, bool),
    /// Turns a cage into written patches.
    Bake(GeneratorId),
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
                | AddCage(_)
                | Bake(_)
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
        let Some((made, _)) = old.element(id).map(|_| old.handles(old.item_of(id)))? else {
            scene.elements.edit(id).flips = !old.editable(id)?.flips;
            continue;
        };
        if let Terms::Through { flips, .. } | Terms::Cage { flips, .. } =
            &mut scene.generators.edit(made).recipe.terms
        {
            *flips = !old.elements[id].flips;
        }
        scene.remake([made].into())?;
    }
    // A solid's wall is on the outside of its sheet.
    scene.regenerate(ids)
}

/// A note if an edit has parted a cage from its file.
fn lost_link(scenes: [&Scene; 2], id: GeneratorId) -> Option<String> {
    let [old, new] = scenes.map(|scene| scene.generators.get(id));
    let (link, name) = (old?.recipe.terms.link()?, &new?.name);
    let is_lost = new?.recipe.terms.link().is_none();
    is_lost.then(|| {
        format!(
            "the scene now keeps the points of {name}, which no longer follows {}",
            link.name
        )
    })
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
            Edit::AddCage(ref cage) => _ = add_cage(&mut scene, "body", cage.clone(), true)?,
            Edit::Cage(edit, ref points) => edit_cages(&mut scene, edit, points)?,
            Edit::Smooth(ref items, crease) => smooth(&mut scene, items, crease)?,
            Edit::SetSmooth(id, is_smooth) => set_smooth(&mut scene, id, is_smooth)?,
            Edit::Bake(id) => bake(&mut scene, id)?,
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
        scene.follow_mirrors()?;
        let is_new = |id: GeneratorId| self.generators.get(id).is_none();
        for id in scene.generators.differences(&self.generators) {
            notes.extend(lost_link([self, &scene], id));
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
