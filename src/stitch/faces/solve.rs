//! Moves one group of faces, under the knots that they have, until their seams pass.
//!
//! Each step is Gauss and Newton's on the cost of the displacements and the weighted squares of the
//! seams' terms. Between steps the terms that fail get more weight, so that the least squares come
//! to meet a bound on the largest.

use super::displacement::{Displaced, Displacement};
use super::energy::{Stiffness, clique};
use super::motion::Motion;
use super::request::Request;
use super::residual::Station;
use super::sample::{Sample, WEIGHT};
use super::seam::Seam;
use crate::continuity::Figure;
use crate::ids::Table;
use crate::least_squares::{AT_ONCE, NormalEquations, Slopes, shortened};
use crate::topology::FaceId;
use crate::topology::brep::Brep;
use faer::Mat;
use glam::DVec3;
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::ops::Range;

/// One solve takes no more steps than this, and makes its terms heavier no more often than this.
const MOST_STEPS: usize = 10;
const MOST_TIGHTENINGS: usize = 3;
/// A term may grow to this many times its first weight, and twice as far for each solve that its
/// seam has failed. More would wring a face whose knots are too few, where they should be added to.
const MOST_GAIN: f64 = 100.0;
/// Moving a seam by this share of the limit counts as missing a figure by its tolerance.
const AS_TOLERANCE: f64 = 0.1;
/// A sample spoils a step if it alone adds this share of the sum.
const SPOILS: f64 = 0.01;

/// A face that this solve moves.
struct Member {
    /// Its unknowns, among all.
    range: Range<usize>,
    displacement: Displacement,
    stiffness: Stiffness,
    rigidity: f64,
}

/// Some samples of one seam, in a row, on which the same unknowns act.
struct Batch {
    seam: usize,
    /// Each with its station as the solve began. The edge slides far less than a span.
    samples: Vec<(usize, Station)>,
    clique: Vec<usize>,
    /// How much of each unknown's movement the seam has, at the first of them.
    shares: Vec<(usize, f64)>,
}

/// The faces that move together, among others that stay as they now are.
pub struct Group<'a> {
    brep: &'a Brep,
    motions: &'a Table<FaceId, Option<Motion>>,
    request: &'a Request,
    members: BTreeMap<FaceId, Member>,
    /// The cost of the square of each unknown, for moving the seams.
    tethers: Vec<f64>,
}

impl<'a> Group<'a> {
    /// Each of the faces has a motion.
    pub fn new(
        brep: &'a Brep,
        motions: &'a Table<FaceId, Option<Motion>>,
        request: &'a Request,
        faces: &[FaceId],
    ) -> Self {
        let moving = Vec::from_iter(
            faces
                .iter()
                .filter_map(|&face| Some((face, motions[face].as_ref()?))),
        );
        let stiffnesses: Vec<_> = moving
            .par_iter()
            .map(|(_, motion)| motion.stiffness())
            .collect();
        let (mut members, mut count) = (BTreeMap::new(), 0);
        for ((face, motion), stiffness) in moving.into_iter().zip(stiffnesses) {
            let range = count..count + motion.displacement.values().len();
            count = range.end;
            let (displacement, rigidity) = (motion.displacement.clone(), motion.rigidity);
            members.insert(
                face,
                Member {
                    range,
                    displacement,
                    stiffness,
                    rigidity,
                },
            );
        }
        Self {
            brep,
            motions,
            request,
            members,
            tethers: vec![0.0; count],
        }
    }

    fn sides(&self, seam: &Seam) -> [Displaced<'_>; 2] {
        seam.faces.map(|face| {
            let own = self.members.get(&face).map(|member| &member.displacement);
            let displacement = own.or(self.motions[face]
                .as_ref()
                .map(|motion| &motion.displacement));
            Displaced {
                face: &self.brep.faces[face],
                displacement,
            }
        })
    }

    /// Each unknown that acts at a station, with the side that it is on and its function.
    fn influences(&self, seam: &Seam, station: &Station) -> Vec<(usize, usize, [f64; 6])> {
        let mut all = Vec::new();
        for (side, face) in seam.faces.iter().enumerate() {
            if let Some(Member {
                range,
                displacement,
                ..
            }) = self.members.get(face)
            {
                let own = displacement.influences(station.spots[side]).into_iter();
                all.extend(own.map(|(unknown, function)| (range.start + unknown, side, function)));
            }
        }
        all
    }

    fn batches(&self, place: usize, seam: &Seam) -> Vec<Batch> {
        let mut batches: Vec<Batch> = Vec::new();
        for (k, sample) in seam.samples.iter().enumerate() {
            let influences = self.influences(seam, &sample.station);
            let clique = clique(influences.iter().map(|&(unknown, ..)| unknown));
            if batches.last().is_none_or(|last| last.clique != clique) {
                let shares = influences
                    .iter()
                    .map(|&(unknown, _, function)| (unknown, function[0].abs()))
                    .collect();
                batches.push(Batch {
                    seam: place,
                    samples: Vec::new(),
                    clique,
                    shares,
                });
            }
            let last = batches.len() - 1;
            batches[last].samples.push((k, sample.station));
        }
        batches
    }

