//! The panel on the right: the scene, the controls of the mode, and whatever is selected.

use super::style::WARNING;
use super::widgets::{POINTER_HINT, action_button, section};
use super::{element, making, review, seam, tools};
use crate::colour::ColourScale;
use crate::render::Look;
use crate::text::{counted, figure, printable};
use crate::viewer::command::{Action, Command, Task};
use crate::viewer::selection::Selection;
use crate::viewer::view::View;
use egui::{Button, Color32, DragValue, Slider, Ui};

/// No more of a file's opening comment, in characters, and no more notes than this are shown.
const LONGEST_COMMENT: usize = 600;
const MOST_NOTES: usize = 8;
const COMMENT: Color32 = Color32::from_rgb(190, 225, 255);

fn stripe_controls(ui: &mut Ui, look: &mut Look) {
    section(ui, "Stripes");
    let count = Slider::new(&mut look.stripes, 1.0..=200.0).logarithmic(true);
    ui.add(count.fixed_decimals(0).text("count"));
    let angle = Slider::new(&mut look.stripe_angle, -90.0..=90.0).suffix("°");
    ui.add(angle.fixed_decimals(0).text("direction"));
}

fn range_controls(ui: &mut Ui, scale: ColourScale, look: &mut Look) {
    section(ui, "Colour range");
    ui.horizontal(|ui| {
        let mut range = scale.range;
        let speed = (range[1] - range[0]) / 200.0;
        for end in &mut range {
            let field = DragValue::new(end).speed(speed).update_while_editing(false);
            ui.add(field.custom_formatter(|value, _| figure(value)));
        }
        let width = range[1] - range[0];
        if range != scale.range && width > 0.0 && width.is_finite() {
            look.range = Some(range);
        }
        if ui
            .add_enabled(look.range.is_some(), Button::new("Automatic"))
            .clicked()
        {
            look.range = None;
        }
    });
}

fn mode_controls(ui: &mut Ui, view: &View, out: &mut Vec<Command>) {
    let mut look = view.settings.look;
    if look.mode.has_stripes() {
        stripe_controls(ui, &mut look);
    }
    if let Some(scale) = view.subject().scale_for(&look) {
        range_controls(ui, scale, &mut look);
    }
    let has_combs = view.settings.combs || (view.settings.seam_combs && view.has_seam_combs());
    let mut scale = view.settings.comb_scale;
    if has_combs
        && ui
            .add(
                Slider::new(&mut scale, 0.1..=10.0)
                    .logarithmic(true)
                    .text("combs"),
            )
            .changed()
    {
        out.push(Command::ScaleCombs(scale));
    }
    if look != view.settings.look {
        out.push(Command::SetLook(look));
    }
}

fn unselected(ui: &mut Ui, view: &View, out: &mut Vec<Command>) {
    let model = view.edited();
    section(ui, "Nothing is selected");
    if view.state.mesh().is_some() {
        ui.label("This is a polygon mesh. As a cage, it can be made into smooth patches.");
        return action_button(
            ui,
            view,
            "Smooth the cage…",
            Action::Begin(Task::Smooth),
            out,
        );
    }
    ui.label(if model.is_mechanical() {
        "Click a face to reshape or move it, or a seam to inspect it."
    } else if model.derived.is_empty() {
        "The scene is empty. Draw a curve and revolve it, or shape a box cage and smooth it."
    } else {
        "Click a patch or curve to reshape it, a seam to inspect it, or an open edge to grow a patch from it."
    });
    ui.weak(POINTER_HINT);
    if model.written.placed().next().is_none() {
        making::starters(ui, view, out);
    }
    if !model.derived.is_empty() {
        section(ui, "Make");
        making::surfaces(ui, view, out);
        review::survey(ui, view);
        review::notes(ui, view, out);
    }
}

/// Shows the panel.
pub fn show(ui: &mut Ui, view: &View, out: &mut Vec<Command>) {
    let state = &view.state;
    let model = view.edited();
    ui.add_space(4.0);
    ui.heading(
        model
            .scene
            .title
            .as_deref()
            .map_or_else(|| state.origin.name(), printable),
    );
    let has_room = view.tool.is_none()
        && view.selection.points().is_empty()
        && matches!(view.selection, Selection::None | Selection::Items { .. });
    if has_room && !state.comment.is_empty() {
        let comment: String = state.comment.chars().take(LONGEST_COMMENT).collect();
        ui.colored_label(COMMENT, printable(&comment));
    }
    review::comparison(ui, view, out);
    if let Some(clip) = view.settings.clip {
        review::clip(ui, view, clip, out);
    }
    mode_controls(ui, view, out);
    if let Some(tool) = &view.tool {
        return tools::show(ui, view, tool, out);
    }
    match view.selection {
        Selection::None => unselected(ui, view, out),
        Selection::Items { ref members, .. } => element::show(ui, view, members, out),
        Selection::Seams(ref seams) => {
            section(ui, &counted(seams.len(), "seam"));
            action_button(ui, view, "Mend…", Action::Begin(Task::Mend), out);
        }
        Selection::Joint(_) => seam::show_joint(ui, view, out),
        Selection::Edge(border) => seam::show_edge(ui, view, border, out),
        Selection::Pair(borders) => seam::show_pair(ui, view, borders, out),
    }

    let unbuilt = model
        .scene
        .recipe_verdict()
        .err()
        .map(|error| error.message().to_owned());
    let notes = unbuilt
        .iter()
        .chain(&state.document.warnings)
        .chain(model.notes.iter());
    for (k, note) in notes.take(MOST_NOTES).enumerate() {
        if k == 0 {
            section(ui, "Remarks");
        }
        ui.colored_label(WARNING, printable(note));
    }
}
