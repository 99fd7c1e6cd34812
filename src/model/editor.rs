//! Applies edits to a model, and keeps the history.

use super::refresh::Refresh;
use super::results::Model;
use crate::error::Error;
use crate::mesh::Density;
use crate::scene::{Edit, Scene};
use crate::stitch::{Element, Policy};
use crate::topology::ElementId;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

/// Patches that share a corner are within this many gap tolerances, one for each seam between them.
const CORNER_REACH: f64 = 8.0;

type Entry = GeomWithData<Rectangle<[f64; 3]>, ElementId>;

fn entry(scene: &Scene, id: ElementId) -> Option<Entry> {
    let bounds = scene.elements().get(id)?.patch.bounds();
    Some(GeomWithData::new(
        Rectangle::from_aabb(bounds.envelope()),
        id,
    ))
}

/// A model that can be changed, and changed back.
pub struct Editor {
    present: Model,
    past: Vec<Model>,
    future: Vec<Model>,
    /// The gesture whose steps replace one another in the history.
    gesture: Option<u64>,
    /// The box of every element of the present.
    index: RTree<Entry>,
    policy: Policy,
}

impl Editor {
    /// With no history. Edits are stitched under `policy`.
    pub fn new(present: Model, policy: Policy) -> Self {
        let entries = present
            .derived
            .ids()
            .filter_map(|id| entry(&present.scene, id));
        Self {
            index: RTree::bulk_load(entries.collect()),
            present,
            past: Vec::new(),
            future: Vec::new(),
            gesture: None,
            policy,
        }
    }

    /// How edits are stitched.
    pub fn policy(&self) -> &Policy {
        &self.policy
    }

    /// The present state.
    pub fn model(&self) -> &Model {
        &self.present
    }

    /// Whether there is an edit to take back.
    pub fn can_undo(&self) -> bool {
        !self.past.is_empty()
    }

    /// Whether there is one to make again.
    pub fn can_redo(&self) -> bool {
        !self.future.is_empty()
    }

    /// Makes `next` the present, and returns what was.
    fn go_to(&mut self, next: Model) -> Model {
        for id in self
            .present
            .scene
            .elements()
            .differences(next.scene.elements())
        {
            if let Some(old) = entry(&self.present.scene, id) {
                self.index.remove(&old);
            }
            if let Some(new) = entry(&next.scene, id) {
                self.index.insert(new);
            }
        }
        std::mem::replace(&mut self.present, next)
    }

    /// Takes back the last edit, if there is one.
    pub fn undo(&mut self) {
        self.gesture = None;
        if let Some(earlier) = self.past.pop() {
            let undone = self.go_to(earlier);
            self.future.push(undone);
        }
    }

    /// Makes the last edit that was taken back again, if there is one.
    pub fn redo(&mut self) {
        self.gesture = None;
        if let Some(later) = self.future.pop() {
            let left = self.go_to(later);
            self.past.push(left);
        }
    }

    /// Applies an edit. Each step of one `gesture`, such as a drag, starts from where the gesture
    /// began, and all are undone together. An edit that cannot be stitched is kept, with its
    /// refusals. One that makes no sense changes nothing.
    pub fn apply(&mut self, edit: &Edit, gesture: Option<u64>) -> Result<(), Error> {
        let continues = gesture.is_some() && gesture == self.gesture;
        if continues {
            self.undo();
        }
        let next = self.result_of(edit).inspect_err(|_| {
            if continues {
                self.redo();
                self.gesture = gesture;
            }
        })?;
        self.gesture = None;
        if let Some(next) = next {
            self.adopt(next);
            self.gesture = gesture;
        } else if continues {
            self.future.clear();
        }
        Ok(())
    }

    /// Makes a model that came from the present the next step of the history.
    pub fn adopt(&mut self, next: Model) {
        self.forget_future();
        let left = self.go_to(next);
        self.past.push(left);
    }

    /// Gives the present a preview of another density, if it can have that. This is no edit.
    pub fn remesh(&mut self, density: Density) {
        if self.present.preview != Some(density)
            && let Ok(model) = self.present.clone().with_preview(density)
        {
            self.present = model;
        }
    }

    /// Ends any gesture, and drops the edits that were taken back.
    pub fn forget_future(&mut self) {
        self.gesture = None;
        self.future.clear();
    }

    /// The elements of the present that can touch one, where a scene has it.
    fn near(&self, scene: &Scene, id: ElementId) -> impl Iterator<Item = ElementId> {
        let entries = |element: &Element| {
            let reach = element
                .patch
                .bounds()
                .grown(CORNER_REACH * self.present.tolerance.gap);
            self.index.locate_in_envelope_intersecting(reach.envelope())
        };
        let element = scene.elements().get(id);
        element
            .into_iter()
            .flat_map(entries)
            .map(|entry| entry.data)
    }

    /// The model after an edit, unless that changes nothing. The present stays as it is.
    pub fn result_of(&self, edit: &Edit) -> Result<Option<Model>, Error> {
        let old = &self.present;
        if let Edit::Annotate(..) = edit {
            // Nothing follows from a note.
            let mut new = old.clone();
            new.scene.notes = old.scene.after(edit, old.tolerance.gap)?.0.notes;
            new.written.notes = new.scene.notes.clone();
            return Ok(Some(new));
        }
        let Some(mut stitched) = old.stitched_after(edit, &self.policy)? else {
            return Ok(None);
        };
        if self.policy.progress.is_cancelled() {
            let message = "stitching was cancelled, and the edit was not made";
            return Err(Error::new(message, "make it again to start afresh"));
        }
        let originals = match edit.seams() {
            Some(_) => old.originals.clone(),
            None => old.originals_after(
                &stitched.written,
                &stitched.scene,
                matches!(edit, Edit::Move(_)),
            ),
        };
        stitched.scene = stitched.scene.sewn(Some(&old.scene));
        let near = |id: ElementId| {
            let scenes = [&old.scene, &stitched.scene].into_iter();
            scenes.flat_map(|scene| self.near(scene, id)).collect()
        };
        let refresh = Refresh {
            old,
            new: Model {
                crossings: Default::default(),
                scene: stitched.scene.clone(),
                written: stitched.written,
                originals,
                notes: stitched.notes.into(),
                refusals: stitched.refusals.into(),
                ..old.clone()
            },
            changed: stitched.scene.differences(&old.scene),
            near,
        };
        Ok(Some(refresh.run()?))
    }
}
