//! The edits that make a model from nothing.

use super::edits::editor;
use crate::continuity::Continuity;
use crate::geometry::{Axis, Side};
use crate::mesh::Density;
use crate::model::{Editor, Model};
use crate::scene::{Direction, Edit, Item, Primitive, Recipe, Scene, Terms};
use crate::synthetic::nth;
use crate::testing::{example, model};
use crate::topology::{Border, Patches};
use glam::DVec3;
use std::f64::consts::PI;

pub fn after(scene: &Scene, edits: impl IntoIterator<Item = Edit>) -> Editor {
    let mut editor = editor(scene, Density::Default);
    for edit in edits {
        editor.apply(&edit, None).unwrap();
    }
    editor
}

pub fn all(editor: &Editor) -> Vec<Item> {
    editor.model().scene.editable_items().collect()
}

#[track_caller]
pub fn assert_solid(model: &Model, volume: f64) {
    let mesh = model.tessellate(Density::Default).unwrap();
    let found = model.mass().volume;
    assert!(model.is_closed() && mesh.is_closed());
    assert!(
        (found / volume - 1.0).abs() < 1e-6,
        "{found} and not {volume}"
    );
}

#[test]
fn each_primitive_is_a_solid_of_the_volume_that_its_formula_gives_and_a_copy_is_another() {
    for (primitive, volume) in [
        (Primitive::Sphere, 4.0 / 3.0 * PI),
        (Primitive::Cylinder, 2.0 * PI),
        (Primitive::Torus, 2.0 * PI * PI * 0.75 / 16.0),
        (Primitive::Cage, 4.0),
    ] {
        let mut editor = after(&Scene::default(), [Edit::Add(primitive, 3.0)]);
        assert_solid(editor.model(), 27.0 * volume);
        editor.apply(&Edit::Duplicate(all(&editor)), None).unwrap();
        editor.apply(&Edit::Add(primitive, 3.0), None).unwrap();
        assert_solid(editor.model(), 81.0 * volume);
        assert_eq!(editor.model().body_count(), 3);
        editor.apply(&Edit::Remove(all(&editor)), None).unwrap();
        assert!(editor.model().derived.is_empty());
    }
}

#[test]
fn a_drawn_line_revolves_into_a_cone_that_points_as_it_is_flipped() {
    let line = Edit::Draw(vec![DVec3::X * 3.0, DVec3::Z * 4.0], None);
    let revolve = Edit::Generate(vec![Recipe::new(
        vec!["curve".into()],
        Terms::Revolve { axis: Direction::Z },
    )]);
    let mut editor = after(&Scene::default(), [line, revolve]);
    assert!((editor.model().mass().area - 15.0 * PI).abs() < 1e-6);
    for is_flipped in [true, false] {
        editor.apply(&Edit::Flip(vec![nth(0)]), None).unwrap();
        assert!((1..5).all(|k| editor.model().is_flipped(nth(k)) == is_flipped));
    }
    let points = editor.model().scene.points_of(Item::Element(nth(0)));
    let collapse = Edit::Move(points.map(|(point, _)| (point, DVec3::Z)).collect());
    assert!(
        editor
            .apply(&collapse, None)
            .unwrap_err()
            .message()
            .contains("one point")
    );
    let mut ball = after(&Scene::default(), [Edit::Add(Primitive::Sphere, 1.0)]);
    assert!(
        ball.apply(&Edit::Flip(vec![nth(0)]), None)
            .unwrap_err()
            .message()
            .contains("closed body")
    );
}

#[test]
fn raising_and_cutting_keep_the_area_and_every_seam_also_when_the_file_is_opened_again() {
    for name in [
        "pair",
        "sphere",
        "gt-bezier",
        "bezier-like",
        "hull",
        "mouse",
    ] {
        let scene = example(name).scene;
        let (id, _) = scene.elements().iter().next().unwrap();
        let before = model(&scene);
        let cuts = Axis::each(|axis| Edit::Cut([(id, axis)].into()));
        for edit in cuts
            .into_iter()
            .chain([Edit::Raise(vec![Item::Element(id)])])
        {
            let label = format!("{name} {edit:?}");
            let edited = after(&scene, [edit]).model().clone();
            for model in [Model::new(edited.scene.stitched()), edited] {
                model.verdict().expect(&label);
                let [old, new] = [&before, &model].map(|model| model.mass().area);
                assert!(
                    (new / old - 1.0).abs() < 1e-6,
                    "{label}: {old} became {new}"
                );
                assert_eq!(model.is_closed(), before.is_closed(), "{label}");
            }
        }
    }
    let raised = after(
        &example("sphere").scene,
        [Edit::Raise(vec![Item::Element(nth(0))])],
    );
    assert!(raised.model().notes[0].contains("GT-Bézier cannot"));
}

#[test]
fn a_mirror_refuses_a_patch_across_its_plane_and_is_g2_along_an_edge_in_it() {
    let mut editor = after(&Scene::default(), [Edit::Add(Primitive::Patch, 1.0)]);
    let mirror = Edit::Mirror(all(&editor), Direction::X);
    assert!(
        editor
            .apply(&mirror, None)
            .unwrap_err()
            .message()
            .contains("crosses")
    );
    let points = editor.model().scene.points_of(all(&editor)[0]);
    let tilted = points
        .map(|(point, at)| (point, at + DVec3::new(1.0, 0.0, at.x + 1.0)))
        .collect();
    editor.apply(&Edit::Move(tilted), None).unwrap();
    editor.apply(&mirror, None).unwrap();
    let seam = editor
        .model()
        .seam_between([0, 1].map(|k| Border::new(nth(k), Side::U0)))
        .unwrap();
    assert!(
        seam.measured.reaches(Continuity::G2)
            && editor.model().scene.patch(nth(1)).points()[15].x == -2.0
    );
}
