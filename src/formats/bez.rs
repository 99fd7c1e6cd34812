//! Berkeley `.bez`: a patch count, which is often wrong, then 16 points for each bicubic patch.

use super::document::Document;
use super::fault::Fault;
use super::import::{Import, LIMIT_HELP, transposed};
use super::numbers::{CUT_SHORT, Numbers};
use crate::geometry::Patch;

pub fn read(text: &str) -> Result<Document, Fault> {
    let numbers = Numbers::read(text)?;
    let stated = numbers.whole(0, "the patch count")?;
    let (count, rest) = (
        (numbers.values.len() - 1) / 48,
        (numbers.values.len() - 1) % 48,
    );
    if rest > 0 {
        return Err(numbers.fault(
            usize::MAX,
            format!(
                "patch {} is cut short: it has {rest} of its 48 coordinates",
                count + 1
            ),
            CUT_SHORT,
        ));
    }
    let mut import = Import::default();
    for k in 0..count {
        let patch = Patch::bezier([3, 3], transposed(&numbers.points(1 + 48 * k, 16), [3, 3]));
        import.add(None, patch).map_err(|e| {
            numbers
                .fault(1 + 48 * k, e, LIMIT_HELP)
                .within(&format!("patch {}", k + 1))
        })?;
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
