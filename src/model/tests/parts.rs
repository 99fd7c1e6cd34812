//! Trimmed faces and instances take the edits that patches do.

use super::edits::{assert_is_as_fresh, editor};
use crate::continuity::{Continuity, Smoothness};
use crate::mesh::Density;
use crate::model::{Editor, Mending, Model};
use crate::scene::{ControlPoint, Edit, Item};
use crate::stitch::Method;
use crate::testing::{case, document, reopened, sample};
use glam::DVec3;
use std::sync::Arc;

/// Moves every control point of some items.
fn shift(model: &Model, items: &[Item], by: DVec3) -> Edit {
    let points_of = |&item: &Item| {
        let points = model.scene.control_points(item).iter().enumerate();
        points.map(move |(index, &point)| (ControlPoint { item, index }, point + by))
    };
    Edit::Move(items.iter().flat_map(points_of).collect())
}

fn items_of_instance(model: &Model, place: usize) -> Vec<Item> {
    let instance = model.scene.instances().values().nth(place).unwrap();
    instance.items.values().copied().collect()
}

/// Five bicubic faces in a row, each with a hole, and 3 wide.
fn holed_row() -> Editor {
    let mut text = String::from(
        "vp .3 .3\nvp .7 .3\nvp .5 .7\ncstype bezier\ndeg 1\ncurv2 1 2 3 1\nparm u 0 1 2 3\nend\n",
    );
    for face in 0..5 {
        for k in 0..16 {
            text += &format!(
                "v {} {} {}\n",
                3 * face + k % 4,
                k / 4,
                f64::from(k / 4 == 1)
            );
        }
        let indices: String = (0..16).map(|k| format!(" -{}", 16 - k)).collect();
        text += &format!("g f{face}\ndeg 3 3\nsurf 0 1 0 1{indices}\nhole 0 3 1\nend\n");
    }
    editor(&document(&text, "row.obj").scene, Density::Default)
}

fn levels(model: &Model) -> Vec<Smoothness> {
    let seams = model.worst_first().into_iter();
    let mut levels = Vec::from_iter(seams.map(|seam| seam.measured.smoothness));
    levels.sort();
    levels
}

#[test]
fn a_moved_control_point_reshapes_a_trimmed_face_and_only_its_surroundings_are_redone() {
    use Smoothness::{G0, G2};
    let mut editor = holed_row();
    let before = editor.model().clone();
    assert_eq!(levels(&before), [G2; 4]);
    let [first, last] = ["f0", "f4"].map(|name| before.scene.named(name).unwrap());
    let middle = |model: &Model| {
        let (patch, uv) = model.scene.locate("f0", 0.5, Some(0.5)).unwrap();
        patch.position(uv)
    };
    let point = before
        .scene
        .control_points(first)
        .iter()
        .position(|point| point.truncate() == [2.0, 2.0].into())
        .unwrap();
    editor
        .apply(&Edit::moving(first, point, DVec3::new(2.0, 2.0, 1.0)), None)
        .unwrap();

    let after = editor.model().clone();
    // An inner cubic Bernstein function is 3/8 in the middle.
    assert!((middle(&after) - middle(&before)).abs_diff_eq(DVec3::Z * 9.0 / 64.0, 1e-12));
    assert_eq!(levels(&after), [G0, G2, G2, G2]);
    assert_is_as_fresh(&after, "moved");
    let far = before.scene.elements_of(&last)[0];
    assert!(Arc::ptr_eq(
        &before.derived[far].mesh,
        &after.derived[far].mesh
    ));
    for extension in ["toml", "step"] {
        let again = reopened(&after, extension);
        assert_eq!(levels(&again), levels(&after));
        assert!((again.mass().area / after.mass().area - 1.0).abs() < 1e-6);
    }
    editor.undo();
    assert_eq!(middle(editor.model()), middle(&before));
}

#[test]
fn a_trimmed_face_that_is_moved_away_or_deleted_leaves_its_neighbours_open() {
    let mut editor = holed_row();
    let middle = editor.model().scene.named("f2").unwrap();
    let away = shift(editor.model(), &[middle], DVec3::Z * 2.0);
    for (edit, bodies) in [(away, 3), (Edit::Remove(vec![middle]), 2)] {
        editor.apply(&edit, None).unwrap();
        assert_eq!(
            (editor.model().body_count(), levels(editor.model()).len()),
            (bodies, 2)
        );
        assert_is_as_fresh(editor.model(), "parted");
        editor.undo();
    }
}

