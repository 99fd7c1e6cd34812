//! Takes a layout through planning, outlining, filling and numbering.

use super::bound::Errors;
use super::brief::Brief;
use super::density::{Density, MAX_TRIANGLES, MeshError};
use super::fill::fill;
use super::layout::{Layout, Sheet};

use super::outline::Outlines;
use super::plan::{Breakpoints, TooMany, cell_count, plan};
use super::sample::Samples;
use super::tessellation::{PatchMesh, Tessellation};
use crate::geometry::{Axis, Side, WHOLE, steps};
use rayon::prelude::*;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

const MOST_CELLS: f64 = (MAX_TRIANGLES / 2) as f64;
/// An estimate of a plan's cells is right to within this share, either way.
const ESTIMATE_ERROR: f64 = 0.3;

/// Breakpoints at even steps of a patch's own parameters.
fn even(sheet: &Sheet, cells: usize) -> Breakpoints {
    let cells = if sheet.patch.is_curve() { 1 } else { cells };
    Axis::BOTH.map(|axis| {
        let basis = sheet.patch.basis(axis, 0);
        steps(cells).map(|t| basis.bezier_parameter(t).x).collect()
    })
}

/// The polyline of a curve.
fn flatten(sheet: &Sheet, density: Density, brief: Brief) -> PatchMesh {
    let line = match density {
        Density::Grid(cells) => steps(cells)
            .map(|t| sheet.patch.position([t, 0.0]))
            .collect(),
        _ => sheet.surface.side_curve(Side::V0).flatten(brief.tolerance),
    };
    PatchMesh {
        line,
        ..PatchMesh::default()
    }
}

impl Layout<'_> {
    fn grids(&self, cells: usize) -> Result<Vec<Breakpoints>, MeshError> {
        let count = |sheet: &Sheet| {
            let per_row = if sheet.patch.is_curve() {
                1.0
            } else {
                2.0 * cells as f64
            };
            cells as f64 * per_row
        };
        if self.sheets.iter().map(count).sum::<f64>() > MAX_TRIANGLES as f64 {
            return Err(MeshError::TooManyTriangles);
        }
        Ok(self.sheets.iter().map(|sheet| even(sheet, cells)).collect())
    }

    /// Large plans are first only estimated, so that a refusal comes before the memory is taken.
    fn plans(
        &self,
        briefs: &[Brief],
        kept: &[Option<&PatchMesh>],
    ) -> Result<Vec<Breakpoints>, MeshError> {
        let total = AtomicU64::new(0);
        let draft = |errors: &mut Errors, (place, sheet): (usize, &Sheet)| {
            let draft = match kept.get(place).copied().flatten() {
                _ if !sheet.has_area => Ok([WHOLE.to_vec(), WHOLE.to_vec()]),
                Some(mesh) => Ok(mesh.breakpoints.clone()),
                None => plan(&sheet.surface, briefs[place], 0.0, errors),
            };
            let cells = match &draft {
                Ok(breakpoints) => cell_count(breakpoints),
                Err(TooMany(estimate)) => (1.0 - ESTIMATE_ERROR) * estimate,
            };
            let cells = cells.min(2.0 * MOST_CELLS) as u64;
            if total.fetch_add(cells, Relaxed) + cells > MOST_CELLS as u64 {
                return Err(MeshError::TooManyTriangles);
            }
            Ok(draft.ok())
        };
        let sheets = self.sheets.par_iter().enumerate();
        let drafts: Vec<Option<Breakpoints>> = sheets
            .map_init(Errors::default, draft)
            .collect::<Result<_, _>>()?;

        let most = (1.0 + ESTIMATE_ERROR) * MOST_CELLS;
        let finish = |errors: &mut Errors, (place, draft): (usize, Option<Breakpoints>)| match draft
        {
            Some(breakpoints) => Ok(breakpoints),
            None => plan(&self.sheets[place].surface, briefs[place], most, errors)
                .map_err(|_| MeshError::TooManyTriangles),
        };
        let drafts = drafts.into_par_iter().enumerate();
        drafts.map_init(Errors::default, finish).collect()
    }

    /// Meshes every sheet. One with a `kept` mesh is cut where that was; `kept` may be empty.
    pub fn tessellate(
        &self,
        density: Density,
        kept: &[Option<&PatchMesh>],
    ) -> Result<Tessellation, MeshError> {
        let briefs = self.briefs(density)?;
        let plans = match density {
            Density::Grid(cells) => self.grids(cells)?,
            _ => self.plans(&briefs.each, kept)?,
        };
        let outlines = Outlines::new(self, &plans);
        let cells: f64 = plans.iter().map(cell_count).sum();
        if 2 * cells as usize + outlines.borrowed_count() > MAX_TRIANGLES {
            return Err(MeshError::TooManyTriangles);
        }

        let mesh_one = |samples: &mut Samples, (place, breakpoints): (usize, Breakpoints)| {
            let sheet = &self.sheets[place];
            let brief = briefs.each[place];
            let (mesh, nodes) = if sheet.patch.is_curve() {
                (flatten(sheet, density, brief), Vec::new())
            } else if !sheet.has_area {
                Default::default()
            } else {
                let outline = &outlines.sides[place];
                fill(sheet, &breakpoints, outline, &outlines.places, samples)
            };
            let mesh = PatchMesh {
                brief,
                breakpoints,
                ..mesh
            };
            (mesh, nodes)
        };
        let plans = plans.into_par_iter().enumerate();
        let pieces: Vec<_> = plans.map_init(Samples::default, mesh_one).collect();
        Ok(Tessellation {
            elements: self.sheets.iter().map(|sheet| sheet.id).collect(),
            open_edges: outlines.open_edges(self),
            overrun: briefs.overrun,
            ..Tessellation::numbered(pieces, outlines.places.len(), self.tolerance.angle)
        })
    }
}
