use super::*;
use crate::basis::{Family, bernstein};
use crate::scene::{Model, Scene};
use crate::synthetic::{Dice, scene_of};
use crate::testing::{case, oriented, sheet, sphere, torus};
use std::collections::HashMap;
use std::f64::consts::PI;

fn mesh(scene: &Scene, density: Density) -> Tessellation {
    Model::new(scene.clone()).tessellate(density).unwrap()
}

/// The largest distance from probes on the triangles to their patch.
fn error(scene: &Scene, mesh: &Tessellation) -> f64 {
    const PROBES: [[f64; 3]; 7] = [
        [3.0, 3.0, 0.0],
        [0.0, 3.0, 3.0],
        [3.0, 0.0, 3.0],
        [2.0, 2.0, 2.0],
        [4.0, 1.0, 1.0],
        [1.0, 4.0, 1.0],
        [1.0, 1.0, 4.0],
    ];
    let mut worst = 0.0f64;
    for (k, piece) in mesh.pieces.iter().enumerate() {
        for (triangle, shares) in piece
            .triangles
            .iter()
            .flat_map(|triangle| PROBES.map(|shares| (triangle, shares)))
        {
            let corners = triangle
                .iter()
                .zip(shares)
                .map(|(&vertex, share)| (piece.vertices[vertex as usize], share / 6.0));
            let point: DVec3 = corners
                .clone()
                .map(|(vertex, share)| vertex.position * share)
                .sum();
            let start = [0, 1].map(|axis| {
                corners
                    .clone()
                    .map(|(vertex, share)| f64::from(vertex.uv[axis]) * share)
                    .sum::<f64>()
                    .clamp(1e-3, 0.999)
            });
            worst = worst.max(
                scene
                    .patch(k)
                    .position(scene.patch(k).project(point, start))
                    .distance(point),
            );
        }
    }
    worst
}

/// Asserts that each directed edge appears once and no triangle lacks area. Returns the edges with no reverse, and
/// the Euler characteristic.
#[track_caller]
fn topology(mesh: &Tessellation) -> (usize, i64) {
    let positions: Vec<_> = mesh
        .distinct(|number| number.position)
        .map(|(_, vertex)| vertex.position)
        .collect();
    let mut edges = HashMap::new();
    for [a, b, c] in mesh.triangles(|number| number.position) {
        let [p, q, r] = [a, b, c].map(|k| positions[k as usize]);
        assert!(
            (q - p).cross(r - p).length() > 1e-9 * (q - p).length_squared(),
            "a triangle has no area: {p} {q} {r}"
        );
        assert!(
            [(a, b), (b, c), (c, a)]
                .into_iter()
                .all(|edge| edges.insert(edge, ()).is_none()),
            "an edge appears twice"
        );
    }
    let open = edges
        .keys()
        .filter(|(a, b)| !edges.contains_key(&(*b, *a)))
        .count();
    (
        open,
        (positions.len() + mesh.triangle_count()) as i64 - (edges.len() + open) as i64 / 2,
    )
}

fn normals(mesh: &Tessellation) -> usize {
    mesh.distinct(|number| number.normal).count()
}

fn volume(mesh: &Tessellation) -> f64 {
    let corners = mesh.pieces.iter().flat_map(|piece| {
        piece
            .triangles
            .iter()
            .map(|t| t.map(|k| piece.vertices[k as usize].position))
    });
    corners.map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum()
}

/// A cube with bulging faces, of unequal degrees and in every orientation.
fn cube() -> Scene {
    let face = |k: usize| {
        let patch = sheet([2 + k % 3, 2 + k / 2], |u, v| {
            let bulge = if u * (1.0 - u) * v * (1.0 - v) > 0.0 {
                0.15 * k as f64
            } else {
                0.0
            };
            let mut point = [
                (1.0 + bulge) * if k < 3 { 1.0 } else { -1.0 },
                2.0 * u.powi(1 + k as i32 % 2) - 1.0,
                2.0 * v - 1.0,
            ];
            point.rotate_right(k % 3);
            point
        });
        oriented(&patch, k + 1)
    };
    scene_of((0..6).map(face), [])
}

