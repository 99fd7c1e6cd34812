//! What the window knows, one frame of it, and the commands. Nothing here touches the GPU.

use super::bindings;
use super::chooser::{Answer, Chooser};
use super::command::{Action, Command, Purpose};
use super::marks::marks;
use super::navigation::Navigator;
use super::origin::{Opened, Origin};
use super::panels::{self, Panels, Unsaved};
use super::selection::Selection;
use super::session::{Job, Session, Showing};
use super::state::State;
use super::view::{Settings, View};
use super::viewport::Viewport;
use super::worker::Worker;
use crate::formats::PolygonMesh;
use crate::render::stroke::Strokes;
use crate::render::{Bearing, Camera, Look, Mode};
use crate::scene::{Edit, Item};
use crate::stitch::Policy;
use egui::{Event, Key};
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

/// The fewest and the most stripes that the keys reach. With fewer, a step would round to nothing.
const FEWEST_STRIPES: f64 = 3.0;
const MOST_STRIPES: f64 = 200.0;

/// What the window opens with.
pub struct Start {
    pub opened: Opened,
    pub reference: Option<Arc<PolygonMesh>>,
    pub look: Look,
    pub bearing: Option<Bearing>,
    pub ortho: bool,
    pub policy: Policy,
}

/// What the user asked for that would lose unsaved edits.
#[derive(Clone, Debug)]
enum Intent {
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
    pub marks: Strokes,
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
    worker: Worker,
    viewport: Viewport,
    panels: Panels,
    chooser: Option<Chooser>,
    intent: Option<Intent>,
    revision: u64,
    /// Counts presses, so that each drag is one step of undo.
    presses: u64,
    /// What the session was last told is shown.
    showing: Showing,
    /// Until the camera has framed a new file: the view that was asked for.
    first_view: Option<Bearing>,
    is_framed: bool,
}

impl App {
    /// Starts a session on its thread.
    pub fn new(start: Start, context: egui::Context) -> Self {
        panels::dress(&context);
        let mode = start.look.mode;
        let session = Session::new(start.opened, start.reference, start.policy.clone(), mode);
        let state = session.state.clone();
        let camera = Camera::framing(&state.subject, start.bearing, start.ortho, 1.0, &start.look);
        let waker = context.clone();
        Self {
            view: View {
                selection: Selection::to_start_with(&state),
                state,
                settings: Settings {
                    look: start.look,
                    ortho: start.ortho,
                    combs: false,
                    comparing: false,
                    shows_keys: false,
                    lock: None,
                },
                pending: None,
                dismissed: None,
                is_busy: false,
                progress: start.policy.progress,
            },
            wishes: Wishes::default(),
            is_slow: false,
            context,
            worker: Worker::new(session, move || waker.request_repaint()),
            viewport: Viewport::new(Navigator::new(camera, egui::Rect::ZERO, camera.reach)),
            panels: Panels::default(),
            chooser: None,
            intent: None,
            revision: 0,
            presses: 0,
            showing: Showing {
                mode,
                before: false,
            },
            first_view: start.bearing,
            is_framed: false,
        }
    }

    /// The title of the window.
    pub fn title(&self) -> String {
        let state = &self.view.state;
        let mark = if state.unsaved { "*" } else { "" };
        format!("{mark}{} - Seamline", state.origin.name())
    }

    fn send(&mut self, job: Job) {
        self.worker.send(job);
        self.view.is_busy = true;
    }

    /// The edits of one `control` during one press are one gesture.
    fn edit(&mut self, edit: Edit, control: Option<egui::Id>) {
        self.view.settings.comparing = false;
        let gesture = control.map(|control| control.with(self.presses).value());
        self.send(Job::Edit(edit, gesture));
    }

    fn frame_all(&mut self, from: Camera) {
        let outline = self.view.subject().outline(&self.view.settings.look);
        let navigator = &mut self.viewport.navigator;
        navigator.fly_to(from.fitted(&outline, navigator.aspect()));
    }

    fn hide(&mut self, hidden: BTreeSet<Item>) {
        self.view.hide(hidden.into());
        self.viewport.forget_pointer();
        self.revision += 1;
    }

    fn set_shown(&mut self, items: Vec<Item>, is_shown: bool) {
        let (old, items) = (&self.view.state.subject.hidden, BTreeSet::from_iter(items));
        self.hide(if is_shown {
            &**old - &items
        } else {
            &**old | &items
        });
    }

