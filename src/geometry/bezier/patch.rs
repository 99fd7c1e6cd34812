//! A tensor-product patch: a net of control points and a basis for each direction.

use crate::basis::{Basis, BasisError, Family};
use crate::geometry::bounds::Bounds;
use crate::geometry::side::{Axis, Corner, Side};
use glam::{DVec3, DVec4};
use std::ops::RangeInclusive;

/// Curvature takes eighth powers of lengths, which must stay finite.
pub const MAX_COORDINATE: f64 = 1e30;
/// Products of a few weights and coordinates must stay finite too.
const WEIGHTS: RangeInclusive<f64> = 1e-12..=1e12;
/// A tangent shorter than this share of its patch is what is left of a zero that a file rounded.
const NOISE: f64 = 1e-10;
/// A side is collapsed only if it is shorter than this share of its patch. Otherwise every side of
/// a patch smaller than the gap tolerance would be.
const COLLAPSED: f64 = 1e-3;

/// Whether a number can be a coordinate of a control point.
pub fn is_coordinate(x: f64) -> bool {
    x.abs() <= MAX_COORDINATE
}

/// Why points, bases and weights make no patch.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum PatchError {
    #[error(transparent)]
    Basis(#[from] BasisError),
    #[error("the net needs {expected} entries, and has {found}")]
    Count { expected: usize, found: usize },
    #[error("coordinate {0:e} is not a finite number within ±{MAX_COORDINATE:e}")]
    Coordinate(f64),
    #[error("weight {0} is not a positive number between 1e-12 and 1e12")]
    Weight(f64),
    #[error("only Bézier patches and curves take weights")]
    WeightedFamily,
}

/// A patch, or a curve: a patch with one column of points.
#[derive(Clone, Debug, PartialEq)]
pub struct Patch {
    u: Basis,
    /// One basis for all rows, or for Bézier-like one for each row.
    v: Vec<Basis>,
    /// `points[i·(n+1) + j]`, with i along u.
    points: Vec<DVec3>,
    weights: Option<Vec<f64>>,
}

impl Patch {
    /// `points` come row after row, with v running fastest.
    pub fn new(u: Basis, v: Basis, points: Vec<DVec3>) -> Result<Self, PatchError> {
        let expected = (u.degree() + 1) * (v.degree() + 1);
        if points.len() != expected {
            return Err(PatchError::Count {
                expected,
                found: points.len(),
            });
        }
        if let Some(x) = points
            .iter()
            .flat_map(DVec3::to_array)
            .find(|&x| !is_coordinate(x))
        {
            return Err(PatchError::Coordinate(x));
        }
        let rows = if v.family() == Family::BezierLike {
            u.degree() + 1
        } else {
            1
        };
        Ok(Self {
            u,
            v: vec![v; rows],
            points,
            weights: None,
        })
    }

    /// A Bézier patch of the given degrees.
    pub fn bezier([m, n]: [usize; 2], points: Vec<DVec3>) -> Result<Self, PatchError> {
        Self::new(
            Basis::plain(Family::Bezier, m)?,
            Basis::plain(Family::Bezier, n)?,
            points,
        )
    }

    /// A curve with one point for each function of the basis.
    pub fn curve(basis: Basis, points: Vec<DVec3>) -> Result<Self, PatchError> {
        Self::new(basis, Basis::constant(), points)
    }

    /// The patch with a weight for each point. Equal weights are dropped.
    pub fn with_weights(mut self, weights: Vec<f64>) -> Result<Self, PatchError> {
        if !self.is_bezier() {
            return Err(PatchError::WeightedFamily);
        }
        if weights.len() != self.points.len() {
            return Err(PatchError::Count {
                expected: self.points.len(),
                found: weights.len(),
            });
        }
        if let Some(&w) = weights.iter().find(|w| !WEIGHTS.contains(*w)) {
            return Err(PatchError::Weight(w));
        }
        self.weights = weights.iter().any(|&w| w != weights[0]).then_some(weights);
        Ok(self)
    }

    /// Whether it has only the direction u.
    pub fn is_curve(&self) -> bool {
        self.v[0].degree() == 0
    }

    /// Whether it is only its four corners, as the face of a cage is.
    pub fn is_facet(&self) -> bool {
        self.degrees() == [1, 1]
    }

    /// Whether both directions are of the Bézier family.
    pub fn is_bezier(&self) -> bool {
        self.families() == [Family::Bezier; 2]
    }

    /// The family in u and in v.
    pub fn families(&self) -> [Family; 2] {
        [self.u.family(), self.v[0].family()]
    }

    /// The degree in u and in v.
    pub fn degrees(&self) -> [usize; 2] {
        [self.u.degree(), self.v[0].degree()]
    }

    /// The degree in one direction.
    pub fn degree(&self, axis: Axis) -> usize {
        self.degrees()[axis]
    }

