//! A cage: vertices, and the polygons between them.

use glam::DVec3;
use std::collections::BTreeSet;
use std::sync::Arc;

/// The two vertices of an edge, the lower first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edge(pub [usize; 2]);

impl Edge {
    /// The edge between two vertices, in either order.
    pub fn new(a: usize, b: usize) -> Self {
        Self([a.min(b), a.max(b)])
    }
}

/// One face of a cage.
#[derive(Clone, Debug)]
pub struct Polygon {
    /// Its vertices, in order round it.
    pub corners: Vec<usize>,
    /// The name of the object that it is in.
    pub object: Arc<str>,
}

impl Polygon {
    /// The vertex that is `steps` on from corner `k`.
    pub fn after(&self, k: usize, steps: usize) -> usize {
        self.corners[(k + steps) % self.corners.len()]
    }

    /// The vertex before corner `k`.
    pub fn before(&self, k: usize) -> usize {
        self.after(k, self.corners.len() - 1)
    }

    /// Which of its corners a vertex is.
    pub fn corner_of(&self, vertex: usize) -> usize {
        let found = self.corners.iter().position(|&own| own == vertex);
        found.expect("the vertex is in the face")
    }

    /// Takes out each corner that is the same vertex as the next, as in a triangle that is written
    /// as a quad.
    pub fn drop_repeats(&mut self) {
        self.corners.dedup();
        if self.corners.len() > 1 && self.corners.first() == self.corners.last() {
            self.corners.pop();
        }
    }

    /// The edge from each corner to the next.
    pub fn edges(&self) -> impl Iterator<Item = Edge> {
        (0..self.corners.len()).map(|k| Edge::new(self.corners[k], self.after(k, 1)))
    }

    /// Its two edges at a vertex.
    pub fn edges_at(&self, vertex: usize) -> [Edge; 2] {
        let k = self.corner_of(vertex);
        [self.after(k, 1), self.before(k)].map(|other| Edge::new(vertex, other))
    }
}

/// A polygon mesh. Its faces need not all wind the same way.
#[derive(Clone, Debug, Default)]
pub struct Cage {
    pub vertices: Vec<DVec3>,
    pub faces: Vec<Polygon>,
    /// The edges between two faces that are to stay sharp.
    pub creases: BTreeSet<Edge>,
    /// The vertices at which Catmull and Clark's rules fold the surface, as where long creases pull
    /// a short edge backwards out of a corner. The edges there are left straight.
    pub straight: BTreeSet<usize>,
}

/// The mean of some points, of which there is at least one.
pub fn mean(points: impl IntoIterator<Item = DVec3>) -> DVec3 {
    let add = |(sum, count): (DVec3, f64), point: DVec3| (sum + point, count + 1.0);
    let (sum, count) = points.into_iter().fold((DVec3::ZERO, 0.0), add);
    sum / count
}

impl Cage {
    /// The mean of a face's vertices.
    pub fn centre(&self, face: usize) -> DVec3 {
        let corners = self.faces[face].corners.iter();
        mean(corners.map(|&vertex| self.vertices[vertex]))
    }

    /// The middle of an edge.
    pub fn middle(&self, edge: Edge) -> DVec3 {
        mean(edge.0.map(|end| self.vertices[end]))
    }

    /// A normal of a face, which need not be flat. It is twice as long as the face's area.
    pub fn normal(&self, face: usize) -> DVec3 {
        let polygon = &self.faces[face];
        let spoke =
            |k: usize| self.vertices[polygon.after(k, 0)] - self.vertices[polygon.corners[0]];
        let fan = (2..polygon.corners.len()).map(|k| spoke(k - 1).cross(spoke(k)));
        fan.sum()
    }
}
