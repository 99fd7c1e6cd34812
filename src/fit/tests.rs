use super::{Fitted, Fitting, Samples};
use crate::basis::{Basis, Family};
use crate::continuity::{Continuity, Smoothness};
use crate::geometry::{Axis, Patch, lerp, steps};
use crate::model::Model;
use crate::scene::Scene;
use fastrand::Rng;
use glam::DVec3;
use std::f64::consts::TAU;

fn any_basis(rng: &mut Rng, family: Family, degree: usize) -> Basis {
    let value = |index: usize| {
        let range = family.range(degree, index);
        0.9 * lerp([*range.start(), *range.end()], rng.f64())
    };
    let shape = Vec::from_iter((0..family.parameters(degree)).map(value));
    Basis::new(family, degree, &shape).unwrap()
}

fn jitter(rng: &mut Rng) -> DVec3 {
    DVec3::new(rng.f64(), rng.f64(), rng.f64()) * 2.0 - 1.0
}

fn samples(points: impl IntoIterator<Item = DVec3>) -> Samples {
    Samples::new(Vec::from_iter(points.into_iter().map(<[f64; 3]>::from)))
}

fn fitted(samples: &Samples, family: Family, degrees: &[usize], limit: Option<f64>) -> Fitted {
    let fitting = Fitting {
        limit,
        ..Fitting::new(family, degrees)
    };
    let fitted = fitting.apply(samples).unwrap();
    fitted.verdict(samples).unwrap();
    fitted
}

/// Its seams, as any model's are found and measured.
fn model_of(fitted: &Fitted) -> Model {
    let mut scene = Scene::default();
    scene.add_pieces("fit", &fitted.pieces).unwrap();
    Model::unstitched(&scene)
}

fn length(fitted: &Fitted) -> f64 {
    let at = |t: f64| fitted.pieces.derivatives([t, 0.0]).position;
    let points = Vec::from_iter(steps(5000).map(at));
    points.array_windows().map(|[a, b]| a.distance(*b)).sum()
}

#[test]
fn a_cubic_of_any_family_is_found_again_from_uneven_points() {
    let rng = &mut Rng::with_seed(1);
    for family in Family::ALL {
        for _ in 0..4 {
            let points = (0..4).map(|i| 1e3 + f64::from(i) * DVec3::X + jitter(rng));
            let points = points.collect();
            let curve = Patch::curve(any_basis(rng, family, 3), points).unwrap();
            let mut ts = Vec::from_iter((0..40).map(|_| rng.f64()).chain([0.0, 1.0]));
            ts.sort_by(f64::total_cmp);
            let on_curve = samples(ts.iter().map(|&t| curve.position([t, 0.0])));
            let found = &fitted(&on_curve, family, &[3], None).pieces.patches[0];
            for point in steps(9).map(|t| curve.position([t, 0.0])) {
                let apart = |start: f64| found.position(found.project(point, [start, 0.0]));
                assert!(
                    steps(9).any(|start| apart(start).distance(point) < 1e-6),
                    "{family}"
                );
            }
        }
    }
}

#[test]
fn each_row_of_a_bezier_like_patch_gets_its_own_parameter_from_a_list_in_rows() {
    let rng = &mut Rng::with_seed(2);
    let point = |k: u8| DVec3::new((k / 4).into(), (k % 4).into(), 0.0) + 0.3 * jitter(rng);
    let points = (0..12).map(point).collect();
    let [u, v] = [2, 3].map(|degree| any_basis(rng, Family::BezierLike, degree));
    let mut patch = Patch::new(u, v, points).unwrap();
    (0..3).for_each(|row| patch.set_shape(Axis::V, row, any_basis(rng, Family::BezierLike, 3)));
    let places = steps(11).flat_map(|u| steps(14).map(move |v| [u, v]));
    let grid = samples(places.map(|uv| patch.position(uv)));
    let found = &fitted(&grid, Family::BezierLike, &[2, 3], None)
        .pieces
        .patches[0];
    for (own, other) in found.bases(Axis::V).iter().zip(patch.bases(Axis::V)) {
        assert!((own.shape()[0] - other.shape()[0]).abs() < 1e-5);
    }
}

#[test]
fn pieces_of_any_family_and_degree_join_smoothly_round_a_loop() {
    let at = |t: f64| {
        DVec3::new(
            2.0 * (TAU * t).cos(),
            (TAU * t).sin(),
            0.3 * (2.0 * TAU * t).sin(),
        )
    };
    let points = samples(steps(600).map(at));
    for family in Family::ALL {
        for degree in 2..=5 {
            let fitted = fitted(&points, family, &[degree], Some(2e-4));
            let count = fitted.pieces.patches.len();
            if count == 1 {
                continue;
            }
            let model = model_of(&fitted);
            let is_c2 = degree > 2 && family != Family::GtBezier;
            let level = if is_c2 {
                Smoothness::G2
            } else {
                Smoothness::G1
            };
            assert_eq!(model.seams().count(), count, "{family} {degree}");
            let is_smooth = model.seams().all(|seam| seam.measured.smoothness >= level);
            assert!(is_smooth, "{family} {degree}");
        }
    }
}

