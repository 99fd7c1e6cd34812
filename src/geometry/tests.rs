use super::*;
use crate::basis::Family;
use crate::synthetic::{Dice, nth};
use crate::testing::{case, patches, sheet, sphere, torus};
use crate::topology::Patches;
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
        let round = 1.0 - 3.0 / at.position.truncate().length();
        let k = at.curvature.unwrap();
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
        let patch = dice.hill(families, degrees);
        let [u, v] = [(); 2].map(|()| dice.between(0.01, 0.99));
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
        let in_u = [1.0, 0.0];
        let in_v = [0.0, 1.0];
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
fn a_grid_has_the_derivatives_of_its_points() {
    let [us, vs]: [Vec<f64>; 2] = [4, 5].map(|cells| steps(cells).collect());
    for seed in 0..40 {
        let mut dice = Dice::new(seed);
        let families = [(); 2].map(|()| dice.pick(&Family::ALL));
        let patch = dice.hill(families, [3, 4]);
        let places = us.iter().flat_map(|&u| vs.iter().map(move |&v| [u, v]));
        let fields = |at: Derivatives| [at.position, at.u, at.v, at.uu, at.uv, at.vv];
        let singly = places.map(|uv| fields(patch.derivatives(uv)));
        let together = patch.derivatives_on_grid(&us, &vs).into_iter().map(fields);
        assert!(singly.eq(together), "seed {seed}");
    }
}

