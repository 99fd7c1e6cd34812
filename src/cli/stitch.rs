//! `seamline stitch`.

use super::args::Stitch;
use super::console::{print, remarks, watched};
use super::json::{crossings, report};
use super::output::{need_exact, write};
use super::report::{file_name, need_room, write_report};
use super::steps::{Steps, protect};
use super::table::{describe_movement, table};
use crate::error::Error;
use crate::model::{Mended, Model, MovedFace, Scope, Stitching, describe_faces};
use crate::report::Verdict;
use crate::text::printable;
use serde_json::json;

/// Stitches a file, and writes it if its seams hold.
pub fn stitch(args: &Stitch, steps: &mut Steps) -> Result<(), Error> {
    need_exact("stitch", &args.output)?;
    let (document, scene) = steps.load(&args.file)?;
    let document = document.value;
    protect(&args.file, &document, &args.output)?;
    need_room(args.report.as_deref(), &args.file, &document)?;
    if args.all.is_none() && scene.joins().is_empty() {
        let text = "the file declares no seams; --all LEVEL stitches those that are found";
        steps.warn(&[text.into()]);
    }
    let stitching = Stitching {
        all: args.all,
        within: args.within,
        method: args.method,
        elevate: args.elevate,
        free_form: args.free_form,
        limit: args.limit,
        partial: args.partial,
    };
    let scope = Scope::new(&scene, &args.hold, &args.seam)?;
    let policy = &steps.policy;
    let mended = watched("stitching", policy.progress.clone(), || {
        stitching.apply(&scene, &scope, policy)
    });
    let mended = mended.value?;
    let surface = mended.surface_moved();
    let Mended {
        model,
        movement: moved,
        faces,
        notes,
        warnings,
    } = mended;
    remarks("note", &notes);
    steps.warn(&warnings);
    let verdict = steps.verdict(&model);
    let written = if verdict.is_ok() {
        Some(write(&document, &model, &args.output, steps)?)
    } else if stitching.partial {
        let reached = model.as_reached(&scene)?;
        Some(write(&document, &reached, &args.output, steps)?)
    } else {
        None
    };
    if let Some(path) = &args.report {
        let requirement = stitching.requirement();
        let mut before = Model::unstitched(&scene);
        before.require(&requirement, &scope);
        let title = format!("{}, stitched", file_name(&args.file));
        let verdict = Verdict {
            asked: requirement.demands(&scene),
            outcome: &model.verdict(),
        };
        write_report(path, &title, verdict, steps, |report| {
            report.change([&before, &model], &faces, &notes)
        })?;
    }
    if args.json {
        let mut report = report(&model, verdict.is_ok());
        report["moved"] =
            json!({"points": moved.points, "max": moved.farthest, "surface": surface});
        let face = |face: &MovedFace| json!({"name": face.name, "moved": face.distance, "points": face.points});
        report["moved"]["faces"] = faces.iter().map(face).collect();
        report["crossings"] = crossings(&model);
        report["notes"] = json!(notes);
        steps.print_json(report)?;
    } else if let Some(output) = written {
        let moved = match describe_movement(moved, &model.scene) {
            Some(points) => format!(
                "{points}, and the surface by {}",
                model.scene.length(surface)
            ),
            None => "moved no point".into(),
        };

        let faces = describe_faces(&faces, &model.scene).filter(|_| model.is_mechanical());
        print(&format!(
            "{}{}Stitching {moved}. Wrote {output}\n",
            table(&model),
            faces.map_or(String::new(), |faces| printable(&faces) + "\n")
        ))?;
    }
    verdict
}
