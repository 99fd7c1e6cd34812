//! Where a surface reaches furthest in a direction, or is level.

use super::support::Support;
use crate::geometry::measures::rising;
use glam::{DMat2, DVec2, DVec3};

const MOST_STEPS: usize = 30;
/// A step that gains nothing is quartered this often at most.
const MOST_RETREATS: usize = 8;
/// A climb is over once its step is under this share of its room. The height is then right to the
/// square of that.
const SETTLED: f64 = 1e-6;
/// Where one curvature is under this share of the other, a whole line is level, and no one point stands out.
const RIDGE: f64 = 1e-3;

impl Support {
    /// The parameters of a summit, a pit or a saddle in a unit direction, if Newton's method comes to one from `start`
    /// in steps that are no longer than `reach`. They are taken in space, so a pole is a place like any other.
    pub fn level_point(&self, direction: DVec3, start: DVec2, reach: f64) -> Option<DVec2> {
        let mut uv = start;
        for _ in 0..MOST_STEPS {
            let at = self.derivatives(uv, DVec2::ZERO);
            let normal = at.regular_normal(0.0)?;
            let [a, b, c] =
                [at.uu, at.uv, at.vv].map(|second| -second.dot(normal) * normal.dot(direction));
            let step = DMat2::from_cols_array(&[a, b, b, c]).inverse()
                * DVec2::new(at.u.dot(direction), at.v.dot(direction));
            let shift =
                Some(step.x * at.u + step.y * at.v).filter(|shift| shift.length() <= reach)?;
            if shift.length() < SETTLED * reach {
                let [least, most] = rising(at.curvature(normal).principal.map(f64::abs));
                return (least > RIDGE * most).then_some(uv);
            }
            uv = self.foot(at.position + shift, uv).uv;
        }
        None
    }

    /// The parameters of a summit in a direction, by climbing from `start` within a window that has
    /// these corners. It may be on the window's border.
    pub fn summit(&self, direction: DVec3, start: DVec2, [low, high]: [DVec2; 2]) -> DVec2 {
        let widths = high - low;
        let mut uv = start;
        for _ in 0..MOST_STEPS {
            // All is in shares of the window.
            let at = self.derivatives(uv, low.midpoint(high) - uv);
            let slope = DVec2::new(at.u.dot(direction), at.v.dot(direction)) * widths;
            let is_blocked = (uv.cmple(low) & slope.cmplt(DVec2::ZERO))
                | (uv.cmpge(high) & slope.cmpgt(DVec2::ZERO));
            let free = DVec2::select(is_blocked, DVec2::ZERO, widths);
            let slope = DVec2::select(is_blocked, DVec2::ZERO, slope);
            let [a, b, c] = [
                at.uu * free.x * free.x,
                at.uv * free.x * free.y,
                at.vv * free.y * free.y,
            ]
            .map(|second| -second.dot(direction));
            // Newton's step, damped as by Levenberg: so that it leads uphill, and is no longer than the window.
            let least = (a + c) / 2.0 - ((a - c) / 2.0).hypot(b);
            let damping = slope.length() + (-least).max(0.0);
            let mut step =
                DMat2::from_cols_array(&[a + damping, b, b, c + damping]).inverse() * slope;
            if !step.is_finite() || step.length() < SETTLED {
                break;
            }
            let higher = (0..MOST_RETREATS).find_map(|_| {
                let next = (uv + step * widths).max(low).min(high);
                step /= 4.0;
                ((self.position(next) - at.position).dot(direction) > 0.0).then_some(next)
            });
            let Some(next) = higher else { break };
            uv = next;
        }
        uv
    }
}
