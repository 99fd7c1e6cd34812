//! The camera under the user's hand: orbit, pan, zoom, and flights.

use crate::render::Camera;
use egui::{PointerButton, Pos2, Rect};
use glam::{DVec2, DVec3};
use std::time::{Duration, Instant};

const FLIGHT: Duration = Duration::from_millis(350);
const RADIANS_PER_POINT: f64 = 0.008;
/// The logarithm of the zoom for each point scrolled.
const ZOOM_PER_POINT: f32 = 0.003;
/// How near and how far the camera zooms, in sizes of the model. Nearer, `f32` would show.
const NEAREST: f64 = 1e-5;
const FARTHEST: f64 = 1e3;
/// A plane is edge on if the line of sight is within this of it, as a sine.
const EDGE_ON: f64 = 0.15;
/// A camera is square on to a coordinate plane if it looks along an axis to within this cosine.
const SQUARE: f64 = 0.9999;
/// An axis that points at the eye is taken to keep this much of its squared length, so that a drag
/// along it does not fly off.
const LEAST_FORESHORTENING: f64 = 0.01;

#[derive(Clone, Copy)]
struct Flight {
    from: Camera,
    to: Camera,
    started: Instant,
}

/// A camera, and the part of the window that it fills.
pub struct Navigator {
    pub camera: Camera,
    pub rect: Rect,
    flight: Option<Flight>,
    /// The size of the model.
    size: f64,
}

impl Navigator {
    /// At rest, before a model of this size.
    pub fn new(camera: Camera, rect: Rect, size: f64) -> Self {
        Self {
            camera,
            rect,
            flight: None,
            size,
        }
    }

    /// The camera's unit of length in the picture, in points.
    pub fn half_height(&self) -> f64 {
        f64::from(self.rect.height().max(1.0)) / 2.0
    }

    /// The picture's width over its height.
    pub fn aspect(&self) -> f64 {
        f64::from(self.rect.width().max(1.0)) / (2.0 * self.half_height())
    }

    /// A movement on screen, in the camera's terms.
    fn offset(&self, by: egui::Vec2) -> DVec2 {
        DVec2::new(by.x.into(), (-by.y).into()) / self.half_height()
    }

    /// A place on screen, in the camera's terms.
    pub fn place(&self, pointer: Pos2) -> DVec2 {
        self.offset(pointer - self.rect.center())
    }

    /// Where the pointer's ray meets the plane through `point` that faces the eye, or where it
    /// comes nearest to the line through `point` along `axis`.
    pub fn under(&self, pointer: Pos2, point: DVec3, axis: Option<DVec3>) -> DVec3 {
        let (origin, ray) = self.camera.ray(self.place(pointer));
        let Some(axis) = axis else {
            let back = self.camera.axes().z_axis;
            return origin + ray * ((point - origin).dot(back) / ray.dot(back));
        };
        let across = axis.reject_from_normalized(ray);
        let seen = across.length_squared().max(LEAST_FORESHORTENING);
        point + axis * ((origin - point).dot(across) / seen)
    }

    /// Where the pointer's ray meets the plane through a point with a normal, unless that is seen
    /// edge on.
    pub fn in_plane(&self, pointer: Pos2, point: DVec3, normal: DVec3) -> Option<DVec3> {
        let (origin, ray) = self.camera.ray(self.place(pointer));
        let steepness = ray.dot(normal);
        let distance = (point - origin).dot(normal) / steepness;
        (steepness.abs() > EDGE_ON && (self.camera.ortho || distance > 0.0))
            .then(|| origin + ray * distance)
    }

    /// Where on screen a point is, unless it is behind the eye.
    pub fn on_screen(&self, point: DVec3) -> Option<Pos2> {
        let seen = (self.camera.project(point)? * self.half_height()).as_vec2();
        Some(self.rect.center() + egui::vec2(seen.x, -seen.y))
    }

    /// The way that a direction points on screen, shortened as it turns to the eye.
    pub fn heading(&self, direction: DVec3) -> egui::Vec2 {
        let local = (self.camera.axes().transpose() * direction).as_vec3();
        egui::vec2(local.x, -local.y)
    }

    /// Whether a point is in the picture.
    pub fn shows(&self, point: DVec3) -> bool {
        self.on_screen(point)
            .is_some_and(|seen| self.rect.contains(seen))
    }

    /// The length that one point of the screen covers, at the target.
    pub fn point_size(&self) -> f64 {
        self.camera.reach / self.half_height()
    }

    /// Whether the camera looks along an axis.
    pub fn is_square_on(&self) -> bool {
        self.camera.axes().z_axis.abs().max_element() > SQUARE
    }

    /// The axis across the plane that curves are drawn in: the one that the camera looks along, or
    /// else the vertical.
    pub fn drawing_axis(&self) -> usize {
        if self.is_square_on() {
            self.camera.axes().z_axis.abs().max_position()
        } else {
            self.camera.up as usize
        }
    }

    /// Starts a flight.
    pub fn fly_to(&mut self, to: Camera) {
        self.flight = Some(Flight {
            from: self.camera,
            to,
            started: Instant::now(),
        });
    }

    /// Carries any flight on. Returns whether one is still under way.
    pub fn advance(&mut self) -> bool {
        let Some(Flight { from, to, started }) = self.flight else {
            return false;
        };
        let t = started.elapsed().div_duration_f64(FLIGHT).min(1.0);
        let eased = t * t * (3.0 - 2.0 * t);
        self.camera = Camera {
            ortho: self.camera.ortho,
            ..from.towards(&to, eased)
        };
        self.flight.take_if(|_| t == 1.0).is_none()
    }

    /// Orbits or pans by this frame's drag.
    pub fn drag(&mut self, response: &egui::Response) {
        let by = self.offset(response.drag_delta());
        let has_shift = response.ctx.input(|input| input.modifiers.shift);
        self.flight = None;
        if response.dragged_by(PointerButton::Primary) && !has_shift {
            self.camera
                .orbit(by * self.half_height() * RADIANS_PER_POINT);
        } else {
            self.camera.pan(by);
        }
    }

    /// Zooms by this frame's scroll or pinch, to the pointer, at the depth of `hovered`. Returns
    /// whether there was any.
    pub fn zoom(&mut self, response: &egui::Response, hovered: Option<DVec3>) -> bool {
        let factor = response.ctx.input(|input| {
            (-ZOOM_PER_POINT * input.smooth_scroll_delta.y).exp() / input.zoom_delta()
        });
        let Some(pointer) = response.hover_pos().filter(|_| factor != 1.0) else {
            return false;
        };
        let fixed = self.under(pointer, hovered.unwrap_or(self.camera.target), None);
        let reach = self.camera.reach * f64::from(factor);
        let reach = reach.clamp(NEAREST * self.size, FARTHEST * self.size);
        self.flight = None;
        self.camera.zoom(reach / self.camera.reach, fixed);
        true
    }
}
