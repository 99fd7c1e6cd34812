//! The least-squares problem of a region: what it costs to move, and what the seams ask.

use super::aim::{Aim, are_alike};
use super::collocation::{Collocation, Pairing, gap_equations};

use super::region::Region;
use super::term::{Equations, Residuals, Wanted, miss};
use super::unknowns::Unknowns;
use super::{calm, energy, singular};
use crate::stitch::element::Elements;
use crate::stitch::linear::{System, equations_of, rounding, settled};
use crate::stitch::task::{Goal, SiteKey};
use crate::topology::{ElementId, Patches};
use faer::Mat;
use glam::DVec3;
use rayon::prelude::*;
use std::ops::Range;

/// A linear equation may miss by this share of its seam's length before it is made exact, or by
/// the gap tolerance if that is less. Making it exact then hardly changes the other figures.
const NEARLY_EXACT: f64 = 1e-6;
/// Making the equations exact moves no point further than this many gap tolerances. If it would,
/// they are not nearly met.
const MOST_PROJECTION: f64 = 100.0;

/// What a term asks.
pub enum Asks<'a> {
    Equations(Equations),
    Figures(Box<Collocation<'a>>),
}

/// Some residuals, and the points that they read.
pub struct Term<'a> {
    /// `None` for those that keep a patch's singular places.
    pub seam: Option<SiteKey>,
    pub points: Vec<usize>,
    /// The size of what it speaks of, which makes its residuals lengths.
    pub length: f64,
    pub asks: Asks<'a>,
}

/// Some of all the points, relative to the first so that a model far from the origin keeps its
/// digits.
pub fn gather(numbers: &[usize], all: &[DVec3]) -> Vec<DVec3> {
    numbers
        .iter()
        .map(|&point| all[point] - all[numbers[0]])
        .collect()
}

impl Term<'_> {
    /// Its residuals, when all the points are here.
    pub fn residuals(&self, all: &[DVec3], wanted: Wanted) -> Residuals {
        let points = gather(&self.points, all);
        match &self.asks {
            Asks::Equations(equations) => equations.residuals(&points, wanted),
            Asks::Figures(seam) => seam.residuals(&points, wanted),
        }
    }
}

/// What it costs to move one patch.
pub struct Load {
    pub id: ElementId,
    pub points: Range<usize>,
    pub matrix: Mat<f64>,
    /// Where its points cost nothing.
    pub rest: Vec<DVec3>,
}

/// The problem of one region, at its present degrees.
pub struct Problem<'a> {
    pub region: &'a Region<'a>,
    pub unknowns: Unknowns,
    pub loads: Vec<Load>,
    pub terms: Vec<Term<'a>>,
    /// Where each point now is.
    pub points: Vec<DVec3>,
}

fn terms_of_seam<'a>(region: &'a Region, unknowns: &Unknowns, aim: &Aim) -> Vec<Term<'a>> {
    let Aim { demand, length, .. } = aim;
    let Some(order) = demand.order() else {
        return Vec::new();
    };
    let tolerance = &region.task.tolerance;
    let patches = region.now.pair(demand.contact.borders);
    let term = |borders, order: usize, asks: Asks<'a>| Term {
        seam: Some(demand.site.key()),
        points: unknowns.beside(&region.now, borders, order),
        length: *length,
        asks,
    };
    let linear = |each| {
        Asks::Equations(Equations {
            each,
            tolerance: tolerance.gap.min(NEARLY_EXACT * length),
        })
    };

    let mut terms = Vec::new();
    if let Some(join) = &demand.exact {
        let equations = equations_of(join, region.now.pair(join.borders));
        terms.push(term(
            join.borders,
            join.continuity.order(),
            linear(equations),
        ));
        if join.continuity.order() >= order {
            return terms;
        }
    } else if aim.pairing == Pairing::InStep && !are_alike(demand, patches) {
        terms.push(term(
            demand.contact.borders,
            0,
            linear(gap_equations(patches, &demand.contact)),
        ));
    }
    if order > 0 || aim.pairing == Pairing::Sliding {
        let seam = Collocation::new(demand, patches, aim.pairing, *length, tolerance);
        terms.push(term(
            demand.contact.borders,
            order,
            Asks::Figures(Box::new(seam)),
        ));
    }
    terms
}

