//! Sections of a scene file, and typed values with their places.

use crate::formats::text::fault::Fault;
use crate::keyword;
use crate::text::excerpt;
use std::ops::Range;
use toml_edit::{Document, Item, TableLike, Value};
use toml_parser::lexer::TokenKind;

/// One table is parsed in memory at once, so it may not be huge. The largest patch has 15,000
/// tokens.
const MOST_TOKENS: usize = 8_000_000;

/// The text before the first table header, and then each table.
pub fn sections(text: &str) -> Result<Vec<Range<usize>>, Fault> {
    let mut starts = vec![0];
    let mut depth = 0usize;
    let mut line_start = true;
    let mut tokens = 0;
    for token in toml_parser::Source::new(text).lex() {
        let at = token.span().start();
        match token.kind() {
            TokenKind::LeftSquareBracket if depth == 0 && line_start => {
                starts.push(at);
                (depth, tokens) = (1, 0);
            }
            TokenKind::LeftSquareBracket | TokenKind::LeftCurlyBracket => depth += 1,
            TokenKind::RightSquareBracket | TokenKind::RightCurlyBracket => {
                depth = depth.saturating_sub(1)
            }
            _ => {}
        }
        line_start = token.kind() == TokenKind::Newline
            || (line_start && token.kind() == TokenKind::Whitespace);
        tokens += 1;
        if tokens > MOST_TOKENS {
            let start = starts[starts.len() - 1];
            return Err(Fault::new(
                start..start + 1,
                "this table is past the limit of 8 million tokens",
                "check for an unclosed bracket; write each patch as its own [[patch]]",
            ));
        } else if starts.len() > 4 * crate::topology::MAX_PATCHES {
            return Err(Fault::new(
                at..at + 1,
                "the scene is past the limit of 200,000 patches and their seams",
                "split the model into several files",
            ));
        }
    }
    starts.push(text.len());
    Ok(starts.windows(2).map(|pair| pair[0]..pair[1]).collect())
}

/// The likeliest mend for a line that is not TOML.
fn syntax_help(line: &str) -> &'static str {
    let is_decimal_comma =
        |&[a, b, c]: &[u8; 3]| a.is_ascii_digit() && b == b',' && c.is_ascii_digit();
    if line.contains(|c| ('\u{80}'..='\u{9f}').contains(&c)) {
        "the file is in a code page that Seamline does not read; save it as UTF-8"
    } else if line.starts_with("```") {
        "this is a Markdown fence; remove it, and the one at the end"
    } else if line.contains(['“', '”', '‘', '’']) {
        "this line has curly quotes; use straight ones, as in \"hood\""
    } else if line.contains(['\u{a0}', '\u{202f}', '\u{200b}', '−', '–']) {
        "this line has a typeset space or minus sign; type a plain one"
    } else if line.as_bytes().array_windows().any(is_decimal_comma) {
        "if these are decimal commas, write a point, as in 0.5"
    } else {
        "text needs quotes, a number needs digits on both sides of its point, \
         and lists need commas and closing brackets"
    }
}

/// One section as TOML, with the place of every value.
pub fn parse(section: &str) -> Result<Document<&str>, Fault> {
    Document::parse(section).map_err(|error| {
        let span = error.span().unwrap_or(0..0);
        let at = section.floor_char_boundary(span.start);
        let line_start = section[..at].rfind('\n').map_or(0, |k| k + 1);
        let line = section[line_start..].lines().next().unwrap_or("");
        Fault::new(span, error.message().trim(), syntax_help(line))
    })
}

/// A table, written under a header or inline.
pub struct Entry<'a> {
    pub table: &'a dyn TableLike,
    pub span: Range<usize>,
    pub is_inline: bool,
}

/// A value with its key.
#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub key: &'static str,
    pub value: &'a Value,
}

