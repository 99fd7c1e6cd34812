//! Turns seam conditions into moved control points.
//!
//! A *network* is a set of patches joined by seams. Its shape parameters are tied first. Its seams then fall into
//! *pieces* that share no moving point, and each piece is one sparse least-movement problem. Every answer is
//! measured on the surfaces before it is believed.

mod cause;
mod condition;
mod connection;
mod corners;
mod elevate;
mod network;
mod piece;
mod regular;
mod solve;
#[cfg(test)]
mod tests;
pub mod tie;
mod tune;

pub use connection::Connection;

use crate::geometry::Patch;
use crate::seam::{Border, Contact, Continuity, Tolerance, runs_against};
use crate::union_find::UnionFind;
use rayon::prelude::*;

/// Which points a seam may move.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Side a stays, and the rows of b are computed from it.
    Follow,
    /// The shared edge stays, and each order in turn moves one row on each side.
    Balance,
    /// The least total movement over the rows of both sides.
    Nearest,
    /// Require the level, and move nothing.
    Check,
}

impl Method {
    pub(crate) const ALL: [Self; 4] = [Self::Follow, Self::Balance, Self::Nearest, Self::Check];

    pub(crate) fn keyword(self) -> &'static str {
        ["follow", "balance", "nearest", "check"][self as usize]
    }

    /// The sides, 0 for a and 1 for b, whose rows move.
    pub(crate) fn moving_sides(self) -> std::ops::Range<usize> {
        match self {
            Self::Follow => 1..2,
            Self::Balance | Self::Nearest => 0..2,
            Self::Check => 0..0,
        }
    }
}

/// A seam as the scene declares it.
#[derive(Clone, Debug, PartialEq)]
pub struct Join {
    pub borders: [Border; 2],
    pub continuity: Continuity,
    pub method: Method,
    pub scale: Option<f64>,
    pub bend: Option<f64>,
    pub skew: Option<[f64; 2]>,
    pub reversed: Option<bool>,
    pub elevate: bool,
}

impl Join {
    pub fn new(borders: [Border; 2], continuity: Continuity, method: Method) -> Self {
        Self {
            borders,
            continuity,
            method,
            scale: None,
            bend: None,
            skew: None,
            reversed: None,
            elevate: false,
        }
    }

    pub fn is_reversed(&self, [a, b]: [&Patch; 2]) -> bool {
        !a.is_curve()
            && self
                .reversed
                .unwrap_or_else(|| runs_against(a, self.borders[0].side, b, self.borders[1].side))
    }

    pub fn contact(&self, patches: [&Patch; 2]) -> Contact {
        Contact::whole(self.borders[0], self.borders[1], self.is_reversed(patches))
    }

    /// Whether the seam is between these two edges, in either order.
    pub fn joins(&self, [a, b]: [Border; 2]) -> bool {
        self.borders == [a, b] || self.borders == [b, a]
    }

    /// The one or two patches that the seam joins.
    pub fn patches(&self) -> impl Iterator<Item = usize> + use<> {
        let [a, b] = self.borders.map(|side| side.patch);
        [a, b].into_iter().take(if a == b { 1 } else { 2 })
    }

    /// If the seam makes no sense: the key at fault, the fault, and the mend.
    pub fn validate(
        &self,
        [a, b]: [&Patch; 2],
    ) -> Result<(), (&'static str, &'static str, &'static str)> {
        let skewed = self.skew.is_some_and(|skew| skew != [0.0; 2]);
        let is_plain =
            self.scale.is_none_or(|f| f == 1.0) && self.bend.is_none_or(|c| c == 0.0) && !skewed;
        let mut numbers = self.bend.into_iter().chain(self.skew.into_iter().flatten());
        if self.borders[0] == self.borders[1] {
            Err(("b", "a and b are the same edge", "name two different edges"))
        } else if a.is_curve() != b.is_curve() {
            Err((
                "b",
                "a seam cannot join a curve to a patch",
                "join two patches, or two curves",
            ))
        } else if self.scale.is_some_and(|f| !(1e-6..=1e6).contains(&f)) {
            Err((
                "scale",
                "scale is outside its range [1e-6, 1e6]",
                "give a positive scale, or leave it out",
            ))
        } else if numbers.any(|x| !(-1e6..=1e6).contains(&x)) {
            Err((
                "bend",
                "bend or skew is outside its range [-1e6, 1e6]",
                "give a smaller number, or leave it out",
            ))
        } else if self.continuity.is_parametric() && !is_plain {
            Err((
                "continuity",
                "C continuity means scale 1, with no bend or skew",
                "ask for G1 or G2, or leave those out",
            ))
        } else if a.is_curve() && skewed {
            Err((
                "skew",
                "a seam between curves has no skew",
                "leave skew out",
            ))
        } else {
            Ok(())
        }
    }

    pub fn renumbered(&self, number: impl Fn(usize) -> usize) -> Self {
        Self {
            borders: self.borders.map(|side| Border {
                patch: number(side.patch),
                ..side
            }),
            ..*self
        }
    }

    /// The control points of one side that the conditions read.
    pub fn points(&self, side: usize, patch: &Patch) -> impl Iterator<Item = usize> {
        let edge = self.borders[side].side;
        (0..patch.rows_to_order(edge, self.continuity.order()))
            .flat_map(move |depth| patch.row(edge, depth))
    }
}

