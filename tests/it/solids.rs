//! Meshes of hard solids, and the flags that shape a mesh. Open CASCADE wrote the files in
//! `tests/cases/solids`, and `right.json` there has its figures of them.

use crate::support::{Ran, Sandbox, root};
use glam::DVec3;
use seamline::{Density, Mesh, MeshLimits, Model, Scene};
use serde_json::Value;
use std::collections::HashSet;

fn model(name: &str) -> Model {
    let path = root().join("tests/cases/solids").join(name);
    Scene::open(path).unwrap().measure()
}

fn within(tolerance: Option<f64>, max_turn: Option<f64>, max_edge: Option<f64>) -> Density {
    let mut limits = MeshLimits::default();
    (limits.tolerance, limits.max_turn, limits.max_edge) = (tolerance, max_turn, max_edge);
    Density::Within(limits)
}

fn corners(mesh: &Mesh) -> Vec<[DVec3; 3]> {
    let positions = Vec::from_iter(mesh.positions().map(DVec3::from));
    let corners = |triangle: [u32; 3]| triangle.map(|k| positions[k as usize]);
    mesh.triangles().map(corners).collect()
}

/// Asserts that each side has two triangles, even by the coordinates that STL keeps, and that none
/// faces against its normals. Returns the area and the volume.
#[track_caller]
fn sound(mesh: &Mesh, name: &str) -> [f64; 2] {
    let triangles = corners(mesh);
    let key = |point: DVec3| (point.as_vec3() + 0.0).to_array().map(f32::to_bits);
    let keys = triangles.iter().map(|corners| corners.map(key));
    let sides: HashSet<_> = keys
        .flat_map(|[a, b, c]| [(a, b), (b, c), (c, a)])
        .collect();
    assert_eq!(sides.len(), 3 * triangles.len(), "{name}");
    assert!(
        sides.iter().all(|&(a, b)| sides.contains(&(b, a))),
        "{name}"
    );
    assert!(mesh.is_closed() && mesh.is_complete(), "{name}");
    let mut mass = [0.0; 2];
    for (&[a, b, c], normals) in triangles.iter().zip(mesh.corner_normals()) {
        let normal = (b - a).cross(c - a);
        let facing = normal.dot(normals.map(DVec3::from).into_iter().sum());
        assert!(facing > -1e-4, "{name}: {a} {b} {c}");
        mass = [
            mass[0] + normal.length() / 2.0,
            mass[1] + a.dot(normal) / 6.0,
        ];
    }
    mass
}

#[test]
fn hard_solids_have_their_area_and_volume_at_any_density() {
    let text = std::fs::read_to_string(root().join("tests/cases/solids/right.json")).unwrap();
    let all: Value = serde_json::from_str(&text).unwrap();
    for (name, right) in all.as_object().unwrap() {
        let right = ["area", "volume"].map(|key| right[key].as_f64().unwrap());
        let is_near =
            |found: [f64; 2], share: f64| (0..2).all(|k| (found[k] / right[k] - 1.0).abs() < share);
        let model = model(name);
        let exact = [model.area(), model.volume().unwrap()];
        assert!(is_near(exact, 2e-3), "{name}: {exact:?}");
        let fine = Density::Tolerance(1e-4 * right[0].sqrt());
        for (density, share) in [(Density::Default, 0.02), (fine, 0.01)] {
            let found = sound(&model.mesh(density).unwrap(), name);
            assert!(is_near(found, share), "{name}, {density:?}: {found:?}");
        }
        // However coarse, no loop is taken for the other side of another, and no wall is lost.
        let coarse = model
            .mesh(Density::Tolerance(0.02 * right[0].sqrt()))
            .unwrap();
        assert!(coarse.is_closed() && coarse.is_complete(), "{name}");
        let cone = |[a, b, c]: [DVec3; 3]| a.dot(b.cross(c)) / 6.0;
        let volume: f64 = corners(&coarse).into_iter().map(cone).sum();
        assert!((volume / right[1] - 1.0).abs() < 0.12, "{name}: {volume}");
    }
}

