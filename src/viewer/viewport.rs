//! The pointer in the scene: hover, click, boxes, drags and drawing.

use super::command::{Action, Command};
use super::drag::Drag;
use super::gizmo::{Gizmo, Group, Handle};
use super::navigation::Navigator;
use super::pick::{Hit, Picker};
use super::selection::Selection;
use super::tool::{Sketch, Tool};
use super::view::View;
use super::{guides, panels, snap};
use crate::geometry::{Axis, Bounds};
use crate::render::{Camera, legend};
use crate::scene::{ControlPoint, Item};
use crate::text::figure;
use crate::topology::Border;
use egui::{Color32, CursorIcon, Event, Painter, PointerButton, Pos2, Rect, Response};
use glam::DVec3;

/// How near, in points, the pointer must come to an edge, and to a control point or a handle.
const EDGE_GRASP: f64 = 6.0;
const GRASP: f32 = 8.0;
/// Of a control point and a handle, the point is taken unless the handle is this much nearer.
const POINT_FAVOUR: f32 = 3.0;

/// What a press of the first button has begun.
enum Press {
    Drag(Box<Drag>),
    /// A box, from this corner.
    Box(Pos2),
}

/// What the pointer would take hold of.
#[derive(Clone, Copy)]
enum Hold {
    Point(ControlPoint),
    Handle(Handle),
}

/// The picture of the scene, as a control.
pub struct Viewport {
    pub navigator: Navigator,
    /// What is under the pointer, and the place and camera that it was found for.
    pub hover: Option<Hit>,
    hovered_at: Option<(Pos2, Camera)>,
    /// The point that a click would add to the curve that is being drawn.
    pub next_point: Option<DVec3>,
    press: Option<Press>,
}

fn extends(response: &Response) -> bool {
    response
        .ctx
        .input(|input| input.modifiers.shift || input.modifiers.command)
}

/// Where a drag has come to. In a slow frame the pointer may have gone on since it was let go.
fn dragged_to(response: &Response) -> Option<Pos2> {
    let released_at = |event: &Event| match *event {
        Event::PointerButton {
            pos,
            pressed: false,
            ..
        } => Some(pos),
        _ => None,
    };
    let released = response
        .ctx
        .input(|input| input.events.iter().find_map(released_at));
    released.or(response.interact_pointer_pos())
}

impl Viewport {
    /// With nothing under the pointer.
    pub fn new(navigator: Navigator) -> Self {
        Self {
            navigator,
            hover: None,
            hovered_at: None,
            next_point: None,
            press: None,
        }
    }

    /// The scene has changed under the pointer.
    pub fn forget_pointer(&mut self) {
        self.hover = None;
        self.hovered_at = None;
    }

    /// The control points that are drawn, each with its place in the scene and on screen.
    fn points(&self, view: &View) -> Vec<(ControlPoint, DVec3, Pos2)> {
        let scene = &view.edited().scene;
        let points = view
            .selection
            .netted(scene)
            .into_iter()
            .flat_map(|item| scene.points_of(item));
        points
            .filter_map(|(point, at)| Some((point, at, self.navigator.on_screen(at)?)))
            .collect()
    }

    /// The control point within grasp, and how far it is. Of two in line, it is the one in front.
    fn point_at(&self, view: &View, pointer: Pos2) -> Option<(ControlPoint, f32)> {
        let back = self.navigator.camera.axes().z_axis;
        let points = self.points(view).into_iter();
        let each = points.map(|(point, at, seen)| (point, seen.distance(pointer), -at.dot(back)));
        let near = each.filter(|&(_, apart, _)| apart < GRASP);
        let nearest = near.min_by(|a, b| {
            a.1.round()
                .total_cmp(&b.1.round())
                .then(a.2.total_cmp(&b.2))
        });
        nearest.map(|(point, apart, _)| (point, apart))
    }

    fn plane_of(&self, view: &View, group: &Group) -> Option<DVec3> {
        group.plane(view.edited(), self.navigator.camera.axes().z_axis)
    }

    /// The selection's gizmo. Only a whole curve has handles that lead out of its plane.
    fn gizmo(&self, view: &View) -> Option<Gizmo> {
        let model = view.edited();
        let group = Group::new(model, view.selection.movable(&model.scene))?;
        let plane = self
            .plane_of(view, &group)
            .filter(|_| !view.selection.points().is_empty());
        Gizmo::new(&group, &self.navigator, plane).filter(|_| !view.settings.comparing)
    }