/// A patch or curve with what the stitcher must know of it.
#[derive(Clone, Debug, PartialEq)]
pub struct Element {
    pub name: String,
    pub patch: Patch,
    /// The points that must not move, in rising order.
    pub pins: Vec<usize>,
    /// Made from curves, so that nothing of it may change.
    pub generated: bool,
}

impl Element {
    pub fn new(name: impl Into<String>, patch: Patch) -> Self {
        Self {
            name: name.into(),
            patch,
            pins: Vec::new(),
            generated: false,
        }
    }

    pub fn is_pinned(&self, point: usize) -> bool {
        self.generated || self.pins.binary_search(&point).is_ok()
    }

    /// As a scene file names it: `hood.v1`, or `profile.end`.
    pub fn edge_name(&self, edge: crate::geometry::Side) -> String {
        let end = if self.patch.is_curve() {
            ["start", "end"][usize::from(edge.is_far())]
        } else {
            edge.keyword()
        };
        format!("{}.{end}", self.name)
    }
}

/// Seams that cannot be stitched, with the cause and the mend.
#[derive(Clone, Debug)]
pub struct Refusal {
    pub joins: Vec<usize>,
    pub message: String,
}

#[derive(Debug, Default)]
pub struct Outcome {
    /// The patches that changed. Points of refused seams stay where they were.
    pub changed: Vec<(usize, Patch)>,
    /// Changes other than moved points: tied parameters and raised degrees.
    pub notes: Vec<String>,
    pub refusals: Vec<Refusal>,
}

/// Past this many G seams, scale, bend and skew are fitted to the surfaces and not searched for.
const MOST_SEAMS_TUNED: usize = 2000;

pub fn stitch(elements: &[&Element], joins: &[Join], tolerance: &Tolerance) -> Outcome {
    let active = || {
        joins
            .iter()
            .enumerate()
            .filter(|(_, join)| join.method != Method::Check)
    };
    let mut groups = UnionFind::new(elements.len());
    active().for_each(|(_, join)| groups.join(join.borders[0].patch, join.borders[1].patch));
    let mut joins_of = vec![Vec::new(); elements.len()];
    active().for_each(|(k, join)| joins_of[groups.find(join.borders[0].patch)].push(k));
    let tune = active()
        .filter(|(_, join)| !join.continuity.is_parametric())
        .count()
        <= MOST_SEAMS_TUNED;

    let networks = groups
        .sets()
        .into_par_iter()
        .filter(|members| !joins_of[members[0]].is_empty());
    let outcomes: Vec<Outcome> = networks
        .map(|members| {
            let ids = &joins_of[members[0]];
            let local = ids.iter().map(|&k| {
                let reversed = Some(
                    joins[k].is_reversed(joins[k].borders.map(|side| &elements[side.patch].patch)),
                );
                Join {
                    reversed,
                    ..joins[k].renumbered(|patch| members.partition_point(|&m| m < patch))
                }
            });
            let own = members.iter().map(|&k| elements[k].clone()).collect();
            let mut network = network::Network {
                elements: own,
                joins: local.collect(),
                tolerance: *tolerance,
                tune,
            };
            let (notes, mut refusals) = network.stitch();
            refusals
                .iter_mut()
                .flat_map(|refusal| &mut refusal.joins)
                .for_each(|k| *k = ids[*k]);
            let results = members
                .iter()
                .copied()
                .zip(network.elements.into_iter().map(|element| element.patch));
            Outcome {
                changed: results
                    .filter(|(k, patch)| *patch != elements[*k].patch)
                    .collect(),
                notes,
                refusals,
            }
        })
        .collect();
    outcomes
        .into_iter()
        .fold(Outcome::default(), |mut all, outcome| {
            all.changed.extend(outcome.changed);
            all.notes.extend(outcome.notes);
            all.refusals.extend(outcome.refusals);
            all
        })
}

/// Whether a seam is met to the last digits, so that stitching has nothing to do there.
pub fn holds(join: &Join, patches: [&Patch; 2], tolerance: &Tolerance) -> bool {
    let join = Join {
        reversed: Some(join.is_reversed(patches)),
        ..*join
    };
    let noise = rounding(patches, tolerance);
    let connection = Connection::fit(&join, patches, true);
    let points: Vec<_> = (0..2)
        .flat_map(|k| {
            join.points(k, patches[k])
                .map(move |p| patches[k].points()[p])
        })
        .collect();
    let condition = condition::Condition::new(&join, patches, connection.is_skewed());
    if condition
        .misses(&connection, &points)
        .all(|miss| miss.length() <= 10.0 * noise)
    {
        return true;
    }
    // A G seam can be smooth in ways that constant scale and bend do not describe.
    if join.continuity.is_parametric()
        || join.scale.is_some()
        || join.bend.is_some()
        || join.skew.is_some()
    {
        return false;
    }
    let slack = (noise / (1e-14 * tolerance.size)).min(1e5);
    let exact = Tolerance {
        gap: 100.0 * noise,
        angle: 1e-8 * slack,
        curvature: 1e-8 * slack,
        ..*tolerance
    };
    crate::seam::measure(patches, join.contact(patches), &exact).reaches(join.continuity)
}

/// The distance that rounding alone can put into a control point.
fn rounding<'a>(patches: impl IntoIterator<Item = &'a Patch>, tolerance: &Tolerance) -> f64 {
    let magnitude = patches
        .into_iter()
        .map(|patch| patch.bounds().magnitude())
        .fold(0.0, f64::max);
    2e-15 * tolerance.size + 2.0 * f64::EPSILON * magnitude
}
