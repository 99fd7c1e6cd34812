//! The figures of a seam at one place, and how they change as its two faces move.
//!
//! The first side, the *carrier*, has the edge at fixed parameters. The second side is met wherever
//! the edge then lies on it, so an edge slides on its neighbour.

use super::displacement::{Displaced, Spot};
use super::tangent::{Operator, TangentPlane, VALUE};
use crate::continuity::{Figure, Figures, Tolerance};
use crate::geometry::Derivatives;
use glam::{DVec2, DVec3};

/// Newton's steps to the foot of the edge on the second side. It starts very near.
const MOST_STEPS: usize = 4;
/// They end once one is under this share of the gap tolerance.
const SETTLED: f64 = 1e-3;

/// Where the second side may be met.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Freedom {
    /// Anywhere on its surface.
    Surface,
    /// Along the edge only, since it ends there, or has an edge of its own.
    Edge,
    /// The same, and the two sides must also run the same way, as those of whole faces must.
    Side,
    /// At one point, as at a vertex or on a knot line.
    Point,
}

/// One place on a seam.
#[derive(Clone, Copy, Debug)]
pub struct Station {
    pub spots: [Spot; 2],
    /// The direction of the seam, in each side's parameters.
    pub headings: [DVec2; 2],
    pub freedom: Freedom,
    /// −1 if the two surfaces' own normals are on opposite sides.
    pub sense: f64,
    /// Whether the curvature across passes through zero here.
    pub is_inflection: bool,
    /// What a gap within the tangent plane is multiplied by. Whoever looks for the edge on both faces
    /// finds it that far round the bend of the second, and so sees a crease.
    pub tightness: f64,
}

/// How a number changes with the six partial derivatives of each side's displacement.
#[derive(Clone, Copy, Default)]
pub struct Gradient(pub [[DVec3; 6]; 2]);

impl Gradient {
    /// Adds the part along a vector of what an operator makes of one side's displacement.
    fn add(&mut self, side: usize, vector: DVec3, operator: Operator) {
        for (sum, factor) in self.0[side].iter_mut().zip(operator) {
            *sum += factor * vector;
        }
    }

    /// Of the part along a vector of the way from the second side to the first.
    fn of_gap(vector: DVec3) -> Self {
        let mut gradient = Self::default();
        gradient.add(0, vector, VALUE);
        gradient.add(1, -vector, VALUE);
        gradient
    }
}

/// The two sides as they are at a station.
pub struct Meeting {
    /// With the second side's foot.
    pub station: Station,
    /// From the second side to the first.
    apart: DVec3,
    /// `None` where a side has no tangent plane, and only the gap can be read.
    planes: Option<[TangentPlane; 2]>,
}

/// A side's unit tangents along the seam and across it.
fn tangents(plane: &TangentPlane, heading: DVec2) -> [DVec3; 2] {
    let along = (heading.x * plane.at.u + heading.y * plane.at.v).normalize_or_zero();
    [along, plane.normal.cross(along)]
}

impl Station {
    /// Takes the second side to the foot of a point, and returns it there. If that lies beyond its surface, it is met along
    /// the edge only.
    fn follow(&mut self, side: &Displaced, target: DVec3, gap: f64) -> Derivatives {
        let mut at = side.derivatives(self.spots[1]);
        for _ in 0..MOST_STEPS {
            let Some(plane) = TangentPlane::new(at, side.face.speeds.element_product()) else {
                break;
            };
            let offset = target - plane.at.position;
            let along = self.headings[1].x * plane.at.u + self.headings[1].y * plane.at.v;
            let step = match self.freedom {
                Freedom::Surface => DVec2::from(plane.step(offset)),
                Freedom::Edge | Freedom::Side => {
                    self.headings[1] * offset.dot(along) / along.length_squared()
                }
                Freedom::Point => break,
            };
            let wanted = self.spots[1].uv + step;
            if !wanted.is_finite()
                || (step.x * plane.at.u + step.y * plane.at.v).length() < SETTLED * gap
            {
                break;
            }
            self.spots[1].uv = side.clamped(wanted);
            if self.spots[1].uv != wanted && self.freedom == Freedom::Surface {
                self.freedom = Freedom::Edge;
            }
            at = side.derivatives(self.spots[1]);
        }
        at
    }

    /// The two sides here.
    pub fn meet(mut self, sides: &[Displaced; 2], gap: f64) -> Meeting {
        let first = sides[0].derivatives(self.spots[0]);
        let second = self.follow(&sides[1], first.position, gap);
        let [a, b] = [(0, first), (1, second)]
            .map(|(k, at)| TangentPlane::new(at, sides[k].face.speeds.element_product()));
        Meeting {
            station: self,
            apart: first.position - second.position,
            planes: a.zip(b).map(Into::into),
        }
    }
}

impl Meeting {
    /// Each side's curvature across the seam, if they have any.
    pub fn bends(&self) -> [f64; 2] {
        self.planes.map_or([0.0; 2], |planes| {
            let [_, across] = tangents(&planes[0], self.station.headings[0]);
            planes.map(|plane| plane.bend(across, across))
        })
    }

