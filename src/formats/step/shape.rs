//! Writes a model's topology as STEP's.

use super::entities::{Id, Writer, list, logical};
use super::trimmed::ShapeWriter;
use crate::continuity::Figure;
use crate::formats::escape::escape;
use crate::geometry::{Axis, BSpline, Corner, Side, lerp};
use crate::model::{Model, placings};
use crate::scene::{InstanceId, Item, Placed, Scene, Units};
use crate::topology::{Body, Border, EdgeId, FaceId, Patches, Shell, VertexId};
use glam::{DAffine3, DVec3};
use std::collections::HashMap;
use std::io::{self, Write};

/// The least uncertainty that is stated, as a share of the model's size. It is well above rounding,
/// so that a reader does not take exact edges for open ones.
const LEAST_UNCERTAINTY: f64 = 1e-8;

/// The B-spline of a face or curve that is in no shape.
fn definition(scene: &Scene, item: Item) -> BSpline {
    scene
        .definition(item)
        .expect("only a shape has trimmed faces")
}

/// Writes one shell. Shells that touch share no vertex or edge.
struct ShellWriter<'a, 'out> {
    model: &'a Model,
    writer: &'a mut Writer<'out>,
    vertices: HashMap<VertexId, Id>,
    edges: HashMap<EdgeId, Id>,
    /// See [`Writer::body`].
    is_cavity: bool,
}

impl ShellWriter<'_, '_> {
    fn item(&self, face: FaceId) -> Item {
        self.model
            .scene
            .item_of(self.model.topology.faces[face].grid.spans[0])
    }

    fn vertex(&mut self, vertex: VertexId) -> io::Result<Id> {
        if let Some(&id) = self.vertices.get(&vertex) {
            return Ok(id);
        }
        let position = self.model.topology.position(vertex, &self.model.scene);
        let point = self.writer.point(position)?;
        let id = self.writer.add(format!("VERTEX_POINT('',{point})"))?;
        self.vertices.insert(vertex, id);
        Ok(id)
    }

    /// An edge, whose curve is a stretch of its own face's side.
    fn edge(&mut self, edge_id: EdgeId) -> io::Result<Id> {
        if let Some(&id) = self.edges.get(&edge_id) {
            return Ok(id);
        }
        let edge = &self.model.topology.edges[edge_id];
        let side = definition(&self.model.scene, self.item(edge.face)).side_curve(edge.side);
        let spans = side.knots(Axis::U).spans();
        let stretch = edge.ends.map(|end| lerp(spans[end.span].interval, end.t));
        let from = self.vertex(edge.vertices[0])?;
        let to = self.vertex(edge.vertices[1])?;
        let curve = self.writer.curve("", &side.restricted(Axis::U, stretch))?;
        let id = self
            .writer
            .add(format!("EDGE_CURVE('',{from},{to},{curve},.T.)"))?;
        self.edges.insert(edge_id, id);
        Ok(id)
    }

    fn face(&mut self, face_id: FaceId) -> io::Result<Id> {
        let Model {
            scene, topology, ..
        } = self.model;
        let face = &topology.faces[face_id];
        let surface = definition(scene, self.item(face_id));
        let sense = logical(face.is_flipped == self.is_cavity);
        let mut bounds = Vec::new();
        for &loop_id in &face.loops {
            let mut uses = Vec::new();
            for half_edge in &topology.loops[loop_id].half_edges {
                let edge = self.edge(half_edge.edge)?;
                let direction = logical(half_edge.is_forward);
                uses.push(
                    self.writer
                        .add(format!("ORIENTED_EDGE('',*,*,{edge},{direction})"))?,
                );
            }
            let chain = self.writer.add(format!("EDGE_LOOP('',{})", list(uses)))?;
            let kind = if bounds.is_empty() {
                "FACE_OUTER_BOUND"
            } else {
                "FACE_BOUND"
            };
            bounds.push(self.writer.add(format!("{kind}('',{chain},{sense})"))?);
        }
        let name = escape(scene.name_of(self.item(face_id)));
        let surface = self.writer.surface(&name, &surface)?;
        self.writer.add(format!(
            "ADVANCED_FACE('{name}',{},{surface},{sense})",
            list(bounds)
        ))
    }
}

