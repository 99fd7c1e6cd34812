//! Small plots: basis functions, and a seam's figures against their tolerances.

use super::style::{FAILURE, WARNING};
use crate::basis::Basis;
use crate::geometry::steps;
use egui::{Color32, Pos2, Rect, Shape, Ui, pos2, vec2};

/// Takes room for a plot, and returns where (x, y) in the unit square lies on it.
fn canvas(ui: &mut Ui, height: f32) -> impl Fn(f64, f64) -> Pos2 + use<> {
    let rect: Rect = ui
        .allocate_exact_size(vec2(ui.available_width(), height), egui::Sense::hover())
        .0;
    ui.painter()
        .rect_filled(rect, 3.0, ui.visuals().extreme_bg_color);
    let inner = rect.shrink(4.0);
    move |x, y| {
        pos2(
            inner.left() + x as f32 * inner.width(),
            inner.bottom() - y.clamp(0.0, 1.0) as f32 * inner.height(),
        )
    }
}

/// A line for each function of a basis.
pub fn basis(ui: &mut Ui, basis: &Basis) {
    let place = canvas(ui, 58.0);
    let samples: Vec<_> = steps(48).map(|t| (t, basis.jets(t))).collect();
    for function in 0..=basis.degree() {
        let [r, g, b] = colorous::TABLEAU10[function % 10].as_array();
        let points = samples
            .iter()
            .map(|(t, jets)| place(*t, jets[function].x))
            .collect();
        ui.painter()
            .add(Shape::line(points, (1.5, Color32::from_rgb(r, g, b))));
    }
}

/// `values` are evenly spaced along a seam. The tolerance is a dashed line.
pub fn figure(ui: &mut Ui, values: &[Option<f64>], peak: f64, tolerance: f64) {
    let place = canvas(ui, 46.0);
    let top = 1.15 * peak.max(tolerance);
    ui.painter().extend(Shape::dashed_line(
        &[place(0.0, tolerance / top), place(1.0, tolerance / top)],
        (1.0, WARNING),
        5.0,
        4.0,
    ));
    for (k, pair) in values.windows(2).enumerate() {
        let (Some(from), Some(to)) = (pair[0], pair[1]) else {
            continue;
        };
        let colour = if from.max(to) > tolerance {
            FAILURE
        } else {
            Color32::from_rgb(110, 190, 255)
        };
        let x = |k: usize| k as f64 / (values.len() - 1) as f64;
        ui.painter().line_segment(
            [place(x(k), from / top), place(x(k + 1), to / top)],
            (1.8, colour),
        );
    }
}
