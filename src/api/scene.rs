//! A scene as the library's users see it.

use super::model::Model;
use crate::error::Error;
use crate::formats::{self, Document};
use crate::scene::{self, gallery::Example};
use std::path::Path;

/// Patches, curves and the seams asked of them.
#[derive(Clone, Debug, Default)]
pub struct Scene {
    /// The file that it came from, if any.
    document: Document,
    /// That file's scene, after any changes.
    contents: scene::Scene,
}

impl Scene {
    /// Reads a file of any input format.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::parse(formats::read_bytes(path.as_ref())?, path)
    }

    /// Reads any input format from memory. `name` is used in messages, and its extension is a hint.
    pub fn parse(content: impl AsRef<[u8]>, name: impl AsRef<Path>) -> Result<Self, Error> {
        let document = formats::parse(content.as_ref(), name.as_ref())?;
        document.need_surfaces(name.as_ref())?;
        Ok(Self {
            contents: document.scene.clone(),
            document,
        })
    }

    /// A built-in scene, by the name that `seamline new` takes.
    pub fn example(name: &str) -> Result<Self, Error> {
        Self::parse(Example::named(name)?.text, name)
    }

    /// What was left out or changed in reading.
    pub fn warnings(&self) -> &[String] {
        &self.document.warnings
    }

    /// Moves control points until every declared seam holds. Fails, naming the seams, if one cannot.
    pub fn stitch(&self) -> Result<Model, Error> {
        self.contents.need_extent("the scene")?;
        let stitched = self.contents.stitched();
        stitched.verdict()?;
        let notes = [stitched.notes.clone(), stitched.warnings()].concat();
        let results = crate::model::Model::new(stitched);
        results.levels_met()?;
        Ok(Model {
            document: self.document.clone(),
            results,
            notes,
        })
    }

    /// Measures the scene with its points as written.
    pub fn measure(&self) -> Model {
        Model {
            document: self.document.clone(),
            results: crate::model::Model::unstitched(&self.contents),
            notes: Vec::new(),
        }
    }
}
