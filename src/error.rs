//! Errors that say where, what was found, and how to mend it.

use std::fmt;
use std::ops::Range;
use std::path::Path;

/// What went wrong, broadly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Bad input, a limit, or a fault of the environment.
    Input,
    /// A continuity is not met, or cannot be.
    Continuity,
}

/// An error whose `Display` is ready to show to a user.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    text: String,
}

/// Text that cannot drive a terminal or start a new line.
pub fn printable(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        if is_unprintable(c) {
            out.extend(c.escape_default())
        } else {
            out.push(c)
        }
    }
    out
}

/// Control characters, line separators, and the marks that reorder text.
pub fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The start of a user's text, for quoting.
pub fn excerpt(text: &str) -> String {
    let short: String = text.chars().take(60).collect();
    if short.len() < text.len() {
        short + "…"
    } else {
        short
    }
}

/// `1 seam`, `2 seams`.
pub fn counted(count: usize, noun: &str) -> String {
    match (count, noun) {
        (1, _) => format!("1 {noun}"),
        (_, "polyhedron") => format!("{count} polyhedra"),
        _ if noun.ends_with("ch") || noun.ends_with("sh") => format!("{count} {noun}es"),
        _ => format!("{count} {noun}s"),
    }
}

impl Error {
    pub(crate) fn new(message: impl AsRef<str>, help: impl AsRef<str>) -> Self {
        Self {
            kind: ErrorKind::Input,
            text: format!(
                "{}\n  help: {}",
                printable(message.as_ref()),
                printable(help.as_ref())
            ),
        }
    }

    pub(crate) fn continuity(lines: impl IntoIterator<Item = String>) -> Self {
        let lines: Vec<_> = lines.into_iter().map(|line| printable(&line)).collect();
        Self {
            kind: ErrorKind::Continuity,
            text: lines.join("\n"),
        }
    }

    pub(crate) fn io(action: &str, path: &Path, error: &std::io::Error) -> Self {
        let help = match error.kind() {
            std::io::ErrorKind::NotFound => {
                "check the spelling of the path, and that its folder exists"
            }
            std::io::ErrorKind::StorageFull => {
                "free some space, or write to another disk; the old file is unchanged"
            }
            _ => "check that the path names a file, and that you may use it",
        };
        Self::new(format!("cannot {action} {}: {error}", path.display()), help)
    }

    pub(crate) fn with_note(self, note: &str) -> Self {
        Self {
            text: format!("{}\n  note: {}", self.text, printable(note)),
            ..self
        }
    }

    /// Whether the input or a continuity is at fault.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl std::error::Error for Error {}

/// A fault at a place in a text, before it is known which file that is.
#[derive(Clone, Debug)]
pub struct Fault {
    pub span: Range<usize>,
    pub message: String,
    pub help: String,
}

impl Fault {
    pub fn new(span: Range<usize>, message: impl ToString, help: impl Into<String>) -> Self {
        Self {
            span,
            message: message.to_string(),
            help: help.into(),
        }
    }

    /// Names the patch or other thing that the fault is in.
    pub fn within(self, subject: &str) -> Self {
        Self {
            message: format!("{subject}: {}", self.message),
            ..self
        }
    }

    pub fn shifted(self, by: usize) -> Self {
        Self {
            span: self.span.start + by..self.span.end + by,
            ..self
        }
    }

    /// Shows the line, cut to a window round the place.
    pub fn locate(&self, file: &str, text: &str) -> Error {
        let at = text.floor_char_boundary(self.span.start.min(text.trim_end().len()));
        let start = text[..at].rfind('\n').map_or(0, |k| k + 1);
        let end = text[at..].find(['\r', '\n']).map_or(text.len(), |k| at + k);
        let (line, column) = (
            text[..at].matches('\n').count() + 1,
            text[start..at].chars().count() + 1,
        );
        let (from, to) = (
            text.floor_char_boundary(start.max(at.saturating_sub(60))),
            text.floor_char_boundary(end.min(at + 60)),
        );
        let show = |range: Range<usize>| printable(&text[range].replace('\t', " "));
        let before = format!("{}{}", if from > start { "…" } else { "" }, show(from..at));
        let marks = show(at..text.floor_char_boundary(self.span.end.clamp(at, to)))
            .chars()
            .count()
            .max(1);
        let gutter = " ".repeat(line.to_string().len());
        let text = format!(
            "{}\n{gutter}--> {}:{line}:{column}\n{line} | {before}{}{}\n{gutter} | {}{}\n  help: {}",
            printable(&self.message),
            printable(file),
            show(at..to),
            if to < end { "…" } else { "" },
            " ".repeat(before.chars().count()),
            "^".repeat(marks),
            printable(&self.help),
        );
        Error {
            kind: ErrorKind::Input,
            text,
        }
    }
}
