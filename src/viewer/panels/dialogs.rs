//! What floats over the scene: messages, the key list, and the question before edits are lost.

use super::style::{FAILURE, WARNING};
use crate::formats::Document;
use crate::text::printable;
use crate::viewer::bindings::{Binding, MENUS, mode_bindings};
use crate::viewer::command::{Action, Command, Switch};
use crate::viewer::view::View;
use egui::{Align2, Color32, Rect, RichText, Ui, vec2};

/// A banner shows this many refusals. The seam list has the rest.
const MOST_REFUSALS: usize = 2;
/// And this many of a file's warnings.
const MOST_WARNINGS: usize = 6;

const POINTER: [(&str, &str); 7] = [
    ("Drag", "Orbit"),
    ("Right-drag", "Pan"),
    ("Scroll", "Zoom to the pointer"),
    ("Click", "Select"),
    ("Shift-click", "Select more"),
    ("Drag a point", "Move it"),
    ("Hold X, Y or Z", "Move along that axis"),
];

fn banner(ui: &mut Ui, colour: Color32, contents: impl FnOnce(&mut Ui)) {
    egui::Frame::new()
        .fill(Color32::from_rgb(24, 26, 31))
        .stroke((1.0, colour))
        .corner_radius(4.0)
        .inner_margin(8.0)
        .show(ui, contents);
}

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
    let [file, edit, view, show] = MENUS.map(|menu| group(menu.title, menu.entries));
    let modes = group("Modes", &mode_bindings().collect::<Vec<_>>());
    let pointer = KeyGroup {
        title: "Pointer",
        rows: POINTER.map(|(how, what)| (how.into(), what)).into(),
    };
    let columns = [[pointer, show], [modes, edit], [view, file]];
    ui.horizontal_top(|ui| {
        ui.spacing_mut().item_spacing.x = 28.0;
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

/// An error, in letters of one width if it points at a place in a line.
fn error_text(error: &str) -> RichText {
    let text = RichText::new(error);
    if error.contains("-->") {
        text.monospace().size(11.0)
    } else {
        text
    }
}

fn conflict(ui: &mut Ui, out: &mut Vec<Command>) {
    ui.label("The file has changed on disk, and there are unsaved edits here.");
    ui.horizontal(|ui| {
        for (label, reload) in [("Keep my edits", false), ("Reload, and lose them", true)] {
            if ui.button(label).clicked() {
                out.push(Command::Resolve { reload });
            }
        }
    });
}

fn file_warnings(ui: &mut Ui, document: &Document, out: &mut Vec<Command>) {
    let title = if document.losses.is_empty() {
        "In reading this file:"
    } else {
        "This model is incomplete:"
    };
    ui.horizontal(|ui| {
        ui.colored_label(WARNING, title);
        if ui.small_button("Dismiss").clicked() {
            out.push(Command::DismissWarnings);
        }
    });
    for warning in document.warnings.iter().take(MOST_WARNINGS) {
        ui.label(printable(warning));
    }
}

fn messages(ui: &mut Ui, view: &View, out: &mut Vec<Command>) {
    let state = &view.state;
    let model = view.edited();
    if state.conflict {
        banner(ui, WARNING, |ui| conflict(ui, out));
    }
    if !state.document.warnings.is_empty() && view.dismissed != Some(state.readings) {
        banner(ui, WARNING, |ui| file_warnings(ui, &state.document, out));
    }
    if let Some(error) = &state.broken {
        banner(ui, FAILURE, |ui| {
            ui.colored_label(
                FAILURE,
                "The file cannot be read. This is its last good version.",
            );
            ui.label(error_text(error));
        });
    }
    if let Some(Err(error)) = &state.outcome {
        banner(ui, FAILURE, |ui| {
            ui.label(error_text(error));
            if ui.button("Dismiss").clicked() {
                out.push(Command::DismissError);
            }
        });
    }
    if !model.refusals.is_empty() {
        banner(ui, FAILURE, |ui| {
            for refusal in model.refusals.iter().take(MOST_REFUSALS) {
                ui.colored_label(FAILURE, printable(&refusal.message));
            }
            if state.can_undo && ui.button("Undo").clicked() {
                out.push(Command::Do(Action::Undo));
            }
        });
    }
    if view.settings.comparing {
        let moved = model.scene.elements().differences(model.written.elements());
        let what = if moved.is_empty() {
            "The last stitching moved no point."
        } else {
            "Each yellow line runs to where stitching put that point."
        };
        banner(ui, WARNING, |ui| {
            ui.label(format!("Before stitching. {what} B flips back."));
        });
    }
}

fn interpolation_notice(ui: &Ui, viewport: Rect) {
    let painter = ui.painter();
    let font = egui::FontId::proportional(13.0);
    let text = painter.layout_no_wrap("Interpolated pixels".into(), font, WARNING);
    let place = Align2::RIGHT_BOTTOM.align_size_within_rect(text.size(), viewport.shrink(16.0));
    painter.rect_filled(place.expand(4.0), 4.0, Color32::from_black_alpha(170));
    painter.galley(place.min, text, WARNING);
}

/// Shows the banners and the key list over a viewport, and says if its pixels are not exact.
pub fn overlays(ui: &Ui, viewport: Rect, view: &View, is_exact: bool, out: &mut Vec<Command>) {
    egui::Area::new(egui::Id::unique("banners"))
        .fixed_pos(viewport.min + vec2(12.0, 12.0))
        .fade_in(false)
        .show(ui.ctx(), |ui| {
            ui.set_max_width((viewport.width() - 220.0).clamp(200.0, 760.0));
            messages(ui, view, out);
        });
    if !is_exact {
        interpolation_notice(ui, viewport);
    }
    let mut is_open = view.settings.shows_keys;
    egui::Window::new("Keys")
        .anchor(Align2::CENTER_CENTER, [0.0, 0.0])
        .collapsible(false)
        .resizable(false)
        .open(&mut is_open)
        .show(ui.ctx(), key_list);
    if is_open != view.settings.shows_keys {
        out.push(Command::Do(Action::Toggle(Switch::Keys)));
    }
}

/// What to do with edits that are about to be lost.
pub enum Unsaved {
    Save,
    Discard,
    Cancel,
}

/// Asks, until the user answers.
pub fn ask_about_edits(context: &egui::Context) -> Option<Unsaved> {
    let modal = egui::Modal::new(egui::Id::unique("unsaved")).show(context, |ui| {
        ui.heading("Save your edits?");
        ui.label("They will be lost otherwise.");
        let labels = ["Save", "Don't save", "Cancel"];
        ui.horizontal(|ui| labels.map(|label| ui.button(label).clicked()))
            .inner
    });
    let [save, discard, cancel] = modal.inner;
    if cancel || modal.should_close() {
        Some(Unsaved::Cancel)
    } else if discard {
        Some(Unsaved::Discard)
    } else {
        let is_entered = context.input(|input| input.key_pressed(egui::Key::Enter));
        (save || is_entered).then_some(Unsaved::Save)
    }
}
