//! Which columns of a table hold the coordinates and the parameters, and where its points start.

use super::decimals::is_number;
use super::rows::Row;
use crate::formats::text::fault::Fault;
use crate::formats::text::numbers::Word;
use crate::keyword::fold;
use crate::scene::Units;
use crate::text::counted;
use std::collections::BTreeMap;

/// The headings of columns that only count the points.
const COUNTERS: [&str; 12] = [
    "", "i", "n", "no", "nr", "id", "idx", "index", "number", "point", "pt", "row",
];

/// The headings that stand for z.
const HEIGHTS: [&str; 4] = ["height", "elevation", "elev", "altitude"];

/// What a table's first rows say of it.
#[derive(Default)]
pub struct Columns {
    /// The first row after any header.
    pub first: usize,
    /// The column of x, of y and of z. One may be missing.
    pub axes: [Option<usize>; 3],
    /// That of t, or those of u and v.
    pub parameters: Vec<usize>,
    /// No row has anything past so many columns.
    pub width: usize,
    pub units: Option<Units>,
    pub warnings: Vec<String>,
}

/// The words of a heading, in lower case: `Pos_X (mm)` has `pos`, `x` and `mm`.
fn words(heading: Word) -> Vec<String> {
    let words = heading.split(|c| !c.is_alphabetic());
    words.map(|word| fold(word.text)).collect()
}

/// The one column that has a name: as the first word of its heading, or else as another.
fn named(headings: &[Word], name: &str) -> Result<Option<usize>, Fault> {
    let rank = |k: usize| {
        let words = words(headings[k]);
        let place = words.iter().position(|word| word == name)?;
        // A parameter stands alone, as the `t` of `mass (t)` does not.
        (words.len() == 1 || "xyz".contains(name)).then_some((place > 0, k))
    };
    let mut found = Vec::from_iter((0..headings.len()).filter_map(rank));
    found.sort_unstable();
    match found[..] {
        [(first, _), (second, k), ..] if first == second => Err(headings[k].fault(
            format!("two columns may be {name}"),
            "head the coordinates x, y and z, and give other columns other names",
        )),
        _ => Ok(found.first().map(|&(_, k)| k)),
    }
}

/// The units that some cells state, if they agree.
fn stated_units<'a>(cells: impl Iterator<Item = Word<'a>>) -> Result<Option<Units>, Fault> {
    let mut found = None;
    for cell in cells {
        let last = words(cell).pop().unwrap_or_default();
        let is_meant = |units: &Units| {
            last == units.keyword() || last.len() > 3 && units.plural().starts_with(&last[..])
        };
        let own = Units::ALL.into_iter().find(is_meant);
        if own.zip(found).is_some_and(|(own, found)| own != found) {
            return Err(cell.fault(
                "the coordinates are in different units",
                "convert them to one",
            ));
        }
        found = found.or(own);
    }
    Ok(found)
}

/// The columns that have numbers in most of the rows that have any, and the first such row.
fn usual(rows: &[Row]) -> Option<(Vec<usize>, usize)> {
    let mut tally: BTreeMap<Vec<usize>, (usize, usize)> = BTreeMap::new();
    for (k, row) in rows.iter().enumerate() {
        tally.entry(row.numbered()).or_insert((0, k)).0 += 1;
    }
    tally.retain(|columns, _| columns.len() >= 2);
    let (columns, (_, first)) = tally.into_iter().max_by_key(|(_, (count, _))| *count)?;
    Some((columns, first))
}

/// Whether a column of some rows counts them.
fn is_counter(rows: &[Row], column: usize) -> bool {
    let count = |row: &Row| row.cells.get(column)?.text.parse::<u64>().ok();
    let numbered = rows.iter().filter(|row| !row.numbered().is_empty());
    let counts: Option<Vec<u64>> = numbered.map(count).collect();
    counts.is_some_and(|counts| {
        counts
            .array_windows()
            .all(|&[a, b]| b.checked_sub(a) == Some(1))
    })
}

/// The headings of a row. Where spaces part the cells, a comment's mark and a unit in brackets are not columns.
fn headings<'a>(row: &Row<'a>, separator: u8) -> Vec<Word<'a>> {
    let is_column = |cell: &Word| {
        separator != b' '
            || !(["#", "//", "%"].contains(&cell.text) || cell.text.starts_with(['(', '[']))
    };
    row.cells.iter().copied().filter(is_column).collect()
}

