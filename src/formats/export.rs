//! Writes a model in the format that a path's extension names.

use super::{Document, bpt, bv, glb, iges, obj, ply, replace, step, stl};
use crate::error::{Error, Remedy};
use crate::geometry::{Bounds, Patch};
use crate::mesh::{Density, Tessellation};
use crate::scene::Model;
use crate::seam::Border;
use crate::text::counted;
use crate::text::figure;
use glam::DVec3;
use std::path::Path;
use std::time::{Duration, Instant};

/// Open CASCADE refuses B-splines above this degree.
const CAD_DEGREE: usize = 25;
/// The farthest that rounding to six decimals moves a point.
const SIX_DECIMALS: f64 = 0.87e-6;
/// A format spoils a mesh if its rounding would take more than this share of the tolerance.
const ROUNDING_SHARE: f64 = 0.25;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Obj,
    Stl,
    Ply,
    Glb,
    Step,
    Iges,
    Bv,
    Bpt,
    Scene,
}

impl Format {
    pub const EXTENSIONS: [(&'static str, Self); 11] = [
        ("obj", Self::Obj),
        ("stl", Self::Stl),
        ("ply", Self::Ply),
        ("glb", Self::Glb),
        ("step", Self::Step),
        ("stp", Self::Step),
        ("igs", Self::Iges),
        ("iges", Self::Iges),
        ("bv", Self::Bv),
        ("bpt", Self::Bpt),
        ("toml", Self::Scene),
    ];

    pub fn of(path: &Path) -> Result<Self, Error> {
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        let found = crate::keyword::choose(&extension, &Self::EXTENSIONS, |entry| entry.0);
        found.map(|entry| entry.1).map_err(|advice| {
            Error::new(
                format!(
                    "the extension of {} names no format that Seamline writes",
                    path.display()
                ),
                advice,
            )
        })
    }

    pub fn is_mesh(self) -> bool {
        matches!(self, Self::Obj | Self::Stl | Self::Ply | Self::Glb)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub density: Density,
    pub uv: bool,
}

/// What an export wrote. The counts are zero for exact formats.
#[derive(Debug, Default)]
pub struct Exported {
    pub vertices: usize,
    pub triangles: usize,
    pub closed: bool,
    pub open_edges: Vec<Border>,
    pub warnings: Vec<String>,
    pub meshing: Duration,
}

/// The farthest that rounding to `f32` moves a point within `bounds`.
fn single_rounding(bounds: Bounds) -> f64 {
    0.87 * f64::from(f32::EPSILON) * bounds.magnitude()
}

/// How a mesh is stored.
struct Precision {
    /// The farthest that storing moves a point.
    rounding: f64,
    /// Whether plain `f32` would spoil it, so that PLY takes doubles and glTF an offset.
    wide: bool,
}

fn precision(model: &Model, format: Format, tolerance: f64) -> Result<Precision, Error> {
    let bounds = model.scene.bounds();
    let wide = single_rounding(bounds) > 0.01 * tolerance;
    let rounding = match format {
        Format::Obj => SIX_DECIMALS,
        Format::Ply if wide => 0.0,
        Format::Glb if wide => single_rounding(Bounds::of([bounds.max - bounds.centre()])),
        _ => single_rounding(bounds),
    };
    if rounding <= ROUNDING_SHARE * tolerance {
        Ok(Precision { rounding, wide })
    } else if format == Format::Obj {
        Err(too_small(
            format!("the tolerance is {}", figure(tolerance)),
            100.0 * rounding / tolerance,
        ))
    } else {
        let message = format!(
            "this format's 32-bit numbers would move points by {}, and the tolerance is {}",
            figure(rounding),
            figure(tolerance)
        );
        Err(Error::new(
            message,
            "write .obj or .ply, which keep more digits, or move the model nearer to the origin",
        ))
    }
}

/// OBJ cannot hold the mesh unless the model is about `factor` times as large.
fn too_small(why: String, factor: f64) -> Error {
    let factor = 10f64.powf(factor.log10().ceil());
    let message = format!("OBJ is written with six decimals, which would spoil this mesh: {why}");
    let help = format!(
        "enlarge the model {} times, or write .ply, .stl or .glb",
        figure(factor)
    );
    Error::new(message, help).with_remedy(Remedy::Enlarge(factor))
}

/// Checks that six decimals keep the corners of triangles apart.
fn check_decimals(mesh: &Tessellation, warnings: &mut Vec<String>) -> Result<(), Error> {
    let merges = |a: DVec3, b: DVec3| {
        (a - b).abs().max_element() < 1e-6 && (a * 1e6).round() == (b * 1e6).round()
    };
    let corners = mesh.pieces.iter().flat_map(|piece| {
        piece
            .triangles
            .iter()
            .map(|t| t.map(|k| piece.vertices[k as usize].position))
    });
    match corners
        .filter(|&[a, b, c]| merges(a, b) || merges(b, c) || merges(c, a))
        .count()
    {
        0 => {}
        count if count * 1000 > mesh.triangle_count() => {
            return Err(too_small(
                format!("{} would lose all area", counted(count, "triangle")),
                1e3,
            ));
        }
        count => warnings.push(format!(
            "six decimals leave {} with no area; a model 1000 times as large avoids that",
            counted(count, "thin triangle")
        )),
    }
    Ok(())
}

fn tolerance_of(model: &Model, density: Density) -> f64 {
    match density {
        Density::Tolerance(distance) => distance,
        _ => 1e-3 * model.tolerance.size,
    }
}

/// Writes a mesh that was made at `options.density`, and returns any warnings.
pub fn write_mesh(
    model: &Model,
    mesh: &Tessellation,
    path: &Path,
    options: Options,
) -> Result<Vec<String>, Error> {
    let (scene, format) = (&model.scene, Format::of(path)?);
    let Precision { wide, .. } = precision(model, format, tolerance_of(model, options.density))?;
    let mut warnings = Vec::new();
    if format != Format::Obj {
        if !format.is_mesh() || mesh.triangle_count() == 0 {
            return Err(Error::new(
                format!("there is no mesh to write to {}", path.display()),
                "meshes go to .obj, .stl, .ply or .glb, and curves to .obj",
            ));
        }
        warnings.extend(curves_left_out(model));
    }
    match format {
        Format::Stl => replace(path, |out| stl::write(mesh, out))?,
        Format::Ply => replace(path, |out| ply::write(model, mesh, wide, out))?,
        Format::Glb => replace(path, |out| {
            glb::write(
                scene,
                mesh,
                options.uv,
                if wide {
                    scene.bounds().centre()
                } else {
                    DVec3::ZERO
                },
                out,
            )
        })?,
        _ => check_decimals(mesh, &mut warnings)
            .and_then(|()| replace(path, |out| obj::write(scene, mesh, options.uv, out)))?,
    }
    Ok(warnings)
}

fn curves_left_out(model: &Model) -> Option<String> {
    let scene = &model.scene;
    let count = (0..scene.elements.len())
        .filter(|&k| scene.patch(k).is_curve() && !scene.is_construction(k))
        .count();
    (count > 0).then(|| {
        format!(
            "{} left out: this format holds only surfaces",
            counted(count, "curve")
        )
    })
}

/// Every patch as a Bézier patch, if the format can hold them all exactly.
fn bezier_patches(model: &Model, format: Format) -> Result<Vec<(&str, Patch)>, Error> {
    let patches = model
        .scene
        .elements
        .iter()
        .filter(|element| !element.patch.is_curve())
        .map(|element| {
            let refuse = |why: String, help: &str| {
                Error::new(
                    format!(
                        "{} cannot be written exactly in this format: {why}",
                        element.name
                    ),
                    help,
                )
            };
            let patch = element.patch.to_bezier().map_err(|error| {
                refuse(
                    format!("as a Bézier patch, its {error}"),
                    "write .step or .igs",
                )
            })?;
            if format == Format::Bpt && patch.weights().is_some() {
                return Err(refuse(
                    "it is rational, and .bpt has no weights".into(),
                    "write .bv, .step or .igs",
                ));
            }
            Ok((element.name.as_str(), patch))
        });
    let patches: Vec<_> = patches.collect::<Result<_, _>>()?;
    if patches.is_empty() {
        Err(Error::new(
            "the scene has only curves, and this format holds only patches",
            "write .obj, .step or .igs",
        ))
    } else {
        Ok(patches)
    }
}

/// `document` is the file that the model came from; a scene keeps its comments.
pub fn export(
    document: &Document,
    model: &Model,
    path: &Path,
    options: Options,
) -> Result<Exported, Error> {
    let format = Format::of(path)?;
    let closed = !model.shells.is_empty()
        && model.shells.iter().all(|shell| shell.closed)
        && model
            .seams
            .iter()
            .all(|seam| seam.measured.geometric.is_some());
    let mut done = Exported {
        closed,
        open_edges: model.open_edges.clone(),
        ..Exported::default()
    };
    match format {
        Format::Scene => replace(path, |out| out.write_all(&document.save(&model.scene)))?,
        Format::Bv | Format::Bpt => {
            let patches = bezier_patches(model, format)?;
            done.warnings.extend(curves_left_out(model));
            replace(path, |out| {
                if format == Format::Bv {
                    bv::write(&patches, out)
                } else {
                    bpt::write(&patches, out)
                }
            })?;
        }
        Format::Step | Format::Iges => {
            let high: Vec<_> = model
                .scene
                .elements
                .iter()
                .filter(|e| {
                    e.patch
                        .bezier_form()
                        .degrees
                        .iter()
                        .any(|&degree| degree > CAD_DEGREE)
                })
                .collect();
            done.warnings.extend(high.first().map(|first| {
                format!(
                    "the Bézier form of {} ({} first) has a degree above {CAD_DEGREE}, which Open CASCADE refuses",
                    counted(high.len(), "patch"),
                    first.name
                )
            }));
            replace(path, |out| {
                if format == Format::Step {
                    step::write(model, out)
                } else {
                    iges::write(model, out)
                }
            })?;
        }
        Format::Obj | Format::Stl | Format::Ply | Format::Glb => {
            let started = Instant::now();
            // The file's own rounding comes out of the tolerance, so that the promise holds for what is written.
            let tolerance = tolerance_of(model, options.density);
            let density = match options.density {
                Density::Grid(cells) => Density::Grid(cells),
                _ => Density::Tolerance(tolerance - precision(model, format, tolerance)?.rounding),
            };
            let mesh = model.tessellate(density)?;
            let meshing = started.elapsed();
            let warnings = write_mesh(model, &mesh, path, options)?;
            let drawn = |k: &usize| format == Format::Obj && !model.scene.is_construction(*k);
            let points: usize = (0..mesh.pieces.len())
                .filter(drawn)
                .map(|k| mesh.pieces[k].line.len())
                .sum();
            let (triangles, closed) = (mesh.triangle_count(), mesh.is_closed());
            done = Exported {
                vertices: mesh.positions + points,
                triangles,
                closed,
                open_edges: mesh.open_edges,
                warnings,
                meshing,
            };
        }
    }
    Ok(done)
}
