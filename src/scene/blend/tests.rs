use super::Blend;
use crate::basis::{Basis, Family};
use crate::continuity::Continuity::{self, G0, G1, G2};
use crate::continuity::{Figure, Smoothness};
use crate::geometry::{Axis, Patch, Side};
use crate::model::{Editor, Model};
use crate::scene::{Edit, Item, Recipe, Scene, Terms};
use crate::stitch::{BasisSlot, Policy};
use crate::synthetic::{Dice, nth, scene_of};
use crate::testing::{document, mapped, model, patches, ramp};
use crate::topology::{Border, Patches};
use glam::{DVec2, DVec3};

/// A hill that is turned so that one of its sides faces along `towards` in x, with a gap beyond it.
fn facing(dice: &mut Dice, family: Family, side: Side, towards: f64) -> Patch {
    let degrees = [2 + dice.below(3), 2 + dice.below(3)];
    let families = [family, dice.pick(&[family, family, Family::QBezier])];
    let outward = DVec2::from(side.across().order(-side.inward(), 0.0));
    let turn = DVec2::new(outward.x, -outward.y) * towards;
    mapped(&dice.hill(families, degrees), |point| {
        let flat = turn.rotate(point.truncate() - 0.5);
        flat.extend(point.z) - DVec3::X * towards
    })
}

/// The least degree across at which a family meets two levels.
fn degree(family: Family, levels: [Continuity; 2]) -> usize {
    (levels[0].order() + levels[1].order() + 1).max(family.min_degree())
}

fn bridged(mut scene: Scene, sides: [Side; 2], levels: [Continuity; 2], basis: Basis) -> Scene {
    let sources = [0, 1]
        .map(|k| scene.edge_name(Border::new(nth(k), sides[k])))
        .into();
    let terms = Terms::Blend {
        basis,
        scale: [1.0; 2],
        reversed: None,
    };
    scene
        .add_generator(
            "bridge",
            Recipe {
                sources,
                levels: levels.into(),
                terms,
            },
        )
        .unwrap();
    scene
}

#[track_caller]
fn assert_holds(model: &Model, levels: [Continuity; 2], label: &str) {
    let blend = model.scene.blend_of(nth(2)).unwrap();
    for (k, level) in levels.into_iter().enumerate() {
        let seam = model
            .seam_between([blend.borders[k], Border::new(nth(2), Blend::SIDES[k])])
            .unwrap();
        assert_eq!(seam.required, Some(level));
        // It is exact, and not only within tolerance.
        let figures = Figure::ALL
            .map(|figure| seam.measured.value(figure))
            .into_iter()
            .take(level.order() + 1);
        assert!(
            figures.into_iter().all(|value| value.unwrap() < 1e-6),
            "{label}: {}",
            seam.describe(&model.scene)
        );
    }
    assert!(model.refusals.is_empty(), "{label}");
}

#[test]
fn blends_hold_for_every_family_and_pair_of_edges_and_after_edits() {
    let sides = Side::ALL
        .into_iter()
        .flat_map(|a| Side::ALL.map(|b| [a, b]));
    let families = Family::ALL
        .into_iter()
        .flat_map(|a| Family::ALL.map(|b| [a, b]));
    let cases = sides.flat_map(|sides| families.clone().map(move |families| (sides, families)));
    for (seed, (sides, families)) in (0..).zip(cases) {
        let mut dice = Dice::new(seed);
        let label = format!("{seed}: {sides:?} {families:?}");
        let sources = [0, 1].map(|k| facing(&mut dice, families[k], sides[k], [1.0, -1.0][k]));
        let levels = [(); 2].map(|()| dice.pick(&[G0, G1, G2, G2]));
        let across = dice.pick(&Family::ALL);
        let basis = dice.basis(across, degree(across, levels), 1.0);
        let scene = bridged(scene_of(sources, []), sides, levels, basis);
        let mut editor = Editor::new(model(&scene), Policy::default());
        assert_holds(editor.model(), levels, &label);

        let source = dice.below(2);
        let patch = scene.patch(nth(source));
        let point = patch.row(sides[source], dice.below(3)).nth(1).unwrap();
        let to = patch.points()[point] + dice.jitter(0.1);
        let item = Item::Element(nth(source));
        editor.apply(&Edit::moving(item, point, to), None).unwrap();
        let moved = editor.model().scene.patch(nth(source)).points().to_vec();
        assert!(
            (0..moved.len()).all(|k| moved[k] == if k == point { to } else { patch.points()[k] })
        );
        let slots = Axis::each(|axis| BasisSlot {
            patch: nth(source),
            axis,
            row: 0,
        })
        .into();
        let value = dice.between(-0.8, 0.8);
        editor
            .apply(
                &Edit::Shape {
                    slots,
                    index: 0,
                    value,
                },
                None,
            )
            .unwrap();
        assert_holds(editor.model(), levels, &label);
    }
}

