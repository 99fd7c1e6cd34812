//! `.bpt`: a patch count, then for each patch two degrees and its points, u fastest.

use crate::basis::MAX_DEGREE;
use crate::formats::document::Document;
use crate::formats::gather::import::{Import, LIMIT_HELP, transposed};
use crate::formats::text::fault::Fault;
use crate::formats::text::numbers::{CUT_SHORT, Numbers, SLIPPED, shortest, whole};
use crate::geometry::Patch;
use crate::topology::MAX_PATCHES;
use std::io::{self, Write};

/// The two numbers before a patch's points are its degrees or its point counts, and may be given
/// only once. A file does not say which, so each dialect is tried until one accounts for every
/// number.
#[derive(Clone, Copy)]
struct Dialect {
    counts_points: bool,
    stated_once: bool,
}

/// Where one patch's coordinates start among the values.
struct Block {
    first: usize,
    degrees: [usize; 2],
}

/// Where a reading stopped making sense.
struct Stop {
    /// How many patches it had read.
    patches: usize,
    index: usize,
    message: String,
    help: &'static str,
}

impl Dialect {
    /// The degree that a value states, or why it states none.
    fn degree(self, value: f64) -> Result<usize, String> {
        let extra = usize::from(self.counts_points);
        match whole(value).and_then(|stated| stated.checked_sub(extra)) {
            Some(degree @ 1..=MAX_DEGREE) => Ok(degree),
            Some(1..) => Err(format!("degree {value} is past the limit of {MAX_DEGREE}")),
            _ => Err(format!(
                "a degree must be a whole number from 1, not {value}"
            )),
        }
    }

    /// The blocks of `count` patches, if they account for every value.
    fn blocks(self, values: &[f64], count: usize) -> Result<Vec<Block>, Stop> {
        let mut blocks = Vec::new();
        let mut at = 1;
        let mut degrees = [0; 2];
        for patches in 0..count {
            let stop = |index: usize, message: &str, help| Stop {
                patches,
                index,
                message: format!("patch {}: {message}", patches + 1),
                help,
            };
            if at == values.len() {
                let message =
                    format!("the count says {count} patches, and the file ends after {patches}");
                return Err(stop(at, &message, CUT_SHORT));
            }
            if patches == 0 || !self.stated_once {
                for degree in &mut degrees {
                    let Some(&value) = values.get(at) else {
                        return Err(stop(at, "the file ends within its degrees", CUT_SHORT));
                    };
                    *degree = self.degree(value).map_err(|why| stop(at, &why, SLIPPED))?;
                    at += 1;
                }
            }
            let needed = 3 * (degrees[0] + 1) * (degrees[1] + 1);
            let left = values.len() - at;
            if left < needed {
                let message =
                    format!("it needs {needed} coordinates, and the file ends after {left}");
                return Err(stop(values.len(), &message, CUT_SHORT));
            }
            blocks.push(Block { first: at, degrees });
            at += needed;
        }
        match values.len() - at {
            0 => Ok(blocks),
            extra => Err(Stop {
                patches: count,
                index: at,
                message: format!(
                    "the count says {count} patches, and {extra} numbers follow the last"
                ),
                help: "mend the count on the first line, or remove the extra numbers",
            }),
        }
    }
}

/// The blocks under the first dialect that fits. If none does, the stop of the likeliest.
fn layout(values: &[f64], count: usize) -> Result<Vec<Block>, Stop> {
    let attempt = |counts_points, stated_once| {
        Dialect {
            counts_points,
            stated_once,
        }
        .blocks(values, count)
    };
    let readings = (
        attempt(false, false),
        attempt(true, false),
        attempt(false, true),
        attempt(true, true),
    );
    let (plain, by_points, once) = match readings {
        (Ok(blocks), ..) | (_, Ok(blocks), ..) | (.., Ok(blocks), _) | (.., Ok(blocks)) => {
            return Ok(blocks);
        }
        (Err(plain), Err(by_points), Err(once), Err(_)) => (plain, by_points, once),
    };
    // Degrees stated once fit almost any numbers. So they are blamed only if a coordinate stands
    // where the second patch's degrees would, and they lead to near the end.
    let lacks_second_degrees = plain.patches.max(by_points.patches) == 1
        && values
            .get(plain.index)
            .is_some_and(|value| value.fract() != 0.0);
    Err(
        if lacks_second_degrees && once.patches > 2 && once.patches + 1 >= count {
            once
        } else if by_points.patches > plain.patches.max(1) {
            by_points
        } else {
            plain
        },
    )
}

/// Reads any dialect.
pub fn read(text: &str) -> Result<Document, Fault> {
    let numbers = Numbers::read(text)?;
    let count = numbers.whole(0, "the patch count")?;
    if count > MAX_PATCHES {
        let stated = numbers.values[0];
        let message = format!("a count of {stated} is past the limit of 200,000 patches");
        return Err(numbers.fault(0, message, LIMIT_HELP));
    }
    let blocks = layout(&numbers.values, count)
        .map_err(|stop| numbers.fault(stop.index, stop.message, stop.help))?;
    let mut import = Import::default();
    for Block { first, degrees } in blocks {
        let points = numbers.points(first, (degrees[0] + 1) * (degrees[1] + 1));
        import.add_listed(degrees, &points, &numbers, first)?;
    }
    import.finish()
}

/// The patches must be polynomial Bézier patches.
pub fn write(patches: &[(&str, Patch)], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{}", patches.len())?;
    for (_, patch) in patches {
        let [m, n] = patch.degrees();
        writeln!(out, "{m} {n}")?;
        for point in transposed(patch.points(), [n, m]) {
            writeln!(out, "{}", point.to_array().map(shortest).join(" "))?;
        }
    }
    Ok(())
}
