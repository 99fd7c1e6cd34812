//! `seamline stitch`.

use super::args::Stitch;
use super::console::{print, remarks, stage, watched};
use super::json::report;
use super::output::{as_reached, need_exact, write};
use super::steps::{Steps, measure, protect};
use super::table::{describe_movement, table};
use crate::error::Error;
use crate::model::{Model, levels};
use crate::scene::{Scene, Stitched};
use crate::stitch::Method;
use crate::text::counted;
use serde_json::json;

/// Stitching can bring edges within reach of each other. `--all` goes on to those, this many times.
const MOST_FURTHER_PASSES: usize = 3;

/// Declares the seams of `--all`, and changes the others as the flags ask.
fn with_seams_asked(mut scene: Scene, args: &Stitch, steps: &mut Steps) -> Result<Scene, Error> {
    if let Some(level) = args.all {
        let method = args.method.unwrap_or(Method::Nearest);
        let declare = || {
            let sharp = args
                .within
                .map(|degrees| Model::unstitched(&scene).sharper_than(degrees));
            scene.declare_all(levels(level, sharp), method)
        };
        stage("finding seams", declare).value?;
    } else if scene.joins().is_empty() {
        let text = "the file declares no seams; --all LEVEL stitches those that are found";
        steps.warn(&[text.into()]);
    }
    // With --all, the method is for the seams that were found.
    let method = args.method.filter(|_| args.all.is_none());
    for (id, &(mut join)) in scene.clone().written_joins() {
        if join.method != Method::Check {
            join.method = method.unwrap_or(join.method);
            join.elevate |= args.elevate;
            scene.replace_join(id, join)?;
        }
    }
    Ok(scene)
}

/// How many undeclared seams miss what `--all` asks.
fn newly_short(model: &Model, args: &Stitch) -> usize {
    let Some(level) = args.all else { return 0 };
    let level_of = levels(
        level,
        args.within.map(|degrees| model.sharper_than(degrees)),
    );
    let undeclared = model.seams().filter(|seam| seam.declared.is_none());
    undeclared
        .filter(|seam| !seam.measured.reaches(level_of(&seam.contact)))
        .count()
}

/// The file's scene stitched as the flags ask, and its model.
fn stitched(file: &Scene, args: &Stitch, steps: &mut Steps) -> Result<(Stitched, Model), Error> {
    let asked = with_seams_asked(file.clone(), args, steps)?;
    let mut all = steps.settle(&asked).value;
    let mut model = measure(all.clone()).value;
    for _ in 0..MOST_FURTHER_PASSES {
        if model.verdict().is_err() || newly_short(&model, args) == 0 {
            break;
        }
        let scene = with_seams_asked(all.scene.clone(), args, steps)?;
        let next = watched("stitching", steps.policy.progress.clone(), || {
            scene.stitched_under(&steps.policy)
        })
        .value;
        let measured = measure(next.clone()).value;
        if measured.verdict().is_err() {
            break;
        }
        remarks("note", &next.notes);
        steps.warn(&next.warnings());
        all.notes.extend(next.notes);
        all.scene = next.scene;
        model = measured;
    }
    if let (Some(_), Err(error)) = (args.all, model.has_seams()) {
        steps.warn(&[error.message().into()]);
    }
    if let Some(level) = args.all {
        model.require_of_joints(level, args.within);
    }
    let left = newly_short(&model, args);
    if left > 0 && model.verdict().is_ok() {
        let text = format!(
            "stitching brought more edges within reach of each other, and {} there could not be mended",
            counted(left, "seam")
        );
        steps.warn(&[text]);
    }
    Ok((all, model))
}

/// Stitches a file, and writes it if its seams hold.
pub fn stitch(args: &Stitch, steps: &mut Steps) -> Result<(), Error> {
    need_exact("stitch", &args.output)?;
    let (document, scene) = steps.load(&args.file)?;
    let document = document.value;
    protect(&args.file, &document, &args.output)?;
    let (stitched, model) = stitched(&scene, args, steps)?;
    let moved = stitched.moved();
    let surface = stitched.surface_moved();
    let verdict = steps.verdict(&model);
    let written = if verdict.is_ok() {
        Some(write(&document, &model, &args.output, steps)?)
    } else if args.partial {
        let reached = as_reached(&model, &scene)?;
        Some(write(&document, &reached, &args.output, steps)?)
    } else {
        None
    };
    if args.json {
        let mut report = report(&model, verdict.is_ok());
        report["moved"] =
            json!({"points": moved.points, "max": moved.farthest, "surface": surface});
        report["notes"] = json!(stitched.notes);
        steps.print_json(report)?;
    } else if let Some(output) = written {
        let moved = match describe_movement(moved, &model.scene) {
            Some(points) => format!(
                "{points}, and the surface by {}",
                model.scene.length(surface)
            ),
            None => "moved no point".into(),
        };

        print(&format!(
            "{}Stitching {moved}. Wrote {output}\n",
            table(&model)
        ))?;
    }
    verdict
}
