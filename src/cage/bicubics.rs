//! A bicubic for each quad of a cage.
//!
//! They are those of Loop and Schaefer, "Approximating Catmull-Clark subdivision surfaces with
//! bicubic patches" (2008). Where a quad's corners are regular, its patch is the limit surface.
//! Round any other vertex, the patches only touch.
//!
//! ```text
//!     d ---- c        u runs from the quad's first vertex, a, to its second, b.
//!     |      |        Each vertex gives the patch a corner point, an inner point,
//!     a ---- b        and a point on each of its two edges.
//! ```

use super::incidence::{Incidence, Rule};
use super::polygons::{Edge, mean};
use crate::geometry::Patch;
use glam::DVec3;

impl Incidence<'_> {
    fn inner_point(&self, face: usize, vertex: usize) -> DVec3 {
        let cage = self.cage;
        let quad = &cage.faces[face];
        let k = quad.corner_of(vertex);
        let [own, next, opposite, last] =
            [0, 1, 2, 3].map(|step| cage.vertices[quad.after(k, step)]);
        let valence = match self.rule(vertex) {
            Rule::Smooth | Rule::Dart => self.faces_of_vertex[vertex].len(),
            Rule::Line(_) => 2 * self.sector(face, vertex).len(),
            Rule::Corner => 4,
        } as f64;
        (valence * own + 2.0 * (next + last) + opposite) / (valence + 5.0)
    }

    /// The point on the edge from one vertex towards another, beside the first.
    fn point_towards(&self, vertex: usize, other: usize) -> DVec3 {
        let edge = Edge::new(vertex, other);
        let is_straight = match self.rule(vertex) {
            Rule::Smooth | Rule::Dart => false,
            Rule::Corner if self.cage.straight.contains(&vertex) => true,
            Rule::Corner | Rule::Line(_) => self.smooth_pair(edge).is_none(),
        };
        if is_straight {
            return (2.0 * self.cage.vertices[vertex] + self.cage.vertices[other]) / 3.0;
        }
        let faces = self.faces_of_edge[&edge].iter();
        mean(faces.map(|&face| self.inner_point(face, vertex)))
    }

    fn corner_point(&self, vertex: usize) -> DVec3 {
        let vertices = &self.cage.vertices;
        match self.rule(vertex) {
            Rule::Corner => vertices[vertex],
            Rule::Line([a, b]) => (4.0 * vertices[vertex] + vertices[a] + vertices[b]) / 6.0,
            Rule::Smooth | Rule::Dart => {
                let faces = self.faces_of_vertex[vertex].iter();
                mean(faces.map(|&face| self.inner_point(face, vertex)))
            }
        }
    }

    /// The patch of a face, in a cage that has only quads.
    pub fn bicubic(&self, face: usize) -> Patch {
        let [a, b, c, d] = [0, 1, 2, 3].map(|k| self.cage.faces[face].corners[k]);
        let corner = |vertex| self.corner_point(vertex);
        let inner = |vertex| self.inner_point(face, vertex);
        let towards = |vertex, other| self.point_towards(vertex, other);
        let rows = [
            [corner(a), towards(a, d), towards(d, a), corner(d)],
            [towards(a, b), inner(a), inner(d), towards(d, c)],
            [towards(b, a), inner(b), inner(c), towards(c, d)],
            [corner(b), towards(b, c), towards(c, b), corner(c)],
        ];
        Patch::bezier([3, 3], rows.concat()).expect("sixteen means of sound points make a patch")
    }
}

#[cfg(any(test, feature = "internals"))]
impl super::polygons::Cage {
    /// A bicubic for each corner of each face, with the cage cut there and not smoothed. They make
    /// a rough network for the stitcher.
    pub fn bicubics(&self) -> Vec<Patch> {
        let quads = Incidence::new(self).quartered();
        let around = Incidence::new(&quads);
        (0..quads.faces.len())
            .map(|face| around.bicubic(face))
            .collect()
    }
}
