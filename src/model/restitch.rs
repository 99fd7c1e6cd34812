//! Stitches a scene again after an edit, as near to the edit as it can.
//!
//! Every seam that the edit reaches keeps the level that it had, and a dragged point stays where it
//! is put, for as long as an answer exists.

use super::results::Model;
use crate::error::Error;
use crate::scene::{ControlPoint, Edit, Item, Scene, Sewn, Stitched, worsenings};
use crate::stitch::{Join, JoinId, Policy, Refusal};
use crate::topology::{Contact, ElementId, Patches};
use std::collections::BTreeSet;

/// The work on one edit.
struct Restitch<'a> {
    old: &'a Model,
    /// The old scene with the edit made.
    edited: &'a Scene,
    /// Whether that has the points as the user put them, and is stitched as a file would be.
    is_afresh: bool,
    /// The points of elements that the edit moved.
    dragged: Vec<(ElementId, usize)>,
    policy: &'a Policy,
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

    /// Stitches the seams of some elements, with some points pinned meanwhile.
    fn stitch(&self, touched: &[ElementId], held: &[(ElementId, usize)]) -> Stitched {
        let pin = |scene: &mut Scene, pinned: bool| {
            for &(element, point) in held {
                scene
                    .pin(element, point, pinned)
                    .expect("the point was just moved");
            }
        };
        let mut scene = self.edited.clone();
        pin(&mut scene, true);
        let contacts_at = |id| self.contacts_at(id);
        let sewn = Sewn::new(&scene, self.old.tolerance, &contacts_at);

        let earlier = (!self.is_afresh).then_some(&self.old.scene);
        let mut stitched = sewn.stitched(touched, earlier, self.policy);
        pin(&mut stitched.scene, false);
        stitched.written = self.edited.clone();
        stitched
    }

    /// Warnings of the undeclared seams that have lost a level.
    fn worsenings(&self, new: &Scene) -> Vec<String> {
        let old = if self.is_afresh {
            self.edited
        } else {
            &self.old.scene
        };
        let changed = new.elements().differences(old.elements());
        let mut contacts: Vec<_> = changed
            .into_iter()
            .flat_map(|id| self.contacts_at(id))
            .collect();
        contacts.sort_by_key(|contact| contact.borders);
        contacts.dedup();
        contacts.retain(|contact| {
            let level = |scene: &Scene| scene.measure(contact, &self.old.tolerance).smoothness;
            let is_of_cage = new.is_in_cage(contact)
                || new
                    .pair(contact.borders)
                    .iter()
                    .all(|patch| patch.is_facet());
            !is_of_cage && new.join_between(contact.borders).is_none() && level(new) < level(old)
        });
        worsenings(new, old, &contacts, &self.old.tolerance)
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
    fn run(&self, mut touched: BTreeSet<ElementId>) -> Stitched {
        // A refused seam gets another try whenever one that was refused with it is touched.
        let is_reached = |refusal: &&Refusal| {
            refusal.joins.is_empty() || self.blamed(refusal).any(|id| touched.contains(&id))
        };
        let (retried, standing): (Vec<_>, Vec<_>) = self.old.refusals.iter().partition(is_reached);
        touched.extend(retried.into_iter().flat_map(|refusal| self.blamed(refusal)));
        let touched = Vec::from_iter(touched);

        let mut held = self.dragged.clone();
        held.retain(|&(id, point)| {
            !self.edited.elements()[id].is_pinned(point) && !self.edited.follows(id, point)
        });
        let attempt = |held: &[(ElementId, usize)]| {
            let stitched = self.stitch(&touched, held);
            (self.worsenings(&stitched.scene), stitched)
        };
        let (mut worse, mut stitched) = attempt(&held);
        let is_refused = !stitched.refusals.is_empty();
        if !held.is_empty() && (is_refused || (self.policy.keeps && !worse.is_empty())) {
            let (loosely, loose) = attempt(&[]);
            if is_refused || (loosely.is_empty() && loose.refusals.is_empty()) {
                (worse, stitched) = (loosely, loose);
            }
        }
        stitched.notes.extend(worse);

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

impl Model {
    /// An edited scene that needs no stitching, with the refusals that are still of its seams.
    fn unstitched_after(&self, edited: &Scene) -> Stitched {
        let remains = |refusal: &&Refusal| {
            refusal
                .joins
                .iter()
                .all(|&id| edited.joins().get(id).is_some())
        };
        Stitched {
            refusals: self.refusals.iter().filter(remains).cloned().collect(),
            ..edited.unstitched()
        }
    }

    /// The scene after an edit, stitched, unless the edit changes nothing.
    pub(super) fn stitched_after(
        &self,
        edit: &Edit,
        policy: &Policy,
    ) -> Result<Option<Stitched>, Error> {
        let edit = &*self.spread(edit)?;
        let mut scene = self.scene.unsewn();
        scene.progress = policy.progress.clone();
        let (mut edited, notes) = scene.after(edit, self.tolerance.gap)?;
        let mut touched = edited.differences(&scene);
        if touched.is_empty() && edited.generators().is_same(scene.generators()) {
            return Ok(None);
        }
        if edited
            .elements()
            .values()
            .next()
            .is_some_and(|first| first.patch.bounds().diagonal() <= self.tolerance.gap)
        {
            edited.need_extent("the scene that would be left")?;
        }
        let seams = edit.seams();
        if let Some(seams) = &seams {
            touched.extend(self.moved_round(seams.iter().flatten().map(|border| border.patch)));
            (edited, _) = self
                .as_put(touched.iter().copied())?
                .after(edit, self.tolerance.gap)?;
        }
        let mut dragged = Vec::new();
        match *edit {
            Edit::Grow { border, .. }
                if !edited.patch(border.patch).is_curve() && !self.is_open(border) =>
            {
                let message = format!("{} is not an open edge", edited.edge_name(border));
                return Err(Error::new(message, "grow from an edge that meets nothing"));
            }
            Edit::Move(ref moves) => dragged.extend(moves.keys().filter_map(
                |&ControlPoint { item, index }| match item {
                    Item::Element(id) if edited.handles(item).is_none() => Some((id, index)),
                    _ => None,
                },
            )),
            _ => {}
        }
        // The faces of a cage crease freely, although they may start in one plane.
        let is_of_cage = touched
            .iter()
            .filter_map(|&id| edited.elements().get(id))
            .all(|element| element.patch.is_facet());
        let policy = &Policy {
            keeps: policy.keeps && !is_of_cage,
            ..policy.clone()
        };
        let mut stitched = if edit.keeps_seams() {
            self.unstitched_after(&edited)
        } else {
            Restitch {
                old: self,
                edited: &edited,
                is_afresh: seams.is_some(),
                dragged,
                policy,
            }
            .run(touched)
        };
        stitched.notes.splice(..0, notes);
        Ok(Some(stitched))
    }

    /// Whether an edit can be made, and leaves every declared seam that holds still holding.
    pub fn holds_after(&self, edit: &Edit, policy: &Policy) -> bool {
        let stitched = match self.stitched_after(edit, policy) {
            Ok(Some(stitched)) => stitched,
            other => return other.is_ok(),
        };
        let new = &stitched.scene;
        let is_lost = |(id, join): (JoinId, &Join)| {
            let holds = |scene: &Scene| {
                join.measure(scene.pair(join.borders), &self.tolerance)
                    .reaches(new.level_of(id))
            };
            self.scene.joins().get(id).is_some() && !holds(new) && holds(&self.scene)
        };
        let changed = new.elements().differences(self.scene.elements());
        stitched.refusals.len() <= self.refusals.len()
            && !changed
                .into_iter()
                .flat_map(|id| new.joins_of(id))
                .any(is_lost)
    }
}
