//! `stitch` on trimmed faces, and the surfaces that cross.

use crate::support::Sandbox;
use serde_json::Value;
use std::collections::BTreeSet;

const MEND: &str = "stitch cowl.step --within 5 --elevate --json --all";

fn cowl() -> Sandbox {
    Sandbox::with(&["examples/cowl.step"])
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

/// The two faces of each seam that creases by between a tenth of a degree and five.
fn creases(report: &Value) -> BTreeSet<Vec<String>> {
    let slight = list(&report["seams"])
        .iter()
        .filter(|seam| (0.1..5.0).contains(&seam["angle"].as_f64().unwrap()));
    let name = |face: &Value| face.as_str().unwrap().to_owned();
    slight
        .map(|seam| {
            BTreeSet::from_iter(list(&seam["faces"]).iter().map(name))
                .into_iter()
                .collect()
        })
        .collect()
}

fn moved(report: &Value) -> BTreeSet<&str> {
    list(&report["moved"]["faces"])
        .iter()
        .map(|face| face["name"].as_str().unwrap())
        .collect()
}

#[test]
fn a_solid_is_mended_and_is_still_that_solid_in_each_format() {
    let sandbox = cowl();
    let before = sandbox.run("check cowl.step --json").exits(0).json();
    let volume = |file: &str| {
        sandbox
            .run(&format!("export {file} -o copy.step --json"))
            .exits(0)
            .json()["volume"]
            .as_f64()
            .unwrap()
    };
    assert_eq!(
        (creases(&before).len(), &before["crossings"]),
        (7, &Value::Null)
    );
    for (level, file) in [("G1", "out.step"), ("G1", "out.igs"), ("G2", "out.toml")] {
        let report = sandbox
            .run(&format!("{MEND} {level} -o {file}"))
            .exits(0)
            .json();
        let faces = BTreeSet::from_iter(creases(&before).into_iter().flatten());
        assert_eq!(moved(&report), faces.iter().map(String::as_str).collect());
        assert!(
            report["moved"]["surface"].as_f64() < Some(before["size"].as_f64().unwrap() / 500.0)
        );
        assert_eq!(list(&report["crossings"]).len(), 0);

        let after = sandbox
            .run(&format!(
                "check {file} --require {level} --within 5 --closed --json"
            ))
            .exits(0)
            .json();
        let sharp = |report: &Value| {
            list(&report["seams"])
                .iter()
                .filter(|seam| seam["angle"].as_f64() > Some(55.0))
                .count()
        };
        assert_eq!(
            (creases(&after).len(), sharp(&after), &after["faces"]),
            (0, sharp(&before), &before["faces"])
        );
        assert!((volume(file) / volume("cowl.step") - 1.0).abs() < 5e-3);
    }
    let kinds = |file: &str| {
        ["=PLANE(", "=CYLINDRICAL_SURFACE("].map(|kind| sandbox.read(file).matches(kind).count())
    };
    assert_eq!((kinds("out.step"), kinds("cowl.step")), ([5, 1], [5, 1]));
}

#[test]
fn a_held_face_stays_and_only_the_named_seam_is_mended() {
    let sandbox = cowl();
    let before = creases(&sandbox.run("check cowl.step --json").exits(0).json());
    let pair = before.first().unwrap();
    let [a, b] = [&pair[0], &pair[1]];
    let at = |file: &str| {
        sandbox
            .run(&format!("eval {file} {a} 0.3 0.6 --json"))
            .exits(0)
            .json()["position"]
            .clone()
    };
    let report = sandbox
        .run(&format!("{MEND} G1 --hold {a} -o held.step"))
        .exits(0)
        .json();
    assert!(!moved(&report).contains(a.as_str()) && moved(&report).contains(b.as_str()));
    assert_eq!(at("held.step"), at("cowl.step"));
    let both = sandbox
        .run(&format!("{MEND} G1 --hold {a},{b} -o both.step"))
        .exits(1);
    assert!(
        both.err.contains("neither face may move") && !sandbox.path("both.step").exists(),
        "{}",
        both.err
    );

    // This one ends at the bore and at a wall, so no other has to change with it.
    let is_alone = |pair: &&Vec<String>| {
        sandbox
            .run(&format!(
                "{MEND} G1 --seam {},{} -o one.step",
                pair[0], pair[1]
            ))
            .status
            == 0
    };
    let mut rest = before.clone();
    rest.remove(before.iter().find(is_alone).unwrap());
    assert_eq!(
        creases(&sandbox.run("check one.step --json").exits(0).json()),
        rest
    );
    let far = before
        .iter()
        .flatten()
        .find(|&face| {
            face != a
                && !before
                    .iter()
                    .any(|pair| pair.contains(face) && pair.contains(a))
        })
        .unwrap();
    assert!(
        sandbox
            .run(&format!("{MEND} G1 --seam {a},{far} -o x.step"))
            .exits(2)
            .err
            .contains("no seam between")
    );
    assert!(
        sandbox
            .run(&format!("{MEND} G1 --hold nothing -o x.step"))
            .exits(2)
            .err
            .contains("`nothing`")
    );
}

#[test]
fn nothing_moves_past_the_limit_and_each_seam_that_is_left_has_its_reason() {
    let sandbox = cowl();
    let tight = sandbox
        .run(&format!("{MEND} G1 --limit 0.04 -o tight.step"))
        .exits(0)
        .json();
    assert!(tight["moved"]["surface"].as_f64() <= Some(0.04));
    let report = sandbox
        .run(&format!("{MEND} G1 --limit 1e-4 --partial -o part.step"))
        .exits(1)
        .json();
    let left = creases(
        &sandbox
            .run("check part.step --require G0 --closed --json")
            .exits(0)
            .json(),
    );
    assert!(report["moved"]["surface"].as_f64() <= Some(1e-4) && !left.is_empty());
    assert_eq!(
        list(&report["notes"]).len(),
        left.len(),
        "{}",
        report["notes"]
    );
}

#[test]
fn patches_that_meet_side_to_side_heed_the_same_flags() {
    let sandbox = Sandbox::with(&["scenes/pair.toml"]);
    sandbox
        .run("export pair.toml --no-stitch -o pair.bpt")
        .exits(0);
    let stitch = "stitch pair.bpt --all G1 --json -o out.toml";
    let free = sandbox.run(stitch).exits(0).json();
    let [a, b] = Vec::from_iter(moved(&free))[..] else {
        panic!("{}", free["moved"])
    };
    assert_eq!(
        moved(&sandbox.run(&format!("{stitch} --hold {a}")).exits(0).json()),
        [b].into()
    );
    assert!(
        sandbox
            .run(&format!("{stitch} --limit 1e-6"))
            .exits(1)
            .err
            .contains("the limit is")
    );
}

/// A closed profile about the z axis, as straight curves.
fn turned(corners: &[[f64; 2]]) -> String {
    let side = |(k, [[r, z], [s, w]]): (usize, &[[f64; 2]; 2])| {
        format!(
            "[[curve]]\nname = \"c{k}\"\nfamily = \"bezier\"\npoints = [[{r}, 0, {z}], [{s}, 0, {w}]]\n\
             [[revolve]]\nname = \"wall{k}\"\ncurve = \"c{k}\"\naxis = \"z\"\n"
        )
    };
    format!(
        "version = 1\n{}",
        String::from_iter(corners.array_windows().enumerate().map(side))
    )
}

#[test]
fn a_closed_surface_that_passes_through_itself_is_no_solid_and_a_thin_wall_is() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write(
        "crossed.toml",
        &turned(&[
            [0.0, 0.0],
            [3.0, 0.0],
            [1.0, 4.0],
            [4.0, 4.0],
            [1.0, 1.0],
            [0.0, 1.0],
        ]),
    );
    let report = sandbox
        .run("check crossed.toml --closed --json")
        .exits(1)
        .json();
    assert!(report["open_edges"] == 0 && !list(&report["crossings"]).is_empty());
    // The cones r = 3 − z/2 and r = z meet where both are 2.
    for crossing in list(&report["crossings"]) {
        let [x, y, z] = [0, 1, 2].map(|k| crossing["position"][k].as_f64().unwrap());
        assert!(
            (x.hypot(y) - 2.0).abs() < 1e-6 && (z - 2.0).abs() < 1e-6,
            "{crossing}"
        );
    }
    sandbox.write(
        "thin.toml",
        &turned(&[
            [0.0, 0.0],
            [3.0, 0.0],
            [4.0, 4.0],
            [3.999, 4.0],
            [2.999, 0.001],
            [0.0, 0.001],
        ]),
    );
    assert_eq!(
        list(
            &sandbox
                .run("check thin.toml --closed --json")
                .exits(0)
                .json()["crossings"]
        )
        .len(),
        0
    );
}

