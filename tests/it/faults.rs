//! Inputs of the kinds on which a tool gives a wrong answer and says nothing.

#[cfg(feature = "viewer")]
use crate::pictures::{has_adapter, pixels};
use crate::support::Sandbox;
use serde_json::{Value, json};

fn with(name: &str) -> Sandbox {
    Sandbox::with(&[&format!("tests/cases/faults/{name}")])
}

fn number(report: &Value, key: &str) -> f64 {
    report[key].as_f64().unwrap()
}

fn widest_gap(report: &Value) -> f64 {
    let seams = report["seams"].as_array().unwrap().iter();
    seams.map(|seam| number(seam, "gap")).fold(0.0, f64::max)
}

#[test]
fn a_step_or_a_tear_fails_with_its_gap_until_the_tolerance_spans_it() {
    for (name, gap) in [
        ("step-fine-knots.obj", 0.11),
        ("torn-corner.toml", 2.0),
        ("far-curve.toml", 0.5),
    ] {
        let sandbox = with(name);
        let report = sandbox
            .run(&format!("check {name} --require G1 --json"))
            .exits(1)
            .json();
        assert!((widest_gap(&report) / gap - 1.0).abs() < 1e-3, "{name}");
        assert_eq!(report["ok"], false);
        sandbox
            .run(&format!("--gap {} check {name} --require G0", 1.1 * gap))
            .exits(0);
        sandbox
            .run(&format!("stitch {name} --all G0 -o out.toml"))
            .exits(0);
        sandbox
            .run("check out.toml --require G0 --no-stitch")
            .exits(0);
    }
}

#[test]
fn the_flags_set_all_three_tolerances_and_a_written_scene_states_them() {
    let sandbox = with("torn-corner.toml");
    let check = |flags: &str| {
        sandbox.run(&format!(
            "check torn-corner.toml --gap 3 --require G1 {flags}"
        ))
    };
    check("--angle 11").exits(1);
    check("--angle 15").exits(0);
    check("--angle 0").exits(2);
    sandbox
        .run("export torn-corner.toml -o out.toml --gap 3 --angle 15 --curvature 0.5")
        .exits(0);
    let report = sandbox
        .run("check out.toml --require G1 --json")
        .exits(0)
        .json();
    assert_eq!(
        report["tolerance"],
        json!({"gap": 3.0, "angle": 15.0, "curvature": 0.5})
    );
}

#[test]
fn two_skins_are_not_sewn_together() {
    let sandbox = with("two-skins.obj");
    let report = sandbox
        .run("check two-skins.obj --require G2 --json")
        .exits(0)
        .json();
    assert_eq!(
        (
            report["seams"].as_array().unwrap().len(),
            &report["open_edges"]
        ),
        (2, &json!(12))
    );
    let stitched = sandbox
        .run("stitch two-skins.obj --all G0 -o out.toml --json")
        .exits(0)
        .json();
    assert_eq!(stitched["moved"]["points"], 0);
}

#[test]
fn a_level_is_not_met_by_faces_with_no_seam() {
    let sandbox = Sandbox::with(&[]);
    let square =
        |x: u8| format!("[[patch]]\npoints = [[[{x},0,0],[{x},1,0]],[[{x}.5,0,0],[{x}.5,1,0]]]\n");
    sandbox.write("one.toml", &square(0));
    sandbox.write("two.toml", &(square(0) + &square(1)));
    sandbox.run("check one.toml --require G1").exits(0);
    sandbox.run("check two.toml").exits(0);
    assert!(
        sandbox
            .run("check two.toml --require G1")
            .exits(1)
            .err
            .contains("no seam was found")
    );
    let stitched = sandbox.run("stitch two.toml --all G1 -o out.toml").exits(0);
    assert!(stitched.err.contains("warning: no seam was found"));
}