#[test]
fn a_face_that_is_moved_back_is_sewn_again() {
    let mut editor = holed_row();
    let middle = editor.model().scene.named("f2").unwrap();
    for by in [2.0, -2.0] {
        let edit = shift(editor.model(), &[middle], DVec3::Z * by);
        editor.apply(&edit, None).unwrap();
    }
    assert_eq!(levels(editor.model()), [Smoothness::G2; 4]);
}

#[test]
fn moving_a_solid_takes_all_its_faces_and_keeps_their_kinds() {
    let knob = document(include_str!("../../../examples/knob.step"), "knob.step");
    let mut editor = editor(&knob.scene, Density::Default);
    let before = editor.model().clone();
    let by = DVec3::new(3.0, -2.0, 1.0);
    editor
        .apply(&shift(&before, &items_of_instance(&before, 0), by), None)
        .unwrap();
    for after in [
        editor.model(),
        &reopened(editor.model(), "toml"),
        &reopened(editor.model(), "step"),
    ] {
        assert!(after.is_closed() && levels(after) == levels(&before));
        assert!((after.mass().volume / before.mass().volume - 1.0).abs() < 1e-9);
        let [old, new] = [&before, after].map(|model| model.scene.extent().centre());
        assert!((new - old).abs_diff_eq(by, 1e-3));
    }
}

#[test]
fn an_instance_moves_alone_and_a_change_to_its_part_shows_in_all() {
    let mut editor = editor(&case("alike/placed-twice.step"), Density::Default);
    let before = editor.model().clone();
    let [own, other] = [0, 1].map(|place| items_of_instance(&before, place));
    editor.apply(&shift(&before, &own, DVec3::Z), None).unwrap();
    let scene = &editor.model().scene;
    assert_eq!(
        scene.control_points(other[0]),
        before.scene.control_points(other[0])
    );

    let lifted = scene.control_points(own[0])[0] + DVec3::Z;
    editor
        .apply(&Edit::moving(own[0], 0, lifted), None)
        .unwrap();
    let scene = &editor.model().scene;
    let moved =
        scene.control_points(other[0])[0].distance(before.scene.control_points(other[0])[0]);
    assert!((moved - 1.0).abs() < 1e-9);
    for extension in ["toml", "step"] {
        let again = reopened(editor.model(), extension);
        assert_eq!(
            Vec::from_iter(again.scene.parts().iter().map(Vec::len)),
            [2]
        );
    }
}

#[test]
fn mending_one_seam_of_a_trimmed_model_parts_no_other() {
    let Some(scene) = sample("cad/car-panel-alias.igs") else {
        return;
    };
    let mut editor = editor(&scene, Density::Default);
    let apart = |model: &Model| levels(model).partition_point(|&level| level == Smoothness::Apart);
    let before = editor.model().clone();
    let first = before
        .worst_first()
        .into_iter()
        .find_map(|seam| seam.contact.contact().copied());
    let terms = Mending {
        level: Continuity::G1,
        method: Method::Balance,
        within: None,
        elevate: true,
        limit: None,
    };
    editor
        .apply(
            &before.mending(Some(&[first.unwrap().borders]), terms),
            None,
        )
        .unwrap();
    let after = editor.model();
    assert!(!after.scene.elements().is_same(before.scene.elements()));
    assert!(apart(after) <= apart(&before));
    assert_eq!(apart(&reopened(after, "step")), apart(after));
}

#[test]
fn any_piece_of_a_seam_leads_to_the_whole_of_it_and_its_worst_place() {
    let Some(scene) = sample("cad/hull-kcs-occt.igs") else {
        return;
    };
    let model = Model::unstitched(&scene);
    let is_named = |name: String| name == "face-41.u1 – face-54.v1";
    let listed = model
        .face_seams()
        .into_iter()
        .find(|seam| is_named(seam.name(&scene)))
        .unwrap();
    assert_eq!(listed.worst.measured.smoothness, Smoothness::Apart);
    let wholes = model
        .worst_first()
        .into_iter()
        .filter_map(|piece| model.face_seam(&piece.contact));
    let gaps = Vec::from_iter(
        wholes
            .filter(|whole| is_named(whole.name(&scene)))
            .map(|whole| whole.worst.measured.gap.value),
    );
    assert!(
        gaps.len() > 1
            && gaps
                .iter()
                .all(|&gap| gap == listed.worst.measured.gap.value)
    );
}
