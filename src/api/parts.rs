//! A model's parts, faces and edges as the library's users see them.

use super::model::Model;
use crate::geometry::{Curve, Path};
use crate::ids::{Id, Table};
use crate::scene::{self, Item};
use crate::topology::brep::Draft;
use crate::topology::{Bodies, EdgeId, FaceId};
use glam::DAffine3;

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
        let scene = &self.results.scene;
        let instance = |&(_, own): &(_, &scene::Instance)| Instance {
            name: own.name.clone(),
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
        for (instance, bodies) in self.results.bodies() {
            let draft = instance.map_or_else(
                || self.results.whole_faces(),
                |own| own.part.brep.to_draft(),
            );
            self.add_faces(&mut boundary, &draft, bodies, instance);
        }
        boundary
    }

    fn add_faces(
        &self,
        boundary: &mut Boundary,
        draft: &Draft,
        bodies: &Bodies,
        instance: Option<&scene::Instance>,
    ) {
        let transform = instance.map_or(DAffine3::IDENTITY, |own| own.transform);
        let mut places: Table<EdgeId, Option<usize>> = draft.edges.ids().map(|_| None).collect();
        for (id, face) in (0..).map(FaceId::from_index).zip(&draft.faces) {
            let mut loops = Vec::new();
            for chain in &face.loops {
                let mut own = Vec::new();
                for coedge in chain {
                    let place = *places[coedge.edge].get_or_insert(boundary.edges.len());
                    if place == boundary.edges.len() {
                        boundary
                            .edges
                            .push(edge(&draft.edges[coedge.edge].path, &transform));
                    }
                    boundary.edges[place].faces.push(boundary.faces.len());
                    own.push(place);
                }
                loops.push(own);
            }
            let item = self.results.item_of_face(instance, id);
            boundary.faces.push(Face {
                name: self.results.scene.name_of(item).into(),
                surface: face.support.noun(),
                is_trimmed: matches!(item, Item::Trimmed(_)),
                is_flipped: bodies.is_flipped[id],
                loops,
            });
        }
    }
}