#[test]
fn solids_have_their_volume_in_meshes_and_in_step() {
    // The solids without and with voids.
    for (name, volume, solids) in [
        ("close-knots-ring.obj", 24016.0, [1, 0]),
        ("cavity.obj", 7000.0, [0, 1]),
        ("cubes-touch.obj", 2000.0, [2, 0]),
    ] {
        let sandbox = with(name);
        sandbox.run(&format!("check {name} --closed")).exits(0);
        for (output, slack) in [("out.stl --tolerance 0.002", 1e-3), ("out.step", 1e-4)] {
            let report = sandbox
                .run(&format!("export {name} -o {output} --json"))
                .exits(0)
                .json();
            assert!(
                (number(&report, "volume") / volume - 1.0).abs() < slack,
                "{name}: {report}"
            );
            assert_eq!(
                [&report["closed"], &report["warnings"]],
                [&json!(true), &json!([])]
            );
        }
        let step = sandbox.read("out.step");
        assert_eq!(
            ["MANIFOLD_SOLID_BREP", "BREP_WITH_VOIDS"].map(|kind| step.matches(kind).count()),
            solids
        );
    }
    with("close-knots-ring.obj")
        .run("check close-knots-ring.obj --require G2")
        .exits(0);
}

#[test]
fn every_exporter_says_why_a_box_is_not_closed() {
    let sandbox = with("lid-gap.obj");
    for extension in ["obj", "stl", "ply", "glb", "step", "igs", "bv", "bpt"] {
        let command = format!("export lid-gap.obj -o out.{extension}");
        let ran = sandbox.run(&command).exits(0);
        assert!(ran.out.contains("8 torn edges") && ran.err.contains("apart by up to 0.05"));
        let report = sandbox.run(&format!("{command} --json")).json();
        assert_eq!(report["open"].as_array().unwrap().len(), 8);
        assert!(report["volume"].is_null() && (number(&report, "area") - 600.0).abs() < 1e-9);
    }
    assert!(
        sandbox
            .run("check lid-gap.obj --closed")
            .exits(1)
            .err
            .contains("8 torn edges")
    );
    sandbox
        .run("check lid-gap.obj --closed --gap 0.06")
        .exits(0);
}

#[test]
fn a_gap_within_tolerance_is_welded_at_any_mesh_tolerance() {
    let sandbox = with("small-gap.toml");
    for (tolerance, misses) in [(0.1, false), (0.003, false), (0.0005, true)] {
        let command = format!("export small-gap.toml -o out.obj --tolerance {tolerance} --json");
        let report = sandbox.run(&command).exits(0).json();
        assert_eq!(
            (
                &report["vertices"],
                report["open"].as_array().unwrap().len()
            ),
            (&json!(6), 6)
        );
        assert_eq!(
            report["warnings"]
                .to_string()
                .contains("may miss the tolerance"),
            misses
        );
    }
}

#[test]
fn gltf_is_in_metres_with_y_up() {
    let sandbox = with("glb-post.toml");
    let post = sandbox.read("glb-post.toml");
    for (heading, low, high) in [
        ("units = 'mm'", [0.0, 0.0, -0.02], [0.01, 0.1, 0.0]),
        (
            "units = 'in'\nup = 'z'",
            [0.0, 0.0, -0.508],
            [0.254, 2.54, 0.0],
        ),
        ("up = 'y'", [0.0; 3], [10.0, 20.0, 100.0]),
    ] {
        sandbox.write("post.toml", &post.replace("units = \"mm\"", heading));
        sandbox.run("export post.toml -o out.glb").exits(0);
        let bytes = std::fs::read(sandbox.path("out.glb")).unwrap();
        let mut chunks = serde_json::Deserializer::from_slice(&bytes[20..]).into_iter::<Value>();
        let description = chunks.next().unwrap().unwrap();
        let positions = &description["meshes"][0]["primitives"][0]["attributes"]["POSITION"];
        let positions = &description["accessors"][positions.as_u64().unwrap() as usize];
        let corner = |key: &str| [0, 1, 2].map(|k| positions[key][k].as_f64().unwrap() as f32);
        assert_eq!([corner("min"), corner("max")], [low, high], "{heading}");
        assert_eq!(
            description["nodes"][0].as_object().unwrap().len(),
            2,
            "only a mesh and a name"
        );
    }
}

