use super::*;
use crate::geometry::{Patch, Side, WHOLE, steps};
use crate::testing::{document, found, mapped, oriented, ramp, sheet};

use crate::model::Model;
use glam::{DQuat, DVec3};

/// What meets `ramp(-1, 0, 0, 0.5)` at each level in turn.
fn partners() -> [Patch; 4] {
    [
        ramp(1.0, 0.002, 0.0, 0.5),
        ramp(1.0, 0.0, 0.1, 0.5),
        ramp(1.0, 0.0, 0.0, 1.5),
        ramp(0.7, 0.0, 0.0, 0.5),
    ]
}

#[track_caller]
fn only_seam(model: &Model) -> Measurement {
    assert_eq!(model.seams().count(), 1);
    model.seams().next().unwrap().measured.clone()
}

fn flank(patch: &Patch, side: Side) -> Flank<'_> {
    Flank {
        patch,
        side,
        stretch: WHOLE,
    }
}

fn tolerance() -> Tolerance {
    Tolerance::new(2.0, [None; 3])
}

#[test]
fn figures_match_closed_forms() {
    let [apart, creased, tangent, smooth] =
        partners().map(|b| only_seam(&found([ramp(-1.0, 0.0, 0.0, 0.5), b])));
    assert!((apart.gap.value - 0.002).abs() < 1e-9);
    let angle = creased.angle.unwrap();
    assert!((angle.value - 0.1f64.atan().to_degrees()).abs() < 1e-9);
    assert!((angle.position.y - 0.5).abs() < 1e-4);
    assert!((tangent.curvature.unwrap().value - 0.5).abs() < 1e-12);
    assert_eq!(tangent.parametric, Some(Continuity::C1));
    assert_eq!(smooth.parametric, Some(Continuity::C0));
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
    let a = ramp(-1.0, 0.0, 0.0, 0.5);
    for (b, level) in partners().into_iter().zip(Smoothness::ALL) {
        for (change, k) in changes
            .iter()
            .flat_map(|change| (0..64).map(move |k| (change, k)))
        {
            let pair = [oriented(&a, k / 8), oriented(&b, k % 8)];
            let model = found(pair.map(|patch| mapped(&patch, change)));
            assert_eq!(only_seam(&model).smoothness, level, "orientation {k}");
            assert_eq!(model.rim_span_names(crate::model::Rim::Open).len(), 6);
            let outward = |(id, patch): (_, &Patch)| {
                let sign = if model.is_flipped(id) { -1.0 } else { 1.0 };
                patch.normal([0.5; 2]).unwrap() * sign
            };
            let normals: Vec<_> = model.scene.surfaces().map(outward).collect();
            assert!(normals[0].dot(normals[1]) > 0.0);
        }
    }
}

#[test]
fn a_kink_in_a_twentieth_of_a_seam_is_caught() {
    // The cross tangent shrinks to nearly nothing at one place, where a tiny rise is a steep one.
    for place in [0.137, 0.5, 0.771] {
        let square = [
            place * place,
            place * (place - 1.0),
            (1.0 - place) * (1.0 - place),
        ];
        let a = sheet([1, 1], |u, v| [u - 1.0, v, 0.0]);
        let b = sheet([1, 2], |u, v| {
            [u * (1e-5 + square[(2.0 * v) as usize]), v, u * 1e-6]
        });
        let flanks = || [flank(&a, Side::U1), flank(&b, Side::U0)];
        let gauge = SideGauge::new(flanks(), &tolerance());
        let is_creased = |&x: &f64| gauge.read(x).figures[Figure::Angle].unwrap() > 0.1;
        assert!(steps(1000).filter(is_creased).count() < 50);
        let angle = measure(&gauge).angle.unwrap();
        assert!(
            (angle.value - 0.1f64.atan().to_degrees()).abs() < 1e-4,
            "{angle:?}"
        );
        assert!((angle.position.y - place).abs() < 1e-4, "{angle:?}");
    }
}

#[test]
fn sides_meet_whatever_their_degree_or_parameter() {
    let uneven = sheet([1, 5], |u, v| [u, v * v, 0.0]);
    let measured = only_seam(&found([sheet([3, 1], |u, v| [u - 1.0, v, 0.0]), uneven]));
    assert_eq!(measured.smoothness, Smoothness::G2);
}

#[test]
fn a_fold_is_180_degrees() {
    let model = found([
        sheet([1, 1], |u, v| [u, v, 0.0]),
        sheet([1, 1], |u, v| [0.5 * u, v + 0.4 * u * (0.5 - v), 0.0]),
    ]);
    assert!((only_seam(&model).angle.unwrap().value - 180.0).abs() < 1e-9);
}

#[test]
fn a_figure_that_does_not_exist_is_not_a_pass() {
    let text = "[[curve]]\npoints = [[-1, 0], [0, 0]]\n\
                [[curve]]\npoints = [[0, 0], [0, 0], [1, 0], [2, 1]]";
    let measured = only_seam(&Model::unstitched(&document(text, "cusp.toml").scene));
    assert!(measured.curvature.is_none());
    assert_eq!(measured.smoothness, Smoothness::G1);
}
