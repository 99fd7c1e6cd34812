//! Fairs a model in the way that is asked, or that suits it.

use super::outcome::Faired;
use super::points::by_points;
use super::shape::{by_shape, has_parameters};
use crate::error::Error;
use crate::model::Model;
use crate::stitch::Policy;

/// Unless it is stated, the surface moves no further than this share of the model's size.
pub const USUAL_LIMIT: f64 = 1.0 / 200.0;

/// What fairing may change.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Fairing {
    /// The shape parameters, with the control points as they are written.
    Shape,
    /// The control points, with the surface moving no further than a distance. With none, that is
    /// 1/200 of the model's size.
    Points(Option<f64>),
}

impl Fairing {
    /// By shape if a model has shape parameters, and otherwise by points.
    pub(crate) fn suiting(model: &Model) -> Self {
        if has_parameters(&model.written) {
            Self::Shape
        } else {
            Self::Points(None)
        }
    }

    /// Fairs a model whose declared seams hold.
    pub(crate) fn apply(self, model: &Model, policy: &Policy) -> Result<Faired, Error> {
        let limit = match self {
            Self::Shape => return Ok(by_shape(model, policy)?),
            Self::Points(limit) => limit.unwrap_or(USUAL_LIMIT * model.tolerance.size),
        };
        Error::need_positive("limit for fairing", Some(limit))?;
        let mut faired = by_points(model, limit, policy)?;
        if model.is_mechanical() {
            let caveat = "of a trimmed face, only the spans that no edge passes through are faired, and count in the energy";
            faired.warnings.push(caveat.into());
        }
        if model
            .scene
            .generators()
            .values()
            .any(|own| own.body.is_some())
        {
            let caveat = "the body of a cage follows its cage, and is not faired until it is turned into patches";
            faired.warnings.push(caveat.into());
        }
        Ok(faired)
    }
}
