//! The lines between the cells of a face, and places among them, as whole numbers.
//!
//! Each span is [`SPAN`] wide in each direction, in the parameters of its Bézier form. With whole
//! numbers a place is on a line or it is not, and going round a closed face changes no digit.

use super::density::SNAP;
use super::plan::{Breakpoints, SLACK};
use crate::geometry::{Axis, BezierSurface};
use crate::topology::brep::Face;
use glam::DVec2;

/// The width of a span. It leaves room for four million of them in a row.
pub const SPAN: i64 = 1 << 40;
/// Inside a span the bound allows for [`SLACK`], so there a vertex is taken from this many times as
/// far. More would flatten small details.
const INNER_SNAPS: i64 = 48;
/// Half of that slack is for the vertices, and half lets a cut meet that of the next span.
const HALF_SLACK: f64 = SLACK / 2.0;

/// A place in a face.
pub type Place = [i64; 2];

/// A line on which one coordinate is constant.
#[derive(Clone, Copy)]
pub struct Line {
    pub across: Axis,
    pub level: i64,
    /// How near a place must come to be taken for one on it.
    pub reach: i64,
}

/// The cells of one span.
struct Cells {
    /// The inner lines in each direction, from the span's corner.
    lines: [Vec<i64>; 2],
    /// See [`SNAP`].
    reach: [i64; 2],
}

/// The cells of one face.
pub struct Lattice<'a> {
    pub face: &'a Face,
    pub counts: [i64; 2],
    spans: Vec<Cells>,
}

/// The length of the longest line of control points along an axis.
fn length(span: &BezierSurface, axis: Axis) -> f64 {
    let point = |along: usize, line: usize| {
        let [i, j] = axis.order(along, line);
        span.at(i, j).truncate() / span.at(i, j).w
    };
    let of_line = |line: usize| -> f64 {
        (0..span.degrees[axis])
            .map(|k| point(k, line).distance(point(k + 1, line)))
            .sum()
    };
    let last = span.degrees[axis.other()];
    [0, last / 2, last]
        .map(of_line)
        .into_iter()
        .fold(0.0, f64::max)
}

/// The width of the narrower cell beside an inner line.
fn narrower(lines: &[i64], k: usize) -> i64 {
    let before = k.checked_sub(1).map_or(0, |k| lines[k]);
    (lines[k] - before).min(lines.get(k + 1).unwrap_or(&SPAN) - lines[k])
}

fn slack(width: i64) -> i64 {
    (HALF_SLACK * width as f64) as i64
}

/// The place among some lines of the nearest to a level, if there are any.
fn nearest(lines: &[i64], level: i64) -> Option<usize> {
    let next = lines.partition_point(|&line| line < level);
    (next.saturating_sub(1)..lines.len().min(next + 1)).min_by_key(|&k| lines[k].abs_diff(level))
}

impl Cells {
    /// The step from a level to the nearest inner line, if that is within reach.
    fn step_to_line(&self, axis: Axis, level: i64) -> Option<i64> {
        let k = nearest(&self.lines[axis], level)?;
        let step = self.lines[axis][k] - level;
        (step.abs() <= self.inner_reach(axis, k)).then_some(step)
    }

    fn inner_reach(&self, axis: Axis, k: usize) -> i64 {
        slack(narrower(&self.lines[axis], k)).min(INNER_SNAPS * self.reach[axis])
    }
}

impl<'a> Lattice<'a> {
    /// The cells of some plans, one for each span.
    pub fn new(face: &'a Face, plans: &[Breakpoints], tolerance: f64) -> Self {
        let counts = face.counts();
        let mut spans: Vec<Cells> = Vec::with_capacity(plans.len());
        for (place, (span, plan)) in face.spans.iter().zip(plans).enumerate() {
            let mut lines = plan.each_ref().map(|cuts| {
                Vec::from_iter(
                    cuts[1..cuts.len() - 1]
                        .iter()
                        .map(|t| (t * SPAN as f64).round() as i64),
                )
            });
            let before = [
                place.checked_sub(counts[0]),
                (place % counts[0] > 0).then(|| place - 1),
            ];
            for axis in Axis::BOTH {
                let own = &mut lines[axis];
                own.retain(|line| (1..SPAN).contains(line));
                own.dedup();
                let others = before[axis].map_or(&[][..], |other| &spans[other].lines[axis]);
                for k in 0..own.len() {
                    let near = nearest(others, own[k]).map(|other| others[other]);
                    own[k] = near
                        .filter(|near| (near - own[k]).abs() <= slack(narrower(own, k)))
                        .unwrap_or(own[k]);
                }
            }
            let reach = Axis::each(|axis| {
                let own = &lines[axis];
                let outermost = own
                    .first()
                    .map_or(SPAN, |first| (SPAN - own[own.len() - 1]).min(*first));
                let share = if face.support.is_plane() {
                    0.0
                } else {
                    SNAP * tolerance / length(span, axis)
                };
                ((share * SPAN as f64) as i64).min(slack(outermost))
            });
            spans.push(Cells { lines, reach });
        }
        Self {
            face,
            counts: counts.map(|count| count as i64),
            spans,
        }
    }

