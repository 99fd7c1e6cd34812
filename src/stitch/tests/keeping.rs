//! What stitching leaves as it was, and what it gives up when it must.

use super::support::assert_mends;
use crate::continuity::Continuity::{G1, G2};
use crate::continuity::Smoothness;
use crate::geometry::{Side, steps};
use crate::model::Model;
use crate::scene::Scene;
use crate::stitch::{Join, Method, Policy};
use crate::synthetic::{Cage, all_at, nth, scene_of, with_joins};
use crate::testing::{assert_no_worse, case, mapped, sheet};
use crate::topology::{Border, Patches};
use glam::DVec3;

/// A grid of flat cubics, with a crease along x = 3.
fn creased(rows: usize) -> Scene {
    let cell = |k: usize| {
        sheet([3, 3], |u, v| {
            let [x, y] = [(k / rows) as f64 + u, (k % rows) as f64 + v];
            [x, y, 0.05 * (x - 3.0).abs() + 0.1 * y]
        })
    };
    scene_of((0..6 * rows).map(cell), [])
}

/// The seam on the crease in one row of [`creased`].
fn crease(rows: usize, row: usize, method: Method) -> Join {
    let borders = [
        Border::new(nth(2 * rows + row), Side::U1),
        Border::new(nth(3 * rows + row), Side::U0),
    ];
    Join::new(borders, G1, method)
}

fn pin_all(scene: &mut Scene, patch: usize) {
    for point in 0..scene.patch(nth(patch)).points().len() {
        scene.pin(nth(patch), point, true).unwrap();
    }
}

#[test]
fn a_checked_neighbour_is_kept() {
    assert_mends(&case("faults/checked-neighbour.toml"), 0.1, "checked");
}

#[test]
fn undeclared_neighbours_move_as_needed_and_a_leader_stays() {
    let scene = case("traps/opposite-edge.toml");
    let model = assert_mends(&scene, 0.1, "opposite edge");
    assert_eq!(model.scene.patch(nth(2)), scene.patch(nth(2)));
    assert!(scene.stitched().warnings().is_empty());

    for method in [Method::Follow, Method::Balance, Method::Nearest] {
        let mut scene = creased(5);
        let join = crease(5, 2, method);
        scene.add_join(join).unwrap();
        let stitched = assert_mends(&scene, 1e-2, method.keyword()).scene;
        let leader = join.borders[0].patch;
        let edge = |scene: &Scene| {
            Vec::from_iter(steps(4).map(|v| scene.patch(leader).position([1.0, v])))
        };
        assert_eq!(
            stitched.patch(leader) == scene.patch(leader),
            method == Method::Follow
        );
        assert_eq!(edge(&stitched) == edge(&scene), method != Method::Nearest);
        assert_eq!(stitched.patch(nth(0)), scene.patch(nth(0)));

        let unkept = scene.stitched_under(&Policy {
            keeps: false,
            ..Policy::default()
        });
        assert!(unkept.warnings()[0].contains("is not declared, and got worse"));
    }
}

#[test]
fn a_seam_that_cannot_be_kept_warns_if_undeclared_and_is_refused_if_declared() {
    let mut scene = case("traps/opposite-edge.toml");
    pin_all(&mut scene, 0);
    let stitched = scene.stitched();
    stitched.verdict().unwrap();
    let warnings = stitched.warnings();
    assert!(
        warnings.len() == 1 && warnings[0].contains("left.u1 – middle.u0 is not declared"),
        "{warnings:?}"
    );

    let borders = [Border::new(nth(0), Side::U1), Border::new(nth(1), Side::U0)];
    scene
        .add_join(Join::new(borders, G2, Method::Check))
        .unwrap();
    let error = scene.stitched().verdict().unwrap_err();
    assert_eq!(error.place().seams, [["left.u1", "middle.u0"]]);
}

