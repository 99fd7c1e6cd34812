//! What is asked of a whole model.

use super::mend::levels;
use super::results::Model;
use super::scope::Scope;
use crate::continuity::Continuity;
use crate::error::Error;
use crate::scene::Scene;
use crate::stitch::Join;
use std::sync::Arc;

/// What a model must meet, besides the seams that its scene declares. The default asks nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Requirement {
    /// The level of every seam that the scene does not declare.
    pub level: Option<Continuity>,
    /// Creases of more degrees than this are meant, and need only G0.
    pub within: Option<f64>,
    /// Whether the level is only for seams with a free-form side. An angle between two planes,
    /// cylinders, cones, spheres or tori is then meant.
    pub free_form: bool,
    /// Whether the faces must bound solids, with no open edge, and must not cross.
    pub closed: bool,
}

impl Requirement {
    /// A sentence for each demand that it and a scene make.
    pub(crate) fn demands(&self, scene: &Scene) -> Vec<String> {
        let which = if self.free_form {
            "Each seam with a free-form side"
        } else {
            "Each seam"
        };
        let meant = self
            .within
            .map(|degrees| format!(" A crease of over {degrees}° is meant, and needs only G0."));
        let demands = [
            (!scene.joins().is_empty()).then(|| "Each declared seam must have its level.".into()),
            self.level
                .map(|level| format!("{which} must be {level}.{}", meant.unwrap_or_default())),
            self.closed
                .then(|| "The faces must bound solids, and not cross.".into()),
        ];
        demands.into_iter().flatten().collect()
    }
}

/// A level, or what a recipe has asked if that is more.
fn stricter(level: Continuity, asked: Option<Continuity>) -> Continuity {
    asked
        .filter(|asked| asked.order() > level.order())
        .unwrap_or(level)
}

impl Model {
    /// Requires a level of the seams in a scope that the scene does not declare.
    pub fn require(&mut self, requirement: &Requirement, scope: &Scope) {
        let &Requirement {
            level: Some(level),
            within,
            free_form,
            ..
        } = requirement
        else {
            return;
        };
        let level_of = levels(level, within.map(|degrees| self.sharper_than(degrees)));
        let scene = &self.scene;
        for id in scene.elements().ids() {
            if !self.derived[id].seams.is_empty() {
                for seam in &mut self.derived.edit(id).seams {
                    if scope.has_seam(scene, seam.contact.patches().map(|id| scene.item_of(id))) {
                        let asked = seam.required.filter(|_| seam.declared.is_none());
                        let level = stricter(level_of(seam.contact.borders), asked);
                        seam.required = seam
                            .required
                            .filter(|_| seam.declared.is_some())
                            .or(Some(level));
                    }
                }
            }
        }
        for seam in &mut Arc::make_mut(&mut self.joints).seams {
            let (placed, faces) = (seam.contact.placed(scene), seam.contact.joint.faces());
            let is_analytic = !faces
                .iter()
                .any(|&face| placed.part.brep.faces[face].is_free_form());
            let is_spared = (free_form && is_analytic)
                || !scope.has_seam(scene, faces.map(|face| placed.items[face]));
            let is_meant = within.is_some_and(|degrees| seam.is_sharper_than(degrees));
            let asked = scene.asked_between(faces.map(|face| placed.items[face]));
            let level = if is_meant { Continuity::G0 } else { level };
            seam.required = (!is_spared).then(|| stricter(level, asked)).or(asked);
        }
    }

    /// The model, with each failing seam that `file` did not declare at the level that it has.
    /// What is written then holds, and opens without another try.
    pub fn as_reached(&self, file: &Scene) -> Result<Self, Error> {
        let mut reached = self.clone();
        let scene = &mut reached.scene;
        *scene = scene.unsewn();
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
        *scene = scene.sewn(Some(&self.scene));
        Ok(reached)
    }
}
