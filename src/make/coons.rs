//! The Coons patch of three or four rails: the two ruled surfaces between them, less that of their corners.

use super::flaw::Flaw;
use super::interpolate::{greville, polynomial};
use super::knotting::{AIM, Rows};
use super::pairing::common_pace;
use super::rail::Rail;
use super::ring::Ring;
use crate::geometry::{Axis, BSpline, Knots};
use glam::DVec3;

/// Two opposite sides under common knots, as the rows of a ruled surface.
fn sides(mut rails: [Rail; 2], gap: f64) -> Result<BSpline, Flaw> {
    let mut knotting = common_pace(&mut rails);
    let rows = Rows {
        across: &Knots::bezier(1),
        weights: &[1.0; 2],
        column: &|t| Ok(rails.iter().map(|rail| rail.spot(t).position).collect()),
    };
    knotting.fit_within(&rows, AIM * gap, |_, _, error| error)
}

/// u runs along the first rail. With three, the fourth side is the point where that starts.
pub fn coons(ring: &Ring, gap: f64) -> Result<BSpline, Flaw> {
    let rails = &ring.rails;
    let pole = polynomial([1, 0].map(Knots::bezier), vec![rails[0].ends()[0]; 2])?;
    let fourth = rails
        .get(3)
        .map_or_else(|| Rail::of_curve("", &pole), Rail::reversed);
    let in_u = sides([rails[0].clone(), rails[2].reversed()], gap)?;
    let in_v = sides([fourth, rails[1].clone()], gap)?;
    let knots = [&in_u, &in_v].map(|ruled| ruled.knots(Axis::U).clone());
    // The ruling through point `k` of the sides, at a share of the way across.
    let ruling = |ruled: &BSpline, k: usize, share: f64| {
        let [from, to] = [0, 1].map(|row| ruled.points()[ruled.index([k, row])]);
        from.lerp(to, share)
    };
    let last = knots[0].point_count() - 1;
    let mut points: Vec<DVec3> = Vec::new();
    for (j, v) in greville(&knots[1]).enumerate() {
        let ends = [0, last].map(|i| ruling(&in_u, i, v));
        for (i, u) in greville(&knots[0]).enumerate() {
            points.push(ruling(&in_v, j, u) + (ruling(&in_u, i, v) - ends[0].lerp(ends[1], u)));
        }
    }
    polynomial(knots, points)
}