#[test]
fn a_refusal_names_its_root_and_the_rest_is_mended() {
    let mut scene = creased(12);
    for patch in [2 * 12 + 5, 3 * 12 + 5] {
        pin_all(&mut scene, patch);
    }
    let scene = all_at(scene, G1, false);
    let model = Model::new(scene.stitched());
    let error = model.verdict().unwrap_err();
    // The two seams that continue the pinned one share its ends.
    let seams = &error.place().seams;
    assert!(
        seams.len() <= 3 && seams.contains(&["p29.u1".into(), "p41.u0".into()]),
        "{error}"
    );
    assert_eq!(
        model.seams().filter(|seam| !seam.passes()).count(),
        seams.len()
    );
    assert_no_worse(&Model::unstitched(&scene), &model, "pinned");
    assert_eq!(model.scene.patch(nth(29)), scene.patch(nth(29)));
}

#[test]
fn pins_stay_under_the_geometric_solver() {
    let mut scene = all_at(case("networks/pebble.toml"), G2, false);
    let pins = [0, 3, 8];
    pins.into_iter()
        .for_each(|point| scene.pin(nth(0), point, true).unwrap());
    let stitched = assert_mends(&scene, 1e-2, "pins").scene;
    assert!(pins.iter().all(
        |&point| stitched.patch(nth(0)).points()[point] == scene.patch(nth(0)).points()[point]
    ));
}

#[test]
fn a_t_junction_can_follow_its_long_side() {
    let scene = with_joins(
        &all_at(case("networks/t-junction.toml"), G2, false),
        |join| match join.borders[0].patch {
            leader if leader == nth(0) => Join {
                method: Method::Follow,
                ..*join
            },
            _ => *join,
        },
    );
    assert_eq!(
        assert_mends(&scene, 6e-3, "follow").scene.patch(nth(0)),
        scene.patch(nth(0))
    );
}

#[test]
fn the_answer_is_the_same_on_any_threads_and_moves_with_the_model() {
    let bicubics = Cage::ground(2, [9, 5], 0.2).bicubics();
    let scene = all_at(scene_of(bicubics.clone(), []), G1, false);
    let on = |threads: usize| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| scene.stitched()).scene
    };
    let one = on(1);
    assert!(one.surfaces().eq(on(3).surfaces()));

    let far = bicubics
        .iter()
        .map(|patch| mapped(patch, |point| 1000.0 * point + DVec3::splat(3e6)));
    assert_mends(&all_at(scene_of(far, []), G1, false), 2e-3, "far away");
}

#[test]
fn progress_is_told_and_a_cancelled_stitching_stops() {
    let scene = all_at(case("networks/tripod.toml"), G2, true);
    let policy = Policy::default();
    scene.stitched_under(&policy);
    assert!(
        policy
            .progress
            .describe()
            .unwrap()
            .starts_with("36 of 36 seams")
    );

    policy.progress.reset();
    policy.progress.cancel();
    let stopped = Model::new(scene.stitched_under(&policy));
    assert!(policy.progress.describe().unwrap().ends_with("step 0"));
    assert!(
        stopped
            .seams()
            .all(|seam| seam.measured.smoothness == Smoothness::G0)
    );
}

#[test]
fn the_surface_moves_less_than_its_points_if_they_slide_along_it() {
    let flat = |slide: f64, lift: f64| {
        sheet([2, 2], |u, v| {
            let is_middle = f64::from(u == 0.5 && v == 0.5);
            [u + slide * is_middle, v, lift * is_middle]
        })
    };
    for (slide, lift, moved) in [(0.3, 0.0, 0.0), (0.0, 0.2, 0.05), (0.2, 0.2, 0.05)] {
        let mut stitched = scene_of([flat(0.0, 0.0)], []).unstitched();
        stitched.scene.replace(nth(0), flat(slide, lift)).unwrap();
        assert!((stitched.surface_moved() - moved).abs() < 1e-9);
    }
}
