//! The distance from all over one model to another.
//!
//! Each triangle is halved across its longest side until its cells are small. A cell is measured at its corners and
//! its middle, which give its mean if the distance is quadratic. A hole in the other model could lie between those, so its rims are
//! searched too. From the worst of those places, a search then climbs
//! to the true peaks.

use super::ruler::Ruler;
use crate::geometry::{Mass, corner_normals};
use crate::mesh::Vertex;
use crate::scene::Item;
use glam::{DMat3, DVec3};
use rayon::prelude::*;

/// A model of few triangles is cut into about this many cells.
const CELLS: f64 = 50_000.0;
/// Halving leaves about so many cells for each square of the longest side, and so many along each such length of a
/// thin triangle.
const CELLS_IN_SQUARE: f64 = 6.0;
const CELLS_IN_LENGTH: f64 = 3.0;
/// A climb starts in each of this many triangles, and ends once its step has been halved this often.
const CLIMBS: usize = 64;
const HALVINGS: usize = 10;
const MOST_STEPS: usize = 40;

/// A place in a triangle, by the weights of its corners, and its signed distance from the other model.
#[derive(Clone, Copy, Debug)]
struct Reading {
    weights: DVec3,
    distance: f64,
}

impl Reading {
    fn worse(self, other: Self) -> Self {
        if other.distance.abs() > self.distance.abs() {
            other
        } else {
            self
        }
    }
}

/// The place at which one model is furthest from another.
#[derive(Clone, Copy, Debug)]
pub struct Worst {
    pub position: DVec3,
    /// It is negative inside the other, or behind it.
    pub distance: f64,
    /// The face that it is on, and the nearest face of the other. A mesh has none.
    pub faces: [Option<Item>; 2],
}

/// How far one model is from another.
#[derive(Clone, Debug)]
pub struct Deviation {
    pub worst: Worst,
    /// Of the distance without its sign, over the area.
    pub mean: f64,
    pub area: f64,
}

impl Deviation {
    /// The greatest distance.
    pub fn max(&self) -> f64 {
        self.worst.distance.abs()
    }
}

/// What was found in one triangle.
struct Tally {
    worst: Reading,
    /// The integral of the distance without its sign.
    sum: f64,
}

/// The measuring of one model from another.
pub struct Sounding<'a> {
    rulers: [&'a Ruler<'a>; 2],
    /// The distance at each of the first one's positions.
    known: Vec<f64>,
    /// The longest side of a cell.
    longest: f64,
}

fn area_of(corners: [DVec3; 3]) -> f64 {
    Mass::of_triangle(corners).area
}

/// The length of the longest side of a triangle, and the corner that it starts at.
fn longest_side(corners: [DVec3; 3]) -> (f64, usize) {
    let sides = [0, 1, 2].map(|k| (corners[k].distance(corners[(k + 1) % 3]), k));
    sides.into_iter().fold(
        sides[0],
        |best, next| if next.0 > best.0 { next } else { best },
    )
}

impl<'a> Sounding<'a> {
    /// From the first of two models to the second.
    pub fn new(rulers @ [own, other]: [&'a Ruler<'a>; 2]) -> Self {
        let triangles = (0..own.triangles.len()).map(|k| own.corners(k));
        let area = CELLS_IN_SQUARE * triangles.clone().map(area_of).sum::<f64>();
        // A mesh with more triangles than cells is cut only where one is far larger than the rest.
        let cells = CELLS.max(2.0 * own.triangles.len() as f64);
        let length = CELLS_IN_LENGTH
            * triangles
                .map(|corners| longest_side(corners).0)
                .sum::<f64>();
        let distance = |&point: &DVec3| other.distance(own.settle(point));
        Self {
            rulers,
            known: own.positions.par_iter().map(distance).collect(),
            // The root of: area / longest² + length / longest = cells.
            longest: (length + (length * length + 4.0 * area * cells).sqrt()) / (2.0 * cells),
        }
    }

    /// Where some weights are in a triangle.
    fn flat(&self, triangle: usize, weights: DVec3) -> DVec3 {
        let [a, b, c] = self.rulers[0].corners(triangle);
        DMat3::from_cols(a, b, c) * weights
    }

    fn read(&self, triangle: usize, weights: DVec3) -> Reading {
        let point = self.rulers[0].settle(self.flat(triangle, weights));
        Reading {
            weights,
            distance: self.rulers[1].distance(point),
        }
    }

    fn whole(&self, triangle: usize) -> [Reading; 3] {
        let corners = self.rulers[0].triangles[triangle];
        [0, 1, 2].map(|k| Reading {
            weights: DVec3::AXES[k],
            distance: self.known[corners[k] as usize],
        })
    }

    /// Gives `take` the cells of a part of a triangle. A side is halved if it is too long, whichever triangle has it,
    /// so they leave no cracks.
    fn cut(&self, triangle: usize, mut cell: [Reading; 3], take: &mut impl FnMut([Reading; 3])) {
        let (length, first) = longest_side(cell.map(|corner| self.flat(triangle, corner.weights)));
        if length <= self.longest {
            return take(cell);
        }
        cell.rotate_left(first);
        let [a, b, c] = cell;
        let middle = self.read(triangle, a.weights.midpoint(b.weights));
        self.cut(triangle, [a, middle, c], take);
        self.cut(triangle, [middle, b, c], take);
    }

