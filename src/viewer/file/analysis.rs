//! The slower results of a session: finer meshes, colour scales, maps, sections and mass.

use super::memo::Kept;
use super::session::{Session, Showing};
use super::state::State;
use crate::compare::Specimen;
use crate::error::Error;
use crate::model::Model;
use crate::render::{Cut, Mode, Reference, Subject, zoom};
use std::sync::Arc;

/// A model with all that is shown of it.
fn subject_of(
    model: &Model,
    reference: Option<&Specimen>,
    state: &State,
    showing: Showing,
    kept: &mut Kept,
) -> Result<Subject, Error> {
    let own = state
        .document
        .mesh
        .as_ref()
        .filter(|_| model.derived.is_empty());
    let polygons = kept
        .polygons
        .get(&model.scene, showing.mode == Mode::Deviation, || {
            Reference::of(model, own, reference, showing.mode)
                .map(|polygons| polygons.map(Arc::new))
        })?;
    let cut = showing.clip.map(|clip| {
        kept.cut
            .get(&model.scene, clip, || Cut::new(model, clip).map(Arc::new))
    });
    Ok(Subject {
        cut: cut.transpose()?,
        ..Subject::new(model.clone(), polygons, showing.mode).of_document(&state.document)
    })
}

impl Session {
    fn work_out(&mut self) -> Result<(), Error> {
        let Self {
            state,
            editor,
            memos,
            ..
        } = self;
        let showing = self.showing;
        editor.remesh(zoom::density(state.density, showing.zoom, editor.model()));
        let model = editor.model();
        (state.subject.model, state.preview, state.before) = (model.clone(), None, None);
        let reference = state.reference.clone().map(|(_, specimen)| specimen);
        state.subject = subject_of(
            model,
            reference.as_ref(),
            state,
            showing,
            &mut memos.present,
        )?;
        if let Some(proposed) = &self.proposed {
            // With nothing else to compare it with, its map shows how far it moves.
            let present =
                (model.face_count() > 0).then(|| Specimen::Surfaces(model.clone().into()));
            let subject = subject_of(
                &proposed.model,
                reference.clone().or(present).as_ref(),
                state,
                showing,
                &mut memos.proposed,
            )?;
            state.preview = Some((subject, proposed.summary.clone()));
        }
        if showing.before {
            let written = Model::unstitched(&model.written)
                .with_preview(model.preview.unwrap_or(state.density))?;
            let subject = subject_of(
                &written,
                reference.as_ref(),
                state,
                showing,
                &mut memos.before,
            )?;
            // One scale for both lets them be compared.
            state.before = Some(Subject {
                scale: state.subject.scale,
                ..subject
            });
        }
        if showing.survey && state.survey.is_none() {
            state.survey = model.survey().map(Arc::new);
        }
        Ok(())
    }

    /// Brings the slower results up to date. Returns whether there was anything to do.
    pub fn analyse(&mut self) -> bool {
        let is_due = !std::mem::replace(&mut self.analysed, true);
        if is_due && let Err(error) = self.work_out() {
            self.state.outcome = Some(Err(error.to_string()));
        }
        is_due
    }
}
