//! Makes a scene of a cage's patches, and stitches it.

use super::incidence::{Incidence, Rule};
use super::polygons::{Cage, Edge};
use crate::basis::bernstein::elevate;
use crate::continuity::Continuity;
use crate::geometry::{Bounds, Patch, Side};
use crate::ids::Id;
use crate::scene::{Direction, Rejection, Scene, Stitched};
use crate::stitch::{Element, Join, Method, Policy};
use crate::topology::{Border, ElementId, Patches};
use rayon::prelude::*;
use std::cmp::Ordering;
use std::collections::HashMap;

/// A bicubic that is within this share of the cage's size from the limit surface is kept.
const NEAR_LIMIT: f64 = 1e-4;
/// A cage is smoothed at most this many times.
const MOST_TRIES: usize = 3;

impl Incidence<'_> {
    /// The side of a face's patch that an edge is, and whether it runs from the edge's lower
    /// vertex.
    fn border(&self, face: usize, edge: Edge) -> (Border, bool) {
        let mut sides = Side::LOOP.into_iter().zip(self.cage.faces[face].edges());
        let (side, _) = sides
            .find(|&(_, own)| own == edge)
            .expect("the edge is in the face");
        let rises = self.rises(face, edge) == side.runs_forward();
        (Border::new(ElementId::from_index(face), side), rises)
    }

    /// The seam of an edge, unless that is a border.
    fn join(&self, edge: Edge) -> Option<Join> {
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

    /// Whether every corner of a quad passes a test.
    fn has_corners(&self, face: usize, test: impl Fn(usize) -> bool) -> bool {
        self.cage.faces[face].corners.iter().copied().all(test)
    }

    /// Whether the bicubic of a quad is its limit surface.
    fn is_exact(&self, face: usize) -> bool {
        self.has_corners(face, |vertex| self.is_regular(face, vertex))
    }

    /// A patch for each quad. At a vertex that two quads surround, the bicubics have no tangents,
    /// which is what lets them be smooth there. A fit would lose that.
    fn patches(&self) -> Vec<Patch> {
        let faces = 0..self.cage.faces.len();
        let bicubics = faces.clone().into_par_iter().map(|face| self.bicubic(face));
        let mut patches: Vec<_> = bicubics.collect();
        let has_tangents = |vertex: usize| {
            self.rule(vertex) != Rule::Smooth || self.faces_of_vertex[vertex].len() > 2
        };
        let is_due = |&face: &usize| !self.is_exact(face) && self.has_corners(face, has_tangents);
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

    /// The patches, numbered within their objects, and a seam for each inner edge. Those that are
    /// exact are pinned.
    fn scene(&self) -> Result<Scene, Rejection> {
        let mut scene = Scene::default();
        // OBJ has no key for it, and modellers write it so.
        scene.up = Some(Direction::Y);
        let mut counts = HashMap::new();
        for (face, patch) in self.patches().into_iter().enumerate() {
            let object = &self.cage.faces[face].object;
            let count = counts.entry(object).or_insert(0);
            *count += 1;
            let points = 0..patch.points().len();
            scene.add(Element {
                pins: Vec::from_iter(self.is_exact(face).then_some(points).into_iter().flatten()),
                ..Element::new(format!("{object}-{count}"), patch)
            })?;
        }
        for stated in self
            .faces_of_edge
            .keys()
            .filter_map(|&edge| self.join(edge))
        {
            let patches = scene.pair(stated.borders);
            let plain = Join {
                reversed: None,
                ..stated
            };
            let is_evident = plain.is_reversed(patches) == stated.is_reversed(patches);
            scene.add_join(if is_evident { plain } else { stated })?;
        }
        Ok(scene)
    }
}

fn unpin(scene: &mut Scene) -> Result<(), Rejection> {
    for (id, element) in scene.elements().clone().iter() {
        for &point in &element.pins {
            scene.pin(id, point, false)?;
        }
    }
    Ok(())
}

impl Cage {
    /// The cage, after one step if it is not all quads. A crease that fades out needs one too: the
    /// bicubics beside it are smooth at that end, and it might have two such ends.
    fn quads(&self) -> Self {
        let around = Incidence::new(self);
        let has_dart = (0..self.vertices.len()).any(|vertex| around.rule(vertex) == Rule::Dart);
        if has_dart || self.faces.iter().any(|face| face.corners.len() != 4) {
            self.subdivided()
        } else {
            self.clone()
        }
    }

    /// The network of a cage of quads. Exact patches move only if some seam cannot be met without
    /// them.
    fn stitched(&self, policy: &Policy) -> Result<Stitched, Rejection> {
        let scene = Incidence::new(self).scene()?;
        let mut stitched = scene.with_limits(policy.limits).stitched_under(policy);
        unpin(&mut stitched.scene)?;
        if !stitched.refusals.is_empty() {
            stitched = stitched.scene.stitched_under(policy);
        }
        Ok(stitched)
    }

    /// The network of a cage that has no flaw. Where seams cannot be met, it starts again with the
    /// edges there left straight, for as long as that helps.
    pub fn smooth(&self, policy: &Policy) -> Result<Stitched, Rejection> {
        let mut cage = self.clone();
        let mut best: Option<(usize, Stitched)> = None;
        for _ in 0..MOST_TRIES {
            let quads = Incidence::new(&cage).with_concave_cut().quads();
            let stitched = quads.stitched(policy)?;
            let refused = stitched.refusals.iter().flat_map(|refusal| &refusal.joins);
            let patches = refused
                .clone()
                .flat_map(|&id| stitched.scene.joins()[id].patches());
            let vertices = patches.flat_map(|id| quads.faces[id.index()].corners.iter().copied());
            let known = cage.straight.len();
            cage.straight
                .extend(vertices.filter(|&vertex| vertex < self.vertices.len()));
            let count = refused.count();
            if best.as_ref().is_none_or(|(least, _)| count < *least) {
                best = Some((count, stitched));
            }
            if cage.straight.len() == known {
                break;
            }
        }
        Ok(best.expect("there was a first try").1)
    }
}
