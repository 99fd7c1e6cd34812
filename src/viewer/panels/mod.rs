//! The panels round the viewport.

mod bars;
mod browser;
mod dialogs;
mod element;
mod plot;
mod seam;

pub use browser::Browser;

use super::app::App;
use super::pick::Selection;
use crate::render::Mode;
use crate::text::printable;
use egui::{Color32, RichText, Ui};

/// The filled part of a slider, and whatever is selected.
pub const ACCENT: Color32 = Color32::from_rgb(0, 112, 158);
const WARNING: Color32 = Color32::from_rgb(255, 196, 80);
const FAILURE: Color32 = Color32::from_rgb(255, 120, 120);

pub fn dress(context: &egui::Context) {
    // Names can be in scripts that the built-in fonts lack.
    context.add_font_provider(std::sync::Arc::new(
        egui_system_font_provider::SystemFontProvider::new(),
    ));
    context.set_theme(egui::Theme::Dark);
    context.all_styles_mut(|style| {
        style.visuals.panel_fill = Color32::from_rgb(28, 31, 37);
        style.visuals.window_fill = Color32::from_rgb(34, 38, 45);
        style.visuals.selection.bg_fill = ACCENT;
        style.visuals.selection.stroke.color = Color32::WHITE;
        style.visuals.slider_trailing_fill = true;
        style.visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(215);
        style.visuals.widgets.inactive.fg_stroke.color = Color32::from_gray(220);
        style.visuals.weak_text_alpha = 0.7;
        style.spacing.item_spacing.y = 5.0;
        style.spacing.slider_width = 170.0;
        style.interaction.selectable_labels = false;
    });
}

/// A heading within a panel.
fn section(ui: &mut Ui, title: &str) {
    ui.separator();
    ui.strong(printable(title));
}

impl App {
    pub(super) fn panels(&mut self, ui: &mut Ui) {
        let width = ui.available_width();
        egui::Panel::top("menus").show(ui, |ui| self.menu_bar(ui));
        egui::Panel::bottom("status")
            .exact_size(26.0)
            .show(ui, |ui| self.status_bar(ui));
        // In a narrow window the scene comes first.
        if width > 900.0 {
            egui::Panel::left("browser")
                .default_size((0.2 * width).clamp(230.0, 320.0))
                .size_range(180.0..=0.35 * width)
                .show(ui, |ui| self.browser_panel(ui));
        }
        if width > 560.0 {
            egui::Panel::right("inspector")
                .exact_size(310.0)
                .resizable(false)
                .show(ui, |ui| {
                    egui::ScrollArea::vertical()
                        .auto_shrink(false)
                        .show(ui, |ui| self.inspector(ui));
                });
        }
    }

    fn inspector(&mut self, ui: &mut Ui) {
        let snapshot = self.snapshot();
        ui.add_space(4.0);
        ui.heading(printable(
            snapshot.scene.title.as_deref().unwrap_or(
                &self
                    .state
                    .origin
                    .path()
                    .file_name()
                    .unwrap_or_default()
                    .to_string_lossy(),
            ),
        ));
        if !self.state.comment.is_empty()
            && matches!(self.selection, Selection::None | Selection::Elements { .. })
        {
            ui.label(
                RichText::new(printable(
                    &self.state.comment.chars().take(600).collect::<String>(),
                ))
                .color(Color32::from_rgb(190, 225, 255)),
            );
        }
        self.mode_controls(ui);
        match self.selection.clone() {
            Selection::None => {
                section(ui, "Nothing is selected");
                ui.label("Click a patch or curve to reshape it, a seam to inspect it, or an open edge to grow a patch from it.");
                ui.weak("Drag to orbit, right-drag to pan, scroll to zoom. H lists the keys.");
            }
            Selection::Elements { members, point } => {
                self.element_inspector(ui, &snapshot, &members, point)
            }
            Selection::Edge(side) => self.edge_inspector(ui, &snapshot, side),
            Selection::Pair(sides) => self.seam_inspector(ui, &snapshot, sides),
        }
        let notes: Vec<_> = self
            .state
            .document
            .warnings
            .iter()
            .chain(snapshot.notes.iter())
            .take(8)
            .collect();
        if !notes.is_empty() {
            section(ui, "Notes");
            notes
                .into_iter()
                .for_each(|note| drop(ui.colored_label(WARNING, printable(note))));
        }
    }

    fn mode_controls(&mut self, ui: &mut Ui) {
        if self.look.mode.has_stripes() {
            section(ui, "Stripes");
            ui.add(
                egui::Slider::new(&mut self.look.stripes, 1.0..=200.0)
                    .logarithmic(true)
                    .fixed_decimals(0)
                    .text("count"),
            );
            ui.add(
                egui::Slider::new(&mut self.look.stripe_angle, -90.0..=90.0)
                    .fixed_decimals(0)
                    .suffix("°")
                    .text("direction"),
            );
        }
        let Some(scale) = self
            .subject()
            .scale_for(&self.look)
            .filter(|_| self.look.mode != Mode::Shaded)
        else {
            return;
        };
        section(ui, "Colour range");
        ui.horizontal(|ui| {
            let (mut range, speed) = (scale.range, (scale.range[1] - scale.range[0]) / 200.0);
            for end in &mut range {
                ui.add(
                    egui::DragValue::new(end)
                        .speed(speed)
                        .custom_formatter(|x, _| crate::text::figure(x))
                        .update_while_editing(false),
                );
            }
            if range != scale.range && range[0] < range[1] && (range[1] - range[0]).is_finite() {
                self.look.range = Some(range);
            }
            if ui
                .add_enabled(self.look.range.is_some(), egui::Button::new("Automatic"))
                .clicked()
            {
                self.look.range = None;
            }
        });
    }

    /// Shows `widget` on a number of the scene, and returns the control and its value if the user changed that.
    fn number(
        &mut self,
        ui: &mut Ui,
        key: impl std::hash::Hash + std::fmt::Debug,
        value: f64,
        widget: impl FnOnce(&mut Ui, &mut f64) -> egui::Response,
    ) -> Option<(egui::Id, f64)> {
        let id = egui::Id::unique(key);
        let shown = self
            .pending
            .filter(|pending| pending.0 == id)
            .map_or(value, |pending| pending.1);
        let mut new = shown;
        let response = ui.push_id(id, |ui| widget(ui, &mut new)).inner;
        self.pending = Some((id, new))
            .filter(|_| response.changed() && new != shown)
            .or(self.pending);
        self.pending.filter(|_| response.changed() && new != shown)
    }
}
