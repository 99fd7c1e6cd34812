//! The pointer in the scene: hover, click, and dragging control points.

use super::command::Command;
use super::marks::MOST_NETS;
use super::navigation::Navigator;
use super::pick::{Hit, Picker};
use super::selection::Selection;
use super::view::View;
use crate::render::{Camera, legend};
use crate::scene::{Direction, Edit, Item};
use crate::topology::Border;
use egui::{CursorIcon, Key, PointerButton, Pos2, Rect, Response};
use glam::DVec3;

/// How near, in points, the pointer must come to an edge, and to a control point.
const EDGE_GRASP: f64 = 6.0;
const POINT_GRASP: f64 = 8.0;
/// A dragged point is rounded to this many places in a pixel. More would only clutter the file.
const PLACES_PER_PIXEL: f64 = 10.0;

/// A control point, and where it and the pointer were when it was taken.
#[derive(Clone, Copy)]
struct Grip {
    item: Item,
    point: usize,
    from: DVec3,
    pointer: Pos2,
}

/// The picture of the scene, as a control.
pub struct Viewport {
    pub navigator: Navigator,
    /// What is under the pointer, and the place and camera that it was found for.
    pub hover: Option<Hit>,
    hovered_at: Option<(Pos2, Camera)>,
    grip: Option<Grip>,
}

impl Viewport {
    /// With nothing under the pointer.
    pub fn new(navigator: Navigator) -> Self {
        Self {
            navigator,
            hover: None,
            hovered_at: None,
            grip: None,
        }
    }

    /// The scene has changed under the pointer.
    pub fn forget_pointer(&mut self) {
        self.hover = None;
        self.hovered_at = None;
    }

    /// The nearest control point of the selection, if one is within grasp.
    fn grasp(&self, view: &View, pointer: Pos2) -> Option<Grip> {
        let navigator = &self.navigator;
        let mut nearest = None;
        let mut least = POINT_GRASP / navigator.half_height();
        for &item in view.selection.members().iter().rev().take(MOST_NETS) {
            for (point, &from) in view.edited().scene.control_points(item).iter().enumerate() {
                let seen = navigator.camera.project(from);
                let apart = seen.map_or(f64::INFINITY, |seen| {
                    seen.distance(navigator.place(pointer))
                });
                if apart < least {
                    least = apart;
                    nearest = Some(Grip {
                        item,
                        point,
                        from,
                        pointer,
                    });
                }
            }
        }
        nearest
    }

    fn pick(&self, view: &View, pointer: Pos2) -> Option<Hit> {
        let picker = Picker {
            model: view.shown(),
            hidden: &view.subject().hidden,
            camera: &self.navigator.camera,
            place: self.navigator.place(pointer),
            reach: EDGE_GRASP / self.navigator.half_height(),
        };
        picker.pick()
    }

    fn click(&self, view: &View, pointer: Pos2, extend: bool) -> Option<Command> {
        let selection = &view.selection;
        if let Some(grip) = self.grasp(view, pointer).filter(|_| !extend) {
            return Some(Command::Select(selection.with_point(grip.item, grip.point)));
        }
        let Some(hit) = self.pick(view, pointer) else {
            return (!extend).then_some(Command::Select(Selection::None));
        };
        let extends_items = extend && !selection.members().is_empty();
        if let Some(joint) = hit.joint.filter(|_| !extends_items) {
            return Some(Command::Inspect(Selection::Joint(joint)));
        }
        Some(match hit.side.filter(|_| !extends_items) {
            Some(side) => {
                let border = Border::new(hit.element, side);
                Command::Inspect(selection.with_edge(view.edited(), border, extend))
            }
            None => {
                Command::Select(selection.with_element(&view.edited().scene, hit.element, extend))
            }
        })
    }

