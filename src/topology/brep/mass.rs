//! The area of a face and the volume under it, from its loops alone.
//!
//! By Green's theorem the integral of `f` over a face is that of `F dv` round its loops, where `F`
//! is the integral of `f` along u from any fixed line. Loops that go round a closed surface in u
//! have no such line to their left, so there u and v change places.

use super::coedge::Coedge;
use super::entities::Brep;
use super::face::Face;
use crate::geometry::{
    Axis, BezierSurface, Curve, Interval, Mass, Side, Support, WHOLE, chebyshev, gauss, lerp,
    rising,
};
use crate::topology::ids::FaceId;
use glam::{DVec2, DVec3};
use rayon::prelude::*;
use smallvec::{SmallVec, smallvec};

/// The order that is right to about a thousandth, and needs no point that a coedge does not have.
const ROUGH: usize = 3;
/// The orders that are then tried, until two in a row agree to this share. The error falls by a
/// factor with each node, so the second has nearly twice those digits.
const ORDERS: [usize; 4] = [5, 8, 12, 20];
const AGREED: f64 = 3e-6;
/// Along one line of a face, a rough integral takes no more cells than this.
const ROUGH_CELLS: usize = 4;
/// A stride is near enough to straight that so many steps find a knot on it.
const NEWTON_STEPS: usize = 3;
/// A step of this share of the face's window is none.
const NOTHING: f64 = 1e-12;

/// The nodes of a quadrature, each with its weight.
type Rule = SmallVec<[(f64, f64); 24]>;

/// A polynomial curve in the parameters, in Newton's form: each coefficient with its node.
struct Stride(SmallVec<[(f64, DVec2); 8]>);

impl Stride {
    /// Through some points, which it passes at Chebyshev's nodes.
    fn through(points: &[DVec2]) -> Self {
        let mut terms = SmallVec::from_iter(chebyshev(points.len()).zip(points.iter().copied()));
        for level in 1..terms.len() {
            for k in (level..terms.len()).rev() {
                let [(first, _), (_, before), (last, own)] =
                    [k - level, k - 1, k].map(|k| terms[k]);
                terms[k] = (last, (own - before) / (last - first));
            }
        }
        Self(terms)
    }

    /// The point at `t`, and the velocity there.
    fn at(&self, t: f64) -> [DVec2; 2] {
        let terms = self.0.iter().rev();
        terms.fold([DVec2::ZERO; 2], |[value, slope], &(node, term)| {
            [value * (t - node) + term, slope * (t - node) + value]
        })
    }

    /// Where one parameter, which runs between some ends, passes a level.
    fn passing(&self, axis: Axis, [from, to]: Interval, level: f64) -> f64 {
        let mut t = (level - from) / (to - from);
        for _ in (0..NEWTON_STEPS).filter(|_| level != from && level != to) {
            let [value, slope] = self.at(t).map(|each| each[axis as usize]);
            t = Some(t - (value - level) / slope)
                .filter(|next| (0.0..=1.0).contains(next))
                .unwrap_or(t);
        }
        t
    }
}

impl Coedge {
    /// Its course in the loop's direction, in strides through so many points each.
    fn strides_of(&self, support: &Support, order: usize) -> Vec<Stride> {
        let mut strides = Vec::new();
        for &[from, middle, to] in self.guide.array_windows().step_by(2) {
            if order == ROUGH {
                strides.push(SmallVec::<[DVec2; 8]>::from_slice(&[
                    from.uv, middle.uv, to.uv,
                ]));
                continue;
            }
            let place = |t: f64| match t {
                _ if t == from.t => from.uv,
                _ if t == to.t => to.uv,
                _ => self.foot(support, t, self.path.at(t)).uv,
            };
            // A curve may change its pace between two pieces, which no polynomial follows.
            let breaks = self.path.breaks();
            let [first, last] =
                [from.t + NOTHING, to.t - NOTHING].map(|end| breaks.partition_point(|&t| t < end));
            let inner = &breaks[first..last.max(first)];
            let cuts = inner
                .iter()
                .step_by(inner.len().div_ceil(order - ROUGH).max(1));
            let mut start = from.t;
            for &end in cuts.chain([&to.t]) {
                strides.push(
                    chebyshev(order)
                        .map(|share| place(lerp([start, end], share)))
                        .collect(),
                );
                start = end;
            }
        }
        for points in strides.iter_mut().filter(|_| !self.is_forward) {
            points.reverse();
        }
        strides
            .iter()
            .map(|points| Stride::through(points))
            .collect()
    }
}

