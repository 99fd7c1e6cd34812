//! Carries a profile along a path, so that it turns with that and does not twist.
//!
//! The frames are those that rotate least, found by double reflection: Wang, Jüttler, Zheng and Liu,
//! Computation of Rotation Minimizing Frames, 2008. Each control point of the profile is carried, so the
//! surface is exact across the path.

use super::flaw::Flaw;
use super::knotting::{AIM, Knotting, Rows};
use super::rail::Rail;
use crate::geometry::{Axis, BSpline, steps};
use glam::{DAffine3, DMat3, DQuat, DVec3};

/// The frames are kept at this many steps along the path, and so many more for each of its pieces.
const STEPS: usize = 128;
const STEPS_A_PIECE: usize = 16;
/// A profile's middle and plane are found from this many steps along it.
const PROFILE_STEPS: usize = 48;

/// A place on the path, with a unit vector that is square to it there.
#[derive(Clone, Copy)]
struct Frame {
    origin: DVec3,
    tangent: DVec3,
    side: DVec3,
}

impl Frame {
    /// The frame at a place a little further on.
    fn moved(self, path: &Rail, share: f64) -> Self {
        let spot = path.spot(share);
        let chord = (spot.position - self.origin).normalize_or(self.tangent);
        let second = (spot.tangent - self.tangent.reflect(chord)).normalize_or_zero();
        Self {
            origin: spot.position,
            tangent: spot.tangent,
            side: self.side.reflect(chord).reflect(second),
        }
    }

    /// The map from its coordinates, after a turn about the path.
    fn placement(self, twist: f64) -> DAffine3 {
        let axes = DMat3::from_cols(self.side, self.tangent.cross(self.side), self.tangent);
        DAffine3::from_mat3_translation(axes * DMat3::from_rotation_z(twist), self.origin)
    }
}

/// The move that takes a profile's middle to the start of a path. If it `turns`, it is then square to that.
pub fn onto_path(profile: &Rail, path: &Rail, turns: bool) -> DAffine3 {
    let points = Vec::from_iter(steps(PROFILE_STEPS).map(|share| profile.point(share)));
    let middle = points
        .array_windows()
        .map(|[a, b]| a.midpoint(*b))
        .sum::<DVec3>()
        / PROFILE_STEPS as f64;
    let next = points.iter().cycle().skip(1);
    let area: DVec3 = points
        .iter()
        .zip(next)
        .map(|(a, b)| (*a - middle).cross(*b - middle))
        .sum();
    let start = path.spot(0.0);
    // A straight profile is in many planes, of which this is the nearest.
    let is_straight = area.length() < f64::EPSILON.sqrt() * profile.length().powi(2);
    let normal = match is_straight {
        true => start
            .tangent
            .reject_from_normalized(profile.spot(0.0).tangent),
        false => area * area.dot(start.tangent).signum(),
    };
    let normal = normal.try_normalize().filter(|_| turns);
    let turn = normal.map_or(DQuat::IDENTITY, |normal| {
        DQuat::from_rotation_arc(normal, start.tangent)
    });
    DAffine3::from_rotation_translation(turn, start.position) * DAffine3::from_translation(-middle)
}

/// The surface with a profile in u, carried from the start of a path in v, to within a gap.
pub fn carried(profile: &BSpline, path: &Rail, gap: f64) -> Result<BSpline, Flaw> {
    if let Some(&kink) = path.kinks().iter().find(|&&share| share < 1.0) {
        let what = format!(
            "{} has a corner, round which no profile can turn",
            path.name
        );
        let help = "round the corner, or sweep along each side of it in turn";
        return Err(Flaw::new(what, help).at(path.point(kink)));
    }
    let start = path.spot(0.0);
    if start.tangent == DVec3::ZERO {
        return Err(Flaw::new(
            format!("{} has no length", path.name),
            "move its points apart",
        )
        .at(start.position));
    }
    let count = STEPS + STEPS_A_PIECE * path.piece_count();
    let mut frames = vec![Frame {
        origin: start.position,
        tangent: start.tangent,
        side: start.tangent.any_orthonormal_vector(),
    }];
    for share in steps(count).skip(1) {
        frames.push(frames[frames.len() - 1].moved(path, share));
    }
    // Round a closed path the frame comes back turned, and that is taken out evenly.
    let [first, last] = [frames[0], frames[count]];
    let twist = match path.is_closed() && path.kinks().is_empty() {
        true => last
            .side
            .cross(first.side)
            .dot(first.tangent)
            .atan2(last.side.dot(first.side)),
        false => 0.0,
    };
    let into_frame = first.placement(0.0).inverse();
    let column = |t: f64| {
        let frame = frames[(t * count as f64).round() as usize].moved(path, t);
        let map = frame.placement(t * twist) * into_frame;
        Ok(profile
            .points()
            .iter()
            .map(|&point| map.transform_point3(point))
            .collect())
    };
    let rows = Rows {
        across: profile.knots(Axis::U),
        weights: profile.weights(),
        column: &column,
    };
    Ok(Knotting::of_frames(path.breaks())
        .fit_within(&rows, AIM * gap, |t, _, error| {
            error.reject_from_normalized(path.spot(t).tangent)
        })?
        .transposed())
}
