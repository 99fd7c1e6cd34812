//! Berkeley `.bez`: a patch count, which is often wrong, then 16 points for each bicubic patch.

use crate::formats::document::Document;
use crate::formats::gather::import::Import;
use crate::formats::text::fault::Fault;
use crate::formats::text::numbers::{CUT_SHORT, Numbers};

const POINTS: usize = 16;
const COORDINATES: usize = 3 * POINTS;

/// Reads as many patches as there are, with a warning if the count says otherwise.
pub fn read(text: &str) -> Result<Document, Fault> {
    let numbers = Numbers::read(text)?;
    let stated = numbers.whole(0, "the patch count")?;
    let count = (numbers.values.len() - 1) / COORDINATES;
    let rest = (numbers.values.len() - 1) % COORDINATES;
    if rest > 0 {
        let last = count + 1;
        let message =
            format!("patch {last} is cut short: it has {rest} of its {COORDINATES} coordinates");
        return Err(numbers.fault(usize::MAX, message, CUT_SHORT));
    }
    let mut import = Import::default();
    for first in (1..numbers.values.len()).step_by(COORDINATES) {
        import.add_listed([3, 3], &numbers.points(first, POINTS), &numbers, first)?;
    }
    if stated != count {
        import.warnings.push(format!(
            "the count says {} patches, and the file holds {count}; those were read",
            numbers.values[0]
        ));
    }
    import.finish()
}

/// For a file that only looks like a `.bez`: the count must be right too.
pub fn read_counted(text: &str) -> Result<Document, Fault> {
    let document = read(text)?;
    match document.warnings.first() {
        Some(warning) => Err(Fault::new(0..0, warning, "mend the count")),
        None => Ok(document),
    }
}
