//! A file as it was read.

use super::atomic::is_same_file;
use super::polygons::PolygonMesh;
use super::toml;
use crate::error::{Error, Remedy};
use crate::model::{Model, Requirement, Scope};
use crate::scene::Scene;
use crate::stitch::Policy;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// What a file holds, and what is needed to save it again.
#[derive(Clone, Debug, Default)]
pub struct Document {
    pub scene: Scene,
    /// What was left out or changed.
    pub warnings: Vec<String>,
    /// Those of the warnings that tell of surfaces which are missing, or have the wrong shape.
    pub losses: Vec<String>,
    /// Whether surfaces were left out because the file hides them.
    pub hides_some: bool,
    /// The text, if the file is a scene file.
    pub source: Option<Arc<toml::Source>>,
    /// The polygons, if the file has nothing else.
    pub mesh: Option<Arc<PolygonMesh>>,
    /// The files that nothing may be written over: those that it names for its cages and its parts, at any remove.
    pub part_files: Vec<PathBuf>,
}

impl Document {
    /// A scene file for `scene`, which is this document's after any changes. Comments and layout
    /// are kept. A cage is written out if its file would not be found from the `path`.
    pub fn save(&self, scene: &Scene, path: &Path) -> Vec<u8> {
        let scene = &scene.with_links(|link| is_same_file(&link.beside(path), &link.path));
        match &self.source {
            Some(source) => source.rewrite(&self.scene, scene),
            None => toml::write(scene).into_bytes(),
        }
    }

    /// The document with only what a policy names, if it names anything, as stitching leaves that.
    /// It is then no longer its file's scene, and cannot be saved over that.
    pub(super) fn narrowed(self, policy: &Policy) -> Result<Self, Error> {
        if policy.only.is_empty() || self.mesh.is_some() {
            return Ok(self);
        }
        let stitched = self.scene.with_limits(policy.limits).stitched_under(policy);
        let model = Model::for_meshing(stitched);
        Ok(Self {
            scene: model.scene.only(&model.select(&policy.only)?)?,
            source: None,
            ..self
        })
    }

    /// When the file of each of its parts was last changed.
    #[cfg(feature = "viewer")]
    pub fn part_stamps(&self) -> Vec<Option<std::time::SystemTime>> {
        let stamp = |path: &PathBuf| path.metadata().ok()?.modified().ok();
        self.part_files.iter().map(stamp).collect()
    }

    /// An error if a path leads to the file of one of its parts, which writing there would lose.
    pub fn protect_parts(&self, output: &Path) -> Result<(), Error> {
        let mut files = self.part_files.iter();
        if files.any(|file| is_same_file(file, output)) {
            let message = format!(
                "{} is an input: it holds a part of the model, and would be lost",
                output.display()
            );
            return Err(Error::new(message, "write to another name").in_file(output));
        }
        Ok(())
    }

    /// Holds a model of this file to a requirement, and to the seams that its scene declares.
    pub fn check(&self, model: &mut Model, requirement: &Requirement) -> Result<(), Error> {
        model.require(requirement, &Scope::default());
        model.verdict()?;
        if requirement.level.is_some() || requirement.closed {
            self.need_complete()?;
        }
        if requirement.level.is_some() {
            model.has_seams()?;
        }
        if requirement.closed {
            model.closure_verdict()?;
            model.crossing_verdict()?;
        }
        Ok(())
    }

    /// An error if some of the file's surfaces are missing or wrong, so that no verdict is the
    /// file's.
    pub fn need_complete(&self) -> Result<(), Error> {
        if self.losses.is_empty() {
            return Ok(());
        }
        let message = "the model was read incompletely, so it cannot be passed";
        Err(Error::continuity(message, Vec::new())
            .with_evidence(self.losses.iter().map(|loss| format!("  {loss}")))
            .with_help("save the model again as STEP or IGES, with only faces and surfaces in it"))
    }

    /// An error if the file has only polygons.
    pub fn need_surfaces(&self, file: &Path) -> Result<(), Error> {
        if self.mesh.is_none() {
            return Ok(());
        }
        let message = format!(
            "{} is a polygon mesh, with no patches or curves",
            file.display()
        );
        let error = Error::new(
            message,
            "open a file of patches; a mesh can only be looked at, compared, or smoothed as a cage",
        );
        Err(error.with_remedy(Remedy::ShowAsMesh).in_file(file))
    }
}
