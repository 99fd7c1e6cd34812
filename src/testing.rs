//! What the unit tests share.

use crate::basis::bernstein;
use crate::formats::{self, Document};
use crate::geometry::{Axis, Interval, Patch};
use crate::mesh::Density;
use crate::model::Model;
use crate::scene::Scene;
use crate::scene::gallery::Example;
use crate::synthetic::scene_of;
use glam::{DVec2, DVec3};
use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

pub fn case_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/cases")
        .join(name)
}

pub fn case(name: &str) -> Scene {
    formats::open(&case_path(name)).unwrap().scene
}

/// One of other people's files, unless `SEAMLINE_SAMPLES` names no folder of them.
pub fn sample(name: &str) -> Option<Scene> {
    let Some(folder) = std::env::var_os("SEAMLINE_SAMPLES") else {
        // The test harness hides `eprintln!`, and a skip must be seen.
        let skipped = b"skipped: this test needs the sample files; see docs/architecture.md\n";
        std::io::Write::write_all(&mut std::io::stderr(), skipped).unwrap();
        return None;
    };
    Some(formats::open(&Path::new(&folder).join(name)).unwrap().scene)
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
    let model = Model::new(scene.stitched());
    model.verdict().unwrap_or_else(|error| panic!("{error}"));
    model
}

/// A model as it opens after an export.
#[track_caller]
pub fn reopened(model: &Model, extension: &str) -> Model {
    let bytes = exported(model, extension);
    let name = format!("out.{extension}");
    let document = document(std::str::from_utf8(&bytes).unwrap(), &name);
    assert_eq!(document.losses, [""; 0]);
    Model::unstitched(&document.scene)
}

/// The bytes that exporting a model gives.
#[track_caller]
pub fn exported(model: &Model, extension: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(format!("out.{extension}"));
    let options = formats::Options {
        density: Density::Grid(2),
        uv: true,
    };
    formats::export(&Document::default(), model, &path, options).unwrap();
    std::fs::read(path).unwrap()
}

/// The OBJ statements of a closed polygon in the parameters, which is the last curve afterwards.
pub fn trim_polygon(corners: &[DVec2]) -> String {
    let count = corners.len();
    let points: String = corners
        .iter()
        .map(|DVec2 { x, y }| format!("vp {x} {y}\n"))
        .collect();
    let indices: String = (0..=count)
        .map(|k| format!(" -{}", count - k % count))
        .collect();
    let knots: String = (0..=count).map(|k| format!(" {k}")).collect();
    format!("{points}cstype bezier\ndeg 1\ncurv2{indices}\nparm u{knots}\nend\n")
}

/// Asserts that no seam is lost, or lower than it was.
#[track_caller]
pub fn assert_no_worse(before: &Model, after: &Model, label: &str) {
    for old in before.seams() {
        let name = before.scene.seam_name(old.contact.borders);
        let new = after
            .seam_between(old.contact.borders)
            .unwrap_or_else(|| panic!("{label}: {name} is lost"));
        assert!(
            new.measured.smoothness >= old.measured.smoothness,
            "{label}: {name} is {}",
            new.describe(&after.scene)
        );
    }
}

/// The model of some patches with no seam declared.
pub fn found(patches: impl IntoIterator<Item = Patch>) -> Model {
    Model::unstitched(&scene_of(patches, []))
}

/// A built-in scene.
pub fn example(name: &str) -> Document {
    document(
        &formats::scene_text(Example::named(name).unwrap()).unwrap(),
        name,
    )
}

/// The graph of `z = lift + slope·x + bend·x² + y(1 − y)` for x from 0 to `reach`, exactly.
pub fn ramp(reach: f64, lift: f64, slope: f64, bend: f64) -> Patch {
    sheet([2, 2], |u, v| {
        let across = slope * reach * u + bend * reach * reach * f64::from(u == 1.0);
        [reach * u, v, lift + across + 0.5 * f64::from(v == 0.5)]
    })
}

/// The part of a patch over an interval of one direction.
pub fn part(patch: &Patch, axis: Axis, interval: Interval) -> Patch {
    let surface = patch.bezier_form();
    let cut = surface.map_lines(axis, |_, line| bernstein::segment(line, interval));
    cut.to_patch().unwrap()
}

/// A ring of bicubic spans, `counts` each way, as one periodic B-spline named `ring`.
pub fn b_spline_torus(counts: [usize; 2]) -> Document {
    let [rows, columns] = counts.map(|count| count + 3);
    let mut text = String::from("g ring\n");
    for k in 0..rows * columns {
        let [i, j] = [k % rows % counts[0], k / rows % counts[1]];
        let round = TAU * i as f64 / counts[0] as f64;
        let tube = TAU * j as f64 / counts[1] as f64;
        let DVec2 { x, y } = DVec2::from_angle(round) * (3.0 + tube.cos());
        text += &format!("v {x} {y} {}\n", tube.sin());
    }
    let numbers =
        |range: std::ops::Range<usize>| range.map(|k| format!(" {k}")).collect::<String>();
    text += &format!(
        "cstype bspline\ndeg 3 3\nsurf 3 {rows} 3 {columns}{}\n",
        numbers(1..rows * columns + 1)
    );
    text += &format!(
        "parm u{}\nparm v{}\nend\n",
        numbers(0..rows + 4),
        numbers(0..columns + 4)
    );
    document(&text, "ring.obj")
}

/// Exact quarter circles of radius `minor` round (`major`, 0), turned about z.
fn turned(major: f64, minor: f64, quarters: std::ops::Range<usize>) -> Scene {
    let corners = [[0.0, -1.0], [1.0, 0.0], [0.0, 1.0], [-1.0, 0.0]];
    let quarter = |k: usize| {
        let a = corners[k];
        let b = corners[(k + 1) % 4];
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

/// The six faces of a box, facing outward.
pub fn brick(low: [f64; 3], high: [f64; 3]) -> Vec<Patch> {
    let face = |k: usize| {
        sheet([1, 1], |u, v| {
            let mut shares = if k.is_multiple_of(2) {
                [0.0, v, u]
            } else {
                [1.0, u, v]
            };
            shares.rotate_right(k / 2);
            [0, 1, 2].map(|axis| low[axis] + shares[axis] * (high[axis] - low[axis]))
        })
    };
    (0..6).map(face).collect()
}

/// The elements that are not curves.
pub fn patches(scene: &Scene) -> impl Iterator<Item = &Patch> {
    scene.surfaces().map(|(_, patch)| patch)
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

/// How far mean curvature ranges within some distance of the origin. All normals are to point one way.
pub fn range_of_mean_curvature(scene: &Scene, reach: f64) -> f64 {
    let grid = Vec::from_iter(crate::geometry::steps(16));
    let places = patches(scene).flat_map(|patch| patch.derivatives_on_grid(&grid, &grid));
    let near = places.filter(|at| at.position.length() < reach);
    let means = Vec::from_iter(near.map(|at| at.curvature(at.u.cross(at.v).normalize()).mean));
    means.iter().copied().fold(f64::MIN, f64::max) - means.iter().copied().fold(f64::MAX, f64::min)
}

/// How many seams of a model are at a level.
pub fn count_at(model: &Model, level: crate::continuity::Smoothness) -> usize {
    let levels = model.seams().map(|seam| seam.measured.smoothness);
    levels.filter(|&own| own == level).count()
}
