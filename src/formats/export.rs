//! Writes a model in the format that a path's extension names.

use super::atomic::replace;
use super::document::Document;
use super::exact::write_exact;
use super::format::{ExactFormat, Format, MeshFormat};
use super::meshes::precision::Precision;
use super::meshes::{Options, write_mesh};
use super::obj;
use super::svg;
use crate::error::Error;
use crate::geometry::Mass;
use crate::mesh::Density;
use crate::model::{Model, Section};
use std::path::Path;
use std::time::{Duration, Instant};

/// What an export wrote. The counts are zero for exact formats.
#[derive(Debug, Default)]
pub struct Exported {
    pub vertices: usize,
    pub triangles: usize,
    pub closed: bool,
    /// Whether the triangles of some face fail their own check.
    pub is_faulty: bool,
    /// Of the triangles, if there are any.
    pub mass: Option<Mass>,
    pub warnings: Vec<String>,
    pub meshing: Duration,
}

fn export_mesh(
    model: &Model,
    format: MeshFormat,
    path: &Path,
    options: Options,
) -> Result<Exported, Error> {
    let started = Instant::now();
    let precision = Precision::new(model, format, options.density)?;
    let mesh = model.mesh_to(precision.target)?;
    let meshing = started.elapsed();
    model.progress.verdict()?;
    let curve_points = match format {
        MeshFormat::Obj => obj::curve_points(&model.scene, &mesh).count(),
        _ => 0,
    };
    Ok(Exported {
        warnings: write_mesh(model, &mesh, path, options)?,
        vertices: mesh.positions + curve_points,
        triangles: mesh.triangle_count(),
        closed: mesh.is_closed(),
        is_faulty: !mesh.faulty.is_empty(),
        mass: Some(mesh.mass()),
        meshing,
    })
}

/// `document` is the file that the model came from; a scene keeps its comments.
pub fn export(
    document: &Document,
    model: &Model,
    path: &Path,
    options: Options,
) -> Result<Exported, Error> {
    model.scene.recipe_verdict()?;
    model.progress.verdict()?;
    document.protect_parts(path)?;
    let placed = |error: Error| error.in_file(path);
    let warnings = match Format::of(path)? {
        Format::Mesh(format) => return export_mesh(model, format, path, options).map_err(placed),
        Format::Exact(format) => [
            write_exact(model, format, path).map_err(placed)?,
            model.flaws(),
            Vec::from_iter(model.describe_touches()),
        ]
        .concat(),
        Format::Svg => {
            let warnings =
                svg::write_curves(&model.scene, model.tolerance.gap, path).map_err(placed)?;
            return Ok(Exported {
                warnings,
                ..Exported::default()
            });
        }
        Format::Scene => {
            let bytes = document.save(&model.scene, path);
            replace(path, |out| out.write_all(&bytes))?;
            Vec::new()
        }
    };
    Ok(Exported {
        closed: model.is_closed(),
        warnings,
        ..Exported::default()
    })
}

/// An error unless a path is of a format that holds curves.
pub fn need_curve_format(path: &Path) -> Result<Format, Error> {
    match Format::of(path) {
        Ok(
            format @ (Format::Svg
            | Format::Scene
            | Format::Exact(ExactFormat::Iges | ExactFormat::Step)),
        ) => Ok(format),
        _ => {
            let message = format!(
                "sections are curves, and {} is of no format for those",
                path.display()
            );
            Err(Error::new(message, "end the name in .svg, .igs, .step or .toml").in_file(path))
        }
    }
}

/// Writes the curves of some sections of a model, and returns any warnings.
pub fn export_sections(
    model: &Model,
    sections: &[Section],
    path: &Path,
) -> Result<Vec<String>, Error> {
    if need_curve_format(path)? == Format::Svg {
        return svg::write_sections(model, sections, path).map(|()| Vec::new());
    }
    let curves = Model::for_meshing(model.curves_of(sections)?.unstitched());
    let options = Options {
        density: Density::Default,
        uv: false,
    };
    Ok(export(&Document::default(), &curves, path, options)?.warnings)
}
