//! Triangles that know their neighbours, so that a side can be flipped, split or shrunk.

use super::density::Target;
use super::fill::{Filled, Piece};
use super::number::{Node, UNSHARED};
use super::tessellation::Vertex;
use crate::geometry::{Axis, Curve};
use crate::topology::brep::{Brep, Face};
use crate::topology::{EdgeId, FaceId};
use foldhash::{HashMap, HashMapExt};
use glam::{DVec2, DVec3, Vec3};

/// A flip takes triangles out of the cells in which their distance is proven. So it is probed, at
/// the middle of the new side and of each triangle, and held to these shares of the tolerance.
const MOST_SAG: [f64; 2] = [0.6, 0.85];
/// A flip must gain this much in quality, so that rounding cannot undo it.
const LEAST_GAIN: f64 = 1e-9;

/// A side of a triangle, by the points that it runs from and to.
pub type Link = [u32; 2];

/// A point, as one face has it.
#[derive(Clone, Copy)]
pub struct Corner {
    pub point: u32,
    pub normal: Vec3,
    pub uv: DVec2,
}

/// Anticlockwise, seen against its surface's own normal.
#[derive(Clone, Copy)]
pub struct Triangle {
    pub face: FaceId,
    pub corners: [Corner; 3],
}

/// The triangles of some faces.
#[derive(Clone)]
pub struct Net<'a> {
    pub brep: &'a Brep,
    pub target: Target,
    pub triangles: Vec<Triangle>,
    points: Vec<(DVec3, Node)>,
    /// The triangles at each side that has any, under its lower point first.
    sides: HashMap<Link, smallvec::SmallVec<[u32; 2]>>,
    /// The sides that are chords of an edge, likewise.
    chords: HashMap<Link, EdgeId>,
}

/// A side, from its lower point.
pub fn sorted([a, b]: Link) -> Link {
    [a.min(b), a.max(b)]
}

/// The parameters of a face, moved by whole turns to be nearest to others.
pub fn unwound(face: &Face, uv: DVec2, near: DVec2) -> DVec2 {
    let is_closed = DVec2::from(face.is_closed.map(f64::from));
    uv + face.support.turns_in(near - uv) * is_closed
}

/// The mean of the parameters of some corners.
fn mean_uv(face: &Face, corners: &[Corner]) -> DVec2 {
    let each = corners
        .iter()
        .map(|corner| unwound(face, corner.uv, corners[0].uv));
    each.sum::<DVec2>() / corners.len() as f64
}

impl Triangle {
    /// Its three sides.
    pub fn links(&self) -> [Link; 3] {
        let [a, b, c] = self.corners.map(|corner| corner.point);
        [[a, b], [b, c], [c, a]]
    }

    /// The parameters of its face at some weights of its corners.
    pub fn place(&self, brep: &Brep, weights: DVec3) -> DVec2 {
        let (face, first) = (&brep.faces[self.face], self.corners[0].uv);
        (0..3)
            .map(|k| weights[k] * unwound(face, self.corners[k].uv, first))
            .sum()
    }

    /// Its corners, from the start of one of its sides on.
    pub fn starting_with(mut self, side: Link) -> [Corner; 3] {
        let place = self
            .links()
            .iter()
            .position(|&own| sorted(own) == sorted(side));
        self.corners.rotate_left(place.unwrap_or(0));
        self.corners
    }
}

