use super::local::{Local, Reading};
use super::points::by_points;
use super::shape::{Parameters, Problem, by_shape};
use super::{Faired, energy};
use crate::basis::{Basis, Family};
use crate::cage::Cage;
use crate::continuity::Continuity::{self, C2, G1, G2};
use crate::geometry::{Axis, Patch, Side, steps};
use crate::scene::{Direction, Item, Mirror, Scene};
use crate::stitch::{Method, Policy};
use crate::synthetic::{Dice, grid_joins, nth, scene_of, terrain};
use crate::testing::{
    assert_no_worse, b_spline_torus, case, document, example, model, patches,
    range_of_mean_curvature, sheet, sphere, torus,
};
use crate::topology::Patches;
use glam::DVec3;
use std::f64::consts::PI;

#[track_caller]
fn assert_near(found: f64, wanted: f64, share: f64) {
    assert!(
        (found - wanted).abs() <= share * wanted.abs(),
        "{found} is not {wanted}"
    );
}

fn parabola(reach: f64) -> Patch {
    let points = [
        [-reach, reach * reach],
        [0.0, -reach * reach],
        [reach, reach * reach],
    ];
    let points = points.map(|[x, y]| DVec3::new(x, y, 0.0));
    Patch::curve(Basis::plain(Family::Bezier, 2).unwrap(), points.into()).unwrap()
}

#[test]
fn the_energy_has_its_closed_forms() {
    for radius in [1e-3, 1.0, 1e4] {
        assert_near(energy::of_scene(&sphere(radius)).bending, 8.0 * PI, 1e-7);
    }
    // Willmore's: 4π² c² / √(c² − 1) for a torus whose radii are c to 1.
    for c in [1.1, 2f64.sqrt(), 5.0] {
        assert_near(
            energy::of_scene(&torus(c, 1.0)).bending,
            4.0 * PI * PI * c * c / (c * c - 1.0).sqrt(),
            1e-6,
        );
    }
    // Along y = x², with s the sine of its slope, κ² ds is 2 (1 − s²) ds.
    for reach in [0.5, 3.0, 40.0] {
        let sine = (2.0f64 * reach).atan().sin();
        assert_near(
            energy::of_patch(&parabola(reach)),
            4.0 * (sine - sine.powi(3) / 3.0),
            1e-6,
        );
    }
    assert!(energy::of_patch(&sheet([3, 2], |u, v| [u * u + v, v, u])) > 1e-3);
    assert!(energy::of_patch(&sheet([3, 2], |u, v| [u * u + u, v, v])) < 1e-20);
}

#[test]
fn the_changes_at_a_place_agree_with_differences() {
    let mut dice = Dice::new(1);
    for is_curve in [false, true].repeat(20) {
        let at = dice
            .hill([Family::Bezier; 2], [3, 3])
            .derivatives([0.3, 0.6]);
        let by = dice
            .hill([Family::GtBezier; 2], [2, 3])
            .derivatives([0.8, 0.1]);
        let read =
            |step: f64| Local::new(&at.zip(&by, |at, by| at + step * by), is_curve, 0.0).reading();
        let slope = |part: fn(Reading) -> DVec3| (part(read(1e-6)) - part(read(-1e-6))) / 2e-6;
        let change = Local::new(&at, is_curve, 0.0).change(&by);
        assert!(
            change
                .direction
                .distance(slope(|reading| reading.direction))
                < 1e-6
        );
        assert!(
            change
                .curvature
                .distance(slope(|reading| reading.curvature))
                < 1e-5
        );
        // The frame may turn, which leaves the energy as it is.
        let of_energy = slope(|reading| DVec3::X * reading.bending.length_squared()).x;
        assert_near(2.0 * read(0.0).bending.dot(change.bending), of_energy, 1e-5);
    }
}

#[test]
fn the_gradient_in_the_shape_parameters_agrees_with_differences() {
    let mut dice = Dice::new(2);
    let hills = Family::ALL[1..]
        .iter()
        .map(|&family| scene_of([dice.hill([family; 2], [3, 4])], []));
    for scene in hills.chain([example("pair").scene, example("vase").scene]) {
        let model = model(&scene);
        let parameters = Parameters::of(&model, &model.written);
        let seams: Vec<_> = model.seams().collect();
        let members = scene.elements().ids().collect();
        let problem =
            Problem::new(&model, &model.written, true, parameters, members, &seams).unwrap();
        let values = problem.parameters.start();
        let nudges = problem.nudges(&values, &problem.start).unwrap();
        let found = problem.quadratic(&problem.bending(&problem.start), &problem.start, &nudges);
        let steepest = found
            .gradient
            .iter()
            .fold(0.0, |most, slope| slope.abs().max(most));
        assert!(steepest > 0.0);
        for (k, slope) in found.gradient.iter().enumerate() {
            let energy_at = |step: f64| {
                let mut values = values.clone();
                values[k] += step;
                energy::of_scene(&problem.scene_at(&values).unwrap()).bending
            };
            let wanted = (energy_at(2e-3) - energy_at(-2e-3)) / 4e-3;
            assert!(
                (slope - wanted).abs() < 2e-3 * steepest,
                "{k}: {slope} is not {wanted}"
            );
        }
    }
}

