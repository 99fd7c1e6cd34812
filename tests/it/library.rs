//! Scenes that are built and changed through the public library.

use crate::support::Sandbox;
use seamline::{
    Axis, Continuity, Curve, Density, ElementId, Error, ErrorKind, Family, Join, Method, Patch,
    Progress, Scene, Side,
};

const FAMILIES: [Family; 4] = [
    Family::Bezier,
    Family::QBezier,
    Family::BezierLike,
    Family::GtBezier,
];

fn distance(a: [f64; 3], b: [f64; 3]) -> f64 {
    (0..3).map(|k| (a[k] - b[k]).powi(2)).sum::<f64>().sqrt()
}

/// A net of 4 × 4 points on a wave over the unit square that starts at `x`.
fn wave(x: f64) -> [[[f64; 3]; 4]; 4] {
    std::array::from_fn(|i| {
        std::array::from_fn(|j| {
            let [x, y] = [x + i as f64 / 3.0, j as f64 / 3.0];
            [x, y, 0.2 * (2.0 * x).sin() + 0.3 * y * (1.0 - y)]
        })
    })
}

fn two_patches(family: Family) -> (Scene, [ElementId; 2]) {
    let mut scene = Scene::new();
    let ids = [("a", 0.0), ("b", 1.0)].map(|(name, x)| {
        scene
            .add_patch(name, Patch::new(family, &wave(x)).unwrap())
            .unwrap()
    });
    (scene, ids)
}

fn join([a, b]: [ElementId; 2], level: Continuity) -> Join {
    Join::new((a, Side::U1), (b, Side::U0), level)
}

#[test]
fn a_built_scene_of_any_family_stitches_to_the_stated_conditions_and_saves() {
    for family in FAMILIES {
        let (mut scene, [a, b]) = two_patches(family);
        let seam = scene
            .add_seam(join([a, b], Continuity::G2).with_scale(1.25).with_bend(0.5))
            .unwrap();
        if family != Family::Bezier {
            scene.set_shape(b, Axis::V, &[0.4]).unwrap();
            assert_eq!(scene.patch(a).unwrap().shape(Axis::V).last(), Some(&0.4));
        }
        let model = scene.stitch().unwrap();
        let [left, right] = [a, b].map(|id| model.patch(id).unwrap());
        assert_eq!(left, scene.patch(a).unwrap());
        assert_ne!(right.points(), wave(1.0));
        let [end, start] = [
            left.derivatives(1.0, 0.3).unwrap(),
            right.derivatives(0.0, 0.3).unwrap(),
        ];
        assert!(
            distance(end.u, start.u.map(|x| 1.25 * x)) < 1e-12,
            "{family}"
        );
        let second = [0, 1, 2].map(|k| 1.25 * 1.25 * start.uu[k] + 0.5 * start.u[k]);
        assert!(distance(end.uu, second) < 1e-11, "{family}");
        assert_eq!(model.seams()[0].id, Some(seam));

        let sandbox = Sandbox::with(&[]);
        scene.save(sandbox.path("built.toml")).unwrap();
        let report = sandbox.run("check built.toml --json").exits(0).json();
        assert_eq!(report["seams"][0]["geometric"], "G2");
    }
}

#[test]
fn things_are_replaced_and_removed_under_their_ids() {
    let (mut scene, [a, b]) = two_patches(Family::Bezier);
    let c = scene
        .add_patch("c", Patch::new(Family::Bezier, &wave(2.0)).unwrap())
        .unwrap();
    let first = scene.add_seam(join([a, b], Continuity::G1)).unwrap();
    let second = scene.add_seam(join([b, c], Continuity::G1)).unwrap();
    scene.remove(a).unwrap();
    assert_eq!(scene.elements().collect::<Vec<_>>(), [(b, "b"), (c, "c")]);
    assert!(scene.patch(a).is_err() && scene.remove_seam(first).is_err());

    let mixed = Patch::mixed([Family::QBezier, Family::Bezier], &wave(2.0)).unwrap();
    scene.replace_patch(c, mixed).unwrap();
    scene
        .replace_seam(
            second,
            join([b, c], Continuity::C1).with_method(Method::Nearest),
        )
        .unwrap();
    scene.pin(c, [1, 2], true).unwrap();
    let model = scene.stitch().unwrap();
    assert_eq!(model.seams()[0].parametric, Some(Continuity::C1));
    let stitched = model.patch(scene.id("c").unwrap()).unwrap();
    assert_eq!(stitched.families(), [Family::QBezier, Family::Bezier]);
    assert_eq!(stitched.points()[1][2], wave(2.0)[1][2]);
    assert_ne!(stitched.points()[1][1], wave(2.0)[1][1]);

    scene.remove_seam(second).unwrap();
    assert_eq!(
        scene.stitch().unwrap().seams()[0].geometric,
        Some(Continuity::G0)
    );
}