    /// What a term's difference from its aim is multiplied by. A weight of one then makes a tilt cost
    /// its square in radians, which is about what bending a face by it does.
    fn unit(&self) -> f64 {
        self.request.tolerance.angle.to_radians()
    }

    /// The slopes of a batch's residuals, and those.
    fn linearised(&self, batch: &Batch, seam: &Seam) -> (Slopes, Vec<f64>) {
        let (sides, tolerance) = (self.sides(seam), &self.request.tolerance);
        let (mut columns, mut residuals) = (Vec::<DVec3>::new(), Vec::new());
        for (place, anchor) in &batch.samples {
            let sample = &seam.samples[*place];
            let meeting = sample.station.meet(&sides, tolerance.gap);
            let mut influences = self.influences(seam, anchor);
            for (unknown, ..) in &mut influences {
                *unknown = batch.clique.partition_point(|other| other < unknown);
            }
            let mut rows = Vec::new();
            for figure in Figure::ALL {
                let Some(term) = sample.terms[figure] else {
                    continue;
                };
                let miss = term.miss(sample.now[figure]);
                let gradients = meeting.gradients(figure, tolerance).into_iter().enumerate();
                rows.extend(
                    gradients.map(|(k, gradient)| (gradient, miss[k], term.mask[k] * term.weight)),
                );
            }
            if sample.damping > 0.0 {
                rows.extend(
                    meeting
                        .strains(tolerance)
                        .into_iter()
                        .map(|gradient| (gradient, 0.0, sample.damping)),
                );
            }
            for (gradient, miss, weight) in rows {
                let (scale, start) = (weight.sqrt() * self.unit(), columns.len());
                residuals.push(scale * miss);
                columns.resize(start + batch.clique.len(), DVec3::ZERO);
                for (row, side, function) in &influences {
                    let parts = gradient.0[*side].iter().zip(function);
                    columns[start + row] +=
                        scale * parts.map(|(part, factor)| *part * *factor).sum::<DVec3>();
                }
            }
        }
        let count = batch.clique.len();
        let matrix = Mat::from_fn(3 * count, residuals.len(), |i, j| {
            columns[j * count + i / 3][i % 3]
        });
        (
            Slopes {
                clique: batch.clique.clone(),
                matrix,
            },
            residuals,
        )
    }

    /// Gives the unknowns some values, and reads every sample.
    fn take(&mut self, values: &[DVec3], seams: &mut [&mut Seam]) {
        for member in self.members.values_mut() {
            member.displacement.set(&values[member.range.clone()]);
        }
        let tolerance = &self.request.tolerance;
        seams.par_iter_mut().for_each(|seam| {
            let sides = self.sides(seam);
            for sample in &mut seam.samples {
                let meeting = sample.station.meet(&sides, tolerance.gap);
                sample.now = meeting.figures(tolerance);
                sample.station.spots = meeting.station.spots;
            }
        });
    }

    /// Holds the seams in their places as firmly as their terms pull. Heavy terms would otherwise take a
    /// face any distance for the least gain.
    fn tether(&mut self, batches: &[Batch], seams: &[&mut Seam]) {
        let unit = (self.unit() / (AS_TOLERANCE * self.request.limit)).powi(2);
        self.tethers.fill(0.0);
        for batch in batches {
            let weights = batch
                .samples
                .iter()
                .map(|&(place, _)| seams[batch.seam].samples[place].weight());
            let weight: f64 = weights.sum();
            batch
                .shares
                .iter()
                .for_each(|&(unknown, share)| self.tethers[unknown] += unit * weight * share);
        }
    }

    /// The pull of the faces' own cost on each unknown, and of its tether.
    fn restoring_forces(&self, values: &[DVec3]) -> Vec<DVec3> {
        let of_member = |member: &Member| {
            let (product, rigidity) = (
                member.stiffness.times(&values[member.range.clone()]),
                member.rigidity,
            );
            product.into_iter().map(move |force| -rigidity * force)
        };
        let forces = self
            .members
            .values()
            .flat_map(of_member)
            .zip(values)
            .zip(&self.tethers);
        forces
            .map(|((force, &value), &tether)| force - tether * value)
            .collect()
    }

    /// All that is minimised, once the values have been taken.
    fn sum(&self, values: &[DVec3], seams: &[&mut Seam]) -> f64 {
        let squares: f64 = seams
            .iter()
            .flat_map(|seam| &seam.samples)
            .map(Sample::squares)
            .sum();
        let forces = self.restoring_forces(values).into_iter().zip(values);
        squares * self.unit().powi(2) - forces.map(|(force, value)| force.dot(*value)).sum::<f64>()
    }

