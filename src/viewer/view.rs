//! What panels and the viewport may read of the app.

use super::command::{Action, Pending, Switch};
use super::selection::Selection;
use super::state::State;
use crate::model::Model;
use crate::render::{Hidden, Look, Mode, Subject};
use crate::scene::Direction;
use crate::stitch::Progress;

/// How the user has chosen to see and handle the scene.
#[derive(Clone, Copy)]
pub struct Settings {
    pub look: Look,
    pub ortho: bool,
    pub combs: bool,
    /// Whether the scene before stitching is shown.
    pub comparing: bool,
    pub shows_keys: bool,
    /// The axis that dragged points keep to, if any.
    pub lock: Option<Direction>,
}

impl Settings {
    /// The setting that a switch stands for.
    pub fn switch(&mut self, switch: Switch) -> &mut bool {
        match switch {
            Switch::Seams => &mut self.look.overlays.seams,
            Switch::Nets => &mut self.look.overlays.net,
            Switch::Wireframe => &mut self.look.overlays.wireframe,
            Switch::Floor => &mut self.look.overlays.floor,
            Switch::Combs => &mut self.combs,
            Switch::Before => &mut self.comparing,
            Switch::Exact => &mut self.look.exact,
            Switch::Ortho => &mut self.ortho,
            Switch::Keys => &mut self.shows_keys,
        }
    }

    /// Whether a switch is on.
    pub fn is_on(mut self, switch: Switch) -> bool {
        *self.switch(switch)
    }
}

/// The app as it stands, to be read and not changed.
pub struct View {
    pub state: State,
    pub settings: Settings,
    pub selection: Selection,
    pub pending: Option<Pending>,
    /// Whether the session has jobs that `state` does not yet show.
    pub is_busy: bool,
    /// The reading of a file whose warnings the user has put away.
    pub dismissed: Option<u64>,
    /// Of the job that is under way.
    pub progress: Progress,
}

impl View {
    /// What the viewport shows.
    pub fn subject(&self) -> &Subject {
        let before = self
            .state
            .before
            .as_ref()
            .filter(|_| self.settings.comparing);
        before.unwrap_or(&self.state.subject)
    }

    /// The model that the viewport shows. It has the same elements as the edited one.
    pub fn shown(&self) -> &Model {
        &self.subject().model
    }

    /// The model that edits act on.
    pub fn edited(&self) -> &Model {
        &self.state.subject.model
    }

    /// Hides some items, and shows all others.
    pub fn hide(&mut self, hidden: Hidden) {
        let subjects = self
            .state
            .before
            .iter_mut()
            .chain([&mut self.state.subject]);
        subjects.for_each(|subject| subject.hidden = hidden.clone());
    }

    /// Whether an action can do anything now.
    pub fn allows(&self, action: Action) -> bool {
        let state = &self.state;
        match action {
            Action::Undo => state.can_undo || self.is_busy,
            Action::Redo => state.can_redo || self.is_busy,
            Action::Delete | Action::Hide | Action::Isolate => !self.selection.members().is_empty(),
            Action::ShowAll => !state.subject.hidden.is_empty(),
            Action::Mode(Mode::Deviation) => {
                state.subject.reference.is_some() && state.document.mesh.is_none()
            }
            _ => true,
        }
    }
}
