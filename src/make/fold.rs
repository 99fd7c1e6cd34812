//! Finds where a surface has no area, or lies back on itself.

use super::flaw::Flaw;
use crate::geometry::{Axis, BSpline, lerp};
use glam::DVec3;

/// A surface is looked at in this many places each way, and in each span at least in this many.
const PLACES: usize = 16;
const PLACES_A_SPAN: usize = 3;
/// It has no normal where the sine between its tangents is under this.
const NO_NORMAL: f64 = 1e-6;
/// Two tangents that have turned by less than this cosine cannot have turned the normal over.
const STEADY: f64 = 0.5;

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
        (at.position, [u, v], u.cross(v))
    }));
    let help = "move its sources, or let the profile of a sweep turn";
    if frames
        .iter()
        .all(|(.., normal)| normal.length() < NO_NORMAL)
    {
        return Some(Flaw::new("it is flat, with no area", help).at(frames[0].0));
    }
    let turns_over = |k: usize, other: usize| {
        let ([(_, own, normal), (_, next, beyond)], is_row) =
            ([frames[k], frames[other]], other == k + 1);
        let is_steady = own[usize::from(is_row)]
            .dot(next[usize::from(is_row)])
            .abs()
            > STEADY;
        is_steady && normal.normalize_or_zero().dot(beyond.normalize_or_zero()) < -STEADY
    };
    let is_fold = |&k: &usize| {
        ((k + 1) % us.len() > 0 && turns_over(k, k + 1))
            || (k + us.len() < frames.len() && turns_over(k, k + us.len()))
    };
    let fold = (0..frames.len()).find(is_fold)?;
    Some(Flaw::new("it is squeezed flat, and folds back on itself", help).at(frames[fold].0))
}
