//! The stretches along which two given sides meet, whatever their degree, direction or parameter.
//!
//! A shared stretch starts and ends where one of the two sides does. So side a is cut at the ends
//! of b, and each piece is followed along b from its middle outward. It is shared if it never
//! strays out of reach.

use super::contact::{Border, Contact};
use crate::geometry::{BezierCurve, Bounds, Curve, Interval, Patch, Side, WHOLE, lerp, steps};
use glam::DVec3;

/// Sides meet when they stay within this share of the shorter one's length. It is far wider than
/// any gap tolerance, so that a seam which has come apart is reported and not lost.
pub const REACH: f64 = 0.01;
/// A shared stretch is at least this many reaches long; less is two corners touching.
pub const SHORTEST: f64 = 3.0;

/// A side that may meet others. Its patch is named by its place among those being sewn.
pub struct Candidate {
    pub border: Border<usize>,
    pub curve: BezierCurve,
    /// Of the side, or of the whole curve whose end this is.
    pub length: f64,
    pub bounds: Bounds,
    ends: [DVec3; 2],
}

/// A contact, with the widest gap that was seen along it.
#[derive(Clone, Copy)]
pub struct Match {
    pub contact: Contact<usize>,
    pub gap: f64,
}

impl Candidate {
    /// The sides of a patch that are not collapsed to within `gap`, or the ends of a curve.
    pub fn all_of(place: usize, patch: &Patch, gap: f64) -> Vec<Self> {
        let surface = patch.bezier_form();
        let candidate = |&side: &Side| {
            let curve = surface.side_curve(side);
            let length = if patch.is_curve() {
                surface.side_curve(Side::V0).rough_length(WHOLE)
            } else {
                curve.rough_length(WHOLE)
            };
            Self {
                border: Border::new(place, side),
                length,
                bounds: curve.bounds(),
                ends: WHOLE.map(|t| curve.at(t)),
                curve,
            }
        };
        let sides = patch.sides().iter();
        sides
            .filter(|&&side| !patch.is_collapsed(side, gap))
            .map(candidate)
            .collect()
    }

    fn is_point(&self) -> bool {
        self.curve.degree() == 0
    }

    /// The parameter of the point within `reach` of `target`, if there is one.
    fn locate(&self, target: DVec3, reach: f64) -> Option<f64> {
        if !self.bounds.grown(reach).contains(target) {
            return None;
        }
        let found = self.curve.nearest(target, WHOLE);
        (found.distance <= reach).then_some(found.t)
    }

    fn ends_near(&self, target: DVec3, reach: f64) -> bool {
        self.ends.iter().any(|end| end.distance(target) <= reach)
    }
}

/// Follows a stretch of `a` along `b`, if it stays within reach.
fn follow(a: &Candidate, stretch: Interval, b: &Candidate, reach: f64) -> Option<Match> {
    let middle = lerp(stretch, 0.5);
    let start = b.locate(a.curve.at(middle), reach)?;
    let cells = a.curve.resolution().max(b.curve.resolution()) / 2;
    let mut gap = 0.0f64;
    let mut on_b = [start; 2];
    for (end, t) in stretch.into_iter().zip(&mut on_b) {
        let mut stride = 0.0;
        for share in steps(cells) {
            let target = a.curve.at(lerp([middle, end], share));
            let guess = (*t + stride).clamp(0.0, 1.0);
            let mut found = b.curve.descend(target, guess, WHOLE);
            if found.distance > reach {
                found = b.curve.nearest(target, WHOLE);
            }
            if found.distance > reach {
                return None;
            }
            stride = found.t - *t;
            *t = found.t;
            gap = gap.max(found.distance);
        }
        // Within reach of b's end is at its end. The length tells the ends of a closed side apart.
        let nearer = usize::from(*t > 0.5);
        let is_at_end = b.ends[nearer].distance(b.curve.at(*t)) <= reach
            && b.curve.rough_length([*t, WHOLE[nearer]]) <= 2.0 * reach;
        if is_at_end {
            gap = gap.max(b.ends[nearer].distance(a.curve.at(end)));
            *t = WHOLE[nearer];
        }
    }
    let contact = Contact {
        borders: [a.border, b.border],
        stretches: [stretch, on_b],
    };
    (on_b[0] != on_b[1]).then_some(Match { contact, gap })
}

/// The stretches that two sides share, within reach and no further apart than `most`.
pub fn shared(a: &Candidate, b: &Candidate, most: f64) -> Vec<Match> {
    let reach = most.min(REACH * a.length.min(b.length));
    if a.is_point() || b.is_point() {
        let contact = Contact::whole([a.border, b.border], false);
        let gap = a.ends[0].distance(b.ends[0]);
        let meets = a.is_point() && b.is_point() && gap <= reach;
        return Vec::from_iter(meets.then_some(Match { contact, gap }));
    }

    let mut breaks = WHOLE.to_vec();
    for end in b.ends {
        if !a.ends_near(end, reach) {
            breaks.extend(a.locate(end, reach));
        }
    }
    breaks.sort_by(f64::total_cmp);

    let is_on_b = |t: f64| {
        let point = a.curve.at(t);
        b.ends_near(point, reach) || b.locate(point, reach).is_some()
    };
    let may_be_shared = |stretch: &Interval| {
        let middle = a.curve.at(lerp(*stretch, 0.5));
        b.bounds.grown(reach).contains(middle) && stretch.iter().copied().all(is_on_b)
    };
    let is_long_enough = |stretch: &Interval| {
        *stretch == WHOLE || a.curve.rough_length(*stretch) >= most.min(SHORTEST * reach)
    };
    breaks
        .windows(2)
        .map(|pair| [pair[0], pair[1]])
        .filter(may_be_shared)
        .filter(is_long_enough)
        .filter_map(|stretch| follow(a, stretch, b, reach))
        .collect()
}
