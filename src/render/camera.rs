//! Where the scene is seen from, in `f64`.

use crate::geometry::{Bounds, MAX_COORDINATE, lerp};
use crate::scene::{Direction, Note, Viewpoint};
use glam::{DMat3, DMat4, DVec2, DVec3, DVec4};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// The eye's distance, in half-heights of the picture: a field of view of 28 degrees.
const DISTANCE: f64 = 4.0;
/// The share of the picture that a fitted scene fills.
const FILL: f64 = 0.86;

/// A fitted camera reaches at least this share of the scene's diagonal, however thin that looks.
const LEAST_REACH: f64 = 0.05;
/// A direction this near the vertical has no yaw of its own.
const OVERHEAD: f64 = 1e-3;
/// The near plane, and the nearest point that has a place in the picture, as shares of the eye's
/// distance.
const NEAR_PLANE: f64 = 0.02;
const AT_THE_EYE: f64 = 1e-3;
/// An orthographic picture is this many sizes of the model deep, each way from the target.
const ORTHO_DEPTH: f64 = 8.0;

/// A direction to look from, in the terms of a [`Camera`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bearing {
    pub yaw: f64,
    pub pitch: f64,
}

impl Bearing {
    /// From an azimuth and an elevation.
    pub fn from_degrees(degrees: [f64; 2]) -> Self {
        let [yaw, pitch] = degrees.map(f64::to_radians);
        Self { yaw, pitch }
    }
}

/// A direction to look from that has a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StandardView {
    Iso,
    Front,
    Right,
    Top,
}

impl StandardView {
    pub const ALL: [Self; 4] = [Self::Iso, Self::Front, Self::Right, Self::Top];

    /// Where it looks from.
    pub fn bearing(self) -> Bearing {
        let (yaw, pitch) = match self {
            Self::Iso => (0.6, 0.45),
            Self::Front => (0.0, 0.0),
            Self::Right => (FRAC_PI_2, 0.0),
            Self::Top => (0.0, FRAC_PI_2),
        };
        Bearing { yaw, pitch }
    }

    /// The value of the flag.
    pub fn keyword(self) -> &'static str {
        ["iso", "front", "right", "top"][self as usize]
    }
}

/// A camera that turns round a target, and stays upright.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    pub target: DVec3,
    /// Half the height of the picture, at the target.
    pub reach: f64,
    /// Radians round the vertical from the front, and above the horizon.
    pub yaw: f64,
    pub pitch: f64,
    pub up: Direction,
    pub ortho: bool,
}

impl Camera {
    /// Where it stands, to be saved.
    pub fn viewpoint(&self) -> Viewpoint {
        Viewpoint {
            target: self.target,
            reach: self.reach,
            camera: [self.yaw % TAU, self.pitch]
                .map(|angle| (angle.to_degrees() * 100.0).round() / 100.0),
        }
    }

    /// On a note, from its view if it has one.
    pub fn on_note(self, note: &Note) -> Self {
        match note.view {
            Some(Viewpoint {
                target,
                reach,
                camera,
            }) => Self {
                target,
                reach,
                ..self.turned(Bearing::from_degrees(camera))
            },
            None => Self {
                target: note.position,
                ..self
            },
        }
    }

    /// Looking from another direction.
    pub fn turned(self, Bearing { yaw, pitch }: Bearing) -> Self {
        Self { yaw, pitch, ..self }
    }

    /// The model's right, up and front.
    fn stage(&self) -> DMat3 {
        DMat3::from_cols(DVec3::X, self.up.vector(), DVec3::X.cross(self.up.vector()))
    }

    /// The picture's right and up, and the direction to the eye.
    pub fn axes(&self) -> DMat3 {
        self.stage() * DMat3::from_rotation_y(self.yaw) * DMat3::from_rotation_x(-self.pitch)
    }

    /// Seen from `direction`.
    pub fn facing(self, direction: DVec3) -> Self {
        let local = self.stage().transpose() * direction;
        let yaw = if local.x.hypot(local.z) > OVERHEAD {
            local.x.atan2(local.z)
        } else {
            self.yaw
        };
        Self {
            yaw,
            pitch: local.y.clamp(-1.0, 1.0).asin(),
            ..self
        }
    }

