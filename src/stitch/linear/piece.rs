//! Solves seams that share moving points.

use super::condition::Condition;
use super::connection::Connection;
use super::exact::{rounding, settled};
use super::ribbons::Ribbons;
use super::solve::System;
use crate::geometry::{Patch, Side};
use crate::least_squares::shortest;
use crate::stitch::join::{Join, Method};
use crate::stitch::network::Network;
use crate::stitch::regular;
use crate::stitch::strip::Strip;
use std::cmp::Ordering;

use glam::DVec3;
use rayon::prelude::*;

/// The search for scale and bend runs while free numbers times equations stay under this.
const TUNING_BUDGET: usize = 40_000;
/// When methods must be solved together, a following point gives way this much more readily than
/// others.
const FOLLOWING: f64 = 1e4;
/// An answer is exact if no equation misses by more than this many roundings.
const EXACT_MISS: f64 = 30.0;
/// Solving leaves this share of a movement in an equation.
const MOVING: f64 = 1e-13;

/// Patches are numbered within the piece, and points run on from one patch to the next.
pub struct Piece<'a> {
    network: &'a Network,
    members: Vec<usize>,
    patches: Vec<&'a Patch>,
    joins: Vec<Join<usize>>,
    firsts: Vec<usize>,
    points: Vec<DVec3>,
    pinned: Vec<bool>,
    /// For each seam, the point of each column.
    columns: Vec<Vec<usize>>,
    /// The points of each collapsed edge.
    poles: Vec<Vec<usize>>,
    noise: f64,
}

/// Better answers sort first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Grade {
    Exact,
    WithinTolerance,
    Flawed,
    Unmet,
}

pub struct Answer {
    pub grade: Grade,
    /// The moved patches, by their number in the network.
    pub moved: Vec<(usize, Patch)>,
    /// The seams, by their place in the piece, that fall short.
    pub unmet: Vec<usize>,
    /// The sum of the squared movements.
    cost: f64,
}

impl Answer {
    /// The better grade sorts first, then fewer seams unmet, then less movement.
    fn compare(&self, other: &Self) -> Ordering {
        let rank = |answer: &Self| (answer.grade, answer.unmet.len());
        rank(self)
            .cmp(&rank(other))
            .then(self.cost.total_cmp(&other.cost))
    }
}

impl<'a> Piece<'a> {
    pub fn new(network: &'a Network, seams: &[usize]) -> Self {
        let mut members: Vec<_> = seams
            .iter()
            .flat_map(|&k| network.joins[k].borders.map(|side| side.patch))
            .collect();
        members.sort_unstable();
        members.dedup();
        let joins: Vec<_> = seams
            .iter()
            .map(|&k| network.joins[k].renamed(|p| members.partition_point(|&m| m < p)))
            .collect();
        let patches: Vec<_> = members
            .iter()
            .map(|&k| &network.elements[k].patch)
            .collect();
        let (mut firsts, mut points, mut pinned, mut poles) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for element in members.iter().map(|&k| &network.elements[k]) {
            let (patch, first) = (&element.patch, points.len());
            firsts.push(first);
            points.extend(patch.points());
            pinned.extend((0..patch.points().len()).map(|k| element.is_pinned(k)));
            let collapsed = Side::ALL
                .into_iter()
                .filter(|&edge| patch.is_collapsed(edge, network.tolerance.gap));
            poles.extend(
                collapsed.map(|edge| patch.row(edge, 0).map(|k| first + k).collect::<Vec<_>>()),
            );
        }
        let side_points = |join: &Join<usize>, side: usize| {
            let patch = join.borders[side].patch;
            join.points(side, patches[patch])
                .map(|k| firsts[patch] + k)
                .collect::<Vec<_>>()
        };
        let columns = joins
            .iter()
            .map(|join| [side_points(join, 0), side_points(join, 1)].concat())
            .collect();
        let noise = rounding(patches.iter().copied(), &network.tolerance);
        Self {
            network,
            members,
            patches,
            joins,
            firsts,
            points,
            pinned,
            columns,
            poles,
            noise,
        }
    }

    fn pair(&self, join: &Join<usize>) -> [&'a Patch; 2] {
        join.borders.map(|side| self.patches[side.patch])
    }

