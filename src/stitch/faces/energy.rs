//! What a displacement δ costs, and what it does to its face.
//!
//! The cost is `∬ |Hess δ|² + |δ|² / ℓ⁴`, in true lengths. It has no unit. Turning a seam of length L
//! by θ costs about `θ² L / ℓ`, and moves the face by about `θ ℓ / 3`.

use super::displacement::{Displaced, Displacement, Spot};
use super::tangent::{VALUE, apply};
use crate::geometry::{Axis, Interval, gauss, lerp};
use crate::topology::brep::Face;
use faer::Mat;
use glam::{DVec2, DVec3};
use std::f64::consts::SQRT_2;

/// Every unknown has this share of the cost of moving its part of the face, so that those which act
/// only on what is trimmed away stay too.
const INERTIA: f64 = 1e-4;
/// A face is surveyed in no fewer cells than this each way, nor in more for the sake of its own knots.
const LEAST_CELLS: usize = 4;
const MOST_CELLS: usize = 32;
/// Of Gauss's rule on each part of a cell.
const NODES: usize = 3;

/// The cost of some unknowns that act on one span, the same in each coordinate.
pub struct Block {
    pub unknowns: Vec<usize>,
    pub matrix: Mat<f64>,
}

/// The cost of a displacement, as a quadratic form.
pub struct Stiffness(pub Vec<Block>);

/// Some unknowns in rising order, each once.
pub fn clique(unknowns: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut clique = Vec::from_iter(unknowns);
    clique.sort_unstable();
    clique.dedup();
    clique
}

/// The nodes and weights of Gauss's rule, on each of some equal parts of an interval.
fn nodes(interval: Interval, parts: usize) -> Vec<(f64, f64)> {
    let width = (interval[1] - interval[0]) / parts as f64;
    let part = |k: usize| {
        gauss(NODES)
            .iter()
            .map(move |(node, weight)| (interval[0] + (k as f64 + node) * width, weight * width))
    };
    (0..parts).flat_map(part).collect()
}

/// Where the spans of a displacement start and end, within the window of its face.
fn breaks(face: &Face, displacement: &Displacement, axis: Axis) -> Vec<f64> {
    let [low, high] = face.window(axis);
    let period = face.support.period(axis);
    let into_window = |t: f64| period.map_or(t, |period| low + (t - low).rem_euclid(period));
    let own = displacement
        .knots(axis)
        .breaks()
        .into_iter()
        .map(into_window);
    let mut breaks = Vec::from_iter(own.filter(|&t| low < t && t < high).chain([low, high]));
    breaks.sort_by(f64::total_cmp);
    breaks.dedup();
    breaks
}

/// About how long a face is in each direction.
pub fn lengths(face: &Face) -> DVec2 {
    let middle = |axis: Axis, share: f64| lerp(face.window(axis), share);
    let length = |axis: Axis| {
        let speed = |(t, weight): (f64, f64)| {
            let uv = axis.order(t, middle(axis.other(), 0.5)).into();
            weight * face.support.tangents(uv)[1 + axis as usize].length()
        };
        nodes(face.window(axis), LEAST_CELLS)
            .into_iter()
            .map(speed)
            .sum()
    };
    Axis::each(length).into()
}

