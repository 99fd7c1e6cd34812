//! Writes changed tolerances into a scene's text.

use super::entry;
use crate::continuity::{Figure, Figures};
use toml_edit::{DocumentMut, Item, Value};

const KEY: &str = "tolerance";

/// The text with each of the `new` limits that differs from the `old`, in the table that it has or
/// in a new one at its end.
pub fn restated(text: String, [old, new]: [Figures<Option<f64>>; 2]) -> String {
    if old == new {
        return text;
    }
    let with_table = |range: std::ops::Range<usize>| {
        let section = Some(&text[range.clone()]).filter(|section| section.contains(KEY))?;
        let document: DocumentMut = section.parse().ok()?;
        document.contains_key(KEY).then_some((range, document))
    };
    let found = entry::sections(&text)
        .unwrap_or_default()
        .into_iter()
        .find_map(with_table);
    let (range, mut document) = found.unwrap_or((text.len()..text.len(), DocumentMut::new()));
    let table = document.entry(KEY).or_insert_with(toml_edit::table);
    for figure in Figure::ALL
        .into_iter()
        .filter(|&figure| old[figure] != new[figure])
    {
        let item = &mut table[figure.keyword()];
        let decor = item
            .as_value()
            .map(Value::decor)
            .cloned()
            .unwrap_or_default();
        *item = new[figure].map_or(Item::None, |limit| {
            let mut value = Value::from(limit);
            *value.decor_mut() = decor;
            value.into()
        });
    }
    let lead = if range.is_empty() { "\n" } else { "" };
    let line_end = if text.contains("\r\n") { "\r\n" } else { "\n" };
    let section = format!("{lead}{document}")
        .replace("\r\n", "\n")
        .replace('\n', line_end);
    [&text[..range.start], &section, &text[range.end..]].concat()
}