    /// How far a coordinate runs before a closed face repeats.
    pub fn period(&self, axis: Axis) -> Option<i64> {
        self.face.is_closed[axis].then_some(self.counts[axis] * SPAN)
    }

    /// The place among the face's spans of one that is counted on round it, or past its border.
    #[inline]
    pub fn index(&self, span: [i64; 2]) -> usize {
        let [i, j] = Axis::each(|axis| match span[axis] {
            k if (0..self.counts[axis]).contains(&k) => k,
            k if self.face.is_closed[axis] => k.rem_euclid(self.counts[axis]),
            k => k.clamp(0, self.counts[axis] - 1),
        });
        (j * self.counts[Axis::U] + i) as usize
    }

    /// The inner lines of a span, from its corner.
    pub fn lines(&self, span: [i64; 2], axis: Axis) -> &[i64] {
        &self.spans[self.index(span)].lines[axis]
    }

    /// One coordinate of the place at some parameters.
    #[inline]
    pub fn coordinate(&self, axis: Axis, uv: DVec2) -> i64 {
        let (span, share) = self.face.locate(axis, uv[axis as usize]);
        span * SPAN + (share * SPAN as f64).round() as i64
    }

    /// The place at some parameters, moved onto any line that is within reach.
    pub fn place(&self, uv: DVec2) -> Place {
        let mut place = Axis::each(|axis| self.coordinate(axis, uv));
        let own = &self.spans[self.index(Axis::each(|axis| place[axis].div_euclid(SPAN)))];
        for axis in Axis::BOTH {
            let border = (place[axis] + SPAN / 2).div_euclid(SPAN) * SPAN;
            if (place[axis] - border).abs() <= own.reach[axis] {
                place[axis] = border;
            }
        }
        for axis in Axis::BOTH {
            let [span, level] = [place[axis].div_euclid(SPAN), place[axis].rem_euclid(SPAN)];
            if level == 0 {
                continue;
            }
            // On the border of two spans, the lines of both count.
            let other = place[axis.other()];
            let [before, own] = [(other - 1).div_euclid(SPAN), other.div_euclid(SPAN)];
            let [first, second] = [
                self.index(axis.order(span, before)),
                self.index(axis.order(span, own)),
            ];
            let step = self.spans[first].step_to_line(axis, level);
            let other_step =
                (second != first).then(|| self.spans[second].step_to_line(axis, level));
            place[axis] += step
                .into_iter()
                .chain(other_step.flatten())
                .min_by_key(|step| step.abs())
                .unwrap_or(0);
        }
        place
    }

    /// A line that a side of a loop crosses, if it does not lie within one cell.
    pub fn line_between(&self, from: Place, to: Place) -> Option<Line> {
        // A side on a line belongs to the cell on its left.
        let leftward = [from[1] - to[1], to[0] - from[0]];
        let span = Axis::each(|axis| {
            (from[axis] + to[axis] + leftward[axis].signum().min(0)).div_euclid(2 * SPAN)
        });
        let cells = &self.spans[self.index(span)];
        let ranges = Axis::each(|axis| [from[axis].min(to[axis]), from[axis].max(to[axis])]);
        for across in Axis::BOTH {
            let [low, high] = ranges[across];
            let [first, last] = [low.div_euclid(SPAN) + 1, (high - 1).div_euclid(SPAN)];
            if first <= last {
                let level = (first + last).div_euclid(2) * SPAN;
                return Some(Line {
                    across,
                    level,
                    reach: cells.reach[across],
                });
            }
        }
        for across in Axis::BOTH {
            let (lines, start) = (&cells.lines[across], span[across] * SPAN);
            let [low, high] = [ranges[across][0] - start, ranges[across][1] - start];
            let first = if low < high {
                lines.partition_point(|&line| line <= low)
            } else {
                continue;
            };
            if lines.get(first).is_some_and(|&line| line < high) {
                // The middle one halves what is left to find on each side.
                let k = (first + lines.partition_point(|&line| line < high)) / 2;
                return Some(Line {
                    across,
                    level: start + lines[k],
                    reach: cells.inner_reach(across, k),
                });
            }
        }
        None
    }

    /// Adds, in rising order, the coordinates between `low` and `high` at which the lines of the
    /// spans on either side meet the border between two rows of them.
    pub fn stops(&self, across: Axis, border: i64, [low, high]: [i64; 2], stops: &mut Vec<i64>) {
        let along = across.other();
        for span in low.div_euclid(SPAN)..=high.div_euclid(SPAN) {
            let sides = [border - 1, border].map(|row| self.lines(across.order(row, span), along));
            let levels = sides
                .into_iter()
                .flatten()
                .chain(&[0])
                .map(|level| span * SPAN + level);
            stops.extend(levels.filter(|&level| low < level && level < high));
        }
        stops.sort_unstable();
        stops.dedup();
    }
}
