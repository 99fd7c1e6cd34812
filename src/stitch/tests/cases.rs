//! The worked networks, and the shapes that are hard for a solver.

use super::support::{assert_mends, bending};
use crate::basis::{Basis, Family};
use crate::continuity::Continuity::{C1, G0, G1, G2};
use crate::continuity::{Gauge, Smoothness};
use crate::geometry::{Axis, Patch, Side};
use crate::model::Model;
use crate::scene::Scene;
use crate::stitch::Join;
use crate::synthetic::{Cage, Dice, all_at, nth, scene_of, with_joins};
use crate::testing::{case, mapped, part, patches, sheet, sphere};
use crate::topology::Patches;
use glam::{DVec2, DVec3};
use std::f64::consts::{PI, TAU};

fn count(model: &Model, level: Smoothness) -> usize {
    model
        .seams()
        .filter(|seam| seam.measured.smoothness == level)
        .count()
}

#[test]
fn the_networks_come_out_near_a_plain_trial_of_the_method() {
    assert!((bending(&sphere(3.0)) - 8.0 * PI).abs() < 0.01);
    // The trial raised every patch to degree 5. With each network are its seams, how far the trial
    // moved it, and its bending then.
    for (name, elevate, seams, moved, bent) in [
        ("tripod", true, 36, 4.7e-3, 68.4),
        ("pebble", false, 12, 3.4e-3, 32.5),
        ("t-junction", false, 3, 5.3e-4, 0.40),
    ] {
        let written = case(&format!("networks/{name}.toml"));
        let model = assert_mends(&all_at(written.clone(), G2, elevate), 2.0 * moved, name);
        assert_eq!(count(&model, Smoothness::G2), seams, "{name}");
        assert!(bending(&model.scene) < 1.1 * bent, "{name}");
        for (old, new) in patches(&written).zip(patches(&model.scene)) {
            assert_eq!(new.families(), old.families());
            assert!(new.degrees() == old.degrees() || (elevate && new.degrees() <= [5, 5]));
        }
    }
}

#[test]
fn leave_to_elevate_is_not_taken_where_it_is_not_needed() {
    for name in ["pebble", "t-junction"] {
        let scene = all_at(case(&format!("networks/{name}.toml")), G2, true);
        assert!(
            patches(&scene.stitched().scene)
                .map(Patch::degrees)
                .eq(patches(&scene).map(Patch::degrees))
        );
    }

    // One triangle in a corner of wide ground.
    let mut cage = Cage::ground(1, [6, 6], 0.0);
    cage.faces_mut()[0].corners.sort_unstable();
    cage.faces_mut()[0].corners.remove(0);
    let scene = all_at(scene_of(cage.bicubics(), []), G2, true);
    let model = assert_mends(&scene, 2e-3, "ground");
    let changed = model.scene.elements().differences(scene.elements());
    assert!(!changed.is_empty());
    assert!(
        changed
            .iter()
            .all(|&id| scene.patch(id).bounds().centre().max_element() < 3.0)
    );
}

#[test]
fn a_model_that_meets_its_level_stays() {
    for (level, elevate) in [(G0, false), (G1, false), (G2, false), (G2, true)] {
        let stitched = all_at(case("networks/smooth-already.toml"), level, elevate).stitched();
        stitched.verdict().unwrap();
        assert!(stitched.notes.is_empty());
        assert!(stitched.moved().farthest <= 1e-4 * stitched.scene.tolerance().size);
    }
}

#[test]
fn a_gap_between_edges_of_unlike_speeds_is_closed_without_sliding_them() {
    let mut scene = case("networks/smooth-already.toml");
    let lifted = mapped(scene.patch(nth(0)), |point| {
        point + DVec3::new(0.003, 0.002, 0.004)
    });
    scene.replace(nth(0), lifted).unwrap();
    let scene = all_at(scene, G1, false);
    assert_mends(&scene, 1e-4, "torus");
}

