//! A patch as the library's users see it.

use super::shape::{parameters, plain, reshaped, unfit};
use crate::basis::Family;
use crate::error::Error;
use crate::geometry::{self, Axis, Curvature};
use crate::scene::{Scene, check_parameter};
use crate::topology::ElementId;

/// A tensor-product patch. Its points are in rows: u runs from row to row, and v along each.
///
/// ```
/// use seamline::{Axis, Family, Patch};
///
/// let rows = [
///     [[0.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 2.0, 0.0]],
///     [[1.0, 0.0, 0.0], [1.0, 1.0, 4.0], [1.0, 2.0, 0.0]],
///     [[2.0, 0.0, 0.0], [2.0, 1.0, 0.0], [2.0, 2.0, 0.0]],
/// ];
/// let dome = Patch::new(Family::QBezier, &rows)?;
/// assert_eq!(dome.point(0.5, 0.5)?.position, [1.0, 1.0, 1.0]);
/// let fuller = dome.with_shape(Axis::U, &[0.5])?;
/// assert!(fuller.point(0.5, 0.5)?.position[2] > 1.0);
/// # Ok::<(), seamline::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Patch(pub(super) geometry::Patch);

/// A patch at one (u, v). Signs follow the patch's own `Su × Sv`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Point {
    /// Where it is.
    pub position: [f64; 3],
    /// The unit normal, or its limit at a pole.
    pub normal: Option<[f64; 3]>,
    /// `None` where it has no finite value, as at the tip of a cone.
    pub curvature: Option<Curvature>,
}

impl Point {
    pub(super) fn of(patch: &geometry::Patch, u: f64, v: f64) -> Self {
        let at = patch.surface_point([u, v]);
        Self {
            position: at.position.into(),
            normal: at.normal.map(Into::into),
            curvature: at.curvature,
        }
    }
}

/// The partial derivatives of a patch at one (u, v).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Derivatives {
    /// `∂S/∂u`
    pub u: [f64; 3],
    /// `∂S/∂v`
    pub v: [f64; 3],
    /// `∂²S/∂u²`
    pub uu: [f64; 3],
    /// `∂²S/∂u∂v`
    pub uv: [f64; 3],
    /// `∂²S/∂v²`
    pub vv: [f64; 3],
}

/// The entries of some rows, which must each have `width` of them.
fn flattened<T: Copy>(rows: &[impl AsRef<[T]>], width: usize) -> Result<Vec<T>, Error> {
    let mut entries = Vec::with_capacity(rows.len() * width);
    for (i, row) in rows.iter().map(AsRef::as_ref).enumerate() {
        if row.len() != width {
            let message = format!("row {i} has {} entries, and should have {width}", row.len());
            return Err(Error::new(message, "give every row the same number"));
        }
        entries.extend(row);
    }
    Ok(entries)
}

impl Patch {
    pub(super) fn of(scene: &Scene, id: ElementId) -> Result<Self, Error> {
        let element = scene.element(id)?;
        if element.patch.is_curve() {
            let error = Error::new(
                format!("{} is a curve", element.name),
                "ask for it as a curve",
            );
            return Err(error.in_element(Some(&element.name)));
        }
        Ok(Self(element.patch.clone()))
    }

    /// A patch of one family, with every shape parameter zero.
    pub fn new(family: Family, rows: &[impl AsRef<[[f64; 3]]>]) -> Result<Self, Error> {
        Self::mixed([family; 2], rows)
    }

    /// A patch with one family along u and another along v.
    pub fn mixed([u, v]: [Family; 2], rows: &[impl AsRef<[[f64; 3]]>]) -> Result<Self, Error> {
        let width = rows.first().map_or(0, |row| row.as_ref().len());
        let points = flattened(rows, width)?.into_iter().map(Into::into);
        let patch = geometry::Patch::new(plain(u, rows.len())?, plain(v, width)?, points.collect());
        patch.map(Self).map_err(unfit)
    }

    /// The patch with the shape parameters of one direction: a value for each, in the order of a
    /// scene file, or one value for all.
    pub fn with_shape(self, axis: Axis, values: &[f64]) -> Result<Self, Error> {
        reshaped(self.0, axis, values).map(Self)
    }

    /// A Bézier patch with a positive weight for each point, in the same rows.
    pub fn with_weights(self, rows: &[impl AsRef<[f64]>]) -> Result<Self, Error> {
        let weights = flattened(rows, self.0.columns())?;
        self.0.with_weights(weights).map(Self).map_err(unfit)
    }

    /// The family along u and along v.
    pub fn families(&self) -> [Family; 2] {
        self.0.families()
    }

    /// The shape parameters of one direction.
    pub fn shape(&self, axis: Axis) -> Vec<f64> {
        parameters(&self.0, axis)
    }

    /// The control points, in rows.
    pub fn points(&self) -> Vec<Vec<[f64; 3]>> {
        let rows = self.0.points().chunks(self.0.columns());
        rows.map(|row| row.iter().map(|point| point.to_array()).collect())
            .collect()
    }

    /// The weights in the same rows, if they differ.
    pub fn weights(&self) -> Option<Vec<Vec<f64>>> {
        Some(
            self.0
                .weights()?
                .chunks(self.0.columns())
                .map(Vec::from)
                .collect(),
        )
    }

    /// The position, normal and curvature at (u, v), each from 0 to 1.
    pub fn point(&self, u: f64, v: f64) -> Result<Point, Error> {
        check_parameter(u).and(check_parameter(v))?;
        Ok(Point::of(&self.0, u, v))
    }

    /// The first and second derivatives at (u, v), each from 0 to 1.
    pub fn derivatives(&self, u: f64, v: f64) -> Result<Derivatives, Error> {
        check_parameter(u).and(check_parameter(v))?;
        let at = self.0.derivatives([u, v]);
        Ok(Derivatives {
            u: at.u.into(),
            v: at.v.into(),
            uu: at.uu.into(),
            uv: at.uv.into(),
            vv: at.vv.into(),
        })
    }
}
