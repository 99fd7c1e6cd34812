//! What helps a user to find their way: the axes and grid, and u and v on the selected patch.

use super::gizmo::AXIS_COLOURS;
use super::navigation::Navigator;
use super::snap;
use crate::geometry::{Axis, Corner};
use crate::render::stroke::{Pen, Strokes};
use crate::scene::{Direction, Item};
use crate::topology::Patches;
use crate::viewer::view::View;
use egui::{Align2, Color32, FontId, Painter, Pos2, Vec2, vec2};
use glam::DVec3;

/// The grid reaches this many half-heights of the picture from its middle, in stretches of this
/// many cells. Every so many lines, one is stronger.
const GRID_REACH: f64 = 1.8;
const STRETCH: i32 = 5;
const GRID: Pen = Pen::new([255, 255, 255], 1.0);
const GRID_ALPHA: f64 = 26.0;
/// In points: the arms of the axes in the corner, how far in those are, and the arrows of a patch.
const ARM: f32 = 26.0;
const CORNER: Vec2 = vec2(-52.0, -78.0);
const ARROW: f32 = 40.0;
const PARAMETER: Color32 = Color32::from_rgb(255, 170, 255);
const NORMAL: Color32 = Color32::from_rgb(150, 220, 255);

/// A grid through the origin in the drawing plane, which fades away from the middle of the picture,
/// and the three axes.
pub fn grid(strokes: &mut Strokes, navigator: &Navigator) {
    let camera = &navigator.camera;
    let cell = snap::cell(navigator);
    let [x, y] = [1, 2].map(|k| DVec3::AXES[(navigator.drawing_axis() + k) % 3]);
    let count = (GRID_REACH * camera.reach / cell) as i32 / STRETCH * STRETCH + STRETCH;
    let wide = f64::from(STRETCH) * cell;
    let middle: DVec3 = [x, y]
        .map(|axis| axis * snap::multiple(camera.target.dot(axis), wide))
        .into_iter()
        .sum();
    for i in -count..=count {
        for j in (-count..count).step_by(STRETCH as usize) {
            let strength =
                1.0 - (f64::from(i).hypot(f64::from(j + STRETCH / 2)) / f64::from(count)).powi(2);
            let alpha = GRID_ALPHA * strength * if i % STRETCH == 0 { 2.0 } else { 1.0 };
            for [across, along] in [[x, y], [y, x]].into_iter().filter(|_| strength > 0.0) {
                let ends = [j, j + STRETCH]
                    .map(|j| middle + (across * f64::from(i) + along * f64::from(j)) * cell);
                strokes.line(&ends, GRID.faded(alpha as u8));
            }
        }
    }
    for (axis, colour) in DVec3::AXES.into_iter().zip(AXIS_COLOURS) {
        let ends =
            [-count, count].map(|end| axis * (camera.target.dot(axis) + f64::from(end) * cell));
        strokes.line(&ends, Pen::new(colour, 1.5).faded(190));
    }
}

/// Some words beside the pointer.
pub fn tell(painter: &Painter, pointer: Pos2, words: String) {
    let text = painter.layout_no_wrap(words, FontId::proportional(13.0), Color32::WHITE);
    let place = egui::Rect::from_min_size(pointer + vec2(18.0, 16.0), text.size());
    painter.rect_filled(place.expand(3.0), 3.0, Color32::from_black_alpha(170));
    painter.galley(place.min, text, Color32::WHITE);
}

/// An arrow with a letter past its tip, both over a shadow.
fn lettered_arrow(painter: &Painter, from: Pos2, arm: Vec2, letter: &str, colour: Color32) {
    for (shift, colour) in [(Vec2::splat(1.0), Color32::BLACK), (Vec2::ZERO, colour)] {
        painter.arrow(from + shift, arm, (2.0, colour));
        let place = from + shift + arm + arm.normalized() * 9.0;
        painter.text(
            place,
            Align2::CENTER_CENTER,
            letter,
            FontId::proportional(14.0),
            colour,
        );
    }
}

/// From the first corner of the item in the inspector: the ways of u and v, and its outside.
fn parameters(painter: &Painter, view: &View, navigator: &Navigator) -> Option<()> {
    let model = view.edited();
    let item = view
        .selection
        .members()
        .last()
        .filter(|item| !matches!(item, Item::Trimmed(_)))?;
    let id = model.scene.elements_of(item)[0];
    let patch = model.scene.patch(id);
    let arm = |direction: DVec3| navigator.heading(direction.normalize_or_zero()) * ARROW;
    if patch.is_curve() {
        let from = navigator.on_screen(patch.corner(Corner::U0V0))?;
        lettered_arrow(
            painter,
            from,
            arm(patch.curve_point(0.0).tangent?),
            "u",
            PARAMETER,
        );
        return Some(());
    }
    // A little way in, where a pole too has both directions.
    let at = patch.derivatives([0.12; 2]);
    let from = navigator.on_screen(at.position)?;
    for (axis, tangent) in Axis::BOTH.into_iter().zip([at.u, at.v]) {
        lettered_arrow(painter, from, arm(tangent), axis.keyword(), PARAMETER);
    }
    let outward = at.u.cross(at.v) * if model.is_flipped(id) { -1.0 } else { 1.0 };
    lettered_arrow(painter, from, 0.8 * arm(outward), "n", NORMAL);
    Some(())
}

/// Paints the axes in the corner, and the directions of the selected patch.
pub fn paint(painter: &Painter, view: &View, navigator: &Navigator) {
    for (direction, [r, g, b]) in Direction::ALL.into_iter().zip(AXIS_COLOURS) {
        let arm = navigator.heading(direction.vector()) * ARM;
        if arm.length() > 1.0 {
            lettered_arrow(
                painter,
                navigator.rect.max + CORNER,
                arm,
                direction.keyword(),
                Color32::from_rgb(r, g, b),
            );
        }
    }
    if view.tool.is_none() {
        parameters(painter, view, navigator);
    }
}
