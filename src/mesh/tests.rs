use super::plan::Errors;
use super::sample::{Sampler, Samples};
use super::tessellation::Number;
use super::*;
use crate::basis::Family;
use crate::geometry::{Axis, Patch, Side, distance_to_segment, lerp, steps};
use crate::model::Model;
use crate::scene::Scene;
use crate::synthetic::{Dice, scene_of};
use crate::testing::{case, mapped, oriented, part, sheet, sphere, torus};
use crate::topology::Patches;
use glam::DVec3;
use pulp::Arch;
use std::collections::HashMap;
use std::f64::consts::PI;

fn mesh(scene: &Scene, density: Density) -> Tessellation {
    Model::unstitched(scene).tessellate(density).unwrap()
}

/// Every set of instructions that this processor has, and none.
fn instruction_sets() -> Vec<Arch> {
    let mut sets = vec![Arch::Scalar, Arch::new()];
    #[cfg(target_arch = "x86_64")]
    sets.extend(pulp::x86::V3::try_new().map(Arch::V3));
    sets
}

/// The largest distance from probes on a triangle to a patch.
fn triangle_to_surface(patch: &Patch, corners: [Vertex; 3]) -> f64 {
    const SIXTHS: [[u8; 3]; 7] = [
        [3, 3, 0],
        [0, 3, 3],
        [3, 0, 3],
        [2, 2, 2],
        [4, 1, 1],
        [1, 4, 1],
        [1, 1, 4],
    ];
    let distance = |sixths: [u8; 3]| {
        let shares = corners
            .iter()
            .zip(sixths.map(|sixths| f64::from(sixths) / 6.0));
        let point: DVec3 = shares
            .clone()
            .map(|(vertex, share)| vertex.position * share)
            .sum();
        let start = [0, 1].map(|axis| {
            let blend = shares
                .clone()
                .map(|(vertex, share)| f64::from(vertex.uv[axis]) * share);
            blend.sum::<f64>().clamp(1e-3, 0.999)
        });
        patch.position(patch.project(point, start)).distance(point)
    };
    SIXTHS.map(distance).into_iter().fold(0.0, f64::max)
}

fn distance_to_triangle(point: DVec3, [a, b, c]: [DVec3; 3]) -> f64 {
    let normal = (b - a).cross(c - a).normalize();
    let sides = [[a, b], [b, c], [c, a]];
    if sides
        .iter()
        .all(|&[from, to]| (to - from).cross(point - from).dot(normal) >= 0.0)
    {
        return (point - a).dot(normal).abs();
    }
    let to_sides = sides.map(|[from, to]| distance_to_segment(point, from, to));
    to_sides.into_iter().fold(f64::MAX, f64::min)
}

/// The largest distance from a grid of points on a patch, its border among them, to its mesh.
fn surface_to_mesh(patch: &Patch, piece: &PatchMesh) -> f64 {
    let triangles = piece.triangles.iter();
    let triangles: Vec<_> = triangles
        .map(|corners| corners.map(|k| piece.vertices[k as usize].position))
        .collect();
    let distance = |uv: [f64; 2]| {
        let point = patch.position(uv);
        let mut least = f64::MAX;
        for &[a, b, c] in &triangles {
            if point
                .clamp(a.min(b).min(c), a.max(b).max(c))
                .distance(point)
                < least
            {
                least = least.min(distance_to_triangle(point, [a, b, c]));
            }
        }
        least
    };
    steps(13)
        .flat_map(|u| steps(13).map(move |v| [u, v]))
        .map(distance)
        .fold(0.0, f64::max)
}

/// The larger of the distances from the mesh to the surfaces, and from the surfaces to the mesh.
fn error(scene: &Scene, mesh: &Tessellation) -> f64 {
    let mut worst = 0.0f64;
    for (&id, piece) in mesh.elements.iter().zip(&mesh.pieces) {
        let patch = scene.patch(id);
        if patch.is_curve() {
            continue;
        }
        for corners in &piece.triangles {
            worst = worst.max(triangle_to_surface(
                patch,
                corners.map(|k| piece.vertices[k as usize]),
            ));
        }
        worst = worst.max(surface_to_mesh(patch, piece));
    }
    worst
}