impl Face {
    /// All that bounds it in the parameters, in any order.
    fn strides(&self, order: usize) -> Vec<Stride> {
        let mut strides = Vec::new();
        for chain in &self.loops {
            let mut reached = chain.coedges[chain.coedges.len() - 1].corner(true) - chain.turns;
            for coedge in &chain.coedges {
                // Between two coedges the loop may run along a pole.
                strides.push(Stride::through(&[reached, coedge.corner(false)]));
                reached = coedge.corner(true);
                strides.extend(coedge.strides_of(&self.support, order));
            }
        }
        strides.extend(
            self.caps
                .iter()
                .map(|&side| Stride::through(&self.cap(side))),
        );
        if self.is_all_round && self.caps.is_empty() {
            // All of a torus but for holes has no pole to be bounded by.
            strides.extend([Side::V0, Side::V1].map(|side| Stride::through(&self.cap(side))));
        }
        strides
    }

    /// The nodes and weights of a quadrature along a stretch of one parameter, in shares of that,
    /// which `share_of` gives for any value.
    /// A surface may change its pace at a knot, so the cells end there. Of many spans, several make one
    /// cell, and fewer as the order rises.
    fn rule(
        &self,
        axis: Axis,
        [from, to]: Interval,
        order: usize,
        share_of: impl Fn(f64) -> f64,
    ) -> Rule {
        let breaks = &self.breaks[axis];
        let count = breaks.len() as i64 - 1;
        let period = breaks[count as usize] - breaks[0];
        let knot =
            |k: i64| breaks[k.rem_euclid(count) as usize] + k.div_euclid(count) as f64 * period;
        let [low, high] = rising([from, to]);
        let [first, last] = [low, high].map(|t| self.span_of(axis, t));
        let together =
            ((last - first) as usize + 1).div_ceil(ROUGH_CELLS * (order + 1 - ROUGH).pow(2));
        let mut rule = Rule::new();
        for k in (first..=last).step_by(together) {
            let span = [knot(k), knot(k + together as i64)];
            let start = if k == first { low } else { span[0] };
            let end = if k + together as i64 > last {
                high
            } else {
                span[1]
            };
            let [start, end] = if first == last {
                WHOLE
            } else {
                [start, end].map(&share_of)
            };
            let nodes = gauss(order).iter();
            rule.extend(
                nodes.map(|&(t, weight)| (lerp([start, end], t), weight * (end - start).abs())),
            );
        }
        rule
    }

    /// The integral along a stretch of the line on which the other parameter is `level`.
    fn mass_along(
        &self,
        axis: Axis,
        level: f64,
        stretch: Interval,
        apex: DVec3,
        order: usize,
    ) -> Mass {
        let rule = match self.support.is_plane() {
            // Over a plane, all that is summed is linear.
            true => smallvec![(0.5, 1.0)],
            false => self.rule(axis, stretch, order, |t| {
                (t - stretch[0]) / (stretch[1] - stretch[0])
            }),
        };
        let width = stretch[1] - stretch[0];
        let nodes = rule
            .into_iter()
            .map(|(share, weight)| (lerp(stretch, share), weight * width));
        nodes
            .map(|(t, weight)| {
                Mass::of_element(self.support.tangents(axis.order(t, level).into()), apex) * weight
            })
            .sum()
    }

