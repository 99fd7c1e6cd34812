//! The menus and modes above the scene, and the status line below it.

use super::WARNING;
use crate::scene::gallery::{self, GALLERY};
use crate::scene::tally;
use crate::text::figure;
use crate::text::printable;
use crate::viewer::app::{App, Intent};
use crate::viewer::command::{Binding, Command, MENUS, Switch, mode_bindings};
use crate::viewer::pick::Hit;
use crate::viewer::session::Origin;
use egui::{Button, Ui};

impl App {
    fn menu_item(&mut self, ui: &mut Ui, (command, label, shortcut): Binding) {
        let is_on = if let Command::Toggle(switch) = command {
            *self.switch(switch)
        } else {
            false
        };
        let button = Button::new(label)
            .selected(is_on)
            .shortcut_text(ui.ctx().format_shortcut(&shortcut));
        if ui.add_enabled(self.allows(command), button).clicked() {
            self.run(command);
        }
    }

    pub(super) fn menu_bar(&mut self, ui: &mut Ui) {
        egui::MenuBar::new().ui(ui, |ui| {
            for (title, items) in MENUS {
                ui.menu_button(title, |ui| {
                    items.iter().for_each(|&item| self.menu_item(ui, item))
                });
            }
            ui.menu_button("Gallery", |ui| {
                for example in GALLERY {
                    if ui
                        .button(example.name)
                        .on_hover_text(gallery::summary(example.text))
                        .clicked()
                    {
                        self.intent = Some(Intent::Open(Origin::Example(example)));
                    }
                }
            });
            if ui.button("Keys").clicked() {
                self.run(Command::Toggle(Switch::Keys));
            }
            ui.separator();
            if ui.available_width() < 720.0 {
                ui.menu_button(format!("Mode: {}", self.look.mode.keyword()), |ui| {
                    mode_bindings().for_each(|item| self.menu_item(ui, item))
                });
                return;
            }
            for ((command, label, shortcut), mode) in mode_bindings().zip(crate::render::Mode::ALL)
            {
                let response = ui.add_enabled(
                    self.allows(command),
                    Button::selectable(self.look.mode == mode, label),
                );
                let hint = format!(
                    "{} (key {})",
                    mode.title(),
                    ui.ctx().format_shortcut(&shortcut)
                );
                if response
                    .on_hover_text(hint)
                    .on_disabled_hover_text("Start Seamline with --reference MESH.obj")
                    .clicked()
                {
                    self.run(command);
                }
            }
        });
    }

    fn describe_hit(&self, hit: Hit) -> String {
        let snapshot = &self.subject().snapshot;
        let (element, [u, v]) = (&snapshot.scene.elements[hit.element], hit.uv);
        if element.patch.is_curve() {
            let curvature = element
                .patch
                .curve_point(u)
                .curvature
                .map_or("undefined".into(), |k| figure(k.length()));
            return format!("{}    t = {u:.3}    curvature {curvature}", element.name);
        }
        let curvature = element
            .patch
            .surface_point(hit.uv)
            .curvature
            .map(|k| k.flipped(snapshot.parts[hit.element].flip));
        let curvature = curvature.map_or("no finite curvature".into(), |k| {
            let [gaussian, mean, max, min] =
                [k.gaussian, k.mean, k.principal[0], k.principal[1]].map(figure);
            format!("Gaussian {gaussian}    mean {mean}    principal {max}, {min}")
        });
        format!(
            "{}    (u, v) = ({u:.3}, {v:.3})    {curvature}",
            element.name
        )
    }

    pub(super) fn status_bar(&mut self, ui: &mut Ui) {
        let snapshot = &self.subject().snapshot;
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            match &self.state.document.mesh {
                Some(mesh) => ui.weak(crate::text::counted(mesh.triangles.len(), "triangle")),
                None => ui.weak(format!(
                    "{}, {}",
                    snapshot.scene.contents(),
                    tally(snapshot.seams())
                )),
            };
            if self.worker.is_busy() {
                ui.colored_label(WARNING, "Working…");
            }
            let text = match (self.viewport.hover, &self.state.outcome) {
                (Some(hit), _) => self.describe_hit(hit),
                (None, Some(Ok(message))) => message.clone(),
                (None, _) => {
                    "Drag to orbit, right-drag to pan, scroll to zoom. H lists the keys.".into()
                }
            };
            ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                ui.add(egui::Label::new(printable(&text)).truncate())
            });
        });
    }
}
