//! What a user sees as one thing, under one name.

use super::spline::SplineId;
use super::trimmed::TrimmedId;
use crate::topology::ElementId;

/// A patch or curve, a B-spline of several spans, or a trimmed face.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Item {
    Element(ElementId),
    Spline(SplineId),
    Trimmed(TrimmedId),
}
