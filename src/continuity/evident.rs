//! Seams that their control points show to be tangent, with nothing measured.
//!
//! If two sides have the same points, and each step into one patch is the same multiple of the step
//! out of the other, the derivatives across are parallel all along. That is so of most knot lines,
//! and of most seams that were made to be smooth.

use super::level::{Continuity, Smoothness};
use super::measurement::{Measurement, Peak};
use crate::geometry::Patch;
use crate::topology::Contact;
use glam::DVec4;

/// Points and steps that differ by less than this share of a step are the same, but for rounding.
const SAME: f64 = 1e-10;

/// The figures that a mesh needs of a seam, if it is evidently G1. Its curvature is not known.
pub fn evidently_tangent(patches: [&Patch; 2], contact: &Contact) -> Option<Measurement> {
    let sides = contact.borders.map(|border| border.side);
    let [a, b] = patches;
    let is_alike = a.degree(sides[0].along()) == b.degree(sides[1].along());
    if contact.is_partial()
        || !is_alike
        || patches
            .iter()
            .any(|patch| patch.is_curve() || !patch.is_bezier())
    {
        return None;
    }
    let origin = a.corner(sides[0].corner(false));
    // Each point of a side, and the step from it into its patch, with a first weight of one.
    let [own, other] = [0, 1].map(|which| {
        let mut indices: Vec<_> = patches[which]
            .row(sides[which], 0)
            .zip(patches[which].row(sides[which], 1))
            .collect();
        if which == 1 && contact.is_reversed() {
            indices.reverse();
        }
        let point =
            |k: usize| patches[which].homogeneous(k, origin) / patches[which].weight(indices[0].0);
        Vec::from_iter(
            indices
                .iter()
                .map(|&(on, inside)| [point(on), point(inside) - point(on)]),
        )
    });
    let length = |row: &[[DVec4; 2]]| {
        row.iter()
            .map(|[_, step]| step.truncate().length())
            .sum::<f64>()
    };
    let (ratio, scale) = (
        length(&other) / length(&own),
        length(&own).min(length(&other)),
    );
    let is_same = |x: DVec4, y: DVec4| {
        x.truncate().distance(y.truncate()) <= SAME * scale && (x.w - y.w).abs() <= SAME
    };
    let continues = own
        .iter()
        .zip(&other)
        .all(|([on, step], [other_on, other_step])| {
            is_same(*on, *other_on) && is_same(-ratio * *step, *other_step)
        });

    let uv = [0, 1].map(|which| sides[which].uv(contact.stretches[which][0]));
    let peak = |value: f64| Peak {
        value,
        position: origin,
        uv,
        share: 0.0,
    };
    (continues && scale > a.noise()).then(|| Measurement {
        gap: peak(0.0),
        angle: Some(peak(0.0)),
        curvature: None,
        smoothness: Smoothness::G1,
        parametric: Some(Continuity::C0),
    })
}
