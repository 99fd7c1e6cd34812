//! Where the faces round a hole disagree, so that no smooth surface meets both.

use crate::continuity::{Figures, Tolerance};
use crate::make::flaw::Flaw;
use crate::make::knotting::AIM;
use crate::make::rail::Rail;
use crate::make::spot::Spot;
use crate::text::figure;
use glam::DVec3;

/// A disagreement is given up over this share of the shorter of its rails.
const REACH: f64 = 0.35;
/// Near it, so many times its size is allowed.
const ROOM: f64 = 2.0;
/// A surface can pass between two faces that differ by less than this many tolerances.
const SHARED: f64 = 1.9;
/// It can keep to one face, and within the gap of an edge that leaves that by up to this many degrees.
const ABSORBED: f64 = 3.0;

/// Where one rail ends and the next starts.
pub struct Corner {
    position: DVec3,
    reach: f64,
    /// The gap, the angle in radians, and the difference in curvature between the two faces that have to be given up.
    apart: Figures<f64>,
    /// What to say if the faces are not met near it.
    warning: Option<Flaw>,
}

/// The angle by which the surface beside one rail is unfit for another, at a corner where they meet.
fn crease(own: &Spot, other: &Spot, is_met_too: bool) -> f64 {
    match (own.beside, other.beside.filter(|_| is_met_too)) {
        (Some(a), Some(b)) => a.normal.angle_between(b.normal),
        (Some(a), None) => a.normal.dot(other.tangent).abs().min(1.0).asin(),
        (None, _) => 0.0,
    }
}

impl Corner {
    /// Between two rails.
    pub fn new(rails: [&Rail; 2], tolerance: &Tolerance) -> Self {
        let (spots, orders) = (
            [rails[0].spot(1.0), rails[1].spot(0.0)],
            rails.map(Rail::order),
        );
        let angles = [0, 1].map(|k| {
            f64::from(orders[k] > 0) * crease(&spots[k], &spots[1 - k], orders[1 - k] > 0)
        });
        let angle = angles[0].max(angles[1]);
        let (mut jump, mut allowed) = (0.0f64, f64::MAX);
        if let ([Some(a), Some(b)], 3..) = (spots.map(|spot| spot.beside), orders[0] + orders[1]) {
            // A face that is met to G2 has its way in every direction, and the other at least along its own edge.
            for (own, order) in [(a, orders[0]), (b, orders[1])] {
                let along = own.outward.cross(own.normal);
                let ways = [[along; 2], [along, own.outward], [own.outward; 2]];
                jump = ways[..=order]
                    .iter()
                    .map(|&way| (a.form(way) - b.form(way)).abs())
                    .fold(jump, f64::max);
                allowed = allowed.min(own.allowed_jump(tolerance));
            }
        }
        let place = spots[0].position;
        let disagree = |how: String, level: &str| {
            let [a, b] = rails.map(|rail| &rail.name);
            let what = format!(
                "{a} and {b} disagree at their corner, by {how}, so only {level} holds near it"
            );
            Flaw::new(
                what,
                format!("stitch those faces to each other, or ask for {level} at one of them"),
            )
            .at(place)
        };
        let warning = match (angle.to_degrees() > tolerance.angle, jump > allowed) {
            (true, _) => Some(disagree(format!("{}°", figure(angle.to_degrees())), "G0")),
            (false, true) => Some(disagree(format!("{} in curvature", figure(jump)), "G1")),
            (false, false) => None,
        };
        let widest = if orders.contains(&0) {
            ABSORBED
        } else {
            SHARED * tolerance.angle
        };
        let is_hopeless =
            angle.to_degrees() > widest || (orders == [2, 2] && jump > SHARED * allowed);
        let [angle, jump] = [angle, jump].map(|own| f64::from(is_hopeless) * ROOM * own);
        Self {
            position: place,
            reach: REACH * rails[0].length().min(rails[1].length()),
            apart: [place.distance(spots[1].position), angle, jump],
            warning,
        }
    }

    /// Its warning, if it has one, and is near any of some places that a surface misses.
    pub fn warning(self, missed: &[DVec3]) -> Option<Flaw> {
        self.warning.filter(|_| {
            missed
                .iter()
                .any(|place| place.distance(self.position) < self.reach)
        })
    }
}

/// How far a surface may be from meeting a spot, as multiples of the tolerances.
pub fn allowances(corners: &[Corner], spot: &Spot, tolerance: &Tolerance) -> Figures<f64> {
    let mut loose = [0.0f64; 3];
    for corner in corners {
        let nearness = (1.0 - spot.position.distance(corner.position) / corner.reach).max(0.0);
        let mut needed = 0.0;
        for (own, apart) in loose.iter_mut().zip(corner.apart) {
            // To give up a gap takes an angle, and to give up that takes a curvature.
            needed = apart + ROOM * ROOM * needed / corner.reach;
            *own = own.max(needed * nearness * nearness);
        }
    }
    let jump = spot
        .beside
        .map_or(f64::MAX, |beside| beside.allowed_jump(tolerance));
    let limits = [tolerance.gap, tolerance.angle.to_radians(), jump];
    [0, 1, 2].map(|k| AIM.max(loose[k] / limits[k]))
}
