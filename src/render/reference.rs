//! A polygon mesh as it is drawn, or the colour map of a comparison.

use super::look::Mode;
use crate::compare::{Comparison, Specimen};
use crate::error::Error;
use crate::formats::PolygonMesh;
use crate::geometry::{Bounds, corner_normals};
use crate::mesh::Vertex;
use crate::model::Model;
use std::sync::Arc;

/// Triangles that are ready to be drawn.
pub struct Reference {
    /// Three for each triangle, with any signed distance in `uv[0]`.
    pub corners: Vec<Vertex>,
    pub bounds: Bounds,
    /// If they are its map.
    pub comparison: Option<Comparison>,
}

impl Reference {
    fn new(corners: Vec<Vertex>, comparison: Option<Comparison>) -> Self {
        Self {
            bounds: Bounds::of(corners.iter().map(|corner| corner.position)),
            corners,
            comparison,
        }
    }

    /// A mesh as it is.
    fn of_mesh(mesh: &PolygonMesh) -> Self {
        let normals = corner_normals(&mesh.positions, &mesh.triangles);
        let corners = mesh
            .triangles
            .iter()
            .flat_map(|&triangle| triangle.into_iter().zip(normals(triangle)));
        let vertices = corners.map(|(k, normal)| Vertex {
            position: mesh.positions[k as usize],
            normal: normal.as_vec3(),
            uv: [0.0; 2],
        });
        Self::new(vertices.collect(), None)
    }

    /// The map that a comparison has.
    pub fn of_comparison(mut comparison: Comparison) -> Self {
        Self::new(std::mem::take(&mut comparison.map), Some(comparison))
    }

    /// The polygons to draw in a mode with a model, or with the `own` mesh of a file that has no model. Mode deviation
    /// has the map of that against a reference. The others have a mesh, since other surfaces would only flicker
    /// through those that they are a version of.
    pub fn of(
        model: &Model,
        own: Option<&Arc<PolygonMesh>>,
        reference: Option<&Specimen>,
        mode: Mode,
    ) -> Result<Option<Self>, Error> {
        let shown = own.map_or_else(
            || Specimen::Surfaces(model.clone().into()),
            |mesh| Specimen::Polygons(mesh.clone()),
        );
        let has_faces = own.is_some() || model.face_count() > 0;
        Ok(
            match (
                reference.map(|other| other.clone().in_units(shown.units())),
                own,
            ) {
                (Some(other), _) if mode == Mode::Deviation && has_faces => {
                    Some(Self::of_comparison(Comparison::new([other, shown], true)?))
                }
                (_, Some(mesh)) => Some(Self::of_mesh(mesh)),
                (Some(Specimen::Polygons(mesh)), None) => Some(Self::of_mesh(&mesh)),
                _ => None,
            },
        )
    }
}
