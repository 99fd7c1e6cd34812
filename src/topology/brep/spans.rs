//! Where the spans of a face lie in its surface's parameters.

use super::face::Face;
use crate::geometry::{Axis, Interval, Side, Uv, lerp};
use glam::DVec2;

impl Face {
    /// The intervals of the parameters that one of its spans covers.
    pub fn window_of(&self, span: usize) -> [Interval; 2] {
        let along_u = self.counts()[Axis::U];
        let cell = [span % along_u, span / along_u];
        Axis::each(|axis| [0, 1].map(|end| self.breaks[axis][cell[axis] + end]))
    }

    /// The interval of a parameter that its spans cover.
    pub fn window(&self, axis: Axis) -> Interval {
        let breaks = &self.breaks[axis];
        [breaks[0], breaks[breaks.len() - 1]]
    }

    /// How wide its window is in u and in v.
    pub fn widths(&self) -> [f64; 2] {
        Axis::each(|axis| {
            let [low, high] = self.window(axis);
            high - low
        })
    }

    /// About how wide it is, the shorter way.
    pub fn breadth(&self) -> f64 {
        (DVec2::from(self.widths()) * self.speeds).min_element()
    }

    /// How many spans there are along u and along v.
    pub fn counts(&self) -> [usize; 2] {
        self.breaks.each_ref().map(|breaks| breaks.len() - 1)
    }

    /// The way once round a pole, with the face on the left.
    pub fn cap(&self, side: Side) -> [DVec2; 2] {
        let level = self.window(side.across())[usize::from(side.is_far())];
        let [start, end] = self
            .window(side.along())
            .map(|t| DVec2::from(side.across().order(level, t)));
        if side.runs_forward() {
            [start, end]
        } else {
            [end, start]
        }
    }

    /// The whole turns round a closed face before a parameter, and the span that it is then in.
    #[inline]
    fn turns_and_span(&self, axis: Axis, t: f64) -> (f64, usize) {
        let breaks = &self.breaks[axis];
        let count = breaks.len() - 1;
        let period = breaks[count] - breaks[0];
        let turns = match self.is_closed[axis] {
            true => ((t - breaks[0]) / period).floor(),
            false => 0.0,
        };
        let t = t - turns * period;
        (turns, breaks[1..count].partition_point(|&start| start <= t))
    }

    /// Which span a parameter is in. Round a closed face the count runs on.
    pub fn span_of(&self, axis: Axis, t: f64) -> i64 {
        let (turns, span) = self.turns_and_span(axis, t);
        span as i64 + turns as i64 * self.counts()[axis] as i64
    }

    /// The same, and the parameter of that span's Bézier form.
    #[inline]
    pub fn locate(&self, axis: Axis, t: f64) -> (i64, f64) {
        let breaks = &self.breaks[axis];
        let count = breaks.len() - 1;
        let (turns, span) = self.turns_and_span(axis, t);
        let t = t - turns * (breaks[count] - breaks[0]);
        let width = breaks[span + 1] - breaks[span];
        let share = ((t - breaks[span]) / width).clamp(0.0, 1.0);
        (
            span as i64 + turns as i64 * count as i64,
            self.support.bezier_parameter(axis, width, share),
        )
    }

    /// The surface's parameters at those of a span's Bézier form.
    pub fn parameters_of(&self, span: usize, uv: Uv) -> DVec2 {
        let window = self.window_of(span);
        Axis::each(|axis| {
            let [from, to] = window[axis];
            lerp(
                window[axis],
                self.support.share_at(axis, to - from, uv[axis]),
            )
        })
        .into()
    }
}
