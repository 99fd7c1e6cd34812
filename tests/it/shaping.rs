//! `smooth` and `fair`, and the gallery's mouse and cage.

use crate::support::Sandbox;
use std::f64::consts::PI;

#[test]
fn a_cage_becomes_a_scene_or_a_solid() {
    let sandbox = Sandbox::with(&["tests/cases/networks/tripod.obj"]);
    let report = sandbox
        .run("smooth tripod.obj -o tripod.toml --json")
        .exits(0)
        .json();
    assert_eq!([&report["faces"], &report["bodies"]], [18, 1]);
    assert_eq!([&report["ok"], &report["complete"]], [true; 2]);
    sandbox
        .run("check tripod.toml --no-stitch --require G2 --closed")
        .exits(0);
    let ran = sandbox.run("smooth tripod.obj -o tripod.step").exits(0);
    assert!(ran.out.contains("18 patches; closed"), "{}", ran.out);
    assert_eq!(
        sandbox
            .read("tripod.step")
            .matches("MANIFOLD_SOLID_BREP")
            .count(),
        1
    );

    assert!(
        sandbox
            .run("check tripod.obj")
            .exits(2)
            .err
            .contains("`smooth`")
    );
    assert!(
        sandbox
            .run("smooth tripod.obj -o tripod.stl")
            .exits(2)
            .err
            .contains("export")
    );
    assert!(
        sandbox
            .run("smooth tripod.toml -o x.toml")
            .exits(2)
            .err
            .contains("no polygon faces")
    );
}

#[test]
fn a_cage_that_cannot_be_met_is_written_only_if_that_is_asked() {
    let sandbox = Sandbox::with(&["tests/cases/networks/tripod.obj"]);
    let strict = "smooth tripod.obj -o out.toml --angle 1e-14";
    sandbox.run(strict).exits(1);
    assert!(!sandbox.path("out.toml").exists());
    sandbox.run(&format!("{strict} --partial")).exits(1);
    sandbox.run("check out.toml --closed").exits(0);
}

#[test]
fn the_gallery_has_a_cage_and_a_mirrored_blended_solid() {
    let sandbox = Sandbox::with(&[]);
    for command in [
        "new tap -o tap.obj",
        "new tap -o tap.toml",
        "new mouse -o mouse.toml",
    ] {
        sandbox.run(command).exits(0);
    }
    assert_eq!(
        sandbox.run("new tap.obj").exits(0).out,
        sandbox.read("tap.obj")
    );
    sandbox
        .run("smooth tap.obj --crease 120 -o again.toml")
        .exits(0);
    assert!(
        sandbox
            .read("tap.toml")
            .ends_with(&sandbox.read("again.toml"))
    );
    sandbox.run("check tap.toml --require G2 --closed").exits(0);

    let report = sandbox
        .run("check mouse.toml --closed --json")
        .exits(0)
        .json();
    let seams = report["seams"].as_array().unwrap();
    assert!(
        seams
            .iter()
            .all(|seam| seam["geometric"] == "G2" && seam["required"] == "G2")
    );
    assert_eq!(seams.len(), 64);
    sandbox.run("stitch mouse.toml -o mouse.toml").exits(0);
    assert_eq!(
        sandbox
            .run("stitch mouse.toml -o mouse.toml --json")
            .exits(0)
            .json()["moved"]["points"],
        0
    );
}

#[test]
fn fairing_by_shape_rewrites_only_the_shape_parameters() {
    let sandbox = Sandbox::with(&["tests/cases/networks/dented-ball.toml", "scenes/pair.toml"]);
    let report = sandbox
        .run("fair dented-ball.toml --by shape -o ball.toml --json")
        .exits(0)
        .json();
    let [before, after] = ["before", "after"].map(|key| report["energy"][key].as_f64().unwrap());
    assert!((before - 29.51).abs() < 0.005 && (after - 8.0 * PI).abs() < 1e-6);
    assert_eq!(sandbox.read("ball.toml").matches(" = [0, 0]\n").count(), 16);

    let first = sandbox
        .run("fair pair.toml -o fair.toml --json")
        .exits(0)
        .json();
    let second = sandbox
        .run("fair fair.toml -o fair-again.toml --json")
        .exits(0)
        .json();
    assert_eq!(first["energy"]["after"], second["energy"]["before"]);
    for [old, new] in [
        ["dented-ball.toml", "ball.toml"],
        ["pair.toml", "fair.toml"],
    ] {
        let [old, new] = [old, new].map(|name| sandbox.read(name));
        let rest = |text: &str| {
            Vec::from_iter(
                text.lines()
                    .filter(|line| !line.starts_with("shape"))
                    .map(String::from),
            )
        };
        assert_ne!(old, new);
        assert_eq!(rest(&old), rest(&new));
    }
}

#[test]
fn fairing_by_points_keeps_its_limit_and_is_the_default_for_bezier() {
    let sandbox = Sandbox::with(&["scenes/hull.toml"]);
    sandbox.run("export hull.toml -o hull.bv").exits(0);
    for (flags, limit) in [("", None), ("--limit 0.01", Some(0.01))] {
        let report = sandbox
            .run(&format!("fair hull.bv -o fair.igs --json {flags}"))
            .exits(0)
            .json();
        let limit = limit.unwrap_or(report["size"].as_f64().unwrap() / 200.0);
        assert_eq!(report["by"], "points");
        assert!(report["energy"]["after"].as_f64() < report["energy"]["before"].as_f64());
        assert!(
            (0.5 * limit..1.02 * limit).contains(&report["moved"]["surface"].as_f64().unwrap())
        );
    }
    let ran = sandbox.run("fair hull.bv --by shape -o same.toml").exits(0);
    assert!(ran.err.contains("no shape parameters") && ran.out.contains("nothing fairer"));
    sandbox.run("fair hull.toml --by swarm -o x.toml").exits(2);
    sandbox.run("fair hull.toml --limit 0 -o x.toml").exits(2);
}
