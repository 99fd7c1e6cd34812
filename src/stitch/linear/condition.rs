//! One seam's conditions as linear equations in the control points of its two sides.
//!
//! Each condition is an identity between functions along the seam. If both sides use the same
//! functions, it holds exactly when it holds for each control point's coefficient. If not, it is
//! imposed at more points than it can have zeros, and the equations that repeat others are dropped.

use super::connection::Connection;
use crate::geometry::{Patch, chebyshev, lerp};
use crate::stitch::join::Join;
use crate::stitch::strip::{Share, Strip, same_along};
use glam::DVec3;

/// A sampled equation repeats others when this little of it is new.
const DEPENDENT: f64 = 1e-12;

/// An equation whose coefficients are all below this says nothing.
const EMPTY: f64 = 1e-12;

/// A place `s` along the seam at which the conditions are imposed.
struct CollocationPoint {
    s: f64,
    /// Columns of side a come first, then those of b, as [`Join::points`] orders them.
    shares: Vec<(usize, Share)>,
}

/// One seam's equations, before the connection is known.
pub struct Condition {
    order: usize,
    columns_of_a: usize,
    sampled: bool,
    points: Vec<CollocationPoint>,
}

/// The coefficients of an equation, by column. They sum to zero and have length one, or less if
/// weak.
pub type Equation = Vec<(usize, f64)>;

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
            let point = |s: f64| {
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
            chebyshev(count).map(point).collect()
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
            drift,
        } = *connection;
        self.points.iter().map(move |point| {
            let g = lerp(skew, point.s);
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
        let equations = self.at_points(connection, order).collect();
        if !self.sampled {
            return equations;
        }
        // A row of length σ carries noise 1e-16/σ if scaled to one, and is lost to the solver's
        // regularisation if left alone; length √σ avoids both.
        let mut kept = orthogonal(equations);
        for equation in &mut kept {
            let scale = dot(equation, equation).powf(0.25);
            equation.iter_mut().for_each(|(_, x)| *x /= scale);
        }
        kept
    }
}

/// The product of two equations that have the same columns.
pub fn dot(a: &Equation, b: &Equation) -> f64 {
    a.iter().zip(b).map(|(a, b)| a.1 * b.1).sum()
}

/// What is new in each of some equations that have the same columns: Gram–Schmidt, with pivoting.
pub fn orthogonal(mut rest: Vec<Equation>) -> Vec<Equation> {
    let mut kept = Vec::new();
    loop {
        let squares = rest.iter().map(|row| dot(row, row)).enumerate();
        let longest = squares.max_by(|a, b| a.1.total_cmp(&b.1));
        let Some((k, square)) = longest.filter(|(_, square)| *square >= DEPENDENT * DEPENDENT)
        else {
            return kept;
        };
        let pivot = rest.swap_remove(k);
        for row in &mut rest {
            let share = dot(row, &pivot) / square;
            row.iter_mut()
                .zip(&pivot)
                .for_each(|(x, p)| x.1 -= share * p.1);
        }
        kept.push(pivot);
    }
}

/// The independent equations of a seam, under the connection that it states or that fits.
pub fn equations_of(join: &Join<impl Copy>, patches: [&Patch; 2]) -> Vec<Equation> {
    let condition = Condition::new(join, patches, join.is_skewed());
    let connection = Connection::fit(join, patches, false);
    let orders = 0..=join.continuity.order();
    orders
        .flat_map(|order| condition.equations(&connection, order))
        .collect()
}
