use crate::basis::{Basis, Family};
use crate::continuity::{Continuity, Figure};
use crate::geometry::{Axis, Patch, Side};
use crate::ids::Id;
use crate::model::Model;
use crate::scene::Scene;
use crate::stitch::{Join, Method, Policy};
use crate::synthetic::{Dice, grid_joins, nth, scene_of, terrain, with_joins};
use crate::testing::{case, json_case, model, sheet};
use crate::topology::{Border, Patches};
use Continuity::*;
use Method::*;
use glam::DVec3;
use std::f64::consts::TAU;

/// Stitches, and asserts that every declared seam holds to the last digits and that a second
/// stitching does nothing.
#[track_caller]
fn assert_stitches(scene: &Scene, label: &str) -> Model {
    let model = Model::new(scene.stitched());
    model
        .verdict()
        .unwrap_or_else(|error| panic!("{label}: {error}"));
    let limits = [1e-12 * model.tolerance.size, 1e-8, 1e-8];
    for seam in model.seams() {
        let count = seam.required.map_or(0, |level| level.order() + 1);
        for figure in Figure::ALL.into_iter().take(count) {
            let value = seam.measured.value(figure).unwrap();
            assert!(value < limits[figure], "{label}: {figure:?} is {value:e}");
        }
    }
    assert_eq!(
        model.scene.stitched().moved().points,
        0,
        "{label}: a second stitching moved points"
    );
    model
}

/// A patch on one side of x = 0, with `edge` there.
fn flank(
    dice: &mut Dice,
    edge: Side,
    [across, along]: [Basis; 2],
    side: f64,
    reversed: bool,
) -> Patch {
    dice.patch(edge.across().order(across, along), 0.012, |u, v| {
        let [depth, s] = edge.across().order(u, v);
        let x = side * (depth - edge.level()).abs();
        let y = if reversed { 1.0 - s } else { s };
        DVec3::new(x, y, 0.2 * (2.0 * y).sin() - 0.15 * x * x + 0.03 * x.abs())
    })
}

fn pair(
    dice: &mut Dice,
    edges: [Side; 2],
    bases: [[Basis; 2]; 2],
    reversed: bool,
    level: Continuity,
    method: Method,
) -> Scene {
    let [a, b] = bases;
    let patches = [
        flank(dice, edges[0], a, -1.0, false),
        flank(dice, edges[1], b, 1.0, reversed),
    ];
    scene_of(
        patches,
        [Join::new(
            [0, 1].map(|patch| Border::new(nth(patch), edges[patch])),
            level,
            method,
        )],
    )
}

fn refusal(scene: &Scene) -> String {
    let stitched = scene.stitched();
    assert_eq!(stitched.moved().points, 0);
    stitched.verdict().unwrap_err().to_string()
}

#[test]
fn the_papers_examples_come_out() {
    let wanted = json_case("papers/stitched.json");
    assert_eq!(wanted.as_object().unwrap().len(), 6);
    for (file, elements) in wanted.as_object().unwrap() {
        for element in model(&case(&format!("papers/{file}")))
            .scene
            .elements()
            .values()
        {
            let text = elements[&element.name].to_string();
            let numbers: Vec<f64> = text
                .split(['[', ']', ','])
                .filter_map(|number| number.parse().ok())
                .collect();
            for (point, wanted) in element
                .patch
                .points()
                .iter()
                .zip(numbers.chunks(numbers.len() / element.patch.points().len()))
            {
                assert!(
                    wanted
                        .iter()
                        .enumerate()
                        .all(|(k, x)| (point[k] - x).abs() < 1e-12),
                    "{file}: {point} is not {wanted:?}"
                );
            }
        }
    }
}

/// Whether b would run back towards a, on some column, once its derivatives up to `order` equal
/// a's. Worked out from the bases alone, for a pair that meets at a's far edge and b's near one.
fn follower_turns_back(scene: &Scene, edges: [Side; 2], order: usize) -> bool {
    let bases = [0, 1].map(|k| scene.patch(nth(k)).basis(edges[k].across(), 0));
    let end = bases[0].jets(1.0);
    let start = bases[1].jets(0.0);
    let blend = |jets: &[glam::DVec4], xs: &[f64]| {
        jets.iter()
            .zip(xs)
            .map(|(jet, x)| *jet * *x)
            .sum::<glam::DVec4>()
    };
    (0..=scene.patch(nth(1)).degree(edges[1].along())).any(|column| {
        let [a, mut b] = [0, 1].map(|k| {
            let patch = scene.patch(nth(k));
            let across = edges[k].across();
            let places = (0..=patch.degree(across)).map(|row| across.order(row, column));
            places
                .map(|[i, j]| patch.points()[i * patch.columns() + j].x)
                .collect::<Vec<_>>()
        });
        for k in 0..=order {
            b[k] += (blend(&end, &a)[k] - blend(&start, &b)[k]) / start[k][k];
        }
        crate::geometry::steps(100).any(|t| blend(&bases[1].jets(t), &b).y < 0.0)
    })
}

