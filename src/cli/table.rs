//! The reports of `check`, `stitch` and `export`, for people. They speak of faces.

use crate::continuity::Figure;
use crate::formats::{Exported, Format, MeshFormat};
use crate::model::{FaceSeam, Model, Rim, Survey};
use crate::scene::{Movement, Scene};
use crate::text::{counted, printable};
use std::io::{IsTerminal, stdout};

/// A longer cell does not widen its column.
const WIDEST_COLUMN: usize = 80;

/// On a terminal, a table of more rows than this shows only so many, the worst.
const LONG_TABLE: usize = 40;
const WORST_ROWS: usize = 20;

/// Some rows, with each column as wide as it needs.
pub fn aligned<const N: usize>(rows: &[[String; N]]) -> String {
    let widths: [usize; N] = std::array::from_fn(|column| {
        let lengths = rows.iter().map(|row| row[column].chars().count());
        lengths.max().unwrap_or(0).min(WIDEST_COLUMN)
    });
    let line = |row: &[String; N]| {
        let cells = row
            .iter()
            .zip(widths)
            .map(|(cell, width)| format!("{cell:width$}  "));
        format!("{}\n", cells.collect::<String>().trim_end())
    };
    rows.iter().map(line).collect()
}

/// How many of some rows are shown.
fn abridged(count: usize) -> usize {
    if count > LONG_TABLE && stdout().is_terminal() {
        WORST_ROWS
    } else {
        count
    }
}

/// A line that counts the rows which were left out, if any were.
fn rest(count: usize) -> String {
    match count {
        0 => String::new(),
        _ => format!("… and {count} more. A pipe, a file or --json gets them all.\n"),
    }
}

/// The counts of a model and of its `seams`, on one line.
pub fn summary(model: &Model, seams: &[FaceSeam]) -> String {
    let mut rims = model.count_rims();
    if model.rims(Rim::Open).next().is_none() {
        rims.insert(0, "0 open edges".into());
    }
    let open = rims.join(", ");
    let collapsed = model.scene.lines_of(model.collapsed()).len();
    let required = seams
        .iter()
        .filter(|seam| seam.worst.required.is_some())
        .count();
    let verdict = match seams.iter().filter(|seam| !seam.worst.passes()).count() {
        0 if required == 0 => "no level is required".into(),
        0 => format!("{required} of {required} required levels met"),
        failing => format!("{failing} of {required} required levels NOT met"),
    };
    let contents = model.scene.contents();
    format!(
        "{contents}, {}, {open}, {collapsed} collapsed; {verdict}\n",
        model.tally()
    )
}

/// A row for each seam between faces and each knot line that falls short, and a summary.
pub fn table(model: &Model) -> String {
    let scene = &model.scene;
    let seams = model.face_seams();
    let shown = seams.iter().filter(|seam| seam.worst.is_shown());
    let count = shown.clone().count();

    let mut rows: Vec<_> = shown
        .take(abridged(count))
        .map(|seam| seam.row(model))
        .collect();
    let mut out = String::new();
    if !rows.is_empty() {
        let [gap, angle, curvature] =
            Figure::ALL.map(|figure| scene.quantity(figure, model.tolerance.limit(figure)));
        rows.insert(0, FaceSeam::HEADINGS.map(String::from));
        rows.push(["tolerance", "", &gap, &angle, &curvature, ""].map(String::from));
        out = aligned(&rows) + &rest(count - abridged(count)) + "\n";
    }
    if let Some(edges) = model.describe_branching() {
        out += &format!("Three or more patches meet at {}\n", printable(&edges));
    }
    if let Some(touches) = model.describe_touches() {
        out += &format!("Note: {}\n", printable(&touches));
    }
    out + &summary(model, &seams)
}

/// The properties of a model, and of its parts if it has several.
pub fn properties(model: &Model) -> String {
    let Some(Survey { whole, parts }) = model.survey() else {
        return String::new();
    };
    let described = model.describe_properties(&whole);
    if parts.len() == 1 {
        return format!(
            "\n{}",
            aligned(&described.map(|(name, text)| [name.into(), text]))
        );
    }
    let row = |name: &str, [area, volume, centroid, bounds]: [String; 4]| {
        [printable(name), area, volume, centroid, bounds]
    };
    let shown = abridged(parts.len());
    let each = parts[..shown]
        .iter()
        .map(|(name, own)| (name.as_str(), own));
    let rows = each
        .chain([("all", &whole)])
        .map(|(name, own)| row(name, model.describe_properties(own).map(|(_, text)| text)));
    let head = row("part", described.map(|(name, _)| name.into()));
    let table = aligned(&Vec::from_iter([head].into_iter().chain(rows)));
    format!("\n{table}{}", rest(parts.len() - shown))
}

/// `moved 12 points by at most 0.3 mm`, if any moved.
pub fn describe_movement(moved: Movement, scene: &Scene) -> Option<String> {
    let points = counted(moved.points, "point");
    (moved.points > 0)
        .then(|| format!("moved {points} by at most {}", scene.length(moved.farthest)))
}

/// `1200 vertices, 2396 triangles; closed`.
pub fn describe_export(done: &Exported, format: Format, model: &Model) -> String {
    if format == Format::Svg {
        return counted(
            model
                .scene
                .items()
                .filter(|&item| model.scene.is_curve(item))
                .count(),
            "curve",
        );
    }
    let contents = if format.is_mesh() {
        // Only glTF has units of its own.
        let units = model
            .scene
            .units
            .filter(|_| format != Format::Mesh(MeshFormat::Glb));
        format!(
            "{} vertices, {}{}",
            done.vertices,
            counted(done.triangles, "triangle"),
            units.map_or(String::new(), |units| format!(", in {}", units.plural()))
        )
    } else {
        model.scene.contents()
    };
    match model.describe_open() {
        _ if done.closed => format!("{contents}; closed"),
        None => contents,
        Some(open) => format!("{contents}; not closed, with {}", printable(&open)),
    }
}
