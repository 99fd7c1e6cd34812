//! One open file: its edits, and what is on disk. Nothing here needs a window.

use crate::error::Error;
use crate::formats::{self, Document, Format, Options, PolygonMesh};
use crate::render::{Mode, Subject};
use crate::scene::gallery::{self, Example};
use crate::scene::{Edit, Editor, Model, Scene, Snapshot};
use crate::text::counted;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub enum Origin {
    Example(Example),
    File(PathBuf),
}

impl Origin {
    pub fn read(&self) -> Result<(Vec<u8>, Document), Error> {
        let bytes = match self {
            Self::Example(example) => example.text.into(),
            Self::File(path) => formats::read_bytes(path)?,
        };
        let document = formats::parse(&bytes, self.path())?;
        Ok((bytes, document))
    }

    pub fn path(&self) -> &Path {
        match self {
            Self::Example(example) => Path::new(example.name),
            Self::File(path) => path,
        }
    }
}

pub struct Opened {
    pub origin: Origin,
    pub bytes: Vec<u8>,
    pub document: Document,
    pub snapshot: Snapshot,
}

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
    /// Which mode is shown, and whether the scene before stitching is.
    Show(Mode, bool),
    Save(PathBuf),
    Export(PathBuf),
}

/// What the window shows. Copies are cheap.
#[derive(Clone)]
pub struct State {
    pub subject: Subject,
    /// The scene before its last stitching, if that was asked for.
    pub before: Option<Subject>,
    pub origin: Origin,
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
    /// The scene as it was when read.
    baseline: Scene,
}

fn is_same(a: &Scene, b: &Scene) -> bool {
    a.elements.is_same(&b.elements) && a.joins.is_same(&b.joins)
}

impl State {
    fn new(opened: &Opened) -> Self {
        Self {
            subject: Subject {
                snapshot: opened.snapshot.clone(),
                reference: None,
                scale: None,
            },
            before: None,
            origin: opened.origin.clone(),
            document: opened.document.clone(),
            comment: opened
                .document
                .source
                .as_ref()
                .map_or(String::new(), |source| {
                    gallery::opening_comment(source.text())
                }),
            openings: 0,
            readings: 0,
            unsaved: false,
            can_undo: false,
            can_redo: false,
            conflict: false,
            broken: None,
            outcome: None,
            baseline: opened.snapshot.scene.clone(),
        }
    }

    /// The scene file for the present state. With no edits it is the text that was read; with any, the stitched
    /// points are written too, so that it opens in the same shape.
    pub fn bytes(&self) -> Vec<u8> {
        let scene = &self.subject.snapshot.scene;
        self.document.save(if is_same(scene, &self.baseline) {
            &self.document.scene
        } else {
            scene
        })
    }

    /// Where Save writes. A built-in scene has no such place, and an imported file is never replaced by a scene.
    pub fn save_path(&self) -> Option<&Path> {
        matches!(self.origin, Origin::File(_))
            .then(|| self.origin.path())
            .filter(|_| self.document.source.is_some())
    }

    /// Writes the edits to a new file: beside their own if that can be done, or else in the temporary folder.
    pub fn rescue(&self) -> Result<PathBuf, Error> {
        let stem = self
            .origin
            .path()
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy();
        let write = |folder: &Path| {
            let names = (1..).map(|k| {
                folder.join(format!(
                    "{stem}.recovered{}.toml",
                    if k == 1 {
                        String::new()
                    } else {
                        format!("-{k}")
                    }
                ))
            });
            let path = names
                .into_iter()
                .find(|path| path.symlink_metadata().is_err())
                .unwrap_or_default();
            formats::replace(&path, |out| out.write_all(&self.bytes())).map(|()| path)
        };
        let beside = self
            .origin
            .path()
            .parent()
            .filter(|_| matches!(self.origin, Origin::File(_)));
        beside
            .and_then(|folder| write(folder).ok())
            .map_or_else(|| write(&std::env::temp_dir()), Ok)
    }
}

