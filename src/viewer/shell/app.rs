//! What the window knows, and one frame of it. Nothing here touches the GPU.

use super::chooser::Chooser;
use crate::compare::Specimen;
use crate::geometry::Plane;
use crate::render::{Bearing, Camera, Clip, Look, Marks, Mode, legend, zoom};
use crate::scene::{GeneratorId, Item, Maker, Scene};
use crate::stitch::Policy;
use crate::viewer::bindings;
use crate::viewer::command::{Action, Command};
use crate::viewer::file::origin::{Opened, Origin};
use crate::viewer::file::session::{Job, Session, Showing};
use crate::viewer::file::state::State;
use crate::viewer::file::worker::Worker;
use crate::viewer::marks::{Fading, marks};
use crate::viewer::outputs::Outputs;
use crate::viewer::panels::{self, Panels};
use crate::viewer::pointer::navigation::Navigator;
use crate::viewer::probe::{Failures, Probe};
use crate::viewer::selection::Selection;
use crate::viewer::tool::Tool;
use crate::viewer::view::{Settings, View};
use crate::viewer::viewport::Viewport;
use egui::{Event, Key};
use std::path::PathBuf;

/// What the window opens with.
pub struct Start {
    pub opened: Opened,
    pub reference: Option<(String, Specimen)>,
    pub look: Look,
    pub bearing: Option<Bearing>,
    pub clip: Option<Plane>,
    pub ortho: bool,
    pub policy: Policy,
}

/// What the user asked for that would lose unsaved edits.
#[derive(Clone, Debug)]
pub enum Intent {
    Quit,
    Open(Origin),
}

/// What the app asks of its window.
#[derive(Default)]
pub struct Wishes {
    pub quit: bool,
    pub restart: bool,
    pub screenshot: Option<PathBuf>,
}

/// All that decides the picture in the viewport.
#[derive(Clone, PartialEq)]
pub struct Shot {
    pub look: Look,
    pub camera: Camera,
    pub marks: Marks,
    /// In points.
    pub size: egui::Vec2,
    /// These two change whenever the subject does.
    revision: u64,
    comparing: bool,
}

/// The viewer, apart from its window.
pub struct App {
    pub view: View,
    pub wishes: Wishes,
    /// Whether the adapter is too slow for exact pixels while things move.
    pub is_slow: bool,
    pub context: egui::Context,
    pub outputs: Outputs,
    pub policy: Policy,
    pub(in crate::viewer) worker: Worker,
    pub(in crate::viewer) viewport: Viewport,
    panels: Panels,
    probe: Option<Probe>,
    fading: Fading,
    pub(in crate::viewer) chooser: Option<Chooser>,
    pub(in crate::viewer) intent: Option<Intent>,
    /// What was asked while a field was being typed in, and waits for that to give up its value.
    deferred: Vec<Action>,
    /// Whether the field that has the focus holds a number which is not yet in the scene.
    is_typing: bool,
    /// Whether a field had the focus at the end of the last frame.
    was_in_field: bool,
    pub(in crate::viewer) revision: u64,
    /// Counts presses, so that each drag is one step of undo.
    pub(in crate::viewer) presses: u64,
    /// What the session was last told is shown.
    showing: Showing,
    /// Until the camera has framed a new file: the view that was asked for.
    first_view: Option<Bearing>,
    is_framed: bool,
}

/// Whether there is nothing to look at, so that the user has come to make something.
fn is_empty(state: &State) -> bool {
    state.subject.model.derived.is_empty() && state.document.mesh.is_none()
}

/// An item of one scene in another: the same one after an edit, and the one of its name after the
/// file was read again.
fn counterpart(item: Item, [from, to]: [&Scene; 2], is_reread: bool) -> Option<Item> {
    let other = if is_reread {
        to.named(from.name_of(item))?
    } else {
        item
    };
    (!to.elements_of(&other).is_empty() && to.is_curve(other) == from.is_curve(item))
        .then_some(other)
}

