use super::{Meshed, read};
use crate::continuity::{Continuity, Smoothness};
use crate::formats::tests::exported;
use crate::mesh::Vertex;
use crate::model::Model;
use crate::stitch::Method;
use crate::testing::trim_polygon;
use glam::DVec2;
use std::collections::HashMap;
use std::f64::consts::TAU;

/// A B-spline over the unit square whose x and y are its parameters, with some trim statements.
fn sheet(spans: usize, height: impl Fn(usize, usize) -> f64, trims: &str) -> String {
    let count = spans + 2;
    let knots: Vec<f64> = (0..count + 3)
        .map(|k| (k.clamp(2, count) - 2) as f64 / spans as f64)
        .collect();
    let greville = |k: usize| (knots[k + 1] + knots[k + 2]) / 2.0;
    let point = |k: usize| {
        format!(
            "v {} {} {}\n",
            greville(k % count),
            greville(k / count),
            height(k % count, k / count)
        )
    };
    let points: String = (0..count * count).map(point).collect();
    let indices: String = (0..count * count)
        .map(|k| format!(" -{}", count * count - k))
        .collect();
    let knots: String = knots.iter().map(|knot| format!(" {knot}")).collect();
    format!(
        "{points}cstype bspline\ndeg 2 2\nsurf 0 1 0 1{indices}\nparm u{knots}\nparm v{knots}\n{trims}\nend\n"
    )
}

fn area(corners: &[DVec2]) -> f64 {
    let sides = corners.iter().zip(corners.iter().cycle().skip(1));
    sides.map(|(from, to)| from.perp_dot(*to) / 2.0).sum()
}

#[test]
fn random_trims_and_holes_are_filled_exactly_once() {
    let mut random = fastrand::Rng::with_seed(5);
    for round in 0..60 {
        let spans = random.usize(1..6);
        // Half of them have their corners on knot lines and on the border, or nearly.
        let mut star = |radii: [f64; 2], snaps: bool| -> Vec<DVec2> {
            let count = random.usize(6..14);
            let corner = |k: usize| {
                let corner = 0.5
                    + DVec2::from_angle(TAU * k as f64 / count as f64)
                        * (radii[0] + radii[1] * random.f64());
                let on_lines =
                    (corner * spans as f64).round() / spans as f64 + [0.0, 1e-9, 1e-6][k % 3];
                DVec2::select(
                    (on_lines - corner)
                        .abs()
                        .cmplt(DVec2::splat(if snaps { 0.04 } else { 0.0 })),
                    on_lines.min(DVec2::ONE),
                    corner,
                )
            };
            (0..count).map(corner).collect()
        };
        let [outer, hole] = [
            star([0.35, 0.15], round % 2 == 0),
            star([0.05, 0.15], false),
        ];
        let heights: Vec<_> = (0..64).map(|_| 0.3 * random.f64()).collect();
        let trims = format!("trim 0 {} 1\nhole 0 {} 2", outer.len(), hole.len());
        let text = trim_polygon(&outer)
            + &trim_polygon(&hole)
            + &sheet(spans, |i, j| heights[8 * i + j], &trims);
        let meshed = Meshed::new(&text, "x.obj");
        assert!(!meshed.is_closed());
        let shadow =
            |corners: [&Vertex; 3]| area(&corners.map(|vertex| vertex.position.truncate()));
        let shadows: Vec<_> = meshed.mesh.corners().map(shadow).collect();
        let folded: f64 = shadows.iter().map(|area| area.min(0.0)).sum();
        // A corner that is nearly straight may be cut, within the tolerance.
        let missing = area(&outer) - area(&hole) - shadows.iter().sum::<f64>();
        assert!(
            folded > -1e-6 && missing.abs() < meshed.tolerance / 4.0,
            "round {round}: {folded} {missing}"
        );
        let (_, placed) = meshed.model.scene.placed().next().unwrap();
        let face = placed.part.brep.faces.values().next().unwrap();
        meshed.lies_on(|point| face.support.foot(point, point.truncate()).distance);
    }
}

#[test]
fn loops_that_cross_themselves_leave_no_crack() {
    let mut random = fastrand::Rng::with_seed(6);
    for _ in 0..40 {
        let corners: Vec<_> = (0..random.usize(4..20))
            .map(|_| DVec2::new(random.f64(), random.f64()))
            .collect();
        let spans = random.usize(1..4);
        let text = trim_polygon(&corners)
            + &sheet(
                spans,
                |i, j| 0.1 * ((i * j) % 3) as f64,
                &format!("trim 0 {} 1", corners.len()),
            );
        let mesh = Meshed::new(&text, "x.obj").mesh;
        // The sides that have no reverse are one closed chain, with a vertex on the loop at each end.
        let mut balance = HashMap::<[u32; 2], i32>::new();
        for [a, b] in mesh
            .triangles(|number| number.position)
            .flat_map(|[a, b, c]| [[a, b], [b, c], [c, a]])
        {
            *balance.entry([a.min(b), a.max(b)]).or_default() += if a < b { 1 } else { -1 };
        }
        let points: Vec<_> = mesh
            .distinct(|number| number.position)
            .map(|(_, vertex)| vertex.position.truncate())
            .collect();
        let open = balance.into_iter().map(|([a, b], count)| {
            f64::from(count.abs()) * points[a as usize].distance(points[b as usize])
        });
        let perimeter: f64 = corners
            .iter()
            .zip(corners.iter().cycle().skip(1))
            .map(|(a, b)| a.distance(*b))
            .sum();
        assert!((open.sum::<f64>() / perimeter - 1.0).abs() < 1e-4);
    }
}

