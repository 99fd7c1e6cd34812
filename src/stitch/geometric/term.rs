//! One group of residuals, in a few of the control points.

use crate::stitch::linear::Equation;
use glam::DVec3;

/// One figure at one place.
#[derive(Clone, Copy, Debug)]
pub struct Residual {
    /// As a multiple of its tolerance.
    pub value: f64,
    pub is_gap: bool,
    /// Where a surface is nearly flat, the tolerance of its curvature is this share of the usual.
    pub narrowing: f64,
}

impl Residual {
    /// An angle or the like, as a multiple of its tolerance.
    pub fn shape(value: f64) -> Self {
        Self {
            value,
            is_gap: false,
            narrowing: 1.0,
        }
    }

    /// A distance, as a multiple of its tolerance.
    pub fn gap(value: f64) -> Self {
        Self {
            value,
            is_gap: true,
            narrowing: 1.0,
        }
    }
}

/// Residuals, and if wanted their derivatives.
#[derive(Default)]
pub struct Residuals {
    pub each: Vec<Residual>,
    /// For each residual, its derivative with respect to each of the term's points.
    pub slopes: Vec<DVec3>,
}

/// Whether the derivatives are wanted.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    Values,
    Slopes,
}

/// Equations whose coefficients sum to zero, and are the same for x, y and z.
pub struct Equations {
    pub each: Vec<Equation>,
    /// The distance by which one may miss.
    pub tolerance: f64,
}

/// By how much some points miss an equation.
pub fn miss(equation: &Equation, points: &[DVec3]) -> DVec3 {
    equation.iter().map(|&(column, x)| x * points[column]).sum()
}

impl Equations {
    /// Three for each equation.
    pub fn residuals(&self, points: &[DVec3], wanted: Wanted) -> Residuals {
        let mut residuals = Residuals::default();
        for equation in &self.each {
            let miss = miss(equation, points) / self.tolerance;
            residuals.each.extend(miss.to_array().map(Residual::gap));
            for axis in DVec3::AXES.into_iter().filter(|_| wanted == Wanted::Slopes) {
                let start = residuals.slopes.len();
                residuals.slopes.resize(start + points.len(), DVec3::ZERO);
                for &(column, x) in equation {
                    residuals.slopes[start + column] += axis * x / self.tolerance;
                }
            }
        }
        residuals
    }
}