    /// Does what a key or a menu asks, if it can be done.
    pub fn act(&mut self, action: Action) {
        if !self.view.allows(action) {
            return;
        }
        let View {
            state,
            settings,
            selection,
            is_busy,
            progress,
            ..
        } = &mut self.view;
        let camera = self.viewport.navigator.camera;
        match action {
            Action::Choose(purpose) => {
                self.chooser = Some(Chooser::new(purpose, state.origin.path(), &self.context))
            }
            Action::Save => match state.save_path().map(PathBuf::from) {
                Some(path) => self.send(Job::Save(path)),
                None => self.act(Action::Choose(Purpose::SaveAs)),
            },
            Action::Quit => self.intent = Some(Intent::Quit),
            Action::Undo => self.send(Job::Undo),
            Action::Redo => self.send(Job::Redo),
            Action::Delete => {
                let doomed = selection.members().to_vec();
                self.edit(Edit::Remove(doomed), None);
            }
            Action::SelectAll => *selection = selection.with_all(&state.subject.model.scene),
            Action::Deselect if *is_busy && progress.is_long() => self.view.progress.cancel(),
            Action::Deselect => {
                *selection = Selection::None;
                settings.shows_keys = false;
            }
            Action::Hide => {
                let items = std::mem::replace(selection, Selection::None)
                    .members()
                    .to_vec();
                self.set_shown(items, false);
            }
            Action::Isolate => {
                let kept: BTreeSet<_> = selection.members().iter().copied().collect();
                let others = state
                    .subject
                    .model
                    .scene
                    .items()
                    .filter(|item| !kept.contains(item))
                    .collect();
                self.hide(others);
                self.frame_all(camera);
            }
            Action::ShowAll => self.hide(BTreeSet::new()),
            Action::Fit => self.frame_all(camera),
            Action::View(view) => self.frame_all(camera.turned(view.bearing())),
            Action::Mode(mode) if mode == settings.look.mode => {}
            Action::Mode(mode) => {
                settings.look.mode = mode;
                settings.look.range = None;
            }
            Action::Toggle(switch) => *settings.switch(switch) ^= true,
            Action::Stripes(factor) => {
                let stripes = (settings.look.stripes * factor).round();
                settings.look.stripes = stripes.clamp(FEWEST_STRIPES, MOST_STRIPES);
            }
            Action::RestartGraphics => self.wishes.restart = true,
        }
    }

    fn run(&mut self, command: Command) {
        match command {
            Command::Do(action) => self.act(action),
            Command::Edit(edit) => self.edit(edit, None),
            Command::Drag(edit, control) => self.edit(edit, Some(control)),
            Command::Adjust(edit, pending) => {
                self.view.pending = Some(pending);
                self.edit(edit, Some(pending.control));
            }
            Command::Select(selection) => self.view.selection = selection,
            Command::Inspect(selection) => {
                if let Some(seam) = selection.seam(self.view.edited()) {
                    self.viewport
                        .navigator
                        .fly_to_seam(self.view.edited(), seam);
                }
                if let Some(seam) = selection.joint(self.view.edited()) {
                    self.viewport
                        .navigator
                        .fly_to_joint(self.view.edited(), seam);
                }
                self.view.selection = selection;
            }
            Command::SetShown(items, is_shown) => self.set_shown(items, is_shown),
            Command::SetLook(look) => self.view.settings.look = look,
            Command::Lock(axis) => self.view.settings.lock = axis,
            Command::Open(origin) => self.intent = Some(Intent::Open(origin)),
            Command::Resolve { reload } => self.send(Job::Resolve { reload }),
            Command::Cancel => self.view.progress.cancel(),
            Command::DismissWarnings => self.view.dismissed = Some(self.view.state.readings),
            Command::DismissError => self.view.state.outcome = None,
        }
    }

    /// Carries out commands. What was already laid out in this frame shows them in the next.
    fn run_all(&mut self, commands: &mut Vec<Command>) {
        for command in commands.drain(..) {
            self.run(command);
            self.context.request_repaint();
        }
    }