    /// How readily each point moves under the seams of one method. `balance` frees only row
    /// `order`.
    fn mobility(
        &self,
        method: Method,
        order: Option<usize>,
        connections: &[Connection],
    ) -> Vec<f64> {
        let mut mobility = vec![0.0f64; self.points.len()];
        for (join, connection) in self
            .joins
            .iter()
            .zip(connections)
            .filter(|(join, _)| join.method == method)
        {
            let pair = self.pair(join);
            // Li and Liu's rule: with A and B the two rows' leverage, a's point costs min(A², B²) /
            // (A² + B²).
            let cost_of_a = order.map(|order| {
                let [a, b] = [0, 1].map(|side| {
                    Strip::new(join, side, pair[side])
                        .leverage(order, 0)
                        .powi(2)
                });
                let b = b * connection.scale.powi(2 * order as i32);
                (a.min(b) / (a + b)).clamp(1e-4, 0.5).max(1e-4)
            });
            for side in method.moving_sides() {
                let (patch, edge) = (join.borders[side].patch, join.borders[side].side);
                let depths = (0..pair[side].rows_to_order(edge, join.continuity.order()))
                    .filter(|&d| order.is_none_or(|o| o == d));
                for point in depths
                    .flat_map(|depth| pair[side].row(edge, depth))
                    .map(|k| self.firsts[patch] + k)
                {
                    let cost =
                        cost_of_a.map_or(1.0, |cost| if side == 0 { cost } else { 1.0 - cost });
                    mobility[point] = mobility[point].max(1.0 / cost);
                }
            }
        }
        for pole in &self.poles {
            let most = pole.iter().map(|&k| mobility[k]).fold(0.0, f64::max);
            pole.iter().for_each(|&k| mobility[k] = most);
        }
        mobility
            .iter_mut()
            .zip(&self.pinned)
            .filter(|(_, pinned)| **pinned)
            .for_each(|(m, _)| *m = 0.0);
        mobility
    }

    /// Adds to `movement` what the equations up to `order` of the chosen seams ask of the mobile
    /// points.
    fn pass(
        &self,
        problem: &Problem,
        chosen: impl Fn(Method) -> bool,
        order: usize,
        mobility: &[f64],
        movement: &mut [DVec3],
    ) {
        if mobility.iter().all(|&m| m == 0.0) {
            return;
        }
        let mut system = System::default();
        for (k, join) in self
            .joins
            .iter()
            .enumerate()
            .filter(|(_, join)| chosen(join.method))
        {
            for order in 0..=order.min(join.continuity.order()) {
                for equation in problem.conditions[k].equations(&problem.connections[k], order) {
                    let terms = equation
                        .iter()
                        .map(|&(column, x)| (self.columns[k][column], x));
                    let origin = self.points[self.columns[k][equation[0].0]];
                    let miss: DVec3 = terms
                        .clone()
                        .map(|(p, x)| (self.points[p] - origin + movement[p]) * x)
                        .sum();
                    system.push(terms, -miss, mobility);
                }
            }
        }
        for pair in self.poles.iter().flat_map(|pole| pole.windows(2)) {
            let apart =
                self.points[pair[0]] - self.points[pair[1]] + movement[pair[0]] - movement[pair[1]];
            system.push(
                [(pair[0], 1.0), (pair[1], -1.0)].into_iter(),
                -apart,
                mobility,
            );
        }
        movement
            .iter_mut()
            .zip(system.solve(mobility, self.noise))
            .for_each(|(total, step)| *total += step);
    }

    fn misses(&self, problem: &Problem, movement: &[DVec3]) -> Vec<DVec3> {
        let mut misses = Vec::new();
        for (k, columns) in self.columns.iter().enumerate() {
            let points: Vec<_> = columns
                .iter()
                .map(|&p| self.points[p] - self.points[columns[0]] + movement[p])
                .collect();
            misses.extend(problem.conditions[k].misses(&problem.connections[k], &points));
        }
        misses
    }

    fn is_exact(&self, misses: &[DVec3], movement: &[DVec3]) -> bool {
        let farthest = movement
            .iter()
            .map(|step| step.length())
            .fold(0.0, f64::max);
        misses
            .iter()
            .all(|miss| miss.length() <= EXACT_MISS * self.noise + MOVING * farthest)
    }

    /// Each method in turn keeps what the earlier ones reached. If that leaves equations unmet, all
    /// move together.
    fn movement(&self, problem: &Problem) -> (Vec<DVec3>, Vec<DVec3>) {
        use Method::{Balance, Follow, Nearest};
        let connections = &problem.connections;
        let mut movement = vec![DVec3::ZERO; self.points.len()];
        let uses = |method: Method| self.joins.iter().any(|join| join.method == method);
        for order in (0..=3).filter(|_| uses(Balance)) {
            self.pass(
                problem,
                |m| m == Balance,
                order,
                &self.mobility(Balance, Some(order), connections),
                &mut movement,
            );
        }
        self.pass(
            problem,
            |m| m != Follow,
            3,
            &self.mobility(Nearest, None, connections),
            &mut movement,
        );
        self.pass(
            problem,
            |_| true,
            3,
            &self.mobility(Follow, None, connections),
            &mut movement,
        );
        let mut misses = self.misses(problem, &movement);
        if (uses(Balance) || uses(Nearest) && uses(Follow)) && !self.is_exact(&misses, &movement) {
            let [balance, nearest, follow] =
                [Balance, Nearest, Follow].map(|method| self.mobility(method, None, connections));
            let mobility: Vec<_> = (0..self.points.len())
                .map(|k| balance[k].max(nearest[k]).max(FOLLOWING * follow[k]))
                .collect();
            movement.fill(DVec3::ZERO);
            self.pass(problem, |_| true, 3, &mobility, &mut movement);
            misses = self.misses(problem, &movement);
        }
        (movement, misses)
    }

