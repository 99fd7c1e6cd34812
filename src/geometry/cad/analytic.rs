//! Planes, and the surfaces that a line or a circle makes by turning about an axis.
//!
//! On those, u is the angle about the frame's z axis. A cone's v is the height, and a torus's is
//! the angle round its tube, from the outside.

use crate::geometry::arc;
use crate::geometry::bezier::bezier_surface::BezierSurface;
use crate::geometry::derivatives::Derivatives;
use crate::geometry::measures::{Interval, Uv};
use crate::geometry::side::Axis;
use glam::{DAffine3, DMat3, DVec2, DVec3, DVec4};
use std::f64::consts::{PI, TAU};

/// A torus whose hole is narrower than this share of its tube has none.
const NO_HOLE: f64 = 1e-9;
/// A point that is nearer to the axis than this share of its height is on it, and has no angle.
const ON_AXIS: f64 = 1e-13;

/// The shape of an analytic surface.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    Plane,
    /// The radius is `radius + slope·v`, where that is positive. A cylinder has no slope.
    Cone {
        radius: f64,
        slope: f64,
    },
    /// A sphere's major radius is zero. Under the minor one it makes an apple, and under zero a
    /// lemon.
    Torus {
        major: f64,
        minor: f64,
    },
}

/// A surface with a formula, in its place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Analytic {
    /// It neither stretches nor mirrors.
    pub frame: DAffine3,
    pub form: Form,
}

/// The frame at a point whose z is along `axis`, and whose x is as near to `towards` as it can be.
/// `None` if the axis has no direction.
pub fn frame(origin: DVec3, axis: DVec3, towards: DVec3) -> Option<DAffine3> {
    let z = axis.try_normalize()?;
    let square = z.cross(towards.normalize_or_zero());
    let y = if square.length() > NO_HOLE {
        square.normalize()
    } else {
        z.any_orthonormal_vector()
    };
    Some(DAffine3::from_mat3_translation(
        DMat3::from_cols(y.cross(z), y, z),
        origin,
    ))
}

/// The angle that is the same as `angle`, and nearest to `near`.
fn unwound(angle: f64, near: f64) -> f64 {
    angle + TAU * ((near - angle) / TAU).round()
}

impl Analytic {
    fn is_ring(&self) -> bool {
        matches!(self.form, Form::Torus { major, minor } if major > minor * (1.0 + NO_HOLE))
    }

    /// Whether a parameter is an angle.
    pub fn is_angle(&self, axis: Axis) -> bool {
        match self.form {
            Form::Plane => false,
            Form::Cone { .. } => axis == Axis::U,
            Form::Torus { .. } => true,
        }
    }

    /// Whether the surface closes on itself in a direction.
    pub fn is_closed(&self, axis: Axis) -> bool {
        self.is_angle(axis) && (axis == Axis::U || self.is_ring())
    }

    /// The interval of a parameter. If that of v has an end and is not closed, a pole is there.
    pub fn domain(&self, axis: Axis) -> Interval {
        match self.form {
            _ if self.is_closed(axis) => [0.0, TAU],
            Form::Cone { radius, slope } if slope > 0.0 => [-radius / slope, f64::INFINITY],
            Form::Cone { radius, slope } if slope < 0.0 => [f64::NEG_INFINITY, -radius / slope],
            Form::Torus { major, minor } => {
                [-1.0, 1.0].map(|sign| sign * (-major / minor).max(-1.0).acos().min(PI))
            }
            _ => [f64::NEG_INFINITY, f64::INFINITY],
        }
    }

    fn local(&self, point: DVec3) -> DVec3 {
        self.frame.matrix3.transpose() * (point - self.frame.translation)
    }

    /// The radius and height at v, and their two derivatives.
    fn meridian(&self, v: f64) -> [DVec2; 3] {
        match self.form {
            Form::Plane => [DVec2::ZERO; 3],
            Form::Cone { radius, slope } => [
                DVec2::new(radius + slope * v, v),
                DVec2::new(slope, 1.0),
                DVec2::ZERO,
            ],
            Form::Torus { major, minor } => {
                let spoke = minor * DVec2::from_angle(v);
                [DVec2::X * major + spoke, spoke.perp(), -spoke]
            }
        }
    }

    /// The point at `(u, v)`, and its derivatives.
    pub fn derivatives(&self, [u, v]: Uv) -> Derivatives {
        let DMat3 {
            x_axis,
            y_axis,
            z_axis,
        } = self.frame.matrix3;
        let [at, u_first, v_first, uu, uv, vv] = if self.form == Form::Plane {
            [
                u * x_axis + v * y_axis,
                x_axis,
                y_axis,
                DVec3::ZERO,
                DVec3::ZERO,
                DVec3::ZERO,
            ]
        } else {
            let (sin, cos) = u.sin_cos();
            let [out, round] = [cos * x_axis + sin * y_axis, cos * y_axis - sin * x_axis];
            let [value, first, second] = self.meridian(v);
            let placed = |vector: DVec2| vector.x * out + vector.y * z_axis;
            [
                placed(value),
                value.x * round,
                placed(first),
                -value.x * out,
                first.x * round,
                placed(second),
            ]
        };
        Derivatives {
            position: self.frame.translation + at,
            u: u_first,
            v: v_first,
            uu,
            uv,
            vv,
        }
    }

