//! `.bpt`: a patch count, then for each patch two degrees and its points, u fastest.

use super::document::Document;
use super::fault::Fault;
use super::import::{Import, LIMIT_HELP, transposed};
use super::numbers::{CUT_SHORT, Numbers, SLIPPED, shortest, whole};
use crate::basis::MAX_DEGREE;
use crate::geometry::Patch;
use crate::scene::MAX_PATCHES;
use std::io::{self, Write};

/// The two numbers before a patch's points are its degrees or its point counts, and may be given only once.
#[derive(Clone, Copy)]
struct Dialect {
    counts_points: bool,
    stated_once: bool,
}

/// Where a reading stopped making sense.
struct Stop {
    patches: usize,
    index: usize,
    message: String,
    help: &'static str,
}

/// The first value and the degrees of each patch, if the dialect accounts for every number of the file.
fn layout(
    values: &[f64],
    count: usize,
    dialect: Dialect,
) -> Result<Vec<(usize, [usize; 2])>, Stop> {
    let (mut patches, mut at, mut degrees) = (Vec::new(), 1, [0; 2]);
    for k in 0..count {
        let stop = |index: usize, message: String, help| Stop {
            patches: k,
            index,
            message: format!("patch {}: {message}", k + 1),
            help,
        };
        if at == values.len() {
            return Err(stop(
                at,
                format!("the count says {count} patches, and the file ends after {k}"),
                CUT_SHORT,
            ));
        }
        for degree in degrees
            .iter_mut()
            .filter(|_| k == 0 || !dialect.stated_once)
        {
            let value = *values
                .get(at)
                .ok_or_else(|| stop(at, "the file ends within its degrees".into(), CUT_SHORT))?;
            *degree = match whole(value)
                .and_then(|n| n.checked_sub(usize::from(dialect.counts_points)))
            {
                Some(degree @ 1..=MAX_DEGREE) => degree,
                Some(1..) => {
                    return Err(stop(
                        at,
                        format!("degree {value} is past the limit of {MAX_DEGREE}"),
                        SLIPPED,
                    ));
                }
                _ => {
                    return Err(stop(
                        at,
                        format!("a degree must be a whole number from 1, not {value}"),
                        SLIPPED,
                    ));
                }
            };
            at += 1;
        }
        let needed = 3 * (degrees[0] + 1) * (degrees[1] + 1);
        if values.len() - at < needed {
            return Err(stop(
                values.len(),
                format!(
                    "it needs {needed} coordinates, and the file ends after {}",
                    values.len() - at
                ),
                CUT_SHORT,
            ));
        }
        patches.push((at, degrees));
        at += needed;
    }
    if at < values.len() {
        let message = format!(
            "the count says {count} patches, and {} numbers follow the last",
            values.len() - at
        );
        return Err(Stop {
            patches: count,
            index: at,
            message,
            help: "mend the count on the first line, or remove the extra numbers",
        });
    }
    Ok(patches)
}

pub fn read(text: &str) -> Result<Document, Fault> {
    let numbers = Numbers::read(text)?;
    let count = numbers.whole(0, "the patch count")?;
    if count > MAX_PATCHES {
        return Err(numbers.fault(
            0,
            format!(
                "a count of {} is past the limit of 200,000 patches",
                numbers.values[0]
            ),
            LIMIT_HELP,
        ));
    }
    let dialects = [(false, false), (true, false), (false, true), (true, true)];
    let readings = dialects.map(|(counts_points, stated_once)| {
        layout(
            &numbers.values,
            count,
            Dialect {
                counts_points,
                stated_once,
            },
        )
    });
    let Some(patches) = readings.iter().find_map(|reading| reading.as_ref().ok()) else {
        // Degrees stated once fit almost any numbers, so they are blamed only if no patch has its own.
        let stops: Vec<_> = readings
            .iter()
            .filter_map(|reading| reading.as_ref().err())
            .collect();
        let stop = match stops[0].patches.max(stops[1].patches) {
            1 if stops[2].patches > 2
                && numbers
                    .values
                    .get(stops[0].index)
                    .is_some_and(|&v| v.fract() != 0.0)
                && stops[2].patches + 1 >= count =>
            {
                stops[2]
            }
            _ if stops[1].patches > stops[0].patches.max(1) => stops[1],
            _ => stops[0],
        };
        return Err(numbers.fault(stop.index, &stop.message, stop.help));
    };
    let mut import = Import::default();
    for (k, &(first, degrees)) in patches.iter().enumerate() {
        let points = transposed(
            &numbers.points(first, (degrees[0] + 1) * (degrees[1] + 1)),
            degrees,
        );
        import
            .add(None, Patch::bezier(degrees, points))
            .map_err(|e| {
                numbers
                    .fault(first, e, LIMIT_HELP)
                    .within(&format!("patch {}", k + 1))
            })?;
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
