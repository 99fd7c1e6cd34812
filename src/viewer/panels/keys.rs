//! The list of keys.

use super::style::WARNING;
use crate::viewer::bindings::{Binding, MENUS, mode_bindings};
use crate::viewer::command::{Action, Command, Switch};
use crate::viewer::view::View;
use egui::{Align2, Ui, vec2};

/// In a window narrower or lower than this, in points, the letters are so much smaller. What still does not fit scrolls.
const ROOM: egui::Vec2 = vec2(1100.0, 720.0);
const SMALL_LETTERS: f32 = 10.5;
/// What the list leaves of a window, for its title and margins.
const MARGINS: egui::Vec2 = vec2(24.0, 56.0);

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
    let [file, edit, add, surface, shape, cage, view, show, review] =
        MENUS.map(|menu| group(menu.title, menu.entries));
    let modes = group("Modes", &mode_bindings().collect::<Vec<_>>());
    let pointer = KeyGroup {
        title: "Pointer",
        rows: POINTER.map(|(how, what)| (how.into(), what)).into(),
    };
    let columns = [
        vec![pointer, edit, review],
        vec![shape, add, file],
        vec![show, view, cage],
        vec![surface, modes],
    ];
    if ui.ctx().content_rect().size().min(ROOM) != ROOM {
        ui.style_mut().override_font_id = Some(egui::FontId::proportional(SMALL_LETTERS));
    }
    ui.spacing_mut().interact_size.y = 0.0;
    ui.horizontal_top(|ui| {
        ui.spacing_mut().item_spacing.x = 14.0;
        for (k, column) in columns.into_iter().enumerate() {
            egui::Grid::new(k)
                .spacing(vec2(8.0, 2.0))
                .min_col_width(0.0)
                .show(ui, |ui| {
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
        .open(&mut is_open)
        .show(ui.ctx(), |ui| {
            let room = ui.ctx().content_rect().size() - MARGINS;
            let area = egui::ScrollArea::both()
                .min_scrolled_width(room.x)
                .min_scrolled_height(room.y);
            area.max_width(room.x).max_height(room.y).show(ui, key_list)
        });
    if is_open != view.settings.shows_keys {
        out.push(Command::Do(Action::Toggle(Switch::Keys)));
    }
}
