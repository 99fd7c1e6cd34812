//! The stitching of a whole scene: first its parts that have a B-rep, and then the rest.

use super::mend::levels;
use super::mend_parts::{MendedParts, Mending, MovedFace, PartTerms};
use super::requirement::Requirement;
use super::results::Model;
use super::scope::{Chosen, Scope};
use super::seam::Seam;
use crate::continuity::Continuity;
use crate::error::Error;
use crate::scene::{Item, Movement, Scene, Stitched};
use crate::stitch::{Join, Method, Policy, Refusal};
use crate::topology::{Contact, ElementId};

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
    /// Whether an answer in which some seams cannot be met is taken too. Those are no worse than they were, and a
    /// warning names them.
    pub partial: bool,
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

impl Model {
    /// The model with the chosen seams of its B-reps mended, or with none chosen all. `None` if there
    /// are none, or the terms are not for them. Its notes say why any were left.
    pub fn with_parts_mended(
        &self,
        chosen: Option<&Chosen>,
        terms: Mending,
        policy: &Policy,
    ) -> Result<Option<Mended>, Error> {
        let scope = Scope {
            seams: chosen.map_or(Vec::new(), |chosen| chosen.faces.clone()),
            ..Scope::default()
        };
        let is_in_brep = |name: &String| {
            self.scene
                .named(name)
                .is_some_and(|item| self.scene.is_in_brep(self.scene.elements_of(&item)[0]))
        };
        let has_any = match chosen {
            Some(chosen) => chosen.faces.iter().flatten().flatten().any(is_in_brep),
            None => self.scene.placed().next().is_some(),
        };
        let Some(part_terms) = PartTerms::new(terms).filter(|_| has_any) else {
            return Ok(None);
        };
        let parts = part_terms.apply(&self.scene.unsewn(), &scope, policy)?;
        let mut model = Self::with_tolerance(parts.scene.unstitched(), self.tolerance);
        let mut judged = model.clone();
        judged.require(
            &Requirement {
                level: Some(terms.level),
                within: terms.within,
                free_form: true,
                closed: false,
            },
            &scope,
        );
        model.notes = parts.reasons(&judged).into();
        Ok(Some(Mended {
            model,
            movement: parts.movement,
            faces: parts.faces,
            notes: Vec::new(),
            warnings: Vec::new(),
        }))
    }
}

/// One try at a stitching.
struct Attempt<'a> {
    asked: Stitching,
    scope: &'a Scope,
    policy: &'a Policy,
    /// What is asked of whole parts, unless it is something that only the rows of patches can give.
    parts: Option<PartTerms>,
}

impl Stitching {
    /// What a check would ask of its answer.
    pub(crate) fn requirement(&self) -> Requirement {
        Requirement {
            level: self.all,
            within: self.within,
            free_form: self.free_form,
            closed: false,
        }
    }

    /// Stitches a file's scene. Seams that cannot be met are left to the model's verdict.
    pub(crate) fn apply(
        &self,
        file: &Scene,
        scope: &Scope,
        policy: &Policy,
    ) -> Result<Mended, Error> {
        let Self {
            within,
            elevate,
            limit,
            ..
        } = *self;
        let method = self.method.unwrap_or(Method::Nearest);
        let level = self.all.filter(|_| policy.stitches);
        let terms = level.and_then(|level| {
            PartTerms::new(Mending {
                level,
                method,
                within,
                elevate,
                limit,
            })
        });
        let attempt = |is_for_plain: bool| {
            let mut parts = terms;
            parts
                .iter_mut()
                .for_each(|terms| terms.is_for_plain = is_for_plain);
            Attempt {
                asked: *self,
                scope,
                policy,
                parts,
            }
            .run(file)
        };
        // B-splines and the faces of plain parts keep their knots if their rows can do the job, and leave them whole.
        let by_rows = attempt(false)?;
        let (model, scene) = (&by_rows.model, &by_rows.model.scene);
        let is_plain = |id: ElementId| {
            !scene.is_in_brep(id) && (scene.instance_of(id).is_some() || !file.splines().is_empty())
        };
        let is_split = scene.splines().len() < file.splines().len();
        let falls_short = model
            .seams()
            .any(|seam| model.fails(seam) && is_plain(seam.contact.borders[0].patch));
        if terms.is_none() || !(falls_short || is_split) {
            return Ok(by_rows);
        }
        let failing = |mended: &Mended| {
            mended
                .model
                .worst_of_each()
                .into_iter()
                .filter(|seam| !seam.passes())
                .count()
        };
        Ok(std::cmp::min_by_key(attempt(true)?, by_rows, failing))
    }
}

