//! The changes that are shown before they are made: mending, smoothing, fairing and recipes.

use crate::cage::Cage;
use crate::error::Error;
use crate::fair::Fairing;
use crate::mesh::Density;
use crate::model::{Chosen, Editor, Mended, Mending, Model, describe_faces};
use crate::scene::{Edit, Item, Recipe};
use crate::stitch::farthest;
use crate::text::{counted, figure};

/// A change to look at, with its terms.
#[derive(Clone, Debug, PartialEq)]
pub enum Proposal {
    /// Some seams, or with none all.
    Mend(Option<Chosen>, Mending),
    /// The cages that some items are in, or with none all. Edges past so many degrees stay sharp.
    Smooth(Vec<Item>, Option<f64>),
    /// By points, within a distance, or else by shape parameters.
    Fair(Option<f64>),
    Make(Recipe),
}

/// What a proposal comes to.
#[derive(Clone)]
pub struct Proposed {
    pub model: Model,
    /// In a few lines.
    pub summary: Vec<String>,
}

fn movement(old: &Model, new: &Model) -> String {
    let distance = farthest(old.scene.elements(), new.scene.elements());
    if distance == 0.0 {
        return "The surface does not move.".into();
    }
    format!(
        "The surface moves by at most {}.",
        old.scene.length(distance)
    )
}

fn mended(editor: &Editor, chosen: Option<&Chosen>, terms: Mending) -> Result<Proposed, Error> {
    let old = editor.model();
    let edit = old.mending(chosen.map(|chosen| &chosen.borders[..]), terms);
    let by_rows = match edit.seams().is_some_and(|seams| seams.is_empty()) {
        true => None,
        false => Some(editor.result_of(&edit)?.unwrap_or_else(|| old.clone())),
    };
    let mut summary = Vec::from_iter(by_rows.iter().map(|model| movement(old, model)));
    let Some(Mended { model, faces, .. }) =
        by_rows
            .as_ref()
            .unwrap_or(old)
            .with_parts_mended(chosen, terms, editor.policy())?
    else {
        let help = "a seam of a recipe or a mirror follows what that is made from, \
                    and a trimmed face is mended to G0, G1 or G2, by method nearest";
        let model =
            by_rows.ok_or_else(|| Error::new("there is no seam here that can be mended", help))?;
        return Ok(Proposed { model, summary });
    };
    summary.push(describe_faces(&faces, &model.scene).unwrap_or("No face of a part moves.".into()));
    summary.extend(
        (!model.notes.is_empty())
            .then(|| format!("{} cannot be mended.", counted(model.notes.len(), "seam"))),
    );
    let model = model.with_preview(old.preview.unwrap_or(Density::Default))?;
    Ok(Proposed { model, summary })
}

fn edited(editor: &Editor, edit: &Edit) -> Result<Proposed, Error> {
    let model = editor
        .result_of(edit)?
        .unwrap_or_else(|| editor.model().clone());
    let closure = if model.is_closed() { "closed" } else { "open" };
    Ok(Proposed {
        summary: vec![format!("{}, {closure}.", model.scene.contents())],
        model,
    })
}

fn faired(editor: &Editor, limit: Option<f64>) -> Result<Proposed, Error> {
    let old = editor.model();
    old.scene.need_extent("the scene")?;
    let start = Model::unstitched(&old.scene);
    start.verdict()?;
    let fairing = limit.map_or(Fairing::Shape, |_| Fairing::Points(limit));
    let faired = fairing.apply(&start, editor.policy())?;
    let [before, after] = [faired.before, faired.after].map(figure);
    if faired.after == faired.before {
        let summary = [
            vec![format!(
                "Nothing is fairer than the bending energy of {before}."
            )],
            faired.warnings,
        ]
        .concat();
        return Ok(Proposed {
            model: old.clone(),
            summary,
        });
    }
    let mut model = faired
        .model
        .with_preview(old.preview.unwrap_or(Density::Default))?;
    model.originals = model.scene.elements().clone();
    let [varied, varies] = faired.variation.map(figure);
    let energy = format!(
        "The bending energy falls from {before} to {after}. The variation of curvature goes from {varied} to {varies}."
    );
    let summary = [energy, movement(old, &model)]
        .into_iter()
        .chain(faired.warnings)
        .collect();
    Ok(Proposed { model, summary })
}

impl Proposal {
    /// Works it out on an editor's present, which stays as it is. `mesh` is the cage to smooth, if
    /// the file is a polygon mesh.
    pub fn work_out(&self, editor: &Editor, mesh: Option<Cage>) -> Result<Proposed, Error> {
        let policy = editor.policy();
        let mut proposed = match (self, mesh) {
            (Self::Mend(chosen, terms), _) => mended(editor, chosen.as_ref(), *terms)?,
            (Self::Smooth(items, crease), None) => {
                edited(editor, &Edit::Smooth(items.clone(), *crease))?
            }
            (Self::Smooth(_, crease), Some(mut cage)) => {
                crease.iter().for_each(|&degrees| cage.crease(degrees));
                edited(editor, &Edit::AddCage(cage))?
            }
            (Self::Make(recipe), _) if recipe.is_complete() => {
                edited(editor, &Edit::Generate(vec![recipe.clone()]))?
            }
            (Self::Make(_), _) => {
                return Ok(Proposed {
                    model: editor.model().clone(),
                    summary: vec!["Nothing is made yet.".into()],
                });
            }
            (Self::Fair(limit), _) => faired(editor, *limit)?,
        };
        if policy.progress.is_cancelled() {
            return Err(Error::new(
                "it was cancelled, and nothing has changed",
                "start it again",
            ));
        }
        let model = &proposed.model;
        let failing = model
            .worst_of_each()
            .into_iter()
            .filter(|seam| model.fails(seam))
            .count();
        let before = Some(editor.model()).filter(|old| !old.derived.is_empty());
        proposed
            .summary
            .extend(before.map(|old| format!("Before: {}.", old.tally())));
        proposed.summary.push(format!("After: {}.", model.tally()));
        proposed
            .summary
            .extend((failing > 0).then(|| format!("{} cannot be met.", counted(failing, "seam"))));
        Ok(proposed)
    }
}
