//! Writes what `stitch`, `smooth`, `fair` and `fit` make.

use super::console::shown;
use super::steps::Steps;
use super::table::describe_export;
use crate::error::Error;
use crate::formats::{self, Document, Format, Options};
use crate::mesh::Density;
use crate::model::Model;

use std::path::Path;

/// An error unless the path is of a format that the command writes.
pub fn need_exact(command: &str, path: &Path) -> Result<(), Error> {
    if matches!(Format::of(path), Ok(Format::Exact(_) | Format::Scene)) {
        return Ok(());
    }
    Err(Error::new(
        format!(
            "`{command}` writes a scene or exact surfaces, and {} is neither",
            path.display()
        ),
        "end the name in .toml, .step, .igs, .bv or .bpt; `seamline export` writes meshes",
    ))
}

/// Writes the model, and says what was written. A CAD file is told of as `export` does.
pub fn write(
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
