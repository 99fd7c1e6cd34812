//! Surfaces made exactly from curves.

use super::{Chunks, Direction};
use crate::basis::{Basis, Family};
use crate::geometry::{Axis, Patch, PatchError};
use crate::stitch::Element;
use std::f64::consts::FRAC_1_SQRT_2;

/// Curves are named by their number among the scene's elements.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Recipe {
    /// Four quarter turns about an axis through the origin. u runs round, and v along the curve.
    Revolve { curve: usize, axis: Direction },
    /// The curve, in u, slid without turning along the path, in v.
    Sweep { curve: usize, path: usize },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Generator {
    pub name: String,
    pub recipe: Recipe,
    /// The element that is its first patch.
    pub first: usize,
}

/// The patch whose point (i, j) is `combine` of point i of one curve and point j of another.
fn product(
    u: &Patch,
    v: &Patch,
    combine: impl Fn(glam::DVec3, glam::DVec3) -> glam::DVec3,
) -> Result<Patch, PatchError> {
    let pairs = || (0..u.points().len()).flat_map(|i| (0..v.points().len()).map(move |j| (i, j)));
    let points = pairs()
        .map(|(i, j)| combine(u.points()[i], v.points()[j]))
        .collect();
    let patch = Patch::new(
        u.basis(Axis::U, 0).clone(),
        v.basis(Axis::U, 0).clone(),
        points,
    )?;
    if u.weights().or(v.weights()).is_none() {
        return Ok(patch);
    }
    patch.with_weights(pairs().map(|(i, j)| u.weight(i) * v.weight(j)).collect())
}

impl Recipe {
    pub fn curves(&self) -> [usize; 2] {
        match *self {
            Self::Revolve { curve, .. } => [curve; 2],
            Self::Sweep { curve, path } => [curve, path],
        }
    }

    pub fn patches(&self, elements: &Chunks<Element>) -> Result<Vec<Patch>, PatchError> {
        let [curve, path] = self.curves().map(|k| &elements[k].patch);
        let weighted = curve.weights().or(path.weights()).is_some();
        let Self::Revolve { axis, .. } = self else {
            let (curve, path) = if weighted {
                (curve.to_bezier()?, path.to_bezier()?)
            } else {
                (curve.clone(), path.clone())
            };
            return Ok(vec![product(&curve, &path, |p, q| {
                p + (q - path.points()[0])
            })?]);
        };
        let axis = axis.vector();
        let turned = [(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)]
            .map(|(cos, sin)| glam::DVec3::new(cos, sin, 0.0));
        let quarter = |k: usize| {
            let corners = vec![
                turned[k],
                turned[k] + turned[(k + 1) % 4],
                turned[(k + 1) % 4],
            ];
            // Only Bézier patches take weights, so a weighted profile turns on the rational Bézier circle.
            let circle = match weighted {
                true => Patch::curve(Basis::plain(Family::Bezier, 2)?, corners)?
                    .with_weights(vec![1.0, FRAC_1_SQRT_2, 1.0])?,
                false => Patch::curve(Basis::plain(Family::GtBezier, 2)?, corners)?,
            };
            product(&circle, curve, |turn, p| {
                axis * p.dot(axis)
                    + (p - axis * p.dot(axis)) * turn.x
                    + axis.cross(p) * turn.y
                    + 0.0
            })
        };
        (0..4).map(quarter).collect()
    }
}

impl Generator {
    pub fn members(&self) -> std::ops::Range<usize> {
        self.first
            ..self.first
                + if matches!(self.recipe, Recipe::Revolve { .. }) {
                    4
                } else {
                    1
                }
    }

    pub fn elements(&self, elements: &Chunks<Element>) -> Result<Vec<Element>, PatchError> {
        let name = |k: usize| {
            if self.members().len() == 1 {
                self.name.clone()
            } else {
                format!("{}-{}", self.name, k + 1)
            }
        };
        let patches = self.recipe.patches(elements)?.into_iter().enumerate();
        Ok(patches
            .map(|(k, patch)| Element {
                generated: true,
                ..Element::new(name(k), patch)
            })
            .collect())
    }
}