/// No written point may move, and no seam get worse.
#[track_caller]
fn shaped(scene: &Scene) -> Faired {
    let before = model(scene);
    let faired = by_shape(&before, &Policy::default()).unwrap();
    for (id, element) in scene
        .elements()
        .iter()
        .filter(|(_, element)| !element.generated)
    {
        assert_eq!(
            faired.model.written.patch(id).points(),
            element.patch.points()
        );
    }
    let reopened = model(&faired.model.written);
    assert_no_worse(&before, &reopened, "by shape");
    assert_near(
        energy::of_scene(&reopened.scene).bending,
        faired.after,
        1e-6,
    );
    faired
}

#[test]
fn the_dented_ball_becomes_the_sphere() {
    let faired = shaped(&case("networks/dented-ball.toml"));
    assert_near(faired.before, 29.51, 2e-4);
    assert_near(faired.after, 8.0 * PI, 1e-7);
    assert!(
        faired
            .model
            .scene
            .shapes()
            .all(|(_, basis)| basis.shape() == [0.0; 2])
    );
}

#[test]
fn no_one_parameter_can_then_lower_the_energy() {
    let mut dice = Dice::new(3);
    let mut scenes = vec![example("pair").scene];
    for &family in &Family::ALL[1..] {
        scenes.push(scene_of([dice.hill([family; 2], [3, 3])], []));
        let zigzag =
            [[0.0, 0.0], [1.0, 2.0], [3.0, 1.5], [4.0, -1.0]].map(|[x, y]| DVec3::new(x, y, 0.0));
        scenes.push(scene_of(
            [Patch::curve(dice.basis(family, 3, 0.5), zigzag.into()).unwrap()],
            [],
        ));
    }
    for scene in scenes {
        let Faired {
            model: fair,
            before,
            after,
            ..
        } = shaped(&scene);
        assert!(after < before);
        let parameters = Parameters::of(&fair, &fair.written);
        for (k, parameter) in parameters.0.iter().enumerate() {
            let [low, high] = parameter.range;
            for step in [-0.02, 0.02] {
                let other = parameters.set(
                    &fair.written,
                    [(k, (parameter.start + step).clamp(low, high))],
                );
                let energy = energy::of_scene(&other.unwrap().stitched().scene).bending;
                assert!(
                    energy > (1.0 - 1e-5) * after,
                    "{k}: {energy} is under {after}"
                );
            }
        }
    }
}

#[test]
fn seams_that_nothing_declares_are_held_by_the_parameters() {
    for (family, level) in Family::ALL[1..]
        .iter()
        .flat_map(|&family| [G1, G2, C2].map(|level| (family, level)))
    {
        let mut dice = Dice::new(4);
        let along = dice.basis(family, 3, 0.5);
        let mut half = |x: f64| {
            let bases = [dice.basis(family, 4, 0.4), along.clone()];
            dice.patch(bases, 0.03, |u, v| {
                DVec3::new(x + u, v, 0.3 * (2.0 * (x + u)).sin() + 0.2 * v * v)
            })
        };
        let declared = scene_of(
            [half(0.0), half(1.0)],
            grid_joins([2, 1], false, level, Method::Nearest),
        );
        let scene = scene_of(patches(&model(&declared).scene).cloned(), []);
        let faired = shaped(&scene);
        assert!(faired.after < 0.999 * faired.before, "{family} {level}");
        assert!(
            faired
                .model
                .seams()
                .all(|seam| seam.measured.reaches(level)),
            "{family} {level}"
        );
        let [a, b] = [0, 1].map(|k| faired.model.scene.patch(nth(k)).basis(Axis::V, 4 - 4 * k));
        assert_eq!(a, b);
    }
}

#[test]
fn revolved_mirrored_and_blended_scenes_are_faired_by_shape() {
    let text = "
        patch = [{ name = 'a', family = 'q-bezier', shape_u = 0.8, points = [
          [[1, 0, 1], [1, 1, 1.4], [1, 2, 1]], [[2, 0, 0.9], [2, 1, 1], [2, 2, 0.9]], [[3, 0, 0], [3, 1, 0], [3, 2, 0]]] }]
        mirror = [{ name = 'left', plane = 'x' }]
        blend = [{ name = 'top', a = 'a.u0', b = 'left-a.u0', continuity = 'G2', family = 'bezier-like', shape = 1 }]";
    let faired = shaped(&document(text, "arch.toml").scene);
    assert!(faired.after < 0.95 * faired.before);
    assert_ne!(
        faired.model.written.blend_of(nth(2)).unwrap().basis.shape(),
        [1.0]
    );
    let faired = shaped(&example("vase").scene);
    assert!(faired.after < faired.before);
}

