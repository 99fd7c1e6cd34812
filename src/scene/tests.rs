use super::gallery::{Example, GALLERY};
use super::*;
use crate::basis::Family;
use crate::formats::Document;
use crate::geometry::{Axis, Side};
use crate::mesh::Density;
use crate::seam::Continuity;
use crate::stitch::Method;
use crate::stitch::tie::BasisSlot;
use crate::synthetic::{Dice, grid_joins, scene_of, terrain};
use crate::testing::{document, model};

fn example(name: &str) -> Document {
    document(Example::named(name).unwrap().text, name)
}

fn editor(scene: &Scene) -> Editor {
    Editor::new(Snapshot::of(scene.stitched(), Density::Grid(3)).unwrap())
}

#[track_caller]
fn assert_holds(snapshot: &Snapshot, label: &str) {
    assert!(
        snapshot.refusals.is_empty(),
        "{label}: {:?}",
        snapshot.refusals
    );
    Model::new(snapshot.scene.clone()).verdict().expect(label);
}

fn random_edit(dice: &mut Dice, snapshot: &Snapshot) -> Edit {
    let side = |dice: &mut Dice| {
        let patch = dice.below(snapshot.parts.len());
        Border {
            patch,
            side: dice.pick(snapshot.scene.patch(patch).sides()),
        }
    };
    let (first, seams) = (
        side(dice),
        snapshot
            .seams()
            .map(|seam| seam.contact.borders)
            .collect::<Vec<_>>(),
    );
    let sides = if seams.is_empty() || dice.below(6) == 0 {
        [first, side(dice)]
    } else {
        dice.pick(&seams)
    };
    let (element, axis, continuity) = (
        first.patch,
        first.side.across(),
        dice.pick(&Continuity::ALL[..6]),
    );
    let point = dice.below(snapshot.scene.patch(element).points().len());
    match dice.below(7) {
        0 => Edit::Shape {
            slots: vec![BasisSlot {
                patch: element,
                axis,
                row: 0,
            }],
            index: dice.below(2),
            value: dice.between(-0.8, 0.8),
        },
        1 => Edit::Family {
            element,
            axis,
            family: dice.pick(&Family::ALL),
        },
        2 => Edit::Move {
            element,
            point,
            to: snapshot.scene.patch(element).points()[point]
                + dice.jitter(0.01 * snapshot.tolerance.size),
        },
        3 => Edit::Pin {
            element,
            point,
            pinned: dice.below(3) > 0,
        },
        4 => Edit::Join(Join::new(sides, continuity, dice.pick(&Method::ALL))),
        5 => Edit::Unjoin(sides),
        _ => Edit::Grow {
            side: first,
            continuity,
        },
    }
}

#[test]
fn every_gallery_scene_holds_without_warnings_and_says_what_to_try() {
    for Example { name, text } in GALLERY {
        let scene = example(name).scene;
        assert!(
            model(&scene)
                .seams
                .iter()
                .all(|seam| seam.measured.geometric.is_some()),
            "{name}"
        );
        assert_eq!(scene.stitched().warnings(), Vec::<String>::new(), "{name}");
        assert!(
            gallery::opening_comment(text).len() > gallery::summary(text).len(),
            "{name}"
        );
    }
    for name in ["torus", "sphere", "wine-glass"] {
        assert!(
            model(&example(name).scene)
                .tessellate(Density::Default)
                .unwrap()
                .is_closed(),
            "{name}"
        );
    }
}

#[test]
fn every_slider_of_the_gallery_keeps_the_seams() {
    for Example { name, .. } in GALLERY {
        let scene = example(name).scene;
        let mut editor = editor(&scene);
        for (patch, element) in scene
            .elements
            .iter()
            .enumerate()
            .filter(|(_, element)| !element.generated)
            .take(8)
        {
            for (axis, value) in Axis::BOTH
                .into_iter()
                .flat_map(|axis| [(axis, -0.6), (axis, 0.9)])
            {
                for index in 0..element.patch.basis(axis, 0).shape().len() {
                    editor
                        .apply(
                            &Edit::Shape {
                                slots: vec![BasisSlot {
                                    patch,
                                    axis,
                                    row: 0,
                                }],
                                index,
                                value,
                            },
                            None,
                        )
                        .unwrap();
                    let (snapshot, label) = (
                        editor.snapshot(),
                        format!("{name}: {} {axis:?} {index} = {value}", element.name),
                    );
                    assert!(
                        snapshot.seams().all(|seam| !snapshot.fails(seam)),
                        "{label}: {:?}",
                        snapshot.refusals
                    );
                    assert_eq!(
                        snapshot.scene.patch(patch).basis(axis, 0).shape()[index],
                        value,
                        "{label}"
                    );
                    editor.undo();
                }
            }
        }
    }
}

