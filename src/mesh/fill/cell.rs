//! Makes triangles of the polygons in one cell, with no vertex but their corners.
//!
//! A small polygon gets the best of all its triangulations. Any other gets the constrained Delaunay
//! one. Where sides cross, the smallest ears there are cut off first, whichever way they face.

use super::crossing::crossings;
use super::rings::{Corner, Rings, double_area};
use crate::mesh::lattice::Place;
use glam::DVec2;
use smallvec::SmallVec;
use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

/// Trying all triangulations takes the cube of the corners, and is the quicker up to this many.
const SMALL: usize = 12;
/// What a triangle costs that faces the wrong way. One that faces the right way costs the squares
/// of its sides over its area, and no more than a thousandth of this.
const INVERTED: f64 = 1e12;
/// Corners that touch are first moved this share of the way to their neighbours.
const NUDGE: f64 = 1e-4;
/// After this many rounds of cutting ears off, each polygon is filled alone.
const MOST_ROUNDS: usize = 24;

type Polygon = Vec<Corner>;

/// Triangulates cells, and keeps its memory from one to the next.
#[derive(Default)]
pub struct Triangulator {
    /// Anticlockwise, unless the polygons crossed.
    pub triangles: Vec<[Corner; 3]>,
    /// Whether any triangle has faced the wrong way.
    pub has_inverted: bool,
    /// What makes a cell's coordinates alike in scale.
    scale: DVec2,
    polygon: Polygon,
    best: Vec<(f64, usize)>,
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
            self.triangles.push([a, b, c]);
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

    /// The Delaunay triangles on the left of the polygons' sides, if those bound a region.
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

        let mut is_side = vec![false; mesh.num_directed_edges()];
        let mut pending = Vec::with_capacity(sides.len());
        for side in sides {
            let [from, to] = side.map(FixedVertexHandle::from_index);
            let edge = mesh.get_edge_from_neighbors(from, to)?;
            if std::mem::replace(&mut is_side[edge.index()], true) {
                return None;
            }
            pending.push(edge);
        }
        let mut is_inside = vec![false; mesh.num_all_faces()];
        let mut triangles = Vec::with_capacity(corners.len());
        while let Some(edge) = pending.pop() {
            let face = edge.face().as_inner()?;
            if std::mem::replace(&mut is_inside[face.index()], true) {
                continue;
            }
            triangles.push(face.vertices().map(|vertex| corners[vertex.index()]));
            for edge in face
                .adjacent_edges()
                .into_iter()
                .filter(|edge| !is_side[edge.index()])
            {
                if edge.is_constraint_edge() {
                    return None;
                }
                pending.push(edge.rev());
            }
        }
        Some(triangles)
    }

    /// Moves or cuts off one corner wherever sides meet. Returns false if none do.
    fn untangle(&mut self, polygons: &mut Vec<Polygon>, is_gentle: bool) -> bool {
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
        let mut blamed = Vec::new();
        for pair in crossings(&sides) {
            let corners = pair.into_iter().flat_map(|side| ends(&places[side]));
            if is_gentle {
                blamed.extend(corners);
            } else {
                blamed.extend(corners.min_by_key(|&(p, k)| ear_size(&polygons[p], k)));
            }
        }
        blamed.sort_unstable();
        blamed.dedup();
        for &(p, k) in blamed.iter().rev() {
            let [before, own, after] = ear(&polygons[p], k);
            if is_gentle {
                let pull = |axis: usize| {
                    (before.place[axis].midpoint(after.place[axis]) - own.place[axis]) as f64
                };
                polygons[p][k].place =
                    [0, 1].map(|axis| own.place[axis] + (NUDGE * pull(axis)) as i64);
            } else {
                self.emit([before, own, after]);
                polygons[p].remove(k);
            }
        }
        polygons.retain(|polygon| polygon.len() > 2);
        !blamed.is_empty()
    }

    /// Fills one polygon whatever its shape, from its smallest ears up.
    fn fill_anyhow(&mut self, mut polygon: Polygon) {
        while polygon.len() > SMALL {
            let mut sizes: Vec<_> = (0..polygon.len())
                .step_by(2)
                .map(|k| (ear_size(&polygon, k), k))
                .collect();
            sizes.sort_unstable();
            let mut smallest: Vec<_> = sizes[..sizes.len().div_ceil(4)]
                .iter()
                .map(|&(_, k)| k)
                .collect();
            smallest.sort_unstable();
            for &k in smallest.iter().rev() {
                self.emit(ear(&polygon, k));
                polygon.remove(k);
            }
        }
        self.fill_small(&polygon);
    }

    fn fill_large(&mut self, mut polygons: Vec<Polygon>) {
        for round in 0..MOST_ROUNDS {
            if polygons.is_empty() {
                return;
            }
            if let Some(triangles) = self.delaunay(&polygons) {
                return triangles
                    .into_iter()
                    .for_each(|triangle| self.emit(triangle));
            }
            self.has_inverted = true;
            if !self.untangle(&mut polygons, round == 0) {
                break;
            }
        }
        // What is left are slivers that run the wrong way round, beside polygons that may be sound.
        let (outer, inverted): (Vec<_>, Vec<_>) =
            polygons.into_iter().partition(|polygon| area(polygon) > 0);
        let mut sound = outer;
        let mut triangles = self.delaunay(&sound).filter(|_| !sound.is_empty());
        for hole in inverted {
            sound.push(hole);
            match triangles.as_ref().and_then(|_| self.delaunay(&sound)) {
                Some(holed) => triangles = Some(holed),
                None => sound
                    .pop()
                    .into_iter()
                    .for_each(|sliver| self.fill_anyhow(sliver)),
            }
        }
        match triangles {
            Some(triangles) => triangles
                .into_iter()
                .for_each(|triangle| self.emit(triangle)),
            None => sound
                .into_iter()
                .for_each(|polygon| self.fill_anyhow(polygon)),
        }
    }

    /// Adds the triangles of one cell. `scale` takes its coordinates to about 1, in proportion.
    pub fn fill(&mut self, rings: &Rings, scale: DVec2) {
        self.scale = scale;
        let mut polygon = std::mem::take(&mut self.polygon);
        let has_holes = rings.iter().len() > 1 && rings.iter().any(|ring| area(ring) < 0);
        let mut large = Vec::new();
        for ring in rings.iter() {
            corners_of(ring, &mut polygon);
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
