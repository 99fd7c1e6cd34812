//! Reads a file of points.

use super::columns::Columns;
use super::decimals::{is_number, values};
use super::rows::{JUDGED, Row, rows, separator};
use crate::error::Error;
use crate::fit::Samples;
use crate::formats::sniff::foreign_bytes;
use crate::formats::text::decode::decode;
use crate::formats::text::fault::Fault;
use crate::formats::text::input::read_bytes;
use crate::formats::text::numbers::Word;
use crate::keyword::fold;
use crate::scene::Units;
use crate::text::{counted, figure, listed};
use std::path::Path;

/// A row that starts with one of these words is about the points, and is not one.
const SUMMARIES: [&str; 8] = [
    "total", "totals", "sum", "mean", "average", "min", "max", "count",
];
/// A warning names this many lines.
const MOST_NAMED: usize = 5;

/// What a file of points holds.
pub struct PointFile {
    pub samples: Samples,
    pub units: Option<Units>,
}

/// The cells of a row in some columns. `None` if it is no point: a comment, a remark or a summary.
fn cells_of<'a>(
    row: &Row<'a>,
    used: &[usize],
    width: usize,
) -> Result<Option<Vec<Word<'a>>>, Fault> {
    let cell = |&k: &usize| row.cells.get(k).copied().filter(|own| !own.text.is_empty());
    let cells = Vec::from_iter(used.iter().filter_map(cell));
    let start = row.cells.iter().find(|own| !own.text.is_empty());
    let start = start.map_or("", |own| own.text);
    // In a column of names `#1` is a name, and `#DIV/0!` is a spreadsheet's failed number.
    let has_failed =
        start.starts_with('#') && start[1..].starts_with(|c: char| c.is_uppercase() || c == '#');
    let is_comment = start.starts_with(['#', '%', '/'])
        && !has_failed
        && (used.contains(&0) || start.len() == 1);
    let is_remark = !is_number(start) && (is_comment || SUMMARIES.contains(&&fold(start)[..]));
    if is_remark || !cells.iter().any(|own| is_number(own.text)) {
        return Ok(None);
    }
    if let Some(extra) = row.cells.iter().skip(width).find(|own| is_number(own.text)) {
        return Err(extra.fault(
            format!(
                "this row has numbers past the table's {}",
                counted(width, "column")
            ),
            "head every column; if commas mark the decimals, part the numbers with semicolons",
        ));
    }
    if cells.len() < used.len() {
        let message = format!(
            "this row has {} of the {} numbers of a point",
            cells.len(),
            used.len()
        );
        return Err(Fault::new(
            row.span(),
            message,
            "fill it in, or take the row out",
        ));
    }
    Ok(Some(cells))
}

/// Makes some parameters run from 0 to 1, if they are not within that, and says so.
fn within_unit(values: &mut [f64]) -> Option<String> {
    let [low, high] = [f64::min, f64::max].map(|pick| values.iter().copied().reduce(pick));
    let (low, high) = low
        .zip(high)
        .filter(|&(low, high)| low < high && (low < 0.0 || high > 1.0))?;
    values
        .iter_mut()
        .for_each(|t| *t = (*t - low) / (high - low));
    Some(format!(
        "parameters from {} to {} were scaled to run from 0 to 1",
        figure(low),
        figure(high)
    ))
}

/// Reads the text of a table.
pub(super) fn parse(text: &str) -> Result<PointFile, Fault> {
    let separator = separator(text);
    let head = Vec::from_iter(rows(text, separator).take(JUDGED));
    let columns = Columns::of(&head, separator)?;
    let used = [
        Vec::from_iter(columns.axes.into_iter().flatten()),
        columns.parameters.clone(),
    ]
    .concat();

    let (mut words, mut lines, mut passed) = (Vec::new(), Vec::new(), Vec::new());
    let (mut line, mut counted_to) = (1, 0);
    for row in rows(text, separator).skip(columns.first) {
        line += text[counted_to..row.at].matches('\n').count();
        counted_to = row.at;
        match cells_of(&row, &used, columns.width)? {
            Some(cells) => {
                words.extend(cells);
                lines.push(line);
            }
            None if lines.is_empty() => {}
            None => passed.push(line.to_string()),
        }
    }
    let values = values(&words, separator == b';')?;

    let point = |row: &[f64]| {
        let mut next = row.iter().copied();
        columns
            .axes
            .map(|axis| axis.and_then(|_| next.next()).unwrap_or(0.0))
    };
    let mut samples = Samples::new(Vec::from_iter(values.chunks(used.len()).map(point)));
    (samples.lines, samples.warnings) = (lines, columns.warnings);
    for column in used.len() - columns.parameters.len()..used.len() {
        let mut own = Vec::from_iter(values.iter().copied().skip(column).step_by(used.len()));
        samples.warnings.extend(within_unit(&mut own));
        samples.parameters.push(own);
    }
    if !passed.is_empty() {
        let lines = listed(passed.into_iter(), MOST_NAMED);
        samples.warnings.push(format!(
            "these lines hold no point, and were left out: {lines}"
        ));
    }
    Ok(PointFile {
        samples,
        units: columns.units,
    })
}

/// Reads a table with a point in each row.
pub fn read_points(path: &Path) -> Result<PointFile, Error> {
    parse_points(&read_bytes(path)?, path)
}

/// The same from memory. The path is for messages.
pub fn parse_points(bytes: &[u8], path: &Path) -> Result<PointFile, Error> {
    let Some(decoded) = decode(bytes).filter(|_| foreign_bytes(bytes).is_none()) else {
        let message = format!("{} is not a text file", path.display());
        return Err(Error::new(message, "save the points as CSV, one in each row").in_file(path));
    };
    parse(&decoded.text).map_err(|fault| fault.locate(path, &decoded.text))
}
