//! Binary glTF: one primitive in metres with y up, whose vertices are doubled only where normals or
//! (u, v) differ.

use crate::geometry::Bounds;
use crate::mesh::{Tessellation, Vertex};
use crate::scene::{Direction, Scene, Units};
use glam::{DVec3, Vec3};
use serde_json::{Value, json};

use std::io::{self, Write};

const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;
/// The file's header, and those of its two chunks.
const HEADER_BYTES: usize = 12 + 2 * 8;

/// A mesh as glTF holds it: a vertex is a position, a normal and perhaps (u, v).
struct Primitive<'a> {
    mesh: &'a Tessellation,
    with_uv: bool,
    origin: DVec3,
    /// Which of the scene's axes is up, and the length of its unit in metres.
    up: Direction,
    unit: f64,
}

impl Primitive<'_> {
    fn vertices(&self) -> Box<dyn Iterator<Item = &Vertex> + '_> {
        if self.with_uv {
            Box::new(self.mesh.vertices().map(|(_, vertex, _)| vertex))
        } else {
            Box::new(
                self.mesh
                    .distinct(|number| number.normal)
                    .map(|(_, vertex)| vertex),
            )
        }
    }

    /// A direction in glTF's axes.
    fn turned(&self, DVec3 { x, y, z }: DVec3) -> DVec3 {
        match self.up {
            Direction::X => DVec3::new(-y, x, z),
            Direction::Y => DVec3::new(x, y, z),
            Direction::Z => DVec3::new(x, z, -y),
        }
    }

    /// A vertex's position as it is stored.
    fn stored(&self, vertex: &Vertex) -> Vec3 {
        (self.turned(vertex.position - self.origin) * self.unit).as_vec3()
    }

    fn stride(&self) -> usize {
        if self.with_uv { 32 } else { 24 }
    }

    /// The indices, the positions, the normals, and perhaps the (u, v).
    fn accessors(&self, count: usize) -> Vec<Value> {
        let attribute = |offset: usize, kind: &str| {
            json!({
                "bufferView": 0,
                "byteOffset": offset,
                "componentType": FLOAT,
                "count": count,
                "type": kind,
            })
        };
        let indices = json!({
            "bufferView": 1,
            "componentType": UNSIGNED_INT,
            "count": 3 * self.mesh.triangle_count(),
            "type": "SCALAR",
        });
        let stored = self.vertices().map(|vertex| self.stored(vertex));
        let bounds = Bounds::of(stored.map(|position| position.as_dvec3()));
        let mut positions = attribute(0, "VEC3");
        positions["min"] = json!(bounds.min.to_array());
        positions["max"] = json!(bounds.max.to_array());
        let mut accessors = vec![indices, positions, attribute(12, "VEC3")];
        accessors.extend(self.with_uv.then(|| attribute(24, "VEC2")));
        accessors
    }

    /// The node that puts the mesh in its place.
    fn node(&self, scene: &Scene) -> Value {
        let mut node = json!({"mesh": 0, "name": scene.title.as_deref().unwrap_or("scene")});
        if self.origin != DVec3::ZERO {
            node["translation"] = json!((self.turned(self.origin) * self.unit).to_array());
        }
        node
    }

    /// The JSON chunk, and the length of the binary one.
    fn description(&self, scene: &Scene) -> (Value, usize) {
        let count = self.vertices().count();
        let vertex_bytes = count * self.stride();
        let index_bytes = 12 * self.mesh.triangle_count();
        let mut attributes = json!({"POSITION": 1, "NORMAL": 2});
        if self.with_uv {
            attributes["TEXCOORD_0"] = json!(3);
        }
        let description = json!({
            "asset": {"version": "2.0", "generator": "Seamline"},
            "scene": 0,
            "scenes": [{"nodes": [0]}],
            "nodes": [self.node(scene)],
            "meshes": [{"primitives": [{"attributes": attributes, "indices": 0, "material": 0}]}],
            "materials": [{
                "doubleSided": !self.mesh.is_closed(),
                "pbrMetallicRoughness": {
                    "baseColorFactor": [0.7, 0.72, 0.75, 1.0],
                    "metallicFactor": 0.0,
                    "roughnessFactor": 0.4,
                },
            }],
            "accessors": self.accessors(count),
            "bufferViews": [
                {
                    "buffer": 0,
                    "byteLength": vertex_bytes,
                    "byteStride": self.stride(),
                    "target": ARRAY_BUFFER,
                },
                {
                    "buffer": 0,
                    "byteOffset": vertex_bytes,
                    "byteLength": index_bytes,
                    "target": ELEMENT_ARRAY_BUFFER,
                },
            ],
            "buffers": [{"byteLength": vertex_bytes + index_bytes}],
        });
        (description, vertex_bytes + index_bytes)
    }

    fn write_buffer(&self, out: &mut dyn Write) -> io::Result<()> {
        for vertex in self.vertices() {
            let [x, y, z] = self.stored(vertex).into();
            let [nx, ny, nz] = self.turned(vertex.normal.as_dvec3()).as_vec3().into();
            let [u, v] = vertex.uv;
            let numbers = [x, y, z, nx, ny, nz, u, v].map(f32::to_le_bytes);
            out.write_all(&numbers.as_flattened()[..self.stride()])?;
        }
        let mut put =
            |corners: [u32; 3]| out.write_all(corners.map(u32::to_le_bytes).as_flattened());
        if !self.with_uv {
            return self
                .mesh
                .triangles(|number| number.normal)
                .try_for_each(put);
        }
        let mut first = 0;
        for piece in &self.mesh.pieces {
            for corners in &piece.triangles {
                put(corners.map(|k| first + k))?;
            }
            first += piece.vertices.len() as u32;
        }
        Ok(())
    }
}

/// Positions are stored relative to `origin`, which the node adds back.
pub fn write(
    scene: &Scene,
    mesh: &Tessellation,
    with_uv: bool,
    origin: DVec3,
    out: &mut dyn Write,
) -> io::Result<()> {
    let primitive = Primitive {
        mesh,
        with_uv,
        origin,
        up: scene.up.unwrap_or(Direction::Z),
        unit: scene.units.map_or(1.0, Units::metres),
    };
    let (description, buffer_bytes) = primitive.description(scene);
    let mut text = serde_json::to_vec(&description)?;
    text.resize(text.len().next_multiple_of(4), b' ');
    let Ok(total) = u32::try_from(HEADER_BYTES + text.len() + buffer_bytes) else {
        return Err(io::Error::other("a .glb holds at most 4 GiB"));
    };
    out.write_all(b"glTF")?;
    for number in [2, total, text.len() as u32] {
        out.write_all(&number.to_le_bytes())?;
    }
    out.write_all(b"JSON")?;
    out.write_all(&text)?;
    out.write_all(&(buffer_bytes as u32).to_le_bytes())?;
    out.write_all(b"BIN\0")?;
    primitive.write_buffer(out)
}
