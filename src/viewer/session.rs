//! One open file: its edits, and what is on disk. Nothing here needs a window.

use super::origin::{Opened, Origin};
use super::state::State;
use crate::error::Error;
use crate::formats::{self, Format, Options, PolygonMesh};
use crate::mesh::Density;
use crate::model::{Editor, Model};
use crate::render::{Mode, Subject};
use crate::scene::{Edit, Scene};
use crate::stitch::Policy;
use crate::text::counted;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// What the window is showing, which decides the slower results that it needs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Showing {
    pub mode: Mode,
    /// Whether it is the scene before stitching.
    pub before: bool,
}

/// Something for the session to do.
#[derive(Clone, Debug)]
pub enum Job {
    Open(Origin),
    /// The file may have changed on disk.
    Notice,
    /// Settles a conflict: take the file as it is on disk, or keep the edits.
    Resolve {
        reload: bool,
    },
    /// With its gesture, as [`Editor::apply`] takes it.
    Edit(Edit, Option<u64>),
    Undo,
    Redo,
    Show(Showing),
    Save(PathBuf),
    Export(PathBuf),
}

/// The owner of the open file.
pub struct Session {
    pub state: State,
    editor: Editor,
    /// The file's bytes when it was last read or written, and the scene that they hold.
    disk: Vec<u8>,
    saved: Scene,
    reference: Option<Arc<PolygonMesh>>,
    showing: Showing,
    /// Whether the colour scale and distances are those of the present scene.
    analysed: bool,
}

impl Session {
    /// Files and edits are stitched under `policy`.
    pub fn new(
        opened: Opened,
        reference: Option<Arc<PolygonMesh>>,
        policy: Policy,
        mode: Mode,
    ) -> Self {
        let mut session = Self {
            state: State::new(&opened),
            saved: opened.model.scene.clone(),
            editor: Editor::new(opened.model, policy),
            disk: opened.bytes,
            reference,
            showing: Showing {
                mode,
                before: false,
            },
            analysed: false,
        };
        session.editor.policy().progress.reset();
        session.analyse();
        session
    }

    fn density(&self) -> Density {
        self.editor.model().preview.unwrap_or(Density::Default)
    }

    /// Brings the slower results up to date. Returns whether there was anything to do.
    pub fn analyse(&mut self) -> bool {
        if std::mem::replace(&mut self.analysed, true) {
            return false;
        }
        let model = self.editor.model();
        let mesh = self
            .state
            .document
            .mesh
            .as_ref()
            .or(self.reference.as_ref());
        self.state.subject =
            Subject::new(model.clone(), mesh, self.showing.mode).of_document(&self.state.document);
        let as_written = || {
            Model::unstitched(&model.written)
                .with_preview(self.density())
                .ok()
        };
        let before = self.showing.before.then(as_written).flatten();
        self.state.before = before.map(|model| Subject {
            model,
            ..self.state.subject.clone()
        });
        true
    }

    fn load(&mut self, origin: Origin, is_new: bool) -> Result<(), Error> {
        let policy = self.editor.policy().clone();
        let (bytes, document) = origin.read(&policy)?;
        let stitched = document
            .scene
            .with_limits(policy.limits)
            .stitched_under(&policy);
        if policy.progress.is_cancelled() {
            return Err(Error::new(
                "stitching was cancelled",
                "open the file again to start afresh",
            ));
        }
        // A tolerance and a reference mesh belong to the file that they were given for.
        let density = if is_new {
            Density::Default
        } else {
            self.density()
        };
        let reference = self.reference.clone().filter(|_| !is_new);
        let opened = Opened {
            model: Model::new(stitched).with_preview(density)?,
            origin,
            bytes,
            document,
        };
        let mut next = Self::new(opened, reference, policy, self.showing.mode);
        next.state.openings = self.state.openings + u64::from(is_new);
        next.state.readings = self.state.readings + 1;
        *self = next;
        Ok(())
    }

    /// The bytes on disk, if they are not those last read or written.
    fn foreign_change(&self) -> Result<Option<Vec<u8>>, Error> {
        let bytes = self
            .state
            .origin
            .file()
            .map(formats::read_bytes)
            .transpose()?;
        Ok(bytes.filter(|bytes| *bytes != self.disk))
    }

    /// Reloads a file that has changed, unless that would lose edits and is not to `overrule` them.
    fn notice(&mut self, overrule: bool) -> Result<(), Error> {
        let has_changed = self.foreign_change()?.is_some();
        self.state.conflict = has_changed && self.state.unsaved && !overrule;
        if has_changed && !self.state.conflict {
            self.load(self.state.origin.clone(), false)?;
            self.state.outcome = Some(Ok("Reloaded from disk".into()));
        }
        Ok(())
    }

