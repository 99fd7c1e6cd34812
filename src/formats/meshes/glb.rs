//! Binary glTF, in metres with y up: a mesh for each part, and a node for each use of one. Vertices are
//! doubled only where normals or (u, v) differ.

use crate::formats::hand_on::products::{Product, products};
use crate::formats::obj::materials::material;
use crate::geometry::Bounds;
use crate::mesh::{Tessellation, Vertex};
use crate::model::Model;
use crate::scene::{Direction, Units};
use crate::style::Paint;
use crate::topology::ElementId;
use glam::{DAffine3, DMat3, DQuat, DVec3, Vec3};
use serde_json::{Value, json};
use std::collections::{BTreeMap, HashMap};
use std::io::{self, Write};

const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;
/// The file's header, and those of its two chunks.
const HEADER_BYTES: usize = 12 + 2 * 8;
/// Red, green and blue of a face with no colour, in proportion to the light.
const PLAIN: [f64; 3] = [0.7, 0.72, 0.75];

/// The colour of a face, and that of its body.
type Colours = [Option<Paint>; 2];

/// The triangles of a piece, and the place among its product's vertices of each of its own.
type Run<'a> = (&'a [[u32; 3]], Vec<u32>);

/// The triangles of one product, as glTF holds them. A vertex is a position, a normal and perhaps
/// (u, v).
#[derive(Default)]
struct Geometry<'a> {
    vertices: Vec<&'a Vertex>,
    /// For each pair of colours, the pieces that have it.
    runs: BTreeMap<Colours, Vec<Run<'a>>>,
    /// From the mesh's coordinates to those that are stored.
    transform: DAffine3,
    /// Where the product has the origin of those.
    origin: DVec3,
}

/// A mesh, and how it is to be stored.
struct Source<'a> {
    mesh: &'a Tessellation,
    /// The place in that of each element's piece.
    places: HashMap<ElementId, usize>,
    with_uv: bool,
    /// From the scene's axes and units to glTF's.
    to_gltf: DAffine3,
    /// A product is stored about its own centre if it reaches further from its origin than this, at
    /// which single precision is known to be enough.
    reach: f64,
}

impl<'a> Source<'a> {
    /// The bytes of a vertex.
    fn stride(&self) -> usize {
        if self.with_uv { 32 } else { 24 }
    }

    /// `shared` has the place of the vertex with each normal, where that has one.
    fn geometry(&self, product: &Product, shared: &mut [Option<u32>]) -> Geometry<'a> {
        let mut geometry = Geometry::default();
        let mut pieces = Vec::new();
        for shape in &product.shapes {
            geometry.transform = shape.transform * shape.instance.transform.inverse();
            for face in shape
                .bodies
                .iter()
                .flat_map(|body| shape.brep().bodies.faces_of(body))
            {
                let style = shape.style_of(face);
                let spans = shape.scene.elements_of(&shape.instance.items[face]).iter();
                let places = spans.filter_map(|span| self.places.get(span));
                pieces.extend(places.map(|&place| (place, [style.colour, style.body_colour])));
            }
        }
        pieces.retain(|&(place, _)| !self.mesh.pieces[place].triangles.is_empty());
        pieces.sort_unstable();
        for &(place, colours) in &pieces {
            let piece = &self.mesh.pieces[place];
            let own =
                piece
                    .vertices
                    .iter()
                    .zip(&self.mesh.numbers[place])
                    .map(|(vertex, number)| {
                        let known = &mut shared[number.normal as usize];
                        known.take_if(|_| self.with_uv);
                        *known.get_or_insert_with(|| {
                            geometry.vertices.push(vertex);
                            geometry.vertices.len() as u32 - 1
                        })
                    });
            let own = own.collect();
            geometry
                .runs
                .entry(colours)
                .or_default()
                .push((&piece.triangles, own));
        }
        for number in pieces
            .iter()
            .flat_map(|&(place, _)| &self.mesh.numbers[place])
        {
            shared[number.normal as usize] = None;
        }
        let points = geometry.vertices.iter().map(|vertex| vertex.position);
        let bounds = Bounds::of(points.map(|point| geometry.transform.transform_point3(point)));
        if !pieces.is_empty() && bounds.magnitude() > self.reach {
            geometry.origin = bounds.centre();
        }
        geometry.transform =
            self.to_gltf * DAffine3::from_translation(-geometry.origin) * geometry.transform;
        geometry
    }
}

impl Geometry<'_> {
    /// A vertex's position as it is stored.
    fn stored(&self, vertex: &Vertex) -> Vec3 {
        self.transform.transform_point3(vertex.position).as_vec3()
    }

    /// Its vertices, each in `stride` bytes, and then its triangles.
    fn write(&self, stride: usize, out: &mut dyn Write) -> io::Result<()> {
        let turn = (self.transform.matrix3 / self.transform.matrix3.x_axis.length()).as_mat3();
        for vertex in &self.vertices {
            let [x, y, z] = self.stored(vertex).into();
            let [nx, ny, nz] = (turn * vertex.normal).into();
            let [u, v] = vertex.uv;
            let numbers = [x, y, z, nx, ny, nz, u, v].map(f32::to_le_bytes);
            out.write_all(&numbers.as_flattened()[..stride])?;
        }
        for (triangles, places) in self.runs.values().flatten() {
            for corners in *triangles {
                out.write_all(
                    corners
                        .map(|k| places[k as usize].to_le_bytes())
                        .as_flattened(),
                )?;
            }
        }
        Ok(())
    }
}

