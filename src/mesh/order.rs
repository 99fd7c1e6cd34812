//! The mesh that is asked of a B-rep, and how its tolerance is shared out.

use super::density::{MeshError, SNAP, Target};
use super::plan::{Breakpoints, Errors, plans};
use crate::continuity::Tolerance;
use crate::geometry::{Axis, Patch, steps};
use crate::stitch::Progress;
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
pub const MOST_FOR_GAPS: f64 = 0.5;
/// What is left is rounded to steps of this share, so that noise in the gap of a neighbour
/// does not change a face's mesh.
const STEP: f64 = 1.0 / (1 << 20) as f64;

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
    pub progress: Option<&'a Progress>,
}

impl Order<'_> {
    /// An error if the mesh is no longer wanted.
    pub(super) fn need_wanted(&self) -> Result<(), MeshError> {
        match self.progress.is_some_and(Progress::is_cancelled) {
            true => Err(MeshError::Cancelled),
            false => Ok(()),
        }
    }

    /// How far a face's triangles may lie from it, before any vertex is moved or rounded.
    fn tolerance_of(&self, face: &Face, target: Target) -> Result<f64, MeshError> {
        let whole = target.tolerance;
        let corner = face.spans[0].positions().next().unwrap_or_default();
        let lost = EVALUATION * self.limits.size + ROUNDING * corner.abs().max_element();
        if lost > MOST_FOR_ROUNDING * whole {
            return Err(MeshError::TooFine(whole, lost / MOST_FOR_ROUNDING));
        }
        Ok(whole * ((1.0 - SNAP - (lost + target.shift()) / whole) / STEP).floor() * STEP)
    }

    /// For each coedge of a face, the share of that which is left for its gap. As a product, the
    /// two leave something however large both are.
    fn gap_shares(&self, face: &Face, whole: f64) -> Vec<f64> {
        let share = |gap: f64| match gap <= MOST_FOR_GAPS * whole {
            true => (gap / ((1.0 - SNAP) * whole) / STEP).round() * STEP,
            false => 0.0,
        };
        self.brep.gaps_of(face).map(share).collect()
    }

    /// The breakpoints of each span of a face, with no more than `most` cells in all.
    pub(super) fn plans(
        &self,
        id: FaceId,
        target: Target,
        most: f64,
        errors: &mut Errors,
    ) -> Result<Vec<Breakpoints>, MeshError> {
        self.need_wanted()?;
        let face = &self.brep.faces[id];
        let Some(cells) = target.grid else {
            let tolerance = self.tolerance_of(face, target)?;
            let gaps = self.gap_shares(face, target.tolerance);
            return plans(
                face,
                &gaps,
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
}
