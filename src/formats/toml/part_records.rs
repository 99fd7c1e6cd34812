//! A scene's parts as entries: `[[assembly]]`, `[[part]]`, `[[instance]]`, `[[face]]` and `[[edge]]`.

use super::record::{Fields, Record, Value, numbers, text};
use super::source::Kind;
use super::style::{paint_value, style_fields};
use crate::geometry::{Analytic, Axis, BSpline, Form, Path, Support};
use crate::scene::{AssemblyId, Instance, Item, Placings, Scene, Usage};
use crate::topology::brep::{Coedge, Face};
use crate::topology::{EdgeId, ElementId, VertexId};
use glam::{DAffine3, DVec3};
use std::collections::{BTreeSet, HashMap, HashSet};
use std::hash::Hash;

/// Where a coedge lies on its surface is only a hint, and is rounded to this share of the domain.
const HINT: f64 = 1e6;

/// The parts that a scene file states. One that is alone, and only patches, needs no stating.
pub fn stated_parts(scene: &Scene) -> Vec<Placings<'_>> {
    let is_used = |instance: &Instance| instance.usage != Usage::default();
    let is_stated = scene.instances().len() > 1
        || scene.placed().next().is_some()
        || scene.instances().values().any(is_used);
    if is_stated { scene.parts() } else { Vec::new() }
}

/// The elements that no scene file holds, since they are those of an earlier instance over again.
pub fn copies(scene: &Scene) -> BTreeSet<ElementId> {
    let later = scene
        .parts()
        .into_iter()
        .flat_map(|places| places.into_iter().skip(1));
    later
        .flat_map(|(_, instance)| scene.spans_of(instance))
        .collect()
}

fn points(points: impl IntoIterator<Item = DVec3>) -> Value {
    Value::List(
        points
            .into_iter()
            .map(|point| numbers(point.to_array()))
            .collect(),
    )
}

/// The number of something among others that are counted from 1, as they first come.
fn number_of<T: Eq + Hash>(known: &mut HashMap<T, usize>, key: T) -> usize {
    let next = known.len() + 1;
    *known.entry(key).or_insert(next)
}

fn pieces(path: &Path) -> Value {
    let pieces = path.pieces().iter().map(|piece| {
        let weighted = piece
            .positions()
            .zip(&piece.points)
            .map(|(position, point)| {
                numbers(
                    position
                        .to_array()
                        .into_iter()
                        .chain((point.w != 1.0).then_some(point.w)),
                )
            });
        Value::List(weighted.collect())
    });
    Value::List(pieces.collect())
}

fn spline_fields(spline: &BSpline) -> Fields {
    let [rows, columns] = spline.point_counts();
    let indices = |i: usize| (0..columns).map(move |j| spline.index([i, j]));
    let net = |row: &dyn Fn(usize) -> Value| Value::List((0..rows).map(row).collect());
    let [u, v] = Axis::each(|axis| spline.knots(axis));
    vec![
        ("knots_u", Some(numbers(u.values().to_vec()))),
        ("knots_v", Some(numbers(v.values().to_vec()))),
        ("range_u", (!u.is_whole()).then(|| numbers(u.domain()))),
        ("range_v", (!v.is_whole()).then(|| numbers(v.domain()))),
        (
            "points",
            Some(net(&|i| points(indices(i).map(|k| spline.points()[k])))),
        ),
        (
            "weights",
            spline
                .is_rational()
                .then(|| net(&|i| numbers(indices(i).map(|k| spline.weights()[k])))),
        ),
    ]
}

fn analytic_fields(Analytic { frame, form }: &Analytic) -> Fields {
    let [radius, slope, major] = match *form {
        Form::Plane => [None; 3],
        Form::Cone { radius, slope } => [Some(radius), (slope != 0.0).then_some(slope), None],
        Form::Torus { major, minor } => [Some(minor), None, (major != 0.0).then_some(major)],
    };
    vec![
        (
            "frame",
            Some(points([frame.translation, frame.z_axis, frame.x_axis])),
        ),
        ("radius", radius.map(Value::Number)),
        ("slope", slope.map(Value::Number)),
        ("major_radius", major.map(Value::Number)),
    ]
}

/// Where the middle of each coedge is on a B-spline, which tells the two sides of a seam apart.
fn hints(face: &Face) -> Option<Value> {
    let shares = |coedge: &Coedge| {
        numbers(Axis::each(|axis| {
            let [low, high] = face.support.domain(axis);
            ((coedge.near(0.5)[axis as usize] - low) / (high - low) * HINT).round() / HINT
        }))
    };
    matches!(face.support, Support::Spline(_))
        .then(|| Value::List(face.coedges().map(shares).collect()))
}

/// The fields that an instance and an assembly have alike. `assemblies` are those that are written.
fn placed(name: &str, transform: &DAffine3, usage: &Usage, assemblies: &[AssemblyId]) -> Fields {
    let columns = [
        transform.translation,
        transform.x_axis,
        transform.y_axis,
        transform.z_axis,
    ];
    let within = usage
        .within
        .and_then(|id| assemblies.binary_search(&id).ok());
    vec![
        ("name", Some(text(name))),
        (
            "placement",
            (*transform != DAffine3::IDENTITY).then(|| points(columns)),
        ),
        (
            "within",
            within.map(|index| Value::Number(index as f64 + 1.0)),
        ),
        (
            "label",
            (!usage.label.is_empty()).then(|| text(&usage.label)),
        ),
        ("colour", usage.colour.map(paint_value)),
    ]
}

