//! Widens an edit to the neighbours that must take part in it.

use super::results::Model;
use crate::error::Error;
use crate::scene::{ControlPoint, Edit, Item, Moves, planes_of};
use crate::topology::{ElementId, Patches};
use glam::DVec3;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

impl Model {
    /// The items that share a seam with one. It is among them if it meets itself.
    pub fn neighbours(&self, item: Item) -> BTreeSet<Item> {
        let scene = &self.scene;
        let across = |&id: &ElementId| {
            let pairs = self.sewing.at(id).map(|contact| contact.patches());
            pairs.map(move |[a, b]| scene.item_of(if a == id { b } else { a }))
        };
        scene.elements_of(&item).iter().flat_map(across).collect()
    }

    /// The same, and those that it shares an edge with.
    pub fn adjacent(&self, item: Item) -> BTreeSet<Item> {
        let mut items = self.neighbours(item);
        let first = self.scene.elements_of(&item).first();
        if let Some((instance, face)) = first.and_then(|&span| self.face_of(span)) {
            let faces = instance.part.brep.with_neighbours(&[face].into());
            items.extend(faces.into_iter().map(|face| instance.items[face]));
        }
        items
    }

    /// Some moves, and the same for the points of neighbouring edges that are in the same places.
    fn welded(&self, asked: &Moves) -> Moves {
        let scene = &self.scene;
        let is_outer = |point: &ControlPoint| scene.net(point.item).is_outer(point.index);
        let entry = |(point, &to): (&ControlPoint, &DVec3)| {
            let from = scene
                .position_of(*point)
                .filter(|&from| from != to && is_outer(point))?;
            Some(GeomWithData::new(from.to_array(), to))
        };
        let outer = RTree::bulk_load(asked.iter().filter_map(entry).collect());
        let mut moves = asked.clone();
        let mut reached = BTreeSet::from_iter(asked.keys().map(|point| point.item));
        let mut pending = Vec::from_iter(reached.iter().copied());
        let mut tried = BTreeSet::new();
        while let Some(item) = pending.pop() {
            for other in self
                .neighbours(item)
                .into_iter()
                .filter(|&other| tried.insert(other))
            {
                let first = &scene.elements()[scene.elements_of(&other)[0]];
                for (point, from) in scene.points_of(other).filter(|(point, _)| is_outer(point)) {
                    let is_pinned = first.generated
                        || (matches!(other, Item::Element(_)) && first.is_pinned(point.index));
                    let mut near =
                        outer.locate_within_distance(from.to_array(), self.tolerance.gap.powi(2));
                    if let Some(twin) = near.next().filter(|_| !is_pinned) {
                        moves.entry(point).or_insert(twin.data);
                        pending.extend(reached.insert(other).then_some(other));
                    }
                }
            }
        }
        moves
    }

    /// Keeps the points that lie in a mirror's plane there, and refuses to take those of a cage across it. Only whole items that
    /// do not meet their images move freely.
    fn keep_in_planes(&self, moves: &mut Moves) -> Result<(), Error> {
        let scene = &self.scene;
        let mut counts: BTreeMap<Item, usize> = BTreeMap::new();
        for point in moves
            .keys()
            .filter(|&&point| scene.position_of(point).is_some())
        {
            *counts.entry(point.item).or_default() += 1;
        }
        let is_whole = counts
            .iter()
            .all(|(&item, &count)| count == scene.control_points(item).len());
        let meets_image = |item: &Item| {
            let mut joins = scene
                .elements_of(item)
                .iter()
                .flat_map(|&id| scene.joins_of(id));
            scene.cage_at(*item).is_some()
                || joins.any(|(_, join)| scene.plane_between(join.borders).is_some())
        };
        if is_whole && !counts.keys().any(meets_image) {
            return Ok(());
        }
        for (&point, to) in moves {
            let is_of_cage = scene.cage_at(point.item).is_some();
            let is_on_edge = |_: &DVec3| is_of_cage || scene.net(point.item).is_outer(point.index);
            let Some(from) = scene.position_of(point).filter(is_on_edge) else {
                continue;
            };
            for plane in planes_of(scene, point.item) {
                let [before, after] = [from, *to].map(|place| place[plane as usize]);
                if before.abs() <= self.tolerance.gap {
                    to[plane as usize] = before;
                } else if (is_whole || is_of_cage) && after * before.signum() < -self.tolerance.gap
                {
                    let (name, axis) = (scene.title_of(point.item), plane.keyword());
                    return Err(Error::new(
                        format!(
                            "{name} would cross the plane {axis} = 0 of its mirror, and pass through its image"
                        ),
                        "keep it to its side of the plane, or remove the mirror first",
                    ));
                }
            }
        }
        Ok(())
    }

    /// Some items, or with none all, and the faces of degree 1 that are connected to those.
    fn with_facets(&self, chosen: &[Item]) -> Vec<Item> {
        let is_facet =
            |item: &Item| matches!(*item, Item::Element(id) if self.scene.patch(id).is_facet());
        let mut pending = Vec::from_iter(
            chosen
                .iter()
                .copied()
                .filter(|item| !self.scene.elements_of(item).is_empty()),
        );
        pending.extend(
            self.scene
                .editable_items()
                .take_while(|_| chosen.is_empty()),
        );
        let mut found = BTreeSet::new();
        while let Some(item) = pending.pop() {
            if found.insert(item) && is_facet(&item) {
                pending.extend(self.neighbours(item).into_iter().filter(is_facet));
            }
        }
        found.into_iter().collect()
    }

    /// The elements whose `flips` must change, to turn over the open sheets of some.
    fn to_flip(&self, asked: &[ElementId]) -> Result<Vec<ElementId>, Error> {
        let mut changed = BTreeSet::new();
        let sewn = self
            .scene
            .placed()
            .filter(|&(id, _)| self.written.instances().get(id).is_none());
        let own = sewn
            .map(|(_, instance)| instance)
            .chain([&self.loose.instance]);
        let shells = own.flat_map(|loose| {
            loose
                .part
                .brep
                .bodies
                .shells
                .values()
                .map(move |shell| (loose, shell))
        });
        for (loose, shell) in shells.filter(|(_, shell)| !shell.is_closed) {
            let spans = shell
                .faces
                .iter()
                .flat_map(|&face| self.scene.elements_of(&loose.items[face]));
            let sources =
                BTreeSet::from_iter(spans.map(|&span| self.scene.written_source_of(span)));
            if let Some(&first) = asked.iter().find(|id| sources.contains(id)) {
                let flipping =
                    Vec::from_iter(sources.into_iter().filter(|&id| self.scene.flips(id)));
                changed.extend(if flipping.is_empty() {
                    vec![first]
                } else {
                    flipping
                });
            }
        }
        if changed.is_empty() {
            let message = "only an open sheet can be flipped: a closed body always faces outward";
            return Err(Error::new(message, "select a patch of an open sheet"));
        }
        Ok(changed.into_iter().collect())
    }

    /// An edit, with all that must change along with it.
    pub(super) fn spread<'a>(&self, edit: &'a Edit) -> Result<Cow<'a, Edit>, Error> {
        Ok(Cow::Owned(match edit {
            Edit::Move(asked) => {
                let mut moves = self.welded(asked);
                self.keep_in_planes(&mut moves)?;
                Edit::Move(moves)
            }
            Edit::Smooth(items, crease) => Edit::Smooth(self.with_facets(items), *crease),
            Edit::Flip(ids) => Edit::Flip(self.to_flip(ids)?),
            _ => return Ok(Cow::Borrowed(edit)),
        }))
    }
}
