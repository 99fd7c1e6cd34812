//! What can be made from the selection, and the terms of what has been.

use super::widgets::{action_button, choices, number, section};
use crate::basis::Family;
use crate::continuity::Continuity;
use crate::geometry::Axis;
use crate::scene::{
    Blend, Direction, Edit, GeneratorId, Maker, MirrorId, Primitive, Recipe, makers_from,
};
use crate::text::printable;
use crate::viewer::command::{Action, Command, Modelling, Task};
use crate::viewer::modelling;
use crate::viewer::view::View;
use egui::{Slider, Ui};

/// The levels of a blend or a mirror.
pub const LEVELS: [Continuity; 3] = [Continuity::G0, Continuity::G1, Continuity::G2];
/// No more blends and mirrors than this are shown.
const MOST_MAKERS: usize = 6;

/// Buttons to start a model with.
pub fn starters(ui: &mut Ui, view: &View, out: &mut Vec<Command>) {
    use Primitive::*;
    section(ui, "Add");
    ui.horizontal_wrapped(|ui| {
        action_button(ui, view, "Curve", Action::Begin(Task::Draw), out);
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
            action_button(ui, view, "Sweep", Action::Model(Modelling::Sweep), out);
        });
    }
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

fn remove_button(ui: &mut Ui, makers: impl IntoIterator<Item = Maker>, out: &mut Vec<Command>) {
    if ui
        .button("Remove")
        .on_hover_text("What it is made from stays")
        .clicked()
    {
        out.push(Command::Edit(Edit::Unmake(makers.into_iter().collect())));
    }
}

/// One row for all the revolves, or all the sweeps, since a B-spline has one for each span.
fn turned_row(ui: &mut Ui, recipes: &[(GeneratorId, &Recipe)], out: &mut Vec<Command>) {
    match recipes[0].1 {
        Recipe::Revolve { axis, .. } => {
            ui.label("Revolved about");
            if let Some(axis) = choices(ui, &Direction::ALL, Some(*axis), Direction::keyword) {
                let about = |&(id, recipe): &(GeneratorId, &Recipe)| {
                    (
                        id,
                        Recipe::Revolve {
                            curve: recipe.sources()[0],
                            axis,
                        },
                    )
                };
                out.push(Command::Edit(Edit::Revise(
                    recipes.iter().map(about).collect(),
                )));
            }
        }
        _ => drop(ui.label("Swept")),
    }
    remove_button(ui, recipes.iter().map(|&(id, _)| Maker::Generator(id)), out);
}

fn mirror_row(ui: &mut Ui, view: &View, id: MirrorId, out: &mut Vec<Command>) {
    let mirror = &view.edited().scene.mirrors()[id];
    ui.label(format!("Mirrored in {}", mirror.plane.keyword()));
    if let Some(level) = choices(ui, &LEVELS, Some(mirror.continuity), Continuity::keyword) {
        out.push(Command::Edit(Edit::MirrorLevel(id, level)));
    }
    remove_button(ui, [Maker::Mirror(id)], out);
}

fn blend_rows(ui: &mut Ui, view: &View, id: GeneratorId, blend: &Blend, out: &mut Vec<Command>) {
    let revised = |blend: Blend| Edit::Revise(vec![(id, Recipe::Blend(blend))]);
    let remade = |level, family| {
        let new = modelling::blend(blend.borders, level, family).ok()?;
        Some(Command::Edit(revised(Blend {
            scale: blend.scale,
            reversed: blend.reversed,
            ..new
        })))
    };
    let (family, [level, other]) = (blend.basis.family(), blend.levels);
    ui.horizontal(|ui| {
        ui.label(printable(&view.edited().scene.generators()[id].name));
        let chosen = choices(
            ui,
            &LEVELS,
            (level == other).then_some(level),
            Continuity::keyword,
        );
        out.extend(chosen.and_then(|level| remade(level, family)));
        remove_button(ui, [Maker::Generator(id)], out);
    });
    let chosen = ui.horizontal(|ui| choices(ui, &Family::ALL, Some(family), Family::keyword));
    out.extend(chosen.inner.and_then(|family| remade(level, family)));

    let mut slider = |label: String, value: f64, range, change: &dyn Fn(&mut Blend, f64)| {
        let widget = |ui: &mut Ui, value: &mut f64| {
            ui.add(
                Slider::new(value, range)
                    .clamping(egui::SliderClamping::Edits)
                    .update_while_editing(false)
                    .text(&label),
            )
        };
        if let Some(pending) = number(ui, view, (id, &label), value, widget) {
            let mut new = blend.clone();
            change(&mut new, pending.value);
            out.push(Command::Adjust(revised(new), pending));
        }
    };
    for (side, letter) in ["a", "b"].into_iter().enumerate() {
        slider(
            format!("scale {letter}"),
            blend.scale[side],
            0.2..=3.0,
            &|blend, value| blend.scale[side] = value,
        );
    }
    for (index, &value) in blend.basis.shape().iter().enumerate() {
        let range = family.range(blend.basis.degree(), index);
        slider(family.symbol(index), value, range, &|blend, value| {
            blend.basis = blend.basis.with_parameter(index, value)
        });
    }
}

/// The revolves, sweeps, blends and mirrors of the selected items, if they have any.
pub fn made(ui: &mut Ui, view: &View, out: &mut Vec<Command>) {
    let scene = &view.edited().scene;
    let makers = makers_from(scene, view.selection.members());
    if makers.is_empty() {
        return;
    }
    section(ui, "Made from this");
    let recipes = makers.iter().filter_map(|maker| match *maker {
        Maker::Generator(id) => Some((id, &scene.generators()[id].recipe)),
        Maker::Mirror(_) => None,
    });
    for keyword in ["revolve", "sweep"] {
        let alike = Vec::from_iter(
            recipes
                .clone()
                .filter(|(_, recipe)| recipe.keyword() == keyword),
        );
        if !alike.is_empty() {
            ui.horizontal(|ui| turned_row(ui, &alike, out));
        }
    }
    for (id, blend) in recipes
        .filter_map(|(id, recipe)| Some((id, recipe.blend()?)))
        .take(MOST_MAKERS)
    {
        blend_rows(ui, view, id, blend, out);
    }
    for maker in makers.iter().rev().take(MOST_MAKERS) {
        if let Maker::Mirror(id) = *maker {
            ui.horizontal(|ui| mirror_row(ui, view, id, out));
        }
    }
}
