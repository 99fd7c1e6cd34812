//! What a session does to prove its model: comparing it, and writing sections and reports.

use super::memo::Memos;
use super::session::Session;
use crate::compare::{Comparison, Specimen};
use crate::error::Error;
use crate::formats;
use crate::model::{Model, Requirement};
use crate::render::Clip;
use crate::report::{Report, Verdict};
use crate::stitch::Policy;
use crate::text::counted;
use std::path::Path;

impl Session {
    /// Reads the file to compare with, and says so.
    pub(super) fn take_reference(&mut self, path: &Path) -> Result<String, Error> {
        let (document, specimen) = Specimen::open(
            path,
            &Policy {
                only: Default::default(),
                ..self.editor.policy().clone()
            },
        )?;
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        self.state.reference = Some((name.into(), specimen));
        self.state.remarks = document.warnings;
        (self.memos, self.analysed) = (Memos::default(), false);
        Ok(format!("Comparing with {}", path.display()))
    }

    /// Writes the curves of a section, and says so.
    pub(super) fn export_section(&self, path: &Path, clip: Clip) -> Result<String, Error> {
        self.check_export(path)?;
        let model = self.editor.model();
        let sections = [model.section(clip.plane)?];
        let warnings = formats::export_sections(model, &sections, path)?;
        let curves = format!(
            "{} at {}",
            counted(sections[0].contours.len(), "curve"),
            clip.plane
        );
        let facts = Vec::from_iter(
            [curves]
                .into_iter()
                .chain(sections[0].warning())
                .chain(warnings),
        );
        Ok(format!("Wrote {}: {}", path.display(), facts.join("; ")))
    }

    /// Writes a report, and says so. It sets the model beside what was opened if its faces have changed since, and beside
    /// any reference.
    pub(super) fn report(&self, path: &Path) -> Result<String, Error> {
        Report::need_html(path)?;
        self.check_export(path)?;
        let (state, model) = (&self.state, self.editor.model());
        let name = state.origin.name();
        let verdict = Verdict {
            asked: Requirement::default().demands(&model.scene),
            outcome: &model.verdict(),
        };
        let mut report = Report::new(&name, verdict, &state.document.warnings);
        if state.baseline.elements().is_empty()
            || model.scene.differences(&state.baseline).is_empty()
        {
            report.model(model);
        } else {
            report.change([&Model::unstitched(&state.baseline), model], &[], &[])?;
        }
        if let Some((other, specimen)) = state.reference.as_ref().filter(|_| model.face_count() > 0)
        {
            let specimens = [
                specimen.clone().in_units(model.scene.units),
                Specimen::Surfaces(model.clone().into()),
            ];
            report.comparison(
                [other, &format!("{name}, as it is now")],
                &Comparison::new(specimens, report.has_pictures())?,
            );
        }
        let warning = report.save(path)?.map(|warning| format!(": {warning}"));
        Ok(format!(
            "Wrote {}{}",
            path.display(),
            warning.unwrap_or_default()
        ))
    }
}
