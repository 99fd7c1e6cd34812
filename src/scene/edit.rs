//! The changes that a user can make in one step, as values that can be queued and undone.

use super::contents::Scene;
use super::grow::continuation;
use super::item::Item;
use super::rejection::Rejection;
use super::reshape::Notes;
use super::spline::SplineId;
use crate::basis::Family;
use crate::continuity::Continuity;
use crate::geometry::Axis;
use crate::stitch::{BasisSlot, Element, Join, Method};
use crate::topology::{Border, ElementId};
use glam::DVec3;

/// One change to a scene.
#[derive(Clone, Debug, PartialEq)]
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
    Move {
        item: Item,
        point: usize,
        to: DVec3,
    },
    Pin {
        element: ElementId,
        point: usize,
        pinned: bool,
    },
    /// Declares a seam, or replaces the one between the same borders.
    Join(Join),
    Unjoin([Border; 2]),
    /// Adds a patch or curve that continues a border, and the seam to it.
    Grow {
        border: Border,
        continuity: Continuity,
    },
    Remove(Vec<Item>),
    /// Makes the spans of a B-spline separate patches.
    Split(SplineId),
}

impl Scene {
    /// `wing-2`, or the next such name that is free.
    fn name_after(&self, parent: &str) -> String {
        let stem = parent.trim_end_matches(|c: char| c.is_ascii_digit());
        let stem = stem.trim_end_matches('-');
        let is_free = |name: &String| {
            self.named(name).is_none() && self.generators.values().all(|other| other.name != *name)
        };
        let mut names = (2..).map(|number: usize| format!("{stem}-{number}"));
        names.find(is_free).unwrap_or_default()
    }

    fn grow(&mut self, border: Border, continuity: Continuity) -> Result<(), Rejection> {
        self.check_border(border)?;
        let parent = &self.elements[border.patch];
        if self.is_shaped(border.patch) {
            let message = format!("{} is in a part whose edges its file fixes", parent.name);
            return Err(Rejection::new(
                message,
                "read the file untrimmed, and grow from that",
            ));
        }
        let patch = continuation(&parent.patch, border.side, continuity);
        let element = Element::new(
            self.name_after(&parent.name),
            patch.map_err(Rejection::of_patch)?,
        );
        let child = Border::new(self.add(element)?, border.side.opposite());
        self.add_join(Join::new([border, child], continuity, Method::Follow))?;
        Ok(())
    }

    /// The scene after an edit, and notes of anything else that the edit did. Points within `gap`
    /// of each other may be one.
    pub fn after(&self, edit: &Edit, gap: f64) -> Result<(Self, Notes), Rejection> {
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
            Edit::Move { item, point, to } => notes = scene.move_point(item, point, to, gap)?,
            Edit::Pin {
                element,
                point,
                pinned,
            } => scene.pin(element, point, pinned)?,
            Edit::Join(join) => {
                let borders = self.on_sources(join.borders);
                let join = Join { borders, ..join };
                match self.join_between(borders) {
                    Some((id, _)) if !self.is_implied(id) => scene.replace_join(id, join)?,
                    _ => drop(scene.add_join(join)?),
                }
            }
            Edit::Unjoin(borders) => {
                let (id, _) = self
                    .join_between(self.on_sources(borders))
                    .ok_or_else(|| Rejection::gone("seam"))?;
                scene.remove_join(id)?;
            }
            Edit::Grow { border, continuity } => scene.grow(border, continuity)?,
            Edit::Remove(ref items) => items.iter().try_for_each(|&item| scene.remove(item))?,
            Edit::Split(spline) => {
                scene.split(spline)?;
                scene.relay(self)?;
            }
        }
        Ok((scene, notes))
    }
}
