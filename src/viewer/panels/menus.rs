//! The menus and modes above the scene, and the menu of a right-click.

use crate::render::Mode;
use crate::scene::gallery::{self, GALLERY};
use crate::viewer::bindings::{Binding, MENUS, in_menus, mode_bindings};
use crate::viewer::command::{Action, Command, Modelling, Switch, Task};
use crate::viewer::file::origin::Origin;
use crate::viewer::selection::Selection;
use crate::viewer::view::View;
use egui::{Button, Ui};

/// With less room than this, in points, the modes are a menu and not a row.
const ROOM_FOR_MODES: f32 = 720.0;

fn entries(
    ui: &mut Ui,
    view: &View,
    bindings: impl Iterator<Item = Binding>,
    out: &mut Vec<Command>,
) {
    for Binding {
        action,
        label,
        shortcut,
    } in bindings
    {
        let is_on = matches!(action, Action::Toggle(switch) if view.settings.is_on(switch))
            || (action == Action::Clip && view.settings.clip.is_some());
        let keys = ui.ctx().format_shortcut(&shortcut);
        let mut response = ui.add_enabled(
            view.allows(action),
            Button::new(label).selected(is_on).shortcut_text(keys),
        );
        if let Some(advice) = view.lack(action) {
            response = response.on_disabled_hover_text(advice);
        }
        out.extend(response.clicked().then_some(Command::Do(action)));
    }
}

fn menu(
    ui: &mut Ui,
    view: &View,
    title: &str,
    bindings: impl Iterator<Item = Binding>,
    out: &mut Vec<Command>,
) {
    ui.menu_button(title, |ui| entries(ui, view, bindings, out));
}

/// What can be done to the selection, or with none what can be added.
pub fn context_menu(ui: &mut Ui, view: &View, out: &mut Vec<Command>) {
    let is_empty = view.selection == Selection::None;
    let suits = |binding: &Binding| match binding.action {
        Action::Model(Modelling::Add(_)) | Action::Begin(Task::Draw) => is_empty,
        Action::Begin(Task::Smooth | Task::Fair | Task::Measure | Task::Note) => false,
        Action::Model(_) | Action::Begin(_) | Action::SelectConnected => true,
        Action::Hide | Action::Isolate | Action::ShowAll => true,
        _ => false,
    };
    entries(
        ui,
        view,
        in_menus().filter(|binding| suits(binding) && view.allows(binding.action)),
        out,
    );
}

fn gallery_menu(ui: &mut Ui, out: &mut Vec<Command>) {
    for example in GALLERY {
        let button = ui
            .button(example.name)
            .on_hover_text(gallery::summary(example.text));
        if button.clicked() {
            out.push(Command::Open(Origin::Example(example)));
        }
    }
}

fn mode_row(ui: &mut Ui, view: &View, out: &mut Vec<Command>) {
    for (binding, mode) in mode_bindings().zip(Mode::ALL) {
        let button = Button::selectable(view.settings.look.mode == mode, binding.label);
        let key = ui.ctx().format_shortcut(&binding.shortcut);
        let response = ui
            .add_enabled(view.allows(binding.action), button)
            .on_hover_text(format!("{} (key {key})", mode.title()))
            .on_disabled_hover_text("Mend or fair something, or choose Compare in the Review menu");
        if response.clicked() {
            out.push(Command::Do(binding.action));
        }
    }
}

/// The bar at the top.
pub fn menu_bar(ui: &mut Ui, view: &View, out: &mut Vec<Command>) {
    egui::MenuBar::new().ui(ui, |ui| {
        for each in MENUS {
            menu(ui, view, each.title, each.entries.iter().copied(), out);
        }
        ui.menu_button("Gallery", |ui| gallery_menu(ui, out));
        if ui.button("Keys").clicked() {
            out.push(Command::Do(Action::Toggle(Switch::Keys)));
        }
        ui.separator();
        if ui.available_width() < ROOM_FOR_MODES {
            let title = format!("Mode: {}", view.settings.look.mode.keyword());
            menu(ui, view, &title, mode_bindings(), out);
        } else {
            mode_row(ui, view, out);
        }
    });
}
