//! Finds the free edges that were meant to meet, and are too far apart to be joined.
//!
//! They stay open in the mesh. They are seams all the same, so that no level passes across them.

use super::entities::{Brep, CoedgeId};
use super::joint::Joint;
use crate::geometry::{BoxTree, Curve, Interval, Path, steps};
use glam::DVec3;
use rayon::prelude::*;

/// Edges are within reach if they are nearer than this share of the shorter.
const REACH: f64 = 0.01;
/// They must run beside each other for this share of the shorter.
const LEAST_SHARED: f64 = 0.2;
/// An edge is tried in this many steps, against no more others than this.
const STEPS: usize = 16;
const MOST_TRIED: usize = 64;
/// Directions whose cosine is over this are parallel.
const PARALLEL: f64 = 0.9;
/// Surfaces that leave two edges in directions with a cosine over this are the skins of a wall.
const SKINS: f64 = 0.98;

impl Brep {
    /// The direction in which a face leaves its own curve at `t`.
    fn inward(&self, each: CoedgeId, t: f64) -> DVec3 {
        let bank = self.bank(each, t, self.coedge(each).near(t));
        bank.at
            .u
            .cross(bank.at.v)
            .cross(bank.along)
            .normalize_or_zero()
    }

    /// The stretch of a free edge beside which a longer one runs, and how far away at most.
    fn beside(&self, own: CoedgeId, other: CoedgeId) -> Option<(Interval, f64)> {
        let [path, other_path] = [own, other].map(|each| self.own_path(each));
        let reach = REACH * path.polygon_length;
        let near = |t: f64| {
            let sample = path.sample(t);
            let foot = other_path.closest(sample.offset);
            let opposite = other_path.sample(foot.t);
            let cosine = sample
                .slope
                .normalize_or_zero()
                .dot(opposite.slope.normalize_or_zero());
            let overhang = (opposite.offset - sample.offset)
                .dot(opposite.slope.normalize_or_zero())
                .abs();
            let is_near =
                foot.distance <= reach && overhang <= reach / 10.0 && cosine.abs() > PARALLEL;
            is_near.then_some((t, foot))
        };
        let feet: Vec<_> = steps(STEPS).map(near).collect();
        let run = feet.split(Option::is_none).max_by_key(|run| run.len())?;
        let run: Vec<_> = run.iter().flatten().collect();
        let stretch = [run.first()?.0, run.last()?.0];

        let &(t, foot) = run[run.len() / 2];
        let [inward, other_inward] = [self.inward(own, t), self.inward(other, foot.t)];
        let across = (other_path.at(foot.t) - path.at(t)).normalize_or_zero();
        // A narrow face lies between the two, and they are its borders.
        let is_bridged = self.shells.iter().any(|shell| {
            [own, other]
                .iter()
                .all(|each| shell.faces.binary_search(&each.face).is_ok())
        }) && inward.dot(across) > PARALLEL
            && other_inward.dot(across) < -PARALLEL;
        let is_tear = stretch[1] - stretch[0] >= LEAST_SHARED
            && inward.dot(other_inward) < SKINS
            && !is_bridged;
        is_tear.then(|| {
            (
                stretch,
                run.iter()
                    .map(|(_, foot)| foot.distance)
                    .fold(0.0, f64::max),
            )
        })
    }

    /// A joint for each stretch of a free edge that has a longer one beside it.
    pub fn tears(&self) -> Vec<Joint> {
        let free = self.edges.values().filter(|edge| edge.uses.len() == 1);
        let mut free: Vec<(CoedgeId, &Path)> =
            free.map(|edge| (edge.uses[0], &*edge.path)).collect();
        free.sort_by(|a, b| a.1.polygon_length.total_cmp(&b.1.polygon_length));
        let tree = BoxTree::new(free.iter().map(|(_, path)| path.bounds()));
        let tears_of = |(place, &(own, path)): (usize, &(CoedgeId, &Path))| {
            let near = tree.meeting(path.bounds().grown(REACH * path.polygon_length));
            let longer = near
                .filter(|&other| other > place)
                .map(|other| free[other].0);
            let others = longer.filter(|other| {
                other.face != own.face && self.faces[other.face].solid == self.faces[own.face].solid
            });
            let mut found: Vec<_> = others
                .take(MOST_TRIED)
                .filter_map(|other| Some((other, self.beside(own, other)?)))
                .collect();
            found.sort_by(|(a, (_, a_far)), (b, (_, b_far))| a_far.total_cmp(b_far).then(a.cmp(b)));
            let mut taken: Vec<(CoedgeId, Interval)> = Vec::new();
            for (other, (stretch, _)) in found {
                if taken
                    .iter()
                    .all(|(_, known)| known[1] <= stretch[0] || stretch[1] <= known[0])
                {
                    taken.push((other, stretch));
                }
            }
            taken.into_iter().map(move |(other, stretch)| Joint::Edges {
                uses: [own, other],
                stretch,
            })
        };
        free.par_iter()
            .enumerate()
            .flat_map_iter(tears_of)
            .collect()
    }
}
