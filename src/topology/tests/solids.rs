//! Bodies that touch, and bodies inside bodies.

use crate::geometry::{Axis, Patch};
use crate::mesh::Density;
use crate::model::Model;
use crate::synthetic::Dice;
use crate::testing::{brick, found, mapped, oriented, part, patches, sphere, torus};
use glam::DVec3;
use std::f64::consts::PI;

fn cube(at: [f64; 3]) -> Vec<Patch> {
    brick(at, at.map(|x| x + 1.0))
}

fn ball(radius: f64, centre: [f64; 3]) -> Vec<Patch> {
    Vec::from_iter(
        patches(&sphere(radius)).map(|patch| mapped(patch, |point| point + DVec3::from(centre))),
    )
}

/// The model of some patches in a random order, each turned any way.
fn jumbled(mut patches: Vec<Patch>, seed: u64) -> Model {
    let mut dice = Dice::new(seed);
    for k in 1..patches.len() {
        patches.swap(k, dice.below(k + 1));
    }
    found(patches.iter().map(|patch| oriented(patch, dice.below(8))))
}

/// Asserts how many shells each body has, and what all of them hold.
#[track_caller]
fn assert_solids(model: &Model, shells: &[usize], volume: f64, label: &str) {
    model
        .closure_verdict()
        .unwrap_or_else(|error| panic!("{label}: {error}"));
    let mut counts = Vec::from_iter(
        model
            .loose
            .instance
            .part
            .brep
            .bodies
            .all
            .iter()
            .map(|body| body.shells.len()),
    );
    counts.sort_unstable();
    assert_eq!(counts, shells, "{label}");
    let mass = model.mass();
    assert!(
        (mass.volume - volume).abs() < 1e-4 * volume,
        "{label}: {mass:?}"
    );
    let mesh = model.tessellate(Density::Tolerance(1e-3)).unwrap();
    assert!(
        mesh.is_closed() && (mesh.mass().volume - volume).abs() < 1e-3 * mass.area,
        "{label}"
    );
}

#[test]
fn bodies_that_touch_stay_separate() {
    let block = |side: u8| {
        let at = move |k: u8| [k % side, k / side % side, k / side / side].map(f64::from);
        Vec::from_iter((0..side.pow(3)).flat_map(|k| cube(at(k))))
    };
    let beside = |other: Vec<Patch>| [cube([0.0; 3]), other].concat();
    let ninths = |patch: &Patch| {
        let third = |k: u8| [k, k + 1].map(|end| f64::from(end) / 3.0);
        Vec::from_iter(
            (0..9).map(|k| part(&part(patch, Axis::U, third(k / 3)), Axis::V, third(k % 3))),
        )
    };
    let cases = [
        ("an edge", beside(cube([1.0, 1.0, 0.0])), 2, 2.0),
        ("part of an edge", beside(cube([1.0, 1.0, 0.4])), 2, 2.0),
        ("a face", beside(cube([1.0, 0.0, 0.0])), 2, 2.0),
        ("part of a face", beside(cube([1.0, 0.3, 0.0])), 2, 2.0),
        (
            "a face's corner",
            beside(brick([0.0, 0.0, 1.0], [0.5, 0.5, 2.0])),
            2,
            1.25,
        ),
        (
            "a face's middle",
            beside(brick([0.2, 0.2, 1.0], [0.7, 0.7, 2.0])),
            2,
            1.25,
        ),
        (
            "a wall of nine",
            beside(cube([1.0, 0.0, 0.0]))
                .iter()
                .flat_map(ninths)
                .collect(),
            2,
            2.0,
        ),
        ("a block of 8", block(2), 8, 8.0),
        ("a block of 27", block(3), 27, 27.0),
    ];
    for (name, patches, bodies, volume) in cases {
        for seed in 0..6 {
            let model = jumbled(patches.clone(), seed);
            assert_solids(&model, &vec![1; bodies], volume, &format!("{name} {seed}"));
        }
    }
}

#[test]
fn a_shell_inside_another_is_a_cavity_however_thin_the_wall() {
    let held = |radius: f64| 4.0 / 3.0 * PI * radius.powi(3);
    let centred =
        |radii: &[f64]| Vec::from_iter(radii.iter().flat_map(|&radius| ball(radius, [0.0; 3])));
    let ring = Vec::from_iter(patches(&torus(3.0, 1.0)).cloned());
    let cases = [
        (
            "thin",
            centred(&[1.0, 0.998]),
            &[2][..],
            held(1.0) - held(0.998),
        ),
        (
            "an island",
            centred(&[3.0, 2.0, 1.0]),
            &[1, 2],
            held(3.0) - held(2.0) + held(1.0),
        ),
        (
            "two",
            [
                centred(&[3.0]),
                ball(1.0, [1.5, 0.0, 0.0]),
                cube([-2.0, 0.0, 0.0]),
            ]
            .concat(),
            &[3],
            held(3.0) - held(1.0) - 1.0,
        ),
        (
            "sticking out",
            [centred(&[2.0]), ball(1.0, [0.7, 0.7, 0.5])].concat(),
            &[1, 1],
            held(2.0) + held(1.0),
        ),
        (
            "in a ring's hole",
            [ring, centred(&[0.9])].concat(),
            &[1, 1],
            6.0 * PI * PI + held(0.9),
        ),
    ];
    for (seed, (name, patches, shells, volume)) in (0..).zip(cases) {
        assert_solids(&jumbled(patches, seed), shells, volume, name);
    }
}

#[test]
fn what_is_no_solid_says_why() {
    let one = cube([0.0; 3]);
    let mut lifted = one.clone();
    lifted[5] = mapped(&one[5], |point| point + 0.005 * DVec3::Z);
    let cases = [
        (one[1..].to_vec(), "4 open edges"),
        (lifted, "seams are apart by up to 0.005"),
        ([&one[..], &one[..1]].concat(), "three or more faces meet"),
        (
            [one.clone(), one.clone()].concat(),
            "three or more faces meet",
        ),
        (vec![one[0].clone(); 2], "hold no volume"),
    ];
    for (patches, reason) in cases {
        let error = found(patches).closure_verdict().unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
}
