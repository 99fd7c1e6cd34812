use super::Cage;
use super::incidence::Incidence;
use super::polygons::Edge;
use crate::continuity::Smoothness;
use crate::formats::{parse_cage, read_cage};
use crate::geometry::{Patch, steps};
use crate::model::Model;
use crate::stitch::Policy;
use crate::synthetic::Dice;
use crate::testing::{case_path, count_at, patches, range_of_mean_curvature};
use glam::{DVec2, DVec3};
use std::f64::consts::TAU;
use std::path::Path;

const CUBE: &str = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 0 0 1\nv 1 0 1\nv 1 1 1\nv 0 1 1\n\
    f 4 3 2 1\nf 5 6 7 8\nf 1 2 6 5\nf 2 3 7 6\nf 3 4 8 7\nf 4 1 5 8\n";

fn parsed(text: &str) -> Result<Cage, String> {
    let file = parse_cage(text.as_bytes(), Path::new("cage.obj"));
    file.map(|file| file.cage)
        .map_err(|error| error.to_string())
}

/// Every seam must hold.
#[track_caller]
fn smoothed(cage: &Cage) -> Model {
    let model = Model::new(cage.smooth(&Policy::default()).unwrap());
    model.verdict().unwrap_or_else(|error| panic!("{error}"));
    model
}

#[track_caller]
fn assert_g2(model: &Model) {
    assert_eq!(count_at(model, Smoothness::G2), model.seams().count());
}

/// The farthest that a model lies from the cage after many steps, as a share of its size.
fn distance_from_limit(model: &Model, cage: &Cage) -> f64 {
    let fine = (0..5).fold(cage.clone(), |cage, _| cage.subdivided());
    let centres = (0..fine.faces.len()).map(|face| (fine.centre(face).to_array(), face));
    let centres = centres.map(|(centre, face)| rstar::primitives::GeomWithData::new(centre, face));
    let tree = rstar::RTree::bulk_load(centres.collect());
    let distance = |point: DVec3| {
        let face = tree.nearest_neighbor(point.to_array()).unwrap().data;
        (point - fine.centre(face))
            .dot(fine.normal(face).normalize())
            .abs()
    };
    let grid = || steps(8).flat_map(|u| steps(8).map(move |v| [u, v]));
    let points = patches(&model.scene).flat_map(|patch| grid().map(|uv| patch.position(uv)));
    points.map(distance).fold(0.0, f64::max) / model.tolerance.size
}

#[test]
fn a_step_moves_a_cube_as_catmull_and_clark_say() {
    let fine = parsed(CUBE).unwrap().subdivided();
    assert_eq!([fine.vertices.len(), fine.faces.len()], [26, 24]);
    assert!(fine.vertices[0].distance(DVec3::splat(2.0 / 9.0)) < 1e-15);
    assert!(fine.vertices[8].distance(DVec3::new(0.5, 0.125, 0.125)) < 1e-15);
}

#[test]
fn a_cage_of_valence_four_gives_its_b_spline() {
    let [rows, columns] = [7, 5];
    let mut dice = Dice::new(1);
    let place = |k: usize| {
        let tube = DVec2::from_angle(TAU * (k % columns) as f64 / columns as f64);
        let round = DVec2::from_angle(TAU * (k / columns) as f64 / rows as f64);
        (round * (3.0 + tube.x)).extend(tube.y) + dice.jitter(0.2)
    };
    let vertex = |i: usize, j: usize| i % rows * columns + j % columns;
    let cells = || (0..rows).flat_map(|i| (0..columns).map(move |j| [i, j]));
    let quad = |[i, j]: [usize; 2]| {
        vec![
            vertex(i, j),
            vertex(i + 1, j),
            vertex(i + 1, j + 1),
            vertex(i, j + 1),
        ]
    };
    let cage = Cage::of((0..rows * columns).map(place).collect(), cells().map(quad));
    let model = smoothed(&cage);
    assert!(model.is_closed());

    let uniform = |t: f64| {
        let inner = |t: f64| 4.0 - 6.0 * t * t + 3.0 * t.powi(3);
        [(1.0 - t).powi(3), inner(t), inner(1.0 - t), t.powi(3)].map(|value| value / 6.0)
    };
    for ([i, j], patch) in cells().zip(patches(&model.scene)) {
        let uv = [dice.between(0.0, 1.0), dice.between(0.0, 1.0)];
        let [in_u, in_v] = uv.map(uniform);
        let term = |k: usize| {
            let point = cage.vertices[vertex(i + rows - 1 + k / 4, j + columns - 1 + k % 4)];
            in_u[k / 4] * in_v[k % 4] * point
        };
        assert_eq!(patch.degrees(), [3, 3]);
        assert!(patch.position(uv).distance((0..16).map(term).sum()) < 1e-14);
    }
}