#[test]
fn every_family_direction_and_level_follows() {
    let directions = [
        [Side::V1, Side::V0],
        [Side::U1, Side::U0],
        [Side::V1, Side::U0],
    ];
    let mut dice = Dice::new(2);
    for (family, edges) in Family::ALL
        .into_iter()
        .flat_map(|family| directions.map(|edges| (family, edges)))
    {
        for (level, degree) in Continuity::ALL
            .into_iter()
            .flat_map(|level| [3, 4, 5].map(|degree| (level, degree)))
            .filter(|&case| case != (C3, 3))
        {
            let bases = [(); 2].map(|()| [(); 2].map(|()| dice.basis(family, degree, 0.3)));
            let scene = pair(&mut dice, edges, bases, false, level, Follow);
            // A GT patch reaches its far edge so slowly that equal derivatives can fold the patch
            // that follows.
            if family == Family::GtBezier
                && level.is_parametric()
                && scene.stitched().verdict().is_err()
            {
                assert!(
                    refusal(&scene).contains("folds")
                        && follower_turns_back(&scene, edges, level.order())
                );
                assert!(degree > 3, "{edges:?} {level}");
                continue;
            }
            let model = assert_stitches(&scene, &format!("{family} {degree} {edges:?} {level}"));
            assert_eq!(model.scene.patch(nth(0)), scene.patch(nth(0)));
        }
    }
}

#[test]
fn any_two_edges_are_stitched_or_refused_by_name() {
    for seed in 0..500 {
        let mut dice = Dice::new(seed);
        let basis = |dice: &mut Dice, least: usize| {
            let family = dice.pick(&Family::ALL);
            let degree = least + dice.below(3);
            dice.basis(family, degree, 0.3)
        };
        let a = [basis(&mut dice, 4), basis(&mut dice, 2)];
        let mut b = [basis(&mut dice, 4), basis(&mut dice, 2)];
        let (edges, reversed, is_alike) = (
            [(); 2].map(|()| dice.pick(&Side::ALL)),
            dice.below(2) == 1,
            dice.below(3) > 0,
        );
        if is_alike {
            b[1] = dice.basis(a[1].family(), a[1].degree(), 0.3);
        }
        let level = dice.pick(&Continuity::ALL);
        let method = dice.pick(&[Follow, Balance, Nearest]);
        let elevate = dice.below(3) == 0;
        let is_gentle = !level.is_parametric()
            || level.order() < 2
            || (a[0].is_polynomial() && b[0].is_polynomial() && method == Nearest);
        let is_known =
            is_gentle && (elevate || (is_alike && (!reversed || a[1].reversed().is_some())));
        let label = format!(
            "seed {seed}: {} / {} to {} / {}, {edges:?} {reversed} {level} {method:?} {elevate}",
            a[0], a[1], b[0], b[1]
        );
        let scene = with_joins(
            &pair(&mut dice, edges, [a, b], reversed, level, method),
            |join| Join { elevate, ..*join },
        );
        let Err(error) = scene.stitched().verdict() else {
            if level.is_parametric() && level.order() > 0 {
                assert_stitches(&scene, &label);
            } else {
                assert_eq!(model(&scene).scene.stitched().moved().points, 0, "{label}");
            }
            continue;
        };
        assert!(!is_known, "{label}: {error}");
        let borders = [0, 1].map(|k| Border::new(nth(k), edges[k]));
        assert_eq!(
            error.place().seams,
            [borders.map(|border| scene.edge_name(border))],
            "{label}"
        );
        assert!(
            refusal(&scene).contains(&scene.seam_name(borders)),
            "{label}: {error}"
        );
    }
}

fn cubics(level: Continuity, method: Method) -> Scene {
    let cubic = || Basis::plain(Family::Bezier, 3).unwrap();
    pair(
        &mut Dice::new(7),
        [Side::U1, Side::U0],
        [[cubic(), cubic()], [cubic(), cubic()]],
        false,
        level,
        method,
    )
}

