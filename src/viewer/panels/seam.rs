//! The inspectors of an open edge and of a seam.

use super::plot;
use super::recipe::LEVELS;
use super::style::{FAILURE, WARNING};
use super::widgets::{action_button, choices, number, section};
use crate::continuity::{Continuity, Figure};
use crate::model::{FaceSeam, Model};
use crate::render::combs::COMBS;
use crate::render::legend::colour_of;
use crate::scene::{Edit, Item, Scene};
use crate::stitch::{Connection, Join, Method};
use crate::text::printable;
use crate::topology::{Border, Patches};
use crate::viewer::command::{Action, Command, Modelling, Task};
use crate::viewer::view::View;
use egui::{Button, RichText, Slider, SliderClamping, Ui};

/// A plot along a seam has this many steps.
const PLOT_CELLS: usize = 96;

/// A number of a seam's connection that has a slider.
#[derive(Clone, Copy, Debug, Hash, PartialEq)]
enum Term {
    Scale,
    Bend,
}

impl Term {
    fn of(self, join: &mut Join) -> &mut Option<f64> {
        match self {
            Self::Scale => &mut join.scale,
            Self::Bend => &mut join.bend,
        }
    }

    fn slider(self, value: &mut f64) -> Slider<'_> {
        let slider = match self {
            Self::Scale => Slider::new(value, 0.2..=5.0)
                .logarithmic(true)
                .text("scale"),
            Self::Bend => Slider::new(value, -6.0..=6.0).text("bend"),
        };
        slider
            .clamping(SliderClamping::Never)
            .fixed_decimals(2)
            .update_while_editing(false)
    }
}

/// `hood.v1`, or on a B-spline `hull.v1, span hull-7`.
fn border_name(scene: &Scene, border: Border) -> String {
    let line = scene.line_of(border);
    match line.item {
        Item::Element(_) | Item::Trimmed(_) => scene.line_name(line),
        Item::Spline(_) => format!(
            "{}, span {}",
            scene.line_name(line),
            scene.elements()[border.patch].name
        ),
    }
}

/// A button for each level. Returns the one clicked.
fn levels(ui: &mut Ui, current: Option<Continuity>) -> Option<Continuity> {
    ui.horizontal(|ui| choices(ui, &Continuity::ALL, current, Continuity::keyword))
        .inner
}

/// A seam's verdict and figures, with a plot of each along it unless it is between curves.
fn figures(ui: &mut Ui, model: &Model, whole: &FaceSeam) {
    let (scene, seam) = (&model.scene, &whole.worst);
    let is_point = scene.is_curve(seam.contact.items(scene)[0]);
    let readings = if is_point {
        Vec::new()
    } else {
        whole.readings(model, PLOT_CELLS)
    };
    let verdict = RichText::new(seam.describe(scene));
    ui.label(if seam.passes() {
        verdict
    } else {
        verdict.color(FAILURE)
    });

    for (figure, name) in Figure::ALL
        .into_iter()
        .zip(["Gap", "Angle", "Curvature jump"])
    {
        let peak = seam.measured.value(figure);
        let limit = model.tolerance.limit(figure);
        let shown = model.figure_text(&seam.measured, figure);
        ui.horizontal(|ui| {
            ui.label(format!("{name} {shown}"));
            ui.colored_label(WARNING, format!("limit {}", scene.quantity(figure, limit)));
        });
        if !readings.is_empty() {
            let values: Vec<_> = readings.iter().map(|at| at.figures[figure]).collect();
            plot::figure(ui, &values, peak.unwrap_or(0.0), limit);
        }
    }
}

/// The inspector of a seam along a joint.
pub fn show_joint(ui: &mut Ui, view: &View, out: &mut Vec<Command>) {
    let model = view.shown();
    let Some(seam) = view.selection.face_seam(model) else {
        return;
    };
    section(ui, "Seam");
    for ((letter, name), pen) in ["a", "b"]
        .into_iter()
        .zip(seam.worst.contact.names(&model.scene))
        .zip(COMBS)
    {
        ui.colored_label(colour_of(pen), format!("{letter}: {}", printable(&name)));
    }
    figures(ui, model, &seam);
    action_button(ui, view, "Mend…", Action::Begin(Task::Mend), out);
}

/// The inspector of an edge that meets nothing.
pub fn show_edge(ui: &mut Ui, view: &View, border: Border, out: &mut Vec<Command>) {
    let scene = &view.edited().scene;
    section(ui, &format!("Open edge {}", border_name(scene, border)));
    let noun = if scene.patch(border.patch).is_curve() {
        "curve"
    } else {
        "patch"
    };
    ui.label(format!("Grow a new {noun} from here, already stitched to:"));
    if let Some(continuity) = levels(ui, None) {
        out.push(Command::Edit(Edit::Grow { border, continuity }));
    }
    ui.weak("Or Shift-click another edge to join the two, or to blend them.");
}

