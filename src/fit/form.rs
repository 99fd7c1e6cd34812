//! The grid of pieces that is fitted, and the patches that a net and shape parameters make of it.

use super::direction::Direction;
use crate::basis::{Basis, Family};
use crate::geometry::{Axis, Interval, Patch, Pieces, lerp};
use faer::Mat;
use glam::DVec3;
use std::ops::Range;

/// The share of its range that a shape parameter may use, by the order of the joints. Further out,
/// the derivatives that a `Joint` divides by come near to zero.
const JOINED_RANGE: [f64; 3] = [1.0, 0.75, 0.25];

/// A piece, by its place along u and along v.
pub type Cell = [usize; 2];

/// One second difference of the net, weighted so that the squares of them all sum to about `∬ |S″|²`.
pub struct Bend {
    pub points: Vec<usize>,
    pub factors: Vec<f64>,
}

impl Bend {
    /// Its value on a net.
    pub fn of(&self, net: &[DVec3]) -> DVec3 {
        let terms = self.points.iter().zip(&self.factors);
        terms.map(|(&k, factor)| factor * net[k]).sum()
    }
}

/// Shape parameters come in one list: those of each basis along u, and then along v. The pieces of a
/// strip share one basis across it.
#[derive(Clone, Debug)]
pub struct Form {
    pub directions: [Direction; 2],
    /// The basis of each direction with every parameter zero.
    plain: [Basis; 2],
}

impl Form {
    /// One piece.
    pub fn single(plain: [Basis; 2]) -> Self {
        Self {
            directions: Axis::each(|axis| {
                Direction::new(plain[axis].family(), plain[axis].degree())
            }),
            plain,
        }
    }

    /// Whether it has only the direction u.
    pub fn is_curve(&self) -> bool {
        self.directions[Axis::V].degree == 0
    }