/// The lists of the JSON chunk.
#[derive(Default)]
struct Description {
    nodes: Vec<Value>,
    meshes: Vec<Value>,
    accessors: Vec<Value>,
    views: Vec<Value>,
    /// The length of the binary chunk.
    bytes: usize,
    /// For each product, the primitive of each pair of colours, but for its material.
    primitives: Vec<Vec<(Colours, Value)>>,
    /// The number of the material of each colour, and of the mesh of each product in some materials.
    materials: HashMap<Option<Paint>, usize>,
    dressed: HashMap<(usize, Vec<usize>), usize>,
}

/// Adds to a list, and returns the number there.
fn add(list: &mut Vec<Value>, value: Value) -> usize {
    list.push(value);
    list.len() - 1
}

impl Description {
    /// The next bytes of the binary chunk.
    fn view(&mut self, length: usize, target: u32) -> usize {
        let view =
            json!({"buffer": 0, "byteOffset": self.bytes, "byteLength": length, "target": target});
        self.bytes += length;
        add(&mut self.views, view)
    }

    /// The accessors of some vertices, by the names of their attributes.
    fn attributes(&mut self, geometry: &Geometry, source: &Source) -> Value {
        let count = geometry.vertices.len();
        let view = self.view(count * source.stride(), ARRAY_BUFFER);
        self.views[view]["byteStride"] = json!(source.stride());
        let mut attribute = |offset: usize, kind: &str| {
            let accessor = json!({"bufferView": view, "byteOffset": offset, "componentType": FLOAT, "count": count, "type": kind});
            add(&mut self.accessors, accessor)
        };
        let positions = attribute(0, "VEC3");
        let mut attributes = json!({"POSITION": positions, "NORMAL": attribute(12, "VEC3")});
        if source.with_uv {
            attributes["TEXCOORD_0"] = json!(attribute(24, "VEC2"));
        }
        let bounds = Bounds::of(
            geometry
                .vertices
                .iter()
                .map(|vertex| geometry.stored(vertex).as_dvec3()),
        );
        self.accessors[positions]["min"] = json!(bounds.min.to_array());
        self.accessors[positions]["max"] = json!(bounds.max.to_array());
        attributes
    }

    /// Describes the triangles of the next product.
    fn add_geometry(&mut self, geometry: &Geometry, source: &Source) {
        let attributes = (!geometry.runs.is_empty()).then(|| self.attributes(geometry, source));
        let mut primitives = Vec::new();
        for (&colours, pieces) in &geometry.runs {
            let count = 3 * pieces
                .iter()
                .map(|(triangles, _)| triangles.len())
                .sum::<usize>();
            let view = self.view(4 * count, ELEMENT_ARRAY_BUFFER);
            let indices = json!({"bufferView": view, "componentType": UNSIGNED_INT, "count": count, "type": "SCALAR"});
            let indices = add(&mut self.accessors, indices);
            primitives.push((
                colours,
                json!({"attributes": attributes, "indices": indices}),
            ));
        }
        self.primitives.push(primitives);
    }

    /// The mesh of a product, unless it has no triangles, where its instance and the assemblies round
    /// that have some colours. One that differs from another only in those shares its triangles.
    fn mesh(&mut self, product: usize, name: &str, [instance, above]: Colours) -> Option<usize> {
        let primitives = Some(&self.primitives[product]).filter(|all| !all.is_empty())?;
        let materials = Vec::from_iter(primitives.iter().map(|&([face, body], _)| {
            let next = self.materials.len();
            *self
                .materials
                .entry(face.or(instance).or(body).or(above))
                .or_insert(next)
        }));
        let known = self.dressed.entry((product, materials));
        Some(*known.or_insert_with_key(|(_, materials)| {
            let dressed = primitives
                .iter()
                .zip(materials)
                .map(|((_, primitive), material)| {
                    let mut primitive = primitive.clone();
                    primitive["material"] = json!(material);
                    primitive
                });
            add(
                &mut self.meshes,
                json!({"name": name, "primitives": Vec::from_iter(dressed)}),
            )
        }))
    }

