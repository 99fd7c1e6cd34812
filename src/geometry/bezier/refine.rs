//! The same surface from more control points: in a higher degree, or in parts.
//!
//! Q-Bézier and Bézier-like functions are polynomials of one and two degrees more, and with every
//! parameter zero they are Bernstein's. So those families can hold any part of their own surfaces,
//! at that degree. GT-Bézier cannot, and gives way to rational Bézier.

use super::bezier_surface::BezierSurface;
use super::patch::{Patch, PatchError};
use crate::basis::Basis;
use crate::geometry::measures::{Interval, WHOLE};
use crate::geometry::side::Axis;

impl Patch {
    /// The patch that `change` makes of its Bézier form, by working along one direction. It keeps
    /// its families if they can hold that, and the shape parameters of the other direction too.
    fn changed_along(
        &self,
        axis: Axis,
        change: impl Fn(&BezierSurface) -> BezierSurface,
    ) -> Result<Self, PatchError> {
        if self.weights().is_some() || !self.basis(axis, 0).is_polynomial() {
            return change(&self.bezier_form()).to_patch();
        }
        let rows = self.bases(Axis::V);
        let axes: &[Axis] = if axis == Axis::U && rows.iter().any(|row| *row != rows[0]) {
            &[Axis::V, Axis::U]
        } else {
            &[axis]
        };
        let net = change(&self.bezier_form_along(axes));
        let [u, v] = Axis::each(|own| {
            if axes.contains(&own) {
                Basis::plain(self.families()[own], net.degrees[own])
            } else {
                Ok(self.basis(own, 0).clone())
            }
        });
        Self::new(u?, v?, net.positions().collect())
    }

    /// The same surface, of a higher degree in each direction.
    pub fn raised(&self) -> Result<Self, PatchError> {
        let mut patch = self.clone();
        for axis in [Axis::V, Axis::U]
            .into_iter()
            .filter(|&axis| self.degree(axis) > 0)
        {
            patch = patch.changed_along(axis, |net| net.elevated(axis, self.degree(axis) + 1))?;
        }
        Ok(patch)
    }

    /// The two halves of its parameter in one direction.
    pub fn halves(&self, axis: Axis) -> Result<[Self; 2], PatchError> {
        let middle = self.bezier_parameters([0.5; 2])[axis];
        let [low, high] = [[0.0, middle], [middle, 1.0]].map(|interval: Interval| {
            self.changed_along(axis, |net| net.part(axis.order(interval, WHOLE)))
        });
        Ok([low?, high?])
    }
}
