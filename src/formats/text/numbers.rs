//! The formats that are streams of numbers share this reader, and the writers their way with a
//! number.

use super::fault::Fault;
use crate::text::excerpt;
use glam::DVec3;
use std::ops::Range;

/// A piece of text, and where it starts in the file.
#[derive(Clone, Copy)]
pub struct Word<'a> {
    pub at: usize,
    pub text: &'a str,
}

impl<'a> Word<'a> {
    /// Where it is in the file.
    pub fn span(self) -> Range<usize> {
        self.at..self.at + self.text.len()
    }

    /// A fault at it.
    pub fn fault(self, message: impl ToString, help: impl Into<String>) -> Fault {
        Fault::new(self.span(), message, help)
    }

    /// Its parts between the characters that `is_gap` picks.
    pub fn split(self, is_gap: fn(char) -> bool) -> impl Iterator<Item = Word<'a>> + Clone {
        let parts = self.text.split(is_gap).filter(|part| !part.is_empty());
        parts.map(move |text| Word {
            at: self.at + (text.as_ptr().addr() - self.text.as_ptr().addr()),
            text,
        })
    }

    /// Its values, which spaces, commas and semicolons all part.
    pub fn values(self) -> impl Iterator<Item = Word<'a>> + Clone {
        self.split(|c| c.is_whitespace() || matches!(c, ',' | ';' | '\u{feff}' | '\u{200b}'))
    }
}

/// Lines without their `#` comments.
#[derive(Clone)]
pub struct Lines<'a> {
    rest: &'a str,
    at: usize,
}

impl<'a> Lines<'a> {
    /// The lines of a whole text.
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
        Some(Word {
            at: self.at - line.len(),
            text: line.split('#').next().unwrap_or(""),
        })
    }
}

const DECIMAL_COMMA: &str = "write decimals with a point, as in 1.5";

/// A finite number. Fortran's `1.0D0` and a typeset minus are taken too.
pub fn number(word: Word) -> Result<f64, Fault> {
    let text = word.text;
    let respelt = |_| text.replace(['D', 'd'], "e").replace('−', "-").parse();
    let fault = |what: &str, help| word.fault(format!("`{}` is not {what}", excerpt(text)), help);
    match text.parse::<f64>().or_else(respelt) {
        Ok(value) if value.is_finite() => Ok(value),
        Ok(_) => Err(fault("a finite number", "replace it with the value meant")),
        Err(_) if text.replace(',', ".").parse::<f64>().is_ok() => {
            Err(word.fault("this number has a decimal comma", DECIMAL_COMMA))
        }
        Err(_) => Err(fault(
            "a number",
            "mend the typing, or start a comment with #",
        )),
    }
}

/// Commas may part values, so `1,5 2,25 0` would read as five numbers. Such a line has spaces
/// between its values, and single commas within them.
pub fn refuse_decimal_commas(line: Word) -> Result<(), Fault> {
    if !line.text.contains(',') {
        return Ok(());
    }
    let fields = line
        .split(|c| c.is_whitespace() || c == ';')
        .map(|field| Word {
            text: field.text.trim_end_matches(','),
            ..field
        });
    let is_decimal = |Word { text, .. }: &Word| {
        !text.contains('.')
            && text.find(',') > Some(0)
            && text.replacen(',', ".", 1).parse::<f64>().is_ok()
    };
    match fields.clone().find(is_decimal) {
        Some(field) if fields.count() > 1 => {
            let text = excerpt(field.text);
            let message =
                format!("`{text}` has a decimal comma, which cannot be told from a separator");
            Err(field.fault(message, DECIMAL_COMMA))
        }
        _ => Ok(()),
    }
}

/// All the numbers of a text. Their places are found again only when a fault needs one.
pub struct Numbers<'a> {
    text: &'a str,
    pub values: Vec<f64>,
}

impl<'a> Numbers<'a> {
    /// Fails at the first word that is no number.
    pub fn read(text: &'a str) -> Result<Self, Fault> {
        let mut values = Vec::new();
        let mut take = |part: Word| -> Result<(), Fault> {
            for word in part.values() {
                values.push(number(word)?);
            }
            Ok(())
        };
        // Only comments and commas need the text cut into lines, which takes a tenth of the time.
        if text.contains('#') || text.contains(',') {
            for line in Lines::new(text) {
                refuse_decimal_commas(line)?;
                take(line)?;
            }
        } else {
            take(Word { at: 0, text })?;
        }
        Ok(Self { text, values })
    }

    /// A fault at value `index`, or at the last if there are fewer.
    pub fn fault(&self, index: usize, message: impl ToString, help: &str) -> Fault {
        let word = Lines::new(self.text)
            .flat_map(Word::values)
            .take(index.saturating_add(1))
            .last();
        Fault::new(word.map_or(0..0, Word::span), message, help)
    }

    /// Value `index` as a whole number. `what` names it in a fault.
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

    /// The points whose coordinates start at value `first`.
    pub fn points(&self, first: usize, count: usize) -> Vec<DVec3> {
        self.values[first..first + 3 * count]
            .chunks_exact(3)
            .map(DVec3::from_slice)
            .collect()
    }
}

pub const SLIPPED: &str = "check for a missing or extra number before this place";
pub const CUT_SHORT: &str = "the file may be cut short; add the missing numbers, or mend the count";

/// A count is held to this, which is past every limit and leaves room to multiply.
const LARGEST_COUNT: f64 = 4e9;
/// Below this, every whole number is exact.
const EXACT_WHOLES: f64 = 1e15;

/// A number as a count, if it is one.
pub fn whole(value: f64) -> Option<usize> {
    (value >= 0.0 && value.fract() == 0.0).then_some(value.min(LARGEST_COUNT) as usize)
}

/// The shortest text that reads back as `value`.
pub fn shortest(value: f64) -> String {
    if value.fract() == 0.0 && value.abs() < EXACT_WHOLES {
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