fn term_of_patch<'a>(region: &Region, load: &Load) -> Option<Term<'a>> {
    let patch = region.rest.patch(load.id);
    let gap = region.task.tolerance.gap;
    let each = singular::equations(patch, gap);
    let length = patch.bounds().diagonal();
    (!each.is_empty()).then(|| Term {
        seam: None,
        points: load.points.clone().collect(),
        length,
        asks: Asks::Equations(Equations {
            each,
            tolerance: gap.min(NEARLY_EXACT * length),
        }),
    })
}

impl<'a> Problem<'a> {
    /// With the points where the region now has them.
    pub fn new(region: &'a Region) -> Self {
        let (unknowns, points) = Unknowns::new(region);
        let load = |id: ElementId| {
            let patch = region.rest.patch(id);
            let matrix = energy::matrix(patch) * region.stiffness(id)
                + energy::bracing(patch) * region.bracing(id);
            let (matrix, rest) = match region.task.policy.goal {
                Goal::Calm => calm::with_variation(patch, &matrix, region.task.tolerance.size),
                _ => (matrix, patch.points().into()),
            };
            Load {
                id,
                points: unknowns.range(id),
                matrix,
                rest,
            }
        };
        let loads: Vec<_> = region.mobile().map(load).collect();
        let of_seams = region
            .aims
            .par_iter()
            .flat_map_iter(|(_, aim)| terms_of_seam(region, &unknowns, aim));
        let mut terms: Vec<_> = of_seams.collect();
        terms.extend(loads.iter().filter_map(|load| term_of_patch(region, load)));
        terms.retain(|term| {
            term.points
                .iter()
                .any(|&point| unknowns.of_point[point].is_some())
        });

        Self {
            region,
            unknowns,
            loads,
            terms,
            points,
        }
    }

    /// The unknowns of each term, and then of each load.
    pub fn cliques(&self) -> Vec<Vec<usize>> {
        let terms = self
            .terms
            .iter()
            .map(|term| self.unknowns.clique(term.points.iter().copied()));
        let loads = self
            .loads
            .iter()
            .map(|load| self.unknowns.clique(load.points.clone()));
        terms.chain(loads).collect()
    }

    /// The points, after each unknown has moved by a share of its step.
    pub fn moved(&self, points: &[DVec3], steps: &[DVec3], share: f64) -> Vec<DVec3> {
        let step =
            |unknown: &Option<usize>| unknown.map_or(DVec3::ZERO, |unknown| share * steps[unknown]);
        points
            .iter()
            .zip(&self.unknowns.of_point)
            .map(|(point, unknown)| *point + step(unknown))
            .collect()
    }

    /// The points, moved as little as makes the linear equations exact.
    fn projected(&self, noise: f64) -> Vec<DVec3> {
        let mobility = vec![1.0; self.unknowns.count];
        let mut system = System::default();
        for term in &self.terms {
            let Asks::Equations(equations) = &term.asks else {
                continue;
            };
            let points = gather(&term.points, &self.points);
            for equation in &equations.each {
                let mut parts: Vec<(usize, f64)> = Vec::new();
                for &(column, x) in equation {
                    let Some(unknown) = self.unknowns.of_point[term.points[column]] else {
                        continue;
                    };
                    match parts.iter_mut().find(|(other, _)| *other == unknown) {
                        Some((_, sum)) => *sum += x,
                        None => parts.push((unknown, x)),
                    }
                }
                system.push(parts.into_iter(), -miss(equation, &points), &mobility);
            }
        }
        let steps = system.solve(&mobility, noise);
        let is_near = steps
            .iter()
            .all(|step| step.length() <= MOST_PROJECTION * self.region.task.tolerance.gap);
        self.moved(&self.points, &steps, f64::from(is_near))
    }

    /// The elements as the points now have them.
    pub fn elements(&self) -> Elements {
        let region = self.region;
        let patches = self.loads.iter().map(|load| region.rest.patch(load.id));
        let noise = rounding(patches, &region.task.tolerance);
        let points = self.projected(noise);
        let mut elements = region.rest.clone();
        for load in &self.loads {
            let mut patch = region.rest.patch(load.id).clone();
            for (old, &new) in patch
                .points_mut()
                .iter_mut()
                .zip(&points[load.points.clone()])
            {
                *old = settled(*old, new, noise);
            }
            if patch != *elements.patch(load.id) {
                elements.edit(load.id).patch = patch;
            }
        }
        elements
    }
}