pub struct Session {
    pub state: State,
    editor: Editor,
    /// The file's bytes when it was last read or written, and the scene that they hold.
    disk: Vec<u8>,
    saved: Scene,
    reference: Option<Arc<PolygonMesh>>,
    stitch: bool,
    showing: (Mode, bool),
    /// Whether the colour scale and distances are those of the present scene.
    analysed: bool,
}

impl Session {
    pub fn new(
        opened: Opened,
        reference: Option<Arc<PolygonMesh>>,
        stitch: bool,
        mode: Mode,
    ) -> Self {
        let (state, saved) = (State::new(&opened), opened.snapshot.scene.clone());
        let editor = Editor::new(opened.snapshot);
        let mut session = Self {
            state,
            editor,
            disk: opened.bytes,
            saved,
            reference,
            stitch,
            showing: (mode, false),
            analysed: false,
        };
        session.analyse();
        session
    }

    /// Brings the slower results up to date. Returns whether there was anything to do.
    pub fn analyse(&mut self) -> bool {
        if std::mem::replace(&mut self.analysed, true) {
            return false;
        }
        let (snapshot, (mode, compare)) = (self.editor.snapshot(), self.showing);
        self.state.subject = Subject::new(
            snapshot.clone(),
            self.state
                .document
                .mesh
                .as_ref()
                .or(self.reference.as_ref()),
            mode,
        );
        let before = compare
            .then(|| Snapshot::of(snapshot.before.unstitched(), snapshot.density).ok())
            .flatten();
        self.state.before = before.map(|snapshot| Subject {
            snapshot,
            ..self.state.subject.clone()
        });
        true
    }

    fn load(&mut self, origin: Origin, is_new: bool) -> Result<(), Error> {
        let (bytes, document) = origin.read()?;
        let stitched = if self.stitch {
            document.scene.stitched()
        } else {
            document.scene.unstitched()
        };
        // A tolerance belongs to the file that it was given for.
        let density = if is_new {
            crate::mesh::Density::Default
        } else {
            self.editor.snapshot().density
        };
        let opened = Opened {
            snapshot: Snapshot::of(stitched, density)?,
            origin,
            bytes,
            document,
        };
        let (openings, readings) = (
            self.state.openings + u64::from(is_new),
            self.state.readings + 1,
        );
        *self = Self::new(
            opened,
            self.reference.clone().filter(|_| !is_new),
            self.stitch,
            self.showing.0,
        );
        (self.state.openings, self.state.readings) = (openings, readings);
        Ok(())
    }

    /// The bytes on disk, if they are not those last read or written.
    fn foreign_change(&self) -> Result<Option<Vec<u8>>, Error> {
        let Origin::File(path) = &self.state.origin else {
            return Ok(None);
        };
        Ok(Some(formats::read_bytes(path)?).filter(|bytes| *bytes != self.disk))
    }

    fn notice(&mut self, overrule: bool) -> Result<(), Error> {
        let changed = self.foreign_change()?.is_some();
        self.state.conflict = changed && self.state.unsaved && !overrule;
        if changed && !self.state.conflict {
            self.load(self.state.origin.clone(), false)?;
            self.state.outcome = Some(Ok("Reloaded from disk".into()));
        }
        Ok(())
    }