#[test]
fn any_edits_save_and_reopen_and_undone_restore_the_file() {
    for seed in 0..36 {
        let (mut dice, document) = (
            Dice::new(seed),
            example(["pair", "vase", "canopy", "levels"][seed as usize % 4]),
        );
        let mut editor =
            Editor::new(Snapshot::of(document.scene.unstitched(), Density::Grid(2)).unwrap());
        let original = document.source.as_ref().unwrap().text().as_bytes();
        let mut history = vec![original.to_vec()];
        while history.len() < 7 {
            let (edit, before) = (
                random_edit(&mut dice, editor.snapshot()),
                editor.snapshot().parts.clone(),
            );
            if editor.apply(&edit, None).is_err() || editor.snapshot().parts.is_same(&before) {
                continue;
            }
            let scene = &editor.snapshot().scene;
            history.push(document.save(scene));
            let reopened = crate::testing::document(
                str::from_utf8(&history[history.len() - 1]).unwrap(),
                "saved.toml",
            )
            .scene;
            assert!(
                scene.elements.iter().all(|element| element.generated
                    || reopened.elements.iter().any(|other| other == element)),
                "seed {seed}: {edit:?}"
            );
            assert_eq!(reopened.declared().count(), scene.declared().count());
        }
        assert!(
            history[1..].iter().any(|bytes| bytes != original),
            "seed {seed}"
        );
        for wanted in history.iter().rev().skip(1) {
            editor.undo();
            assert_eq!(
                &document.save(&editor.snapshot().scene),
                wanted,
                "seed {seed}"
            );
        }
        assert!(!editor.can_undo());
        (1..history.len()).for_each(|_| editor.redo());
        assert_eq!(
            document.save(&editor.snapshot().scene),
            history[history.len() - 1]
        );
    }
}

#[test]
fn an_edit_touches_only_its_neighbourhood_and_agrees_with_a_fresh_start() {
    let mut editor = editor(&scene_of(
        terrain([9, 9], 5, 0.0),
        grid_joins([9, 9], false, Continuity::C2, Method::Nearest),
    ));
    let before = editor.snapshot().clone();
    let to = before.scene.patch(40).points()[7] + DVec3::Z * 0.05;
    editor
        .apply(
            &Edit::Move {
                element: 40,
                point: 7,
                to,
            },
            None,
        )
        .unwrap();
    let after = editor.snapshot();
    assert_holds(after, "moved");
    assert_eq!(after.scene.patch(40).points()[7], to);
    assert!(
        (2..=9).contains(
            &after
                .scene
                .elements
                .differences(&before.scene.elements)
                .len()
        ) && after.parts.differences(&before.parts).len() <= 25
    );
    let fresh = Snapshot::of(after.scene.unstitched(), after.density).unwrap();
    for (kept, new) in after.parts.iter().zip(fresh.parts.iter()) {
        assert!(
            kept.piece.triangles.len() == new.piece.triangles.len()
                && kept.seams.len() == new.seams.len()
                && kept.open == new.open
        );
        assert!(
            kept.piece
                .vertices
                .iter()
                .zip(&new.piece.vertices)
                .all(|(a, b)| a.position.distance(b.position) < 1e-12)
        );
    }
}

#[test]
fn a_tied_parameter_moves_its_partner_from_either_side_and_a_drag_is_one_step() {
    let mut editor = editor(&example("pair").scene);
    for value in [0.1, -0.4, -1.5] {
        editor
            .apply(
                &Edit::Shape {
                    slots: vec![BasisSlot {
                        patch: 1,
                        axis: Axis::U,
                        row: 0,
                    }],
                    index: 1,
                    value,
                },
                Some(7),
            )
            .unwrap();
        assert_eq!(
            editor.snapshot().scene.patch(0).basis(Axis::U, 0).shape()[1],
            value
        );
        assert_holds(editor.snapshot(), "tied");
    }
    editor.undo();
    assert!(!editor.can_undo());
}

#[test]
fn an_edit_that_cannot_be_stitched_is_kept_with_its_reason() {
    let mut editor = editor(&example("pair").scene);
    let to_gt = |element| Edit::Family {
        element,
        axis: Axis::U,
        family: Family::GtBezier,
    };
    editor.apply(&to_gt(1), None).unwrap();
    assert!(
        editor.snapshot().refusals[0]
            .message
            .contains("bases along the seam differ")
    );
    editor.apply(&to_gt(0), None).unwrap();
    assert_holds(editor.snapshot(), "mended");
}

#[test]
fn a_patch_grows_from_any_open_edge() {
    for (name, edge) in ["pair", "bezier-like", "gt-bezier"]
        .into_iter()
        .flat_map(|name| [Side::U0, Side::U1, Side::V0].map(|edge| (name, edge)))
    {
        for continuity in &Continuity::ALL[..6] {
            let mut editor = editor(&example(name).scene);
            let count = editor.snapshot().parts.len();
            editor
                .apply(
                    &Edit::Grow {
                        side: Border {
                            patch: 0,
                            side: edge,
                        },
                        continuity: *continuity,
                    },
                    None,
                )
                .unwrap();
            assert_holds(editor.snapshot(), &format!("{name} {edge:?} {continuity}"));
            assert!(
                editor.snapshot().parts.len() == count + 1
                    && !editor.snapshot().parts[0].open[edge as usize]
            );
        }
    }
}

#[test]
fn a_sweep_is_the_sum_of_its_curves() {
    let scene = example("canopy").scene;
    let (path, curve) = (scene.patch(0), scene.patch(1));
    let wanted = curve.position([0.3, 0.0]) + path.position([0.8, 0.0]) - path.points()[0];
    assert!(
        scene
            .locate("front", 0.3, Some(0.8))
            .unwrap()
            .position([0.3, 0.8])
            .distance(wanted)
            < 1e-13
    );
}

#[test]
fn the_colour_range_ignores_an_outlier() {
    use crate::colour::{ColourScale, Quantity};
    let scale = ColourScale::of_curvature(
        &crate::testing::case("traps/curvature-outlier.toml"),
        &[false],
        Quantity::Gaussian,
    );
    assert!(
        (0.25..=1.0).contains(&scale.range[1])
            && scale.range[0] == -scale.range[1]
            && scale.clips()[0],
        "{scale:?}"
    );
}