impl<'a> Entry<'a> {
    /// The tables of `[[key]]` or `key = [{ … }]`.
    pub fn all(item: &'a Item) -> Option<Vec<Self>> {
        match item {
            Item::ArrayOfTables(tables) => Some(
                tables
                    .iter()
                    .map(|table| Self {
                        table,
                        span: table.span().unwrap_or(0..0),
                        is_inline: false,
                    })
                    .collect(),
            ),
            _ => {
                let entry = |value: &'a Value| {
                    Some(Self {
                        table: value.as_inline_table()?,
                        span: value.span()?,
                        is_inline: true,
                    })
                };
                item.as_array()?.iter().map(entry).collect()
            }
        }
    }

    /// Where a key is, or else the table.
    pub fn key_span(&self, key: &str) -> Range<usize> {
        self.table
            .key(key)
            .and_then(toml_edit::Key::span)
            .unwrap_or(self.span.clone())
    }

    /// A fault if there is a key that is not known.
    pub fn allow(&self, known: &[&str]) -> Result<(), Fault> {
        match self.table.iter().find(|(key, _)| !known.contains(key)) {
            Some((key, _)) => Err(Fault::new(
                self.key_span(key),
                format!("unknown key `{}`", excerpt(key)),
                keyword::advice(key, known),
            )),
            None => Ok(()),
        }
    }

    /// The value of a key, if it is there.
    pub fn get(&self, key: &'static str) -> Result<Option<Field<'a>>, Fault> {
        let not_a_value = || {
            Fault::new(
                self.key_span(key),
                format!("`{key}` is a table here"),
                format!("write `{key} = …`"),
            )
        };
        self.table
            .get(key)
            .map(|item| {
                item.as_value()
                    .map(|value| Field { key, value })
                    .ok_or_else(not_a_value)
            })
            .transpose()
    }

    /// Reads a key that may be left out.
    pub fn read<T>(
        &self,
        key: &'static str,
        read: impl FnOnce(Field<'a>) -> Result<T, Fault>,
    ) -> Result<Option<T>, Fault> {
        self.get(key)?.map(read).transpose()
    }

    /// The value of a key that must be there. `example` is a value to suggest.
    pub fn need(&self, key: &'static str, example: &str) -> Result<Field<'a>, Fault> {
        self.get(key)?.ok_or_else(|| {
            Fault::new(
                self.span.clone(),
                format!("`{key}` is missing"),
                format!("add a line such as `{key} = {example}`"),
            )
        })
    }
}

impl<'a> Field<'a> {
    /// Where the value is.
    pub fn span(self) -> Range<usize> {
        self.value.span().unwrap_or(0..0)
    }

    /// A fault at the value.
    pub fn fault(self, message: impl ToString, help: impl Into<String>) -> Fault {
        Fault::new(self.span(), message, help)
    }

    fn expected(self, what: &str, help: &str) -> Fault {
        self.fault(
            format!(
                "`{}` needs {what} here, and has {}",
                self.key,
                self.value.type_name()
            ),
            help,
        )
    }

    /// The value as a finite number.
    pub fn number(self) -> Result<f64, Fault> {
        match self
            .value
            .as_float()
            .or(self.value.as_integer().map(|n| n as f64))
        {
            Some(value) if value.is_finite() => Ok(value),
            Some(value) => Err(self.fault(
                format!("{value} is not a finite number"),
                "replace it with the value meant",
            )),
            None => {
                Err(self.expected("a number", "write it without quotes or brackets, as in 0.5"))
            }
        }
    }

    /// The value as text.
    pub fn text(self) -> Result<&'a str, Fault> {
        self.value
            .as_str()
            .ok_or_else(|| self.expected("text", "put it in quotes"))
    }

    /// The value as true or false.
    pub fn flag(self) -> Result<bool, Fault> {
        self.value
            .as_bool()
            .ok_or_else(|| self.expected("true or false", "write it without quotes"))
    }

    /// The items of the value, under the same key.
    pub fn list(self) -> Result<Vec<Self>, Fault> {
        let array = self
            .value
            .as_array()
            .ok_or_else(|| self.expected("a list", "put the values in square brackets"))?;
        Ok(array.iter().map(|value| Self { value, ..self }).collect())
    }

    /// The choice whose keyword the value is.
    pub fn choice<T: Copy>(
        self,
        choices: &[T],
        keyword: impl Fn(T) -> &'static str,
    ) -> Result<T, Fault> {
        let word = self.text()?;
        keyword::choose(word, choices, keyword).map_err(|advice| {
            self.fault(
                format!("`{}` is not a known {}", excerpt(word), self.key),
                advice,
            )
        })
    }
}
