//! `check`'s properties, `section`, `compare`, notes and reports, as a user runs them.

use crate::support::Sandbox;
use seamline::Scene;

/// A box of 20 × 10 mm and some height, with one corner at the origin, as six patches.
fn block(height: f64) -> String {
    let face = |k: usize| {
        let points = [0.0, 1.0].map(|u| {
            [0.0, 1.0].map(|v| {
                let mut shares = [(k % 2) as f64, u, v];
                shares.rotate_right(k / 2);
                [20.0 * shares[0], 10.0 * shares[1], height * shares[2]]
            })
        });
        format!("[[patch]]\nname = 'side-{k}'\nfamily = 'bezier'\npoints = {points:?}\n")
    };
    format!("units = 'mm'\n{}", String::from_iter((0..6).map(face)))
}

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::with(&["examples/cowl.step"]);
    sandbox.write("block.toml", &block(4.0));
    sandbox.write("taller.toml", &block(4.5));
    sandbox
}

#[track_caller]
fn assert_near(found: &serde_json::Value, right: f64) {
    assert!(
        (found.as_f64().unwrap() - right).abs() < 1e-6,
        "{found} is not {right}"
    );
}

#[test]
fn check_gives_the_properties() {
    let sandbox = sandbox();
    let report = sandbox.run("check block.toml --json").exits(0).json();
    assert_near(&report["area"], 640.0);
    assert_near(&report["parts"][0]["volume"], 800.0);
    for (axis, side) in [20.0, 10.0, 4.0].into_iter().enumerate() {
        assert_near(&report["centroid"][axis], side / 2.0);
        assert_near(&report["bounds"][1][axis], side);
    }
    assert!(sandbox.run("check block.toml").out.contains("800 mm³"));
    let open = sandbox.run("check block.toml --only side-0 --json").json();
    assert!(open["volume"].is_null());
}

#[test]
fn a_stack_of_sections_is_written_to_scale_and_as_curves() {
    let sandbox = sandbox();
    let report = sandbox
        .run("section block.toml --plane x=5 --every 7.5 -o cut.svg --json")
        .exits(0)
        .json();
    let sections = report["sections"].as_array().unwrap();
    assert_eq!(
        Vec::from_iter(sections.iter().map(|own| &own["plane"])),
        ["x=5", "x=12.5", "x=20"]
    );
    for section in sections {
        assert_near(&section["length"], 28.0);
        assert_near(&section["area"], 40.0);
    }
    // The margins are 3% of the diagonal each.
    let width = 10.0 + 0.06 * 116f32.sqrt();
    assert!(
        sandbox
            .read("cut.svg")
            .contains(&format!("width=\"{width:.3}"))
    );
    for name in ["cut.toml", "cut.igs"] {
        sandbox
            .run(&format!(
                "section cowl.step --plane y=1 --plane z=2 -o {name}"
            ))
            .exits(0);
        let curves = Scene::open(sandbox.path(name)).unwrap().stitch().unwrap();
        assert_eq!(curves.area(), 0.0);
        sandbox.run(&format!("export {name} -o again.svg")).exits(0);
    }
}

#[test]
fn section_says_what_it_cannot_do() {
    let sandbox = sandbox();
    let miss = sandbox.run("section block.toml --plane z=9").exits(0);
    assert!(miss.err.contains("no curve is cut at z=9") && miss.err.contains("(20, 10, 4)"));
    for (arguments, words) in [
        ("--plane w=1", "x=10"),
        ("--plane x=1 -o cut.stl", ".svg"),
        ("--plane x=1 --every 1e-9", "10,000"),
        ("--plane x=1 -o block.toml", "would be lost"),
    ] {
        let ran = sandbox
            .run(&format!("section block.toml {arguments}"))
            .exits(2);
        assert!(ran.err.contains(words), "{}", ran.err);
    }
}

