//! What is asked of a whole model, and the stitching that meets it.

use super::mend::levels;
use super::results::Model;
use super::seam::Seam;
use crate::continuity::Continuity;
use crate::error::Error;
use crate::scene::{Scene, Stitched};
use crate::stitch::{Join, Method, Policy};
use std::sync::Arc;

/// Stitching can bring edges within reach of each other, and take a crease under the angle that is
/// meant. It goes on to those seams, this many times.
const MOST_FURTHER_PASSES: usize = 3;

/// What a model must meet, besides the seams that its scene declares. The default asks nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Requirement {
    /// The level of every seam that the scene does not declare.
    pub level: Option<Continuity>,
    /// Creases of more degrees than this are meant, and need only G0.
    pub within: Option<f64>,
    /// Whether the faces must bound solids, with no open edge.
    pub closed: bool,
}

/// How to stitch a whole scene. The default stitches the seams that it declares, as they are.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Stitching {
    /// The level to which every seam that the scene does not declare is stitched too.
    pub all: Option<Continuity>,
    /// Creases of more degrees than this are meant: they are closed, and stay sharp.
    pub within: Option<f64>,
    /// For the seams of `all`, whose default is [`Method::Nearest`], or else for the declared ones.
    pub method: Option<Method>,
    /// Whether the patches near a seam may rise in degree, where it needs that.
    pub elevate: bool,
}

/// What stitching a whole scene came to.
pub struct Mended {
    pub stitched: Stitched,
    /// Its seams are required to have the levels that were asked.
    pub model: Model,
    pub warnings: Vec<String>,
}

impl Model {
    /// Requires a level of every seam that the scene does not declare, or G0 of those that crease
    /// by more than `within` degrees.
    pub fn require(&mut self, level: Continuity, within: Option<f64>) {
        let level_of = levels(level, within.map(|degrees| self.sharper_than(degrees)));
        for id in self.scene.elements().ids() {
            if !self.derived[id].seams.is_empty() {
                for seam in &mut self.derived.edit(id).seams {
                    seam.required.get_or_insert(level_of(seam.contact.borders));
                }
            }
        }
        for seam in &mut Arc::make_mut(&mut self.joints).seams {
            let is_meant = within.is_some_and(|degrees| seam.is_sharper_than(degrees));
            seam.required = Some(if is_meant { Continuity::G0 } else { level });
        }
    }

    /// The model, with each failing seam that `file` did not declare at the level that it has.
    /// What is written then holds, and opens without another try.
    pub fn as_reached(&self, file: &Scene) -> Result<Self, Error> {
        let mut reached = self.clone();
        let scene = &mut reached.scene;
        for seam in self.seams().filter(|seam| !seam.passes()) {
            let is_added = |&id: &_| {
                file.joins().get(id).is_none()
                    && scene.joins().get(id).is_some()
                    && !scene.is_implied(id)
            };
            let Some(id) = seam.declared.filter(is_added) else {
                continue;
            };
            let asked = scene.joins()[id];
            match seam.measured.smoothness.level() {
                Some(continuity) => scene.replace_join(
                    id,
                    Join {
                        continuity,
                        ..asked
                    },
                )?,
                None => scene.remove_join(id)?,
            }
        }
        Ok(reached)
    }
}

impl Stitching {
    /// A scene with the seams of `all` declared, and the others changed as is asked. Of those that
    /// it has and `file` has not, any that are no longer sharp are given the full level.
    fn declared(&self, mut scene: Scene, file: &Scene) -> Result<Scene, Error> {
        if let Some(level) = self.all {
            let sharp = self
                .within
                .map(|degrees| Model::unstitched(&scene).sharper_than(degrees));
            let level_of = levels(level, sharp);
            for (id, &join) in scene
                .clone()
                .written_joins()
                .filter(|&(id, _)| file.joins().get(id).is_none())
            {
                if level_of(join.borders) == level {
                    scene.replace_join(
                        id,
                        Join {
                            continuity: level,
                            ..join
                        },
                    )?;
                }
            }
            scene.declare_all(
                |contact| level_of(contact.borders),
                self.method.unwrap_or(Method::Nearest),
            )?;
        }
        let method = self.method.filter(|_| self.all.is_none());
        for (id, &(mut join)) in scene.clone().written_joins() {
            if join.method != Method::Check {
                join.method = method.unwrap_or(join.method);
                join.elevate |= self.elevate;
                scene.replace_join(id, join)?;
            }
        }
        Ok(scene)
    }

    /// The model of a stitched scene, held to `all` as a check of its surfaces alone would be. So
    /// a seam that was only closed, and is no longer sharp, must have the full level.
    fn judged(&self, stitched: Stitched, file: &Scene) -> Model {
        let mut model = Model::new(stitched);
        let Some(level) = self.all else { return model };
        let level_of = levels(
            level,
            self.within.map(|degrees| model.sharper_than(degrees)),
        );
        for id in model.scene.elements().ids() {
            for seam in &mut model.derived.edit(id).seams {
                let is_added = seam.declared.is_some_and(|id| {
                    file.joins().get(id).is_none() && !model.scene.is_implied(id)
                });
                if is_added && level_of(seam.contact.borders) == level {
                    seam.required = Some(level);
                }
            }
        }
        model.require(level, self.within);
        model
    }

    /// Stitches a file's scene. Seams that cannot be met are left to the model's verdict.
    pub(crate) fn apply(&self, file: &Scene, policy: &Policy) -> Result<Mended, Error> {
        let mut stitched = self.declared(file.clone(), file)?.stitched_under(policy);
        let mut warnings = stitched.warnings();
        let mut model = self.judged(stitched.clone(), file);
        for _ in 0..MOST_FURTHER_PASSES {
            // Another pass is of use only for seams that have not had a try at their level.
            let is_untried =
                |seam: &Seam| seam.declared.map(|id| model.scene.level_of(id)) != seam.required;
            let short = Vec::from_iter(model.seams().filter(|seam| !seam.passes()));
            let has_more = !short.is_empty() && short.into_iter().all(is_untried);
            if !(policy.stitches && model.refusals.is_empty() && has_more) {
                break;
            }
            let next = self
                .declared(stitched.scene.clone(), file)?
                .stitched_under(policy);
            if !next.refusals.is_empty() {
                break;
            }
            warnings.extend(next.warnings());
            model = self.judged(next.clone(), file);
            stitched.notes.extend(next.notes);
            stitched.scene = next.scene;
        }
        if let (Some(_), Err(error)) = (self.all, model.has_seams()) {
            warnings.push(error.message().into());
        }
        Ok(Mended {
            stitched,
            model,
            warnings,
        })
    }
}
