//! Writes bodies, with their faces, edges and vertices. Analytic surfaces, lines and circles stay what they are.

use super::entities::{Id, OWN_CURVE, Writer, list, logical};
use crate::formats::text::escape::escape;
use crate::formats::text::numbers::real;
use crate::geometry::{Analytic, Axis, Curve, Form, Path, Support, frame, steps};
use crate::scene::{Instance, Scene};
use crate::topology::brep::{Body, Brep, Coedge, Face};
use crate::topology::{EdgeId, FaceId, VertexId};
use glam::{DAffine3, DMat3, DVec2, DVec3};
use std::collections::HashMap;
use std::io;
use std::sync::Arc;

/// A curve is a circle if it is within this share of its radius of one.
const ROUND: f64 = 1e-10;

/// The frame and radius of the circle that a path runs anticlockwise round, if it does.
fn circle(path: &Path) -> Option<(DAffine3, f64)> {
    let first = path
        .pieces()
        .first()
        .filter(|_| path.pieces().iter().all(|piece| piece.degree() == 2))?;
    let [start, middle, end] = [0.0, 0.5, 1.0].map(|t| first.at(t));
    let [a, b] = [middle - start, end - start];
    let normal = a.cross(b);
    let centre = start
        + (b.length_squared() * normal.cross(a) - a.length_squared() * normal.cross(b))
            / (2.0 * normal.length_squared());
    let (frame, radius) = (
        frame(centre, normal, start - centre)?,
        start.distance(centre),
    );
    let is_on = |point: DVec3| {
        (point.distance(centre) - radius)
            .abs()
            .max((point - centre).dot(frame.z_axis).abs())
            <= ROUND * radius
    };
    let mut points = path
        .pieces()
        .iter()
        .flat_map(|piece| steps(4).map(|t| piece.at(t)));
    points.all(is_on).then_some((frame, radius))
}

/// The faces of an instance, which a scene names.
#[derive(Clone, Copy)]
pub struct Boundary<'a> {
    pub scene: &'a Scene,
    pub instance: &'a Instance,
}

impl<'a> Boundary<'a> {
    fn brep(self) -> &'a Brep {
        &self.instance.part.brep
    }

    /// A reader puts the instance's name before it again.
    fn name_of(self, face: FaceId) -> &'a str {
        let item = self.instance.items[face];
        let name = self.scene.name_of(item);
        let owner = self.scene.instance_of(self.scene.elements_of(&item)[0]);
        owner.map_or(name, |id| self.scene.instances()[id].own_name(name))
    }

    /// Writes one of its bodies under a name. Says too whether that is a solid.
    pub fn write(self, body: &Body, name: &str, writer: &mut Writer) -> io::Result<(Id, bool)> {
        let is_solid = self.brep().bodies.shells[body.shells[0]].is_solid;
        let mut shells = Vec::new();
        for &shell in &body.shells {
            let mut own = ShellWriter {
                boundary: self,
                writer,
                vertices: HashMap::new(),
                edges: HashMap::new(),
            };
            let faces = self.brep().bodies.shells[shell].faces.iter();
            let faces = faces.map(|&face| own.face(face, shell != body.shells[0]));
            let faces = faces.collect::<io::Result<_>>()?;
            shells.push(writer.shell(faces, is_solid)?);
        }
        Ok((writer.body(name, &shells, is_solid)?, is_solid))
    }
}

/// Writes one shell. Shells that touch share no vertex or edge.
struct ShellWriter<'a, 'out> {
    boundary: Boundary<'a>,
    writer: &'a mut Writer<'out>,
    vertices: HashMap<VertexId, Id>,
    edges: HashMap<EdgeId, Id>,
}

impl ShellWriter<'_, '_> {
    fn vertex_at(&mut self, position: DVec3) -> io::Result<Id> {
        let point = self.writer.point(position)?;
        self.writer.add(format!("VERTEX_POINT('',{point})"))
    }

    fn vertex(&mut self, vertex: VertexId) -> io::Result<Id> {
        if let Some(&id) = self.vertices.get(&vertex) {
            return Ok(id);
        }
        let id = self.vertex_at(self.boundary.brep().vertices[vertex])?;
        self.vertices.insert(vertex, id);
        Ok(id)
    }

    fn curve(&mut self, path: &Path) -> io::Result<Id> {
        if path.is_line() {
            let [from, to] = path.ends();
            let [point, direction] = [self.writer.point(from)?, self.writer.direction(to - from)?];
            let vector = self.writer.add(format!("VECTOR('',{direction},1.)"))?;
            self.writer.add(format!("LINE('',{point},{vector})"))
        } else if let Some((frame, radius)) = circle(path) {
            let placement = self.writer.placement(&frame)?;
            self.writer.add(format!(
                "CIRCLE('',{placement},{})",
                self.writer.length(radius)
            ))
        } else {
            self.writer.curve("", &path.to_spline())
        }
    }

