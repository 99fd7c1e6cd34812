//! The blending functions as the library's users see them.

use super::shape::{need_order, reshaped, unfit};
use crate::basis::{self, Family};
use crate::error::Error;
use crate::geometry::{Axis, Patch};
use crate::scene::check_parameter;
use glam::DVec3;
use std::ops::RangeInclusive;

/// The blending functions of a curve, or of one direction of a patch.
///
/// ```
/// use seamline::{Basis, Family};
///
/// let basis = Basis::new(Family::QBezier, 3)?.with_shape(&[0.8, -0.5, 0.4])?;
/// assert!((basis.values(0.3, 0)?.sum::<f64>() - 1.0).abs() < 1e-15);
/// # Ok::<(), seamline::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Basis(basis::Basis);

impl Basis {
    /// With one function more than its degree, and every shape parameter zero.
    pub fn new(family: Family, degree: usize) -> Result<Self, Error> {
        basis::Basis::plain(family, degree).map(Self).map_err(unfit)
    }

    /// With these shape parameters: a value for each, or one value for all.
    pub fn with_shape(self, values: &[f64]) -> Result<Self, Error> {
        let points = vec![DVec3::ZERO; self.0.degree() + 1];
        let curve = reshaped(
            Patch::curve(self.0, points).map_err(unfit)?,
            Axis::U,
            values,
        )?;
        Ok(Self(curve.basis(Axis::U, 0).clone()))
    }

    /// The values that each shape parameter may take.
    pub fn ranges(&self) -> Vec<RangeInclusive<f64>> {
        let range = |index: usize| self.0.family().range(self.0.degree(), index);
        (0..self.0.shape().len()).map(range).collect()
    }

    /// Each function at `t`, from 0 to 1; or its derivative of an order up to 3.
    pub fn values(&self, t: f64, order: usize) -> Result<impl Iterator<Item = f64> + use<>, Error> {
        check_parameter(t)?;
        need_order(order)?;
        Ok(self.0.jets(t).into_iter().map(move |jet| jet[order]))
    }
}
