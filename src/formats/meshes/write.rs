//! Writes a mesh in one of the formats of triangles.

use super::glb;
use super::ply;
use super::precision::{Precision, check_decimals};
use super::stl;
use crate::error::Error;
use crate::formats::atomic::replace;
use crate::formats::exact::curves_left_out;
use crate::formats::format::{Format, MeshFormat};
use crate::formats::obj;
use crate::mesh::{Density, Tessellation};
use crate::model::Model;
use std::path::Path;

/// What is asked of a written mesh.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub density: Density,
    /// Whether to write texture coordinates, where the format holds them.
    pub uv: bool,
}

/// Writes a mesh in the format of a path's extension, and returns any warnings. The mesh must have
/// left room within `options.density` for that format's rounding.
pub fn write_mesh(
    model: &Model,
    mesh: &Tessellation,
    path: &Path,
    options: Options,
) -> Result<Vec<String>, Error> {
    let scene = &model.scene;
    let format = match Format::of(path)? {
        Format::Mesh(format) if format == MeshFormat::Obj || mesh.triangle_count() > 0 => format,
        _ => {
            let message = format!("there is no mesh to write to {}", path.display());
            let help = "meshes go to .obj, .stl, .ply or .glb, and curves to .obj";
            return Err(Error::new(message, help));
        }
    };
    let is_wide = Precision::new(model, format, options.density)?.is_wide;
    let loss = match format {
        MeshFormat::Obj => check_decimals(mesh)?,
        _ => curves_left_out(scene),
    };
    let library = match format {
        MeshFormat::Obj => obj::write_library(scene, path)?,
        _ => None,
    };
    replace(path, |out| match format {
        MeshFormat::Obj => obj::write(scene, mesh, options.uv, library.as_deref(), out),
        MeshFormat::Stl => stl::write(mesh, scene.units, out),
        MeshFormat::Ply => ply::write(model, mesh, is_wide, out),
        MeshFormat::Glb => glb::write(model, mesh, options.uv, is_wide, out),
    })?;
    Ok(loss
        .into_iter()
        .chain(model.warnings_of_mesh(mesh))
        .collect())
}
