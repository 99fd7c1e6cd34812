//! A seam's level or method can be tried, and taken back.

use super::edits::{editor, shape};
use crate::continuity::Continuity::{self, *};
use crate::geometry::{Axis, lerp};
use crate::mesh::Density;
use crate::model::{Editor, Mending};
use crate::scene::{Edit, Item, Scene, ShapeOf};
use crate::stitch::{Join, Method, Policy, farthest};
use crate::synthetic::{nth, scene_of, terrain};
use crate::testing::example;
use crate::topology::Patches;
use glam::DVec3;

fn ask(editor: &mut Editor, continuity: Continuity, method: Method) {
    let join = *editor.model().scene.joins().values().next().unwrap();
    editor
        .apply(
            &Edit::Join(Join {
                continuity,
                method,
                ..join
            }),
            None,
        )
        .unwrap();
}

fn apart(editor: &Editor, other: &Scene) -> f64 {
    farthest(editor.model().scene.elements(), other.elements())
}

#[test]
fn each_level_and_method_gives_what_a_file_that_asked_for_it_would() {
    let written = example("pair").scene;
    let mut editor = editor(&written, Density::Grid(2));
    for method in Method::ALL {
        for level in [C3, G2, C1, G0, G1] {
            ask(&mut editor, level, method);
            let mut file = written.clone();
            let (id, &join) = editor.model().scene.joins().iter().next().unwrap();
            file.replace_join(id, join).unwrap();
            assert!(
                apart(&editor, &file.stitched().scene) < 1e-9,
                "{level} {method:?}"
            );
        }
    }
    ask(&mut editor, C3, Method::Follow);
    assert!(apart(&editor, &written) > 5.0);
    let borders = written.joins().values().next().unwrap().borders;
    editor.apply(&Edit::Unjoin(borders), None).unwrap();
    assert_eq!(apart(&editor, &written), 0.0);
}

#[test]
fn a_slider_or_a_drag_between_two_tries_is_kept_and_leaves_nothing_of_the_first() {
    let written = example("pair").scene;
    let to = written.patch(nth(0)).points()[6] + DVec3::Z * 9.0;
    for edit in [
        shape(nth(0), Axis::V, 2, -1.0),
        Edit::moving(Item::Element(nth(0)), 6, to),
    ] {
        let mut editor = editor(&written, Density::Grid(2));
        ask(&mut editor, C3, Method::Follow);
        editor.apply(&edit, None).unwrap();
        ask(&mut editor, G2, Method::Follow);
        let (file, _) = written.after(&edit, 0.0).unwrap();
        assert!(apart(&editor, &file.stitched().scene) < 1e-9, "{edit:?}");
    }
}

#[test]
fn all_the_creases_of_a_model_are_mended_in_one_step_at_any_level_in_turn() {
    let creased = scene_of(terrain([3, 3], 5, 0.01), []);
    let mut editor = editor(&creased, Density::Grid(2));
    let mut mend = |level| {
        let terms = Mending {
            level,
            method: Method::Nearest,
            within: None,
            elevate: false,
            limit: None,
        };
        editor
            .apply(&editor.model().mending(None, terms), None)
            .unwrap();
        assert!(
            editor
                .model()
                .seams()
                .all(|seam| seam.measured.reaches(level))
        );
        editor.model().clone()
    };
    let [first, second, third] = [G1, G2, G1].map(&mut mend);
    assert_eq!(second.tally(), "12 seams (12 G2)");
    assert_eq!(first.tally(), "12 seams (12 G1)");
    assert!(farthest(first.scene.elements(), third.scene.elements()) < 1e-9);
}

#[test]
fn no_slider_of_the_opening_scene_throws_a_neighbour_about_and_only_its_very_end_can_fail() {
    let model = editor(&example("ewer").scene, Density::Grid(2))
        .model()
        .clone();
    let policy = Policy::default();
    let mut failures = 0;
    for (slot, basis) in model.scene.shapes() {
        let ShapeOf::Element(slot) = slot else {
            continue;
        };
        for index in 0..basis.shape().len() {
            let range = basis.family().range(basis.degree(), index).into_inner();
            for share in [0.0, 0.01, 0.3, 1.0] {
                let edit = Edit::Shape {
                    slots: vec![slot],
                    index,
                    value: lerp(range.into(), share),
                };
                let holds = model.holds_after(&edit, &policy);
                let after = model.stitched_after(&edit, &policy).unwrap();
                let moved = after.map_or(0.0, |after| after.moved().farthest);
                assert!(
                    moved < 0.01 * model.tolerance.size && (holds || share == 0.0),
                    "{edit:?}: {moved}"
                );
                failures += usize::from(!holds);
            }
        }
    }
    assert!(failures >= 2);
}
