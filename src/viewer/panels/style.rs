//! The colours and fonts of the panels.

use egui::Color32;

/// The filled part of a slider, and whatever is selected.
const ACCENT: Color32 = Color32::from_rgb(0, 112, 158);
pub const WARNING: Color32 = Color32::from_rgb(255, 196, 80);
pub const FAILURE: Color32 = Color32::from_rgb(255, 120, 120);

/// Sets the theme, once.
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
