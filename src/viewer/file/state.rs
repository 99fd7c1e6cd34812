//! What the session reports to the window.

use super::origin::{Opened, Origin};
use crate::compare::Specimen;
use crate::error::Error;
use crate::formats::{self, Document, PolygonMesh};
use crate::mesh::Density;
use crate::model::Survey;
use crate::render::{Mode, Subject};
use crate::scene::{Scene, gallery};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// One open file as it now stands. Copies are cheap.
#[derive(Clone)]
pub struct State {
    pub subject: Subject,
    /// The scene before its last stitching, if that was asked for.
    pub before: Option<Subject>,
    /// What a proposal would make of the scene, and that in words.
    pub preview: Option<(Subject, Vec<String>)>,
    /// The file that it is compared with, by its name.
    pub reference: Option<(String, Specimen)>,
    /// Its area and volume, once they were asked for.
    pub survey: Option<Arc<Survey>>,
    pub origin: Origin,
    /// Whether that is a scene file, which Save may replace.
    pub is_scene_file: bool,
    /// How finely the file was asked to be meshed. Up close the window's mesh may be finer.
    pub density: Density,
    pub document: Document,
    /// The comment that opens the file.
    pub comment: String,
    /// How many files were opened, and how many times any was read.
    pub openings: u64,
    pub readings: u64,
    pub unsaved: bool,
    pub can_undo: bool,
    pub can_redo: bool,
    /// The file changed on disk while there were unsaved edits.
    pub conflict: bool,
    /// Why the file on disk cannot be read.
    pub broken: Option<String>,
    /// How the last job went.
    pub outcome: Option<Result<String, String>>,
    /// What the last job did that the user would not expect of it.
    pub remarks: Vec<String>,
    /// The scene as it was when read, and stitched.
    pub baseline: Scene,
}

impl State {
    /// The state of a file with no edits.
    pub fn new(opened: &Opened) -> Self {
        let source = opened.document.source.as_ref();
        let comment = source.map(|source| gallery::opening_comment(source.text()));
        Self {
            subject: Subject::new(opened.model.clone(), None, Mode::Shaded),
            reference: None,
            survey: None,
            before: None,
            preview: None,
            is_scene_file: source.is_some(),
            density: opened.model.preview.unwrap_or(Density::Default),
            origin: opened.origin.clone(),
            document: opened.document.clone(),
            comment: comment.unwrap_or_default(),
            openings: 0,
            readings: 0,
            unsaved: false,
            can_undo: false,
            can_redo: false,
            conflict: false,
            broken: None,
            outcome: None,
            remarks: Vec::new(),
            baseline: opened.model.scene.clone(),
        }
    }

    /// The polygons that the file has in the place of patches, until it is given any.
    pub fn mesh(&self) -> Option<&Arc<PolygonMesh>> {
        self.document
            .mesh
            .as_ref()
            .filter(|_| self.subject.model.derived.is_empty())
    }

    /// The scene file for the present state. With no edits it is the text that was read; with any,
    /// the stitched points are written too, so that it opens in the same shape.
    pub fn bytes(&self, path: &Path) -> Vec<u8> {
        let scene = &self.subject.model.scene;
        let is_unedited = scene.is_same(&self.baseline);
        self.document.save(
            if is_unedited {
                &self.document.scene
            } else {
                scene
            },
            path,
        )
    }

    /// Where Save writes. A built-in scene has no such place, and an imported file is never
    /// replaced by a scene.
    pub fn save_path(&self) -> Option<&Path> {
        self.origin.file().filter(|_| self.is_scene_file)
    }

    fn rescue_in(&self, folder: &Path) -> Result<PathBuf, Error> {
        let stem = self
            .origin
            .path()
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy();
        let mut path = folder.join(format!("{stem}.recovered.toml"));
        let mut number = 1;
        while path.symlink_metadata().is_ok() {
            number += 1;
            path = folder.join(format!("{stem}.recovered-{number}.toml"));
        }
        formats::replace(&path, |out| out.write_all(&self.bytes(&path)))?;
        Ok(path)
    }

    /// Writes the edits to a new file: beside their own if that can be done, or else in the
    /// temporary folder.
    pub fn rescue(&self) -> Result<PathBuf, Error> {
        let own_folder = self.origin.file().and_then(Path::parent);
        match own_folder.map(|folder| self.rescue_in(folder)) {
            Some(Ok(path)) => Ok(path),
            _ => self.rescue_in(&std::env::temp_dir()),
        }
    }
}
