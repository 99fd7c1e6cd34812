//! The seam report of `check` and `stitch`, for scripts. It speaks of spans, and names their faces.

use crate::continuity::{Continuity, Figure, Peak};
use crate::model::{Along, Model, Properties, Rim, Seam};
use crate::scene::{Scene, Units};
use glam::DVec3;
use serde_json::{Value, json};

fn level(level: Option<Continuity>) -> &'static str {
    level.map_or("none", Continuity::keyword)
}

/// An object with a field for each figure.
fn by_figure(value: impl Fn(Figure) -> Value) -> Value {
    Figure::ALL
        .into_iter()
        .map(|figure| (figure.keyword(), value(figure)))
        .collect()
}

fn seam_report(scene: &Scene, seam: &Seam<Along>) -> Value {
    let [a, b] = seam.contact.names(scene);

    let measured = &seam.measured;
    let place = |Peak {
                     position,
                     uv,
                     share,
                     ..
                 }: Peak| {
        json!({
            "s": share,
            "position": position.to_array(),
            "a": uv[0],
            "b": uv[1],
        })
    };
    json!({
        "a": a,
        "b": b,
        "faces": seam.contact.items(scene).map(|item| scene.name_of(item)),
        "inner": seam.is_inner,
        "length": seam.contact.length(scene),
        "reversed": seam.contact.is_reversed(scene),
        "partial": seam.contact.is_partial(scene),
        "required": seam.required.map(Continuity::keyword),
        "ok": seam.passes(),
        "geometric": level(measured.smoothness.level()),
        "parametric": level(measured.parametric),
        "gap": measured.gap.value,
        "angle": measured.value(Figure::Angle),
        "curvature": measured.value(Figure::Curvature),
        "worst": by_figure(|figure| measured.peak(figure).map(place).into()),
    })
}

/// Curves alone have no properties.
fn add_properties(object: &mut Value, properties: Option<&Properties>) {
    // Adding zero turns −0 into 0.
    let point = |point: DVec3| (point + 0.0).to_array();
    object["area"] = properties.map_or(0.0, |own| own.area).into();
    object["volume"] = properties.and_then(|own| own.volume).into();
    object["centroid"] = json!(properties.map(|own| point(own.centroid)));
    object["bounds"] = json!(properties.map(|own| [own.bounds.min, own.bounds.max].map(point)));
}

/// The `crossings` of a report, for a command that looks for them.
pub fn crossings(model: &Model) -> Value {
    let each = model.crossings().ok().map(|crossings| {
        let each = crossings.iter().map(
            |crossing| json!({"faces": crossing.faces, "position": crossing.position.to_array()}),
        );
        Value::from_iter(each)
    });
    each.into()
}

/// `ok` is the command's verdict.
pub fn report(model: &Model, ok: bool) -> Value {
    let Model {
        scene, tolerance, ..
    } = model;
    let mut report = json!({
        "ok": ok,
        "size": tolerance.size,
        "units": scene.units.map(Units::keyword),
        "tolerance": by_figure(|figure| tolerance.limit(figure).into()),
        "crossings": null,
        "patches": scene.patch_count(),
        "faces": model.face_count(),
        "bodies": model.body_count(),
        "open_edges": model.rim_span_names(Rim::Open).len(),
        "collapsed_edges": model.collapsed().count(),
        "branching_edges": model.rim_span_names(Rim::Branching).len(),
    });
    report["open"] = model.rim_names(Rim::Free).into();
    let survey = model.survey();
    add_properties(&mut report, survey.as_ref().map(|survey| &survey.whole));
    let parts = survey
        .iter()
        .flat_map(|survey| &survey.parts)
        .map(|(name, own)| {
            let mut part = json!({"name": name});
            add_properties(&mut part, Some(own));
            part
        });
    report["parts"] = parts.collect();
    let touch =
        |(position, edge): (DVec3, _)| json!({"position": position.to_array(), "edge": edge});
    report["touches"] = model.touches().into_iter().map(touch).collect();
    let seams = model.worst_first().into_iter();
    report["seams"] = seams.map(|seam| seam_report(scene, &seam)).collect();
    report
}
