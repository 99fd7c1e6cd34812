//! Fills a span that no loop enters. Its vertices are sampled a row at a time, and nothing is
//! sliced.
//!
//! ```text
//!     +---+---+---+      Inner cells are two triangles. A cell on the border may also have
//!     | / | / | / |      vertices (o) that the next span needs, and is then a polygon.
//!     +---+---+---+
//!     |/|\| / |/ \|
//!     +-o-+---+-o-+
//! ```

use super::cell::Triangulator;
use super::piece::{Piece, Positions, parameters, vertex};
use super::rings::{Corner, Rings};
use super::slice::Slots;
use crate::geometry::{Axis, BezierSurface, Patch};
use crate::mesh::lattice::{Place, SPAN};
use crate::mesh::number::UNSHARED;
use crate::mesh::plan::SLACK;
use crate::mesh::sample::{Sampler, Samples};
use crate::mesh::tessellation::Vertex;
use glam::{DVec2, DVec3};

/// Samples are taken this many at a time, so that they stay in the cache.
const BAND: usize = 4096;
/// Fewer rows at a time would not repay summing the patch along v.
const LEAST_ROWS: usize = 16;
/// A vertex has not slid along the border if it is within this share of the span's size of its
/// place.
const IN_PLACE: f64 = 1e-7;

/// A crossing of the lines, by its number along u and along v.
type Crossing = [usize; 2];

/// A span with its lines, and the ring along its border.
pub struct Grid<'a> {
    span: &'a BezierSurface,
    patch: Patch,
    /// With the span's two borders.
    lines: [Vec<i64>; 2],
    /// From the corner (0, 0) round to it again.
    ring: Vec<Corner>,
    /// For each crossing on the border in the same order, its place in the ring.
    crossings: Vec<usize>,
}

/// How far round the border of a span a place is, if it is on that.
fn way_round([u, v]: Place) -> Option<i64> {
    match (u, v) {
        (_, 0) => Some(u),
        (SPAN, _) => Some(SPAN + v),
        (_, SPAN) => Some(3 * SPAN - u),
        (0, _) => Some(4 * SPAN - v),
        _ => None,
    }
}

impl<'a> Grid<'a> {
    /// `None` unless the rings are the span's border, with a corner on every line.
    pub fn new(span: &'a BezierSurface, lines: [&[i64]; 2], rings: &Rings) -> Option<Self> {
        let ring = rings.iter().next().filter(|_| rings.iter().len() == 1)?;
        let mut ring = ring[1..].to_vec();
        let way = |corner: &Corner| way_round(corner.place);
        let start = ring
            .array_windows()
            .position(|[from, to]| way(to) < way(from));
        ring.rotate_left(start.map_or(0, |last| last + 1));
        if way(&ring[0]).is_none() || !ring.is_sorted_by_key(way) {
            return None;
        }
        let lines = lines.map(|inner| [&[0], inner, &[SPAN]].concat());
        let mut grid = Self {
            span,
            patch: span.to_patch().ok()?,
            lines,
            ring,
            crossings: Vec::new(),
        };
        let mut corners = grid.ring.iter();
        let found = |crossing: Crossing| {
            corners.position(|corner| corner.place == grid.place(crossing))?;
            Some(grid.ring.len() - corners.len() - 1)
        };
        grid.crossings = grid.border().map(found).collect::<Option<_>>()?;
        grid.crossings.push(grid.ring.len());
        Some(grid)
    }

    fn cells(&self) -> [usize; 2] {
        self.lines.each_ref().map(|lines| lines.len() - 1)
    }

    fn place(&self, crossing: Crossing) -> Place {
        Axis::each(|axis| self.lines[axis][crossing[axis]])
    }

    fn vertex_at(&self, [i, j]: Crossing) -> u32 {
        (i * self.lines[Axis::V].len() + j) as u32
    }