    /// Takes as much of a step as gains anything, and returns that share. Where a face is thin, a small step can
    /// fold it. So that such a place does not hold back all the rest, it is damped from then on.
    fn advance(&mut self, values: &mut Vec<DVec3>, step: &[DVec3], seams: &mut [&mut Seam]) -> f64 {
        let before = self.sum(values, seams);
        let mut squares = Vec::from_iter(
            seams
                .iter()
                .flat_map(|seam| &seam.samples)
                .map(Sample::squares),
        );
        let gain = shortened(|share| {
            let tried = Vec::from_iter(
                values
                    .iter()
                    .zip(step)
                    .map(|(value, step)| value + share * step),
            );
            self.take(&tried, seams);
            let after = self.sum(&tried, seams);
            let samples = seams.iter_mut().flat_map(|seam| &mut seam.samples);
            for (sample, old) in samples
                .zip(std::mem::take(&mut squares))
                .filter(|_| after >= before)
            {
                if (sample.squares() - old) * self.unit().powi(2) > SPOILS * before {
                    sample.damp();
                }
            }
            (after < before).then_some((share, tried))
        });
        let Some((share, tried)) = gain else {
            self.take(values, seams);
            return 0.0;
        };
        *values = tried;
        share
    }

    /// The equations with the faces' own cost, and room for the batches.
    fn equations(&self, count: usize, batches: &[Batch]) -> Option<NormalEquations> {
        let blocks = self.members.values().flat_map(|member| {
            member.stiffness.0.iter().map(move |block| {
                let clique = Vec::from_iter(
                    block
                        .unknowns
                        .iter()
                        .map(|unknown| member.range.start + unknown),
                );
                (clique, &block.matrix, member.rigidity)
            })
        });
        let blocks = Vec::from_iter(blocks);
        let cliques = blocks
            .iter()
            .map(|(clique, ..)| clique)
            .chain(batches.iter().map(|batch| &batch.clique));
        let mut equations = NormalEquations::new(count, cliques.map(Vec::as_slice))?;
        for (clique, matrix, rigidity) in &blocks {
            equations.add(clique, |i, j| {
                if i % 3 == j % 3 {
                    rigidity * matrix[(i / 3, j / 3)]
                } else {
                    0.0
                }
            });
        }
        equations.hold();
        Some(equations)
    }

    fn descend(&mut self, mut values: Vec<DVec3>, seams: &mut [&mut Seam]) -> Option<()> {
        let each = seams
            .par_iter()
            .enumerate()
            .flat_map_iter(|(place, seam)| self.batches(place, seam));
        let batches: Vec<_> = each.collect();
        let mut equations = self.equations(values.len(), &batches)?;
        let mut tightenings = 0;
        for _ in 0..MOST_STEPS {
            self.request.progress.step();
            equations.reset();
            self.tether(&batches, seams);
            for (unknown, &tether) in self.tethers.iter().enumerate() {
                equations.add(&[unknown], |i, j| if i == j { tether } else { 0.0 });
            }
            let mut forces = self.restoring_forces(&values);
            for batches in batches.chunks(4 * AT_ONCE) {
                let linearised = batches
                    .par_iter()
                    .map(|batch| self.linearised(batch, seams[batch.seam]));
                let (slopes, residuals): (Vec<_>, Vec<_>) = linearised.unzip();
                slopes
                    .iter()
                    .zip(&residuals)
                    .for_each(|(slopes, residuals)| slopes.add_forces(residuals, &mut forces));
                equations.add_squares(&slopes);
            }
            (equations.factor() && !self.request.progress.is_cancelled()).then_some(())?;
            let share = self.advance(&mut values, &equations.solve(&forces), seams);
            if !seams.iter().any(|seam| seam.fails()) {
                break;
            }
            // Part of a step does not show which terms are too light.
            if 0.0 < share && share < 1.0 {
                continue;
            }
            tightenings += 1;
            if tightenings > MOST_TIGHTENINGS {
                break;
            }
            for seam in seams.iter_mut().filter(|seam| seam.fails()) {
                let heaviest = WEIGHT * MOST_GAIN * 2f64.powi(seam.tries.failures as i32);
                for sample in &mut seam.samples {
                    for (term, now) in sample.terms.iter_mut().zip(sample.now) {
                        term.iter_mut().for_each(|term| term.tighten(now, heaviest));
                    }
                }
            }
        }
        Some(())
    }

    /// The new displacement of each face. `seams` are all that they have, and are left as those make them.
    pub fn solve(mut self, seams: &mut [&mut Seam]) -> Vec<(FaceId, Displacement)> {
        seams.par_iter_mut().for_each(|seam| {
            seam.wake(self.brep, &self.request.tolerance);
            seam.densify(self.brep, &self.sides(seam), &self.request.tolerance);
        });
        let values = Vec::from_iter(
            self.members
                .values()
                .flat_map(|member| member.displacement.values()),
        );
        self.take(&values, seams);
        // If the equations fail, the seams do, and are given up in their turn.
        self.descend(values, seams);
        self.members
            .into_iter()
            .map(|(face, member)| (face, member.displacement))
            .collect()
    }
}