    fn edge(&mut self, edge: EdgeId) -> io::Result<Id> {
        if let Some(&id) = self.edges.get(&edge) {
            return Ok(id);
        }
        let own = &self.boundary.brep().edges[edge];
        let [from, to] = [self.vertex(own.vertices[0])?, self.vertex(own.vertices[1])?];
        let curve = self.curve(&own.path)?;
        let id = self
            .writer
            .add(format!("EDGE_CURVE('',{from},{to},{curve},.T.)"))?;
        self.edges.insert(edge, id);
        Ok(id)
    }

    fn coedge(&mut self, coedge: &Coedge) -> io::Result<Id> {
        let (edge, sense) = (self.edge(coedge.edge)?, logical(coedge.is_forward));
        let id = self
            .writer
            .add(format!("ORIENTED_EDGE('',*,*,{edge},{sense})"))?;
        if let Some(own) = coedge
            .own
            .as_ref()
            .filter(|own| !Arc::ptr_eq(own, &coedge.path))
        {
            let curve = self.writer.curve("", &own.to_spline())?;
            self.writer.add(format!(
                "REPRESENTATION_ITEM_RELATIONSHIP('{OWN_CURVE}','',{id},{curve})"
            ))?;
        }
        Ok(id)
    }

    fn analytic(&mut self, surface: Analytic, face: &Face) -> io::Result<Id> {
        let Analytic { mut frame, form } = surface;
        let (kind, numbers) = match form {
            Form::Plane => ("PLANE", String::new()),
            Form::Cone { radius, slope: 0.0 } => (
                "CYLINDRICAL_SURFACE",
                format!(",{}", self.writer.length(radius)),
            ),
            Form::Cone { radius, slope } => {
                // STEP's cones widen along their axis, from a radius that is not negative.
                // The face's widest vertex has one, which its apex would not.
                let heights = face
                    .coedges()
                    .flat_map(|coedge| coedge.path.ends())
                    .map(|end| surface.foot(end, [0.0; 2]).0[1]);
                let height = heights
                    .max_by(|a, b| (slope * a).total_cmp(&(slope * b)))
                    .unwrap_or(0.0);
                frame.translation += height * frame.z_axis;
                frame.matrix3 *=
                    DMat3::from_diagonal(DVec3::new(1.0, slope.signum(), slope.signum()));
                (
                    "CONICAL_SURFACE",
                    format!(
                        ",{},{}",
                        self.writer.length(radius + slope * height),
                        real(slope.abs().atan())
                    ),
                )
            }
            Form::Torus { major: 0.0, minor } => (
                "SPHERICAL_SURFACE",
                format!(",{}", self.writer.length(minor)),
            ),
            Form::Torus { major, minor } => {
                let radii = format!(
                    ",{},{}",
                    self.writer.length(major.abs()),
                    self.writer.length(minor)
                );
                if major >= minor {
                    ("TOROIDAL_SURFACE", radii)
                } else {
                    (
                        "DEGENERATE_TOROIDAL_SURFACE",
                        format!("{radii},{}", logical(major > 0.0)),
                    )
                }
            }
        };
        let placement = self.writer.placement(&frame)?;
        self.writer.add(format!("{kind}('',{placement}{numbers})"))
    }

    /// See [`Writer::body`] for a face that `is_cavity`.
    fn face(&mut self, id: FaceId, is_cavity: bool) -> io::Result<Id> {
        let face = &self.boundary.brep().faces[id];
        let sense = logical(self.boundary.brep().bodies.is_flipped[id] == is_cavity);
        let mut loops = Vec::new();
        for chain in &face.loops {
            let uses = chain.coedges.iter().map(|coedge| self.coedge(coedge));
            let uses: Vec<_> = uses.collect::<io::Result<_>>()?;
            loops.push(self.writer.add(format!("EDGE_LOOP('',{})", list(uses)))?);
        }
        if loops.is_empty() {
            // A face must have a bound, though its surface has none.
            let corner = DVec2::from(Axis::each(|axis| face.surface.domain(axis)[0]));
            let vertex = self.vertex_at(face.surface.position(corner))?;
            loops.push(self.writer.add(format!("VERTEX_LOOP('',{vertex})"))?);
        }
        let is_outer = face.is_whole && loops.len() == 1;
        let kind = if is_outer {
            "FACE_OUTER_BOUND"
        } else {
            "FACE_BOUND"
        };
        let name = escape(self.boundary.name_of(id));
        let bounds = loops
            .into_iter()
            .map(|chain| self.writer.add(format!("{kind}('',{chain},{sense})")));
        let bounds = list(bounds.collect::<io::Result<Vec<_>>>()?);
        let surface = match &face.surface {
            Support::Analytic(surface) => self.analytic(*surface, face)?,
            Support::Spline(chart) => self.writer.surface(&name, &chart.spline.cropped())?,
        };
        self.writer.add(format!(
            "ADVANCED_FACE('{name}',{bounds},{surface},{sense})"
        ))
    }
}
