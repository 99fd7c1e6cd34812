//! Moves, rotates and scales the selection by typed values.

use super::widgets::section;
use crate::scene::Direction;
use crate::text::figure;
use crate::viewer::command::{Action, Command, Switch};
use crate::viewer::pointer::gizmo::Group;
use crate::viewer::view::View;
use egui::{Key, TextEdit, Ui};
use glam::{DMat3, DVec3};

const FIELD_WIDTH: f32 = 44.0;

/// An empty field. Returns the number typed in it, once the focus leaves.
fn typed(ui: &mut Ui, row: &str, hint: &str) -> Option<f64> {
    let id = egui::Id::unique((row, hint));
    let mut text: String = ui.data_mut(|data| data.remove_temp(id)).unwrap_or_default();
    let response = ui.add(
        TextEdit::singleline(&mut text)
            .id(id)
            .hint_text(hint)
            .desired_width(FIELD_WIDTH),
    );
    if response.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, text));
        return None;
    }
    let number = text.trim().replace(',', ".").replace('−', "-").parse().ok();
    number.filter(|number: &f64| {
        number.is_finite() && !ui.input(|input| input.key_pressed(Key::Escape))
    })
}

/// A row with a field for each axis. Returns the axis that was typed for, and its number.
fn row(ui: &mut Ui, label: &str) -> Option<(DVec3, f64)> {
    ui.label(label);
    let field = |axis: Direction| Some((axis.vector(), typed(ui, label, axis.keyword())?));
    Direction::ALL.map(field).into_iter().flatten().next()
}

fn fields(ui: &mut Ui, group: &Group, out: &mut Vec<Command>) {
    let mut apply =
        |map: DMat3, shift: DVec3| out.push(Command::Edit(group.transformed(map, shift)));
    if let Some((axis, distance)) = row(ui, "Move by") {
        apply(DMat3::IDENTITY, axis * distance);
    }
    ui.end_row();
    if group.is_one_point() {
        return;
    }
    if let Some((axis, degrees)) = row(ui, "Rotate, °") {
        apply(
            DMat3::from_axis_angle(axis, degrees.to_radians()),
            DVec3::ZERO,
        );
    }
    ui.end_row();
    let along = row(ui, "Scale");
    if let Some((axes, factor)) = typed(ui, "Scale", "all")
        .map(|factor| (DVec3::ONE, factor))
        .or(along)
    {
        apply(
            DMat3::from_diagonal(DVec3::ONE + axes * (factor - 1.0)),
            DVec3::ZERO,
        );
    }
    ui.end_row();
}

/// Shows the fields, if the selection has anything to move.
pub fn show(ui: &mut Ui, view: &View, out: &mut Vec<Command>) {
    let model = view.edited();
    let Some(group) = Group::new(model, view.selection.movable(&model.scene)) else {
        return;
    };
    section(ui, "Move, rotate and scale");
    egui::Grid::new("transform")
        .num_columns(5)
        .show(ui, |ui| fields(ui, &group, out));
    ui.horizontal(|ui| {
        if ui
            .checkbox(&mut view.settings.snaps.clone(), "Snap")
            .on_hover_text("To the grid and to points (Q)")
            .changed()
        {
            out.push(Command::Do(Action::Toggle(Switch::Snap)));
        }
        if !group.is_one_point() {
            ui.weak(format!(
                "Size {}",
                (group.bounds.max - group.bounds.min)
                    .to_array()
                    .map(figure)
                    .join(" × ")
            ));
        }
    });
}
