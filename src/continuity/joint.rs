//! The gauge of a seam along an edge of a B-rep, or along a knot line inside one of its faces.

use super::gauge::{Gauge, Reading, curvature_jump};
use super::jet::JetPoint;
use super::level::Figure;
use super::measure::highest;
use super::measurement::Peak;
use super::tolerance::Tolerance;
use crate::geometry::peak::Sample;
use crate::geometry::{Axis, Derivatives, degrees_between, lerp};
use crate::topology::brep::{Brep, Joint, JointPoint};
use glam::DVec3;

/// A joint is read no nearer to an end than this share of it. A fillet that runs out to a point
/// has no normal there, and none that a file's digits hold next to it.
pub const END_MARGIN: f64 = 1e-3;
/// A tangent under this share of its usual length gives no normal.
const VANISHED: f64 = 1e-9;
/// Summits under this share of their tolerance are not climbed.
const NEGLIGIBLE: f64 = 1e-3;

/// Reads one joint anywhere along it.
pub struct JointGauge<'a> {
    pub brep: &'a Brep,
    pub joint: &'a Joint,
    pub tolerance: &'a Tolerance,
}

/// The way into a surface that lies to the left of `along`, and its normal curvature that way.
fn inward_and_bend(at: &Derivatives, along: DVec3, usual_area: f64) -> Option<(DVec3, DVec3)> {
    let cross = at.u.cross(at.v);
    let area = Some(cross.length()).filter(|&area| area > VANISHED * usual_area)?;
    let normal = cross / area;
    let inward = normal.cross(along).try_normalize()?;
    let step = [inward.cross(at.v), at.u.cross(inward)].map(|part| part.dot(normal) / area);
    Some((inward, normal * at.second(step, step).dot(normal)))
}

impl JointGauge<'_> {
    fn points(&self, share: f64) -> [JointPoint; 2] {
        self.brep
            .points_at(self.joint, lerp([END_MARGIN, 1.0 - END_MARGIN], share))
    }
}

impl Gauge for JointGauge<'_> {
    fn tolerance(&self) -> &Tolerance {
        self.tolerance
    }

    fn read(&self, share: f64) -> Reading {
        let points = self.points(share);
        let sign = points[0].along.dot(points[1].along).signum();
        let [a, b] = [(0, 1.0), (1, sign)].map(|(which, sign)| {
            let JointPoint { at, along, .. } = points[which];
            let usual_area = self.brep.faces[self.joint.faces()[which]]
                .speeds
                .element_product();
            let across = inward_and_bend(&at, along, usual_area);
            JetPoint {
                position: at.position,
                derivatives: [DVec3::ZERO; 3],
                inward: across.map(|(inward, _)| inward),
                bend: across.map(|(_, bend)| bend),
                blur: 0.0,
                along: sign * along,
            }
        });
        // Two trim curves of one edge wander about each other on their surfaces. That is no crease,
        // so the angle is taken between the normals, and not between the ways in.
        let [own, other] = points.map(|JointPoint { at, .. }| at.u.cross(at.v));
        let angle = a
            .inward
            .and(b.inward)
            .map(|_| degrees_between(own, -sign * other));
        let jump = curvature_jump(&a, &b, self.tolerance);
        let figures = [Some(a.position.distance(b.position)), angle, jump];
        Reading {
            share,
            figures: figures.map(|figure| figure.filter(|value| value.is_finite())),
            position: a.position,
            bends: [a.bend, b.bend],
            parameters: [share; 2],
            // No parameter runs across an edge, so no derivatives agree, and the most is C0.
            mismatches: [f64::INFINITY; 3],
            speed: 0.0,
            crossings: [a, b].map(|point| point.inward.unwrap_or_default()),
        }
    }

    fn survey(&self) -> Vec<Reading> {
        let shares = self.brep.stations(self.joint).into_iter();
        shares.map(|share| self.read(share)).collect()
    }

    fn noise(&self, figure: Figure) -> f64 {
        NEGLIGIBLE * self.tolerance.limit(figure)
    }

    fn peak(&self, Sample { x, value }: Sample) -> Peak {
        let points = self.points(x);
        let in_window = |which: usize| {
            let face = &self.brep.faces[self.joint.faces()[which]];
            Axis::each(|axis| {
                let [low, high] = face.window(axis);
                let share = (points[which].uv[axis as usize] - low) / (high - low);
                if face.is_closed[axis] {
                    share.rem_euclid(1.0)
                } else {
                    share.clamp(0.0, 1.0)
                }
            })
        };
        Peak {
            value,
            position: points[0].at.position,
            uv: [0, 1].map(in_window),
            share: x,
        }
    }

    fn widest_gap(&self, readings: &[Reading]) -> Peak {
        let unknown = Sample {
            x: 0.5,
            value: f64::MAX,
        };
        highest(self, readings, Figure::Gap).unwrap_or_else(|| self.peak(unknown))
    }
}
