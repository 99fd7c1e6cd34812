//! The limits within which a seam's figures pass.

use super::level::{Figure, Figures, Smoothness};

/// The default gap, as a share of the model's size: above the rounding of six printed digits.
const GAP: f64 = 1e-5;
/// The default crease in degrees, which is also the common default of class A surfacing.
const ANGLE: f64 = 0.1;
/// The default jump in curvature, as a share of the sum.
const CURVATURE: f64 = 0.01;
/// A radius of ten times the model's size counts as flat.
const FLAT: f64 = 0.1;
/// A figure under this share of its default limit is rounding error.
const NOISE: f64 = 1e-6;

/// The limits of one model.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tolerance {
    /// A distance.
    pub gap: f64,
    /// Degrees.
    pub angle: f64,
    /// A share of the two curvatures' sum.
    pub curvature: f64,
    /// The diagonal of the box round the model's surfaces.
    pub size: f64,
}

impl Tolerance {
    /// The limits that are stated, and defaults for the rest.
    pub fn new(size: f64, stated: Figures<Option<f64>>) -> Self {
        Self {
            gap: stated[Figure::Gap].unwrap_or(GAP * size),
            angle: stated[Figure::Angle].unwrap_or(ANGLE),
            curvature: stated[Figure::Curvature].unwrap_or(CURVATURE),
            size,
        }
    }

    /// The same limits, for the model multiplied by a factor.
    pub fn scaled(&self, factor: f64) -> Self {
        Self {
            gap: self.gap * factor,
            size: self.size * factor,
            ..*self
        }
    }

    /// The most that a figure may be.
    pub fn limit(&self, figure: Figure) -> f64 {
        [self.gap, self.angle, self.curvature][figure]
    }

    /// A figure as it is to be read: zero if it is only rounding error, and passes.
    pub fn denoised(&self, figure: Figure, value: f64) -> f64 {
        let noise = NOISE * Self::new(self.size, [None; 3]).limit(figure);
        if value < noise.min(self.limit(figure)) {
            0.0
        } else {
            value
        }
    }

    /// The level that some figures reach.
    pub fn level(&self, values: &Figures<Option<f64>>) -> Smoothness {
        let passes =
            |figure: &Figure| values[*figure].is_some_and(|value| value <= self.limit(*figure));
        Smoothness::ALL[Figure::ALL.into_iter().take_while(passes).count()]
    }

    /// Curvatures are compared with at least this, so that flat meets nearly flat.
    pub fn flat(&self) -> f64 {
        FLAT / self.size
    }
}
