//! What every draw knows of the picture.

use super::batch::Space;
use super::camera::Camera;
use super::look::{Look, Mode};
use super::subject::Subject;
use crate::ids::Id;
use crate::mesh::Density;
use crate::topology::ElementId;
use bytemuck::{Pod, Zeroable};
use glam::{DMat4, DVec2, DVec3, Mat4, Vec4};

/// Lines are lifted towards the eye by twice the mesh's tolerance, so that triangles do not hide
/// them. Past this share of the model's size they would show through thin walls.
const MOST_LIFT: f64 = 0.005;
/// A clip plane removes this share of the model's size more, so that a face in the plane gives way to the cap.
const UNDER_CAP: f64 = 2e-6;
/// No more faces than this are faded at once.
pub const MOST_FADED: usize = 64;

/// `Frame` of `shaders/frame.wgsl`, where the fields are explained.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Frame {
    pub clip_from_world: Mat4,
    pub eye: Vec4,
    pub right: Vec4,
    pub above: Vec4,
    pub back: Vec4,
    pub vertical: Vec4,
    pub stripe_axis: Vec4,
    pub cut: Vec4,
    pub faded: [i32; MOST_FADED],
    pub viewport: [f32; 2],
    pub range: [f32; 2],
    pub pixel: f32,
    pub density: f32,
    pub stripes: f32,
    pub mode: u32,
    pub lift: f32,
    pub faded_count: u32,
    pub padding: [f32; 2],
}

/// The part of a picture that a target holds.
#[derive(Clone, Copy)]
pub struct Tile {
    pub picture: [u32; 2],
    pub corner: [u32; 2],
    /// Pixels to a point.
    pub density: f32,
}

impl Frame {
    /// For the part of a picture that a target of some size holds.
    pub fn new(
        subject: &Subject,
        look: &Look,
        camera: &Camera,
        faded: &[ElementId],
        space: Space,
        size: [u32; 2],
        tile: Tile,
    ) -> Self {
        let [picture, corner, size] =
            [tile.picture, tile.corner, size].map(|pair| DVec2::from_array(pair.map(f64::from)));
        let shift = (picture - 2.0 * corner - size) / size * DVec2::new(1.0, -1.0);
        let tile_from_picture = DMat4::from_translation(shift.extend(0.0))
            * DMat4::from_scale((picture / size).extend(1.0));
        let axes = camera.axes();
        let direction = |v: DVec3| v.extend(0.0).as_vec4();
        let (sin, cos) = look.stripe_angle.to_radians().sin_cos();
        let power = match look.mode {
            Mode::Gaussian => 2,
            Mode::Draft | Mode::Deviation => 0,
            _ => 1,
        };
        let lift = subject
            .model
            .preview
            .unwrap_or(Density::Default)
            .distance(space.unit)
            / space.unit;
        Self {
            clip_from_world: (tile_from_picture
                * camera.clip_from_world(space.centre, space.unit, picture.x / picture.y))
            .as_mat4(),
            eye: if camera.ortho {
                direction(axes.z_axis)
            } else {
                glam::Vec3::from(space.point(camera.eye())).extend(1.0)
            },
            right: direction(axes.x_axis),
            above: direction(axes.y_axis),
            back: direction(axes.z_axis),
            vertical: direction(camera.up.vector()),
            stripe_axis: direction(axes.y_axis * cos - axes.x_axis * sin),
            viewport: size.as_vec2().into(),
            range: subject.scale_for(look).map_or([-1.0, 1.0], |scale| {
                scale.range.map(|end| (end * space.unit.powi(power)) as f32)
            }),
            pixel: (2.0 * camera.spread(space.unit) / picture.y) as f32,
            density: tile.density,
            stripes: look.stripes as f32,
            mode: look.mode as u32,
            lift: 2.0 * lift.min(MOST_LIFT) as f32,
            cut: subject.cut.as_ref().map_or(Vec4::ZERO, |cut| {
                let plane = cut.clip.outward();
                plane
                    .normal
                    .extend(plane.height(space.centre) / space.unit + UNDER_CAP)
                    .as_vec4()
            }),
            faded: std::array::from_fn(|k| faded.get(k).map_or(0, |span| span.index() as i32)),
            faded_count: faded.len().min(MOST_FADED) as u32,
            padding: [0.0; 2],
        }
    }
}
