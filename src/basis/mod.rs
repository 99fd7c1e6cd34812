//! The families of blending functions: values, derivatives, ranges and exact Bézier form.

pub mod bernstein;
mod bezier_like;
mod gt_bezier;
mod q_bezier;
#[cfg(test)]
mod tests;

use glam::DVec4;
use smallvec::{SmallVec, smallvec};
use std::{fmt, ops::RangeInclusive};

/// The highest degree in one direction.
pub const MAX_DEGREE: usize = 32;

/// One entry for each basis function: its value in `x`, and derivatives 1 to 3 in `y`, `z` and `w`.
pub type Jets = SmallVec<[DVec4; 8]>;

/// A family of blending functions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Bezier,
    QBezier,
    BezierLike,
    GtBezier,
}

impl Family {
    pub const ALL: [Self; 4] = [
        Self::Bezier,
        Self::QBezier,
        Self::BezierLike,
        Self::GtBezier,
    ];

    /// The name in a scene file.
    pub fn keyword(self) -> &'static str {
        ["bezier", "q-bezier", "bezier-like", "gt-bezier"][self as usize]
    }

    pub fn min_degree(self) -> usize {
        if self == Self::Bezier { 1 } else { 2 }
    }

    /// How many shape parameters a basis of this degree has.
    pub fn parameters(self, degree: usize) -> usize {
        match self {
            Self::Bezier => 0,
            Self::QBezier => degree,
            Self::BezierLike => 1,
            Self::GtBezier => 2,
        }
    }

    pub fn range(self, degree: usize, index: usize) -> RangeInclusive<f64> {
        if self == Self::QBezier {
            q_bezier::range(degree, index + 1)
        } else {
            -1.0..=1.0
        }
    }

    /// The papers' symbol for a shape parameter.
    pub fn symbol(self, index: usize) -> String {
        match self {
            Self::QBezier => format!("λ{}", index + 1),
            Self::GtBezier => ["α", "β"][index].into(),
            Self::Bezier | Self::BezierLike => "λ".into(),
        }
    }
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["Bézier", "Q-Bézier", "Bézier-like", "GT-Bézier"][*self as usize])
    }
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum BasisError {
    #[error("{family} needs at least {} control points in each direction, and this has {}", family.min_degree() + 1, degree + 1)]
    DegreeTooLow { family: Family, degree: usize },
    #[error("degree {0} is past the limit of {MAX_DEGREE}")]
    DegreeTooHigh(usize),
    #[error("{family} of degree {degree} takes {} shape parameters, not {found}", family.parameters(*degree))]
    Count {
        family: Family,
        degree: usize,
        found: usize,
    },
    #[error("shape parameter {value} is outside its range [{}, {}]", range.start(), range.end())]
    Range {
        index: usize,
        value: f64,
        range: RangeInclusive<f64>,
    },
}

/// The blending functions of one direction, validated when built.
#[derive(Clone, Debug, PartialEq)]
pub struct Basis {
    family: Family,
    degree: usize,
    shape: SmallVec<[f64; 4]>,
}

/// A basis as a rational Bézier basis: function `i` is `Σₖ numerators[i][k]·Bₖ / Σₖ weights[k]·Bₖ`.
pub struct BezierForm {
    pub numerators: Vec<Vec<f64>>,
    pub weights: Vec<f64>,
}

/// The Bernstein coefficients `i`, `i + 1` and `i + 2` of function `i` of a polynomial family; the rest are zero.
type Band = fn(degree: usize, shape: &[f64], i: usize) -> [f64; 3];

impl Basis {
    pub fn new(family: Family, degree: usize, shape: &[f64]) -> Result<Self, BasisError> {
        if degree < family.min_degree() {
            return Err(BasisError::DegreeTooLow { family, degree });
        }
        if degree > MAX_DEGREE {
            return Err(BasisError::DegreeTooHigh(degree));
        }
        if shape.len() != family.parameters(degree) {
            return Err(BasisError::Count {
                family,
                degree,
                found: shape.len(),
            });
        }
        for (index, &value) in shape.iter().enumerate() {
            let range = family.range(degree, index);
            if !range.contains(&value) {
                return Err(BasisError::Range {
                    index,
                    value,
                    range,
                });
            }
        }
        Ok(Self {
            family,
            degree,
            shape: shape.into(),
        })
    }

    /// The basis with every shape parameter zero.
    pub fn plain(family: Family, degree: usize) -> Result<Self, BasisError> {
        Self::new(
            family,
            degree,
            &vec![0.0; family.parameters(degree.min(MAX_DEGREE))],
        )
    }

    /// The single function 1. A curve is a patch with this basis in v.
    pub fn constant() -> Self {
        Self {
            family: Family::Bezier,
            degree: 0,
            shape: SmallVec::new(),
        }
    }

    pub fn family(&self) -> Family {
        self.family
    }

    pub fn degree(&self) -> usize {
        self.degree
    }

    pub fn shape(&self) -> &[f64] {
        &self.shape
    }

