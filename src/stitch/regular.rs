//! Least squares can meet the equations by collapsing tangents or folding a patch back. This finds
//! both.

use super::element::Element;
use crate::geometry::{Derivatives, Patch, lerp, steps};
use glam::DVec3;

/// A place has collapsed when it keeps less than this share of its part of the area.
const COLLAPSED: f64 = 1e-3;
/// A fold turns the normal by more than a right angle within this much of the parameter.
const FOLD_WIDTH: f64 = 1.0 / 256.0;

/// An area under this share of the mean is rounding, and has no direction.
const NO_DIRECTION: f64 = 1e-7;
/// A whole patch has collapsed when it keeps less than this share of its area.
const VANISHED: f64 = 1e-6;
/// A place under this share of the mean area was as good as collapsed already.
const WAS_THERE: f64 = 1e-4;

/// What is wrong with a patch, and where.
#[derive(Clone, Copy, Debug)]
pub enum Flaw {
    Collapse([f64; 2]),
    Fold([f64; 2]),
}

impl Flaw {
    /// `folds wing near (u, v) = (0.25, 1.00)`.
    pub fn describe(self, element: &Element) -> String {
        let (verb, [u, v]) = match self {
            Self::Collapse(uv) => ("collapses", uv),
            Self::Fold(uv) => ("folds", uv),
        };
        let name = &element.name;
        if element.patch.is_curve() {
            format!("{verb} {name} near t = {u:.2}")
        } else {
            format!("{verb} {name} near (u, v) = ({u:.2}, {v:.2})")
        }
    }
}

/// `Su × Sv`, or a curve's velocity.
fn area(patch: &Patch, at: Derivatives) -> DVec3 {
    if patch.is_curve() {
        at.u
    } else {
        at.u.cross(at.v)
    }
}

struct Survey<'a> {
    patch: &'a Patch,
    columns: usize,
    samples: Vec<([f64; 2], DVec3)>,
    mean: f64,
}

impl<'a> Survey<'a> {
    fn new(patch: &'a Patch, [rows, columns]: [usize; 2]) -> Self {
        let [us, vs]: [Vec<f64>; 2] =
            [rows, columns].map(|count| steps((count - 1).max(1)).take(count).collect());
        let places = us.iter().flat_map(|&u| vs.iter().map(move |&v| [u, v]));
        let areas = patch
            .derivatives_on_grid(&us, &vs)
            .into_iter()
            .map(|at| area(patch, at));
        let samples: Vec<_> = places.zip(areas).collect();
        let mean =
            samples.iter().map(|(_, area)| area.length()).sum::<f64>() / samples.len() as f64;
        Self {
            patch,
            columns,
            samples,
            mean,
        }
    }

    fn fold(&self) -> Option<[f64; 2]> {
        // At a pole the area is rounding, with no direction.
        let solid = |sample: &([f64; 2], DVec3)| sample.1.length() > NO_DIRECTION * self.mean;
        let next =
            |k: usize, stride: usize, count: usize| (1..=count.min(2)).map(move |n| k + n * stride);
        (0..self.samples.len())
            .filter(|&k| solid(&self.samples[k]))
            .find_map(|k| {
                let rows_left = (self.samples.len() - 1 - k) / self.columns;
                [
                    next(k, 1, self.columns - 1 - k % self.columns),
                    next(k, self.columns, rows_left),
                ]
                .into_iter()
                .find_map(|run| {
                    let mut from = self.samples[k];
                    let mut to = run.map(|k| self.samples[k]).find(solid)?;
                    while from.1.dot(to.1) < 0.0 {
                        let uv = [0, 1].map(|axis| lerp([from.0[axis], to.0[axis]], 0.5));
                        let middle = (uv, area(self.patch, self.patch.derivatives(uv)));
                        if to.0[0] - from.0[0] + to.0[1] - from.0[1] <= FOLD_WIDTH
                            || !solid(&middle)
                        {
                            return Some(uv);
                        }
                        *(if from.1.dot(middle.1) < 0.0 {
                            &mut to
                        } else {
                            &mut from
                        }) = middle;
                    }
                    None
                })
            })
    }
}

/// A flaw that `after` has and `before` did not.
pub fn new_flaw(before: &Patch, after: &Patch) -> Option<Flaw> {
    let counts = after
        .degrees()
        .map(|degree| if degree == 0 { 1 } else { 2 * degree + 3 });
    let new = Survey::new(after, counts);
    let old = std::cell::LazyCell::new(|| Survey::new(before, counts));
    let extent = before.bounds().diagonal();
    if !new.mean.is_finite()
        || new.mean < VANISHED * extent.powi(if after.is_curve() { 1 } else { 2 })
            && new.mean < VANISHED * old.mean
    {
        return Some(Flaw::Collapse([0.5; 2]));
    }
    let collapse = new.samples.iter().enumerate().find(|(k, (_, area))| {
        let share = area.length() / new.mean;
        share < COLLAPSED && {
            let was = old.samples[*k].1.length() / old.mean;
            was > WAS_THERE && share < COLLAPSED * was
        }
    });
    collapse
        .map(|(_, (uv, _))| Flaw::Collapse(*uv))
        .or_else(|| new.fold().filter(|_| old.fold().is_none()).map(Flaw::Fold))
}
