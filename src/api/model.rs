//! A measured scene as the library's users see it.

use super::curve::Curve;
use super::patch::{Patch, Point};
use super::piecewise::Piecewise;
use super::shape::need_crease;
use crate::error::Error;
use crate::fair::Fairing;
use crate::formats::{self, Document, Format, Options};
use crate::mesh::Density;
use crate::model::{self, MovedFace};
use crate::scene::{Scene, Stitched, Units};
use crate::stitch::{Policy, Progress};
use crate::topology::ElementId;
use std::path::Path;
use std::sync::{Arc, OnceLock};

/// A scene with every seam found and measured. That is done when it is first needed, and a mesh needs less.
#[derive(Clone, Debug)]
pub struct Model {
    pub(super) document: Document,
    stitched: Stitched,
    measured: Arc<OnceLock<model::Model>>,
    for_meshing: Arc<OnceLock<model::Model>>,
    pub(super) notes: Vec<String>,
    pub(super) warnings: Vec<String>,
    pub(super) moved: Vec<MovedFace>,
    progress: Progress,
}

/// Where a model is, by its surfaces and not by a mesh.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Extent {
    /// Of its volume if it is closed, and otherwise of its area.
    pub centroid: [f64; 3],
    /// The lowest and the highest corner of the box round it.
    pub bounds: [[f64; 3]; 2],
}

/// The value in a cell, which is made if it is not there. No lock is held meanwhile, since a worker that waits for
/// others may take up a job that wants the same cell.
fn cached<T>(cell: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let made = make();
        cell.get_or_init(|| made)
    })
}

impl Model {
    pub(super) fn unmeasured(document: Document, stitched: Stitched) -> Self {
        Self {
            document,
            stitched,
            measured: Arc::default(),
            for_meshing: Arc::default(),
            notes: Vec::new(),
            warnings: Vec::new(),
            moved: Vec::new(),
            progress: Progress::default(),
        }
    }

    /// With what there is to say of it: some notes, and then some warnings.
    pub(super) fn of(
        document: Document,
        results: model::Model,
        [notes, warnings]: [Vec<String>; 2],
    ) -> Self {
        let stitched = results.scene.unsewn().unstitched();
        Self {
            measured: Arc::new(results.into()),
            notes: [notes, warnings.clone()].concat(),
            warnings,
            ..Self::unmeasured(document, stitched)
        }
    }

    pub(super) fn measured(&self) -> &model::Model {
        cached(&self.measured, || model::Model::new(self.stitched.clone()))
    }

    /// It may lack the seams that are not declared.
    pub(super) fn for_meshing(&self) -> &model::Model {
        let make = || model::Model::for_meshing(self.stitched.clone());
        let measured = self.measured.get();
        measured.unwrap_or_else(|| cached(&self.for_meshing, make))
    }

    /// As much as a format needs, and ready to be stopped.
    pub(super) fn for_format(&self, format: Option<Format>) -> Result<model::Model, Error> {
        self.contents().need_extent("the scene")?;
        let mut model = match format.is_none_or(Format::needs_only_triangles) {
            true => self.for_meshing().clone(),
            false => self.measured().clone(),
        };
        model.progress = self.progress.clone();
        Ok(model)
    }

    pub(super) fn contents(&self) -> &Scene {
        &self.stitched.scene
    }

    pub(super) fn need_faces(&self, verb: &str) -> Result<(), Error> {
        let scene = &self.for_meshing().scene;
        scene.recipe_verdict()?;
        if !scene.has_faces() {
            let message = format!("the model has no face to {verb}");
            return Err(Error::new(message, "give one with surfaces"));
        }
        Ok(())
    }

    /// An error if a file is no longer wanted, or would take the place of an input.
    pub(super) fn need_room(&self, path: &Path) -> Result<(), Error> {
        self.progress.verdict()?;
        self.document.protect_parts(path)
    }

    /// The same model, whose fairing, meshing and writing can be watched and stopped.
    pub fn with_progress(&self, progress: &Progress) -> Self {
        Self {
            progress: progress.clone(),
            ..self.clone()
        }
    }

    /// G2 patches close to the Catmull–Clark surface of a polygon cage in OBJ, as `seamline smooth`
    /// makes. An edge whose faces meet at more than `crease` degrees stays sharp.
    pub fn smooth(cage: impl AsRef<Path>, crease: Option<f64>) -> Result<Self, Error> {
        Self::smooth_cage(cage.as_ref(), crease, &Progress::default())
    }

    /// The same, to be watched and stopped. Nothing is written over the cage's file.
    pub fn smooth_with(
        cage: impl AsRef<Path>,
        crease: Option<f64>,
        progress: &Progress,
    ) -> Result<Self, Error> {
        need_crease(crease)?;
        let mut model = Self::smooth_cage(cage.as_ref(), crease, progress)?;
        model.document.part_files.extend(std::path::absolute(cage));
        Ok(model)
    }

