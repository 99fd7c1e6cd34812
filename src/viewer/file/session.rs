//! One open file: its edits, and what is on disk. Nothing here needs a window.

use super::memo::Memos;
use super::origin::{Opened, Origin};
use super::proposal::{Proposal, Proposed};
use super::state::State;
use crate::compare::Specimen;
use crate::error::Error;
use crate::formats::{self, Document};
use crate::mesh::Density;
use crate::model::{Editor, Model};
use crate::render::{Clip, Mode};
use crate::scene::{ControlPoint, Edit, Item, Scene, Units};
use crate::stitch::Policy;
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::SystemTime;

/// What the window is showing, which decides the slower results that it needs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Showing {
    pub mode: Mode,
    /// Whether it is the scene before stitching.
    pub before: bool,
    /// See [`crate::render::zoom::level`].
    pub zoom: u8,
    pub clip: Option<Clip>,
    /// Whether the area and the volume are in view.
    pub survey: bool,
}

impl Showing {
    /// What a file opens with.
    pub fn new(mode: Mode) -> Self {
        Self {
            mode,
            before: false,
            zoom: 0,
            clip: None,
            survey: false,
        }
    }
}

/// What one export writes.
#[derive(Clone, Debug)]
pub struct Exporting {
    pub density: Density,
    /// With none, the model's own.
    pub units: Option<Units>,
    /// With none, all the faces and curves.
    pub only: BTreeSet<Item>,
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
    /// Works out a change, to be looked at.
    Propose(Proposal),
    /// Makes that change, or drops it.
    Settle {
        accept: bool,
    },
    /// Forgets how the last job went.
    Dismiss,
    Undo,
    Redo,
    Show(Showing),
    Save(PathBuf),
    Export(PathBuf, Exporting),
    /// Takes a file for the reference.
    Compare(PathBuf),
    /// Writes the section of a clip plane.
    ExportSection(PathBuf, Clip),
    Report(PathBuf),
}

/// One reading of a file, with the edits that were made to it.
struct Reading {
    editor: Editor,
    document: Document,
    baseline: Scene,
}

/// The owner of the open file.
pub struct Session {
    pub state: State,
    pub(in crate::viewer) editor: Editor,
    /// The readings that undo and redo lead to, past the ends of this one's own history.
    earlier: Vec<Reading>,
    later: Vec<Reading>,
    pub(super) proposed: Option<Proposed>,
    /// Those of its parts' files, when it was last read.
    part_stamps: Vec<Option<SystemTime>>,
    /// The file's bytes when it was last read or written, and the scene that they hold.
    pub(in crate::viewer) disk: Vec<u8>,
    pub(in crate::viewer) saved: Scene,
    pub(super) showing: Showing,
    /// Whether the slower results are those of the present scene.
    pub(super) analysed: bool,
    pub(super) memos: Memos,
}

impl Session {
    /// Files and edits are stitched under `policy`.
    pub fn new(
        opened: Opened,
        reference: Option<(String, Specimen)>,
        policy: Policy,
        mode: Mode,
    ) -> Self {
        let mut session = Self {
            state: State {
                reference,
                ..State::new(&opened)
            },
            saved: opened.model.scene.clone(),
            editor: Editor::new(opened.model, policy),
            earlier: Vec::new(),
            later: Vec::new(),
            proposed: None,
            disk: opened.bytes,
            part_stamps: opened.document.part_stamps(),
            showing: Showing::new(mode),
            memos: Memos::default(),
            analysed: false,
        };
        session.editor.policy().progress.reset();
        session.analyse();
        session
    }

