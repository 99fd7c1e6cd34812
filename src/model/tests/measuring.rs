//! Properties and measurements, against closed forms.

use crate::geometry::Plane;
use crate::model::{Model, Pick};
use crate::synthetic::nth;
use crate::testing::{brick, case, found, mapped, model, patches, sheet, sphere, torus};
use glam::{DAffine3, DQuat, DVec3};
use std::f64::consts::PI;

#[test]
fn a_torus_that_is_turned_and_far_away_has_its_properties() {
    let place = DAffine3::from_rotation_translation(
        DQuat::from_rotation_y(0.6),
        DVec3::new(1e4, -3e3, 7.0),
    );
    let ring = found(
        patches(&torus(5.0, 2.0)).map(|patch| mapped(patch, |point| place.transform_point3(point))),
    );
    let whole = ring.survey().unwrap().whole;
    assert!((whole.area / (40.0 * PI * PI) - 1.0).abs() < 1e-9);
    assert!((whole.volume.unwrap() / (40.0 * PI * PI) - 1.0).abs() < 1e-9);
    assert!(whole.centroid.distance(place.translation) < 1e-8);
    let reach = DVec3::new(5.0 * 0.6f64.cos(), 5.0, 5.0 * 0.6f64.sin()) + 2.0;
    assert!(whole.bounds.max.distance(place.translation + reach) < 1e-8);
    assert!(whole.bounds.min.distance(place.translation - reach) < 1e-8);
}

#[test]
fn each_body_has_its_own_and_an_open_one_has_the_centroid_of_its_area() {
    let dome = Vec::from_iter(
        patches(&sphere(2.0))
            .filter(|patch| patch.bounds().min.z >= 0.0)
            .cloned(),
    );
    let survey = found([dome, brick([4.0, 0.0, 0.0], [5.0, 2.0, 3.0])].concat())
        .survey()
        .unwrap();
    let [(_, dome), (name, block)] = &survey.parts[..] else {
        panic!("{survey:?}")
    };
    assert!(dome.volume.is_none() && dome.centroid.distance(DVec3::Z) < 1e-9);
    assert!(name == "body-2" && (block.volume.unwrap() - 6.0).abs() < 1e-12);
    assert!(block.centroid.distance(DVec3::new(4.5, 1.0, 1.5)) < 1e-12);
    assert!(survey.whole.volume.is_none() && (survey.whole.area - 8.0 * PI - 22.0).abs() < 1e-8);
}

#[test]
fn a_section_of_a_trimmed_model_ends_at_its_bounds() {
    for name in [
        "solids/sphere-cut-through-pole.step",
        "solids/ball-with-two-holes.step",
        "solids/spline-ball-round-pole.step",
    ] {
        let model = Model::unstitched(&case(name));
        let bounds = model.survey().unwrap().whole.bounds;
        for (axis, margin) in (0..3).flat_map(|axis| [(axis, 1e-5), (axis, -1e-5)]) {
            let grown = bounds.grown(margin * bounds.diagonal());
            for level in [grown.min[axis], grown.max[axis]] {
                let section = model.section(Plane::new(DVec3::AXES[axis], level)).unwrap();
                assert_eq!(
                    section.contours.is_empty(),
                    margin > 0.0,
                    "{name}: {}",
                    section.plane
                );
            }
        }
    }
}

fn last_lines(model: &Model, is_point: bool, picks: &[(usize, [f64; 2])]) -> String {
    let picks = picks.iter().map(|&(element, uv)| Pick {
        element: nth(element),
        uv,
        reach: 0.05,
        is_point,
    });
    model.measure_picks(&Vec::from_iter(picks)).lines.join("; ")
}

#[test]
fn picks_are_vertices_edges_or_faces_with_distances_and_angles_between_them() {
    let floor = sheet([1, 1], |u, v| [4.0 * u, 3.0 * v, 0.0]);
    let ramp = sheet([1, 1], |u, v| [1.0 + u, 1.0 + v, 2.0 + u]);
    let model = found([floor, ramp]);
    let has = |is_point, picks: &[_], phrases: &[&str]| {
        let lines = last_lines(&model, is_point, picks);
        assert!(
            phrases.iter().all(|phrase| lines.contains(phrase)),
            "{lines}"
        );
    };
    has(
        false,
        &[(0, [0.5, 0.5]), (1, [0.5, 0.5])],
        &["area 12,", "Distance 2,", "Angle 45°"],
    );
    has(
        false,
        &[(0, [0.5, 0.01]), (1, [0.99, 0.5])],
        &["length 4,", "Distance 3.162278,", "Angle 90°"],
    );
    has(
        false,
        &[(0, [0.001, 0.001]), (0, [0.999, 0.999])],
        &["Distance 5, by (4, 3, 0)"],
    );
    has(
        true,
        &[(0, [1.0, 0.0]), (0, [0.0, 0.0]), (0, [0.75, 1.0])],
        &["Angle 45°"],
    );
}

#[test]
fn the_radii_of_a_torus_are_those_of_its_tube_and_its_ring() {
    let ring = model(&torus(5.0, 2.0));
    let (id, _) = ring
        .scene
        .surfaces()
        .find(|(_, patch)| patch.position([0.0; 2]).distance(DVec3::X * 7.0) < 1e-9)
        .unwrap();
    assert_eq!(ring.describe_radius(id, [0.0; 2]), "radii 2, 7");
}
