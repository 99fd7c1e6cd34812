//! Where two surfaces meet.

use super::support::Support;
use glam::{DMat3, DVec2, DVec3};

/// Each of Newton's steps doubles the digits, but where the surfaces nearly touch it only halves the error.
const MOST_STEPS: usize = 30;
/// A step of this share of the one before shows the doubling, and leaves about its square.
const CONVERGED: f64 = 1e-3;
/// Surfaces whose normals differ by a smaller sine than this are tangent, and give no line.
pub const TANGENT: f64 = 0.01;

/// A point of two surfaces, as near as one was found.
#[derive(Clone, Copy, Debug)]
pub struct Intersection {
    pub position: DVec3,
    /// The parameters of its foot on each.
    pub places: [DVec2; 2],
    /// The unit normal of each there.
    pub normals: [DVec3; 2],
}

/// The point of two surfaces that is level with another, seen along a direction, or with none along
/// the line in which they meet. It is near some `places` on them. Where they meet at under
/// `least_sine`, it is half-way between them.
pub fn intersect(
    supports: [&Support; 2],
    places: [DVec2; 2],
    position: DVec3,
    along: Option<DVec3>,
    least_sine: f64,
) -> Intersection {
    let mut found = Intersection {
        position,
        places,
        normals: [DVec3::ZERO; 2],
    };
    let mut last_step = None;
    for _ in 0..MOST_STEPS {
        let point = found.position;
        let [a, b] = [0, 1].map(|k| {
            found.places[k] = supports[k].foot(point, found.places[k]).uv;
            let [foot, u, v] = supports[k].tangents(found.places[k]);
            found.normals[k] = u.cross(v).normalize_or_zero();
            foot
        });
        let [own, other] = found.normals;
        let planes = DMat3::from_cols(
            own,
            other,
            along.unwrap_or(own.cross(other).normalize_or_zero()),
        )
        .transpose();
        found.position = if planes.determinant().abs() > least_sine {
            point + planes.inverse() * DVec3::new(own.dot(a - point), other.dot(b - point), 0.0)
        } else {
            a.midpoint(b)
        };
        // A step that is no shorter than the last is rounding, or the surfaces do not meet.
        let step = found.position.distance(point);
        if last_step
            .replace(step)
            .is_some_and(|last| step <= CONVERGED * last || step >= last)
        {
            break;
        }
    }
    found
}
