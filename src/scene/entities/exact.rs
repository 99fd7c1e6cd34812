//! Patches that are made exactly from other curves or patches.

use super::units::Direction;
use crate::basis::{Basis, Family};
use crate::geometry::{Axis, Patch, PatchError};
use crate::ids::id_type;
use crate::scene::blend::Blend;
use crate::topology::{ElementId, Patches};
use glam::DVec3;
use std::f64::consts::FRAC_1_SQRT_2;

id_type! {
    /// Names a [`Generator`] of a scene.
    GeneratorId
}

/// How to make patches from other elements.
#[derive(Clone, Debug, PartialEq)]
pub enum Recipe {
    /// Four quarter turns about an axis through the origin. u runs round, and v along the curve.
    Revolve {
        curve: ElementId,
        axis: Direction,
    },
    /// The curve, in u, slid without turning along the path, in v.
    Sweep {
        curve: ElementId,
        path: ElementId,
    },
    Blend(Blend),
}

/// A recipe, and the patches that follow its sources.
#[derive(Clone, Debug, PartialEq)]
pub struct Generator {
    pub name: String,
    pub recipe: Recipe,
    pub members: Vec<ElementId>,
}

/// The patch whose point (i, j) is `combine` of point i of one curve and point j of another.
fn product(
    u: &Patch,
    v: &Patch,
    combine: impl Fn(DVec3, DVec3) -> DVec3,
) -> Result<Patch, PatchError> {
    let mut points = Vec::new();
    let mut weights = Vec::new();
    for (i, &p) in u.points().iter().enumerate() {
        for (j, &q) in v.points().iter().enumerate() {
            points.push(combine(p, q));
            weights.push(u.weight(i) * v.weight(j));
        }
    }
    let [in_u, in_v] = [u, v].map(|curve| curve.basis(Axis::U, 0).clone());
    let patch = Patch::new(in_u, in_v, points)?;
    if u.weights().or(v.weights()).is_some() {
        patch.with_weights(weights)
    } else {
        Ok(patch)
    }
}

fn sweep(curve: &Patch, path: &Patch) -> Result<Patch, PatchError> {
    let slide = |p: DVec3, q: DVec3| p + (q - path.points()[0]);
    if curve.weights().or(path.weights()).is_none() {
        return product(curve, path, slide);
    }
    // Only Bézier patches take weights.
    product(&curve.to_bezier()?, &path.to_bezier()?, slide)
}

/// Quarter `k` of the unit circle: of the GT family, or for a weighted profile rational Bézier.
fn quarter_circle(k: usize, is_weighted: bool) -> Result<Patch, PatchError> {
    let compass = [DVec3::X, DVec3::Y, DVec3::NEG_X, DVec3::NEG_Y];
    let [from, to] = [compass[k], compass[(k + 1) % 4]];
    let points = vec![from, from + to, to];
    if is_weighted {
        let parabola = Patch::curve(Basis::plain(Family::Bezier, 2)?, points)?;
        parabola.with_weights(vec![1.0, FRAC_1_SQRT_2, 1.0])
    } else {
        Patch::curve(Basis::plain(Family::GtBezier, 2)?, points)
    }
}

/// The four quarters of a profile's turn about an axis through the origin.
pub(in crate::scene) fn revolve(profile: &Patch, axis: DVec3) -> Result<Vec<Patch>, PatchError> {
    let turn = |on_circle: DVec3, point: DVec3| {
        let on_axis = axis * point.dot(axis);
        // Adding zero turns −0 into 0.
        on_axis + (point - on_axis) * on_circle.x + axis.cross(point) * on_circle.y + 0.0
    };
    let quarter = |k| {
        product(
            &quarter_circle(k, profile.weights().is_some())?,
            profile,
            turn,
        )
    };
    (0..4).map(quarter).collect()
}

impl Recipe {
    /// The elements that it reads, which may be one element twice. A profile comes first.
    pub fn sources(&self) -> [ElementId; 2] {
        match *self {
            Self::Revolve { curve, .. } => [curve; 2],
            Self::Sweep { curve, path } => [curve, path],
            Self::Blend(ref blend) => blend.borders.map(|border| border.patch),
        }
    }

    /// What it does, in a word.
    pub fn keyword(&self) -> &'static str {
        match self {
            Self::Revolve { .. } => "revolve",
            Self::Sweep { .. } => "sweep",
            Self::Blend(_) => "blend",
        }
    }

    /// The blend, if it is one.
    pub fn blend(&self) -> Option<&Blend> {
        match self {
            Self::Blend(blend) => Some(blend),
            _ => None,
        }
    }

    /// The patches, from the sources as they now are.
    pub fn patches(&self, all: &impl Patches) -> Result<Vec<Patch>, PatchError> {
        match *self {
            Self::Revolve { curve, axis } => revolve(all.patch(curve), axis.vector()),
            Self::Sweep { curve, path } => Ok(vec![sweep(all.patch(curve), all.patch(path))?]),
            Self::Blend(ref blend) => Ok(vec![blend.patch(all)?]),
        }
    }
}
