//! Searches each connected part of a model, and takes the answer if the real stitcher agrees.

use super::parameters::{Parameter, Parameters};
use super::problem::Problem;
use super::search::search;
use crate::fair::outcome::Faired;
use crate::geometry::lerp;
use crate::ids::Id;
use crate::model::{Model, Seam};
use crate::scene::{Rejection, Scene};
use crate::stitch::{Policy, Progress};
use crate::text::figure;
use crate::topology::ElementId;
use crate::union_find::UnionFind;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// The search keeps a full matrix of the parameters of a part.
const MOST_PARAMETERS: usize = 3000;
/// The shares of the way to an answer that are offered, until one is taken.
const SHARES: [f64; 3] = [1.0, 0.5, 0.2];

/// Elements that seams or recipes connect.
#[derive(Default)]
struct Part<'a> {
    members: Vec<ElementId>,
    seams: Vec<&'a Seam>,
    /// By their places among all.
    parameters: Vec<usize>,
}

/// The parts that have parameters.
fn parts<'a>(model: &'a Model, all: &Parameters) -> Vec<Part<'a>> {
    let scene = &model.scene;
    let mut connected = UnionFind::new(scene.elements().next_id().index());
    for [a, b] in model.seams().map(|seam| seam.contact.patches()) {
        connected.join(a.index(), b.index());
    }
    for id in scene.elements().ids() {
        let sources = scene
            .generator_of(id)
            .into_iter()
            .flat_map(|generator| generator.reads.elements.iter().copied());
        for source in sources.chain([scene.original_of(id)]) {
            connected.join(id.index(), source.index());
        }
    }
    let mut parts = BTreeMap::<usize, Part>::new();
    let mut root = |id: ElementId| connected.find(id.index());
    for id in scene.elements().ids() {
        parts.entry(root(id)).or_default().members.push(id);
    }
    for seam in model.seams() {
        parts
            .entry(root(seam.contact.borders[0].patch))
            .or_default()
            .seams
            .push(seam);
    }
    for (k, parameter) in all.0.iter().enumerate() {
        parts
            .entry(root(parameter.element))
            .or_default()
            .parameters
            .push(k);
    }
    parts
        .into_values()
        .filter(|part| !part.parameters.is_empty())
        .collect()
}

/// The written scene, with the parameters that stitching gave it by ties.
fn tied(model: &Model) -> Scene {
    let bases = model
        .scene
        .shapes()
        .map(|(shape, basis)| (shape, basis.clone()))
        .collect();
    model
        .written
        .with_shapes(bases)
        .unwrap_or_else(|_| model.written.clone())
}

impl Part<'_> {
    /// The best values of its parameters. If stitching is not to follow them, or cannot, the
    /// stitched points stay.
    fn answer(
        &self,
        model: &Model,
        written: &Scene,
        all: &Parameters,
        follows: bool,
        progress: &Progress,
    ) -> Vec<(usize, f64)> {
        let attempt = |base: &Scene, follows: bool| {
            let is_there = |&k: &usize| all.0[k].is_in(base, written);
            let places: Vec<usize> = self.parameters.iter().copied().filter(is_there).collect();
            let parameters = Parameters(
                places
                    .iter()
                    .map(|&k| Parameter::clone(&all.0[k]))
                    .collect(),
            );
            let problem = Problem::new(
                model,
                base,
                follows,
                parameters,
                self.members.clone(),
                &self.seams,
            )?;
            Some(
                places
                    .into_iter()
                    .zip(search(&problem, progress)?)
                    .collect(),
            )
        };
        let followed = follows.then(|| attempt(written, true)).flatten();
        followed
            .or_else(|| attempt(&model.scene, false))
            .unwrap_or_default()
    }
}

/// The model with the shape parameters of least energy. Its written points are as they were.
pub fn by_shape(model: &Model, policy: &Policy) -> Result<Faired, Rejection> {
    let mut faired = Faired::new(model);
    let written = tied(model);
    let all = Parameters::of(model, &written);
    let parts = parts(model, &all);
    if let Some(part) = parts
        .iter()
        .find(|part| part.parameters.len() > MOST_PARAMETERS)
    {
        let count = part.parameters.len();
        let message = format!(
            "one part has {count} shape parameters that are not tied, and the limit for fairing is 3,000"
        );
        let name = &written.elements()[part.members[0]].name;
        return Err(Rejection::new(message, "fair it by points, or split it").in_element(name));
    }
    let is_stitched = policy.stitches && !written.joins().is_empty();
    for follows in [true, false]
        .into_iter()
        .filter(|&follows| is_stitched || !follows)
    {
        let answers = parts
            .par_iter()
            .flat_map_iter(|part| part.answer(model, &written, &all, follows, &policy.progress));
        let answers: Vec<_> = answers.collect();
        let is_taken = |share: f64| {
            let values = answers
                .iter()
                .map(|&(k, value)| (k, lerp([all.0[k].start, value], share)));
            all.set(&written, values).is_ok_and(|scene| {
                faired.offer(Model::new(scene.stitched_under(policy)), f64::INFINITY)
            })
        };
        if SHARES.into_iter().any(is_taken) {
            break;
        }
    }
    if faired.variation[1] > faired.variation[0] {
        let [before, after] = faired.variation.map(figure);
        faired.warnings.push(format!(
            "the surface bends less, but its curvature varies more: {after}, from {before}. Fairing by points lowers both"
        ));
    }
    Ok(faired)
}
