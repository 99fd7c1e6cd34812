//! Errors that say where, what was found, and how to mend it.

use crate::text::printable;
use std::path::{Path, PathBuf};
use std::{fmt, io};

/// What went wrong, broadly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Bad input, a limit, or a fault of the environment.
    Input,
    /// A continuity or other requirement is not met, or cannot be.
    Continuity,
    /// The work was stopped through its [`Progress`](crate::Progress).
    Cancelled,
}

/// Where a fault is, as far as that is known.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The file that was being read or written.
    pub file: Option<PathBuf>,
    /// The line of that file, from 1.
    pub line: Option<usize>,
    /// The character of that line, from 1.
    pub column: Option<usize>,
    /// The name of the patch or curve.
    pub element: Option<String>,
    /// The two edges of each seam at fault, as a scene file names them.
    pub seams: Vec<[String; 2]>,
}

/// A mend that each front end words in its own terms, such as a flag.
#[derive(Clone, Copy, Debug)]
pub enum Remedy {
    CoarserMesh,
    /// Scale the model by this factor.
    Enlarge(f64),
    StitchSeams,
    MendTrimmed,
    Untrim,
    CloseGaps,
    WidenGap,
    Elevate,
    EvenCage,
    ShowAsMesh,
    StartFromExample,
}

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    /// Lines under the message: the text at fault, or each seam.
    evidence: Vec<String>,
    help: Option<String>,
    notes: Vec<String>,
    place: Place,
    remedy: Option<Remedy>,
}

/// An error whose `Display` is ready to show to a user.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

impl Error {
    /// A fault of the input, and its mend.
    pub(crate) fn new(message: impl AsRef<str>, help: impl AsRef<str>) -> Self {
        Self::of_kind(ErrorKind::Input, message.as_ref()).with_help(help)
    }

    fn of_kind(kind: ErrorKind, message: &str) -> Self {
        Self(Box::new(Details {
            kind,
            message: printable(message),
            evidence: Vec::new(),
            help: None,
            notes: Vec::new(),
            place: Place::default(),
            remedy: None,
        }))
    }

    /// Seams that miss their level, or cannot be stitched.
    pub(crate) fn continuity(message: &str, seams: Vec<[String; 2]>) -> Self {
        let mut error = Self::of_kind(ErrorKind::Continuity, message);
        error.0.place.seams = seams;
        error
    }

    /// Work that was asked to stop.
    pub(crate) fn cancelled() -> Self {
        Self::of_kind(ErrorKind::Cancelled, "the work was cancelled")
    }

    /// An error unless the value of a setting, if it has one, is a number above zero.
    pub(crate) fn need_positive(setting: &str, value: Option<f64>) -> Result<(), Self> {
        match value.filter(|&value| !(value > 0.0 && value.is_finite())) {
            Some(value) => Err(Self::new(
                format!("{value} is no {setting}"),
                "give a number above zero",
            )),
            None => Ok(()),
        }
    }

    /// A failure to do `action` to a file.
    pub(crate) fn io(action: &str, path: &Path, error: &io::Error) -> Self {
        let help = match error.kind() {
            io::ErrorKind::NotFound => "check the spelling of the path, and that its folder exists",
            io::ErrorKind::StorageFull => {
                "free some space, or write to another disk; the old file is unchanged"
            }
            _ => "check that the path names a file, and that you may use it",
        };
        Self::new(format!("cannot {action} {}: {error}", path.display()), help).in_file(path)
    }

    /// With lines to show under the message.
    pub(crate) fn with_evidence(mut self, lines: impl IntoIterator<Item = String>) -> Self {
        self.0.evidence = lines.into_iter().map(|line| printable(&line)).collect();
        self
    }

    /// With this mend, in the place of any other.
    pub(crate) fn with_help(mut self, help: impl AsRef<str>) -> Self {
        self.0.help = Some(printable(help.as_ref()));
        self
    }

    /// With the kind of mend that its help describes.
    pub(crate) fn with_remedy(mut self, remedy: Remedy) -> Self {
        self.0.remedy = Some(remedy);
        self
    }

    /// With something else that the user should know.
    pub(crate) fn with_note(mut self, note: &str) -> Self {
        self.0.notes.push(printable(note));
        self
    }

    /// Placed in a file.
    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        self.0.place.file = Some(path.into());
        self
    }

    /// Placed at a line and column.
    pub(crate) fn at(mut self, line: usize, column: usize) -> Self {
        self.0.place.line = Some(line);
        self.0.place.column = Some(column);
        self
    }

    /// Placed in a patch or curve, if one is named.
    pub(crate) fn in_element(mut self, name: Option<&str>) -> Self {
        self.0.place.element = name.map(String::from);
        self
    }

    /// Placed at a seam.
    pub(crate) fn at_seam(mut self, edges: [String; 2]) -> Self {
        self.0.place.seams = vec![edges];
        self
    }

    /// The kind of mend, if a front end may want to word it.
    pub(crate) fn remedy(&self) -> Option<Remedy> {
        self.0.remedy
    }

    /// Whether the input or a continuity is at fault.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What was found, on one line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// How to mend it. Seams that cannot be stitched have a mend each, which `Display` shows.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// Where it is.
    pub fn place(&self) -> &Place {
        &self.0.place
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)?;
        for line in &self.0.evidence {
            write!(f, "\n{line}")?;
        }
        let help = self.0.help.iter().map(|text| ("help", text));
        for (label, text) in help.chain(self.0.notes.iter().map(|text| ("note", text))) {
            write!(f, "\n  {label}: {text}")?;
        }
        Ok(())
    }
}

impl std::error::Error for Error {}
