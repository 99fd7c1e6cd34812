//! From a scene to a model, and back.

use super::model::Model;
use super::scene::Scene;
use super::shape::need_crease;
use crate::error::Error;
use crate::model::{self, Mended, Scope, Stitching};
use crate::stitch::{Policy, Progress};

/// The faces and seams that a stitching is limited to, by the names of faces, bodies or parts.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Selection {
    /// What must not move.
    pub hold: Vec<String>,
    /// If there are any, [`Stitching::all`] is only for the seams between each such pair.
    pub seams: Vec<[String; 2]>,
}

impl Scene {
    /// Moves control points until every declared seam holds, with no other seam made worse if that
    /// can be. Fails, naming the seams, if a declared one cannot hold.
    pub fn stitch(&self) -> Result<Model, Error> {
        self.stitch_with(&Stitching::default())
    }

    /// The same, and with [`Stitching::all`] every other seam too, as `seamline stitch` does.
    ///
    /// ```
    /// use seamline::{Continuity, Scene, Stitching};
    ///
    /// let mut stitching = Stitching::default();
    /// stitching.all = Some(Continuity::G1);
    /// let model = Scene::example("pair")?.stitch_with(&stitching)?;
    /// assert!(model.seams().iter().all(|seam| seam.angle < Some(0.1)));
    /// # Ok::<(), seamline::Error>(())
    /// ```
    pub fn stitch_with(&self, stitching: &Stitching) -> Result<Model, Error> {
        self.stitch_within(stitching, &Selection::default())
    }

    /// The same, for only a part of the scene.
    pub fn stitch_within(
        &self,
        stitching: &Stitching,
        selection: &Selection,
    ) -> Result<Model, Error> {
        let scene = &self.contents;
        scene.need_extent("the scene")?;
        need_crease(stitching.within)?;
        Error::need_positive("limit for stitching", stitching.limit)?;
        let scope = Scope::new(scene, &selection.hold, &selection.seams)?;
        if stitching.all.is_none() && scene.joins().is_empty() && scene.generators().is_empty() {
            return Ok(self.measure());
        }
        let mended = stitching.apply(scene, &scope, &Policy::watched_by(&self.progress));
        self.progress.verdict()?;
        let Mended {
            mut model,
            notes,
            mut warnings,
            faces,
            ..
        } = mended?;
        match model.verdict() {
            Err(error) if stitching.partial => {
                warnings.push(error.to_string());
                model = model::Model::unstitched(&model.as_reached(scene)?.scene.unsewn());
            }
            Err(error) => {
                return Err(notes
                    .iter()
                    .fold(error, |error, note| error.with_note(note)));
            }
            Ok(()) => {}
        }
        let mut model = Model::of(self.document.clone(), model, [notes, warnings]);
        model.moved = faces;
        Ok(model)
    }

    /// Measures the scene with its points as written.
    pub fn measure(&self) -> Model {
        Model::unmeasured(self.document.clone(), self.contents.unstitched())
    }
}

impl Model {
    /// Its scene with the points as they are here, to be changed or stitched further.
    pub fn scene(&self) -> Scene {
        Scene {
            document: self.document.clone(),
            contents: self.contents().unsewn(),
            progress: Progress::default(),
        }
    }
}
