//! Everything that a key or a menu can do.

use super::app::{App, Intent};
use super::chooser::Purpose;
use super::pick::Selection;
use super::session::Job;
use crate::render::{Mode, StandardView};
use egui::{Key, KeyboardShortcut, Modifiers};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Switch {
    Seams,
    BezierSurface,
    Wireframe,
    Floor,
    Combs,
    Before,
    Exact,
    Ortho,
    Keys,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Command {
    Choose(Purpose),
    Save,
    Quit,
    Undo,
    Redo,
    SelectAll,
    Deselect,
    Fit,
    View(StandardView),
    Mode(Mode),
    Toggle(Switch),
    Stripes(f64),
    RestartGraphics,
}

pub type Binding = (Command, &'static str, KeyboardShortcut);

const fn plain(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::NONE, key)
}

const fn control(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::COMMAND, key)
}

const fn control_shift(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::COMMAND.plus(Modifiers::SHIFT), key)
}

pub const MENUS: [(&str, &[Binding]); 4] = [
    (
        "File",
        &[
            (Command::Choose(Purpose::Open), "Open…", control(Key::O)),
            (Command::Save, "Save", control(Key::S)),
            (
                Command::Choose(Purpose::SaveAs),
                "Save As…",
                control_shift(Key::S),
            ),
            (Command::Choose(Purpose::Export), "Export…", control(Key::E)),
            (
                Command::Choose(Purpose::Screenshot),
                "Screenshot…",
                control(Key::P),
            ),
            (Command::Quit, "Quit", control(Key::Q)),
        ],
    ),
    (
        "Edit",
        &[
            (Command::Undo, "Undo", control(Key::Z)),
            (Command::Redo, "Redo", control_shift(Key::Z)),
            (Command::SelectAll, "Select all", control(Key::A)),
            (Command::Deselect, "Select none", plain(Key::Escape)),
        ],
    ),
    (
        "View",
        &[
            (Command::Fit, "Fit", plain(Key::F)),
            (
                Command::View(StandardView::Iso),
                "From a corner",
                plain(Key::I),
            ),
            (Command::View(StandardView::Front), "Front", plain(Key::A)),
            (Command::View(StandardView::Right), "Right", plain(Key::R)),
            (Command::View(StandardView::Top), "Top", plain(Key::T)),
            (
                Command::Toggle(Switch::Ortho),
                "Orthographic",
                plain(Key::O),
            ),
            (
                Command::RestartGraphics,
                "Restart graphics",
                control_shift(Key::G),
            ),
        ],
    ),
    (
        "Show",
        &[
            (Command::Toggle(Switch::Seams), "Seams", plain(Key::S)),
            (
                Command::Toggle(Switch::BezierSurface),
                "Control nets",
                plain(Key::N),
            ),
            (
                Command::Toggle(Switch::Wireframe),
                "Wireframe",
                plain(Key::W),
            ),
            (Command::Toggle(Switch::Floor), "Floor grid", plain(Key::G)),
            (
                Command::Toggle(Switch::Combs),
                "Combs on curves",
                plain(Key::C),
            ),
            (
                Command::Toggle(Switch::Before),
                "Before stitching",
                plain(Key::B),
            ),
            (
                Command::Toggle(Switch::Exact),
                "Exact pixels",
                plain(Key::E),
            ),
            (Command::Stripes(1.25), "More stripes", plain(Key::M)),
            (Command::Stripes(0.8), "Fewer stripes", plain(Key::L)),
            (Command::Toggle(Switch::Keys), "Key list", plain(Key::H)),
        ],
    ),
];

pub fn mode_bindings() -> impl Iterator<Item = Binding> {
    use Key::*;
    let keys = [
        Num1, Num2, Num3, Num4, Num5, Num6, Num7, Num8, Num9, Num0, P, D,
    ];
    Mode::ALL
        .into_iter()
        .zip(keys)
        .map(|(mode, key)| (Command::Mode(mode), mode.keyword(), plain(key)))
}

impl App {
    pub(super) fn read_keys(&mut self, context: &egui::Context) {
        let others = [
            (Command::Redo, "", control(Key::Y)),
            (Command::Toggle(Switch::Keys), "", plain(Key::F1)),
        ];
        let mut bindings: Vec<_> = MENUS
            .iter()
            .flat_map(|menu| menu.1)
            .copied()
            .chain(mode_bindings())
            .chain(others)
            .collect();
        // A shortcut also matches with Shift held, so those that need Shift go first.
        bindings.sort_by_key(|binding| !binding.2.modifiers.shift);
        for (command, _, shortcut) in bindings {
            if context.input_mut(|input| input.consume_shortcut(&shortcut)) {
                self.run(command);
            }
        }
    }

    pub(super) fn switch(&mut self, switch: Switch) -> &mut bool {
        match switch {
            Switch::Seams => &mut self.look.overlays.seams,
            Switch::BezierSurface => &mut self.look.overlays.net,
            Switch::Wireframe => &mut self.look.overlays.wireframe,
            Switch::Floor => &mut self.look.overlays.floor,
            Switch::Combs => &mut self.combs,
            Switch::Before => &mut self.comparing,
            Switch::Exact => &mut self.look.exact,
            Switch::Ortho => &mut self.viewport.camera.ortho,
            Switch::Keys => &mut self.shows_keys,
        }
    }

    pub(super) fn allows(&self, command: Command) -> bool {
        match command {
            Command::Undo => self.state.can_undo || self.worker.is_busy(),
            Command::Redo => self.state.can_redo || self.worker.is_busy(),
            Command::Mode(Mode::Deviation) => {
                self.state.subject.reference.is_some() && self.state.document.mesh.is_none()
            }
            _ => true,
        }
    }

    pub(super) fn run(&mut self, command: Command) {
        if !self.allows(command) {
            return;
        }
        match command {
            Command::Choose(purpose) => self.choose(purpose),
            Command::Save => match self.state.save_path() {
                Some(path) => self.worker.send(Job::Save(path.into())),
                None => self.choose(Purpose::SaveAs),
            },
            Command::Quit => self.intent = Some(Intent::Quit),
            Command::Undo => self.worker.send(Job::Undo),
            Command::Redo => self.worker.send(Job::Redo),
            Command::SelectAll => {
                let elements = self
                    .state
                    .subject
                    .snapshot
                    .scene
                    .elements
                    .iter()
                    .enumerate();
                let mut members: Vec<_> = elements
                    .filter(|(_, element)| !element.generated)
                    .map(|(k, _)| k)
                    .collect();
                // The inspector keeps showing the same one.
                members.sort_by_key(|&k| Some(k) == self.selection.primary());
                self.selection = Selection::elements(members);
            }
            Command::Deselect => (self.selection, self.shows_keys) = (Selection::None, false),
            Command::Fit => self.frame_all(self.viewport.camera),
            Command::View(view) => self.frame_all(self.viewport.camera.turned(view)),
            Command::Mode(mode) if mode != self.look.mode => {
                (self.look.mode, self.look.range) = (mode, None)
            }
            Command::Mode(_) => {}
            Command::Toggle(switch) => *self.switch(switch) ^= true,
            Command::Stripes(factor) => {
                self.look.stripes = (self.look.stripes * factor).round().clamp(3.0, 200.0)
            }
            Command::RestartGraphics => self.wishes.restart = true,
        }
    }
}
