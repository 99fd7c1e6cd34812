//! `seamline fair`.

use super::args::{By, Fair};
use super::console::{print, stage};
use super::json::{crossings, report};
use super::output::{need_exact, write};
use super::steps::{Steps, measure, protect};
use super::table::summary;
use crate::error::Error;
use crate::fair::{Faired, Fairing, has_parameters};
use crate::formats::Format;
use crate::model::Model;
use crate::stitch::farthest;
use crate::text::figure;
use serde_json::json;

/// What keeps the flags from doing all that they might seem to.
fn caveats(model: &Model, by: By, args: &Fair) -> Vec<String> {
    let caveats = [
        (by == By::Shape && args.limit.is_some()).then(|| "--limit has no effect with --by shape".into()),
        (by == By::Shape && !has_parameters(&model.written))
            .then(|| "the model has no shape parameters, being all Bézier; --by points moves its control points".into()),
    ];
    caveats.into_iter().flatten().collect()
}

fn describe(faired: &Faired, by: By, moved: f64) -> String {
    let [before, after] = [faired.before, faired.after].map(figure);
    if faired.after == faired.before {
        return format!(
            "Fairing by {} found nothing fairer than the bending energy of {before}",
            by.keyword()
        );
    }
    format!(
        "Fairing by {} took the bending energy from {before} to {after} ({}% less), the variation of curvature from {} to {}, and moved the surface by {}",
        by.keyword(),
        figure(100.0 * (1.0 - faired.after / faired.before)),
        figure(faired.variation[0]),
        figure(faired.variation[1]),
        faired.model.scene.length(moved)
    )
}

/// Fairs a file whose declared seams hold, and writes it.
pub fn fair(args: &Fair, steps: &mut Steps) -> Result<(), Error> {
    need_exact("fair", &args.output)?;
    let (document, scene) = steps.load(&args.file)?;
    let document = document.value;
    protect(&args.file, &document, &args.output)?;
    let model = measure(steps.settle(&scene).value).value;
    if let Err(error) = steps.verdict(&model) {
        if args.json {
            steps.print_json(report(&model, false))?;
        }
        return Err(error);
    }
    let suits_shape = args.limit.is_none() && Fairing::suiting(&model) == Fairing::Shape;
    let by = args
        .by
        .unwrap_or(if suits_shape { By::Shape } else { By::Points });
    steps.warn(&caveats(&model, by, args));

    let fairing = match by {
        By::Shape => Fairing::Shape,
        By::Points => Fairing::Points(args.limit),
    };
    let faired = stage("fairing", || fairing.apply(&model, &steps.policy)).value?;
    steps.warn(&faired.warnings);
    steps.warn(faired.model.crossing_warning().as_slice());
    let mut saved = faired.model.clone();
    if by == By::Shape && Format::is_scene(&args.output) {
        // The points stay as they are written, and are stitched when the file is opened.
        saved.scene = saved.written.clone();
    }
    let output = write(&document, &saved, &args.output, steps)?;

    let moved = farthest(model.scene.elements(), faired.model.scene.elements());
    if args.json {
        let mut report = report(&faired.model, true);
        report["crossings"] = crossings(&faired.model);
        report["by"] = by.keyword().into();
        report["energy"] = json!({"before": faired.before, "after": faired.after});
        report["variation"] = json!({"before": faired.variation[0], "after": faired.variation[1]});
        report["moved"] = json!({"surface": moved});
        return steps.print_json(report);
    }
    let summary = summary(&faired.model, &faired.model.face_seams());
    print(&format!(
        "{summary}{}. Wrote {output}\n",
        describe(&faired, by, moved)
    ))
}
