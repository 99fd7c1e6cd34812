//! The public face of the library.

#![warn(missing_docs)]

use crate::error::Error;
use crate::formats::{self, Document, Options};
use crate::geometry::Curvature;
use crate::mesh::{Density, Tessellation};
use crate::scene::{self, gallery::Example};
use crate::seam::Continuity;
use std::path::Path;

/// Patches, curves and the seams asked of them, as a file gives them.
#[derive(Clone, Debug)]
pub struct Scene(Document);

/// A scene with every seam found and measured.
#[derive(Clone, Debug)]
pub struct Model {
    document: Document,
    inner: scene::Model,
    notes: Vec<String>,
}

/// Two edges that meet, and how well. Each figure is the maximum along the seam.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Seam {
    /// One edge, as a scene file names it: `hood.v1`.
    pub a: String,
    /// The other edge.
    pub b: String,
    /// The level that the scene declares.
    pub required: Option<Continuity>,
    /// The G level reached, or `None` if the edges are apart.
    pub geometric: Option<Continuity>,
    /// The C level reached.
    pub parametric: Option<Continuity>,
    /// The distance between the edges.
    pub gap: f64,
    /// The crease in degrees, or `None` if a side has no tangent plane.
    pub angle: Option<f64>,
    /// The jump in curvature as a share of its sum, or `None` if a side has no finite curvature.
    pub curvature: Option<f64>,
}

/// A patch at one (u, v). Signs follow the patch's own `Su × Sv`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Point {
    /// Where it is.
    pub position: [f64; 3],
    /// The unit normal, or its limit at a pole.
    pub normal: Option<[f64; 3]>,
    /// `None` where it has no finite value, as at the tip of a cone.
    pub curvature: Option<Curvature>,
}

/// Triangles that share their vertices across seams.
pub struct Mesh<'a> {
    model: &'a Model,
    inner: Tessellation,
    density: Density,
}

impl Scene {
    /// Reads a file of any input format.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::parse(formats::read_bytes(path.as_ref())?, path)
    }

    /// Reads any input format from memory. `name` is used in messages, and its extension is a hint.
    pub fn parse(content: impl AsRef<[u8]>, name: impl AsRef<Path>) -> Result<Self, Error> {
        let document = formats::parse(content.as_ref(), name.as_ref())?;
        document.need_surfaces(&name.as_ref().display().to_string())?;
        Ok(Self(document))
    }

    /// A built-in scene, by the name that `seamline new` takes.
    pub fn example(name: &str) -> Result<Self, Error> {
        Self::parse(Example::named(name)?.text, name)
    }

    /// What was left out or changed in reading.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    /// Moves control points until every declared seam holds. Fails, naming the seams, if one cannot.
    pub fn stitch(&self) -> Result<Model, Error> {
        let stitched = self.0.scene.stitched();
        stitched.verdict()?;
        let notes = [stitched.notes.clone(), stitched.warnings()].concat();
        let inner = scene::Model::new(stitched.scene);
        inner.verdict()?;
        Ok(Model {
            document: self.0.clone(),
            inner,
            notes,
        })
    }

    /// Measures the scene with its points as written.
    pub fn measure(&self) -> Model {
        Model {
            document: self.0.clone(),
            inner: scene::Model::new(self.0.scene.clone()),
            notes: Vec::new(),
        }
    }
}

impl Model {
    /// What stitching did besides moving points, and what it made worse.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Every seam, declared or found, with the worst first.
    pub fn seams(&self) -> Vec<Seam> {
        let report = |seam: &crate::seam::Seam| {
            let ([a, b], measured) = (
                seam.contact
                    .borders
                    .map(|side| self.inner.scene.edge_name(side)),
                &seam.measured,
            );
            Seam {
                a,
                b,
                required: seam.required,
                geometric: measured.geometric,
                parametric: measured.parametric,
                gap: measured.gap.value,
                angle: measured.angle.map(|peak| peak.value),
                curvature: measured.curvature.map(|peak| peak.value),
            }
        };
        self.inner.worst_first().into_iter().map(report).collect()
    }

    /// The patch of this name at (u, v), each from 0 to 1.
    pub fn point(&self, patch: &str, u: f64, v: f64) -> Result<Point, Error> {
        let at = self
            .inner
            .scene
            .locate(patch, u, Some(v))?
            .surface_point([u, v]);
        Ok(Point {
            position: at.position.into(),
            normal: at.normal.map(Into::into),
            curvature: at.curvature,
        })
    }

    /// Tessellates every patch.
    pub fn mesh(&self, density: Density) -> Result<Mesh<'_>, Error> {
        Ok(Mesh {
            model: self,
            inner: self.inner.tessellate(density)?,
            density,
        })
    }

    /// Writes the format that the extension names, as `seamline export` does, and returns any warnings.
    /// `density` matters only to mesh formats.
    pub fn export(&self, path: impl AsRef<Path>, density: Density) -> Result<Vec<String>, Error> {
        Ok(formats::export(
            &self.document,
            &self.inner,
            path.as_ref(),
            Options { density, uv: false },
        )?
        .warnings)
    }
}

impl Mesh<'_> {
    /// The vertices, each once.
    pub fn positions(&self) -> impl Iterator<Item = [f64; 3]> {
        self.inner
            .distinct(|number| number.position)
            .map(|(_, vertex)| vertex.position.into())
    }

    /// Indices into [`Self::positions`], anticlockwise seen from outside.
    pub fn triangles(&self) -> impl Iterator<Item = [u32; 3]> {
        self.inner.triangles(|number| number.position)
    }

    /// Whether every edge has exactly two triangles.
    pub fn is_closed(&self) -> bool {
        self.inner.is_closed()
    }

    /// Writes `.obj`, `.stl`, `.ply` or `.glb`, and returns any warnings.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<Vec<String>, Error> {
        formats::write_mesh(
            &self.model.inner,
            &self.inner,
            path.as_ref(),
            Options {
                density: self.density,
                uv: false,
            },
        )
    }
}
