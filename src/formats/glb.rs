//! Binary glTF: one primitive, whose vertices are doubled only where normals or (u, v) differ.

use crate::geometry::Bounds;
use crate::mesh::{Tessellation, Vertex};
use crate::scene::{Direction, Scene};
use glam::DVec3;
use serde_json::json;
use std::io::{self, Write};

const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

/// Positions are stored relative to `origin`, which the node adds back.
pub fn write(
    scene: &Scene,
    mesh: &Tessellation,
    with_uv: bool,
    origin: DVec3,
    out: &mut dyn Write,
) -> io::Result<()> {
    let vertices = || -> Box<dyn Iterator<Item = &Vertex>> {
        if with_uv {
            Box::new(mesh.vertices().map(|v| v.1))
        } else {
            Box::new(mesh.distinct(|number| number.normal).map(|v| v.1))
        }
    };
    let (count, stride) = (vertices().count(), if with_uv { 32 } else { 24 });
    let (vertex_bytes, index_bytes) = (count * stride, 12 * mesh.triangle_count());
    let bounds =
        Bounds::of(vertices().map(|vertex| (vertex.position - origin).as_vec3().as_dvec3()));
    let attribute = |offset: usize, kind: &str| json!({"bufferView": 0, "byteOffset": offset, "componentType": FLOAT, "count": count, "type": kind});
    let mut accessors = vec![
        json!({"bufferView": 1, "componentType": UNSIGNED_INT, "count": 3 * mesh.triangle_count(), "type": "SCALAR"}),
        attribute(0, "VEC3"),
        attribute(12, "VEC3"),
    ];
    (accessors[1]["min"], accessors[1]["max"]) =
        (json!(bounds.min.to_array()), json!(bounds.max.to_array()));
    let mut attributes = json!({"POSITION": 1, "NORMAL": 2});
    if with_uv {
        accessors.push(attribute(24, "VEC2"));
        attributes["TEXCOORD_0"] = json!(3);
    }
    let mut node = json!({"mesh": 0, "name": scene.title.as_deref().unwrap_or("scene")});
    // glTF has y up.
    let turn = if scene.up == Some(Direction::Z) {
        glam::DQuat::from_rotation_x(-std::f64::consts::FRAC_PI_2)
    } else {
        glam::DQuat::IDENTITY
    };
    if scene.up == Some(Direction::Z) {
        node["rotation"] = json!(turn.to_array());
    }
    if origin != DVec3::ZERO {
        node["translation"] = json!((turn * origin).to_array());
    }
    let mut text = serde_json::to_vec(&json!({
        "asset": {"version": "2.0", "generator": "Seamline"},
        "scene": 0,
        "scenes": [{"nodes": [0]}],
        "nodes": [node],
        "meshes": [{"primitives": [{"attributes": attributes, "indices": 0, "material": 0}]}],
        "materials": [{
            "doubleSided": !mesh.is_closed(),
            "pbrMetallicRoughness": {"baseColorFactor": [0.7, 0.72, 0.75, 1.0], "metallicFactor": 0.0, "roughnessFactor": 0.4},
        }],
        "accessors": accessors,
        "bufferViews": [
            {"buffer": 0, "byteLength": vertex_bytes, "byteStride": stride, "target": ARRAY_BUFFER},
            {"buffer": 0, "byteOffset": vertex_bytes, "byteLength": index_bytes, "target": ELEMENT_ARRAY_BUFFER},
        ],
        "buffers": [{"byteLength": vertex_bytes + index_bytes}],
    }))?;
    text.resize(text.len().next_multiple_of(4), b' ');
    let length = |bytes: usize| {
        u32::try_from(bytes)
            .map(u32::to_le_bytes)
            .map_err(|_| io::Error::other("a .glb holds at most 4 GiB"))
    };
    let total = length(28 + text.len() + vertex_bytes + index_bytes)?;
    out.write_all(
        &[
            &b"glTF"[..],
            &[2, 0, 0, 0],
            &total,
            &length(text.len())?,
            b"JSON",
            &text,
            &length(vertex_bytes + index_bytes)?,
            b"BIN\0",
        ]
        .concat(),
    )?;
    for vertex in vertices() {
        let (p, n) = ((vertex.position - origin).as_vec3(), vertex.normal);
        let numbers =
            [p.x, p.y, p.z, n.x, n.y, n.z, vertex.uv[0], vertex.uv[1]].map(f32::to_le_bytes);
        out.write_all(&numbers.as_flattened()[..stride])?;
    }
    let mut put = |triangle: [u32; 3]| out.write_all(triangle.map(u32::to_le_bytes).as_flattened());
    if !with_uv {
        return mesh.triangles(|number| number.normal).try_for_each(put);
    }
    let mut first = 0;
    for piece in &mesh.pieces {
        piece
            .triangles
            .iter()
            .try_for_each(|triangle| put(triangle.map(|k| first + k)))?;
        first += piece.vertices.len() as u32;
    }
    Ok(())
}