    /// Centred on the points, and as near as shows them all.
    pub fn fitted(self, points: &[DVec3], aspect: f64) -> Self {
        let Some(&first) = points.first() else {
            return self;
        };
        let local: Vec<_> = points
            .iter()
            .map(|&p| self.axes().transpose() * (p - first))
            .collect();
        let bounds = Bounds::of(local.iter().copied());
        let need = |p: DVec3| {
            (p.x.abs() / aspect).max(p.y.abs()) / FILL
                + if self.ortho { 0.0 } else { p.z / DISTANCE }
        };
        let least = (LEAST_REACH * bounds.diagonal()).max(1.0 / MAX_COORDINATE);
        let reach = local
            .iter()
            .map(|&p| need(p - bounds.centre()))
            .fold(least, f64::max);
        Self {
            target: first + self.axes() * bounds.centre(),
            reach,
            ..self
        }
    }

    /// Where a camera with perspective stands.
    pub fn eye(&self) -> DVec3 {
        self.target + self.axes().z_axis * (DISTANCE * self.reach)
    }

    /// The origin and direction of the ray through a place in the picture, given in half-heights
    /// from its centre.
    pub fn ray(&self, place: DVec2) -> (DVec3, DVec3) {
        let offset = self.axes() * (place * self.reach).extend(0.0);
        let back = self.axes().z_axis;
        if self.ortho {
            (self.target + offset, -back)
        } else {
            (
                self.eye(),
                (offset - back * (DISTANCE * self.reach)).normalize(),
            )
        }
    }

    /// The inverse of [`Self::ray`]. `None` behind the eye.
    pub fn project(&self, point: DVec3) -> Option<DVec2> {
        let local = self.axes().transpose() * (point - self.target) / self.reach;
        let depth = if self.ortho {
            1.0
        } else {
            1.0 - local.z / DISTANCE
        };
        (depth > AT_THE_EYE).then(|| local.truncate() / depth)
    }

    /// Turns round the target, by radians across and up.
    pub fn orbit(&mut self, by: DVec2) {
        self.yaw -= by.x;
        self.pitch = (self.pitch - by.y).clamp(-FRAC_PI_2, FRAC_PI_2);
    }

    /// Moves the scene in the picture, by half-heights.
    pub fn pan(&mut self, by: DVec2) {
        self.target -= self.axes() * (by * self.reach).extend(0.0);
    }

    /// Multiplies the reach, while `fixed` keeps its place in the picture.
    pub fn zoom(&mut self, factor: f64, fixed: DVec3) {
        self.target = fixed + (self.target - fixed) * factor;
        self.reach *= factor;
    }

    /// A share `t` of the way to another camera.
    pub fn towards(&self, other: &Self, t: f64) -> Self {
        let turn = (other.yaw - self.yaw + PI).rem_euclid(TAU) - PI;
        let reach = lerp([self.reach.ln(), other.reach.ln()], t).exp();
        Self {
            target: self.target.lerp(other.target, t),
            reach,
            yaw: self.yaw + turn * t,
            pitch: lerp([self.pitch, other.pitch], t),
            ..*other
        }
    }

    /// For positions relative to `centre`, in multiples of `unit`. Depth is 1 at the near plane and
    /// falls away from it.
    pub fn clip_from_world(&self, centre: DVec3, unit: f64, aspect: f64) -> DMat4 {
        let target = (self.target - centre) / unit;
        let reach = self.reach / unit;
        let view_from_world =
            DMat4::from_mat3(self.axes().transpose()) * DMat4::from_translation(-target);
        let x = DVec4::X / (reach * aspect);
        let y = DVec4::Y / reach;
        let clip_from_view = match self.ortho {
            true => DMat4::from_cols(
                x,
                y,
                DVec4::Z * (0.5 / (target.length() + ORTHO_DEPTH)),
                DVec4::new(0.0, 0.0, 0.5, 1.0),
            ),
            false => {
                let distance = DISTANCE * reach;
                DMat4::from_cols(
                    x * distance,
                    y * distance,
                    -DVec4::W,
                    DVec4::new(0.0, 0.0, NEAR_PLANE * distance, distance),
                )
            }
        };
        clip_from_view * view_from_world
    }

    /// The length that half the picture's height covers where clip w is 1, in multiples of `unit`.
    pub fn spread(&self, unit: f64) -> f64 {
        if self.ortho {
            self.reach / unit
        } else {
            1.0 / DISTANCE
        }
    }
}
