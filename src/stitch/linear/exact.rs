//! Whether a seam is met to the last digits, so that stitching has nothing to do there.

use super::condition::Condition;
use super::connection::Connection;
use crate::continuity::Tolerance;
use crate::geometry::Patch;
use crate::stitch::join::Join;

/// Solving leaves this share of the model's size in a control point.
const SOLVING: f64 = 2e-15;
/// An equation holds if it misses by no more than this many roundings, and a gap by this many.
const MISS: f64 = 10.0;
const GAP: f64 = 100.0;
/// An angle in degrees, or a jump in curvature, that counts as exact while rounding is within
/// [`USUAL_ROUNDING`] of the model's size. It grows with the rounding, up to [`MOST_SLACK`] times.
const EXACT_FIGURE: f64 = 1e-8;
const USUAL_ROUNDING: f64 = 1e-14;
const MOST_SLACK: f64 = 1e5;

/// The distance that rounding alone can put into a control point.
pub fn rounding<'a>(patches: impl IntoIterator<Item = &'a Patch>, tolerance: &Tolerance) -> f64 {
    let magnitudes = patches.into_iter().map(|patch| patch.bounds().magnitude());
    SOLVING * tolerance.size + 2.0 * f64::EPSILON * magnitudes.fold(0.0, f64::max)
}

/// Whether these patches meet the seam exactly.
pub fn holds(join: &Join<impl Copy>, patches: [&Patch; 2], tolerance: &Tolerance) -> bool {
    let join = join.directed(patches);
    let noise = rounding(patches, tolerance);
    let connection = Connection::fit(&join, patches, true);
    let mut points = Vec::new();
    for (which, patch) in patches.into_iter().enumerate() {
        points.extend(join.points(which, patch).map(|k| patch.points()[k]));
    }
    let condition = Condition::new(&join, patches, connection.is_skewed());
    if condition
        .misses(&connection, &points)
        .all(|miss| miss.length() <= MISS * noise)
    {
        return true;
    }
    if join.continuity.is_parametric() || join.states_connection() {
        return false;
    }
    // A G seam can be smooth in ways that constant scale and bend do not describe.
    let slack = (noise / (USUAL_ROUNDING * tolerance.size)).min(MOST_SLACK);
    let exact = Tolerance {
        gap: GAP * noise,
        angle: EXACT_FIGURE * slack,
        curvature: EXACT_FIGURE * slack,
        ..*tolerance
    };
    join.measure(patches, &exact).reaches(join.continuity)
}
