//! The list of keys.

use super::style::WARNING;
use crate::viewer::bindings::{Binding, MENUS, mode_bindings};
use crate::viewer::command::{Action, Command, Switch};
use crate::viewer::view::View;
use egui::{Align2, Ui, vec2};

/// In a window narrower than this, in points, the list scrolls.
const ROOM: f32 = 1000.0;

const POINTER: [(&str, &str); 10] = [
    ("Drag", "Orbit"),
    ("Right-drag", "Pan"),
    ("Scroll", "Zoom to the pointer"),
    ("Click", "Select"),
    ("Shift-click", "Select more"),
    ("Ctrl-drag", "Select in a box"),
    ("Double-click a point", "Select its row"),
    ("Right-click", "Commands"),
    ("Drag a point", "Move it"),
    ("Hold X, Y or Z", "Move along that axis"),
];

/// A heading of the key list, and each key with its meaning.
struct KeyGroup {
    title: &'static str,
    rows: Vec<(String, &'static str)>,
}

fn key_list(ui: &mut Ui) {
    let group = |title, bindings: &[Binding]| {
        let row = |binding: &Binding| (ui.ctx().format_shortcut(&binding.shortcut), binding.label);
        let rows = bindings.iter().map(row).collect();
        KeyGroup { title, rows }
    };
    let [file, edit, add, shape, view, show] = MENUS.map(|menu| group(menu.title, menu.entries));
    let modes = group("Modes", &mode_bindings().collect::<Vec<_>>());
    let pointer = KeyGroup {
        title: "Pointer",
        rows: POINTER.map(|(how, what)| (how.into(), what)).into(),
    };
    let columns = [[pointer, edit], [shape, add], [show, file], [modes, view]];
    ui.horizontal_top(|ui| {
        ui.spacing_mut().item_spacing.x = 20.0;
        for (k, column) in columns.into_iter().enumerate() {
            egui::Grid::new(k).spacing(vec2(10.0, 2.0)).show(ui, |ui| {
                for KeyGroup { title, rows } in column {
                    ui.strong(title);
                    ui.end_row();
                    for (key, meaning) in rows {
                        ui.colored_label(WARNING, key);
                        ui.label(meaning);
                        ui.end_row();
                    }
                }
            });
        }
    });
}

/// Shows the list, while it is asked for.
pub fn show(ui: &Ui, view: &View, out: &mut Vec<Command>) {
    let mut is_open = view.settings.shows_keys;
    egui::Window::new("Keys")
        .anchor(Align2::CENTER_CENTER, [0.0, 0.0])
        .collapsible(false)
        .resizable(false)
        .scroll(ui.ctx().content_rect().width() < ROOM)
        .open(&mut is_open)
        .show(ui.ctx(), key_list);
    if is_open != view.settings.shows_keys {
        out.push(Command::Do(Action::Toggle(Switch::Keys)));
    }
}
