//! One geometry has one verdict, whether its faces are whole or trimmed, and in whatever file.

use crate::support::Sandbox;
use serde_json::Value;

fn cases(names: &[&str]) -> Sandbox {
    let paths = Vec::from_iter(names.iter().map(|name| format!("tests/cases/alike/{name}")));
    Sandbox::with(&Vec::from_iter(paths.iter().map(String::as_str)))
}

#[test]
fn no_command_writes_over_a_part_of_the_assembly_that_it_read() {
    let sandbox = cases(&["ext_source_folder.step"]);
    let leaf = include_str!("../../examples/knob.step");
    sandbox.write("ext_source_folder_leaf.step", leaf);
    let path = sandbox.path("ext_source_folder_leaf.step");
    std::fs::hard_link(path, sandbox.path("twin.step")).unwrap();
    std::fs::create_dir(sandbox.path("below")).unwrap();
    for command in ["export", "stitch", "fair"] {
        for output in [
            "ext_source_folder_leaf.step",
            "below/../ext_source_folder_leaf.step",
            "twin.step",
        ] {
            let ran = sandbox.run(&format!("{command} ext_source_folder.step -o {output}"));
            assert!(ran.exits(2).err.contains("is an input"));
            assert_eq!(sandbox.read("ext_source_folder_leaf.step"), leaf);
        }
    }
    sandbox
        .run("export ext_source_folder.step -o other.step")
        .exits(0);
}

/// The seams of a report that `pick` is true of.
fn seams(report: &Value, pick: impl Fn(&Value) -> bool) -> usize {
    let all = report["seams"].as_array().unwrap().iter();
    all.filter(|seam| pick(seam)).count()
}

#[test]
fn whole_and_trimmed_faces_get_one_verdict() {
    // Bodies; seams that are G2, G0 and apart; branching edges; the exits of two gates; volume.
    for (name, bodies, levels, branching, exits, volume) in [
        ("edge", 2, [0, 24, 0], 0, [1, 0], Some(2000.0)),
        ("wall", 2, [0, 24, 0], 0, [1, 0], Some(2000.0)),
        ("tear", 2, [1, 0, 1], 0, [1, 1], None),
        ("fin", 3, [1, 2, 0], 3, [1, 1], None),
        ("lid", 2, [0, 8, 4], 0, [1, 1], None),
        ("flat", 1, [1, 0, 0], 0, [0, 1], None),
    ] {
        for file in ["whole", "trimmed"].map(|kind| format!("{name}-{kind}.obj")) {
            let sandbox = cases(&[&file]);
            let report = sandbox.run(&format!("check {file} --json")).exits(0).json();
            let found =
                ["G2", "G0", "none"].map(|level| seams(&report, |seam| seam["geometric"] == level));
            assert_eq!(found, levels, "{file}");
            assert_eq!(
                [&report["bodies"], &report["branching_edges"]],
                [bodies, branching],
                "{file}"
            );
            let gates = ["--require G1", "--closed"]
                .map(|gate| sandbox.run(&format!("check {file} {gate}")).status);
            assert_eq!(gates, exits, "{file}");
            let mesh = sandbox
                .run(&format!("export {file} -o out.stl --json"))
                .exits(0)
                .json();
            assert_eq!(mesh["volume"].as_f64().map(f64::round), volume, "{file}");
        }
    }
}

#[test]
fn a_gap_that_fails_still_fails_after_any_number_of_exports() {
    let sandbox = cases(&["gaps.toml"]);
    let gap_tolerance = |file: &str| {
        let report = sandbox
            .run(&format!("check {file} --require G0 --json"))
            .exits(1)
            .json();
        report["tolerance"]["gap"].as_f64().unwrap()
    };
    for [from, to] in [["gaps.toml", "once.step"], ["once.step", "twice.step"]] {
        sandbox.run(&format!("export {from} -o {to}")).exits(0);
        assert!((gap_tolerance(to) / gap_tolerance(from) - 1.0).abs() < 1e-9);
    }
}

#[test]
fn a_smoothed_cage_comes_back_from_step_as_a_smooth_solid() {
    for (cage, faces) in [("l-plate.obj", 36), ("slab.obj", 6)] {
        let sandbox = cases(&[cage]);
        sandbox.run(&format!("smooth {cage} -o out.step")).exits(0);
        let gate = sandbox.run("check out.step --closed --require G2 --json");
        assert_eq!(gate.exits(0).json()["faces"], faces);
    }
}

#[test]
fn a_part_that_is_placed_twice_stays_one_part() {
    let sandbox = cases(&["placed-twice.step"]);
    for command in ["stitch --all G1", "fair", "export --untrim"] {
        for output in ["out.step", "out.toml"] {
            sandbox
                .run(&format!("{command} placed-twice.step -o {output}"))
                .exits(0);
            let parts = seamline::Scene::open(sandbox.path(output))
                .unwrap()
                .measure()
                .parts();
            let placings = Vec::from_iter(parts.iter().map(|part| part.instances.len()));
            assert_eq!(placings, [2], "{command} {output}");
        }
    }
}

#[test]
fn a_t_junction_is_partial_on_a_trim_edge_too() {
    let sandbox = cases(&["t-junction.igs"]);
    for flag in ["", "--untrim"] {
        let report = sandbox
            .run(&format!("check t-junction.igs --json {flag}"))
            .exits(0)
            .json();
        assert_eq!(seams(&report, |seam| seam["partial"] == true), 2, "{flag}");
    }
}

#[test]
fn a_trimmed_face_is_evaluated_as_its_surface_is() {
    let sandbox = cases(&["flat-whole.obj", "flat-trimmed.obj"]);
    let [whole, trimmed] = ["flat-whole.obj", "flat-trimmed.obj"].map(|file| {
        let report = sandbox.run(&format!("check {file} --json")).exits(0).json();
        let face = report["seams"][0]["faces"][0].as_str().unwrap();
        sandbox
            .run(&format!("eval {file} {face} 0.25 0.5 --json"))
            .exits(0)
            .json()
    });
    assert_eq!(whole["normal"], trimmed["normal"]);
    assert!(trimmed["position"].is_array());
}

#[test]
#[cfg(feature = "viewer")]
fn a_figure_has_the_loops_and_the_net_of_a_trimmed_face() {
    let sandbox = cases(&["flat-trimmed.obj"]);
    let [plain, netted] = ["", "--net"].map(|flag| {
        sandbox
            .run(&format!("render flat-trimmed.obj -o out.svg {flag}"))
            .exits(0);
        sandbox.read("out.svg").lines().count()
    });
    assert!(4 < plain && plain < netted, "{plain} {netted}");
}