#[test]
fn stated_scale_bend_and_skew_are_the_conditions() {
    for skew in [None, Some([0.2, -0.1])] {
        let scene = with_joins(
            &cubics(if skew.is_some() { G1 } else { G2 }, Follow),
            |join| Join {
                scale: Some(1.5),
                bend: Some(0.4),
                skew,
                ..*join
            },
        );
        let scene = assert_stitches(&scene, "stated").scene;
        let a = scene.patch(nth(0)).derivatives([1.0, 0.3]);
        let b = scene.patch(nth(1)).derivatives([0.0, 0.3]);
        assert!(
            a.u.distance(
                1.5 * b.u + skew.map_or(0.0, |skew| crate::geometry::lerp(skew, 0.3)) * a.v
            ) < 1e-12
        );
        assert!(skew.is_some() || a.uu.distance(2.25 * b.uu + 0.4 * b.u) < 1e-12);
    }
}

#[test]
fn free_numbers_move_the_points_least_and_nearest_moves_less_than_the_others() {
    let cost = |scene: &Scene| {
        scene
            .stitched()
            .movements()
            .iter()
            .flat_map(|(_, distances)| distances)
            .map(|d| d * d)
            .sum::<f64>()
    };
    for (method, scale) in [Follow, Nearest]
        .into_iter()
        .flat_map(|method| [0.8, 0.95, 1.0, 1.05, 1.2].map(|scale| (method, scale)))
    {
        assert!(
            cost(&cubics(G2, method))
                <= cost(&with_joins(&cubics(G2, method), |join| Join {
                    scale: Some(scale),
                    ..*join
                })) + 1e-12
        );
    }
    assert!(cost(&cubics(C2, Nearest)) < cost(&cubics(C2, Follow)).min(cost(&cubics(C2, Balance))));
}

#[test]
fn pins_stay_and_too_many_are_named() {
    let mut scene = cubics(C1, Nearest);
    for point in [0, 5] {
        scene.pin(nth(1), point, true).unwrap();
    }
    let stitched = assert_stitches(&scene, "pins").scene;
    assert!(
        [0, 5]
            .iter()
            .all(|&k| stitched.patch(nth(1)).points()[k] == scene.patch(nth(1)).points()[k])
    );
    let mut scene = cubics(C1, Follow);
    for point in 0..16 {
        scene.pin(nth(1), point, true).unwrap();
    }
    assert!(refusal(&scene).contains("p1.u0 is pinned"));
}

#[test]
fn a_zero_leading_coefficient_is_named() {
    let plain = Basis::plain(Family::QBezier, 3).unwrap();
    let dead = Basis::new(Family::QBezier, 3, &[-3.0, 0.0, 0.0]).unwrap();
    let scene = pair(
        &mut Dice::new(1),
        [Side::U1, Side::U0],
        [[plain.clone(), plain.clone()], [dead, plain]],
        false,
        C1,
        Follow,
    );
    assert!(refusal(&scene).contains("leading coefficient"));
}

#[test]
fn a_quartic_holds_a_q_cubic_and_a_cubic_needs_elevating() {
    let scene = |degree: usize| {
        let q = Basis::new(Family::QBezier, 3, &[0.5, -1.0, 0.2]).unwrap();
        let b = Basis::plain(Family::Bezier, degree).unwrap();
        pair(
            &mut Dice::new(1),
            [Side::U1, Side::U0],
            [[q.clone(), q.clone()], [q, b]],
            false,
            G2,
            Follow,
        )
    };
    assert_stitches(&scene(4), "quartic");
    assert!(refusal(&scene(3)).contains("elevate = true"));
    assert_eq!(
        assert_stitches(
            &with_joins(&scene(3), |join| Join {
                elevate: true,
                ..*join
            }),
            "elevated"
        )
        .scene
        .patch(nth(1))
        .degree(Axis::V),
        4
    );
}

#[test]
fn a_patch_is_stitched_to_itself() {
    let tube = sheet([8, 2], |u, v| {
        [(6.2 * u).cos(), (6.2 * u).sin(), v + 0.02 * u]
    });
    for (level, method) in [(G2, Follow), (C2, Nearest), (G1, Balance)] {
        assert_stitches(
            &scene_of(
                [tube.clone()],
                [Join::new(
                    [Side::U1, Side::U0].map(|edge| Border::new(nth(0), edge)),
                    level,
                    method,
                )],
            ),
            "tube",
        );
    }
}

#[test]
fn a_noisy_torus_of_mixed_families_becomes_c2() {
    for degree in [3, 4, 5] {
        let mut dice = Dice::new(degree as u64);
        let patch = |k: usize| {
            let bases = [k / 4, k % 4].map(|k| dice.basis(Family::ALL[k], degree, 0.2));
            dice.patch(bases, 0.03, |u, v| {
                let round = TAU * ((k / 4) as f64 + u) / 4.0;
                let tube = TAU * ((k % 4) as f64 + v) / 4.0;
                (glam::DVec2::from_angle(round) * (3.0 + tube.cos())).extend(tube.sin())
            })
        };
        let model = assert_stitches(
            &scene_of(
                (0..16).map(patch).collect::<Vec<_>>(),
                grid_joins([4, 4], true, C2, Nearest),
            ),
            "torus",
        );
        assert!(model.seams().count() == 32 && model.is_closed());
    }
}