#[test]
fn poles_and_tips_take_limits() {
    let pole = case("traps/pole.toml");
    let cone = case("traps/cone-tip.toml");
    for v in steps(9) {
        assert!(
            pole.patch(nth(0))
                .normal([0.0, v])
                .unwrap()
                .distance(DVec3::Z)
                < 1e-12
        );
        let tip = cone.patch(nth(0)).surface_point([0.0, v]);
        assert!(
            tip.normal
                .unwrap()
                .distance(cone.patch(nth(0)).normal([0.5, v]).unwrap())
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
fn basis_function(knots: &[f64], i: usize, degree: usize, t: f64) -> f64 {
    if degree == 0 {
        return f64::from(knots[i] <= t && t < knots[i + 1]);
    }
    let rise = |i: usize| {
        let width = knots[i + degree] - knots[i];
        if width > 0.0 {
            (t - knots[i]) / width
        } else {
            0.0
        }
    };
    rise(i) * basis_function(knots, i, degree - 1, t)
        + (1.0 - rise(i + 1)) * basis_function(knots, i + 1, degree - 1, t)
}

/// A point of a B-spline by the textbook's sum, which knows nothing of spans.
fn by_definition(spline: &BSpline, uv: Uv) -> DVec3 {
    let function = |axis: Axis, i: usize| {
        let knots = spline.knots(axis);
        basis_function(knots.values(), i, knots.degree(), uv[axis])
    };
    let count = spline.point_counts()[Axis::U];
    let mut sum = glam::DVec4::ZERO;
    for (k, (point, weight)) in spline.points().iter().zip(spline.weights()).enumerate() {
        sum += point.extend(1.0)
            * *weight
            * function(Axis::U, k % count)
            * function(Axis::V, k / count);
    }
    sum.truncate() / sum.w
}

/// A place strictly inside the part of a B-spline that is used.
fn place_on(dice: &mut Dice, spline: &BSpline) -> Uv {
    Axis::each(|axis| lerp(spline.knots(axis).domain(), dice.between(0.001, 0.999)))
}

fn spans_of(spline: &BSpline) -> Vec<Patch> {
    spline
        .spans()
        .iter()
        .map(|span| span.to_patch().unwrap())
        .collect()
}

fn rejoined(spline: &BSpline, spans: &[Patch]) -> Option<BSpline> {
    let like = Axis::each(|axis| spline.knots(axis));
    BSpline::rejoined(like, &spans.iter().collect::<Vec<_>>())
}

#[test]
fn b_splines_split_exactly() {
    for seed in 0..100 {
        let spline = Dice::new(seed).b_spline();
        let rows = spline.span_counts()[Axis::U];
        for (k, span) in spans_of(&spline).iter().enumerate() {
            let u = lerp(spline.knots(Axis::U).spans()[k % rows].interval, 0.3);
            let v = lerp(spline.knots(Axis::V).spans()[k / rows].interval, 0.8);
            let error = span
                .position([0.3, 0.8])
                .distance(by_definition(&spline, [u, v]));
            assert!(error < 1e-12, "seed {seed}, span {k}");
        }
    }
}

#[test]
fn parts_sides_and_reverses_of_a_b_spline_lie_on_it() {
    for seed in 0..100 {
        let mut dice = Dice::new(seed);
        let spline = dice.b_spline();
        let assert_at = |other: &BSpline, there: Uv, here: Uv| {
            let error = by_definition(other, there).distance(by_definition(&spline, here));
            assert!(error < 1e-9, "seed {seed}: {error}");
        };
        let axis = dice.pick(&Axis::BOTH);
        let shares = [dice.between(0.0, 0.45), dice.between(0.55, 1.0)];
        let part = spline.restricted(axis, shares.map(|t| lerp(spline.knots(axis).domain(), t)));
        let uv = place_on(&mut dice, &part);
        assert!(part.knots(axis).is_whole());
        assert_at(&part, uv, uv);
        assert_at(&spline.cropped(), uv, uv);

        let [low, high] = spline.knots(Axis::U).domain();
        assert_at(&spline.turned_over(), [low + high - uv[0], uv[1]], uv);
        let chart = Chart::new(spline.clone(), spline.spans().into());
        for side in Side::ALL {
            let just_inside = side.level() + 1e-12 * side.inward();
            let across = lerp(spline.knots(side.across()).domain(), just_inside);
            let t = dice.between(0.0, 1.0);
            let along = lerp(spline.knots(side.along()).domain(), lerp([0.9, 0.2], t));
            let wanted = by_definition(&spline, side.across().order(across, along));
            let path = chart.side_path(side, [0.9, 0.2]).unwrap();
            assert!(path.at(t).distance(wanted) < 1e-9, "seed {seed}");
        }
    }
}

#[test]
fn spans_rejoin_under_their_own_knots_or_as_few_more_as_a_change_needs() {
    for seed in 0..100 {
        let mut dice = Dice::new(seed);
        let spline = dice.b_spline();
        let mut spans = spans_of(&spline);
        let again = rejoined(&spline, &spans).unwrap();
        let uv = place_on(&mut dice, &spline);
        assert!(by_definition(&again, uv).distance(by_definition(&spline, uv)) < 1e-9);
        for axis in Axis::BOTH {
            assert_eq!(
                *again.knots(axis),
                spline.knots(axis).clamped(),
                "seed {seed}"
            );
        }

        // The first corner belongs to one span, and only derivatives of the full degree carry its
        // change to the next. The last corner belongs to the next span too.
        spans[0].points_mut()[0].z += 0.5;
        let raised = rejoined(&spline, &spans).unwrap();
        assert_eq!(raised.point_counts(), again.point_counts(), "seed {seed}");
        if spline.degrees()[Axis::U] > 1 {
            let beside_the_knot = (spline.degrees()[Axis::U] - 1) * spans[0].columns();
            spans[0].points_mut()[beside_the_knot].z += 0.5;
            let creased = rejoined(&spline, &spans).unwrap();
            assert_eq!(
                creased.knots(Axis::U).multiplicity(0),
                spline.degrees()[Axis::U]
            );
            assert_eq!(creased.knots(Axis::V), again.knots(Axis::V), "seed {seed}");
            for (span, wanted) in spans_of(&creased).iter().zip(&spans) {
                assert!(span.position([0.4; 2]).distance(wanted.position([0.4; 2])) < 1e-9);
            }
        }
        spans[0].points_mut().last_mut().unwrap().z += 0.5;
        assert_eq!(rejoined(&spline, &spans), None, "seed {seed}");
    }
}

#[test]
fn a_quarter_circle_has_its_length() {
    let arc = sphere(2.0).patch(nth(0)).bezier_form().side_curve(Side::V0);
    assert!((arc.length(WHOLE) - std::f64::consts::PI).abs() < 1e-10);
}

#[test]
fn a_raised_patch_and_the_halves_of_one_are_the_same_surface_in_every_family() {
    for seed in 0..48 {
        let mut dice = Dice::new(seed);
        let families = [
            Family::ALL[seed as usize % 4],
            Family::ALL[seed as usize / 4 % 4],
        ];
        let degrees = [2 + dice.below(3), 2 + dice.below(3)];
        let patch = dice.hill(families, degrees);
        let (uv, axis) = (
            [dice.between(0.0, 0.5), dice.between(0.0, 0.5)],
            dice.pick(&Axis::BOTH),
        );
        let raised = patch.raised().unwrap();
        let [low, high] = patch.halves(axis).unwrap();
        let far = uv.map(|t| 1.0 - t);
        for (new, at) in [(&raised, uv), (&raised, far), (&low, uv), (&high, far)] {
            let point = patch.position(at);
            let apart = new.position(new.project(point, [0.5; 2])).distance(point);
            assert!(apart < 1e-9, "seed {seed}: {apart}");
        }
        assert!(
            (0..2).all(|k| raised.degrees()[k] > degrees[k]),
            "seed {seed}"
        );
        if families[axis] != Family::GtBezier {
            assert_eq!(low.families(), families, "seed {seed}");
        }
    }
}
