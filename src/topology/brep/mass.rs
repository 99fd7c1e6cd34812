//! The area of a face and the volume under it, from its loops alone.
//!
//! By Green's theorem the integral of `f` over a face is that of `F dv` round its loops, where `F`
//! is the integral of `f` along u from any fixed line. Loops that go round a closed surface in u
//! have no such line to their left, so there u and v change places.

use super::entities::Brep;
use super::face::Face;
use crate::geometry::{Axis, BezierSurface, GAUSS, Interval, Mass, Side, WHOLE, lerp, rising};
use crate::topology::ids::FaceId;
use glam::{DVec2, DVec3};
use rayon::prelude::*;
use smallvec::{SmallVec, smallvec};

/// A parabola in the parameters: its start, its middle and its end.
type Stride = [DVec2; 3];

/// The nodes of a quadrature, each with its weight.
type Rule = SmallVec<[(f64, f64); 12]>;

/// Along one line of a face, a rough integral takes no more cells than this.
const ROUGH_CELLS: usize = 4;
/// A count of cells that is whole but for this much is not rounded up.
const ROUNDED: f64 = 1e-6;
/// A step of this share of the face's window is none.
const NOTHING: f64 = 1e-12;

fn straight([from, to]: [DVec2; 2]) -> Stride {
    [from, from.midpoint(to), to]
}

/// The point of a stride at `t`, and its velocity.
fn along([from, middle, to]: Stride, t: f64) -> [DVec2; 2] {
    let bow = 4.0 * (middle - from.midpoint(to));
    [
        from.lerp(to, t) + bow * t * (1.0 - t),
        to - from + bow * (1.0 - 2.0 * t),
    ]
}

impl Face {
    /// All that bounds it in the parameters, with each stride of a coedge cut in `fineness`.
    fn strides(&self, fineness: usize) -> Vec<Stride> {
        let mut strides = Vec::new();
        for chain in &self.loops {
            let mut reached = chain.coedges[chain.coedges.len() - 1].corner(true) - chain.turns;
            for coedge in &chain.coedges {
                // Between two coedges the loop may run along a pole.
                strides.push(straight([reached, coedge.corner(false)]));
                reached = coedge.corner(true);
                let points = coedge.refined(&self.support, fineness);
                strides.extend(points.array_windows().step_by(2));
            }
        }
        strides.extend(self.caps.iter().map(|&side| straight(self.cap(side))));
        if self.is_all_round && self.caps.is_empty() {
            // All of a torus but for holes has no pole to be bounded by.
            strides.extend([Side::V0, Side::V1].map(|side| straight(self.cap(side))));
        }
        strides
    }

    /// The nodes and weights of a quadrature along a stretch of one parameter, in shares of that.
    /// A surface may change its pace at a knot, so the cells end there, and each takes no more of
    /// its span than the fineness allows. Of many spans, several make one cell.
    fn rule(&self, axis: Axis, [from, to]: Interval, fineness: usize) -> Rule {
        let breaks = &self.breaks[axis];
        let count = breaks.len() as i64 - 1;
        let period = breaks[count as usize] - breaks[0];
        let knot =
            |k: i64| breaks[k.rem_euclid(count) as usize] + k.div_euclid(count) as f64 * period;
        let [low, high] = rising([from, to]);
        let [first, last] = [low, high].map(|t| self.span_of(axis, t));
        let together = ((last - first) as usize + 1).div_ceil(ROUGH_CELLS * fineness * fineness);
        let mut rule = Rule::new();
        for k in (first..=last).step_by(together) {
            let span = [knot(k), knot(k + together as i64)];
            let start = if k == first { low } else { span[0] };
            let end = if k + together as i64 > last {
                high
            } else {
                span[1]
            };
            let cells = (fineness as f64 * (end - start) / (span[1] - span[0]) - ROUNDED)
                .ceil()
                .max(1.0);
            let [start, end] = [start, end].map(|t| (t - from) / (to - from));
            let [start, end] = if first == last { WHOLE } else { [start, end] };
            for cell in 0..cells as usize {
                let share = |node: f64| lerp([start, end], (cell as f64 + node) / cells);
                rule.extend(
                    GAUSS.map(|(node, weight)| (share(node), weight * (end - start).abs() / cells)),
                );
            }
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
        fineness: usize,
    ) -> Mass {
        let rule = match self.support.is_plane() {
            // Nothing that is summed changes over a plane.
            true => smallvec![(0.5, 1.0)],
            false => self.rule(axis, stretch, fineness),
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

    /// Its area, and the volume of the cone to it from `apex`, by its surface's own normal. At a
    /// `fineness` of 1 they are right to about a thousandth, and the error falls as its fourth
    /// power.
    pub fn mass(&self, apex: DVec3, fineness: usize) -> Mass {
        let mass = match self.is_whole {
            true => self.mass_of_spans(apex, fineness),
            false => self.mass_in_loops(apex, fineness),
        };
        if fineness == 1 {
            self.area.get_or_init(|| mass.area);
        }
        mass
    }

    /// Its area at a fineness of 1, which is kept.
    pub fn rough_area(&self) -> f64 {
        let known = self.area.get().copied();
        known.unwrap_or_else(|| self.mass(DVec3::ZERO, 1).area)
    }

    fn mass_of_spans(&self, apex: DVec3, fineness: usize) -> Mass {
        let of_span = |span: &BezierSurface| {
            // Each of many spans turns less than one alone.
            let cells = |axis: Axis| {
                span.degrees[axis]
                    .div_ceil(self.counts()[axis])
                    .max(fineness)
            };
            Mass::of_span(span, apex, Axis::each(cells))
        };
        self.spans.iter().map(of_span).sum()
    }

    fn mass_in_loops(&self, apex: DVec3, fineness: usize) -> Mass {
        let goes_round_v = self.loops.iter().any(|chain| chain.turns.y != 0.0);
        let cap_across = self.caps.first().map(|side| side.across());
        let inner = cap_across.unwrap_or(if goes_round_v { Axis::U } else { Axis::V });
        let sign = if inner == Axis::U { 1.0 } else { -1.0 };
        let outer = inner.other();
        let start = self.window(inner)[0];
        // An edge that keeps its level but for rounding adds nothing.
        let least = NOTHING * self.widths()[outer];
        let mut masses = Vec::new();
        for stride in self.strides(fineness) {
            let ends = [stride[0], stride[2]].map(|uv| uv[outer as usize]);
            for (share, weight) in self.rule(outer, ends, fineness) {
                let [uv, velocity] = along(stride, share);
                let step = sign * velocity[outer as usize] * weight;
                if step.abs() > least {
                    let stretch = [start, uv[inner as usize]];
                    masses.push(
                        self.mass_along(inner, uv[outer as usize], stretch, apex, fineness) * step,
                    );
                }
            }
        }
        masses.into_iter().sum()
    }
}

impl Brep {
    /// The area of some faces, and the volume of the cone to them from `apex`. Each comes with
    /// whether it is turned over. See [`Face::mass`].
    pub fn mass_of(&self, faces: &[(FaceId, bool)], apex: DVec3, fineness: usize) -> Mass {
        let each = faces
            .par_iter()
            .map(|&(face, is_flipped)| self.faces[face].mass(apex, fineness).flipped(is_flipped));
        // Added in order, the sum is the same on any number of threads.
        each.collect::<Vec<_>>().into_iter().sum()
    }
}
