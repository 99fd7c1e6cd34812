use super::*;
use crate::basis::Family;
use crate::scene::gallery::Example;
use crate::stitch::Method;
use crate::testing::{case, document, model};

#[test]
fn a_version_2_scene_opens_whole() {
    let model = model(&case("formats/version-2.toml"));
    let placings = Vec::from_iter(model.scene.parts().iter().map(Vec::len));
    assert_eq!(
        (placings, model.face_count(), model.body_count()),
        (vec![2, 1, 1], 6, 4)
    );
    assert!(model.scene.named("high/lip").is_some());
    // The second tray is twice as large.
    let area = (1.0 + 4.0) * (4.0 - 0.5 + 2.0) + 1.0 + 4.0 * std::f64::consts::PI;
    assert!((model.mass().area / area - 1.0).abs() < 1e-4);
}

#[test]
fn a_version_1_scene_opens_whole() {
    let scene = case("formats/version-1.toml");
    let names: Vec<_> = scene
        .elements()
        .values()
        .map(|element| element.name.as_str())
        .collect();
    assert_eq!(
        names,
        [
            "hood", "wing", "tray", "profile", "rail", "vase-1", "vase-2", "vase-3", "vase-4",
            "band"
        ]
    );
    assert_eq!(
        (
            scene.title.as_deref(),
            scene.units.unwrap().keyword(),
            scene.up.unwrap().keyword()
        ),
        (Some("Capot à l'été"), "cm", "y")
    );
    assert_eq!(scene.limits, [Some(1e-4), Some(0.05), Some(0.02)]);
    assert_eq!(
        scene.patch(nth(0)).families(),
        [Family::QBezier, Family::BezierLike]
    );
    assert_eq!(
        scene
            .patch(nth(0))
            .basis(crate::geometry::Axis::V, 2)
            .shape(),
        [0.3]
    );
    assert_eq!(
        (
            &scene.elements()[nth(0)].pins[..],
            scene.patch(nth(2)).weights()
        ),
        (&[0, 8][..], Some(&[1.0, 2.0, 1.0, 0.5][..]))
    );
    let joins: Vec<_> = scene
        .joins()
        .values()
        .map(|join| {
            (
                scene.seam_name(join.borders),
                join.method,
                join.scale,
                join.elevate,
            )
        })
        .collect();
    assert_eq!(
        joins,
        [
            ("hood.v1 – wing.v0".into(), Method::Follow, Some(1.5), true),
            (
                "profile.end – rail.start".into(),
                Method::Check,
                None,
                false
            )
        ]
    );
    model(&scene);
    let again = document(&toml::write(&scene), "again.toml").scene;
    assert!(
        again.elements().values().eq(scene.elements().values())
            && again.joins().values().eq(scene.joins().values())
            && again.limits == scene.limits
    );
}

#[test]
fn an_error_has_its_place_its_text_and_its_mend() {
    let faults = [
        (
            "shape_v = 0 ",
            "shap_v = 0 ",
            "patch \"hood\": unknown key `shap_v`",
            "did you mean `shape_v`?",
        ),
        (
            "shape_v = 0 ",
            "shape_v = 1.5 ",
            "outside its range [-3, 1]",
            "from -3 to 1",
        ),
        ("[[40, 0, 44], ", "[", "ragged", "every row"),
        (
            "[80, 30, 56]",
            "[80, nan, 56]",
            "not a finite number",
            "replace it",
        ),
        (
            "[80, 30, 56]",
            "[80, 30,5, 56]",
            "4 coordinates",
            "not a comma",
        ),
        (
            "name = \"wing\"",
            "name = \"hood\"",
            "used twice",
            "its own name",
        ),
        (
            "b = \"wing.v0\"",
            "b = \"wnig.v0\"",
            "nothing is named \"wnig\"",
            "did you mean \"wing\"?",
        ),
        (
            "b = \"wing.v0\"",
            "b = \"wing.v2\"",
            "no edge `v2`",
            "u0, u1, v0, v1",
        ),
        ("version = 1", "version = 3", "of version 3", "update"),
        (
            "continuity = \"G2\"",
            "continuity = “G2”",
            "",
            "curly quotes",
        ),
    ];
    let text = Example::named("pair").unwrap().text;
    for (from, to, fault, mend) in faults {
        let error = refusal(&text.replacen(from, to, 1), "my.toml");
        let line = text[..text.find(from).unwrap()].lines().count();
        let is_placed = [line, line + 1]
            .iter()
            .any(|line| error.contains(&format!("my.toml:{line}:")));
        assert!(
            is_placed
                && [to.trim(), fault, mend]
                    .iter()
                    .all(|part| error.contains(part)),
            "{error}"
        );
    }
    assert!(refusal("title = \"\u{8f}\\ƒ\"", "my.toml").contains("save it as UTF-8"));
}

#[test]
fn values_are_read_as_people_spell_them() {
    let text = Example::named("pair").unwrap().text;
    let typed = text
        .replacen("\"q-bezier\"", "\"Q-Bézier\"", 1)
        .replace("\"q-bezier\"", "\"q_bezier\"")
        .replace("\"G2\"", "\"g2\"")
        .replace("hood.v1", "hood.V1");
    assert_eq!(
        toml::write(&document(&typed, "A.TOML").scene),
        toml::write(&document(text, "a.toml").scene)
    );
}

#[test]
fn saving_rewrites_only_the_numbers_that_changed() {
    let before = "# Keep me\r\ncurve = [\r\n  { name = 'p', points = [ [0,0], [1.0, 1e0] ] }, # first\r\n  { name = 'q', points = [ [1.00, 1], [3,0] ] },\r\n]\r\n\
                  [[seam]] # why\r\na = 'p.end'\r\nb = 'q.start'\r\ncontinuity = 'c1'";
    let document = document(before, "x.toml");
    assert_eq!(
        String::from_utf8(document.save(&model(&document.scene).scene, "saved.toml".as_ref()))
            .unwrap(),
        before.replace("[3,0]", "[2,2]")
    );
}
