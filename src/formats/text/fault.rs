//! A fault at a place in a text, and the error that shows it.

use crate::error::Error;
use crate::scene::Rejection;
use crate::text::printable;
use std::ops::Range;
use std::path::Path;

/// Of a long line, this many bytes are shown on each side of the place.
const WINDOW: usize = 60;

/// A fault at a place in a text, before it is known which file that is.
#[derive(Clone, Debug)]
pub struct Fault {
    pub span: Range<usize>,
    pub message: String,
    pub help: String,
    /// The name of the patch or curve that it is in.
    pub element: Option<String>,
}

impl Fault {
    /// What was found at a range of bytes, and its mend.
    pub fn new(span: Range<usize>, message: impl ToString, help: impl Into<String>) -> Self {
        Self {
            span,
            message: message.to_string(),
            help: help.into(),
            element: None,
        }
    }

    /// A change that the text asks for at a range of bytes, and that the scene would not take.
    pub fn of_rejection(span: Range<usize>, rejection: Rejection) -> Self {
        Self {
            element: rejection.element,
            ..Self::new(span, rejection.message, rejection.help)
        }
    }

    /// Names, in the message, the patch or other thing that the fault is in.
    pub fn within(self, subject: &str) -> Self {
        Self {
            message: format!("{subject}: {}", self.message),
            ..self
        }
    }

    /// The same fault in a text that has `by` more bytes before it.
    pub fn shifted(self, by: usize) -> Self {
        Self {
            span: self.span.start + by..self.span.end + by,
            ..self
        }
    }

    /// The same fault in a text, having been found in that text without its line breaks.
    pub fn in_lines(self, text: &str) -> Self {
        let mut kept = text
            .bytes()
            .enumerate()
            .filter(|(_, byte)| !matches!(byte, b'\r' | b'\n'));
        let start = kept.nth(self.span.start).map_or(text.len(), |(at, _)| at);
        Self {
            span: start..start + self.span.len(),
            ..self
        }
    }

    /// Shows the line, cut to a window round the place.
    pub fn locate(&self, file: &Path, text: &str) -> Error {
        let at = text.floor_char_boundary(self.span.start.min(text.trim_end().len()));
        let line_start = text[..at].rfind('\n').map_or(0, |k| k + 1);
        let line_end = text[at..].find(['\r', '\n']).map_or(text.len(), |k| at + k);
        let line = text[..at].matches('\n').count() + 1;
        let column = text[line_start..at].chars().count() + 1;

        let from = text.floor_char_boundary(line_start.max(at.saturating_sub(WINDOW)));
        let to = text.floor_char_boundary(line_end.min(at + WINDOW));
        let marked_end = text.floor_char_boundary(self.span.end.clamp(at, to));
        let show = |range: Range<usize>| printable(&text[range].replace('\t', " "));
        let dots = |is_cut: bool| if is_cut { "…" } else { "" };
        let before = format!("{}{}", dots(from > line_start), show(from..at));
        let after = format!("{}{}", show(at..to), dots(to < line_end));

        let gutter = " ".repeat(line.to_string().len());
        let indent = " ".repeat(before.chars().count());
        let marks = "^".repeat(show(at..marked_end).chars().count().max(1));
        Error::new(&self.message, &self.help)
            .with_evidence([
                format!("{gutter}--> {}:{line}:{column}", file.display()),
                format!("{line} | {before}{after}"),
                format!("{gutter} | {indent}{marks}"),
            ])
            .in_file(file)
            .at(line, column)
            .in_element(self.element.as_deref())
    }
}
