//! Edits to scenes that have recipes.

use super::edits::editor;
use super::recipes::{read, text_of};
use crate::continuity::Continuity;
use crate::formats::Document;
use crate::mesh::Density;
use crate::model::{Editor, Model};
use crate::scene::{ControlPoint, Edit, Item, Maker, Recipe, Scene};
use crate::testing::{example, model};
use glam::DVec3;

fn item(editor: &Editor, name: &str) -> Item {
    editor.model().scene.named(name).unwrap()
}

fn maker(editor: &Editor, name: &str) -> Maker {
    let mut generators = editor.model().scene.generators().iter();
    Maker::Generator(generators.find(|(_, own)| own.name == name).unwrap().0)
}

fn names(editor: &Editor) -> Vec<&str> {
    editor
        .model()
        .scene
        .generators()
        .values()
        .map(|own| own.name.as_str())
        .collect()
}

/// Asserts that a model is what its saved file opens as.
#[track_caller]
fn assert_reopens(document: &Document, edited: &Model) {
    let reopened = model(
        &read(&String::from_utf8(document.save(&edited.scene, "saved.toml".as_ref())).unwrap())
            .scene,
    );
    assert_eq!(
        (reopened.tally(), reopened.is_closed()),
        (edited.tally(), edited.is_closed())
    );
    assert!((reopened.mass().area / edited.mass().area - 1.0).abs() < 1e-9);
}

#[test]
fn each_source_of_an_example_can_be_dragged_renamed_and_thinned_and_what_follows_is_as_if_opened() {
    for name in ["mug", "boat", "bonnet", "panel"] {
        let document = example(name);
        let mut editor = editor(&document.scene, Density::Default);
        let start = editor.model().clone();
        for source in document.scene.editable_items() {
            let point = ControlPoint {
                item: source,
                index: 1,
            };
            let to = start.scene.position_of(point).unwrap() + DVec3::X;
            for edit in [
                Edit::Move([(point, to)].into()),
                Edit::Rename(source, "a.b".into()),
                Edit::Thin(vec![point]),
            ] {
                editor.apply(&edit, None).unwrap();
                assert_eq!(
                    editor.model().is_closed(),
                    start.is_closed(),
                    "{name}: {edit:?}"
                );
                assert_reopens(&document, editor.model());
                editor.undo();
            }
        }
        assert!(editor.model().scene.is_same(&start.scene));
    }
}

#[test]
fn a_drag_makes_again_only_what_follows_from_it() {
    let loose = "[[curve]]\nname = 'stray'\nthrough = [[0, 0, 9], [1, 1, 9], [2, 0, 9]]";
    let mut editor = editor(&read(&(text_of("tee") + loose)).scene, Density::Default);
    let remade = |editor: &mut Editor, name: &str| {
        let (old, source) = (editor.model().scene.clone(), item(editor, name));
        editor
            .apply(
                &Edit::moving(source, 1, old.control_points(source)[1] + 0.01),
                None,
            )
            .unwrap();
        let new = &editor.model().scene;
        let ids = new.generators().differences(old.generators());
        (
            Vec::from_iter(ids.into_iter().map(|id| new.generators()[id].name.clone())).join(" "),
            new.trimmed().differences(old.trimmed()).len(),
        )
    };
    assert_eq!(remade(&mut editor, "stray"), ("stray".into(), 0));
    assert_eq!(
        remade(&mut editor, "narrow").0,
        "narrow branch port stub wall"
    );
}

#[test]
fn an_edit_that_would_break_a_recipe_is_refused_and_one_that_mends_it_builds_it() {
    let scene = read(&text_of("plate").replace("[0, 0, 1]", "[1, 0, 0.01]")).scene;
    let mut editor = Editor::new(Model::new(scene.stitched()), Default::default());
    assert!(editor.model().verdict().is_err());
    let Maker::Generator(id) = maker(&editor, "hole") else {
        unreachable!()
    };
    let recipe = |scene: &Scene| scene.generators()[id].recipe.clone();
    editor
        .apply(
            &Edit::Revise(vec![(id, recipe(&read(&text_of("plate")).scene))]),
            None,
        )
        .unwrap();
    assert!(editor.model().verdict().is_ok() && editor.model().face_count() == 7);
    let error = editor
        .apply(&Edit::Revise(vec![(id, recipe(&scene))]), None)
        .unwrap_err();
    assert!(error.message().contains("cannot be built") && editor.model().face_count() == 7);
}

#[test]
fn a_hole_goes_through_a_wall_that_was_there_before_it_and_the_wall_outlasts_it() {
    let document = example("panel");
    let mut editor = editor(&document.scene, Density::Default);
    let (holed, hole @ Maker::Generator(id)) =
        (editor.model().mass().volume, maker(&editor, "hole"))
    else {
        unreachable!()
    };
    editor
        .apply(&Edit::Unmake(vec![hole], Vec::new()), None)
        .unwrap();
    assert!(editor.model().is_closed() && editor.model().mass().volume > 1.1 * holed);
    editor
        .apply(
            &Edit::Generate(vec![document.scene.generators()[id].recipe.clone()]),
            None,
        )
        .unwrap();
    assert!((editor.model().mass().volume / holed - 1.0).abs() < 1e-9);
    assert_reopens(&document, editor.model());
}

#[test]
fn deleting_a_recipe_leaves_its_sources_and_deleting_a_source_tells_what_went_with_it() {
    let mut editor = editor(&example("mug").scene, Density::Default);
    editor
        .apply(
            &Edit::Unmake(vec![maker(&editor, "handle")], Vec::new()),
            None,
        )
        .unwrap();
    assert_eq!(names(&editor), ["wall", "body", "spine", "grip"]);
    editor.undo();
    editor
        .apply(&Edit::Remove(vec![item(&editor, "grip")]), None)
        .unwrap();
    assert!(editor.model().notes[0].starts_with("deleted grip, and what was made from that: the sweep handle, the trim ends, the trim sockets"));
}

#[test]
fn a_duplicate_has_the_recipes_and_the_mirrors_of_its_original() {
    for name in ["mug", "boat", "panel", "vase", "canopy"] {
        let document = example(name);
        let mut editor = editor(&document.scene, Density::Default);
        let before = editor.model().clone();
        editor
            .apply(
                &Edit::Duplicate(document.scene.editable_items().collect()),
                None,
            )
            .unwrap();
        let after = editor.model();
        assert_eq!(
            after.scene.generators().len(),
            2 * before.scene.generators().len(),
            "{name}"
        );
        assert_eq!(after.face_count(), 2 * before.face_count(), "{name}");
        assert!(
            (after.mass().area / before.mass().area - 2.0).abs() < 1e-4,
            "{name}"
        );
    }
}

#[test]
fn a_second_blend_of_the_same_edges_takes_the_place_of_the_first() {
    let mut editor = editor(&read(&text_of("neck")).scene, Density::Default);
    let old = editor
        .model()
        .scene
        .generators()
        .values()
        .last()
        .unwrap()
        .recipe
        .clone();
    let sources = old.sources.iter().rev().cloned().collect();
    editor
        .apply(
            &Edit::Generate(vec![Recipe {
                sources,
                levels: vec![Continuity::G1],
                ..old
            }]),
            None,
        )
        .unwrap();
    assert_eq!(
        (names(&editor).last(), editor.model().face_count()),
        (Some(&"neck"), 3)
    );
    assert!(
        editor
            .model()
            .joints
            .seams
            .iter()
            .all(|seam| seam.is_inner || seam.required == Some(Continuity::G1))
    );
}