#[test]
fn shape_parameters_set_the_fullness_and_hold_the_seams_to_the_ends_of_their_ranges() {
    let rising = ramp(1.0, 0.0, 0.5, 0.2);
    let falling = mapped(&rising, |point| DVec3::new(4.0 - point.x, point.y, point.z));
    let scene = scene_of([rising, falling], []);
    for family in &Family::ALL[1..] {
        for levels in [[G1, G1], [G2, G2], [G0, G2], [G2, G1]] {
            let plain = Basis::plain(*family, degree(*family, levels)).unwrap();
            let count = plain.shape().len();
            let height = |ends: usize| {
                let end = |index: usize| if ends >> index & 1 == 1 { 99.0 } else { -99.0 };
                let basis =
                    (0..count).fold(plain.clone(), |basis, k| basis.with_parameter(k, end(k)));
                let label = format!("{basis} at {levels:?}");
                let model = model(&bridged(scene.clone(), [Side::U1; 2], levels, basis));
                assert_holds(&model, levels, &label);
                model.scene.patch(nth(2)).position([0.5; 2]).z
            };
            let heights: Vec<_> = (0..1 << count).map(height).collect();
            assert!(
                (heights[0] - heights[heights.len() - 1]).abs() > 0.01,
                "{family}"
            );
        }
    }
}

const TUBES: &str = "
    curve = [
      { name = 'wide', points = [[2, 0, 0], [2.2, 0, 1], [2, 0, 2]] },
      { name = 'thin', points = [[1, 0, 4], [0.9, 0, 5], [1, 0, 6]] },
    ]
    revolve = [{ name = 'a', curve = 'wide', axis = 'z' }, { name = 'b', curve = 'thin', axis = 'z' }]
";

#[test]
fn blends_side_by_side_meet_as_their_sources_do() {
    let blend = |k: usize| {
        format!("[[blend]]\nname = 'neck{k}'\na = 'a-{k}.v1'\nb = 'b-{k}.v0'\ncontinuity = 'G2'\n")
    };
    let blends: String = (1..=4).map(blend).collect();
    let round = model(&document(&format!("{TUBES}{blends}"), "tubes.toml").scene);
    // Off the axis, the gap varies along each edge.
    let quarters = patches(&round.scene).take(8).enumerate();
    let moved = quarters.map(|(k, patch)| {
        mapped(patch, |point| {
            point + DVec3::new(0.4, 0.2, 0.0) * (k / 4) as f64
        })
    });
    let mut offset = scene_of(moved, []);
    for (k, generator) in round.scene.generators().values().skip(2).enumerate() {
        let borders = [
            Border::new(nth(k), Side::V1),
            Border::new(nth(k + 4), Side::V0),
        ];
        let sources = borders.map(|border| offset.edge_name(border)).into();
        offset
            .add_generator(
                &generator.name,
                Recipe {
                    sources,
                    ..generator.recipe.clone()
                },
            )
            .unwrap();
    }
    for (model, level) in [(round, Smoothness::G2), (model(&offset), Smoothness::G1)] {
        assert_eq!(model.seams().count(), 20);
        for seam in model.seams() {
            assert!(
                seam.measured.smoothness >= level,
                "{}",
                seam.describe(&model.scene)
            );
        }
    }
}

#[test]
fn edges_that_meet_at_one_end_get_a_wedge() {
    let flat = ramp(1.0, 0.0, 0.1, 0.1);
    let other = mapped(&flat, |point| {
        DVec3::new(2.0 - point.x + 0.8 * point.y, point.y, point.z)
    });
    let basis = Basis::plain(Family::Bezier, 5).unwrap();
    let model = model(&bridged(
        scene_of([flat, other], []),
        [Side::U1; 2],
        [G2; 2],
        basis,
    ));
    assert!(model.scene.patch(nth(2)).is_collapsed(Side::V0, 1e-12));
}

#[test]
fn a_source_with_no_speed_at_its_edge_is_blended_to_g1_and_no_further() {
    let mut stalled = Dice::new(1).hill([Family::QBezier; 2], [3, 3]);
    stalled.set_shape(
        Axis::U,
        0,
        stalled.basis(Axis::U, 0).with_parameter(0, -3.0),
    );
    let other = mapped(&ramp(-1.0, 0.0, 0.1, 0.1), |point| point - DVec3::X);
    let at = |levels| {
        let basis = Basis::plain(Family::Bezier, degree(Family::Bezier, levels)).unwrap();
        let scene = bridged(
            scene_of([stalled.clone(), other.clone()], []),
            [Side::U0; 2],
            levels,
            basis,
        );
        Model::new(scene.stitched()).verdict()
    };
    at([G1, G2]).unwrap();
    assert!(
        at([G2, G2])
            .unwrap_err()
            .to_string()
            .contains("off the end of its range")
    );
}

#[test]
fn the_ends_of_curves_are_blended_by_a_curve() {
    let text = "curve = [
          { name = 'a', family = 'gt-bezier', points = [[0, 0], [1, 1], [2, 1]] },
          { name = 'b', weights = [1, 2, 1], points = [[4, 0], [5, -1], [6, 0]] },
        ]
        blend = [{ name = 'c', a = 'a.end', b = 'b.start', continuity = 'G2', family = 'q-bezier', shape = 0.5 }]";
    let model = model(&document(text, "curves.toml").scene);
    assert_holds(&model, [G2; 2], "curves");
    assert_eq!(model.scene.products().count(), 3);
}
