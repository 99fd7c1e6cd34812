//! Makes triangles of the polygons in one cell, with no vertex but their corners.
//!
//! A small polygon gets the best of all its triangulations. Any other gets the constrained Delaunay
//! one, in which each triangle counts as often as the polygons wind round it. Where the file's own
//! curves cross, the smallest ears there are cut off first, whichever way they face.

use super::crossing::crossings;
use super::rings::{Corner, Rings, double_area};
use crate::geometry::{Axis, Side};
use crate::mesh::lattice::{Place, SPAN};
use glam::DVec2;
use smallvec::SmallVec;
use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

/// Trying all triangulations takes the cube of the corners, and is the quicker up to this many.
const SMALL: usize = 12;
/// What a triangle costs that faces the wrong way. One that faces the right way costs the squares
/// of its sides over its area, and no more than a thousandth of this.
const INVERTED: f64 = 1e12;

type Polygon = Vec<Corner>;

/// Triangulates cells, and keeps its memory from one to the next.
#[derive(Default)]
pub struct Triangulator {
    /// Anticlockwise, unless the polygons crossed.
    pub triangles: Vec<[Corner; 3]>,
    /// Whether any triangle has faced the wrong way.
    pub has_inverted: bool,
    /// Which sides of the span are poles.
    pub poles: [bool; 4],
    /// What makes a cell's coordinates alike in scale.
    scale: DVec2,
    polygon: Polygon,
    best: Vec<(f64, usize)>,
    /// If the cell has a pole, its corners as they were. See [`Self::narrow`].
    unnarrowed: Vec<Corner>,
}

/// A ring's corners, each once. Those in a row that have one node become one, half-way along them.
fn corners_of(ring: &[Corner], polygon: &mut Polygon) {
    let between = |a: Corner, b: Corner| Corner {
        place: [0, 1].map(|k| a.place[k].midpoint(b.place[k])),
        ..a
    };
    polygon.clear();
    polygon.extend(
        ring.chunk_by(|a, b| a.node == b.node)
            .map(|run| between(run[0], run[run.len() - 1])),
    );
    if let Some(last) = polygon.pop().filter(|_| !polygon.is_empty()) {
        polygon[0] = between(polygon[0], last);
    }
}

/// Where some rings run along a pole, if they do: the axis across it, the middle of that run, and
/// how far from it they reach.
fn pole_of(rings: &Rings, poles: [bool; 4]) -> Option<(Axis, Place, i64)> {
    let mut sides = rings.iter().flat_map(|ring| ring.array_windows());
    let (across, [from, to]) = sides.find_map(|&[from, to]: &[Corner; 2]| {
        let is_across = |&axis: &Axis| {
            from.place[axis] == to.place[axis]
                && from.place[axis] % SPAN == 0
                && poles[Side::new(axis, from.place[axis] == SPAN)]
        };
        let is_pole = from.node == to.node && from.place != to.place;
        Some((
            is_pole.then(|| Axis::BOTH.into_iter().find(is_across))??,
            [from.place, to.place],
        ))
    })?;
    let depths = rings
        .corners
        .iter()
        .map(|corner| (corner.place[across] - from[across]).abs());
    let tip = Axis::each(|axis| from[axis].midpoint(to[axis]));
    Some((across, tip, depths.max().filter(|&depth| depth > 0)?))
}

fn area(polygon: &[Corner]) -> i128 {
    polygon
        .array_windows()
        .map(|[from, to]| double_area([polygon[0].place, from.place, to.place]))
        .sum()
}

/// A corner between its neighbours.
fn ear(polygon: &[Corner], k: usize) -> [Corner; 3] {
    let count = polygon.len();
    [
        polygon[(k + count - 1) % count],
        polygon[k],
        polygon[(k + 1) % count],
    ]
}

fn ear_size(polygon: &[Corner], k: usize) -> i128 {
    double_area(ear(polygon, k).map(|corner| corner.place)).abs()
}

impl Triangulator {
    fn point(&self, place: Place, origin: Place) -> DVec2 {
        DVec2::new((place[0] - origin[0]) as f64, (place[1] - origin[1]) as f64) * self.scale
    }