    fn load(&mut self, origin: Origin, is_new: bool) -> Result<(), Error> {
        let mut policy = self.editor.policy().clone();
        if is_new {
            policy.only = Default::default();
        }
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
            self.state.density
        };
        let reference = self.state.reference.clone().filter(|_| !is_new);
        let opened = Opened {
            model: Model::new(stitched).with_preview(density)?,
            origin,
            bytes,
            document,
        };
        let mut next = Self::new(opened, reference, policy, self.showing.mode);
        next.analysed = next.showing == self.showing;
        next.showing = Showing {
            before: false,
            clip: self.showing.clip.filter(|_| !is_new),
            ..self.showing
        };
        next.state.openings = self.state.openings + u64::from(is_new);
        next.state.readings = self.state.readings + 1;
        let mut old = std::mem::replace(self, next);
        if !is_new {
            old.editor.forget_future();
            self.earlier = old.earlier;
            self.earlier.push(Reading {
                editor: old.editor,
                document: old.state.document,
                baseline: old.state.baseline,
            });
        }
        Ok(())
    }

    /// The bytes on disk, if they are not those last read or written.
    pub(in crate::viewer) fn foreign_change(&self) -> Result<Option<Vec<u8>>, Error> {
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
        let has_changed = self.foreign_change()?.is_some()
            || self.state.document.part_stamps() != self.part_stamps;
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
        self.part_stamps = self.state.document.part_stamps();
        self.state.conflict = false;
        self.state.outcome = None;
    }

    /// Takes up another reading of the file, and returns the one that is left.
    fn swap_reading(&mut self, mut other: Reading) -> Reading {
        std::mem::swap(&mut self.editor, &mut other.editor);
        std::mem::swap(&mut self.state.document, &mut other.document);
        std::mem::swap(&mut self.state.baseline, &mut other.baseline);
        self.state.readings += 1;
        other
    }

    fn undo(&mut self) {
        if self.editor.can_undo() {
            self.editor.undo();
        } else if let Some(reading) = self.earlier.pop() {
            let left = self.swap_reading(reading);
            self.later.push(left);
        }
    }

    fn redo(&mut self) {
        if self.editor.can_redo() {
            self.editor.redo();
        } else if let Some(reading) = self.later.pop() {
            let left = self.swap_reading(reading);
            self.earlier.push(left);
        }
    }

    fn edit(&mut self, edit: &Edit, gesture: Option<u64>) -> Result<(), Error> {
        self.editor.apply(edit, gesture)?;
        let is_of_cage =
            |point: &ControlPoint| self.editor.model().scene.cage_at(point.item).is_some();
        if matches!(
            edit,
            Edit::Raise(_)
                | Edit::Cut(_)
                | Edit::Remove(_)
                | Edit::Unmake(..)
                | Edit::Generate(_)
                | Edit::Cage(..)
        ) || matches!(edit, Edit::Move(moves) if moves.keys().next().is_some_and(is_of_cage))
        {
            self.state.remarks = self.editor.model().notes.to_vec();
        }
        self.later.clear();
        Ok(())
    }

    fn propose(&mut self, proposal: &Proposal) -> Result<(), Error> {
        // The one before it may have been cancelled after it had ended.
        self.editor.policy().progress.reset();
        let as_cage = |_| formats::parse_cage(&self.disk, self.state.origin.path());
        let mesh = self.state.mesh().map(as_cage).transpose()?;
        self.proposed = Some(proposal.work_out(&self.editor, mesh.map(|file| file.cage))?);
        Ok(())
    }

    fn accept(&mut self, Proposed { model, summary }: Proposed) {
        if !model.derived.is_same(&self.editor.model().derived)
            || !model.scene.is_same(&self.editor.model().scene)
        {
            self.editor.adopt(model);
            self.later.clear();
        }
        self.state.outcome = Some(Ok(summary.join(" ")));
    }

    /// Does a job, and brings the state up to date but for its slower results.
    pub fn perform(&mut self, job: Job) {
        let fault = |result: Result<(), Error>| result.err().map(|error| error.to_string());
        let told = |result: Result<String, Error>| Some(result.map_err(|error| error.to_string()));
        let proposed = self
            .proposed
            .take_if(|_| !matches!(job, Job::Notice | Job::Show(_) | Job::Dismiss));
        let is_of_proposal = matches!(job, Job::Propose(_)) || proposed.is_some();
        if !matches!(job, Job::Show(_)) {
            self.state.remarks.clear();
        }
        match job {
            Job::Propose(proposal) => self.state.outcome = fault(self.propose(&proposal)).map(Err),
            Job::Settle { accept: true } => proposed
                .into_iter()
                .for_each(|proposed| self.accept(proposed)),
            Job::Settle { accept: false } | Job::Dismiss => self.state.outcome = None,
            Job::Open(origin) => self.state.outcome = fault(self.load(origin, true)).map(Err),
            Job::Notice => self.state.broken = fault(self.notice(false)),
            Job::Resolve { reload: true } => self.state.broken = fault(self.notice(true)),
            Job::Resolve { reload: false } => self.keep_edits(),
            Job::Edit(edit, gesture) => {
                self.state.outcome = fault(self.edit(&edit, gesture)).map(Err)
            }
            Job::Undo => self.undo(),
            Job::Redo => self.redo(),
            Job::Show(showing) => {
                self.showing = showing;
                self.analysed = false;
            }
            Job::Compare(path) => self.state.outcome = told(self.take_reference(&path)),
            Job::ExportSection(path, clip) => {
                self.state.outcome = told(self.export_section(&path, clip))
            }
            Job::Report(path) => self.state.outcome = told(self.report(&path)),
            Job::Save(path) => self.state.outcome = told(self.save(&path)),
            Job::Export(path, choices) => self.state.outcome = told(self.export(&path, &choices)),
        }
        self.editor.policy().progress.reset();
        let model = self.editor.model();
        let state = &mut self.state;
        if !model.derived.is_same(&state.subject.model.derived)
            || !model.scene.is_same(&state.subject.model.scene)
        {
            state.subject.model = model.clone();
            (state.before, state.survey) = (None, None);
            self.analysed = false;
        }
        state.unsaved = !model.scene.is_same(&self.saved);
        state.can_undo = self.editor.can_undo() || !self.earlier.is_empty();
        state.can_redo = self.editor.can_redo() || !self.later.is_empty();
        if is_of_proposal {
            self.analysed = false;
            self.analyse();
        }
    }
}