/// Scale or bend: left to the stitcher, which has made it `fitted`, or set by a slider.
fn term_control(
    ui: &mut Ui,
    view: &View,
    mut join: Join,
    term: Term,
    fitted: f64,
) -> Option<Command> {
    ui.spacing_mut().slider_width = 130.0;
    let stated = *term.of(&mut join);
    let key = (join.borders, term);
    let changed = number(ui, view, key, stated.unwrap_or(fitted), |ui, value| {
        ui.add(term.slider(value))
    });
    let auto = ui.checkbox(&mut stated.is_none(), "auto");
    if auto
        .on_hover_text("Chosen to move the points least")
        .changed()
    {
        *term.of(&mut join) = stated.xor(Some(fitted));
        return Some(Command::Edit(Edit::Join(join)));
    }
    *term.of(&mut join) = Some(changed?.value);
    Some(Command::Adjust(Edit::Join(join), changed?))
}

fn method_buttons(ui: &mut Ui, join: Join, out: &mut Vec<Command>) {
    for method in Method::ALL {
        let hint = match method {
            Method::Follow => "a stays, and b follows it",
            Method::Balance => "The edge stays, and both sides give way",
            Method::Nearest => "Both sides move, as little as can be",
            Method::Check => "Require the level, and move nothing",
        };
        let button = Button::new(method.keyword()).selected(join.method == method);
        if ui.add(button).on_hover_text(hint).clicked() {
            out.push(Command::Edit(Edit::Join(Join { method, ..join })));
        }
    }
}

fn other_buttons(ui: &mut Ui, mut join: Join, out: &mut Vec<Command>) {
    if ui.button("Swap a and b").clicked() {
        let mut swapped = join.unstated();
        swapped.borders.reverse();
        out.push(Command::Edit(Edit::Join(swapped)));
    }
    if ui
        .button("Remove")
        .on_hover_text("The points go back to where they were written")
        .clicked()
    {
        out.push(Command::Edit(Edit::Unjoin(join.borders)));
    }
    let hint = "The patches that move may become Bézier patches of higher degree";
    if ui
        .checkbox(&mut join.elevate, "elevate")
        .on_hover_text(hint)
        .changed()
    {
        out.push(Command::Edit(Edit::Join(join)));
    }
}

fn join_controls(ui: &mut Ui, view: &View, join: Join, out: &mut Vec<Command>) {
    ui.horizontal(|ui| method_buttons(ui, join, out));
    if !join.continuity.is_parametric() && join.method != Method::Check {
        let fit = Connection::fit(&join, view.edited().scene.pair(join.borders), true);
        let terms = [(Term::Scale, fit.scale), (Term::Bend, fit.bend)];
        for (term, fitted) in terms.into_iter().take(join.continuity.order()) {
            ui.horizontal(|ui| out.extend(term_control(ui, view, join, term, fitted)));
        }
    }
    ui.horizontal(|ui| other_buttons(ui, join, out));
}

/// The inspector of two edges, which may or may not meet.
pub fn show_pair(ui: &mut Ui, view: &View, borders: [Border; 2], out: &mut Vec<Command>) {
    let scene = &view.edited().scene;
    let seam = view.selection.seam(view.shown());
    let declared = scene.join_between(borders).map(|(id, &join)| Join {
        continuity: scene.level_of(id),
        ..join
    });
    let borders = seam.map_or(borders, |seam| seam.contact.borders);
    section(ui, if seam.is_some() { "Seam" } else { "Two edges" });
    for ((letter, border), pen) in ["a", "b"].into_iter().zip(borders).zip(COMBS) {
        let name = printable(&border_name(scene, border));
        ui.colored_label(colour_of(pen), format!("{letter}: {name}"));
    }
    if let Some(whole) = view.selection.face_seam(view.shown()) {
        figures(ui, view.shown(), &whole);
    }
    if view.allows(Action::Model(Modelling::Blend(Continuity::G2))) {
        section(ui, "Blend: a new patch between them");
        ui.horizontal(|ui| {
            for level in LEVELS {
                action_button(
                    ui,
                    view,
                    level.keyword(),
                    Action::Model(Modelling::Blend(level)),
                    out,
                );
            }
        });
    }

    section(
        ui,
        if declared.is_some() {
            "Stitched to"
        } else {
            "Not stitched. Stitch to:"
        },
    );
    if let Some(continuity) = levels(ui, declared.map(|join| join.continuity)) {
        let mut join = declared.unwrap_or(Join::new(borders, continuity, Method::Follow));
        if continuity.is_parametric() {
            join = join.unstated();
        }
        join.continuity = continuity;
        if seam.is_some_and(|seam| seam.contact.is_partial()) {
            // The longer side can seldom be met by moving the shorter alone.
            join.method = match declared {
                _ if !join.may_be_partial() => Method::Check,
                Some(declared) => declared.method,
                None => Method::Nearest,
            };
        }
        out.push(Command::Edit(Edit::Join(join)));
    }
    if let Some(join) = declared {
        join_controls(ui, view, join, out);
    }
}
