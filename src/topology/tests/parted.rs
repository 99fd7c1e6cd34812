//! Open edges that are a failing seam, and those that are none.

use super::counts;
use crate::geometry::{Axis, Patch};
use crate::model::{Along, Model};
use crate::testing::{case, found, mapped, oriented, part, sheet};
use glam::DVec3;

/// A flat square of 100, to the left of x = 0.
fn left() -> Patch {
    sheet([1, 1], |u, v| [100.0 * (u - 1.0), 100.0 * v, 0.0])
}

/// The square to its right, with the points of their common edge moved.
fn right(moved: [[f64; 3]; 3]) -> Patch {
    sheet([1, 2], |u, v| {
        let shift = DVec3::from(moved[(2.0 * v) as usize]) * (1.0 - u);
        (DVec3::new(100.0 * u, 100.0 * v, 0.0) + shift).into()
    })
}

fn widest_gap(model: &Model) -> f64 {
    model
        .seams()
        .map(|seam| seam.measured.gap.value)
        .fold(0.0, f64::max)
}

#[test]
fn a_tear_is_one_seam_wherever_it_is_closed() {
    for way in [DVec3::Z, DVec3::X, -DVec3::X] {
        // Closed at one end, at both, in the middle, and only nearly.
        for (moves, gap) in [
            ([0.0, 4.0, 8.0], 8.0),
            ([0.0, 0.0, 20.0], 20.0),
            ([0.0, 10.0, 0.0], 5.0),
            ([-4.0, 0.0, 4.0], 4.0),
            ([0.5, 2.0, 3.5], 3.5),
        ] {
            for orientation in 0..8 {
                let torn = right(moves.map(|by| (way * by).into()));
                let mut pair = [left(), oriented(&torn, orientation)];
                pair.rotate_left(orientation % 2);
                let model = found(pair);
                let whole = model.seams().filter(|seam| !seam.contact.is_partial());
                assert_eq!(
                    [whole.count(), counts(&model)[1]],
                    [1, 6],
                    "{way} {moves:?} {orientation}"
                );
                assert!((widest_gap(&model) - gap).abs() < 1e-6, "{way} {moves:?}");
            }
        }
    }
}

#[test]
fn a_notch_a_hole_and_a_slot_are_open_edges() {
    for moves in [[0.0, 20.0, 40.0], [0.0, 50.0, 0.0], [3.0; 3]] {
        let model = found([left(), right(moves.map(|by| [by, 0.0, 0.0]))]);
        assert_eq!(counts(&model), [0, 8], "{moves:?}");
        assert!(model.has_seams().is_err());
    }
}

#[test]
fn a_step_is_found_however_finely_its_faces_are_cut() {
    let cut = |patch: Patch, count: usize| {
        let share = move |k: usize| [k, k + 1].map(|end| end as f64 / count as f64);
        (0..count * count).map(move |k| {
            part(
                &part(&patch, Axis::U, share(k / count)),
                Axis::V,
                share(k % count),
            )
        })
    };
    for counts in [[20, 20], [17, 23], [1, 30]] {
        let model =
            found(cut(left(), counts[0]).chain(cut(right([[0.0, 0.0, 0.2]; 3]), counts[1])));
        let apart = model.seams().filter(|seam| !seam.measured.is_joined());
        let length: f64 = apart
            .map(|seam| Along::Sides(seam.contact).length(&model.scene))
            .sum();
        assert!((length - 100.0).abs() < 1.0, "{counts:?}: {length}");
    }
}

#[test]
fn edges_that_share_one_leg_and_then_turn_away_are_a_seam_along_it() {
    let face = |first: usize| {
        format!(
            "surf 0 2 0 1 {}\nparm u 0 0 1 2 2\nparm v 0 0 1 1\nend\n",
            (first..first + 6)
                .map(|k| format!(" {k}"))
                .collect::<String>()
        )
    };
    let text = format!(
        "v 0 0 0\nv 0 10 0\nv -10 20 0\nv -10 0 0\nv -10 5 0\nv -20 10 0\n\
         v 0 0 0.05\nv 0 10 0.05\nv 10 20 0.05\nv 10 0 0\nv 10 5 0\nv 20 10 0\n\
         cstype bspline\ndeg 1 1\n{}{}",
        face(1),
        face(7)
    );
    let model = Model::unstitched(&crate::testing::document(&text, "legs.obj").scene);
    let between: Vec<_> = model.seams().filter(|seam| !seam.is_inner).collect();
    assert!(between.len() == 1 && !between[0].contact.is_partial());
    assert!((widest_gap(&model) - 0.05).abs() < 1e-9);
}

#[test]
fn skins_and_strips_are_no_seam_but_a_knife_edge_is() {
    let lifted = |lift: fn(f64) -> f64| mapped(&left(), |point| point + DVec3::Z * lift(-point.x));
    assert_eq!(counts(&found([left(), lifted(|_| 0.3)])), [0, 8]);
    assert_eq!(
        counts(&found([left(), lifted(|x| 0.3 + 0.004 * x)])),
        [0, 8]
    );
    assert_eq!(counts(&found([left(), lifted(|x| 0.05 + 0.3 * x)])), [1, 6]);

    let strip = |k: u8| {
        part(
            &left(),
            Axis::U,
            [k, k + 1].map(|end| 0.002 * f64::from(end)),
        )
    };
    assert_eq!(counts(&found((0..3).map(strip))), [2, 8]);
    let needle = sheet([1, 1], |u, v| [100.0 * u, 5.0 * u * v, 0.0]);
    let halves = [[0.0, 0.5], [0.5, 1.0]].map(|half| part(&needle, Axis::V, half));
    assert_eq!(counts(&found(halves)), [1, 4]);
}

#[test]
fn the_two_borders_of_a_sharp_fold_are_no_tear() {
    let model = Model::new(case("papers/li-liu-example-7.toml").stitched());
    assert_eq!(counts(&model), [1, 6]);
}
