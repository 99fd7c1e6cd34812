//! `seamline compare`.

use super::args::Compare;
use super::console::{print, stage};
use super::report::{file_name, need_room, write_report};
use super::steps::Steps;
use super::table::aligned;
use crate::compare::{Comparison, Specimen};
use crate::error::Error;
use crate::formats::Document;
use crate::report::Verdict;
use crate::scene::Units;
use crate::text::printable;
use serde_json::{Value, json};

fn json_of(comparison: &Comparison, ok: bool) -> Value {
    let worst = |way: usize| json!({"position": (comparison.ways[way].worst.position + 0.0).to_array(), "face": comparison.face(way)});
    let way = |way: usize| json!({"max": comparison.ways[way].max(), "mean": comparison.ways[way].mean, "worst": worst(way)});
    json!({
        "ok": ok,
        "units": comparison.units().map(Units::keyword),
        "max": comparison.max(),
        "mean": comparison.mean(),
        "worst": worst(comparison.worst_way()),
        "a_to_b": way(0),
        "b_to_a": way(1),
    })
}

/// Measures two files against each other, and holds them to any limit.
pub fn compare(args: &Compare, steps: &mut Steps) -> Result<(), Error> {
    let paths = [&args.first, &args.second];
    let [own, other] = paths.map(|path| -> Result<(Document, Specimen), Error> {
        let (document, specimen) = steps.load_specimen(path)?;
        need_room(args.report.as_deref(), path, &document)?;
        Ok((document, specimen))
    });
    let ((first, own), (second, other)) = (own?, other?);
    let wants_map = cfg!(feature = "viewer") && args.report.is_some();
    let comparison = stage("comparing", || Comparison::new([own, other], wants_map)).value?;
    let outcome = args.limit.map_or(Ok(()), |limit| {
        comparison.verdict(limit)?;
        first.need_complete().and(second.need_complete())
    });
    let names = paths.map(|path| file_name(path));
    // Two versions of a file may differ only by their folders.
    let names = if names[0] == names[1] {
        paths.map(|path| path.display().to_string())
    } else {
        names
    };
    let names = names.each_ref().map(String::as_str);
    if let Some(path) = &args.report {
        let asked = args.limit.map(|limit| {
            format!(
                "No point of either may be over {} from the other.",
                comparison.length(limit)
            )
        });
        let verdict = Verdict {
            asked: Vec::from_iter(asked),
            outcome: &outcome,
        };
        write_report(path, &names.join(" against "), verdict, steps, |report| {
            report.comparison(names, &comparison);
            Ok(())
        })?;
    }
    match args.json {
        true => steps.print_json(json_of(&comparison, outcome.is_ok()))?,
        false => print(&aligned(
            &comparison
                .table(names)
                .map(|row| row.map(|cell| printable(&cell))),
        ))?,
    }
    outcome
}
