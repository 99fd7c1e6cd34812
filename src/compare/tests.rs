use super::*;
use crate::formats::{self, PolygonMesh};
use crate::geometry::Mass;
use crate::model::Model;
use crate::scene::{Scene, Units};
use crate::testing::{brick, case, exported, found, model, sheet, sphere};
use glam::DVec3;
use std::path::Path;
use std::sync::Arc;

fn surfaces(model: Model) -> Specimen {
    Specimen::Surfaces(model.into())
}

fn mesh(bytes: &[u8], name: &str) -> Arc<PolygonMesh> {
    formats::parse(bytes, Path::new(name))
        .unwrap()
        .mesh
        .unwrap()
}

#[test]
fn two_spheres_are_their_difference_apart_and_the_larger_is_outside() {
    let comparison = Comparison::new(
        [1.0, 1.02].map(|radius| surfaces(model(&sphere(radius)))),
        true,
    )
    .unwrap();
    assert!(
        [comparison.max(), comparison.mean()]
            .iter()
            .all(|found| (found / 0.02 - 1.0).abs() < 1e-6)
    );
    assert!(
        comparison
            .map
            .iter()
            .all(|corner| (corner.uv[0] - 0.02).abs() < 1e-6)
    );
    assert!(comparison.ways[0].worst.distance < 0.0);
    assert!(comparison.verdict(0.021).is_ok() && comparison.verdict(0.019).is_err());
}

#[test]
fn an_octahedron_is_furthest_inside_its_sphere_at_the_middles_of_its_faces() {
    let octahedron = PolygonMesh {
        positions: DVec3::AXES
            .into_iter()
            .flat_map(|axis| [axis, -axis])
            .collect(),
        triangles: (0..8)
            .map(|k| [k & 1, 2 + (k >> 1 & 1), 4 + (k >> 2)])
            .collect(),
        units: None,
    };
    let comparison = Comparison::new(
        [
            Specimen::Polygons(octahedron.into()),
            surfaces(model(&sphere(1.0))),
        ],
        true,
    )
    .unwrap();
    assert!(
        comparison
            .ways
            .iter()
            .all(|way| (way.max() - (1.0 - 3f64.sqrt().recip())).abs() < 1e-6)
    );
    assert!(
        comparison
            .map
            .iter()
            .all(|corner| (f64::from(corner.uv[0]) - corner.position.length() + 1.0).abs() < 1e-6)
    );
    assert!(comparison.face(0).is_some());
}

#[test]
fn what_one_lacks_shows_only_on_the_way_back() {
    let plate = |width: f64| surfaces(found([sheet([1, 1], |u, v| [width * u, v, 0.0])]));
    let comparison = Comparison::new([plate(1.0), plate(3.0)], false).unwrap();
    assert!(comparison.ways[0].max() < 1e-12 && (comparison.max() - 2.0).abs() < 1e-12);
    // Two units of area are 1 away on average, of four in all.
    assert!((comparison.mean() - 0.5).abs() < 1e-4 && comparison.ways[1].worst.position.x > 2.999);
}

#[test]
fn a_trimmed_model_is_nowhere_apart_from_itself_in_any_units() {
    let scene = case("solids/ball-with-two-holes.step");
    let mut inches: Scene = scene.scaled(1.0 / 25.4);
    inches.units = Some(Units::Inch);
    let comparison = Comparison::new(
        [&scene, &inches].map(|scene| surfaces(Model::unstitched(scene))),
        false,
    )
    .unwrap();
    assert!(
        comparison.max() < 1e-7 * scene.tolerance().size,
        "{}",
        comparison.max()
    );
}

#[test]
fn every_mesh_format_gives_the_same_cube() {
    let cube = found(brick([0.0; 3], [1.0; 3]));
    let mut meshes = Vec::from_iter(
        ["stl", "ply", "obj"]
            .map(|extension| mesh(&exported(&cube, extension), &format!("cube.{extension}"))),
    );
    let PolygonMesh {
        positions,
        triangles,
        ..
    } = &*meshes[0].clone();
    let mut text = String::from("SOLID vertex of a cube\r\n");
    let mut big = format!(
        "ply\r\nformat binary_big_endian 1.0\r\nelement face {}\r\nproperty list uchar short vertex_index\r\nelement vertex {}\r\n\
         property double z\r\nproperty double y\r\nproperty double x\r\nend_header\r\n",
        triangles.len(),
        positions.len()
    )
    .into_bytes();
    for triangle in triangles {
        let corners = triangle
            .map(|k| positions[k as usize])
            .map(|at| format!("vertex {} {} {}\r\n", at.x, at.y, at.z));
        text += &format!(
            "facet normal 0 0 0\r\nouter loop\r\n{}endloop\r\nendfacet\r\n",
            corners.concat()
        );
        big.push(3);
        big.extend(triangle.iter().flat_map(|&k| (k as i16).to_be_bytes()));
    }
    big.extend(
        positions
            .iter()
            .flat_map(|at| [at.z, at.y, at.x])
            .flat_map(f64::to_be_bytes),
    );
    meshes.extend([
        mesh(format!("{text}endsolid").as_bytes(), "cube.stl"),
        mesh(&big, "cube.ply"),
    ]);
    for other in &meshes {
        let areas = other
            .triangles
            .iter()
            .map(|own| Mass::of_triangle(own.map(|k| other.positions[k as usize])));
        let mass: Mass = areas.sum();
        assert!((mass.area - 6.0).abs() < 1e-12 && (mass.volume - 1.0).abs() < 1e-12);
    }
    let stl = exported(&cube, "stl");
    for (bytes, name) in [
        (text.as_bytes(), "a.stl"),
        (&stl[..stl.len() - 1], "a.stl"),
        (&big[..big.len() - 1], "a.ply"),
    ] {
        let error = formats::parse(bytes, Path::new(name))
            .unwrap_err()
            .to_string();
        assert!(
            error.contains("cut short") || error.contains("is missing"),
            "{error}"
        );
    }
}

#[test]
fn a_slit_far_narrower_than_the_samples_is_found() {
    let strip = |from: f64, to: f64| sheet([2, 2], move |u, v| [from + (to - from) * u, v, 0.0]);
    let pair = [
        vec![strip(0.0, 1.0)],
        vec![strip(0.0, 0.3712), strip(0.3714, 1.0)],
    ];
    let comparison = Comparison::new(pair.map(|patches| surfaces(found(patches))), false).unwrap();
    assert!(
        (comparison.max() / 1e-4 - 1.0).abs() < 0.05,
        "{}",
        comparison.max()
    );
}
