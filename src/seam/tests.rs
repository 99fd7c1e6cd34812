use super::*;
use crate::geometry::Axis;
use crate::scene::Model;
use crate::synthetic::scene_of;
use crate::testing::{case, mapped, oriented, sheet, sphere};
use Continuity::*;
use glam::{DQuat, DVec3};

fn found(patches: impl IntoIterator<Item = Patch>) -> Model {
    Model::new(scene_of(patches, []))
}

/// The graph of `z = slope·x + bend·x² + lift + y(1 − y)` for x from 0 to `reach`, exactly.
fn ramp(reach: f64, lift: f64, slope: f64, bend: f64) -> Patch {
    sheet([2, 2], |u, v| {
        [
            reach * u,
            v,
            lift + slope * reach * u
                + bend * reach * reach * f64::from(u == 1.0)
                + 0.5 * f64::from(v == 0.5),
        ]
    })
}

fn pairs() -> [(Patch, Option<Continuity>); 4] {
    [
        (ramp(1.0, 0.002, 0.0, 0.5), None),
        (ramp(1.0, 0.0, 0.1, 0.5), Some(G0)),
        (ramp(1.0, 0.0, 0.0, 1.5), Some(G1)),
        (ramp(0.7, 0.0, 0.0, 0.5), Some(G2)),
    ]
}

#[test]
fn figures_match_closed_forms() {
    let [apart, creased, tangent, smooth] = pairs().map(|(b, _)| {
        found([ramp(-1.0, 0.0, 0.0, 0.5), b])
            .seams
            .remove(0)
            .measured
    });
    assert!((apart.gap.value - 0.002).abs() < 1e-9);
    let angle = creased.angle.unwrap();
    assert!(
        (angle.value - 0.1f64.atan().to_degrees()).abs() < 1e-9
            && (angle.position.y - 0.5).abs() < 1e-4
    );
    assert!((tangent.curvature.unwrap().value - 0.5).abs() < 1e-12);
    assert_eq!(
        (tangent.parametric, smooth.parametric),
        (Some(C1), Some(C0))
    );
}

#[test]
fn verdicts_do_not_depend_on_orientation_scale_or_place() {
    let turn = DQuat::from_axis_angle(DVec3::new(0.6, 0.0, 0.8), 1.0);
    let changes: [&dyn Fn(DVec3) -> DVec3; 6] = [
        &|p| p,
        &|p| p * 1e-4,
        &|p| p * 1e4,
        &|p| p + 1e6,
        &|p| p * DVec3::new(1.0, -1.0, 1.0),
        &|p| turn * p,
    ];
    for (b, level) in pairs() {
        for (change, k) in changes
            .iter()
            .flat_map(|change| (0..64).map(move |k| (change, k)))
        {
            let model = found(
                [
                    oriented(&ramp(-1.0, 0.0, 0.0, 0.5), k / 8),
                    oriented(&b, k % 8),
                ]
                .map(|patch| mapped(&patch, change)),
            );
            assert_eq!(
                (
                    model.seams.len(),
                    model.open_edges.len(),
                    model.seams[0].measured.geometric
                ),
                (1, 6, level),
                "orientation {k}"
            );
            let up = [0, 1].map(|p| {
                model.scene.patch(p).normal([0.5; 2]).unwrap()
                    * if model.flips[p] { -1.0 } else { 1.0 }
            });
            assert!(up[0].dot(up[1]) > 0.0);
        }
    }
}

#[test]
fn a_kink_in_a_twentieth_of_a_seam_is_caught() {
    // The cross tangent shrinks to nearly nothing at one place, where a tiny rise is a steep one.
    for place in [0.137, 0.5, 0.771] {
        let speed = |v: f64| {
            1e-5 + [
                place * place,
                place * (place - 1.0),
                (1.0 - place) * (1.0 - place),
            ][(2.0 * v) as usize]
        };
        let b = sheet([1, 2], |u, v| [u * speed(v), v, u * 1e-6]);
        let (a, contact) = (
            sheet([1, 1], |u, v| [u - 1.0, v, 0.0]),
            Contact::whole(
                Border {
                    patch: 0,
                    side: Side::U1,
                },
                Border {
                    patch: 1,
                    side: Side::U0,
                },
                false,
            ),
        );
        let gauge = Gauge::new([&a, &b], contact, 2.0);
        assert!(
            crate::geometry::steps(1000)
                .filter(|&x| gauge.read(x).figures[1].unwrap() > 0.1)
                .count()
                < 50
        );
        let angle = measure([&a, &b], contact, &Tolerance::for_size(2.0))
            .angle
            .unwrap();
        assert!(
            (angle.value - 0.1f64.atan().to_degrees()).abs() < 1e-4
                && (angle.position.y - place).abs() < 1e-4,
            "{angle:?}"
        );
    }
}

#[test]
fn edges_meet_whatever_their_degree_or_parameter() {
    let uneven = sheet([1, 5], |u, v| [u, v * v, 0.0]);
    let model = found([sheet([3, 1], |u, v| [u - 1.0, v, 0.0]), uneven]);
    assert_eq!(
        (
            model.seams.len(),
            model.seams[0].measured.geometric,
            model.seams[0].measured.in_step
        ),
        (1, Some(G2), false)
    );
}

#[test]
fn a_fold_is_180_degrees() {
    let model = found([
        sheet([1, 1], |u, v| [u, v, 0.0]),
        sheet([1, 1], |u, v| [0.5 * u, v + 0.4 * u * (0.5 - v), 0.0]),
    ]);
    assert!((model.seams[0].measured.angle.unwrap().value - 180.0).abs() < 1e-9);
}