    fn tally(&self, triangle: usize) -> Tally {
        let whole = self.whole(triangle);
        let mut tally = Tally {
            worst: whole[0],
            sum: 0.0,
        };
        self.cut(triangle, whole, &mut |cell| {
            let middle = self.read(
                triangle,
                cell.iter().map(|corner| corner.weights / 3.0).sum(),
            );
            let mean = 0.75 * middle.distance.abs()
                + cell
                    .iter()
                    .map(|corner| corner.distance.abs() / 12.0)
                    .sum::<f64>();
            tally.sum += mean * area_of(cell.map(|corner| self.flat(triangle, corner.weights)));
            tally.worst = cell
                .into_iter()
                .fold(tally.worst.worse(middle), Reading::worse);
        });
        tally
    }

    /// The peak of the distance in a triangle near some place, by steps along its sides.
    fn climb(&self, triangle: usize, mut best: Reading) -> Reading {
        let (mut step, mut halvings) = (
            0.5 * (self.longest / longest_side(self.rulers[0].corners(triangle)).0).min(1.0),
            0,
        );
        for _ in 0..MOST_STEPS {
            let moves = [[0, 1], [1, 0], [1, 2], [2, 1], [2, 0], [0, 2]]
                .into_iter()
                .filter(|&[from, _]| best.weights[from] > 0.0);
            let places = moves.map(|[from, to]| {
                best.weights + step.min(best.weights[from]) * (DVec3::AXES[to] - DVec3::AXES[from])
            });
            let next = places
                .map(|weights| self.read(triangle, weights))
                .fold(best, Reading::worse);
            if next.weights == best.weights {
                (step, halvings) = (step / 2.0, halvings + 1);
            }
            best = next;
            if halvings == HALVINGS {
                break;
            }
        }
        best
    }

    /// A reading just past a rim of the other model, with its triangle. It steps further out for as long as the distance
    /// keeps up, so it finds a slit or a hole there that is far narrower than a cell.
    fn past(&self, (start, outward): (DVec3, DVec3)) -> Option<(usize, Reading)> {
        let steps = (1..=HALVINGS as i32)
            .rev()
            .map(|halvings| self.longest * 0.5f64.powi(halvings));
        let readings = steps.map_while(|step| {
            let (triangle, weights) = self.rulers[0].locate(start + step * outward)?;
            let reading = self.read(triangle, weights);
            (step / 2.0..2.0 * step)
                .contains(&reading.distance.abs())
                .then_some((triangle, reading))
        });
        readings.last()
    }

    /// The worst and the mean, unless a model has no area.
    pub fn deviation(&self) -> Option<Deviation> {
        let [own, other] = self.rulers;
        let mut tallies: Vec<Tally> = (0..own.triangles.len())
            .into_par_iter()
            .map(|triangle| self.tally(triangle))
            .collect();
        let past_rims: Vec<_> = other
            .rims()
            .into_par_iter()
            .filter_map(|rim| self.past(rim))
            .collect();
        for (triangle, reading) in past_rims {
            tallies[triangle].worst = tallies[triangle].worst.worse(reading);
        }
        let area = Some(
            (0..tallies.len())
                .map(|k| area_of(own.corners(k)))
                .sum::<f64>(),
        )
        .filter(|&area| area > 0.0)?;
        let mut order = Vec::from_iter(0..tallies.len());
        let height = |&k: &usize| tallies[k].worst.distance.abs();
        let count = CLIMBS.min(order.len());
        order.select_nth_unstable_by(count - 1, |a, b| {
            height(b).total_cmp(&height(a)).then(a.cmp(b))
        });
        let peaks: Vec<_> = order[..count]
            .par_iter()
            .map(|&k| (k, self.climb(k, tallies[k].worst)))
            .collect();
        let (triangle, peak) = peaks
            .into_iter()
            .max_by(|a, b| a.1.distance.abs().total_cmp(&b.1.distance.abs()))?;
        let position = own.settle(self.flat(triangle, peak.weights));
        Some(Deviation {
            worst: Worst {
                position,
                distance: peak.distance,
                faces: [own.face_of(triangle), other.nearest(position)?.face],
            },
            mean: tallies.iter().map(|tally| tally.sum).sum::<f64>() / area,
            area,
        })
    }

    /// Three corners for each cell of a colour map, with the signed distance in `uv[0]`.
    pub fn map(&self) -> Vec<Vertex> {
        let own = self.rulers[0];
        let normals = corner_normals(&own.positions, &own.triangles);
        let of_triangle = |triangle: usize| {
            let ([a, b, c], mut corners) = (normals(own.triangles[triangle]), Vec::new());
            let vertex = |Reading { weights, distance }| Vertex {
                position: self.flat(triangle, weights),
                normal: (DMat3::from_cols(a, b, c) * weights).as_vec3(),
                uv: [distance as f32, 0.0],
            };
            self.cut(triangle, self.whole(triangle), &mut |cell| {
                corners.extend(cell.map(vertex))
            });
            corners
        };
        (0..own.triangles.len())
            .into_par_iter()
            .flat_map_iter(of_triangle)
            .collect()
    }
}