#[test]
fn the_tripod_is_closed_g2_and_near_its_limit() {
    let cage = read_cage(&case_path("networks/tripod.obj")).unwrap().cage;
    let model = smoothed(&cage);
    assert_eq!(count_at(&model, Smoothness::G2), 36);
    assert!(model.is_closed());
    assert!(distance_from_limit(&model, &cage) < 2e-3);
    assert_eq!(model.scene.stitched().moved().points, 0);
}

#[test]
fn triangles_polygons_and_borders_are_g2_however_they_wind() {
    for seed in 0..8 {
        let mut dice = Dice::new(seed);
        let mut cage = match seed {
            ..6 => Cage::tower(&mut dice, 3 + seed as usize),
            _ => Cage::ground(seed, [3, 3], 0.5),
        };
        if seed % 2 == 1 {
            cage.faces_mut().drain(..usize::from(seed < 6));
            cage.faces_mut()[1].corners.reverse();
        }
        let model = smoothed(&cage);
        assert_g2(&model);
        assert_eq!(model.is_closed(), seed < 6 && seed % 2 == 0);
        let far = distance_from_limit(&model, &cage);
        assert!(far < 2e-3, "{seed}: {far:e}");
    }
}

#[test]
fn regular_regions_stay_exact_beside_irregular_ones() {
    let mut cage = Cage::ground(1, [7, 7], 0.0);
    // Turning one inner edge leaves corners of three and five.
    cage.faces_mut()[24].corners = vec![28, 27, 35, 43];
    cage.faces_mut()[31].corners = vec![43, 44, 36, 28];
    let around = Incidence::new(&cage);
    let model = smoothed(&cage);
    assert_g2(&model);
    let is_exact = |(face, patch): &(usize, &Patch)| **patch == around.bicubic(*face);
    let moved = patches(&model.scene)
        .enumerate()
        .filter(|each| !is_exact(each));
    let odd = [28, 35, 36, 43]
        .into_iter()
        .flat_map(|vertex| around.faces_of_vertex[vertex].clone());
    let ring = around.widened(odd);
    assert!(ring.len() < cage.faces.len());
    for (face, _) in moved {
        assert!(ring.contains(&face), "{face}");
    }
}

#[test]
fn curvature_is_calm_round_any_corner_of_a_dome_or_a_saddle() {
    for valence in [3, 5, 6, 7, 8, 10, 12] {
        for sign in [1.0, -1.0] {
            let model = smoothed(&Cage::on_quadric(valence, sign));
            assert_g2(&model);
            let range = range_of_mean_curvature(&model.scene, 0.8);
            assert!(range < 0.06, "{valence}, {sign}: {range}");
        }
    }
}

#[test]
fn a_cage_that_folds_is_given_up_with_the_place() {
    let outline = [
        [0.0, 0.0],
        [10.0, 0.0],
        [10.0, 0.3],
        [0.3, 0.3],
        [0.3, 10.0],
        [0.0, 10.0],
    ];
    let cage = prism(
        (0..12)
            .map(|k| DVec2::from(outline[k % 6]).extend((k / 6) as f64))
            .collect(),
    );
    let model = Model::new(cage.smooth(&Policy::default()).unwrap());
    let error = model
        .in_terms_of_cage(model.verdict().unwrap_err())
        .to_string();
    assert!(
        error.contains("  at (") && error.contains("cut concave faces"),
        "{error}"
    );
}

