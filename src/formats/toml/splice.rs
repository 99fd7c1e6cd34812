//! The least changes to the text of one entry that give it new values.

use super::entry::Entry;
use super::record::{Fields, Value, inline_table};
use std::ops::Range;

/// Text to put in the place of a range. It has `\n` for its line ends.
pub struct Splice {
    pub span: Range<usize>,
    pub text: String,
}

impl Splice {
    /// Puts text between two characters.
    pub fn insert(at: usize, text: String) -> Self {
        Self { span: at..at, text }
    }

    fn delete(span: Range<usize>) -> Self {
        let text = String::new();
        Self { span, text }
    }
}

/// One key whose value changes. `None` is a key that is left out.
struct Change<'a> {
    key: &'static str,
    old: Option<&'a Value>,
    new: Option<&'a Value>,
}

/// Replaces the parts of `written` that differ between `old` and `new`.
fn revise_value(
    written: &toml_edit::Value,
    old: Option<&Value>,
    new: &Value,
    splices: &mut Vec<Splice>,
) {
    if old == Some(new) {
        return;
    }
    if let (Some(array), Some(Value::List(old)), Value::List(new)) = (written.as_array(), old, new)
    {
        // A flat curve's points have no z, until one is needed.
        let is_flat = array.len() == 2 && old.len() == 3 && old[2] == Value::Number(0.0);
        if old.len() == new.len() && (array.len() == new.len() || is_flat) {
            for (written, (old, new)) in array.iter().zip(old.iter().zip(new)) {
                revise_value(written, Some(old), new, splices);
            }
            if is_flat && new[2] != old[2] {
                let y = array.get(1).and_then(toml_edit::Value::span);
                splices.extend(y.map(|y| Splice::insert(y.end, format!(", {}", new[2].inline()))));
            }
            return;
        }
    }
    let text = new.spread();
    splices.extend(written.span().map(|span| Splice { span, text }));
}

/// Where the blanks before a place start.
fn before_indent(text: &str, at: usize) -> usize {
    text[..at].trim_end_matches([' ', '\t']).len()
}

/// `span`, with the rest of its line if nothing else stands there.
fn with_line(text: &str, span: Range<usize>) -> Range<usize> {
    let rest = text[span.end..].split_inclusive('\n').next().unwrap_or("");
    if rest.trim().is_empty() {
        before_indent(text, span.start)..span.end + rest.len()
    } else {
        span
    }
}

/// Where an entry's last value ends.
fn end_of(entry: &Entry) -> usize {
    let spans = entry.table.iter().filter_map(|(_, value)| value.span());
    spans.map(|span| span.end).max().unwrap_or(entry.span.end)
}

/// Takes an entry out. The comments round it stay.
pub fn remove(text: &str, entry: &Entry) -> Splice {
    if !entry.is_inline {
        return Splice::delete(with_line(text, entry.span.start..end_of(entry)));
    }
    // Its comma may come after comments.
    let mut rest = text[entry.span.end..].trim_start();
    while rest.starts_with('#') {
        rest = rest.trim_start_matches(|c| c != '\n').trim_start();
    }
    let Some(after_comma) = rest.strip_prefix(',') else {
        return Splice::delete(entry.span.clone());
    };
    Splice {
        span: entry.span.start..text.len() - after_comma.len(),
        text: text[entry.span.end..text.len() - rest.len()].into(),
    }
}

fn changes<'a>(entry: &Entry, old: &'a Fields, new: &'a Fields) -> Vec<Change<'a>> {
    let is_edge = |key: &str| key == "a" || key == "b";
    let pairs = || old.iter().zip(new);
    // With `direction`, a and b are written without their edges, so all three change together.
    let loses_direction = entry.table.contains_key("direction")
        && pairs().any(|(old, new)| is_edge(new.0) && old != new);
    let mut changes = Vec::new();
    for ((_, old), (key, new)) in pairs() {
        let old = old.as_ref().filter(|_| !(loses_direction && is_edge(key)));
        let new = new.as_ref();
        if old != new {
            changes.push(Change { key, old, new });
        }
    }
    changes.extend(loses_direction.then_some(Change {
        key: "direction",
        old: None,
        new: None,
    }));
    changes
}

/// A line for a key that an entry lacks: before the next key that is there, or after the last.
fn add_key(text: &str, entry: &Entry, fields: &Fields, key: &str, value: &Value) -> Splice {
    let line = format!("{key} = {}\n", value.spread());
    let mut later = fields
        .iter()
        .map(|(key, _)| *key)
        .skip_while(|other| *other != key);
    if let Some(next) = later.find(|other| entry.table.contains_key(other)) {
        return Splice::insert(before_indent(text, entry.key_span(next).start), line);
    }
    let end = end_of(entry);
    match text[end..].find('\n') {
        Some(offset) => Splice::insert(end + offset + 1, line),
        None => Splice::insert(text.len(), format!("\n{line}")),
    }
}

/// The splices that take an entry in `text` from `old` to `new`.
pub fn revise(text: &str, entry: &Entry, old: &Fields, new: &Fields) -> Vec<Splice> {
    let changes = changes(entry, old, new);
    let changes_keys =
        |change: &Change| change.new.is_none() || !entry.table.contains_key(change.key);
    if entry.is_inline && changes.iter().any(changes_keys) {
        return vec![Splice {
            span: entry.span.clone(),
            text: inline_table(new),
        }];
    }
    let mut splices = Vec::new();
    for change in changes {
        let written = entry
            .table
            .get(change.key)
            .and_then(toml_edit::Item::as_value);
        match (written, change.new) {
            (Some(written), Some(value)) => revise_value(written, change.old, value, &mut splices),
            (Some(written), None) => {
                let start = entry.key_span(change.key).start;
                let line = written.span().map(|span| with_line(text, start..span.end));
                splices.extend(line.map(Splice::delete));
            }
            (None, Some(value)) => splices.push(add_key(text, entry, new, change.key, value)),
            (None, None) => {}
        }
    }
    splices
}