#[test]
fn grids_hold_with_every_method_and_with_all_mixed() {
    for (level, degree) in [
        (G1, 2),
        (G1, 3),
        (C1, 3),
        (G2, 3),
        (C2, 3),
        (G2, 5),
        (C2, 5),
    ] {
        let scene = |method: Method| {
            scene_of(
                terrain([3, 4], degree, 0.004),
                grid_joins([3, 4], false, level, method),
            )
        };
        assert_stitches(&scene(Nearest), &format!("{level} {degree} nearest"));
        assert_stitches(&scene(Balance), &format!("{level} {degree} balance"));
        if degree > 2 * level.order() {
            assert_stitches(&scene(Follow), &format!("{level} {degree} follow"));
            let mixed = with_joins(&scene(Follow), |join| Join {
                method: [Follow, Balance, Nearest][join.borders[1].patch.index() % 3],
                ..*join
            });
            assert_stitches(&mixed, &format!("{level} {degree} mixed"));
        }
    }
}

#[test]
fn the_traps_give_what_their_comments_say() {
    assert_eq!(case("traps/already-c2.toml").stitched().moved().points, 0);

    let mut scene = case("traps/opposite-edge.toml");
    let unkept = scene.stitched_under(&Policy {
        keeps: false,
        ..Policy::default()
    });
    assert!(
        unkept.warnings()[0].contains("left.u1 – middle.u0")
            && unkept.warnings()[0].contains("45 degrees")
    );
    scene.declare_all(|_| Some(C2), Nearest).unwrap();
    assert_stitches(
        &with_joins(&scene, |join| Join {
            method: Nearest,
            ..*join
        }),
        "opposite edge",
    );

    let scene = case("traps/same-points-other-shape.toml");
    assert!(
        !Model::unstitched(&scene)
            .seams()
            .next()
            .unwrap()
            .measured
            .is_joined()
    );
    let stitched = assert_stitches(&scene, "other shape").scene;
    assert!(
        stitched.patch(nth(1)).bases(Axis::V) == scene.patch(nth(0)).bases(Axis::V)
            && scene.stitched().notes[0].starts_with("shape_v of b")
    );

    let mut scene = case("traps/three-patch-corners.toml");
    scene.declare_all(|_| Some(G1), Nearest).unwrap();
    let model = model(&scene);
    assert!(model.seams().count() == 12 && model.is_closed());
    let sine = |patch: &Patch, uv| {
        Some(patch.derivatives(uv)).map_or(0.0, |at| {
            at.u.cross(at.v).length() / model.tolerance.size.powi(2)
        })
    };
    assert!(crate::testing::patches(&model.scene).all(|patch| {
        [[0.0; 2], [0.0, 1.0], [1.0, 0.0], [1.0; 2]]
            .iter()
            .all(|&uv| sine(patch, uv) > 0.01)
    }));
    assert!(
        refusal(&with_joins(&scene, |join| Join {
            skew: Some([0.0; 2]),
            ..*join
        }))
        .contains("leave out scale, bend and skew")
    );
}

#[test]
fn a_pole_stays_a_pole() {
    let mut dice = Dice::new(3);
    let mut gore = |k: usize| {
        let bases = [(); 2].map(|()| Basis::plain(Family::Bezier, 3).unwrap());
        let mut patch = dice.patch(bases, 0.01, |u, v| {
            (glam::DVec2::from_angle(k as f64 + v) * u).extend(-u * (u - 1.0 / 3.0))
        });
        patch.points_mut()[..4].fill(DVec3::X * 0.001 * k as f64);
        patch
    };
    let join = Join::new(
        [Border::new(nth(0), Side::V1), Border::new(nth(1), Side::V0)],
        C1,
        Nearest,
    );
    let scene = model(&scene_of([gore(0), gore(1)], [join])).scene;
    assert!(crate::testing::patches(&scene).all(|patch| patch.is_collapsed(Side::U0, 0.0)));
}

#[test]
fn rational_patches_are_stitched() {
    for (seed, level) in (0..12).zip([G0, G1, G2, C1].into_iter().cycle()) {
        let mut dice = Dice::new(seed);
        let mut scene = cubics(level, Follow);
        for k in 0..2 {
            let weights = (0..16).map(|_| dice.between(0.95, 1.05)).collect();
            let patch = scene.patch(nth(k)).clone().with_weights(weights);
            scene.replace(nth(k), patch.unwrap()).unwrap();
        }
        assert_stitches(&scene, &format!("seed {seed}"));
    }
}
