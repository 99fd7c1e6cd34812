//! The pointer in the scene: orbit, pan, zoom, pick, and drag control points.

use super::app::App;
use super::pick::{Hit, Selection, pick};
use crate::geometry::Bounds;
use crate::render::{Camera, legend};
use crate::scene::{Direction, Edit};
use egui::{Key, PointerButton, Pos2, Rect};
use glam::{DVec2, DVec3};
use std::time::{Duration, Instant};

/// How near, in points, the pointer must come to a control point or an edge.
const GRASP: f64 = 6.0;
const FLIGHT: Duration = Duration::from_millis(350);
const RADIANS_PER_POINT: f64 = 0.008;

/// A control point being dragged.
#[derive(Clone, Copy)]
struct Grip {
    element: usize,
    point: usize,
    from: DVec3,
    pointer: Pos2,
}

pub struct Viewport {
    pub camera: Camera,
    pub rect: Rect,
    /// What is under the pointer, and the place that it was found for.
    pub hover: Option<Hit>,
    hovered_at: Option<(Pos2, Camera)>,
    /// The axis that dragged points keep to, if any.
    pub lock: Option<Direction>,
    flight: Option<([Camera; 2], Instant)>,
    grip: Option<Grip>,
    size: f64,
}

impl Viewport {
    pub fn new(camera: Camera) -> Self {
        Self {
            camera,
            rect: Rect::ZERO,
            hover: None,
            hovered_at: None,
            lock: None,
            flight: None,
            grip: None,
            size: camera.reach,
        }
    }

    pub fn reset(&mut self, camera: Camera, bounds: Bounds) {
        *self = Self {
            rect: self.rect,
            size: bounds.diagonal(),
            ..Self::new(camera)
        };
    }

    /// The scene has changed under the pointer.
    pub fn forget_pointer(&mut self) {
        (self.hover, self.hovered_at) = (None, None);
    }

    fn half_height(&self) -> f64 {
        f64::from(self.rect.height().max(1.0)) / 2.0
    }

    pub fn aspect(&self) -> f64 {
        f64::from(self.rect.width().max(1.0)) / (2.0 * self.half_height())
    }

    /// A movement on screen, in the camera's terms.
    fn offset(&self, by: egui::Vec2) -> DVec2 {
        DVec2::new(by.x.into(), (-by.y).into()) / self.half_height()
    }

    fn place(&self, pointer: Pos2) -> DVec2 {
        self.offset(pointer - self.rect.center())
    }

    pub fn fly_to(&mut self, camera: Camera) {
        self.flight = Some(([self.camera, camera], Instant::now()));
    }

    /// Where the pointer's ray meets the plane through `point` that faces the eye, or comes nearest to `axis` there.
    fn under(&self, pointer: Pos2, point: DVec3, axis: Option<DVec3>) -> DVec3 {
        let ((origin, ray), back) = (
            self.camera.ray(self.place(pointer)),
            self.camera.axes().z_axis,
        );
        let Some(axis) = axis else {
            return origin + ray * ((point - origin).dot(back) / ray.dot(back));
        };
        let across = axis.reject_from_normalized(ray);
        point + axis * ((origin - point).dot(across) / across.length_squared().max(0.01))
    }
}

