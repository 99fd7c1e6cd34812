use super::*;
use crate::continuity::{Continuity, Smoothness};
use crate::formats::gather::import::Import;
use crate::geometry::{Axis, BSpline};
use crate::scene::Item;
use crate::stitch::Method;
use crate::synthetic::Dice;
use crate::testing::{b_spline_torus, document, model};

fn imported(splines: impl IntoIterator<Item = (Option<&'static str>, BSpline)>) -> Scene {
    let mut import = Import::default();
    for (label, spline) in splines {
        import.add_spline(label, spline).unwrap();
    }
    import.finish().unwrap().scene
}

fn text(scene: &Scene, extension: &str) -> String {
    String::from_utf8(exported(scene, extension)).unwrap()
}

/// Two spans of a parabolic arch, with a knot of full multiplicity and a crease at it.
const CREASED: &str = "g roof\n\
    v 0 0 0\nv 1 0 1\nv 2 0 1\nv 3 0 0.9\nv 4 0 0\nv 0 1 0\nv 1 1 1\nv 2 1 1\nv 3 1 0.9\nv 4 1 0\n\
    cstype bspline\ndeg 2 1\nsurf 0 1 0 1 1 2 3 4 5 6 7 8 9 10\n\
    parm u 0 0 0 0.25 0.25 1 1 1\nparm v 0 0 1 1\nend\n";

#[test]
fn a_b_spline_keeps_its_name_knots_and_points_through_iges_and_the_scene_file() {
    for seed in 0..40 {
        let spline = Dice::new(seed).b_spline();
        let scene = imported([(Some("hull"), spline.clone())]);
        let hull = scene.named("hull").unwrap();
        assert_eq!(scene.control_points(hull), spline.points());

        let from_iges = document(&text(&scene, "igs"), "x.igs").scene;
        assert_eq!(
            from_iges
                .definition(from_iges.named("hull").unwrap())
                .unwrap(),
            spline.cropped(),
            "seed {seed}"
        );

        let saved = document(&text(&scene, "toml"), "x.toml").scene;
        assert!(saved.elements().values().eq(scene.elements().values()));
        let again = saved.definition(saved.named("hull").unwrap()).unwrap();
        for axis in Axis::BOTH {
            assert_eq!(
                *again.knots(axis),
                spline.knots(axis).clamped(),
                "seed {seed}"
            );
        }
        assert_eq!(
            text(&scene, "step").matches("ADVANCED_FACE('hull'").count(),
            1
        );
    }
}

#[test]
fn every_face_gets_a_name_of_its_own_and_spans_keep_theirs() {
    let labels = [Some("a"), None, Some("b"), Some("b"), None, Some("a-1")];
    let two_spans = document(CREASED, "x.obj").scene;
    let spline = two_spans
        .definition(two_spans.named("roof").unwrap())
        .unwrap();
    let scene = imported(labels.map(|label| (label, spline.clone())));
    let faces: Vec<_> = scene.items().map(|item| scene.name_of(item)).collect();
    assert_eq!(
        faces,
        [
            "a",
            "face-1",
            "b-face-1",
            "b-face-2",
            "face-2",
            "a-1-face-1"
        ]
    );
    let spans: Vec<_> = scene
        .elements()
        .values()
        .map(|span| &span.name[..])
        .collect();
    assert_eq!(
        spans[..8],
        [
            "a-1", "a-2", "patch-3", "patch-4", "b-1", "b-2", "b-3", "b-4"
        ]
    );
}

#[test]
fn a_creased_knot_line_is_shown_and_stitching_it_leaves_one_face() {
    let mut scene = document(CREASED, "x.obj").scene;
    let seams = model(&scene).face_seams();
    assert_eq!(seams[0].name(&scene), "roof at u = 0.25");
    assert!(seams.len() == 1 && seams[0].worst.is_shown());
    assert!(
        (seams[0].worst.measured.angle.unwrap().value - 0.1f64.atan().to_degrees()).abs() < 1e-9
    );

    scene
        .declare_all(|_| Some(Continuity::G1), Method::Nearest)
        .unwrap();
    let mended = model(&scene).scene;
    let again = model(&document(&text(&mended, "igs"), "x.igs").scene);
    assert_eq!(again.face_count(), 1);
    assert!(
        again
            .seams()
            .all(|seam| seam.measured.smoothness >= Smoothness::G1)
    );
}

#[test]
fn a_closed_b_spline_is_a_solid_of_one_face_in_step() {
    let step = text(&b_spline_torus([5, 4]).scene, "step");
    let entities = [
        "MANIFOLD_SOLID_BREP",
        "ADVANCED_FACE",
        "EDGE_CURVE",
        "VERTEX_POINT",
    ];
    assert_eq!(
        entities.map(|entity| step.matches(entity).count()),
        [1, 1, 2, 1]
    );
}

#[test]
fn a_spline_table_that_is_wrong_is_refused_at_its_key_and_torn_spans_only_warn() {
    let saved = text(&document(CREASED, "x.obj").scene, "toml");
    let faults = [
        ("\"roof-2\"]", "\"roof-9\"]", "nothing is named"),
        ("\"roof-2\"]", "\"roof-1\"]", "a span twice"),
        (", \"roof-2\"]", "]", "two spans or more"),
        ("0.25, 0.25", "0.25, 0.2", "knots decrease"),
        ("name = \"roof\"", "name = \"roof-1\"", "used twice"),
    ];
    for (from, to, cause) in faults {
        let error = parse(saved.replace(from, to).as_bytes(), Path::new("x.toml")).unwrap_err();
        let line = saved[..saved.find(from).unwrap()].split('\n').count();
        assert!(error.message().contains(cause), "{error}");
        assert_eq!(error.place().line, Some(line), "{error}");
    }
    let torn = document(&saved.replacen("[2, 0, 1]", "[2, 0, 1.5]", 1), "x.toml");
    assert!(torn.warnings[0].contains("kept separate"));
    assert!(
        torn.scene
            .items()
            .all(|item| matches!(item, Item::Element(_)))
    );
}