impl Columns {
    /// Those of the header that is nearest above the first usual row, if it names two coordinates or three.
    fn by_name(rows: &[Row], usual: usize, separator: u8) -> Result<Option<Self>, Fault> {
        for (k, row) in rows[..usual].iter().enumerate().rev() {
            let headings = headings(row, separator);
            let is_axis = |word: &String| ["x", "y", "z"].contains(&&word[..]);
            let has_axis = |&&heading: &&Word| words(heading).iter().any(is_axis);
            // The words of a title are not columns.
            let is_wider = separator == b' ' && headings.len() > rows[usual].cells.len();
            if headings.iter().filter(has_axis).count() < 2 || is_wider {
                continue;
            }
            let [x, y, z, t, u, v, w] =
                ["x", "y", "z", "t", "u", "v", "w"].map(|own| named(&headings, own));
            let is_height =
                |&own: &Word| words(own).iter().any(|word| HEIGHTS.contains(&&word[..]));
            let (x, y) = (x?, y?);
            let height = headings.iter().position(is_height);
            let axes = [x, y, z?.or(height.filter(|_| height != x && height != y))];
            let parameters = match (t?, u?, v?, w?) {
                // Those three are a vector at the point.
                (_, Some(_), Some(_), Some(_)) => Vec::new(),
                (_, Some(u), Some(v), None) => vec![u, v],
                (t, u, ..) => Vec::from_iter(t.or(u)),
            };
            let is_spare = |&column: &usize| {
                !axes.contains(&Some(column))
                    && !parameters.contains(&column)
                    && !is_counter(&rows[usual..], column)
            };
            let spare = rows[usual].numbered().into_iter().find(is_spare);
            let missing = axes.iter().position(Option::is_none);
            let warning = spare.zip(missing).map(|(column, axis)| {
                format!(
                    "no column is headed {}, so that is 0, and column {} was passed over",
                    ["x", "y", "z"][axis],
                    column + 1
                )
            });
            // They may be in a row of their own.
            let cells = rows[k..usual].iter().flat_map(|row| {
                let columns = axes.into_iter().flatten();
                columns.filter_map(|column| row.cells.get(column).copied())
            });
            return Ok(Some(Self {
                first: k + 1,
                axes,
                parameters,
                width: headings.len(),
                units: stated_units(cells)?,
                warnings: Vec::from_iter(warning),
            }));
        }
        Ok(None)
    }

    /// Those of a table whose coordinates are not named, and so are its columns of numbers in turn.
    fn by_order(rows: &[Row], (mut numbered, usual): (Vec<usize>, usize)) -> Result<Self, Fault> {
        let (row, mut warnings) = (&rows[usual], Vec::new());
        // A row with a slip in it is still one of the points.
        let is_point = |own: &Row| {
            own.cells.len() == row.cells.len()
                && own.cells.iter().filter(|cell| is_number(cell.text)).count() * 2
                    >= numbered.len()
        };
        let first = usual
            - rows[..usual]
                .iter()
                .rev()
                .take_while(|own| is_point(own))
                .count();
        let header = rows[..first]
            .last()
            .filter(|own| own.cells.len() == row.cells.len());
        let heading = |column: usize| header.map(|own| words(own.cells[column]).concat());
        let is_headed_so = heading(numbered[0]).is_some_and(|own| COUNTERS.contains(&&own[..]));
        let is_whole = row.cells[numbered[0]].text.parse::<u64>().is_ok();
        let counts = is_counter(&rows[usual..], numbered[0]);
        if numbered.len() > 2 && ((is_headed_so && is_whole) || (counts && numbered.len() == 4)) {
            let column = numbered.remove(0) + 1;
            warnings.push(format!("column {column} was taken to count the points"));
        } else if counts && numbered.len() == 3 {
            warnings.push(format!(
                "column {} was read as x; if it only counts the points, head the others x and y",
                numbered[0] + 1
            ));
        }
        if numbered.len() > 3 {
            return Err(Fault::new(
                row.span(),
                format!(
                    "this row has {}, and no header says which are the coordinates",
                    counted(numbered.len(), "number")
                ),
                "head them x, y and z; if commas mark the decimals, part the numbers with semicolons",
            ));
        }
        let of_header = header
            .iter()
            .flat_map(|own| numbered.iter().map(|&k| own.cells[k]));
        Ok(Self {
            first,
            axes: [0, 1, 2].map(|k| numbered.get(k).copied()),
            width: row.cells.len(),
            units: stated_units(of_header)?,
            warnings,
            ..Self::default()
        })
    }

    /// From the first rows of a table.
    pub fn of(rows: &[Row], separator: u8) -> Result<Self, Fault> {
        let Some((numbered, usual)) = usual(rows) else {
            return Err(Fault::new(
                rows.last().map_or(0..0, Row::span),
                "no row has the two or three numbers of a point",
                "write one point in each row, as x,y,z or x,y, with numbers alone",
            ));
        };
        match Self::by_name(rows, usual, separator)? {
            Some(columns) => Ok(columns),
            None => Self::by_order(rows, (numbered, usual)),
        }
    }
}