#[test]
fn curves_give_the_closed_forms_of_a_circle() {
    let corner = [[2.0, 0.0, 0.0], [2.0, 2.0, 0.0], [0.0, 2.0, 0.0]];
    let trigonometric = Curve::new(Family::GtBezier, &corner).unwrap();
    let weights = [1.0, 0.5f64.sqrt(), 1.0];
    let rational = Curve::new(Family::Bezier, &corner)
        .unwrap()
        .with_weights(&weights)
        .unwrap();
    assert_eq!(rational.weights(), Some(weights.into()));
    for (curve, t) in [(&trigonometric, 0.3), (&rational, 0.3), (&rational, 0.8)] {
        let [before, at, after] = [t - 1e-5, t, t + 1e-5].map(|t| curve.point(t).unwrap());
        assert!((distance(at.position, [0.0; 3]) - 2.0).abs() < 1e-14);
        assert!((at.curvature.unwrap() - 0.5).abs() < 1e-13);
        let slope = |a: [f64; 3], b: [f64; 3]| [0, 1, 2].map(|k| (b[k] - a[k]) / 2e-5);
        assert!(distance(at.first, slope(before.position, after.position)) < 1e-8);
        assert!(distance(at.second, slope(before.first, after.first)) < 1e-7);
    }
}

#[test]
fn a_spheres_normals_point_outward_and_a_crease_has_two() {
    let model = Scene::example("sphere").unwrap().stitch().unwrap();
    let mesh = model.mesh(Density::Default).unwrap();
    assert_eq!(mesh.normals().count(), mesh.positions().count());
    for (position, normal) in mesh.positions().zip(mesh.normals()) {
        let radius = distance(position, [0.0; 3]);
        assert!(distance(normal, position.map(|x| x / radius)) < 1e-6);
    }

    let mut roof = Scene::new();
    for (name, x) in [("east", 1.0), ("west", -1.0)] {
        let rows = [
            [[0.0, 0.0, 1.0], [0.0, 1.0, 1.0]],
            [[x, 0.0, 0.0], [x, 1.0, 0.0]],
        ];
        roof.add_patch(name, Patch::new(Family::Bezier, &rows).unwrap())
            .unwrap();
    }
    let model = roof.measure();
    assert!((model.seams()[0].length - 1.0).abs() < 1e-14);
    let mesh = model.mesh(Density::Default).unwrap();
    assert_eq!(mesh.normals().filter(|normal| normal[0] == 0.0).count(), 2);
    let is_sloped = |normal: [f64; 3]| (normal[0].abs() - 0.5f64.sqrt()).abs() < 1e-6;
    assert!(mesh.corner_normals().flatten().all(is_sloped));
}

#[test]
fn a_written_mesh_keeps_its_tolerance_after_rounding() {
    // A parabolic trough, whose chords stray by all that the bound allows, and small enough that
    // six decimals take a fifth of the tolerance.
    let width = 0.01;
    let tolerance = 4.5e-6;
    let rows = [(0.0, 0.0), (0.5, 0.0), (1.0, 0.1)]
        .map(|(x, z)| [0.0, 1.0].map(|y| [x * width, y * width, z * width]));
    let mut scene = Scene::new();
    scene
        .add_patch("trough", Patch::new(Family::Bezier, &rows).unwrap())
        .unwrap();
    let model = scene.measure();
    let sandbox = Sandbox::with(&[]);
    for tolerance in (0..40).map(|k| tolerance * (1.0 + 0.02 * f64::from(k))) {
        let mesh = model.mesh(Density::Tolerance(tolerance)).unwrap();
        mesh.write(sandbox.path("trough.obj")).unwrap();
        let text = sandbox.read("trough.obj");
        let numbers = |line: &str| line.split(' ').map(|word| word.parse().unwrap()).collect();
        let written: Vec<Vec<f64>> = text
            .lines()
            .filter_map(|line| line.strip_prefix("v "))
            .map(numbers)
            .collect();
        for [a, b, c] in mesh.triangles() {
            for [from, to] in [[a, b], [b, c], [c, a]] {
                let [x, z] =
                    [0, 2].map(|k| (written[from as usize][k] + written[to as usize][k]) / 2.0);
                let slope = 0.2 * x / width;
                let error = (z - 0.1 * x * x / width).abs() / slope.hypot(1.0);
                assert!(error <= tolerance, "{error} for {tolerance}");
            }
        }
    }
}

