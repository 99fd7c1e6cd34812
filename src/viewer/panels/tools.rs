//! The panels of the tools: drawing, renaming, and the changes that are shown before they are made.

use super::style::WARNING;
use super::widgets::{action_button, choices, focus_all, length_field, optional, section};
use super::{recipe, review};
use crate::basis::Family;
use crate::continuity::Continuity;
use crate::model::{Chosen, Mending, USUAL_LIMIT};
use crate::render::Mode;
use crate::stitch::Method;
use crate::text::{counted, printable};
use crate::viewer::command::{Action, Command};
use crate::viewer::file::proposal::Proposal;
use crate::viewer::modelling::usual_limit;
use crate::viewer::sources::instructions;
use crate::viewer::tool::{Clicks, Sketch, Tool};
use crate::viewer::view::View;
use egui::{DragValue, Ui};

/// The crease, in degrees, that is first offered as the least that is meant.
const MEANT: f64 = 30.0;
/// A proposal's panel shows this many of its notes.
const MOST_NOTES: usize = 4;

fn degrees(ui: &mut Ui, label: &str, value: &mut Option<f64>) {
    optional(ui, label, value, MEANT, |ui, value| {
        ui.add(
            DragValue::new(value)
                .range(0.0..=180.0)
                .suffix("°")
                .update_while_editing(false),
        );
    });
}

fn sketch_terms(ui: &mut Ui, sketch: &mut Sketch) {
    section(
        ui,
        &format!("A curve of {}", counted(sketch.points.len(), "point")),
    );
    ui.label(match sketch.clicks {
        Clicks::Through => {
            "Click each point that it is to pass through. A click on the first closes it."
        }
        Clicks::Control(_) => "Click each control point.",
    });
    ui.label("Backspace takes the last one back, and Enter or a right-click ends the curve.");
    ui.weak("To revolve it into a solid, start and end on the upright axis. Q turns snapping on and off.");
    ui.radio_value(&mut sketch.clicks, Clicks::Through, "Through its points");
    ui.radio_value(
        &mut sketch.clicks,
        Clicks::Control(None),
        "A cubic B-spline, close to its points",
    );
    for family in Family::ALL {
        ui.radio_value(
            &mut sketch.clicks,
            Clicks::Control(Some(family)),
            format!("One {family} curve"),
        );
    }
}

fn mend_terms(ui: &mut Ui, size: f64, chosen: Option<&Chosen>, terms: &mut Mending) {
    section(
        ui,
        if chosen.is_some() {
            "Mend the selection"
        } else {
            "Mend every seam"
        },
    );
    let level =
        ui.horizontal(|ui| choices(ui, &Continuity::ALL, Some(terms.level), Continuity::keyword));
    terms.level = level.inner.unwrap_or(terms.level);
    let method = ui.horizontal(|ui| choices(ui, &Method::ALL, Some(terms.method), Method::keyword));
    terms.method = method.inner.unwrap_or(terms.method);
    ui.checkbox(&mut terms.elevate, "Faces may gain degree and knots");
    degrees(ui, "Keep creases sharper than", &mut terms.within);
    optional(
        ui,
        "Move CAD faces by at most",
        &mut terms.limit,
        USUAL_LIMIT * size,
        |ui, limit| length_field(ui, limit, size),
    );
}

fn proposal_terms(ui: &mut Ui, view: &View, proposal: &mut Proposal) {
    let size = view.edited().tolerance.size;
    match proposal {
        Proposal::Mend(chosen, terms) => mend_terms(ui, size, chosen.as_ref(), terms),
        Proposal::Smooth(_, crease) => {
            section(ui, "Smooth the cage");
            degrees(ui, "Keep edges sharper than", crease);
        }
        Proposal::Make(own) => {
            section(ui, &format!("A new {}", own.terms.keyword()));
            ui.label(instructions(&own.terms));
            recipe::show(ui, view, "new", own);
        }
        Proposal::Fair(limit) => {
            section(ui, "Fair");
            optional(
                ui,
                "Move points, by at most",
                limit,
                usual_limit(view),
                |ui, limit| length_field(ui, limit, size),
            );
            ui.weak("Unticked, it chooses shape parameters, and the points stay.");
        }
    }
}

