//! `seamline stitch`.

use super::args::Stitch;
use super::console::{print, print_json, remark, remarks, shown, stage};
use super::json::report;
use super::steps::{levels, load, measure, protect, settle};
use super::table::{describe_movement, table};
use crate::error::Error;
use crate::formats::{self, Document, Format, Options};
use crate::mesh::Density;
use crate::model::Model;
use crate::scene::Scene;
use crate::stitch::{Join, Method, Policy};
use serde_json::json;
use std::path::Path;

/// The scene with the seams that the flags ask for.
fn with_seams_asked(mut scene: Scene, args: &Stitch) -> Result<Scene, Error> {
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
        remark("warning", text);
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

fn write(document: &Document, model: &Model, path: &Path) -> Result<(), Error> {
    let mut model = model.clone();
    model.scene = as_reached(&model, &document.scene)?;
    let options = Options {
        density: Density::Default,
        uv: false,
    };
    remarks(
        "warning",
        &formats::export(document, &model, path, options)?.warnings,
    );
    Ok(())
}

/// Stitches a file, and writes it if its seams hold.
pub fn stitch(args: &Stitch, policy: &Policy) -> Result<(), Error> {
    if Format::of(&args.output).ok().is_none_or(Format::is_mesh) {
        return Err(Error::new(
            format!(
                "`stitch` writes a scene or exact surfaces, and {} is neither",
                args.output.display()
            ),
            "end the name in .toml, .step, .igs, .bv or .bpt; `seamline export` writes meshes",
        ));
    }
    let document = load(&args.file)?.value;
    protect(&args.file, &document, &args.output)?;
    let stitched = settle(&with_seams_asked(document.scene.clone(), args)?, policy).value;
    let moved = stitched.moved();
    let surface = stitched.surface_moved();
    let model = measure(stitched).value;
    let verdict = if policy.stitches {
        model.verdict()
    } else {
        Ok(())
    };
    let is_written = verdict.is_ok() || args.partial;
    if is_written {
        write(&document, &model, &args.output)?;
    }
    if args.json {
        let mut report = report(&model, verdict.is_ok());
        report["moved"] =
            json!({"points": moved.points, "max": moved.farthest, "surface": surface});
        report["notes"] = json!(*model.notes);
        print_json(&report)?;
    } else if is_written {
        let moved = match describe_movement(moved, &model.scene) {
            Some(points) => format!(
                "{points}, and the surface by {}",
                model.scene.length(surface)
            ),
            None => "moved no point".into(),
        };
        let output = shown(&args.output);
        print(&format!(
            "{}Stitching {moved}. Wrote {output}\n",
            table(&model)
        ))?;
    }
    verdict
}