    /// The directions that it has.
    pub fn axes(&self) -> &'static [Axis] {
        &Axis::BOTH[..if self.is_curve() { 1 } else { 2 }]
    }

    /// Its pieces, with u running fastest.
    pub fn cells(&self) -> Vec<Cell> {
        let [u, v] = self.directions.each_ref().map(Direction::count);
        (0..u * v).map(|k| [k % u, k / u]).collect()
    }

    /// Whether it is one piece.
    pub fn is_single(&self) -> bool {
        self.directions.iter().all(|own| own.count() == 1)
    }

    /// How many points the net has.
    pub fn point_count(&self) -> usize {
        self.directions.iter().map(Direction::point_count).product()
    }

    /// The points of the net that act on a piece, in the order of that one's own.
    pub fn window(&self, [i, j]: Cell) -> Vec<usize> {
        let [u, v] = &self.directions;
        let row = |row: usize| v.window(j).map(move |k| row * v.point_count() + k);
        u.window(i).flat_map(row).collect()
    }

    /// Whether each row has a basis of its own along v, which no seam could bear.
    fn has_rows(&self) -> bool {
        self.is_single() && self.directions[Axis::V].family == Family::BezierLike
    }

    fn basis_count(&self, axis: Axis) -> usize {
        match axis == Axis::V && self.has_rows() {
            true => self.directions[Axis::U].degree + 1,
            false => self.directions[axis].count(),
        }
    }

    /// Where the parameters of one basis are in the list.
    pub fn slots(&self, axis: Axis, basis: usize) -> Range<usize> {
        let [u, v] = self.plain.each_ref().map(|own| own.shape().len());
        match axis {
            Axis::U => basis * u..(basis + 1) * u,
            Axis::V => {
                let start = self.basis_count(Axis::U) * u + basis * v;
                start..start + v
            }
        }
    }

    /// The values that each shape parameter may take.
    pub fn ranges(&self) -> Vec<Interval> {
        let mut ranges = Vec::new();
        for axis in Axis::BOTH {
            let own = &self.directions[axis];
            let share = JOINED_RANGE[if own.count() == 1 { 0 } else { own.order() }];
            let range = |index: usize| {
                let whole = own.family.range(own.degree, index);
                [whole.start() * share, whole.end() * share]
            };
            for _ in 0..self.basis_count(axis) {
                ranges.extend((0..self.plain[axis].shape().len()).map(range));
            }
        }
        ranges
    }

    /// The shape parameters that change a piece.
    pub fn shapers(&self, cell: Cell) -> Vec<usize> {
        if self.is_single() {
            return (0..self.ranges().len()).collect();
        }
        let along = |axis: Axis| {
            let bases = self.directions[axis].shapers(cell[axis]);
            bases.flat_map(move |basis| self.slots(axis, basis))
        };
        Axis::BOTH.into_iter().flat_map(along).collect()
    }

    fn basis(&self, axis: Axis, basis: usize, shape: &impl Fn(usize) -> f64) -> Basis {
        let slots = self.slots(axis, basis).enumerate();
        slots.fold(self.plain[axis].clone(), |own, (index, slot)| {
            own.with_parameter(index, shape(slot))
        })
    }

    /// The matrices that take a piece's window to its control points, along u and along v.
    pub fn cuttings(&self, cell: Cell, shape: &impl Fn(usize) -> f64) -> [Mat<f64>; 2] {
        Axis::each(|axis| self.directions[axis].cutting(cell[axis], |k| self.basis(axis, k, shape)))
    }

    /// One piece, unless a point is no coordinate. `shape` gives the value of any parameter.
    pub fn patch(&self, cell: Cell, net: &[DVec3], shape: impl Fn(usize) -> f64) -> Option<Patch> {
        let [in_u, in_v] = self.cuttings(cell, &shape);
        let (window, columns) = (self.window(cell), in_v.ncols());
        let in_row = |k: usize| -> DVec3 {
            let (row, j) = (&window[k - k % columns..], k % columns);
            (0..columns).map(|l| in_v[(j, l)] * net[row[l]]).sum()
        };
        let rows = Vec::from_iter((0..window.len()).map(in_row));
        let point = |k: usize| -> DVec3 {
            let column = rows[k % columns..].iter().step_by(columns).enumerate();
            column.map(|(l, &own)| in_u[(k / columns, l)] * own).sum()
        };
        let [u, v] = Axis::each(|axis| self.basis(axis, cell[axis], &shape));
        let mut patch = Patch::new(u, v, (0..window.len()).map(point).collect()).ok()?;
        if self.has_rows() {
            for row in 0..self.basis_count(Axis::V) {
                patch.set_shape(Axis::V, row, self.basis(Axis::V, row, &shape));
            }
        }
        Some(patch)
    }

    /// All of them.
    pub fn pieces(&self, net: &[DVec3], shape: &[f64]) -> Option<Pieces> {
        let patch = |cell: Cell| self.patch(cell, net, |k| shape[k]);
        Some(Pieces {
            breaks: Axis::each(|axis| self.directions[axis].breaks.clone()),
            patches: self.cells().into_iter().map(patch).collect::<Option<_>>()?,
        })
    }

    /// With some pieces of one direction halved. They are in rising order.
    pub fn halved(&self, axis: Axis, pieces: &[usize]) -> Self {
        let mut finer = self.clone();
        let breaks = &mut finer.directions[axis].breaks;
        for &k in pieces.iter().rev() {
            breaks.insert(k + 1, lerp([breaks[k], breaks[k + 1]], 0.5));
        }
        finer
    }

    /// Every second difference of the net.
    pub fn bends(&self) -> Vec<Bend> {
        let [along_u, along_v] = self.directions.each_ref().map(differences);
        let columns = self.directions[Axis::V].point_count();
        let mut bends = Vec::new();
        for (in_u, in_v) in along_u.iter().zip(along_v.iter().rev()) {
            for (a, b) in in_u.iter().flat_map(|a| in_v.iter().map(move |b| (a, b))) {
                let pairs = a.iter().flat_map(|&(i, of_row)| {
                    b.iter()
                        .map(move |&(j, of_column)| (i * columns + j, of_row * of_column))
                });
                let (points, factors) = pairs.unzip();
                bends.push(Bend { points, factors });
            }
        }
        bends
    }
}

/// Some points of a line of the net, each with its factor.
type Stencil = Vec<(usize, f64)>;

/// The divided differences of order 0, 1 and 2 along a direction, each times the root of the width that it stands for.
fn differences(direction: &Direction) -> [Vec<Stencil>; 3] {
    let (count, last) = (direction.point_count(), direction.unrolled_count() - 1);
    if last == 0 {
        return [vec![vec![(0, 1.0)]], Vec::new(), Vec::new()];
    }
    let site = |k: usize| direction.site(k.min(last));
    [0, 1, 2].map(|order: usize| {
        let stencil = |first: usize| {
            let run = first..=first + order;
            let width = match order {
                0 => (site(first + 1) - site(first.saturating_sub(1))) / 2.0,
                _ => (site(first + order) - site(first)) / order as f64,
            };
            let term = |k: usize| {
                let others = run.clone().filter(|&other| other != k);
                let gaps: f64 = others.map(|other| site(k) - site(other)).product();
                (k % count, order.max(1) as f64 * width.sqrt() / gaps)
            };
            run.clone().map(term).collect()
        };
        let firsts = 0..count.min((last + 1).saturating_sub(order));
        firsts.map(stencil).collect()
    })
}