#[test]
fn the_tolerance_holds_on_random_patches() {
    for seed in 0..48 {
        let mut dice = Dice::new(seed);
        let (families, degrees) = (
            [
                Family::ALL[seed as usize % 4],
                if seed < 24 {
                    Family::ALL[seed as usize % 4]
                } else {
                    dice.pick(&Family::ALL)
                },
            ],
            [(); 2].map(|()| 2 + dice.below(4)),
        );
        let scene = scene_of([dice.hill(families, degrees)], []);
        for tolerance in [0.2, 0.02, 0.002] {
            let found = error(&scene, &mesh(&scene, Density::Tolerance(tolerance)));
            assert!(
                found <= tolerance && (tolerance > 0.002 || found > 0.25 * tolerance),
                "seed {seed}: {found} for {tolerance}"
            );
        }
    }
}

#[test]
fn a_bump_between_probes_is_not_missed() {
    let s = |t: f64| [0.0, 1.0, -1.0, 0.0][(3.0 * t).round() as usize];
    let scene = scene_of([sheet([3, 3], |u, v| [u, v, s(u) * s(v)])], []);
    for tolerance in [0.07, 0.01, 0.001] {
        let mesh = mesh(&scene, Density::Tolerance(tolerance));
        assert!(mesh.triangle_count() > 2 && error(&scene, &mesh) <= tolerance);
    }
}

#[test]
fn triangles_go_where_the_surface_bends() {
    let flat = scene_of([sheet([4, 3], |u, v| [u * u + 0.3 * v, v, 0.0])], []);
    assert_eq!(mesh(&flat, Density::Tolerance(1e-6)).triangle_count(), 2);
    let trough = scene_of(
        [sheet([2, 3], |u, v| [u, 5.0 * v * v, f64::from(u == 0.5)])],
        [],
    );
    assert_eq!(
        mesh(&trough, Density::Tolerance(1e-4)).pieces[0].cuts[1].len(),
        2
    );
}

#[test]
fn closed_models_give_closed_meshes() {
    for (scene, euler) in [
        (sphere(1.0), 2),
        (torus(3.0, 1.0), 0),
        (cube(), 2),
        (case("traps/three-patch-corners.toml"), 2),
    ] {
        for density in [
            Density::Tolerance(10.0),
            Density::Tolerance(0.05),
            Density::Default,
            Density::Grid(2),
            Density::Grid(7),
        ] {
            let mesh = mesh(&scene, density);
            assert!(mesh.is_closed() && volume(&mesh) > 0.0, "{density:?}");
            assert_eq!(topology(&mesh), (0, euler), "{density:?}");
        }
        assert!(error(&scene, &mesh(&scene, Density::Tolerance(0.01))) <= 0.01);
    }
}

#[test]
fn widely_varying_weights_are_meshed_and_not_refused() {
    let mut dice = Dice::new(5);
    // The weights of its Bézier form span a factor of a million.
    let steep = dice.hill([Family::GtBezier; 2], [10, 10]);
    let weights = (0..16)
        .map(|_| 10f64.powf(dice.between(-2.5, 2.5)))
        .collect();
    for patch in [
        steep,
        sheet([3, 3], |u, v| [u, v, u * v * (u - v)])
            .with_weights(weights)
            .unwrap(),
    ] {
        let scene = scene_of([patch], []);
        let mesh = mesh(&scene, Density::Tolerance(0.01));
        assert!(mesh.triangle_count() < 10_000 && error(&scene, &mesh) <= 0.01);
    }
}

#[test]
fn t_junctions_have_no_cracks() {
    for seed in 0..48 {
        let (mut dice, ball) = (Dice::new(seed), sphere(1.0));
        let mut parts = Vec::new();
        for patch in crate::testing::patches(&ball) {
            // Cuts on the two sides of a seam may lie far apart, line up, or all but line up.
            let cuts = if seed < 24 {
                [0.3, 0.5, 0.62]
            } else {
                [0.5, 0.500_05, dice.between(0.49, 0.51)]
            };
            let (axis, at, orientation) = (dice.pick(&Axis::BOTH), dice.pick(&cuts), dice.below(8));
            let part = |span| {
                patch
                    .bezier_form()
                    .map_lines(axis, |_, line| bernstein::segment(line, span))
                    .to_patch()
                    .unwrap()
            };
            parts.extend([[0.0, at], [at, 1.0]].map(|span| oriented(&part(span), orientation)));
        }
        let scene = scene_of(parts, []);
        for density in [
            Density::Tolerance(0.3),
            Density::Tolerance(0.004),
            Density::Grid(3),
        ] {
            let mesh = mesh(&scene, density);
            assert!(
                mesh.is_closed() && topology(&mesh) == (0, 2),
                "seed {seed}, {density:?}"
            );
            assert_eq!(normals(&mesh), mesh.positions, "seed {seed}, {density:?}");
        }
    }
}

