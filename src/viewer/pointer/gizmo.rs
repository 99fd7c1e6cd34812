//! The handles that move, rotate and scale the selection.

use super::navigation::Navigator;
use crate::geometry::{Bounds, distance_to_segment, plane_of, steps};
use crate::model::Model;
use crate::scene::{ControlPoint, Direction, Edit, Item, planes_of};
use egui::{Color32, Painter, Pos2, Rect, Shape, Stroke, Vec2};
use glam::{DMat3, DVec3};
use std::collections::BTreeSet;
use std::f64::consts::FRAC_PI_2;

/// The colours of x, y and z.
pub const AXIS_COLOURS: [[u8; 3]; 3] = [[240, 80, 80], [120, 210, 70], [90, 130, 255]];
/// In points from the middle: the tip of an arrow, a square, an arc, and the ring.
const ARROW: f32 = 84.0;
const SQUARE: f32 = 58.0;
const ARC: f32 = 50.0;
const RING: f32 = 9.0;
const ARC_STEPS: usize = 12;
/// A handle that is turned so far that it keeps less than this of its length is left out.
const LEAST_SEEN: f32 = 0.25;
/// A direction is along a plane's normal if their cosine is more than this.
const ALONG: f64 = 0.999;
/// Results are rounded at this many digits below the model's size, so that 90° is a right angle.
const DIGITS: f64 = 12.0;

/// A part of the gizmo.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Handle {
    /// Moves in the plane of the picture, or in the curve's own.
    Free,
    Move(Direction),
    Rotate(Direction),
    Scale(Direction),
}

/// Some control points with their places, which are to move as one.
#[derive(Clone)]
pub struct Group {
    pub points: Vec<(ControlPoint, DVec3)>,
    pub bounds: Bounds,
    /// What it turns and scales about: its middle, or that of itself and the image that it touches.
    pub pivot: DVec3,
    /// The size of the model.
    size: f64,
}

impl Group {
    /// `None` if there is no point.
    pub fn new(model: &Model, points: Vec<(ControlPoint, DVec3)>) -> Option<Self> {
        let bounds = Bounds::of(points.iter().map(|&(_, at)| at));
        let scene = &model.scene;
        let mut pivot = bounds.centre();
        for axis in planes_of(scene, points.first()?.0.item).map(|plane| plane as usize) {
            if bounds.min[axis] == 0.0 || bounds.max[axis] == 0.0 {
                pivot[axis] = 0.0;
            }
        }
        Some(Self {
            points,
            bounds,
            pivot,
            size: model.tolerance.size,
        })
    }

    /// Whether it is in one place, and so can only be moved.
    pub fn is_one_point(&self) -> bool {
        self.bounds.diagonal() == 0.0
    }

    /// The normal of the plane of its curves, if it is of curves that have one. A straight line has
    /// the coordinate plane that it lies in, and that is most nearly square to `sight`.
    pub fn plane(&self, model: &Model, sight: DVec3) -> Option<DVec3> {
        let scene = &model.scene;
        let items: BTreeSet<Item> = self.points.iter().map(|(point, _)| point.item).collect();
        if !items.iter().all(|&item| scene.is_curve(item)) {
            return None;
        }
        let points = Vec::from_iter(
            items
                .into_iter()
                .flat_map(|item| scene.control_points(item))
                .copied(),
        );
        let bounds = Bounds::of(points.iter().copied());
        let flat = (0..3).filter(|&axis| bounds.max[axis] == bounds.min[axis]);
        let facing = flat.max_by(|&a, &b| sight[a].abs().total_cmp(&sight[b].abs()));
        facing
            .map(|axis| DVec3::AXES[axis])
            .or_else(|| plane_of(&points, model.tolerance.gap))
    }

    /// The edit that maps it linearly about its pivot, and shifts it.
    pub fn transformed(&self, map: DMat3, shift: DVec3) -> Edit {
        let places = 10f64.powf(DIGITS - self.size.max(self.bounds.magnitude()).log10().ceil());
        let moved = |&(point, from): &(ControlPoint, DVec3)| {
            let change = (map - DMat3::IDENTITY) * (from - self.pivot) + shift;
            let rounded = ((from + change) * places).round() / places + 0.0;
            (
                point,
                DVec3::select(
                    (change.abs() * places).cmplt(DVec3::splat(0.5)),
                    from,
                    rounded,
                ),
            )
        };
        Edit::Move(self.points.iter().map(moved).collect())
    }
}

