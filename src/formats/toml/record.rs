//! An entry as keys and values, and as new text.

use super::source::Kind;
use crate::formats::text::numbers::shortest;
use crate::text::is_unprintable;

/// No more lists than this share a line.
const MOST_IN_LINE: usize = 12;

/// What a key is set to.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Number(f64),
    Text(String),
    Flag(bool),
    List(Vec<Value>),
}

/// Every key that a table can have, in order. `None` is a key that is left out.
pub type Fields = Vec<(&'static str, Option<Value>)>;

/// One entry of a list.
pub struct Record {
    pub kind: Kind,
    pub fields: Fields,
}

/// A value of text.
pub fn text(text: &str) -> Value {
    Value::Text(text.into())
}

/// A list of numbers.
pub fn numbers(values: impl IntoIterator<Item = f64>) -> Value {
    Value::List(values.into_iter().map(Value::Number).collect())
}

fn quoted(text: &str) -> String {
    let one = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if is_unprintable(c) => format!("\\u{:04X}", u32::from(c)),
        _ => c.to_string(),
    };
    format!("\"{}\"", text.chars().map(one).collect::<String>())
}

impl Value {
    /// On one line.
    pub fn inline(&self) -> String {
        match self {
            Self::Number(value) => shortest(*value),
            Self::Flag(value) => value.to_string(),
            Self::Text(text) => quoted(text),
            Self::List(items) => {
                let items: Vec<_> = items.iter().map(Self::inline).collect();
                format!("[{}]", items.join(", "))
            }
        }
    }

    /// How many lists deep it is.
    fn depth(&self) -> usize {
        match self {
            Self::List(items) => 1 + items.first().map_or(0, Self::depth),
            _ => 0,
        }
    }

    /// A patch's points with a line for each row, and a long list of lists with one for each; anything else on one line.
    pub fn spread(&self) -> String {
        match self {
            Self::List(rows)
                if self.depth() > 2 || (self.depth() == 2 && rows.len() > MOST_IN_LINE) =>
            {
                let lines = rows.iter().map(|row| format!("  {},\n", row.inline()));
                format!("[\n{}]", lines.collect::<String>())
            }
            _ => self.inline(),
        }
    }
}

impl Record {
    /// Under a header of its own, after an empty line.
    pub fn table(&self) -> String {
        format!("\n[[{}]]\n{}", self.kind.key(), lines(&self.fields))
    }
}

/// A line for each key that is set.
pub fn lines(fields: &Fields) -> String {
    let line = |(key, value): &(&str, Option<Value>)| {
        Some(format!("{key} = {}\n", value.as_ref()?.spread()))
    };
    fields.iter().filter_map(line).collect()
}

/// `{ key = value, … }`.
pub fn inline_table(fields: &Fields) -> String {
    let pair = |(key, value): &(&str, Option<Value>)| {
        Some(format!("{key} = {}", value.as_ref()?.inline()))
    };
    let pairs: Vec<_> = fields.iter().filter_map(pair).collect();
    format!("{{ {} }}", pairs.join(", "))
}
