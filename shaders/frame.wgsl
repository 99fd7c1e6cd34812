// What every draw knows of the picture. Positions are relative to the model's centre.

struct Frame {
    clip_from_world: mat4x4<f32>,
    // The eye with w = 1, or for an orthographic view the direction to it with w = 0.
    eye: vec4<f32>,
    // The camera's axes.
    right: vec4<f32>,
    above: vec4<f32>,
    back: vec4<f32>,
    // The model's vertical, which is also the pull direction of a mould.
    vertical: vec4<f32>,
    stripe_axis: vec4<f32>,
    // The clip plane. What gives a positive product with it is cut away.
    cut: vec4<f32>,
    // The numbers of the faces that are faded, four at a time.
    faded: array<vec4<i32>, 16>,
    viewport: vec2<f32>,
    // The values at the two ends of the colour ramp.
    range: vec2<f32>,
    // The length that a pixel covers where clip w is 1.
    pixel: f32,
    // Pixels to a point, for the widths of lines.
    density: f32,
    stripes: f32,
    mode: u32,
    // How far lines are lifted towards the eye, so that the mesh does not hide them.
    lift: f32,
    faded_count: u32,
}

// Whether a pipeline heeds the clip plane. One that may discard must shade even what is hidden.
override CUTS = false;

@group(0) @binding(0) var<uniform> frame: Frame;
@group(0) @binding(1) var ramp: texture_2d<f32>;

// How far into what is cut away a point is.
fn cut_depth(position: vec3<f32>) -> f32 {
    return dot(frame.cut, vec4(position, 1.0));
}

fn towards_eye(position: vec3<f32>) -> vec3<f32> {
    return normalize(frame.eye.xyz - position * frame.eye.w);
}

fn clip_of(position: vec3<f32>) -> vec4<f32> {
    return frame.clip_from_world * vec4(position, 1.0);
}

fn lifted(position: vec3<f32>, pixels: f32, distance: f32) -> vec4<f32> {
    let w = abs(clip_of(position).w);
    let limit = select(1.0, 0.2 * w, frame.eye.w > 0.0);
    return clip_of(position + towards_eye(position) * min(distance + pixels * frame.pixel * w, limit));
}