/// Asserts that each directed edge appears once and no triangle lacks area. Returns the edges with
/// no reverse, and the Euler characteristic.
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
        let families = [
            Family::ALL[seed as usize % 4],
            if seed < 24 {
                Family::ALL[seed as usize % 4]
            } else {
                dice.pick(&Family::ALL)
            },
        ];
        let degrees = [(); 2].map(|()| 2 + dice.below(4));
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
    let mesh = mesh(&trough, Density::Tolerance(1e-4));
    assert!(
        mesh.vertices()
            .all(|(_, vertex, _)| vertex.uv[1].fract() == 0.0)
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
    let arch = sheet([2, 1], |u, v| [u, f64::from(u == 0.5), v]);
    let pulled = arch
        .with_weights(vec![1.0, 1.0, 0.7, 2e6, 1.0, 1.0])
        .unwrap();
    assert!(mesh(&scene_of([pulled], []), Density::Tolerance(0.01)).triangle_count() < 100_000);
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
        let mut dice = Dice::new(seed);
        let ball = sphere(1.0);
        let mut parts = Vec::new();
        for patch in crate::testing::patches(&ball) {
            // Cuts on the two sides of a seam may lie far apart, line up, or all but line up.
            let cuts = if seed < 24 {
                [0.3, 0.5, 0.62]
            } else {
                [0.5, 0.500_05, dice.between(0.49, 0.51)]
            };
            let axis = dice.pick(&Axis::BOTH);
            let at = dice.pick(&cuts);
            let orientation = dice.below(8);

            parts.extend(
                [[0.0, at], [at, 1.0]].map(|span| oriented(&part(patch, axis, span), orientation)),
            );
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
    assert_eq!(topology(&creased), (24, 1));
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
    let model = Model::unstitched(&sphere(1.0));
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
fn the_sampler_agrees_with_plain_evaluation_at_every_width() {
    for (seed, arch) in
        (0..80).flat_map(|seed| instruction_sets().into_iter().map(move |arch| (seed, arch)))
    {
        let mut dice = Dice::new(seed);
        let degrees = [(); 2].map(|()| 2 + dice.below(4));
        let (mut patch, mut samples) = (
            dice.hill([Family::ALL[seed as usize % 4]; 2], degrees),
            Samples::default(),
        );
        // Four in five have a pole.
        if let Some(&edge) = Side::ALL.get(seed as usize % 5) {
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

#[test]
fn the_bound_is_above_the_true_error_and_the_same_at_every_width() {
    for seed in 0..40 {
        let mut dice = Dice::new(seed);
        // Bicubics have a kernel of their own.
        let degrees = if seed < 12 {
            [3, 3]
        } else {
            [(); 2].map(|()| 2 + dice.below(4))
        };
        let patch = dice
            .hill([Family::ALL[seed as usize % 4]; 2], degrees)
            .to_bezier()
            .unwrap();
        // Counts that fill no whole number of lanes.
        let cuts: [Vec<f64>; 2] =
            [9, 11].map(|cells| steps(cells).map(|t| t * (0.5 + 0.5 * t)).collect());
        let true_error = |row: usize, column: usize| {
            let [a, b, c, d] = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]].map(|[s, t]| {
                let u = lerp([cuts[0][row], cuts[0][row + 1]], s);
                let v = lerp([cuts[1][column], cuts[1][column + 1]], t);
                Vertex {
                    position: patch.position([u, v]),
                    normal: glam::Vec3::Z,
                    uv: [u as f32, v as f32],
                }
            });
            let both_ways = [[a, b, c], [a, c, d], [a, b, d], [b, c, d]];
            both_ways
                .map(|corners| triangle_to_surface(&patch, corners))
                .into_iter()
                .fold(0.0, f64::max)
        };
        let truths: Vec<_> = (0..99)
            .map(|cell| true_error(cell / 11, cell % 11))
            .collect();

        let mut scalar = None;
        for arch in instruction_sets() {
            let mut errors = Errors::default();
            errors.arch = arch;
            errors.measure(&patch.bezier_form(), &cuts, 1.0);
            let bounds: Vec<_> = (0..9)
                .flat_map(|row| errors.row(row))
                .map(|cell| cell.total())
                .collect();
            let label = format!("seed {seed}, {arch:?}");
            assert!(truths.iter().all(|&truth| truth <= errors.worst), "{label}");
            let scalar: &Vec<f64> = scalar.get_or_insert_with(|| bounds.clone());
            for ((&bound, &truth), &plain) in bounds.iter().zip(&truths).zip(scalar) {
                assert!(
                    truth <= bound * (1.0 + 1e-5),
                    "{label}: {truth} over {bound}"
                );
                assert!(
                    (bound / plain - 1.0).abs() < 0.01,
                    "{label}: {bound} and {plain}"
                );
            }
        }
    }
}

#[test]
fn a_gap_within_tolerance_is_closed_at_any_density_and_an_overrun_is_told() {
    let ball = sphere(1.0);
    let shifted = |(k, patch): (usize, &Patch)| {
        mapped(patch, |point| point + DVec3::X * 1e-3 * f64::from(k == 0))
    };
    let mut scene = scene_of(crate::testing::patches(&ball).enumerate().map(shifted), []);
    scene.limits[0] = Some(2e-3);
    for (tolerance, holds) in [(1e-2, true), (4e-3, true), (1e-3, false)] {
        let mesh = mesh(&scene, Density::Tolerance(tolerance));
        assert!(mesh.is_closed() && topology(&mesh) == (0, 2), "{tolerance}");
        assert_eq!(mesh.overrun.is_none(), holds, "{tolerance}");
        assert!(
            error(&scene, &mesh) <= tolerance + mesh.overrun.unwrap_or(0.0),
            "{tolerance}"
        );
    }
}
