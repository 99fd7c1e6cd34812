//! A tensor-product patch: a net of control points and a basis for each direction.

use super::{Axis, Bounds, Side};
use crate::basis::{Basis, BasisError, Family};
use glam::{DVec3, DVec4};

/// Curvature takes eighth powers of lengths, which must stay finite.
pub const MAX_COORDINATE: f64 = 1e30;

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
            .flat_map(|p| p.to_array())
            .find(|x| x.is_nan() || x.abs() > MAX_COORDINATE)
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

    pub fn bezier([m, n]: [usize; 2], points: Vec<DVec3>) -> Result<Self, PatchError> {
        Self::new(
            Basis::plain(Family::Bezier, m)?,
            Basis::plain(Family::Bezier, n)?,
            points,
        )
    }

    pub fn curve(basis: Basis, points: Vec<DVec3>) -> Result<Self, PatchError> {
        Self::new(basis, Basis::constant(), points)
    }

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
        if let Some(&w) = weights.iter().find(|w| !(1e-12..=1e12).contains(*w)) {
            return Err(PatchError::Weight(w));
        }
        self.weights = weights.iter().any(|&w| w != weights[0]).then_some(weights);
        Ok(self)
    }

    pub fn is_curve(&self) -> bool {
        self.v[0].degree() == 0
    }

    /// Whether both directions are of the Bézier family.
    pub fn is_bezier(&self) -> bool {
        self.families() == [Family::Bezier; 2]
    }

    pub fn families(&self) -> [Family; 2] {
        [self.u.family(), self.v[0].family()]
    }

    pub fn degrees(&self) -> [usize; 2] {
        [self.u.degree(), self.v[0].degree()]
    }

    pub fn degree(&self, axis: Axis) -> usize {
        self.degrees()[axis as usize]
    }

    /// The bases of one direction: one, or one for each row.
    pub fn bases(&self, axis: Axis) -> &[Basis] {
        if axis == Axis::U {
            std::slice::from_ref(&self.u)
        } else {
            &self.v
        }
    }

    /// Which of [`Self::bases`] serves the line of points whose index in the other direction is `line`.
    pub fn slot(&self, axis: Axis, line: usize) -> usize {
        line.min(self.bases(axis).len() - 1)
    }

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
        assert!(basis.family() == like.family() && basis.degree() == like.degree());
        *basis = like;
    }

    /// The same points under another family in one direction.
    pub fn with_family(&self, axis: Axis, family: Family) -> Result<Self, PatchError> {
        if self.families()[axis as usize] == family {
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

    pub fn points(&self) -> &[DVec3] {
        &self.points
    }

    pub fn points_mut(&mut self) -> &mut [DVec3] {
        &mut self.points
    }

    pub fn weights(&self) -> Option<&[f64]> {
        self.weights.as_deref()
    }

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

    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.points.iter().copied())
    }

    pub fn edges(&self) -> &'static [Side] {
        &Side::ALL[..if self.is_curve() { 2 } else { 4 }]
    }

    /// The index, in the crossing direction, of the line of points `depth` rows in from an edge.
    pub fn line(&self, edge: Side, depth: usize) -> usize {
        if edge.is_far() {
            self.degree(edge.across()) - depth
        } else {
            depth
        }
    }

    /// The indices of the points `depth` rows in from an edge, in the edge's direction.
    pub fn row(
        &self,
        edge: Side,
        depth: usize,
    ) -> impl DoubleEndedIterator<Item = usize> + Clone + use<> {
        let (line, columns) = (self.line(edge, depth), self.columns());
        (0..self.degree(edge.along()) + 1).map(move |k| {
            let [i, j] = edge.across().order(line, k);
            i * columns + j
        })
    }

    /// How many rows in from an edge reach its derivatives up to `order`.
    pub fn rows_to_order(&self, edge: Side, order: usize) -> usize {
        order.min(self.degree(edge.across())) + 1
    }

    /// Whether an edge is one point: within `gap`, and small beside the patch itself.
    pub fn is_collapsed(&self, edge: Side, gap: f64) -> bool {
        let extent = Bounds::of(self.row(edge, 0).map(|k| self.points[k])).diagonal();
        !self.is_curve() && extent <= gap && extent <= 1e-3 * self.bounds().diagonal()
    }
}
