//! Newell's tea set: a patch count, 16 indices from one for each patch, a vertex count, and the
//! vertices.

use crate::formats::document::Document;
use crate::formats::gather::import::Import;
use crate::formats::text::fault::Fault;
use crate::formats::text::numbers::{CUT_SHORT, Numbers};

const POINTS: usize = 16;

/// Reads the patches, which are bicubic.
pub fn read(text: &str) -> Result<Document, Fault> {
    let numbers = Numbers::read(text)?;
    let indices_end = 1 + POINTS * numbers.whole(0, "the patch count")?;
    let count = numbers.whole(indices_end, "the vertex count")?;
    let found = numbers.values.len() - indices_end - 1;
    if found != 3 * count {
        let message = format!(
            "{count} vertices need {} coordinates, and {found} follow",
            3 * count
        );
        return Err(numbers.fault(indices_end, message, CUT_SHORT));
    }
    let vertices = numbers.points(indices_end + 1, count);
    let vertex = |at: usize| match numbers.whole(at, "a vertex index")? {
        index if (1..=count).contains(&index) => Ok(vertices[index - 1]),
        index => {
            let help = format!("indices run from 1 to {count}");
            Err(numbers.fault(at, format!("there is no vertex {index}"), &help))
        }
    };
    let mut import = Import::default();
    for first in (1..indices_end).step_by(POINTS) {
        let points: Result<Vec<_>, Fault> = (first..first + POINTS).map(vertex).collect();
        let points =
            points.map_err(|fault| fault.within(&format!("patch {}", import.count() + 1)))?;
        import.add_listed([3, 3], &points, &numbers, first)?;
    }
    import.finish()
}
