//! The stitching of a whole scene: first its parts that have a B-rep, and then the rest.

use super::mend::levels;
use super::mend_parts::{MendedParts, MovedFace, PartTerms};
use super::requirement::Requirement;
use super::results::Model;
use super::scope::Scope;
use super::seam::Seam;
use crate::continuity::Continuity;
use crate::error::Error;
use crate::scene::{Item, Movement, Scene, Stitched};
use crate::stitch::{Join, Method, Policy, Refusal};
use crate::topology::Contact;

/// Stitching can bring edges within reach of each other, and take a crease under the angle that is
/// meant. It goes on to those seams, this many times.
const MOST_FURTHER_PASSES: usize = 3;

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
    /// Whether the patches near a seam may rise in degree, and the faces of a CAD model gain knots,
    /// where it needs that.
    pub elevate: bool,
    /// Whether `all` is only for seams with a free-form side.
    pub free_form: bool,
    /// The farthest that a surface may move. For the faces of a CAD model the default is a five
    /// hundredth of its size, and for other patches there is none.
    pub limit: Option<f64>,
}

/// What stitching a whole scene came to.
pub struct Mended {
    /// Its seams are required to have the levels that were asked.
    pub model: Model,
    /// Of the control points.
    pub movement: Movement,
    pub faces: Vec<MovedFace>,
    /// What it did besides moving points, and why it left each seam of a B-rep that fails.
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl Mended {
    /// The farthest that any surface moved.
    pub fn surface_moved(&self) -> f64 {
        self.faces
            .iter()
            .map(|face| face.distance)
            .fold(0.0, f64::max)
    }
}

impl Stitching {
    /// What is asked of the seams in B-reps, unless it is something that only the rows of whole
    /// patches can give.
    fn part_terms(&self) -> Option<PartTerms> {
        let level = self
            .all
            .filter(|level| !level.is_parametric() || level.order() == 0)?;
        let Self {
            within,
            elevate,
            limit,
            ..
        } = *self;
        self.method
            .is_none_or(|method| method == Method::Nearest)
            .then_some(PartTerms {
                level,
                within,
                elevate,
                limit,
            })
    }

    /// Whether a seam is mended with its part, and so is not to be declared.
    fn is_of_part(&self, scene: &Scene, contact: &Contact) -> bool {
        let mut items = contact.patches().into_iter().map(|id| scene.item_of(id));
        self.part_terms().is_some() && items.any(|item| scene.is_reshapable(item))
    }

    /// A scene with the seams of `all` declared, and the others changed as is asked. Of those that
    /// it has and `file` has not, any that are no longer sharp are given the full level.
    fn declared(&self, mut scene: Scene, file: &Scene, scope: &Scope) -> Result<Scene, Error> {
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
            let found = scene.clone();
            let is_due = |contact: &Contact| {
                let items = contact.patches().map(|id| found.item_of(id));
                scope.has_seam(&found, items) && !self.is_of_part(&found, contact)
            };
            scene.declare_all(
                |contact| is_due(contact).then(|| level_of(contact.borders)),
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
    fn judged(&self, stitched: Stitched, file: &Scene, scope: &Scope) -> Model {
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
        let Self {
            all: level,
            within,
            free_form,
            ..
        } = *self;
        model.require(
            &Requirement {
                level,
                within,
                free_form,
                closed: false,
            },
            scope,
        );
        model
    }

    /// Stitches the seams between the sides of whole patches. Returns the warnings too.
    fn stitch_sides(
        &self,
        file: &Scene,
        scope: &Scope,
        policy: &Policy,
    ) -> Result<(Stitched, Model, Vec<String>), Error> {
        let policy = &Policy {
            held: scope.held_spans(file).into(),
            ..policy.clone()
        };
        let mut stitched = self
            .declared(file.clone(), file, scope)?
            .stitched_under(policy);
        let mut warnings = stitched.warnings();
        let mut model = self.judged(stitched.clone(), file, scope);
        for _ in 0..MOST_FURTHER_PASSES {
            // Another pass is of use only for seams that have not had a try at their level.
            let is_untried =
                |seam: &Seam| seam.declared.map(|id| model.scene.level_of(id)) != seam.required;
            let short = Vec::from_iter(model.seams().filter(|seam| !seam.passes()));
            let is_untried =
                |seam: &Seam| is_untried(seam) && !self.is_of_part(&model.scene, &seam.contact);
            let has_more = !short.is_empty() && short.into_iter().all(is_untried);
            if !(policy.stitches && model.refusals.is_empty() && has_more) {
                break;
            }
            let next = self
                .declared(stitched.scene.clone(), file, scope)?
                .stitched_under(policy);
            if !next.refusals.is_empty() {
                break;
            }
            warnings.extend(next.warnings());
            model = self.judged(next.clone(), file, scope);
            stitched.notes.extend(next.notes);
            stitched.scene = next.scene;
        }
        let Some(limit) = self.limit.filter(|&limit| stitched.surface_moved() > limit) else {
            return Ok((stitched, model, warnings));
        };
        let [moved, limit] = [stitched.surface_moved(), limit].map(|length| file.length(length));
        let mut unmoved = stitched.written.unstitched();
        let short = Model::new(unmoved.clone());
        unmoved.refusals.push(Refusal {
            joins: short
                .seams()
                .filter(|seam| !seam.passes())
                .filter_map(|seam| seam.declared)
                .collect(),
            message: format!("the surface would move by {moved}, and the limit is {limit}"),
            needs_elevating: false,
        });
        Ok((
            unmoved.clone(),
            self.judged(unmoved, file, scope),
            Vec::new(),
        ))
    }

    /// Stitches a file's scene. Seams that cannot be met are left to the model's verdict.
    pub(crate) fn apply(
        &self,
        file: &Scene,
        scope: &Scope,
        policy: &Policy,
    ) -> Result<Mended, Error> {
        let parts = match self.part_terms().filter(|_| policy.stitches) {
            Some(terms) => terms.apply(file, scope, policy)?,
            None => MendedParts::none(file),
        };
        let (stitched, model, mut warnings) = self.stitch_sides(&parts.scene, scope, policy)?;
        if let (Some(_), Err(error)) = (self.all, model.has_seams()) {
            warnings.push(error.message().into());
        }
        let moved = |(item, distance): (Item, f64)| {
            let name = stitched.scene.name_of(item);
            let count = |scene: &Scene| {
                scene
                    .named(name)
                    .map_or(0, |item| scene.control_points(item).len())
            };
            MovedFace {
                name: name.into(),
                distance,
                points: [&stitched.written, &stitched.scene].map(count),
            }
        };
        let of_sides = stitched
            .items_moved()
            .into_iter()
            .filter(|&(item, _)| !matches!(item, Item::Trimmed(_)));
        Ok(Mended {
            notes: [stitched.notes.clone(), parts.reasons(&model)].concat(),
            movement: parts.movement.and(stitched.moved()),
            faces: parts.faces.into_iter().chain(of_sides.map(moved)).collect(),
            model,
            warnings,
        })
    }
}