impl<'a> Net<'a> {
    /// Of the triangles of some faces whose corners it `keeps`, and the chords of their edges.
    pub fn new<'b>(
        brep: &'a Brep,
        target: Target,
        faces: impl Iterator<Item = (FaceId, &'b Filled)>,
        chords: impl Iterator<Item = ([Node; 2], EdgeId)>,
        keeps: impl Fn([DVec3; 3]) -> bool,
    ) -> Self {
        let mut net = Self {
            brep,
            target,
            triangles: Vec::new(),
            points: Vec::new(),
            sides: HashMap::new(),
            chords: HashMap::new(),
        };
        let mut known: HashMap<Node, u32> = HashMap::new();
        for (face, filled) in faces {
            for (span, piece) in filled.pieces.iter().enumerate() {
                let is_kept =
                    |own: &&[u32; 3]| keeps(own.map(|k| piece.vertices[k as usize].position));
                let mut kept = piece.triangles.iter().filter(is_kept).peekable();
                if kept.peek().is_none() {
                    continue;
                }
                let corner = |(vertex, &node): (&Vertex, &Node)| {
                    let mut add = || {
                        net.points.push((vertex.position, node));
                        net.points.len() as u32 - 1
                    };
                    Corner {
                        point: match node {
                            UNSHARED => add(),
                            _ => *known.entry(node).or_insert_with(add),
                        },
                        normal: vertex.normal,
                        uv: brep.faces[face].parameters_of(span, vertex.uv.map(f64::from)),
                    }
                };
                let corners: Vec<Corner> = piece
                    .vertices
                    .iter()
                    .zip(&piece.nodes)
                    .map(corner)
                    .collect();
                for own in kept {
                    let corners = own.map(|k| corners[k as usize]);
                    net.put(net.triangles.len() as u32, Triangle { face, corners });
                }
            }
        }
        let chord = |([a, b], edge): ([Node; 2], EdgeId)| {
            Some((sorted([*known.get(&a)?, *known.get(&b)?]), edge))
        };
        net.chords = chords.filter_map(chord).collect();
        net
    }

