//! The rows of points beside a seam, and what each gives to the derivatives there.

use super::join::Join;
use crate::basis::{Basis, Jets};
use crate::geometry::{Patch, Side};
use glam::DVec4;

/// Weights are in proportion if their ratios agree to this, which is rounding.
const SAME_RATIO: f64 = 1e-13;
/// A row whose leverage is below this does not control its derivative.
pub const NO_LEVERAGE: f64 = 1e-9;

/// What one control point gives to the derivatives at one place on the seam.
#[derive(Clone, Copy, Default)]
pub struct Share {
    /// The value and derivatives 1 to 3 across, from a towards b.
    pub across: DVec4,
    /// The first and second derivatives along, and the mixed one.
    pub along: f64,
    pub turn: f64,
    pub twist: f64,
}

/// Divides each share by their sum, by the quotient rule.
fn normalise(shares: &mut [(usize, Share)]) {
    let sum = |part: fn(&Share) -> f64| shares.iter().map(|(_, share)| part(share)).sum::<f64>();
    let w: DVec4 = shares.iter().map(|(_, share)| share.across).sum();
    let ws = sum(|s| s.along);
    let wss = sum(|s| s.turn);
    let wxs = sum(|s| s.twist);
    for (_, share) in shares {
        let n = share.across;
        let f = n.x / w.x;
        let f1 = (n.y - f * w.y) / w.x;
        let f2 = (n.z - 2.0 * f1 * w.y - f * w.z) / w.x;
        let f3 = (n.w - 3.0 * (f2 * w.y + f1 * w.z) - f * w.w) / w.x;
        let along = (share.along - f * ws) / w.x;
        let turn = (share.turn - 2.0 * along * ws - f * wss) / w.x;
        let twist = (share.twist - along * w.y - f1 * ws - f * wxs) / w.x;
        *share = Share {
            across: DVec4::new(f, f1, f2, f3),
            along,
            turn,
            twist,
        };
    }
}

/// The rows of one side that a seam reads.
pub struct Strip<'a> {
    patch: &'a Patch,
    side: Side,
    pub rows: usize,
    pub width: usize,
    /// For each place along the edge, the crossing basis at the edge.
    crossing: Vec<Jets>,
    /// +1 for b, whose derivatives point into it; −1 for a.
    inward: f64,
}

impl<'a> Strip<'a> {
    /// The rows of side a (0) or b (1) of a seam.
    pub fn new(join: &Join<impl Copy>, which: usize, patch: &'a Patch) -> Self {
        Self {
            inward: if which == 0 { -1.0 } else { 1.0 },
            ..Self::inward(patch, join.borders[which].side, join.continuity.order())
        }
    }

    /// The rows that reach the derivatives up to `order`, which are taken into the patch.
    pub fn inward(patch: &'a Patch, side: Side, order: usize) -> Self {
        let bases = patch.bases(side.across()).iter();
        Self {
            patch,
            side,
            rows: patch.rows_to_order(side, order),
            width: patch.degree(side.along()) + 1,
            crossing: bases.map(|basis| basis.jets(side.level())).collect(),
            inward: 1.0,
        }
    }

    /// Each row's basis along the seam.
    pub fn bases(&self) -> impl Iterator<Item = &'a Basis> {
        (0..self.rows).map(|depth| {
            self.patch
                .basis(self.side.along(), self.patch.line(self.side, depth))
        })
    }

    /// The weight of point `k` of the row `depth` in.
    pub fn weight(&self, depth: usize, k: usize) -> f64 {
        let [i, j] = self
            .side
            .across()
            .order(self.patch.line(self.side, depth), k);
        self.patch.weight(i * self.patch.columns() + j)
    }

    /// The crossing function of a point and its derivatives from a towards b, before weights.
    pub fn across(&self, depth: usize, k: usize) -> DVec4 {
        let sign = self.inward * self.side.inward();
        let jets = &self.crossing[self.patch.slot(self.side.across(), k)];
        jets[self.patch.line(self.side, depth)] * DVec4::new(1.0, sign, 1.0, sign)
    }

    /// How strongly row `order` acts on the derivative of that order; zero if there is no such row.
    pub fn leverage(&self, order: usize, k: usize) -> f64 {
        if order >= self.rows {
            return 0.0;
        }
        self.across(order, k)[order].abs() * self.weight(order, k) / self.weight(0, k)
    }

    /// Whether every row's weights are a multiple of `profile`.
    pub fn weights_follow(&self, profile: impl Fn(usize) -> f64) -> bool {
        let ratio = |depth: usize, k: usize| self.weight(depth, k) / profile(k);
        (0..self.rows).all(|depth| {
            (0..self.width).all(|k| (ratio(depth, k) / ratio(depth, 0) - 1.0).abs() < SAME_RATIO)
        })
    }

    fn finish(&self, mut shares: Vec<(usize, Share)>) -> Vec<(usize, Share)> {
        if self.patch.weights().is_some() {
            normalise(&mut shares);
        }
        shares
    }

    /// The shares in the coefficient of function `k` along the edge. Columns count from `first`.
    pub fn coefficient(&self, k: usize, first: usize) -> Vec<(usize, Share)> {
        let share = |depth| Share {
            across: self.across(depth, k) * self.weight(depth, k),
            ..Share::default()
        };
        self.finish(
            (0..self.rows)
                .map(|depth| (first + depth * self.width + k, share(depth)))
                .collect(),
        )
    }

    /// The shares at parameter `t` of the edge, which moves at `rate` along the seam.
    pub fn sample(&self, t: f64, rate: f64, first: usize) -> Vec<(usize, Share)> {
        let mut shares = Vec::with_capacity(self.rows * self.width);
        for (depth, basis) in self.bases().enumerate() {
            for (k, y) in basis.jets(t).into_iter().enumerate() {
                let x = self.across(depth, k) * self.weight(depth, k);
                let share = Share {
                    across: x * y.x,
                    along: x.x * y.y * rate,
                    turn: x.x * y.z,
                    twist: x.y * y.y * rate,
                };
                shares.push((first + shares.len(), share));
            }
        }
        self.finish(shares)
    }
}

/// Whether all rows of both sides blend along the seam with the same functions.
pub fn same_along(join: &Join<impl Copy>, [a, b]: [&Patch; 2]) -> bool {
    let a = Strip::new(join, 0, a);
    let b = Strip::new(join, 1, b);
    let reversed = join.reversed == Some(true);
    let Some(own) = a.bases().next() else {
        return true;
    };
    let Some(wanted) = (if reversed {
        own.reversed()
    } else {
        Some(own.clone())
    }) else {
        return false;
    };
    a.bases().all(|basis| basis.same_functions(own))
        && b.bases().all(|basis| basis.same_functions(&wanted))
        && a.weights_follow(|k| a.weight(0, k))
        && b.weights_follow(|k| a.weight(0, if reversed { a.width - 1 - k } else { k }))
}