    fn smooth_cage(path: &Path, crease: Option<f64>, progress: &Progress) -> Result<Self, Error> {
        let mut file = formats::read_cage(path)?;
        if let Some(degrees) = crease {
            file.cage.crease(degrees);
        }
        let smoothed = file.cage.smooth(&Policy::watched_by(progress));
        progress.verdict()?;
        let results = model::Model::new(smoothed?);
        results
            .verdict()
            .map_err(|error| results.in_terms_of_cage(error))?;
        file.warnings.extend(results.crossing_warning());
        Ok(Self::of(
            Document::default(),
            results,
            [Vec::new(), file.warnings],
        ))
    }

    /// The model with less bending energy, and no seam at a lower level, as `seamline fair` makes.
    /// If nothing is fairer it is the same model.
    pub fn fair(&self, fairing: Fairing) -> Result<Self, Error> {
        self.contents().need_extent("the scene")?;
        self.measured().verdict()?;
        let faired = fairing.apply(self.measured(), &Policy::watched_by(&self.progress));
        self.progress.verdict()?;
        let faired = faired?;
        Ok(Self::of(
            self.document.clone(),
            faired.model,
            [Vec::new(), faired.warnings],
        ))
    }

    /// By shape if it has shape parameters, and otherwise by points.
    pub fn usual_fairing(&self) -> Fairing {
        Fairing::suiting(self.measured())
    }

    /// Its bending energy, and the variation of its curvature: what fairing lowers.
    pub fn fairness(&self) -> [f64; 2] {
        let fairness = crate::fair::of_scene(&self.for_meshing().scene);
        [fairness.bending, fairness.variation]
    }

    /// The model `scale` times as large, and then in other units if any are given.
    pub fn resized(&self, scale: f64, units: Option<Units>) -> Result<Self, Error> {
        Error::need_positive("scale", Some(scale))?;
        let resized = self.stitched.clone().resized(scale, units)?;
        let warnings = Vec::from_iter(resized.warning);
        Ok(Self {
            notes: warnings.clone(),
            warnings,
            ..Self::unmeasured(self.document.clone(), resized.stitched)
        })
    }

    /// What a length of one means, if that is known.
    pub fn units(&self) -> Option<Units> {
        self.contents().units
    }

    /// The area of the faces.
    pub fn area(&self) -> f64 {
        self.for_meshing().mass().area
    }

    /// The volume that the faces hold, if they are closed.
    pub fn volume(&self) -> Option<f64> {
        let model = self.measured();
        model.is_closed().then(|| model.mass().volume)
    }

    /// Where it is, if it has faces.
    pub fn extent(&self) -> Option<Extent> {
        let whole = self.measured().survey()?.whole;
        Some(Extent {
            centroid: whole.centroid.into(),
            bounds: [whole.bounds.min, whole.bounds.max].map(Into::into),
        })
    }

    /// What stitching did besides moving points, and what it made worse.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Those of the notes that the user would not expect.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The faces that stitching moved.
    pub fn moved(&self) -> &[MovedFace] {
        &self.moved
    }

    /// `12 faces, 30 seams (28 G1, 2 G0)`.
    pub fn summary(&self) -> String {
        let model = self.measured();
        format!("{}, {}", model.scene.contents(), model.tally())
    }

    /// The patch or face of this name at (u, v), each from 0 to 1 across all of its surface.
    pub fn point(&self, patch: &str, u: f64, v: f64) -> Result<Point, Error> {
        let (span, [u, v]) = self.for_meshing().scene.locate(patch, u, Some(v))?;
        Ok(Point::of(&span, u, v))
    }

    /// The curve of a name, or all the surface of a face whatever its trims.
    pub fn pieces(&self, name: &str) -> Result<Piecewise, Error> {
        Ok(Piecewise(self.for_meshing().scene.pieces(name)?))
    }

    /// A patch as stitching left it. The ID is the one that it has in the scene.
    pub fn patch(&self, id: ElementId) -> Result<Patch, Error> {
        Patch::of(&self.for_meshing().scene, id)
    }

    /// A curve as stitching left it.
    pub fn curve(&self, id: ElementId) -> Result<Curve, Error> {
        Curve::of(&self.for_meshing().scene, id)
    }

    /// Writes the format that the extension names, as `seamline export` does, and returns any
    /// warnings. `density` matters only to mesh formats.
    pub fn export(&self, path: impl AsRef<Path>, density: Density) -> Result<Vec<String>, Error> {
        let model = self.for_format(Some(Format::of(path.as_ref())?))?;
        let options = Options { density, uv: false };
        Ok(formats::export(&self.document, &model, path.as_ref(), options)?.warnings)
    }
}