#[test]
fn an_answer_that_crosses_itself_is_refused() {
    // A prism on a dart: a quadrilateral with one corner turned in.
    let outline = [[0.8, 1.0], [0.0, 0.0], [2.0, 1.0], [0.0, 2.0]];
    let corner = |k: usize, z: f64| [outline[k % 4][0], outline[k % 4][1], z];
    let caps = [
        [0, 1, 3, 2].map(|k| corner(k, 0.0)),
        [1, 0, 2, 3].map(|k| corner(k, 1.0)),
    ];
    let walls = (1..5).map(|k| {
        [
            corner(k, 0.0),
            corner(k, 1.0),
            corner(k + 1, 0.0),
            corner(k + 1, 1.0),
        ]
    });
    let mut text = String::from("6\n");
    for [a, b, c, d] in caps.into_iter().chain(walls) {
        text += "3 3\n";
        for [s, t] in (0..16).map(|k| [k / 4, k % 4].map(|step| f64::from(step) / 3.0)) {
            let [x, y, z] = [0, 1, 2].map(|k| {
                (1.0 - s) * ((1.0 - t) * a[k] + t * b[k]) + s * ((1.0 - t) * c[k] + t * d[k])
            });
            text += &format!("{x} {y} {z}\n");
        }
    }
    let sandbox = Sandbox::with(&[]);
    sandbox.write("dart.bpt", &text);
    let ran = sandbox
        .run("stitch dart.bpt --all G2 --elevate -o out.toml")
        .exits(1);
    assert!(
        ran.err.contains("crosses itself") && !sandbox.path("out.toml").exists(),
        "{}",
        ran.err
    );
}
