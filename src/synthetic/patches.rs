//! Seeded patches, and grids of them.

use crate::basis::{Basis, Family};
use crate::continuity::Continuity;
use crate::geometry::{Axis, BSpline, Knots, Patch, Side, lerp};
use crate::ids::Id;
use crate::scene::Scene;
use crate::stitch::{Element, Join, Method};
use crate::topology::{Border, ElementId};
use glam::DVec3;

/// A seeded source of numbers.
pub struct Dice(fastrand::Rng);

impl Dice {
    /// The same seed gives the same numbers.
    pub fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    /// A number in a range.
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.0.f64()
    }

    /// A whole number under `count`.
    pub fn below(&mut self, count: usize) -> usize {
        self.0.u64(..count as u64) as usize
    }

    /// One of some choices.
    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// A vector with no coordinate past `reach`.
    pub fn jitter(&mut self, reach: f64) -> DVec3 {
        DVec3::from_array([(); 3].map(|()| self.between(-reach, reach)))
    }

    /// Shape parameters within `reach` of zero.
    pub fn basis(&mut self, family: Family, degree: usize, reach: f64) -> Basis {
        let shape: Vec<_> = (0..family.parameters(degree))
            .map(|_| self.between(-reach, reach))
            .collect();
        Basis::new(family, degree, &shape).expect("every range holds [-1, 1]")
    }

    /// A patch whose control points are `place` of an even grid on the unit square, each moved by
    /// up to `noise`.
    pub fn patch(
        &mut self,
        [u, v]: [Basis; 2],
        noise: f64,
        place: impl Fn(f64, f64) -> DVec3,
    ) -> Patch {
        let m = u.degree();
        let n = v.degree();
        let point = |k: usize| {
            place(
                (k / (n + 1)) as f64 / m as f64,
                (k % (n + 1)) as f64 / n.max(1) as f64,
            ) + self.jitter(noise)
        };
        let points = (0..(m + 1) * (n + 1)).map(point).collect();
        Patch::new(u, v, points).expect("the net has the size of its bases")
    }

    /// Uneven knots with several spans. Some repeat, some are unclamped, and some have a range.
    fn knots(&mut self) -> Knots {
        let degree = 1 + self.below(4);
        let is_clamped = self.below(2) == 0;
        let mut values = Vec::new();
        let mut knot = self.between(-2.0, 2.0);
        let mut extend = |dice: &mut Self, repeats: usize| {
            knot += dice.between(0.3, 1.5);
            values.extend(std::iter::repeat_n(knot, repeats));
        };
        let ends = if is_clamped {
            vec![degree + 1]
        } else {
            vec![1; degree + 1]
        };
        let inner: Vec<_> = (0..3)
            .map(|_| self.pick(&[1, 1, degree.min(2), degree]))
            .collect();
        for &repeats in ends.iter().chain(&inner).chain(&ends) {
            extend(self, repeats);
        }
        let domain = [values[degree], values[values.len() - degree - 1]];
        let range = (self.below(3) == 0).then(|| [0.02, 0.9].map(|t| lerp(domain, t)));
        Knots::new(degree, values, range).expect("the knots rise")
    }

    /// A bumpy B-spline surface of several spans each way. Half of them have weights.
    pub fn b_spline(&mut self) -> BSpline {
        let knots = [self.knots(), self.knots()];
        let [rows, columns] = knots.each_ref().map(Knots::point_count);
        let point =
            |k: usize| DVec3::new((k % rows) as f64, (k / rows) as f64, 0.0) + self.jitter(0.2);
        let points = (0..rows * columns).map(point).collect();
        let spread = self.pick(&[0.0, 0.3]);
        let weights = (0..rows * columns)
            .map(|_| 1.0 + self.between(-spread, spread))
            .collect();
        BSpline::new(knots, points, weights).expect("there is a point for each pair of functions")
    }

    /// A bumpy patch over the unit square. A Bézier-like one has a γ for each row, and half the
    /// Bézier ones have weights.
    pub fn hill(&mut self, families: [Family; 2], degrees: [usize; 2]) -> Patch {
        let bases = [0, 1].map(|k| self.basis(families[k], degrees[k], 0.9));
        let noise = 0.3 / degrees[0].max(degrees[1]) as f64;
        let mut patch = self.patch(bases, noise, |u, v| {
            DVec3::new(u, v, 0.3 * (3.0 * u).sin() * (2.0 * v).cos())
        });
        for row in 1..patch.bases(Axis::V).len() {
            patch.set_shape(Axis::V, row, self.basis(families[1], degrees[1], 0.9));
        }
        if !patch.is_bezier() || self.below(2) == 0 {
            return patch;
        }
        let weights = patch
            .points()
            .iter()
            .map(|_| self.between(0.5, 2.0))
            .collect();
        patch
            .with_weights(weights)
            .expect("the weights are positive")
    }
}

/// The ID of the element that was added to a scene after `index` others.
pub fn nth(index: usize) -> ElementId {
    ElementId::from_index(index)
}

/// The patches, named `p0`, `p1`, …, with the seams between them.
pub fn scene_of(
    patches: impl IntoIterator<Item = Patch>,
    joins: impl IntoIterator<Item = Join>,
) -> Scene {
    let mut scene = Scene::default();
    for (k, patch) in patches.into_iter().enumerate() {
        scene
            .add(Element::new(format!("p{k}"), patch))
            .expect("the names differ");
    }
    for join in joins {
        scene.add_join(join).expect("the seam makes sense");
    }
    scene
}

/// The seams of `rows` × `columns` patches in rows, which close up both ways if `wraps`.
pub fn grid_joins(
    [rows, columns]: [usize; 2],
    wraps: bool,
    level: Continuity,
    method: Method,
) -> Vec<Join> {
    let cells = (0..rows).flat_map(|i| (0..columns).map(move |j| (i, j)));
    let onward =
        cells.flat_map(|(i, j)| [((i, j), (i + 1, j), Axis::U), ((i, j), (i, j + 1), Axis::V)]);
    let side = |(i, j): (usize, usize), axis: Axis, far: bool| Border {
        patch: nth(i % rows * columns + j % columns),
        side: Side::new(axis, far),
    };
    let inside = onward.filter(|(_, to, _)| wraps || (to.0 < rows && to.1 < columns));
    inside
        .map(|(from, to, axis)| {
            Join::new(
                [side(from, axis, true), side(to, axis, false)],
                level,
                method,
            )
        })
        .collect()
}

/// Rolling ground of Bézier patches one unit wide, which touch if `noise` is zero. No seam is
/// declared.
pub fn terrain([rows, columns]: [usize; 2], degree: usize, noise: f64) -> Vec<Patch> {
    let mut dice = Dice::new(1);
    let patch = |k: usize| {
        let bases = [(); 2].map(|()| dice.basis(Family::Bezier, degree, 0.0));
        dice.patch(bases, noise, |u, v| {
            let x = (k / columns) as f64 + u;
            let y = (k % columns) as f64 + v;
            DVec3::new(x, y, 0.4 * (0.9 * x).sin() * (0.7 * y).cos())
        })
    };
    (0..rows * columns).map(patch).collect()
}
