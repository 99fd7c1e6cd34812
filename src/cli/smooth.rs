//! `seamline smooth`.

use super::args::Smooth;
use super::console::{print, stage, watched};
use super::json::{crossings, report};
use super::output::{need_exact, write};
use super::steps::{Steps, measure, protect};
use super::table::summary;
use crate::error::{Error, Remedy};
use crate::formats::{Document, read_cage};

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
    let mut model = measure(smoothed.value?).value;
    if !policy.only.is_empty() {
        model = measure(model.scene.only(&model.select(&policy.only)?)?.unstitched()).value;
    }
    let verdict = steps
        .verdict(&model)
        .map_err(|error| model.in_terms_of_cage(error).with_remedy(Remedy::EvenCage));
    let written = if verdict.is_ok() || args.partial {
        steps.warn(model.crossing_warning().as_slice());
        let reached = model.as_reached(&document.scene)?;
        Some(write(&document, &reached, &args.output, steps)?)
    } else {
        None
    };
    if args.json {
        let mut report = report(&model, verdict.is_ok());
        if written.is_some() {
            report["crossings"] = crossings(&model);
        }
        steps.print_json(report)?;
    } else if let Some(output) = written {
        print(&format!(
            "{}Wrote {output}\n",
            summary(&model, &model.face_seams())
        ))?;
    }
    verdict
}
