//! Writes bodies, with their faces, edges and vertices. Surfaces, lines, circles and ellipses keep their kinds.

use super::entities::{Id, OWN_CURVE, Writer, list, logical};
use crate::formats::hand_on::forms::{Written, circle, ellipse, from_seam, lone_vertex};
use crate::formats::hand_on::pcurves;
use crate::formats::hand_on::products::Shape;
use crate::formats::text::escape::escape;
use crate::formats::text::numbers::real;
use crate::geometry::{Analytic, Curve, Form, Path, WHOLE};
use crate::topology::brep::{Body, Coedge, Edge};
use crate::topology::{EdgeId, FaceId, VertexId};
use glam::{DVec2, DVec3};
use std::collections::{BTreeMap, HashMap};
use std::f64::consts::{PI, TAU};
use std::io;
use std::sync::Arc;

/// What the items of a representation are. It may have only one kind.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Solids,
    Sheets,
    Triangles,
    Curves,
}

impl Kind {
    /// How the name of its representation starts.
    pub fn prefix(self) -> &'static str {
        [
            "ADVANCED_BREP_",
            "MANIFOLD_SURFACE_",
            "TESSELLATED_",
            "GEOMETRICALLY_BOUNDED_WIREFRAME_",
        ][self as usize]
    }
}

/// Whether a body was read as triangles, and is still nothing else.
pub fn is_tessellated(shape: &Shape, body: &Body) -> bool {
    let brep = shape.brep();
    brep.bodies.faces_of(body).all(|id| {
        let face = &brep.faces[id];
        shape.style_of(id).is_facet()
            && face.surface.is_plane()
            && face.coedges().count() == 3
            && face.coedges().all(|coedge| coedge.path.is_line())
    })
}

/// The triangles of a body, as one face for each colour.
fn write_triangles(shape: &Shape, body: &Body, writer: &mut Writer) -> io::Result<Vec<Id>> {
    let brep = shape.brep();
    let (mut points, mut numbers) = (Vec::new(), HashMap::new());
    let mut by_colour: BTreeMap<_, Vec<String>> = BTreeMap::new();
    for id in brep.bodies.faces_of(body) {
        let mut corners = Vec::from_iter(brep.faces[id].coedges().map(|coedge| {
            let vertex = brep.edges[coedge.edge].vertices[usize::from(!coedge.is_forward)];
            *numbers.entry(vertex).or_insert_with(|| {
                points.push(writer.coordinates(brep.vertices[vertex]));
                points.len()
            })
        }));
        if brep.bodies.is_flipped[id] {
            corners.reverse();
        }
        by_colour
            .entry(shape.colour_in(body, id))
            .or_default()
            .push(list(corners));
    }
    let count = points.len();
    let points = writer.add(format!("COORDINATES_LIST('',{count},{})", list(points)))?;
    let mut faces = Vec::new();
    for (colour, triangles) in by_colour {
        let face = writer.add(format!(
            "TRIANGULATED_FACE('',{points},{count},(),$,(),{})",
            list(triangles)
        ))?;
        colour
            .map(|colour| writer.paint(face, colour, None))
            .transpose()?;
        faces.push(face);
    }
    Ok(faces)
}

/// Writes one body of a shape. If it has no name it takes that of its `product`.
pub fn write_body(
    shape: &Shape,
    body: &Body,
    product: &str,
    writer: &mut Writer,
) -> io::Result<(Kind, Id)> {
    let (style, is_solid) = (shape.style_of_body(body), shape.is_solid(body));
    let name = style.body.as_deref().map_or(product.into(), escape);
    let (kind, item) = if is_tessellated(shape, body) {
        let faces = list(write_triangles(shape, body, writer)?);
        let kind = if is_solid { "SOLID" } else { "SHELL" };
        (
            Kind::Triangles,
            writer.add(format!("TESSELLATED_{kind}('{name}',{faces},$)"))?,
        )
    } else {
        let mut shells = Vec::new();
        for &shell in &body.shells {
            let mut own = ShellWriter {
                shape,
                body,
                writer,
                vertices: HashMap::new(),
                edges: HashMap::new(),
                surfaces: HashMap::new(),
            };
            let faces = shape.brep().bodies.shells[shell].faces.iter();
            let faces = faces.map(|&face| own.face(face, shell != body.shells[0]));
            let faces = faces.collect::<io::Result<_>>()?;
            shells.push(writer.shell(faces, is_solid)?);
        }
        let kind = if is_solid { Kind::Solids } else { Kind::Sheets };
        (kind, writer.body(&name, &shells, is_solid)?)
    };
    style
        .body_colour
        .map(|colour| writer.paint(item, colour, None))
        .transpose()?;
    Ok((kind, item))
}