    #[inline]
    fn emit(&mut self, [a, b, c]: [Corner; 3]) {
        if a.node != b.node && b.node != c.node && c.node != a.node {
            self.has_inverted |= double_area([a.place, b.place, c.place]) < 0;
            let restored = |corner: Corner| {
                self.unnarrowed
                    .get(corner.slot as usize)
                    .copied()
                    .unwrap_or(corner)
            };
            self.triangles.push([a, b, c].map(restored));
        }
    }

    /// The triangulation of least cost. If all its triangles face the right way, none overlap.
    fn fill_small(&mut self, polygon: &[Corner]) {
        let mut points = [DVec2::ZERO; SMALL];
        for (point, corner) in points.iter_mut().zip(polygon) {
            *point = self.point(corner.place, polygon[0].place);
        }
        let cost = |[i, j, k]: [usize; 3]| {
            let [a, b, c] = [points[i], points[j], points[k]];
            let area = (b - a).perp_dot(c - a);
            let squares = a.distance_squared(b) + b.distance_squared(c) + c.distance_squared(a);
            if area * INVERTED > 1e3 * squares {
                squares / area
            } else {
                INVERTED * (1.0 + 1e3 * area.abs())
            }
        };
        if let [a, b, c, d] = *polygon {
            let [first, second] = [
                cost([0, 1, 2]) + cost([0, 2, 3]),
                cost([0, 1, 3]) + cost([1, 2, 3]),
            ];
            let is_first_better = first <= second;
            let halves = if is_first_better {
                [[a, b, c], [a, c, d]]
            } else {
                [[a, b, d], [b, c, d]]
            };
            return halves.into_iter().for_each(|half| self.emit(half));
        }
        // For the part from one corner to another: its least cost, and the apex over that chord.
        let count = polygon.len();
        let mut best = std::mem::take(&mut self.best);
        best.clear();
        best.resize(count * count, (0.0, 0));
        for width in 2..count {
            for from in 0..count - width {
                let to = from + width;
                let choices = (from + 1..to).map(|apex| {
                    let parts = best[from * count + apex].0 + best[apex * count + to].0;
                    (parts + cost([from, apex, to]), apex)
                });
                best[from * count + to] = choices
                    .reduce(|a, b| if b.0 < a.0 { b } else { a })
                    .unwrap_or_default();
            }
        }
        let mut pending =
            SmallVec::<[(usize, usize); SMALL]>::from_slice(&[(0, polygon.len() - 1)]);
        while let Some((from, to)) = pending.pop() {
            if to > from + 1 {
                let apex = best[from * count + to].1;
                self.emit([polygon[from], polygon[apex], polygon[to]]);
                pending.extend([(from, apex), (apex, to)]);
            }
        }
        self.best = best;
    }

    /// The Delaunay triangles that the polygons wind round, unless their sides meet.
    fn delaunay(&self, polygons: &[Polygon]) -> Option<Vec<[Corner; 3]>> {
        let mut corners: Vec<Corner> = polygons.concat();
        corners.sort_unstable_by_key(|corner| (corner.place, corner.node));
        corners.dedup_by_key(|corner| (corner.place, corner.node));
        let number = |corner: &Corner| {
            corners.partition_point(|other| (other.place, other.node) < (corner.place, corner.node))
        };
        let mut sides = Vec::with_capacity(corners.len());
        for polygon in polygons {
            let numbers: Vec<_> = polygon.iter().chain(&polygon[..1]).map(number).collect();
            sides.extend(numbers.array_windows::<2>().copied());
        }
        let points = corners
            .iter()
            .map(|corner| Point2::from(self.point(corner.place, corners[0].place).to_array()));
        let mut has_conflict = false;
        let mesh = ConstrainedDelaunayTriangulation::<Point2<f64>>::try_bulk_load_cdt(
            points.collect(),
            sides.clone(),
            |_| has_conflict = true,
        )
        .ok()?;
        if has_conflict || mesh.num_vertices() != corners.len() {
            return None;
        }

        // By how much the winding falls, from the left of each edge to its right.
        let mut falls = vec![0i32; mesh.num_directed_edges()];
        for side in sides {
            let [from, to] = side.map(FixedVertexHandle::from_index);
            let edge = mesh.get_edge_from_neighbors(from, to)?;
            falls[edge.index()] += 1;
            falls[edge.rev().index()] -= 1;
        }
        let mut is_reached = vec![false; mesh.num_all_faces()];
        let mut pending = Vec::from_iter(mesh.convex_hull().map(|edge| (edge, 0)));
        let mut triangles = Vec::with_capacity(corners.len());
        while let Some((edge, on_left)) = pending.pop() {
            let next = edge.rev().face().as_inner();
            let Some(face) =
                next.filter(|face| !std::mem::replace(&mut is_reached[face.index()], true))
            else {
                continue;
            };
            let winding = on_left - falls[edge.index()];
            let [a, b, c] = face.vertices().map(|vertex| corners[vertex.index()]);
            let triangle = if winding > 0 { [a, b, c] } else { [a, c, b] };
            triangles.extend(std::iter::repeat_n(
                triangle,
                winding.unsigned_abs() as usize,
            ));
            pending.extend(face.adjacent_edges().map(|edge| (edge, winding)));
        }
        Some(triangles)
    }

