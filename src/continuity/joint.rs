//! The worst gap, angle and curvature jump along a trim edge, taken on the two surfaces.

use super::level::{Continuity, Figure, Figures, Smoothness};
use super::measurement::{Measurement, Peak};
use super::peak::{Sample, maximum};
use super::tolerance::Tolerance;
use crate::geometry::{Axis, degrees_between, lerp};
use crate::topology::brep::{Bank, Brep, Joint};
use glam::{DAffine3, DVec3};

/// Angle and curvature are read no nearer to an end than this share of the edge. A fillet that
/// runs out to a point has no normal there, and none that a file's digits hold next to it.
const END_MARGIN: f64 = 1e-3;
/// A tangent under this share of its usual length gives no normal.
const VANISHED: f64 = 1e-9;
/// Summits under this share of their tolerance are not climbed.
const NEGLIGIBLE: f64 = 1e-3;

/// The figures at one place on a joint.
pub struct JointReading {
    pub figures: Figures<Option<f64>>,
    pub position: DVec3,
    /// Each side's normal curvature across the joint, as a vector towards its centre.
    pub bends: [Option<DVec3>; 2],
}

impl JointReading {
    /// The same, under a transform that keeps angles.
    pub fn transformed(mut self, transform: &DAffine3) -> Self {
        let scale = transform.matrix3.x_axis.length();
        self.figures[Figure::Gap] = self.figures[Figure::Gap].map(|gap| gap * scale);
        Self {
            position: transform.transform_point3(self.position),
            bends: self
                .bends
                .map(|bend| bend.map(|bend| transform.transform_vector3(bend) / (scale * scale))),
            ..self
        }
    }
}

/// Reads one joint anywhere along it.
pub struct JointGauge<'a> {
    pub brep: &'a Brep,
    pub joint: &'a Joint,
    pub tolerance: &'a Tolerance,
}

/// A side's unit normal, and its normal curvature square to the joint.
fn normal_and_curvature(Bank { at, along, .. }: &Bank, usual_area: f64) -> Option<(DVec3, f64)> {
    let cross = at.u.cross(at.v);
    let area = Some(cross.length()).filter(|&area| area > VANISHED * usual_area)?;
    let normal = cross / area;
    let inward = normal.cross(*along).try_normalize()?;
    let step = [inward.cross(at.v), at.u.cross(inward)].map(|part| part.dot(normal) / area);
    Some((normal, at.second(step, step).dot(normal)))
}

impl JointGauge<'_> {
    /// The figures at a share of the way along.
    pub fn read(&self, share: f64) -> JointReading {
        let [a, b] = self
            .brep
            .banks(self.joint, lerp([END_MARGIN, 1.0 - END_MARGIN], share));
        let [usual_a, usual_b] = self
            .joint
            .faces()
            .map(|face| self.brep.faces[face].speeds.element_product());
        let sides = [
            normal_and_curvature(&a, usual_a),
            normal_and_curvature(&b, usual_b),
        ];
        // Faces that wind alike pass along their edge in opposite directions.
        let sign = -a.along.dot(b.along).signum();
        let both = sides[0].zip(sides[1]);
        let angle = both.map(|((own, _), (other, _))| degrees_between(own, sign * other));
        let jump = both.map(|((_, own), (_, other))| {
            (own - sign * other).abs() / (own.abs() + other.abs()).max(self.tolerance.flat())
        });
        JointReading {
            figures: [Some(a.at.position.distance(b.at.position)), angle, jump],
            position: a.at.position,
            bends: sides.map(|side| side.map(|(normal, curvature)| normal * curvature)),
        }
    }

    fn peak(&self, Sample { x, value }: Sample) -> Peak {
        let banks = self
            .brep
            .banks(self.joint, lerp([END_MARGIN, 1.0 - END_MARGIN], x));
        let in_window = |which: usize| {
            let face = &self.brep.faces[self.joint.faces()[which]];
            Axis::BOTH.map(|axis| {
                let [low, high] = face.window(axis);
                let share = (banks[which].uv[axis as usize] - low) / (high - low);
                if face.is_closed[axis] {
                    share.rem_euclid(1.0)
                } else {
                    share.clamp(0.0, 1.0)
                }
            })
        };
        Peak {
            value,
            position: banks[0].at.position,
            uv: [0, 1].map(in_window),
            share: x,
        }
    }

    /// The worst of each figure. The faces have no parameter across, so the C level is C0 at most.
    pub fn measure(&self) -> Measurement {
        let shares = self.brep.stations(self.joint);
        let readings: Vec<_> = shares
            .iter()
            .map(|&share| self.read(share).figures)
            .collect();
        let highest = |figure: Figure| {
            let known = shares.iter().zip(&readings).filter_map(|(&x, figures)| {
                Some(Sample {
                    x,
                    value: figures[figure]?,
                })
            });
            let samples: Vec<_> = known.filter(|sample| sample.value.is_finite()).collect();
            let value_at = |x: f64| {
                self.read(x).figures[figure]
                    .filter(|value| value.is_finite())
                    .unwrap_or(0.0)
            };
            let noise = NEGLIGIBLE * self.tolerance.limit(figure);
            (2 * samples.len() > shares.len())
                .then(|| self.peak(maximum(&samples, noise, value_at)))
        };
        let peaks = Figure::ALL.map(highest);
        let smoothness = self
            .tolerance
            .level(&peaks.map(|peak| peak.map(|peak| peak.value)));
        let [gap, angle, curvature] = peaks;
        Measurement {
            gap: gap.unwrap_or_else(|| {
                self.peak(Sample {
                    x: 0.5,
                    value: f64::MAX,
                })
            }),
            angle,
            curvature,
            smoothness,
            parametric: (smoothness != Smoothness::Apart).then_some(Continuity::C0),
            in_step: false,
        }
    }
}
