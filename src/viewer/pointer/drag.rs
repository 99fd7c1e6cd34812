//! One drag of control points, by one of them or by a handle of the gizmo.

use super::gizmo::{Group, Handle};
use super::navigation::Navigator;
use super::snap::{self, multiple};
use crate::scene::{Direction, Edit};
use crate::text::figure;
use crate::viewer::view::View;
use egui::{InputState, Key, Pos2};
use glam::{DMat3, DVec3};

/// The steps of an angle in degrees, and of a factor: with snapping off, and on.
const ANGLE_STEPS: [f64; 2] = [0.1, 5.0];
const FACTOR_STEPS: [f64; 2] = [0.001, 0.05];

/// What is being dragged, as it was when it was taken.
pub struct Drag {
    pub group: Group,
    pub handle: Handle,
    /// The point under the pointer, if one was taken. That is what snaps.
    pub taken: Option<DVec3>,
    /// The normal of a plane that a free drag stays in.
    pub plane: Option<DVec3>,
    /// The other points, that the one taken may snap to.
    pub magnets: Vec<DVec3>,
    pub pressed_at: Pos2,
}

impl Drag {
    /// How far the pointer has taken it, along an axis or freely.
    fn shift(
        &self,
        view: &View,
        navigator: &Navigator,
        pointer: Pos2,
        axis: Option<DVec3>,
    ) -> DVec3 {
        let from = self.taken.unwrap_or(self.group.pivot);
        let plane = self.plane.filter(|_| axis.is_none());
        let in_plane = |pointer| navigator.in_plane(pointer, from, plane?);
        let under = |pointer| navigator.under(pointer, from, axis);
        let own = in_plane(pointer)
            .zip(in_plane(self.pressed_at))
            .map(|(to, at)| to - at);
        let shift = own.unwrap_or_else(|| under(pointer) - under(self.pressed_at));

        let step = snap::step(view, navigator);
        let origin = self.taken.unwrap_or(DVec3::ZERO);
        let rounded = (origin + shift).map(|x| multiple(x, step)) - origin;
        let is_still = shift
            .abs()
            .cmplt(DVec3::splat(f64::EPSILON.sqrt() * navigator.point_size()));
        let pulled = self
            .taken
            .and(snap::pulling(navigator, pointer, &self.magnets));
        let shift = pulled.map_or(DVec3::select(is_still, DVec3::ZERO, rounded), |to| {
            to - from
        });
        match (axis, plane) {
            (Some(axis), _) => shift.project_onto_normalized(axis),
            (_, Some(normal)) => shift.reject_from_normalized(normal),
            _ => shift,
        }
    }

    /// The edit for where the pointer now is, and what that does in a few words.
    pub fn edit(
        &self,
        view: &View,
        navigator: &Navigator,
        pointer: Pos2,
        input: &InputState,
    ) -> (Edit, String) {
        let snaps = usize::from(view.settings.snaps);
        let middle = navigator
            .on_screen(self.group.pivot)
            .unwrap_or(self.pressed_at);
        let [before, now] = [self.pressed_at, pointer].map(|place| place - middle);
        let mapped = |map: DMat3| self.group.transformed(map, DVec3::ZERO);
        let axis = match self.handle {
            Handle::Rotate(axis) => {
                let towards_eye = axis.vector().dot(navigator.camera.axes().z_axis).signum();
                let turned = f64::from(before.rot90().dot(now).atan2(before.dot(now)));
                let degrees = multiple(turned.to_degrees() * towards_eye, ANGLE_STEPS[snaps]);
                return (
                    mapped(DMat3::from_axis_angle(axis.vector(), degrees.to_radians())),
                    format!("{degrees}°"),
                );
            }
            Handle::Scale(axis) => {
                let step = FACTOR_STEPS[snaps];
                let factor =
                    multiple((now.dot(before) / before.length_sq()).into(), step).max(step);
                let reached = if input.modifiers.shift {
                    DVec3::ONE
                } else {
                    axis.vector()
                };
                return (
                    mapped(DMat3::from_diagonal(DVec3::ONE + reached * (factor - 1.0))),
                    format!("× {factor}"),
                );
            }
            Handle::Move(axis) => Some(axis),
            Handle::Free => {
                let held = [Key::X, Key::Y, Key::Z]
                    .iter()
                    .position(|&key| input.key_down(key));
                held.map(|k| Direction::ALL[k]).or(view.settings.lock)
            }
        };
        let shift = self.shift(view, navigator, pointer, axis.map(Direction::vector));
        let told = self
            .taken
            .map_or(shift, |from| from + shift)
            .to_array()
            .map(figure);
        (
            self.group.transformed(DMat3::IDENTITY, shift),
            told.join(", "),
        )
    }
}
