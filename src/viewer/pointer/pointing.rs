//! What the pointer is on, and what a click or a box selects.

use super::gizmo::{Gizmo, Group, Handle};
use super::navigation::Navigator;
use super::pick::{Hit, Picker};
use crate::geometry::{Axis, Bounds};
use crate::scene::{ControlPoint, Item};
use crate::topology::Border;
use crate::viewer::command::Command;
use crate::viewer::selection::Selection;
use crate::viewer::view::View;
use egui::{Pos2, Rect, Response};
use glam::DVec3;

/// How near, in points, the pointer must come to an edge, and to a control point or a handle.
pub const EDGE_GRASP: f64 = 6.0;
const GRASP: f32 = 8.0;
/// Of a control point and a handle, the point is taken unless the handle is this much nearer.
const POINT_FAVOUR: f32 = 3.0;

/// What the pointer would take hold of.
#[derive(Clone, Copy)]
pub enum Hold {
    Point(ControlPoint),
    Handle(Handle),
}

/// A view, as it is seen on screen.
#[derive(Clone, Copy)]
pub struct Pointing<'a> {
    pub view: &'a View,
    pub navigator: &'a Navigator,
}

fn extends(response: &Response) -> bool {
    response
        .ctx
        .input(|input| input.modifiers.shift || input.modifiers.command)
}

impl Pointing<'_> {
    /// The control points that are drawn, each with its place in the scene and on screen.
    fn points(&self) -> Vec<(ControlPoint, DVec3, Pos2)> {
        let scene = &self.view.edited().scene;
        let points = self
            .view
            .selection
            .netted(scene)
            .into_iter()
            .flat_map(|item| scene.points_of(item));
        points
            .filter_map(|(point, at)| Some((point, at, self.navigator.on_screen(at)?)))
            .collect()
    }

    /// The control point within grasp, and how far it is. Of two in line, it is the one in front.
    fn point_at(&self, pointer: Pos2) -> Option<(ControlPoint, f32)> {
        let back = self.navigator.camera.axes().z_axis;
        let points = self.points().into_iter();
        let each = points.map(|(point, at, seen)| (point, seen.distance(pointer), -at.dot(back)));
        let near = each.filter(|&(_, apart, _)| apart < GRASP);
        let nearest = near.min_by(|a, b| {
            a.1.round()
                .total_cmp(&b.1.round())
                .then(a.2.total_cmp(&b.2))
        });
        nearest.map(|(point, apart, _)| (point, apart))
    }

    /// The normal of the plane that a group of curves is to stay in, if it has one.
    pub fn plane_of(&self, group: &Group) -> Option<DVec3> {
        group.plane(self.view.edited(), self.navigator.camera.axes().z_axis)
    }

    /// The selection's gizmo. Only a whole curve has handles that lead out of its plane.
    pub fn gizmo(&self) -> Option<Gizmo> {
        let model = self.view.edited();
        let group = Group::new(model, self.view.selection.movable(&model.scene))?;
        let plane = self
            .plane_of(&group)
            .filter(|_| !self.view.selection.points().is_empty());
        Gizmo::new(&group, self.navigator, plane).filter(|_| !self.view.settings.comparing)
    }

    /// What a press would take hold of.
    pub fn hold_at(&self, gizmo: Option<&Gizmo>, pointer: Pos2) -> Option<Hold> {
        let handle = gizmo
            .and_then(|gizmo| gizmo.nearest(pointer))
            .filter(|&(_, apart)| apart < GRASP);
        match (self.point_at(pointer), handle) {
            (Some((point, _)), Some((Handle::Free, _)) | None) => Some(Hold::Point(point)),
            (Some((point, own)), Some((_, other))) if own < other + POINT_FAVOUR => {
                Some(Hold::Point(point))
            }
            (_, handle) => handle.map(|(handle, _)| Hold::Handle(handle)),
        }
    }

    /// What lies under the pointer.
    pub fn pick(&self, pointer: Pos2) -> Option<Hit> {
        self.pick_among(pointer, self.view.shows_construction())
    }

    /// The same, with or without the curves that surfaces are made from.
    pub fn pick_among(&self, pointer: Pos2, shows_construction: bool) -> Option<Hit> {
        let picker = Picker {
            // A recipe is made from the scene as it is, and not from its preview.
            subject: self
                .view
                .recipe()
                .map_or(self.view.subject(), |_| &self.view.state.subject),
            shows_construction,
            camera: &self.navigator.camera,
            place: self.navigator.place(pointer),
            reach: EDGE_GRASP / self.navigator.half_height(),
        };
        picker.pick()
    }

    /// What a click selects.
    pub fn click(&self, pointer: Pos2, response: &Response) -> Option<Command> {
        let (selection, scene, extend) = (
            &self.view.selection,
            &self.view.edited().scene,
            extends(response),
        );
        if let Some((point, _)) = self.point_at(pointer) {
            let alone = selection.with_point(point, false);
            return Some(Command::Select(match () {
                _ if alone.has_cage_points(scene) => selection.with_point(point, extend),
                _ if response.triple_clicked() => alone.with_rows(scene, Axis::V),
                _ if response.double_clicked() => alone.with_rows(scene, Axis::U),
                _ => selection.with_point(point, extend),
            }));
        }
        let Some(hit) = self.pick(pointer) else {
            return (!extend).then_some(Command::Select(Selection::None));
        };
        if let Some(part) = selection.with_part_of_cage(scene, hit.element, hit.side, extend) {
            return Some(Command::Select(part));
        }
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
        let edges = selection.with_edge(self.view.edited(), Border::new(hit.element, side), extend);
        Some(if extend {
            Command::Select(edges)
        } else {
            Command::Inspect(edges)
        })
    }

    /// A right-click selects what it is on, unless that is selected already.
    pub fn right_click(&self, pointer: Pos2) -> Option<Command> {
        let scene = &self.view.edited().scene;
        let alone = Selection::None.with_element(scene, self.pick(pointer)?.element, false);
        let is_of_items = matches!(
            self.view.selection,
            Selection::None | Selection::Items { .. }
        );
        let selection = &self.view.selection;
        let is_selected = match alone.made().first() {
            Some(maker) => selection.made().contains(maker),
            None => selection.members().contains(alone.members().first()?),
        };
        (is_of_items && !is_selected).then_some(Command::Select(alone))
    }

    /// The control points in a box, or if none are drawn there the items whose middles are.
    pub fn boxed(&self, rect: Rect, extend: bool) -> Selection {
        let inside = self
            .points()
            .into_iter()
            .filter(|&(.., seen)| rect.contains(seen));
        let points = Vec::from_iter(inside.map(|(point, ..)| point));
        if !points.is_empty() {
            return self.view.selection.with_points(points, extend);
        }
        let scene = &self.view.edited().scene;
        let is_inside = |&item: &Item| {
            let middle = Bounds::of(scene.control_points(item).iter().copied()).centre();
            !self.view.subject().hidden.contains(&item)
                && self
                    .navigator
                    .on_screen(middle)
                    .is_some_and(|seen| rect.contains(seen))
        };
        let is_kept = |item: &Item| extend && self.view.selection.members().contains(item);
        Selection::items(
            scene
                .editable_items()
                .filter(|item| is_inside(item) || is_kept(item))
                .collect(),
        )
    }
}
