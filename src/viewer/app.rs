//! What the window knows, and one frame of it. Nothing here touches the GPU.

use super::Start;
use super::chooser::Chooser;
use super::panels::Browser;
use super::pick::Selection;
use super::session::{Job, Origin, Session, State};
use super::viewport::Viewport;
use super::worker::Worker;
use crate::render::stroke::Strokes;
use crate::render::{Camera, Look, Mode, StandardView, Subject};
use crate::scene::{Edit, Snapshot};
use std::path::PathBuf;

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

/// All that decides the picture in the viewport, besides the subject.
#[derive(Clone, PartialEq)]
pub struct Shot {
    pub look: Look,
    pub camera: Camera,
    pub marks: Strokes,
    /// In points.
    pub size: egui::Vec2,
    /// Changes whenever the subject does.
    pub revision: (u64, bool),
}

pub struct App {
    pub state: State,
    pub wishes: Wishes,
    /// Whether the adapter is too slow for exact pixels while things move.
    pub is_slow: bool,
    pub(super) context: egui::Context,
    pub(super) worker: Worker,
    pub(super) look: Look,
    pub(super) viewport: Viewport,
    pub(super) selection: Selection,
    pub(super) browser: Browser,
    pub(super) chooser: Option<Chooser>,
    pub(super) intent: Option<Intent>,
    pub(super) combs: bool,
    pub(super) comparing: bool,
    pub(super) shows_keys: bool,
    pub(super) revision: u64,
    /// The value that a control shows until the session has caught up with it.
    pub(super) pending: Option<(egui::Id, f64)>,
    /// Counts presses, so that each drag is one step of undo.
    presses: u64,
    showing: (Mode, bool),
    first_view: Option<StandardView>,
    is_framed: bool,
}

impl App {
    pub fn new(start: Start, context: egui::Context) -> Self {
        super::panels::dress(&context);
        let session = Session::new(start.opened, start.reference, start.stitch, start.look.mode);
        let (state, waker) = (session.state.clone(), context.clone());
        Self {
            viewport: Viewport::new(Camera::framing(
                &state.subject,
                start.view,
                start.ortho,
                1.0,
                &start.look,
            )),
            selection: Selection::to_start_with(&state),
            state,
            wishes: Wishes::default(),
            is_slow: false,
            context,
            worker: Worker::new(session, move || waker.request_repaint()),
            look: start.look,
            browser: Browser::default(),
            chooser: None,
            intent: None,
            combs: false,
            comparing: false,
            shows_keys: false,
            revision: 0,
            pending: None,
            presses: 0,
            showing: (start.look.mode, false),
            first_view: start.view,
            is_framed: false,
        }
    }

    /// What the viewport shows.
    pub fn subject(&self) -> &Subject {
        self.state
            .before
            .as_ref()
            .filter(|_| self.comparing)
            .unwrap_or(&self.state.subject)
    }

    pub(super) fn snapshot(&self) -> Snapshot {
        self.state.subject.snapshot.clone()
    }

    pub fn title(&self) -> String {
        let name = self
            .state
            .origin
            .path()
            .file_name()
            .unwrap_or_default()
            .to_string_lossy();
        format!(
            "{}{} - Seamline",
            if self.state.unsaved { "*" } else { "" },
            crate::text::printable(&name)
        )
    }

    pub fn ask_to_quit(&mut self) {
        self.intent = Some(Intent::Quit);
    }

    /// The edits of one `control` during one press are one gesture.
    pub(super) fn edit(&mut self, edit: Edit, control: Option<egui::Id>) {
        self.comparing = false;
        self.worker.send(Job::Edit(
            edit,
            control.map(|id| id.with(self.presses).value()),
        ));
    }

    pub(super) fn frame_all(&mut self, from: Camera) {
        self.viewport
            .fly_to(from.fitted(&self.subject().outline(&self.look), self.viewport.aspect()));
    }

    /// Takes up the session's newest state.
    pub fn receive(&mut self) {
        let Some(state) = self.worker.latest() else {
            return;
        };
        let old = std::mem::replace(&mut self.state, state);
        let (was, is) = (&old.subject.snapshot, &self.state.subject.snapshot);
        self.revision += 1;
        if old.openings != self.state.openings {
            (
                self.selection,
                self.is_framed,
                self.first_view,
                self.look.range,
            ) = (Selection::to_start_with(&self.state), false, None, None);
            self.browser = Browser::default();
        } else if old.readings != self.state.readings || is.parts.len() < was.parts.len() {
            self.selection = self.selection.carried(&was.scene, &is.scene);
        } else if is.parts.len() > was.parts.len() {
            self.selection = Selection::elements(vec![is.parts.len() - 1]);
        }
        if old.readings != self.state.readings {
            (self.showing.1, self.comparing) = (false, false);
        }
        if !self.allows(super::command::Command::Mode(self.look.mode)) {
            self.look.mode = Mode::Shaded;
        }
        self.viewport.forget_pointer();
    }

    /// Lays out one frame. `picture` is the texture that will hold the returned shot.
    pub fn frame(&mut self, ui: &mut egui::Ui, picture: egui::TextureId) -> Shot {
        let context = self.context.clone();
        self.receive();
        let is_press = |event: &egui::Event| {
            matches!(
                event,
                egui::Event::PointerButton { pressed: true, .. }
                    | egui::Event::Key {
                        pressed: true,
                        key: egui::Key::Enter,
                        ..
                    }
            )
        };
        self.presses += context
            .input(|input| input.events.iter().filter(|event| is_press(event)).count())
            as u64;
        if !self.worker.is_busy() && !context.input(|input| input.pointer.any_down()) {
            self.pending = None;
        }
        if let Some(path) = context.input(|input| {
            input
                .raw
                .dropped_files
                .first()
                .map(|file| file.path().to_path_buf())
        }) {
            self.intent = Some(Intent::Open(Origin::File(path)));
        }
        if !context.text_edit_focused() && self.chooser.is_none() && self.intent.is_none() {
            self.read_keys(&context);
        }
        self.panels(ui);
        self.viewport.rect = ui.available_rect_before_wrap();
        if !std::mem::replace(&mut self.is_framed, true) {
            let camera = Camera::framing(
                self.subject(),
                self.first_view,
                self.viewport.camera.ortho,
                self.viewport.aspect(),
                &self.look,
            );
            self.viewport.reset(camera, self.subject().bounds());
        }
        let is_moving = self.scene_view(ui, picture);
        let look = Look {
            exact: self.look.exact && !(self.is_slow && is_moving),
            ..self.look
        };
        self.banners(ui, &look);
        self.dialogs(&context);
        if self.showing != (self.look.mode, self.comparing) {
            self.showing = (self.look.mode, self.comparing);
            self.worker.send(Job::Show(self.look.mode, self.comparing));
        }
        Shot {
            look,
            camera: self.viewport.camera,
            marks: self.marks(),
            size: self.viewport.rect.size(),
            revision: (self.revision, self.comparing),
        }
    }
}
