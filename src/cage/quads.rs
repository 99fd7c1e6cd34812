//! A cage of quads: a patch for each, and the seams between them.

use super::incidence::{Incidence, Rule};
use super::polygons::{Cage, Edge};
use crate::basis::bernstein::elevate;
use crate::continuity::Continuity;
use crate::geometry::{Bounds, Patch, Side};
use crate::ids::Id;
use crate::stitch::{Join, Method};
use crate::topology::{Border, ElementId};
use rayon::prelude::*;
use std::cmp::Ordering;

/// A bicubic that is within this share of the cage's size from the limit surface is kept.
const NEAR_LIMIT: f64 = 1e-4;

/// A cage, cut so that it has only quads.
pub struct Quads {
    pub cage: Cage,
    /// The face that each is from.
    pub origins: Vec<usize>,
    /// Whether there is one for each corner of a face, and not one for the face.
    pub is_quartered: bool,
}

impl Quads {
    /// A cage is quartered if it `must` be, or is not all quads. A crease that fades out needs that too: the
    /// bicubics beside it are smooth at that end, and it might have two such ends.
    pub fn new(cage: &Cage, is_smooth: bool, must: bool) -> Self {
        let (cage, origins) = Incidence::new(cage).with_concave_cut();
        let around = Incidence::new(&cage);
        let has_dart = (0..cage.vertices.len()).any(|vertex| around.rule(vertex) == Rule::Dart);
        let is_quartered =
            must || has_dart || cage.faces.iter().any(|face| face.corners.len() != 4);
        if !is_quartered {
            return Self {
                cage,
                origins,
                is_quartered,
            };
        }
        let each = cage.faces.iter().zip(origins);
        Self {
            origins: each
                .flat_map(|(face, origin)| vec![origin; face.corners.len()])
                .collect(),
            cage: if is_smooth {
                cage.subdivided()
            } else {
                around.quartered()
            },
            is_quartered,
        }
    }

    /// The face of degree 1 that each quad is.
    pub fn facets(&self) -> Vec<Patch> {
        let facet = |corners: &[usize]| {
            let points = [0, 3, 1, 2].map(|k| self.cage.vertices[corners[k]]);
            Patch::bezier([1, 1], points.into()).expect("four sound points make a patch")
        };
        self.cage
            .faces
            .iter()
            .map(|face| facet(&face.corners))
            .collect()
    }
}

impl Incidence<'_> {
    /// The side of a face's patch that an edge is, and whether it runs from the edge's lower
    /// vertex.
    pub fn border(&self, face: usize, edge: Edge) -> (Border, bool) {
        let mut sides = Side::LOOP.into_iter().zip(self.cage.faces[face].edges());
        let (side, _) = sides
            .find(|&(_, own)| own == edge)
            .expect("the edge is in the face");
        let rises = self.rises(face, edge) == side.runs_forward();
        (Border::new(ElementId::from_index(face), side), rises)
    }

    /// The seam of an edge, unless that is a border.
    pub fn join(&self, edge: Edge) -> Option<Join> {
        let faces: [usize; 2] = self.faces_of_edge[&edge][..].try_into().ok()?;
        let [(a, a_rises), (b, b_rises)] = faces.map(|face| self.border(face, edge));
        let level = match self.smooth_pair(edge) {
            Some(_) => Continuity::G2,
            None => Continuity::G0,
        };
        Some(Join {
            reversed: Some(a_rises != b_rises),
            elevate: true,
            ..Join::new([a, b], level, Method::Nearest)
        })
    }

    /// The sides of a quad's patch that are borders or creases.
    pub fn sharp_sides(&self, face: usize) -> impl Iterator<Item = Side> {
        let sides = Side::LOOP.into_iter().zip(self.cage.faces[face].edges());
        sides.filter_map(|(side, edge)| self.smooth_pair(edge).is_none().then_some(side))
    }

    /// Whether every corner of a quad passes a test.
    fn has_corners(&self, face: usize, test: impl Fn(usize) -> bool) -> bool {
        self.cage.faces[face].corners.iter().copied().all(test)
    }

    /// Whether the bicubic of a quad is its limit surface.
    pub fn is_exact(&self, face: usize) -> bool {
        self.has_corners(face, |vertex| self.is_regular(face, vertex))
    }

    /// A patch for each quad. At a vertex that two quads surround, the bicubics have no tangents,
    /// which is what lets them be smooth there. A fit would lose that. Only those that are `wanted` are fitted.
    pub fn patches(&self, wanted: impl Fn(usize) -> bool) -> Vec<Patch> {
        let faces = 0..self.cage.faces.len();
        let bicubics = faces.clone().into_par_iter().map(|face| self.bicubic(face));
        let mut patches: Vec<_> = bicubics.collect();
        let has_tangents = |vertex: usize| {
            self.rule(vertex) != Rule::Smooth || self.faces_of_vertex[vertex].len() > 2
        };
        let is_due = |&face: &usize| {
            wanted(face) && !self.is_exact(face) && self.has_corners(face, has_tangents)
        };
        let due: Vec<_> = faces.filter(is_due).collect();
        let size = Bounds::of(patches.iter().flat_map(Patch::points).copied()).diagonal();
        for (&face, fitted) in due.iter().zip(self.fitted(&due, NEAR_LIMIT * size)) {
            patches[face] = fitted;
        }
        for &edge in self.faces_of_edge.keys() {
            self.close(edge, &mut patches);
        }
        patches
    }

    /// Closes the gap that fitting left along an edge: halfway, or to the side that is still cubic.
    fn close(&self, edge: Edge, patches: &mut [Patch]) {
        let &[a, b] = &self.faces_of_edge[&edge][..] else {
            return;
        };
        let rows = [a, b].map(|face| {
            let (border, rises) = self.border(face, edge);
            let mut row = Vec::from_iter(patches[face].row(border.side, 0));
            if !rises {
                row.reverse();
            }
            (face, row)
        });
        let [of_a, of_b] = rows
            .each_ref()
            .map(|(face, row)| Vec::from_iter(row.iter().map(|&k| patches[*face].points()[k])));
        let shared = match of_a.len().cmp(&of_b.len()) {
            Ordering::Less => elevate(&of_a, of_b.len() - 1),
            Ordering::Greater => elevate(&of_b, of_a.len() - 1),
            Ordering::Equal => of_a.iter().zip(of_b).map(|(a, b)| a.midpoint(b)).collect(),
        };
        for (face, row) in rows.iter().filter(|(_, row)| row.len() == shared.len()) {
            for (&k, &point) in row.iter().zip(&shared) {
                patches[*face].points_mut()[k] = point;
            }
        }
    }
}
