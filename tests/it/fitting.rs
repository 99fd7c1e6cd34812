//! `seamline fit`.

use crate::support::Sandbox;
use std::f64::consts::PI;

/// A half circle of radius 10, with one point that is moved by some distance.
fn arch(stray: f64) -> Sandbox {
    let row = |k: i32| {
        let (radius, angle) = (10.0 + f64::from(k == 70) * stray, PI * f64::from(k) / 200.0);
        format!("{:.6};{:.6}\n", radius * angle.cos(), radius * angle.sin()).replace('.', ",")
    };
    let sandbox = Sandbox::with(&[]);
    let rows = String::from_iter((0..=200).map(row));
    sandbox.write("arch.csv", &format!("An arch\nx [cm];y [cm]\n{rows}"));
    sandbox
}

#[test]
fn the_written_pieces_are_smooth_and_within_the_limit() {
    let sandbox = arch(0.0);
    let fit = "fit arch.csv -o arch.toml --family bezier --degree 3 --limit 0.0001 --json";
    let report = sandbox.run(fit).exits(0).json();
    assert!(report["pieces"].as_u64() > Some(2) && report["max"].as_f64() <= Some(1e-4));
    assert_eq!(
        (&report["points"], &report["units"]),
        (&201.into(), &"cm".into())
    );
    sandbox.run("check arch.toml --require G2").exits(0);
    let at = sandbox
        .run("eval arch.toml fit 0.37 --json")
        .exits(0)
        .json();
    let [x, y] = [0, 1].map(|k| at["position"][k].as_f64().unwrap());
    assert!((x.hypot(y) - 10.0).abs() < 1.1e-4);
}

#[test]
fn the_farthest_point_is_named_by_its_line() {
    let fit = "fit arch.csv -o arch.igs --family q-bezier --degree 3 --json";
    let report = arch(0.5).run(fit).exits(0).json();
    assert_eq!(report["worst"]["line"], 73);
    assert!((report["max"].as_f64().unwrap() - 0.5).abs() < 0.05);
}

#[test]
fn a_limit_that_cannot_be_met_writes_nothing() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("twice.csv", "t,x,y\n0,0,0\n0.5,1,1\n0.5,1,2\n1,2,0\n");
    let fit = "fit twice.csv -o out.toml --family bezier --degree 2 --limit 0.1 --json";
    let ran = sandbox.run(fit).exits(1);
    assert!(
        ran.err.contains("is still 0.5") && ran.json()["ok"] == false,
        "{}",
        ran.err
    );
    assert!(!sandbox.path("out.toml").exists());
    let ran = sandbox
        .run("fit twice.csv -o out.toml --degree 1,1")
        .exits(2);
    assert!(ran.err.contains("1 parameter"), "{}", ran.err);
}