#[test]
fn tagged_edges_are_creases() {
    let cage = parsed(&format!(
        "{CUBE}t crease 2/1/0 0 1 10\nt crease 4/1/0 1 2 3 0 10\nt crease 2/1/0 4 5 0\n"
    ))
    .unwrap();
    assert_eq!(
        cage.creases,
        [[0, 1], [1, 2], [2, 3], [0, 3]].map(Edge).into()
    );
    assert_eq!(count_at(&smoothed(&cage), Smoothness::G0), 4);
    let error = parsed(&format!("{CUBE}t crease 2/1/0 0 6 10\n")).unwrap_err();
    assert!(
        error.contains("cage.obj:15") && error.contains("count from 0"),
        "{error}"
    );
}

#[test]
fn a_vertex_of_two_faces_is_g2() {
    for seed in 0..4 {
        let mut dice = Dice::new(seed);
        let mut cage = Cage::ground(seed, [5, 5], 0.05 * (seed % 2) as f64);
        let face = (12..)
            .find(|&face| cage.faces[face].corners.len() == 4)
            .unwrap();
        let [a, b, c, d] = cage.faces[face].corners[..].try_into().unwrap();
        let middle = cage.vertices.len();
        cage.vertices.push(cage.centre(face) + dice.jitter(0.15));
        let copy = cage.faces[face].clone();
        cage.faces_mut().push(copy);
        cage.faces_mut()[face].corners = vec![a, b, c, middle];
        cage.faces_mut().last_mut().unwrap().corners = vec![c, d, a, middle];
        assert_g2(&smoothed(&cage));
    }
}

#[test]
fn a_creased_cube_is_the_cube() {
    let mut cage = parsed(CUBE).unwrap();
    cage.crease(90.0);
    assert!(cage.creases.is_empty());
    cage.faces_mut()[2].corners.reverse();
    cage.crease(89.0);
    let model = smoothed(&cage);
    assert_eq!(count_at(&model, Smoothness::G0), 12);
    let mass = model.mass();
    assert!((mass.area - 6.0).abs() + (mass.volume - 1.0).abs() < 1e-12);
}

/// The vertices are one end, and then the other.
fn prism(vertices: Vec<DVec3>) -> Cage {
    let count = vertices.len() / 2;
    let walls = (0..count).map(|k| vec![k, (k + 1) % count, count + (k + 1) % count, count + k]);
    let ends = [0..count, count..2 * count].map(Vec::from_iter);
    Cage::of(vertices, walls.chain(ends))
}

#[test]
fn a_creased_prism_keeps_its_ends_flat_and_its_wall_smooth() {
    let ring = |k: usize| DVec2::from_angle(TAU * k as f64 / 8.0).extend((k / 8) as f64);
    let mut cage = prism((0..16).map(ring).collect());
    cage.crease(60.0);
    let model = smoothed(&cage);
    assert!(model.is_closed());
    assert_eq!(
        [
            count_at(&model, Smoothness::G0),
            count_at(&model, Smoothness::G1)
        ],
        [32, 0]
    );
    let bounds = model.scene.bounds();
    assert!(bounds.min.z.abs() + (bounds.max.z - 1.0).abs() < 1e-12);
}

#[test]
fn creased_concave_caps_do_not_fold() {
    let bracket = [[0, 0], [3, 0], [3, 1], [1, 1], [1, 3], [0, 3]];
    let channel = [
        [0, 0],
        [5, 0],
        [5, 4],
        [4, 4],
        [4, 1],
        [1, 1],
        [1, 4],
        [0, 4],
    ];
    for (outline, area, perimeter) in [(&bracket[..], 5.0, 12.0), (&channel, 11.0, 24.0)] {
        let count = outline.len();
        let vertex =
            |k: usize| DVec2::from(outline[k % count].map(f64::from)).extend((k / count) as f64);
        let mut cage = prism((0..2 * count).map(vertex).collect());
        cage.crease(30.0);
        let mass = smoothed(&cage).mass();
        assert!(
            (mass.volume - area).abs() + (mass.area - 2.0 * area - perimeter).abs() < 1e-6,
            "{mass:?}"
        );
    }
}

