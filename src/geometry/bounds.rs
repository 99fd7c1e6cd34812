//! Axis-aligned boxes.

use glam::DVec3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub min: DVec3,
    pub max: DVec3,
}

impl Bounds {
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

    fn is_empty(self) -> bool {
        self.min.x > self.max.x
    }

    pub fn diagonal(self) -> f64 {
        if self.is_empty() {
            0.0
        } else {
            self.min.distance(self.max)
        }
    }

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

    pub fn grown(self, margin: f64) -> Self {
        Self {
            min: self.min - margin,
            max: self.max + margin,
        }
    }

    pub fn contains(self, point: DVec3) -> bool {
        point.cmpge(self.min).all() && point.cmple(self.max).all()
    }

    pub fn envelope(self) -> rstar::AABB<[f64; 3]> {
        rstar::AABB::from_corners(self.min.to_array(), self.max.to_array())
    }
}
