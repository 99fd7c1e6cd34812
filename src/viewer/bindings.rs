//! The menus, and the key of each entry.

use super::command::Action::{self, *};
use super::command::{Purpose, Switch};
use crate::render::{self, StandardView};
use egui::{Key, KeyboardShortcut, Modifiers};

/// One press makes this many times as many stripes, or as few.
const STRIPE_STEP: f64 = 1.25;

/// An action, with its name and its key.
#[derive(Clone, Copy)]
pub struct Binding {
    pub action: Action,
    pub label: &'static str,
    pub shortcut: KeyboardShortcut,
}

/// A menu of the bar.
pub struct Menu {
    pub title: &'static str,
    pub entries: &'static [Binding],
}

const fn bind(modifiers: Modifiers, key: Key, label: &'static str, action: Action) -> Binding {
    Binding {
        action,
        label,
        shortcut: KeyboardShortcut::new(modifiers, key),
    }
}

const fn plain(key: Key, label: &'static str, action: Action) -> Binding {
    bind(Modifiers::NONE, key, label, action)
}

const fn control(key: Key, label: &'static str, action: Action) -> Binding {
    bind(Modifiers::COMMAND, key, label, action)
}

const fn control_shift(key: Key, label: &'static str, action: Action) -> Binding {
    bind(
        Modifiers::COMMAND.plus(Modifiers::SHIFT),
        key,
        label,
        action,
    )
}

pub const MENUS: [Menu; 4] = [
    Menu {
        title: "File",
        entries: &[
            control(Key::O, "Open…", Choose(Purpose::Open)),
            control(Key::S, "Save", Save),
            control_shift(Key::S, "Save As…", Choose(Purpose::SaveAs)),
            control(Key::E, "Export…", Choose(Purpose::Export)),
            control(Key::P, "Screenshot…", Choose(Purpose::Screenshot)),
            control(Key::Q, "Quit", Quit),
        ],
    },
    Menu {
        title: "Edit",
        entries: &[
            control(Key::Z, "Undo", Undo),
            control_shift(Key::Z, "Redo", Redo),
            plain(Key::Delete, "Delete", Delete),
            control(Key::A, "Select all", SelectAll),
            plain(Key::Escape, "Select none", Deselect),
        ],
    },
    Menu {
        title: "View",
        entries: &[
            plain(Key::F, "Fit", Fit),
            plain(Key::I, "From a corner", View(StandardView::Iso)),
            plain(Key::A, "Front", View(StandardView::Front)),
            plain(Key::R, "Right", View(StandardView::Right)),
            plain(Key::T, "Top", View(StandardView::Top)),
            plain(Key::O, "Orthographic", Toggle(Switch::Ortho)),
            control_shift(Key::G, "Restart graphics", RestartGraphics),
        ],
    },
    Menu {
        title: "Show",
        entries: &[
            plain(Key::V, "Hide selected", Hide),
            plain(Key::K, "Isolate selected", Isolate),
            plain(Key::U, "Show all", ShowAll),
            plain(Key::S, "Seams", Toggle(Switch::Seams)),
            plain(Key::N, "Control nets", Toggle(Switch::Nets)),
            plain(Key::W, "Wireframe", Toggle(Switch::Wireframe)),
            plain(Key::G, "Floor grid", Toggle(Switch::Floor)),
            plain(Key::C, "Combs on curves", Toggle(Switch::Combs)),
            plain(Key::B, "Before stitching", Toggle(Switch::Before)),
            plain(Key::E, "Exact pixels", Toggle(Switch::Exact)),
            plain(Key::M, "More stripes", Stripes(STRIPE_STEP)),
            plain(Key::L, "Fewer stripes", Stripes(1.0 / STRIPE_STEP)),
            plain(Key::H, "Key list", Toggle(Switch::Keys)),
        ],
    },
];

/// Keys that other programs have taught, and that no menu shows.
const HABITS: [Binding; 2] = [
    control(Key::Y, "Redo", Redo),
    plain(Key::F1, "Key list", Toggle(Switch::Keys)),
];

/// A binding for each of [`render::Mode::ALL`].
pub fn mode_bindings() -> impl Iterator<Item = Binding> {
    use Key::{D, Num0, Num1, Num2, Num3, Num4, Num5, Num6, Num7, Num8, Num9, P};
    let keys = [
        Num1, Num2, Num3, Num4, Num5, Num6, Num7, Num8, Num9, Num0, P, D,
    ];
    let modes = render::Mode::ALL.into_iter().zip(keys);
    modes.map(|(mode, key)| plain(key, mode.keyword(), Mode(mode)))
}

/// Takes this frame's shortcuts from the input.
pub fn pressed(context: &egui::Context) -> Vec<Action> {
    let in_menus = MENUS.iter().flat_map(|menu| menu.entries).copied();
    let mut bindings: Vec<_> = in_menus.chain(mode_bindings()).chain(HABITS).collect();
    // A shortcut also matches with Shift held, so those that need Shift go first.
    bindings.sort_by_key(|binding| !binding.shortcut.modifiers.shift);
    bindings.retain(|binding| context.input_mut(|input| input.consume_shortcut(&binding.shortcut)));
    bindings.into_iter().map(|binding| binding.action).collect()
}
