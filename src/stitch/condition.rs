//! One seam's conditions as linear equations in the control points of its two sides.
//!
//! Each condition is an identity between functions along the seam. If both sides use the same
//! functions, it holds exactly when it holds for each control point's coefficient. If not, it is
//! imposed at more points than it can have zeros, and the equations that repeat others are dropped.

use super::connection::Connection;
use super::join::Join;
use crate::basis::{Basis, Jets};
use crate::geometry::{Patch, Side, lerp};
use glam::{DVec3, DVec4};
use std::f64::consts::PI;

/// A sampled equation repeats others when this little of it is new.
const DEPENDENT: f64 = 1e-12;

/// Weights are in proportion if their ratios agree to this, which is rounding.
const SAME_RATIO: f64 = 1e-13;
/// An equation whose coefficients are all below this says nothing.
const EMPTY: f64 = 1e-12;
/// A row whose leverage is below this does not control its derivative.
pub const NO_LEVERAGE: f64 = 1e-9;

/// What one control point gives to the derivatives at one place on the seam.
#[derive(Clone, Copy, Default)]
struct Share {
    /// The value and derivatives 1 to 3 across, from a towards b.
    across: DVec4,
    along: f64,
    turn: f64,
    twist: f64,
}

/// A place `s` along the seam at which the conditions are imposed.
struct CollocationPoint {
    s: f64,
    /// Columns of side a come first, then those of b, as [`Join::points`] orders them.
    shares: Vec<(usize, Share)>,
}

/// One seam's equations, before the connection is known.
pub struct Condition {
    pub order: usize,
    columns_of_a: usize,
    sampled: bool,
    points: Vec<CollocationPoint>,
}