    /// The crossings on the border, anticlockwise from (0, 0).
    fn border(&self) -> impl Iterator<Item = Crossing> + use<> {
        let [m, n] = self.cells();
        let outward = (0..m).map(|i| [i, 0]).chain((0..n).map(move |j| [m, j]));
        outward
            .clone()
            .chain(outward.map(move |[i, j]| [m - i, n - j]))
    }

    /// The place of a crossing among those of [`Self::border`], if it is one.
    fn on_border(&self, [i, j]: Crossing) -> Option<usize> {
        let [m, n] = self.cells();
        if j == 0 || i == m {
            Some(i + j)
        } else {
            (j == n || i == 0).then(|| 2 * (m + n) - i - j)
        }
    }

    /// The vertices at the crossings, row after row.
    fn sample(&self, samples: &mut Samples) -> Vec<Vertex> {
        let cuts = |lines: &Vec<i64>| {
            lines
                .iter()
                .map(|&line| line as f64 / SPAN as f64)
                .collect()
        };
        let mut sampler = Sampler::new(self.lines.each_ref().map(cuts));
        let [rows, columns] = self.lines.each_ref().map(Vec::len);
        let mut vertices =
            Vec::with_capacity(rows * columns + self.ring.len() + 1 - self.crossings.len());
        let band = (BAND / columns).max(LEAST_ROWS);
        for first in (0..rows).step_by(band) {
            let range = first..rows.min(first + band);
            sampler.sample(&self.patch, range.clone(), samples);
            let [us, vs] = sampler.parameters();
            for row in range {
                let vertex = |((position, normal), &v): ((DVec3, DVec3), &f64)| Vertex {
                    position,
                    normal: normal.as_vec3(),
                    uv: [us[row] as f32, v as f32],
                };
                vertices.extend(samples.row(row - first, columns).zip(vs).map(vertex));
            }
        }
        vertices
    }

    /// The vertex at a position on the border that is near a place. One that slid to a line has
    /// the normal of where it really is, so that both sides of a smooth seam have the same.
    fn vertex_near(&self, place: Place, position: DVec3) -> Vertex {
        let mut uv = parameters(place);
        let [at, tangents @ ..] = self.span.tangents(uv);
        for axis in Axis::BOTH
            .into_iter()
            .filter(|&axis| place[axis] % SPAN != 0)
        {
            let step = (position - at).dot(tangents[axis]) / tangents[axis].length_squared();
            if step.abs() <= SLACK {
                uv[axis] = (uv[axis] + step).clamp(0.0, 1.0);
            }
        }
        Vertex {
            position,
            ..vertex(self.span, uv)
        }
    }

    /// Moves the vertices of the border to their nodes, and adds those that are at no crossing.
    /// Each corner of the ring then has its vertex for a slot.
    fn follow_ring(&mut self, piece: &mut Piece, place: usize, positions: &mut Positions) {
        let in_place = (IN_PLACE * self.patch.bounds().diagonal()).powi(2);
        for (k, crossing) in self.border().enumerate() {
            let [from, to] = [self.crossings[k], self.crossings[k + 1]];
            let (corner, number) = (self.ring[from], self.vertex_at(crossing));
            let sampled = piece.vertices[number as usize];
            let position = positions.settle(corner, sampled.position, place, number);
            let is_in_place = position.distance_squared(sampled.position) <= in_place;
            piece.vertices[number as usize] = if is_in_place {
                Vertex {
                    position,
                    ..sampled
                }
            } else {
                self.vertex_near(corner.place, position)
            };
            piece.nodes[number as usize] = corner.node;
            self.ring[from].slot = number;
            // Each of the others is at its place, or a crossing of this span would have taken it.
            for corner in &mut self.ring[from + 1..to] {
                let number = piece.vertices.len() as u32;
                let own = vertex(self.span, parameters(corner.place));
                let position = positions.settle(*corner, own.position, place, number);
                piece.vertices.push(Vertex { position, ..own });
                piece.nodes.push(corner.node);
                corner.slot = number;
            }
        }
    }

