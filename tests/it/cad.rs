//! Trimmed faces, as the commands treat them.

use crate::support::Sandbox;
use serde_json::Value;
use std::f64::consts::PI;

fn knob() -> Sandbox {
    Sandbox::with(&["examples/knob.step"])
}

fn is_near(value: &Value, wanted: f64, share: f64) -> bool {
    (value.as_f64().unwrap() / wanted - 1.0).abs() < share
}

#[test]
fn the_gate_fails_on_a_slight_crease_and_passes_a_sharp_one() {
    let sandbox = knob();
    let gate = sandbox
        .run("check knob.step --require G1 --within 10")
        .exits(1);
    let rows: Vec<_> = gate.out.lines().filter(|row| row.contains(" – ")).collect();
    let fails = Vec::from_iter(rows.iter().map(|row| row.contains("FAILS G1")));
    assert_eq!(fails, [true, false, false, false], "{}", gate.out);
    assert!(
        rows[0].contains("shoulder") && rows[0].contains(" 3°"),
        "{}",
        rows[0]
    );
    assert!(gate.err.contains("--free-form"), "{}", gate.err);
    sandbox
        .run("check knob.step --require G1 --within 2 --closed")
        .exits(0);
    sandbox
        .run("check knob.step --require G2 --within 2")
        .exits(1);
}

#[test]
fn a_crease_between_analytic_faces_is_left_with_its_reason_or_is_taken_to_be_meant() {
    let sandbox = knob();
    let stitch = "stitch knob.step --all G1 --within 10 -o out.step";
    let ran = sandbox.run(stitch).exits(1);
    assert!(
        ran.err.contains("was left: neither face may move"),
        "{}",
        ran.err
    );
    assert!(!sandbox.path("out.step").exists());
    let report = sandbox
        .run(&format!("{stitch} --free-form --json"))
        .exits(0)
        .json();
    assert_eq!(report["moved"]["faces"], Value::Array(Vec::new()));
    sandbox
        .run("check out.step --require G1 --within 10 --free-form")
        .exits(0);
}

#[test]
fn formats_that_hold_no_trims_refuse_until_they_are_dropped() {
    let sandbox = Sandbox::with(&["tests/cases/faults/disc.obj"]);
    for name in ["out.bpt", "out.bv"] {
        let export = format!("export disc.obj -o {name}");
        assert!(
            sandbox.run(&export).exits(2).err.contains("--untrim"),
            "{name}"
        );
        assert!(!sandbox.path(name).exists());
        sandbox.run(&format!("{export} --untrim")).exits(0);
        let square = sandbox
            .run(&format!("export {name} -o out.stl --json"))
            .exits(0);
        assert!(is_near(&square.json()["area"], 4.0, 1e-6), "{name}");
    }
}

#[test]
fn an_obj_has_materials_and_writes_over_no_library_of_the_users() {
    let sandbox = Sandbox::with(&["scenes/pair.toml"]);
    let red = "[[patch]]\ncolour = [1, 0, 0]";
    sandbox.write(
        "red.toml",
        &sandbox.read("pair.toml").replacen("[[patch]]", red, 1),
    );
    sandbox.write("out.mtl", "mine");
    sandbox.run("export red.toml -o out.obj").exits(0);
    let obj = sandbox.read("out.obj");
    assert!(obj.contains("mtllib out-2.mtl\n") && obj.contains("usemtl colour-ff0000\n"));
    assert!(
        sandbox
            .read("out-2.mtl")
            .contains("newmtl colour-ff0000\nKd 1 0 0\n")
    );
    assert_eq!(sandbox.read("out.mtl"), "mine");
}

#[cfg(unix)]
#[test]
fn an_interrupted_export_leaves_no_file() {
    let sandbox = Sandbox::with(&["scenes/torus.toml"]);
    let files = || sandbox.path("").read_dir().unwrap().count();
    let mut export = sandbox.command("export torus.toml -o out.obj --grid 250");
    let mut export = export.spawn().unwrap();
    while files() == 1 {
        assert!(export.try_wait().unwrap().is_none());
    }
    let interrupt = format!("kill -INT {}", export.id());
    std::process::Command::new("sh")
        .args(["-c", &interrupt])
        .status()
        .unwrap();
    // On a busy machine the export may be done first.
    export.wait().unwrap();
    assert_eq!(files(), 1 + usize::from(sandbox.path("out.obj").exists()));
}

#[test]
fn a_step_export_keeps_the_trims_the_names_and_the_scale() {
    let sandbox = knob();
    sandbox
        .run("export knob.step -o twice.step --scale 2")
        .exits(0);
    let [once, twice] = [
        "knob.step --tolerance 0.001",
        "twice.step --tolerance 0.002",
    ]
    .map(|input| {
        sandbox
            .run(&format!("export {input} -o out.stl --json"))
            .exits(0)
            .json()
    });
    assert_eq!(twice["closed"], true);
    assert!(is_near(
        &twice["volume"],
        8.0 * once["volume"].as_f64().unwrap(),
        1e-4
    ));
    assert!(
        sandbox
            .run("check twice.step")
            .exits(0)
            .out
            .contains("shoulder")
    );
}

#[test]
fn a_trim_a_second_use_and_an_offset_each_shape_their_face() {
    for (name, faces, area) in [
        ("disc.obj", 1, PI),
        ("surface-used-twice.igs", 2, 20190.0),
        ("offset.igs", 1, 1.0),
    ] {
        let sandbox = Sandbox::with(&[&format!("tests/cases/faults/{name}")]);
        let report = sandbox.run(&format!("check {name} --json")).exits(0).json();
        assert!(
            report["complete"] == true && report["faces"] == faces,
            "{name}"
        );
        let export = format!("export {name} -o out.obj --tolerance 0.001 --json");
        let done = sandbox.run(&export).exits(0).json();
        assert!(
            is_near(&done["area"], area, 2e-3),
            "{name}: {}",
            done["area"]
        );
        if name == "offset.igs" {
            let mesh = sandbox.read("out.obj");
            let heights = mesh
                .lines()
                .filter_map(|line| line.strip_prefix("v ")?.split(' ').nth(2));
            let heights: Vec<f64> = heights.map(|z| z.parse().unwrap()).collect();
            assert_eq!(heights, [5.0; 4]);
        }
    }
}

#[test]
fn a_lost_face_fails_every_gate_and_the_rest_is_still_meshed() {
    let sandbox = knob();
    let damaged = sandbox
        .read("knob.step")
        .replace("TOROIDAL_SURFACE", "CYCLIDE_SURFACE");
    sandbox.write("knob.step", &damaged);
    sandbox.run("check knob.step --require G0").exits(1);
    let ran = sandbox.run("export knob.step -o out.stl --json").exits(0);
    assert!(
        ran.err.contains("1 face could not be read: #"),
        "{}",
        ran.err
    );
    assert!(ran.json()["complete"] == false && ran.json()["closed"] == false);
}