#[test]
fn loops_that_cross_within_the_tolerance_leave_two_triangles_on_each_side() {
    let model = model("holes-that-kiss.step");
    let mesh = model.mesh(Density::Tolerance(0.001_469_694)).unwrap();
    assert!(mesh.is_closed() && mesh.is_complete());
    let triangles = Vec::from_iter(mesh.triangles());
    let sides = triangles
        .iter()
        .flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]);
    assert_eq!(sides.collect::<HashSet<_>>().len(), 3 * triangles.len());
}

#[test]
fn a_solid_that_touches_itself_is_closed_and_is_named_so() {
    for name in [
        "tangent-hole.step",
        "edge-contact.step",
        "dimple-on-edge.step",
    ] {
        let sandbox = Sandbox::with(&[&format!("tests/cases/solids/{name}")]);
        let check = sandbox.run(&format!("check {name} --closed --json"));
        let report = check.exits(0).json();
        assert_eq!(report["touches"].as_array().unwrap().len(), 1, "{name}");
        assert_eq!([&report["bodies"], &report["branching_edges"]], [1, 0]);
        let export = sandbox.run(&format!("export {name} -o out.step")).exits(0);
        assert!(export.err.contains("touches itself") && export.out.contains("; closed"));
        sandbox.run("check out.step --closed").exits(0);
    }
    let sandbox = Sandbox::with(&["tests/cases/solids/thin-duct.step"]);
    let report = sandbox.run("check thin-duct.step --json").json();
    assert_eq!(report["touches"], Value::Array(Vec::new()));
}

#[test]
fn a_face_whose_loop_crosses_itself_is_named_and_the_mesh_is_incomplete() {
    let sandbox = Sandbox::with(&[]);
    let bow_tie = "v 0 0 0\nv 9 0 0\nv 0 9 0\nv 9 9 0\n\
        vp 0.1 0.1\nvp 0.9 0.7\nvp 0.9 0.3\nvp 0.1 0.9\n\
        cstype bspline\ndeg 1\ncurv2 1 2 3 4 1\nparm u 0 0 1 2 3 4 4\nend\n\
        deg 1 1\nsurf 0 1 0 1 1 2 3 4\nparm u 0 0 1 1\nparm v 0 0 1 1\ntrim 0 4 1\nend\n";
    sandbox.write("tie.obj", bow_tie);
    let ran = sandbox.run("export tie.obj -o tie.stl --json").exits(0);
    assert_eq!(ran.json()["complete"], false);
    assert!(
        ran.err.contains("the mesh of 1 face is wrong"),
        "{}",
        ran.err
    );
}

#[test]
fn a_small_hole_is_round_unless_only_a_tolerance_is_given() {
    // Its two holes are 1 and 3 wide in a plate of 600, so nearly all its vertices are on them.
    let plate = model("small-holes.step");
    let sides = |density: Density| (plate.mesh(density).unwrap().positions().count() - 8) / 4;
    assert!((24..30).contains(&sides(Density::Default)));
    assert!((72..80).contains(&sides(within(None, Some(5.0), None))));
    assert!(sides(Density::Tolerance(0.5)) < 8);
}

#[test]
fn the_normal_turns_no_further_across_a_triangle_than_is_asked() {
    let gallery = ["torus", "ewer"].map(|name| Scene::example(name).unwrap().stitch().unwrap());
    let files = ["sphere-cut-through-pole.step", "bent-rod.igs"].map(model);
    for (place, model) in gallery.iter().chain(&files).enumerate() {
        let mesh = model.mesh(within(Some(10.0), Some(8.0), None)).unwrap();
        let turns = mesh.corner_normals().flat_map(|normals| {
            let [a, b, c] = normals.map(DVec3::from);
            [a.angle_between(b), b.angle_between(c), c.angle_between(a)]
        });
        let most = turns.fold(0.0, f64::max).to_degrees();
        assert!((5.0..8.05).contains(&most), "{place}: {most}");
    }
}

