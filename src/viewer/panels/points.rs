//! The part of the inspector for control points.

use super::widgets::{choices, number, section};
use crate::geometry::Axis;
use crate::render::legend::colour_of;
use crate::render::stroke::Style;
use crate::scene::{ControlPoint, Direction, Edit, Item};
use crate::text::counted;
use crate::viewer::command::Command;
use crate::viewer::marks::{FREE, PINNED, STITCHED};
use crate::viewer::view::View;
use egui::{Color32, DragValue, Ui};
use std::collections::BTreeSet;

/// Dragging a coordinate by this many points moves it by the model's size.
const DRAG_ACROSS: f64 = 1000.0;

/// What each kind of dot means.
fn key(ui: &mut Ui) {
    for (pen, label) in [
        (FREE, "free"),
        (STITCHED, "set by a seam"),
        (PINNED, "pinned"),
    ] {
        let (rect, _) = ui.allocate_exact_size(egui::vec2(9.0, 9.0), egui::Sense::hover());
        let colour = colour_of(pen);
        let fill = if pen.style == Style::Hollow {
            Color32::TRANSPARENT
        } else {
            colour
        };
        let rounding = if pen.style == Style::Square { 0.0 } else { 5.0 };
        ui.painter().rect(
            rect,
            rounding,
            fill,
            (1.8, colour),
            egui::StrokeKind::Inside,
        );
        ui.weak(label);
    }
}

fn lock_choice(ui: &mut Ui, view: &View, out: &mut Vec<Command>) {
    ui.label("Drag");
    for lock in [None].into_iter().chain(Direction::ALL.map(Some)) {
        let label = lock.map_or("freely", Direction::keyword);
        if ui
            .selectable_label(view.settings.lock == lock, label)
            .clicked()
        {
            out.push(Command::Lock(lock));
        }
    }
}

/// The point's index along u and along v, which can be changed to select another, and its pin.
fn identity(
    ui: &mut Ui,
    view: &View,
    ControlPoint { item, index: point }: ControlPoint,
    out: &mut Vec<Command>,
) {
    let scene = &view.edited().scene;
    let net = scene.net(item);
    ui.label("Point");
    let mut place = net.place(point);
    for (index, count) in place
        .iter_mut()
        .zip(net.counts)
        .filter(|&(_, count)| count > 1)
    {
        ui.add(DragValue::new(index).range(0..=count - 1).speed(0.05));
    }
    if place != net.place(point) {
        out.push(Command::Select(view.selection.with_point(
            ControlPoint {
                item,
                index: net.index(place),
            },
            false,
        )));
    }
    if let Item::Element(element) = item {
        let mut pinned = scene.elements()[element].is_pinned(point);
        let hint = "Stitching does not move a pinned point";
        if ui
            .checkbox(&mut pinned, "Pinned")
            .on_hover_text(hint)
            .changed()
        {
            out.push(Command::Edit(Edit::Pin {
                element,
                point,
                pinned,
            }));
        }
    }
}

fn coordinates(
    ui: &mut Ui,
    view: &View,
    ControlPoint { item, index: point }: ControlPoint,
    out: &mut Vec<Command>,
) {
    let model = view.edited();
    for (axis, direction) in Direction::ALL.into_iter().enumerate() {
        let mut to = model.scene.control_points(item)[point];
        let changed = number(ui, view, (item, point, axis), to[axis], |ui, value| {
            let field = DragValue::new(value)
                .speed(model.tolerance.size / DRAG_ACROSS)
                .prefix(format!("{} ", direction.keyword()))
                .update_while_editing(false);
            ui.add(field.custom_formatter(|x, _| model.scene.coordinate(x, &model.tolerance)))
        });
        if let Some(pending) = changed {
            to[axis] = pending.value;
            out.push(Command::Adjust(Edit::moving(item, point, to), pending));
        }
    }
}

fn row_buttons(ui: &mut Ui, view: &View, out: &mut Vec<Command>) {
    if view.selection.has_cage_points(&view.edited().scene) {
        return;
    }
    ui.label("Select the row along");
    if let Some(axis) = choices(ui, &Axis::BOTH, None, Axis::keyword) {
        out.push(Command::Select(
            view.selection.with_rows(&view.edited().scene, axis),
        ));
    }
}

/// Shows how to drag control points, and the selected ones.
pub fn show(ui: &mut Ui, view: &View, out: &mut Vec<Command>) {
    let points = view.selection.points();
    // Where patches meet, several have a point in one place.
    let places = points
        .iter()
        .filter_map(|&point| view.edited().scene.position_of(point));
    let count = BTreeSet::from_iter(places.map(|at| at.to_array().map(f64::to_bits))).len();
    section(
        ui,
        &if count > 1 {
            counted(count, "control point")
        } else {
            "Control points".into()
        },
    );
    if let (1, Some(&point)) = (count, points.last()) {
        ui.horizontal(|ui| identity(ui, view, point, out));
        ui.horizontal(|ui| coordinates(ui, view, point, out));
        if matches!(point.item, Item::Element(id) if view.edited().scene.is_stitched(id, point.index))
        {
            ui.weak("A seam sets this point. It moves only as far as the seam allows.");
        }
    }
    if points.is_empty() {
        ui.weak("Click one, Shift-click more, or Ctrl-drag a box.");
    } else {
        ui.horizontal(|ui| row_buttons(ui, view, out));
    }
    ui.horizontal(key);
    ui.horizontal(|ui| lock_choice(ui, view, out));
}
