//! The points that are fitted, each with a first parameter.

use crate::geometry::{Axis, Uv};
use glam::DVec3;

/// The fractional part of the golden ratio. Its multiples fall evenly, whatever the period of a scan.
const GOLDEN: f64 = 0.618_033_988_749_894_9;
/// A sample takes this share of its count from the points that are held on the sides of each direction.
const ON_SIDES: f64 = 0.125;

/// How far the first parameters are to be believed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Trust {
    /// They are the user's, and do not change.
    Given,
    /// They follow the order of the points, so one that is on a side of the domain stays there.
    Ordered,
    /// They are only a start.
    Guessed,
}

/// Points, and a parameter for each.
#[derive(Clone, Debug)]
pub struct Cloud {
    pub points: Vec<DVec3>,
    pub layout: Vec<Uv>,
    pub trust: Trust,
}

/// The `k`th of a sequence that fills the interval from 0 to 1 evenly.
pub fn scattered(k: usize) -> f64 {
    (k as f64 * GOLDEN).fract()
}

impl Cloud {
    /// Whether each parameter of a point must stay as it is.
    pub fn held(&self, point: usize) -> [bool; 2] {
        self.layout[point].map(|t| match self.trust {
            Trust::Given => true,
            Trust::Ordered => t == 0.0 || t == 1.0,
            Trust::Guessed => false,
        })
    }

    /// About so many of its points, from all over it, and some from its sides.
    pub fn sample(&self, count: usize) -> Self {
        let kind = |k: usize| {
            let held = self.held(k).map(usize::from);
            2 * held[Axis::U] + held[Axis::V]
        };
        let mut sizes = [0; 4];
        (0..self.points.len()).for_each(|k| sizes[kind(k)] += 1);
        let most = sizes.into_iter().max().unwrap_or(0);
        let share = |size: usize| match size == most {
            true => count as f64 / size as f64,
            false => (ON_SIDES * count as f64 / size as f64).max(count as f64 / most as f64),
        };
        let (shares, mut seen) = (sizes.map(share), [0; 4]);
        let is_taken = |&k: &usize| {
            seen[kind(k)] += 1;
            scattered(seen[kind(k)]) < shares[kind(k)]
        };
        let taken = (0..self.points.len()).filter(is_taken);
        let (points, layout) = taken.map(|k| (self.points[k], self.layout[k])).unzip();
        Self {
            points,
            layout,
            trust: self.trust,
        }
    }
}
