//! Stitches a scene again after an edit, as near to the edit as it can.
//!
//! Every seam that the edit reaches keeps the level that it had, and a dragged point stays where it
//! is put, for as long as an answer exists.

use super::results::Model;

use crate::scene::{Scene, Sewn, Stitched};
use crate::stitch::{JoinId, Policy, Refusal};
use crate::topology::{Contact, ElementId};
use std::collections::BTreeSet;

/// A control point of an element.
#[derive(Clone, Copy)]
pub struct Handle {
    pub element: ElementId,
    pub point: usize,
}

/// The work on one edit.
pub struct Restitch<'a> {
    pub old: &'a Model,
    /// The old scene with the edit made.
    pub edited: &'a Scene,
    pub dragged: Option<Handle>,

    pub policy: &'a Policy,
}

impl Restitch<'_> {
    /// The contacts that an element had, with those that are still there.
    fn contacts_at(&self, id: ElementId) -> Vec<Contact> {
        let remains = |id: &ElementId| self.edited.elements().get(*id).is_some();
        let contacts = self.old.sewing.at(id);
        contacts
            .filter(|contact| contact.patches().iter().all(remains))
            .collect()
    }

    /// Stitches the seams of some elements, with a point pinned meanwhile.
    fn stitch(&self, touched: &[ElementId], held: Option<Handle>) -> Stitched {
        let pin = |scene: &mut Scene, pinned: bool| {
            if let Some(Handle { element, point }) = held {
                scene
                    .pin(element, point, pinned)
                    .expect("the point was just moved");
            }
        };
        let mut scene = self.edited.clone();
        pin(&mut scene, true);
        let contacts_at = |id| self.contacts_at(id);
        let sewn = Sewn::new(&scene, self.old.tolerance, &contacts_at);

        let mut stitched = sewn.stitched(touched, Some(&self.old.scene), self.policy);
        pin(&mut stitched.scene, false);
        stitched.written = self.edited.clone();
        stitched
    }

    /// Warnings of the undeclared seams that have lost a level.
    fn worsenings(&self, new: &Scene) -> Vec<String> {
        let old = &self.old.scene;
        let changed = new.elements().differences(old.elements());
        let mut contacts: Vec<_> = changed
            .into_iter()
            .flat_map(|id| self.contacts_at(id))
            .collect();
        contacts.sort_by_key(|contact| contact.borders);
        contacts.dedup();
        contacts.retain(|contact| {
            let level = |scene: &Scene| scene.measure(contact, &self.old.tolerance).smoothness;
            new.join_between(contact.borders).is_none() && level(new) < level(old)
        });
        new.worsenings(old, &contacts, &self.old.tolerance)
    }

    /// The patches of a refusal's seams, as they were.
    fn blamed(&self, refusal: &Refusal) -> impl Iterator<Item = ElementId> {
        let joins = self.old.scene.joins();
        refusal
            .joins
            .iter()
            .flat_map(move |&id| joins[id].patches())
    }

    /// The edited scene, stitched. Its refusals include the old ones that the edit did not reach.
    pub fn run(&self, mut touched: BTreeSet<ElementId>) -> Stitched {
        // A refused seam gets another try whenever one that was refused with it is touched.
        let is_reached = |refusal: &&Refusal| {
            refusal.joins.is_empty() || self.blamed(refusal).any(|id| touched.contains(&id))
        };
        let (retried, standing): (Vec<_>, Vec<_>) = self.old.refusals.iter().partition(is_reached);
        touched.extend(retried.into_iter().flat_map(|refusal| self.blamed(refusal)));
        let touched = Vec::from_iter(touched);

        let is_loose =
            |handle: &Handle| !self.edited.elements()[handle.element].is_pinned(handle.point);
        let held = self
            .dragged
            .filter(is_loose)
            .filter(|handle| !self.edited.follows(handle.element, handle.point));
        let mut stitched = self.stitch(&touched, held);
        if held.is_some() && !stitched.refusals.is_empty() {
            stitched = self.stitch(&touched, None);
        }

        stitched.notes.extend(self.worsenings(&stitched.scene));

        let fresh = std::mem::take(&mut stitched.refusals);
        let is_refused_again = |id: &JoinId| fresh.iter().any(|refusal| refusal.joins.contains(id));
        let is_gone = |id: &JoinId| stitched.scene.joins().get(*id).is_none();
        let standing = standing.into_iter().filter(|old| {
            !old.joins
                .iter()
                .any(|id| is_refused_again(id) || is_gone(id))
        });
        stitched.refusals = standing.chain(&fresh).cloned().collect();
        stitched
    }
}
