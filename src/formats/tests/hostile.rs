use super::*;
use crate::error::Error;
use crate::formats::text::input::MAX_FILE_BYTES;
use crate::mesh::{Density, MeshError, Vertex};
use crate::synthetic::Dice;

fn mutate(dice: &mut Dice, bytes: &mut Vec<u8>) {
    let words = [
        "0",
        "-1",
        "1e308",
        "1e29",
        "1e-29",
        "4000000000",
        "33",
        "nan",
        "\n",
        ",",
        "[",
        "]",
        "\"",
        "é",
        "9H",
        "\\",
        " ",
    ];
    let at = dice.below(bytes.len() + 1);
    let span = at..(at + dice.pick(&[0, 1, 1, 2, 30])).min(bytes.len());
    let other = dice.below(bytes.len() + 1);
    let new = match dice.below(4) {
        0 => bytes[other..(other + 40).min(bytes.len())].to_vec(),
        1 => Vec::from_iter((span.len() == 1).then(|| dice.below(256) as u8)),
        _ => dice.pick(&words).into(),
    };
    bytes.splice(span, new);
}

/// The faults that belong to a whole file. Any other must have a line.
const OF_THE_WHOLE: [&str; 3] = [
    "which Seamline does not read",
    "has no patches or curves",
    "are one point",
];

#[track_caller]
fn assert_is_placed(error: &Error, name: &str, bytes: &[u8]) {
    let place = error.place();
    assert_eq!(place.file.as_deref(), Some(Path::new(name)), "{error}");
    assert!(error.help().is_some_and(|help| !help.is_empty()), "{error}");
    let lines = bytes.split(|byte| b"\r\n".contains(byte)).count();
    match place.line {
        Some(line) => assert!((1..=lines).contains(&line), "{error}"),
        None => assert!(
            OF_THE_WHOLE
                .iter()
                .any(|fault| error.message().contains(fault)),
            "{error}"
        ),
    }
}

/// Stitches, saves, reopens and meshes. Only a model that its own coordinates cannot resolve may be
/// refused a mesh.
#[track_caller]
fn assert_goes_the_whole_way(document: &Document, label: &str) {
    let model = Model::new(document.scene.stitched());
    let reopened = parse(
        &document.save(&model.scene, "saved.toml".as_ref()),
        Path::new("x.toml"),
    );
    let items = |scene: &crate::scene::Scene| scene.items().count();
    assert_eq!(
        items(&reopened.expect(label).scene),
        items(&model.scene),
        "{label}"
    );
    match model.tessellate(Density::Default) {
        Ok(mesh) => {
            let is_finite =
                |vertex: &Vertex| vertex.position.is_finite() && vertex.normal.is_finite();
            assert!(
                mesh.vertices().all(|(_, vertex, _)| is_finite(vertex)),
                "{label}"
            );
        }
        Err(MeshError::TooFine(..)) => {
            assert!(
                model.scene.bounds().magnitude() > 1e11 * model.tolerance.size,
                "{label}"
            );
        }
        Err(error) => panic!("{label}: {error}"),
    }
}

#[test]
fn mutated_files_are_refused_at_a_place_with_a_mend_or_go_the_whole_way() {
    for (name, original) in samples() {
        for seed in 0..600 {
            let mut dice = Dice::new(seed);
            let mut bytes = original.clone();
            (0..=seed % 3).for_each(|_| mutate(&mut dice, &mut bytes));
            match parse(&bytes, Path::new(&name)) {
                Err(error) => assert_is_placed(&error, &name, &bytes),
                Ok(document) if document.mesh.is_some() => {}
                Ok(document) => {
                    assert_goes_the_whole_way(&document, &format!("{name}, seed {seed}"))
                }
            }
        }
    }
}

/// Where the last digit after each decimal point is.
fn last_decimals(bytes: &[u8]) -> impl Iterator<Item = usize> {
    let points = (0..bytes.len()).filter(|&k| bytes[k] == b'.');
    points.filter_map(|point| {
        let digits = bytes[point + 1..]
            .iter()
            .take_while(|byte| byte.is_ascii_digit())
            .count();
        (digits > 0).then_some(point + digits)
    })
}

#[test]
fn a_changed_decimal_is_read_and_a_spoilt_one_is_refused_on_its_own_line() {
    let patch = Dice::new(3).hill([crate::basis::Family::QBezier; 2], [2, 2]);
    let scene = crate::synthetic::scene_of([patch], []);
    for extension in ["toml", "bpt", "bv"] {
        let name = format!("x.{extension}");
        let original = exported(&scene, extension);
        assert!(last_decimals(&original).count() >= 27);
        for at in last_decimals(&original) {
            let mut bytes = original.clone();
            bytes[at] = b'7';
            assert_goes_the_whole_way(&parse(&bytes, Path::new(&name)).unwrap(), &name);

            bytes[at] = b'?';
            let error = parse(&bytes, Path::new(&name)).unwrap_err();
            let line = bytes[..at].split(|&byte| byte == b'\n').count();
            assert_eq!(error.place().line, Some(line), "{error}");
        }
    }
}

#[test]
fn counts_past_the_limits_are_refused_by_name() {
    assert!(refusal("4000000000\n3 3\n0 0 0", "x.bpt").contains("200,000"));
    assert!(refusal("1\n33 3\n0 0 0", "x.bpt").contains("limit of 32"));
    assert!(refusal("5 1 99999999999", "x.bv").contains("limit of 32"));
    assert!(refusal("1 4000000000 4000000000 0 0", "x.bv").contains("ends within"));
    assert!(refusal(&format!("title = {}", "[".repeat(100_000)), "x.toml").contains("x.toml:1"));
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(MAX_FILE_BYTES + 1).unwrap();
    assert!(
        open(file.path())
            .unwrap_err()
            .to_string()
            .contains("256 MiB")
    );
}