impl Stiffness {
    /// `reach` is ℓ.
    pub fn new(face: &Face, displacement: &Displacement, reach: f64) -> Self {
        let unmoved = Displaced {
            face,
            displacement: None,
        };
        let [us, vs] = Axis::each(|axis| {
            // With fewer nodes than functions, some displacements would seem to cost nothing.
            let parts = (displacement.knots(axis).degree() + 1).div_ceil(NODES);
            let breaks = breaks(face, displacement, axis);
            Vec::from_iter(breaks.array_windows().map(|&span| nodes(span, parts)))
        });
        let block = |us: &[(f64, f64)], vs: &[(f64, f64)]| {
            let middle = DVec2::new(us[us.len() / 2].0, vs[vs.len() / 2].0);
            let unknowns = clique(
                displacement
                    .influences(middle.into())
                    .iter()
                    .map(|&(unknown, _)| unknown),
            );
            let mut rows = Mat::<f64>::zeros(unknowns.len(), 4 * us.len() * vs.len());
            let grid = us.iter().flat_map(|u| vs.iter().map(move |v| (u, v)));
            for (node, (&(u, du), &(v, dv))) in grid.enumerate() {
                let uv = DVec2::new(u, v);
                let spot = Spot {
                    uv,
                    leaning: middle - uv,
                };
                let Some(plane) = unmoved.plane(spot) else {
                    continue;
                };
                let (x, y) = plane.normal.any_orthonormal_pair();
                let operators = [
                    (plane.hessian(x, x), 1.0),
                    (plane.hessian(x, y), SQRT_2),
                    (plane.hessian(y, y), 1.0),
                    (VALUE, reach.powi(-2)),
                ];
                let share = (plane.area * du * dv).sqrt();
                for (unknown, function) in displacement.influences(spot) {
                    let Ok(row) = unknowns.binary_search(&unknown) else {
                        continue;
                    };
                    for (k, (operator, factor)) in operators.iter().enumerate() {
                        rows[(row, 4 * node + k)] += share * factor * apply(operator, &function);
                    }
                }
            }
            Block {
                unknowns,
                matrix: &rows * rows.transpose(),
            }
        };
        let mut blocks = Vec::from_iter(us.iter().flat_map(|us| vs.iter().map(|vs| block(us, vs))));
        let count = displacement.values().len();
        let inertia = INERTIA * lengths(face).element_product() / count as f64 / reach.powi(4);
        blocks.extend((0..count).map(|unknown| Block {
            unknowns: vec![unknown],
            matrix: Mat::full(1, 1, inertia),
        }));
        Self(blocks)
    }

    /// The matrix times some values: half the gradient of their cost.
    pub fn times(&self, values: &[DVec3]) -> Vec<DVec3> {
        let mut product = vec![DVec3::ZERO; values.len()];
        for Block { unknowns, matrix } in &self.0 {
            for (column, &own) in unknowns.iter().enumerate() {
                let entries = matrix.col_as_slice(column).iter().zip(unknowns);
                product[own] += entries
                    .map(|(&entry, &other)| entry * values[other])
                    .sum::<DVec3>();
            }
        }
        product
    }
}

/// The largest of some value on a face, and where it is.
#[derive(Clone, Copy, Debug, Default)]
pub struct Extreme {
    pub value: f64,
    pub uv: DVec2,
}

impl Extreme {
    fn include(&mut self, value: f64, uv: DVec2) {
        if value > self.value {
            *self = Self { value, uv };
        }
    }
}

/// What a displacement does to its face, within the trims.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effect {
    pub moved: Extreme,
    /// `∬ κ₁² + κ₂²`, before and after.
    pub bending: [f64; 2],
    /// The most that one node adds to that.
    pub ripple: Extreme,
}

impl Effect {
    /// Surveys a face on a grid that follows its own knots, and those of its displacement.
    pub fn of(displaced: Displaced) -> Self {
        let face = displaced.face;
        let [us, vs] = Axis::each(|axis| {
            let breaks = displaced
                .displacement
                .map_or(face.window(axis).to_vec(), |own| breaks(face, own, axis));
            let cells = face.counts()[axis].clamp(LEAST_CELLS, MOST_CELLS) as f64;
            let parts =
                |[from, to]: Interval| 1 + (cells * (to - from) / face.widths()[axis]) as usize;
            Vec::from_iter(
                breaks
                    .array_windows()
                    .flat_map(|&span| nodes(span, parts(span))),
            )
        });
        let mut effect = Self::default();
        for (u, du) in us {
            let inside = face.inside(Axis::U, u);
            let is_inside =
                |&&(v, _): &&(f64, f64)| inside.iter().any(|&[from, to]| (from..=to).contains(&v));
            for &(v, dv) in vs.iter().filter(is_inside) {
                let uv = DVec2::new(u, v);
                let [Some(old), Some(new)] =
                    [displaced.unmoved(), displaced].map(|own| own.plane(uv.into()))
                else {
                    continue;
                };
                let [before, after] =
                    [old, new].map(|plane| plane.bending() * plane.area * du * dv);
                effect.bending = [effect.bending[0] + before, effect.bending[1] + after];
                effect.ripple.include(after - before, uv);
                effect
                    .moved
                    .include(old.at.position.distance(new.at.position), uv);
            }
        }
        for uv in face
            .coedges()
            .flat_map(|coedge| coedge.refined(&face.support, LEAST_CELLS))
        {
            effect.moved.include(displaced.moved(uv), uv);
        }
        effect
    }
}
