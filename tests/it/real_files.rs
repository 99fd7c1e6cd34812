//! Other people's files, which may not be shipped. `SEAMLINE_SAMPLES` names a folder of them.

use crate::support::{Ran, Sandbox, say_skipped};
use seamline::{Continuity, Density, Scene};
use serde_json::Value;
use std::collections::HashSet;
use std::path::PathBuf;

/// The folders whose files hold untrimmed surfaces only.
const PATCH_FOLDERS: [&str; 5] = ["bez", "bpt", "iges", "newell", "obj"];

/// The folder of samples, if one is named. They are not shipped, so CI too may go without.
fn samples() -> Option<PathBuf> {
    let Some(folder) = std::env::var_os("SEAMLINE_SAMPLES") else {
        say_skipped("the sample files; see docs/architecture.md");
        return None;
    };
    let folder = PathBuf::from(folder).canonicalize();
    Some(folder.expect("SEAMLINE_SAMPLES names a folder"))
}

#[test]
fn seam_counts_are_the_known_ones() {
    let Some(folder) = samples() else { return };
    // Patches; G2, G1 and G0 seams; open and collapsed edges.
    let teapot = [32, 32, 20, 0, 16, 8];
    let known = [
        ("bpt/teapot.bpt", teapot),
        ("bpt/teapot-orders.bpt", teapot),
        ("newell/teapot.txt", teapot),
        ("bpt/teacup.bpt", [26, 26, 16, 4, 12, 0]),
        ("bpt/heart.bpt", [2, 0, 0, 4, 0, 0]),
        ("bez/sphere-wrong-count.bez", [8, 12, 0, 0, 0, 8]),
        ("iges/rounded-cube.igs", [6, 0, 0, 12, 0, 0]),
        ("iges/maya-torus.igs", [32, 64, 0, 0, 0, 0]),
    ];
    for (file, wanted) in known {
        let ran = Ran::of(
            Sandbox::with(&[])
                .command("check --json")
                .arg(folder.join(file)),
        )
        .exits(0);
        let report = ran.json();
        let count = |key: &str| report[key].as_u64().unwrap() as usize;
        let seams = |level: &str| {
            report["seams"]
                .as_array()
                .unwrap()
                .iter()
                .filter(|seam| seam["geometric"] == level)
                .count()
        };
        assert_eq!(
            [
                count("patches"),
                seams("G2"),
                seams("G1"),
                seams("G0"),
                count("open_edges"),
                count("collapsed_edges")
            ],
            wanted,
            "{file}"
        );
        assert_eq!(ran.err.contains("warning"), file.contains("wrong-count"));
    }
}

#[test]
fn every_file_opens_and_meshes_but_the_one_with_a_typo() {
    let Some(folder) = samples() else { return };
    let files = PATCH_FOLDERS
        .iter()
        .flat_map(|name| folder.join(name).read_dir().unwrap());
    for path in files.map(|entry| entry.unwrap().path()) {
        if path.ends_with("twistnshout-typo.bez") {
            assert!(
                Scene::open(&path)
                    .unwrap_err()
                    .to_string()
                    .contains("typo.bez:5:")
            );
            continue;
        }
        let model = Scene::open(&path).unwrap().stitch().unwrap();
        let mesh = model.mesh(Density::Default).unwrap();
        let edges: HashSet<_> = mesh
            .triangles()
            .flat_map(|[a, b, c]| [(a, b), (b, c), (c, a)])
            .collect();
        assert_eq!(edges.len(), 3 * mesh.triangles().count(), "{path:?}");
        assert_eq!(
            edges.iter().all(|&(a, b)| edges.contains(&(b, a))),
            mesh.is_closed(),
            "{path:?}"
        );
        for (name, euler) in [
            ("heart.bpt", 2),
            ("maya-torus.igs", 0),
            ("rounded-cube.igs", 2),
        ] {
            assert!(
                !path.ends_with(name)
                    || (mesh.is_closed() && mesh.positions().count() == edges.len() / 6 + euler),
                "{path:?}"
            );
        }
    }
}

