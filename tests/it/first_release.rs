//! Every public item, command, flag and JSON field of the first release, used as its programs and
//! scripts use them. Later releases must pass these tests as they stand: add tests elsewhere, and
//! never edit these to fit a change.

use crate::support::Sandbox;
use seamline::{Continuity, Curvature, Density, Error, ErrorKind, Mesh, Model, Point, Scene, Seam};
use serde_json::Value;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::process::ExitCode;

const SPHERE_RADIUS: f64 = 10.0;

#[test]
fn the_types_keep_their_traits() {
    fn shareable<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    fn value<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}
    fn plain<T: Copy + Debug + PartialEq + Send + Sync + 'static>() {}
    fn keyword<T: Copy + Debug + Display + Eq + Hash>() {}
    fn exact<T: Eq>() {}
    fn copied<T: Copy>() {}
    fn error<T: std::error::Error>() {}

    shareable::<Mesh<'_>>();
    value::<Scene>();
    value::<Model>();
    value::<Seam>();
    value::<Point>();
    value::<Error>();
    copied::<Point>();
    error::<Error>();
    plain::<Curvature>();
    plain::<Density>();
    plain::<ErrorKind>();
    exact::<ErrorKind>();
    keyword::<Continuity>();

    // The program that the other tests run is this function, with or without default features.
    let _: fn() -> ExitCode = seamline::run_command_line;

    use Continuity::*;
    let levels = [G0, G1, G2, C0, C1, C2, C3].map(|level| format!("{level:>3}"));
    assert_eq!(levels.concat(), " G0 G1 G2 C0 C1 C2 C3");
}

#[test]
fn a_scene_is_opened_stitched_and_measured() -> Result<(), Error> {
    let sandbox = Sandbox::with(&["scenes/pair.toml"]);
    let opened: Scene = Scene::open(sandbox.path("pair.toml"))?;
    let parsed: Scene = Scene::parse(sandbox.read("pair.toml"), "pair.toml")?;
    for scene in [opened, parsed, Scene::example("pair")?] {
        let warnings: &[String] = scene.warnings();
        let written: Model = scene.measure();
        let stitched: Model = scene.stitch()?;
        let notes: &[String] = stitched.notes();
        assert!(warnings.is_empty() && notes.is_empty());
        assert_eq!(written.seams()[0].geometric, Some(Continuity::G0));

        let seams: Vec<Seam> = stitched.seams();
        let Seam {
            a,
            b,
            required,
            geometric,
            parametric,
            gap,
            angle,
            curvature,
            ..
        } = seams[0].clone();
        let names: [String; 2] = [a, b];
        let levels: [Option<Continuity>; 3] = [required, geometric, parametric];
        let figures: [Option<f64>; 3] = [Some(gap), angle, curvature];
        assert_eq!(names, ["hood.v1", "wing.v0"]);
        assert_eq!(
            levels,
            [Continuity::G2, Continuity::G2, Continuity::C0].map(Some)
        );
        assert!(figures.iter().all(|figure| figure.unwrap() < 1e-8));
    }

    let pinned = sandbox
        .read("pair.toml")
        .replace("name = \"wing\"", "name = \"wing\"\npin = true");
    let refusal: Error = Scene::parse(pinned, "pinned.toml")?.stitch().unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::Continuity);
    assert!(refusal.to_string().contains("hood.v1 – wing.v0"));
    assert_eq!(Scene::example("none").unwrap_err().kind(), ErrorKind::Input);
    Ok(())
}

fn mesh_of(model: &Model, density: Density) -> Mesh<'_> {
    model.mesh(density).unwrap()
}

