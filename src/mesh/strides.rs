//! Cuts a curve into the fewest stretches that stay near their chords.

use crate::geometry::Interval;

/// A stride is aimed at this share of the tolerance, since the square law is rough.
const AIM: f64 = 0.97;
/// It grows by no more than this factor from one to the next.
const MOST_GROWTH: f64 = 4.0;
/// One that is this share of the whole is taken whatever its sag, so that rounding cannot stall it.
const SHORTEST: f64 = 1e-7;

/// The parameters between the strides of an interval. `sag` gives a stretch's distance from its
/// chord, as a share of the tolerance, and `whole` is that of the interval.
pub fn strides([start, end]: Interval, whole: f64, sag: impl Fn(Interval) -> f64) -> Vec<f64> {
    let mut cuts = Vec::new();
    let shortest = SHORTEST * (end - start);
    let mut from = start;
    let mut ideal = (end - start) * (AIM / whole).sqrt();
    loop {
        // What is left is shared out evenly, so that the last stride is no sliver.
        let count = ((end - from) / ideal.max(shortest)).ceil().max(1.0);
        let to = if count > 1.0 {
            from + (end - from) / count
        } else {
            end
        };
        let error = sag([from, to]);
        let length = to - from;
        ideal = length * (AIM / error).sqrt().min(MOST_GROWTH);
        if error <= 1.0 || length <= 2.0 * shortest || error.is_nan() {
            if to == end {
                return cuts;
            }
            cuts.push(to);
            from = to;
        }
    }
}
