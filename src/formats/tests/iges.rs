//! The ways of real IGES writers.

use super::*;
use crate::continuity::Smoothness;
use crate::scene::Units;
use crate::testing::{case_path, document};

fn text_of(name: &str) -> String {
    std::fs::read_to_string(case_path(&format!("faults/{name}.igs"))).unwrap()
}

/// Where each surface starts along x.
fn starts(document: &Document) -> Vec<f64> {
    Vec::from_iter(
        document
            .scene
            .surfaces()
            .map(|(_, patch)| patch.points()[0].x),
    )
}

#[test]
fn a_string_is_counted_in_bytes_or_in_characters() {
    let in_bytes = text_of("accent-in-header").replace("1,4HINCH", "2,4HMM  ");
    let in_characters = in_bytes.replace("4HTür", "3HTür");
    let japanese = in_bytes.replace("4HTür", "4Hドア");
    let files = [
        in_bytes.as_bytes().into(),
        in_bytes.replace('\n', "").into_bytes().into(),
        in_characters.as_bytes().into(),
        encoding_rs::WINDOWS_1252.encode(&in_characters).0,
        encoding_rs::SHIFT_JIS.encode(&japanese).0,
    ];
    for bytes in files {
        assert_eq!(
            parse(&bytes, Path::new("x.igs")).unwrap().scene.units,
            Some(Units::Millimetre)
        );
    }
    let read = document(&text_of("accent-in-header"), "x.igs");
    assert_eq!(
        (read.scene.units, read.scene.limits[0]),
        (Some(Units::Inch), Some(1e-3))
    );
}

#[test]
fn with_no_units_it_is_in_inches() {
    assert_eq!(
        document(&text_of("default-units"), "x.igs").scene.units,
        Some(Units::Inch)
    );
}

#[test]
fn records_are_found_past_comments_with_or_without_pointers() {
    let text = text_of("comment-lines");
    let astray = text
        .replace("128       5", "128      99")
        .replace("128       8", "128       0");
    for text in [text, astray] {
        assert_eq!(starts(&document(&text, "x.igs")), [0.0, 1.0, 2.0]);
    }
}

#[test]
fn hidden_surfaces_are_counted_and_left_out_unless_they_are_all() {
    let text = text_of("blanked");
    let read = document(&text, "x.igs");
    assert_eq!(starts(&read), [0.0]);
    assert_eq!(read.warnings, ["2 hidden or construction items left out"]);
    assert!(read.losses.is_empty());
    let all = document(&text.replace("000000000D", "001000000D"), "x.igs");
    assert!(starts(&all).len() == 3 && all.warnings[0].contains("all the surfaces are hidden"));
}

#[test]
fn the_gap_tolerance_is_at_least_a_credible_resolution() {
    let level = |resolution: &str| {
        let read = document(&text_of("resolution").replace("1.E-3", resolution), "x.igs");
        let model = Model::unstitched(&read.scene);
        model.worst_first()[0].measured.smoothness
    };
    assert_eq!(level("1.E-3"), Smoothness::G2);
    assert_eq!(level("1.E-4"), Smoothness::Apart);
    assert_eq!(level("1.E-0"), Smoothness::Apart);
}
