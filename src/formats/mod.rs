//! A file for each format read or written, and the choice between them.

mod atomic;
mod bez;
mod bpt;
mod bv;
mod decode;
mod export;
mod fault;
mod freeform;
mod glb;
mod iges;
mod import;
mod newell;
mod numbers;
mod obj;
mod ply;
mod sniff;
mod step;
mod stl;
#[cfg(test)]
mod tests;
pub mod toml;

pub use atomic::{is_same_file, replace};
pub use export::{Format, Options, export, write_mesh};
pub use obj::{PolygonMesh, read_mesh};

use crate::error::{Error, Remedy};
use crate::scene::Scene;
use fault::Fault;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

pub const MAX_FILE_BYTES: u64 = 256 << 20;

/// A file as it was read.
#[derive(Clone, Debug, Default)]
pub struct Document {
    pub scene: Scene,
    /// What was left out or changed.
    pub warnings: Vec<String>,
    /// The text, if the file is a scene file.
    pub source: Option<Arc<toml::Source>>,
    /// The polygons, if the file has nothing else.
    pub mesh: Option<Arc<PolygonMesh>>,
}

impl Document {
    /// A scene file for `scene`, which is this document's after any changes. Comments and layout are kept.
    pub fn save(&self, scene: &Scene) -> Vec<u8> {
        match &self.source {
            Some(source) => source.rewrite(&self.scene, scene),
            None => toml::write(scene).into_bytes(),
        }
    }

    /// An error if the file has only polygons.
    pub fn need_surfaces(&self, file: &str) -> Result<(), Error> {
        if self.mesh.is_none() {
            return Ok(());
        }
        Err(Error::new(
            format!("{file} is a polygon mesh, with no patches or curves"),
            "open a file of patches; a mesh can only be looked at",
        )
        .with_remedy(Remedy::ShowAsMesh))
    }
}

pub fn read_bytes(path: &Path) -> Result<Vec<u8>, Error> {
    let fail = |error| Error::io("read", path, &error);
    let file = std::fs::File::open(path).map_err(fail)?;
    let too_large = || {
        Error::new(
            format!(
                "{} is past the limit of 256 MiB for an input file",
                path.display()
            ),
            "split the model into several files",
        )
    };
    if file.metadata().map_err(fail)?.len() > MAX_FILE_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    file.take(MAX_FILE_BYTES + 1)
        .read_to_end(&mut bytes)
        .map_err(fail)?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        Err(too_large())
    } else {
        Ok(bytes)
    }
}

pub fn open(path: &Path) -> Result<Document, Error> {
    parse(&read_bytes(path)?, path)
}

/// Reads any input format. The content decides which; the path gives a hint, and a name for messages.
pub fn parse(bytes: &[u8], path: &Path) -> Result<Document, Error> {
    let file = path.display().to_string();
    let extension = path
        .extension()
        .map(|e| e.to_string_lossy().to_lowercase())
        .unwrap_or_default();
    let unread = |what: &str| {
        let help = "Seamline reads its TOML scenes, .bpt, .bez, Newell's patch lists, .bv, OBJ and IGES; save the surfaces as IGES";
        Error::new(
            format!("{file} is {what}, which Seamline does not read"),
            help,
        )
    };
    if let Some(name) = sniff::foreign_bytes(bytes) {
        return Err(unread(name));
    }
    let decoded = decode::decode(bytes)
        .ok_or_else(|| unread(sniff::foreign_extension(&extension).unwrap_or("a binary file")))?;
    let text = decoded.text.as_ref();
    if text.trim().is_empty() {
        return Err(Error::new(
            format!("{file} is empty"),
            "start from a built-in scene, such as `pair`",
        )
        .with_remedy(Remedy::StartFromExample));
    }
    let read: Result<Document, Fault> = match sniff::kind(text, &extension) {
        sniff::Kind::Foreign(name) => return Err(unread(name)),
        sniff::Kind::Scene => toml::read(text, decoded.encoding),
        sniff::Kind::Iges => iges::read(text),
        sniff::Kind::Obj => freeform::read(text),
        sniff::Kind::Numbers(readers) => {
            let mut results = readers.into_iter().map(|read| read(text));
            let first = results.next().unwrap_or_else(|| bpt::read(text));
            first.or_else(|fault| results.find_map(Result::ok).ok_or(fault))
        }
    };
    let mut document = read.map_err(|fault| fault.locate(path, text))?;
    if document.mesh.is_none() {
        if document.scene.elements.is_empty() {
            let why = document
                .warnings
                .iter()
                .map(|warning| format!("; {warning}"))
                .collect::<String>();
            return Err(Error::new(
                format!("{file} has no patches or curves{why}"),
                "add a tensor-product patch, or start from a built-in scene",
            ));
        }
        if document.scene.bounds().diagonal() < 1.0 / crate::geometry::MAX_COORDINATE {
            return Err(Error::new(
                format!("all the control points of {file} are one point"),
                "spread the points out, by more than 1e-30",
            ));
        }
    }
    document.warnings.extend(
        decoded
            .warning
            .filter(|_| document.scene.elements.iter().any(|e| !e.name.is_ascii())),
    );
    Ok(document)
}
