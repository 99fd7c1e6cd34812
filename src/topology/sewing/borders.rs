//! What sewing asks of the things that it sews. The rules know nothing else of them, so they are
//! the same for the sides of patches and for the coedges of trimmed faces.

use super::heading::Heading;
use crate::geometry::{
    BezierCurve, Bounds, Curve, CurveSample, Interval, Nearest, Path, Side, WHOLE,
};
use crate::topology::contact::{Border, Contact, ElementId};
use crate::topology::poles::Poles;
use glam::DVec3;
use std::ops::Range;
use std::sync::Arc;

/// A path is followed in no more steps than this, however many pieces its file gave it.
const MOST_STEPS: usize = 32;

/// A border, and a parameter along it.
pub type BorderPoint = (Border, f64);

/// The curve along a border.
#[derive(Clone)]
pub enum BorderCurve {
    Side(BezierCurve),
    Edge(Arc<Path>),
}

impl BorderCurve {
    /// The box round its control points.
    pub fn bounds(&self) -> Bounds {
        match self {
            Self::Side(curve) => curve.bounds(),
            Self::Edge(path) => path.bounds(),
        }
    }
}

impl Curve for BorderCurve {
    fn origin(&self) -> DVec3 {
        match self {
            Self::Side(curve) => curve.origin,
            Self::Edge(path) => path.origin(),
        }
    }

    #[inline]
    fn sample(&self, t: f64) -> CurveSample {
        match self {
            Self::Side(curve) => curve.sample(t),
            Self::Edge(path) => path.sample(t),
        }
    }

    fn resolution(&self) -> usize {
        match self {
            Self::Side(curve) => curve.resolution(),
            Self::Edge(path) => path.resolution().min(MOST_STEPS),
        }
    }

    fn nearest(&self, target: DVec3, stretch: Interval) -> Nearest {
        match self {
            Self::Side(curve) => curve.nearest(target, stretch),
            Self::Edge(path) if stretch == WHOLE => path.closest(target),
            Self::Edge(path) => path.nearest(target, stretch),
        }
    }
}

/// Some elements, each with borders that may meet others. An element is a span with four sides, a
/// curve with two ends, or a coedge, which is its own one border.
pub trait Borders: Sync {
    /// The sides of an element.
    fn sides(&self, id: ElementId) -> &[Side];

    /// What gives the curve along each side of an element.
    fn curves(&self, id: ElementId) -> impl Fn(Side) -> BorderCurve;

    /// Whether an element is a curve, whose borders are points and whose side `V0` is all of it.
    fn is_curve(&self, id: ElementId) -> bool;

    /// The borders of some elements that are too small to be edges.
    fn poles(&self, members: &[ElementId], gap: f64) -> Poles;

    /// The contact that a border is in by definition: a knot line, or an edge that a file shares.
    fn given(&self, border: Border) -> Option<Contact>;

    /// Whether two borders may be sewn to each other.
    fn may_meet(&self, borders: [Border; 2]) -> bool;

    /// Every border on the same side of a face as this one, in that side's direction.
    fn whole_side(&self, border: Border) -> impl Iterator<Item = Border>;

    /// Whether the start of a border, or its far end, is at a corner of its face.
    fn is_corner(&self, border: Border, far_end: bool) -> bool;

    /// The elements that bound one piece of surface with this one, which is among them.
    fn fellows(&self, id: ElementId) -> Range<usize>;

    /// Which way the surface leaves a border.
    fn heading(&self, at: BorderPoint) -> Heading;

    /// About how far the surface reaches from a border.
    fn width(&self, at: BorderPoint) -> f64;

    /// Whether two points on the borders of one piece of surface, which are `distance` apart, are
    /// near only because it is thin there.
    fn is_thin_between(&self, ends: [BorderPoint; 2], distance: f64) -> bool;

    /// The curve along a border.
    fn curve(&self, border: Border) -> BorderCurve {
        self.curves(border.patch)(border.side)
    }

    /// A number that the borders of one piece of surface share.
    fn piece(&self, border: Border) -> usize {
        self.fellows(border.patch).start
    }

    /// The rough length of the whole side that a border is on.
    fn side_length(&self, border: Border) -> f64 {
        let length = |border| self.curve(border).rough_length(WHOLE);
        self.whole_side(border).map(length).sum()
    }
}