#[test]
fn a_loop_with_a_corner_closes_and_keeps_it() {
    let drop = |t: f64| DVec3::new((TAU * t / 2.0).sin(), 0.4 * (TAU * t).sin(), 0.0);
    let fitted = fitted(
        &samples(steps(200).map(drop)),
        Family::Bezier,
        &[3],
        Some(1e-4),
    );
    let [start, end] = [0.0, 1.0].map(|t| fitted.pieces.derivatives([t, 0.0]));
    assert_eq!(start.position, end.position);
    assert!((start.u.angle_between(-end.u) - 2.0 * 0.8f64.atan()).abs() < 0.01);
}

#[test]
fn a_tube_in_rows_is_one_b_spline_that_closes_on_itself() {
    let at = |[u, v]: [f64; 2]| DVec3::new((TAU * u).cos(), (TAU * u).sin(), 3.0 * v);
    let places = steps(40).flat_map(|u| steps(9).map(move |v| [u, v]));
    let fitted = fitted(
        &samples(places.map(at)),
        Family::Bezier,
        &[3, 2],
        Some(1e-3),
    );
    let model = model_of(&fitted);
    assert_eq!(model.scene.splines().len(), 1);
    assert_eq!(model.seams().count(), fitted.pieces.patches.len());
    let level = |seam: &crate::model::Seam| seam.measured.smoothness.level();
    assert!(
        model
            .seams()
            .all(|seam| level(seam) == Some(Continuity::G2))
    );
    assert!((model.mass().area / (3.0 * TAU) - 1.0).abs() < 1e-3);
}

#[test]
fn points_in_no_order_are_followed_without_loops() {
    let rng = &mut Rng::with_seed(3);
    let helix = |t: f64| DVec3::new((3.0 * TAU * t).cos(), (3.0 * TAU * t).sin(), 2.0 * t);
    let mut points = samples(steps(800).map(|t| helix(t) + 1e-4 * jitter(rng)));
    rng.shuffle(&mut points.points);
    let curve = fitted(&points, Family::QBezier, &[3], Some(1e-3));
    assert!((length(&curve) / (3.0 * TAU).hypot(2.0) - 1.0).abs() < 2e-3);
    assert!(curve.warnings[0].contains("not listed along"));

    // Seen from any side, three quarters of a cylinder hides a part of itself.
    let wall = |_| helix(rng.f64() / 4.0).with_z(2.0 * rng.f64());
    let surface = fitted(
        &samples((0..1500).map(wall)),
        Family::Bezier,
        &[3, 3],
        Some(1e-3),
    );
    assert!((model_of(&surface).mass().area / (1.5 * TAU) - 1.0).abs() < 0.1);
    assert!(surface.warnings.is_empty());
}

#[test]
fn lines_of_a_scan_are_not_taken_for_the_rows_of_a_grid() {
    let at = |x: f64, y: f64| DVec3::new(3.0 * x, 2.0 * y, (3.0 * x).sin() * y * y);
    // Of unlike lengths; to and fro; and with every point twice.
    let scans: [fn(usize) -> Vec<f64>; 3] = [
        |line| steps(38 + line % 3).collect(),
        |line| steps(39).map(|y| ((line % 2) as f64 - y).abs()).collect(),
        |_| steps(19).flat_map(|y| [y, y]).collect(),
    ];
    for scan in scans {
        let line = |(k, x): (usize, f64)| scan(k).into_iter().map(move |y| at(x, y));
        let points = samples(steps(23).enumerate().flat_map(line));
        let fitted = fitted(&points, Family::Bezier, &[5, 3], None);
        assert!(
            fitted.max() < 2e-3 && fitted.warnings.is_empty(),
            "{}",
            fitted.max()
        );
    }
}

#[test]
fn distances_are_to_the_nearest_place_and_shape_parameters_shorten_them() {
    let rng = &mut Rng::with_seed(4);
    let at = |t: f64| DVec3::new((4.0 * t).cos(), (4.0 * t).sin(), t) + 1e-4 * jitter(rng);
    let points = samples(steps(300).map(at));
    let [plain, shaped] =
        [Family::Bezier, Family::QBezier].map(|own| fitted(&points, own, &[3], None));
    assert!(shaped.mean() < plain.mean() / 2.0);
    let curve = &plain.pieces.patches[0];
    let dense = Vec::from_iter(steps(20_000).map(|t| curve.position([t, 0.0])));
    for (&point, distance) in points.points.iter().zip(&plain.distances).step_by(10) {
        let all = dense.iter().map(|own| own.distance(point.into()));
        assert!((all.fold(f64::INFINITY, f64::min) - distance).abs() < 1e-5);
    }
}

#[test]
fn a_closed_cloud_is_never_passed_in_silence() {
    let rng = &mut Rng::with_seed(5);
    let ball = samples((0..200).map(|_| jitter(rng).normalize()));
    let fitting = Fitting {
        limit: Some(0.02),
        ..Fitting::new(Family::Bezier, [3, 3])
    };
    let fitted = fitting.apply(&ball);
    assert!(
        fitted.is_err()
            || fitted.is_ok_and(|own| own.verdict(&ball).is_err() || !own.warnings.is_empty())
    );
}
