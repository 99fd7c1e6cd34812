//! A model's parts, faces and edges as the library's users see them.

use super::model::Model;
use crate::geometry::{Curve, Path};
use crate::scene;
use crate::style::Paint;
use crate::topology::brep::Coedge;
use glam::DAffine3;
use std::collections::HashMap;

/// Some faces that are sewn to each other, and the places where a model has them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Part {
    /// Its name in its file.
    pub name: String,
    /// Each place where the model has it.
    pub instances: Vec<Instance>,
}

/// A part in one place.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Instance {
    /// Its own name.
    pub name: String,
    /// What the assembly that it is in calls it, which may be nothing.
    pub label: String,
    /// The names of the subassemblies round it, from the outermost in.
    pub within: Vec<String>,
    /// Where the part's x, y and z axes go, and then its origin.
    pub placement: [[f64; 3]; 4],
    /// The names of its faces.
    pub faces: Vec<String>,
}

/// A surface, and the loops that bound it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Face {
    /// The name that [`Model::point`] takes.
    pub name: String,
    /// `plane`, `cylinder`, `cone`, `sphere`, `torus` or `B-spline`, which any patch is too.
    pub surface: &'static str,
    /// Whether it is less than all of a surface with four sides.
    pub is_trimmed: bool,
    /// Whether its outside is against its surface's own normal.
    pub is_flipped: bool,
    /// The colour that it shows, if it has any: red, green and blue in sRGB, and opacity, from 0 to 1.
    pub colour: Option<[f64; 4]>,
    /// The edges of each loop, in order, by their places in [`Boundary::edges`].
    pub loops: Vec<Vec<usize>>,
}

/// A curve between two vertices, and the faces that it bounds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Edge {
    /// Where it starts, and where it ends.
    pub ends: [[f64; 3]; 2],
    /// Its length along its curve.
    pub length: f64,
    /// By their places in [`Boundary::faces`]. An open edge has one, and a face that closes on itself
    /// is there twice.
    pub faces: Vec<usize>,
}

/// Every face and edge of a model, in its place.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Boundary {
    /// The faces, those of each instance over again.
    pub faces: Vec<Face>,
    /// The edges that they use.
    pub edges: Vec<Edge>,
}

fn edge(path: &Path, transform: &DAffine3) -> Edge {
    Edge {
        ends: [0.0, 1.0].map(|t| transform.transform_point3(path.at(t)).into()),
        length: path.true_length() * transform.matrix3.x_axis.length(),
        faces: Vec::new(),
    }
}

impl Model {
    /// The parts of a CAD file. A scene of patches has none.
    pub fn parts(&self) -> Vec<Part> {
        let scene = &self.measured().scene;
        let within = |usage: &scene::Usage| {
            let mut names = Vec::from_iter(
                scene
                    .around(usage)
                    .map(|id| scene.assemblies()[id].name.clone()),
            );
            names.reverse();
            names
        };
        let instance = |&(_, own): &(_, &scene::Instance)| Instance {
            name: own.name.clone(),
            label: own.usage.label.clone(),
            within: within(&own.usage),
            placement: own.transform.to_cols_array_2d(),
            faces: own
                .items
                .values()
                .map(|&item| scene.name_of(item).into())
                .collect(),
        };
        let parts = scene.parts().into_iter();
        parts
            .map(|places| Part {
                name: places[0].1.part.name.clone(),
                instances: places.iter().map(instance).collect(),
            })
            .collect()
    }

    /// Its faces and edges, whole or trimmed.
    pub fn boundary(&self) -> Boundary {
        let mut boundary = Boundary::default();
        for instance in self.measured().instances() {
            self.add_faces(&mut boundary, instance);
        }
        boundary
    }

    fn add_faces(&self, boundary: &mut Boundary, instance: &scene::Instance) {
        let brep = &instance.part.brep;
        let mut places = HashMap::new();
        for (id, face) in brep.faces.iter() {
            let mut place_of = |coedge: &Coedge| {
                let place = *places.entry(coedge.edge).or_insert(boundary.edges.len());
                if place == boundary.edges.len() {
                    boundary.edges.push(edge(&coedge.path, &instance.transform));
                }
                boundary.edges[place].faces.push(boundary.faces.len());
                place
            };
            let loops = face
                .loops
                .iter()
                .map(|chain| chain.coedges.iter().map(&mut place_of).collect());
            let loops = loops.collect();
            boundary.faces.push(Face {
                name: self.measured().scene.name_of(instance.items[id]).into(),
                surface: face.surface.noun(),
                is_trimmed: !face.is_whole,
                colour: self
                    .measured()
                    .scene
                    .colour_of(self.measured().scene.elements_of(&instance.items[id])[0])
                    .map(Paint::channels),
                is_flipped: brep.bodies.is_flipped[id],
                loops,
            });
        }
    }
}
