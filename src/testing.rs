//! What the unit tests share.

use crate::formats::{self, Document};
use crate::geometry::{Axis, Patch};
use crate::scene::{Model, Scene};
use glam::DVec3;
use std::path::{Path, PathBuf};

pub fn case_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/cases")
        .join(name)
}

pub fn case(name: &str) -> Scene {
    formats::open(&case_path(name)).unwrap().scene
}

pub fn json_case(name: &str) -> serde_json::Value {
    serde_json::from_slice(&std::fs::read(case_path(name)).unwrap()).unwrap()
}

#[track_caller]
pub fn document(text: &str, name: &str) -> Document {
    formats::parse(text.as_bytes(), Path::new(name)).unwrap_or_else(|error| panic!("{error}"))
}

/// Stitched and measured. Every declared seam must hold.
#[track_caller]
pub fn model(scene: &Scene) -> Model {
    let stitched = scene.stitched();
    stitched.verdict().unwrap_or_else(|error| panic!("{error}"));
    let model = Model::new(stitched.scene);
    model.verdict().unwrap_or_else(|error| panic!("{error}"));
    model
}

/// Exact quarter circles of radius `minor` round (`major`, 0), turned about z.
fn turned(major: f64, minor: f64, quarters: std::ops::Range<usize>) -> Scene {
    let corners = [[0.0, -1.0], [1.0, 0.0], [0.0, 1.0], [-1.0, 0.0]];
    let quarter = |k: usize| {
        let (a, b) = (corners[k], corners[(k + 1) % 4]);
        let points =
            [a, [a[0] + b[0], a[1] + b[1]], b].map(|[x, z]| [major + minor * x, 0.0, minor * z]);
        format!(
            "[[curve]]\nname = 'c{k}'\nfamily = 'gt-bezier'\npoints = {points:?}\n[[revolve]]\nname = 'r{k}'\ncurve = 'c{k}'\naxis = 'z'\n"
        )
    };
    document(&quarters.map(quarter).collect::<String>(), "turned.toml").scene
}

pub fn sphere(radius: f64) -> Scene {
    turned(0.0, radius, 0..2)
}

pub fn torus(major: f64, minor: f64) -> Scene {
    turned(major, minor, 0..4)
}

pub fn patches(scene: &Scene) -> impl Iterator<Item = &Patch> {
    scene
        .elements
        .iter()
        .map(|element| &element.patch)
        .filter(|patch| !patch.is_curve())
}

/// A Bézier patch whose point (i, j) is `place(i / m, j / n)`.
pub fn sheet([m, n]: [usize; 2], place: impl Fn(f64, f64) -> [f64; 3]) -> Patch {
    let points =
        (0..=m).flat_map(|i| (0..=n).map(move |j| (i as f64 / m as f64, j as f64 / n as f64)));
    Patch::bezier([m, n], points.map(|(u, v)| place(u, v).into()).collect()).unwrap()
}

pub fn mapped(patch: &Patch, change: impl Fn(DVec3) -> DVec3) -> Patch {
    let mut patch = patch.clone();
    patch
        .points_mut()
        .iter_mut()
        .for_each(|point| *point = change(*point));
    patch
}

/// The same surface in one of its eight orientations, as a Bézier patch.
pub fn oriented(patch: &Patch, orientation: usize) -> Patch {
    let mut net = patch.bezier_form();
    for axis in Axis::BOTH
        .into_iter()
        .filter(|&axis| orientation >> axis as usize & 1 == 1)
    {
        net = net.map_lines(axis, |_, line| line.iter().rev().copied().collect());
    }
    if orientation & 4 != 0 {
        net.points = (0..=net.degrees[1])
            .flat_map(|j| net.line(Axis::U, j))
            .collect();
        net.degrees.reverse();
    }
    net.to_patch().unwrap()
}

/// Says that a test is skipped for want of something, or fails it in CI.
pub fn lacks(what: &str) {
    assert!(
        std::env::var("CI").as_deref() != Ok("true"),
        "CI needs {what}"
    );
    std::io::Write::write_all(
        &mut std::io::stderr(),
        format!("skipped: this test needs {what}\n").as_bytes(),
    )
    .unwrap();
}
