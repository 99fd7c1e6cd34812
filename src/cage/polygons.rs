//! A cage: vertices, and the polygons between them.

use glam::DVec3;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// The patches of faces that are in no object have this name, and a number.
pub const UNNAMED: &str = "patch";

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
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Polygon {
    /// Its vertices, in order round it.
    pub corners: Vec<usize>,
    /// The name of the object that it is in.
    pub object: Arc<str>,
}

impl Polygon {
    /// A face of the same object.
    pub fn with_corners(&self, corners: impl IntoIterator<Item = usize>) -> Self {
        Self {
            corners: corners.into_iter().collect(),
            object: self.object.clone(),
        }
    }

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
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Cage {
    pub vertices: Vec<DVec3>,
    /// They are shared, so that moving a vertex need not copy them.
    pub faces: Arc<Vec<Polygon>>,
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
    /// One object, with no creases.
    pub fn of(vertices: Vec<DVec3>, faces: impl IntoIterator<Item = Vec<usize>>) -> Self {
        let object: Arc<str> = UNNAMED.into();
        let polygon = |corners| Polygon {
            corners,
            object: object.clone(),
        };
        Self {
            vertices,
            faces: Vec::from_iter(faces.into_iter().map(polygon)).into(),
            ..Self::default()
        }
    }

    /// Of faces that are given by the places of their corners, and are joined where their edges meet.
    pub fn of_loose(faces: impl IntoIterator<Item = [DVec3; 4]>) -> Self {
        let vertices = Vec::from_iter(faces.into_iter().flatten());
        let count = vertices.len() / 4;
        let mut cage = Self::of(
            vertices,
            (0..count).map(|face| (4 * face..4 * face + 4).collect()),
        );
        cage.weld();
        cage.part((0..count).filter(|&face| cage.faces[face].corners.len() > 2))
    }

    /// Its faces, to be changed.
    pub fn faces_mut(&mut self) -> &mut Vec<Polygon> {
        Arc::make_mut(&mut self.faces)
    }

    /// Every edge.
    pub fn edges(&self) -> BTreeSet<Edge> {
        self.faces.iter().flat_map(Polygon::edges).collect()
    }

    /// The cage of some faces alone. Its vertices keep their order.
    pub fn part(&self, faces: impl IntoIterator<Item = usize>) -> Self {
        let faces = Vec::from_iter(faces.into_iter().map(|face| &self.faces[face]));
        let used = BTreeSet::from_iter(faces.iter().flat_map(|face| &face.corners).copied());
        let numbers = BTreeMap::from_iter(used.iter().copied().zip(0..));
        let renumbered =
            |face: &Polygon| face.with_corners(face.corners.iter().map(|vertex| numbers[vertex]));
        let creases = faces
            .iter()
            .flat_map(|face| face.edges())
            .filter(|edge| self.creases.contains(edge));
        Self {
            vertices: used.iter().map(|&vertex| self.vertices[vertex]).collect(),
            creases: creases
                .map(|Edge(ends)| Edge(ends.map(|end| numbers[&end])))
                .collect(),
            straight: self
                .straight
                .iter()
                .filter_map(|vertex| numbers.get(vertex))
                .copied()
                .collect(),
            faces: Vec::from_iter(faces.into_iter().map(renumbered)).into(),
        }
    }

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
