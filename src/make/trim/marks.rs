//! Which points of a net are on a blade, and which triangles stay.

use super::blade::{Blade, Reading};
use crate::geometry::nearest_in_triangle;
use crate::ids::Id;
use crate::mesh::{Link, Net, Triangle, sorted};
use crate::union_find::UnionFind;
use glam::DVec3;
use std::collections::{BTreeSet, VecDeque};

/// A point is on the blade if it is within this share of the gap tolerance. A crossing is found to this share of that.
const FLUSH: f64 = 0.5;
const AT_CROSSING: f64 = 1e-4;
/// The blade can pass through a triangle only if, at one of its sides, the distances of the two ends add up to less than
/// this many times the length. That is so where the point of passing sees the side under 120°.
const REACH: f64 = 1.2;
/// The blade is as good as flat along a side whose ends find normals no further apart than this.
const FLAT: f64 = 0.5;
/// No triangle is split that is shorter than so many times the tolerance of the nets, and no net grows by more triangles.
const SHORTEST: f64 = 4.0;
const MOST_ADDED: usize = 200_000;

/// A net, and how each of its points lies to a blade.
pub struct Marks<'a> {
    pub net: Net<'a>,
    pub blade: &'a Blade<'a>,
    pub readings: Vec<Reading>,
    gap: f64,
}

impl<'a> Marks<'a> {
    /// The net gains the points that it needs.
    pub fn new(net: Net<'a>, blade: &'a Blade<'a>, gap: f64) -> Self {
        let readings = net.positions().map(|point| blade.read(point)).collect();
        let mut marks = Self {
            net,
            blade,
            readings,
            gap,
        };
        marks.refine();
        marks.cut();
        marks
    }

    /// Whether a point of the net is on the blade.
    pub fn is_on(&self, point: u32) -> bool {
        self.readings[point as usize].distance <= FLUSH * self.gap
    }

    /// Whether the blade may do more along a side of a triangle than its ends show: turn, or touch it and leave.
    fn is_doubtful(&self, triangle: &Triangle, side: Link) -> bool {
        let ([a, b], length) = (
            side.map(|point| &self.readings[point as usize]),
            self.net.length(side),
        );
        let [from, to, _] = triangle.starting_with(side);
        let turn = a.normal.distance(b.normal);
        let sag = length * (turn + f64::from(from.normal.distance(to.normal))) / 8.0;
        let may_dip = a.height * b.height >= 0.0
            && a.height.abs().min(b.height.abs()) < sag
            && (a.height - b.height).abs() < 4.0 * sag
            && !side.iter().all(|&point| self.is_on(point));
        let passes_an_edge = [a, b]
            .iter()
            .any(|own| own.distance > 2.0 * own.height.abs() + self.blade.grain());
        a.distance + b.distance < REACH * length && (turn > FLAT || may_dip || passes_an_edge)
    }

    fn split(&mut self, side: Link, near: DVec3) -> Vec<u32> {
        let halves = self.net.split_near(side, near);
        self.readings.push(
            self.blade
                .read(self.net.position(self.readings.len() as u32)),
        );
        halves
    }

    fn refine(&mut self) {
        let shortest = SHORTEST * self.blade.grain().min(self.net.target.tolerance);
        let most = self.net.triangles.len() + MOST_ADDED;
        let mut pending = VecDeque::from_iter(0..self.net.triangles.len() as u32);
        while let Some(place) = pending
            .pop_front()
            .filter(|_| self.net.triangles.len() < most)
        {
            let triangle = self.net.triangles[place as usize];
            let mut sides = triangle.links();
            sides.sort_by(|&a, &b| self.net.length(b).total_cmp(&self.net.length(a)));
            if self.net.length(sides[0]) > shortest
                && sides.iter().any(|&side| self.is_doubtful(&triangle, side))
            {
                let [from, to] = sides[0].map(|point| self.net.position(point));
                pending.extend(self.split(sides[0], from.midpoint(to)));
            }
        }
    }

    /// Puts a point wherever a side passes through the blade. Beside an open edge of that, it changes sides and does not.
    fn cut(&mut self) {
        let sides = BTreeSet::from_iter(
            self.net
                .triangles
                .iter()
                .flat_map(|triangle| triangle.links().map(sorted)),
        );
        for side in sides {
            let [a, b] = side.map(|point| self.readings[point as usize]);
            if a.height * b.height >= 0.0
                || side.iter().any(|&point| self.is_on(point))
                || a.distance + b.distance > 2.0 * self.net.length(side)
            {
                continue;
            }
            let height = |point: DVec3| self.blade.read(point).height;
            let crossing =
                self.net
                    .course(side)
                    .root(height, [a.height, b.height], AT_CROSSING * self.gap);
            let reading = self.blade.read(crossing);
            // Beside a crease of the blade, its triangles may find the wrong face.
            if reading.distance <= self.gap.max(self.blade.grain().min(self.net.length(side))) {
                self.net.split_near(side, crossing);
                self.readings.push(Reading {
                    distance: 0.0,
                    ..reading
                });
            }
        }
    }

    /// Whether each triangle is in the piece of its shell that is nearest to a point.
    pub fn kept(&self, keep: DVec3) -> Vec<bool> {
        let (net, bodies) = (&self.net, &self.net.brep.bodies);
        let free = |triangle: &Triangle| {
            triangle
                .corners
                .map(|corner| corner.point)
                .into_iter()
                .filter(|&point| !self.is_on(point))
        };
        let mut pieces = UnionFind::new(self.readings.len());
        for triangle in &net.triangles {
            free(triangle)
                .zip(free(triangle).skip(1))
                .for_each(|(a, b)| pieces.join(a as usize, b as usize));
        }
        let piece_of = Vec::from_iter(net.triangles.iter().map(|triangle| {
            free(triangle)
                .next()
                .map(|point| pieces.find(point as usize))
        }));
        let mut shell_of = vec![0; net.brep.faces.len()];
        for (number, shell) in bodies.shells.values().enumerate() {
            shell
                .faces
                .iter()
                .for_each(|face| shell_of[face.index()] = number);
        }
        let mut nearest = vec![(f64::MAX, None); bodies.shells.len()];
        for (triangle, &piece) in net
            .triangles
            .iter()
            .zip(&piece_of)
            .filter(|(_, piece)| piece.is_some())
        {
            let corners @ [a, b, c] = net.corners(triangle);
            let weights = nearest_in_triangle(keep, corners);
            let distance = keep.distance(weights.x * a + weights.y * b + weights.z * c);
            let best = &mut nearest[shell_of[triangle.face.index()]];
            if distance < best.0 {
                *best = (distance, piece);
            }
        }
        let stays = |(triangle, piece): (&Triangle, Option<usize>)| {
            piece.is_some() && piece == nearest[shell_of[triangle.face.index()]].1
        };
        net.triangles.iter().zip(piece_of).map(stays).collect()
    }
}
