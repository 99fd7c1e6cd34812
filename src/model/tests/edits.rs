use crate::basis::Family;
use crate::continuity::Continuity;
use crate::geometry::{Axis, Side};
use crate::mesh::Density;
use crate::model::{Along, Derived, Editor, Model, Rim, Seam};
use crate::scene::gallery::{Example, GALLERY};
use crate::scene::{Edit, Item, Scene};
use crate::stitch::{BasisSlot, Join, Method, Policy};
use crate::synthetic::{Dice, grid_joins, nth, scene_of, terrain};
use crate::testing::{b_spline_torus, document, example, oriented, part, patches, sheet, sphere};
use crate::topology::{Border, ElementId, Patches};
use glam::DVec3;
use std::collections::BTreeSet;

pub fn editor(scene: &Scene, density: Density) -> Editor {
    Editor::new(
        Model::new(scene.stitched()).with_preview(density).unwrap(),
        Policy::default(),
    )
}

pub fn shape(patch: ElementId, axis: Axis, index: usize, value: f64) -> Edit {
    let slots = vec![BasisSlot {
        patch,
        axis,
        row: 0,
    }];
    Edit::Shape {
        slots,
        index,
        value,
    }
}

/// The same scene from nothing, under the same tolerance.
fn afresh(model: &Model) -> Model {
    let fresh = Model::with_tolerance(model.scene.unstitched(), model.tolerance);
    fresh.with_preview(model.preview.unwrap()).unwrap()
}

#[track_caller]
fn assert_holds(model: &Model, label: &str) {
    assert!(model.refusals.is_empty(), "{label}: {:?}", model.refusals);
    afresh(model).verdict().expect(label);
}

#[track_caller]
pub fn assert_is_as_fresh(model: &Model, label: &str) {
    let fresh = afresh(model);
    let seams = |model: &Model| -> Vec<_> {
        let facts = |seam: &Seam| {
            (
                seam.site(),
                seam.measured.smoothness,
                seam.required,
                seam.is_inner,
            )
        };
        model.seams().map(facts).collect()
    };
    assert_eq!(seams(model), seams(&fresh), "{label}");
    let joints = |model: &Model| {
        let facts = |seam: &Seam<_>| {
            (
                Along::Joint(seam.contact).names(&model.scene),
                seam.measured.smoothness,
            )
        };
        BTreeSet::from_iter(model.joints.seams.iter().map(facts))
    };
    assert_eq!(joints(model), joints(&fresh), "{label}");
    assert_eq!(
        model.rim_span_names(Rim::Free),
        fresh.rim_span_names(Rim::Free),
        "{label}"
    );
    assert!(model.derived.ids().eq(fresh.derived.ids()), "{label}");
    for (id, Derived { mesh: new, .. }) in fresh.derived.iter() {
        let kept = &model.derived[id].mesh;
        let label = format!("{label}: {}", model.scene.elements()[id].name);
        assert_eq!(model.is_flipped(id), fresh.is_flipped(id), "{label}");
        assert!(
            kept.triangles == new.triangles && kept.line == new.line,
            "{label}"
        );
        assert!(kept.vertices == new.vertices, "{label}");
    }
}

pub fn random_border(dice: &mut Dice, scene: &Scene) -> Border {
    let id = dice.pick(&scene.elements().ids().collect::<Vec<_>>());
    Border::new(id, dice.pick(scene.patch(id).sides()))
}

/// An edit that changes shapes, and no seam.
fn random_reshaping(dice: &mut Dice, model: &Model) -> Edit {
    let border = random_border(dice, &model.scene);
    if dice.below(3) == 0 {
        return shape(
            border.patch,
            border.side.across(),
            dice.below(2),
            dice.between(-0.5, 0.5),
        );
    }
    let item = model.scene.item_of(border.patch);
    let points = model.scene.control_points(item);
    let point = dice.below(points.len());
    // Within the gap tolerance, past it, and past the reach of sewing.
    let reach = dice.pick(&[3e-6, 3e-4, 5e-3]) * model.tolerance.size;
    Edit::moving(item, point, points[point] + dice.jitter(reach))
}

pub fn random_edit(dice: &mut Dice, model: &Model) -> Edit {
    let scene = &model.scene;
    let border = random_border(dice, scene);
    let element = border.patch;
    let seams: Vec<_> = model.seams().map(|seam| seam.contact.borders).collect();
    let borders = if seams.is_empty() || dice.below(6) == 0 {
        [border, random_border(dice, scene)]
    } else {
        dice.pick(&seams)
    };
    let continuity = dice.pick(&Continuity::ALL[..6]);
    match dice.below(10) {
        0 => Edit::Family {
            element,
            axis: border.side.across(),
            family: dice.pick(&Family::ALL),
        },
        1 => Edit::Pin {
            element,
            point: dice.below(scene.patch(element).points().len()),
            pinned: dice.below(3) > 0,
        },
        2 => Edit::Join(Join::new(borders, continuity, dice.pick(&Method::ALL))),
        3 => Edit::Unjoin(borders),
        4 => Edit::Grow { border, continuity },
        5 => Edit::Remove(vec![Item::Element(element)]),
        _ => random_reshaping(dice, model),
    }
}

