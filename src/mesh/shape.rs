//! Makes triangles short and well shaped, by Rivara's refinement.
//!
//! From a triangle that is too long or too thin, longest sides lead to ever longer ones, and end at
//! a side that is the longest of all its triangles. Halving that spoils no angle, and flips then
//! mend what it left. Sizes so grade by themselves, from a small detail to the longest side.

use super::density::MeshError;
use super::fill::is_inverted;
use super::net::{Link, Net};
use super::order::Order;
use std::collections::VecDeque;

/// The sine of the least angle that is asked for: 20°. Past 30° the refinement may never end.
const LEAST_SINE: f64 = 0.342;
/// Smaller details are graded towards until no more than this share of the triangles has an angle
/// whose sine is under the second, which is 15°.
const MOST_THIN: f64 = 0.02;
const THIN_SINE: f64 = 0.259;
/// The best so far is taken once so many times its triangles have brought no better.
const PATIENCE: usize = 8;
/// A quality that every triangle is under.
const ANY: f64 = 1.0;

impl Net<'_> {
    /// The sides of a triangle, the shortest first.
    fn by_length(&self, place: u32) -> [(f64, Link); 3] {
        let links = self.triangles[place as usize].links();
        let mut sides = links.map(|side| (self.length(side), side));
        sides.sort_by(|a, b| a.0.total_cmp(&b.0));
        sides
    }

    fn is_inverted(&self, place: u32, gap: f64) -> bool {
        let corners = self.triangles[place as usize].corners;
        let normals = corners.map(|corner| corner.normal.as_dvec3());
        is_inverted(
            corners.map(|corner| self.position(corner.point)),
            normals,
            gap,
        )
    }

    /// The sine of a triangle's least angle.
    fn least_sine(&self, place: u32) -> f64 {
        let [shortest, middle, longest] = self.by_length(place).map(|side| side.0);
        let cosine =
            (middle.powi(2) + longest.powi(2) - shortest.powi(2)) / (2.0 * middle * longest);
        (1.0 - cosine.powi(2)).max(0.0).sqrt()
    }

    /// Whether a triangle is too long, or is thin and no side of it is under a `detail`.
    fn is_poor(&self, place: u32, detail: f64) -> bool {
        let [shortest, middle, longest] = self.by_length(place);
        // No cut widens a corner of the face itself.
        let is_corner = || self.is_chord(middle.1) && self.is_chord(longest.1);
        longest.0 > self.target.longest
            || (shortest.0 > detail && self.least_sine(place) < LEAST_SINE && !is_corner())
    }

    /// The side at which the longest sides from a triangle end, after its length.
    fn terminal(&self, place: u32) -> (f64, Link) {
        let mut reached = self.by_length(place)[2];
        loop {
            let mut next = self
                .at(reached.1)
                .iter()
                .map(|&other| self.by_length(other)[2]);
            match next.find(|side| side.0 > reached.0) {
                Some(longer) => reached = longer,
                None => return reached,
            }
        }
    }

    /// Flips the sides of those of some triangles that are under a quality, and of those that this
    /// makes, while that gains and no new side is as long as `longest`. Returns all that it looked at.
    fn relax(&mut self, mut places: Vec<u32>, quality: f64, longest: f64) -> Vec<u32> {
        let mut next = 0;
        while let Some(&place) = places.get(next) {
            next += 1;
            let own = self.triangles[place as usize];
            if self.quality(own.corners) < quality {
                let flipped = own
                    .links()
                    .into_iter()
                    .find_map(|side| self.flip(side, longest));
                places.extend(flipped.into_iter().flatten());
            }
        }
        places
    }

    /// Flips away the triangles that face against their normals. One that no flip mends has a
    /// vertex between its longest side and the surface's own line there, so that side is split, up
    /// to so many times in all. See [`is_inverted`] for the `gap`.
    pub fn right_inverted(&mut self, gap: f64, most_splits: usize) {
        let mut pending = self.relax(
            (0..self.triangles.len() as u32).collect(),
            0.0,
            f64::INFINITY,
        );
        let mut splits = 0;
        while let Some(place) = pending.pop().filter(|_| splits < most_splits) {
            let (_, side) = self.by_length(place)[2];
            if self.is_inverted(place, gap) && !self.is_chord(side) {
                let halves = self.split(side);
                pending.extend(self.relax(halves, 0.0, f64::INFINITY));
                splits += 1;
            }
        }
    }

    /// Refines until no triangle is poor.
    fn refine(
        &mut self,
        detail: f64,
        most_triangles: usize,
        order: &Order,
    ) -> Result<(), MeshError> {
        let mut pending = VecDeque::from_iter(0..self.triangles.len() as u32);
        while let Some(place) = pending.pop_front() {
            order.need_wanted()?;
            if self.triangles.len() > most_triangles {
                return Err(MeshError::TooManyShaped);
            }
            if self.is_poor(place, detail) {
                // A flip that brought back as long a side would undo the progress.
                let (length, side) = self.terminal(place);
                let halves = self.split(side);
                pending.extend(self.relax(halves, ANY, length));
                pending.push_front(place);
            }
        }
        Ok(())
    }

    /// Shrinks away the sides that are specks, as across a face that thins to a hair. No cut gives
    /// their triangles a shape. Nor does any right a fold, which is left where the halving of a chord
    /// passes a vertex that lay between it and its curve. That vertex goes.
    fn sweep(&mut self) {
        let mut place = 0;
        while place < self.triangles.len() as u32 {
            let (length, [a, b]) = self.by_length(place)[0];
            let is_speck = length < self.target.speck();
            let is_fold = length < self.target.tolerance && self.is_inverted(place, 0.0);
            let shrinks =
                |side: Link| (is_speck || (is_fold && !self.is_on_edge(side))) && self.shrink(side);
            if ![[a, b], [b, a]].into_iter().any(shrinks) {
                place += 1;
            }
        }
    }

    /// The share of the triangles that are thin.
    fn thinness(&self) -> f64 {
        let all = 0..self.triangles.len() as u32;
        let thin = all.filter(|&place| self.least_sine(place) < THIN_SINE);
        thin.count() as f64 / self.triangles.len() as f64
    }

    /// Refines until no side is too long, and few triangles are thin. The smaller a detail, the
    /// more triangles it costs to grade towards, so the largest go first, while that gains.
    pub fn shaped(mut self, most_triangles: usize, order: &Order) -> Result<Self, MeshError> {
        self.sweep();
        let all = 0..self.triangles.len() as u32;
        self.relax(all.clone().collect(), ANY, f64::INFINITY);
        let lengths = all.map(|place| self.by_length(place)[2].0);
        let mut detail = lengths.fold(0.0, f64::max).min(self.target.longest);
        let mut best: Option<(f64, Self)> = None;
        loop {
            detail /= 2.0;
            let refined = self.refine(detail, most_triangles, order).and_then(|()| {
                self.sweep();
                self.refine(f64::INFINITY, most_triangles, order)
            });
            order.need_wanted()?;
            let thinness = self.thinness();
            let is_last = refined.is_err() || detail <= self.target.speck();
            match best
                .take()
                .filter(|(least, _)| refined.is_err() || *least < thinness)
            {
                Some((_, net))
                    if is_last || self.triangles.len() > PATIENCE * net.triangles.len() =>
                {
                    return Ok(net);
                }
                None if is_last || thinness <= MOST_THIN => return refined.map(|()| self),
                better => best = better.or_else(|| Some((thinness, self.clone()))),
            }
        }
    }
}