fn write_shell(
    model: &Model,
    shell: &Shell,
    is_cavity: bool,
    writer: &mut Writer,
) -> io::Result<Id> {
    let mut shell_writer = ShellWriter {
        model,
        writer,
        vertices: HashMap::new(),
        edges: HashMap::new(),
        is_cavity,
    };
    let faces = shell.faces.iter().map(|&face| shell_writer.face(face));
    let faces = faces.collect::<io::Result<_>>()?;
    writer.shell(faces, shell.is_solid)
}

/// A body of faces that are in no shape, and whether it is a solid.
fn write_body(
    model: &Model,
    body: &Body,
    title: &str,
    writer: &mut Writer,
) -> io::Result<(Id, bool)> {
    let all = &model.topology.shells;
    let shell = |&shell| write_shell(model, &all[shell], shell != body.shells[0], writer);
    let shells: Vec<_> = body.shells.iter().map(shell).collect::<io::Result<_>>()?;
    let is_solid = all[body.shells[0]].is_solid;
    Ok((writer.body(title, &shells, is_solid)?, is_solid))
}

/// The bodies of a part's shape.
fn write_shape(
    model: &Model,
    (instance, placed): (InstanceId, &Placed),
    name: &str,
    writer: &mut Writer,
) -> io::Result<Vec<(Id, bool)>> {
    let solids = &model.joints.solids[&instance];
    ShapeWriter {
        scene: &model.scene,
        placed,
        solids,
        writer,
        vertices: HashMap::new(),
        edges: HashMap::new(),
    }
    .bodies(name)
}

/// What one product holds.
struct Product<'a> {
    name: &'a str,
    bodies: Vec<(Id, bool)>,
    wires: Option<Id>,
    /// Of the products in it.
    placements: Vec<Id>,
}

impl Product<'_> {
    /// Returns its definition, its shape, and the placement at its origin.
    fn write(self, context: Id, writer: &mut Writer) -> io::Result<[Id; 3]> {
        let origin = writer.point(DVec3::ZERO)?;
        let placement = writer.add(format!("AXIS2_PLACEMENT_3D('',{origin},$,$)"))?;
        let items = list([placement].into_iter().chain(self.placements));
        let shape = writer.add(format!(
            "SHAPE_REPRESENTATION('{}',{items},{context})",
            self.name
        ))?;
        let of_kind = |wanted: bool| {
            Vec::from_iter(
                self.bodies
                    .iter()
                    .filter(|&&(_, is_solid)| is_solid == wanted)
                    .map(|&(id, _)| id),
            )
        };
        let parts = [
            ("ADVANCED_BREP", of_kind(true)),
            ("MANIFOLD_SURFACE", of_kind(false)),
            (
                "GEOMETRICALLY_BOUNDED_WIREFRAME",
                Vec::from_iter(self.wires),
            ),
        ];
        for (kind, items) in parts.into_iter().filter(|(_, items)| !items.is_empty()) {
            let items = list(items);
            let part = writer.add(format!("{kind}_SHAPE_REPRESENTATION('',{items},{context})"))?;
            writer.add(format!(
                "SHAPE_REPRESENTATION_RELATIONSHIP('','',{shape},{part})"
            ))?;
        }
        Ok([writer.product(self.name, shape)?, shape, placement])
    }
}

/// The set of the model's curves, if it has any.
fn write_curves(model: &Model, writer: &mut Writer) -> io::Result<Option<Id>> {
    let scene = &model.scene;
    let mut curves = Vec::new();
    for item in scene.products().filter(|&item| scene.is_curve(item)) {
        curves.push(writer.curve(&escape(scene.name_of(item)), &definition(scene, item))?);
    }
    if curves.is_empty() {
        return Ok(None);
    }
    writer
        .add(format!("GEOMETRIC_CURVE_SET('',{})", list(curves)))
        .map(Some)
}

