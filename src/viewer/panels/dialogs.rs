//! What floats over the scene: messages, the key list, and the question before edits are lost.

use super::{FAILURE, WARNING};
use crate::render::Look;
use crate::text::printable;
use crate::viewer::app::{App, Intent};
use crate::viewer::command::{Binding, Command, MENUS, mode_bindings};
use crate::viewer::session::Job;
use egui::{Align2, Color32, RichText, Ui, vec2};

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

fn key_list(ui: &mut Ui) {
    let named = |bindings: &[Binding]| {
        bindings
            .iter()
            .map(|binding| (ui.ctx().format_shortcut(&binding.2), binding.1))
            .collect::<Vec<_>>()
    };
    let [file, edit, view, show] = MENUS.map(|(title, bindings)| (title, named(bindings)));
    let modes = ("Modes", named(&mode_bindings().collect::<Vec<_>>()));
    let pointer = (
        "Pointer",
        POINTER.map(|(how, what)| (how.to_owned(), what)).to_vec(),
    );
    ui.horizontal_top(|ui| {
        ui.spacing_mut().item_spacing.x = 28.0;
        for (k, column) in [[pointer, show], [modes, edit], [view, file]]
            .into_iter()
            .enumerate()
        {
            egui::Grid::new(k).spacing(vec2(10.0, 2.0)).show(ui, |ui| {
                for (title, rows) in column {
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

impl App {
    fn messages(&mut self, ui: &mut Ui) {
        let snapshot = self.snapshot();
        if self.state.conflict {
            banner(ui, WARNING, |ui| {
                ui.label("The file has changed on disk, and there are unsaved edits here.");
                ui.horizontal(|ui| {
                    for (label, reload) in
                        [("Keep my edits", false), ("Reload, and lose them", true)]
                    {
                        if ui.button(label).clicked() {
                            self.worker.send(Job::Resolve { reload });
                        }
                    }
                });
            });
        }
        if let Some(error) = &self.state.broken {
            banner(ui, FAILURE, |ui| {
                ui.colored_label(
                    FAILURE,
                    "The file cannot be read. This is its last good version.",
                );
                ui.label(RichText::new(error).monospace().size(11.0));
            });
        }
        if let Some(Err(error)) = self.state.outcome.clone() {
            banner(ui, FAILURE, |ui| {
                ui.label(if error.contains("-->") {
                    RichText::new(error).monospace().size(11.0)
                } else {
                    RichText::new(error)
                });
                self.state
                    .outcome
                    .take_if(|_| ui.button("Dismiss").clicked());
            });
        }
        if !snapshot.refusals.is_empty() {
            banner(ui, FAILURE, |ui| {
                snapshot.refusals.iter().take(2).for_each(|refusal| {
                    drop(ui.colored_label(FAILURE, printable(&refusal.message)))
                });
                if self.state.can_undo && ui.button("Undo").clicked() {
                    self.run(Command::Undo);
                }
            });
        }
        if self.comparing {
            let is_same = snapshot
                .scene
                .elements
                .differences(&snapshot.before.elements)
                .is_empty();
            let what = if is_same {
                "The last stitching moved no point."
            } else {
                "Each yellow line runs to where stitching put that point."
            };
            banner(ui, WARNING, |ui| {
                drop(ui.label(format!("Before stitching. {what} B flips back.")))
            });
        }
    }

    /// `look` is what is being drawn.
    pub(in crate::viewer) fn banners(&mut self, ui: &Ui, look: &Look) {
        let rect = self.viewport.rect;
        egui::Area::new(egui::Id::unique("banners"))
            .fixed_pos(rect.min + vec2(12.0, 12.0))
            .fade_in(false)
            .show(ui.ctx(), |ui| {
                ui.set_max_width((rect.width() - 220.0).clamp(200.0, 760.0));
                self.messages(ui);
            });
        if !look.exact {
            let text = ui.painter().layout_no_wrap(
                "Interpolated pixels".into(),
                egui::FontId::proportional(13.0),
                WARNING,
            );
            let place = Align2::RIGHT_BOTTOM.align_size_within_rect(text.size(), rect.shrink(16.0));
            ui.painter()
                .rect_filled(place.expand(4.0), 4.0, Color32::from_black_alpha(170));
            ui.painter().galley(place.min, text, WARNING);
        }
    }

    /// Returns whether the user agrees to lose the edits.
    fn ask(&mut self, context: &egui::Context) -> bool {
        let modal = egui::Modal::new(egui::Id::unique("unsaved")).show(context, |ui| {
            ui.heading("Save your edits?");
            ui.label("They will be lost otherwise.");
            ui.horizontal(|ui| {
                ["Save", "Don't save", "Cancel"].map(|label| ui.button(label).clicked())
            })
            .inner
        });
        let [save, discard, cancel] = modal.inner;
        if cancel || modal.should_close() {
            self.intent = None;
        } else if save || context.input(|input| input.key_pressed(egui::Key::Enter)) {
            self.run(Command::Save);
        }
        discard
    }

    pub(in crate::viewer) fn dialogs(&mut self, context: &egui::Context) {
        let window = egui::Window::new("Keys")
            .anchor(Align2::CENTER_CENTER, [0.0, 0.0])
            .collapsible(false)
            .resizable(false);
        window.open(&mut self.shows_keys).show(context, key_list);
        if self.chooser.is_some() {
            return self.show_chooser(context);
        }
        // Jobs still running may be edits, or the save that was asked for.
        if self.intent.is_some()
            && !self.worker.is_busy()
            && (!self.state.unsaved || self.ask(context))
        {
            match self.intent.take() {
                Some(Intent::Open(origin)) => self.worker.send(Job::Open(origin)),
                Some(Intent::Quit) => self.wishes.quit = true,
                None => {}
            }
        }
    }
}
