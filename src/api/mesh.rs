//! A mesh as the library's users see it.

use crate::error::Error;
use crate::formats::{self, Options};
use crate::mesh::{Density, Tessellation};
use crate::model::Model;
use std::path::Path;

/// Triangles that share their vertices across seams.
pub struct Mesh<'a> {
    model: &'a Model,
    tessellation: Tessellation,
    density: Density,
}

impl<'a> Mesh<'a> {
    pub(super) fn new(model: &'a Model, density: Density) -> Result<Self, Error> {
        Ok(Self {
            model,
            tessellation: model.mesh_to(formats::leaving_room(model, density)?)?,
            density,
        })
    }
}

impl Mesh<'_> {
    /// The vertices, each once.
    pub fn positions(&self) -> impl Iterator<Item = [f64; 3]> {
        let vertices = self.tessellation.distinct(|number| number.position);
        vertices.map(|(_, vertex)| vertex.position.into())
    }

    /// Indices into [`Self::positions`], anticlockwise seen from outside.
    pub fn triangles(&self) -> impl Iterator<Item = [u32; 3]> {
        self.tessellation.triangles(|number| number.position)
    }

    /// A unit normal towards the outside for each of [`Self::positions`]. On a crease it lies
    /// between those of the two sides.
    pub fn normals(&self) -> impl Iterator<Item = [f64; 3]> {
        let normals = self.tessellation.mean_normals().into_iter();
        normals.map(|normal| normal.as_dvec3().normalize().into())
    }

    /// For each of [`Self::triangles`], the unit normal of its own patch at each corner, which
    /// keeps creases sharp.
    pub fn corner_normals(&self) -> impl Iterator<Item = [[f64; 3]; 3]> {
        let triangles = self.tessellation.corners();
        triangles.map(|corners| corners.map(|vertex| vertex.normal.as_dvec3().normalize().into()))
    }

    /// Whether every edge has exactly two triangles.
    pub fn is_closed(&self) -> bool {
        self.tessellation.is_closed()
    }

    /// Whether the triangles of every face have its area, and face the way that it does. If not,
    /// [`Self::write`] names the faces in a warning.
    pub fn is_complete(&self) -> bool {
        self.tessellation.faulty.is_empty()
    }

    /// Writes `.obj`, `.stl`, `.ply` or `.glb`, and returns any warnings. The tolerance holds for
    /// the numbers as they are written; a format that is too coarse for that is refused.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<Vec<String>, Error> {
        let path = path.as_ref();
        let options = Options {
            density: self.density,
            uv: false,
        };
        formats::write_mesh(self.model, &self.tessellation, path, options)
            .map_err(|error| error.in_file(path))
    }
}