/// The coefficients of an equation, by column. They sum to zero and have length one, or less if
/// weak.
pub type Equation = Vec<(usize, f64)>;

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
    /// The rows of side a (0) or b (1).
    pub fn new(join: &Join<impl Copy>, which: usize, patch: &'a Patch) -> Self {
        let side = join.borders[which].side;
        let crossing = patch
            .bases(side.across())
            .iter()
            .map(|basis| basis.jets(side.level()))
            .collect();
        let rows = patch.rows_to_order(side, join.continuity.order());
        let width = patch.degree(side.along()) + 1;
        Self {
            patch,
            side,
            rows,
            width,
            crossing,
            inward: if which == 0 { -1.0 } else { 1.0 },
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

    fn coefficient(&self, k: usize, first: usize) -> Vec<(usize, Share)> {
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
    fn sample(&self, t: f64, rate: f64, first: usize) -> Vec<(usize, Share)> {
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

impl Condition {
    /// `skewed` says whether a connection with skew will be asked for.
    pub fn new(join: &Join<impl Copy>, patches: [&Patch; 2], skewed: bool) -> Self {
        let a = Strip::new(join, 0, patches[0]);
        let b = Strip::new(join, 1, patches[1]);
        let order = join.continuity.order();
        let reversed = join.reversed == Some(true);
        let columns_of_a = a.rows * a.width;
        let sampled = skewed || !same_along(join, patches);
        let points = if sampled {
            let [own, other] = [0, 1].map(|k| patches[k].basis(join.borders[k].side.along(), 0));
            let plain = [own, other].iter().all(|basis| basis.is_polynomial())
                && patches.iter().all(|p| p.weights().is_none());
            let count = if plain {
                a.width.max(b.width) + 4
            } else {
                (order + 2) * (a.width + b.width)
            };
            let (span, sign) = if reversed {
                ([1.0, 0.0], -1.0)
            } else {
                ([0.0, 1.0], 1.0)
            };
            let point = |k: usize| {
                let s = (1.0 - (PI * k as f64 / (count - 1) as f64).cos()) / 2.0;
                // A GT edge meets a Bézier edge in the parameter of its Bézier form.
                let (t, rate) = if own.is_polynomial() == other.is_polynomial() {
                    (lerp(span, s), sign)
                } else {
                    let warp = own.bezier_parameter(s);
                    let t = other.own_parameter(lerp(span, warp.x));
                    (t, sign * warp.y / other.bezier_parameter(t).y)
                };
                CollocationPoint {
                    s,
                    shares: [a.sample(s, 1.0, 0), b.sample(t, rate, columns_of_a)].concat(),
                }
            };
            (0..count).map(point).collect()
        } else {
            let pair = |k| {
                [
                    a.coefficient(k, 0),
                    b.coefficient(if reversed { b.width - 1 - k } else { k }, columns_of_a),
                ]
            };
            (0..a.width)
                .map(|k| CollocationPoint {
                    s: 0.0,
                    shares: pair(k).concat(),
                })
                .collect()
        };
        Self {
            order,
            columns_of_a,
            sampled,
            points,
        }
    }

    fn at_points(&self, connection: &Connection, order: usize) -> impl Iterator<Item = Equation> {
        let Connection {
            scale: f,
            bend: c,
            skew,
            sag,
            drift,
        } = *connection;
        self.points.iter().map(move |point| {
            let g = lerp(skew, point.s) + sag * point.s * (1.0 - point.s);
            let d = lerp(drift, point.s);
            let coefficient =
                |column: usize, share: &Share| match (order, column < self.columns_of_a) {
                    (1, true) => share.across.y - g * share.along,
                    (1, false) => -f * share.across.y,
                    (2, true) => share.across.z - g * g * share.turn - d * share.along,
                    (2, false) => {
                        -f * f * share.across.z - c * share.across.y - 2.0 * f * g * share.twist
                    }
                    (_, true) => share.across[order],
                    (_, false) => -share.across[order],
                };
            let mut equation: Equation = point
                .shares
                .iter()
                .map(|(k, share)| (*k, coefficient(*k, share)))
                .collect();
            let length = equation.iter().map(|(_, x)| x * x).sum::<f64>().sqrt();
            // Both sides can lack a derivative of this order, and then there is nothing to equate.
            equation
                .iter_mut()
                .for_each(|(_, x)| *x = if length > EMPTY { *x / length } else { 0.0 });
            equation
        })
    }

    /// By how much `points`, one for each column, miss each equation. The count does not depend on
    /// the connection.
    pub fn misses(&self, connection: &Connection, points: &[DVec3]) -> impl Iterator<Item = DVec3> {
        let equations = (0..=self.order).flat_map(|order| self.at_points(connection, order));
        equations.map(|equation| {
            equation
                .iter()
                .map(|&(k, x)| (points[k] - points[equation[0].0]) * x)
                .sum()
        })
    }

    /// Independent equations of one order.
    pub fn equations(&self, connection: &Connection, order: usize) -> Vec<Equation> {
        let mut rest: Vec<Equation> = self.at_points(connection, order).collect();
        if !self.sampled {
            return rest;
        }
        // Gram–Schmidt with pivoting. A row of length σ carries noise 1e-16/σ if scaled to one, and
        // is lost to the solver's regularisation if left alone; length √σ avoids both.
        let dot = |a: &Equation, b: &Equation| a.iter().zip(b).map(|(a, b)| a.1 * b.1).sum::<f64>();
        let mut kept = Vec::new();
        while let Some((k, square)) = rest
            .iter()
            .map(|row| dot(row, row))
            .enumerate()
            .max_by(|a, b| a.1.total_cmp(&b.1))
        {
            if square < DEPENDENT * DEPENDENT {
                break;
            }
            let mut pivot = rest.swap_remove(k);
            for row in &mut rest {
                let share = dot(row, &pivot) / square;
                row.iter_mut()
                    .zip(&pivot)
                    .for_each(|(x, p)| x.1 -= share * p.1);
            }
            pivot.iter_mut().for_each(|x| x.1 /= square.powf(0.25));
            kept.push(pivot);
        }
        kept
    }
}
