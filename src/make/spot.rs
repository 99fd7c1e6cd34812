//! One place on a rail, and how far another surface is from meeting it there.

use crate::continuity::{Figures, Tolerance};
use crate::geometry::Derivatives;
use glam::DVec3;

/// The surface beside a rail, at one place.
#[derive(Clone, Copy)]
pub struct Beside {
    /// The unit vector that leaves the surface, square to the rail.
    pub outward: DVec3,
    /// The rail's tangent crossed with that.
    pub normal: DVec3,
    pub at: Derivatives,
    /// The least size of its curvature across the rail, here or as far as another spot that it has been told of.
    pub least_bend: f64,
}

/// A place on a rail.
#[derive(Clone, Copy)]
pub struct Spot {
    pub position: DVec3,
    /// Of unit length, unless the rail is one point.
    pub tangent: DVec3,
    pub beside: Option<Beside>,
}

/// The second fundamental form of a surface with a unit normal, on two tangent vectors.
fn second_form(at: &Derivatives, normal: DVec3, [a, b]: [DVec3; 2]) -> f64 {
    at.second(at.step_towards(a), at.step_towards(b))
        .dot(normal)
}

impl Beside {
    /// Its second fundamental form. On one unit vector twice, that is its curvature that way.
    pub fn form(&self, vectors: [DVec3; 2]) -> f64 {
        second_form(&self.at, self.normal, vectors)
    }

    /// The jump in curvature across the rail that G2 allows.
    pub fn allowed_jump(&self, tolerance: &Tolerance) -> f64 {
        tolerance.curvature * (2.0 * self.least_bend).max(tolerance.flat())
    }

    /// Its curvature across the rail.
    pub fn bend(&self) -> f64 {
        self.form([self.outward; 2])
    }
}

impl Spot {
    /// Holds it to the tolerance of all the rail as far as another. That is tightest where the curvature changes sign.
    pub fn mind(&mut self, other: &Self) {
        if let Some((own, other)) = self.beside.as_mut().zip(other.beside) {
            own.least_bend = own
                .least_bend
                .min((own.bend().signum() * other.bend()).max(0.0));
        }
    }

    /// The gap, the angle and the jump in curvature to a surface, each as a multiple of its
    /// tolerance. Those above an order are zero.
    pub fn misfit(&self, order: usize, other: &Derivatives, tolerance: &Tolerance) -> Figures<f64> {
        let mut figures = [
            self.position.distance(other.position) / tolerance.gap,
            0.0,
            0.0,
        ];
        if let Some((beside, normal)) = self.beside.zip(other.u.cross(other.v).try_normalize()) {
            let normal = normal * normal.dot(beside.normal).signum();
            let across = [beside.outward; 2];
            let jump = second_form(other, normal, across) - beside.form(across);
            figures[1] = normal.distance(beside.normal) / tolerance.angle.to_radians();
            figures[2] = jump.abs() / beside.allowed_jump(tolerance);
        }
        figures[order + 1..].fill(0.0);
        figures
    }
}
