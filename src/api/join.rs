//! A declared seam as the library's users see it.

use crate::continuity::Continuity;
use crate::geometry::Side;
use crate::stitch::{self, Method};
use crate::topology::{Border, ElementId};

/// A seam to be declared: a `[[seam]]` of a scene file. It is checked when a scene takes it.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Join(pub(super) stitch::Join);

impl Join {
    /// Asks for a level between edge `a` and edge `b`. By default a stays and b follows it.
    pub fn new(a: (ElementId, Side), b: (ElementId, Side), continuity: Continuity) -> Self {
        let borders = [a, b].map(|(element, side)| Border::new(element, side));
        Self(stitch::Join::new(borders, continuity, Method::Follow))
    }

    /// With the points that may move chosen by another method.
    pub fn with_method(self, method: Method) -> Self {
        Self(stitch::Join { method, ..self.0 })
    }

    /// With a's derivative across the seam this many times b's. The literature calls it β₁.
    pub fn with_scale(mut self, scale: f64) -> Self {
        self.0.scale = Some(scale);
        self
    }

    /// With this much of b's first derivative in a's second. The literature calls it β₂.
    pub fn with_bend(mut self, bend: f64) -> Self {
        self.0.bend = Some(bend);
        self
    }

    /// With this much of the edge's tangent in a's derivative across, at each end of edge a.
    pub fn with_skew(mut self, skew: [f64; 2]) -> Self {
        self.0.skew = Some(skew);
        self
    }

    /// With the two edges running against each other, or not, however they lie.
    pub fn with_reversed(mut self, reversed: bool) -> Self {
        self.0.reversed = Some(reversed);
        self
    }

    /// With leave, or not, to raise the degree where the seam needs it.
    pub fn with_elevate(self, elevate: bool) -> Self {
        Self(stitch::Join { elevate, ..self.0 })
    }
}