    /// The parameters of the nearest point to a target, and its distance. Of the angles that would
    /// do, those are given which are nearest to `near`.
    pub fn foot(&self, target: DVec3, near: Uv) -> (Uv, f64) {
        let point = self.local(target);
        let flat = DVec2::new(point.truncate().length(), point.z);
        let (v, distance) = match self.form {
            Form::Plane => return ([point.x, point.y], point.z.abs()),
            Form::Cone { radius, slope } => {
                let [low, high] = self.domain(Axis::V);
                let v = (((flat.x - radius) * slope + flat.y) / (1.0 + slope * slope))
                    .max(low)
                    .min(high);
                (v, flat.distance(self.meridian(v)[0]))
            }
            Form::Torus { major, minor } => {
                let spoke = flat - DVec2::X * major;
                let v = spoke.to_angle();
                let [low, high] = self.domain(Axis::V);
                if self.is_ring() {
                    (unwound(v, near[1]), (spoke.length() - minor).abs())
                } else {
                    let v = v.max(low).min(high);
                    (v, flat.distance(self.meridian(v)[0]))
                }
            }
        };
        let has_angle = flat.x > ON_AXIS * flat.y.abs();
        let u = if has_angle {
            unwound(point.y.atan2(point.x), near[0])
        } else {
            near[0]
        };
        ([u, v], distance)
    }

    /// A part as one exact Bézier surface. Its angles must be those of [`arc::breaks`].
    pub fn span(&self, [us, vs]: [Interval; 2]) -> BezierSurface {
        let origin = self.derivatives([us[0], vs[0]]).position;
        // Each is (w·radius, w·height, w).
        let meridian = match self.form {
            Form::Plane => {
                let corner =
                    |(i, j)| (self.derivatives([us[i], vs[j]]).position - origin).extend(1.0);
                let points = [(0usize, 0usize), (0, 1), (1, 0), (1, 1)]
                    .map(corner)
                    .into();
                return BezierSurface {
                    degrees: [1, 1],
                    origin,
                    points,
                };
            }
            Form::Cone { .. } => vs.map(|v| self.meridian(v)[0].extend(1.0)).to_vec(),
            Form::Torus { major, minor } => {
                let on_tube = |point: DVec3| {
                    DVec3::new(major * point.z + minor * point.x, minor * point.y, point.z)
                };
                arc::points(vs).map(on_tube).to_vec()
            }
        };
        let shift = self.frame.translation - origin;
        let point = |round: DVec3, up: DVec3| -> DVec4 {
            let weight = round.z * up.z;
            let local = (round.truncate() * up.x).extend(up.y * round.z);
            (self.frame.matrix3 * local + shift * weight).extend(weight)
        };
        let rows = arc::points(us).into_iter();
        BezierSurface {
            degrees: [2, meridian.len() - 1],
            origin,
            points: rows
                .flat_map(|round| meridian.iter().map(move |&up| point(round, up)))
                .collect(),
        }
    }

    /// The surface under a transform that keeps angles. Its normal stays on the same side of it.
    pub fn transformed(&self, transform: &DAffine3) -> Option<Self> {
        let moved = *transform * self.frame;
        let DMat3 {
            x_axis,
            y_axis,
            z_axis,
        } = moved.matrix3;
        let scale = z_axis.length();
        let form = match self.form {
            Form::Plane => Form::Plane,
            Form::Cone { radius, slope } => Form::Cone {
                radius: radius * scale,
                slope,
            },
            Form::Torus { major, minor } => Form::Torus {
                major: major * scale,
                minor: minor * scale,
            },
        };
        let axis = x_axis.cross(y_axis) * moved.matrix3.determinant().signum();
        Some(Self {
            frame: frame(moved.translation, axis, x_axis)?,
            form,
        })
    }

    /// The surface that a formula makes on the far side of the axis, if it gets there: a cone's
    /// other nappe, or the lemon inside an apple.
    pub fn counterpart(&self) -> Option<Self> {
        let form = match self.form {
            Form::Cone { radius, slope } if slope != 0.0 => Form::Cone {
                radius: -radius,
                slope: -slope,
            },
            Form::Torus { major, minor } if major != 0.0 && major.abs() < minor => Form::Torus {
                major: -major,
                minor,
            },
            _ => return None,
        };
        Some(Self { form, ..*self })
    }

    /// The surface that lies a distance along the normal, unless it shrinks to nothing.
    pub fn offset(&self, distance: f64) -> Option<Self> {
        let mut frame = self.frame;
        let form = match self.form {
            Form::Plane => {
                frame.translation += distance * frame.matrix3.z_axis;
                Form::Plane
            }
            Form::Cone { radius, slope } => {
                let step = distance / slope.hypot(1.0);
                frame.translation -= step * slope * frame.matrix3.z_axis;
                Form::Cone {
                    radius: radius + step,
                    slope,
                }
            }
            Form::Torus { major, minor } => Form::Torus {
                major,
                minor: minor + distance,
            },
        };
        Self::new(frame, form)
    }

    /// `None` unless the numbers make a surface.
    pub fn new(frame: DAffine3, form: Form) -> Option<Self> {
        let is_sound = match form {
            Form::Plane => true,
            Form::Cone { radius, slope } => {
                (radius + slope).is_finite() && (radius > 0.0 || slope != 0.0)
            }
            Form::Torus { major, minor } => {
                (major + minor).is_finite() && minor > 0.0 && major > -minor
            }
        };
        (is_sound && frame.is_finite()).then_some(Self { frame, form })
    }
}