/// A distance that spans the gap of every shared edge, and the way from each vertex to all that
/// ends at it.
fn uncertainty(model: &Model) -> f64 {
    let Model {
        scene, topology, ..
    } = model;
    let joined = model.seams().filter(|seam| seam.measured.is_joined());
    let mut widest = joined
        .map(|seam| seam.measured.gap.value)
        .fold(0.0, f64::max);
    let faces = topology.shells.values().flat_map(|shell| &shell.faces);
    for &span in faces.flat_map(|&face| &topology.faces[face].grid.spans) {
        let patch = scene.patch(span);
        for (corner, vertex) in Corner::ALL.into_iter().zip(topology.corners(span)) {
            widest = widest.max(
                patch
                    .corner(corner)
                    .distance(topology.position(vertex, scene)),
            );
        }
        let is_pole = |&side: &Side| topology.state(Border::new(span, side)).is_collapsed;
        let poles = Side::ALL.into_iter().filter(is_pole);
        widest = poles.map(|side| patch.extent(side)).fold(widest, f64::max);
    }
    // A shape keeps the uncertainty that it was read with.
    let stated = scene
        .placed()
        .next()
        .and(scene.limits[Figure::Gap])
        .unwrap_or(0.0);
    (2.0 * widest)
        .max(stated)
        .max(LEAST_UNCERTAINTY * model.tolerance.size)
}

fn write_data(model: &Model, title: &str, writer: &mut Writer) -> io::Result<()> {
    let scene = &model.scene;
    let bodies = model
        .topology
        .bodies
        .values()
        .map(|body| write_body(model, body, title, writer));
    let mut root = Product {
        name: title,
        bodies: bodies.collect::<io::Result<_>>()?,
        wires: None,
        placements: Vec::new(),
    };
    root.wires = write_curves(model, writer)?;
    let context = writer.context(scene.units.unwrap_or(Units::Millimetre), uncertainty(model))?;

    let mut occurrences = Vec::new();
    for places in placings(scene) {
        let (first, placed) = places[0];
        if scene.instances().len() == 1
            && placed.transform == DAffine3::from_scale(DVec3::splat(placed.scale()))
        {
            root.bodies
                .extend(write_shape(model, places[0], title, writer)?);
            continue;
        }
        // Without the number that tells one of several copies from the others.
        let name = scene.instances()[first].name.as_str();
        let name = &escape(
            name.rsplit_once('-')
                .filter(|_| places.len() > 1)
                .map_or(name, |(stem, _)| stem),
        );
        let bodies = write_shape(model, places[0], name, writer)?;
        let part = Product {
            name,
            bodies,
            wires: None,
            placements: Vec::new(),
        }
        .write(context, writer)?;
        for (instance, placed) in places {
            occurrences.push((escape(&scene.instances()[instance].name), part));
            root.placements.push(writer.placement(&placed.transform)?);
        }
    }
    let placements = root.placements.clone();
    let [definition, shape, _] = root.write(context, writer)?;
    for ((name, part), placement) in occurrences.into_iter().zip(placements) {
        writer.occurrence(&name, [part, [definition, shape, placement]])?;
    }
    Ok(())
}

/// Writes a whole file.
pub fn write(model: &Model, out: &mut dyn Write) -> io::Result<()> {
    let title = escape(model.scene.title.as_deref().unwrap_or("scene"));
    // A fixed date keeps the bytes the same from run to run.
    writeln!(
        out,
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('Exact surfaces'),'2;1');\n\
         FILE_NAME('{title}','2000-01-01T00:00:00',(''),(''),'Seamline','Seamline','');\n\
         FILE_SCHEMA(('AUTOMOTIVE_DESIGN {{ 1 0 10303 214 1 1 1 1 }}'));\nENDSEC;\nDATA;"
    )?;
    write_data(model, &title, &mut Writer::new(out))?;
    writeln!(out, "ENDSEC;\nEND-ISO-10303-21;")
}
