//! Axis-aligned boxes.

use glam::{BVec3, DAffine3, DVec3};
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

/// Evaluating a surface rounds a few dozen times, each by half a unit in the last place.
const ROUNDING: f64 = 64.0 * f64::EPSILON;

/// A box, which is empty if it holds no point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub min: DVec3,
    pub max: DVec3,
}

impl Bounds {
    /// The least box round the points.
    pub fn of(points: impl IntoIterator<Item = DVec3>) -> Self {
        let empty = Self {
            min: DVec3::INFINITY,
            max: DVec3::NEG_INFINITY,
        };
        points.into_iter().fold(empty, |b, p| Self {
            min: b.min.min(p),
            max: b.max.max(p),
        })
    }

    /// The box round some boxes, each in its place. One that is no more than a point is left out.
    pub fn of_placed(boxes: impl Iterator<Item = (Self, DAffine3)>) -> Self {
        let boxes = boxes.filter(|(bounds, _)| bounds.diagonal() > 0.0);
        Self::of(boxes.flat_map(|(bounds, transform)| {
            bounds
                .corners()
                .map(|corner| transform.transform_point3(corner))
        }))
    }

    fn is_empty(self) -> bool {
        self.min.x > self.max.x
    }

    /// The distance from corner to corner.
    pub fn diagonal(self) -> f64 {
        if self.is_empty() {
            0.0
        } else {
            self.min.distance(self.max)
        }
    }

    /// The middle, or zero if the box is empty.
    pub fn centre(self) -> DVec3 {
        if self.is_empty() {
            DVec3::ZERO
        } else {
            self.min.midpoint(self.max)
        }
    }

    /// The largest coordinate, which sets the size of rounding errors.
    pub fn magnitude(self) -> f64 {
        if self.is_empty() {
            0.0
        } else {
            self.min.abs().max(self.max.abs()).max_element()
        }
    }

    /// How far rounding can move a point that is computed within the box.
    pub fn rounding(self) -> f64 {
        ROUNDING * self.magnitude()
    }

    /// The box with a margin on every side.
    pub fn grown(self, margin: f64) -> Self {
        Self {
            min: self.min - margin,
            max: self.max + margin,
        }
    }

    /// Whether the point is inside, or on the border.
    pub fn contains(self, point: DVec3) -> bool {
        point.cmpge(self.min).all() && point.cmple(self.max).all()
    }

    /// How far a point is from the box.
    pub fn distance_to(self, point: DVec3) -> f64 {
        point.distance(point.max(self.min).min(self.max))
    }

    /// The eight corners.
    pub fn corners(self) -> [DVec3; 8] {
        std::array::from_fn(|k| {
            DVec3::select(
                BVec3::new(k & 1 > 0, k & 2 > 0, k & 4 > 0),
                self.max,
                self.min,
            )
        })
    }

    /// The least box round both.
    pub fn union(self, other: Self) -> Self {
        Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
        }
    }

    /// The box as an R-tree takes it.
    pub fn envelope(self) -> rstar::AABB<[f64; 3]> {
        rstar::AABB::from_corners(self.min.to_array(), self.max.to_array())
    }
}

/// Some boxes, to be searched by place.
pub struct BoxTree(RTree<GeomWithData<Rectangle<[f64; 3]>, usize>>);

impl BoxTree {
    /// Each box is known by its place among these.
    pub fn new(boxes: impl Iterator<Item = Bounds>) -> Self {
        let entry = |(place, bounds): (usize, Bounds)| {
            GeomWithData::new(Rectangle::from_aabb(bounds.envelope()), place)
        };
        Self(RTree::bulk_load(boxes.enumerate().map(entry).collect()))
    }

    /// With a box of no size at each of some points.
    pub fn of_points(points: impl Iterator<Item = DVec3>) -> Self {
        Self::new(points.map(|point| Bounds::of([point])))
    }

    /// The box that is nearest to a point, or 0 if there are none.
    pub fn nearest(&self, point: DVec3) -> usize {
        let found = self.0.nearest_neighbor(point.to_array());
        found.map_or(0, |entry| entry.data)
    }

    /// Every box with its distance from a point, the nearest first.
    pub fn nearest_first(&self, point: DVec3) -> impl Iterator<Item = (usize, f64)> {
        let all = self
            .0
            .nearest_neighbor_iter_with_distance_2(point.to_array());
        all.map(|(entry, squared)| (entry.data, squared.sqrt()))
    }

    /// The boxes that meet another.
    pub fn meeting(&self, bounds: Bounds) -> impl Iterator<Item = usize> {
        let found = self.0.locate_in_envelope_intersecting(bounds.envelope());
        found.map(|entry| entry.data)
    }
}