/// Writes one shell. Shells that touch share no vertex or edge.
struct ShellWriter<'a, 'out> {
    shape: &'a Shape<'a>,
    body: &'a Body,
    writer: &'a mut Writer<'out>,
    vertices: HashMap<VertexId, Id>,
    edges: HashMap<EdgeId, Id>,
    /// The surface of each face, and whether curves in its parameters are written.
    surfaces: HashMap<FaceId, (Id, bool)>,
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
        let id = self.vertex_at(self.shape.brep().vertices[vertex])?;
        self.vertices.insert(vertex, id);
        Ok(id)
    }

    fn curve(&mut self, path: &Path) -> io::Result<Id> {
        if path.is_line() {
            let [from, to] = path.ends();
            let [point, direction] = [self.writer.point(from)?, self.writer.direction(to - from)?];
            let vector = self.writer.add(format!("VECTOR('',{direction},1.)"))?;
            self.writer.add(format!("LINE('',{point},{vector})"))
        } else {
            let conic = self.conic(path)?;
            conic.map_or_else(|| self.writer.curve("", &path.to_spline()), Ok)
        }
    }

    /// The circle or the ellipse that a path lies on, if there is one.
    fn conic(&mut self, path: &Path) -> io::Result<Option<Id>> {
        let length = |length| self.writer.length(length);
        let (kind, frame, radii) = if let Some((frame, radius)) = circle(path) {
            ("CIRCLE", frame, length(radius))
        } else if let Some((frame, radii)) = ellipse(path) {
            ("ELLIPSE", frame, radii.to_array().map(length).join(","))
        } else {
            return Ok(None);
        };
        let placement = self.writer.placement(&frame)?;
        self.writer
            .add(format!("{kind}('',{placement},{radii})"))
            .map(Some)
    }

    fn surface_of(&mut self, face: FaceId) -> io::Result<(Id, bool)> {
        if let Some(&known) = self.surfaces.get(&face) {
            return Ok(known);
        }
        let written = Written::of(self.shape, face);
        // Readers fit poor curves on B-splines, and near the poles of spheres.
        let takes_pcurves = match written {
            Written::Spline(_) => self.shape.brep().faces[face].is_free_form(),
            Written::Analytic(Analytic { form, .. }) => {
                matches!(form, Form::Torus { major: 0.0, .. })
            }
            Written::Extruded(..) | Written::Revolved(..) => false,
        };
        let id = self.surface(&escape(self.shape.name_of(face)), written)?;
        Ok(*self.surfaces.entry(face).or_insert((id, takes_pcurves)))
    }

    /// The curves of an edge on its surfaces, in step with its curve as that is written.
    fn pcurves(&mut self, edge: &Edge) -> io::Result<Vec<Id>> {
        let (brep, path) = (self.shape.brep(), &*edge.path);
        let arc = circle(path).map(|(frame, radius)| {
            let end = frame.inverse().transform_point3(path.ends()[1]);
            let turn = end.y.atan2(end.x);
            let is_past_half = turn <= 0.0 || path.polygon_length > PI * radius && turn < PI / 2.0;
            (frame, radius, if is_past_half { turn + TAU } else { turn })
        });
        let pace = |share: f64| match arc.filter(|_| !WHOLE.contains(&share)) {
            Some((frame, radius, turn)) => {
                let point =
                    frame.transform_point3(radius * DVec2::from_angle(share * turn).extend(0.0));
                path.descend(point, share, WHOLE).t
            }
            None => share,
        };
        let end = match arc {
            _ if edge.uses.len() > 2 => return Ok(Vec::new()),
            _ if path.is_line() => {
                path.polygon_length * self.writer.transform.matrix3.x_axis.length()
            }
            Some((.., turn)) => turn,
            None if ellipse(path).is_some() => return Ok(Vec::new()),
            None => 1.0,
        };
        let mut pcurves = Vec::new();
        for &each in &edge.uses {
            let face = &brep.faces[each.face];
            if let (surface, true) = self.surface_of(each.face)?
                && let Some(curve) =
                    pcurves::helpful(face, &face.loops[each.chain], brep.coedge(each), pace)
            {
                pcurves.push(self.writer.pcurve(surface, &curve, end)?);
            }
        }
        Ok(pcurves)
    }

    fn edge(&mut self, edge: EdgeId) -> io::Result<Id> {
        if let Some(&id) = self.edges.get(&edge) {
            return Ok(id);
        }
        let own = &self.shape.brep().edges[edge];
        let [from, to] = [self.vertex(own.vertices[0])?, self.vertex(own.vertices[1])?];
        let (mut curve, pcurves) = (self.curve(&own.path)?, self.pcurves(own)?);
        if !pcurves.is_empty() {
            curve = self.writer.add(format!(
                "SURFACE_CURVE('',{curve},{},.CURVE_3D.)",
                list(pcurves)
            ))?;
        }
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

    fn analytic(&mut self, Analytic { frame, form }: Analytic) -> io::Result<Id> {
        let length = |length| self.writer.length(length);
        let (kind, numbers) = match form {
            Form::Plane => ("PLANE", vec![]),
            Form::Cone { radius, slope: 0.0 } => ("CYLINDRICAL_SURFACE", vec![length(radius)]),
            Form::Cone { radius, slope } => {
                ("CONICAL_SURFACE", vec![length(radius), real(slope.atan())])
            }
            Form::Torus { major: 0.0, minor } => ("SPHERICAL_SURFACE", vec![length(minor)]),
            Form::Torus { major, minor } if 0.0 < major && major < minor => (
                "DEGENERATE_TOROIDAL_SURFACE",
                vec![length(major), length(minor), logical(true).into()],
            ),
            // The standard has a degenerate torus for a lemon too, but Open CASCADE takes the apple for
            // that. It and the others read a negative major radius, as SolidWorks writes one.
            Form::Torus { major, minor } => {
                ("TOROIDAL_SURFACE", vec![length(major), length(minor)])
            }
        };
        let placement = self.writer.placement(&frame)?;
        let parameters = ["''".into(), placement.to_string()]
            .into_iter()
            .chain(numbers);
        self.writer.add(format!("{kind}{}", list(parameters)))
    }

    fn surface(&mut self, name: &str, surface: Written) -> io::Result<Id> {
        let conic = match &surface {
            Written::Extruded(profile, _) => {
                Path::new(profile.pieces()).map(|path| self.conic(&path))
            }
            _ => None,
        };
        let (conic, writer) = (conic.transpose()?.flatten(), &mut *self.writer);
        match surface {
            Written::Analytic(surface) => self.analytic(surface),
            Written::Spline(spline) => writer.surface(name, &spline),
            Written::Extruded(profile, step) => {
                let profile = conic.map_or_else(|| writer.curve("", &profile), Ok)?;
                let direction = writer.direction(step)?;
                let step = writer.add(format!(
                    "VECTOR('',{direction},{})",
                    writer.length(step.length())
                ))?;
                writer.add(format!("SURFACE_OF_LINEAR_EXTRUSION('',{profile},{step})"))
            }
            Written::Revolved(profile, frame) => {
                let [profile, origin] = [
                    writer.curve("", &profile)?,
                    writer.point(frame.translation)?,
                ];
                let direction = writer.direction(frame.z_axis)?;
                let axis = writer.add(format!("AXIS1_PLACEMENT('',{origin},{direction})"))?;
                writer.add(format!("SURFACE_OF_REVOLUTION('',{profile},{axis})"))
            }
        }
    }

    /// See [`Writer::body`] for a face that `is_cavity`.
    fn face(&mut self, id: FaceId, is_cavity: bool) -> io::Result<Id> {
        let face = &self.shape.brep().faces[id];
        let sense = logical(self.shape.brep().bodies.is_flipped[id] == is_cavity);
        let mut loops = Vec::new();
        for chain in &face.loops {
            let uses = from_seam(chain).map(|coedge| self.coedge(coedge));
            let uses: Vec<_> = uses.collect::<io::Result<_>>()?;
            loops.push(self.writer.add(format!("EDGE_LOOP('',{})", list(uses)))?);
        }
        if let Some(point) = lone_vertex(face) {
            let vertex = self.vertex_at(point)?;
            loops.push(self.writer.add(format!("VERTEX_LOOP('',{vertex})"))?);
        }
        let is_outer = face.is_whole && loops.len() == 1;
        let kind = if is_outer {
            "FACE_OUTER_BOUND"
        } else {
            "FACE_BOUND"
        };
        let name = escape(self.shape.name_of(id));
        let bounds = loops
            .into_iter()
            .map(|chain| self.writer.add(format!("{kind}('',{chain},{sense})")));
        let bounds = list(bounds.collect::<io::Result<Vec<_>>>()?);
        let (surface, _) = self.surface_of(id)?;
        let written = self.writer.add(format!(
            "ADVANCED_FACE('{name}',{bounds},{surface},{sense})"
        ))?;
        if let Some(colour) = self.shape.colour_in(self.body, id) {
            self.writer.paint(written, colour, None)?;
        }
        Ok(written)
    }
}
