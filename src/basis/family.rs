//! The list of the families.

use super::definition::Definition;
use super::{bezier, bezier_like, gt_bezier, q_bezier};
use std::fmt;
use std::ops::RangeInclusive;

/// A family of blending functions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Family {
    /// The Bernstein polynomials. There is no shape parameter, and points may have weights.
    Bezier,
    /// At degree n, the shape parameters λ₁ to λₙ.
    QBezier,
    /// One shape parameter, λ. In the v direction of a patch each row has its own, γ.
    BezierLike,
    /// Two shape parameters, α and β. It draws exact circles.
    GtBezier,
}

impl Family {
    pub(crate) const ALL: [Self; 4] = [
        Self::Bezier,
        Self::QBezier,
        Self::BezierLike,
        Self::GtBezier,
    ];

    #[inline]
    pub(super) fn definition(self) -> &'static Definition {
        match self {
            Self::Bezier => &bezier::DEFINITION,
            Self::QBezier => &q_bezier::DEFINITION,
            Self::BezierLike => &bezier_like::DEFINITION,
            Self::GtBezier => &gt_bezier::DEFINITION,
        }
    }

    /// The name in a scene file.
    pub(crate) fn keyword(self) -> &'static str {
        self.definition().keyword
    }

    /// The lowest degree at which the family exists.
    pub(crate) fn min_degree(self) -> usize {
        self.definition().min_degree
    }

    /// How many shape parameters a basis of this degree has.
    pub(crate) fn parameters(self, degree: usize) -> usize {
        (self.definition().parameters)(degree)
    }

    /// The values that shape parameter `index` may take.
    pub(crate) fn range(self, degree: usize, index: usize) -> RangeInclusive<f64> {
        (self.definition().range)(degree, index)
    }

    /// The papers' symbol for a shape parameter.
    pub(crate) fn symbol(self, index: usize) -> String {
        (self.definition().symbol)(index)
    }
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.definition().title)
    }
}
