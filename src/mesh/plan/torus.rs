//! Plans the cells of a torus or a sphere in closed form.
//!
//! Turn a point of a triangle about the axis, into the plane of the tube's circle. It lies between
//! the cell's arc and that arc's chord, moved towards the axis by at most `s = ρ(1 − cos(Δu/2))`,
//! where ρ is the cell's widest radius. So it is no further outside the circle than s, and no
//! further inside than `r(1 − cos(Δv/2)) + s·max(0, cos v)`, with v at the middle of the arc.

use super::span::{Breakpoints, TooMany};
use crate::geometry::{Axis, Interval, arc, lerp, steps};
use crate::mesh::density::Target;
use crate::topology::brep::Face;
use std::f64::consts::{SQRT_2, TAU};

/// The shares of the tolerance that are tried for s: so many steps, over this interval.
const TRIES: usize = 16;
const SHARES: Interval = [0.42, 0.999];
/// The need for cuts is summed over this many parts of a span.
const PARTS: usize = 12;

/// A torus, with the cuts round its axis chosen.
#[derive(Clone, Copy)]
struct Tube {
    major: f64,
    minor: f64,
    target: Target,
    /// `1 − cos(Δu/2)`.
    shrink: f64,
}

/// The greatest cosine over an interval.
fn most_cosine([from, to]: Interval) -> f64 {
    match (from / TAU).ceil() * TAU <= to {
        true => 1.0,
        false => from.cos().max(to.cos()),
    }
}

/// The widest angle whose chord is within a share of the radius of its arc, and within a turn. A
/// diagonal turns both ways.
fn widest(share: f64, turn: f64) -> f64 {
    (4.0 * (share / 2.0).min(0.5).sqrt().asin()).min(turn / SQRT_2)
}

impl Tube {
    /// The widest step that may be taken over an interval of v.
    fn step(self, vs: Interval) -> f64 {
        let inward = (self.major + self.minor * most_cosine(vs)) * self.shrink;
        let left = self.target.tolerance - inward * lerp(vs, 0.5).cos().max(0.0);
        widest(left / self.minor, self.target.turn)
    }

    /// How many steps the parts of a span need, up to the end of each.
    fn needs(self, span: Interval) -> [f64; PARTS] {
        let mut sum = 0.0;
        std::array::from_fn(|k| {
            let middle = lerp(span, (k as f64 + 0.5) / PARTS as f64);
            sum += (span[1] - span[0]) / PARTS as f64 / self.step([middle; 2]);
            sum
        })
    }

    /// The shares of a span at which to cut it, so that all steps are about as near to their limit.
    fn cuts(self, span: Interval, least: usize) -> Vec<f64> {
        let needs = self.needs(span);
        let whole = needs[PARTS - 1];
        let share_at = |need: f64| {
            let k = needs[..PARTS - 1].partition_point(|&end| end < need);
            let start = k.checked_sub(1).map_or(0.0, |k| needs[k]);
            (k as f64 + (need - start) / (needs[k] - start)) / PARTS as f64
        };
        let mut count = (whole.ceil() as usize).max(least);
        loop {
            let cuts = Vec::from_iter(steps(count).map(|share| share_at(share * whole)));
            let excess = cuts.array_windows().map(|shares: &Interval| {
                let vs = shares.map(|share| lerp(span, share));
                (vs[1] - vs[0]) / self.step(vs)
            });
            match excess.fold(0.0, f64::max) {
                ..=1.0 => return cuts,
                excess => count = (count as f64 * excess).ceil() as usize,
            }
        }
    }
}

/// The breakpoints of each span of a face on a torus with these radii.
pub fn of_torus(
    face: &Face,
    [major, minor]: [f64; 2],
    target: Target,
    least: [usize; 2],
    most: f64,
) -> Result<Vec<Breakpoints>, TooMany> {
    let sweep = face.breaks[Axis::U][1] - face.breaks[Axis::U][0];
    let rows = || face.breaks[Axis::V].array_windows().copied();
    let radius = major + minor * most_cosine(face.window(Axis::V));
    let count_at = |share: f64| {
        let step = widest(share * target.tolerance / radius, target.turn);
        (sweep / step).ceil().max(least[Axis::U] as f64)
    };
    let mut counts = Vec::from_iter(steps(TRIES).map(|step| count_at(lerp(SHARES, step))));
    counts.dedup();
    let choice = |count: f64| {
        let shrink = 2.0 * (sweep / count / 4.0).sin().powi(2);
        let tube = Tube {
            major,
            minor,
            target,
            shrink,
        };
        let along: f64 = rows().map(|span| tube.needs(span)[PARTS - 1].ceil()).sum();
        (count * along, count as usize, tube)
    };
    let choices = counts.into_iter().map(choice);
    let best = choices.min_by(|a, b| a.0.total_cmp(&b.0));
    let columns = face.counts()[Axis::U];
    let (_, count, tube) = best
        .filter(|best| best.0 * columns as f64 <= most)
        .ok_or(TooMany)?;

    let round = Vec::from_iter(steps(count).map(|share| arc::parameter(sweep, share)));
    let of_row = |span: Interval| {
        let cuts = tube.cuts(span, least[Axis::V]).into_iter();
        let up = cuts.map(|share| arc::parameter(span[1] - span[0], share));
        std::iter::repeat_n([round.clone(), up.collect()], columns)
    };
    Ok(rows().flat_map(of_row).collect())
}