#[test]
fn a_model_is_evaluated_meshed_and_written() -> Result<(), Error> {
    let model = Scene::example("sphere")?.stitch()?;
    let Point {
        position,
        normal,
        curvature,
        ..
    } = model.point("north-wall-1", 0.3, 0.6)?;
    let (position, normal): ([f64; 3], Option<[f64; 3]>) = (position, normal);
    let Curvature {
        gaussian,
        mean,
        principal,
        ..
    } = curvature.unwrap();
    let principal: [f64; 2] = principal;
    assert!((position[0] - SPHERE_RADIUS * normal.unwrap()[0]).abs() < 1e-12);
    for radius in [
        gaussian.powf(-0.5),
        1.0 / mean,
        1.0 / principal[0],
        1.0 / principal[1],
    ] {
        assert!((radius - SPHERE_RADIUS).abs() < 1e-9);
    }

    let sandbox = Sandbox::with(&[]);
    for density in [Density::Default, Density::Tolerance(0.1), Density::Grid(4)] {
        let mesh = mesh_of(&model, density);
        let positions: Vec<[f64; 3]> = mesh.positions().collect();
        let triangles: Vec<[u32; 3]> = mesh.triangles().collect();
        assert!(mesh.is_closed());
        assert_eq!(triangles.len(), 2 * positions.len() - 4);

        let warnings: Vec<String> = mesh.write(sandbox.path("ball.stl"))?;
        let bytes = std::fs::read(sandbox.path("ball.stl")).unwrap();
        assert!(warnings.is_empty());
        assert_eq!(bytes.len(), 84 + 50 * triangles.len());
    }
    let warnings: Vec<String> = model.export(sandbox.path("ball.step"), Density::Default)?;
    assert!(warnings.is_empty() && sandbox.read("ball.step").contains("MANIFOLD_SOLID_BREP"));
    Ok(())
}

/// Asserts that each of the paths, as in `seconds/load`, leads to a value of one kind.
#[track_caller]
fn assert_fields(report: &Value, is_of_kind: fn(&Value) -> bool, paths: &str) {
    for path in paths.split_whitespace() {
        let value = report.pointer(&format!("/{path}"));
        assert!(value.is_some_and(is_of_kind), "{path} is {value:?}");
    }
}

fn assert_fields_of_check(report: &Value) {
    assert_fields(report, Value::is_boolean, "ok");
    assert_fields(report, Value::is_string, "units");
    assert_fields(
        report,
        Value::is_f64,
        "size tolerance/gap tolerance/angle tolerance/curvature",
    );
    assert_fields(
        report,
        Value::is_u64,
        "patches open_edges collapsed_edges branching_edges",
    );
    let seam = &report["seams"][0];
    assert_fields(seam, Value::is_string, "a b required geometric parametric");
    assert_fields(seam, Value::is_boolean, "reversed partial ok");
    for figure in ["gap", "angle", "curvature"] {
        assert_fields(seam, Value::is_f64, figure);
        assert_fields(
            &seam["worst"][figure],
            Value::is_f64,
            "s position/2 a/1 b/1",
        );
    }
}

#[test]
fn check_and_stitch_keep_their_flags_and_fields() {
    let sandbox = Sandbox::with(&["scenes/pair.toml", "tests/cases/traps/mirrored.toml"]);
    assert_fields_of_check(
        &sandbox
            .run("check pair.toml --json --threads 1")
            .exits(0)
            .json(),
    );
    sandbox.run("--no-stitch check pair.toml").exits(1);
    sandbox.run("check mirrored.toml --require G0").exits(0);
    sandbox.run("check mirrored.toml --require G1").exits(1);
    sandbox.run("check missing.toml").exits(2);

    let report = sandbox
        .run("stitch pair.toml -o out.toml --json")
        .exits(0)
        .json();
    assert_fields_of_check(&report);
    assert_fields(&report, Value::is_u64, "moved/points");
    assert_fields(&report, Value::is_f64, "moved/max");
    assert_fields(&report, Value::is_array, "notes");
    for method in ["follow", "balance", "nearest", "check"] {
        let flags = format!("--all G0 --method {method} --elevate --output {method}.toml");
        sandbox
            .run(&format!("stitch mirrored.toml {flags}"))
            .exits(0);
        assert!(sandbox.read(&format!("{method}.toml")).contains("[[seam]]"));
    }
}

#[test]
fn export_keeps_its_flags_formats_and_fields() {
    let sandbox = Sandbox::with(&["scenes/pair.toml"]);
    let report = sandbox
        .run("export pair.toml -o x.obj --grid 2 --uv --json")
        .exits(0)
        .json();
    assert!(report["vertices"] == 15 && report["triangles"] == 16 && report["closed"] == false);
    assert_eq!(report["open"][0], "hood.u0");
    assert_fields(
        &report["seconds"],
        Value::is_f64,
        "load stitch seams mesh write",
    );
    assert!(sandbox.read("x.obj").contains("\nvt "));

    for extension in "obj stl ply glb step stp igs iges bv bpt toml".split(' ') {
        let flags = format!("--output out.{extension} --tolerance 0.5 --scale 2");
        sandbox.run(&format!("export pair.toml {flags}")).exits(0);
        assert!(
            sandbox
                .path(&format!("out.{extension}"))
                .metadata()
                .unwrap()
                .len()
                > 100
        );
    }
}

