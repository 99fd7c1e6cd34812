//! One place at which a seam is held, and the pull on each figure there.

use super::residual::Station;
use crate::continuity::{Figure, Figures};
use glam::DVec3;

/// A term starts with this weight. A crease then keeps about a hundredth of its angle.
pub const WEIGHT: f64 = 100.0;
/// Damping that was too little is multiplied by this.
const DAMPING: f64 = 30.0;
/// A term aims at least this share of the tolerance inside what it allows.
const ROOM: f64 = 0.4;

/// The pull on one figure at one place. It passes within `radius` of `centre`.
#[derive(Clone, Copy, Debug)]
pub struct Term {
    pub aim: DVec3,
    pub weight: f64,
    /// 1 in each component that counts, and 0 in the others.
    pub mask: DVec3,
    pub centre: DVec3,
    pub radius: f64,
}

impl Term {
    /// How a value differs from its aim.
    pub fn miss(&self, value: DVec3) -> DVec3 {
        (value - self.aim) * self.mask
    }

    /// Over 1 if a value fails.
    pub fn excess(&self, value: DVec3) -> f64 {
        ((value - self.centre) * self.mask).length() / self.radius
    }

    /// Pulls harder on a value that is near to failing, up to a weight. The force that it now meets
    /// would then hold it half-way between its aim and its bound.
    pub fn tighten(&mut self, value: DVec3, heaviest: f64) {
        let room = ROOM * self.radius.min(1.0);
        if self.excess(value) > 1.0 - room / (2.0 * self.radius) {
            self.aim = self.centre + (self.aim - self.centre).clamp_length_max(self.radius - room);
            let room = self.radius - self.aim.distance(self.centre);
            self.weight = (self.weight * (2.0 * self.miss(value).length() / room).powi(2))
                .min(heaviest)
                .max(self.weight);
        }
    }
}

/// One place at which a seam is held.
#[derive(Clone, Debug)]
pub struct Sample {
    /// How far along the seam it is.
    pub share: f64,
    pub position: DVec3,
    /// With the second side where it was last met.
    pub station: Station,
    pub before: Figures<DVec3>,
    pub now: Figures<DVec3>,
    pub terms: Figures<Option<Term>>,
    /// The weight with which a step is kept from changing the tangents here.
    pub damping: f64,
}

impl Sample {
    /// How far one figure is over its bound, as a ratio.
    pub fn excess_of(&self, figure: Figure) -> f64 {
        self.terms[figure].map_or(0.0, |term| term.excess(self.now[figure]))
    }

    /// The weighted squares of how far its figures are from their aims.
    pub fn squares(&self) -> f64 {
        let square = |(term, now): (&Option<Term>, DVec3)| {
            term.map_or(0.0, |term| term.weight * term.miss(now).length_squared())
        };
        self.terms.iter().zip(self.now).map(square).sum()
    }

    /// The weight of its heaviest term.
    pub fn weight(&self) -> f64 {
        self.terms
            .iter()
            .flatten()
            .map(|term| term.weight)
            .fold(0.0, f64::max)
    }

    /// Lets the next steps change its tangents less.
    pub fn damp(&mut self) {
        self.damping = self.weight().max(DAMPING * self.damping);
    }

    /// How far its worst figure is over its bound.
    pub fn excess(&self) -> f64 {
        Figure::ALL
            .map(|figure| self.excess_of(figure))
            .into_iter()
            .fold(0.0, f64::max)
    }
}
