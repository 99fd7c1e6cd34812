//! What keeps a cage from having a smooth surface.

use super::incidence::Incidence;
use super::polygons::{Cage, Edge};
use crate::geometry::{Bounds, MAX_COORDINATE};
use crate::text::figure;
use crate::topology::MAX_PATCHES;
use std::collections::BTreeSet;

/// A mesh that has more triangles than this, and more of them than of other faces, is a scan or a
/// tessellation. Every patch of it would be irregular, and would keep its noise.
const MOST_TRIANGLES: usize = 4000;
/// A face has no more corners than this, and a vertex no more faces. Past that, the patches there
/// are needles.
const MOST_VALENCE: usize = 256;

/// The mend for a cage whose seams cannot all be met.
pub const FOLDED: &str = "cut concave faces into convex ones, or even out thin or crowded ones: the cage's own surface is folded or pinched there";

/// A fault of a cage, and its mend.
#[derive(Clone, Debug)]
pub struct Flaw {
    /// The face at which it shows, unless it is of the whole cage.
    pub face: Option<usize>,
    pub message: String,
    pub help: &'static str,
}

impl Flaw {
    fn at(face: usize, message: String, help: &'static str) -> Self {
        Self {
            face: Some(face),
            message,
            help,
        }
    }
}

impl Cage {
    /// `vertex 7 at (0, 1.5, 2)`, counted as OBJ counts.
    fn vertex_name(&self, vertex: usize) -> String {
        let [x, y, z] = self.vertices[vertex].to_array().map(figure);
        format!("vertex {} at ({x}, {y}, {z})", vertex + 1)
    }

    fn flaw_of_whole(&self) -> Option<Flaw> {
        let count = |corners: usize| {
            let faces = self.faces.iter();
            faces.filter(|face| face.corners.len() == corners).count()
        };
        let corners = || self.faces.iter().flat_map(|face| &face.corners);
        let bounds = Bounds::of(corners().map(|&vertex| self.vertices[vertex]));
        let [triangles, quads] = [3, 4].map(count);
        let patches = if quads == self.faces.len() {
            quads
        } else {
            corners().count()
        };
        let (message, help) = if triangles > MOST_TRIANGLES.max(self.faces.len() / 2) {
            (
                format!(
                    "the mesh has {triangles} triangles, so it is a dense scan or a tessellation \
                     and no cage; the limit is {MOST_TRIANGLES}"
                ),
                "export the cage itself, without subdividing or triangulating it; or remesh the \
                 scan to a few thousand quads, as with Blender's Remesh (Quad) or Decimate",
            )
        } else if patches > MAX_PATCHES {
            (
                format!(
                    "the cage is too dense: its {patches} patches are past the limit of 200,000"
                ),
                "export it without subdividing it, or remesh it to fewer quads",
            )
        } else if bounds.diagonal() < 1.0 / MAX_COORDINATE || bounds.magnitude() > MAX_COORDINATE {
            (
                "the cage has no faces of a size between 1e-30 and 1e30".into(),
                "check its vertices, or scale it",
            )
        } else {
            return None;
        };
        Some(Flaw {
            face: None,
            message,
            help,
        })
    }

    fn flaw_of_face(&self, face: usize) -> Option<Flaw> {
        let mut corners = self.faces[face].corners.clone();
        corners.sort_unstable();
        if corners.len() > MOST_VALENCE {
            let count = corners.len();
            let message =
                format!("this face has {count} corners, past the limit of {MOST_VALENCE}");
            return Some(Flaw::at(face, message, "fill it with a grid of quads"));
        }
        let &[twice, _] = corners.array_windows().find(|[a, b]| a == b)?;
        let message = format!(
            "the cage is not manifold: this face passes {} twice",
            self.vertex_name(twice)
        );
        Some(Flaw::at(face, message, "cut the face in two there"))
    }

    fn flaw_of_edge(&self, Edge([a, b]): Edge, faces: &[usize]) -> Option<Flaw> {
        let corners = |face: usize| {
            let mut corners = self.faces[face].corners.clone();
            corners.sort_unstable();
            corners
        };
        if let &[first, second] = faces
            && corners(first) == corners(second)
        {
            let message = "the cage is not manifold: this face is there twice".into();
            return Some(Flaw::at(second, message, "delete one of the two"));
        }
        let message = || {
            format!(
                "the cage is not manifold: {} faces share the edge from {} to {}",
                faces.len(),
                self.vertex_name(a),
                self.vertex_name(b)
            )
        };
        let help = "delete the inner or doubled face, or split the edge so that each has two faces; \
                    Blender shows such places with Select All by Trait, Non Manifold";
        Some(Flaw::at(*faces.get(2)?, message(), help))
    }

    fn flaw_of_vertex(&self, vertex: usize, around: &Incidence) -> Option<Flaw> {
        let faces = &around.faces_of_vertex[vertex];
        let first = *faces.first()?;
        if faces.len() > MOST_VALENCE {
            let message = format!(
                "{} has {} faces, past the limit of {MOST_VALENCE}",
                self.vertex_name(vertex),
                faces.len()
            );
            return Some(Flaw::at(first, message, "put a grid of quads there"));
        }
        let fan = around.sector(first, vertex);
        let other = *faces.iter().find(|face| !fan.contains(face))?;
        let message = format!(
            "the cage is not manifold: two sheets of faces touch only at {}",
            self.vertex_name(vertex)
        );
        let help = "give each sheet a vertex of its own there, as Blender's Rip Vertices does, or \
                    join them with faces";
        Some(Flaw::at(other, message, help))
    }

    /// The first flaw of a cage.
    pub fn flaw(&self) -> Option<Flaw> {
        let of_faces = || (0..self.faces.len()).find_map(|face| self.flaw_of_face(face));
        self.flaw_of_whole().or_else(of_faces).or_else(|| {
            let uncreased = Self {
                creases: BTreeSet::new(),
                ..self.clone()
            };
            let around = Incidence::new(&uncreased);
            let mut edges = around.faces_of_edge.iter();
            let mut vertices = 0..self.vertices.len();
            edges
                .find_map(|(&edge, faces)| self.flaw_of_edge(edge, faces))
                .or_else(|| vertices.find_map(|vertex| self.flaw_of_vertex(vertex, &around)))
        })
    }
}