/// Makes random edits until one changes something, and returns that one.
pub fn edit_somehow(
    editor: &mut Editor,
    dice: &mut Dice,
    choose: fn(&mut Dice, &Model) -> Edit,
) -> Edit {
    let before = editor.model().derived.clone();
    loop {
        let edit = choose(dice, editor.model());
        if let Ok(Some(next)) = editor.result_of(&edit)
            && !next.derived.is_same(&before)
        {
            editor.adopt(next);
            return edit;
        }
    }
}

/// A sphere with T-junctions, whose patches face every way.
fn cut_sphere(dice: &mut Dice) -> Scene {
    let mut derived = Vec::new();
    for patch in patches(&sphere(1.0)) {
        let axis = dice.pick(&Axis::BOTH);
        for interval in [[0.0, 0.4], [0.4, 1.0]] {
            derived.push(oriented(&part(patch, axis, interval), dice.below(8)));
        }
    }
    scene_of(derived, [])
}

#[test]
fn after_any_edits_the_seams_orientation_and_adaptive_mesh_are_those_of_a_fresh_start() {
    for seed in 0..30 {
        let mut dice = Dice::new(seed);
        let scene = match seed % 6 {
            0 => cut_sphere(&mut dice),
            1 => scene_of(
                terrain([6, 6], 3, 0.0)
                    .iter()
                    .map(|patch| oriented(patch, dice.below(8))),
                [],
            ),
            2 => b_spline_torus([7, 5]).scene,
            3 => example("vase").scene,
            4 => example("levels").scene,
            _ => scene_of(
                terrain([5, 5], 5, 0.0),
                grid_joins([5, 5], false, Continuity::C1, Method::Nearest),
            ),
        };
        let mut editor = editor(&scene, Density::Default);
        for step in 0..8 {
            let edit = edit_somehow(&mut editor, &mut dice, random_edit);
            assert_is_as_fresh(
                editor.model(),
                &format!("seed {seed}, step {step}, {edit:?}"),
            );
        }
    }
}

#[test]
fn a_solid_that_is_pushed_inside_out_still_faces_outward() {
    let dome = |height: f64| {
        sheet([2, 2], |u, v| {
            [u, v, height * f64::from(u == 0.5 && v == 0.5)]
        })
    };
    let mut editor = editor(&scene_of([dome(1.0), dome(-1.0)], []), Density::Default);
    for (height, is_on_top) in [(0.2, true), (-0.9, true), (-2.0, false), (1.0, true)] {
        let edit = Edit::moving(Item::Element(nth(0)), 4, DVec3::new(0.5, 0.5, height));
        editor.apply(&edit, None).unwrap();
        assert_eq!(editor.model().is_flipped(nth(0)), !is_on_top);
        assert_is_as_fresh(editor.model(), &format!("height {height}"));
    }
}

#[test]
fn declared_seams_hold_after_random_reshaping() {
    let grid = |level, method| {
        scene_of(
            terrain([4, 4], 5, 0.0),
            grid_joins([4, 4], false, level, method),
        )
    };
    let scenes = [
        grid(Continuity::C2, Method::Nearest),
        grid(Continuity::G1, Method::Follow),
        example("pair").scene,
        example("vase").scene,
        example("hull").scene,
        example("q-bezier").scene,
    ];
    for (seed, scene) in (0..18).zip(scenes.iter().cycle()) {
        let mut dice = Dice::new(seed);
        let mut editor = editor(scene, Density::Grid(2));
        for step in 0..6 {
            let edit = edit_somehow(&mut editor, &mut dice, random_reshaping);
            assert_holds(
                editor.model(),
                &format!("seed {seed}, step {step}, {edit:?}"),
            );
        }
    }
}

#[test]
fn after_any_edits_a_declared_seam_holds_unless_one_of_its_patches_was_refused() {
    for seed in 0..24 {
        let mut dice = Dice::new(seed);
        let scene = example(["pair", "vase", "hull"][seed as usize % 3]).scene;
        let mut editor = editor(&scene, Density::Grid(2));
        for _ in 0..6 {
            let edit = edit_somehow(&mut editor, &mut dice, random_edit);
            let model = editor.model();
            let refused: Vec<_> = model
                .refusals
                .iter()
                .flat_map(|refusal| &refusal.joins)
                .collect();
            let is_stitched = |join: &Join| join.method != Method::Check;
            for (id, join) in model
                .scene
                .joins()
                .iter()
                .filter(|(_, join)| is_stitched(join))
            {
                let measured = join.measure(model.scene.pair(join.borders), &model.tolerance);
                let is_near_refusal = |other: &&_| {
                    let other: &Join = &model.scene.joins()[**other];
                    other
                        .patches()
                        .any(|patch| join.patches().any(|own| own == patch))
                };
                assert!(
                    measured.reaches(join.continuity) || refused.iter().any(is_near_refusal),
                    "seed {seed}: {id:?} after {edit:?}"
                );
            }
        }
    }
}