/// Whether anything was typed or pasted since the last frame.
fn has_text(context: &egui::Context) -> bool {
    let is_text = |event: &Event| matches!(event, Event::Text(_) | Event::Paste(_));
    context.input(|input| input.events.iter().any(is_text))
}

impl App {
    /// Starts a session on its thread.
    pub fn new(start: Start, context: egui::Context) -> Self {
        panels::dress(&context);
        let mode = start.look.mode;
        let session = Session::new(start.opened, start.reference, start.policy.clone(), mode);
        let state = session.state.clone();
        let camera = state
            .subject
            .framing(start.bearing, start.ortho, 1.0, &start.look);
        let waker = context.clone();
        let is_empty = is_empty(&state);
        Self {
            view: View {
                selection: Selection::to_start_with(&state),
                state,
                settings: Settings {
                    look: start.look,
                    ortho: start.ortho,
                    combs: false,
                    seam_combs: true,
                    clip: start.clip.map(|plane| Clip::facing(plane, &camera)),
                    comb_scale: 1.0,
                    axes: is_empty,
                    snaps: is_empty,
                    comparing: false,
                    shows_keys: false,
                    lock: None,
                },
                tool: None,
                failures: Failures::default(),
                pending: None,
                dismissed: None,
                is_busy: false,
                progress: start.policy.progress.clone(),
            },
            wishes: Wishes::default(),
            is_slow: false,
            context,
            worker: Worker::new(session, move || waker.request_repaint()),
            viewport: Viewport::new(Navigator::new(camera, egui::Rect::ZERO, camera.reach)),
            panels: Panels::default(),
            outputs: Outputs::default(),
            policy: start.policy,
            probe: None,
            deferred: Vec::new(),
            is_typing: false,
            was_in_field: false,
            chooser: None,
            intent: None,
            revision: 0,
            presses: 0,
            showing: Showing::new(mode),
            fading: Fading::default(),
            first_view: start.bearing,
            is_framed: false,
        }
    }

    /// The title of the window.
    pub fn title(&self) -> String {
        let state = &self.view.state;
        let mark = if state.unsaved
            || self.is_typing
            || self.view.tool.as_ref().is_some_and(Tool::has_work)
        {
            "*"
        } else {
            ""
        };
        format!("{mark}{} - Seamline", state.origin.name())
    }

    /// Does something once any field that is being typed in has given up its value.
    pub fn defer(&mut self, action: Action) {
        self.deferred.push(action);
    }

    /// Carries the selection and what is hidden over to a new state of the same file. What an edit
    /// has added is selected, and brought into view.
    fn carry_over(&mut self, old: &State) {
        let new = self.view.edited().clone();
        let scenes @ [before, after] = [&old.subject.model.scene, &new.scene];
        let is_reread = old.readings != self.view.state.readings;
        let find = |item| counterpart(item, scenes, is_reread);
        self.view.selection = self.view.selection.carried(scenes, find);
        self.hide(
            old.subject
                .hidden
                .iter()
                .copied()
                .filter_map(find)
                .collect(),
        );

        let is_added = |item: &Item| {
            before.elements_of(item).is_empty()
                && after.elements_of(item)[0] >= before.elements().next_id()
        };
        let is_new = |&id: &GeneratorId| id >= before.generators().next_id();
        let recipes = Vec::from_iter(after.generators().ids().filter(is_new));
        let written = Vec::from_iter(after.editable_items().filter(is_added));
        if is_reread
            || (written.is_empty()
                && recipes.is_empty()
                && after.mirrors().next_id() <= before.mirrors().next_id())
        {
            return;
        }
        let added = after
            .items()
            .filter(|item| is_added(item) && !matches!(item, Item::Trimmed(_)));
        if !added
            .flat_map(|item| after.control_points(item))
            .all(|&point| self.viewport.navigator.shows(point))
        {
            self.frame_all(self.viewport.navigator.camera);
        }
        if !written.is_empty() && before.editable_items().all(|item| find(item).is_some()) {
            self.view.selection = Selection::items(written);
        } else if let Some(&id) = recipes.first().filter(|_| written.is_empty()) {
            self.view.selection = Selection::None.with_maker(after, Maker::Generator(id), false);
        }
    }

