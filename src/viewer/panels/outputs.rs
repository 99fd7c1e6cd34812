//! The choices in the dialogs of an export and of a screenshot.

use super::widgets::{choices, length_field, optional};
use crate::basis::Basis;
use crate::mesh::DEFAULT_TURN;
use crate::render::{Background, Camera, LONGEST_SIDE};
use crate::scene::{Item, ShapeOf, Units};
use crate::text::printable;
use crate::viewer::outputs::Outputs;
use crate::viewer::view::View;
use egui::{Checkbox, DragValue, TextEdit, Ui};

/// The size that is first offered.
const SIZE: [u32; 2] = [1920, 1200];
/// The longest side that is first offered, as a share of the model's size.
const SIDE: f64 = 0.02;

/// The choices that `export` has.
pub fn export_choices(ui: &mut Ui, view: &View, outputs: &mut Outputs) {
    let model = view.edited();
    let size = model.tolerance.size;
    let units = model.scene.units.map_or("", Units::keyword);
    let usual = outputs.density(view).distance(size);
    let mut tolerance = usual;
    ui.horizontal(|ui| {
        ui.label("A mesh lies within");
        length_field(ui, &mut tolerance, size);
        ui.label(format!("{units} of the surface.").trim_start());
    });
    let limits = &mut outputs.limits;
    if tolerance != usual {
        limits.tolerance = Some(tolerance);
    }
    ui.horizontal(|ui| {
        optional(
            ui,
            "Most turn",
            &mut limits.max_turn,
            DEFAULT_TURN,
            |ui, degrees| {
                ui.add(DragValue::new(degrees).range(0.1..=180.0).suffix("°"));
            },
        );
        optional(
            ui,
            "Longest side",
            &mut limits.max_edge,
            SIDE * size,
            |ui, length| {
                length_field(ui, length, size);
                ui.label(units);
            },
        );
    });
    ui.horizontal(|ui| {
        ui.label("Units");
        let chosen = choices(
            ui,
            &Units::ALL,
            outputs.units.or(model.scene.units),
            Units::keyword,
        );
        outputs.units = chosen.or(outputs.units);
        let only = Checkbox::new(&mut outputs.is_only_selected, "Only what is selected");
        ui.add_enabled(!view.selection.members().is_empty(), only);
    });
    ui.separator();
}

/// Something to vary: the selected element's first key, if it has one.
fn example(view: &View) -> String {
    let scene = &view.edited().scene;
    let key = |(shape, basis): (ShapeOf, &Basis)| match shape {
        ShapeOf::Element(slot)
            if !basis.shape().is_empty()
                && view.selection.members().last() == Some(&Item::Element(slot.patch)) =>
        {
            let element = &scene.elements()[slot.patch];
            Some(format!(
                "{}.{}=-1,0,1",
                element.name,
                element.shape_key(slot.axis)
            ))
        }
        _ => None,
    };
    scene
        .shapes()
        .find_map(key)
        .unwrap_or("NAME.KEY=A,B,…".into())
}

/// The choices that `render` has.
pub fn screenshot_choices(ui: &mut Ui, view: &View, camera: &Camera, outputs: &mut Outputs) {
    ui.horizontal(|ui| {
        ui.label("Background");
        let chosen = choices(
            ui,
            &Background::ALL,
            Some(outputs.background),
            Background::keyword,
        );
        outputs.background = chosen.unwrap_or(outputs.background);
        ui.checkbox(&mut outputs.is_clean, "Clean")
            .on_hover_text("No legend, seams or grid");
        ui.checkbox(&mut outputs.has_nets, "Control nets");
    });
    let own = [camera.yaw, camera.pitch].map(|angle| angle.to_degrees().round() % 360.0);
    optional(
        ui,
        "From a stated direction",
        &mut outputs.bearing,
        own,
        |ui, [azimuth, elevation]| {
            ui.add(
                DragValue::new(azimuth)
                    .range(-360.0..=360.0)
                    .prefix("azimuth ")
                    .suffix("°"),
            );
            ui.add(
                DragValue::new(elevation)
                    .range(-90.0..=90.0)
                    .prefix("elevation ")
                    .suffix("°"),
            );
        },
    );
    optional(
        ui,
        "At a stated size",
        &mut outputs.size,
        SIZE,
        |ui, sides| {
            for side in sides {
                ui.add(DragValue::new(side).range(1..=LONGEST_SIDE).suffix(" px"));
            }
        },
    );
    ui.horizontal(|ui| {
        ui.label("Vary");
        let field = TextEdit::singleline(&mut outputs.vary).hint_text(printable(&example(view)));
        ui.add(field.desired_width(f32::INFINITY));
    });
    ui.separator();
}
