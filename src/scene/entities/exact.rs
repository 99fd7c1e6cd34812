//! Surfaces whose control points are a formula in those of their sources.

use super::units::Direction;
use crate::basis::{Basis, Family};
use crate::geometry::{Axis, BSpline, Knots, Patch, PatchError};
use crate::scene::blend::Blend;
use crate::topology::{ElementId, Patches};
use glam::DVec3;
use std::f64::consts::FRAC_1_SQRT_2;

/// A recipe whose sources are single spans. Its patches keep their families and shape parameters.
#[derive(Clone, Debug, PartialEq)]
pub enum Exact {
    Revolve { curve: ElementId, axis: Direction },
    Extrude { curve: ElementId, by: DVec3 },
    Sweep { curve: ElementId, path: ElementId },
    Blend(Blend),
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

/// A point, turned about an axis through the origin as far as x is to a point of the unit circle's net.
fn turned(point: DVec3, axis: DVec3, on_circle: DVec3) -> DVec3 {
    let on_axis = axis * point.dot(axis);
    // Adding zero turns −0 into 0.
    on_axis + (point - on_axis) * on_circle.x + axis.cross(point) * on_circle.y + 0.0
}

/// The four quarters of a profile's turn about an axis through the origin.
pub(in crate::scene) fn revolve(profile: &Patch, axis: DVec3) -> Result<Vec<Patch>, PatchError> {
    let quarter = |k| {
        let circle = quarter_circle(k, profile.weights().is_some())?;
        product(&circle, profile, |on_circle, point| {
            turned(point, axis, on_circle)
        })
    };
    (0..4).map(quarter).collect()
}

/// As [`product`], of two B-spline curves, if its numbers are within the limits.
fn spline_product(
    u: &BSpline,
    v: &BSpline,
    combine: impl Fn(DVec3, DVec3) -> DVec3,
) -> Option<BSpline> {
    let each = |curve: &BSpline| {
        Vec::from_iter(
            curve
                .points()
                .iter()
                .copied()
                .zip(curve.weights().iter().copied()),
        )
    };
    let (along_u, along_v) = (each(u), each(v));
    let pairs = along_v
        .iter()
        .flat_map(|q| along_u.iter().map(move |p| (p, q)));
    let (points, weights) = pairs.map(|(p, q)| (combine(p.0, q.0), p.1 * q.1)).unzip();
    BSpline::new(
        [u, v].map(|curve| curve.knots(Axis::U).clone()),
        points,
        weights,
    )
    .ok()
}

/// The four quarters of a B-spline's turn.
pub(in crate::scene) fn revolved(profile: &BSpline, axis: DVec3) -> Option<Vec<BSpline>> {
    let quarter = |k| {
        let circle = BSpline::from_bezier(&quarter_circle(k, true).ok()?.bezier_form());
        spline_product(&circle, profile, |on_circle, point| {
            turned(point, axis, on_circle)
        })
    };
    (0..4).map(quarter).collect()
}

/// A B-spline, slid along another without turning.
pub(in crate::scene) fn slid(profile: &BSpline, path: &BSpline) -> Option<BSpline> {
    let start = path
        .derivatives([path.knots(Axis::U).domain()[0], 0.0], [0.0; 2])
        .position;
    spline_product(profile, path, |p, q| p + (q - start))
}

/// The straight lines from a B-spline after one step to the same after another.
pub(in crate::scene) fn extruded(profile: &BSpline, steps: [DVec3; 2]) -> Option<BSpline> {
    let line = BSpline::new([1, 0].map(Knots::bezier), steps.into(), vec![1.0; 2]).ok()?;
    spline_product(profile, &line, |point, step| point + step)
}

impl Exact {
    /// The patches, from the sources as they now are.
    pub fn patches(&self, all: &impl Patches) -> Result<Vec<Patch>, PatchError> {
        Ok(vec![match *self {
            Self::Revolve { curve, axis } => return revolve(all.patch(curve), axis.vector()),
            Self::Extrude { curve, by } => {
                let line = Patch::curve(Basis::plain(Family::Bezier, 1)?, vec![DVec3::ZERO, by])?;
                sweep(all.patch(curve), &line)?
            }
            Self::Sweep { curve, path } => sweep(all.patch(curve), all.patch(path))?,
            Self::Blend(ref blend) => blend.patch(all)?,
        }])
    }
}
