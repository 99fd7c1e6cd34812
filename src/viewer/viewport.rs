//! The pointer in the scene: hover, click, boxes, drags and drawing.

use super::command::{Action, Command};
use super::file::proposal::Proposal;
use super::panels;
use super::pointer::drag::Drag;
use super::pointer::gizmo::{Gizmo, Group, Handle};
use super::pointer::guides;
use super::pointer::navigation::Navigator;
use super::pointer::pick::Hit;
use super::pointer::pointing::{EDGE_GRASP, Hold, Pointing};
use super::pointer::{clip, snap};
use super::sources::{Click, after_click, wants_curve};
use super::tool::{Sketch, Tape, Tool};
use super::view::View;
use crate::model::Pick;
use crate::render::{Camera, legend};
use crate::scene::Note;
use crate::text::figure;
use egui::{Color32, CursorIcon, Event, Painter, PointerButton, Pos2, Rect, Response};
use glam::DVec3;

/// An edge that slants away may be this many times as far from a click as it looks.
const EDGE_REACHES: f64 = 3.0;

/// What a press of the first button has begun.
enum Press {
    Drag(Box<Drag>),
    /// A box, from this corner.
    Box(Pos2),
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

    fn pointing<'a>(&'a self, view: &'a View) -> Pointing<'a> {
        Pointing {
            view,
            navigator: &self.navigator,
        }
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
        let (handle, taken) = match self.pointing(view).hold_at(gizmo, pressed_at)? {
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
        let plane = self.pointing(view).plane_of(&group);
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
                    .then(|| Command::Select(self.pointing(view).boxed(rect, extend)))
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
        let gizmo = self.pointing(view).gizmo();
        if response.drag_started_by(PointerButton::Primary) {
            self.press = self.begin(view, gizmo.as_ref(), response, out);
        }
        let hold = response
            .hover_pos()
            .and_then(|pointer| self.pointing(view).hold_at(gizmo.as_ref(), pointer));
        let lit = match (&self.press, hold) {
            (Some(Press::Drag(drag)), _) => Some(drag.handle),
            (None, Some(Hold::Handle(handle))) => Some(handle),
            _ => None,
        };
        gizmo.iter().for_each(|gizmo| gizmo.paint(painter, lit));
        out.extend(self.carry_on(view, response, painter));
        match response.interact_pointer_pos() {
            Some(pointer) if response.clicked() => {
                out.extend(self.pointing(view).click(pointer, response))
            }
            Some(pointer) if response.secondary_clicked() => {
                out.extend(self.pointing(view).right_click(pointer))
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
        if response.secondary_clicked() || sketch.is_closed() {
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

    /// The place on the model that was just clicked.
    fn clicked(&self, view: &View, response: &Response) -> Option<Hit> {
        if response.hovered() {
            response.ctx.set_cursor_icon(CursorIcon::Crosshair);
        }
        let is_extending = response.ctx.input(|input| input.modifiers.shift);
        let wants_curve = view
            .recipe()
            .is_some_and(|recipe| wants_curve(recipe, is_extending));
        self.pointing(view).pick_among(
            dragged_to(response).filter(|_| response.clicked())?,
            wants_curve,
        )
    }

    /// The pointer tells the radius under it, and a click adds to what is measured.
    fn measure(
        &self,
        view: &View,
        tape: &Tape,
        response: &Response,
        painter: &Painter,
    ) -> Option<Command> {
        if let Some((hit, pointer)) = self.hover.zip(response.hover_pos()) {
            guides::tell(
                painter,
                pointer,
                view.shown().describe_radius(hit.element, hit.uv),
            );
        }
        let Hit { element, uv, .. } = self.clicked(view, response)?;
        let pick = Pick {
            element,
            uv,
            reach: EDGE_GRASP * self.navigator.point_size(),
            is_point: tape.takes_points,
        };
        Some(Command::SetTool(Tool::Measure(
            tape.with(pick, view.shown()),
        )))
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
            Some(Tool::Measure(tape)) => out.extend(self.measure(view, tape, &response, &painter)),
            Some(Tool::Note(id, None)) => out.extend(self.clicked(view, &response).map(|hit| {
                let note = Note {
                    text: String::new(),
                    position: hit.position,
                    view: None,
                };
                Command::SetTool(Tool::Note(*id, Some(note)))
            })),
            Some(Tool::Propose(Proposal::Make(recipe))) => {
                out.extend(self.clicked(view, &response).map(|hit| {
                    let click = Click {
                        hit,
                        reach: EDGE_REACHES * EDGE_GRASP * self.navigator.point_size(),
                        is_extending: ui.input(|input| input.modifiers.shift),
                        sight: self.navigator.camera.axes().z_axis,
                    };
                    Command::SetTool(Tool::Propose(Proposal::Make(after_click(
                        recipe,
                        view.edited(),
                        &click,
                    ))))
                }))
            }
            Some(_) => {}
        }
        out.extend(
            view.settings
                .clip
                .and_then(|own| clip::handle(ui, view, own, &self.navigator))
                .map(Command::SetClip),
        );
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
            self.hover = pointer
                .filter(|_| view.recipe().is_none())
                .and_then(|pointer| self.pointing(view).pick(pointer));
            self.hovered_at = sight;
            ui.ctx().request_repaint();
        }
        is_moving
    }
}
