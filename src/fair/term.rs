//! Sums of squares of what is read on a grid of places, on one patch or on several.

use super::local::{Local, Reading};
use super::quadrature::Quadrature;
use crate::geometry::{Axis, Derivatives, Patch};
use crate::topology::{ElementId, Patches};
use glam::DVec3;
use rayon::prelude::*;
use smallvec::{SmallVec, smallvec};

/// Something that can be read at a place.
#[derive(Clone, Copy, Debug)]
pub enum Quantity {
    Position,
    /// The position, with all but a little of its part along a unit vector left out.
    PositionAcross(DVec3),
    /// The first or the second derivative in one direction.
    First(Axis),
    Second(Axis),
    Bending,
    Direction,
    Curvature,
    /// A curve's curvature, without its part along a unit vector.
    CurvatureAcross(DVec3),
    /// A vector times κ₁ + κ₂.
    Mean(DVec3),
    Strain,
}

/// Sliding along a seam counts for this share of a gap. That keeps the places of its two sides
/// opposite each other.
const SLIP: f64 = 0.003;

impl Quantity {
    /// What [`Self::PositionAcross`] makes of a position.
    pub fn across(position: DVec3, along: DVec3) -> DVec3 {
        position - (1.0 - SLIP) * along.dot(position) * along
    }

    /// Its value, or if these are changes, its change.
    fn of(self, at: &Derivatives, reading: &Reading) -> DVec3 {
        match self {
            Self::Position => at.position,
            Self::PositionAcross(along) => Self::across(at.position, along),
            Self::First(axis) => [at.u, at.v][axis],
            Self::Second(axis) => [at.uu, at.vv][axis],
            Self::Bending => reading.bending,
            Self::Direction => reading.direction,
            Self::Curvature => reading.curvature,
            Self::CurvatureAcross(along) => reading.curvature.reject_from_normalized(along),
            Self::Mean(vector) => reading.mean * vector,
            Self::Strain => reading.strain,
        }
    }
}

/// Three residuals: a quantity at one place, times a gain.
#[derive(Clone, Copy, Debug)]
pub struct Row {
    pub place: usize,
    pub quantity: Quantity,
    pub gain: f64,
}

/// What one patch gives to a term.
#[derive(Clone, Debug)]
pub struct Probe {
    pub id: ElementId,
    /// The places are a grid, with v running fastest.
    pub nodes: [Vec<f64>; 2],
    /// In the order of their places.
    pub rows: Vec<Row>,
}

/// A probe on a patch as that now is.
pub struct Sampled<'a> {
    probe: &'a Probe,
    pub places: Vec<Derivatives>,
    locals: Vec<Local>,
}

impl Probe {
    /// The derivatives of a patch at its places.
    pub fn places_on(&self, patch: &Patch) -> Vec<Derivatives> {
        patch.derivatives_on_grid(&self.nodes[0], &self.nodes[1])
    }

    /// Looks at a patch.
    pub fn sample(&self, patch: &Patch) -> Sampled<'_> {
        let places = self.places_on(patch);
        let noise = patch.noise();
        let local = |at| Local::new(at, patch.is_curve(), noise);
        Sampled {
            probe: self,
            locals: places.iter().map(local).collect(),
            places,
        }
    }
}

impl Sampled<'_> {
    /// The quantities at one place.
    pub fn reading(&self, place: usize) -> Reading {
        self.locals[place].reading()
    }

    /// Adds to each sum what `read` gives its row.
    fn add(&self, sums: &mut [DVec3], read: impl Fn(usize) -> (Derivatives, Reading)) {
        let mut sums = sums.iter_mut();
        for rows in self.probe.rows.chunk_by(|a, b| a.place == b.place) {
            let (at, reading) = read(rows[0].place);
            for (row, sum) in rows.iter().zip(&mut sums) {
                *sum += row.gain * row.quantity.of(&at, &reading);
            }
        }
    }

    /// Adds the value of each row.
    pub fn add_values(&self, sums: &mut [DVec3]) {
        self.add(sums, |place| (self.places[place], self.reading(place)));
    }

    /// Adds the change in each row, given the change in the derivatives at each place.
    pub fn add_changes(&self, sums: &mut [DVec3], change_at: impl Fn(usize) -> Derivatives) {
        self.add(sums, |place| {
            let by = change_at(place);
            (by, self.locals[place].change(&by))
        });
    }
}

/// Residuals whose squares are summed. Each is the sum of one row of each probe, less its target.
#[derive(Clone, Debug)]
pub struct Term {
    pub probes: SmallVec<[Probe; 2]>,
    pub targets: Vec<DVec3>,
}

/// The sum of the squares of some residuals.
pub fn squared(residuals: &[DVec3]) -> f64 {
    residuals
        .iter()
        .map(|residual| residual.length_squared())
        .sum()
}

/// The sum of some terms on some patches. It is added in order, and so is the same on any number
/// of threads.
pub fn cost<'a>(terms: impl IntoParallelIterator<Item = &'a Term>, patches: &impl Patches) -> f64 {
    let of_term = |term: &Term| squared(&term.residuals(patches));
    let each: Vec<f64> = terms.into_par_iter().map(of_term).collect();
    each.iter().sum()
}

impl Term {
    /// With every target zero. The probes have as many rows as each other.
    pub fn new(probes: SmallVec<[Probe; 2]>) -> Self {
        Self {
            targets: vec![DVec3::ZERO; probes[0].rows.len()],
            probes,
        }
    }

    /// The integral over a patch of the square of each of some quantities, times its weight.
    pub fn integral(id: ElementId, rule: &Quadrature, quantities: &[(Quantity, f64)]) -> Self {
        let rows_at = |(place, &share): (usize, &f64)| {
            quantities.iter().map(move |&(quantity, weight)| Row {
                place,
                quantity,
                gain: (weight * share).sqrt(),
            })
        };
        Self::new(smallvec![Probe {
            id,
            nodes: rule.nodes.clone(),
            rows: rule.weights.iter().enumerate().flat_map(rows_at).collect(),
        }])
    }

    /// Its probes, on the patches as they now are.
    pub fn sample(&self, patches: &impl Patches) -> SmallVec<[Sampled<'_>; 2]> {
        let probes = self.probes.iter();
        probes
            .map(|probe| probe.sample(patches.patch(probe.id)))
            .collect()
    }

    /// The residuals, given what its probes found.
    pub fn residuals_of(&self, sampled: &[Sampled]) -> Vec<DVec3> {
        let mut sums: Vec<_> = self.targets.iter().map(|&target| -target).collect();
        sampled.iter().for_each(|each| each.add_values(&mut sums));
        sums
    }

    /// The residuals on some patches.
    pub fn residuals(&self, patches: &impl Patches) -> Vec<DVec3> {
        self.residuals_of(&self.sample(patches))
    }

    /// The same term, aiming at what it reads on some patches.
    pub fn at_rest_on(mut self, patches: &impl Patches) -> Self {
        self.targets.fill(DVec3::ZERO);
        self.targets = self.residuals(patches);
        self
    }
}