    fn drag_point(&self, view: &View, grip: Grip, pointer: Pos2, response: &Response) -> Command {
        let navigator = &self.navigator;
        let is_held = |&key: &Key| response.ctx.input(|input| input.key_down(key));
        let held = [Key::X, Key::Y, Key::Z].iter().position(is_held);
        let axis = held.map(|k| Direction::ALL[k]).or(view.settings.lock);
        let under = |pointer| navigator.under(pointer, grip.from, axis.map(Direction::vector));
        let shift = under(pointer) - under(grip.pointer);

        let pixels_per_unit = navigator.half_height() / navigator.camera.reach;
        let steps = 10f64.powf((PLACES_PER_PIXEL * pixels_per_unit).log10().ceil());
        let rounded = ((grip.from + shift) * steps).round() / steps;
        let edit = Edit::moving(
            grip.item,
            grip.point,
            DVec3::select(shift.cmpeq(DVec3::ZERO), grip.from, rounded),
        );
        Command::Drag(edit, response.id)
    }

    /// Handles presses and drags.
    fn handle(&mut self, view: &View, response: &Response, out: &mut Vec<Command>) {
        let modifiers = response.ctx.input(|input| input.modifiers);
        if response.drag_started_by(PointerButton::Primary) && !modifiers.shift {
            let pressed_at = response.ctx.input(|input| input.pointer.press_origin());
            self.grip = pressed_at.and_then(|pointer| self.grasp(view, pointer));
            if let Some(Grip { item, point, .. }) = self.grip {
                out.push(Command::Select(view.selection.with_point(item, point)));
            }
        }
        if response.dragged() && self.grip.is_none() {
            self.navigator.drag(response);
        }
        let has_moved = response.drag_delta() != egui::Vec2::ZERO || response.drag_stopped();
        match (self.grip, response.interact_pointer_pos()) {
            (Some(grip), Some(pointer)) if has_moved => {
                out.push(self.drag_point(view, grip, pointer, response))
            }
            (_, Some(pointer)) if response.clicked() => {
                out.extend(self.click(view, pointer, modifiers.shift || modifiers.command));
            }
            _ => {}
        }
        self.grip.take_if(|_| !response.dragged());
    }

    /// Shows the picture and handles the pointer over it. Returns whether things are moving.
    pub fn show(
        &mut self,
        ui: &mut egui::Ui,
        picture: egui::TextureId,
        view: &View,
        out: &mut Vec<Command>,
    ) -> bool {
        let rect = self.navigator.rect;
        let response = ui.allocate_rect(rect, egui::Sense::CLICK | egui::Sense::DRAG);
        let painter = ui.painter_at(rect);
        let whole = Rect::from_min_max(Pos2::ZERO, egui::pos2(1.0, 1.0));
        painter.image(picture, rect, whole, egui::Color32::WHITE);
        if view.settings.look.overlays.legend {
            legend::paint(&painter, rect, view.subject(), &view.settings.look);
        }

        self.handle(view, &response, out);
        let zooms = self
            .navigator
            .zoom(&response, self.hover.map(|hit| hit.position));
        let is_animated = self.navigator.advance() || zooms;
        let is_dragged =
            ui.input(|input| input.pointer.is_decidedly_dragging() && input.pointer.any_down());
        let is_moving = is_animated || is_dragged;

        let pointer = response.hover_pos();
        let sight = pointer.map(|pointer| (pointer, self.navigator.camera));
        if is_animated {
            ui.ctx().request_repaint();
        } else if !is_moving && sight != self.hovered_at {
            self.hover = pointer.and_then(|pointer| self.pick(view, pointer));
            self.hovered_at = sight;
            ui.ctx().request_repaint();
        }
        if pointer.is_some_and(|pointer| self.grasp(view, pointer).is_some()) {
            ui.ctx().set_cursor_icon(CursorIcon::Grab);
        } else if self
            .hover
            .is_some_and(|hit| hit.side.is_some() || hit.joint.is_some())
            && !is_moving
        {
            ui.ctx().set_cursor_icon(CursorIcon::PointingHand);
        }
        is_moving
    }
}