    /// The bases of one direction: one, or one for each row.
    pub fn bases(&self, axis: Axis) -> &[Basis] {
        if axis == Axis::U {
            std::slice::from_ref(&self.u)
        } else {
            &self.v
        }
    }

    /// Which of [`Self::bases`] serves the line of points whose index in the other direction is
    /// `line`.
    pub fn slot(&self, axis: Axis, line: usize) -> usize {
        line.min(self.bases(axis).len() - 1)
    }

    /// The basis of the line of points whose index in the other direction is `line`.
    pub fn basis(&self, axis: Axis, line: usize) -> &Basis {
        &self.bases(axis)[self.slot(axis, line)]
    }

    /// Gives one basis the shape parameters of `like`, which must be of its family and degree.
    pub fn set_shape(&mut self, axis: Axis, slot: usize, like: Basis) {
        let basis = if axis == Axis::U {
            &mut self.u
        } else {
            &mut self.v[slot]
        };
        assert!(basis.is_alike(&like));
        *basis = like;
    }

    /// The same points under another family in one direction.
    pub fn with_family(&self, axis: Axis, family: Family) -> Result<Self, PatchError> {
        if self.families()[axis] == family {
            return Ok(self.clone());
        }
        if self.weights.is_some() {
            return Err(PatchError::WeightedFamily);
        }
        let basis = Basis::plain(family, self.degree(axis))?;
        match axis {
            Axis::U => Ok(Self {
                u: basis,
                ..self.clone()
            }),
            Axis::V => Self::new(self.u.clone(), basis, self.points.clone()),
        }
    }

    /// The control points, row after row.
    pub fn points(&self) -> &[DVec3] {
        &self.points
    }

    /// The control points, to be moved.
    pub fn points_mut(&mut self) -> &mut [DVec3] {
        &mut self.points
    }

    /// The weights, if they differ.
    pub fn weights(&self) -> Option<&[f64]> {
        self.weights.as_deref()
    }

    /// The weight of one point.
    pub fn weight(&self, index: usize) -> f64 {
        self.weights.as_ref().map_or(1.0, |w| w[index])
    }

    /// A control point relative to `origin`, times its weight, with the weight.
    pub fn homogeneous(&self, index: usize, origin: DVec3) -> DVec4 {
        (self.points[index] - origin).extend(1.0) * self.weight(index)
    }

    /// The number of points in a row.
    pub fn columns(&self) -> usize {
        self.v[0].degree() + 1
    }

    /// The box round the control points.
    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.points.iter().copied())
    }

    /// The length below which a tangent is rounding error.
    pub fn noise(&self) -> f64 {
        let bounds = self.bounds();
        NOISE * bounds.diagonal() + bounds.rounding()
    }

    /// The four sides of a patch, or the two ends of a curve.
    pub fn sides(&self) -> &'static [Side] {
        if self.is_curve() {
            &[Side::START, Side::END]
        } else {
            &Side::ALL
        }
    }

    /// The control point at a corner, which the surface passes through.
    pub fn corner(&self, corner: Corner) -> DVec3 {
        let [m, n] = self.degrees();
        let [far_u, far_v] = corner.is_far().map(usize::from);
        self.points[far_u * m * (n + 1) + far_v * n]
    }

    /// The index, in the crossing direction, of the line of points `depth` rows in from a side.
    pub fn line(&self, side: Side, depth: usize) -> usize {
        if side.is_far() {
            self.degree(side.across()) - depth
        } else {
            depth
        }
    }

    /// The indices of the points `depth` rows in from a side, in the side's direction.
    pub fn row(
        &self,
        side: Side,
        depth: usize,
    ) -> impl DoubleEndedIterator<Item = usize> + Clone + use<> {
        let line = self.line(side, depth);
        let columns = self.columns();
        (0..self.degree(side.along()) + 1).map(move |k| {
            let [i, j] = side.across().order(line, k);
            i * columns + j
        })
    }

    /// How many rows in from a side reach its derivatives up to `order`.
    pub fn rows_to_order(&self, side: Side, order: usize) -> usize {
        order.min(self.degree(side.across())) + 1
    }

    /// The indices of the points in those rows, from the side in.
    pub fn rows(&self, side: Side, order: usize) -> impl Iterator<Item = usize> {
        (0..self.rows_to_order(side, order)).flat_map(move |depth| self.row(side, depth))
    }

    /// The diagonal of the box round the control points of a side.
    pub fn extent(&self, side: Side) -> f64 {
        Bounds::of(self.row(side, 0).map(|k| self.points[k])).diagonal()
    }

    /// Whether a side is one point: within `gap`, and small beside the patch itself.
    pub fn is_collapsed(&self, side: Side, gap: f64) -> bool {
        let extent = self.extent(side);
        !self.is_curve() && extent <= gap && extent <= COLLAPSED * self.bounds().diagonal()
    }
}
