//! Finds where a surface has no area, or lies back on itself.

use super::flaw::Flaw;
use crate::geometry::{Axis, BSpline, lerp};
use glam::DVec3;

/// A surface is looked at in this many places each way, and in each span at least in this many.
const PLACES: usize = 16;
const PLACES_A_SPAN: usize = 3;
/// It has no normal where the sine between its tangents is under this.
const NO_NORMAL: f64 = 1e-6;
/// Round a place where it is pinched, two of any four normals are further apart than this cosine.
const TURNED_OVER: f64 = -0.49;

/// A warning if a surface is flattened anywhere.
pub fn fold_in(surface: &BSpline) -> Option<Flaw> {
    let [us, vs] = Axis::each(|axis| {
        let spans = surface.knots(axis).spans();
        let count = PLACES_A_SPAN.max(PLACES / spans.len());
        let shares = (0..count).map(|k| (k as f64 + 0.5) / count as f64);
        Vec::from_iter(
            spans
                .iter()
                .flat_map(|span| shares.clone().map(|t| lerp(span.interval, t))),
        )
    });
    let places = vs.iter().flat_map(|&v| us.iter().map(move |&u| [u, v]));
    let frames = Vec::from_iter(places.map(|uv| {
        let at = surface.derivatives(uv, [0.0; 2]);
        let [u, v] = [at.u, at.v].map(DVec3::normalize_or_zero);
        (at.position, u.cross(v))
    }));
    let help = "move its sources, or let the profile of a sweep turn";
    if frames.iter().all(|(_, normal)| normal.length() < NO_NORMAL) {
        return Some(Flaw::new("it is flat, with no area", help).at(frames[0].0));
    }
    let is_fold = |&k: &usize| {
        let cell =
            [k, k + 1, k + us.len(), k + us.len() + 1].map(|own| frames[own].1.normalize_or_zero());
        cell.iter()
            .any(|own| cell.iter().any(|other| own.dot(*other) < TURNED_OVER))
    };
    let fold = (0..frames.len() - us.len())
        .filter(|k| (k + 1) % us.len() > 0)
        .find(is_fold)?;
    Some(Flaw::new("it is squeezed flat, and folds back on itself", help).at(frames[fold].0))
}