    /// This basis with one parameter changed, held to its range.
    pub fn with_parameter(&self, index: usize, value: f64) -> Self {
        let mut basis = self.clone();
        if index < basis.shape.len() && value.is_finite() {
            let range = self.family.range(self.degree, index);
            basis.shape[index] = value.clamp(*range.start(), *range.end());
        }
        basis
    }

    /// This basis with every parameter zero.
    pub fn zeroed(&self) -> Self {
        Self {
            shape: smallvec![0.0; self.shape.len()],
            ..*self
        }
    }

    pub fn is_polynomial(&self) -> bool {
        self.family != Family::GtBezier
    }

    /// Whether the functions are the Bernstein polynomials, whatever the family is called.
    pub fn is_bernstein(&self) -> bool {
        self.is_polynomial() && self.shape.iter().all(|&x| x == 0.0)
    }

    pub fn same_functions(&self, other: &Self) -> bool {
        self == other
            || (self.degree == other.degree && self.is_bernstein() && other.is_bernstein())
    }

    /// The basis that draws the same curve from the points in reverse order. GT-Bézier above degree 2 has none.
    pub fn reversed(&self) -> Option<Self> {
        let mut basis = self.clone();
        basis.shape.reverse();
        match self.family {
            Family::GtBezier if self.degree > 2 => return None,
            Family::QBezier if self.degree % 2 == 1 => {
                basis.shape[self.degree / 2] = 0.0 - self.shape[self.degree / 2]
            }
            _ => {}
        }
        Some(basis)
    }

    /// How far the Bézier form raises the degree, and its coefficients. `None` for Bernstein and GT bases.
    fn band(&self) -> Option<(usize, Band)> {
        match self.family {
            _ if self.is_bernstein() => None,
            Family::QBezier => Some((1, q_bezier::band)),
            Family::BezierLike => Some((2, bezier_like::band)),
            Family::Bezier | Family::GtBezier => None,
        }
    }

    /// Every function at `t`, with its first three derivatives.
    pub fn jets(&self, t: f64) -> Jets {
        if !self.is_polynomial() {
            return gt_bezier::jets(self.degree, &self.shape, t);
        }
        let Some((raise, band)) = self.band() else {
            return bernstein::jets(self.degree, t);
        };
        let raised = bernstein::jets(self.degree + raise, t);
        (0..=self.degree)
            .map(|i| {
                band(self.degree, &self.shape, i)
                    .iter()
                    .zip(&raised[i..])
                    .map(|(c, b)| *c * *b)
                    .sum()
            })
            .collect()
    }

    /// The values and first derivatives of every function, as `[function·count + sample]`.
    pub(crate) fn tabulate(&self, parameters: &[f64]) -> [Vec<f64>; 2] {
        if !self.is_polynomial() {
            return gt_bezier::tabulate(self.degree, &self.shape, parameters);
        }
        let count = parameters.len();
        let Some((raise, band)) = self.band() else {
            return bernstein::tabulate(self.degree, parameters);
        };
        bernstein::tabulate(self.degree + raise, parameters).map(|raised| {
            let mut table = vec![0.0; count * (self.degree + 1)];
            for (i, row) in table.chunks_exact_mut(count).enumerate() {
                for (c, source) in band(self.degree, &self.shape, i)
                    .iter()
                    .zip(raised.chunks_exact(count).skip(i))
                {
                    row.iter_mut()
                        .zip(source)
                        .for_each(|(sum, b)| *sum += c * b);
                }
            }
            table
        })
    }

    pub fn bezier_form(&self) -> BezierForm {
        if !self.is_polynomial() {
            return gt_bezier::bezier_form(self.degree, &self.shape);
        }
        let raise = self.band().map_or(0, |(raise, _)| raise);
        let mut numerators = vec![vec![0.0; self.degree + raise + 1]; self.degree + 1];
        for (i, row) in numerators.iter_mut().enumerate() {
            let band = self.band().map_or([1.0, 0.0, 0.0], |(_, band)| {
                band(self.degree, &self.shape, i)
            });
            row[i..=i + raise].copy_from_slice(&band[..=raise]);
        }
        BezierForm {
            numerators,
            weights: vec![1.0; self.degree + raise + 1],
        }
    }

    /// The parameter of the Bézier form at this basis's own `t`, with its first three derivatives.
    pub fn bezier_parameter(&self, t: f64) -> DVec4 {
        if self.is_polynomial() {
            DVec4::new(t, 1.0, 0.0, 0.0)
        } else {
            gt_bezier::bezier_parameter(t)
        }
    }

    /// The inverse of [`Self::bezier_parameter`].
    pub fn own_parameter(&self, tau: f64) -> f64 {
        if self.is_polynomial() {
            tau
        } else {
            gt_bezier::own_parameter(tau)
        }
    }
}

impl fmt::Display for Basis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} of degree {}", self.family, self.degree)?;
        if self.shape.is_empty() {
            Ok(())
        } else {
            write!(f, " with shape {:?}", self.shape)
        }
    }
}
