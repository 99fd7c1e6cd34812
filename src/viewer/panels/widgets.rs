//! Small parts that several panels use.

use crate::text::{figure, printable};
use crate::viewer::bindings::in_menus;
use crate::viewer::command::{Action, Command, Pending};
use crate::viewer::view::View;
use egui::text_edit::TextEditOutput;
use egui::{Button, Response, Ui};
use std::fmt::Debug;
use std::hash::Hash;

/// What to do with the pointer.
pub const POINTER_HINT: &str =
    "Drag to orbit, right-drag to pan, scroll to zoom. H lists the keys.";

/// The shortest length that a field takes, as a share of the model's size.
const SHORTEST: f64 = 1e-9;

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

/// A button for each of some choices, with the `current` one lit. Returns the one clicked.
pub fn choices<T: Copy + PartialEq>(
    ui: &mut Ui,
    all: &[T],
    current: Option<T>,
    label: fn(T) -> &'static str,
) -> Option<T> {
    let is_clicked = |&choice: &T| {
        ui.add(Button::new(label(choice)).selected(current == Some(choice)))
            .clicked()
    };
    all.iter().copied().filter(is_clicked).last()
}

/// A button for an action, which tells its key or what it lacks.
pub fn action_button(
    ui: &mut Ui,
    view: &View,
    label: &str,
    action: Action,
    out: &mut Vec<Command>,
) {
    let mut response = ui.add_enabled(view.allows(action), Button::new(label));
    if let Some(binding) = in_menus().find(|binding| binding.action == action) {
        response = response.on_hover_text(ui.ctx().format_shortcut(&binding.shortcut));
    }
    if let Some(advice) = view.lack(action) {
        response = response.on_disabled_hover_text(advice);
    }
    out.extend(response.clicked().then_some(Command::Do(action)));
}

/// A box to tick, and while it is ticked some `widget` on the value, which starts as `first`.
pub fn optional<T>(
    ui: &mut Ui,
    label: &str,
    value: &mut Option<T>,
    first: T,
    widget: impl FnOnce(&mut Ui, &mut T),
) {
    ui.horizontal(|ui| {
        if ui.checkbox(&mut value.is_some(), label).changed() {
            *value = value.take().xor(Some(first));
        }
        if let Some(value) = value {
            widget(ui, value);
        }
    });
}

/// A field for a length above zero, in a model of some size.
pub fn length_field(ui: &mut Ui, length: &mut f64, size: f64) {
    let speed = *length / 100.0;
    let field = egui::DragValue::new(length)
        .range(SHORTEST * size..=size)
        .speed(speed);
    ui.add(
        field
            .custom_formatter(|value, _| figure(value))
            .update_while_editing(false),
    );
}

/// Gives a field the focus, with all its text selected.
pub fn focus_all(ui: &Ui, field: &mut TextEditOutput) {
    field.response.request_focus();
    field
        .state
        .cursor
        .set_char_range(Some(egui::text::CCursorRange::select_all(&field.galley)));
    field.state.clone().store(ui.ctx(), field.response.id);
}