impl Attempt<'_> {
    /// Whether a seam is mended with its part, and so is not to be declared.
    fn is_of_part(&self, scene: &Scene, contact: &Contact) -> bool {
        self.parts.is_some_and(|terms| terms.takes(scene, contact))
    }

    /// A scene with the seams of `all` declared, and the others changed as is asked. Of those that
    /// it has and `file` has not, any that are no longer sharp are given the full level.
    fn declared(&self, mut scene: Scene, file: &Scene) -> Result<Scene, Error> {
        if let Some(level) = self.asked.all {
            let sharp = self
                .asked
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
                self.scope.has_seam(&found, items) && !self.is_of_part(&found, contact)
            };
            scene.declare_all(
                |contact| is_due(contact).then(|| level_of(contact.borders)),
                self.asked.method.unwrap_or(Method::Nearest),
            )?;
        }
        let method = self.asked.method.filter(|_| self.asked.all.is_none());
        for (id, &(mut join)) in scene.clone().written_joins() {
            if join.method != Method::Check {
                join.method = method.unwrap_or(join.method);
                join.elevate |= self.asked.elevate;
                scene.replace_join(id, join)?;
            }
        }
        Ok(scene)
    }

    /// The model of a stitched scene, held to `all` as a check of its surfaces alone would be. So
    /// a seam that was only closed, and is no longer sharp, must have the full level.
    fn judged(&self, stitched: Stitched, file: &Scene) -> Model {
        let mut model = Model::new(stitched);
        let Some(level) = self.asked.all else {
            return model;
        };
        let level_of = levels(
            level,
            self.asked.within.map(|degrees| model.sharper_than(degrees)),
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
        model.require(&self.asked.requirement(), self.scope);
        model
    }

    /// What is wrong with an answer whose seams may all hold.
    fn harm(&self, stitched: &Stitched, model: &Model) -> Option<String> {
        if stitched
            .scene
            .elements()
            .is_same(stitched.written.elements())
        {
            return None;
        }
        let over = self
            .asked
            .limit
            .map(|limit| [stitched.surface_moved(), limit])
            .filter(|[moved, limit]| moved > limit);
        if let Some([moved, limit]) =
            over.map(|lengths| lengths.map(|length| model.scene.length(length)))
        {
            return Some(format!(
                "the surface would move by {moved}, and the limit is {limit}"
            ));
        }
        let crossings = model.crossings_since(|| Model::for_meshing(stitched.written.unstitched()));
        Some(format!(
            "in the answer, {}. To loosen: ask for a lower level, or leave the sharp edges sharp",
            model.describe_crossing(crossings.first()?)
        ))
    }

    /// Stitches the seams between the sides of whole patches. Returns the warnings too.
    fn stitch_sides(&self, file: &Scene) -> Result<(Stitched, Model, Vec<String>), Error> {
        let policy = &Policy {
            held: self.scope.held_spans(file).into(),
            ..self.policy.clone()
        };
        let mut stitched = self.declared(file.clone(), file)?.stitched_under(policy);
        let mut warnings = stitched.warnings();
        let mut model = self.judged(stitched.clone(), file);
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
        let Some(message) = self.harm(&stitched, &model) else {
            return Ok((stitched, model, warnings));
        };
        let mut unmoved = stitched.written.unstitched();
        let short = Model::new(unmoved.clone());
        unmoved.refusals.push(Refusal {
            joins: short
                .seams()
                .filter(|seam| !seam.passes())
                .filter_map(|seam| seam.declared)
                .collect(),
            message,
            needs_elevating: false,
        });
        Ok((unmoved.clone(), self.judged(unmoved, file), Vec::new()))
    }

    fn run(&self, file: &Scene) -> Result<Mended, Error> {
        let parts = match self.parts {
            Some(terms) => terms.apply(file, self.scope, self.policy)?,
            None => MendedParts::none(file),
        };
        let (stitched, model, mut warnings) = self.stitch_sides(&parts.scene)?;
        self.scope.need_seams(&model)?;
        warnings.extend(model.crossing_warning());
        if let (Some(_), Err(error)) = (self.asked.all, model.has_seams()) {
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
