//! The sides of patches, and where two of them meet.

use crate::geometry::{BezierCurve, Curve, Interval, Patch, Side, WHOLE, rising};
use crate::ids::id_type;
use std::iter::successors;

/// The ends of two sides decide which way they run, unless they say less than this share of what
/// the insides say, as when the sides are closed curves.
const DECISIVE: f64 = 0.05;
/// Sides run against each other only if that fits better by more than rounding.
const TIE: f64 = 1e-9;

id_type! {
    /// Names a patch or curve of a scene. It stays the same whatever else is added or removed.
    ElementId
}

/// Anything that holds patches under their IDs.
pub trait Patches: Sync {
    /// The patch or curve with this ID, which must be there.
    fn patch(&self, id: ElementId) -> &Patch;

    /// Whether an open sheet with this patch in it is to face the other way than it would.
    fn flips(&self, _: ElementId) -> bool {
        false
    }

    /// The curve along a border.
    fn curve(&self, border: Border) -> BezierCurve {
        self.patch(border.patch)
            .bezier_form()
            .side_curve(border.side)
    }

    /// The patches of two borders.
    fn pair(&self, borders: [Border; 2]) -> [&Patch; 2] {
        borders.map(|border| self.patch(border.patch))
    }
}

/// Anything that also knows which patches are the spans of one face, or of one curve.
pub trait Spans: Patches {
    /// The span that lies beyond a border, if that is on a knot line.
    fn beyond(&self, border: Border) -> Option<ElementId>;

    /// Whether two outer borders may be sewn to each other.
    fn may_meet(&self, _borders: [Border; 2]) -> bool {
        true
    }

    /// Every border on the same side or knot line of a face as this one, in that line's direction.
    fn whole_side(&self, border: Border) -> impl Iterator<Item = Border> {
        let step = move |patch: &ElementId, far: bool| {
            self.beyond(Border::new(*patch, Side::new(border.side.along(), far)))
        };
        let first = successors(Some(border.patch), |patch| step(patch, false)).last();
        successors(first, move |patch| step(patch, true))
            .map(move |patch| Border::new(patch, border.side))
    }
}

/// One side of one patch, or one end of one curve. The stitcher and the mesher work on a few
/// patches at a time, and name them by their place among those.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Border<P = ElementId> {
    pub patch: P,
    pub side: Side,
}

impl<P> Border<P> {
    /// That side of that patch.
    pub fn new(patch: P, side: Side) -> Self {
        Self { patch, side }
    }

    /// The same border, with its patch named another way.
    pub fn renamed<Q>(self, name: impl Fn(P) -> Q) -> Border<Q> {
        Border::new(name(self.patch), self.side)
    }
}

/// Two stretches of side that meet, or should.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Contact<P = ElementId> {
    pub borders: [Border<P>; 2],
    /// In the parameter of each Bézier form. The first rises; the second falls if the sides run
    /// against each other.
    pub stretches: [Interval; 2],
}

impl<P: Copy> Contact<P> {
    /// The contact of two sides from end to end.
    pub fn whole(borders: [Border<P>; 2], reversed: bool) -> Self {
        Self {
            borders,
            stretches: [WHOLE, if reversed { [1.0, 0.0] } else { WHOLE }],
        }
    }

    /// Whether the sides run against each other.
    pub fn is_reversed(&self) -> bool {
        self.stretches[1][0] > self.stretches[1][1]
    }

    /// Whether a side runs on past the contact, as at a T-junction.
    pub fn is_partial(&self) -> bool {
        self.stretches.map(rising) != [WHOLE; 2]
    }

    /// The stretch of the first or the second border, from its lower end.
    pub fn rising(&self, which: usize) -> Interval {
        rising(self.stretches[which])
    }

    /// The same contact on patches that have moved. Where it ends inside a side, that end is
    /// brought opposite the other side's corner. `None` if the two have slid past each other.
    pub fn refitted(mut self, patches: [&Patch; 2]) -> Option<Self> {
        for (which, end) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let [own, other] = [which, 1 - which].map(|side| self.stretches[side][end]);
            if WHOLE.contains(&other) && !WHOLE.contains(&own) {
                let corner =
                    patches[1 - which].corner(self.borders[1 - which].side.corner(other == 1.0));
                let curve = patches[which]
                    .bezier_form()
                    .side_curve(self.borders[which].side);
                let foot = curve.descend(corner, own, WHOLE).t;
                let far_end = self.stretches[which][1 - end];
                if (foot - far_end) * (own - far_end) <= 0.0 {
                    return None;
                }
                self.stretches[which][end] = foot;
            }
        }
        Some(self)
    }

    /// The two patches.
    pub fn patches(&self) -> [P; 2] {
        self.borders.map(|border| border.patch)
    }

    /// The same contact, seen from its second border.
    pub fn swapped(&self) -> Self {
        let [a, b] = self.borders;
        let mut stretches = [self.stretches[1], self.stretches[0]];
        if self.is_reversed() {
            stretches = stretches.map(|[from, to]| [to, from]);
        }
        Self {
            borders: [b, a],
            stretches,
        }
    }

    /// The same contact, with the lower border first.
    pub fn in_order(self) -> Self
    where
        P: Ord,
    {
        if self.borders[0] <= self.borders[1] {
            self
        } else {
            self.swapped()
        }
    }

    /// Whether the two patches' own normals are on the same side. Their loops then pass along the
    /// contact in opposite directions.
    pub fn normals_agree(&self) -> bool {
        let [a, b] = self.borders.map(|border| border.side.runs_forward());
        (a == b) == self.is_reversed()
    }
}

/// A contact between two surfaces, once its gap is known.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Meeting {
    pub contact: Contact,
    /// Whether the gap is within tolerance, so that the two sides are one edge. Sides that are
    /// apart still orient each other, and are not open.
    pub is_joined: bool,
}

/// Whether two stretches of one side share more than a quarter of the shorter. Less is two
/// neighbours whose ends do not quite line up.
pub fn overlap(a: Interval, b: Interval) -> bool {
    let shared = a[1].min(b[1]) - a[0].max(b[0]);
    shared > 0.25 * (a[1] - a[0]).min(b[1] - b[0])
}

/// Whether two sides run against each other: the nearer pairing of their ends, or for closed sides
/// of their insides.
pub fn runs_against(patches: [&Patch; 2], sides: [Side; 2]) -> bool {
    let apart = |s: f64, t: f64| {
        let a = patches[0].position(sides[0].uv(s));
        a.distance_squared(patches[1].position(sides[1].uv(t)))
    };
    let costs = |s: f64| {
        let with = apart(s, s) + apart(1.0 - s, 1.0 - s);
        let against = apart(s, 1.0 - s) + apart(1.0 - s, s);
        [with, against]
    };
    let [of_ends, of_insides] = [0.0, 0.25].map(costs);
    let margin = |[with, against]: [f64; 2]| (with - against).abs();
    let [with, against] = if margin(of_ends) > DECISIVE * margin(of_insides) {
        of_ends
    } else {
        of_insides
    };
    against < with * (1.0 - TIE)
}
