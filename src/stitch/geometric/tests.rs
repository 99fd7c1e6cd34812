use super::energy;
use super::figures::{Frame, Jet, crease};

use crate::basis::Family;
use crate::geometry::{Patch, Side};
use crate::stitch::strip::{Share, Strip};
use crate::synthetic::Dice;
use crate::testing::{patches, ramp, sheet, sphere};
use glam::DVec3;

/// The shares and the points of a side's first three rows, at `t`.
fn strip(patch: &Patch, side: Side, t: f64) -> (Vec<Share>, Vec<DVec3>) {
    let strip = Strip::inward(patch, side, 2);
    let shares = strip.sample(t, 1.0, 0).into_iter().map(|(_, share)| share);
    let rows = (0..strip.rows).flat_map(|depth| patch.row(side, depth));
    (
        shares.collect(),
        rows.map(|point| patch.points()[point]).collect(),
    )
}

fn jet(patch: &Patch, side: Side, t: f64) -> Jet {
    let (shares, points) = strip(patch, side, t);
    Jet::of(&shares, &points)
}

#[test]
fn the_figures_are_those_of_closed_forms() {
    let ball = sphere(4.0);
    let on_ball = jet(patches(&ball).next().unwrap(), Side::U0, 0.3);
    let [frame, _] = Frame::pair([on_ball; 2], 0.0).unwrap();
    assert!((frame.curvature().abs() - 0.25).abs() < 1e-12);

    // At y = 1/2 these are level along the seam, and the second rises from it at a slope of 0.3.
    let sides = [ramp(-1.0, 0.0, 0.0, 0.2), ramp(2.0, 0.0, 0.3, 0.0)];
    let frames = Frame::pair(sides.each_ref().map(|side| jet(side, Side::U0, 0.5)), 0.0).unwrap();
    assert!((crease(&frames).abs() - 0.3f64.atan()).abs() < 1e-12);
    assert!((frames[0].curvature().abs() - 0.4).abs() < 1e-12);
}

#[test]
fn the_derivatives_of_the_figures_are_their_differences() {
    const STEP: f64 = 1e-6;
    type Value = fn(&[Frame; 2]) -> f64;
    type Slopes = fn(&Frame) -> Jet;
    let figures: [(Value, Slopes); 3] = [
        (|[a, _]| a.curvature(), Frame::curvature_slopes),
        (|[a, _]| a.reach(), Frame::reach_slopes),
        (crease, Frame::crease_slopes),
    ];
    for (seed, family) in (0..12).zip(Family::ALL.into_iter().cycle()) {
        let mut dice = Dice::new(seed);
        let (shares, points) = strip(&dice.hill([family; 2], [4, 3]), dice.pick(&Side::ALL), 0.37);
        let across = dice.jitter(1.0);
        // The other side runs the same way, wherever this one goes.
        let frames = |points: &[DVec3]| {
            let own = Jet::of(&shares, points);
            Frame::pair([own, Jet { across, ..own }], 0.0).unwrap()
        };
        for (number, (value, slopes)) in figures.into_iter().enumerate() {
            let [a, b] = frames(&points);
            for (point, share) in shares.iter().enumerate() {
                let direction = dice.jitter(1.0);
                let moved = |step: f64| {
                    let mut points = points.clone();
                    points[point] += step * direction;
                    value(&frames(&points))
                };
                let difference = (moved(STEP) - moved(-STEP)) / (2.0 * STEP);
                let of_b = if number == 2 {
                    slopes(&b).along * share.along
                } else {
                    DVec3::ZERO
                };
                let slope = (slopes(&a).slope(share) + of_b).dot(direction);
                assert!(
                    (slope - difference).abs() < 1e-6 * (1.0 + slope.abs()),
                    "seed {seed}, figure {number}: {slope} is not {difference}"
                );
            }
        }
    }
}

#[test]
fn a_shift_costs_its_square_and_is_not_braced() {
    let patch = sheet([3, 5], |u, v| [u, 0.1 * v, u * v]);
    assert!((energy::matrix(&patch).sum() - 1.0).abs() < 2e-4);
    assert!(energy::bracing(&patch).sum().abs() < 1e-9);
}
