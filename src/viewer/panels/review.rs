//! The panels that prove a model: its size, its cut, its distance from another, measurements and notes.

use super::style::WARNING;
use super::widgets::{action_button, choices, section};
use crate::geometry::Plane;
use crate::model::{Model, Properties};
use crate::render::{Clip, Mode};
use crate::scene::{Direction, Edit, Note, NoteId};
use crate::text::{counted, excerpt, precise, printable};
use crate::viewer::command::{Action, Command, Purpose, Switch, Task};
use crate::viewer::pointer::clip::room;
use crate::viewer::tool::{Tape, Tool};
use crate::viewer::view::View;
use egui::{Button, Slider, SliderClamping, Ui};

/// No more parts or notes than this are listed.
const MOST_LISTED: usize = 200;

fn properties(ui: &mut Ui, model: &Model, properties: &Properties) {
    for (name, words) in model.describe_properties(properties) {
        ui.horizontal_wrapped(|ui| {
            ui.weak(name);
            ui.label(words);
        });
    }
}

/// The area, volume, centroid and bounds of the model, and of each part.
pub fn survey(ui: &mut Ui, view: &View) {
    let Some(survey) = &view.state.survey else {
        return;
    };
    section(ui, "Size");
    properties(ui, view.edited(), &survey.whole);
    if survey.parts.len() > 1 {
        ui.collapsing(counted(survey.parts.len(), "part"), |ui| {
            for (name, own) in survey.parts.iter().take(MOST_LISTED) {
                ui.collapsing(printable(name), |ui| properties(ui, view.edited(), own));
            }
            if survey.parts.len() > MOST_LISTED {
                ui.weak("`seamline check` lists them all.");
            }
        });
    }
}

/// The terms of the clip plane, and the figures of its section.
pub fn clip(ui: &mut Ui, view: &View, clip: Clip, out: &mut Vec<Command>) {
    let (mut new, bounds) = (clip, room(view));
    section(ui, &format!("Section at {}", clip.plane));
    ui.horizontal_wrapped(|ui| {
        let current = Direction::ALL
            .into_iter()
            .find(|axis| axis.vector() == clip.plane.normal);
        if let Some(normal) =
            choices(ui, &Direction::ALL, current, Direction::keyword).map(Direction::vector)
        {
            new.plane = Plane::new(normal, bounds.centre().dot(normal));
        }
        new.removes_above ^= ui
            .button("Flip")
            .on_hover_text("Keep the other side")
            .clicked();
        let combs = Button::new("Comb").selected(view.settings.seam_combs);
        out.extend(
            ui.add(combs)
                .clicked()
                .then_some(Command::Do(Action::Toggle(Switch::SeamCombs))),
        );
        action_button(ui, view, "Close", Action::Clip, out);
    });
    let [low, high] = new.plane.at_level(0.0).heights(bounds);
    let slider = Slider::new(&mut new.plane.level, low..=high).clamping(SliderClamping::Never);
    ui.add(
        slider
            .custom_formatter(|value, _| precise(value))
            .update_while_editing(false),
    );
    out.extend((new != clip).then_some(Command::SetClip(new)));
    if let Some(cut) = &view.subject().cut {
        let scene = &view.shown().scene;
        let area = cut.section.area().map_or("open".into(), |area| {
            format!("area {}{}", precise(area), scene.unit("²"))
        });
        ui.label(format!(
            "length {}{}, {area}",
            precise(cut.section.length()),
            scene.unit("")
        ));
        if let Some(warning) = cut.section.warning() {
            ui.colored_label(WARNING, printable(&warning));
        }
        action_button(
            ui,
            view,
            "Export its curves…",
            Action::Choose(Purpose::Section),
            out,
        );
    }
}

/// How far the model is from its reference, or what is proposed from the model.
pub fn comparison(ui: &mut Ui, view: &View, out: &mut Vec<Command>) {
    if view.settings.look.mode != Mode::Deviation {
        return;
    }
    let name = view
        .state
        .reference
        .as_ref()
        .map_or("the model as it is", |(name, _)| name);
    section(ui, &format!("Distance from {name}"));
    let Some(comparison) = view.subject().comparison() else {
        ui.colored_label(WARNING, "Working it out…");
        return;
    };
    let way = comparison.worst_way();
    ui.label(format!(
        "max {}, mean {}",
        comparison.length(comparison.max()),
        comparison.length(comparison.mean())
    ));
    if ui
        .button(printable(&format!("Worst at {}", comparison.place(way))))
        .clicked()
    {
        out.push(Command::Approach(comparison.ways[way].worst.position));
    }
}

/// The inspector of the measuring tool.
pub fn tape(ui: &mut Ui, tape: &mut Tape) {
    section(ui, "Measure");
    ui.label("Click a vertex, an edge or a face, and then another. The pointer tells the radius under it.");
    let mut takes_points = tape.takes_points;
    if ui
        .checkbox(&mut takes_points, "Pick points; three make an angle")
        .changed()
    {
        *tape = Tape {
            takes_points,
            ..Tape::default()
        };
    }
    for line in &tape.measured.lines {
        ui.add(egui::Label::new(printable(line)).selectable(true));
    }
}

fn note_row(ui: &mut Ui, number: usize, id: NoteId, note: &Note, out: &mut Vec<Command>) {
    if ui.small_button("Edit").clicked() {
        out.push(Command::SetTool(Tool::Note(id, Some(note.clone()))));
    }
    if ui.small_button("Delete").clicked() {
        out.push(Command::Edit(Edit::Annotate(id, None)));
    }
    let button = Button::selectable(
        false,
        printable(&format!("{number}. {}", excerpt(&note.text))),
    )
    .truncate();
    out.extend(
        ui.add(button)
            .on_hover_text(printable(&note.text))
            .clicked()
            .then_some(Command::Visit(id)),
    );
}

/// The notes of the scene, and the tools of a review.
pub fn notes(ui: &mut Ui, view: &View, out: &mut Vec<Command>) {
    section(ui, "Review");
    ui.horizontal_wrapped(|ui| {
        action_button(ui, view, "Clip", Action::Clip, out);
        action_button(ui, view, "Measure", Action::Begin(Task::Measure), out);
        action_button(ui, view, "Note", Action::Begin(Task::Note), out);
        action_button(ui, view, "Compare…", Action::Choose(Purpose::Compare), out);
        action_button(ui, view, "Report…", Action::Choose(Purpose::Report), out);
    });
    for ((id, note), number) in view.edited().scene.notes.iter().zip(1..=MOST_LISTED) {
        ui.horizontal(|ui| note_row(ui, number, id, note, out));
    }
}