#[test]
fn b_splines_are_stitched_whole_and_keep_their_knots() {
    for (name, level, reached) in [
        ("stitch-adds-creases", G0, Smoothness::G0),
        ("extra-knot-crease", G1, Smoothness::G1),
    ] {
        let scene = all_at(case(&format!("faults/{name}.obj")), level, false);
        let model = assert_mends(&scene, 2e-3, name);
        for seam in model.seams() {
            assert!(
                seam.measured.smoothness
                    >= if seam.is_inner {
                        Smoothness::G2
                    } else {
                        reached
                    }
            );
        }
        let counts = |scene: &Scene| {
            Vec::from_iter(
                scene
                    .splines()
                    .values()
                    .map(|spline| spline.definition.point_counts()),
            )
        };
        assert_eq!(counts(&model.scene), counts(&scene), "{name}");
    }
}

/// Rough sectors round one corner, each cut into `cells` × `cells` patches.
fn star(valence: usize, cells: usize, degree: usize, noise: f64) -> Scene {
    let mut dice = Dice::new(valence as u64);
    let spoke = |k: usize| DVec2::from_angle(TAU * k as f64 / valence as f64);
    let patch = |k: usize| {
        let sector = k / (cells * cells);
        let bases = [(); 2].map(|()| Basis::plain(Family::Bezier, degree).unwrap());
        dice.patch(bases, noise, |u, v| {
            let at = spoke(sector) * ((k / cells % cells) as f64 + u)
                + spoke(sector + 1) * ((k % cells) as f64 + v);
            at.extend(-0.1 * at.length_squared())
        })
    };
    scene_of(
        (0..valence * cells * cells).map(patch).collect::<Vec<_>>(),
        [],
    )
}

#[test]
fn odd_corners_are_smooth_and_have_no_flat_spot_or_spike() {
    for (valence, cells) in [3, 5, 6]
        .into_iter()
        .flat_map(|valence| [(valence, 1), (valence, 3)])
    {
        let label = format!("{valence} sectors of {cells}");
        let written = star(valence, cells, 3, 0.001);
        assert_mends(&all_at(written.clone(), G1, false), 1e-2, &label);
        let model = assert_mends(&all_at(written.clone(), G2, true), 1e-2, &label);
        // The points lie on a paraboloid whose mean curvature is 0.2 at the corner.
        for sector in 0..valence {
            let corner = model
                .scene
                .patch(nth(sector * cells * cells))
                .surface_point([0.0; 2]);
            let mean = corner.curvature.unwrap().mean;
            assert!((0.1..0.35).contains(&mean), "{label}: {mean}");
        }
        let advice = all_at(written, C1, false)
            .stitched()
            .verdict()
            .unwrap_err()
            .to_string();
        assert!(advice.contains("ask for G1 or G2 at corners"), "{advice}");
    }
}

#[test]
fn a_stated_scale_is_met_at_an_odd_corner() {
    let scene = all_at(star(5, 1, 4, 0.003), G1, false);
    let model = assert_mends(
        &with_joins(&scene, |join| Join {
            scale: Some(1.0),
            ..*join
        }),
        1e-2,
        "scale",
    );
    for seam in model.seams() {
        let [a, b] = seam
            .gauge(&model.scene, &model.tolerance)
            .read(0.4)
            .crossings;
        assert!((a.length() / b.length() - 1.0).abs() < 1e-3);
    }
}

