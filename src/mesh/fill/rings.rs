//! Closed polygons in a face, with the face on their left.

use crate::mesh::lattice::Place;
use crate::mesh::number::Node;

/// A corner of a polygon.
#[derive(Clone, Copy, Debug)]
pub struct Corner {
    pub place: Place,
    /// Several corners can have one node, as along a pole.
    pub node: Node,
    /// A number within the face, under which its vertex is remembered.
    pub slot: u32,
}

/// Some polygons. Each ends with its first corner again, a period further on if it goes round.
#[derive(Clone, Debug, Default)]
pub struct Rings {
    pub corners: Vec<Corner>,
    ends: Vec<usize>,
}

impl Rings {
    /// Makes a ring of the corners that were added since the last.
    pub fn close(&mut self) {
        self.ends.push(self.corners.len());
    }

    /// Takes out all, and keeps the memory.
    pub fn clear(&mut self) {
        self.corners.clear();
        self.ends.clear();
    }

    /// Whether there is none.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// Each ring.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[Corner]> {
        let start = |k: usize| k.checked_sub(1).map_or(0, |k| self.ends[k]);
        (0..self.ends.len()).map(move |k| &self.corners[start(k)..self.ends[k]])
    }
}

/// Twice the area of a triangle, which is positive if it runs anticlockwise. It is exact.
#[inline]
pub fn double_area([a, b, c]: [Place; 3]) -> i128 {
    let product = |x: i64, y: i64| i128::from(x) * i128::from(y);
    product(b[0] - a[0], c[1] - a[1]) - product(b[1] - a[1], c[0] - a[0])
}