/// The surface must stay within a share of its size, with its pins, borders and levels.
#[track_caller]
fn moved(scene: &Scene, share: f64) -> Faired {
    let before = model(scene);
    let limit = share * before.tolerance.size;
    let faired = by_points(&before, limit, &Policy::default()).unwrap();
    let [old, new] = [&before.scene, &faired.model.scene];
    assert_no_worse(&before, &faired.model, "by points");
    assert!(energy::of_scene(new).variation <= energy::of_scene(old).variation);
    assert_eq!(new.stitched().moved().points, 0);
    assert_eq!(new.splines().len(), old.splines().len());
    for (id, element) in old.elements().iter() {
        let [from, to] = [&element.patch, new.patch(id)];
        assert_eq!(from.degrees(), to.degrees());
        assert_eq!(new.elements()[id].pins, element.pins);
        assert!(
            element
                .pins
                .iter()
                .all(|&pin| from.points()[pin] == to.points()[pin])
        );
        for uv in steps(9).flat_map(|u| steps(9).map(move |v| [u, v])) {
            assert!(from.position(uv).distance(to.position(uv)) <= limit);
        }
    }
    let sides = before.scene.surfaces().flat_map(|(id, _)| {
        crate::geometry::Side::ALL.map(|side| crate::topology::Border::new(id, side))
    });
    for border in sides.filter(|&border| before.is_open(border)) {
        let [from, to] = [old, new].map(|scene| scene.patch(border.patch));
        assert!(
            from.row(border.side, 0)
                .all(|k| from.points()[k] == to.points()[k])
        );
    }
    faired
}

fn noisy(scene: &Scene, reach: f64) -> Scene {
    let mut dice = Dice::new(5);
    let shaken = |item: Item| {
        (
            item,
            scene
                .control_points(item)
                .iter()
                .map(|&point| point + dice.jitter(reach))
                .collect(),
        )
    };
    scene
        .with_control_points(scene.editable_items().map(shaken).collect())
        .unwrap()
}

#[test]
fn a_bump_in_a_flat_frame_is_taken_out_or_down_to_the_limit() {
    let bump = sheet([4, 4], |u, v| {
        [u, v, 0.02 * f64::from(u == 0.5 && v == 0.5)]
    });
    let height = |share: f64| {
        moved(&scene_of([bump.clone()], []), share)
            .model
            .scene
            .patch(nth(0))
            .position([0.5; 2])
            .z
    };
    let top = bump.position([0.5; 2]).z;
    assert!(height(0.05).abs() < 1e-3 * top);
    assert_near(top - height(1e-3), 1e-3 * 2f64.sqrt(), 0.12);
}

#[test]
fn noisy_networks_are_faired_at_every_level_and_family() {
    let levels: [Continuity; 3] = [G1, G2, C2];
    for (family, level) in Family::ALL.into_iter().zip(levels.into_iter().cycle()) {
        let of_family = |patch: Patch| {
            patch
                .with_family(Axis::U, family)
                .unwrap()
                .with_family(Axis::V, family)
                .unwrap()
        };
        let grid = terrain([3, 3], 5, 0.03).into_iter().map(of_family);
        let mut scene = model(&scene_of(
            grid,
            grid_joins([3, 3], false, level, Method::Nearest),
        ))
        .scene;
        scene.pin(nth(4), 14, true).unwrap();
        let undeclared = scene_of(patches(&scene).cloned(), []);
        for scene in [scene, undeclared] {
            let faired = moved(&scene, 5e-3);
            assert!(
                faired.after < 0.7 * faired.before,
                "{family} {level}: {} to {}",
                faired.before,
                faired.after
            );
        }
    }
}

#[test]
fn a_noisy_hull_loses_most_of_the_energy_that_the_noise_gave_it() {
    let hull = example("hull").scene;
    let clean = energy::of_scene(&model(&hull).scene).bending;
    let faired = moved(&noisy(&hull, 4e-3 * hull.tolerance().size), 5e-3);
    assert!(
        faired.after - clean < 0.5 * (faired.before - clean),
        "{clean} {} {}",
        faired.before,
        faired.after
    );
}

#[test]
fn a_noisy_b_spline_hull_loses_most_of_its_ripples() {
    let faired = moved(&case("networks/noisy-hull.obj"), 5e-3);
    assert!(faired.after < 0.6 * faired.before && faired.variation[1] < 0.1 * faired.variation[0]);
}

