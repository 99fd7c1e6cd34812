//! `seamline stitch`.

use super::args::Stitch;
use super::console::{print, remarks, shown, stage, watched};
use super::json::report;
use super::steps::{Steps, levels, measure, protect};
use super::table::{describe_export, describe_movement, table};
use crate::error::Error;
use crate::formats::{self, Document, Format, Options};
use crate::mesh::Density;
use crate::model::Model;
use crate::scene::{Scene, Stitched};
use crate::stitch::{Join, Method};
use crate::text::counted;
use serde_json::json;
use std::path::Path;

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
    for (id, &(mut join)) in scene.joins().clone().iter() {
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

/// The model's scene, with each failing seam that the file did not declare at the level that it
/// has. What is written then holds, and opens without another try.
fn as_reached(model: &Model, file: &Scene) -> Result<Scene, Error> {
    let mut scene = model.scene.clone();
    for seam in model.seams().filter(|seam| !seam.passes()) {
        let is_added = |id: &_| file.joins().get(*id).is_none() && scene.joins().get(*id).is_some();
        let Some(id) = seam.declared.filter(is_added) else {
            continue;
        };
        match seam.measured.smoothness.level() {
            Some(continuity) => scene.replace_join(
                id,
                Join {
                    continuity,
                    ..scene.joins()[id]
                },
            )?,
            None => scene.remove_join(id)?,
        }
    }
    Ok(scene)
}

/// Writes the model, and says what was written. A CAD file is told of as `export` does.
fn write(
    document: &Document,
    model: &Model,
    path: &Path,
    steps: &mut Steps,
) -> Result<String, Error> {
    let options = Options {
        density: Density::Default,
        uv: false,
    };
    let done = formats::export(document, model, path, options)?;
    steps.warn(&done.warnings);
    Ok(match Format::of(path)? {
        Format::Scene => shown(path),
        format => format!("{}: {}", shown(path), describe_export(&done, format, model)),
    })
}

/// Stitches a file, and writes it if its seams hold.
pub fn stitch(args: &Stitch, steps: &mut Steps) -> Result<(), Error> {
    if Format::of(&args.output).ok().is_none_or(Format::is_mesh) {
        return Err(Error::new(
            format!(
                "`stitch` writes a scene or exact surfaces, and {} is neither",
                args.output.display()
            ),
            "end the name in .toml, .step, .igs, .bv or .bpt; `seamline export` writes meshes",
        ));
    }
    let (document, scene) = steps.load(&args.file)?;
    let document = document.value;
    protect(&args.file, &document, &args.output)?;
    let (stitched, model) = stitched(&scene, args, steps)?;
    let moved = stitched.moved();
    let surface = stitched.surface_moved();
    let verdict = if steps.policy.stitches {
        model.verdict()
    } else {
        Ok(())
    };
    let written = if verdict.is_ok() {
        Some(write(&document, &model, &args.output, steps)?)
    } else if args.partial {
        let mut reached = model.clone();
        reached.scene = as_reached(&model, &scene)?;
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
