//! The seams of a model, and its verdicts on them, as the library's users see them.

use super::model::Model;
use super::shape::need_crease;
use crate::continuity::{Continuity, Figure};
use crate::error::Error;
use crate::model::{self, Along, Crossing, FaceSeam, Requirement, Rim, Scope};
use crate::scene::Scene;
use crate::stitch::JoinId;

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
    /// The level that the scene declares, or that was asked.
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
    /// Whether it has the level that is required of it, if any is.
    pub passes: bool,
    /// Where the figure that keeps it from the next level is greatest.
    pub position: [f64; 3],
}

impl Seam {
    fn of(seam: &model::Seam<Along>, scene: &Scene) -> Self {
        let [a, b] = seam.contact.names(scene);
        let (measured, items) = (&seam.measured, seam.contact.items(scene));
        Self {
            a,
            b,
            faces: items.map(|item| scene.name_of(item).into()),
            inner: seam.is_inner,
            length: seam.contact.length(scene),
            id: seam.declared,
            required: seam.required,
            geometric: measured.smoothness.level(),
            parametric: measured.parametric,
            gap: measured.gap.value,
            angle: measured.value(Figure::Angle),
            curvature: measured.value(Figure::Curvature),
            passes: seam.passes(),
            position: measured.worst().position.into(),
        }
    }

    fn of_faces(seam: &FaceSeam, scene: &Scene) -> Self {
        let [a, b] = seam.names(scene);
        // Its worst piece may run from the second face to the first.
        let items = seam.lines.map(|lines| lines.map(|line| line.item));
        let worst = Self::of(&seam.worst, scene);
        Self {
            a,
            b,
            faces: items.map_or(worst.faces.clone(), |own| {
                own.map(|item| scene.name_of(item).into())
            }),
            length: seam.length(scene),
            ..worst
        }
    }
}

impl Model {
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
        need_crease(requirement.within)?;
        self.document
            .check(&mut self.measured().clone(), requirement)
    }

    /// Every seam, declared or found, with the worst first. Each span of a B-spline has its own.
    pub fn seams(&self) -> Vec<Seam> {
        let model = self.measured();
        let seams = model.worst_first().into_iter();
        seams.map(|seam| Seam::of(&seam, &model.scene)).collect()
    }

    /// The rows of the table of `seamline check`, under a requirement: one wherever the same sides of two faces meet,
    /// and one for each knot line that falls short.
    pub fn face_seams(&self, requirement: &Requirement) -> Result<Vec<Seam>, Error> {
        need_crease(requirement.within)?;
        let mut model = self.measured().clone();
        model.require(requirement, &Scope::default());
        let seams = model.face_seams().into_iter();
        let shown = seams.filter(|seam| seam.worst.is_shown());
        Ok(shown
            .map(|seam| Seam::of_faces(&seam, &model.scene))
            .collect())
    }

    /// The names of the edges that do not join just two faces, as recipes take them.
    pub fn open_edges(&self) -> Vec<String> {
        self.measured().rim_names(Rim::Free)
    }

    /// One for each two faces of a part that pass through each other.
    pub fn crossings(&self) -> Result<&[Crossing], Error> {
        self.measured().crossings()
    }
}
