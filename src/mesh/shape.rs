//! Makes triangles short and well shaped, by Rivara's refinement.
//!
//! From a triangle that is too long or too thin, longest sides lead to ever longer ones, and end at
//! a side that is the longest of all its triangles. Halving that spoils no angle, and flips then
//! mend what it left. Sizes so grade by themselves, from the smallest detail to the longest side.

use super::density::MeshError;
use super::fill::is_inverted;
use super::net::{Link, Net};
use std::collections::VecDeque;

/// The sine of the least angle that is asked for: 20°. Past 30° the refinement may never end.
const LEAST_SINE: f64 = 0.342;
/// A side under this share of the tolerance is no detail to grade towards.
const SPECK: f64 = 0.01;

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

    fn is_poor(&self, place: u32) -> bool {
        let [shortest, middle, longest] = self.by_length(place);
        // No cut widens a corner of the face itself.
        let is_corner = || self.is_chord(middle.1) && self.is_chord(longest.1);
        longest.0 > self.target.longest
            || (self.quality(self.triangles[place as usize].corners).abs() < LEAST_SINE
                && shortest.0 > SPECK * self.target.tolerance
                && !is_corner())
    }

    /// The side at which the longest sides from a triangle end.
    fn terminal(&self, place: u32) -> Link {
        let mut reached = self.by_length(place)[2];
        loop {
            let mut next = self
                .at(reached.1)
                .iter()
                .map(|&other| self.by_length(other)[2]);
            match next.find(|side| side.0 > reached.0) {
                Some(longer) => reached = longer,
                None => return reached.1,
            }
        }
    }

    /// Flips the sides of those of some triangles that are under a quality, and of those that this
    /// makes, while that gains. Returns all that it looked at.
    fn relax(&mut self, mut places: Vec<u32>, quality: f64) -> Vec<u32> {
        let mut next = 0;
        while let Some(&place) = places.get(next) {
            next += 1;
            let own = self.triangles[place as usize];
            if self.quality(own.corners) < quality {
                let flipped = own.links().into_iter().find_map(|side| self.flip(side));
                places.extend(flipped.into_iter().flatten());
            }
        }
        places
    }

    /// Flips away the triangles that face against their normals. One that no flip mends has a
    /// vertex between its longest side and the surface's own line there, so that side is split, up
    /// to so many times in all. See [`is_inverted`] for the `gap`.
    pub fn right_inverted(&mut self, gap: f64, most_splits: usize) {
        let mut pending = self.relax((0..self.triangles.len() as u32).collect(), 0.0);
        let mut splits = 0;
        while let Some(place) = pending.pop().filter(|_| splits < most_splits) {
            let (_, side) = self.by_length(place)[2];
            if self.is_inverted(place, gap) && !self.is_chord(side) {
                let halves = self.split(side);
                pending.extend(self.relax(halves, 0.0));
                splits += 1;
            }
        }
    }

    /// Refines until no side is too long, and no triangle is thin that need not be.
    pub fn shape(&mut self, most_triangles: usize) -> Result<(), MeshError> {
        let all = 0..self.triangles.len() as u32;
        self.relax(all.clone().collect(), f64::INFINITY);
        let mut pending = VecDeque::from_iter(all);
        while let Some(place) = pending.pop_front() {
            if self.triangles.len() > most_triangles {
                return Err(MeshError::TooManyShaped);
            }
            if self.is_poor(place) {
                let halves = self.split(self.terminal(place));
                pending.extend(self.relax(halves, f64::INFINITY));
                pending.push_front(place);
            }
        }
        Ok(())
    }
}