#[test]
fn a_longest_side_gives_a_closed_mesh_of_well_shaped_triangles() {
    for (name, longest) in [
        ("small-holes.step", 40.0),
        ("tangent-pocket.step", 1.0),
        ("sphere-cut-through-pole.step", 0.5),
        ("bent-rod.igs", 3.0),
    ] {
        let model = model(name);
        let mesh = model.mesh(within(None, None, Some(longest))).unwrap();
        let [_, volume] = sound(&mesh, name);
        assert!((volume / model.volume().unwrap() - 1.0).abs() < 0.02);
        let triangles = corners(&mesh);
        let mut thin = 0;
        for &[a, b, c] in &triangles {
            let sides = [b - a, c - b, a - c];
            assert!(sides.iter().all(|side| side.length() <= longest), "{name}");
            let angle = |k: usize| sides[k].angle_between(-sides[(k + 1) % 3]);
            thin += usize::from((0..3).any(|k| angle(k) < 15f64.to_radians()));
        }
        assert!(thin * 20 < triangles.len(), "{name}: {thin}");
    }
    let ball = model("ball-of-two-meridians.igs");
    let radius = (ball.area() / (4.0 * std::f64::consts::PI)).sqrt();
    let mesh = ball.mesh(within(Some(0.002), None, Some(0.3))).unwrap();
    for [a, b, c] in corners(&mesh) {
        // The middle of a flat triangle is under the ball by half the square of its reach.
        let reach = a.distance(b).max(b.distance(c)).max(c.distance(a)) / 2.0;
        assert!(reach.powi(2) / (2.0 * radius) <= 0.002);
    }
    assert!(ball.mesh(within(None, None, Some(1e-5))).is_err());
}

#[test]
fn units_convert_the_numbers_and_are_told() {
    let sandbox = Sandbox::with(&["tests/cases/solids/small-holes.step"]);
    let volume = |flags: &str| {
        let ran = sandbox.run(&format!("export {flags} --json")).exits(0);
        ran.json()["volume"].as_f64().unwrap()
    };
    let inches = 719_976.0 / 25.4f64.powi(3);
    for output in ["a.stl", "a.step", "a.toml"] {
        let found = volume(&format!("small-holes.step -o {output} --units in"));
        assert!((found / inches - 1.0).abs() < 1e-4, "{output}: {found}");
    }
    for input in ["a.step", "a.toml"] {
        let back = volume(&format!("{input} -o b.stl --units mm"));
        assert!((back / 719_976.0 - 1.0).abs() < 1e-4, "{input}: {back}");
    }
    let ran = sandbox.run("export a.step -o b.obj").exits(0);
    assert!(ran.out.contains("inches"), "{}", ran.out);
}

#[test]
fn only_takes_parts_bodies_or_faces_and_never_replaces_its_scene() {
    let sandbox = Sandbox::with(&["tests/cases/alike/placed-twice.step"]);
    let check = |flags: &str| {
        sandbox
            .run(&format!("check {flags} --json"))
            .exits(0)
            .json()
    };
    let whole = check("placed-twice.step");
    let face = whole["seams"][0]["faces"][0].as_str().unwrap();
    let (instance, _) = face.split_once('/').unwrap();
    let half = whole["faces"].as_u64().unwrap() / 2;
    for (name, faces) in [(instance, half), ("body-2", half), (face, 1)] {
        let mut command = sandbox.command("check placed-twice.step --json --only");
        let own = Ran::of(command.arg(name)).exits(0).json();
        assert_eq!(own["faces"], faces, "{name}");
    }
    let unknown = sandbox.run("check placed-twice.step --only nut").exits(2);
    assert!(unknown.err.contains("body-1"), "{}", unknown.err);

    // What a revolve has made stays, though its profile does not.
    sandbox.run("new ewer -o ewer.toml").exits(0);
    let before = sandbox.read("ewer.toml");
    sandbox
        .run("export ewer.toml --only body-1 -o one.toml")
        .exits(0);
    assert_eq!(check("one.toml")["bodies"], 1);
    sandbox
        .run("stitch ewer.toml --only body-1 -o ewer.toml")
        .exits(2);
    assert_eq!(sandbox.read("ewer.toml"), before);
}
