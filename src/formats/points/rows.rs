//! The rows of a table, and its separator.

use super::decimals::is_number;
use crate::formats::text::numbers::Word;

/// Of those that suit a text equally, the first is taken.
const SEPARATORS: [u8; 5] = [b',', b'\t', b';', b'|', b' '];
/// A table is judged by this many of its first rows.
pub const JUDGED: usize = 200;

/// The cells of one row, without quotes or padding.
pub struct Row<'a> {
    /// Where it starts in the text.
    pub at: usize,
    pub cells: Vec<Word<'a>>,
}

impl Row<'_> {
    /// The columns in which it has numbers.
    pub fn numbered(&self) -> Vec<usize> {
        let columns = 0..self.cells.len();
        columns.filter(|&k| is_number(self.cells[k].text)).collect()
    }

    /// All of it, as far as that is known.
    pub fn span(&self) -> std::ops::Range<usize> {
        self.at..self.cells.last().map_or(self.at, |cell| cell.span().end)
    }
}

/// The rows that are not empty. Under a space, any run of white space parts two cells.
pub fn rows(text: &str, separator: u8) -> impl Iterator<Item = Row<'_>> {
    let reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .from_reader(text.as_bytes());
    let row = move |record: csv::StringRecord| {
        let mut at = record.position()?.byte() as usize;
        let mut cells = Vec::new();
        for field in &record {
            let field =
                field.trim_matches(|c: char| c.is_whitespace() || "\"\u{feff}\u{200b}".contains(c));
            // A name with a quote in it is not there as it reads, and does not matter.
            let field = field.split('"').next()?;
            at += text.get(at..)?.find(field)?;
            let cell = Word {
                at,
                text: &text[at..at + field.len()],
            };
            at += field.len();
            match separator {
                b' ' => cells.extend(cell.split(char::is_whitespace)),
                _ => cells.push(cell),
            }
        }
        let at = cells.iter().find(|cell| !cell.text.is_empty())?.at;
        Some(Row { at, cells })
    };
    reader.into_records().map_while(Result::ok).filter_map(row)
}

/// The separator that parts the most numbers, and leaves the fewest run together.
pub fn separator(text: &str) -> u8 {
    let is_run_together = |cell: &&Word| {
        let is_digit = |c: char| c.is_ascii_digit();
        let digits = cell.text.trim_matches(['-', '+']);
        digits.starts_with(is_digit)
            && digits.ends_with(is_digit)
            && digits.contains([' ', '\t', ';', '|'])
            && !is_number(cell.text)
    };
    let worth = |row: Row| match row.numbered().len() {
        0 | 1 => 0,
        count => count.saturating_sub(row.cells.iter().filter(is_run_together).count()),
    };
    let score = |&separator: &u8| -> usize { rows(text, separator).take(JUDGED).map(worth).sum() };
    let best = SEPARATORS.into_iter().rev().max_by_key(score);
    best.unwrap_or(b',')
}