#[test]
fn a_crease_does_not_grow() {
    let tripod = case("networks/tripod.toml");
    let faired = moved(&tripod, 5e-3);
    assert!(faired.after < faired.before && faired.warnings.is_empty());
    for (old, new) in model(&tripod).seams().zip(faired.model.seams()) {
        let [before, after] = [old, new].map(|seam| seam.measured.angle.unwrap().value);
        assert!(after < 1.25 * before + 0.5, "{before} to {after}");
    }
}

#[test]
fn a_noisy_b_spline_stays_one_closed_face() {
    let ring = b_spline_torus([10, 8]).scene;
    let shake = |point: DVec3| point + 0.1 * (1e3 * point).map(|x| (x.round() * 7.0).sin());
    let item = ring.items().next().unwrap();
    let points = ring
        .control_points(item)
        .iter()
        .copied()
        .map(shake)
        .collect();
    let faired = moved(
        &ring.with_control_points(vec![(item, points)]).unwrap(),
        5e-3,
    );
    assert!(faired.model.is_closed());
    assert!(faired.after < faired.before);
    // No ring has less than the Clifford torus.
    assert!(faired.after > 8.0 * PI * PI);
}

#[test]
fn irregular_mirrored_and_revolved_models_and_curves_are_faired_by_points() {
    let mut pebble = case("networks/pebble.toml");
    pebble.declare_all(|_| Some(G2), Method::Nearest).unwrap();
    let mut half = Dice::new(6).hill([Family::QBezier; 2], [4, 4]);
    half.row(Side::U0, 0)
        .for_each(|point| half.points_mut()[point].x = 0.0);
    let mut mirrored = scene_of([half], []);
    let mirror = Mirror {
        name: "left".into(),
        plane: Direction::X,
        continuity: G2,
        sources: None,
    };
    mirrored.add_mirror(mirror).unwrap();
    for scene in [
        pebble,
        mirrored,
        example("vase").scene,
        example("butterfly").scene,
    ] {
        let faired = moved(&scene, 5e-3);
        assert!(
            faired.after < 0.995 * faired.before,
            "{} to {}",
            faired.before,
            faired.after
        );
    }
}

#[test]
fn variation_is_that_of_closed_forms_under_any_parameters() {
    assert!(energy::of_scene(&sphere(2.0)).variation < 1e-9);
    // On a torus κ₁ + κ₂ = 1/r + cos θ / (R + r cos θ), and dA = 2π (R + r cos θ) r dθ.
    let [major, minor] = [3.0, 1.0];
    let at = |theta: f64| {
        let ring = major + minor * theta.cos();
        (major * theta.sin() / (minor * ring * ring)).powi(2) * 2.0 * PI * ring * minor
    };
    let exact: f64 = (0..200)
        .map(|k| at(PI * k as f64 / 100.0) * PI / 100.0)
        .sum();
    assert_near(
        energy::of_scene(&torus(major, minor)).variation,
        exact,
        1e-3,
    );
}

#[test]
fn fairing_leaves_the_irregular_corner_of_a_dome_or_a_saddle_no_less_calm() {
    for (valence, sign) in [(3, 1.0), (8, 1.0), (6, -1.0)] {
        let scene = Cage::on_quadric(valence, sign)
            .smooth(&Policy::default())
            .unwrap()
            .scene;
        let faired = moved(&scene, 5e-3);
        let [before, after] =
            [&scene, &faired.model.scene].map(|scene| range_of_mean_curvature(scene, 0.8));
        assert!(
            faired.after < faired.before && after <= before,
            "{valence}: {before} to {after}"
        );
    }
}

#[test]
fn a_border_that_is_square_to_a_coordinate_plane_stays_so() {
    let mut dice = Dice::new(7);
    let heights = [(); 6].map(|()| [(); 6].map(|()| dice.between(-0.02, 0.02)));
    let half = sheet([5, 5], |u, v| {
        let [i, j] = [u, v].map(|t| (5.0 * t).round() as usize);
        [u, v, 0.5 * (u.max(0.2)).powi(2) + heights[i.max(1)][j]]
    });
    let faired = moved(&scene_of([half], []), 0.02);
    assert!(faired.after < faired.before);
    for v in steps(7) {
        assert!(
            faired
                .model
                .scene
                .patch(nth(0))
                .normal([0.0, v])
                .unwrap()
                .x
                .abs()
                < 1e-12
        );
    }
}

#[test]
fn a_model_of_several_batches_is_faired_all_over() {
    let scene = Cage::ground(2, [24, 24], 0.0)
        .smooth(&Policy::default())
        .unwrap()
        .scene;
    let faired = moved(&scene, 1e-3);
    assert!(
        patches(&scene)
            .zip(patches(&faired.model.scene))
            .all(|(old, new)| old != new)
    );
    assert!(
        faired.variation[1] < 0.7 * faired.variation[0],
        "{:?}",
        faired.variation
    );
}
