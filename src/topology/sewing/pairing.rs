//! The stretches along which two given sides touch, whatever their degree, direction or parameter.
//!
//! A shared stretch starts and ends where one of the two sides does. So side a is cut at the ends
//! of b, and each piece is followed along b from its middle outward. It is shared if it never
//! strays out of reach.

use super::borders::{BorderCurve, Borders};
use crate::geometry::{Bounds, Curve, Interval, Side, WHOLE, lerp, steps};
use crate::topology::contact::{Border, Contact, ElementId};
use glam::DVec3;

/// However wide the gap tolerance, sides touch only within this share of the shorter one's length.
/// Otherwise short ones would touch all that is near, in any direction.
const MOST_REACH: f64 = 0.01;
/// A shared stretch is at least this many reaches long, or the gap tolerance; less is two corners
/// touching.
const SHORTEST: f64 = 3.0;
/// A contact is brief if it takes less than this share of the shorter side.
const BRIEF: f64 = 0.03;

/// A side that may touch others.
pub struct Candidate {
    pub border: Border,
    curve: BorderCurve,
    /// Whether it is the end of a curve.
    is_point: bool,
    /// Of the side, or of the whole curve whose end this is.
    length: f64,
    pub bounds: Bounds,
    ends: [DVec3; 2],
}

/// A contact between sides that touch.
#[derive(Clone, Copy, Debug)]
pub struct Match {
    pub contact: Contact,
    /// The distance between the sides, halfway along.
    pub gap: f64,
    /// Whether it takes so little of both sides that their corners may only overlap by chance.
    pub is_brief: bool,
}

impl Candidate {
    /// Those sides of a patch, or ends of a curve, that are `wanted`.
    pub fn all_of(
        spans: &impl Borders,
        id: ElementId,
        wanted: impl Fn(Border) -> bool,
    ) -> Vec<Self> {
        let borders = spans.sides(id).iter().map(|&side| Border::new(id, side));
        let (curve_of, is_point) = (spans.curves(id), spans.is_curve(id));
        let candidate = |border: Border| {
            let curve = curve_of(border.side);
            let length = if is_point {
                curve_of(Side::V0).rough_length(WHOLE)
            } else {
                curve.rough_length(WHOLE)
            };
            Self {
                border,
                is_point,
                length,
                bounds: curve.bounds(),
                ends: WHOLE.map(|t| curve.at(t)),
                curve,
            }
        };
        borders
            .filter(|&border| wanted(border))
            .map(candidate)
            .collect()
    }

    /// How far away another side may be, and touch this one.
    pub fn reach(&self, gap: f64) -> f64 {
        gap.min(MOST_REACH * self.length)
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
    let gap = a.curve.at(middle).distance(b.curve.at(start));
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
        }
        // Within reach of b's end is at its end. The length tells the ends of a closed side apart.
        let nearer = usize::from(*t > 0.5);
        let is_at_end = b.ends[nearer].distance(b.curve.at(*t)) <= reach
            && b.curve.rough_length([*t, WHOLE[nearer]]) <= 2.0 * reach;
        if is_at_end {
            *t = WHOLE[nearer];
        }
    }
    let contact = Contact {
        borders: [a.border, b.border],
        stretches: [stretch, on_b],
    };
    let is_brief =
        stretch != WHOLE && a.curve.rough_length(stretch) < BRIEF * a.length.min(b.length);
    (on_b[0] != on_b[1]).then_some(Match {
        contact,
        gap,
        is_brief,
    })
}

/// The stretches along which two sides touch, under a gap tolerance.
pub fn shared(a: &Candidate, b: &Candidate, tolerance: f64) -> Vec<Match> {
    let reach = a.reach(tolerance).min(b.reach(tolerance));
    if a.is_point || b.is_point {
        let contact = Contact::whole([a.border, b.border], false);
        let gap = a.ends[0].distance(b.ends[0]);
        let meets = a.is_point && b.is_point && gap <= reach;
        return Vec::from_iter(meets.then_some(Match {
            contact,
            gap,
            is_brief: false,
        }));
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
        *stretch == WHOLE || a.curve.rough_length(*stretch) >= tolerance.min(SHORTEST * reach)
    };
    breaks
        .windows(2)
        .map(|pair| [pair[0], pair[1]])
        .filter(may_be_shared)
        .filter(is_long_enough)
        .filter_map(|stretch| follow(a, stretch, b, reach))
        .collect()
}
