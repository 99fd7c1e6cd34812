//! The seams that a report tells of.

use super::html::{Cell, Html, table};
use crate::continuity::{Figure, Smoothness};
use crate::model::{FaceSeam, Model};

/// A browser is slow to lay out more rows than this.
pub const MOST_ROWS: usize = 5000;
/// A seam is looked for in another model at this many points.
const POINTS: usize = 32;

/// Whether any seam of a model has a level to meet.
pub fn has_requirements(model: &Model) -> bool {
    model.seams().any(|seam| seam.required.is_some())
        || model
            .joints
            .seams
            .iter()
            .any(|seam| seam.required.is_some())
}

/// The seams that fail, with the worst first. If none has a level to meet, they are those that look like slips: apart,
/// or creased and not sharply.
pub fn faulty(model: &Model) -> Vec<FaceSeam> {
    let (mut seams, is_judged) = (model.face_seams(), has_requirements(model));
    seams.retain(|FaceSeam { worst, .. }| match worst.measured.smoothness {
        _ if is_judged => model.fails(worst),
        Smoothness::Apart => true,
        Smoothness::G0 => !worst.is_sharp(),
        Smoothness::G1 | Smoothness::G2 => false,
    });
    seams
}

/// The seam between the faces of the same names in a later model, that passes nearest to the worst point of one.
pub fn counterpart<'a>(
    seam: &FaceSeam,
    [old, new]: [&Model; 2],
    later: &'a [FaceSeam],
) -> Option<&'a FaceSeam> {
    let names = |model: &Model, seam: &FaceSeam| {
        let mut names = seam
            .worst
            .contact
            .items(&model.scene)
            .map(|item| model.scene.name_of(item).to_owned());
        names.sort();
        names
    };
    let (own, worst) = (names(old, seam), seam.worst.measured.worst().position);
    let away = |other: &FaceSeam| {
        other
            .readings(new, POINTS)
            .iter()
            .map(|at| at.position.distance(worst))
            .fold(f64::MAX, f64::min)
    };
    let alike = later
        .iter()
        .filter(|other| names(new, other) == own)
        .map(|other| (away(other), other));
    alike
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, other)| other)
}

/// A row for each of some seams.
pub fn seam_table(model: &Model, seams: &[FaceSeam]) -> Html {
    let row = |seam: &FaceSeam| {
        // A figure that does not exist is worse than any.
        let [gap, angle, curvature] =
            Figure::ALL.map(|figure| Some(seam.worst.measured.value(figure).unwrap_or(f64::MAX)));
        let values = [None, None, gap, angle, curvature, None];
        seam.row(model)
            .into_iter()
            .zip(values)
            .map(|(words, value)| Cell(words, value))
    };
    table(
        "sortable seams",
        &FaceSeam::HEADINGS,
        seams.iter().take(MOST_ROWS).map(row),
    )
}