#[test]
fn the_rounded_teapot_is_mended_with_little_movement() {
    let Some(folder) = samples() else { return };
    let sandbox = Sandbox::with(&[]);
    let file = folder.join("bez/teapot.bez");
    let crease = |scene: Scene| {
        scene
            .measure()
            .seams()
            .iter()
            .map(|seam| seam.angle.unwrap())
            .fold(0.0, f64::max)
    };
    assert!((crease(Scene::open(&file).unwrap()) - 0.136).abs() < 1e-3);
    let report = Ran::of(
        sandbox
            .command("stitch --all G1 --method nearest -o pot.toml --json")
            .arg(&file),
    )
    .exits(0)
    .json();
    assert!(report["moved"]["max"].as_f64().unwrap() < 1e-4 * report["size"].as_f64().unwrap());
    let mended = Scene::open(sandbox.path("pot.toml")).unwrap();
    assert!(
        mended
            .measure()
            .seams()
            .iter()
            .all(|seam| seam.required == Some(Continuity::G1))
            && crease(mended) < 1e-6
    );
}

#[test]
fn the_teapot_and_the_teacup_become_g2() {
    let Some(folder) = samples() else { return };
    // How many seams end at G2 and at G0, and how far a plain trial of the method moved the
    // surface.
    for (file, flags, levels, trial) in [
        ("bez/teapot.bez", "", [52, 0], 1.2e-3),
        ("bpt/teacup.bpt", "--within 30", [42, 4], 7.2e-4),
    ] {
        let sandbox = Sandbox::with(&[]);
        let mut command = sandbox.command(&format!(
            "stitch --all G2 --elevate {flags} -o out.toml --json"
        ));
        let report = Ran::of(command.arg(folder.join(file))).exits(0).json();
        let seams = report["seams"].as_array().unwrap();
        let count = |level: &str| {
            seams
                .iter()
                .filter(|seam| seam["geometric"] == level)
                .count()
        };
        assert_eq!([count("G2"), count("G0")], levels, "{file}");
        let [moved, size] =
            [&report["moved"]["surface"], &report["size"]].map(|x| x.as_f64().unwrap());
        assert!(moved < trial * size, "{file}: {moved}");
    }
}

#[test]
fn b_spline_faces_with_unlike_knots_are_stitched_and_stay_faces() {
    let Some(folder) = samples() else { return };
    let sandbox = Sandbox::with(&[]);
    let mut command = sandbox.command("stitch --all G1 --within 10 --elevate -o out.toml --json");
    let lens = folder.join("cad/sunglasses-lens-geomagic.igs");
    assert_eq!(Ran::of(command.arg(lens)).exits(0).json()["faces"], 9);
    sandbox
        .run("check out.toml --require G1 --within 10 --no-stitch")
        .exits(0);
}

#[test]
fn a_b_spline_is_one_face_and_its_spans_are_still_there_for_scripts() {
    let Some(folder) = samples() else { return };
    let sandbox = Sandbox::with(&[]);
    let run = |command: &str, file: &str| {
        Ran::of(sandbox.command(command).arg(folder.join(file))).exits(0)
    };

    let torus = run("check --json", "iges/maya-torus.igs").json();
    assert_eq!(
        [&torus["faces"], &torus["bodies"], &torus["patches"]],
        [1, 1, 32]
    );

    let lens = "cad/sunglasses-lens-geomagic.igs";
    let report = run("check --json", lens).json();
    let seams = report["seams"].as_array().unwrap();
    let between = seams.iter().filter(|seam| seam["inner"] == false);
    let pairs: HashSet<_> = between.map(|seam| seam["faces"].to_string()).collect();
    assert_eq!(report["faces"], 9);
    assert_eq!([pairs.len(), seams.len()], [15, 3003]);
    let table = run("check", lens).out;
    assert_eq!(table.lines().filter(|row| row.contains(" – ")).count(), 15);
}

