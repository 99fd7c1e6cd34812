//! What floats over the scene: messages, and the question before edits are lost.

use super::style::{FAILURE, WARNING};
use super::{keys, tools};
use crate::formats::Document;
use crate::text::printable;
use crate::viewer::command::{Action, Command};
use crate::viewer::file::state::State;
use crate::viewer::view::View;
use egui::{Align2, Color32, Rect, RichText, Ui, vec2};

/// A banner shows this many refusals. The seam list has the rest.
const MOST_REFUSALS: usize = 2;
/// And this many of a file's warnings.
const MOST_WARNINGS: usize = 6;

fn banner(ui: &mut Ui, colour: Color32, contents: impl FnOnce(&mut Ui)) {
    egui::Frame::new()
        .fill(Color32::from_rgb(24, 26, 31))
        .stroke((1.0, colour))
        .corner_radius(4.0)
        .inner_margin(8.0)
        .show(ui, contents);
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
        for (label, reload) in [("Keep my edits", false), ("Reload", true)] {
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
    let model = if view.is_proposing() {
        view.shown()
    } else {
        view.edited()
    };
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
                out.push(Command::Dismiss);
            }
        });
    }
    if !state.remarks.is_empty() {
        banner(ui, WARNING, |ui| {
            for remark in state.remarks.iter().take(MOST_WARNINGS) {
                ui.label(printable(remark));
            }
            out.extend(ui.button("Dismiss").clicked().then_some(Command::Dismiss));
        });
    }
    if !model.refusals.is_empty() {
        banner(ui, FAILURE, |ui| {
            for refusal in model.refusals.iter().take(MOST_REFUSALS) {
                ui.colored_label(FAILURE, printable(&refusal.message));
            }
            if view.allows(Action::Undo) && ui.button("Undo").clicked() {
                out.push(Command::Do(Action::Undo));
            }
        });
    }
    if view.settings.comparing && !view.is_proposing() {
        let moved = model.scene.elements().changes(model.written.elements());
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

/// Says how the last job went, at the foot of a viewport, on as many lines as that takes. A click puts it away.
fn tidings(ui: &Ui, viewport: Rect, message: &str, out: &mut Vec<Command>) {
    let area = egui::Area::new(egui::Id::unique("tidings"))
        .pivot(Align2::RIGHT_BOTTOM)
        .fixed_pos(viewport.right_bottom() - vec2(8.0, 8.0));
    let shown = area
        .fade_in(false)
        .sense(egui::Sense::CLICK)
        .show(ui.ctx(), |ui| {
            ui.set_max_width((viewport.width() - 170.0).clamp(100.0, 760.0));
            banner(ui, Color32::GRAY, |ui| drop(ui.label(printable(message))));
        });
    out.extend(shown.response.clicked().then_some(Command::Dismiss));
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
    if let Some(Ok(message)) = &view.state.outcome {
        tidings(ui, viewport, message, out);
    }
    if !is_exact {
        interpolation_notice(ui, viewport);
    }
    keys::show(ui, view, out);
    tools::ask_for_words(ui, view, out);
}

/// What to do with edits that are about to be lost.
#[derive(Clone, Copy)]
pub enum Unsaved {
    Save,
    SaveAs,
    /// Saves over a file that has changed on disk.
    Replace,
    Discard,
    Cancel,
}

/// Asks, until the user answers. Enter gives the first answer, which loses nothing.
pub fn ask_about_edits(context: &egui::Context, state: &State) -> Option<Unsaved> {
    let saves: &[_] = if state.conflict {
        &[
            ("Save As…", Unsaved::SaveAs),
            ("Replace the file", Unsaved::Replace),
        ]
    } else {
        &[("Save", Unsaved::Save)]
    };
    let answers = saves.iter().chain(&[
        ("Don't save", Unsaved::Discard),
        ("Cancel", Unsaved::Cancel),
    ]);
    let modal = egui::Modal::new(egui::Id::unique("unsaved")).show(context, |ui| {
        ui.heading("Save your edits?");
        ui.label("They will be lost otherwise.");
        if state.conflict {
            ui.colored_label(
                WARNING,
                "The file has changed on disk since it was opened here.",
            );
        } else if let Some(Err(error)) = &state.outcome {
            ui.label(error_text(error).color(FAILURE));
        }
        ui.horizontal(|ui| {
            answers
                .filter(|(label, _)| ui.button(*label).clicked())
                .last()
        })
        .inner
    });
    let is_entered = context.input(|input| input.key_pressed(egui::Key::Enter));
    let answer = modal.inner.or(is_entered.then_some(&saves[0]));
    answer
        .map(|&(_, answer)| answer)
        .or(modal.should_close().then_some(Unsaved::Cancel))
}
