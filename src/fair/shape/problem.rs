//! One connected part of a model, as a function of its shape parameters.

use super::parameters::Parameters;
use crate::fair::energy;
use crate::fair::guard::Guard;
use crate::fair::quadrature::Quadrature;
use crate::fair::term::{Quantity, Term, squared};
use crate::least_squares::Quadratic;
use crate::model::{Model, Seam};
use crate::scene::{Scene, Sewn, is_blend_end};
use crate::stitch::{Method, Policy, new_flaw};
use crate::topology::{ElementId, Patches};
use faer::{Col, Mat};
use glam::DVec3;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// The surface is linear in each parameter, and what stitching adds to that is smooth. So its
/// change is taken over this share of the parameter's range.
const NUDGE: f64 = 1e-4;
/// Following the stitcher takes one stitching for each parameter at every step. It is not tried if
/// the parameters times the declared seams are more than this.
const MOST_FOLLOWED: usize = 1500;

/// The part, and what holds its seams.
pub struct Problem<'a> {
    model: &'a Model,
    /// What the parameters are set in: the written scene if stitching follows them, or else the
    /// stitched one.
    base: &'a Scene,
    follows: bool,
    pub parameters: Parameters,
    members: Vec<ElementId>,
    /// The scene at the start.
    pub start: Scene,
    /// Each is zero at the start.
    pub guards: Vec<Term>,
    guarded: Vec<&'a Seam>,
}

/// For each element, the parameters that change it. Each comes with the scene after a step of it.
pub struct Nudges(BTreeMap<ElementId, Vec<(usize, f64, Scene)>>);

fn dot(a: &[DVec3], b: &[DVec3]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a.dot(*b)).sum()
}

