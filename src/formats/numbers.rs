//! The formats that are streams of numbers share this reader, and the writers their way with a number.

use super::fault::Fault;
use crate::text::excerpt;
use glam::DVec3;
use std::ops::Range;

/// A piece of text, and where it starts in the file.
pub type Word<'a> = (usize, &'a str);

pub fn span((at, word): Word) -> Range<usize> {
    at..at + word.len()
}

/// Lines without their `#` comments.
#[derive(Clone)]
pub struct Lines<'a> {
    rest: &'a str,
    at: usize,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text, at: 0 }
    }
}

impl<'a> Iterator for Lines<'a> {
    type Item = Word<'a>;

    fn next(&mut self) -> Option<Word<'a>> {
        let line = self.rest.split_inclusive('\n').next()?;
        self.rest = &self.rest[line.len()..];
        self.at += line.len();
        Some((self.at - line.len(), line.split('#').next().unwrap_or("")))
    }
}

/// The parts of a line between the characters that `parts` picks.
pub fn split(
    line: &str,
    at: usize,
    parts: fn(char) -> bool,
) -> impl Iterator<Item = Word<'_>> + Clone {
    line.split(parts)
        .filter(|word| !word.is_empty())
        .map(move |word| (at + (word.as_ptr() as usize - line.as_ptr() as usize), word))
}

/// Spaces, commas and semicolons all part values.
pub fn words(line: &str, at: usize) -> impl Iterator<Item = Word<'_>> + Clone {
    split(line, at, |c| {
        c.is_whitespace() || matches!(c, ',' | ';' | '\u{feff}' | '\u{200b}')
    })
}

const DECIMAL_COMMA: &str = "write decimals with a point, as in 1.5";

/// A finite number. Fortran's `1.0D0` and a typeset minus are taken too.
pub fn number(word: Word) -> Result<f64, Fault> {
    let value = word
        .1
        .parse::<f64>()
        .or_else(|_| word.1.replace(['D', 'd'], "e").replace('−', "-").parse());
    match value {
        Ok(value) if value.is_finite() => Ok(value),
        Ok(_) => Err(Fault::new(
            span(word),
            format!("`{}` is not a finite number", excerpt(word.1)),
            "replace it with the value meant",
        )),
        Err(_) if word.1.replace(',', ".").parse::<f64>().is_ok() => Err(Fault::new(
            span(word),
            "this number has a decimal comma",
            DECIMAL_COMMA,
        )),
        Err(_) => Err(Fault::new(
            span(word),
            format!("`{}` is not a number", excerpt(word.1)),
            "mend the typing, or start a comment with #",
        )),
    }
}

/// Commas may part values, so `1,5 2,25 0` would read as five numbers. Such a line has spaces between its values,
/// and single commas within them.
pub fn refuse_decimal_commas((at, line): Word) -> Result<(), Fault> {
    if !line.contains(',') {
        return Ok(());
    }
    let fields = split(line, at, |c| c.is_whitespace() || c == ';')
        .map(|(at, field)| (at, field.trim_end_matches(',')));
    let is_decimal = |(_, field): &Word| {
        !field.contains('.')
            && field.replacen(',', ".", 1).parse::<f64>().is_ok()
            && field.find(',') > Some(0)
    };
    match fields.clone().find(is_decimal) {
        Some(field) if fields.count() > 1 => Err(Fault::new(
            span(field),
            format!(
                "`{}` has a decimal comma, which cannot be told from a separator",
                excerpt(field.1)
            ),
            DECIMAL_COMMA,
        )),
        _ => Ok(()),
    }
}

/// All the numbers of a text. Their places are found again only when a fault needs one.
pub struct Numbers<'a> {
    text: &'a str,
    pub values: Vec<f64>,
}

impl<'a> Numbers<'a> {
    pub fn read(text: &'a str) -> Result<Self, Fault> {
        let mut values = Vec::new();
        for (at, line) in Lines::new(text) {
            refuse_decimal_commas((at, line))?;
            for word in words(line, at) {
                values.push(number(word)?);
            }
        }
        Ok(Self { text, values })
    }

    /// A fault at value `index`, or at the last if there are fewer.
    pub fn fault(&self, index: usize, message: impl ToString, help: &str) -> Fault {
        let word = Lines::new(self.text)
            .flat_map(|(at, line)| words(line, at))
            .take(index.saturating_add(1))
            .last();
        Fault::new(word.map_or(0..0, span), message, help)
    }

    pub fn whole(&self, index: usize, what: &str) -> Result<usize, Fault> {
        match self.values.get(index) {
            Some(&value) => whole(value).ok_or_else(|| {
                self.fault(
                    index,
                    format!("{what} must be a whole number, not {value}"),
                    SLIPPED,
                )
            }),
            None => Err(self.fault(
                index,
                format!("the file ends where {what} should be"),
                CUT_SHORT,
            )),
        }
    }

    pub fn points(&self, first: usize, count: usize) -> Vec<DVec3> {
        self.values[first..first + 3 * count]
            .chunks_exact(3)
            .map(DVec3::from_slice)
            .collect()
    }
}

pub const SLIPPED: &str = "check for a missing or extra number before this place";
pub const CUT_SHORT: &str = "the file may be cut short; add the missing numbers, or mend the count";

pub fn whole(value: f64) -> Option<usize> {
    (value >= 0.0 && value.fract() == 0.0).then_some(value.min(4e9) as usize)
}

/// The shortest text that reads back as `value`.
pub fn shortest(value: f64) -> String {
    if value.fract() == 0.0 && value.abs() < 1e15 {
        format!("{}", value as i64)
    } else {
        format!("{value:?}")
    }
}

/// As [`shortest`], with the decimal point and capital E that STEP and IGES require.
pub fn real(value: f64) -> String {
    let text = format!("{:?}", value + 0.0).to_uppercase();
    if text.contains('.') {
        text
    } else {
        text.replace('E', ".E")
    }
}
