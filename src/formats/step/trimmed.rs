//! Writes the faces of a B-rep. Analytic surfaces, lines and circles stay what they are.

use super::entities::{Id, Writer, list, logical};
use crate::formats::escape::escape;
use crate::formats::numbers::real;
use crate::geometry::{Analytic, Axis, Curve, Form, Path, Support, frame, lerp, steps};
use crate::mesh::Solids;
use crate::scene::{Placed, Scene};
use crate::topology::brep::Face;
use crate::topology::{EdgeId, FaceId, VertexId};
use glam::{DAffine3, DMat3, DVec2, DVec3};
use std::collections::HashMap;
use std::io;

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

/// Writes one B-rep.
pub struct ShapeWriter<'a, 'out> {
    pub scene: &'a Scene,
    pub placed: &'a Placed,
    pub solids: &'a Solids,
    pub writer: &'a mut Writer<'out>,
    /// Of the shell that is being written. Shells that touch share neither.
    pub vertices: HashMap<VertexId, Id>,
    pub edges: HashMap<EdgeId, Id>,
}

impl ShapeWriter<'_, '_> {
    fn length(&self, length: f64) -> String {
        real(length * self.writer.scale)
    }

    fn vertex_at(&mut self, position: DVec3) -> io::Result<Id> {
        let point = self.writer.point(position)?;
        self.writer.add(format!("VERTEX_POINT('',{point})"))
    }

    fn vertex(&mut self, vertex: VertexId) -> io::Result<Id> {
        if let Some(&id) = self.vertices.get(&vertex) {
            return Ok(id);
        }
        let id = self.vertex_at(self.placed.brep.vertices[vertex])?;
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
            self.writer
                .add(format!("CIRCLE('',{placement},{})", self.length(radius)))
        } else {
            self.writer.curve("", &path.to_spline())
        }
    }

    fn edge(&mut self, edge: EdgeId) -> io::Result<Id> {
        if let Some(&id) = self.edges.get(&edge) {
            return Ok(id);
        }
        let own = &self.placed.brep.edges[edge];
        let [from, to] = [self.vertex(own.vertices[0])?, self.vertex(own.vertices[1])?];
        let curve = self.curve(&own.path)?;
        let id = self
            .writer
            .add(format!("EDGE_CURVE('',{from},{to},{curve},.T.)"))?;
        self.edges.insert(edge, id);
        Ok(id)
    }

    fn analytic(&mut self, Analytic { mut frame, form }: Analytic, face: &Face) -> io::Result<Id> {
        let (kind, numbers) = match form {
            Form::Plane => ("PLANE", String::new()),
            Form::Cone { radius, slope: 0.0 } => {
                ("CYLINDRICAL_SURFACE", format!(",{}", self.length(radius)))
            }
            Form::Cone { radius, slope } => {
                // STEP's cones widen along their axis, from a radius that is not negative.
                let height = lerp(face.window(Axis::V), 0.5);
                frame.translation += height * frame.z_axis;
                frame.matrix3 *=
                    DMat3::from_diagonal(DVec3::new(1.0, slope.signum(), slope.signum()));
                (
                    "CONICAL_SURFACE",
                    format!(
                        ",{},{}",
                        self.length(radius + slope * height),
                        real(slope.abs().atan())
                    ),
                )
            }
            Form::Torus { major: 0.0, minor } => {
                ("SPHERICAL_SURFACE", format!(",{}", self.length(minor)))
            }
            Form::Torus { major, minor } => {
                let radii = format!(",{},{}", self.length(major.abs()), self.length(minor));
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

    fn face(&mut self, id: FaceId, is_cavity: bool) -> io::Result<Id> {
        let face = &self.placed.brep.faces[id];
        let sense = logical(self.solids.is_flipped[id] == is_cavity);
        let mut loops = Vec::new();
        for chain in &face.loops {
            let mut uses = Vec::new();
            for coedge in &chain.coedges {
                let edge = self.edge(coedge.edge)?;
                uses.push(self.writer.add(format!(
                    "ORIENTED_EDGE('',*,*,{edge},{})",
                    logical(coedge.is_forward)
                ))?);
            }
            loops.push(self.writer.add(format!("EDGE_LOOP('',{})", list(uses)))?);
        }
        if loops.is_empty() {
            // A face must have a bound, though its surface has none.
            let corner = DVec2::from(Axis::BOTH.map(|axis| face.window(axis)[0]));
            let vertex = self.vertex_at(face.support.position(corner))?;
            loops.push(self.writer.add(format!("VERTEX_LOOP('',{vertex})"))?);
        }
        let bounds = loops
            .into_iter()
            .map(|chain| self.writer.add(format!("FACE_BOUND('',{chain},{sense})")));
        let bounds = list(bounds.collect::<io::Result<Vec<_>>>()?);
        let surface = match &face.support {
            Support::Analytic(surface) => self.analytic(*surface, face)?,
            Support::Spline(chart) => self.writer.surface("", &chart.spline.cropped())?,
        };
        // Without its part's name, which a reader puts before it again.
        let name = self.scene.name_of(self.placed.items[id]);
        let name = name
            .split_once('/')
            .filter(|_| self.scene.instances().len() > 1)
            .map_or(name, |(_, own)| own);
        self.writer.add(format!(
            "ADVANCED_FACE('{}',{bounds},{surface},{sense})",
            escape(name)
        ))
    }

    /// Each body, and whether it is a solid.
    pub fn bodies(&mut self, name: &str) -> io::Result<Vec<(Id, bool)>> {
        self.writer.scale = self.placed.scale();
        let mut bodies = Vec::new();
        for members in &self.solids.bodies {
            let is_solid = self.solids.is_solid[members[0]];
            let mut shells = Vec::new();
            for &shell in members {
                (self.vertices, self.edges) = Default::default();
                let faces = self.placed.brep.shells[shell]
                    .faces
                    .iter()
                    .map(|&face| self.face(face, shell != members[0]));
                let faces = faces.collect::<io::Result<_>>()?;
                shells.push(self.writer.shell(faces, is_solid)?);
            }
            bodies.push((self.writer.body(name, &shells, is_solid)?, is_solid));
        }
        self.writer.scale = 1.0;
        Ok(bodies)
    }
}