fn outcome(ui: &mut Ui, view: &View, out: &mut Vec<Command>) {
    section(ui, "If you accept");
    match &view.state.preview {
        _ if view.is_busy => drop(ui.colored_label(WARNING, "Working it out…")),
        None => match &view.state.outcome {
            Some(Err(why)) => drop(ui.colored_label(WARNING, printable(&why.replace('\n', ". ")))),
            _ => drop(ui.label("Nothing changes.")),
        },
        Some((subject, summary)) => {
            for line in summary {
                ui.label(printable(line));
            }
            for note in subject.model.notes.iter().take(MOST_NOTES) {
                ui.colored_label(WARNING, printable(note));
            }
            if view.recipe().is_some() {
                return action_button(ui, view, "Zebra", Action::Mode(Mode::Zebra), out);
            }
            ui.horizontal(|ui| {
                action_button(ui, view, "Zebra", Action::Mode(Mode::Zebra), out);
                action_button(
                    ui,
                    view,
                    "How far it moves",
                    Action::Mode(Mode::Deviation),
                    out,
                );
            });
            ui.weak("B flips between before and after. Yellow lines show how control points move.");
        }
    }
}

fn buttons(ui: &mut Ui, view: &View, out: &mut Vec<Command>) {
    ui.horizontal(|ui| {
        if let Some(Tool::Measure(_)) = view.tool {
            return action_button(ui, view, "Done (Esc)", Action::Deselect, out);
        }
        action_button(ui, view, "Accept (Enter)", Action::Accept, out);
        action_button(ui, view, "Cancel (Esc)", Action::Deselect, out);
    });
}

/// The inspector of a tool.
pub fn show(ui: &mut Ui, view: &View, tool: &Tool, out: &mut Vec<Command>) {
    let mut changed = tool.clone();
    match &mut changed {
        Tool::Draw(sketch) => sketch_terms(ui, sketch),
        Tool::Propose(proposal) => proposal_terms(ui, view, proposal),
        Tool::Measure(tape) => review::tape(ui, tape),
        Tool::Note(_, None) => {
            section(ui, "Pin a note");
            ui.label("Click its place on the model. It keeps the view that you then have.");
        }
        Tool::Rename(..) | Tool::Note(..) => return,
    }
    out.extend((changed != *tool).then_some(Command::SetTool(changed)));
    buttons(ui, view, out);
    if view.is_proposing() {
        outcome(ui, view, out);
    }
}

/// Asks for a new name or for the words of a note, while a tool wants them.
pub fn ask_for_words(ui: &Ui, view: &View, out: &mut Vec<Command>) {
    let mut tool = view.tool.clone();
    let (heading, words) = match &mut tool {
        Some(Tool::Rename(_, name)) => ("Rename", name),
        Some(Tool::Note(_, Some(note))) => ("Note", &mut note.text),
        _ => return,
    };
    let modal = egui::Modal::new(egui::Id::unique("words")).show(ui.ctx(), |ui| {
        ui.heading(heading);
        let mut field = egui::TextEdit::singleline(words).show(ui);
        let is_entered = ui.input(|input| input.key_pressed(egui::Key::Enter));
        if !field.response.has_focus() && !is_entered && !ui.input(|input| input.pointer.any_down())
        {
            focus_all(ui, &mut field);
        }
        let mut asked = Vec::from_iter(is_entered.then_some(Command::Do(Action::Accept)));
        buttons(ui, view, &mut asked);
        asked
    });
    out.extend(
        tool.filter(|tool| Some(tool) != view.tool.as_ref())
            .map(Command::SetTool),
    );
    out.extend(modal.inner.iter().cloned());
    out.extend(
        modal
            .should_close()
            .then_some(Command::Do(Action::Deselect)),
    );
}