/// Five rough gores from a smooth pole. Each is a quarter of the way down a ball.
fn dome(noise: f64) -> Vec<Patch> {
    let mut dice = Dice::new(3);
    let handle = 4.0 / 3.0 * (TAU / 20.0).tan();
    let gore = |k: usize| {
        let [from, to] = [k, k + 1].map(|k| DVec2::from_angle(TAU * k as f64 / 5.0));
        let round = [
            from,
            from + handle * from.perp(),
            to - handle * to.perp(),
            to,
        ];
        let mut points = Vec::new();
        for (row, [radius, height]) in [[0.0, 1.0], [0.55, 1.0], [1.0, 0.55], [1.0, 0.0]]
            .into_iter()
            .enumerate()
        {
            let rough = if row > 1 { noise } else { 0.0 };
            points.extend(round.map(|way| (way * radius).extend(height) + dice.jitter(rough)));
        }
        Patch::bezier([3, 3], points).unwrap()
    };
    (0..5).map(gore).collect()
}

#[test]
fn a_smooth_pole_stays_a_pole_with_one_normal() {
    // The gores differ in degree, so that no linear answer is at hand.
    let mut gores = dome(0.003);
    gores[2] = gores[2].bezier_form().raised([4, 4]).to_patch().unwrap();
    let cut = gores.remove(0);
    gores.extend([[0.0, 0.6], [0.6, 1.0]].map(|half| part(&cut, Axis::U, half)));
    let model = assert_mends(&all_at(scene_of(gores, []), G2, true), 5e-3, "dome");
    let at_pole: Vec<_> = patches(&model.scene)
        .filter(|patch| patch.is_collapsed(Side::U0, 0.0))
        .collect();
    assert_eq!(at_pole.len(), 5);
    let normal = at_pole[0].normal([0.0, 0.5]).unwrap();
    for (patch, v) in at_pole
        .into_iter()
        .flat_map(|patch| [0.0, 0.3, 1.0].map(|v| (patch, v)))
    {
        assert!(patch.normal([0.0, v]).unwrap().distance(normal) < 2e-3);
    }
}

#[test]
fn thin_tips_and_straight_corners_are_stitched() {
    // Two halves of a blade that narrows to nothing, or nearly, with a crease down its middle.
    for tip in [0.0, 1e-4, 1e-2] {
        let half = |side: f64| {
            sheet([3, 3], |u, v| {
                let y = side * v * (tip + 0.3 * u);
                [u, y, 0.2 * u * u + 0.05 * y.abs() - y * y]
            })
        };
        let cut = |patch: Patch| [[0.0, 0.4], [0.4, 1.0]].map(|half| part(&patch, Axis::U, half));
        let [near, far] = cut(half(1.0));
        let scene = all_at(scene_of([near, far, half(-1.0)], []), G2, true);
        assert_mends(&scene, 1e-2, &format!("tip {tip}"));
    }

    // A round patch, whose corners are straight, beside a plain one.
    let mut round = sheet([4, 4], |u, v| [u, v, 0.1 * u * u + 0.03 * u]);
    round.points_mut()[5] = DVec3::new(0.0, -0.2, 0.0);
    let plain = sheet([5, 5], |u, v| [-u, v, 0.1 * u * u]);
    let scene = all_at(scene_of([round, plain], []), G1, true);
    assert_mends(&scene, 2e-2, "straight corner");
}

#[test]
fn a_sharp_crease_is_rounded_and_not_hidden_in_a_spike() {
    let floor = sheet([3, 3], |u, v| [u, v, 0.0]);
    let wall = sheet([3, 3], |u, v| [0.5 * u, v, 6.0 * u]);
    let model = assert_mends(&all_at(scene_of([floor, wall], []), G1, false), 0.1, "wall");
    let [a, b] = [0, 1].map(|k| model.scene.patch(nth(k)).derivatives([0.0, 0.5]).u.length());
    assert!(a > 0.07 && b > 0.07 * 6.0, "{a} {b}");
}

#[test]
fn copies_of_a_patch_are_refused_as_such() {
    let once = sheet([3, 3], |u, v| [u, v, u * v]);
    let error = all_at(scene_of([once.clone(), once], []), G1, true)
        .stitched()
        .verdict();
    assert!(error.unwrap_err().to_string().contains("there twice"));
}
