//! The status line below the scene.

use super::style::WARNING;
use super::widgets::POINTER_HINT;
use crate::model::Model;
use crate::text::{counted, figure, printable};
use crate::topology::Patches;
use crate::viewer::command::Command;
use crate::viewer::pointer::pick::Hit;
use crate::viewer::view::View;
use egui::{Align, Layout, Ui};
use std::time::Duration;

/// Progress is drawn this often. With no GPU, each frame takes time from the work itself.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(400);
/// A curvature under this, in a model of unit size, is rounding error.
const STRAIGHT: f64 = 1e-8;

fn describe_hit(model: &Model, hit: Hit) -> String {
    let name = format!(
        "{}    {}",
        model.scene.span_name(hit.element),
        model.describe_radius(hit.element, hit.uv)
    );
    let patch = model.scene.patch(hit.element);
    let [u, v] = hit.uv;
    let noise = STRAIGHT / model.tolerance.size;
    let denoised = |curvature: f64| {
        if curvature.abs() < noise {
            0.0
        } else {
            curvature
        }
    };
    if patch.is_curve() {
        let curvature = patch.curve_point(u).curvature;
        let curvature =
            curvature.map_or("undefined".into(), |bend| figure(denoised(bend.length())));
        return format!("{name}    t = {u:.3}    curvature {curvature}");
    }
    let curvature = match patch.surface_point(hit.uv).curvature {
        None => "no finite curvature".into(),
        Some(own) => {
            let all = own.flipped(model.is_flipped(hit.element));
            let [max, min] = all.principal.map(denoised);
            let [gaussian, mean] = [max * min, denoised(all.mean)].map(figure);
            let [max, min] = [max, min].map(figure);
            format!("Gaussian {gaussian}    mean {mean}    principal {max}, {min}")
        }
    };
    if model.scene.is_trimmed(hit.element) {
        return format!("{name}    {curvature}");
    }
    format!("{name}    (u, v) = ({u:.3}, {v:.3})    {curvature}")
}

/// Says that the session is at work, and how far any stitching has come.
fn working(ui: &mut Ui, view: &View, out: &mut Vec<Command>) {
    ui.ctx().request_repaint_after(PROGRESS_INTERVAL);
    let Some(progress) = view.progress.describe().filter(|_| view.progress.is_long()) else {
        ui.colored_label(WARNING, "Working…");
        return;
    };
    if ui.button("Cancel").on_hover_text("Esc").clicked() {
        out.push(Command::Cancel);
    }
    ui.colored_label(WARNING, format!("Stitching: {progress}"));
}

/// The bar at the bottom.
pub fn status_bar(ui: &mut Ui, view: &View, hover: Option<Hit>, out: &mut Vec<Command>) {
    let model = view.shown();
    let contents = match view.state.mesh().filter(|_| model.derived.is_empty()) {
        Some(mesh) => counted(mesh.triangles.len(), "triangle"),
        None => format!("{}, {}", model.scene.contents(), model.tally()),
    };
    let text = hover.map_or(POINTER_HINT.into(), |hit| describe_hit(model, hit));
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        ui.weak(contents);
        if !view.state.document.losses.is_empty() {
            ui.colored_label(WARNING, "Incomplete");
        }
        if view.is_busy {
            working(ui, view, out);
        }
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            ui.add(egui::Label::new(printable(&text)).truncate())
        });
    });
}