    fn finish(self, root: usize, is_closed: bool) -> Value {
        let mut materials = vec![Value::Null; self.materials.len()];
        for (paint, number) in self.materials {
            let [red, green, blue] = paint.map_or(PLAIN, Paint::linear);
            let opacity = paint.map_or(1.0, Paint::opacity);
            materials[number] = json!({
                "name": material(paint),
                "doubleSided": !is_closed,
                "alphaMode": if opacity < 1.0 { "BLEND" } else { "OPAQUE" },
                "pbrMetallicRoughness": {
                    "baseColorFactor": [red, green, blue, opacity],
                    "metallicFactor": 0.0,
                    "roughnessFactor": 0.4,
                },
            });
        }
        json!({
            "asset": {"version": "2.0", "generator": "Seamline"},
            "scene": 0,
            "scenes": [{"nodes": [root]}],
            "nodes": self.nodes,
            "meshes": self.meshes,
            "materials": materials,
            "accessors": self.accessors,
            "bufferViews": self.views,
            "buffers": [{"byteLength": self.bytes}],
        })
    }
}

/// Makes the tree of nodes.
struct Nodes<'a> {
    products: &'a [Product<'a>],
    geometries: &'a [Geometry<'a>],
    to_gltf: DAffine3,
    description: Description,
}

impl Nodes<'_> {
    /// A node with a rigid transform, in the scene's axes and units.
    fn placed(&self, name: &str, transform: DAffine3) -> Value {
        let mut node = json!({"name": name});
        if transform.translation != DVec3::ZERO {
            node["translation"] = json!(
                self.to_gltf
                    .transform_vector3(transform.translation)
                    .to_array()
            );
        }
        if transform.matrix3 != DMat3::IDENTITY {
            let turn = self.to_gltf.matrix3 * transform.matrix3 * self.to_gltf.matrix3.inverse();
            node["rotation"] = json!(DQuat::from_mat3(&turn).normalize().to_array());
        }
        node
    }

    /// Adds the node of one use of a product, and returns its number. See [`Description::mesh`] for the
    /// colours.
    fn add(&mut self, index: usize, name: &str, transform: DAffine3, colours: Colours) -> usize {
        let product = &self.products[index];
        let to_origin = DAffine3::from_translation(self.geometries[index].origin);
        let mesh = self.description.mesh(index, product.name, colours);
        let with_mesh = |mut node: Value| {
            if let Some(mesh) = mesh {
                node["mesh"] = json!(mesh);
            }
            node
        };
        if product.inner.is_empty() {
            let node = with_mesh(self.placed(name, transform * to_origin));
            return add(&mut self.description.nodes, node);
        }
        let own = mesh.map(|_| with_mesh(self.placed(product.name, to_origin)));
        let mut children = Vec::from_iter(own.map(|node| add(&mut self.description.nodes, node)));
        for used in &product.inner {
            let inherited = [used.colour, colours[0].or(colours[1])];
            children.push(self.add(used.product, used.label(), used.transform, inherited));
        }
        let mut node = self.placed(name, transform);
        node["children"] = json!(children);
        add(&mut self.description.nodes, node)
    }
}

/// `is_far` says that the model is too far from the origin for single precision.
pub fn write(
    model: &Model,
    mesh: &Tessellation,
    with_uv: bool,
    is_far: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    let scene = &model.scene;
    let turn = match scene.up.unwrap_or(Direction::Z) {
        Direction::X => DMat3::from_cols(DVec3::Y, DVec3::NEG_X, DVec3::Z),
        Direction::Y => DMat3::IDENTITY,
        Direction::Z => DMat3::from_cols(DVec3::X, DVec3::NEG_Z, DVec3::Y),
    };
    let source = Source {
        mesh,
        places: mesh.elements.iter().copied().zip(0..).collect(),
        with_uv,
        to_gltf: DAffine3::from_mat3(turn * scene.units.map_or(1.0, Units::metres)),
        reach: if is_far {
            0.0
        } else {
            scene.bounds().magnitude()
        },
    };
    let products = products(model);
    let mut shared = vec![None; mesh.normals];
    let geometries = Vec::from_iter(
        products
            .iter()
            .map(|product| source.geometry(product, &mut shared)),
    );
    let mut nodes = Nodes {
        products: &products,
        geometries: &geometries,
        to_gltf: source.to_gltf,
        description: Description::default(),
    };
    for geometry in &geometries {
        nodes.description.add_geometry(geometry, &source);
    }
    let whole = products.len() - 1;
    let root = nodes.add(whole, products[whole].name, DAffine3::IDENTITY, [None; 2]);
    let bytes = nodes.description.bytes;
    let mut text = serde_json::to_vec(&nodes.description.finish(root, mesh.is_closed()))?;
    text.resize(text.len().next_multiple_of(4), b' ');
    let Ok(total) = u32::try_from(HEADER_BYTES + text.len() + bytes) else {
        return Err(io::Error::other("a .glb holds at most 4 GiB"));
    };
    out.write_all(b"glTF")?;
    for number in [2, total, text.len() as u32] {
        out.write_all(&number.to_le_bytes())?;
    }
    out.write_all(b"JSON")?;
    out.write_all(&text)?;
    out.write_all(&(bytes as u32).to_le_bytes())?;
    out.write_all(b"BIN\0")?;
    geometries
        .iter()
        .try_for_each(|geometry| geometry.write(source.stride(), out))
}
