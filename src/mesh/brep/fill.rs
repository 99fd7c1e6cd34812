//! Fills one trimmed face with triangles: span by span, and in each, cell by cell.

use super::cell::Triangulator;
use super::lattice::{Lattice, SPAN};
use super::rings::{Corner, Rings};
use super::slice::{Bridging, Knife, Slicer, Slots};
use crate::geometry::{Axis, BezierSurface, Uv};
use crate::mesh::number::Node;
use crate::mesh::tessellation::Vertex;
use glam::{DVec2, DVec3};

/// Tangents whose cross product is under this share of the longer one's square give no normal.
const VANISHED: f64 = 1e-9;
/// The normal is then taken this share of the way to the middle of the span.
const JUST_INSIDE: f64 = 1e-5;

/// The triangles of one span, anticlockwise in its parameters, with normals that agree.
#[derive(Clone, Default)]
pub struct Piece {
    pub vertices: Vec<Vertex>,
    pub nodes: Vec<Node>,
    pub triangles: Vec<[u32; 3]>,
}

/// The triangles of one face.
#[derive(Default)]
pub struct Filled {
    pub pieces: Vec<Piece>,
    /// How many slots it has. See [`Slots::inner_node`].
    pub slots: u32,
    /// Whether its loops were found to cross.
    pub is_tangled: bool,
}

/// The vertex of a span at its own parameters.
pub fn vertex(span: &BezierSurface, uv: Uv) -> Vertex {
    let [position, mut u, mut v] = span.tangents(uv);
    let longer = u.length_squared().max(v.length_squared());
    if u.cross(v).length_squared() <= (VANISHED * longer).powi(2) {
        [_, u, v] = span.tangents(uv.map(|t| t + JUST_INSIDE * (0.5 - t)));
    }
    Vertex {
        position,
        normal: u.cross(v).normalize_or(DVec3::Z).as_vec3(),
        uv: uv.map(|t| t as f32),
    }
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

/// The last vertex that was made for a slot.
#[derive(Clone, Copy)]
struct Made {
    span: usize,
    vertex: u32,
    place: [i64; 2],
    position: DVec3,
}

/// Fills faces, and keeps its memory from one to the next.
#[derive(Default)]
pub struct Filler {
    /// For the columns of spans, the spans, the columns of cells, and the cells.
    slicers: [Slicer; 4],
    triangulator: Triangulator,
    made: Vec<Option<Made>>,
}

/// The width of the strip after `k` of the lines in a span.
fn width(lines: &[i64], k: usize) -> f64 {
    (lines.get(k).unwrap_or(&SPAN) - k.checked_sub(1).map_or(0, |k| lines[k])) as f64
}

/// Gives a span's triangles their vertices. `shared` has the positions of the nodes on edges.
fn piece(
    span: (usize, &BezierSurface),
    triangles: &[[Corner; 3]],
    shared: &[DVec3],
    made: &mut [Option<Made>],
) -> Piece {
    let mut piece = Piece {
        vertices: Vec::with_capacity(triangles.len() / 2 + 8),
        nodes: Vec::with_capacity(triangles.len() / 2 + 8),
        triangles: Vec::with_capacity(triangles.len()),
    };
    for corners in triangles {
        let numbers = corners.map(|Corner { place, node, slot }| {
            let known = &mut made[slot as usize];
            if let Some(known) = known
                && known.span == span.0
                && known.place == place
            {
                return known.vertex;
            }
            let own = vertex(span.1, place.map(|x| x as f64 / SPAN as f64));
            let position = shared
                .get(node as usize)
                .copied()
                .or(known.map(|known| known.position))
                .unwrap_or(own.position);
            let vertex = piece.vertices.len() as u32;
            *known = Some(Made {
                span: span.0,
                vertex,
                place,
                position,
            });
            piece.vertices.push(Vertex { position, ..own });
            piece.nodes.push(node);
            vertex
        });
        piece.triangles.push(numbers);
    }
    piece
}

impl Filler {
    /// Fills what some rings enclose. They use the slots so far, and each of their sides lies
    /// within one cell.
    pub fn fill(
        &mut self,
        lattice: &Lattice,
        rings: &Rings,
        mut slots: Slots,
        shared: &[DVec3],
    ) -> Filled {
        let face = lattice.face;
        let [columns, spans, strips, cells] = &mut self.slicers;
        let borders = Axis::BOTH.map(|axis| {
            let last = lattice.counts[axis] - i64::from(!face.is_closed[axis]);
            Vec::from_iter((1..=last).map(|k| k * SPAN))
        });
        let between_spans = |across: Axis, along_period| Knife {
            across,
            lines: &borders[across],
            is_round: face.is_closed[across],
            along_period,
        };
        let in_span = |across: Axis, lines| Knife {
            across,
            lines,
            is_round: false,
            along_period: None,
        };
        let mut pieces = vec![Piece::default(); face.spans.len()];
        self.made.clear();
        self.triangulator.has_inverted = false;

        let knife = between_spans(Axis::U, lattice.period(Axis::V));
        let mut is_sound = columns.slice(
            &knife,
            rings,
            &Borders {
                lattice,
                across: Axis::U,
            },
            &mut slots,
        );
        for (i, column) in (0..lattice.counts[Axis::U]).zip(&columns.strips) {
            is_sound &= spans.slice(
                &between_spans(Axis::V, None),
                column,
                &Borders {
                    lattice,
                    across: Axis::V,
                },
                &mut slots,
            );
            for (j, rings) in (0..lattice.counts[Axis::V])
                .zip(&mut spans.strips)
                .filter(|(_, rings)| !rings.is_empty())
            {
                for corner in &mut rings.corners {
                    corner.place = [corner.place[0] - i * SPAN, corner.place[1] - j * SPAN];
                }
                let [us, vs] = Axis::BOTH.map(|axis| lattice.lines([i, j], axis));
                self.triangulator.triangles.clear();
                is_sound &= strips.slice(&in_span(Axis::U, us), rings, &Crossed(vs), &mut slots);
                for (k, strip) in strips.strips[..=us.len()]
                    .iter()
                    .enumerate()
                    .filter(|(_, strip)| !strip.is_empty())
                {
                    is_sound &=
                        cells.slice(&in_span(Axis::V, vs), strip, &Crossed(&[]), &mut slots);
                    for (l, cell) in cells.strips[..=vs.len()].iter().enumerate() {
                        // A plane keeps its proportions. Any other cell is as far off one way as the other.
                        let proportions = if face.support.is_plane() {
                            let sides = DVec2::from(
                                Axis::BOTH
                                    .map(|axis| face.window(axis))
                                    .map(|[low, high]| high - low),
                            );
                            sides / sides.max_element()
                        } else {
                            DVec2::ONE
                        };
                        self.triangulator
                            .fill(cell, proportions / DVec2::new(width(us, k), width(vs, l)));
                    }
                }
                let place = lattice.index([i, j]);
                self.made.resize(slots.0 as usize, None);
                pieces[place] = piece(
                    (place, &face.spans[place]),
                    &self.triangulator.triangles,
                    shared,
                    &mut self.made,
                );
            }
        }
        Filled {
            pieces,
            slots: slots.0,
            is_tangled: !is_sound || self.triangulator.has_inverted,
        }
    }
}
