//! Cages that are kept in a scene, and edited there.

use super::building::{after, all, assert_solid};
use super::edits::assert_is_as_fresh;
use crate::cage::{Cage, CageEdit};
use crate::continuity::Smoothness;
use crate::formats;
use crate::model::{Editor, Model};
use crate::scene::{ControlPoint, Direction, Edit, Primitive, Scene};
use crate::stitch::farthest;
use crate::testing::{count_at, document, model};
use glam::{DQuat, DVec3};

#[track_caller]
fn apply(editor: &mut Editor, edit: Edit) {
    editor.apply(&edit, None).unwrap();
    editor.model().verdict().unwrap();
    assert_is_as_fresh(editor.model(), "after an edit of a cage");
}

/// The points of the cage that pass a test.
fn points(editor: &Editor, test: impl Fn(DVec3) -> bool) -> Vec<ControlPoint> {
    let each = editor.model().scene.points_of(all(editor)[0]);
    each.filter(|&(_, at)| test(at))
        .map(|(point, _)| point)
        .collect()
}

fn mapped(editor: &Editor, map: impl Fn(DVec3) -> DVec3) -> Edit {
    let each = editor.model().scene.points_of(all(editor)[0]);
    Edit::Move(each.map(|(point, at)| (point, map(at))).collect())
}

/// Half of a box of 2 × 2 × 1, in a mirror.
fn half_box() -> Editor {
    let mut editor = after(&Scene::default(), [Edit::Add(Primitive::Cage, 1.0)]);
    let mirror = Edit::Mirror(all(&editor), Direction::X);
    apply(&mut editor, mirror);
    editor
}

#[track_caller]
fn assert_smooth_solid(model: &Model, creases: usize) {
    assert!(model.is_closed());
    let counts = [Smoothness::G2, Smoothness::G0].map(|level| count_at(model, level));
    assert_eq!(counts, [2 * model.scene.patch_count() - creases, creases]);
}

/// How far the patches of one scene are from those of the same names in another.
fn farthest_by_name(one: &Scene, other: &Scene) -> f64 {
    let mut same = one.elements().clone();
    for (id, element) in one.elements().iter() {
        same.edit(id).patch = other.elements()[other.find(&element.name).unwrap()]
            .patch
            .clone();
    }
    farthest(one.elements(), &same)
}

fn saved(model: &Model) -> String {
    String::from_utf8(formats::Document::default().save(&model.scene, "saved.toml".as_ref()))
        .unwrap()
}

#[test]
fn a_flat_cage_is_halved_cut_and_extruded_as_a_solid() {
    let mut editor = half_box();
    assert_eq!(
        (all(&editor).len(), editor.model().scene.patch_count()),
        (1, 16)
    );
    let upright = points(&editor, |at| at.x == 1.0 && at.y == 1.0);
    apply(&mut editor, Edit::Cage(CageEdit::Loop, upright));
    assert_eq!(editor.model().scene.patch_count(), 24);
    assert_solid(editor.model(), 4.0);

    // With its image it is a face of 2 × 1, and rises by half the mean of its edges.
    let lid = points(&editor, |at| at.z == 1.0 && at.y >= 0.0);
    apply(&mut editor, Edit::Cage(CageEdit::Extrude, lid.clone()));
    assert_eq!(points(&editor, |at| at.z == 1.5), lid);
    assert_solid(editor.model(), 5.0);
    let error = editor
        .apply(&Edit::Cage(CageEdit::Extrude, lid[..2].into()), None)
        .unwrap_err();
    assert!(error.message().contains("no face"), "{error}");
}

#[test]
fn a_smooth_cage_is_extruded_creased_saved_and_edited_again() {
    let mut editor = half_box();
    apply(&mut editor, Edit::Smooth(Vec::new(), None));
    assert_smooth_solid(editor.model(), 0);
    let lid = points(&editor, |at| at.z == 1.0 && at.y >= 0.0);
    apply(&mut editor, Edit::Cage(CageEdit::Extrude, lid));
    assert_smooth_solid(editor.model(), 0);
    let sole = points(&editor, |at| at.z == 0.0);
    for creases in [8, 0, 8] {
        apply(&mut editor, Edit::Cage(CageEdit::Crease, sole.clone()));
        assert_smooth_solid(editor.model(), creases);
    }

    let text = saved(editor.model());
    assert!(
        text.contains("[[cage]]")
            && text.contains("patches = [\"box\"]")
            && !text.contains("[[patch]]"),
        "{text}"
    );
    let reopened = document(&text, "saved.toml").scene;
    let apart = farthest_by_name(&editor.model().scene, &reopened);
    assert!(apart < 5e-3 * editor.model().tolerance.size, "{apart}");
    let mut editor = after(&reopened, []);
    let crown = points(&editor, |at| at == DVec3::new(0.0, -1.0, 1.0))[0];
    apply(
        &mut editor,
        Edit::moving(crown.item, crown.index, DVec3::new(0.3, -1.0, 1.3)),
    );
    assert_eq!(
        editor.model().scene.position_of(crown),
        Some(DVec3::new(0.0, -1.0, 1.3))
    );
    assert_smooth_solid(editor.model(), 8);

    let (id, _) = editor.model().scene.cage_at(crown.item).unwrap();
    let volume = editor.model().mass().volume;
    apply(&mut editor, Edit::Bake(id));
    let baked = model(&document(&saved(editor.model()), "baked.toml").scene);
    assert_smooth_solid(&baked, 8);
    assert!(
        baked.scene.generators().is_empty() && (baked.mass().volume / volume - 1.0).abs() < 1e-6
    );
}

