//! Gauss–Newton steps that bring a fill to its stations.

use super::bending::{Cell, cells};
use super::layout::Station;
use crate::continuity::{Figures, Tolerance};
use crate::geometry::{BSpline, Derivatives, Partials};
use crate::least_squares::{NormalEquations, Slopes};
use crate::make::flaw::Flaw;
use faer::Mat;
use glam::{DVec2, DVec3};

/// A station that is missed by all that it allows costs as much as this much energy, squared.
const WEIGHT: f64 = 0.1;
/// A trimmed surface may slide past a station by this share of its breadth, at the same cost.
const SLIDE: f64 = 3e-3;
/// It is kept from leaving its neighbours too slowly, and so from folding there, with this weight in all.
const SPEED: f64 = 300.0;

/// What is asked at one station.
#[derive(Clone, Copy)]
pub struct Demand {
    pub order: usize,
    /// Multiples of the tolerances.
    pub allowances: Figures<f64>,
}

/// A residual, as a vector for each derivative of the surface, and what their products should come to.
struct Residual {
    vectors: [DVec3; 6],
    wanted: f64,
    weight: f64,
}

/// The equations of a surface under its knots.
pub struct Solver<'a> {
    pub tolerance: &'a Tolerance,
    /// Whether the ring is the border of the surface, and does not only lie on it.
    pub is_whole: bool,
    pub breadth: f64,
    cells: Vec<Cell>,
    equations: NormalEquations,
}

impl Residual {
    /// Of one derivative along one vector.
    fn new(derivative: usize, vector: DVec3, wanted: f64, weight: f64) -> Self {
        let mut vectors = [DVec3::ZERO; 6];
        vectors[derivative] = vector;
        Self {
            vectors,
            wanted,
            weight,
        }
    }

    fn value(&self, at: &Derivatives) -> f64 {
        let fields = [at.position, at.u, at.v, at.uu, at.uv, at.vv];
        let sum: f64 = self
            .vectors
            .iter()
            .zip(fields)
            .map(|(vector, field)| vector.dot(field))
            .sum();
        self.weight * (sum - self.wanted)
    }

    fn slope(&self, function: &Partials) -> DVec3 {
        self.weight
            * self
                .vectors
                .iter()
                .zip(function)
                .map(|(&vector, &part)| part * vector)
                .sum::<DVec3>()
    }
}

impl<'a> Solver<'a> {
    /// For the knots of a surface.
    pub fn new(
        surface: &BSpline,
        tolerance: &'a Tolerance,
        is_whole: bool,
        breadth: f64,
    ) -> Result<Self, Flaw> {
        let cells = cells(surface);
        let cliques = cells.iter().map(|cell| &cell.points[..]);
        let mut equations =
            NormalEquations::new(surface.points().len(), cliques).ok_or_else(Flaw::numbers)?;
        cells.iter().for_each(|cell| cell.add_to(&mut equations));
        equations.hold();
        Ok(Self {
            tolerance,
            is_whole,
            breadth,
            cells,
            equations,
        })
    }

