use crate::support::{Ran, Sandbox, root};
use serde_json::json;
use std::process::Stdio;

#[test]
fn every_gallery_scene_comes_from_new_and_passes_check() {
    let sandbox = Sandbox::with(&[]);
    let names: Vec<String> = sandbox
        .run("new")
        .exits(0)
        .out
        .lines()
        .map(|line| line.split(' ').next().unwrap().into())
        .collect();
    assert_eq!(
        names.len(),
        root().join("scenes").read_dir().unwrap().count()
    );
    for name in names {
        sandbox.run(&format!("new {name} -o {name}.toml")).exits(0);
        let ran = sandbox
            .run(&format!("check {name}.toml --require G0 --json"))
            .exits(0);
        assert!(
            ran.json()["ok"] == true && !ran.err.contains("warning"),
            "{name}: {}",
            ran.err
        );
    }
    assert!(
        sandbox
            .run("new vase -o pair.toml")
            .exits(2)
            .err
            .contains("already exists")
    );
}

#[test]
fn check_reports_the_worst_first_and_gates() {
    let sandbox = Sandbox::with(&["scenes/levels.toml", "tests/cases/traps/mirrored.toml"]);
    let report = sandbox.run("check levels.toml --json").exits(0).json();
    assert_eq!(
        [
            &report["patches"],
            &report["open_edges"],
            &report["collapsed_edges"]
        ],
        [6, 18, 0]
    );
    assert_eq!(
        [0, 1, 2].map(|k| report["seams"][k]["geometric"].as_str().unwrap()),
        ["G0", "G1", "G2"]
    );
    let seam = &report["seams"][0];
    assert_eq!(
        [
            &seam["a"],
            &seam["b"],
            &seam["required"],
            &seam["parametric"]
        ],
        ["g0-left.v1", "g0-right.v0", "G0", "C0"]
    );
    assert!(seam["reversed"] == false && seam["angle"].as_f64() > Some(5.0));
    // The seam lies in the plane x = 2.4, and is sharpest where it crosses the pair's mirror plane,
    // y = 2.55.
    let [x, y] = [0, 1].map(|axis| seam["worst"]["angle"]["position"][axis].as_f64().unwrap());
    assert!((x - 2.4).abs() < 1e-9 && (y - 2.55).abs() < 1e-4, "{x} {y}");
    let unstitched = sandbox.run("check levels.toml --no-stitch").exits(1);
    assert!(
        unstitched.out.lines().nth(1).unwrap().contains("FAILS")
            && unstitched.out.contains("2 of 3 required levels NOT met")
    );
    sandbox.run("check mirrored.toml --require g0").exits(0);
    assert_eq!(
        sandbox
            .run("check mirrored.toml --require G1 --json")
            .exits(1)
            .json()["ok"],
        false
    );
}

#[test]
fn stitch_keeps_comments_and_is_done_after_one_pass() {
    let sandbox = Sandbox::with(&["scenes/pair.toml"]);
    assert_eq!(
        sandbox
            .run("stitch pair.toml -o once.toml --json")
            .exits(0)
            .json()["moved"]["points"],
        8
    );
    assert_eq!(
        sandbox
            .run("stitch once.toml -o twice.toml --json")
            .exits(0)
            .json()["moved"],
        json!({"points": 0, "max": 0.0, "surface": 0.0, "faces": []})
    );
    let before = sandbox.read("pair.toml");
    let after = sandbox.read("once.toml");
    assert!(
        after == sandbox.read("twice.toml")
            && before
                .lines()
                .zip(after.lines())
                .filter(|(a, b)| a != b)
                .count()
                == 4
    );
    sandbox.run("check once.toml --no-stitch").exits(0);
}

#[test]
fn a_refusal_exits_1_and_writes_nothing() {
    let sandbox = Sandbox::with(&["scenes/pair.toml"]);
    sandbox.write(
        "pinned.toml",
        &sandbox
            .read("pair.toml")
            .replace("name = \"wing\"", "name = \"wing\"\npin = true"),
    );
    for (command, output) in [("stitch", "out.toml"), ("export", "out.obj")] {
        assert!(
            sandbox
                .run(&format!("{command} pinned.toml -o {output}"))
                .exits(1)
                .err
                .contains("hood.v1 – wing.v0")
        );
        assert!(!sandbox.path(output).exists());
    }
}

#[test]
fn eval_gives_the_closed_form_of_a_sphere() {
    let sandbox = Sandbox::with(&["scenes/sphere.toml", "tests/cases/traps/cone-tip.toml"]);
    let patch = sandbox
        .run("eval sphere.toml north-wall-1 0.3 1 --json")
        .exits(0)
        .json();
    let curve = sandbox
        .run("eval sphere.toml north 0.5 --json")
        .exits(0)
        .json();
    let figures = [
        (&patch["gaussian"], 0.01),
        (&patch["mean"], 0.1),
        (&patch["principal"][1], 0.1),
        (&patch["normal"][1], 1.0),
        (&curve["curvature"], 0.1),
    ];
    assert!(
        figures
            .iter()
            .all(|(value, wanted)| (value.as_f64().unwrap() - wanted).abs() < 1e-12)
    );
    assert!(
        sandbox
            .run("eval cone-tip.toml cone 0 0.5 --json")
            .exits(0)
            .json()["mean"]
            .is_null()
    );
    assert!(
        sandbox
            .run("eval sphere.toml nroth 0.5")
            .exits(2)
            .err
            .contains("did you mean `north`")
    );
    assert!(
        sandbox
            .run("eval sphere.toml north -0.5")
            .exits(2)
            .err
            .contains("[0, 1]")
    );
}

