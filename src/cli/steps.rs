//! The steps that commands share, each with its progress and its remarks.

use super::console::{Timed, remarks, stage};
use crate::error::Error;
use crate::formats::{self, Document, Format};
use crate::model::Model;
use crate::scene::{Scene, Stitched};
use std::path::Path;

/// Reads a file of surfaces, and prints its warnings.
pub fn load(path: &Path) -> Result<Timed<Document>, Error> {
    let Timed { value, took } = stage("reading", || formats::open(path));
    let document = value?;
    document.need_surfaces(path)?;
    remarks("warning", &document.warnings);
    Ok(Timed {
        value: document,
        took,
    })
}

/// Stitches, unless told not to, and prints the notes and warnings.
pub fn settle(scene: &Scene, stitch: bool) -> Timed<Stitched> {
    let mut warnings = Vec::new();
    let stitched = stage("stitching", || {
        let stitched = if stitch {
            scene.stitched()
        } else {
            scene.unstitched()
        };
        warnings = stitched.warnings();
        stitched
    });
    remarks("note", &stitched.value.notes);
    remarks("warning", &warnings);
    stitched
}

/// Finds and measures the seams.
pub fn measure(stitched: Stitched) -> Timed<Model> {
    stage("measuring seams", || Model::new(stitched))
}

/// Only a scene may be saved over itself. Any other output would lose what the input holds.
pub fn protect(input: &Path, document: &Document, output: &Path) -> Result<(), Error> {
    let is_scene = document.source.is_some() && Format::is_scene(output);
    if formats::is_same_file(input, output) && !is_scene {
        let message = format!("{} is the input, and would be lost", output.display());
        return Err(Error::new(message, "give -o another name"));
    }
    Ok(())
}
