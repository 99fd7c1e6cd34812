//! Markup that is built of escaped text and of the program's own tags, and of nothing else.

use crate::text::escaped;
use base64::prelude::{BASE64_STANDARD, Engine};

/// Some markup.
#[derive(Clone, Default)]
pub struct Html(String);

impl Html {
    /// Words, whatever they hold.
    pub fn text(words: &str) -> Self {
        Self(Vec::from_iter(words.lines().map(escaped)).join("<br>"))
    }

    /// Markup that is part of the program.
    pub fn fixed(markup: &'static str) -> Self {
        Self(markup.into())
    }

    /// An element round this.
    pub fn within(self, tag: &'static str) -> Self {
        self.within_with(tag, &[])
    }

    /// The same, with attributes.
    pub fn within_with(self, tag: &'static str, attributes: &[(&'static str, &str)]) -> Self {
        let attributes = String::from_iter(
            attributes
                .iter()
                .map(|(name, value)| format!(" {name}=\"{}\"", escaped(value))),
        );
        Self(format!("<{tag}{attributes}>{}</{tag}>\n", self.0))
    }

    /// A PNG with its caption.
    pub fn picture(png: &[u8], caption: &str) -> Self {
        let image = format!(
            "<img alt=\"{}\" src=\"data:image/png;base64,{}\">",
            escaped(caption),
            BASE64_STANDARD.encode(png)
        );
        Self::from_iter([Self(image), Self::text(caption).within("figcaption")]).within("figure")
    }

    /// Its bytes.
    pub fn as_bytes(&self) -> &[u8] {
        self.0.as_bytes()
    }
}

impl FromIterator<Html> for Html {
    fn from_iter<I: IntoIterator<Item = Self>>(parts: I) -> Self {
        Self(parts.into_iter().map(|part| part.0).collect())
    }
}

/// The words of a cell of a table, and the number that it is sorted by if it is one.
pub struct Cell(pub String, pub Option<f64>);

impl<Words: Into<String>> From<Words> for Cell {
    fn from(words: Words) -> Self {
        Self(words.into(), None)
    }
}

/// A table of a class. One of class `sortable` is sorted by a click on a heading.
pub fn table<Row: IntoIterator<Item: Into<Cell>>>(
    class: &str,
    headings: &[&str],
    rows: impl IntoIterator<Item = Row>,
) -> Html {
    let cell = |Cell(words, value)| match value {
        Some(value) => {
            Html::text(&words).within_with("td", &[("data-value", &format!("{value:e}"))])
        }
        None => Html::text(&words).within("td"),
    };
    let head =
        Html::from_iter(headings.iter().map(|words| Html::text(words).within("th"))).within("tr");
    let rows = rows
        .into_iter()
        .map(|row| Html::from_iter(row.into_iter().map(Into::into).map(cell)).within("tr"));
    Html::from_iter([head.within("thead"), Html::from_iter(rows).within("tbody")])
        .within_with("table", &[("class", class)])
}

/// Some things side by side, which a printer keeps on one page.
pub fn row(things: impl IntoIterator<Item = Html>) -> Html {
    Html::from_iter(things).within_with("div", &[("class", "row")])
}
