//! Writes bodies as IGES solids and shells, with their faces, edges and vertices.

use super::entities::{Entities, Heading, Pointer, Status, reals, wholes};
use crate::formats::hand_on::forms::{Written, circle, from_seam, lone_vertex, revolved, standard};
use crate::formats::hand_on::pcurves;
use crate::formats::hand_on::products::Shape;
use crate::geometry::{Analytic, BSpline, Form, Path};
use crate::topology::brep::{Body, Face, Loop};
use crate::topology::{EdgeId, FaceId, VertexId};
use glam::{DAffine3, DVec3};
use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::TAU;

/// An arc whose ends are within this share of its radius is a whole circle.
const WHOLE_CIRCLE: f64 = 1e-9;

/// Writes one shell. Shells that touch share no vertex or edge.
struct ShellWriter<'a> {
    shape: &'a Shape<'a>,
    body: &'a Body,
    entities: &'a mut Entities,
}

/// Some vertices or edges, numbered from 1.
fn numbered<T: Ord>(all: BTreeSet<T>) -> BTreeMap<T, usize> {
    all.into_iter().zip(1..).collect()
}

impl ShellWriter<'_> {
    fn coordinates(&self, point: DVec3) -> Vec<String> {
        reals(self.shape.transform.transform_point3(point).to_array())
    }

    fn direction(&mut self, direction: DVec3) -> Pointer {
        let turned = self
            .shape
            .transform
            .transform_vector3(direction)
            .normalize();
        self.entities
            .add(Heading::of(123, 0), reals(turned.to_array()))
    }

    fn spline(&mut self, spline: &BSpline) -> Pointer {
        self.entities.spline(
            Heading::default(),
            &spline.transformed(&self.shape.transform),
        )
    }

    fn curve(&mut self, path: &Path) -> Pointer {
        let placed = path.transformed(&self.shape.transform);
        if path.is_line() {
            let ends = path.ends().map(|end| self.coordinates(end));
            self.entities.add(Heading::of(110, 0), ends.concat())
        } else if let Some(((frame, radius), placed)) =
            placed.as_ref().and_then(circle).zip(placed.as_ref())
        {
            // The frame's x axis leads to its start. It is a whole circle if that is its end too.
            let [start, end] = placed.ends();
            let end = match start.distance(end) <= WHOLE_CIRCLE * radius {
                true => radius * DVec3::X,
                false => frame.inverse().transform_point3(end),
            };
            let heading = Heading {
                transform: self.entities.transform(&frame),
                ..Heading::of(100, 0)
            };
            self.entities
                .add(heading, reals([0.0, 0.0, 0.0, radius, 0.0, end.x, end.y]))
        } else {
            self.spline(&path.to_spline())
        }
    }

    /// Entities 190 to 198, unless it is a torus that crosses its axis.
    fn analytic(&mut self, Analytic { frame, form }: Analytic) -> Option<Pointer> {
        let scale = self.shape.transform.matrix3.x_axis.length();
        let (kind, numbers) = match form {
            Form::Plane => (190, vec![]),
            Form::Cone { radius, slope: 0.0 } => (192, vec![scale * radius]),
            Form::Cone { radius, slope } => (194, vec![scale * radius, slope.atan().to_degrees()]),
            Form::Torus { major: 0.0, minor } => (196, vec![scale * minor]),
            Form::Torus { major, minor } if major > minor => {
                (198, vec![scale * major, scale * minor])
            }
            Form::Torus { .. } => return None,
        };
        let origin = [self.coordinates(frame.translation), wholes([0])].concat();
        let origin = self.entities.add(Heading::of(116, 0), origin);
        let [axis, towards] = [frame.z_axis, frame.x_axis].map(|axis| self.direction(axis));
        let mut parameters = [
            wholes([origin]),
            wholes([axis]),
            reals(numbers),
            wholes([towards]),
        ];
        // A sphere has its radius before its axis.
        if kind == 196 {
            parameters.swap(1, 2);
        }
        Some(self.entities.add(Heading::of(kind, 1), parameters.concat()))
    }

    /// Entity 120, all the way round. Its first parameter is the profile's, so that runs backward.
    fn revolution(&mut self, profile: &BSpline, frame: DAffine3) -> Option<Pointer> {
        let axis = Path::line(frame.translation, frame.translation + frame.z_axis)?;
        let curves = [axis, Path::new(profile.pieces())?.reversed()].map(|path| self.curve(&path));
        let parameters = [wholes(curves), reals([0.0, TAU])];
        Some(self.entities.add(Heading::of(120, 0), parameters.concat()))
    }

    fn surface(&mut self, id: FaceId) -> Option<Pointer> {
        let face = &self.shape.brep().faces[id];
        match Written::of(self.shape, id) {
            Written::Analytic(surface) => self.analytic(surface).or_else(|| {
                let (profile, frame) = revolved(&face.net()?)?;
                self.revolution(&profile, frame)
            }),
            Written::Spline(spline) => Some(self.spline(&spline)),
            _ => Some(self.spline(&standard(&face.net()?))),
        }
    }

    /// Entity 508.
    fn chain(
        &mut self,
        face: &Face,
        chain: &Loop,
        list: Pointer,
        edges: &BTreeMap<EdgeId, usize>,
    ) -> Pointer {
        let mut parameters = vec![chain.coedges.len()];
        for coedge in from_seam(chain) {
            parameters.extend([0, list, edges[&coedge.edge], coedge.is_forward.into()]);
            match pcurves::needed(face, chain, coedge) {
                Some(trim) => {
                    parameters.extend([1, 0, self.entities.spline(Heading::default(), &trim)])
                }
                None => parameters.push(0),
            }
        }
        self.entities.add(Heading::of(508, 1), wholes(parameters))
    }

    /// A loop of one vertex.
    fn point_loop(&mut self, point: DVec3) -> Pointer {
        let vertex = [wholes([1]), self.coordinates(point)].concat();
        let list = self.entities.add(Heading::of(502, 1), vertex);
        self.entities
            .add(Heading::of(508, 1), wholes([1, 1, list, 1, 1, 0]))
    }

    /// The list of vertices (502) and that of edges (504). Returns the second.
    fn edge_list(&mut self, edges: &BTreeMap<EdgeId, usize>) -> Pointer {
        let brep = self.shape.brep();
        let vertices: BTreeMap<VertexId, _> = numbered(
            edges
                .keys()
                .flat_map(|&edge| brep.edges[edge].vertices)
                .collect(),
        );
        let mut parameters = wholes([vertices.len()]);
        parameters.extend(
            vertices
                .keys()
                .flat_map(|&vertex| self.coordinates(brep.vertices[vertex])),
        );
        let list = self.entities.add(Heading::of(502, 1), parameters);
        let mut parameters = vec![edges.len()];
        for edge in edges.keys().map(|&edge| &brep.edges[edge]) {
            let [start, end] = edge.vertices.map(|vertex| vertices[&vertex]);
            parameters.extend([self.curve(&edge.path), list, start, list, end]);
        }
        self.entities.add(Heading::of(504, 1), wholes(parameters))
    }

    /// Entity 510. Its loops have it on their left, seen against its surface's own normal.
    fn face(&mut self, id: FaceId, list: Pointer, edges: &BTreeMap<EdgeId, usize>) -> Pointer {
        let face = &self.shape.brep().faces[id];
        let chains = face.loops.iter();
        let mut loops = Vec::from_iter(chains.map(|chain| self.chain(face, chain, list, edges)));
        loops.extend(lone_vertex(face).map(|point| self.point_loop(point)));
        let is_outer = face.is_whole && loops.len() == 1;
        let parameters = [self.surface(id).unwrap_or(0), loops.len(), is_outer.into()];
        let heading = Heading {
            colour: self.shape.colour_in(self.body, id),
            name: Some(self.shape.name_of(id)),
            ..Heading::of(510, 1)
        };
        self.entities
            .add(heading, wholes(parameters.into_iter().chain(loops)))
    }

    /// The parameters of a shell (514). As in STEP, a cavity is the solid that would fill it.
    fn shell(&mut self, faces: &[FaceId], is_cavity: bool) -> Vec<String> {
        let brep = self.shape.brep();
        let coedges = faces.iter().flat_map(|&face| brep.faces[face].coedges());
        let edges = numbered(coedges.map(|coedge| coedge.edge).collect());
        let list = if edges.is_empty() {
            0
        } else {
            self.edge_list(&edges)
        };
        let mut parameters = vec![faces.len()];
        for &face in faces {
            let keeps = brep.bodies.is_flipped[face] == is_cavity;
            parameters.extend([self.face(face, list, &edges), keeps.into()]);
        }
        wholes(parameters)
    }
}

/// Writes one body of a shape, as a solid (186) or an open shell.
pub fn write_body(shape: &Shape, body: &Body, status: Status, entities: &mut Entities) -> Pointer {
    let style = shape.style_of_body(body);
    let heading = Heading {
        status,
        colour: style.body_colour,
        name: style.body.as_deref(),
        ..Heading::default()
    };
    let mut writer = ShellWriter {
        shape,
        body,
        entities,
    };
    let mut parameters = Vec::new();
    for &shell in &body.shells {
        let is_cavity = shell != body.shells[0];
        let own = writer.shell(&shape.brep().bodies.shells[shell].faces, is_cavity);
        if !shape.is_solid(body) {
            return entities.add(
                Heading {
                    kind: 514,
                    form: 2,
                    ..heading
                },
                own,
            );
        }
        parameters.extend([
            writer.entities.add(Heading::of(514, 1), own),
            (!is_cavity).into(),
        ]);
    }
    parameters.insert(2, body.shells.len() - 1);
    entities.add(
        Heading {
            kind: 186,
            ..heading
        },
        wholes(parameters),
    )
}
