//! Takes some faces of a B-rep through planning, sampling, filling and numbering.

use super::chords::{self, Faces};
use super::density::{MeshError, SHAPING_COST, Target};
use super::fill::{Piece, Slots};
use super::lattice::SNAP;
use super::net::Net;
use super::number::{Node, UNSHARED};
use super::plan::{Breakpoints, Errors, plans};
use super::tessellation::{PatchMesh, Tessellation};
use super::work::Work;
use crate::continuity::Tolerance;
use crate::geometry::{Axis, Patch, steps};
use crate::topology::brep::{Brep, CoedgeId, Face};
use crate::topology::{EdgeId, FaceId};
use std::collections::BTreeSet;

/// Evaluation loses this share of the model's size, and [`ROUNDING`] of the largest coordinate.
const EVALUATION: f64 = 1e-13;
const ROUNDING: f64 = 8.0 * f64::EPSILON;
/// A tolerance is refused if those would take more than this share of it.
const MOST_FOR_ROUNDING: f64 = 0.9;
/// The edges of a face may lie off it. Up to this share of the tolerance is left for that. Past it
/// no number of triangles is worth the rest, and the mesh says that it overran.
const MOST_FOR_GAPS: f64 = 0.5;
/// What is left is rounded down to steps of this share, so that noise in the gap of a neighbour
/// does not change a face's mesh.
const STEP: f64 = 1.0 / (1 << 20) as f64;
/// The area of the largest triangle whose sides are at most 1.
const EQUILATERAL: f64 = 0.433;

/// The mesh that is asked of a B-rep, in its own coordinates.
#[derive(Clone, Copy)]
pub struct Order<'a> {
    pub brep: &'a Brep,
    /// A face that has all its neighbours among these comes out as it would in a mesh of all.
    pub faces: &'a BTreeSet<FaceId>,
    /// The patch that a face is, if that has other parameters than its Bézier form.
    pub patch_of: &'a (dyn Fn(FaceId) -> Option<&'a Patch> + Sync),
    pub target: Target,
    /// The model's size, and the angle within which two normals are one.
    pub limits: Tolerance,
    pub most_triangles: usize,
}

