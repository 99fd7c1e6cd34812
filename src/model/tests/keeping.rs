//! Edits keep the seams that nothing declares.

use super::edits::{editor, shape};
use crate::basis::Family;
use crate::continuity::{Continuity, Smoothness};
use crate::geometry::{Axis, Patch};
use crate::mesh::Density;
use crate::model::{Editor, Model};
use crate::scene::{Edit, Item, Scene};
use crate::stitch::{Join, Method, Policy};
use crate::synthetic::{Cage, Dice, nth, scene_of};
use crate::testing::{assert_no_worse, case, document, patches, sphere};
use crate::topology::Patches;
use glam::DVec3;

/// Bicubics that are G2 but round their odd corners, with no seam declared.
fn imported(seed: u64) -> Scene {
    scene_of(Cage::ground(seed, [3, 3], 0.2).bicubics(), [])
}

fn lift(scene: &Scene, item: Item, point: usize, by: DVec3) -> Edit {
    Edit::moving(item, point, scene.control_points(item)[point] + by)
}

#[test]
fn a_dragged_point_stays_where_it_is_put_and_no_seam_gets_worse() {
    for seed in 0..4 {
        let mut dice = Dice::new(seed);
        let mut editor = editor(&imported(seed), Density::Grid(2));
        for step in 0..4 {
            let before = editor.model().clone();
            let element = nth(dice.below(before.derived.len()));
            let point = dice.below(16);
            let by = dice.jitter(0.03);
            editor
                .apply(
                    &lift(&before.scene, Item::Element(element), point, by),
                    None,
                )
                .unwrap();
            let after = editor.model();
            assert_no_worse(&before, after, &format!("seed {seed}, step {step}"));
            assert_eq!(
                after.scene.patch(element).points()[point],
                before.scene.patch(element).points()[point] + by
            );
        }
    }
}

#[test]
fn a_slider_takes_the_neighbours_that_shared_its_parameter_along() {
    let as_q = |patch: &Patch| {
        patch
            .with_family(Axis::U, Family::QBezier)
            .unwrap()
            .with_family(Axis::V, Family::QBezier)
            .unwrap()
    };
    let scene = scene_of(patches(&imported(1)).map(as_q), []);
    let mut editor = editor(&scene, Density::Grid(2));
    let before = editor.model().clone();
    editor
        .apply(&shape(nth(17), Axis::U, 0, 0.5), None)
        .unwrap();
    assert_no_worse(&before, editor.model(), "slider");
    assert_eq!(
        editor
            .model()
            .scene
            .patch(nth(17))
            .basis(Axis::U, 0)
            .shape()[0],
        0.5
    );
    assert!(editor.model().notes[0].contains("to keep its seam"));
}

#[test]
fn mending_one_seam_tears_no_other() {
    let scene = case("networks/tripod.toml");
    let before = Model::unstitched(&scene);
    for seam in before.seams().step_by(7) {
        let mut editor = editor(&scene, Density::Grid(2));
        let join = Join::new(seam.contact.borders, Continuity::G1, Method::Follow);
        editor.apply(&Edit::Join(join), None).unwrap();
        editor.model().verdict().unwrap();
        assert_no_worse(&before, editor.model(), "mended");
    }
}

#[test]
fn the_neighbour_of_a_dragged_b_spline_follows_it() {
    let scene = case("faults/extra-knot-crease.obj");
    let mut editor = editor(&scene, Density::Grid(2));
    let before = editor.model().clone();
    editor
        .apply(&lift(&scene, scene.named("a").unwrap(), 17, DVec3::Z), None)
        .unwrap();
    assert_no_worse(&before, editor.model(), "B-spline");
    assert_eq!(editor.model().scene.splines().len(), 2);
}

#[test]
fn without_keeping_a_drag_warns_and_a_cancelled_one_is_not_made() {
    let scene = imported(0);
    let edit = lift(&scene, Item::Element(nth(17)), 10, DVec3::Z * 0.05);
    let mut editor = Editor::new(
        Model::unstitched(&scene),
        Policy {
            keeps: false,
            ..Policy::default()
        },
    );
    editor.apply(&edit, None).unwrap();
    let levels = editor.model().seams().map(|seam| seam.measured.smoothness);
    assert_eq!(levels.min(), Some(Smoothness::G0));
    assert!(editor.model().notes[0].contains("got worse"));

    let mut editor = Editor::new(Model::unstitched(&scene), Policy::default());
    editor.policy().progress.cancel();
    assert!(
        editor
            .apply(&edit, None)
            .unwrap_err()
            .to_string()
            .contains("cancelled")
    );
    assert!(!editor.can_undo());
}

#[test]
fn a_dragged_b_spline_keeps_its_knots_though_they_were_smoother_than_it_is() {
    let mut text = String::from("g sheet\n");
    for k in 0..16 {
        text += &format!("v {} {} 0\n", k % 4, k / 4);
    }
    let points: String = (1..=16).map(|k| format!(" {k}")).collect();
    text += &format!("cstype bspline\ndeg 2 2\nsurf 0 2 0 2{points}\n");
    text += "parm u 0 0 0 1 2 2 2\nparm v 0 0 0 1 2 2 2\nend\n";
    let scene = document(&text, "sheet.obj").scene;
    let item = scene.named("sheet").unwrap();
    let mut editor = editor(&scene, Density::Grid(2));
    editor
        .apply(&lift(&scene, item, 5, DVec3::Z), None)
        .unwrap();
    let mut wanted = scene.control_points(item).to_vec();
    wanted[5].z = 1.0;
    assert_eq!(editor.model().scene.control_points(item), wanted);
}

#[test]
fn a_corner_that_is_dragged_far_takes_along_every_patch_that_meets_there() {
    let scene = scene_of(patches(&sphere(1.0)).cloned(), []);
    for point in [0, 2, 8] {
        let mut editor = editor(&scene, Density::Grid(2));
        let edit = lift(
            &scene,
            Item::Element(nth(0)),
            point,
            DVec3::new(0.3, 0.2, 0.1),
        );
        editor.apply(&edit, None).unwrap();
        assert!(editor.model().is_closed(), "point {point}");
        assert!(
            editor.model().scene.differences(&scene).len() >= 4,
            "point {point}"
        );
    }
}