    /// Takes up the session's newest state.
    pub fn receive(&mut self) {
        let Some(state) = self.worker.latest() else {
            return;
        };
        let old = std::mem::replace(&mut self.view.state, state);
        self.view.is_busy = self.worker.is_busy();
        self.revision += 1;
        if old.openings == self.view.state.openings {
            self.carry_over(&old);
        } else {
            self.view.selection = Selection::to_start_with(&self.view.state);
            let settings = &mut self.view.settings;
            (settings.look.range, settings.clip) = (None, None);
            [settings.axes, settings.snaps] = [is_empty(&self.view.state); 2];
            self.panels = Panels::default();
            self.outputs = Outputs::default();
            self.first_view = None;
            self.is_framed = false;
        }
        if old.readings != self.view.state.readings {
            self.showing.before = false;
            self.view.settings.comparing = false;
            self.view
                .tool
                .take_if(|tool| !matches!(tool, Tool::Draw(_)));
            self.view.failures.clear();
        }
        let name_of = |state: &State| state.reference.as_ref().map(|(name, _)| name.clone());
        if self.view.state.reference.is_some() && name_of(&old) != name_of(&self.view.state) {
            self.act(Action::Mode(Mode::Deviation));
        }
        if !self.view.allows(Action::Mode(self.view.settings.look.mode)) {
            self.view.settings.look.mode = Mode::Shaded;
        }
        self.viewport.forget_pointer();
    }

    /// Keeps a probe at work on the sliders that are in view, while nothing else is going on.
    fn mind_probe(&mut self) {
        let view = &mut self.view;
        let is_idle = !view.is_busy
            && view.tool.is_none()
            && !self.context.input(|input| input.pointer.any_down());
        let model = &view.state.subject.model;
        let shown = match view.selection.members().last() {
            Some(&Item::Element(id)) => Some(id),
            _ => None,
        };
        self.probe
            .take_if(|probe| view.is_busy || shown.is_none_or(|id| !probe.is_of(model, id)));
        if let (None, Some(id), true) = (&self.probe, shown, is_idle) {
            let waker = self.context.clone();
            self.probe = Some(Probe::new(model, id, &self.policy, move || {
                waker.request_repaint()
            }));
        }
        self.probe
            .iter()
            .for_each(|probe| probe.report(&mut view.failures));
    }

    fn read_keys(&mut self) {
        let context = self.context.clone();
        let is_in_field = context.text_edit_focused();
        let is_of_number = is_in_field
            && self.view.tool.is_none()
            && !context.memory(|memory| memory.has_focus(panels::filter_id()));
        let is_asking = self.chooser.is_some() || self.intent.is_some();
        self.is_typing = is_of_number && !is_asking && (self.is_typing || has_text(&context));
        // An open menu takes Escape for itself, and so does a field, which has by now lost focus.
        let is_taken = is_asking || egui::Popup::is_any_open(&context);
        if is_in_field && !is_taken {
            self.deferred.extend(bindings::pressed_in_field(&context));
        } else if !is_taken && !self.was_in_field {
            for action in bindings::pressed(&context, self.view.tool.is_some(), |action| {
                self.view.allows(action)
            }) {
                self.act(action);
            }
        }
    }

    /// Ends the typing, and returns what waited for that. A field first takes the text that came with the request.
    fn take_deferred(&mut self) -> Vec<Action> {
        if self.deferred.is_empty() {
            return Vec::new();
        }
        self.context.request_repaint();
        if has_text(&self.context) {
            return Vec::new();
        }
        self.context.memory_mut(|memory| memory.stop_text_input());
        std::mem::take(&mut self.deferred)
    }

