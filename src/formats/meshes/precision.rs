//! What a mesh format's numbers do to a mesh.
//!
//! The tolerance is a promise about the file. So the file's rounding comes out of it before the
//! mesh is made, and a format that would take too much of it is refused.

use crate::error::{Error, Remedy};
use crate::formats::format::MeshFormat;
use crate::geometry::{Bounds, Mass};
use crate::mesh::{Density, MeshError, Target, Tessellation};
use crate::model::Model;
use crate::text::{counted, figure};
use glam::DVec3;

/// The last place of a number in OBJ.
const DECIMAL: f64 = 1e-6;
/// Rounding three coordinates moves a point by √3/2 of the last place at most.
const HALF_DIAGONAL: f64 = 0.87;
/// A format spoils a mesh if its rounding would take more than this share of the tolerance.
const MOST_ROUNDING: f64 = 0.25;
/// Where a format can do better than plain `f32`, it does once that would take this share.
const NOTICEABLE: f64 = 0.01;
/// A mesh is spoilt if rounding flattens more than this share of its area.
const MOST_FLATTENED: f64 = 1e-3;
/// A model that is too small is advised to grow until rounding takes this share.
const COMFORTABLE: f64 = 0.01;

/// The farthest that rounding to `f32` moves a point within `bounds`.
fn single_rounding(bounds: Bounds) -> f64 {
    HALF_DIAGONAL * f64::from(f32::EPSILON) * bounds.magnitude()
}

/// OBJ cannot hold the mesh unless the model is about `factor` times as large.
fn too_small(why: &str, factor: f64) -> Error {
    let factor = 10f64.powf(factor.log10().ceil());
    let message = format!("OBJ is written with six decimals, which would spoil this mesh: {why}");
    let help = format!(
        "enlarge the model {} times, or write .ply, .stl or .glb",
        figure(factor)
    );
    Error::new(message, help).with_remedy(Remedy::Enlarge(factor))
}

/// How a mesh is stored.
pub struct Precision {
    /// What to mesh to, so that the density holds after rounding.
    pub target: Target,
    /// Whether plain `f32` is too coarse, so that PLY takes doubles and glTF an offset.
    pub is_wide: bool,
}

impl Precision {
    /// How a format stores a mesh of this density, if it can.
    pub fn new(model: &Model, format: MeshFormat, density: Density) -> Result<Self, Error> {
        let target = density.target(model.tolerance.size)?;
        let tolerance = target.tolerance;
        let bounds = model.scene.extent();
        let is_wide = single_rounding(bounds) > NOTICEABLE * tolerance;
        let rounding = match format {
            MeshFormat::Obj => HALF_DIAGONAL * DECIMAL,
            MeshFormat::Ply if is_wide => 0.0,
            MeshFormat::Glb if is_wide => {
                single_rounding(Bounds::of([bounds.max - bounds.centre()]))
            }
            _ => single_rounding(bounds),
        };
        if rounding <= MOST_ROUNDING * tolerance {
            return Ok(Self {
                target: target.leaving_room(rounding),
                is_wide,
            });
        }
        let why = format!("the tolerance is {}", figure(tolerance));
        if format == MeshFormat::Obj {
            return Err(too_small(&why, rounding / tolerance / COMFORTABLE));
        }
        Err(Error::new(
            format!(
                "this format's 32-bit numbers would move points by {}, and {why}",
                figure(rounding)
            ),
            "write .obj or .ply, which keep more digits, or move the model nearer to the origin",
        ))
    }
}

/// What to mesh to, so that `density` holds in every format that can take it.
pub fn leaving_room(model: &Model, density: Density) -> Result<Target, MeshError> {
    let formats = MeshFormat::ALL.into_iter();
    let possible = formats.filter_map(|format| Precision::new(model, format, density).ok());
    let targets = possible.map(|precision| precision.target);
    let finest = targets.min_by(|a, b| a.tolerance.total_cmp(&b.tolerance));
    finest.map_or_else(|| density.target(model.tolerance.size), Ok)
}

/// Checks that OBJ's decimals keep the corners of triangles apart. A few may merge, with a warning.
pub fn check_decimals(mesh: &Tessellation) -> Result<Option<String>, Error> {
    let merges = |a: DVec3, b: DVec3| {
        (a - b).abs().max_element() < DECIMAL && (a / DECIMAL).round() == (b / DECIMAL).round()
    };
    let triangles = mesh
        .corners()
        .map(|corners| corners.map(|vertex| vertex.position));
    let is_flattened = |&[a, b, c]: &[DVec3; 3]| merges(a, b) || merges(b, c) || merges(c, a);
    let areas: Vec<_> = triangles
        .filter(is_flattened)
        .map(|corners| Mass::of_triangle(corners).area)
        .collect();
    let flattened = areas.len();
    if flattened > 0 && areas.iter().sum::<f64>() > MOST_FLATTENED * mesh.mass().area {
        let why = format!("{} would lose all area", counted(flattened, "triangle"));
        return Err(too_small(&why, 1000.0));
    }
    Ok((flattened > 0).then(|| {
        let thin = counted(flattened, "thin triangle");
        format!("six decimals leave {thin} with no area; a model 1000 times as large avoids that")
    }))
}