    /// Its mass by its surface's own normal, by a rule of so many nodes on each span.
    pub fn mass(&self, apex: DVec3, order: usize) -> Mass {
        let mass = match self.is_whole && (order == ROUGH || self.fills_domain()) {
            true => self.mass_of_spans(apex, order),
            false => self.mass_in_loops(apex, order),
        };
        if order == ROUGH {
            self.area.get_or_init(|| mass.area);
        }
        mass
    }

    /// The same to about a thousandth.
    pub fn rough_mass(&self, apex: DVec3) -> Mass {
        self.mass(apex, ROUGH)
    }

    /// The same to a millionth or better, unless the surface folds, or the edges lie further than that
    /// off it and so leave its area in doubt.
    pub fn exact_mass(&self, apex: DVec3) -> Mass {
        let gap = self.coedges().map(|coedge| coedge.gap).fold(0.0, f64::max);
        let mut mass = self.rough_mass(apex);
        for order in ORDERS {
            let before = std::mem::replace(&mut mass, self.mass(apex, order));
            // The cone's volume may cancel to nothing, so its error is held against its likely size.
            let reach = (mass.area_moment / mass.area).length() + mass.area.abs().sqrt();
            let change =
                (mass.area - before.area).abs() + (mass.volume - before.volume).abs() / reach;
            if change <= AGREED * mass.area.abs() + gap * mass.area.abs().sqrt() {
                break;
            }
        }
        mass
    }

    /// Its rough area, which is kept.
    pub fn rough_area(&self) -> f64 {
        let known = self.area.get().copied();
        known.unwrap_or_else(|| self.rough_mass(DVec3::ZERO).area)
    }

    fn mass_of_spans(&self, apex: DVec3, order: usize) -> Mass {
        let of_span = |span: &BezierSurface| {
            // Each of many spans turns less than one alone.
            let cells = |axis: Axis| span.degrees[axis].div_ceil(self.counts()[axis]);
            Mass::of_span(span, apex, order, Axis::each(cells))
        };
        self.spans.iter().map(of_span).sum()
    }

    fn mass_in_loops(&self, apex: DVec3, order: usize) -> Mass {
        let goes_round_v = self.loops.iter().any(|chain| chain.turns.y != 0.0);
        let cap_across = self.caps.first().map(|side| side.across());
        let inner = cap_across.unwrap_or(if goes_round_v { Axis::U } else { Axis::V });
        let sign = if inner == Axis::U { 1.0 } else { -1.0 };
        let outer = inner.other();
        let start = self.window(inner)[0];
        // An edge that keeps its level but for rounding adds nothing.
        let least = NOTHING * self.widths()[outer];
        let mut masses = Vec::new();
        for stride in self.strides(order) {
            let ends = WHOLE.map(|t| stride.at(t)[0][outer as usize]);
            for (share, weight) in self.rule(outer, ends, order, |level| {
                stride.passing(outer, ends, level)
            }) {
                let [uv, velocity] = stride.at(share);
                let step = sign * velocity[outer as usize] * weight;
                if step.abs() > least {
                    let stretch = [start, uv[inner as usize]];
                    masses.push(
                        self.mass_along(inner, uv[outer as usize], stretch, apex, order) * step,
                    );
                }
            }
        }
        masses.into_iter().sum()
    }
}

impl Brep {
    /// The sum of the masses of some faces, each of which comes with whether it is turned over.
    pub fn mass_of(&self, faces: &[(FaceId, bool)], mass: impl Fn(&Face) -> Mass + Sync) -> Mass {
        let each = faces
            .par_iter()
            .map(|&(face, is_flipped)| mass(&self.faces[face]).flipped(is_flipped));
        // Added in order, the sum is the same on any number of threads.
        each.collect::<Vec<_>>().into_iter().sum()
    }
}
