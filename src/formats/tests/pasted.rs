//! Scenes as other programs and people hand them over.

use super::*;
use crate::testing::document;

fn scene_named(name: &str) -> String {
    format!(
        "title = \"{name}\"\n[[patch]]\nname = \"{name}\"\npoints = [[[0,0,0],[0,1,0]],[[-1,0,0],[-1,1,0]]]\n"
    )
}

#[test]
fn code_pages_are_read_named_and_saved_again() {
    use encoding_rs::{EUC_KR, GBK, SHIFT_JIS, WINDOWS_1252};
    // The second bytes of 表 and ソ in Shift-JIS are backslashes.
    let cases = [
        (SHIFT_JIS, "ボンネットの表", "Shift_JIS"),
        (SHIFT_JIS, "ソファ", "Shift_JIS"),
        (GBK, "汽车引擎盖曲面", "GBK"),
        (EUC_KR, "자동차 곡면", "EUC-KR"),
        (WINDOWS_1252, "Tür", "Windows-1252"),
        (WINDOWS_1252, "Bézier", "Windows-1252"),
        (WINDOWS_1252, "Größe", "Windows-1252"),
        (WINDOWS_1252, "niño", "Windows-1252"),
    ];
    for (page, name, called) in cases {
        let bytes = page.encode(&scene_named(name)).0.into_owned();
        let read = parse(&bytes, Path::new("x.toml")).unwrap();
        assert_eq!(read.scene.elements()[nth(0)].name, name);
        assert!(read.warnings[0].ends_with(called), "{:?}", read.warnings);
        assert_eq!(read.save(&read.scene, "saved.toml".as_ref()), bytes);
    }
}

#[test]
fn a_fence_and_typeset_spaces_are_seen_through() {
    let plain = scene_named("wing");
    let typeset = plain.replace(' ', "\u{a0}").replace('-', "−");
    let fenced =
        |text: &str| format!("Here is the scene:\n\n```toml\n{text}```\nIt has one patch.\n");
    for (text, file, causes) in [
        (typeset.clone(), "x.toml", &["non-breaking"][..]),
        (fenced(&plain), "x.toml", &["Markdown fence"]),
        (
            fenced(&typeset),
            "x.md",
            &["Markdown fence", "non-breaking"],
        ),
    ] {
        let read = document(&text, file);
        assert_eq!(
            read.scene.elements()[nth(0)],
            document(&plain, "x.toml").scene.elements()[nth(0)]
        );
        assert!(
            causes
                .iter()
                .zip(&read.warnings)
                .filter(|(cause, warning)| warning.contains(**cause))
                .count()
                == causes.len()
        );
        let saved = String::from_utf8(read.save(&read.scene, "saved.toml".as_ref())).unwrap();
        assert!(document(&saved, "x.toml").warnings.is_empty());
        assert_eq!(
            saved.contains("It has one patch."),
            text.contains("It has one patch.")
        );
    }
    let faulty = fenced(&plain.replace("points", "pints"));
    assert!(refusal(&faulty, "x.toml").contains("x.toml:7:"));
}

#[test]
fn a_concave_polygon_keeps_its_notch() {
    let text =
        std::fs::read_to_string(crate::testing::case_path("faults/concave-face.obj")).unwrap();
    for start in 0..6 {
        let face: String = (0..6)
            .map(|k| format!(" {}", (start + k) % 6 + 1))
            .collect();
        let mesh = document(&text.replace(" 1 2 3 4 5 6", &face), "x.obj")
            .mesh
            .unwrap();
        let areas = mesh.triangles.iter().map(|corners| {
            let [a, b, c] = corners.map(|k| mesh.positions[k as usize]);
            (b - a).cross(c - a).z / 2.0
        });
        assert!(areas.clone().all(|area| area >= 0.0));
        assert_eq!(areas.sum::<f64>(), 3.0);
    }
}