#[test]
fn a_cage_in_a_mirror_stays_whole_or_the_edit_is_refused() {
    let maps: [fn(DVec3) -> DVec3; 3] = [
        |at| DQuat::from_rotation_z(0.5) * (at - DVec3::X / 2.0) + DVec3::X / 2.0,
        |at| at + 20.0 * DVec3::X,
        |at| 2.0 * at - DVec3::splat(0.5),
    ];
    for is_smooth in [false, true] {
        let mut editor = half_box();
        if is_smooth {
            apply(&mut editor, Edit::Smooth(Vec::new(), None));
        }
        for map in maps {
            let edit = mapped(&editor, map);
            apply(&mut editor, edit);
            assert!(editor.model().is_closed() && editor.model().seams().count() == 32);
            editor.undo();
        }
        let error = editor
            .apply(&mapped(&editor, |at| at - 3.0 * DVec3::X), None)
            .unwrap_err();
        assert!(
            error.message().contains("box would cross the plane x = 0"),
            "{error}"
        );
    }
}

#[test]
fn a_move_changes_only_the_patches_round_it_and_nearly_as_a_fresh_start_would() {
    for (share, most) in [(0.0, 0.0), (0.08, 2e-3)] {
        let mut editor = after(
            &Scene::default(),
            [Edit::AddCage(Cage::ground(3, [9, 9], share))],
        );
        for index in [44, 0, 57, 45] {
            let (before, item) = (editor.model().scene.clone(), all(&editor)[0]);
            let from = before.control_points(item)[index];
            apply(
                &mut editor,
                Edit::moving(item, index, from + DVec3::new(0.1, 0.0, 0.3)),
            );
            let scene = &editor.model().scene;
            let changed = scene.elements().differences(before.elements());
            let is_near = |id| scene.elements()[id].patch.bounds().centre().distance(from) < 2.7;
            assert!(
                !changed.is_empty() && changed.into_iter().all(is_near),
                "{share}, {index}"
            );
            let fresh = document(&saved(editor.model()), "saved.toml").scene;
            let apart = farthest_by_name(scene, &fresh) / editor.model().tolerance.size;
            assert!(apart <= most, "{share}, {index}: {apart}");
        }
    }
}

#[test]
fn flat_faces_in_a_mirror_become_a_cage_in_it() {
    let mut editor = half_box();
    let (id, _) = editor.model().scene.cage_at(all(&editor)[0]).unwrap();
    apply(&mut editor, Edit::Bake(id));
    assert_eq!(all(&editor).len(), 8);
    let smooth = Edit::Smooth(all(&editor)[..1].into(), None);
    apply(&mut editor, smooth);
    assert_eq!(all(&editor).len(), 1);
    assert_smooth_solid(editor.model(), 0);
}

#[test]
fn a_cage_follows_its_file_until_it_is_edited_or_saved_elsewhere() {
    let folder = tempfile::tempdir().unwrap();
    let [scene, cage] = ["scene.toml", "half.obj"].map(|name| folder.path().join(name));
    let half = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 0 0 1\nv 1 0 1\nv 1 1 1\nv 0 1 1\nf 4 3 2 1\nf 5 6 7 8\nf 1 2 6 5\nf 2 3 7 6\nf 3 4 8 7\n";
    let text = "[[mirror]]\nname = 'left'\nplane = 'x'\ncontinuity = 'G2'\n[[cage]]\nname = 'body'\nfile = 'half.obj' # from Blender\n";
    std::fs::write(&scene, text).unwrap();
    assert!(
        formats::open(&scene)
            .unwrap_err()
            .to_string()
            .contains("half.obj")
    );
    std::fs::write(&cage, half).unwrap();
    let opened = formats::open(&scene).unwrap();
    assert_eq!(
        (&opened.part_files, &opened.warnings),
        (&vec![cage], &Vec::new())
    );
    let mut editor = after(&opened.scene, []);
    assert_smooth_solid(editor.model(), 0);

    let written = |editor: &Editor, path| {
        String::from_utf8(opened.save(&editor.model().scene, path)).unwrap()
    };
    assert_eq!(written(&editor, &scene), text);
    assert!(written(&editor, "elsewhere/scene.toml".as_ref()).contains("points"));
    let edit = Edit::moving(all(&editor)[0], 6, DVec3::splat(1.2));
    apply(&mut editor, edit);
    assert!(
        editor
            .model()
            .notes
            .concat()
            .contains("no longer follows half.obj")
    );
    assert_smooth_solid(
        &model(&document(&written(&editor, &scene), "scene.toml").scene),
        0,
    );
}

#[test]
fn a_cage_that_is_written_wrongly_is_refused_at_the_place() {
    let points = "points = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]]";
    let cases = [
        ("faces = [[1, 2, 3, 4]]", ":4:20", "count from 0"),
        ("faces = [[0, 1]]", ":4:10", "three corners"),
        ("faces = [[0, 1, 2], [2, 1, 0]]", ":4:21", "twice"),
        (
            "faces = [[0, 1, 2, 3]]\ncreases = [[0, 2]]",
            ":5:12",
            "no edge",
        ),
        ("file = 'a.obj'", ":3:1", "either in a file or written out"),
    ];
    for (rest, place, words) in cases {
        let text = format!("[[cage]]\nname = 'a'\n{points}\n{rest}\n");
        let error = formats::parse(text.as_bytes(), "a.toml".as_ref())
            .unwrap_err()
            .to_string();
        assert!(error.contains(place) && error.contains(words), "{error}");
    }
}