#[test]
fn compare_is_a_gate_and_takes_meshes_in_other_units() {
    let sandbox = sandbox();
    sandbox
        .run("export taller.toml -o taller.stl --units in")
        .exits(0);
    for other in ["taller.toml", "taller.stl"] {
        let report = sandbox
            .run(&format!("compare block.toml {other} --limit 0.4 --json"))
            .exits(1)
            .json();
        assert_near(&report["max"], 0.5);
        assert!(report["ok"] == false && report["worst"]["face"].is_string());
        sandbox
            .run(&format!("compare block.toml {other} --limit 0.51"))
            .exits(0);
    }
    assert!(
        sandbox
            .run("check taller.stl")
            .exits(2)
            .err
            .contains("compare")
    );
}

#[test]
fn notes_are_kept_and_a_bad_one_has_its_place() {
    let sandbox = sandbox();
    let note = "[[note]]\ntext = 'Thin here'\nposition = [1, 2, 4]\ncamera = [30, 20]\nreach = 5\n";
    sandbox.write("noted.toml", &(block(4.0) + note));
    sandbox
        .run("export noted.toml -o twice.toml --scale 2")
        .exits(0);
    let saved = sandbox.read("twice.toml");
    assert!(
        saved.contains("Thin here") && saved.contains("[2, 4, 8]") && saved.contains("reach = 10")
    );
    sandbox.write(
        "bad.toml",
        &(block(4.0) + &note.replace("[1, 2, 4]", "[1, 2]")),
    );
    assert!(
        sandbox
            .run("check bad.toml")
            .exits(2)
            .err
            .contains("`position` needs 3 numbers")
    );
}

#[test]
fn a_report_with_no_adapter_says_so_and_is_written_for_a_failure_too() {
    let sandbox = sandbox();
    let mut command = sandbox.command("check cowl.step --require G1 --within 5 --report cowl.html");
    let ran = crate::support::Ran::of(command.env("WGPU_BACKEND", "metal,dx12")).exits(1);
    let page = sandbox.read("cowl.html");
    assert!(page.contains("not met at 7 seams") && page.matches("FAILS G1").count() == 7 + 6);
    if cfg!(target_os = "linux") {
        assert!(
            !page.contains("<img")
                && [&page, &ran.err]
                    .iter()
                    .all(|text| text.contains("leaves pictures out"))
        );
    }
    assert!(
        sandbox
            .run("check cowl.step --report cowl.pdf")
            .exits(2)
            .err
            .contains(".html")
    );
}

#[test]
fn text_meshes_are_compared_too() {
    let sandbox = Sandbox::with(&[
        "tests/cases/meshes/wedge.stl",
        "tests/cases/meshes/wedge.ply",
    ]);
    sandbox.write("block.toml", &block(4.0));
    // The wedge is one corner of the block. The opposite corner is nearest to its long edge on the floor.
    let right = (16.0 + 200f64.powi(2) / 500.0).sqrt();
    for mesh in ["wedge.stl", "wedge.ply"] {
        let report = sandbox
            .run(&format!("compare block.toml {mesh} --json"))
            .exits(0)
            .json();
        assert_near(&report["max"], right);
    }
    let text = sandbox.read("wedge.ply");
    sandbox.write("mixed.ply", &text.replacen('\n', "\r", 6));
    sandbox
        .run("compare mixed.ply wedge.stl --limit 1e-9")
        .exits(0);
    sandbox.write("flat.ply", &text.replace("float z", "float w"));
    let refused = sandbox.run("compare flat.ply wedge.stl").exits(2);
    assert!(refused.err.contains("no property `z`"));
}

#[cfg(feature = "viewer")]
#[test]
fn a_clipped_solid_is_capped_and_an_open_shell_is_not() {
    use crate::pictures::{has_adapter, pixels};
    if !has_adapter() {
        return;
    }
    let sandbox = sandbox();
    let middle = |flags: &str| {
        let command =
            format!("render block.toml -o x.png --size 41x41 --view top --ortho --clean {flags}");
        sandbox.run(&command).exits(0);
        pixels(&sandbox, "x.png")[41 * 20 + 20]
    };
    let tube = "--only side-0,side-1,side-2,side-3";
    assert_eq!(middle(&format!("{tube} --clip z=2")), middle(tube));
    let cap = middle("--clip z=2");
    assert!(![middle(tube), middle(""), middle("--only side-0,side-4")].contains(&cap));
}
