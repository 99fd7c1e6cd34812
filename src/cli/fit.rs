//! `seamline fit`.

use super::args::Fit;
use super::console::{print, stage};
use super::output::write;
use super::steps::{Steps, measure, protect_all};
use super::table::summary;
use crate::error::Error;
use crate::fit::{Fitted, Fitting};
use crate::formats::{Document, Format, PointFile, read_points};
use crate::scene::{Scene, Units};
use crate::text::{counted, figure};
use serde_json::{Value, json};

fn json_of(fitted: &Fitted, PointFile { samples, units }: &PointFile, ok: bool) -> Value {
    let worst = fitted.worst();
    json!({
        "ok": ok,
        "units": units.map(Units::keyword),
        "points": samples.points.len(),
        "pieces": fitted.pieces.patches.len(),
        "max": fitted.max(),
        "mean": fitted.mean(),
        "worst": {"position": samples.points[worst], "line": samples.lines[worst]},
    })
}

/// Fits the points of a file, and writes the fit if they are within any limit of it.
pub fn fit(args: &Fit, steps: &mut Steps) -> Result<(), Error> {
    Format::of(&args.output)?;
    let document = Document::default();
    protect_all(&args.points, &document, &args.output)?;
    let file = stage("reading", || read_points(&args.points)).value?;
    let samples = &file.samples;
    steps.warn(&samples.warnings);

    let fitting = Fitting {
        limit: args.limit,
        ..Fitting::new(args.family, &args.degree[..])
    };
    let fitted = stage("fitting", || fitting.apply(samples)).value;
    let fitted = fitted.map_err(|error| error.in_file(&args.points))?;
    if let Err(error) = fitted.verdict(samples) {
        if args.json {
            steps.print_json(json_of(&fitted, &file, false))?;
        }
        return Err(error);
    }
    steps.warn(&fitted.warnings);

    let mut scene = Scene::default().with_limits(steps.policy.limits);
    scene.units = file.units;
    scene.add_pieces("fit", &fitted.pieces)?;
    let model = measure(scene.unstitched()).value;
    let output = write(&document, &model, &args.output, steps)?;
    if args.json {
        return steps.print_json(json_of(&fitted, &file, true));
    }
    print(&format!(
        "{}Fitted {} to {}. The farthest, on line {}, is {} from that, and the mean is {}. Wrote {output}\n",
        summary(&model, &model.face_seams()),
        fitted.describe(),
        counted(samples.points.len(), "point"),
        samples.lines[fitted.worst()],
        model.scene.length(fitted.max()),
        figure(fitted.mean()),
    ))
}
