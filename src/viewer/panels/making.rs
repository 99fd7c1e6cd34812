//! What can be made from the selection, and the terms of what has been.

use super::recipe::{self, LEVELS};
use super::style::FAILURE;
use super::widgets::{action_button, choices, section};
use crate::cage::{Body, CageEdit, Design};
use crate::continuity::Continuity;
use crate::geometry::Axis;
use crate::scene::{Direction, Edit, GeneratorId, Maker, MirrorId, Primitive, makers_from};
use crate::text::{counted, printable};
use crate::viewer::command::{Action, Command, Make, Modelling, Task};
use crate::viewer::view::View;
use egui::Ui;

/// No more recipes and mirrors than this are shown.
const MOST_MAKERS: usize = 6;

/// Buttons for the recipes that are shown before they are made.
pub fn surfaces(ui: &mut Ui, view: &View, out: &mut Vec<Command>) {
    use Make::*;
    ui.horizontal_wrapped(|ui| {
        for kind in [Extrude, Sweep, Loft, Boundary, Blend, Fill, Trim, Thicken] {
            action_button(
                ui,
                view,
                &format!("{kind:?}…"),
                Action::Begin(Task::Make(kind)),
                out,
            );
        }
    });
}

/// Buttons to start a model with.
pub fn starters(ui: &mut Ui, view: &View, out: &mut Vec<Command>) {
    use Primitive::*;
    section(ui, "Add");
    ui.horizontal_wrapped(|ui| {
        action_button(ui, view, "Curve", Action::Begin(Task::DrawThrough), out);
        for (label, primitive) in [
            ("Patch", Patch),
            ("Box cage", Cage),
            ("Sphere", Sphere),
            ("Cylinder", Cylinder),
            ("Torus", Torus),
        ] {
            action_button(
                ui,
                view,
                label,
                Action::Model(Modelling::Add(primitive)),
                out,
            );
        }
    });
}

fn for_each_axis(
    ui: &mut Ui,
    view: &View,
    label: &str,
    command: fn(Direction) -> Modelling,
    out: &mut Vec<Command>,
) {
    ui.label(label);
    for axis in Direction::ALL {
        action_button(ui, view, axis.keyword(), Action::Model(command(axis)), out);
    }
}

/// Buttons for what suits the selected items.
pub fn commands(ui: &mut Ui, view: &View, has_cage: bool, out: &mut Vec<Command>) {
    section(ui, "Make");
    if view.allows(Action::Model(Modelling::Revolve(None))) {
        ui.horizontal(|ui| {
            for_each_axis(
                ui,
                view,
                "Revolve about",
                |axis| Modelling::Revolve(Some(axis)),
                out,
            );
        });
    }
    surfaces(ui, view, out);
    ui.horizontal(|ui| {
        for_each_axis(ui, view, "Mirror in", Modelling::Mirror, out);
        if has_cage {
            action_button(
                ui,
                view,
                "Smooth the cage…",
                Action::Begin(Task::Smooth),
                out,
            );
        }
    });
    ui.horizontal(|ui| {
        for (label, command) in [
            ("Raise degree", Modelling::Raise),
            ("Split u", Modelling::Split(Axis::U)),
            ("Split v", Modelling::Split(Axis::V)),
            ("Flip", Modelling::Flip),
        ] {
            action_button(ui, view, label, Action::Model(command), out);
        }
    });
}