    /// The selection in a new state of the same file. A patch that was grown is selected.
    fn selection_after(&self, old: &State) -> Selection {
        let before = &old.subject.model.scene;
        let after = &self.view.edited().scene;
        let newest = before.elements().next_id();
        if old.readings == self.view.state.readings && after.elements().get(newest).is_some() {
            return Selection::items(vec![Item::Element(newest)]);
        }
        self.view.selection.carried(before, after)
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
            self.view.selection = self.selection_after(&old);
            let [before, after] = [&old.subject.model.scene, &self.view.edited().scene];
            let hidden = old
                .subject
                .hidden
                .iter()
                .filter_map(|&item| after.named(before.name_of(item)));
            self.hide(hidden.collect());
        } else {
            self.view.selection = Selection::to_start_with(&self.view.state);
            self.view.settings.look.range = None;
            self.panels = Panels::default();
            self.first_view = None;
            self.is_framed = false;
        }
        if old.readings != self.view.state.readings {
            self.showing.before = false;
            self.view.settings.comparing = false;
        }
        if !self.view.allows(Action::Mode(self.view.settings.look.mode)) {
            self.view.settings.look.mode = Mode::Shaded;
        }
        self.viewport.forget_pointer();
    }

    fn read_input(&mut self) {
        let context = self.context.clone();
        context.input(|input| {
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
        if !context.text_edit_focused() && self.chooser.is_none() && self.intent.is_none() {
            for action in bindings::pressed(&context) {
                self.act(action);
            }
        }
    }

    /// Gives the viewport what the panels leave, and frames a new file in it.
    fn place_viewport(&mut self, rect: egui::Rect) {
        let Settings { look, ortho, .. } = &self.view.settings;
        let navigator = &mut self.viewport.navigator;
        navigator.rect = rect;
        navigator.camera.ortho = *ortho;
        if !std::mem::replace(&mut self.is_framed, true) {
            let subject = self.view.subject();
            let camera =
                Camera::framing(subject, self.first_view, *ortho, navigator.aspect(), look);
            self.viewport =
                Viewport::new(Navigator::new(camera, rect, subject.bounds().diagonal()));
        }
    }

    fn ask_for_path(&mut self, mut chooser: Chooser) {
        let Some(answer) = chooser.show(&self.context) else {
            self.chooser = Some(chooser);
            return;
        };
        if let Answer::Chosen(path) = answer {
            match chooser.purpose {
                Purpose::Open => self.intent = Some(Intent::Open(Origin::File(path))),
                Purpose::SaveAs => self.send(Job::Save(path)),
                Purpose::Export => self.send(Job::Export(path)),
                Purpose::Screenshot => self.wishes.screenshot = Some(path),
            }
        }
        self.context.request_repaint();
    }

    /// Quits or opens a file, once no edit would be lost without the user's word.
    fn pursue_intent(&mut self) {
        // Jobs still running may be edits, or the save that was asked for.
        if self.intent.is_none() || self.view.is_busy {
            return;
        }
        if self.view.state.unsaved {
            match panels::ask_about_edits(&self.context) {
                Some(Unsaved::Discard) => {}
                Some(Unsaved::Save) => return self.act(Action::Save),
                Some(Unsaved::Cancel) => return self.intent = None,
                None => return,
            }
        }
        match self.intent.take() {
            Some(Intent::Open(origin)) => self.send(Job::Open(origin)),
            Some(Intent::Quit) => self.wishes.quit = true,
            None => {}
        }
    }

    /// Lays out one frame. `picture` is the texture that will hold the returned shot.
    pub fn frame(&mut self, ui: &mut egui::Ui, picture: egui::TextureId) -> Shot {
        self.receive();
        self.read_input();
        let commands = &mut Vec::new();
        self.panels
            .show(ui, &self.view, self.viewport.hover, commands);
        self.run_all(commands);

        let rect = ui.available_rect_before_wrap();
        self.place_viewport(rect);
        let is_moving = self.viewport.show(ui, picture, &self.view, commands);
        let mut look = self.view.settings.look;
        look.exact &= !(self.is_slow && is_moving);
        panels::overlays(ui, rect, &self.view, look.exact, commands);
        self.run_all(commands);
        match self.chooser.take() {
            Some(chooser) => self.ask_for_path(chooser),
            None => self.pursue_intent(),
        }

        let showing = Showing {
            mode: self.view.settings.look.mode,
            before: self.view.settings.comparing,
        };
        if std::mem::replace(&mut self.showing, showing) != showing {
            self.send(Job::Show(showing));
        }
        Shot {
            look,
            camera: self.viewport.navigator.camera,
            marks: marks(&self.view),
            size: rect.size(),
            revision: self.revision,
            comparing: showing.before,
        }
    }
}
