use super::displacement::{Displaced, Displacement, Spot};
use super::residual::{Freedom, Station};
use crate::continuity::{Figure, Tolerance};
use crate::geometry::{Axis, BSpline, Knots, Support, lerp};
use crate::synthetic::{Dice, creased_part};
use glam::{DVec2, DVec3};

/// Knots of a higher degree over a B-spline's domain, with two of their own.
fn finer(spline: &BSpline) -> [Knots; 2] {
    Axis::each(|axis| {
        let own = spline.knots(axis);
        Knots::over(
            own.degree() + 1,
            own.domain(),
            &[0.37, 0.61].map(|share| lerp(own.domain(), share)),
        )
    })
}

#[test]
fn a_displaced_surface_is_its_base_and_the_sum_of_its_influences() {
    let mut dice = Dice::new(26);
    for _ in 0..40 {
        let support = Support::of_spline(dice.b_spline());
        let Support::Spline(chart) = &support else {
            unreachable!()
        };
        if chart.spline.can_part() {
            continue;
        }
        let mut displacement = Displacement::zero(chart, finer(&chart.spline));
        let values = Vec::from_iter(displacement.values().iter().map(|_| dice.jitter(0.1)));
        displacement.set(&values);
        let moved = Support::of_spline(displacement.surface());
        let uv = DVec2::from(Axis::each(|axis| {
            lerp(chart.domain(axis), dice.between(0.0, 1.0))
        }));
        let [old, new] = [&support, &moved].map(|support| support.derivatives(uv, DVec2::ZERO));
        let change = new.zip(&old, |new, old| new - old);
        for (k, change) in [
            change.position,
            change.u,
            change.v,
            change.uu,
            change.uv,
            change.vv,
        ]
        .into_iter()
        .enumerate()
        {
            let sum: DVec3 = displacement
                .influences(uv.into())
                .iter()
                .map(|&(unknown, function)| function[k] * values[unknown])
                .sum();
            assert!(
                sum.distance(change) < 1e-7 * (1.0 + change.length()),
                "{k}: {sum} {change}"
            );
        }
    }
}

#[test]
fn the_gradients_of_the_figures_are_their_differences() {
    let (scene, mut dice) = (creased_part([2, 1]), Dice::new(5));
    let brep = &scene.instances().values().next().unwrap().part.brep;
    let tolerance = Tolerance::new(1e-3, [Some(1e-9), None, None]);
    // A face against itself, so that the two sides are tangent and touch, as mended ones do.
    let face = brep.faces.values().next().unwrap();
    let Support::Spline(chart) = &face.support else {
        unreachable!()
    };
    let spot = Spot::from(DVec2::new(0.45, 0.8));
    for (freedom, side) in [
        (Freedom::Surface, 0),
        (Freedom::Side, 1),
        (Freedom::Point, 0),
        (Freedom::Surface, 1),
    ] {
        let station = Station {
            spots: [spot; 2],
            headings: [DVec2::new(1.0, 0.3); 2],
            freedom,
            sense: 1.0,
            is_inflection: true,
            tightness: 1.0,
        };
        let mut displacement = Displacement::zero(chart, finer(&chart.spline));
        let values = Vec::from_iter(displacement.values().iter().map(|_| dice.jitter(1e-6)));
        displacement.set(&values);
        let still = [Displaced {
            face,
            displacement: None,
        }; 2];
        let mut sides = still;
        sides[side].displacement = Some(&displacement);
        let (meeting, now) = (
            station.meet(&still, tolerance.gap),
            station.meet(&sides, tolerance.gap).figures(&tolerance),
        );
        for figure in Figure::ALL {
            for (k, gradient) in meeting
                .gradients(figure, &tolerance)
                .into_iter()
                .enumerate()
            {
                let influences = displacement.influences(spot).into_iter();
                let part = |(unknown, function): (usize, [f64; 6])| {
                    (0..6)
                        .map(|j| function[j] * gradient.0[side][j].dot(values[unknown]))
                        .sum::<f64>()
                };
                let foreseen: f64 = influences.map(part).sum();
                // The change of curvature as the edge slides is left out, since it takes third derivatives.
                let allowed = if figure == Figure::Curvature && freedom != Freedom::Point {
                    0.05
                } else {
                    1e-3
                };
                assert!(
                    (foreseen - now[figure][k]).abs() < allowed * now[figure].length(),
                    "{freedom:?} {figure:?} {k}: {foreseen} {}",
                    now[figure]
                );
            }
        }
    }
}