    /// The ring round a cell on the border, with each corner's vertex for its slot. The corners
    /// inside the span get nodes from `spare` on, only to tell them apart.
    fn ring_of(&self, [i, j]: Crossing, spare: u32, rings: &mut Rings) {
        let [m, n] = self.cells();
        let corners = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]];
        let is_on_border = [j == 0, i + 1 == m, j + 1 == n, i == 0];
        rings.clear();
        for (k, crossing) in corners.into_iter().enumerate() {
            match self
                .on_border(crossing)
                .map(|k| [self.crossings[k], self.crossings[k + 1]])
            {
                Some([from, to]) if is_on_border[k] => rings.corners.extend(&self.ring[from..to]),
                Some([own, _]) => rings.corners.push(self.ring[own]),
                None => rings.corners.push(Corner {
                    place: self.place(crossing),
                    node: Slots::inner_node(spare + k as u32),
                    slot: self.vertex_at(crossing),
                }),
            }
        }
        rings.corners.push(rings.corners[0]);
        rings.close();
    }

    /// Adds the triangles of a cell on the border, whose ring is in `rings`.
    fn fill_outer(
        &self,
        [i, j]: Crossing,
        rings: &Rings,
        triangulator: &mut Triangulator,
        triangles: &mut Vec<[u32; 3]>,
    ) {
        let [m, n] = self.cells();
        if let [a, b, c, d, _] = rings.corners[..]
            && [[a, b], [b, c], [c, d], [d, a], [a, c], [b, d]]
                .iter()
                .all(|[from, to]| from.node != to.node)
        {
            // From the span's corner, a diagonal joins no two points of the border, as one of the
            // next span could too.
            let is_other = (i > 0 && i + 1 == m && j == 0) || (j > 0 && j + 1 == n && i == 0);
            let corners = if is_other { [b, c, d, a] } else { [a, b, c, d] };
            let [a, b, c, d] = corners.map(|corner| corner.slot);
            triangles.extend([[a, b, c], [a, c, d]]);
        } else {
            let [from, to] =
                [[i, j], [i + 1, j + 1]].map(|at| DVec2::from(self.place(at).map(|x| x as f64)));
            triangulator.triangles.clear();
            triangulator.fill(rings, (to - from).recip());
            let found = triangulator.triangles.iter();
            triangles.extend(found.map(|corners| corners.map(|corner| corner.slot)));
        }
    }

    /// Its triangles, as the span at a place in its face. No slot from `spare` on is in use.
    pub fn fill(
        mut self,
        place: usize,
        spare: u32,
        positions: &mut Positions,
        triangulator: &mut Triangulator,
        samples: &mut Samples,
    ) -> Piece {
        let [m, n] = self.cells();
        let vertices = self.sample(samples);
        let mut piece = Piece {
            nodes: vec![UNSHARED; vertices.len()],
            vertices,
            triangles: Vec::with_capacity(2 * m * n + self.ring.len() + 1 - self.crossings.len()),
            inner: 0,
        };
        self.follow_ring(&mut piece, place, positions);
        for i in 1..m.saturating_sub(1) {
            for j in 1..n.saturating_sub(1) {
                let [a, b] = [self.vertex_at([i, j]), self.vertex_at([i + 1, j])];
                let [c, d] = [b + 1, a + 1];
                piece.triangles.extend([[a, b, c], [a, c, d]]);
            }
        }
        piece.inner = piece.triangles.len();
        let mut rings = Rings::default();
        for i in 0..m {
            let is_outer = i == 0 || i + 1 == m;
            for j in (0..n).step_by(if is_outer { 1 } else { (n - 1).max(1) }) {
                self.ring_of([i, j], spare, &mut rings);
                self.fill_outer([i, j], &rings, triangulator, &mut piece.triangles);
            }
        }
        piece
    }
}
