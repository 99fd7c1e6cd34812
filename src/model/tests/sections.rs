//! Sections, against closed forms.

use crate::geometry::{Patch, Plane};
use crate::model::Model;
use crate::synthetic::Dice;
use crate::testing::{brick, case, found, model, sheet, sphere, torus};
use glam::DVec3;
use std::f64::consts::{PI, SQRT_2, TAU};

#[track_caller]
fn assert_cut(model: &Model, plane: Plane, length: f64, area: Option<f64>) {
    let section = model.section(plane).unwrap();
    let is_near = |found: f64, right: f64| (found - right).abs() <= 1e-4 * right + 1e-9;
    let has_area = section.area().is_some() == area.is_some()
        && is_near(section.area().unwrap_or(0.0), area.unwrap_or(0.0));
    assert!(
        is_near(section.length(), length) && has_area,
        "{plane}: {}, {:?}; not {length}, {area:?}",
        section.length(),
        section.area()
    );
}

fn at(equation: &str) -> Plane {
    equation.parse().unwrap()
}

#[test]
fn any_plane_cuts_a_circle_from_a_sphere_however_little_it_takes() {
    let (ball, mut dice) = (model(&sphere(2.0)), Dice::new(27));
    for depth in [2.0, 1.3, 0.2, 1e-2, 1e-3, 1e-4, 1e-5] {
        let askew = [(); 6].map(|()| dice.jitter(1.0).normalize());
        for normal in askew.into_iter().chain([DVec3::X, DVec3::NEG_Z]) {
            let squared: f64 = depth * (4.0 - depth);
            assert_cut(
                &ball,
                Plane::new(normal, 2.0 - depth),
                TAU * squared.sqrt(),
                Some(PI * squared),
            );
            assert_cut(&ball, Plane::new(normal, 2.0), 0.0, Some(0.0));
        }
    }
}

#[test]
fn a_torus_is_cut_where_the_plane_is_tangent_too() {
    let ring = model(&torus(5.0, 3.0));
    assert_cut(&ring, at("z=0"), 20.0 * PI, Some(60.0 * PI));
    assert_cut(&ring, at("x+2y=0"), 12.0 * PI, Some(18.0 * PI));
    assert_cut(&ring, at("z=3"), 10.0 * PI, Some(0.0));
    assert_cut(&ring, at("z=-3"), 10.0 * PI, Some(0.0));
    for angle in [0.0, 0.3, 1.1, 2.0] {
        // Villarceau's two circles, which cross at the two points of contact.
        let normal = DVec3::new(0.6 * f64::cos(angle), 0.6 * f64::sin(angle), 0.8);
        assert_cut(
            &ring,
            Plane::new(normal, 0.0),
            20.0 * PI,
            Some(100.0 * 0.6f64.asin() + 48.0),
        );
        // Bernoulli's lemniscate, whose length is its half width times this number.
        let plane = Plane::new(DVec3::new(angle.cos(), angle.sin(), 0.0), 1.0);
        assert_cut(
            &model(&torus(2.0, 1.0)),
            plane,
            5.244_115_108_584 * 8f64.sqrt(),
            Some(8.0),
        );
    }
}

#[test]
fn a_plane_may_pass_through_the_corners_edges_and_faces_of_a_cube() {
    let cube = found(brick([0.0; 3], [1.0; 3]));
    for face in ["z=0", "z=1", "-x=0", "y=1", "y=0.3"] {
        assert_cut(&cube, at(face), 4.0, Some(1.0));
    }
    assert_cut(&cube, at("x-y=0"), 2.0 + 2.0 * SQRT_2, Some(SQRT_2));
    assert_cut(&cube, at("x+y+z=1"), 3.0 * SQRT_2, Some(0.75f64.sqrt()));
    assert_cut(&cube, at("x+y=2"), 1.0, Some(0.0));
    assert_cut(&cube, at("x+y+z=0"), 0.0, Some(0.0));
    assert_cut(&cube, at("x=7"), 0.0, Some(0.0));
}

#[test]
fn a_cavity_is_a_hole_and_solids_side_by_side_add_up() {
    let bricks = [
        brick([0.0; 3], [3.0; 3]),
        brick([1.0; 3], [2.0; 3]),
        brick([5.0, 0.0, 1.5], [6.0, 1.0, 2.0]),
    ];
    assert_cut(&found(bricks.concat()), at("z=1.5"), 20.0, Some(9.0));
}

#[test]
fn sheets_have_an_area_only_where_their_curves_close() {
    let walls = |low: f64, high: f64| -> Vec<Patch> {
        brick([low, low, 0.0], [high, high, 1.0])[..4].to_vec()
    };
    let tubes = found([walls(0.0, 3.0), walls(1.0, 2.0)].concat());
    for level in ["z=0", "z=0.4", "z=1"] {
        assert_cut(&tubes, at(level), 16.0, Some(8.0));
    }
    assert_cut(&tubes, at("x=1.5"), 4.0, None);
    let flat = found([sheet([2, 2], |u, v| [2.0 * u, v, 0.0])]);
    assert_cut(&flat, at("z=0"), 6.0, Some(2.0));
    assert_cut(&flat, at("x=0"), 1.0, None);
}

#[test]
fn the_areas_of_a_stack_add_up_to_the_volume() {
    for name in [
        "solids/ball-with-two-holes.step",
        "solids/tangent-boss.step",
        "solids/bent-rod.igs",
    ] {
        let model = Model::unstitched(&case(name));
        let step = model.tolerance.size / 400.0;
        let sections = model.stacks(&[at("x+2y+3z=0")], step).unwrap();
        let volume: f64 = sections
            .iter()
            .map(|section| section.area().unwrap() * step)
            .sum();
        assert!((volume / model.mass().volume - 1.0).abs() < 1e-3, "{name}");
    }
}
