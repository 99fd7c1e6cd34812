//! Which parameters of a surface lie in a face.

use super::face::Face;
use crate::geometry::{Axis, Interval, lerp};
use glam::DVec2;

/// Crossings of a line that are nearer than this share of the window are at one place.
const SAME_CROSSING: f64 = 1e-7;
/// A coedge stays within this share of the length of a side of its polygon.
const BOW: f64 = 0.05;

impl Face {
    /// Where the polygons cross a line, in rising order, each with +1 if the face begins there.
    fn crossings(&self, polygons: &[Vec<DVec2>], across: Axis, level: f64) -> Vec<(f64, i32)> {
        let [x, y] = [across, across.other()].map(|axis| axis as usize);
        let [width, length] = [x, y].map(|axis| self.widths()[axis]);
        let start = self.window(across.other())[0];
        let mut crossings = Vec::new();
        for &[from, to] in polygons.iter().flat_map(|polygon| polygon.array_windows()) {
            let [low, high] = [from[x].min(to[x]), from[x].max(to[x])];
            let turns = if self.is_closed[x] {
                ((low - level) / width).ceil()
            } else {
                0.0
            };
            let level = level + turns * width;
            if (low..high).contains(&level) {
                let at = lerp([from[y], to[y]], (level - from[x]) / (to[x] - from[x]));
                let at = if self.is_closed[y] {
                    start + (at - start).rem_euclid(length)
                } else {
                    at
                };
                crossings.push((
                    at,
                    if (to[x] > from[x]) == (across == Axis::U) {
                        1
                    } else {
                        -1
                    },
                ));
            }
        }
        crossings.sort_by(|a, b| a.0.total_cmp(&b.0));
        crossings
    }

    /// As [`Self::inside`], unless a line round the face never enters or leaves it.
    fn stretches(
        &self,
        polygons: &[Vec<DVec2>],
        across: Axis,
        level: f64,
    ) -> Option<Vec<Interval>> {
        let along = across.other();
        let [start, end] = self.window(along);
        let mut depths = Vec::new();
        let (mut from, mut depth) = (start, 0);
        for (to, change) in self
            .crossings(polygons, across, level)
            .into_iter()
            .chain([(end, 0)])
        {
            if to - from > SAME_CROSSING * (end - start) {
                depths.push(([from, to], depth));
            }
            (from, depth) = (to, depth + change);
        }
        let [least, most] = [i32::min, i32::max].map(|pick| {
            depths
                .iter()
                .map(|&(_, depth)| depth)
                .reduce(pick)
                .unwrap_or(0)
        });
        let outside = if self.is_closed[along] {
            (least < most).then_some(least)?
        } else {
            0
        };
        Some(
            depths
                .into_iter()
                .filter(|&(_, depth)| depth > outside)
                .map(|(stretch, _)| stretch)
                .collect(),
        )
    }

    /// The stretches of the line on which one parameter is `level` that lie in the face, as far as
    /// the guides tell.
    pub fn inside(&self, across: Axis, level: f64) -> Vec<Interval> {
        self.inside_of(&self.polygons, across, level)
    }

    fn inside_of(&self, polygons: &[Vec<DVec2>], across: Axis, level: f64) -> Vec<Interval> {
        self.stretches(polygons, across, level).unwrap_or_else(|| {
            let whole = self.window(across.other());
            // At an odd share, to miss any seam edge.
            let crossing = self.stretches(polygons, across.other(), lerp(whole, 0.4321));
            let is_inside = crossing
                .is_none_or(|all| all.iter().any(|&[from, to]| (from..=to).contains(&level)));
            Vec::from_iter(is_inside.then_some(whole))
        })
    }

    /// Whether some parameters lie in the face, by its exact loops.
    pub fn contains(&self, uv: DVec2) -> bool {
        let mut polygons = self.polygons.clone();
        for (polygon, chain) in polygons.iter_mut().zip(&self.loops) {
            *polygon = chain.polygon_near(&self.support, self.speeds, uv).0;
        }
        let [low, high] = self.window(Axis::V);
        let v = if self.is_closed[Axis::V] {
            low + (uv.y - low).rem_euclid(high - low)
        } else {
            uv.y
        };
        let u = uv.x
            + self
                .support
                .turns_in(DVec2::X * (lerp(self.window(Axis::U), 0.5) - uv.x))
                .x;
        self.inside_of(&polygons, Axis::U, u)
            .iter()
            .any(|&[from, to]| (from..=to).contains(&v))
    }

    /// For each span, whether it lies in the face, and no edge passes through it or touches it.
    pub fn inner_spans(&self) -> Vec<bool> {
        let counts = self.counts().map(|count| count as i64);
        let mut is_inner = vec![true; self.spans.len()];
        for &[from, to] in self
            .polygons
            .iter()
            .flat_map(|polygon| polygon.array_windows())
        {
            let margin = BOW * ((to - from) * self.speeds).length() / self.speeds;
            let corners = [from.min(to) - margin, from.max(to) + margin];
            let [us, vs] =
                Axis::each(|axis| corners.map(|uv| self.span_of(axis, uv[axis as usize])));
            for (i, j) in (us[0]..=us[1]).flat_map(|i| (vs[0]..=vs[1]).map(move |j| (i, j))) {
                is_inner
                    [(j.rem_euclid(counts[1]) * counts[0] + i.rem_euclid(counts[0])) as usize] =
                    false;
            }
        }
        for (span, is_inner) in is_inner.iter_mut().enumerate() {
            *is_inner = *is_inner
                && self.contains(
                    self.window_of(span)
                        .map(|interval| lerp(interval, 0.5))
                        .into(),
                );
        }
        is_inner
    }

    /// The parameters of those points of an even grid that lie in the face.
    pub fn samples(&self, counts: [usize; 2]) -> Vec<DVec2> {
        let [us, vs] = Axis::each(|axis| {
            let (window, count) = (self.window(axis), counts[axis]);
            (0..count).map(move |k| lerp(window, (k as f64 + 0.5) / count as f64))
        });
        let mut samples = Vec::new();
        for u in us {
            let inside = self.inside(Axis::U, u);
            let is_inside = |v: &f64| inside.iter().any(|&[from, to]| (from..=to).contains(v));
            samples.extend(vs.clone().filter(is_inside).map(|v| DVec2::new(u, v)));
        }
        samples
    }
}