    fn keep_edits(&mut self) {
        if let Ok(Some(bytes)) = self.foreign_change() {
            self.disk = bytes;
            self.saved = Scene::default();
        }
        self.state.conflict = false;
        self.state.outcome = None;
    }

    fn is_own_file(&self, path: &Path) -> bool {
        self.state
            .origin
            .file()
            .is_some_and(|own| formats::is_same_file(own, path))
    }

    /// An error if saving to a path would lose something.
    fn check_save(&mut self, path: &Path) -> Result<(), Error> {
        self.state
            .document
            .need_surfaces(self.state.origin.path())?;
        let file = path.display();
        if !self.is_own_file(path) {
            if Format::is_scene(path) {
                return Ok(());
            }
            let help = "end the name in .toml, or use Export";
            return Err(Error::new(format!("{file} is not a .toml file"), help));
        }
        if self.state.save_path().is_none() {
            let message = format!("{file} was imported, and is not replaced by a scene");
            return Err(Error::new(message, "choose another name"));
        }
        if matches!(self.foreign_change(), Ok(Some(_))) {
            self.state.conflict = true;
            let help = "choose which version to keep, or use Save As";
            return Err(Error::new("not saved: the file has changed on disk", help));
        }
        Ok(())
    }

    fn save(&mut self, path: &Path) -> Result<String, Error> {
        self.check_save(path)?;
        let bytes = self.state.bytes()?;
        formats::replace(path, |out| out.write_all(&bytes))?;
        let scene = &self.editor.model().scene;
        if self.state.document.source.is_none() {
            self.state.document = formats::parse(&bytes, path)?;
            // Saving compares with the document's own scene, so that must be the one being edited.
            self.state.document.scene = scene.clone();
            self.state.baseline = scene.clone();
        }
        self.disk = bytes;
        self.saved = scene.clone();
        self.state.origin = Origin::File(path.into());
        self.state.conflict = false;
        self.state.broken = None;
        Ok(format!("Saved {}", path.display()))
    }

    fn export(&self, path: &Path) -> Result<String, Error> {
        let document = &self.state.document;
        document.need_surfaces(self.state.origin.path())?;
        if self.is_own_file(path) {
            let message = format!("{} is the open file", path.display());
            return Err(Error::new(message, "choose another name"));
        }
        // Measured afresh, under the tolerance of its present size, as the command would.
        let model = Model::unstitched(&self.editor.model().scene);
        let options = Options {
            density: self.density(),
            uv: false,
        };
        let done = formats::export(document, &model, path, options)?;

        let mut facts =
            Vec::from_iter((done.triangles > 0).then(|| counted(done.triangles, "triangle")));
        facts.push(if done.closed {
            "closed".into()
        } else {
            counted(model.open_names(&done.open_edges).len(), "open edge")
        });
        let failing = model
            .worst_of_each()
            .iter()
            .filter(|seam| !seam.passes())
            .count();
        facts.extend((failing > 0).then(|| counted(failing, "failing seam")));
        facts.extend(done.warnings);
        Ok(format!("Wrote {}: {}", path.display(), facts.join("; ")))
    }

    /// Does a job, and brings the state up to date but for its slower results.
    pub fn perform(&mut self, job: Job) {
        let fault = |result: Result<(), Error>| result.err().map(|error| error.to_string());
        let told = |result: Result<String, Error>| Some(result.map_err(|error| error.to_string()));
        match job {
            Job::Open(origin) => self.state.outcome = fault(self.load(origin, true)).map(Err),
            Job::Notice => self.state.broken = fault(self.notice(false)),
            Job::Resolve { reload: true } => self.state.broken = fault(self.notice(true)),
            Job::Resolve { reload: false } => self.keep_edits(),
            Job::Edit(edit, gesture) => {
                self.state.outcome = fault(self.editor.apply(&edit, gesture)).map(Err)
            }
            Job::Undo => self.editor.undo(),
            Job::Redo => self.editor.redo(),
            Job::Show(showing) => {
                self.showing = showing;
                self.analysed = false;
            }
            Job::Save(path) => self.state.outcome = told(self.save(&path)),
            Job::Export(path) => self.state.outcome = told(self.export(&path)),
        }
        self.editor.policy().progress.reset();
        let model = self.editor.model();
        let state = &mut self.state;
        if !model.parts.is_same(&state.subject.model.parts) {
            state.subject.model = model.clone();
            state.before = None;
            self.analysed = false;
        }
        state.unsaved = !model.scene.is_same(&self.saved);
        state.can_undo = self.editor.can_undo();
        state.can_redo = self.editor.can_redo();
    }
}
