//! Small parts that several panels use.

use crate::text::printable;
use crate::viewer::command::Pending;
use crate::viewer::view::View;
use egui::{Response, Ui};
use std::fmt::Debug;
use std::hash::Hash;

/// What to do with the pointer.
pub const POINTER_HINT: &str =
    "Drag to orbit, right-drag to pan, scroll to zoom. H lists the keys.";

/// A heading within a panel.
pub fn section(ui: &mut Ui, title: &str) {
    ui.separator();
    ui.strong(printable(title));
}

/// Shows `widget` on a number of the scene, and returns the new value if the user changed it. `key`
/// tells this number from every other.
pub fn number(
    ui: &mut Ui,
    view: &View,
    key: impl Hash + Debug,
    value: f64,
    widget: impl FnOnce(&mut Ui, &mut f64) -> Response,
) -> Option<Pending> {
    let control = egui::Id::unique(key);
    let pending = view.pending.filter(|pending| pending.control == control);
    let shown = pending.map_or(value, |pending| pending.value);
    let mut value = shown;
    let response = ui.push_id(control, |ui| widget(ui, &mut value)).inner;
    (response.changed() && value != shown).then_some(Pending { control, value })
}
