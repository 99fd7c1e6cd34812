use super::spline::{Knots, split};
use super::*;
use crate::basis::Family;
use crate::synthetic::Dice;
use crate::testing::{case, patches, sheet, sphere, torus};
use glam::DVec3;

fn grid(cells: usize) -> impl Iterator<Item = [f64; 2]> {
    steps(cells).flat_map(move |u| steps(cells).map(move |v| [u, v]))
}

#[test]
fn a_gt_sphere_has_constant_curvature_even_at_its_poles() {
    for radius in [0.01, 2.5, 300.0] {
        for (patch, uv) in
            patches(&sphere(radius)).flat_map(|patch| grid(7).map(move |uv| (patch, uv)))
        {
            let at = patch.surface_point(uv);
            let k = at.curvature.unwrap();
            assert!(
                at.normal.unwrap().distance(at.position / radius) < 1e-12,
                "{uv:?}"
            );
            for unit in [
                k.gaussian * radius * radius,
                k.mean * radius,
                k.principal[0] * radius,
                k.principal[1] * radius,
            ] {
                assert!((unit - 1.0).abs() < 1e-10, "{k:?} at {uv:?}");
            }
        }
    }
}

#[test]
fn a_gt_torus_has_the_curvature_of_the_closed_form() {
    for (patch, uv) in
        patches(&torus(3.0, 1.0)).flat_map(|patch| grid(5).map(move |uv| (patch, uv)))
    {
        let at = patch.surface_point(uv);
        let (round, k) = (
            1.0 - 3.0 / at.position.truncate().length(),
            at.curvature.unwrap(),
        );
        assert!(
            (k.principal[0] - 1.0).abs() < 1e-12
                && (k.principal[1] - round).abs() < 1e-12
                && (k.gaussian - round).abs() < 1e-12
        );
    }
}

#[test]
fn every_patch_is_its_bezier_form_and_has_the_derivatives_of_differences() {
    for seed in 0..200 {
        let mut dice = Dice::new(seed);
        let (families, degrees) = (
            [(); 2].map(|()| dice.pick(&Family::ALL)),
            [(); 2].map(|()| 2 + dice.below(6)),
        );
        let (patch, [u, v]) = (
            dice.hill(families, degrees),
            [(); 2].map(|()| dice.between(0.01, 0.99)),
        );
        let at = patch.derivatives([u, v]);
        assert!(
            patch
                .bezier_form()
                .to_patch()
                .unwrap()
                .position(patch.bezier_parameters([u, v]))
                .distance(at.position)
                < 1e-14,
            "seed {seed}"
        );
        let slope = |[du, dv]: [f64; 2], of: fn(Derivatives) -> DVec3| {
            (of(patch.derivatives([u + 1e-6 * du, v + 1e-6 * dv]))
                - of(patch.derivatives([u - 1e-6 * du, v - 1e-6 * dv])))
                / 2e-6
        };
        let (in_u, in_v) = ([1.0, 0.0], [0.0, 1.0]);
        let differences = [
            slope(in_u, |d| d.position),
            slope(in_v, |d| d.position),
            slope(in_u, |d| d.u),
            slope(in_v, |d| d.u),
            slope(in_v, |d| d.v),
        ];
        for (difference, exact) in differences
            .into_iter()
            .zip([at.u, at.v, at.uu, at.uv, at.vv])
        {
            assert!(difference.distance(exact) < 1e-7, "seed {seed}");
        }
    }
}

#[test]
fn poles_and_tips_take_limits() {
    let (pole, cone) = (case("traps/pole.toml"), case("traps/cone-tip.toml"));
    for v in steps(9) {
        assert!(pole.patch(0).normal([0.0, v]).unwrap().distance(DVec3::Z) < 1e-12);
        let tip = cone.patch(0).surface_point([0.0, v]);
        assert!(
            tip.normal
                .unwrap()
                .distance(cone.patch(0).normal([0.5, v]).unwrap())
                < 1e-9
                && tip.normal.unwrap().z > 0.0
        );
        assert!(tip.curvature.is_none());
    }
}

#[test]
fn repeated_rows_and_parallel_tangents_have_normals() {
    let stalled = sheet([3, 3], |u, v| [(1.5 * u - 0.5).clamp(0.0, 1.0), v, 0.0]);
    let corner = sheet([2, 2], |u, v| {
        [u - v, 4.0 * u * v + (u * (u - 0.5) + v * (v - 0.5)), 0.0]
    });
    for (patch, uv) in [
        (&stalled, [0.0, 0.3]),
        (&stalled, [0.0, 0.0]),
        (&corner, [0.0, 0.0]),
    ] {
        assert!(patch.normal(uv).unwrap().distance(DVec3::Z) < 1e-12);
    }
}

/// The recursion of Cox and de Boor.
fn b_spline(knots: &[f64], i: usize, degree: usize, t: f64) -> f64 {
    if degree == 0 {
        return f64::from(knots[i] <= t && t < knots[i + 1]);
    }
    let rise = |i: usize| {
        if knots[i + degree] > knots[i] {
            (t - knots[i]) / (knots[i + degree] - knots[i])
        } else {
            0.0
        }
    };
    rise(i) * b_spline(knots, i, degree - 1, t)
        + (1.0 - rise(i + 1)) * b_spline(knots, i + 1, degree - 1, t)
}

#[test]
fn unclamped_rational_splines_split_exactly() {
    let knots = vec![-2.0, -1.0, 0.5, 1.0, 2.0, 2.0, 3.5, 4.0, 5.0, 7.0, 8.0];
    let mut dice = Dice::new(4);
    let points: Vec<_> = (0..7)
        .map(|_| (dice.jitter(1.0), dice.between(0.5, 2.0)))
        .collect();
    let (u, v) = (
        Knots::new(3, knots.clone(), [1.25, 4.0]).unwrap(),
        Knots::constant(),
    );
    let pieces: Vec<_> = split(&u, &v, &points).collect();
    assert_eq!(pieces.len(), 3);
    for (net, span) in pieces.iter().zip([[1.25, 2.0], [2.0, 3.5], [3.5, 4.0]]) {
        let terms = points.iter().enumerate().map(|(i, (point, weight))| {
            point.extend(1.0) * *weight * b_spline(&knots, i, 3, lerp(span, 0.3))
        });
        let sum: glam::DVec4 = terms.sum();
        assert!(
            net.to_patch()
                .unwrap()
                .position([0.3, 0.0])
                .distance(sum.truncate() / sum.w)
                < 1e-14
        );
    }
}
