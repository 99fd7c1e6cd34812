//! A first guess at a patch or curve that continues another, for the stitcher to make exact.

use crate::basis::{Basis, Family};
use crate::continuity::{BoundaryJet, Continuity};
use crate::geometry::{Patch, PatchError, Side, steps};
use glam::DVec3;

/// The parent's derivatives are averaged over this many steps along its side.
const CELLS: usize = 4;
/// The least degree across, and the most that slowing can ask for.
const LEAST_DEGREE: usize = 3;
const MOST_DEGREE: usize = 14;
/// Under a G level the child reaches this share of its parent's width.
const WIDTH: f64 = 0.8;
/// A row goes no further than this many times the parent's last step, which may be next to zero.
const MOST_STRIDE: f64 = 1e6;

/// The basis across the child: of its parent's family, with rows enough for the level.
fn crossing(
    parent: &Patch,
    side: Side,
    level: Continuity,
    slowing: f64,
) -> Result<Basis, PatchError> {
    let mut degree = (level.order() + 1).max(LEAST_DEGREE);
    if level.is_parametric() && level.order() > 1 {
        // With equal derivatives the child slows as its parent does, and must not turn back.
        degree = degree.max(
            ((2.0 * slowing) as usize)
                .saturating_add(2)
                .min(MOST_DEGREE),
        );
    }
    let basis = parent.basis(side.across(), 0);
    let family = if level.is_parametric() && !basis.is_polynomial() {
        Family::Bezier
    } else {
        basis.family()
    };
    Ok(Basis::plain(family, degree)?)
}

/// A patch with the same functions along `side`, which leaves it along its tangent and is about as
/// wide. Its opposite side is the one that meets the parent.
pub fn continuation(parent: &Patch, side: Side, level: Continuity) -> Result<Patch, PatchError> {
    let jet = BoundaryJet::new(parent, side);
    let mut speed = 0.0;
    let mut slowing = 0.0f64;
    for t in steps(CELLS) {
        let [first, second, _] = jet.point(t).derivatives;
        speed += first.length() / (CELLS + 1) as f64;
        slowing = slowing.max(second.dot(first) / first.length_squared());
    }
    let across = crossing(parent, side, level, slowing)?;
    let rows = across.degree();
    let along = parent.basis(side.along(), parent.line(side, 0)).clone();
    let [u, v] = side.across().order(across, along);
    let count = (u.degree() + 1) * (v.degree() + 1);
    let mut child = Patch::new(u, v, vec![DVec3::ZERO; count])?;

    let row = |depth: usize| parent.row(side, depth).map(|k| parent.points()[k]);
    let mean_distance = |depth: usize| {
        let distances = row(0).zip(row(depth)).map(|(a, b)| a.distance(b));
        distances.sum::<f64>() / row(0).count() as f64
    };
    let last_step = mean_distance(1);
    let length = if level.is_parametric() {
        speed
    } else {
        last_step.max(WIDTH * mean_distance(parent.degree(side.across())))
    };
    let stride = (length / last_step.max(f64::MIN_POSITIVE) / rows as f64).min(MOST_STRIDE);

    let mut weights = vec![1.0; count];
    for depth in 0..=rows {
        let sources = parent.row(side, 0).zip(row(1));
        for (target, (source, behind)) in child.row(side.opposite(), depth).zip(sources) {
            let start = parent.points()[source];
            child.points_mut()[target] = start + (start - behind) * (stride * depth as f64);
            weights[target] = parent.weight(source);
        }
    }
    if parent.weights().is_some() {
        child.with_weights(weights)
    } else {
        Ok(child)
    }
}