    /// The same net, for as long as its B-rep lasts and not only its order.
    pub(super) fn of_same(self, brep: &Brep) -> Net<'_> {
        let Self {
            target,
            triangles,
            points,
            sides,
            chords,
            ..
        } = self;
        Net {
            brep,
            target,
            triangles,
            points,
            sides,
            chords,
        }
    }

    /// Takes a triangle off its sides.
    fn unlink(&mut self, place: u32) {
        for side in self.triangles[place as usize].links().map(sorted) {
            let own = self.sides.entry(side).or_default();
            own.retain(|other| *other != place);
            if own.is_empty() {
                self.sides.remove(&side);
            }
        }
    }

    /// Adds a triangle, or puts it in the place of one.
    fn put(&mut self, place: u32, triangle: Triangle) {
        if (place as usize) < self.triangles.len() {
            self.unlink(place);
            self.triangles[place as usize] = triangle;
        } else {
            self.triangles.push(triangle);
        }
        for side in triangle.links().map(sorted) {
            self.sides.entry(side).or_default().push(place);
        }
    }

    /// Takes out a triangle, and gives the last one its place.
    fn remove(&mut self, place: u32) {
        let last = self.triangles.len() as u32 - 1;
        self.unlink(last);
        if let Some(moved) = self.triangles.pop().filter(|_| place != last) {
            self.put(place, moved);
        }
    }

    /// The triangles that have a side.
    pub fn at(&self, side: Link) -> &[u32] {
        self.sides.get(&sorted(side)).map_or(&[], |own| own)
    }

    /// Whether a side is a chord of an edge.
    pub fn is_chord(&self, side: Link) -> bool {
        self.chords.contains_key(&sorted(side))
    }

    /// The edge that a side is a chord of, if it is one.
    pub fn edge(&self, side: Link) -> Option<EdgeId> {
        self.chords.get(&sorted(side)).copied()
    }

    /// Where each point is, in their order.
    pub fn positions(&self) -> impl Iterator<Item = DVec3> {
        self.points.iter().map(|&(position, _)| position)
    }

    /// Where the corners of a triangle are.
    pub fn corners(&self, triangle: &Triangle) -> [DVec3; 3] {
        triangle.corners.map(|corner| self.position(corner.point))
    }

    /// Where a point is.
    pub fn position(&self, point: u32) -> DVec3 {
        self.points[point as usize].0
    }

    /// The length of a side.
    pub fn length(&self, [from, to]: Link) -> f64 {
        self.position(from).distance(self.position(to))
    }

    /// The sine of a triangle's least angle, seen against its normals. It is negative if it faces
    /// the other way.
    pub fn quality(&self, corners: [Corner; 3]) -> f64 {
        let [a, b, c] = corners.map(|corner| self.position(corner.point));
        let normal: Vec3 = corners.iter().map(|corner| corner.normal).sum();
        let mut squares = [b - a, c - b, a - c].map(DVec3::length_squared);
        squares.sort_by(f64::total_cmp);
        let area = (b - a)
            .cross(c - a)
            .dot(normal.normalize_or_zero().as_dvec3());
        area / (squares[1] * squares[2]).sqrt().max(f64::MIN_POSITIVE)
    }

    /// Whether the middle of some corners is within a share of the tolerance of their face.
    fn is_near(&self, face: &Face, corners: &[Corner], share: f64) -> bool {
        let sum: DVec3 = corners.iter().map(|each| self.position(each.point)).sum();
        face.support.is_plane() || {
            let foot = face
                .support
                .foot(sum / corners.len() as f64, mean_uv(face, corners));
            foot.distance <= share * self.target.tolerance
        }
    }

    /// Puts the other diagonal in the place of a side, if that makes the worse of its triangles
    /// better, keeps the limits, and is shorter than `longest`. Returns those triangles if it did.
    pub fn flip(&mut self, side: Link, longest: f64) -> Option<[u32; 2]> {
        let places = <[u32; 2]>::try_from(self.at(side)).ok()?;
        let [own, other] = places.map(|place| self.triangles[place as usize]);
        let ([a, b, c], [from, _, d]) = (own.starting_with(side), other.starting_with(side));
        let new = [[a, d, c], [d, b, c]];
        let worse = |pair: [[Corner; 3]; 2]| self.quality(pair[0]).min(self.quality(pair[1]));
        let face = &self.brep.faces[own.face];
        let is_better = own.face == other.face
            && from.point == b.point
            && c.point != d.point
            && self.length([c.point, d.point]) < longest
            && worse(new) > worse([own.corners, other.corners]).max(0.0) + LEAST_GAIN
            && !self.is_chord(side)
            && self.at([c.point, d.point]).is_empty()
            && f64::from(c.normal.distance(d.normal)) <= self.target.turn_chord()
            && self.is_near(face, &[c, d], MOST_SAG[0])
            && new
                .iter()
                .all(|corners| self.is_near(face, corners, MOST_SAG[1]));
        for (place, corners) in places.into_iter().zip(new).filter(|_| is_better) {
            self.put(place, Triangle { corners, ..own });
        }
        is_better.then_some(places)
    }

    /// Cuts a side and its triangles in two, at a point of its edge or of its face. Returns the
    /// halves.
    pub fn split(&mut self, side: Link) -> Vec<u32> {
        self.split_near(
            side,
            self.position(side[0]).midpoint(self.position(side[1])),
        )
    }

    /// The same, at the point that is nearest to another.
    pub fn split_near(&mut self, side: Link, middle: DVec3) -> Vec<u32> {
        let point = self.points.len() as u32;
        let edge = self.chords.remove(&sorted(side));
        let mut position = edge.map(|edge| {
            self.chords.extend(side.map(|end| ([end, point], edge)));
            let path = &self.brep.edges[edge].path;
            path.at(path.closest(middle).t)
        });
        // A foot that is further off than this has gone astray, or is across a gap.
        let reach = self.length(side) / 3.0;
        let is_in_reach = |position: &DVec3| position.distance(middle) <= reach;
        let mut halves = self.at(side).to_vec();
        for place in halves.clone() {
            let own = self.triangles[place as usize];
            let (face, [a, b, c]) = (&self.brep.faces[own.face], own.starting_with(side));
            let foot = face
                .support
                .foot(position.unwrap_or(middle), mean_uv(face, &[a, b]));
            let [at, u, v] = face.support.tangents(foot.uv);
            position.get_or_insert(at);
            let normal = u.cross(v).try_normalize();
            let new = Corner {
                point,
                normal: normal.map_or(a.normal, DVec3::as_vec3),
                uv: foot.uv,
            };
            halves.push(self.triangles.len() as u32);
            for (place, corners) in [
                (place, [a, new, c]),
                (halves[halves.len() - 1], [new, b, c]),
            ] {
                self.put(place, Triangle { corners, ..own });
            }
        }
        self.points
            .push((position.filter(is_in_reach).unwrap_or(middle), UNSHARED));
        halves
    }

    /// Cuts a triangle in three, at some parameters of its face.
    pub fn pierce(&mut self, place: u32, uv: DVec2) {
        let own @ Triangle {
            face,
            corners: [a, b, c],
        } = self.triangles[place as usize];
        let [position, u, v] = self.brep.faces[face].support.tangents(uv);
        let new = Corner {
            point: self.points.len() as u32,
            normal: u.cross(v).try_normalize().map_or(a.normal, DVec3::as_vec3),
            uv,
        };
        self.points.push((position, UNSHARED));
        let count = self.triangles.len() as u32;
        let places = [place, count, count + 1];
        for (place, corners) in places
            .into_iter()
            .zip([[a, b, new], [b, c, new], [c, a, new]])
        {
            self.put(place, Triangle { corners, ..own });
        }
    }

    /// The triangles round the first point of a side, and the points that it has sides to.
    fn fan(&self, [own, first]: Link) -> (Vec<u32>, Vec<u32>) {
        let (mut triangles, mut points) = (Vec::new(), vec![first]);
        let mut next = 0;
        while let Some(&point) = points.get(next) {
            next += 1;
            for &place in self.at([own, point]) {
                triangles.extend((!triangles.contains(&place)).then_some(place));
                for corner in self.triangles[place as usize].corners {
                    let is_new = corner.point != own && !points.contains(&corner.point);
                    points.extend(is_new.then_some(corner.point));
                }
            }
        }
        (triangles, points)
    }

    /// Whether the first point of a side is on an edge.
    pub fn is_on_edge(&self, side: Link) -> bool {
        let (_, near) = self.fan(side);
        near.iter().any(|&point| self.is_chord([side[0], point]))
    }

    /// Moves the first point of a side onto the second, unless that would pinch the surface, or
    /// take it from its border. Returns whether it did.
    pub fn shrink(&mut self, [gone, kept]: Link) -> bool {
        let (round, near) = self.fan([gone, kept]);
        let mut lost = self.at([gone, kept]).to_vec();
        let common = near
            .iter()
            .filter(|&&point| !self.at([kept, point]).is_empty());
        let is_on_border = near.len() > round.len();
        // With no other neighbour, it would leave two triangles back to back, or none.
        let is_free = common.count() == lost.len()
            && is_on_border == (lost.len() == 1)
            && (near.len() > 3 || self.fan([kept, gone]).1.len() > 3);
        if !is_free {
            return false;
        }
        for place in round.into_iter().filter(|place| !lost.contains(place)) {
            let mut own = self.triangles[place as usize];
            let corners = own.corners.iter_mut();
            corners
                .filter(|corner| corner.point == gone)
                .for_each(|corner| corner.point = kept);
            self.put(place, own);
        }
        lost.sort_unstable();
        lost.into_iter().rev().for_each(|place| self.remove(place));
        for point in near {
            let edge = self
                .chords
                .remove(&sorted([gone, point]))
                .filter(|_| point != kept);
            self.chords
                .extend(edge.map(|edge| (sorted([kept, point]), edge)));
        }
        true
    }

    /// Gives each triangle to the span that its middle is in. `new_node` gives a point a node.
    pub fn into_pieces(mut self, mut new_node: impl FnMut() -> Node) -> Vec<(FaceId, Vec<Piece>)> {
        for (_, node) in self.points.iter_mut().filter(|(_, node)| *node == UNSHARED) {
            *node = new_node();
        }
        self.triangles.sort_by_key(|triangle| triangle.face);
        let of_face = |triangles: &[Triangle]| {
            let face = &self.brep.faces[triangles[0].face];
            let counts = face.counts().map(|count| count as i64);
            let mut pieces = vec![Piece::default(); face.spans.len()];
            let mut known = HashMap::new();
            for triangle in triangles {
                let middle = mean_uv(face, &triangle.corners);
                let cell = Axis::each(|axis| face.span_of(axis, middle[axis as usize]));
                let [i, j] = Axis::each(|axis| cell[axis].rem_euclid(counts[axis]));
                let span = (j * counts[Axis::U] + i) as usize;
                let piece = &mut pieces[span];
                let numbers = triangle.corners.map(|corner| {
                    let uv = Axis::each(|axis| {
                        let t = unwound(face, corner.uv, middle)[axis as usize];
                        let (own, share) = face.locate(axis, t);
                        ((own - cell[axis]) as f64 + share) as f32
                    });
                    let (position, node) = self.points[corner.point as usize];
                    *known
                        .entry((span, node, uv.map(f32::to_bits)))
                        .or_insert_with(|| {
                            let normal = corner.normal;
                            piece.vertices.push(Vertex {
                                position,
                                normal,
                                uv,
                            });
                            piece.nodes.push(node);
                            piece.nodes.len() as u32 - 1
                        })
                });
                piece.triangles.push(numbers);
            }
            (triangles[0].face, pieces)
        };
        self.triangles
            .chunk_by(|a, b| a.face == b.face)
            .map(of_face)
            .collect()
    }
}
