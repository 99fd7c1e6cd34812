//! Numbers the vertices across patches, and gives the two sides of a smooth seam one normal.

use super::fill::Boundary;
use super::interleave::EdgeVertex;
use super::layout::Layout;
use super::outline::Outlines;
use super::tessellation::{Number, PatchMesh, Tessellation};
use crate::geometry::Side;
use crate::topology::Border;
use glam::Vec3;

const UNSET: u32 = u32::MAX;

/// Gives a pole one normal, unless it is a tip.
fn smooth_poles(
    layout: &Layout,
    pieces: &[PatchMesh],
    boundaries: &[Boundary],
    outlines: &mut Outlines,
) {
    let most = layout.tolerance.angle.to_radians() as f32;
    for (place, sheet) in layout.sheets.iter().enumerate() {
        for side in Side::ALL.into_iter().filter(|&side| sheet.poles[side]) {
            let vertices = &boundaries[place][side];
            let normal = |vertex: u32| pieces[place].vertices[vertex as usize].normal;
            let first = normal(vertices[0]);
            if vertices
                .iter()
                .all(|&vertex| normal(vertex).distance(first) <= most)
            {
                let row = &outlines.sides[place][side];
                for vertex in row {
                    outlines.normals.join(vertex.normal, row[0].normal);
                }
            }
        }
    }
}

fn open_edges(layout: &Layout, outlines: &Outlines) -> Vec<Border> {
    let mut open = Vec::new();
    for (sheet, sides) in layout.sheets.iter().zip(&outlines.sides) {
        for side in Side::ALL.into_iter().filter(|&side| !sheet.poles[side]) {
            let is_sealed = |step: &[EdgeVertex]| step[0].onward.is_sealed();
            if !sides[side].windows(2).all(is_sealed) {
                open.push(Border::new(sheet.id, side));
            }
        }
    }
    open
}

/// Gives out numbers in the order of first use.
struct Counter {
    positions: u32,
    normals: u32,
    /// For each node, and for each set of shared normals.
    position_of: Vec<u32>,
    normal_of: Vec<(u32, Vec3)>,
}

impl Counter {
    /// The numbers of a vertex that is shared with nothing.
    fn fresh(&mut self) -> Number {
        self.positions += 1;
        self.normals += 1;
        Number {
            position: self.positions - 1,
            normal: self.normals - 1,
        }
    }

    /// The numbers of a vertex with a node and a set of normals. It takes that set's normal.
    fn shared(&mut self, node: u32, set: u32, normal: &mut Vec3) -> Number {
        let position = &mut self.position_of[node as usize];
        if *position == UNSET {
            *position = self.positions;
            self.positions += 1;
        }
        let (number, direction) = &mut self.normal_of[set as usize];
        if *number == UNSET {
            *number = self.normals;
            *direction = *normal;
            self.normals += 1;
        }
        *normal = *direction;
        Number {
            position: *position,
            normal: *number,
        }
    }
}

/// Makes one mesh of the sheets' pieces.
pub fn number(
    layout: &Layout,
    mut pieces: Vec<PatchMesh>,
    boundaries: &[Boundary],
    mut outlines: Outlines,
) -> Tessellation {
    smooth_poles(layout, &pieces, boundaries, &mut outlines);
    let mut counter = Counter {
        positions: 0,
        normals: 0,
        position_of: vec![UNSET; outlines.places.len()],
        normal_of: vec![(UNSET, Vec3::ZERO); outlines.normals.count()],
    };
    let mut all_numbers = Vec::with_capacity(pieces.len());
    for ((piece, boundary), sides) in pieces.iter_mut().zip(boundaries).zip(&outlines.sides) {
        let unset = Number {
            position: UNSET,
            normal: UNSET,
        };
        // Until its turn, a vertex on the border holds its node and set in place of its numbers.
        let mut numbers = vec![unset; piece.vertices.len()];
        for (&vertex, shared) in boundary.iter().flatten().zip(sides.iter().flatten()) {
            numbers[vertex as usize] = Number {
                position: shared.node as u32,
                normal: outlines.normals.find(shared.normal) as u32,
            };
        }
        for (number, vertex) in numbers.iter_mut().zip(&mut piece.vertices) {
            *number = match number.position {
                UNSET => counter.fresh(),
                node => counter.shared(node, number.normal, &mut vertex.normal),
            };
        }
        all_numbers.push(numbers);
    }
    Tessellation {
        elements: layout.sheets.iter().map(|sheet| sheet.id).collect(),
        pieces,
        numbers: all_numbers,
        positions: counter.positions as usize,
        open_edges: open_edges(layout, &outlines),
        overrun: None,
        normals: counter.normals as usize,
        has_open_trims: false,
    }
}
