//! First parameters for points that come with none.

use super::cloud::{Cloud, Trust};
use super::unroll;
use crate::geometry::{Axis, Uv};
use crate::make::shares;
use glam::DVec3;

/// A parameter advances by the chord to one of these powers: evenly, centripetally, or by length.
const PACES: [f64; 3] = [0.0, 0.5, 1.0];
/// The points of a curve are in no order if another makes their polygon this many times shorter.
const SHORTER: f64 = 2.0;
/// Points are a grid if this share of its cells run on from those before them, with a sine over so much between
/// their sides, and if no cell faces away from a neighbour by a cosine under so much.
const AGREEING: f64 = 0.7;
const LEAST_SINE: f64 = 0.1;
const TURNED_OVER: f64 = -0.7;
/// A grid is judged by about this many of its cells.
const JUDGED: usize = 2000;

/// Points in rows of one length. Those of a curve are one column.
#[derive(Clone, Copy)]
struct Grid<'a> {
    points: &'a [DVec3],
    counts: [usize; 2],
}

impl<'a> Grid<'a> {
    fn new(points: &'a [DVec3], columns: usize) -> Self {
        Self {
            points,
            counts: [points.len() / columns, columns],
        }
    }

    /// From a point to the next in one direction.
    fn step(&self, axis: Axis, [i, j]: [usize; 2]) -> DVec3 {
        let (columns, own) = (self.counts[Axis::V], i * self.counts[Axis::V] + j);
        self.points[own + [columns, 1][axis]] - self.points[own]
    }

    /// Cells from all over it. A prime stride falls in step with no row.
    fn some_cells(&self) -> impl Iterator<Item = [usize; 2]> + Clone {
        const PRIME: usize = 1_000_003;
        let [rows, columns] = self.counts.map(|count| count - 1);
        let numbers = (0..JUDGED.min(rows * columns)).map(move |k| k * PRIME % (rows * columns));
        numbers.map(move |k| [k / columns, k % columns])
    }

    /// The mean of a cell's width and height, which is least for the true length of a row.
    fn coarseness(&self) -> f64 {
        let sides = |cell| self.step(Axis::U, cell).length() + self.step(Axis::V, cell).length();
        self.some_cells().map(sides).sum::<f64>() / self.some_cells().count() as f64
    }

    /// The normal of a cell, as long as the sine between its sides.
    fn facing(&self, cell: [usize; 2]) -> DVec3 {
        let [u, v] = Axis::each(|axis| self.step(axis, cell).normalize_or_zero());
        u.cross(v)
    }

    /// Whether it is one sheet. With a wrong length of row, its cells are flat, or turn over where a true row ends.
    fn is_orderly(&self) -> bool {
        let back = |cell: [usize; 2], axis: Axis, steps: usize| {
            axis.order(cell[axis].saturating_sub(steps), cell[axis.other()])
        };
        let runs_on = |&cell: &[usize; 2]| {
            let is_onward = |axis| {
                self.step(axis, cell)
                    .dot(self.step(axis, back(cell, axis, 1)))
                    >= 0.0
            };
            self.facing(cell).length() > LEAST_SINE && Axis::BOTH.into_iter().all(is_onward)
        };
        // The cell at the turn itself may be flat.
        let turns_over = |cell: [usize; 2]| {
            let [own, others @ ..] = [
                (Axis::U, 0),
                (Axis::U, 1),
                (Axis::U, 2),
                (Axis::V, 1),
                (Axis::V, 2),
            ]
            .map(|(axis, steps)| self.facing(back(cell, axis, steps)).normalize_or_zero());
            others.iter().any(|other| other.dot(own) < TURNED_OVER)
        };
        let count = self.some_cells().filter(runs_on).count();
        count as f64 >= AGREEING * self.some_cells().count() as f64
            && !self.some_cells().any(turns_over)
    }

    /// The grid that some points were listed in, if they were.
    fn of(points: &'a [DVec3]) -> Option<Self> {
        let lengths = (2..=points.len() / 2).filter(|&own| points.len().is_multiple_of(own));
        let grids = lengths.map(|columns| Self::new(points, columns));
        let orderly = grids.filter(Self::is_orderly);
        orderly.min_by(|a, b| a.coarseness().total_cmp(&b.coarseness()))
    }

    /// Each row has one u, and each column one v.
    fn layout(&self, pace: f64) -> Vec<Uv> {
        let [us, vs] = Axis::each(|axis| {
            let lines = 0..self.counts[axis.other()];
            let advance = |k: usize| {
                let steps = lines
                    .clone()
                    .map(|line| self.step(axis, axis.order(k, line)));
                steps.map(DVec3::length).sum::<f64>().powf(pace)
            };
            match self.counts[axis] {
                1 => vec![0.0],
                count => shares((0..count - 1).map(advance)),
            }
        });
        let row = |&u: &f64| vs.iter().map(move |&v| [u, v]);
        us.iter().flat_map(row).collect()
    }

    fn clouds(&self) -> Vec<Cloud> {
        let cloud = |pace: f64| Cloud {
            points: self.points.into(),
            layout: self.layout(pace),
            trust: Trust::Ordered,
        };
        PACES.map(cloud).into()
    }
}

fn guessed(points: &[DVec3], layout: Vec<Uv>) -> Cloud {
    Cloud {
        points: points.into(),
        layout,
        trust: Trust::Guessed,
    }
}

fn polygon_length(points: &[DVec3], order: &[usize]) -> f64 {
    let chord = |&[a, b]: &[usize; 2]| points[a].distance(points[b]);
    order.array_windows().map(chord).sum()
}

/// The layouts that are worth a try for a curve.
pub fn of_curve(points: &[DVec3]) -> Vec<Cloud> {
    let found = unroll::along_curve(points);
    let mut order = Vec::from_iter(0..points.len());
    let as_listed = polygon_length(points, &order);
    order.sort_by(|&a, &b| found[a][Axis::U].total_cmp(&found[b][Axis::U]));
    if as_listed > SHORTER * polygon_length(points, &order) {
        return vec![guessed(points, found)];
    }
    Grid::new(points, 1).clouds()
}

/// The same for a surface, with the length of a row if that is known.
pub fn of_surface(points: &[DVec3], columns: Option<usize>) -> Vec<Cloud> {
    let known = columns.map(|columns| Grid::new(points, columns));
    if let Some(grid) = known.or_else(|| Grid::of(points)) {
        return grid.clouds();
    }
    let layouts = unroll::over_surface(points).into_iter().flatten();
    layouts.map(|layout| guessed(points, layout)).collect()
}
