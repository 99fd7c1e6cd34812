//! What `--report` does in every command that has it.

use super::console::{remark, shown, stage};
use super::steps::{Steps, protect_all};
use crate::error::Error;
use crate::formats::Document;
use crate::report::{Report, Verdict};
use std::path::Path;

/// A file's name without its folders, which are nothing to whoever gets a report.
pub fn file_name(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into()
}

/// An error if a report is asked for, and cannot go to its path without a loss.
pub fn need_room(report: Option<&Path>, input: &Path, document: &Document) -> Result<(), Error> {
    report.map_or(Ok(()), |path| {
        Report::need_html(path).and_then(|()| protect_all(input, document, path))
    })
}

/// Writes a report with the chapters that `fill` gives it, whether its verdict is good or bad.
pub fn write_report(
    path: &Path,
    title: &str,
    verdict: Verdict,
    steps: &mut Steps,
    fill: impl FnOnce(&mut Report) -> Result<(), Error>,
) -> Result<(), Error> {
    let written = stage("writing the report", || {
        let mut report = Report::new(title, verdict, &steps.warnings);
        fill(&mut report)?;
        report.save(path)
    });
    steps.warn(written.value?.as_slice());
    remark("note", &format!("wrote the report {}", shown(path)));
    Ok(())
}