    /// The directions in which the gap is taken. One along which the edge may slide is zero.
    fn gap_axes(&self) -> [DVec3; 3] {
        match (self.station.freedom, &self.planes) {
            (Freedom::Surface, Some([_, b])) => [b.normal, DVec3::ZERO, DVec3::ZERO],
            (Freedom::Edge | Freedom::Side, Some([_, b])) => [
                b.normal,
                tangents(b, self.station.headings[1])[1] * self.station.tightness,
                DVec3::ZERO,
            ],
            _ => DVec3::AXES,
        }
    }

    /// Each side's curvature across the seam, by the first side's normal, and what their difference
    /// is a share of.
    fn curvatures(&self, tolerance: &Tolerance) -> ([f64; 2], f64) {
        let [a, b] = self.bends();
        let sum = if self.station.is_inflection {
            0.0
        } else {
            a.abs() + b.abs()
        };
        ([a, self.station.sense * b], sum.max(tolerance.flat()))
    }

    /// Each figure as a vector, in units of its tolerance.
    pub fn figures(&self, tolerance: &Tolerance) -> Figures<DVec3> {
        let gap = DVec3::from(self.gap_axes().map(|axis| axis.dot(self.apart))) / tolerance.gap;
        let Some(planes @ [a, b]) = &self.planes else {
            return [gap, DVec3::ZERO, DVec3::ZERO];
        };
        let other = self.station.sense * b.normal;
        let tilt = DVec2::from(tangents(a, self.station.headings[0]).map(|axis| axis.dot(other)));
        let degrees = tilt.length().atan2(a.normal.dot(other)).to_degrees();
        let [[_, across], [along, _]] =
            [0, 1].map(|k| tangents(&planes[k], self.station.headings[k]));
        let swerve = if self.station.freedom == Freedom::Side {
            along.dot(across).to_degrees()
        } else {
            0.0
        };
        let ([own, other], scale) = self.curvatures(tolerance);
        [
            gap,
            (tilt.normalize_or(DVec2::Y) * degrees).extend(swerve) / tolerance.angle,
            DVec3::X * (own - other) / (scale * tolerance.curvature),
        ]
    }

    /// The gradients of the tangents of both sides, in units of the angle tolerance.
    pub fn strains(&self, tolerance: &Tolerance) -> Vec<Gradient> {
        let mut strains = Vec::new();
        for (side, plane) in self.planes.iter().flatten().enumerate() {
            let (x, y) = plane.normal.any_orthonormal_pair();
            for (vector, direction) in [x, y, plane.normal]
                .into_iter()
                .flat_map(|vector| [(vector, x), (vector, y)])
            {
                let mut gradient = Gradient::default();
                gradient.add(
                    side,
                    vector / tolerance.angle.to_radians(),
                    plane.slope(direction),
                );
                strains.push(gradient);
            }
        }
        strains
    }

    /// The gradient of each component that a figure has.
    pub fn gradients(&self, figure: Figure, tolerance: &Tolerance) -> Vec<Gradient> {
        let Station {
            headings,
            freedom,
            sense,
            ..
        } = self.station;
        let planes = match (figure, &self.planes) {
            (Figure::Gap, _) => {
                let axes = self
                    .gap_axes()
                    .into_iter()
                    .take_while(|&axis| axis != DVec3::ZERO);
                return axes
                    .map(|axis| Gradient::of_gap(axis / tolerance.gap))
                    .collect();
            }
            (_, None) => return Vec::new(),
            (_, Some(planes)) => planes,
        };
        let [a, b] = planes;
        let axes @ [along, across] = tangents(a, headings[0]);
        if figure == Figure::Curvature {
            let unit = self.curvatures(tolerance).1 * tolerance.curvature;
            let mut gradient = Gradient::default();
            for (side, factor) in [(0, 1.0 / unit), (1, -sense / unit)] {
                // The surface bends, and the parameters under the direction across shift.
                let plane = &planes[side];
                let turning: DVec3 = axes
                    .iter()
                    .map(|&axis| axis * plane.bend(across, axis))
                    .sum();
                gradient.add(side, factor * plane.normal, plane.hessian(across, across));
                gradient.add(side, -2.0 * factor * turning, plane.slope(across));
            }
            return vec![gradient];
        }
        let unit = tolerance.angle.to_radians();
        let slides = &tangents(b, headings[1])[..match freedom {
            Freedom::Surface => 2,
            Freedom::Edge | Freedom::Side => 1,
            Freedom::Point => 0,
        }];
        let tilt = |axis: DVec3| {
            // As the edge slides on the second side, the normal that it meets there turns.
            let turning: DVec3 = slides
                .iter()
                .map(|&slide| slide * b.bend(slide, axis))
                .sum();
            let mut gradient = Gradient::of_gap(-sense * turning / unit);
            gradient.add(0, a.normal / unit, a.slope(axis));
            gradient.add(1, -sense * b.normal / unit, b.slope(axis));
            gradient
        };
        let swerve = (freedom == Freedom::Side).then(|| {
            let mut gradient = Gradient::default();
            gradient.add(0, -across / unit, a.slope(along));
            gradient.add(1, across / unit, b.slope(along));
            gradient
        });
        axes.map(tilt).into_iter().chain(swerve).collect()
    }
}
