//! What is selected.

use super::file::origin::Origin;
use super::file::state::State;
use crate::geometry::{Axis, Side};
use crate::model::{Along, Chosen, FaceSeam, Model, PlacedJoint, Seam};
use crate::scene::{ControlPoint, Item, Maker, Scene, maker_at, source_of, sources_of};
use crate::topology::{Border, ElementId};
use glam::DVec3;
use std::collections::BTreeSet;

/// Of a selection with more control points than this, only the latest items have their nets drawn.
const MOST_POINTS: usize = 1500;

/// What the inspector shows, and edits act on.
#[derive(Clone, Debug, PartialEq)]
pub enum Selection {
    None,
    /// The last member is the one that the inspector shows. The points are of the members.
    Items {
        members: Vec<Item>,
        points: Vec<ControlPoint>,
        /// The selected recipes and mirrors. Their sources are members, so that those can be moved.
        made: Vec<Maker>,
    },
    Edge(Border),
    /// Two edges: a seam, or what could become one.
    Pair([Border; 2]),
    /// Two seams or more.
    Seams(Vec<[Border; 2]>),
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
            points: Vec::new(),
            made: Vec::new(),
        }
    }

    /// After a click on a recipe or a mirror.
    pub fn with_maker(&self, scene: &Scene, maker: Maker, extend: bool) -> Self {
        let old = if extend { self } else { &Self::None };
        let (mut members, mut made, sources) = (
            old.members().to_vec(),
            old.made().to_vec(),
            sources_of(scene, maker),
        );
        members.retain(|item| !sources.contains(item));
        match made.iter().position(|&other| other == maker) {
            Some(place) => drop(made.remove(place)),
            None => {
                made.push(maker);
                members.extend(sources.into_iter().rev());
            }
        }
        Self::of_makers(members, made)
    }

    fn of_makers(members: Vec<Item>, made: Vec<Maker>) -> Self {
        match made.is_empty() {
            true => Self::items(members),
            false => Self::Items {
                members,
                points: Vec::new(),
                made,
            },
        }
    }

    /// The selected recipes and mirrors.
    pub fn made(&self) -> &[Maker] {
        match self {
            Self::Items { made, .. } => made,
            _ => &[],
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

    /// The selected control points.
    pub fn points(&self) -> &[ControlPoint] {
        match self {
            Self::Items { points, .. } => points,
            _ => &[],
        }
    }

    /// Whether any of those is of a cage.
    pub fn has_cage_points(&self, scene: &Scene) -> bool {
        self.points()
            .iter()
            .any(|point| scene.cage_at(point.item).is_some())
    }

    /// After a click on a patch, or on a side of it, if that is of a cage which is selected. It takes the points of that face or edge.
    pub fn with_part_of_cage(
        &self,
        scene: &Scene,
        id: ElementId,
        side: Option<Side>,
        extend: bool,
    ) -> Option<Self> {
        let (_, body) = scene.body_of(id)?;
        let item = Some(source_of(scene, Item::Element(id)))
            .filter(|item| self.members().contains(item))?;
        let vertices = body
            .vertices_at(scene.number_in_cage(id)?, side)
            .into_iter();
        Some(self.with_points(
            vertices.map(|index| ControlPoint { item, index }).collect(),
            extend,
        ))
    }

    /// The members whose control points are drawn, the latest first.
    pub fn netted(&self, scene: &Scene) -> Vec<Item> {
        let mut count = 0;
        let has_room = |&item: &Item| {
            let has_room = count < MOST_POINTS;
            count += scene.control_points(item).len().max(1);
            has_room
        };
        self.members()
            .iter()
            .rev()
            .copied()
            .take_while(has_room)
            .collect()
    }

    /// What a move acts on, with its places: the selected points, or with none all of the members'.
    pub fn movable(&self, scene: &Scene) -> Vec<(ControlPoint, DVec3)> {
        match self.points() {
            [] => self
                .members()
                .iter()
                .flat_map(|&item| scene.points_of(item))
                .collect(),
            points => points
                .iter()
                .filter_map(|&point| Some((point, scene.position_of(point)?)))
                .collect(),
        }
    }

    /// The selected seams, or those of the selected items.
    pub fn seams(&self, model: &Model) -> Vec<[Border; 2]> {
        let members = BTreeSet::from_iter(self.members());
        let all = model.seams().map(|seam| seam.contact.borders);
        match self {
            Self::Seams(seams) => seams.clone(),
            Self::Pair(borders) => Vec::from_iter(self.seam(model).map(|_| *borders)),
            _ if members.is_empty() => Vec::new(),
            _ => all
                .filter(|pair| {
                    pair.iter()
                        .any(|border| members.contains(&model.scene.item_of(border.patch)))
                })
                .collect(),
        }
    }

    /// The seams to mend, unless nothing is selected.
    pub fn chosen(&self, model: &Model) -> Option<Chosen> {
        let (scene, borders) = (&model.scene, self.seams(model));
        let is_selected = |joint: &PlacedJoint| {
            *self == Self::Joint(*joint)
                || Along::Joint(*joint)
                    .items(scene)
                    .iter()
                    .any(|item| self.members().contains(item))
        };
        let joints = model
            .joints
            .seams
            .iter()
            .map(|seam| seam.contact)
            .filter(is_selected);
        let of_sides = borders
            .iter()
            .map(|pair| pair.map(|border| scene.item_of(border.patch)));
        let pairs = BTreeSet::from_iter(
            of_sides.chain(joints.map(|joint| Along::Joint(joint).items(scene))),
        );
        let faces = pairs
            .into_iter()
            .map(|pair| pair.map(|item| [scene.name_of(item).into()].into()))
            .collect();
        (*self != Self::None).then_some(Chosen { borders, faces })
    }

    /// Any number of seams.
    pub fn of_seams(seams: Vec<[Border; 2]>) -> Self {
        match seams[..] {
            [] => Self::None,
            [seam] => Self::Pair(seam),
            _ => Self::Seams(seams),
        }
    }

    /// With one seam more, or without it if it has it.
    pub fn with_seam(&self, model: &Model, seam: [Border; 2]) -> Self {
        let mut seams = if self.members().is_empty() {
            self.seams(model)
        } else {
            Vec::new()
        };
        let count = seams.len();
        seams.retain(|&other| model.lines_between(other) != model.lines_between(seam));
        seams.extend((seams.len() == count).then_some(seam));
        Self::of_seams(seams)
    }

    /// With every item that seams lead to from its own.
    pub fn with_connected(&self, model: &Model) -> Self {
        let scene = &model.scene;
        let mut members = Vec::from_iter(self.members().iter().rev().copied());
        let mut known = BTreeSet::from_iter(members.iter().copied());
        let mut done = 0;
        while let Some(&item) = members.get(done) {
            members.extend(
                model
                    .adjacent(item)
                    .into_iter()
                    .map(|other| source_of(scene, other))
                    .filter(|&other| known.insert(other)),
            );
            done += 1;
        }
        members.reverse();
        Self::items(members)
    }

    /// Every item that can be edited. The inspector keeps showing the same one.
    pub fn with_all(&self, scene: &Scene) -> Self {
        let mut members: Vec<_> = scene.editable_items().collect();
        members.sort_by_key(|item| Some(item) == self.members().last());
        Self::items(members)
    }

    /// After a click on an element. A span stands for its B-spline, an image for its source, and what a recipe has made for that recipe.
    pub fn with_element(&self, scene: &Scene, id: ElementId, extend: bool) -> Self {
        if let Some(maker) = maker_at(scene, id) {
            return self.with_maker(scene, maker, extend);
        }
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
        Self::of_makers(
            members,
            if extend {
                self.made().into()
            } else {
                Vec::new()
            },
        )
    }

    /// With these points of its members, in the place of its own or besides them. The inspector
    /// shows the item of the last.
    pub fn with_points(&self, new: Vec<ControlPoint>, extend: bool) -> Self {
        let mut points = if extend {
            self.points().to_vec()
        } else {
            Vec::new()
        };
        let known = BTreeSet::from_iter(points.iter().copied());
        points.extend(new.into_iter().filter(|point| !known.contains(point)));
        let mut members = self.members().to_vec();
        members.sort_by_key(|&item| Some(item) == points.last().map(|point| point.item));
        Self::Items {
            members,
            points,
            made: self.made().into(),
        }
    }

    /// After a click on a control point of a selected item.
    pub fn with_point(&self, point: ControlPoint, extend: bool) -> Self {
        if extend && self.points().contains(&point) {
            let others = self
                .points()
                .iter()
                .copied()
                .filter(|&other| other != point);
            return self.with_points(others.collect(), false);
        }
        self.with_points(vec![point], extend)
    }

    /// With the rows along an axis through its points.
    pub fn with_rows(&self, scene: &Scene, axis: Axis) -> Self {
        let row = |&ControlPoint { item, index }: &ControlPoint| {
            scene
                .net(item)
                .row(index, axis)
                .map(move |index| ControlPoint { item, index })
        };
        let rows = BTreeSet::from_iter(self.points().iter().flat_map(row));
        self.with_points(rows.into_iter().collect(), true)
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
        match pairs.find(|pair| pair.contains(&border)) {
            Some(seam) if extend => self.with_seam(model, seam),
            found => found.map_or(Self::Edge(border), Self::Pair),
        }
    }

    /// The selected seam, if two edges are selected and meet.
    pub fn seam<'a>(&self, model: &'a Model) -> Option<&'a Seam> {
        match *self {
            Self::Pair(borders) => model.seam_between(borders),
            _ => None,
        }
    }

    /// All of the selected seam, of either kind.
    pub fn face_seam(&self, model: &Model) -> Option<FaceSeam> {
        model.face_seam(&match *self {
            Self::Joint(joint) => Along::Joint(joint),
            _ => Along::Sides(self.seam(model)?.contact),
        })
    }

    /// A seam of either kind.
    pub fn of_seam(along: Along) -> Self {
        match along {
            Along::Sides(contact) => Self::Pair(contact.borders),
            Along::Joint(joint) => Self::Joint(joint),
        }
    }

    /// The same things in another scene, as far as it has them. `counterpart` finds each item.
    pub fn carried(
        &self,
        [from, to]: [&Scene; 2],
        counterpart: impl Fn(Item) -> Option<Item>,
    ) -> Self {
        let border = |border: Border| match counterpart(Item::Element(border.patch))? {
            Item::Element(id) => Some(Border::new(id, border.side)),
            Item::Spline(_) | Item::Trimmed(_) => None,
        };
        let pair = |&[a, b]: &[Border; 2]| Some([border(a)?, border(b)?]);
        match self {
            Self::Joint(joint)
                if to
                    .instances()
                    .get(joint.instance)
                    .is_some_and(|now| now.is_like(joint.placed(from))) =>
            {
                self.clone()
            }
            Self::None | Self::Joint(_) => Self::None,
            Self::Edge(edge) => border(*edge).map_or(Self::None, Self::Edge),
            Self::Pair(borders) => pair(borders).map_or(Self::None, Self::Pair),
            Self::Seams(seams) => Self::of_seams(seams.iter().filter_map(pair).collect()),
            Self::Items {
                members,
                points,
                made,
            } => {
                let remains = |&maker: &Maker| to.name_of_maker(maker) == from.name_of_maker(maker);
                let is_whole = |item: &Item| to.item_of(to.elements_of(item)[0]) == *item;
                let kept = Vec::from_iter(
                    members
                        .iter()
                        .filter_map(|&item| counterpart(item))
                        .filter(is_whole),
                );
                // A cage that gains points keeps the numbers of those that it had.
                let is_alike = |point: &ControlPoint| {
                    let [old, new] = [from, to].map(|scene| scene.net(point.item).counts);
                    old == new || (old < new && to.cage_at(point.item).is_some())
                };
                if !made.iter().all(remains) {
                    Self::None
                } else if kept == *members && points.iter().all(is_alike) {
                    self.clone()
                } else {
                    Self::of_makers(kept, made.clone())
                }
            }
        }
    }
}
