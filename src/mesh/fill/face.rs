//! Fills one face with triangles: span by span, and in each, cell by cell.

use super::audit::Audit;
use super::cell::Triangulator;
use super::grid::Grid;
use super::piece::{Piece, Positions, cancel_doubles};
use super::rings::Rings;
use super::slice::{Bridging, Knife, Slicer, Slots};
use crate::geometry::{Axis, Side};
use crate::mesh::lattice::{Lattice, SPAN};
use crate::mesh::sample::Samples;
use crate::mesh::tessellation::Fault;
use crate::topology::brep::Face;
use glam::{DVec2, DVec3};

/// The triangles of one face.
#[derive(Default)]
pub struct Filled {
    pub pieces: Vec<Piece>,
    /// How many slots it has. See [`Slots::inner_node`].
    pub slots: u32,
    /// Whether its loops were found to cross.
    pub is_tangled: bool,
    /// Whether sides were flipped or split since, so that triangles may leave their cells.
    pub is_reworked: bool,
    pub audit: Audit,
    pub fault: Option<Fault>,
}

/// The borders between rows of spans.
struct Borders<'a> {
    lattice: &'a Lattice<'a>,
    across: Axis,
}

impl Bridging for Borders<'_> {
    fn stops(&self, line: usize, between: [i64; 2], stops: &mut Vec<i64>) {
        self.lattice
            .stops(self.across, line as i64 + 1, between, stops);
    }

    fn is_inside(&self, line: usize) -> bool {
        let face = self.lattice.face;
        let [low, high] = face.window(self.across.other());
        let inside = face.inside(self.across, face.breaks[self.across][line + 1]);
        inside.iter().map(|[from, to]| to - from).sum::<f64>() > (high - low) / 2.0
    }
}

/// The lines inside one span, which are crossed by these.
struct Crossed<'a>(&'a [i64]);

impl Bridging for Crossed<'_> {
    fn stops(&self, _: usize, [low, high]: [i64; 2], stops: &mut Vec<i64>) {
        let first = self.0.partition_point(|&line| line <= low);
        stops.extend(self.0[first..].iter().take_while(|&&line| line < high));
    }

    fn is_inside(&self, _: usize) -> bool {
        false
    }
}

/// Fills spans that loops enter, and keeps its memory from one to the next.
#[derive(Default)]
struct SpanFiller {
    strips: Slicer,
    cells: Slicer,
    triangulator: Triangulator,
}

/// Fills faces, and keeps its memory from one to the next.
#[derive(Default)]
pub struct Filler {
    columns: Slicer,
    spans: Slicer,
    within: SpanFiller,
    samples: Samples,
}

/// The width of the strip after `k` of the lines in a span.
fn width(lines: &[i64], k: usize) -> f64 {
    (lines.get(k).unwrap_or(&SPAN) - k.checked_sub(1).map_or(0, |k| lines[k])) as f64
}

/// The shape of a face's cells, as its triangles are to see it. A plane keeps its proportions. Any
/// other cell is as far off one way as the other, and counts as square.
fn proportions(face: &Face) -> DVec2 {
    if !face.support.is_plane() {
        return DVec2::ONE;
    }
    let sides = DVec2::from(face.widths());
    sides / sides.max_element()
}

impl SpanFiller {
    /// Leaves the triangles within some rings in the triangulator. Returns false if the rings were
    /// found to cross.
    fn fill(
        &mut self,
        [us, vs]: [&[i64]; 2],
        rings: &Rings,
        proportions: DVec2,
        slots: &mut Slots,
    ) -> bool {
        let knife = |across: Axis, lines| Knife {
            across,
            lines,
            is_round: false,
            along_period: None,
        };
        self.triangulator.triangles.clear();
        let mut is_sound = self
            .strips
            .slice(&knife(Axis::U, us), rings, &Crossed(vs), slots);
        let strips = self.strips.strips[..=us.len()].iter().enumerate();
        for (i, strip) in strips.filter(|(_, strip)| !strip.is_empty()) {
            is_sound &= self
                .cells
                .slice(&knife(Axis::V, vs), strip, &Crossed(&[]), slots);
            for (j, cell) in self.cells.strips[..=vs.len()].iter().enumerate() {
                self.triangulator
                    .fill(cell, proportions / DVec2::new(width(us, i), width(vs, j)));
            }
        }
        is_sound
    }
}

impl Filler {
    /// Fills what some rings enclose. They use the slots so far, and each of their sides lies
    /// within one cell. `shared` has the positions of the nodes on edges.
    pub fn fill(
        &mut self,
        lattice: &Lattice,
        rings: &Rings,
        mut slots: Slots,
        shared: &[DVec3],
    ) -> Filled {
        let face = lattice.face;
        let borders = Axis::each(|axis| {
            let last = lattice.counts[axis] - i64::from(!face.is_closed[axis]);
            Vec::from_iter((1..=last).map(|k| k * SPAN))
        });
        let slice = |slicer: &mut Slicer, across: Axis, rings: &Rings, slots: &mut Slots| {
            let knife = Knife {
                across,
                lines: &borders[across],
                is_round: face.is_closed[across],
                along_period: lattice.period(Axis::V).filter(|_| across == Axis::U),
            };
            slicer.slice(&knife, rings, &Borders { lattice, across }, slots)
        };
        let poles = Side::ALL.map(|side| face.support.pole(side).is_some());
        let mut pieces = vec![Piece::default(); face.spans.len()];
        let mut positions = Positions::new(shared);
        self.within.triangulator.has_inverted = false;

        let mut is_sound = slice(&mut self.columns, Axis::U, rings, &mut slots);
        for (i, column) in (0..lattice.counts[Axis::U]).zip(&self.columns.strips) {
            is_sound &= slice(&mut self.spans, Axis::V, column, &mut slots);
            let spans = (0..lattice.counts[Axis::V]).zip(&mut self.spans.strips);
            for (j, rings) in spans.filter(|(_, rings)| !rings.is_empty()) {
                for corner in &mut rings.corners {
                    corner.place = [corner.place[0] - i * SPAN, corner.place[1] - j * SPAN];
                }
                let lines = Axis::each(|axis| lattice.lines([i, j], axis));
                let place = lattice.index([i, j]);
                let span = &face.spans[place];
                self.within.triangulator.poles = Side::ALL.map(|side| {
                    let last = i64::from(side.is_far()) * (lattice.counts[side.across()] - 1);
                    poles[side] && [i, j][side.across()] == last
                });
                let grid = (!face.support.is_plane()).then(|| Grid::new(span, lines, rings));
                pieces[place] = if let Some(grid) = grid.flatten() {
                    grid.fill(
                        place,
                        slots.0,
                        &mut positions,
                        &mut self.within.triangulator,
                        &mut self.samples,
                    )
                } else {
                    is_sound &= self
                        .within
                        .fill(lines, rings, proportions(face), &mut slots);
                    positions.piece(place, span, &self.within.triangulator.triangles)
                };
            }
        }
        let is_tangled = !is_sound || self.within.triangulator.has_inverted;
        if is_tangled {
            cancel_doubles(&mut pieces);
        }
        Filled {
            pieces,
            slots: slots.0,
            is_tangled,
            ..Filled::default()
        }
    }
}