/// What a cage is, and what can be done to it.
pub fn cage(ui: &mut Ui, view: &View, id: GeneratorId, body: &Body, out: &mut Vec<Command>) {
    let Design {
        cage,
        mut is_smooth,
        ..
    } = body.design.clone();
    ui.label(format!(
        "{}, {}.",
        counted(cage.faces.len(), "face"),
        counted(cage.creases.len(), "crease")
    ));
    if let Some(link) = view.edited().scene.generators()[id].recipe.terms.link() {
        ui.label(printable(&format!(
            "It follows {}, until it is edited here.",
            link.name
        )));
    }
    ui.weak("Click a face or an edge to select its points.");
    ui.horizontal_wrapped(|ui| {
        for (label, edit) in [
            ("Extrude", CageEdit::Extrude),
            ("Insert loop", CageEdit::Loop),
            ("Crease", CageEdit::Crease),
        ] {
            action_button(ui, view, label, Action::Model(Modelling::Cage(edit)), out);
        }
    });
    ui.horizontal(|ui| {
        if ui.checkbox(&mut is_smooth, "Smooth").changed() {
            out.push(Command::Edit(Edit::SetSmooth(id, is_smooth)));
        }
        if ui
            .button("Turn into patches")
            .on_hover_text("They can be edited and faired, and the cage is gone")
            .clicked()
        {
            out.push(Command::Edit(Edit::Bake(id)));
        }
    });
    ui.horizontal(|ui| for_each_axis(ui, view, "Mirror in", Modelling::Mirror, out));
}

fn remove_button(ui: &mut Ui, maker: Maker, out: &mut Vec<Command>) {
    if ui
        .button("Remove")
        .on_hover_text("What it is made from stays")
        .clicked()
    {
        out.push(Command::Edit(Edit::Unmake(vec![maker], Vec::new())));
    }
}

fn mirror_row(ui: &mut Ui, view: &View, id: MirrorId, out: &mut Vec<Command>) {
    let mirror = &view.edited().scene.mirrors()[id];
    ui.label(format!("Mirrored in {}", mirror.plane.keyword()));
    if let Some(level) = choices(ui, &LEVELS, Some(mirror.continuity), Continuity::keyword) {
        out.push(Command::Edit(Edit::MirrorLevel(id, level)));
    }
    remove_button(ui, Maker::Mirror(id), out);
}

/// The terms of a recipe in the scene.
pub fn recipe_rows(ui: &mut Ui, view: &View, id: GeneratorId, out: &mut Vec<Command>) {
    let scene = &view.edited().scene;
    let generator = &scene.generators()[id];
    if let Some(flaw) = &generator.fault {
        let rejection = scene.unbuilt(generator, flaw);
        ui.colored_label(
            FAILURE,
            printable(&format!(
                "{}. To mend it, {}.",
                rejection.message, rejection.help
            )),
        );
    }
    let mut new = generator.recipe.clone();
    let pending = recipe::show(ui, view, &format!("{id:?}"), &mut new);
    if new != generator.recipe {
        let edit = Edit::Revise(vec![(id, new)]);
        out.push(pending.map_or(Command::Edit(edit.clone()), |pending| {
            Command::Adjust(edit, pending)
        }));
    }
}

fn maker_rows(ui: &mut Ui, view: &View, maker: Maker, out: &mut Vec<Command>) {
    let id = match maker {
        Maker::Mirror(id) => return drop(ui.horizontal(|ui| mirror_row(ui, view, id, out))),
        Maker::Generator(id) => id,
    };
    let generator = &view.edited().scene.generators()[id];
    ui.horizontal(|ui| {
        ui.label(printable(&format!(
            "{1} ({0})",
            generator.recipe.terms.keyword(),
            generator.name
        )));
        remove_button(ui, maker, out);
    });
    recipe_rows(ui, view, id, out);
}

/// The selected recipes and mirrors, if there are any.
pub fn selected(ui: &mut Ui, view: &View, out: &mut Vec<Command>) {
    for &maker in view.selection.made().iter().rev().take(MOST_MAKERS) {
        ui.separator();
        maker_rows(ui, view, maker, out);
    }
}

/// The other recipes and mirrors of the selected items, if they have any.
pub fn made(ui: &mut Ui, view: &View, out: &mut Vec<Command>) {
    let mut makers = makers_from(&view.edited().scene, view.selection.members());
    makers.retain(|maker| !view.selection.made().contains(maker));
    if !makers.is_empty() {
        section(ui, "Made from this");
    }
    for &maker in makers.iter().rev().take(MOST_MAKERS).rev() {
        maker_rows(ui, view, maker, out);
    }
}