    fn hold_at(&self, view: &View, gizmo: Option<&Gizmo>, pointer: Pos2) -> Option<Hold> {
        let handle = gizmo
            .and_then(|gizmo| gizmo.nearest(pointer))
            .filter(|&(_, apart)| apart < GRASP);
        match (self.point_at(view, pointer), handle) {
            (Some((point, _)), Some((Handle::Free, _)) | None) => Some(Hold::Point(point)),
            (Some((point, own)), Some((_, other))) if own < other + POINT_FAVOUR => {
                Some(Hold::Point(point))
            }
            (_, handle) => handle.map(|(handle, _)| Hold::Handle(handle)),
        }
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

    fn click(&self, view: &View, pointer: Pos2, response: &Response) -> Option<Command> {
        let (selection, scene, extend) = (&view.selection, &view.edited().scene, extends(response));
        if let Some((point, _)) = self.point_at(view, pointer) {
            let alone = selection.with_point(point, false);
            return Some(Command::Select(match () {
                _ if response.triple_clicked() => alone.with_rows(scene, Axis::V),
                _ if response.double_clicked() => alone.with_rows(scene, Axis::U),
                _ => selection.with_point(point, extend),
            }));
        }
        let Some(hit) = self.pick(view, pointer) else {
            return (!extend).then_some(Command::Select(Selection::None));
        };
        let extends_items = extend && !selection.members().is_empty();
        if let Some(joint) = hit.joint.filter(|_| !extends_items) {
            return Some(Command::Inspect(Selection::Joint(joint)));
        }
        let Some(side) = hit.side.filter(|_| !extends_items) else {
            return Some(Command::Select(selection.with_element(
                scene,
                hit.element,
                extend,
            )));
        };
        let edges = selection.with_edge(view.edited(), Border::new(hit.element, side), extend);
        Some(if extend {
            Command::Select(edges)
        } else {
            Command::Inspect(edges)
        })
    }

    /// A right-click selects what it is on, unless that is selected already.
    fn right_click(&self, view: &View, pointer: Pos2) -> Option<Command> {
        let scene = &view.edited().scene;
        let alone = Selection::None.with_element(scene, self.pick(view, pointer)?.element, false);
        let is_of_items = matches!(view.selection, Selection::None | Selection::Items { .. });
        let is_selected = view.selection.members().contains(alone.members().first()?);
        (is_of_items && !is_selected).then_some(Command::Select(alone))
    }

    /// The control points in a box, or if none are drawn there the items whose middles are.
    fn boxed(&self, view: &View, rect: Rect, extend: bool) -> Selection {
        let inside = self
            .points(view)
            .into_iter()
            .filter(|&(.., seen)| rect.contains(seen));
        let points = Vec::from_iter(inside.map(|(point, ..)| point));
        if !points.is_empty() {
            return view.selection.with_points(points, extend);
        }
        let scene = &view.edited().scene;
        let is_inside = |&item: &Item| {
            let middle = Bounds::of(scene.control_points(item).iter().copied()).centre();
            !view.subject().hidden.contains(&item)
                && self
                    .navigator
                    .on_screen(middle)
                    .is_some_and(|seen| rect.contains(seen))
        };
        let is_kept = |item: &Item| extend && view.selection.members().contains(item);
        let movable = scene
            .editable_items()
            .filter(|item| !matches!(item, Item::Trimmed(_)));
        Selection::items(
            movable
                .filter(|item| is_inside(item) || is_kept(item))
                .collect(),
        )
    }

    /// What a drag with the first button does, if it is not for the camera.
    fn begin(
        &self,
        view: &View,
        gizmo: Option<&Gizmo>,
        response: &Response,
        out: &mut Vec<Command>,
    ) -> Option<Press> {
        let (pressed_at, modifiers) = response
            .ctx
            .input(|input| (input.pointer.press_origin(), input.modifiers));
        let pressed_at = pressed_at?;
        if modifiers.command {
            return Some(Press::Box(pressed_at));
        }
        let model = view.edited();
        let mut selection = view.selection.clone();
        let (handle, taken) = match self.hold_at(view, gizmo, pressed_at)? {
            Hold::Handle(handle) => (handle, None),
            Hold::Point(point) => {
                if !selection.points().contains(&point) {
                    selection = selection.with_point(point, modifiers.shift);
                    out.push(Command::Select(selection.clone()));
                }
                (Handle::Free, model.scene.position_of(point))
            }
        };
        let group = Group::new(model, selection.movable(&model.scene))?;
        let mut magnets = snap::magnets(view);
        magnets.retain(|&magnet| {
            taken.is_some() && group.points.iter().all(|&(_, own)| own != magnet)
        });
        let plane = self.plane_of(view, &group);
        Some(Press::Drag(
            Drag {
                group,
                handle,
                taken,
                plane,
                magnets,
                pressed_at,
            }
            .into(),
        ))
    }

    /// Carries on what a press has begun.
    fn carry_on(&self, view: &View, response: &Response, painter: &Painter) -> Option<Command> {
        let pointer = dragged_to(response)?;
        match self.press.as_ref()? {
            Press::Drag(drag) => {
                let (edit, told) = response
                    .ctx
                    .input(|input| drag.edit(view, &self.navigator, pointer, input));
                guides::tell(painter, pointer, told);
                let has_moved =
                    response.drag_delta() != egui::Vec2::ZERO || response.drag_stopped();
                has_moved.then_some(Command::Drag(edit, response.id))
            }
            Press::Box(corner) => {
                let rect = Rect::from_two_pos(*corner, pointer);
                painter.rect(
                    rect,
                    0.0,
                    Color32::from_white_alpha(12),
                    (1.0, Color32::WHITE),
                    egui::StrokeKind::Inside,
                );
                let extend = response.ctx.input(|input| input.modifiers.shift);
                response
                    .drag_stopped()
                    .then(|| Command::Select(self.boxed(view, rect, extend)))
            }
        }
    }

    /// Selects and drags.
    fn handle(
        &mut self,
        view: &View,
        response: &Response,
        painter: &Painter,
        out: &mut Vec<Command>,
    ) {
        let gizmo = self.gizmo(view);
        if response.drag_started_by(PointerButton::Primary) {
            self.press = self.begin(view, gizmo.as_ref(), response, out);
        }
        let hold = response
            .hover_pos()
            .and_then(|pointer| self.hold_at(view, gizmo.as_ref(), pointer));
        let lit = match (&self.press, hold) {
            (Some(Press::Drag(drag)), _) => Some(drag.handle),
            (None, Some(Hold::Handle(handle))) => Some(handle),
            _ => None,
        };
        gizmo.iter().for_each(|gizmo| gizmo.paint(painter, lit));
        out.extend(self.carry_on(view, response, painter));
        match response.interact_pointer_pos() {
            Some(pointer) if response.clicked() => out.extend(self.click(view, pointer, response)),
            Some(pointer) if response.secondary_clicked() => {
                out.extend(self.right_click(view, pointer))
            }
            _ => {}
        }
        response.context_menu(|ui| panels::context_menu(ui, view, out));
        if hold.is_some() {
            response.ctx.set_cursor_icon(CursorIcon::Grab);
        } else if self
            .hover
            .is_some_and(|hit| hit.side.is_some() || hit.joint.is_some())
            && !response.dragged()
        {
            response.ctx.set_cursor_icon(CursorIcon::PointingHand);
        }
    }

    /// A click adds a point to a curve. A right-click ends it.
    fn draw(
        &mut self,
        view: &View,
        sketch: &Sketch,
        response: &Response,
        painter: &Painter,
    ) -> Option<Command> {
        if response.secondary_clicked() {
            return Some(Command::Do(Action::Accept));
        }
        let pointer = dragged_to(response)
            .filter(|_| response.clicked())
            .or(response.hover_pos())?;
        let point = snap::drawn(view, &self.navigator, pointer, &sketch.points)?;
        self.next_point = Some(point);
        response.ctx.set_cursor_icon(CursorIcon::Crosshair);
        guides::tell(painter, pointer, point.to_array().map(figure).join(", "));
        let mut longer = sketch.clone();
        longer.points.push(point);
        (response.clicked() && sketch.points.last() != Some(&point))
            .then_some(Command::SetTool(Tool::Draw(longer)))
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
        painter.image(picture, rect, whole, Color32::WHITE);
        if view.settings.look.overlays.legend {
            legend::paint(&painter, rect, view.subject(), &view.settings.look);
        }
        guides::paint(&painter, view, &self.navigator);

        self.next_point = None;
        match &view.tool {
            None => self.handle(view, &response, &painter, out),
            Some(Tool::Draw(sketch)) => out.extend(self.draw(view, sketch, &response, &painter)),
            Some(_) => {}
        }
        if response.dragged() && self.press.is_none() {
            self.navigator.drag(&response);
        }
        self.press.take_if(|_| !response.dragged());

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
        is_moving
    }
}