    fn save(&mut self, path: &Path) -> Result<String, Error> {
        let is_own =
            matches!(&self.state.origin, Origin::File(own) if formats::is_same_file(own, path));
        self.state.document.need_surfaces("this file")?;
        if is_own && self.state.save_path().is_none() {
            return Err(Error::new(
                format!(
                    "{} was imported, and is not replaced by a scene",
                    path.display()
                ),
                "choose another name",
            ));
        } else if !is_own && !Format::of(path).is_ok_and(|format| format == Format::Scene) {
            return Err(Error::new(
                format!("{} is not a .toml file", path.display()),
                "end the name in .toml, or use Export",
            ));
        } else if is_own && self.foreign_change().is_ok_and(|change| change.is_some()) {
            self.state.conflict = true;
            return Err(Error::new(
                "not saved: the file has changed on disk",
                "choose which version to keep, or use Save As",
            ));
        }
        let bytes = self.state.bytes();
        formats::replace(path, |out| out.write_all(&bytes))?;
        if self.state.document.source.is_none() {
            self.state.document = formats::parse(&bytes, path)?;
            // Saving compares with the document's own scene, so that must be the one being edited.
            self.state.document.scene = self.editor.snapshot().scene.clone();
            self.state.baseline = self.state.document.scene.clone();
        }
        (self.disk, self.saved) = (bytes, self.editor.snapshot().scene.clone());
        (self.state.origin, self.state.conflict, self.state.broken) =
            (Origin::File(path.into()), false, None);
        Ok(format!("Saved {}", path.display()))
    }

    fn export(&self, path: &Path) -> Result<String, Error> {
        let snapshot = self.editor.snapshot();
        self.state.document.need_surfaces("this file")?;
        if formats::is_same_file(self.state.origin.path(), path) {
            return Err(Error::new(
                format!("{} is the open file", path.display()),
                "choose another name",
            ));
        }
        let model = Model::new(snapshot.scene.clone());
        let done = formats::export(
            &self.state.document,
            &model,
            path,
            Options {
                density: snapshot.density,
                uv: false,
            },
        )?;
        let triangles = (done.triangles > 0).then(|| counted(done.triangles, "triangle"));
        let state = if done.closed {
            "closed".into()
        } else {
            counted(done.open_edges.len(), "open edge")
        };
        let failing = model.seams.iter().filter(|seam| !seam.passes()).count();
        let facts = triangles
            .into_iter()
            .chain([state])
            .chain((failing > 0).then(|| counted(failing, "failing seam")))
            .chain(done.warnings);
        Ok(format!(
            "Wrote {}: {}",
            path.display(),
            facts.collect::<Vec<_>>().join("; ")
        ))
    }

    pub fn perform(&mut self, job: Job) {
        let told = |result: Result<String, Error>| Some(result.map_err(|error| error.to_string()));
        match job {
            Job::Open(origin) => {
                self.state.outcome = self
                    .load(origin, true)
                    .err()
                    .map(|error| Err(error.to_string()))
            }
            Job::Notice => {
                self.state.broken = self.notice(false).err().map(|error| error.to_string())
            }
            Job::Resolve { reload: true } => {
                self.state.broken = self.notice(true).err().map(|error| error.to_string())
            }
            Job::Resolve { reload: false } => {
                if let Ok(Some(bytes)) = self.foreign_change() {
                    (self.disk, self.saved) = (bytes, Scene::default());
                }
                (self.state.conflict, self.state.outcome) = (false, None);
            }
            Job::Edit(edit, gesture) => {
                self.state.outcome = self.editor.apply(&edit, gesture).err().map(Err)
            }
            Job::Undo => self.editor.undo(),
            Job::Redo => self.editor.redo(),
            Job::Show(mode, compare) => (self.showing, self.analysed) = ((mode, compare), false),
            Job::Save(path) => self.state.outcome = told(self.save(&path)),
            Job::Export(path) => self.state.outcome = told(self.export(&path)),
        }
        let (state, snapshot) = (&mut self.state, self.editor.snapshot());
        if !snapshot.parts.is_same(&state.subject.snapshot.parts) {
            (state.subject.snapshot, state.before, self.analysed) = (snapshot.clone(), None, false);
        }
        state.unsaved = !is_same(&snapshot.scene, &self.saved);
        (state.can_undo, state.can_redo) = (self.editor.can_undo(), self.editor.can_redo());
    }
}
