//! The blending functions of one direction of a patch.

use super::bernstein::{self, Jets, MAX_DEGREE, Tabulated};
use super::definition::{Band, BezierForm, Functions};
use super::family::Family;
use super::gt_bezier;
use glam::DVec4;
use smallvec::{SmallVec, smallvec};
use std::fmt;
use std::ops::RangeInclusive;

/// Why a family, a degree and shape parameters make no basis.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum BasisError {
    #[error(
        "{family} needs at least {} control points in each direction, and this has {}",
        family.min_degree() + 1,
        degree + 1
    )]
    DegreeTooLow { family: Family, degree: usize },
    #[error("degree {0} is past the limit of {MAX_DEGREE}")]
    DegreeTooHigh(usize),
    #[error(
        "{family} of degree {degree} takes {} shape parameters, not {found}",
        family.parameters(*degree)
    )]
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

impl Basis {
    /// Fails unless the family has this degree, and takes these shape parameters.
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
        let count = family.parameters(degree.min(MAX_DEGREE));
        Self::new(family, degree, &vec![0.0; count])
    }

    /// The single function 1. A curve is a patch with this basis in v.
    pub fn constant() -> Self {
        Self {
            family: Family::Bezier,
            degree: 0,
            shape: SmallVec::new(),
        }
    }

    /// The family that the functions are of.
    pub fn family(&self) -> Family {
        self.family
    }

    /// One less than the number of functions.
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// The shape parameters.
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

    /// Whether the functions are polynomials in the basis's own parameter.
    pub fn is_polynomial(&self) -> bool {
        !matches!(self.family.definition().functions, Functions::Trigonometric)
    }

    /// Whether the functions are the Bernstein polynomials, whatever the family is called.
    pub fn is_bernstein(&self) -> bool {
        matches!(self.functions(), Functions::Bernstein)
    }

    /// Whether the two differ in their shape parameters at most.
    pub fn is_alike(&self, other: &Self) -> bool {
        self.family == other.family && self.degree == other.degree
    }

    /// Whether the two blend alike, whatever their families are called.
    pub fn same_functions(&self, other: &Self) -> bool {
        self == other
            || (self.degree == other.degree && self.is_bernstein() && other.is_bernstein())
    }

    /// The basis that draws the same curve from the points in reverse order, if the family has one.
    pub fn reversed(&self) -> Option<Self> {
        let shape = (self.family.definition().reversed)(self.degree, &self.shape)?;
        Some(Self {
            shape: shape.into(),
            ..*self
        })
    }

    /// The simplest way to compute the functions.
    #[inline]
    fn functions(&self) -> Functions {
        match self.family.definition().functions {
            Functions::Banded(_) if self.shape.iter().all(|&x| x == 0.0) => Functions::Bernstein,
            functions => functions,
        }
    }

    /// The coefficients of function `i` on the Bernstein polynomials from the `i`th on.
    fn band_of(&self, band: Band, i: usize) -> [f64; 3] {
        (band.coefficients)(self.degree, &self.shape, i)
    }

    /// Every function at `t`, with its first three derivatives.
    pub fn jets(&self, t: f64) -> Jets {
        match self.functions() {
            Functions::Bernstein => bernstein::jets(self.degree, t),
            Functions::Trigonometric => gt_bezier::jets(self.degree, &self.shape, t),
            Functions::Banded(band) => {
                let raised = bernstein::jets(self.degree + band.raise, t);
                let function = |i: usize| {
                    let terms = self.band_of(band, i).into_iter().zip(&raised[i..]);
                    terms.map(|(coefficient, &jet)| coefficient * jet).sum()
                };
                (0..=self.degree).map(function).collect()
            }
        }
    }

    /// The values and first derivatives of every function, at many parameters.
    pub(crate) fn tabulate(&self, parameters: &[f64]) -> Tabulated {
        match self.functions() {
            Functions::Bernstein => bernstein::tabulate(self.degree, parameters),
            Functions::Trigonometric => gt_bezier::tabulate(self.degree, &self.shape, parameters),
            Functions::Banded(band) => {
                let raised = bernstein::tabulate(self.degree + band.raise, parameters);
                Tabulated {
                    values: self.combine_rows(band, &raised.values, parameters.len()),
                    slopes: self.combine_rows(band, &raised.slopes, parameters.len()),
                }
            }
        }
    }

    /// From a row of `count` numbers for each Bernstein polynomial to a row for each function.
    fn combine_rows(&self, band: Band, raised: &[f64], count: usize) -> Vec<f64> {
        let mut table = vec![0.0; count * (self.degree + 1)];
        for (i, row) in table.chunks_exact_mut(count).enumerate() {
            let sources = raised.chunks_exact(count).skip(i);
            for (coefficient, source) in self.band_of(band, i).into_iter().zip(sources) {
                for (sum, value) in row.iter_mut().zip(source) {
                    *sum += coefficient * value;
                }
            }
        }
        table
    }

    /// The same functions, exactly, over the Bernstein polynomials.
    pub fn bezier_form(&self) -> BezierForm {
        let band = match self.functions() {
            Functions::Trigonometric => return gt_bezier::bezier_form(self.degree, &self.shape),
            Functions::Bernstein => Band {
                raise: 0,
                coefficients: |_, _, _| [1.0, 0.0, 0.0],
            },
            Functions::Banded(band) => band,
        };
        let width = self.degree + band.raise + 1;
        let mut numerators = vec![vec![0.0; width]; self.degree + 1];
        for (i, row) in numerators.iter_mut().enumerate() {
            row[i..=i + band.raise].copy_from_slice(&self.band_of(band, i)[..=band.raise]);
        }
        BezierForm {
            numerators,
            weights: vec![1.0; width],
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
        if !self.shape.is_empty() {
            write!(f, " with shape {:?}", self.shape)?;
        }
        Ok(())
    }
}
