//! The steps that commands share, each with its progress and its remarks.

use super::console::{Timed, remarks, stage, watched};
use crate::continuity::Continuity;
use crate::error::Error;
use crate::formats::{self, Document, Format};
use crate::model::Model;
use crate::scene::{Scene, Stitched};
use crate::stitch::Policy;
use crate::topology::{Border, Contact};
use std::collections::HashSet;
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
pub fn settle(scene: &Scene, policy: &Policy) -> Timed<Stitched> {
    let mut warnings = Vec::new();
    let stitched = watched("stitching", policy.progress.clone(), || {
        let stitched = scene.stitched_under(policy);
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

/// The level that a flag asks of each contact: `level`, or G0 if it is among the `sharp`.
pub fn levels(
    level: Continuity,
    sharp: Option<HashSet<[Border; 2]>>,
) -> impl Fn(&Contact) -> Continuity {
    move |contact| match &sharp {
        Some(sharp) if sharp.contains(&contact.borders) => Continuity::G0,
        _ => level,
    }
}
