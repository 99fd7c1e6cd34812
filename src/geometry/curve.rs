//! Any smooth curve in space: its length, and its nearest point to another.

use super::measures::{Interval, lerp, rising, steps};
use super::quadrature::gauss;
use glam::DVec3;
use smallvec::SmallVec;

/// A descent converges quadratically near a simple foot, and by halves at worst.
const MOST_DESCENT_STEPS: usize = 60;
/// A longer step in the parameter could leap over a turn of the curve.
const LONGEST_STEP: f64 = 0.25;
/// The step that leaves a place where the curve stands still, as at a repeated control point.
const NUDGE: f64 = 0.05;
/// A step shorter than this does not change a parameter near 1.
const SHORTEST_STEP: f64 = 1e-15;
/// A step longer than this is tried even if the slope says that it gains nothing: the slope may
/// be about to grow.
const ALWAYS_TRIED: f64 = 1e-6;
/// The rounding error of a squared distance, as a share of it.
const ROUNDING: f64 = 1e-16;

/// A curve at one parameter.
#[derive(Clone, Copy)]
pub struct CurveSample {
    /// From the curve's origin.
    pub offset: DVec3,
    /// The first derivative.
    pub slope: DVec3,
}

/// The point of a curve that is nearest to a target.
#[derive(Clone, Copy, Debug)]
pub struct Nearest {
    pub t: f64,
    pub distance: f64,
}

/// A curve in space, with a parameter from 0 to 1.
pub trait Curve {
    /// A point near the curve. Working from it keeps the digits of a model far from zero.
    fn origin(&self) -> DVec3;

    /// The offset and the slope at `t`.
    fn sample(&self, t: f64) -> CurveSample;

    /// How many even steps follow every turn that the curve can make.
    fn resolution(&self) -> usize;

    /// The position at `t`.
    #[inline]
    fn at(&self, t: f64) -> DVec3 {
        self.origin() + self.sample(t).offset
    }

    /// The length of a polygon along a stretch. It is quick, and a little short.
    fn rough_length(&self, stretch: Interval) -> f64 {
        let mut length = 0.0;
        let mut last = self.sample(stretch[0]).offset;
        for share in steps(self.resolution()).skip(1) {
            let next = self.sample(lerp(stretch, share)).offset;
            length += last.distance(next);
            last = next;
        }
        length
    }

    /// The length of a stretch, by quadrature.
    fn length(&self, stretch: Interval) -> f64 {
        let cells = self.resolution();
        let mut speeds = 0.0;
        for cell in 0..cells {
            for (node, weight) in gauss(3) {
                let t = lerp(stretch, (cell as f64 + node) / cells as f64);
                speeds += weight * self.sample(t).slope.length();
            }
        }
        speeds * (stretch[1] - stretch[0]).abs() / cells as f64
    }

    /// The point within `stretch` that is nearest to `target`, by descent from `start`.
    fn descend(&self, target: DVec3, start: f64, stretch: Interval) -> Nearest {
        let target = target - self.origin();
        let [low, high] = rising(stretch);
        let mut t = start;
        let mut here = self.sample(start);
        let mut squared = here.offset.distance_squared(target);
        'descent: for _ in 0..MOST_DESCENT_STEPS {
            let speed_squared = here.slope.length_squared();
            let mut step = (target - here.offset).dot(here.slope) / speed_squared;
            if !step.is_finite() {
                let towards_middle = NUDGE.copysign((low + high) / 2.0 - t);
                step = if squared > 0.0 { towards_middle } else { 0.0 };
            }
            step = (t + step.clamp(-LONGEST_STEP, LONGEST_STEP)).clamp(low, high) - t;

            let can_gain = |step: f64| step * step * speed_squared > ROUNDING * squared;
            while step.abs() > SHORTEST_STEP && (can_gain(step) || step.abs() > ALWAYS_TRIED) {
                let there = self.sample(t + step);
                if there.offset.distance_squared(target) < squared {
                    t += step;
                    here = there;
                    squared = there.offset.distance_squared(target);
                    continue 'descent;
                }
                step /= 4.0;
            }
            break;
        }
        Nearest {
            t,
            distance: squared.sqrt(),
        }
    }

    /// As [`Self::descend`], from every dip in the distance along the stretch.
    fn nearest(&self, target: DVec3, stretch: Interval) -> Nearest {
        let sampled = |share: f64| (lerp(stretch, share), self.sample(lerp(stretch, share)));
        let samples: SmallVec<[_; 16]> = steps(self.resolution()).map(sampled).collect();
        let offset = target - self.origin();
        let mut best = Nearest {
            t: stretch[0],
            distance: f64::INFINITY,
        };
        for (k, here) in samples.iter().enumerate() {
            let round = [
                here,
                &samples[k.saturating_sub(1)],
                &samples[(k + 1).min(samples.len() - 1)],
            ];
            let [own, before, after] = round.map(|(_, at)| at.offset.distance_squared(offset));
            if own <= before && own <= after {
                // Round a hairpin one dip of the samples hides one on each leg.
                let turns_back = round[1].1.slope.dot(round[2].1.slope) < 0.0;
                for &&(start, _) in &round[..if turns_back { 3 } else { 1 }] {
                    let found = self.descend(target, start, stretch);
                    if found.distance < best.distance {
                        best = found;
                    }
                }
            }
        }
        best
    }
}