#[test]
fn the_uncertainty_of_step_covers_a_loose_pole() {
    let sandbox = with("loose-pole.toml");
    sandbox.run("export loose-pole.toml -o out.step").exits(0);
    let step = sandbox.read("out.step");
    let (_, rest) = step
        .split_once("UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE(")
        .unwrap();
    let uncertainty: f64 = rest.split_once(')').unwrap().0.parse().unwrap();
    assert!((8e-4..2e-3).contains(&uncertainty), "{uncertainty}");
}

#[test]
fn each_cad_format_holds_a_name_in_its_own_way() {
    let sandbox = with("names.toml");
    assert!(
        sandbox
            .run("export names.toml -o out.igs")
            .exits(0)
            .err
            .contains("only ASCII")
    );
    let iges = sandbox.read("out.igs");
    assert!(iges.is_ascii() && iges.contains("HBob's e ") && !iges.contains('\\'));
    sandbox.run("export names.toml -o out.step").exits(0);
    assert!(
        sandbox
            .read("out.step")
            .contains(r"'Bob''s \X2\00E9\X0\ \X4\00020BB7\X0\'")
    );
}

#[test]
fn svg_holds_no_character_that_xml_forbids() {
    let sandbox = Sandbox::with(&[]);
    let curve = "[[curve]]\nname = 'a<b'\npoints = [[0, 0], [1, 1], [2, 0]]";
    sandbox.write("in.toml", &format!("title = \"a\\uFFFEb\"\n{curve}"));
    sandbox.run("export in.toml -o out.svg").exits(0);
    let svg = sandbox.read("out.svg");
    assert!(!svg.contains('\u{fffe}') && !svg.contains("a<b"), "{svg}");
}

/// A square, and with `has_triangle` also a patch that cannot be read.
fn bezier_view(has_triangle: bool) -> Sandbox {
    let sandbox = Sandbox::with(&[]);
    let triangle = if has_triangle {
        "3 1  0 0 0  1 0 0  0 0 1\n"
    } else {
        ""
    };
    sandbox.write(
        "in.bv",
        &format!("4 1  0 0 0  0 1 0  1 0 0  1 1 0\n{triangle}"),
    );
    sandbox
}

#[test]
fn every_command_tells_of_an_incomplete_model_and_none_passes_it() {
    for is_complete in [true, false] {
        let sandbox = bezier_view(!is_complete);
        for command in [
            "check in.bv",
            "stitch in.bv --all G1 -o out.toml",
            "export in.bv -o out.stl",
            "eval in.bv patch-1 0 0",
        ] {
            let report = sandbox.run(&format!("{command} --json")).exits(0).json();
            let warnings = if is_complete {
                json!([])
            } else {
                json!(["1 triangular patch left out"])
            };
            assert_eq!(
                [&report["complete"], &report["warnings"]],
                [&json!(is_complete), &warnings]
            );
        }
        sandbox
            .run("check in.bv --require G1")
            .exits((!is_complete).into());
    }
}

#[cfg(feature = "viewer")]
#[test]
fn even_a_clean_picture_of_an_incomplete_model_says_so() {
    if !has_adapter() {
        return;
    }
    let [whole, incomplete] = [false, true].map(|has_triangle| {
        let sandbox = bezier_view(has_triangle);
        sandbox
            .run("render in.bv -o x.png --clean --size 600x200")
            .exits(0);
        pixels(&sandbox, "x.png")
    });
    let top = 600 * 40;
    assert!(whole[..top] != incomplete[..top] && whole[top..] == incomplete[top..]);
}
