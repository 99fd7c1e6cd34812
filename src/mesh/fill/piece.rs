//! The triangles of one span, and the vertices at their corners.

use super::rings::Corner;
use crate::geometry::{BezierSurface, Uv};
use crate::mesh::lattice::{Place, SPAN};
use crate::mesh::number::{Node, UNSHARED};
use crate::mesh::tessellation::Vertex;
use foldhash::HashMap;
use glam::DVec3;

/// The triangles of one span, anticlockwise in its parameters, with normals that agree.
#[derive(Clone, Default)]
pub struct Piece {
    pub vertices: Vec<Vertex>,
    pub nodes: Vec<Node>,
    pub triangles: Vec<[u32; 3]>,
    /// How many of the first triangles are known to have no vertex that another piece has.
    pub inner: usize,
}

/// The parameters of a span at a place that is counted from its corner.
pub fn parameters(place: Place) -> Uv {
    place.map(|x| x as f64 / SPAN as f64)
}

/// The vertex of a span at its own parameters.
pub fn vertex(span: &BezierSurface, uv: Uv) -> Vertex {
    let (position, normal) = span.point_and_normal(uv);
    Vertex {
        position,
        normal: normal.as_vec3(),
        uv: uv.map(|t| t as f32),
    }
}

/// The last vertex that was made for a slot.
#[derive(Clone, Copy)]
struct Made {
    span: usize,
    vertex: u32,
    place: Place,
    position: DVec3,
}

/// Gives the corners of one face their positions, so that two spans agree along their border.
pub struct Positions<'a> {
    /// Of the nodes on edges.
    shared: &'a [DVec3],
    made: Vec<Option<Made>>,
}

impl<'a> Positions<'a> {
    /// With those of the nodes on edges.
    pub fn new(shared: &'a [DVec3]) -> Self {
        Self {
            shared,
            made: Vec::new(),
        }
    }

    fn made(&mut self, slot: u32) -> &mut Option<Made> {
        if self.made.len() <= slot as usize {
            self.made.resize(2 * slot as usize + 1, None);
        }
        &mut self.made[slot as usize]
    }

    /// The position of a corner, which is `own` unless it has one already. It is to be a vertex
    /// of a span.
    pub fn settle(&mut self, corner: Corner, own: DVec3, span: usize, vertex: u32) -> DVec3 {
        let shared = self.shared.get(corner.node as usize).copied();
        let known = self.made(corner.slot);
        let position = shared.or(known.map(|known| known.position)).unwrap_or(own);
        *known = Some(Made {
            span,
            vertex,
            place: corner.place,
            position,
        });
        position
    }

    /// Gives the triangles of the span at a place in its face their vertices.
    pub fn piece(
        &mut self,
        place: usize,
        span: &BezierSurface,
        triangles: &[[Corner; 3]],
    ) -> Piece {
        let mut piece = Piece {
            vertices: Vec::with_capacity(triangles.len() / 2 + 8),
            nodes: Vec::with_capacity(triangles.len() / 2 + 8),
            triangles: Vec::with_capacity(triangles.len()),
            inner: 0,
        };
        for corners in triangles {
            let numbers = corners.map(|corner| {
                let is_same = |known: &Made| known.span == place && known.place == corner.place;
                if let Some(known) = self.made(corner.slot).filter(is_same) {
                    return known.vertex;
                }
                let own = vertex(span, parameters(corner.place));
                let number = piece.vertices.len() as u32;
                let position = self.settle(corner, own.position, place, number);
                piece.vertices.push(Vertex { position, ..own });
                piece.nodes.push(corner.node);
                number
            });
            piece.triangles.push(numbers);
        }
        piece
    }
}

/// Takes out each two triangles that are one, seen from both sides. An ear that was cut off a
/// tangle the wrong way round may be filled again so.
pub fn cancel_doubles(pieces: &mut [Piece]) {
    // The nodes in rising order, and whether the triangle runs that way round.
    let key = |nodes: &[Node], corners: &[u32; 3]| {
        let [a, b, c] = corners.map(|k| nodes[k as usize]);
        let mut sorted = [a, b, c];
        sorted.sort_unstable();
        (sorted, (a < b) ^ (b < c) ^ (c < a))
    };
    let mut counts: HashMap<[Node; 3], [usize; 2]> = HashMap::default();
    for piece in &*pieces {
        for (sorted, way) in piece.triangles.iter().map(|own| key(&piece.nodes, own)) {
            counts.entry(sorted).or_default()[usize::from(way)] += 1;
        }
    }
    // As many go of each way, so that a third copy stays.
    counts
        .values_mut()
        .for_each(|own| *own = [own[0].min(own[1]); 2]);
    for Piece {
        nodes, triangles, ..
    } in pieces
    {
        triangles.retain(|corners| {
            let (sorted, way) = key(nodes, corners);
            let left = &mut counts.entry(sorted).or_default()[usize::from(way)];
            let is_cancelled = sorted[2] != UNSHARED && *left > 0;
            *left -= usize::from(is_cancelled);
            !is_cancelled
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn of_three_copies_of_a_triangle_one_is_left() {
        let mut pieces = [Piece {
            nodes: vec![7, 8, 9],
            triangles: vec![[0, 1, 2], [2, 1, 0], [1, 2, 0]],
            ..Piece::default()
        }];
        cancel_doubles(&mut pieces);
        assert_eq!(pieces[0].triangles, [[1, 2, 0]]);
    }
}