impl<'a> Problem<'a> {
    /// The part with some `members` and `seams`. If it `follows`, its declared seams are stitched
    /// afresh from the written points; `None` then says that they cannot be.
    pub fn new(
        model: &'a Model,
        base: &'a Scene,
        follows: bool,
        parameters: Parameters,
        members: Vec<ElementId>,
        seams: &[&'a Seam],
    ) -> Option<Self> {
        let scene = &model.scene;
        let is_stitched = |seam: &Seam| {
            seam.declared
                .is_some_and(|id| scene.joins()[id].method != Method::Check)
        };
        let work = parameters.0.len() * seams.iter().filter(|seam| is_stitched(seam)).count();
        if follows && work > MOST_FOLLOWED {
            return None;
        }
        let mut problem = Self {
            model,
            base,
            follows: follows && work > 0,
            parameters,
            members,
            start: base.clone(),
            guards: Vec::new(),
            guarded: Vec::new(),
        };
        problem.start = problem.scene_at(&problem.parameters.start())?;
        let energies = problem
            .members
            .par_iter()
            .map(|&id| (id, energy::of_patch(problem.start.patch(id))));
        let energies: BTreeMap<_, _> = energies.collect();
        let mean = energies.values().sum::<f64>() / energies.len() as f64;
        for &seam in seams {
            let is_as_declared = seam
                .required
                .is_some_and(|level| level.smoothness() == seam.measured.smoothness);
            let is_made_so = is_blend_end(scene, &seam.contact);
            if is_made_so || (follows && is_stitched(seam) && is_as_declared) {
                continue;
            }
            if seam.measured.is_joined() {
                let guard = Guard::new(model, seam).of_level_only();
                let beside: f64 = seam.contact.patches().iter().map(|id| energies[id]).sum();
                let term = guard.term(&problem.start, &model.tolerance, beside + mean, 1.0);
                problem.guards.push(term.at_rest_on(&problem.start));
                problem.guarded.push(seam);
            }
        }
        Some(problem)
    }

    /// A scene with its declared seams met by the linear conditions, if it follows and they can be.
    fn followed(&self, scene: Scene) -> Option<Scene> {
        if !self.follows {
            return Some(scene);
        }
        let policy = Policy {
            is_linear: true,
            ..Policy::default()
        };
        let sewn = Sewn::new(&scene, self.model.tolerance, &|_| Vec::new());
        let stitched = sewn.stitched(&self.members, None, &policy);
        stitched.refusals.is_empty().then_some(stitched.scene)
    }

    fn written_at(&self, values: &[f64]) -> Option<Scene> {
        self.parameters
            .set(self.base, values.iter().copied().enumerate())
            .ok()
    }

    /// The scene at some values, if it can be made.
    pub fn scene_at(&self, values: &[f64]) -> Option<Scene> {
        self.followed(self.written_at(values)?)
    }

    /// Whether no patch of a scene has folded or collapsed since the start.
    pub fn is_sound(&self, scene: &Scene) -> bool {
        let is_sound = |&id: &ElementId| new_flaw(self.start.patch(id), scene.patch(id)).is_none();
        self.members.par_iter().all(is_sound)
    }

    /// Whether the guarded seams of a scene have their levels.
    pub fn keeps_levels(&self, scene: &Scene) -> bool {
        self.guarded.par_iter().all(|seam| {
            let measured = scene.measure(&seam.contact, &self.model.tolerance);
            measured.smoothness >= seam.measured.smoothness
                && seam
                    .measured
                    .parametric
                    .is_none_or(|level| level.order() > 2 || measured.reaches(level))
        })
    }

    /// The terms of the energy, on rules that suit a scene.
    pub fn bending(&self, scene: &Scene) -> Vec<Term> {
        let counted = self
            .members
            .par_iter()
            .filter(|&&id| !scene.is_construction(id));
        let term = |&id: &ElementId| {
            let rule = Quadrature::new(scene.patch(id), energy::EFFORT);
            Term::integral(id, &rule, &[(Quantity::Bending, 1.0)])
        };
        counted.map(term).collect()
    }

    /// What each parameter changes in the `scene` at some values.
    pub fn nudges(&self, values: &[f64], scene: &Scene) -> Option<Nudges> {
        let written = if self.follows {
            self.written_at(values)?
        } else {
            scene.clone()
        };
        let nudge = |k: usize| {
            let [low, high] = self.parameters.0[k].range;
            let step = NUDGE * (high - low) * ((low + high) / 2.0 - values[k]).signum();
            let nudged = self.followed(
                self.parameters
                    .set(&written, [(k, values[k] + step)])
                    .ok()?,
            )?;
            let mut changed = nudged.elements().differences(scene.elements());
            changed.retain(|&id| nudged.patch(id) != scene.patch(id));
            Some((k, step, nudged, changed))
        };
        let each: Vec<_> = (0..values.len())
            .into_par_iter()
            .filter_map(nudge)
            .collect();
        let mut all = BTreeMap::<_, Vec<_>>::new();
        for (k, step, nudged, changed) in each {
            for id in changed {
                all.entry(id).or_default().push((k, step, nudged.clone()));
            }
        }
        Some(Nudges(all))
    }

    /// The sum of some terms near a scene.
    pub fn quadratic(&self, terms: &[Term], scene: &Scene, nudges: &Nudges) -> Quadratic {
        let of_term = |term: &Term| {
            let sampled = term.sample(scene);
            let mut slopes = BTreeMap::new();
            for (probe, sampled) in term.probes.iter().zip(&sampled) {
                for (k, step, nudged) in nudges.0.get(&probe.id).into_iter().flatten() {
                    let moved = probe.places_on(nudged.patch(probe.id));
                    let column = slopes
                        .entry(*k)
                        .or_insert_with(|| vec![DVec3::ZERO; probe.rows.len()]);
                    sampled.add_changes(column, |place| {
                        moved[place].zip(&sampled.places[place], |new, old| (new - old) / step)
                    });
                }
            }
            let residuals = term.residuals_of(&sampled);
            let row = |(&k, own): (&usize, &Vec<DVec3>)| {
                let products = slopes
                    .iter()
                    .map(|(&other, column)| (other, dot(own, column)));
                (k, dot(own, &residuals), Vec::from_iter(products))
            };
            (squared(&residuals), Vec::from_iter(slopes.iter().map(row)))
        };
        let count = self.parameters.0.len();
        let mut sum = Quadratic {
            value: 0.0,
            gradient: Col::zeros(count),
            matrix: Mat::zeros(count, count),
        };
        for (value, rows) in terms.par_iter().map(of_term).collect::<Vec<_>>() {
            sum.value += value;
            for (k, slope, products) in rows {
                sum.gradient[k] += 2.0 * slope;
                for (other, product) in products {
                    sum.matrix[(k, other)] += 2.0 * product;
                }
            }
        }
        sum
    }
}