#[test]
fn a_crease_inside_a_trimmed_face_is_listed_where_the_face_is() {
    let window = [[0.2, 0.25], [0.9, 0.25], [0.9, 0.75], [0.2, 0.75]].map(DVec2::from);
    let roof = "v 0 0 0\nv 1 0 1\nv 2 0 0\nv 0 4 0\nv 1 4 1\nv 2 4 0\ncstype bspline\ndeg 1 1\nsurf 0 1 0 1 1 2 3 4 5 6\n\
        parm u 0 0 0.5 1 1\nparm v 0 0 1 1\ntrim 0 4 1\nend\n";
    let model = Meshed::new(&(trim_polygon(&window) + roof), "x.obj").model;
    let [seam] = &model.worst_first()[..] else {
        panic!()
    };
    assert!(seam.is_inner && (seam.measured.angle.unwrap().value - 90.0).abs() < 1e-9);
    assert!((seam.contact.length(&model.scene) - 2.0).abs() < 1e-9);
    assert_eq!(seam.contact.names(&model.scene)[0], "face-1 at u = 0.5");
}

#[test]
fn a_paraboloid_meets_a_plane_along_a_circle_at_its_slope() {
    // z = x² + y² over ±1, inside a circle of radius 0.6; and z = 0.36 outside it.
    let mut text = String::new();
    for k in 0..8 {
        let weight = if k % 2 == 0 { 1.0 } else { 0.5f64.sqrt() };
        let DVec2 { x, y } = 0.5 + DVec2::from_angle(TAU * f64::from(k) / 8.0) * 0.3 / weight;
        text += &format!("vp {x} {y} {weight}\n");
    }
    text +=
        "cstype rat bspline\ndeg 2\ncurv2 1 2 3 4 5 6 7 8 1\nparm u 0 0 0 1 1 2 2 3 3 4 4 4\nend\n";
    let net = [(-1, 1), (0, -1), (1, 1)];
    for (y, y_squared) in net {
        for (x, x_squared) in net {
            text += &format!("v {x} {y} {}\n", x_squared + y_squared);
        }
    }
    text += "cstype bezier\ndeg 2 2\nsurf 0 1 0 1 1 2 3 4 5 6 7 8 9\ntrim 0 4 1\nend\n\
        v -2 -2 0.36\nv 2 -2 0.36\nv -2 2 0.36\nv 2 2 0.36\n";
    // The plane is twice as wide, and so are its parameters.
    text += "deg 1 1\nsurf -0.5 1.5 -0.5 1.5 10 11 12 13\nparm u -0.5 1.5\nparm v -0.5 1.5\nhole 0 4 1\nend\n";
    let model = Meshed::new(&text, "x.obj").model;
    let [seam] = &model.worst_first()[..] else {
        panic!("{} seams", model.worst_first().len())
    };
    let measured = &seam.measured;
    assert!(measured.smoothness == Smoothness::G0 && measured.gap.value < 1e-7);
    assert!((measured.angle.unwrap().value - 1.2f64.atan().to_degrees()).abs() < 1e-5);
    assert!((seam.contact.length(&model.scene) - 0.6 * TAU).abs() < 1e-5);
}

/// Three faces in a row. The first has a hole and is tangent to the second, which has a crease to
/// the third.
fn row_of_three() -> String {
    let hole = [[0.3, 0.3], [0.6, 0.3], [0.5, 0.7]].map(DVec2::from);
    let mut text = trim_polygon(&hole);
    for (face, name) in ["holed", "middle", "last"].into_iter().enumerate() {
        for k in 0..24 {
            let x = (5 * face + k % 6) as f64;
            text += &format!("v {x} {} {}\n", 2 * (k / 6), 0.1 * (x - 10.0).max(0.0));
        }
        let indices: String = (0..24).map(|k| format!(" -{}", 24 - k)).collect();
        let trims = if face == 0 { "hole 0 3 1\n" } else { "" };
        text += &format!("g {name}\ncstype bezier\ndeg 5 3\nsurf 0 1 0 1{indices}\n{trims}end\n");
    }
    text
}

#[test]
fn whole_faces_beside_a_trimmed_one_are_stitched_and_its_seam_is_kept() {
    let mut scene = read(&row_of_three(), "x.obj").scene;
    scene
        .declare_all(|_| Some(Continuity::G1), Method::Nearest)
        .unwrap();
    assert_eq!(scene.joins().len(), 1);
    let stitched = scene.stitched();
    assert!(stitched.moved().points > 0);
    let model = Model::new(stitched);
    model.verdict().unwrap();
    let again = Meshed::new(
        &String::from_utf8(exported(&model.scene, "step")).unwrap(),
        "x.step",
    );
    for model in [&model, &again.model] {
        let levels: Vec<_> = model
            .worst_first()
            .iter()
            .map(|seam| seam.measured.smoothness)
            .collect();
        assert!(
            levels.len() == 2
                && levels.iter().all(|&level| level >= Smoothness::G1)
                && levels.contains(&Smoothness::G2)
        );
        assert_eq!([model.body_count(), model.scene.trimmed().len()], [1, 1]);
    }
}
