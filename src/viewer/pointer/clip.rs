//! Where the clip plane starts, and the handle that drags it.

use super::navigation::Navigator;
use super::snap;
use crate::geometry::{Bounds, Plane};
use crate::render::stroke::SECTION;
use crate::render::{Camera, Clip, legend, sight};
use crate::viewer::view::View;
use egui::{Color32, CursorIcon, Rect, Sense, Ui, Vec2};
use glam::DVec3;

/// In points: the radius of the handle, and the length of each of its arrows.
const KNOB: f32 = 9.0;
const ARROW: f32 = 38.0;
/// The plane's normal points at the eye if it keeps less than this of its length on screen. A drag up or down then
/// moves it.
const LEAST_SEEN: f32 = 0.2;

/// The plane through a point that is square to the axis nearest to a direction.
pub fn square_to(direction: DVec3, point: DVec3, camera: &Camera) -> Clip {
    let axis = direction.abs().max_position();
    // Four digits of the picture are all that a user would type.
    let step = 10f64.powf(camera.reach.log10().floor() - 3.0);
    Clip::facing(
        Plane::new(DVec3::AXES[axis], snap::multiple(point[axis], step)),
        camera,
    )
}

/// The box within which the plane cuts anything.
pub fn room(view: &View) -> Bounds {
    view.subject().bounds()
}

/// Across the selected seam at its worst point, or else facing the camera through the middle of the picture.
pub fn first(view: &View, camera: &Camera) -> Clip {
    let model = view.edited();
    let across = view.selection.face_seam(model).and_then(|seam| {
        let [along, _] = sight::frame_of(model, &seam)?;
        Some(square_to(
            along,
            seam.worst.measured.worst().position,
            camera,
        ))
    });
    let Bounds { min, max } = room(view);
    across.unwrap_or_else(|| {
        square_to(
            camera.axes().z_axis,
            camera.target.max(min).min(max),
            camera,
        )
    })
}

/// Paints the handle of a clip plane in the middle of the picture, and returns the plane that a drag of it asks for.
pub fn handle(ui: &Ui, view: &View, clip: Clip, navigator: &Navigator) -> Option<Clip> {
    let plane = clip.plane;
    let at = plane.foot(navigator.camera.target);
    let middle = navigator.on_screen(at)?.clamp(
        navigator.rect.min + Vec2::splat(ARROW),
        (navigator.rect.max - Vec2::splat(ARROW)).max(navigator.rect.min + Vec2::splat(ARROW)),
    );
    let heading = Some(navigator.heading(plane.normal))
        .filter(|heading| heading.length() > LEAST_SEEN)
        .unwrap_or(Vec2::UP);
    let response = ui.interact(
        Rect::from_center_size(middle, Vec2::splat(3.0 * KNOB)),
        egui::Id::unique("clip"),
        Sense::DRAG,
    );
    let response = response.on_hover_and_drag_cursor(CursorIcon::Grab);
    let painter = ui.painter_at(navigator.rect);
    for (width, colour) in [(4.5, Color32::BLACK), (2.5, legend::colour_of(SECTION))] {
        for way in [ARROW, -ARROW] {
            painter.arrow(middle, way * heading.normalized(), (width, colour));
        }
    }
    let fill = if response.hovered() || response.dragged() {
        Color32::WHITE
    } else {
        legend::colour_of(SECTION)
    };
    painter.circle(middle, KNOB, fill, (1.5, Color32::BLACK));
    let step = f64::from(response.drag_delta().dot(heading) / heading.length_sq())
        * navigator.point_size();
    let [low, high] = plane.heights(room(view));
    let level = snap::multiple(
        plane.level + step.max(low.min(0.0)).min(high.max(0.0)),
        snap::fine_step(navigator),
    );
    (step != 0.0).then_some(Clip {
        plane: plane.at_level(level),
        ..clip
    })
}
