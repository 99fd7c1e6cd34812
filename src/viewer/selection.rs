//! What is selected.

use super::origin::Origin;
use super::state::State;
use crate::model::{Along, Model, PlacedJoint, Seam};
use crate::scene::{Item, Scene};
use crate::topology::{Border, ElementId};
use std::sync::Arc;

/// What the inspector shows, and edits act on.
#[derive(Clone, Debug, PartialEq)]
pub enum Selection {
    None,
    /// The last member is the one that the inspector shows, and `point` is one of its control
    /// points.
    Items {
        members: Vec<Item>,
        point: Option<usize>,
    },
    Edge(Border),
    /// Two edges: a seam, or what could become one.
    Pair([Border; 2]),
    /// A seam along a trim edge, or a knot line of a trimmed face.
    Joint(PlacedJoint),
}

impl Selection {
    /// These items, with no control point.
    pub fn items(members: Vec<Item>) -> Self {
        if members.is_empty() {
            return Self::None;
        }
        Self::Items {
            members,
            point: None,
        }
    }

    /// A built-in scene opens with sliders in view.
    pub fn to_start_with(state: &State) -> Self {
        if !matches!(state.origin, Origin::Example(_)) {
            return Self::None;
        }
        let mut elements = state.subject.model.scene.elements().iter();
        let first = elements.find(|(_, element)| !element.generated && !element.patch.is_bezier());
        Self::items(Vec::from_iter(first.map(|(id, _)| Item::Element(id))))
    }

    /// The selected items, if it is of items.
    pub fn members(&self) -> &[Item] {
        match self {
            Self::Items { members, .. } => members,
            _ => &[],
        }
    }

    /// Every item that can be edited. The inspector keeps showing the same one.
    pub fn with_all(&self, scene: &Scene) -> Self {
        let mut members: Vec<_> = scene.editable_items().collect();
        members.sort_by_key(|item| Some(item) == self.members().last());
        Self::items(members)
    }

    /// After a click on an element. A span stands for its B-spline, and a generated patch for the
    /// curve or patch that it is made from.
    pub fn with_element(&self, scene: &Scene, id: ElementId, extend: bool) -> Self {
        let item = scene.item_of(scene.written_source_of(id));
        let mut members = if extend {
            self.members().to_vec()
        } else {
            Vec::new()
        };
        match members.iter().position(|&other| other == item) {
            Some(place) => drop(members.remove(place)),
            None => members.push(item),
        }
        Self::items(members)
    }

    /// After a click on a control point of a selected item.
    pub fn with_point(&self, item: Item, point: usize) -> Self {
        let others = self
            .members()
            .iter()
            .copied()
            .filter(|&other| other != item);
        Self::Items {
            members: others.chain([item]).collect(),
            point: Some(point),
        }
    }

    /// After a click on an edge.
    pub fn with_edge(&self, model: &Model, border: Border, extend: bool) -> Self {
        if let Self::Edge(first) = *self
            && extend
            && first != border
        {
            return Self::Pair([first, border]);
        }
        let mut pairs = model.seams().map(|seam| seam.contact.borders);
        pairs
            .find(|pair| pair.contains(&border))
            .map_or(Self::Edge(border), Self::Pair)
    }

    /// The selected seam, if two edges are selected and meet.
    pub fn seam<'a>(&self, model: &'a Model) -> Option<&'a Seam> {
        match *self {
            Self::Pair(borders) => model.seam_between(borders),
            _ => None,
        }
    }

    /// The selected seam, if it is along a joint.
    pub fn joint<'a>(&self, model: &'a Model) -> Option<&'a Seam<PlacedJoint>> {
        let Self::Joint(joint) = self else {
            return None;
        };
        model
            .shapes
            .seams
            .iter()
            .find(|seam| seam.contact == *joint)
    }

    /// A seam of either kind.
    pub fn of_seam(along: Along) -> Self {
        match along {
            Along::Sides(contact) => Self::Pair(contact.borders),
            Along::Joint(joint) => Self::Joint(joint),
        }
    }

    /// The things of the same names in another scene, as far as it has them.
    pub fn carried(&self, from: &Scene, to: &Scene) -> Self {
        let counterpart = |item: Item| {
            let other = to.named(from.name_of(item))?;
            (to.is_curve(other) == from.is_curve(item)).then_some(other)
        };
        let border = |border: Border| match counterpart(Item::Element(border.patch))? {
            Item::Element(id) => Some(Border::new(id, border.side)),
            Item::Spline(_) | Item::Trimmed(_) => None,
        };
        match self {
            Self::Joint(joint)
                if to
                    .placed()
                    .any(|(_, placed)| Arc::ptr_eq(&placed.shape, &joint.placed(from).shape)) =>
            {
                self.clone()
            }
            Self::None | Self::Joint(_) => Self::None,
            Self::Edge(edge) => border(*edge).map_or(Self::None, Self::Edge),
            Self::Pair([a, b]) => {
                let pair = border(*a).zip(border(*b));
                pair.map_or(Self::None, |pair| Self::Pair(pair.into()))
            }
            Self::Items { members, point } => {
                let is_whole = |item: &Item| to.item_of(to.elements_of(item)[0]) == *item;
                let kept = members.iter().filter_map(|&item| counterpart(item));
                let kept: Vec<_> = kept.filter(is_whole).collect();
                match (kept.last(), *point) {
                    (Some(&last), Some(point))
                        if kept == *members && point < to.control_points(last).len() =>
                    {
                        self.clone()
                    }
                    _ => Self::items(kept),
                }
            }
        }
    }
}
