//! Keeps scale and bend consistent round each corner of four.
//!
//! Where four patches meet with no skew, opposite seams must share their scale f and bend c, or the
//! only answer is one in which the tangents vanish. The seams that must so agree form a *ribbon*.

use super::connection::Connection;
use super::corners::{REGULAR, enclosed_corners};
use crate::geometry::{Interval, Patch};
use crate::stitch::join::Join;
use crate::union_find::UnionFind;
use std::collections::BTreeMap;

/// A scale stays within this factor of its fit. Beyond, the least movement is a vanishing tangent.
const MOST_RESCALING: f64 = 4.0;
/// Any other number stays within this much of its fit. They are of order one.
const MOST_CHANGE: f64 = 20.0;
/// Bend over this power of the scale is the same seen from either side.
const BEND_POWER: f64 = 1.5;

/// A number of the ribbon that is named by its first seam.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Variable {
    /// The logarithm of the scale.
    Scale(usize),
    /// The bend, over the scale to [`BEND_POWER`].
    Bend(usize),
}

/// A seam's part in its ribbon.
struct Member {
    join: Join<usize>,
    ribbon: usize,
    /// −1 if its scale is the reciprocal of the ribbon's.
    sign: f64,
    fit: Connection,
}

/// The connections of some seams, as a function of the numbers that they leave free.
pub struct Ribbons {
    members: Vec<Member>,
    stated: BTreeMap<Variable, f64>,
    /// In rising order.
    free: Vec<Variable>,
    /// The free numbers that fit the surfaces as they stand.
    pub fitted: Vec<f64>,
}

/// The sets of equal scales. Member 2k is the scale of seam k, and 2k + 1 its reciprocal.
fn equal_scales(joins: &[Join<usize>]) -> UnionFind {
    let mut equal = UnionFind::new(2 * joins.len());
    for walk in enclosed_corners(joins) {
        let mut skews = walk
            .iter()
            .filter_map(|at| Some(joins[at.seam].skew?[at.end]));
        if walk.len() != REGULAR || skews.any(|skew| skew != 0.0) {
            continue;
        }
        for (one, opposite) in [(walk[0], walk[2]), (walk[1], walk[3])] {
            // The walk crosses opposite seams in opposite directions.
            let [same, reciprocal] = if one.from == opposite.from {
                [1, 0]
            } else {
                [0, 1]
            };
            equal.join(2 * one.seam, 2 * opposite.seam + same);
            equal.join(2 * one.seam + 1, 2 * opposite.seam + reciprocal);
        }
    }
    equal
}

impl Ribbons {
    /// The seams name `patches` by their places.
    pub fn new(joins: &[Join<usize>], patches: &[&Patch]) -> Self {
        let mut equal = equal_scales(joins);
        let mut members = Vec::new();
        let mut stated = BTreeMap::new();
        let mut fits: BTreeMap<Variable, Vec<f64>> = BTreeMap::new();
        for (seam, &join) in joins.iter().enumerate() {
            let set = equal.find(2 * seam);
            let ribbon = set / 2;
            let sign = if set.is_multiple_of(2) { 1.0 } else { -1.0 };
            let pair = join.borders.map(|border| patches[border.patch]);
            let fit = Connection::fit(&join, pair, false);
            // A ribbon that comes back turned over has a scale equal to its own reciprocal.
            if set == equal.find(2 * seam + 1) {
                stated.insert(Variable::Scale(ribbon), 0.0);
            }
            let numbers = [
                (Variable::Scale(ribbon), sign * fit.scale.ln(), join.scale),
                (
                    Variable::Bend(ribbon),
                    fit.bend / fit.scale.powf(BEND_POWER),
                    join.bend,
                ),
            ];
            for (variable, value, written) in numbers.into_iter().take(join.continuity.order()) {
                if written.is_some() || join.continuity.is_parametric() {
                    stated.entry(variable).or_insert(value);
                }
                fits.entry(variable).or_default().push(value);
            }
            members.push(Member {
                join,
                ribbon,
                sign,
                fit,
            });
        }
        fits.retain(|variable, _| !stated.contains_key(variable));
        let mean = |values: &Vec<f64>| values.iter().sum::<f64>() / values.len() as f64;
        Self {
            members,
            stated,
            fitted: fits.values().map(mean).collect(),
            free: fits.into_keys().collect(),
        }
    }

    /// The fitted scales alone, with no bend.
    pub fn scales_only(&self) -> Vec<f64> {
        let value = |(variable, &fitted): (&Variable, &f64)| match variable {
            Variable::Scale(_) => fitted,
            Variable::Bend(_) => 0.0,
        };
        self.free.iter().zip(&self.fitted).map(value).collect()
    }

    /// The range of each free number.
    pub fn ranges(&self) -> Vec<Interval> {
        let range = |(variable, fitted): (&Variable, &f64)| {
            let reach = match variable {
                Variable::Scale(_) => MOST_RESCALING.ln(),
                _ => MOST_CHANGE,
            };
            [fitted - reach, fitted + reach]
        };
        self.free.iter().zip(&self.fitted).map(range).collect()
    }

    /// Each seam's connection, when the free numbers have these values.
    pub fn connections(&self, values: &[f64]) -> Vec<Connection> {
        let read = |variable: Variable| match self.free.binary_search(&variable) {
            Ok(place) => values[place],
            Err(_) => self.stated.get(&variable).copied().unwrap_or(0.0),
        };
        let connection = |&Member {
                              join,
                              ribbon,
                              sign,
                              fit,
                          }: &Member| {
            if join.continuity.is_parametric() {
                return fit;
            }
            let scale = join
                .scale
                .unwrap_or((sign * read(Variable::Scale(ribbon))).exp());
            let bend = read(Variable::Bend(ribbon)) * scale.powf(BEND_POWER);
            Connection {
                scale,
                bend: join.bend.unwrap_or(bend),
                ..fit
            }
        };
        self.members.iter().map(connection).collect()
    }
}
