//! Numbers the vertices across pieces. Those of one node have one position, and have one normal
//! unless they are on the two sides of a crease.

use super::tessellation::{Number, PatchMesh, Tessellation};
use glam::Vec3;

/// A position that several pieces may use, by its place in a list of them.
pub type Node = u32;
/// The node of a vertex that is shared with nothing.
pub const UNSHARED: Node = Node::MAX;

/// Gives out numbers in the order of first use.
struct Counter {
    counts: Number,
    /// For each node, its position's number, and the place of the last of its normals.
    nodes: Vec<Option<(u32, u32)>>,
    /// Each normal of a node with its number, and the place of the one that the node had before.
    normals: Vec<(Vec3, u32, Option<u32>)>,
    angle: f32,
}

impl Counter {
    /// The numbers of a vertex. It takes a normal that its node has, if that is nearly its own.
    #[inline]
    fn number(&mut self, node: Node, normal: &mut Vec3) -> Number {
        let known = self.nodes.get(node as usize).copied().flatten();
        let position = known.map_or(self.counts.position, |(position, _)| position);
        let last = known.map(|(_, last)| last);
        let mut earlier = last;
        while let Some((direction, number, before)) = earlier.map(|k| self.normals[k as usize]) {
            if direction.distance_squared(*normal) <= self.angle * self.angle {
                *normal = direction;
                return Number {
                    position,
                    normal: number,
                };
            }
            earlier = before;
        }
        let number = Number {
            position,
            ..self.counts
        };
        self.counts.position += u32::from(known.is_none());
        self.counts.normal += 1;
        if node != UNSHARED {
            self.nodes[node as usize] = Some((position, self.normals.len() as u32));
            self.normals.push((*normal, number.normal, last));
        }
        number
    }
}

impl Tessellation {
    /// One mesh of some pieces, each with the node of every vertex, of `count` nodes in all. Normals
    /// that differ by fewer `degrees` than this are one.
    pub(super) fn numbered(
        pieces: impl IntoIterator<Item = (PatchMesh, Vec<Node>)>,
        count: usize,
        degrees: f64,
    ) -> Self {
        let mut counter = Counter {
            counts: Number {
                position: 0,
                normal: 0,
            },
            nodes: vec![None; count],
            normals: Vec::with_capacity(count),
            angle: degrees.to_radians() as f32,
        };
        let mut mesh = Self::default();
        for (mut piece, nodes) in pieces {
            let vertices = nodes.into_iter().zip(&mut piece.vertices);
            let numbers = vertices.map(|(node, vertex)| counter.number(node, &mut vertex.normal));
            mesh.numbers.push(numbers.collect());
            mesh.pieces.push(piece);
        }
        mesh.positions = counter.counts.position as usize;
        mesh.normals = counter.counts.normal as usize;
        mesh
    }
}
