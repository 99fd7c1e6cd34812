//! Fills one patch with triangles. Every triangle stays inside one cell of the plan, so the cell's
//! bound covers it.
//!
//! ```text
//!     +---+---+---+      Inner cells are two triangles. A cell on the border also has
//!     | / | / | / |      the vertices (o) that it borrows from the next patch, and is
//!     +---+---+---+      cut into triangles ear by ear.
//!     |/|\| / |/ \|
//!     +-o-+---+-o-+
//! ```

use super::interleave::{EdgeVertex, SAME_PARAMETER};
use super::layout::{Node, Sheet};
use super::number::{self, UNSHARED};
use super::plan::Breakpoints;
use super::sample::{Sampler, Samples};
use super::tessellation::{PatchMesh, Vertex};
use crate::geometry::{Axis, Side};
use glam::DVec3;
use smallvec::SmallVec;

/// Samples are taken this many at a time, so that they stay in the cache.
const BAND: usize = 4096;
/// Fewer rows at a time would not repay summing the patch along v.
const LEAST_ROWS: usize = 16;

/// A vertex on the way round a cell.
#[derive(Clone, Copy)]
struct CellVertex {
    vertex: u32,
    /// A bit for each side of the cell that it lies on.
    sides: u8,
    /// Its node, if it is on the patch's border.
    node: Option<Node>,
}

impl CellVertex {
    fn coincides(&self, other: &Self) -> bool {
        self.node.is_some() && self.node == other.node
    }
}

type Polygon = SmallVec<[CellVertex; 8]>;

/// Vertex `k` of a polygon, between its neighbours.
#[inline]
fn ear(polygon: &[CellVertex], k: usize) -> [CellVertex; 3] {
    let last = polygon.len() - 1;
    let before = if k == 0 { last } else { k - 1 };
    let after = if k == last { 0 } else { k + 1 };
    [polygon[before], polygon[k], polygon[after]]
}

/// The ear with the shortest diagonal. None lies along one side, so none has zero area. Diagonals
/// from border to border come last, because the next patch could have the same one.
fn best_ear(polygon: &[CellVertex], vertices: &[Vertex]) -> Option<usize> {
    let mut best = None;
    for k in 0..polygon.len() {
        let [a, b, c] = ear(polygon, k);
        let tip = if polygon.len() == 3 { b.sides } else { u8::MAX };
        if a.sides & tip & c.sides != 0 {
            continue;
        }
        let [from, to] = [a, c].map(|end| vertices[end.vertex as usize].position);
        let joins_borders = a.node.is_some() && c.node.is_some();
        let cost = (joins_borders, from.distance_squared(to));
        if best.is_none_or(|(least, _)| cost < least) {
            best = Some((cost, k));
        }
    }
    best.map(|(_, k)| k)
}

/// Cuts a polygon that is convex in (u, v) into triangles.
fn clip_ears(polygon: &mut Polygon, vertices: &[Vertex], mut emit: impl FnMut([u32; 3])) {
    while polygon.len() >= 3 {
        let Some(k) = best_ear(polygon, vertices) else {
            return;
        };
        let [a, b, c] = ear(polygon, k);
        if !(a.coincides(&b) || b.coincides(&c) || c.coincides(&a)) {
            emit([a.vertex, b.vertex, c.vertex]);
        }
        polygon.remove(k);
    }
}

/// One patch on its way to a mesh.
struct Grid<'a> {
    sheet: &'a Sheet<'a>,
    breakpoints: &'a Breakpoints,
    outline: &'a [Vec<EdgeVertex>; 4],
    /// Those at the breakpoints, row after row, and then the borrowed ones.
    vertices: Vec<Vertex>,
    /// For each side, the patch's own vertex for each of its outline's.
    boundary: [Vec<u32>; 4],
    /// For each side and breakpoint along it, its place in the outline.
    in_outline: [Vec<usize>; 4],
}

