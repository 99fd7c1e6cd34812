//! `seamline smooth`.

use super::args::Smooth;
use super::console::{print, stage, watched};
use super::json::report;
use super::output::{as_reached, need_exact, write};
use super::steps::{Steps, measure, protect};
use super::table::summary;
use crate::error::Error;
use crate::formats::{Document, read_cage};
use crate::model::{Model, Seam};

/// An error lists this many places.
const MOST_PLACES: usize = 8;

/// An error about seams, in terms of the cage: its user has never seen the patches.
fn placed(error: Error, model: &Model) -> Error {
    let scene = &model.scene;
    let line = |seam: &Seam| {
        let place = seam.measured.worst().position.to_array();
        let [x, y, z] = place.map(|each| scene.coordinate(each, &model.tolerance));
        let name = scene.seam_name(seam.contact.borders);
        format!("  at ({x}, {y}, {z}), {name} {}", seam.describe(scene))
    };
    let failing = model.seams().filter(|seam| model.fails(seam));
    error.with_evidence(failing.take(MOST_PLACES).map(line)).with_help(
        "the cage's own surface is folded or pinched there: cut concave faces into convex ones, even \
         out thin ones, or change --crease. --partial writes the patches as they are",
    )
}

/// Makes patches of a cage, and writes them if their seams hold.
pub fn smooth(args: &Smooth, steps: &mut Steps) -> Result<(), Error> {
    need_exact("smooth", &args.output)?;
    let document = Document::default();
    protect(&args.cage, &document, &args.output)?;
    let mut file = stage("reading", || read_cage(&args.cage)).value?;
    steps.warn(&file.warnings);
    steps.is_complete &= file.is_complete;
    if let Some(degrees) = args.crease {
        file.cage.crease(degrees);
    }

    let policy = &steps.policy;
    let smoothed = watched("stitching", policy.progress.clone(), || {
        file.cage.smooth(policy)
    });
    let model = measure(smoothed.value?).value;
    let verdict = steps.verdict(&model).map_err(|error| placed(error, &model));
    let written = if verdict.is_ok() || args.partial {
        let reached = as_reached(&model, &document.scene)?;
        Some(write(&document, &reached, &args.output, steps)?)
    } else {
        None
    };
    if args.json {
        steps.print_json(report(&model, verdict.is_ok()))?;
    } else if let Some(output) = written {
        print(&format!(
            "{}Wrote {output}\n",
            summary(&model, &model.face_seams())
        ))?;
    }
    verdict
}
