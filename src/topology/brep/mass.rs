//! The area of a face and the volume under it, from its loops alone.
//!
//! By Green's theorem the integral of `f` over a face is that of `F dv` round its loops, where `F`
//! is the integral of `f` along u from any fixed line. Loops that go round a closed surface in u
//! have no such line to their left, so there u and v change places.

use super::entities::Brep;
use super::face::Face;
use crate::geometry::{Axis, BezierSurface, GAUSS, Interval, Mass, Side, lerp, steps};
use crate::topology::ids::FaceId;
use glam::{DVec2, DVec3};
use rayon::prelude::*;

/// A parabola in the parameters: its start, its middle and its end.
type Stride = [DVec2; 3];

/// Along one line of a face, a rough integral takes no more cells than this.
const ROUGH_CELLS: usize = 4;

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

    /// The integral along a stretch of the line on which the other parameter is `level`.
    fn mass_along(
        &self,
        axis: Axis,
        level: f64,
        stretch: Interval,
        apex: DVec3,
        fineness: usize,
    ) -> Mass {
        let [first, last] = stretch.map(|t| self.locate(axis, t).0);
        let spans = first.abs_diff(last) as usize + 1;
        let cells = match self.support.is_plane() {
            true => 1,
            false => spans.min(ROUGH_CELLS * fineness) * fineness,
        };
        let width = (stretch[1] - stretch[0]) / cells as f64;
        let nodes = steps(cells).take(cells).flat_map(|share| {
            GAUSS.map(|(node, weight)| (lerp(stretch, share) + node * width, weight * width))
        });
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
        let mut masses = Vec::new();
        for stride in self.strides(fineness) {
            // A cap or a straight edge can pass many spans in one stride.
            let [first, last] =
                [stride[0], stride[2]].map(|uv| self.locate(outer, uv[outer as usize]).0);
            let cells = (first.abs_diff(last) as usize + 1).min(ROUGH_CELLS * fineness);
            for (cell, (node, weight)) in (0..cells).flat_map(|cell| GAUSS.map(|rule| (cell, rule)))
            {
                let [uv, velocity] = along(stride, (cell as f64 + node) / cells as f64);
                let step = sign * velocity[outer as usize] * weight / cells as f64;
                if step != 0.0 {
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
