//! A measured scene as the library's users see it.

use super::curve::Curve;
use super::mesh::Mesh;
use super::patch::{Patch, Point};
use crate::continuity::{Continuity, Figure};
use crate::error::Error;
use crate::fair::Fairing;
use crate::formats::{self, Document, Options};
use crate::mesh::Density;
use crate::model::{self, Requirement};
use crate::stitch::{JoinId, Policy};
use crate::topology::ElementId;
use std::path::Path;

/// A scene with every seam found and measured.
#[derive(Clone, Debug)]
pub struct Model {
    pub(super) document: Document,
    pub(super) results: model::Model,
    pub(super) notes: Vec<String>,
}

/// Two edges that meet, and how well. Each figure is the maximum along the seam.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Seam {
    /// One edge, as a scene file names it: `hood.v1`.
    pub a: String,
    /// The other edge.
    pub b: String,
    /// The faces of a and b: the patches themselves, or the B-splines that they are spans of.
    pub faces: [String; 2],
    /// Whether it is a knot line inside one face.
    pub inner: bool,
    /// Its length, which between curves is zero.
    pub length: f64,
    /// Its ID, if the scene declares it.
    pub id: Option<JoinId>,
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

impl Model {
    /// G2 patches close to the Catmull–Clark surface of a polygon cage in OBJ, as `seamline smooth`
    /// makes. An edge whose faces meet at more than `crease` degrees stays sharp.
    pub fn smooth(cage: impl AsRef<Path>, crease: Option<f64>) -> Result<Self, Error> {
        let mut file = formats::read_cage(cage.as_ref())?;
        if let Some(degrees) = crease {
            file.cage.crease(degrees);
        }
        let results = model::Model::new(file.cage.smooth(&Policy::default())?);
        results
            .verdict()
            .map_err(|error| results.in_terms_of_cage(error))?;
        Ok(Self {
            document: Document::default(),
            notes: file
                .warnings
                .into_iter()
                .chain(results.crossing_warning())
                .collect(),
            results,
        })
    }

    /// The verdict of `seamline check`: an error of kind [`Continuity`](crate::ErrorKind), which
    /// names the seams, unless the declared seams hold and the requirement is met. A model that was
    /// read incompletely meets none.
    ///
    /// ```
    /// use seamline::{Continuity, Requirement, Scene};
    ///
    /// let mut requirement = Requirement::default();
    /// requirement.level = Some(Continuity::G2);
    /// requirement.closed = true;
    /// Scene::example("torus")?.stitch()?.check(&requirement)?;
    /// assert!(Scene::example("pair")?.stitch()?.check(&requirement).is_err());
    /// # Ok::<(), seamline::Error>(())
    /// ```
    pub fn check(&self, requirement: &Requirement) -> Result<(), Error> {
        self.document.check(&mut self.results.clone(), requirement)
    }

    /// The model with less bending energy, and no seam at a lower level, as `seamline fair` makes.
    /// If nothing is fairer it is the same model.
    pub fn fair(&self, fairing: Fairing) -> Result<Self, Error> {
        self.results.scene.need_extent("the scene")?;
        self.results.verdict()?;
        let faired = fairing.apply(&self.results, &Policy::default())?;
        Ok(Self {
            document: self.document.clone(),
            results: faired.model,
            notes: faired.warnings,
        })
    }

    /// The area of the faces.
    pub fn area(&self) -> f64 {
        self.results.mass().area
    }

    /// The volume that the faces hold, if they are closed.
    pub fn volume(&self) -> Option<f64> {
        self.results.is_closed().then(|| self.results.mass().volume)
    }

    /// What stitching did besides moving points, and what it made worse.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Every seam, declared or found, with the worst first.
    pub fn seams(&self) -> Vec<Seam> {
        let scene = &self.results.scene;
        let report = |seam: model::Seam<model::Along>| {
            let [a, b] = seam.contact.names(scene);
            let measured = &seam.measured;
            Seam {
                a,
                b,
                faces: seam
                    .contact
                    .items(scene)
                    .map(|item| scene.name_of(item).into()),
                inner: seam.is_inner,
                length: seam.contact.length(scene),
                id: seam.declared,
                required: seam.required,
                geometric: measured.smoothness.level(),
                parametric: measured.parametric,
                gap: measured.gap.value,
                angle: measured.value(Figure::Angle),
                curvature: measured.value(Figure::Curvature),
            }
        };
        self.results.worst_first().into_iter().map(report).collect()
    }

    /// The patch or face of this name at (u, v), each from 0 to 1 across all of its surface.
    pub fn point(&self, patch: &str, u: f64, v: f64) -> Result<Point, Error> {
        let (span, [u, v]) = self.results.scene.locate(patch, u, Some(v))?;
        Ok(Point::of(&span, u, v))
    }

    /// A patch as stitching left it. The ID is the one that it has in the scene.
    pub fn patch(&self, id: ElementId) -> Result<Patch, Error> {
        Patch::of(&self.results.scene, id)
    }

    /// A curve as stitching left it.
    pub fn curve(&self, id: ElementId) -> Result<Curve, Error> {
        Curve::of(&self.results.scene, id)
    }

    /// Tessellates every patch. The mesh leaves room in the tolerance for a file's rounding.
    pub fn mesh(&self, density: Density) -> Result<Mesh<'_>, Error> {
        self.results.scene.need_extent("the scene")?;
        Mesh::new(&self.results, density)
    }

    /// Writes the format that the extension names, as `seamline export` does, and returns any
    /// warnings. `density` matters only to mesh formats.
    pub fn export(&self, path: impl AsRef<Path>, density: Density) -> Result<Vec<String>, Error> {
        self.results.scene.need_extent("the scene")?;
        let options = Options { density, uv: false };
        let done = formats::export(&self.document, &self.results, path.as_ref(), options)?;
        Ok(done.warnings)
    }
}