#[test]
fn errors_carry_their_place_and_name_no_flag() {
    let sandbox = Sandbox::with(&[]);
    let (mut scene, [a, b]) = two_patches(Family::QBezier);
    let mut all: Vec<Error> = Vec::new();

    all.push(Scene::parse("[[patch]]\nname = 'p'\npoints = 1", "x.toml").unwrap_err());
    let place = all[0].place();
    assert_eq!(place.file.as_deref(), Some("x.toml".as_ref()));
    assert_eq!(
        (place.line, place.column, place.element.as_deref()),
        (Some(3), Some(10), Some("p"))
    );

    all.push(scene.set_shape(b, Axis::U, &[9.0]).unwrap_err());
    assert_eq!(all[1].place().element.as_deref(), Some("b"));
    assert!(all[1].message().contains("outside its range"));

    let edges = [["a.u1", "b.u0"]];
    all.push(
        scene
            .add_seam(join([a, b], Continuity::C1).with_scale(2.0))
            .unwrap_err(),
    );
    assert_eq!(all[2].place().seams, edges);
    scene
        .add_seam(join([a, b], Continuity::G1).with_method(Method::Check))
        .unwrap();
    all.push(scene.stitch().unwrap_err());
    assert!(all[3].kind() == ErrorKind::Continuity && all[3].place().seams == edges);

    let model = scene.measure();
    all.extend([
        Scene::parse("", "x.toml").unwrap_err(),
        Scene::parse("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3", "x.obj").unwrap_err(),
        Scene::new().stitch().unwrap_err(),
        Scene::new().measure().mesh(Density::Default).err().unwrap(),
        Patch::new(Family::Bezier, &[[[0.0; 3]; 1]; 0]).unwrap_err(),
        Patch::new(Family::Bezier, &[vec![[0.0; 3]; 2], vec![[0.0; 3]; 3]]).unwrap_err(),
        Patch::new(Family::Bezier, &[[[0.0; 3]]; 2]).unwrap_err(),
        Curve::new(Family::Bezier, &[[f64::NAN; 3]; 2]).unwrap_err(),
        scene.patch(a).unwrap().point(0.5, f64::NAN).unwrap_err(),
        scene
            .patch(a)
            .unwrap()
            .with_shape(Axis::U, &[0.0; 2])
            .unwrap_err(),
        scene.curve(a).unwrap_err(),
        scene.save(sandbox.path("x.obj")).unwrap_err(),
        model.mesh(Density::Grid(100_000)).err().unwrap(),
        model
            .export(sandbox.path("x.obj"), Density::Tolerance(1e-6))
            .unwrap_err(),
    ]);
    for error in all {
        let help = error.help().unwrap();
        assert!(
            !help.contains("--") && !help.contains(" -o") && !help.contains("seamline"),
            "{error}"
        );
    }
}

#[test]
fn work_that_is_cancelled_says_so_and_writes_nothing() {
    let (progress, folder) = (Progress::default(), tempfile::tempdir().unwrap());
    let scene = Scene::example("pair").unwrap().with_progress(&progress);
    let model = scene.stitch().unwrap().with_progress(&progress);
    progress.cancel();
    let errors = [
        scene.stitch().err(),
        model.fair(model.usual_fairing()).err(),
        model.mesh(Density::Default).err(),
        model
            .export(folder.path().join("pair.step"), Density::Default)
            .err(),
    ];
    assert_eq!(
        errors.map(|own| own.unwrap().kind()),
        [ErrorKind::Cancelled; 4]
    );
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    // The copies that it does not watch go on.
    assert!(model.scene().stitch().is_ok());
}
