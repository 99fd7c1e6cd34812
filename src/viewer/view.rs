//! What panels and the viewport may read of the app.

use super::command::{Action, Modelling, Pending, Purpose, Switch, Task};
use super::file::proposal::Proposal;
use super::file::state::State;
use super::probe::Failures;
use super::selection::Selection;
use super::tool::Tool;
use crate::model::Model;
use crate::render::{Clip, Hidden, Look, Mode, Subject};
use crate::scene::{Direction, Recipe};
use crate::stitch::Progress;

/// How the user has chosen to see and handle the scene.
#[derive(Clone, Copy)]
pub struct Settings {
    pub look: Look,
    pub ortho: bool,
    pub combs: bool,
    /// Whether the selected seam and the cut have them.
    pub seam_combs: bool,
    /// Multiplies the length of their teeth.
    pub comb_scale: f64,
    /// Whether the axes are drawn, with a grid through the origin in the place of the floor.
    pub axes: bool,
    /// Whether dragged points go to the grid, and to other points.
    pub snaps: bool,
    /// Whether the scene before stitching is shown.
    pub comparing: bool,
    pub shows_keys: bool,
    /// The axis that dragged points keep to, if any.
    pub lock: Option<Direction>,
    pub clip: Option<Clip>,
}

impl Settings {
    /// The setting that a switch stands for.
    pub fn switch(&mut self, switch: Switch) -> &mut bool {
        match switch {
            Switch::Seams => &mut self.look.overlays.seams,
            Switch::Nets => &mut self.look.overlays.net,
            Switch::Wireframe => &mut self.look.overlays.wireframe,
            Switch::Floor => &mut self.look.overlays.floor,
            Switch::Axes => &mut self.axes,
            Switch::Snap => &mut self.snaps,
            Switch::Combs => &mut self.combs,
            Switch::SeamCombs => &mut self.seam_combs,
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
    pub tool: Option<Tool>,
    pub failures: Failures,
    pub pending: Option<Pending>,
    /// Whether the session has jobs that `state` does not yet show.
    pub is_busy: bool,
    /// The reading of a file whose warnings the user has put away.
    pub dismissed: Option<u64>,
    /// Of the job that is under way.
    pub progress: Progress,
}

impl View {
    /// Whether a change is being looked at before it is made.
    pub fn is_proposing(&self) -> bool {
        matches!(self.tool, Some(Tool::Propose(_)))
    }

    /// The recipe that is being made, if one is.
    pub fn recipe(&self) -> Option<&Recipe> {
        match &self.tool {
            Some(Tool::Propose(Proposal::Make(recipe))) => Some(recipe),
            _ => None,
        }
    }

    /// Whether the curves that surfaces are made from are drawn, and can be clicked. They would spoil stripes and colours.
    pub fn shows_construction(&self) -> bool {
        self.settings.look.mode == Mode::Shaded || self.recipe().is_some()
    }

    /// Whether the axes and the grid are drawn.
    pub fn has_grid(&self) -> bool {
        self.settings.axes || matches!(self.tool, Some(Tool::Draw(_)))
    }

    /// Whether a seam is selected or the model is cut, so that there is something to put those combs on.
    pub fn has_seam_combs(&self) -> bool {
        self.settings.clip.is_some()
            || matches!(self.selection, Selection::Pair(_) | Selection::Joint(_))
    }

    /// What the viewport shows.
    pub fn subject(&self) -> &Subject {
        let State {
            subject,
            before,
            preview,
            ..
        } = &self.state;
        let other = match (self.is_proposing(), self.settings.comparing) {
            (true, false) => preview.as_ref().map(|(subject, _)| subject),
            (false, true) => before.as_ref(),
            _ => None,
        };
        other.unwrap_or(subject)
    }

    /// The model that the viewport shows. It has the same elements as the edited one, unless it is
    /// only proposed.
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
            .chain(self.state.preview.iter_mut().map(|(subject, _)| subject))
            .chain([&mut self.state.subject]);
        subjects.for_each(|subject| subject.hidden = hidden.clone());
    }

    /// What must first be selected for an action, if that is what it lacks.
    pub fn lack(&self, action: Action) -> Option<&'static str> {
        use Modelling::*;
        let members = self.selection.members();
        let curves = || {
            members
                .iter()
                .filter(|&&item| self.edited().scene.is_curve(item))
                .count()
        };
        let (is_met, advice) = match action {
            Action::Model(Add(_)) => return None,
            Action::Model(Cage(_)) => (
                self.selection.has_cage_points(&self.edited().scene),
                "Click a cage to select it, and then click a face or an edge of it.",
            ),
            Action::Model(Revolve(_)) => (curves() > 0, "Select a curve to revolve."),
            Action::Model(Blend(_)) => (
                matches!(self.selection, Selection::Pair(_))
                    && self
                        .selection
                        .seam(self.edited())
                        .is_none_or(|seam| !seam.measured.is_joined()),
                "Select two open edges to blend: click one, and Shift-click the other.",
            ),
            Action::Toggle(Switch::SeamCombs) => (
                self.has_seam_combs(),
                "Select a seam, or cut the model with the clip plane.",
            ),
            Action::Choose(Purpose::Section) => (
                self.settings.clip.is_some(),
                "Cut the model with the clip plane first.",
            ),
            Action::Begin(Task::Rename) => {
                (members.len() == 1, "Select one patch or curve to rename.")
            }
            Action::Model(Delete) | Action::Hide | Action::Isolate
                if !self.selection.made().is_empty() =>
            {
                return None;
            }
            Action::Model(_) | Action::Hide | Action::Isolate | Action::SelectConnected => {
                (!members.is_empty(), "Select some patches or curves first.")
            }
            _ => return None,
        };
        (!is_met).then_some(advice)
    }

    /// Whether an action can do anything now. With a tool in hand, the user can only look about, or turn to the file.
    pub fn allows(&self, action: Action) -> bool {
        let state = &self.state;
        match action {
            Action::Mode(Mode::Deviation) => {
                state.reference.is_some() || (self.is_proposing() && state.mesh().is_none())
            }
            Action::Toggle(Switch::SeamCombs) => self.has_seam_combs(),
            Action::Choose(Purpose::Screenshot) if matches!(self.tool, Some(Tool::Measure(_))) => {
                true
            }
            Action::Mode(_)
            | Action::Clip
            | Action::Fit
            | Action::View(_)
            | Action::Toggle(_)
            | Action::Stripes(_) => true,
            Action::Deselect | Action::Quit | Action::RestartGraphics => true,
            Action::Accept => self.tool.is_some(),
            _ if action.takes_stock() && self.tool.is_some() => true,
            Action::Undo if matches!(self.tool, Some(Tool::Draw(_))) => true,
            _ if self.tool.is_some() => false,
            Action::Undo => state.can_undo || self.is_busy,
            Action::Redo => state.can_redo || self.is_busy,
            Action::ShowAll => !state.subject.hidden.is_empty(),
            _ => self.lack(action).is_none(),
        }
    }
}
