//! What each patch's plan must meet.
//!
//! Sharing a vertex moves it, and rounding blurs it. Both come out of the tolerance first. A brief
//! depends only on a patch and those that touch it, so a part of a model can be meshed again, and
//! comes out as it would in the whole.

use super::density::{Density, MeshError};
use super::layout::{Layout, Node, Sheet};
use crate::geometry::{Corner, Curve, Side};

/// Evaluation loses this share of the model's size, and [`ROUNDING`] of the largest coordinate.
const EVALUATION: f64 = 1e-13;
const ROUNDING: f64 = 8.0 * f64::EPSILON;
/// A tolerance is refused if those would take more than this share of it.
const MOST_FOR_ROUNDING: f64 = 0.9;
/// If closing gaps takes more than this share, no number of triangles is worth the rest. The gaps
/// are still closed, and the mesh says that it overran.
const MOST_FOR_GAPS: f64 = 0.75;
/// What is taken is rounded up to steps of this share, so that noise in the gap of a neighbour
/// does not change a patch's mesh.
const STEP: f64 = 1.0 / (1 << 20) as f64;

/// What is asked of one patch's plan.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Brief {
    /// How far its triangles may lie from it, before any vertex is moved.
    pub tolerance: f64,
    /// The fewest cells in u and v.
    pub least: [usize; 2],
}

/// The briefs of a layout's sheets.
pub struct Briefs {
    pub each: Vec<Brief>,
    /// See [`super::Tessellation::overrun`].
    pub overrun: Option<f64>,
}

/// A side or diagonal that a patch of one cell would have, between two nodes.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Chord {
    /// The lower first.
    nodes: [Node; 2],
    sheet: usize,
    /// `None` for a diagonal.
    side: Option<Side>,
}

impl Layout<'_> {
    fn chords(&self) -> Vec<Chord> {
        let mut chords = Vec::with_capacity(6 * self.sheets.len());
        for (place, sheet) in self.sheets.iter().enumerate() {
            if !sheet.has_area {
                continue;
            }
            let mut add = |ends: [Corner; 2], side: Option<Side>| {
                let [a, b] = ends.map(|corner| sheet.corners[corner]);
                chords.push(Chord {
                    nodes: [a.min(b), a.max(b)],
                    sheet: place,
                    side,
                });
            };
            for side in Side::ALL.into_iter().filter(|&side| !sheet.poles[side]) {
                add([side.corner(false), side.corner(true)], Some(side));
            }
            if !sheet.poles.contains(&true) {
                add([Corner::U0V0, Corner::U1V1], None);
                add([Corner::U0V1, Corner::U1V0], None);
            }
        }
        chords
    }

    /// The fewest cells with which no two different sides or diagonals join the same two nodes.
    /// If they did, more than two triangles would share that edge of the mesh.
    fn least_cells(&self) -> Vec<[usize; 2]> {
        let mut partners = vec![[0; 4]; self.sheets.len()];
        for weld in self.welds.iter().filter(|weld| !weld.contact.is_partial()) {
            for border in weld.contact.borders {
                partners[border.patch][border.side] += 1;
            }
        }
        // A patch between two poles needs a waist, and a width.
        let is_spindle = |sheet: &Sheet| sheet.poles.iter().filter(|&&pole| pole).count() > 1;
        let mut least: Vec<_> = self
            .sheets
            .iter()
            .map(|sheet| if is_spindle(sheet) { [2, 2] } else { [1, 1] })
            .collect();

        let mut chords = self.chords();
        chords.sort_unstable();
        for alike in chords.chunk_by(|a, b| a.nodes == b.nodes) {
            for &Chord { nodes, sheet, side } in alike {
                let same_edge = 1 + side.map_or(0, |side| partners[sheet][side]);
                let has_rivals = alike.len() > same_edge;
                let least = &mut least[sheet];
                match side {
                    // A closed side is at least a triangle.
                    Some(side) if nodes[0] == nodes[1] => least[side.along()] = 3,
                    Some(side) if has_rivals => least[side.along()] = least[side.along()].max(2),
                    None if has_rivals => *least = least.map(|cells| cells.max(2)),
                    _ => {}
                }
            }
        }
        least
    }

    /// The farthest that a corner or anchor of a sheet is from its node.
    fn node_shift(&self, sheet: &Sheet) -> f64 {
        let of_corners = Corner::ALL.map(|corner| {
            sheet
                .patch
                .corner(corner)
                .distance(self.places[sheet.corners[corner]])
        });
        let mut farthest = of_corners.into_iter().fold(0.0, f64::max);
        for side in Side::ALL
            .into_iter()
            .filter(|&side| !sheet.anchors[side].is_empty())
        {
            let curve = sheet.surface.side_curve(side);
            for anchor in &sheet.anchors[side] {
                farthest = farthest.max(curve.at(anchor.t).distance(self.places[anchor.node]));
            }
        }
        farthest
    }

    /// For each sheet, the farthest that sharing can move one of its vertices.
    fn shifts(&self) -> Vec<f64> {
        let mut gaps = vec![0.0f64; self.sheets.len()];
        for weld in &self.welds {
            for sheet in weld.contact.patches() {
                gaps[sheet] = gaps[sheet].max(weld.gap);
            }
        }
        let shift = |(sheet, gap): (&Sheet, f64)| {
            if !sheet.has_area {
                return 0.0;
            }
            let poles = Side::ALL.into_iter().filter(|&side| sheet.poles[side]);
            let widest = poles
                .map(|side| sheet.patch.extent(side))
                .fold(gap, f64::max);
            self.node_shift(sheet) + widest
        };
        self.sheets.iter().zip(gaps).map(shift).collect()
    }

    /// What a density asks of each sheet. A grid asks nothing but its cells.
    pub fn briefs(&self, density: Density) -> Result<Briefs, MeshError> {
        density.validate()?;
        if let Density::Grid(cells) = density {
            let brief = Brief {
                tolerance: f64::INFINITY,
                least: [cells; 2],
            };
            return Ok(Briefs {
                each: vec![brief; self.sheets.len()],
                overrun: None,
            });
        }
        let distance = density.distance(self.tolerance.size);
        let mut briefs = Briefs {
            each: Vec::with_capacity(self.sheets.len()),
            overrun: None,
        };
        let sheets = self.sheets.iter().zip(self.shifts());
        for ((sheet, shift), least) in sheets.zip(self.least_cells()) {
            let magnitude = sheet.patch.bounds().magnitude();
            let mut taken = EVALUATION * self.tolerance.size + ROUNDING * magnitude;
            if taken > MOST_FOR_ROUNDING * distance {
                return Err(MeshError::TooFine(distance, taken / MOST_FOR_ROUNDING));
            }
            if shift <= MOST_FOR_GAPS * (distance - taken) {
                taken += shift;
            } else {
                briefs.overrun = Some(shift.max(briefs.overrun.unwrap_or(0.0)));
            }
            let share = (taken / distance / STEP).ceil() * STEP;
            briefs.each.push(Brief {
                tolerance: distance * (1.0 - share),
                least,
            });
        }
        Ok(briefs)
    }
}
