//! A curve as the library's users see it.

use super::shape::{parameters, plain, reshaped, unfit};
use crate::basis::Family;
use crate::error::Error;
use crate::geometry::{self, Axis};
use crate::scene::{Scene, check_parameter};
use crate::topology::ElementId;

/// A curve in space, of any family.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve(pub(super) geometry::Patch);

/// A curve at one parameter.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct CurvePoint {
    /// Where it is.
    pub position: [f64; 3],
    /// The first derivative.
    pub first: [f64; 3],
    /// The second derivative.
    pub second: [f64; 3],
    /// The unit tangent, or its limit where the curve stands still.
    pub tangent: Option<[f64; 3]>,
    /// One over the radius. `None` where it has no finite value, as at a cusp.
    pub curvature: Option<f64>,
}

impl CurvePoint {
    /// On a curve that takes so much `width` of the parameter in which the derivatives are wanted.
    pub(super) fn of(curve: &geometry::Patch, t: f64, width: f64) -> Self {
        let (at, derivatives) = (curve.curve_point(t), curve.derivatives([t, 0.0]));
        Self {
            position: at.position.into(),
            first: (derivatives.u / width).into(),
            second: (derivatives.uu / (width * width)).into(),
            tangent: at.tangent.map(Into::into),
            curvature: at.curvature.map(|bend| bend.length()),
        }
    }
}

impl Curve {
    pub(super) fn of(scene: &Scene, id: ElementId) -> Result<Self, Error> {
        let element = scene.element(id)?;
        if !element.patch.is_curve() {
            let error = Error::new(
                format!("{} is a patch", element.name),
                "ask for it as a patch",
            );
            return Err(error.in_element(Some(&element.name)));
        }
        Ok(Self(element.patch.clone()))
    }

    /// A curve with every shape parameter zero.
    pub fn new(family: Family, points: &[[f64; 3]]) -> Result<Self, Error> {
        let basis = plain(family, points.len())?;
        let points = points.iter().copied().map(Into::into).collect();
        geometry::Patch::curve(basis, points)
            .map(Self)
            .map_err(unfit)
    }

    /// The curve with these shape parameters: a value for each, or one value for all.
    pub fn with_shape(self, values: &[f64]) -> Result<Self, Error> {
        reshaped(self.0, Axis::U, values).map(Self)
    }

    /// A Bézier curve with a positive weight for each point.
    pub fn with_weights(self, weights: &[f64]) -> Result<Self, Error> {
        self.0.with_weights(weights.into()).map(Self).map_err(unfit)
    }

    /// Its family.
    pub fn family(&self) -> Family {
        self.0.families()[Axis::U]
    }

    /// Its shape parameters.
    pub fn shape(&self) -> Vec<f64> {
        parameters(&self.0, Axis::U)
    }

    /// Its control points.
    pub fn points(&self) -> Vec<[f64; 3]> {
        self.0
            .points()
            .iter()
            .map(|point| point.to_array())
            .collect()
    }

    /// Its weights, if they differ.
    pub fn weights(&self) -> Option<Vec<f64>> {
        self.0.weights().map(Vec::from)
    }

    /// The curve and its derivatives at `t`, from 0 to 1.
    pub fn point(&self, t: f64) -> Result<CurvePoint, Error> {
        check_parameter(t)?;
        Ok(CurvePoint::of(&self.0, t, 1.0))
    }
}