    /// Applies a movement and measures the result on the surfaces.
    fn grade(&self, movement: &[DVec3], exact: bool) -> Answer {
        let cost = movement.iter().map(|step| step.length_squared()).sum();
        let moved = |(&point, &step): (&DVec3, &DVec3)| settled(point, point + step, self.noise);
        let mut points: Vec<_> = self.points.iter().zip(movement).map(moved).collect();
        for pole in &self.poles {
            if pole.iter().any(|&k| points[k] != self.points[k]) {
                let place = pole
                    .iter()
                    .find(|&&k| self.pinned[k])
                    .map_or(points[pole[0]], |&k| points[k]);
                pole.iter()
                    .filter(|&&k| !self.pinned[k])
                    .for_each(|&k| points[k] = place);
            }
        }
        if points
            .iter()
            .any(|p| !p.is_finite() || p.abs().max_element() > crate::geometry::MAX_COORDINATE)
        {
            return Answer {
                grade: Grade::Unmet,
                moved: Vec::new(),
                unmet: (0..self.joins.len()).collect(),
                cost,
            };
        }
        let mut patches: Vec<Patch> = self.patches.iter().map(|&patch| patch.clone()).collect();
        for (patch, &first) in patches.iter_mut().zip(&self.firsts) {
            let count = patch.points().len();
            patch
                .points_mut()
                .copy_from_slice(&points[first..first + count]);
        }
        let falls_short = |&k: &usize| {
            let pair = self.joins[k].borders.map(|side| &patches[side.patch]);
            !self.joins[k]
                .measure(pair, &self.network.tolerance)
                .reaches(self.joins[k].continuity)
        };
        let unmet: Vec<_> = (0..self.joins.len())
            .into_par_iter()
            .filter(falls_short)
            .collect();
        let moved: Vec<_> = patches
            .into_iter()
            .enumerate()
            .filter(|(k, patch)| patch != self.patches[*k])
            .collect();
        let flawed = || {
            moved
                .par_iter()
                .any(|(k, patch)| regular::new_flaw(self.patches[*k], patch).is_some())
        };
        let grade = match (unmet.is_empty(), exact) {
            (false, false) => Grade::Unmet,
            (met, _) if !met || flawed() => Grade::Flawed,
            (_, true) => Grade::Exact,
            (_, false) => Grade::WithinTolerance,
        };
        Answer {
            grade,
            moved: moved
                .into_iter()
                .map(|(k, patch)| (self.members[k], patch))
                .collect(),
            unmet,
            cost,
        }
    }

    /// The values that move the points least. Unmet equations cost far more than movement, and if
    /// any remain, a second search spends the freedom on them alone.
    fn search(&self, ribbons: &Ribbons, conditions: &[Condition]) -> Vec<f64> {
        let run = |values: &[f64]| {
            self.movement(&Problem {
                conditions,
                connections: ribbons.connections(values),
            })
        };
        let cost = |values: &[f64], weight: f64| {
            let (movement, misses) = run(values);
            let parts = movement
                .iter()
                .map(|step| *step * weight)
                .chain(misses.iter().map(|miss| *miss * 1e3));
            parts.flat_map(|part| part.to_array()).collect()
        };
        let ranges = ribbons.ranges();
        let values = shortest(&ribbons.fitted, &ranges, |values| cost(values, 1.0));
        let (movement, misses) = run(&values);
        if self.is_exact(&misses, &movement) {
            values
        } else {
            shortest(&values, &ranges, |values| cost(values, 0.0))
        }
    }

    /// Tries ever plainer values of the free numbers, up to the first exact answer, and returns the
    /// best.
    pub fn solve(&self) -> Answer {
        let ribbons = Ribbons::new(&self.joins, &self.patches);
        let condition =
            |join: &Join<usize>| Condition::new(join, self.pair(join), join.is_skewed());
        let conditions: Vec<_> = self.joins.par_iter().map(condition).collect();
        let answer = |values: &[f64]| {
            let (movement, misses) = self.movement(&Problem {
                conditions: &conditions,
                connections: ribbons.connections(values),
            });
            self.grade(&movement, self.is_exact(&misses, &movement))
        };

        let work = ribbons.fitted.len() * self.columns.iter().map(Vec::len).sum::<usize>();
        let mut choices = vec![
            ribbons.fitted.clone(),
            ribbons.scales_only(),
            vec![0.0; ribbons.fitted.len()],
        ];
        if (1..=TUNING_BUDGET).contains(&work) {
            choices.insert(0, self.search(&ribbons, &conditions));
        }
        choices.dedup();
        let mut best = answer(&choices[0]);
        for values in &choices[1..] {
            if best.grade != Grade::Exact {
                best = std::cmp::min_by(best, answer(values), Answer::compare);
            }
        }
        best
    }
}

struct Problem<'a> {
    conditions: &'a [Condition],
    connections: Vec<Connection>,
}
