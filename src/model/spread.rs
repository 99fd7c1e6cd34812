//! Widens an edit to the neighbours that must take part in it.

use super::results::Model;
use crate::error::Error;
use crate::scene::{ControlPoint, Cuts, Edit, Item, Moves, is_cage_face, planes_of};
use crate::topology::{Border, ElementId, Patches};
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

    /// Keeps the points that lie in a mirror's plane there, unless only whole items move.
    fn keep_in_planes(&self, moves: &mut Moves) {
        let scene = &self.scene;
        let mut counts: BTreeMap<Item, usize> = BTreeMap::new();
        for point in moves
            .keys()
            .filter(|&&point| scene.position_of(point).is_some())
        {
            *counts.entry(point.item).or_default() += 1;
        }
        if counts
            .iter()
            .all(|(&item, &count)| count == scene.control_points(item).len())
        {
            return;
        }
        for (&point, to) in moves {
            let Some(from) = scene
                .position_of(point)
                .filter(|_| scene.net(point.item).is_outer(point.index))
            else {
                continue;
            };
            for axis in planes_of(scene, point.item).map(|plane| plane as usize) {
                if from[axis].abs() <= self.tolerance.gap {
                    to[axis] = from[axis];
                }
            }
        }
    }

    /// Some cuts, with those of a cage's faces carried on round the cage.
    fn in_rings(&self, asked: &Cuts) -> Cuts {
        let scene = &self.scene;
        let mut cuts = asked.clone();
        let mut pending =
            Vec::from_iter(asked.keys().copied().filter(|&id| is_cage_face(scene, id)));
        while let Some(id) = pending.pop() {
            for contact in self.sewing.at(id).filter(|contact| !contact.is_partial()) {
                let [a, b] = contact.borders;
                let [own, Border { patch, side }] = if a.patch == id { [a, b] } else { [b, a] };
                if own.side.along() == cuts[&id]
                    && is_cage_face(scene, patch)
                    && !cuts.contains_key(&patch)
                {
                    cuts.insert(patch, side.along());
                    pending.push(patch);
                }
            }
        }
        cuts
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
                self.keep_in_planes(&mut moves);
                Edit::Move(moves)
            }
            Edit::Cut(cuts) => Edit::Cut(self.in_rings(cuts)),
            Edit::Flip(ids) => Edit::Flip(self.to_flip(ids)?),
            _ => return Ok(Cow::Borrowed(edit)),
        }))
    }
}