#[test]
fn creases_may_end_and_meet_anywhere() {
    for seed in 0..6 {
        let mut dice = Dice::new(seed);
        let mut cage = Cage::tower(&mut dice, 4 + seed as usize % 3);
        let edges: Vec<Edge> = cage.faces.iter().flat_map(|face| face.edges()).collect();
        cage.creases = (0..=seed).map(|_| dice.pick(&edges)).collect();
        let model = smoothed(&cage);
        assert!(model.is_closed());
        assert!(count_at(&model, Smoothness::G0) >= cage.creases.len());
        let far = distance_from_limit(&model, &cage);
        assert!(far < 1e-2, "{seed}: {far:e}");
    }
}

/// The cube with vertices of its own in every face, moved along x.
fn split_cube(name: &str, shift: f64) -> String {
    let cage = parsed(CUBE).unwrap();
    let mut text = format!("o {name}\n");
    for face in cage.faces.iter() {
        for DVec3 { x, y, z } in face.corners.iter().map(|&vertex| cage.vertices[vertex]) {
            text += &format!("v {} {y} {z}\nvt 0 0\n", x + shift);
        }
        text += "f -4/1 -3/1 -2/1 -1/1\n";
    }
    text
}

#[test]
fn split_vertices_are_welded_and_objects_that_touch_stay_apart() {
    let whole = smoothed(&parsed(CUBE).unwrap());
    let both = smoothed(&parsed(&(split_cube("Left", 0.0) + &split_cube("Right", 1.0))).unwrap());
    assert_eq!(
        [both.body_count(), count_at(&both, Smoothness::G2)],
        [2, 24]
    );
    assert!(both.scene.find("Right-6").is_ok());
    let [one, two] = [whole, both].map(|model| model.mass().volume);
    assert!((two / one - 2.0).abs() < 1e-2);
}

#[test]
fn flaws_are_refused_with_their_place_and_mend() {
    let ground = Cage::ground(1, [46, 46], 1.0);
    let vertex = |DVec3 { x, y, z }: &DVec3| format!("v {x} {y} {z}\n");
    let mut scan: String = ground.vertices.iter().map(vertex).collect();
    for corners in ground.faces.iter().map(|face| &face.corners) {
        scan += &format!(
            "f {} {} {}\n",
            corners[0] + 1,
            corners[1] + 1,
            corners[2] + 1
        );
    }
    let with = |more: &str| format!("{CUBE}v 2 2 2\nv 2 3 2\n{more}\n");
    let cases = [
        (
            with("f 1 2 9"),
            [
                "3 faces share the edge from vertex 1 at (0, 0, 0)",
                "cage.obj:17",
            ],
        ),
        (
            with("f 7 9 10"),
            ["touch only at vertex 7 at (1, 1, 1)", "cage.obj:17"],
        ),
        (with("f 1 9 10 1 2 3"), ["passes vertex 1", "cage.obj:17"]),
        (with("f 1 2 11"), ["from 1 to 10", "cage.obj:17:7"]),
        (
            "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\nf 3 2 1".into(),
            ["there twice", "cage.obj:5"],
        ),
        (
            "v 1 1 1\nv 1 1 1\nv 1 1 1\nf 1 2 3".into(),
            ["no polygon faces", "OBJ"],
        ),
        (scan, ["4232 triangles", "remesh"]),
    ];
    for (text, parts) in cases {
        let error = parsed(&text).unwrap_err();
        assert!(parts.iter().all(|part| error.contains(part)), "{error}");
    }
}
