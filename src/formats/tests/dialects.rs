use super::*;
use crate::geometry::steps;
use crate::testing::{case, case_path, document};
use glam::DVec3;

fn names(scene: &Scene) -> Vec<&str> {
    scene
        .elements()
        .values()
        .map(|element| element.name.as_str())
        .collect()
}

#[test]
fn bpt_dialects_give_one_result() {
    let a = "0 0 0\n1 0 0\n0 1 0\n1 1 .5\n";
    let b = "1 0 -0.000\n2 0 2.5e-001\n1 1 .5\n2 1 0";
    let plain = document(&format!("2\n1 1\n{a}1 1\n{b}"), "x.bpt").scene;
    assert_eq!(
        (names(&plain), plain.patch(nth(0)).position([1.0, 0.0])),
        (vec!["patch-1", "patch-2"], DVec3::X)
    );
    let commas = format!(
        "# two\n2\n1,1 # degrees\n{}\n1,1\n{}",
        a.replace(' ', ","),
        b.replace(' ', ", ")
    );
    for text in [
        format!("2\n2 2\n{a}2 2\n{b}"),
        format!("2\n1 1\n{a}{b}"),
        commas,
    ] {
        assert!(
            document(&text, "X.BPT")
                .scene
                .elements()
                .values()
                .eq(plain.elements().values()),
            "{text}"
        );
    }
    assert!(refusal("1\n1 1\n0 0 0\n1,5 0 0\n0 1 0\n1 1 0,5\n", "x.bpt").contains("decimal comma"));
    assert!(refusal(&format!("3\n1 1\n{a}1 1\n{b}"), "x.bpt").contains("ends after 2"));
}

#[test]
fn bez_and_newell_files_agree() {
    let bez = case("formats/patch.bez");
    let text = std::fs::read_to_string(case_path("formats/patch.bez")).unwrap();
    assert_eq!(
        (bez.patch(nth(0)), bez.patch(nth(0)).position([1.0, 0.0])),
        (case("formats/newell.txt").patch(nth(0)), DVec3::X * 3.0)
    );
    assert!(document(&text.replacen('1', "4", 1), "x.bez").warnings[0].contains("holds 1"));
    assert!(refusal(&text.replacen("0.5", "0.5f3", 1), "x.bez").contains("x.bez:3:"));
    assert!(refusal(&text[..text.len() - 4], "x.bez").contains("cut short"));
    assert!(refusal("BEZ224\n1 2 3", "x.bez").contains("Geomview"));
}

#[test]
fn bv_keeps_groups_and_counts_what_it_leaves_out() {
    let Document {
        scene, warnings, ..
    } = open(&case_path("formats/kinds.bv")).unwrap();
    assert_eq!(
        names(&scene),
        ["top-1", "top-2", "side wall-1", "side wall-2"]
    );
    assert_eq!(
        (
            scene.patch(nth(1)).degrees(),
            scene.patch(nth(0)).position([0.0, 1.0])
        ),
        ([1, 2], DVec3::Y)
    );
    assert_eq!(
        (
            scene.patch(nth(2)).points()[3],
            scene.patch(nth(2)).weight(3)
        ),
        (DVec3::new(5.0, 1.0, 1.0), 0.5)
    );
    assert_eq!(
        warnings[..2],
        ["1 polyhedron left out", "3 triangular patches left out"]
    );
}

#[test]
fn free_form_obj_is_split_exactly() {
    let text = std::fs::read_to_string(case_path("formats/cylinder.obj")).unwrap();
    let Document {
        scene, warnings, ..
    } = document(&text, "x.obj");
    assert_eq!(
        (names(&scene), warnings.len()),
        (vec!["wall-1", "wall-2", "strip-1", "strip-2"], 0)
    );
    assert!(
        steps(9).all(
            |u| (scene.patch(nth(1)).position([u, 0.3]).truncate().length() - 1.0).abs() < 1e-15
        )
    );
    let cut = document(&text.replace("vp 2 1", "vp 1 0.5"), "x.obj");
    assert_eq!(cut.scene.trimmed().len(), 1);
    assert!(document(&(text + "csh echo no\n"), "x.obj").warnings[0].contains("runs no command"));
    assert_eq!(
        document("v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4", "x.obj")
            .mesh
            .unwrap()
            .triangles
            .len(),
        2
    );
}

#[test]
fn iges_applies_transforms_and_units() {
    let scene = case("formats/placed.igs");
    assert_eq!(
        (names(&scene), scene.units.unwrap().keyword()),
        (vec!["roof"], "in")
    );
    assert_eq!(
        scene.patch(nth(0)).position([1.0, 0.0]),
        DVec3::new(60.0, 12.0, 0.0)
    );
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    for (name, bytes) in samples() {
        let text = String::from_utf8(bytes).unwrap();
        let utf16 = |big: bool| {
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(|u| {
                    if big {
                        u.to_be_bytes()
                    } else {
                        u.to_le_bytes()
                    }
                })
                .collect()
        };
        let variants: [Vec<u8>; 7] = [
            format!("\u{feff}{text}").into(),
            utf16(false),
            utf16(true),
            encoding_rs::WINDOWS_1252.encode(&text).0.into(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.trim_end().into(),
        ];
        for (variant, path) in variants.iter().flat_map(|variant| {
            [
                (variant, name.to_uppercase()),
                (variant, "no extension".into()),
            ]
        }) {
            let read =
                parse(variant, Path::new(&path)).unwrap_or_else(|error| panic!("{name}: {error}"));
            assert_eq!(
                toml::write(&read.scene),
                toml::write(&document(&text, &name).scene),
                "{name}"
            );
            assert!(
                read.source.is_none() || read.save(&read.scene, "saved.toml".as_ref()) == *variant
            );
        }
    }
}

#[test]
fn meshes_are_known_by_their_bytes_and_one_that_is_not_read_is_named() {
    let scene = case("formats/patch.bez");
    let read = |extension| parse(&exported(&scene, extension), Path::new("x.bpt"));
    assert!(read("glb").unwrap_err().to_string().contains("glTF"));
    assert!(
        ["stl", "ply"]
            .into_iter()
            .all(|extension| read(extension).unwrap().mesh.is_some())
    );
}