#[test]
fn exports_are_the_same_bytes_on_any_thread_count() {
    let sandbox = Sandbox::with(&["scenes/ewer.toml"]);
    for extension in ["obj", "stl", "ply", "glb", "step", "igs", "bv", "toml"] {
        let [one, three] = [1, 3].map(|threads| {
            sandbox
                .run(&format!(
                    "--threads {threads} export ewer.toml -o {threads}.{extension}"
                ))
                .exits(0);
            std::fs::read(sandbox.path(&format!("{threads}.{extension}"))).unwrap()
        });
        assert!(one == three && one.len() > 1000, "{extension}");
    }
}

#[test]
fn export_says_what_it_wrote_and_whether_it_is_closed() {
    let sandbox = Sandbox::with(&["scenes/torus.toml", "scenes/pair.toml"]);
    let report = sandbox
        .run("export torus.toml -o torus.OBJ --grid 4 --json")
        .exits(0)
        .json();
    assert!(report["vertices"] == 256 && report["triangles"] == 512 && report["closed"] == true);
    assert!(
        ["load", "stitch", "seams", "mesh", "write"]
            .iter()
            .all(|stage| report["seconds"][stage].is_f64())
    );
    let models = tobj::load_obj(sandbox.path("torus.OBJ"), &tobj::LoadOptions::default())
        .unwrap()
        .0;
    assert!(
        models.len() == 16
            && models
                .iter()
                .all(|model| model.mesh.indices.len() == 96 && !model.mesh.normals.is_empty())
    );
    assert!(
        sandbox
            .run("export pair.toml -o pair.stl")
            .exits(0)
            .out
            .contains("6 open edges: hood.u0")
    );
}

#[test]
fn a_mesh_that_six_decimals_would_spoil_is_refused() {
    let sandbox = Sandbox::with(&["scenes/torus.toml"]);
    sandbox
        .run("export torus.toml -o tiny.toml --scale 1e-5")
        .exits(0);
    assert!(
        sandbox
            .run("export tiny.toml -o tiny.obj")
            .exits(2)
            .err
            .contains("--scale")
            && !sandbox.path("tiny.obj").exists()
    );
    sandbox
        .run("export tiny.toml -o tiny.obj --scale 1000")
        .exits(0);
}

#[test]
fn bad_usage_exits_2_with_a_mend() {
    let sandbox = Sandbox::with(&["scenes/pair.toml", "tests/cases/formats/cylinder.obj"]);
    let faults = [
        ("chek pair.toml", "check"),
        ("check none.toml", "spelling"),
        ("check pair.toml --require G7", "G0, G1, G2"),
        ("export pair.toml -o x.fbx", "obj, stl"),
        ("export pair.toml -o x.obj --tolerance 0,1", "with a point"),
        ("export pair.toml -o x.obj --grid 100000", "50 million"),
        ("export pair.toml -o no/x.obj", "folder"),
        ("export cylinder.obj -o cylinder.obj", "would be lost"),
        ("render pair.toml -o x.png --size 20000x10", "16,384"),
    ];
    for (arguments, mend) in faults {
        let Ran { out, err, .. } = sandbox.run(arguments).exits(2);
        assert!(out.is_empty() && err.contains(mend), "{arguments}: {err}");
    }
}

#[test]
fn names_cannot_drive_the_terminal() {
    let sandbox = Sandbox::with(&["scenes/pair.toml"]);
    sandbox.write(
        "é 名.toml",
        &sandbox
            .read("pair.toml")
            .replace("\"hood", "\"h\\u001b[2J\\u009b\\nood"),
    );
    for arguments in [
        "check",
        "check --json",
        "check --no-stitch",
        "export -o x.obj",
        "export -o x.obj --json",
    ] {
        let ran = Ran::of(sandbox.command(arguments).arg("é 名.toml"));
        assert!(
            ran.out.contains("[2J") && !(ran.out + &ran.err).contains(['\u{1b}', '\u{9b}']),
            "{arguments}"
        );
    }
}

#[test]
fn a_closed_pipe_is_not_a_crash() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    assert_eq!(
        Ran::of(
            Sandbox::with(&["scenes/ewer.toml"])
                .command("check ewer.toml")
                .stdout(Stdio::from(writer))
        )
        .exits(0)
        .err,
        ""
    );
}

#[test]
fn help_has_examples_and_shells_get_completions() {
    let sandbox = Sandbox::with(&[]);
    for command in [
        "view",
        "render",
        "check",
        "stitch",
        "export",
        "eval",
        "new",
        "completions",
    ] {
        assert!(
            sandbox
                .run(&format!("{command} --help"))
                .exits(0)
                .out
                .contains(&format!("\n  seamline {command}"))
        );
    }
    assert!(
        sandbox
            .run("completions bash")
            .exits(0)
            .out
            .contains("--require")
    );
}

#[test]
fn the_table_writes_rounding_error_as_zero() {
    let sandbox = Sandbox::with(&["scenes/torus.toml"]);
    let table = sandbox.run("check torus.toml").exits(0).out;
    let rows = Vec::from_iter(table.lines().filter(|line| line.contains(" – ")));
    assert!(rows.len() >= 32, "{table}");
    for row in rows {
        assert!(
            row.contains(" 0° ") && row.contains(" 0% ") && !row.contains("e-1"),
            "{row}"
        );
    }
}
