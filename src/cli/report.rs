//! The seam report of `check` and `stitch`, as a table and as JSON.

use crate::scene::Model;
use crate::seam::{Border, Continuity, Peak, Seam};
use crate::text::figure;
use crate::text::{counted, printable};
use serde_json::{Value, json};

/// A list of edges is cut short after this many.
const MOST_EDGES: usize = 24;

fn level(level: Option<Continuity>) -> &'static str {
    level.map_or("none", Continuity::keyword)
}

pub fn edge_list(model: &Model, sides: &[Border]) -> String {
    let names: Vec<_> = sides
        .iter()
        .take(MOST_EDGES)
        .map(|&side| printable(&model.scene.edge_name(side)))
        .collect();
    let more = sides.len() - names.len();
    names.join(", ")
        + &if more > 0 {
            format!(" and {more} more")
        } else {
            String::new()
        }
}

fn row(model: &Model, seam: &Seam) -> [String; 6] {
    let (scene, measured) = (&model.scene, &seam.measured);
    let shown = |peak: Option<Peak>, factor: f64, unit: &str| {
        peak.map_or("undefined".into(), |p| figure(p.value * factor) + unit)
    };
    let mut verdict = scene.describe(seam);
    if measured.geometric != Some(Continuity::G2) {
        // Digits far below the model's size are rounding.
        let place = measured
            .worst()
            .position
            .to_array()
            .map(|x| scene.coordinate(x, &model.tolerance));
        verdict += &format!(" at ({})", place.join(", "));
    }
    [
        printable(&scene.seam_name(seam.contact.borders))
            + if seam.contact.is_partial() {
                " (T-junction)"
            } else {
                ""
            },
        measured.geometric.map_or("none".into(), |reached| {
            format!("{reached} {}", level(measured.parametric))
        }),
        scene.length(measured.gap.value),
        shown(measured.angle, 1.0, "°"),
        shown(measured.curvature, 100.0, "%"),
        verdict,
    ]
}

pub fn table(model: &Model) -> String {
    let mut out = String::new();
    if !model.seams.is_empty() {
        let limits = &model.tolerance;
        let head = ["seam", "level", "gap", "angle", "curvature", "verdict"].map(String::from);
        let (angle, curvature) = (
            figure(limits.angle) + "°",
            figure(100.0 * limits.curvature) + "%",
        );
        let foot = [
            "tolerance".into(),
            String::new(),
            model.scene.length(limits.gap),
            angle,
            curvature,
            String::new(),
        ];
        let body = model.worst_first().into_iter().map(|seam| row(model, seam));
        let rows: Vec<_> = [head].into_iter().chain(body).chain([foot]).collect();
        let widths: [usize; 6] = std::array::from_fn(|k| {
            rows.iter()
                .map(|row| row[k].chars().count().min(80))
                .max()
                .unwrap_or(0)
        });
        for row in rows {
            let line: String = row
                .iter()
                .zip(widths)
                .map(|(cell, width)| format!("{cell:width$}  "))
                .collect();
            out += line.trim_end();
            out.push('\n');
        }
        out.push('\n');
    }
    if !model.branching_edges.is_empty() {
        out += &format!(
            "Three or more patches meet at {}\n",
            edge_list(model, &model.branching_edges)
        );
    }
    let elements = model.scene.contents();
    let edges = format!(
        "{}, {} collapsed",
        counted(model.open_edges.len(), "open edge"),
        model.collapsed_edges.len()
    );
    let required = model
        .seams
        .iter()
        .filter(|seam| seam.required.is_some())
        .count();
    let verdict = match model.seams.iter().filter(|seam| !seam.passes()).count() {
        0 if required == 0 => "no level is required".into(),
        0 => format!("{required} of {required} required levels met"),
        failing => format!("{failing} of {required} required levels NOT met"),
    };
    out + &format!(
        "{elements}, {}, {edges}; {verdict}\n",
        crate::scene::tally(model.seams.iter())
    )
}

pub fn json(model: &Model, ok: bool) -> Value {
    let name = |side: Border| model.scene.edge_name(side);
    let seam = |seam: &Seam| {
        let ([a, b], measured) = (seam.contact.borders, &seam.measured);
        let [gap, angle, curvature] = measured.peaks().map(|peak| peak.map(|peak| peak.value));
        let [at_gap, at_angle, at_curvature] = measured.peaks().map(|peak| {
            peak.map(|Peak { position, uv, .. }| {
                json!({"s": uv[0][a.side.along() as usize], "position": position.to_array(), "a": uv[0], "b": uv[1]})
            })
        });
        json!({
            "a": name(a),
            "b": name(b),
            "reversed": seam.contact.is_reversed(),
            "partial": seam.contact.is_partial(),
            "required": seam.required.map(Continuity::keyword),
            "ok": seam.passes(),
            "geometric": level(measured.geometric),
            "parametric": level(measured.parametric),
            "gap": gap,
            "angle": angle,
            "curvature": curvature,
            "worst": {"gap": at_gap, "angle": at_angle, "curvature": at_curvature},
        })
    };
    let limits = &model.tolerance;
    json!({
        "ok": ok,
        "size": limits.size,
        "units": model.scene.units.map(|units| units.keyword()),
        "tolerance": {"gap": limits.gap, "angle": limits.angle, "curvature": limits.curvature},
        "patches": model.scene.patch_count(),
        "open_edges": model.open_edges.len(),
        "collapsed_edges": model.collapsed_edges.len(),
        "branching_edges": model.branching_edges.len(),
        "seams": model.worst_first().into_iter().map(seam).collect::<Vec<_>>(),
    })
}