    fn read_input(&mut self) {
        self.context.clone().input(|input| {
            let is_press = |event: &&Event| match event {
                Event::PointerButton { pressed, .. } => *pressed,
                Event::Key { pressed, key, .. } => *pressed && *key == Key::Enter,
                _ => false,
            };
            self.presses += input.events.iter().filter(is_press).count() as u64;
            if !self.view.is_busy && !input.pointer.any_down() {
                self.view.pending = None;
            }
            if let Some(file) = input.raw.dropped_files.first() {
                self.intent = Some(Intent::Open(Origin::File(file.path().into())));
            }
        });
        self.read_keys();
    }

    /// Gives the viewport what the panels leave, and frames a new file in it.
    fn place_viewport(&mut self, rect: egui::Rect) {
        let Settings { look, ortho, .. } = &self.view.settings;
        let navigator = &mut self.viewport.navigator;
        navigator.rect = rect;
        navigator.camera.ortho = *ortho;
        if !std::mem::replace(&mut self.is_framed, true) {
            let subject = self.view.subject();
            let camera = subject.framing(self.first_view, *ortho, navigator.aspect(), look);
            self.viewport =
                Viewport::new(Navigator::new(camera, rect, subject.bounds().diagonal()));
        }
    }

    /// All that is drawn over the scene, with the grid or without.
    pub fn marks(&self, has_grid: bool) -> Marks {
        let Viewport {
            navigator,
            next_point,
            ..
        } = &self.viewport;
        Marks {
            faded: self.fading.faces(&self.view),
            ..marks(&self.view, navigator, *next_point, has_grid)
        }
    }

    /// Lays out one frame. `picture` is the texture that will hold the returned shot.
    pub fn frame(&mut self, ui: &mut egui::Ui, picture: egui::TextureId) -> Shot {
        self.receive();
        self.read_input();
        let deferred = self.take_deferred();
        self.mind_probe();
        let commands = &mut Vec::new();
        self.panels
            .show(ui, &self.view, self.viewport.hover, commands);
        commands.extend(deferred.into_iter().map(Command::Do));
        self.run_all(commands);

        let rect = ui.available_rect_before_wrap();
        self.place_viewport(rect);
        let is_moving = self.viewport.show(ui, picture, &self.view, commands);
        let mut look = self.view.settings.look;
        // What is before a proposal has not moved, and has nothing to colour.
        if look.mode == Mode::Deviation && self.view.subject().comparison().is_none() {
            look.mode = Mode::Shaded;
        }
        look.overlays.floor &= !self.view.has_grid();
        look.exact &= !(self.is_slow && is_moving);
        panels::overlays(ui, rect, &self.view, look.exact, commands);
        self.run_all(commands);
        self.ask_questions();
        self.was_in_field = self.context.text_edit_focused();

        let height = f64::from(rect.height() * self.context.pixels_per_point());
        let pixel = 2.0 * self.viewport.navigator.camera.reach / height;
        let showing = Showing {
            zoom: zoom::level(pixel, self.view.edited().tolerance.size),
            mode: self.view.settings.look.mode,
            before: self.view.settings.comparing && !self.view.is_proposing(),
            clip: self.view.settings.clip,
            survey: self.view.selection == Selection::None && self.view.tool.is_none(),
        };
        if std::mem::replace(&mut self.showing, showing) != showing {
            self.send(Job::Show(showing));
        }
        let camera = self.viewport.navigator.camera;
        if !is_moving {
            self.fading.follow(&self.view, camera, self.revision);
        }
        let marks = self.marks(self.view.has_grid());
        legend::paint_labels(
            &ui.painter_at(rect),
            rect,
            &camera,
            legend::labels(self.view.subject(), &look, &marks),
        );
        Shot {
            look,
            camera,
            marks,
            size: rect.size(),
            revision: self.revision,
            comparing: self.view.settings.comparing,
        }
    }
}
