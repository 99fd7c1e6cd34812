//! A mesh as the library's users see it.

use super::model::Model;
use crate::error::Error;
use crate::formats::{self, Format, Options};
use crate::mesh::{Density, Tessellation};
use std::path::Path;

/// Triangles that share their vertices across seams.
pub struct Mesh<'a> {
    model: &'a Model,
    tessellation: Tessellation,
    density: Density,
}

impl Model {
    /// Tessellates every patch. The mesh leaves room in the tolerance for a file's rounding.
    pub fn mesh(&self, density: Density) -> Result<Mesh<'_>, Error> {
        let model = self.for_format(None)?;
        model.scene.recipe_verdict()?;
        let tessellation = model.mesh_to(formats::leaving_room(&model, density)?)?;
        model.progress.verdict()?;
        Ok(Mesh {
            model: self,
            tessellation,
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

    /// What it does not keep to, such as the tolerance beside a gap.
    pub fn warnings(&self) -> Vec<String> {
        let model = self.model.for_meshing();
        model.warnings_of_mesh(&self.tessellation)
    }

    /// Writes `.obj`, `.stl`, `.ply` or `.glb`, and returns any warnings. The tolerance holds for
    /// the numbers as they are written; a format that is too coarse for that is refused.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<Vec<String>, Error> {
        let path = path.as_ref();
        let options = Options {
            density: self.density,
            uv: false,
        };
        let model = self.model.for_format(Some(Format::of(path)?))?;
        self.model.need_room(path)?;
        formats::write_mesh(&model, &self.tessellation, path, options)
            .map_err(|error| error.in_file(path))
    }
}
