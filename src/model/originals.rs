//! The points as the user put them, so that a seam can be tried and taken back.
//!
//! A change to a seam is stitched from these, and not from what an earlier try left. Other edits
//! start from the surface as it is seen, and what they move becomes the user's own, except where a
//! declared seam would work it out again.

use super::results::Model;
use crate::geometry::{Axis, Patch};
use crate::scene::{Item, Rejection, Scene};
use crate::stitch::{Element, Elements};
use crate::topology::{ElementId, Patches};
use std::collections::BTreeSet;

impl Model {
    fn is_as_put(&self, id: ElementId) -> bool {
        self.scene.elements()[id].generated || self.originals.patch(id) == self.scene.patch(id)
    }

    /// Some elements, and all those that stitching has moved and that seams connect to them.
    pub(super) fn moved_round(
        &self,
        seeds: impl IntoIterator<Item = ElementId>,
    ) -> BTreeSet<ElementId> {
        let scene = &self.scene;
        let mut pending = Vec::from_iter(
            seeds
                .into_iter()
                .filter(|&id| scene.elements().get(id).is_some()),
        );
        let mut found = BTreeSet::new();
        let mut items = BTreeSet::new();
        while let Some(id) = pending.pop() {
            if !found.insert(id) {
                continue;
            }
            pending.extend(scene.family_of(id));
            let item = scene.item_of(id);
            if !self.is_as_put(id) && items.insert(item) {
                pending.extend(scene.elements_of(&item));
            }
            let touching = self.sewing.at(id).flat_map(|contact| contact.patches());
            let joined = scene.joins_of(id).flat_map(|(_, join)| join.patches());
            pending.extend(
                touching
                    .chain(joined)
                    .filter(|&other| !self.is_as_put(other)),
            );
        }
        found
    }

    /// The scene with some elements as the user put them.
    pub fn as_put(&self, ids: impl IntoIterator<Item = ElementId>) -> Result<Scene, Rejection> {
        let moved = Vec::from_iter(ids.into_iter().filter(|&id| !self.is_as_put(id)));
        let mut scene = self.scene.unsewn();
        scene.take_patches(&moved, &self.originals)?;
        Ok(scene)
    }

    /// The patch to keep as the user's after an edit, unless that is the `new` one itself.
    fn original_after(
        &self,
        id: ElementId,
        edited: &Scene,
        new: &Scene,
        has_moves: bool,
    ) -> Option<Patch> {
        let [original, before] = [&self.originals, self.scene.elements()].map(|all| all.get(id));
        let (original, before, after) = (&original?.patch, &before?.patch, new.patch(id));
        let is_alike = |patch: &Patch| {
            patch.degrees() == after.degrees() && patch.weights() == after.weights()
        };
        if !is_alike(original) || !is_alike(before) || edited.patch(id).points() != before.points()
        {
            return None;
        }
        let mut patch = after.clone();
        for (k, point) in patch.points_mut().iter_mut().enumerate() {
            // A seam that moves both sides would share out a dragged point's move again.
            let is_derived = if has_moves {
                new.follows(id, k)
            } else {
                new.is_stitched(id, k)
            };
            if is_derived || (*point == before.points()[k] && !new.elements()[id].is_pinned(k)) {
                *point = original.points()[k];
            }
        }
        for axis in Axis::BOTH
            .into_iter()
            .filter(|&axis| before.bases(axis) == after.bases(axis))
        {
            let rows = original
                .bases(axis)
                .iter()
                .zip(after.bases(axis))
                .enumerate();
            for (row, (basis, _)) in rows.filter(|(_, (own, other))| own.is_alike(other)) {
                patch.set_shape(axis, row, basis.clone());
            }
        }
        Some(patch)
    }

    /// The user's own elements after an edit that is not of a seam. `new` is `edited`, stitched.
    pub(super) fn originals_after(&self, edited: &Scene, new: &Scene, has_moves: bool) -> Elements {
        let mut originals = self.originals.clone();
        let mut splines = BTreeSet::new();
        for id in new.elements().differences(self.scene.elements()) {
            let Some(element) = new.elements().get(id) else {
                originals.remove(id);
                continue;
            };
            splines.extend(Some(new.item_of(id)).filter(|item| matches!(item, Item::Spline(_))));
            let is_same = |old: &Element| old.patch == element.patch && old.pins == element.pins;
            if !self.scene.elements().get(id).is_some_and(is_same) {
                let mut original = element.clone();
                original.patch = self
                    .original_after(id, edited, new, has_moves)
                    .unwrap_or(original.patch);
                originals.insert(id, original);
            }
        }
        // The spans of a B-spline must fit together.
        for &span in splines.iter().flat_map(|item| new.elements_of(item)) {
            originals.insert(span, new.elements()[span].clone());
        }
        originals
    }
}