impl App {
    /// The selected elements' control point that is within grasp.
    fn grasp(&self, pointer: Pos2) -> Option<Grip> {
        let (view, scene) = (&self.viewport, &self.state.subject.snapshot.scene);
        let points = self
            .selection
            .members()
            .iter()
            .rev()
            .take(super::marks::MOST_NETS)
            .flat_map(|&element| {
                scene
                    .patch(element)
                    .points()
                    .iter()
                    .enumerate()
                    .map(move |(point, &from)| Grip {
                        element,
                        point,
                        from,
                        pointer,
                    })
            });
        let distances = points.filter_map(|grip| {
            Some((
                view.camera
                    .project(grip.from)?
                    .distance(view.place(pointer))
                    * view.half_height(),
                grip,
            ))
        });
        distances
            .filter(|found| found.0 <= GRASP + 2.0)
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|found| found.1)
    }

    fn select_point(&mut self, grip: Grip) {
        let others = self
            .selection
            .members()
            .iter()
            .copied()
            .filter(|&k| k != grip.element);
        self.selection = Selection::Elements {
            members: others.chain([grip.element]).collect(),
            point: Some(grip.point),
        };
    }

    fn click(&mut self, pointer: Pos2, extend: bool) {
        let snapshot = self.snapshot();
        if let Some(grip) = self.grasp(pointer).filter(|_| !extend) {
            return self.select_point(grip);
        }
        match self.pick_at(pointer) {
            Some(Hit {
                element,
                edge: Some(edge),
                ..
            }) if self.selection.members().is_empty() || !extend => {
                self.select_edges(self.selection.with_edge(
                    &snapshot,
                    crate::seam::Border {
                        patch: element,
                        side: edge,
                    },
                    extend,
                ));
            }
            Some(hit) => {
                self.selection = self
                    .selection
                    .with_element(&snapshot.scene, hit.element, extend)
            }
            None if extend => {}
            None => self.selection = Selection::None,
        }
    }

    fn pick_at(&self, pointer: Pos2) -> Option<Hit> {
        let view = &self.viewport;
        pick(
            &self.subject().snapshot,
            &view.camera,
            view.place(pointer),
            GRASP / view.half_height(),
        )
    }

    /// Selects, and flies to the worst point if that is a seam.
    pub(super) fn select_edges(&mut self, selection: Selection) {
        self.selection = selection;
        let snapshot = self.snapshot();
        let Some(seam) = self.selection.seam(&snapshot) else {
            return;
        };
        let (worst, pair, camera) = (
            seam.measured.worst(),
            snapshot.scene.pair(seam.contact.borders),
            self.viewport.camera,
        );
        let side = seam.contact.borders[0].patch;
        let mut camera = Camera {
            target: worst.position,
            reach: 0.6 * pair[0].bounds().diagonal().max(pair[1].bounds().diagonal()),
            ..camera
        };
        if let Some(normal) = pair[0].normal(worst.uv[0]).filter(|_| !pair[0].is_curve()) {
            // From outside, and a little aslant, so that the combs are not seen end on.
            let outward = if snapshot.parts[side].flip {
                -normal
            } else {
                normal
            };
            let centre = self.subject().bounds().centre();
            let lean = outward
                .dot((worst.position - centre).normalize_or_zero() + 0.5 * camera.axes().z_axis);
            let facing = camera.facing(outward * 1f64.copysign(lean));
            camera = facing.facing((facing.axes() * DVec3::new(0.6, 0.45, 1.0)).normalize());
        }
        camera.reach = camera.reach.max(1e-6 * self.viewport.size);
        self.viewport.fly_to(camera);
    }

    fn drag_point(&mut self, grip: Grip, pointer: Pos2, response: &egui::Response) {
        let held = response.ctx.input(|input| {
            [Key::X, Key::Y, Key::Z]
                .iter()
                .position(|&key| input.key_down(key))
        });
        let axis = held
            .map(|k| Direction::ALL[k])
            .or(self.viewport.lock)
            .map(Direction::vector);
        let shift = self.viewport.under(pointer, grip.from, axis)
            - self.viewport.under(grip.pointer, grip.from, axis);
        // Digits finer than a tenth of a pixel would only clutter the file.
        let steps = 10f64.powf(
            (10.0 * self.viewport.half_height() / self.viewport.camera.reach)
                .log10()
                .ceil(),
        );
        let to = DVec3::select(
            shift.cmpeq(DVec3::ZERO),
            grip.from,
            ((grip.from + shift) * steps).round() / steps,
        );
        self.edit(
            Edit::Move {
                element: grip.element,
                point: grip.point,
                to,
            },
            Some(response.id),
        );
    }

    fn steer(&mut self, response: &egui::Response) -> bool {
        let (modifiers, scroll, pinch) = response.ctx.input(|input| {
            (
                input.modifiers,
                input.smooth_scroll_delta.y,
                input.zoom_delta(),
            )
        });
        let (view, by) = (&mut self.viewport, response.drag_delta());
        if response.dragged() && view.grip.is_none() {
            view.flight = None;
            match response.dragged_by(PointerButton::Primary) && !modifiers.shift {
                true => view
                    .camera
                    .orbit(view.offset(by) * view.half_height() * RADIANS_PER_POINT),
                false => view.camera.pan(view.offset(by)),
            }
        }
        let factor = f64::from((-0.003 * scroll).exp() / pinch);
        let Some(pointer) = response.hover_pos().filter(|_| factor != 1.0) else {
            return false;
        };
        let fixed = view.under(
            pointer,
            view.hover.map_or(view.camera.target, |hit| hit.position),
            None,
        );
        let reach = (view.camera.reach * factor).clamp(1e-5 * view.size, 1e3 * view.size);
        view.flight = None;
        view.camera.zoom(reach / view.camera.reach, fixed);
        true
    }

    /// Shows the picture and handles the pointer over it. Returns whether things are moving.
    pub(super) fn scene_view(&mut self, ui: &mut egui::Ui, picture: egui::TextureId) -> bool {
        let rect = self.viewport.rect;
        let response = ui.allocate_rect(rect, egui::Sense::CLICK | egui::Sense::DRAG);
        let painter = ui.painter_at(rect);
        painter.image(
            picture,
            rect,
            Rect::from_min_max(Pos2::ZERO, egui::pos2(1.0, 1.0)),
            egui::Color32::WHITE,
        );
        if self.look.overlays.legend {
            legend::paint(&painter, rect, self.subject(), &self.look);
        }
        let (pressed_at, modifiers) =
            ui.input(|input| (input.pointer.press_origin(), input.modifiers));
        if response.drag_started_by(PointerButton::Primary) && !modifiers.shift {
            self.viewport.grip = pressed_at.and_then(|pointer| self.grasp(pointer));
            self.viewport
                .grip
                .into_iter()
                .for_each(|grip| self.select_point(grip));
        }
        let zooms = self.steer(&response);
        match (self.viewport.grip, response.interact_pointer_pos()) {
            (Some(grip), Some(pointer))
                if response.drag_delta() != egui::Vec2::ZERO || response.drag_stopped() =>
            {
                self.drag_point(grip, pointer, &response)
            }
            (_, Some(pointer)) if response.clicked() => {
                self.click(pointer, modifiers.shift || modifiers.command)
            }
            _ => {}
        }
        self.viewport.grip.take_if(|_| !response.dragged());
        if let Some(([from, to], started)) = self.viewport.flight {
            let t = started.elapsed().div_duration_f64(FLIGHT).min(1.0);
            self.viewport.camera = Camera {
                ortho: self.viewport.camera.ortho,
                ..from.towards(&to, t * t * (3.0 - 2.0 * t))
            };
            self.viewport.flight.take_if(|_| t == 1.0);
        }
        let is_moving = zooms
            || self.viewport.flight.is_some()
            || ui.input(|input| input.pointer.is_decidedly_dragging() && input.pointer.any_down());
        let pointer = response
            .hover_pos()
            .map(|pointer| (pointer, self.viewport.camera));
        if zooms || self.viewport.flight.is_some() {
            ui.ctx().request_repaint();
        } else if !is_moving && pointer != self.viewport.hovered_at {
            (self.viewport.hover, self.viewport.hovered_at) = (
                pointer.and_then(|(pointer, _)| self.pick_at(pointer)),
                pointer,
            );
            ui.ctx().request_repaint();
        }
        if pointer.is_some_and(|(pointer, _)| self.grasp(pointer).is_some()) {
            ui.ctx().set_cursor_icon(egui::CursorIcon::Grab);
        } else if self.viewport.hover.is_some_and(|hit| hit.edge.is_some()) && !is_moving {
            ui.ctx().set_cursor_icon(egui::CursorIcon::PointingHand);
        }
        is_moving
    }
}