    /// The residuals at one of so many stations, where the surface now has some derivatives.
    fn residuals(
        &self,
        station: &Station,
        demand: Demand,
        at: &Derivatives,
        count: usize,
    ) -> Vec<Residual> {
        let Station {
            spot,
            inward,
            speed,
            ..
        } = *station;
        let [gap, angle, jump] = demand.allowances;
        let beside = spot.beside.filter(|_| demand.order > 0);
        let own_normal = at.u.cross(at.v).try_normalize();
        let normal = beside.map(|beside| beside.normal).or(own_normal);
        let [firm, loose] =
            [gap * self.tolerance.gap, SLIDE * self.breadth].map(|allowed| WEIGHT / allowed);
        let position =
            |way: DVec3, weight: f64| Residual::new(0, way, way.dot(spot.position), weight);
        let mut all = Vec::from(
            DVec3::AXES.map(|way| position(way, if self.is_whole { firm } else { loose })),
        );
        all.extend(normal.map(|normal| position(normal, firm.max(loose / SLIDE.sqrt()))));
        let Some(beside) = beside else {
            return all;
        };
        let weight = WEIGHT / (angle * self.tolerance.angle.to_radians());
        all.extend([1, 2].map(|derivative| Residual::new(derivative, beside.normal, 0.0, weight)));
        let mut leaving = Residual::new(
            1,
            inward.x * beside.outward,
            speed,
            (SPEED / count as f64).sqrt(),
        );
        leaving.vectors[2] = inward.y * beside.outward;
        all.push(leaving);
        if demand.order > 1 && own_normal.is_some() {
            // The bend along a line of the parameters is the neighbour's form on that line's tangent, twice.
            let way = DVec2::from(at.step_towards(beside.outward));
            let tangent = way.x * at.u + way.y * at.v;
            let pull = -2.0 * DVec3::from(DVec3::AXES.map(|axis| beside.form([tangent, axis])));
            let bends = [way.x * way.x, 2.0 * way.x * way.y, way.y * way.y]
                .map(|part| part * beside.normal);
            all.push(Residual {
                vectors: [
                    DVec3::ZERO,
                    way.x * pull,
                    way.y * pull,
                    bends[0],
                    bends[1],
                    bends[2],
                ],
                wanted: -beside.form([tangent; 2]),
                weight: WEIGHT / (jump * beside.allowed_jump(self.tolerance)),
            });
        }
        all
    }

    /// Moves the control points of a surface by one step.
    pub fn step(
        &mut self,
        surface: &mut BSpline,
        stations: &[Station],
        demands: &[Demand],
    ) -> Result<(), Flaw> {
        let mut forces = vec![DVec3::ZERO; surface.points().len()];
        self.cells
            .iter()
            .for_each(|cell| cell.add_forces(surface.points(), &mut forces));
        let sampled = stations.iter().zip(demands).map(|(station, &demand)| {
            let at = surface.derivatives(station.uv.into(), [0.0; 2]);
            let mut functions = Vec::new();
            surface.for_each_function(station.uv.into(), [0.0; 2], |point, function| {
                functions.push((point, function))
            });
            (
                at,
                functions,
                self.residuals(station, demand, &at, stations.len()),
            )
        });
        let sampled = Vec::from_iter(sampled);
        // The stations in one span are one term.
        let mut terms = Vec::new();
        for run in sampled.chunk_by(|a, b| a.1[0].0 == b.1[0].0) {
            let each = || {
                run.iter().flat_map(|(at, functions, own)| {
                    own.iter().map(move |residual| (at, functions, residual))
                })
            };
            let clique = Vec::from_iter(run[0].1.iter().map(|&(point, _)| point));
            let mut matrix = Mat::zeros(3 * clique.len(), each().count());
            for (k, (_, functions, residual)) in each().enumerate() {
                let column: &mut [DVec3] = bytemuck::cast_slice_mut(matrix.col_as_slice_mut(k));
                column
                    .iter_mut()
                    .zip(functions)
                    .for_each(|(slope, (_, function))| *slope = residual.slope(function));
            }
            let term = Slopes { clique, matrix };
            term.add_forces(
                &Vec::from_iter(each().map(|(at, _, residual)| residual.value(at))),
                &mut forces,
            );
            terms.push(term);
        }
        self.equations.reset();
        self.equations.add_squares(&terms);
        let step = self
            .equations
            .factor()
            .then(|| self.equations.solve(&forces));
        let step = step
            .filter(|step| step.iter().all(|own| own.is_finite()))
            .ok_or_else(Flaw::numbers)?;
        surface
            .points_mut()
            .iter_mut()
            .zip(step)
            .for_each(|(point, own)| *point += own);
        Ok(())
    }
}