#[test]
fn the_spheres_volume_converges() {
    for tolerance in [1e-2, 1e-3, 1e-4] {
        let mesh = mesh(&sphere(1.0), Density::Tolerance(tolerance));
        let shortfall = 4.0 * PI / 3.0 - volume(&mesh);
        assert!(shortfall > 0.0 && shortfall < 4.0 * PI * tolerance);
        assert!(
            mesh.vertices().all(|(_, vertex, _)| vertex
                .normal
                .as_dvec3()
                .distance(vertex.position)
                < 1e-6)
        );
    }
}

#[test]
fn a_smooth_seam_has_one_normal_and_a_crease_two() {
    let [smooth, creased] = ["already-c2", "mirrored"]
        .map(|name| mesh(&case(&format!("traps/{name}.toml")), Density::Grid(4)));
    assert_eq!(
        [
            smooth.positions,
            normals(&smooth),
            creased.positions,
            normals(&creased)
        ],
        [45, 45, 45, 50]
    );
    assert_eq!((topology(&creased), creased.open_edges.len()), ((24, 1), 6));
}

#[test]
fn poles_and_tips_are_clean() {
    for (name, density) in ["pole", "cone-tip"]
        .into_iter()
        .flat_map(|name| [(name, Density::Default), (name, Density::Grid(5))])
    {
        let mesh = mesh(&case(&format!("traps/{name}.toml")), density);
        assert_eq!(topology(&mesh).1, 1);
        assert!(
            mesh.vertices()
                .all(|(_, vertex, _)| vertex.normal.is_normalized() && vertex.normal.z > -1e-6)
        );
    }
}

#[test]
fn a_mesh_past_the_limit_is_refused() {
    let model = Model::new(sphere(1.0));
    for density in [Density::Tolerance(1e-9), Density::Grid(100_000)] {
        assert!(matches!(
            model.tessellate(density),
            Err(MeshError::TooManyTriangles)
        ));
    }
}

#[test]
fn a_mesh_takes_under_64_bytes_a_triangle() {
    let mesh = mesh(&torus(3.0, 1.0), Density::Tolerance(1e-3));
    let bytes = |(piece, numbers): (&PatchMesh, &Vec<Number>)| {
        piece.vertices.capacity() * size_of::<Vertex>()
            + piece.triangles.capacity() * 12
            + numbers.capacity() * size_of::<Number>()
    };
    assert!(
        mesh.pieces
            .iter()
            .zip(&mesh.numbers)
            .map(bytes)
            .sum::<usize>()
            < 64 * mesh.triangle_count()
    );
}

#[test]
fn the_sampler_agrees_with_plain_evaluation_with_and_without_simd() {
    for (seed, arch) in
        (0..80).flat_map(|seed| [(seed, pulp::Arch::new()), (seed, pulp::Arch::Scalar)])
    {
        let mut dice = Dice::new(seed);
        let degrees = [(); 2].map(|()| 2 + dice.below(4));
        let (mut patch, mut samples) = (
            dice.hill([Family::ALL[seed as usize % 4]; 2], degrees),
            Samples::default(),
        );
        // Four in five have a pole.
        if let Some(&edge) = crate::geometry::Side::ALL.get(seed as usize % 5) {
            let (row, pole): (Vec<_>, _) =
                (patch.row(edge, 0).collect(), patch.position(edge.uv(0.5)));
            row.into_iter().for_each(|k| patch.points_mut()[k] = pole);
        }
        Sampler::new([steps(4).collect(), steps(10).collect()]).sample_with(
            arch,
            &patch,
            0..5,
            &mut samples,
        );
        for (row, u) in steps(4).enumerate() {
            for ((position, normal), v) in samples.row(row, 11).zip(steps(10)) {
                assert!(
                    position.distance(patch.position([u, v])) < 1e-14
                        && normal.distance(patch.normal([u, v]).unwrap()) < 1e-11
                );
            }
        }
    }
}
