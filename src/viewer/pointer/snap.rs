//! Where a dragged or drawn point goes: to another point, to the grid, or to a round number.

use super::navigation::Navigator;
use crate::scene::{Item, maker_at, round_down};
use crate::viewer::tool::{Clicks, Tool};
use crate::viewer::view::View;
use egui::Pos2;
use glam::DVec3;

/// The lines of the grid are no further apart than this, in points.
const WIDEST_CELL: f64 = 30.0;
/// How near, in points, the pointer must come to a point or an axis to go there.
const PULL: f32 = 10.0;
/// Without snapping, a place is rounded to this many in a point. More would only clutter the file.
const PLACES_PER_POINT: f64 = 10.0;
/// No more control points than this are looked through.
const MOST_POINTS: usize = 50_000;

/// The multiple of a round step that is nearest to a value, with no more digits than it needs.
pub fn multiple(value: f64, step: f64) -> f64 {
    let count = (value / step).round() + 0.0;
    if step < 1.0 {
        count / step.recip().round()
    } else {
        count * step
    }
}

/// The width of the grid's cells.
pub fn cell(navigator: &Navigator) -> f64 {
    round_down(WIDEST_CELL * navigator.point_size())
}

/// The step to which lengths are rounded.
pub fn step(view: &View, navigator: &Navigator) -> f64 {
    if view.settings.snaps {
        cell(navigator)
    } else {
        fine_step(navigator)
    }
}

/// The same without snapping.
pub fn fine_step(navigator: &Navigator) -> f64 {
    10f64.powf((navigator.point_size() / PLACES_PER_POINT).log10().floor())
}

/// The control points that are not hidden, nor those of a fit, if snapping is on.
pub fn magnets(view: &View) -> Vec<DVec3> {
    let scene = &view.edited().scene;
    let is_made = |item: &Item| {
        !matches!(item, Item::Element(_))
            && scene.handles(*item).is_none()
            && maker_at(scene, scene.elements_of(item)[0]).is_some()
    };
    let is_of_body = |item: Item| scene.cage_at(item).is_some() && scene.handles(item).is_none();
    let shown = scene
        .items()
        .filter(|item| !is_made(item) && !is_of_body(*item))
        .filter(|item| !view.subject().hidden.contains(item));
    let most = if view.settings.snaps { MOST_POINTS } else { 0 };
    shown
        .flat_map(|item| scene.control_points(item))
        .copied()
        .take(most)
        .collect()
}

/// The nearest of some points to the pointer, if one is near enough to pull.
pub fn pulling(navigator: &Navigator, pointer: Pos2, points: &[DVec3]) -> Option<DVec3> {
    let apart = |&point: &DVec3| Some((point, navigator.on_screen(point)?.distance(pointer)));
    let near = points
        .iter()
        .filter_map(apart)
        .filter(|&(_, apart)| apart < PULL);
    near.min_by(|(_, a), (_, b)| a.total_cmp(b))
        .map(|(point, _)| point)
}

/// The point that a click would add to a curve that has some already. It is in the drawing plane,
/// or the one beside it through the last point. The axes pull even if nothing else does, so that a
/// profile can be closed.
pub fn drawn(view: &View, navigator: &Navigator, pointer: Pos2, so_far: &[DVec3]) -> Option<DVec3> {
    let axis = navigator.drawing_axis();
    let level = so_far.last().map_or(0.0, |last| last[axis]);
    let mut magnets = magnets(view);
    magnets.extend(so_far.first());
    // Of several in line, the one in the plane is taken. One beside it is too, by a curve that passes through its points.
    magnets.sort_by_key(|point| point[axis] != level);
    let may_leave =
        matches!(&view.tool, Some(Tool::Draw(sketch)) if sketch.clicks == Clicks::Through);
    magnets.retain(|point| so_far.is_empty() || may_leave || point[axis] == level);
    pulling(navigator, pointer, &magnets).or_else(|| {
        let normal = DVec3::AXES[axis];
        let step = step(view, navigator);
        let pull = f64::from(PULL) * navigator.point_size();
        let under = navigator.in_plane(pointer, normal * level, normal)?;
        let mut point = under.map(|x| {
            if x.abs() < pull {
                0.0
            } else {
                multiple(x, step)
            }
        });
        point[axis] = level;
        Some(point)
    })
}