impl Grid<'_> {
    fn index(&self, [i, j]: [usize; 2]) -> usize {
        i * self.breakpoints[Axis::V].len() + j
    }

    /// The line of breakpoints that lies on a side.
    fn line(&self, side: Side) -> usize {
        if side.is_far() {
            self.breakpoints[side.across()].len() - 1
        } else {
            0
        }
    }

    fn outward(&self) -> f64 {
        if self.sheet.is_flipped { -1.0 } else { 1.0 }
    }

    fn sample(&mut self, samples: &mut Samples) {
        let patch = self.sheet.patch;
        let own = Axis::BOTH.map(|axis| {
            let basis = patch.basis(axis, 0);
            let cuts = self.breakpoints[axis].iter();
            cuts.map(|&t| basis.own_parameter(t)).collect()
        });
        let mut sampler = Sampler::new(own);
        let [rows, columns] = self.breakpoints.each_ref().map(Vec::len);
        let band = (BAND / columns).max(LEAST_ROWS);
        let outward = self.outward();
        for first in (0..rows).step_by(band) {
            let range = first..rows.min(first + band);
            sampler.sample(patch, range.clone(), samples);
            let [us, vs] = sampler.parameters();
            for row in range {
                let vertex = |((position, normal), &v): ((DVec3, DVec3), &f64)| Vertex {
                    position,
                    normal: (normal * outward).as_vec3(),
                    uv: [us[row] as f32, v as f32],
                };
                let in_row = samples.row(row - first, columns).zip(vs);
                self.vertices.extend(in_row.map(vertex));
            }
        }
    }

    /// A vertex of the outline that is at no breakpoint.
    fn evaluate(&self, side: Side, t: f64, position: DVec3) -> Vertex {
        let uv = self.sheet.patch.own_parameters(side.uv(t));
        let normal = self.sheet.patch.normal(uv).unwrap_or(DVec3::Z);
        Vertex {
            position,
            normal: (normal * self.outward()).as_vec3(),
            uv: uv.map(|t| t as f32),
        }
    }

    /// Moves the vertices of a side to their nodes, and adds the borrowed ones.
    fn follow_outline(&mut self, side: Side, places: &[DVec3]) {
        let row = &self.outline[side];
        self.boundary[side].reserve_exact(row.len());
        for (k, shared) in row.iter().enumerate() {
            let position = places[shared.node];
            if !shared.is_breakpoint {
                self.boundary[side].push(self.vertices.len() as u32);
                self.vertices.push(self.evaluate(side, shared.t, position));
                continue;
            }
            let along = self.in_outline[side].len();
            let index = self.index(side.across().order(self.line(side), along));
            let has_slid =
                (shared.t - self.breakpoints[side.along()][along]).abs() >= SAME_PARAMETER;
            if has_slid {
                self.vertices[index] = self.evaluate(side, shared.t, position);
            } else {
                self.vertices[index].position = position;
            }
            self.in_outline[side].push(k);
            self.boundary[side].push(index as u32);
        }
    }

    /// The place in a side's outline of a point of the grid, if it lies on that side.
    #[inline]
    fn on_side(&self, side: Side, [i, j]: [usize; 2]) -> Option<usize> {
        let [across, along] = side.across().order(i, j);
        (across == self.line(side)).then(|| self.in_outline[side][along])
    }

    /// The way round a cell on the border, given its corners anticlockwise.
    fn border_cell(&self, corners: [[usize; 2]; 4], polygon: &mut Polygon) {
        polygon.clear();
        for (k, side) in Side::LOOP.into_iter().enumerate() {
            let previous = (k + 3) % 4;
            let node_on =
                |side: Side| Some(self.outline[side][self.on_side(side, corners[k])?].node);
            polygon.push(CellVertex {
                vertex: self.index(corners[k]) as u32,
                sides: 1 << k | 1 << previous,
                node: node_on(side).or_else(|| node_on(Side::LOOP[previous])),
            });
            let from = self.on_side(side, corners[k]);
            let Some((from, to)) = from.zip(self.on_side(side, corners[(k + 1) % 4])) else {
                continue;
            };
            for step in 1..from.abs_diff(to) {
                let borrowed = if to > from { from + step } else { from - step };
                polygon.push(CellVertex {
                    vertex: self.boundary[side][borrowed],
                    sides: 1 << k,
                    node: Some(self.outline[side][borrowed].node),
                });
            }
        }
        // The two ends of a collapsed side are one vertex.
        for k in (0..polygon.len()).rev() {
            let next = (k + 1) % polygon.len();
            if next != k && polygon[k].coincides(&polygon[next]) {
                polygon[next].sides |= polygon[k].sides;
                polygon.remove(k);
            }
        }
    }

    fn triangles(&self) -> Vec<[u32; 3]> {
        let [rows, columns] = self.breakpoints.each_ref().map(Vec::len);
        let borrowed = self.vertices.len() - rows * columns;
        let mut triangles = Vec::with_capacity(2 * (rows - 1) * (columns - 1) + borrowed);
        let is_flipped = self.sheet.is_flipped;
        let wind = |[a, b, c]: [u32; 3]| if is_flipped { [a, c, b] } else { [a, b, c] };
        let mut polygon = Polygon::new();
        for i in 0..rows - 1 {
            for j in 0..columns - 1 {
                let corners = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]];
                let is_inner = i > 0 && j > 0 && i + 2 < rows && j + 2 < columns;
                if is_inner {
                    let [a, b, c, d] = corners.map(|[i, j]| (i * columns + j) as u32);
                    triangles.extend([wind([a, b, c]), wind([a, c, d])]);
                } else {
                    self.border_cell(corners, &mut polygon);
                    clip_ears(&mut polygon, &self.vertices, |corners| {
                        triangles.push(wind(corners))
                    });
                }
            }
        }
        triangles
    }
}

/// The mesh of a sheet within its outline, and the node of each vertex. `places` are the nodes'
/// positions.
pub fn fill(
    sheet: &Sheet,
    breakpoints: &Breakpoints,
    outline: &[Vec<EdgeVertex>; 4],
    places: &[DVec3],
    samples: &mut Samples,
) -> (PatchMesh, Vec<number::Node>) {
    let borrowed = outline
        .iter()
        .flatten()
        .filter(|vertex| !vertex.is_breakpoint)
        .count();
    let mut grid = Grid {
        sheet,
        breakpoints,
        outline,
        vertices: Vec::with_capacity(breakpoints[0].len() * breakpoints[1].len() + borrowed),
        boundary: Default::default(),
        in_outline: Default::default(),
    };
    grid.sample(samples);
    for side in Side::ALL {
        grid.follow_outline(side, places);
    }
    let mut nodes = vec![UNSHARED; grid.vertices.len()];
    for (&vertex, shared) in grid.boundary.iter().flatten().zip(outline.iter().flatten()) {
        nodes[vertex as usize] = shared.node as number::Node;
    }
    let mesh = PatchMesh {
        triangles: grid.triangles(),
        vertices: grid.vertices,
        ..PatchMesh::default()
    };
    (mesh, nodes)
}
