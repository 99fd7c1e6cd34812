//! Where the panels go.

use super::browser::Browser;
use super::{inspector, menus, status};
use crate::viewer::command::Command;
use crate::viewer::pointer::pick::Hit;
use crate::viewer::view::View;
use egui::{Panel, ScrollArea, Ui};

/// In a window narrower than the first, in points, the lists go above the inspector. In one
/// narrower than the second, the scene comes first and both are left out.
const ROOM_FOR_BOTH: f32 = 900.0;
const ROOM_FOR_ONE: f32 = 480.0;

/// What the panels keep from frame to frame.
#[derive(Default)]
pub struct Panels {
    browser: Browser,
}

impl Panels {
    /// Lays out every panel. `hover` is what is under the pointer in the viewport.
    pub fn show(&mut self, ui: &mut Ui, view: &View, hover: Option<Hit>, out: &mut Vec<Command>) {
        let width = ui.available_width();
        Panel::top("menus").show(ui, |ui| menus::menu_bar(ui, view, out));
        Panel::bottom("status")
            .exact_size(26.0)
            .show(ui, |ui| status::status_bar(ui, view, hover, out));
        let mut lists = |ui: &mut Ui, out: &mut Vec<Command>| {
            ui.add_enabled_ui(view.tool.is_none(), |ui| self.browser.show(ui, view, out));
        };
        if width > ROOM_FOR_BOTH {
            Panel::left("browser")
                .default_size((0.2 * width).clamp(230.0, 320.0))
                .size_range(180.0..=0.35 * width)
                .show(ui, |ui| lists(ui, out));
        }
        if width > ROOM_FOR_ONE {
            let panel = Panel::right("inspector").exact_size(310.0).resizable(false);
            panel.show(ui, |ui| {
                if width <= ROOM_FOR_BOTH {
                    let height = ui.available_height();
                    let above = Panel::top("stacked")
                        .resizable(true)
                        .default_size(0.45 * height);
                    above
                        .size_range(0.2 * height..=0.8 * height)
                        .frame(egui::Frame::NONE)
                        .show(ui, |ui| {
                            ui.take_available_height();
                            lists(ui, out);
                        });
                }
                let area = ScrollArea::vertical().auto_shrink(false);
                area.show(ui, |ui| inspector::show(ui, view, out));
            });
        }
    }
}
