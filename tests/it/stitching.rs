//! The flags that say what to stitch, and how.

use crate::support::Sandbox;
use serde_json::Value;

/// A strip of cubics that turns by each of some angles, in degrees. The first `pinned` patches are.
fn strip(turns: &[f64], pinned: usize) -> String {
    let [mut x, mut z, mut heading] = [0.0f64; 3];
    let mut text = String::new();
    for (k, turn) in [0.0].iter().chain(turns).enumerate() {
        heading += turn.to_radians();
        let point = |i: f64, j: f64| [x + i * heading.cos(), j, z + i * heading.sin()];
        let rows = [0.0, 1.0, 2.0, 3.0].map(|i| [0.0, 1.0, 2.0, 3.0].map(|j| point(i, j)));
        text += &format!(
            "[[patch]]\nname = 'p{k}'\npin = {}\npoints = {rows:?}\n",
            k < pinned
        );
        [x, _, z] = rows[3][0];
    }
    text
}

/// The G level of each seam, from the first patch on.
fn levels(report: &Value) -> Vec<String> {
    let mut seams = report["seams"].as_array().unwrap().clone();
    seams.sort_by_key(|seam| seam["a"].to_string());
    seams
        .iter()
        .map(|seam| seam["geometric"].as_str().unwrap().into())
        .collect()
}

#[test]
fn within_leaves_meant_creases_sharp_and_closed() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("strip.toml", &strip(&[5.0, 80.0], 0));
    sandbox
        .run("check strip.toml --require G1 --within 4")
        .exits(0);
    sandbox
        .run("check strip.toml --require G1 --within 30")
        .exits(1);
    let report = sandbox
        .run("stitch strip.toml --all G2 --within 30 -o out.toml --json")
        .exits(0)
        .json();
    assert_eq!(levels(&report), ["G2", "G0"]);
    let moved = |key: &str| report["moved"][key].as_f64().unwrap();
    assert!(moved("surface") > 0.0 && moved("surface") < moved("max"));
    sandbox.run("check out.toml --no-stitch").exits(0);

    for arguments in [
        "check strip.toml --within 30",
        "check strip.toml --require G1 --within -1",
    ] {
        sandbox.run(arguments).exits(2);
    }
}

#[test]
fn partial_writes_what_could_be_mended_and_exits_1() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("strip.toml", &strip(&[5.0, 5.0, 5.0], 2));
    let refused = sandbox
        .run("stitch strip.toml --all G1 -o out.toml")
        .exits(1);
    assert!(
        refused.err.contains("1 seam cannot") && refused.err.contains("p0.u1 – p1.u0"),
        "{}",
        refused.err
    );
    assert!(!sandbox.path("out.toml").exists());

    let partial = sandbox
        .run("stitch strip.toml --all G1 -o out.toml --partial")
        .exits(1);
    assert_eq!(partial.err, refused.err);
    let levels = levels(
        &sandbox
            .run("check out.toml --no-stitch --json")
            .exits(0)
            .json(),
    );
    assert!(
        levels[0] == "G0" && levels[1..].iter().all(|level| level != "G0"),
        "{levels:?}"
    );
}

#[test]
fn a_refusal_for_want_of_freedom_names_elevate() {
    let sandbox = Sandbox::with(&[]);
    // Between two pinned neighbours, a cubic has too few rows for G2.
    let text = strip(&[20.0, 0.0], 3).replace("'p1'\npin = true", "'p1'");
    sandbox.write("strip.toml", &text);
    let refused = sandbox
        .run("stitch strip.toml --all G2 -o out.toml")
        .exits(1);
    assert!(refused.err.contains("--elevate"), "{}", refused.err);
    let mended = sandbox
        .run("stitch strip.toml --all G2 --elevate -o out.toml")
        .exits(0);
    assert!(
        mended.err.contains("p1 is now Bézier of degree"),
        "{}",
        mended.err
    );
}

#[test]
fn no_keep_lets_an_undeclared_seam_get_worse() {
    let sandbox = Sandbox::with(&["tests/cases/traps/opposite-edge.toml"]);
    let kept = sandbox
        .run("check opposite-edge.toml --require G2")
        .exits(0);
    assert!(kept.err.is_empty());
    let unkept = sandbox
        .run("check opposite-edge.toml --require G2 --no-keep")
        .exits(1);
    assert!(unkept.err.contains("is not declared, and got worse"));
}

#[test]
fn stitch_writes_exact_formats_and_no_mesh() {
    let sandbox = Sandbox::with(&["tests/cases/networks/t-junction.toml"]);
    sandbox
        .run("stitch t-junction.toml --all G2 -o out.igs")
        .exits(0);
    let report = sandbox
        .run("check out.igs --require G2 --json")
        .exits(0)
        .json();
    assert_eq!(levels(&report).len(), 3);
    assert!(
        sandbox
            .run("stitch t-junction.toml --all G2 -o out.stl")
            .exits(2)
            .err
            .contains("export")
    );
}

#[test]
fn with_no_stitch_all_only_declares() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("strip.toml", &strip(&[5.0], 0));
    sandbox
        .run("stitch strip.toml --all G2 --no-stitch -o out.toml")
        .exits(0);
    sandbox.run("check out.toml --no-stitch").exits(1);
    assert_eq!(
        levels(&sandbox.run("check out.toml --json").exits(0).json()),
        ["G2"]
    );
}
