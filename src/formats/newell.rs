//! Newell's tea set: a patch count, 16 one-based indices for each patch, a vertex count, and the vertices.

use super::document::Document;
use super::fault::Fault;
use super::import::{Import, LIMIT_HELP, transposed};
use super::numbers::{CUT_SHORT, Numbers};
use crate::geometry::Patch;

pub fn read(text: &str) -> Result<Document, Fault> {
    let numbers = Numbers::read(text)?;
    let patches = numbers.whole(0, "the patch count")?;
    let at = 1 + 16 * patches;
    let count = numbers.whole(at, "the vertex count")?;
    let found = numbers.values.len() - at - 1;
    if found != 3 * count {
        return Err(numbers.fault(
            at,
            format!(
                "{count} vertices need {} coordinates, and {found} follow",
                3 * count
            ),
            CUT_SHORT,
        ));
    }
    let vertices = numbers.points(at + 1, count);
    let mut import = Import::default();
    for k in 0..patches {
        let subject = |fault: Fault| fault.within(&format!("patch {}", k + 1));
        let vertex = |index: usize| {
            let number = numbers.whole(index, "a vertex index")?;
            let missing = || {
                numbers.fault(
                    index,
                    format!("there is no vertex {number}"),
                    &format!("indices run from 1 to {count}"),
                )
            };
            number
                .checked_sub(1)
                .and_then(|k| vertices.get(k).copied())
                .ok_or_else(missing)
        };
        let points = (1 + 16 * k..17 + 16 * k)
            .map(vertex)
            .collect::<Result<Vec<_>, _>>()
            .map_err(subject)?;
        import
            .add(None, Patch::bezier([3, 3], transposed(&points, [3, 3])))
            .map_err(|e| subject(numbers.fault(1 + 16 * k, e, LIMIT_HELP)))?;
    }
    import.finish()
}
