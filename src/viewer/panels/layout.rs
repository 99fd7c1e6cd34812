//! Where the panels go.

use super::browser::Browser;
use super::{bars, inspector};
use crate::viewer::command::Command;
use crate::viewer::pick::Hit;
use crate::viewer::view::View;
use egui::{Panel, ScrollArea, Ui};

/// In a window narrower than these, in points, the scene comes first and the panel is left out.
const ROOM_FOR_BROWSER: f32 = 900.0;
const ROOM_FOR_INSPECTOR: f32 = 560.0;

/// What the panels keep from frame to frame.
#[derive(Default)]
pub struct Panels {
    browser: Browser,
}

impl Panels {
    /// Lays out every panel. `hover` is what is under the pointer in the viewport.
    pub fn show(&mut self, ui: &mut Ui, view: &View, hover: Option<Hit>, out: &mut Vec<Command>) {
        let width = ui.available_width();
        Panel::top("menus").show(ui, |ui| bars::menu_bar(ui, view, out));
        Panel::bottom("status")
            .exact_size(26.0)
            .show(ui, |ui| bars::status_bar(ui, view, hover, out));
        if width > ROOM_FOR_BROWSER {
            Panel::left("browser")
                .default_size((0.2 * width).clamp(230.0, 320.0))
                .size_range(180.0..=0.35 * width)
                .show(ui, |ui| self.browser.show(ui, view, out));
        }
        if width > ROOM_FOR_INSPECTOR {
            let panel = Panel::right("inspector").exact_size(310.0).resizable(false);
            panel.show(ui, |ui| {
                let area = ScrollArea::vertical().auto_shrink(false);
                area.show(ui, |ui| inspector::show(ui, view, out));
            });
        }
    }
}
