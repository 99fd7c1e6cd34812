//! A surface at one point, and the derivatives of a displacement there in terms of true length.

use crate::geometry::{Derivatives, Partials, Uv};
use glam::DVec3;

/// Tangents that span less than this share of their usual area give no normal.
const VANISHED: f64 = 1e-9;

/// A sum of a function's partial derivatives, each times a factor.
pub type Operator = Partials;

/// The value of the function itself.
pub const VALUE: Operator = [1.0, 0.0, 0.0, 0.0, 0.0, 0.0];

/// What an operator makes of a function.
pub fn apply(operator: &Operator, function: &Partials) -> f64 {
    operator.iter().zip(function).map(|(a, b)| a * b).sum()
}

/// A regular point of a surface.
#[derive(Clone, Copy)]
pub struct TangentPlane {
    pub at: Derivatives,
    pub normal: DVec3,
    /// The length of `Su × Sv`.
    pub area: f64,
}

impl TangentPlane {
    /// `None` at a pole or a degenerate corner.
    pub fn new(at: Derivatives, usual_area: f64) -> Option<Self> {
        let cross = at.u.cross(at.v);
        let area = cross.length();
        (area > VANISHED * usual_area).then(|| Self {
            at,
            normal: cross / area,
            area,
        })
    }

    /// The step in the parameters that goes along the tangential part of a vector.
    pub fn step(&self, vector: DVec3) -> Uv {
        [vector.cross(self.at.v), self.at.u.cross(vector)]
            .map(|part| part.dot(self.normal) / self.area)
    }

    /// The second fundamental form.
    pub fn bend(&self, a: DVec3, b: DVec3) -> f64 {
        self.at.second(self.step(a), self.step(b)).dot(self.normal)
    }

    /// The sum of the squares of the principal curvatures.
    pub fn bending(&self) -> f64 {
        let [most, least] = self.at.curvature(self.normal).principal;
        most * most + least * least
    }

    /// The first derivative in a direction.
    pub fn slope(&self, direction: DVec3) -> Operator {
        let [u, v] = self.step(direction);
        [0.0, u, v, 0.0, 0.0, 0.0]
    }

    /// The covariant second derivative in two directions. It leaves out what the parameters add by
    /// their own bending and changes of speed.
    pub fn hessian(&self, a: DVec3, b: DVec3) -> Operator {
        let [a, b] = [self.step(a), self.step(b)];
        let [u, v] = self.step(self.at.second(a, b));
        [
            0.0,
            -u,
            -v,
            a[0] * b[0],
            a[0] * b[1] + a[1] * b[0],
            a[1] * b[1],
        ]
    }
}
