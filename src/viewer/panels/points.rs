//! The part of the inspector for control points.

use super::widgets::{number, section};
use crate::render::legend::colour_of;
use crate::render::stroke::Style;
use crate::scene::{Direction, Edit, Item};
use crate::topology::Patches;
use crate::viewer::command::Command;
use crate::viewer::marks::{FREE, PINNED, STITCHED};
use crate::viewer::view::View;
use egui::{Color32, DragValue, Ui};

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
        let label = lock.map_or("in the view plane", Direction::keyword);
        if ui
            .selectable_label(view.settings.lock == lock, label)
            .clicked()
        {
            out.push(Command::Lock(lock));
        }
    }
}

/// The point's index along u and along v, which can be changed to select another, and its pin.
fn identity(ui: &mut Ui, view: &View, item: Item, point: usize, out: &mut Vec<Command>) {
    let scene = &view.edited().scene;
    let (counts, strides) = match item {
        Item::Element(id) => {
            let patch = scene.patch(id);
            (
                patch.degrees().map(|degree| degree + 1),
                [patch.columns(), 1],
            )
        }
        Item::Spline(id) => {
            let counts = scene.splines()[id].definition.point_counts();
            (counts, [1, counts[0]])
        }
        Item::Trimmed(_) => return,
    };
    ui.label("Point");
    let mut chosen = 0;
    for (count, stride) in counts
        .into_iter()
        .zip(strides)
        .filter(|&(count, _)| count > 1)
    {
        let mut index = point / stride % count;
        ui.add(DragValue::new(&mut index).range(0..=count - 1).speed(0.05));
        chosen += index * stride;
    }
    if chosen != point {
        out.push(Command::Select(view.selection.with_point(item, chosen)));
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

fn coordinates(ui: &mut Ui, view: &View, item: Item, point: usize, out: &mut Vec<Command>) {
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

/// Shows how to drag an item's points, and the selected one if there is one.
pub fn show(ui: &mut Ui, view: &View, item: Item, point: Option<usize>, out: &mut Vec<Command>) {
    section(ui, "Control points");
    ui.horizontal(key);
    ui.horizontal(|ui| lock_choice(ui, view, out));
    let Some(point) = point else {
        ui.weak("Click a point to type its coordinates or pin it.");
        return;
    };
    ui.horizontal(|ui| identity(ui, view, item, point, out));
    ui.horizontal(|ui| coordinates(ui, view, item, point, out));
    if matches!(item, Item::Element(id) if view.edited().scene.is_stitched(id, point)) {
        ui.weak("A seam sets this point. It moves only as far as the seam allows.");
    }
}