#[test]
fn cages_are_g2_throughout() {
    let Some(folder) = samples() else { return };
    // Patches, seams, bodies and open edges.
    for (file, wanted) in [
        ("blub.obj", [444, 888, 1, 0]),
        ("suzanne.obj", [1968, 3894, 3, 84]),
    ] {
        let sandbox = Sandbox::with(&[]);
        let mut smooth = sandbox.command("smooth -o cage.toml");
        Ran::of(smooth.arg(folder.join("cages").join(file))).exits(0);
        let report = sandbox
            .run("check cage.toml --no-stitch --require G2 --json")
            .exits(0)
            .json();
        let seams = report["seams"].as_array().unwrap();
        assert!(seams.iter().all(|seam| seam["geometric"] == "G2"));
        let [patches, bodies, open] =
            ["patches", "bodies", "open_edges"].map(|key| report[key].as_u64().unwrap());
        assert_eq!(
            [patches, seams.len() as u64, bodies, open],
            wanted,
            "{file}"
        );
    }
}

/// The faces, the gap tolerance, and the length of the seams between faces at each level from apart to G2.
fn verdicts(report: &Value) -> (u64, f64, [f64; 4]) {
    let seams = report["seams"].as_array().unwrap();
    let length = |level: &str| {
        let at_level = seams
            .iter()
            .filter(|seam| seam["geometric"] == level && seam["inner"] == false);
        at_level.map(|seam| seam["length"].as_f64().unwrap()).sum()
    };
    let gap = report["tolerance"]["gap"].as_f64().unwrap();
    (
        report["faces"].as_u64().unwrap(),
        gap,
        ["none", "G0", "G1", "G2"].map(length),
    )
}

#[test]
fn every_cad_model_is_whole_and_keeps_its_verdicts_as_a_scene_and_as_step() {
    let Some(folder) = samples() else { return };
    let sandbox = Sandbox::with(&[]);
    let files = folder
        .join("cad")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    for path in files.filter(|path| {
        path.extension()
            .is_some_and(|own| own == "step" || own == "igs")
    }) {
        let run = |command: &str| Ran::of(sandbox.command(command).arg(&path)).exits(0);
        let report = run("check --json").json();
        assert_eq!(report["complete"], true, "{path:?}");
        let (faces, gap, lengths) = verdicts(&report);
        for output in ["out.toml", "out.step"] {
            run(&format!("export -o {output}"));
            let again = verdicts(
                &sandbox
                    .run(&format!("check {output} --json"))
                    .exits(0)
                    .json(),
            );
            let is_near = |(a, b): (f64, f64)| (a - b).abs() <= 5e-3 * a;
            assert!(
                again.0 == faces
                    && is_near((gap, again.1))
                    && lengths.into_iter().zip(again.2).all(is_near),
                "{path:?} as {output}: {again:?} for {:?}",
                (faces, gap, lengths)
            );
        }
    }
}

#[test]
fn stitching_and_a_check_of_what_it_wrote_agree() {
    let Some(folder) = samples() else { return };
    let sandbox = Sandbox::with(&[]);
    let mut stitch = sandbox.command("stitch --all G1 --within 5 -o out.step");
    Ran::of(stitch.arg(folder.join("cad/wing-ugs.igs"))).exits(0);
    sandbox
        .run("check out.step --require G1 --within 5")
        .exits(0);
}

#[test]
fn the_teaspoon_is_stitched_with_the_slit_at_its_tip() {
    let Some(folder) = samples() else { return };
    for method in ["", "--method nearest"] {
        let sandbox = Sandbox::with(&[]);
        let mut stitch = sandbox.command(&format!("stitch --all G1 {method} -o out.toml --json"));
        let report = Ran::of(stitch.arg(folder.join("hard/teaspoon.bpt")))
            .exits(0)
            .json();
        let [moved, size] = [&report["moved"]["max"], &report["size"]].map(|x| x.as_f64().unwrap());
        assert!(moved < 1e-3 * size);
    }
}
