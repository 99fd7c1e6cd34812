//! Saves a changed scene into the text that it came from. Only what changed is written anew.

use super::entry::Entry;
use super::write::{Fields, Value, element_fields, inline_table, join_fields, table, table_of};
use super::{Place, Source};
use crate::scene::Scene;
use std::collections::HashMap;
use std::ops::Range;

/// Text to put in the place of a range. It has `\n` for its line ends.
type Splice = (Range<usize>, String);

/// Replaces the parts of `written` that differ between `old` and `new`.
fn revise(written: &toml_edit::Value, old: Option<&Value>, new: &Value, splices: &mut Vec<Splice>) {
    if old == Some(new) {
        return;
    }
    if let (Some(array), Some(Value::List(old)), Value::List(new)) = (written.as_array(), old, new)
    {
        // A flat curve's points have no z, until one is needed.
        let is_flat = array.len() == 2 && old.len() == 3 && old[2] == Value::Number(0.0);
        if old.len() == new.len() && (array.len() == new.len() || is_flat) {
            array
                .iter()
                .zip(old.iter().zip(new))
                .for_each(|(written, (old, new))| revise(written, Some(old), new, splices));
            let end = array
                .get(1)
                .and_then(|last| last.span())
                .filter(|_| is_flat && new[2] != old[2])
                .map(|span| span.end);
            splices.extend(end.map(|end| (end..end, format!(", {}", new[2].inline()))));
            return;
        }
    }
    splices.extend(written.span().map(|span| (span, new.spread())));
}

/// `span`, with the rest of its line if nothing else stands there.
fn with_line(text: &str, span: Range<usize>) -> Range<usize> {
    let rest = text[span.end..].split_inclusive('\n').next().unwrap_or("");
    if rest.trim().is_empty() {
        text[..span.start].trim_end_matches([' ', '\t']).len()..span.end + rest.len()
    } else {
        span
    }
}

/// The splices that take one entry from `old` to `new`. With no `new`, it is removed, and comments round it stay.
fn revise_entry(text: &str, entry: &Entry, old: &Fields, new: Option<&Fields>) -> Vec<Splice> {
    let value_span = |key: &str| entry.table.get(key).and_then(toml_edit::Item::span);
    let end = entry
        .table
        .iter()
        .filter_map(|(key, _)| value_span(key))
        .map(|span| span.end)
        .max()
        .unwrap_or(entry.span.end);
    let Some(new) = new else {
        let after = text[entry.span.end..].trim_start();
        let comma = after
            .strip_prefix(',')
            .map_or(entry.span.end, |rest| text.len() - rest.len());
        return vec![(
            if entry.is_inline {
                entry.span.start..comma
            } else {
                with_line(text, entry.span.start..end)
            },
            String::new(),
        )];
    };
    let changed: Vec<_> = old
        .iter()
        .zip(new)
        .filter(|(old, new)| old != new)
        .map(|(old, new)| (new.0, old.1.as_ref(), new.1.as_ref()))
        .collect();
    // With `direction`, a and b are written without their edges, so they change together with it.
    let loses_direction = entry.table.contains_key("direction")
        && changed.iter().any(|(key, ..)| ["a", "b"].contains(key));
    let mut changed: Vec<_> = changed
        .into_iter()
        .filter(|(key, ..)| !(loses_direction && ["a", "b"].contains(key)))
        .collect();
    if loses_direction {
        changed.extend(
            new[..2]
                .iter()
                .map(|(key, value)| (*key, None, value.as_ref()))
                .chain([("direction", None, None)]),
        );
    }
    if entry.is_inline
        && changed
            .iter()
            .any(|(key, _, new)| new.is_none() || !entry.table.contains_key(key))
    {
        return vec![(entry.span.clone(), inline_table(new))];
    }
    let mut splices = Vec::new();
    for (key, old, value) in changed {
        match (
            entry.table.get(key).and_then(toml_edit::Item::as_value),
            value,
        ) {
            (Some(written), Some(value)) => revise(written, old, value, &mut splices),
            (Some(written), None) => splices.extend(written.span().map(|span| {
                (
                    with_line(text, entry.key_span(key).start..span.end),
                    String::new(),
                )
            })),
            (None, Some(value)) => {
                // Before the next key that is there, or on a new line after the last.
                let next = new
                    .iter()
                    .map(|field| field.0)
                    .skip_while(|other| *other != key)
                    .find(|other| entry.table.contains_key(other));
                let line = format!("{key} = {}\n", value.spread());
                let (at, line) = match (next, text[end..].find('\n')) {
                    (Some(next), _) => (
                        text[..entry.key_span(next).start]
                            .trim_end_matches([' ', '\t'])
                            .len(),
                        line,
                    ),
                    (None, Some(offset)) => (end + offset + 1, line),
                    (None, None) => (text.len(), format!("\n{line}")),
                };
                splices.push((at..at, line));
            }
            (None, None) => {}
        }
    }
    splices
}

impl Source {
    /// The bytes of a file for `new`. `old` is the scene that this text holds.
    pub fn rewrite(&self, old: &Scene, new: &Scene) -> Vec<u8> {
        let (mut splices, mut additions): (Vec<Splice>, _) = (Vec::new(), Vec::new());
        let mut revise = |place: &Place, old: Fields, new: Option<Fields>| {
            let (text, start) = (&self.text[place.section.clone()], place.section.start);
            let own = place.with_entry(&self.text, |entry| {
                revise_entry(text, entry, &old, new.as_ref())
            });
            splices.extend(
                own.into_iter()
                    .flatten()
                    .map(|(span, text)| (span.start + start..span.end + start, text)),
            );
        };
        for k in new.elements.differences(&old.elements).into_iter() {
            let element = new.elements.get(k).filter(|element| !element.generated);
            match self.elements.get(k) {
                Some(place) => revise(
                    place,
                    element_fields(&old.elements[k]),
                    element.map(element_fields),
                ),
                None => additions
                    .extend(element.map(|element| (table_of(element), element_fields(element)))),
            }
        }
        // The text has a place for each seam of `old`, and none for the holes between them.
        let places: HashMap<_, _> = old
            .declared()
            .zip(&self.joins)
            .map(|((k, join), place)| (k, (place, join)))
            .collect();
        for k in new.joins.differences(&old.joins) {
            let fields = new
                .joins
                .get(k)
                .and_then(Option::as_ref)
                .map(|join| join_fields(new, join));
            match places.get(&k) {
                Some((place, join)) => revise(place, join_fields(old, join), fields),
                None => additions.extend(fields.map(|fields| ("seam", fields))),
            }
        }
        let end = self.text.len();
        let mut opening = if self.text.ends_with('\n') { "" } else { "\n" };
        for (key, fields) in additions {
            splices.push(
                match self.inline.iter().find(|(inline, _)| *inline == key) {
                    Some(&(_, at)) => (at + 1..at + 1, format!("\n  {},", inline_table(&fields))),
                    None => (
                        end..end,
                        std::mem::take(&mut opening).to_owned() + &table(key, &fields),
                    ),
                },
            );
        }
        splices.sort_by_key(|(span, _)| (span.start, span.end));
        let line_end = if self.text.contains("\r\n") {
            "\r\n"
        } else {
            "\n"
        };
        let (mut out, mut done) = (String::with_capacity(end), 0);
        for (span, text) in splices {
            out += &self.text[done..span.start.max(done)];
            out += &text.replace('\n', line_end);
            done = span.end.max(done);
        }
        self.encoding.encode(&(out + &self.text[done..]))
    }
}