/// Writes one part. Only the edges and vertices that its faces use get a number.
struct PartWriter<'a> {
    scene: &'a Scene,
    first: &'a Instance,
    name: Value,
    vertices: HashMap<VertexId, usize>,
    solids: HashMap<usize, usize>,
    edge_numbers: HashMap<EdgeId, usize>,
    edges: Vec<Record>,
}

impl PartWriter<'_> {
    fn add_edge(&mut self, ends: (&'static str, Value), path: &Path) -> usize {
        let fields = vec![
            ("part", Some(self.name.clone())),
            (ends.0, Some(ends.1)),
            ("pieces", Some(pieces(path))),
        ];
        self.edges.push(Record {
            kind: Kind::Edge,
            fields,
        });
        self.edges.len()
    }

    /// The number of a coedge's edge, which is negative if it runs against that.
    fn coedge(&mut self, coedge: &Coedge) -> f64 {
        if !self.edge_numbers.contains_key(&coedge.edge) {
            let edge = &self.first.part.brep.edges[coedge.edge];
            let ends = edge
                .vertices
                .map(|vertex| number_of(&mut self.vertices, vertex) as f64);
            let number = self.add_edge(("vertices", numbers(ends)), &edge.path);
            self.edge_numbers.insert(coedge.edge, number);
        }
        let mut number = self.edge_numbers[&coedge.edge] as f64;
        if let Some(own) = &coedge.own {
            number = self.add_edge(("sewn_to", Value::Number(number)), own) as f64;
        }
        if coedge.is_forward { number } else { -number }
    }

    fn face(&mut self, item: Item, face: &Face, is_flipped: bool) -> Record {
        let name = Some(text(self.scene.name_of(item)));
        let mut fields = vec![("part", Some(self.name.clone()))];
        if let Item::Trimmed(_) = item {
            fields.extend([("name", name), ("surface", Some(text(face.surface.noun())))]);
            fields.extend(match &face.surface {
                Support::Analytic(surface) => analytic_fields(surface),
                Support::Spline(chart) => spline_fields(&chart.spline),
            });
            fields.extend(style_fields(&face.label.style));
        } else {
            fields.push(("whole", name));
        }
        let loops = face
            .loops
            .iter()
            .map(|chain| numbers(chain.coedges.iter().map(|coedge| self.coedge(coedge))));
        let loops = Value::List(loops.collect());
        let solid = face.solid.map(|solid| number_of(&mut self.solids, solid));
        fields.extend([
            ("loops", Some(loops)),
            ("near", hints(face)),
            ("flip", is_flipped.then_some(Value::Flag(true))),
            ("solid", solid.map(|number| Value::Number(number as f64))),
        ]);
        Record {
            kind: Kind::Face,
            fields,
        }
    }

    fn records(mut self, places: &Placings, assemblies: &[AssemblyId]) -> Vec<Record> {
        let (brep, items) = (&self.first.part.brep, &self.first.items);
        let faces = brep
            .faces
            .ids()
            .map(|id| self.face(items[id], &brep.faces[id], brep.bodies.is_flipped[id]));
        let faces = Vec::from_iter(faces);
        let mut vertices = Vec::from_iter(self.vertices);
        vertices.sort_by_key(|&(_, number)| number);
        let contents = match brep.is_empty() {
            true => (
                "whole",
                Value::List(
                    items
                        .values()
                        .map(|&item| text(self.scene.name_of(item)))
                        .collect(),
                ),
            ),
            false => (
                "vertices",
                points(vertices.into_iter().map(|(id, _)| brep.vertices[id])),
            ),
        };
        let fields = vec![
            ("name", Some(self.name.clone())),
            (contents.0, Some(contents.1)),
        ];
        let instances = places.iter().map(|(_, instance)| {
            let mut fields = placed(
                &instance.name,
                &instance.transform,
                &instance.usage,
                assemblies,
            );
            fields.insert(1, ("part", Some(self.name.clone())));
            Record {
                kind: Kind::Instance,
                fields,
            }
        });
        [Record {
            kind: Kind::Part,
            fields,
        }]
        .into_iter()
        .chain(instances)
        .chain(faces)
        .chain(self.edges)
        .collect()
    }
}

/// The entries of every assembly and part. Parts of one name are numbered, since the others name theirs.
pub fn records(scene: &Scene) -> Vec<Record> {
    let mut names = HashSet::new();
    let assemblies = Vec::from_iter(scene.tree().into_keys().flatten());
    let mut records = Vec::from_iter(assemblies.iter().map(|&id| {
        let own = &scene.assemblies()[id];
        Record {
            kind: Kind::Assembly,
            fields: placed(&own.name, &own.frame, &own.usage, &assemblies),
        }
    }));
    for places in stated_parts(scene) {
        let (_, first) = places[0];
        let stem = Some(first.part.name.as_str())
            .filter(|name| !name.is_empty())
            .unwrap_or("part");
        let numbered = (2..).map(|number: usize| format!("{stem}-{number}"));
        let name = [stem.to_owned()]
            .into_iter()
            .chain(numbered)
            .find(|name| names.insert(name.clone()));
        let writer = PartWriter {
            scene,
            first,
            name: text(&name.unwrap_or_default()),
            vertices: HashMap::new(),
            solids: HashMap::new(),
            edge_numbers: HashMap::new(),
            edges: Vec::new(),
        };
        records.extend(writer.records(&places, &assemblies));
    }
    records
}
