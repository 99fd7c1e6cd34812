//! The steps that commands share, each with its progress and its remarks.

use super::console::{Timed, print_json, remarks, stage, watched};
use crate::compare::Specimen;
use crate::error::Error;
use crate::formats::{self, Document, Format};
use crate::model::Model;
use crate::scene::{Scene, Stitched};
use crate::stitch::Policy;
use serde_json::Value;
use std::path::Path;

/// One run of a command: what the flags ask of every step, and what the steps had to say.
pub struct Steps {
    pub policy: Policy,
    pub warnings: Vec<String>,
    /// Whether every surface of the file was read.
    pub is_complete: bool,
}

impl Steps {
    /// With nothing read yet.
    pub fn new(policy: Policy) -> Self {
        Self {
            policy,
            warnings: Vec::new(),
            is_complete: true,
        }
    }

    /// Prints warnings, and keeps them for the JSON.
    pub fn warn(&mut self, warnings: &[String]) {
        remarks("warning", warnings);
        self.warnings.extend_from_slice(warnings);
    }

    /// Prints a document's warnings. Returns its scene, under the tolerances of the flags.
    pub fn take(&mut self, document: &Document) -> Scene {
        self.warn(&document.warnings);
        self.is_complete &= document.losses.is_empty();
        document.scene.with_limits(self.policy.limits)
    }

    /// Reads a file of surfaces, and takes its scene.
    pub fn load(&mut self, path: &Path) -> Result<(Timed<Document>, Scene), Error> {
        let Timed { value, took } = watched("reading", self.policy.progress.clone(), || {
            formats::open_under(path, &self.policy)
        });
        let document = value?;
        document.need_surfaces(path)?;
        let scene = self.take(&document);
        Ok((
            Timed {
                value: document,
                took,
            },
            scene,
        ))
    }

    /// Reads a file of surfaces or a mesh, to be compared.
    pub fn load_specimen(&mut self, path: &Path) -> Result<(Document, Specimen), Error> {
        let (document, specimen) = watched("reading", self.policy.progress.clone(), || {
            Specimen::open(path, &self.policy)
        })
        .value?;
        self.warn(&Vec::from_iter(
            document
                .warnings
                .iter()
                .map(|warning| format!("{}: {warning}", path.display())),
        ));
        self.is_complete &= document.losses.is_empty();
        Ok((document, specimen))
    }

    /// Stitches, unless told not to, and prints the notes and warnings.
    pub fn settle(&mut self, scene: &Scene) -> Timed<Stitched> {
        let mut warnings = Vec::new();
        let stitched = watched("stitching", self.policy.progress.clone(), || {
            let stitched = scene.stitched_under(&self.policy);
            warnings = stitched.warnings();
            stitched
        });
        remarks("note", &stitched.value.notes);
        self.warn(&warnings);
        stitched
    }

    /// An error if a model misses a level, unless its points were to be taken as written.
    pub fn verdict(&self, model: &Model) -> Result<(), Error> {
        if self.policy.stitches {
            model.verdict()
        } else {
            model.scene.recipe_verdict()
        }
    }

    /// Prints a command's JSON, with the fields that all commands have.
    pub fn print_json(&self, mut report: Value) -> Result<(), Error> {
        report["warnings"] = self.warnings.as_slice().into();
        report["complete"] = self.is_complete.into();
        print_json(&report)
    }
}

/// Finds and measures the seams.
pub fn measure(stitched: Stitched) -> Timed<Model> {
    stage("measuring seams", || Model::new(stitched))
}

/// An error if writing to `output` would lose what the input holds.
pub fn protect_all(input: &Path, document: &Document, output: &Path) -> Result<(), Error> {
    if formats::is_same_file(input, output) {
        let message = format!("{} is the input, and would be lost", output.display());
        return Err(Error::new(message, "write to another name"));
    }
    document.protect_parts(output)
}

/// The same for the model itself, which may be saved over its own scene.
pub fn protect(input: &Path, document: &Document, output: &Path) -> Result<(), Error> {
    match document.source.is_some() && Format::is_scene(output) {
        true => document.protect_parts(output),
        false => protect_all(input, document, output),
    }
}
