//! Numbers the positions and normals of a B-rep's vertices.

use super::rings::Node;
use crate::mesh::tessellation::Number;
use glam::Vec3;

/// Gives out numbers in the order of first use.
pub struct Counter {
    pub counts: Number,
    /// For each node, its position's number, and the last of its normals.
    nodes: Vec<Option<Number>>,
    /// Each normal, and the one that its node had before.
    normals: Vec<(Vec3, Option<u32>)>,
    angle: f32,
}

impl Counter {
    /// For so many nodes. Normals that differ by fewer radians than `angle` are one.
    pub fn new(count: Node, angle: f64) -> Self {
        Self {
            counts: Number {
                position: 0,
                normal: 0,
            },
            nodes: vec![None; count as usize],
            normals: Vec::with_capacity(count as usize),
            angle: angle as f32,
        }
    }

    /// The numbers of a vertex. It takes a normal that its node has, if that is nearly its own.
    #[inline]
    pub fn number(&mut self, node: Node, normal: &mut Vec3) -> Number {
        let known = self.nodes[node as usize];
        let mut earlier = std::iter::successors(known.map(|known| known.normal), |&k| {
            self.normals[k as usize].1
        });
        let position = known.map_or(self.counts.position, |known| known.position);
        if let Some(k) = earlier.find(|&k| {
            self.normals[k as usize].0.distance_squared(*normal) <= self.angle * self.angle
        }) {
            *normal = self.normals[k as usize].0;
            return Number {
                position,
                normal: k,
            };
        }
        let number = Number {
            position,
            normal: self.counts.normal,
        };
        self.counts.position += u32::from(known.is_none());
        self.counts.normal += 1;
        self.normals
            .push((*normal, known.map(|known| known.normal)));
        self.nodes[node as usize] = Some(number);
        number
    }
}