/// The handles of a group, as lines on screen.
pub struct Gizmo {
    pub middle: Pos2,
    handles: Vec<(Handle, Vec<Pos2>)>,
}

impl Gizmo {
    /// If `plane` is a normal, no handle leads out of that plane.
    pub fn new(group: &Group, navigator: &Navigator, plane: Option<DVec3>) -> Option<Self> {
        let middle = navigator.on_screen(group.pivot)?;
        let extents = group.bounds.max - group.bounds.min;
        let mut handles = vec![(Handle::Free, vec![middle; 2])];
        for direction in Direction::ALL {
            let [own, next, last] = [0, 1, 2].map(|k| DVec3::AXES[(direction as usize + k) % 3]);
            let heading = navigator.heading(own);
            let is_normal = plane.map(|normal| normal.dot(own).abs() > ALONG);
            let at = |reach: f32| middle + heading * reach;
            if heading.length() > LEAST_SEEN && is_normal != Some(true) {
                handles.push((Handle::Move(direction), vec![at(2.0 * RING), at(ARROW)]));
                handles.extend(
                    (extents.dot(own) > 0.0)
                        .then(|| (Handle::Scale(direction), vec![at(-SQUARE); 2])),
                );
            }
            let faces_eye = 1.0 - heading.length_sq() > LEAST_SEEN * LEAST_SEEN;
            if faces_eye && !group.is_one_point() && is_normal != Some(false) {
                let on_arc = |t: f64| {
                    let (sin, cos) = (FRAC_PI_2 * (0.15 + 0.7 * t)).sin_cos();
                    middle + navigator.heading(next * cos + last * sin) * ARC
                };
                handles.push((
                    Handle::Rotate(direction),
                    steps(ARC_STEPS).map(on_arc).collect(),
                ));
            }
        }
        Some(Self { middle, handles })
    }

    /// The handle that is nearest to the pointer, and how many points away it is.
    pub fn nearest(&self, pointer: Pos2) -> Option<(Handle, f32)> {
        let flat = |place: Pos2| DVec3::new(place.x.into(), place.y.into(), 0.0);
        let apart = |(handle, line): &(Handle, Vec<Pos2>)| {
            let each = line
                .array_windows()
                .map(|&[from, to]| distance_to_segment(flat(pointer), flat(from), flat(to)));
            let radius = if line[0] == line[1] { RING / 2.0 } else { 0.0 };
            (*handle, each.fold(f64::INFINITY, f64::min) as f32 - radius)
        };
        self.handles
            .iter()
            .map(apart)
            .min_by(|(_, a), (_, b)| a.total_cmp(b))
    }

    /// Paints it, with one handle lit.
    pub fn paint(&self, painter: &Painter, lit: Option<Handle>) {
        for (handle, line) in &self.handles {
            let [r, g, b] = match *handle {
                _ if lit == Some(*handle) => [255, 225, 90],
                Handle::Free => [235; 3],
                Handle::Move(axis) | Handle::Rotate(axis) | Handle::Scale(axis) => {
                    AXIS_COLOURS[axis as usize]
                }
            };
            let (colour, edge) = (
                Color32::from_rgb(r, g, b),
                Stroke::new(1.0, Color32::from_black_alpha(160)),
            );
            let tip = line[line.len() - 1];
            painter.add(Shape::line(line.clone(), (4.0, edge.color)));
            painter.add(Shape::line(line.clone(), (2.2, colour)));
            painter.add(match handle {
                Handle::Free => Shape::circle_stroke(tip, RING, (1.5, colour)),
                Handle::Move(_) => {
                    let along = (tip - self.middle).normalized() * RING;
                    let corners = vec![
                        tip + along,
                        tip - 0.6 * (along + along.rot90()),
                        tip - 0.6 * (along - along.rot90()),
                    ];
                    Shape::convex_polygon(corners, colour, edge)
                }
                Handle::Rotate(_) => Shape::circle_filled(line[line.len() / 2], RING / 2.0, colour),
                Handle::Scale(_) => Shape::rect_filled(
                    Rect::from_center_size(tip, Vec2::splat(RING + 1.0)),
                    1.0,
                    colour,
                ),
            });
        }
    }
}