impl Order<'_> {
    /// How far a face's triangles may lie from it, before any vertex is moved or rounded.
    fn tolerance_of(&self, face: &Face, whole: f64) -> Result<f64, MeshError> {
        let corner = face.spans[0].positions().next().unwrap_or_default();
        let lost = EVALUATION * self.limits.size + ROUNDING * corner.abs().max_element();
        if lost > MOST_FOR_ROUNDING * whole {
            return Err(MeshError::TooFine(whole, lost / MOST_FOR_ROUNDING));
        }
        let gap = Some(self.brep.gaps_of(face).fold(0.0, f64::max));
        let gap = gap
            .filter(|&gap| gap <= MOST_FOR_GAPS * whole)
            .unwrap_or(0.0);
        // As a product, the two shares leave something however large both are.
        let share = (1.0 - SNAP - lost / whole) * (1.0 - gap / ((1.0 - SNAP) * whole));
        Ok(whole * (share / STEP).floor() * STEP)
    }

    /// The breakpoints of each span of a face, with no more than `most` cells in all.
    pub(super) fn plans(
        &self,
        id: FaceId,
        target: Target,
        most: f64,
        errors: &mut Errors,
    ) -> Result<Vec<Breakpoints>, MeshError> {
        let face = &self.brep.faces[id];
        let Some(cells) = target.grid else {
            let tolerance = self.tolerance_of(face, target.tolerance)?;
            return plans(
                face,
                Target {
                    tolerance,
                    ..target
                },
                most,
                errors,
            )
            .map_err(|_| MeshError::TooManyTriangles);
        };
        if (cells as f64).powi(2) * face.spans.len() as f64 > most {
            return Err(MeshError::TooManyTriangles);
        }
        let even = |axis: Axis| match (self.patch_of)(id) {
            Some(patch) => steps(cells)
                .map(|t| patch.basis(axis, 0).bezier_parameter(t).x)
                .collect(),
            None => steps(cells).collect(),
        };
        Ok(vec![Axis::each(even); face.spans.len()])
    }

    /// The uses of an edge by the faces that are meshed.
    pub(super) fn uses(&self, edge: EdgeId) -> impl Iterator<Item = CoedgeId> {
        let uses = self.brep.edges[edge].uses.iter().copied();
        uses.filter(|each| self.faces.contains(&each.face))
    }

    /// Turns the triangles of a span to face outward, and gives them its patch's own parameters.
    fn finished(&self, face: FaceId, piece: Piece) -> (PatchMesh, Vec<Node>) {
        let Piece {
            mut vertices,
            nodes,
            mut triangles,
            ..
        } = piece;
        if self.brep.bodies.is_flipped[face] {
            vertices.iter_mut().for_each(|vertex| vertex.normal *= -1.0);
            triangles.iter_mut().for_each(|corners| corners.swap(1, 2));
        }
        if let Some(patch) = (self.patch_of)(face) {
            for vertex in &mut vertices {
                vertex.uv = patch
                    .own_parameters(vertex.uv.map(f64::from))
                    .map(|t| t as f32);
            }
        }
        (
            PatchMesh {
                vertices,
                triangles,
                line: Vec::new(),
            },
            nodes,
        )
    }

    /// Makes the triangles short and well shaped. New nodes are counted on from `count`.
    fn shape(&self, work: &Work, faces: &mut Faces, count: &mut Node) -> Result<(), MeshError> {
        let most = self.most_triangles / SHAPING_COST;
        let area: f64 = faces.values().map(|filled| filled.audit.mass.area).sum();
        let longest = self.target.longest;
        if longest <= 0.0 || area > most as f64 * EQUILATERAL * longest * longest {
            return Err(MeshError::TooManyShaped);
        }
        let each = faces.iter().map(|(&face, filled)| (face, filled));
        let chords = work.rows.keys().flat_map(|&edge| work.chords(edge));
        let mut net = Net::new(self.brep, self.target, each, chords);
        net.shape(most)?;
        let new_node = || std::mem::replace(count, *count + 1);
        for (face, pieces) in net.into_pieces(new_node) {
            let filled = faces.entry(face).or_default();
            filled.pieces = pieces;
            work.audit(face, filled);
        }
        Ok(())
    }

    /// The mesh, with a piece for each span of each face. The pieces get their elements when it is
    /// placed.
    pub fn mesh(self) -> Result<Tessellation, MeshError> {
        let mut work = Work::new(self);
        let corners = work.positions.len() as Node;
        let mut faces = work.settle()?;

        let shared = work.positions.len() as Node;
        let mut count = shared;
        for filled in faces.values_mut() {
            let nodes = filled.pieces.iter_mut().flat_map(|piece| &mut piece.nodes);
            let own = nodes.filter(|node| (shared..UNSHARED).contains(*node));
            own.for_each(|node| *node = count + Slots::inner_node(*node));
            count += filled.slots;
        }
        let is_parted = chords::part(self.brep, &mut faces, [corners, shared], &mut count);
        if self.target.longest.is_finite() {
            self.shape(&work, &mut faces, &mut count)?;
        }
        let mut first = 0;
        let mut faulty = Vec::new();
        for filled in faces.values() {
            faulty.extend(filled.fault.map(|fault| (first, fault)));
            first += filled.pieces.len();
        }
        let gap = Some(work.widest_gap()).filter(|_| self.target.grid.is_none());
        let pieces = faces.into_iter().flat_map(|(face, filled)| {
            filled
                .pieces
                .into_iter()
                .map(move |piece| self.finished(face, piece))
        });
        Ok(Tessellation {
            is_open: !is_parted
                || work
                    .rows
                    .keys()
                    .any(|&edge| !self.brep.is_shared(&self.brep.edges[edge])),
            overrun: gap.filter(|&gap| gap > MOST_FOR_GAPS * self.target.tolerance),
            faulty,
            ..Tessellation::numbered(pieces, count as usize, self.limits.angle)
        })
    }
}
