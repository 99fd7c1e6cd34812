//! The figures along a seam against their tolerances, as small drawings.

use super::html::{Html, row};
use crate::continuity::{Figure, Reading};
use crate::model::{FaceSeam, Model};

const STEPS: usize = 96;
/// The size of a drawing, and the room at its top for the peak.
const SIZE: [f64; 2] = [300.0, 80.0];
const HEADROOM: f64 = 1.15;
/// The colours of a seam before a change, of one as it is, and of the tolerance.
const INKS: [&str; 2] = ["#9aa1ad", "#1668b8"];
const LIMIT_INK: &str = "#c2182b";

/// A line through some values at even steps, under a `top`. It breaks where there is none.
fn line(values: &[Option<f64>], top: f64, ink: &str, dashes: &str) -> Html {
    let mut steps = String::new();
    for (k, value) in values
        .iter()
        .enumerate()
        .filter_map(|(k, value)| Some((k, (*value)?)))
    {
        let verb = if k > 0 && values[k - 1].is_some() {
            'L'
        } else {
            'M'
        };
        let [x, y] = [
            k as f64 / (values.len() - 1) as f64,
            1.0 - (value / top).min(1.0),
        ];
        steps += &format!("{verb}{:.1} {:.1}", x * SIZE[0], y * (SIZE[1] - 2.0));
    }
    let attributes = [
        ("d", &*steps),
        ("fill", "none"),
        ("stroke", ink),
        ("stroke-width", "1.5"),
        ("stroke-dasharray", dashes),
    ];
    Html::default().within_with("path", &attributes)
}

/// A drawing of each figure along a seam. With two versions of it, the earlier is grey.
pub fn plots(versions: &[(&Model, &FaceSeam)]) -> Html {
    // The list has the spans of a seam with the worst first, and a plot needs them in turn.
    let read = |&(model, seam): &(&Model, &FaceSeam)| {
        model
            .face_seam(&seam.worst.contact)
            .map(|seam| seam.readings(model, STEPS))
    };
    let readings: Vec<Vec<Reading>> = versions.iter().filter_map(read).collect();
    let (latest, _) = versions[versions.len() - 1];
    let plot = |figure: Figure| {
        let limit = latest.tolerance.limit(figure);
        let peaks = versions
            .iter()
            .filter_map(|(_, seam)| seam.worst.measured.value(figure));
        let top = HEADROOM * peaks.fold(limit, f64::max);
        let lines = readings
            .iter()
            .zip(&INKS[INKS.len() - versions.len()..])
            .map(|(readings, ink)| {
                line(
                    &Vec::from_iter(readings.iter().map(|at| at.figures[figure])),
                    top,
                    ink,
                    "none",
                )
            });
        let drawing = Html::from_iter(
            [line(&[Some(limit); 2], top, LIMIT_INK, "5 4")]
                .into_iter()
                .chain(lines),
        );
        let peaks = Vec::from_iter(
            versions
                .iter()
                .map(|(model, seam)| model.figure_text(&seam.worst.measured, figure)),
        );
        let caption = format!(
            "{}: {}; limit {}, dashed",
            figure.keyword(),
            peaks.join(" → "),
            latest.scene.quantity(figure, limit)
        );
        let frame = format!("0 0 {} {}", SIZE[0], SIZE[1]);
        Html::from_iter([
            drawing.within_with("svg", &[("viewBox", &frame)]),
            Html::text(&caption).within("figcaption"),
        ])
        .within("figure")
    };
    row(Figure::ALL.map(plot))
}