    /// Cuts off the smallest ear wherever sides meet. If they only do so by rounding, it is the smallest of all.
    fn untangle(&mut self, polygons: &mut Vec<Polygon>) {
        let places = polygons
            .iter()
            .enumerate()
            .flat_map(|(p, polygon)| (0..polygon.len()).map(move |k| (p, k)));
        let places: Vec<_> = places.collect();
        let ends = |&(p, k): &(usize, usize)| [(p, k), (p, (k + 1) % polygons[p].len())];
        let sides: Vec<_> = places
            .iter()
            .map(|side| ends(side).map(|(p, k)| polygons[p][k]))
            .collect();
        let size = |&(p, k): &(usize, usize)| ear_size(&polygons[p], k);
        let smallest = |pair: [usize; 2]| {
            let corners = pair.into_iter().flat_map(|side| ends(&places[side]));
            corners.min_by_key(size)
        };
        let mut blamed = Vec::from_iter(crossings(&sides).into_iter().filter_map(smallest));
        if blamed.is_empty() {
            blamed.extend(places.iter().copied().min_by_key(size));
        }
        blamed.sort_unstable();
        blamed.dedup();
        for &(p, k) in blamed.iter().rev() {
            self.emit(ear(&polygons[p], k));
            polygons[p].remove(k);
        }
        polygons.retain(|polygon| polygon.len() > 2);
    }

    fn fill_large(&mut self, mut polygons: Vec<Polygon>) {
        while !polygons.is_empty() {
            if let Some(triangles) = self.delaunay(&polygons) {
                return triangles.into_iter().for_each(|corners| self.emit(corners));
            }
            self.has_inverted = true;
            self.untangle(&mut polygons);
        }
    }

    /// Narrows a polygon towards a pole, as the surface does. Its cell is then a triangle, whose tip
    /// is the middle of that pole, and `depth` from its base.
    fn narrow(&mut self, polygon: &mut [Corner], across: Axis, tip: Place, depth: i64) {
        let along = across.other();
        for corner in polygon {
            self.unnarrowed.push(*corner);
            let share = (corner.place[across] - tip[across]).abs() as f64 / depth as f64;
            corner.place[along] =
                tip[along] + ((corner.place[along] - tip[along]) as f64 * share) as i64;
            corner.slot = self.unnarrowed.len() as u32 - 1;
        }
    }

    /// Adds the triangles of one cell. `scale` takes its coordinates to about 1, in proportion.
    pub fn fill(&mut self, rings: &Rings, scale: DVec2) {
        self.scale = scale;
        self.unnarrowed.clear();
        let mut polygon = std::mem::take(&mut self.polygon);
        let has_holes = rings.iter().len() > 1 && rings.iter().any(|ring| area(ring) < 0);
        let pole = self
            .poles
            .contains(&true)
            .then(|| pole_of(rings, self.poles))
            .flatten();
        let mut large = Vec::new();
        for ring in rings.iter() {
            corners_of(ring, &mut polygon);
            if let Some((across, tip, depth)) = pole {
                self.narrow(&mut polygon, across, tip, depth);
            }
            match polygon[..] {
                [] | [_] | [_, _] => {}
                _ if has_holes || polygon.len() > SMALL => large.push(polygon.clone()),
                [a, b, c] => self.emit([a, b, c]),
                _ => self.fill_small(&polygon),
            }
        }
        self.polygon = polygon;
        self.fill_large(large);
    }
}