#[test]
fn every_slider_of_the_gallery_keeps_the_seams() {
    for Example { name, .. } in GALLERY {
        let scene = example(name).scene;
        let mut editor = editor(&scene, Density::Grid(3));
        let written = scene
            .elements()
            .iter()
            .filter(|(_, element)| !element.generated);
        for (id, element) in written.take(8) {
            for (axis, value) in Axis::BOTH
                .into_iter()
                .flat_map(|axis| [(axis, -0.6), (axis, 0.9)])
            {
                for index in 0..element.patch.basis(axis, 0).shape().len() {
                    editor.apply(&shape(id, axis, index, value), None).unwrap();
                    let model = editor.model();
                    let label = format!("{name}: {} {axis:?} {index} = {value}", element.name);
                    assert!(
                        model.seams().all(|seam| !model.fails(seam)),
                        "{label}: {:?}",
                        model.refusals
                    );
                    assert_eq!(
                        model.scene.patch(id).basis(axis, 0).shape()[index],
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
fn an_edit_touches_only_its_neighbourhood() {
    let joins = grid_joins([9, 9], false, Continuity::C2, Method::Nearest);
    let mut editor = editor(&scene_of(terrain([9, 9], 5, 0.0), joins), Density::Default);
    let before = editor.model().clone();
    let middle = nth(40);
    let to = before.scene.patch(middle).points()[7] + DVec3::Z * 0.05;
    let edit = Edit::moving(Item::Element(middle), 7, to);
    editor.apply(&edit, None).unwrap();
    let after = editor.model();
    assert_holds(after, "moved");
    assert_eq!(after.scene.patch(middle).points()[7], to);
    assert!((2..=9).contains(&after.scene.differences(&before.scene).len()));
    assert!(after.derived.differences(&before.derived).len() <= 25);
    let [own, earlier] = [after, &before].map(|model| &model.loose.instance.part.brep.bodies);
    assert!(std::sync::Arc::ptr_eq(own, earlier));
}

#[test]
fn a_tied_parameter_moves_its_partner_from_either_side_and_a_drag_is_one_step() {
    let mut editor = editor(&example("pair").scene, Density::Grid(3));
    for value in [0.1, -0.4, -1.5] {
        editor
            .apply(&shape(nth(1), Axis::U, 1, value), Some(7))
            .unwrap();
        assert_eq!(
            editor.model().scene.patch(nth(0)).basis(Axis::U, 0).shape()[1],
            value
        );
        assert_holds(editor.model(), "tied");
    }
    editor.undo();
    assert!(!editor.can_undo());
}

#[test]
fn an_edit_that_cannot_be_stitched_is_kept_with_its_reason() {
    let mut editor = editor(&example("pair").scene, Density::Grid(3));
    let to_gt = |k| Edit::Family {
        element: nth(k),
        axis: Axis::U,
        family: Family::GtBezier,
    };
    editor.apply(&to_gt(1), None).unwrap();
    assert!(
        editor.model().refusals[0]
            .message
            .contains("bases along the seam differ")
    );
    editor.apply(&to_gt(0), None).unwrap();
    assert_holds(editor.model(), "mended");
}

#[test]
fn a_patch_grows_from_any_open_edge() {
    for name in ["pair", "bezier-like", "gt-bezier"] {
        let scene = example(name).scene;
        for border in [Side::U0, Side::U1, Side::V0].map(|side| Border::new(nth(0), side)) {
            for &continuity in &Continuity::ALL[..6] {
                let mut editor = editor(&scene, Density::Grid(3));
                editor
                    .apply(&Edit::Grow { border, continuity }, None)
                    .unwrap();
                let model = editor.model();
                assert_holds(model, &format!("{name} {border:?} {continuity}"));
                assert_eq!(model.derived.len(), scene.elements().len() + 1);
                assert!(!model.is_open(border));
            }
        }
    }
}

#[test]
fn a_refusal_between_curves_names_their_own_key() {
    let text = "curve = [\n\
        { name = 'a', points = [[0, 0], [1, 0], [2, 1], [3, 1]] },\n\
        { name = 'b', family = 'gt-bezier', shape = [-1, 0], points = [[3, 1], [4, 2], [5, 0]] }]\n\
        seam = [{ a = 'a.end', b = 'b.start', continuity = 'C1' }]";
    let refusals = document(text, "curves.toml").scene.stitched().refusals;
    assert!(
        refusals[0].message.contains("Change shape of b"),
        "{refusals:?}"
    );
}