#[test]
fn eval_new_and_completions_keep_their_arguments_and_fields() {
    let sandbox = Sandbox::with(&[]);
    let listed = sandbox.run("new").exits(0).out;
    let gallery = "ewer wine-glass vase hull canopy torus sphere butterfly levels q-bezier \
                   bezier-like gt-bezier pair";
    for name in gallery.split_whitespace() {
        assert!(listed.lines().any(|line| line.starts_with(name)), "{name}");
    }
    sandbox.run("new sphere -o a.toml").exits(0);
    sandbox.run("new sphere --output b.toml").exits(0);
    assert_eq!(
        sandbox.run("new sphere").exits(0).out,
        sandbox.read("b.toml")
    );

    let patch = sandbox
        .run("eval a.toml north-wall-1 0.3 0.6 --json")
        .exits(0)
        .json();
    assert_fields(
        &patch,
        Value::is_f64,
        "position/2 normal/2 gaussian mean principal/1",
    );
    let curve = sandbox.run("eval a.toml north 0.5 --json").exits(0).json();
    assert_fields(&curve, Value::is_f64, "position/2 tangent/2 curvature");

    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        assert!(
            sandbox
                .run(&format!("completions {shell}"))
                .exits(0)
                .out
                .contains("require")
        );
    }
    for flag in ["-h", "--help", "help", "-V", "--version"] {
        assert!(sandbox.run(flag).exits(0).out.contains("seamline"));
    }
}

#[test]
fn the_spans_of_a_b_spline_keep_their_names_and_seams() {
    let sandbox = Sandbox::with(&["tests/cases/formats/cylinder.obj"]);
    let report = sandbox.run("check cylinder.obj --json").exits(0).json();
    let seams = report["seams"].as_array().unwrap();
    assert_eq!(report["patches"], 4);
    assert!(
        seams
            .iter()
            .any(|seam| seam["a"] == "wall-1.u1" && seam["b"] == "wall-2.u0")
    );
    let start = sandbox
        .run("eval cylinder.obj wall-2 0 0 --json")
        .exits(0)
        .json();
    assert_eq!(start["position"], serde_json::json!([0.0, 1.0, 0.0]));
}

/// The flags that `view` and `render` share, in sets that go together.
const PICTURE_FLAGS: [&str; 4] = [
    "--mode mean --range -1,1 --view front --ortho --tolerance 0.5 --clean",
    "--mode zebra --stripes 9 --stripe-angle -30 --view right --grid 3 --net --wireframe",
    "--mode deviation --reference mesh.obj --view top",
    "--mode shaded --view iso --no-stitch",
];

#[cfg(feature = "viewer")]
#[test]
fn render_and_view_keep_their_flags() {
    use crate::pictures::{has_adapter, pixels};
    if !has_adapter() {
        return;
    }
    let sandbox = Sandbox::with(&["scenes/pair.toml"]);
    sandbox
        .run("export pair.toml -o mesh.obj --grid 2")
        .exits(0);
    let modes = [
        "isophote",
        "reflection",
        "gaussian",
        "max",
        "min",
        "draft",
        "normals",
        "patches",
    ];
    let modes = modes.map(|mode| format!("--mode {mode}"));
    for flags in modes.iter().map(String::as_str).chain(PICTURE_FLAGS) {
        sandbox
            .run(&format!("render pair.toml -o x.png --size 40x30 {flags}"))
            .exits(0);
        assert_eq!(pixels(&sandbox, "x.png").len(), 1200);
    }
    sandbox
        .run("render --output built-in.png --size 40x30")
        .exits(0);

    // On Linux the sandbox has no display, so `view` draws to a file and ends.
    for flags in PICTURE_FLAGS
        .into_iter()
        .filter(|_| cfg!(target_os = "linux"))
    {
        assert!(
            sandbox
                .run(&format!("view pair.toml {flags}"))
                .exits(0)
                .out
                .contains(".png")
        );
    }
}

#[cfg(not(feature = "viewer"))]
#[test]
fn without_default_features_render_and_view_take_their_flags_and_name_the_feature() {
    let sandbox = Sandbox::with(&["scenes/pair.toml"]);
    for command in [
        "pair.toml",
        "view pair.toml",
        "render pair.toml -o x.png --size 40x30",
    ] {
        for flags in PICTURE_FLAGS {
            assert!(
                sandbox
                    .run(&format!("{command} {flags}"))
                    .exits(2)
                    .err
                    .contains("`viewer`")
            );
        }
    }
}