#[test]
fn t_junctions_are_found() {
    let b = ramp(1.0, 0.0, 0.0, 0.5).bezier_form();
    let halves = [[0.0, 0.3], [0.3, 1.0]].map(|span| {
        b.map_lines(Axis::V, |_, line| {
            crate::basis::bernstein::segment(line, span)
        })
        .to_patch()
        .unwrap()
    });
    let model = found([ramp(-1.0, 0.0, 0.0, 0.5)].into_iter().chain(halves));
    assert_eq!(
        model
            .seams
            .iter()
            .map(|seam| (seam.contact.is_partial(), seam.measured.rank()))
            .collect::<Vec<_>>(),
        [(true, 3), (true, 3), (false, 3)]
    );
    assert_eq!(model.open_edges.len(), 7);
}

#[test]
fn a_small_overhang_is_a_gap_unless_it_meets_the_next_patch() {
    let tile =
        |x: f64, [from, to]: [f64; 2]| sheet([1, 1], |u, v| [x + u, from + (to - from) * v, 0.0]);
    let pair = [tile(0.0, [0.0, 1.0]), tile(1.0, [0.0, 1.005])];
    let alone = found(pair.clone());
    assert!(alone.seams.len() == 1 && (alone.seams[0].measured.gap.value - 0.005).abs() < 1e-12);
    let bricks = found(
        pair.into_iter()
            .chain([tile(0.0, [1.0, 2.0]), tile(1.0, [1.005, 2.0])]),
    );
    assert!(
        bricks
            .seams
            .iter()
            .all(|seam| seam.measured.geometric == Some(Continuity::G2))
    );
    assert_eq!((bricks.seams.len(), bricks.open_edges.len()), (5, 8));
}

#[test]
fn one_long_edge_meets_hundreds_of_short_ones() {
    let tooth = |k: usize| sheet([1, 1], |u, v| [0.01 * u, (k as f64 + v) / 700.0, 0.0]);
    let model = found(
        [sheet([1, 1], |u, v| [u - 1.0, v, 0.0])]
            .into_iter()
            .chain((0..700).map(tooth)),
    );
    assert_eq!(
        (model.seams.len(), model.open_edges.len()),
        (700 + 699, 700 + 5)
    );
}

#[test]
fn thin_patches_and_near_misses_are_not_seams() {
    let strip = |from: f64, to: f64| sheet([1, 1], |u, v| [from + (to - from) * u, v, 0.0]);
    assert_eq!(found([strip(0.0, 0.002)]).seams.len(), 0);
    let model = found([strip(-1.0, 0.0), strip(0.0, 0.002), strip(0.002, 1.0)]);
    assert_eq!(
        model
            .seams
            .iter()
            .map(|seam| seam.contact.borders.map(|side| side.patch))
            .collect::<Vec<_>>(),
        [[0, 1], [1, 2]]
    );
}

#[test]
fn a_tube_meets_itself_and_three_fins_branch() {
    let round = [
        [0.0, 0.0],
        [1.0, 0.0],
        [1.0, 2.0],
        [-1.0, 2.0],
        [-1.0, 0.0],
        [0.0, 0.0],
    ];
    let tube = found([sheet([5, 1], |u, v| {
        [
            round[(5.0 * u).round() as usize][0],
            round[(5.0 * u).round() as usize][1],
            v,
        ]
    })]);
    assert_eq!(
        (
            tube.seams.len(),
            tube.open_edges.len(),
            tube.seams[0].measured.geometric
        ),
        (1, 2, Some(G2))
    );
    let fins = found(
        [0.0f64, 2.0, 4.0].map(|turn| sheet([1, 1], |u, v| [u * turn.cos(), u * turn.sin(), v])),
    );
    assert_eq!((fins.seams.len(), fins.branching_edges.len()), (3, 3));
}

#[test]
fn a_closed_body_faces_outward_however_its_patches_do() {
    let ball = sphere(2.0);
    for shift in 0..8 {
        let model = found(
            crate::testing::patches(&ball)
                .enumerate()
                .map(|(k, patch)| oriented(patch, (k * shift + shift) % 8)),
        );
        assert_eq!(
            (
                model.seams.len(),
                model.collapsed_edges.len(),
                model.shells.len(),
                model.shells[0].closed
            ),
            (12, 8, 1, true)
        );
        assert!(
            model
                .seams
                .iter()
                .all(|seam| seam.measured.geometric == Some(G2))
        );
        for (patch, &flip) in crate::testing::patches(&model.scene).zip(&model.flips) {
            assert!(
                (patch
                    .surface_point([0.4; 2])
                    .curvature
                    .unwrap()
                    .flipped(flip)
                    .mean
                    - 0.5)
                    .abs()
                    < 1e-12
            );
        }
    }
}

#[test]
fn mirrored_domes_curve_alike() {
    let model = Model::new(case("traps/mirrored.toml"));
    let [a, b] = [0, 1].map(|k| {
        model
            .scene
            .patch(k)
            .surface_point([0.5; 2])
            .curvature
            .unwrap()
            .flipped(model.flips[k])
            .mean
    });
    assert!(model.flips[0] != model.flips[1] && (a - b).abs() < 1e-12);
}

#[test]
fn a_figure_that_does_not_exist_is_not_a_pass() {
    let text = "[[curve]]\npoints = [[-1, 0], [0, 0]]\n[[curve]]\npoints = [[0, 0], [0, 0], [1, 0], [2, 1]]";
    let measured = Model::new(crate::testing::document(text, "cusp.toml").scene)
        .seams
        .remove(0)
        .measured;
    assert!(measured.curvature.is_none() && measured.geometric == Some(G1));
}
