// Triangles: of patches, with exact or interpolated pixels; of a polygon mesh; and their edges.

struct Corner {
    @location(0) position: vec3<f32>,
    @location(1) normal: vec3<f32>,
    // The patch's own parameters. A polygon mesh has its distance to the surfaces in x.
    @location(2) uv: vec2<f32>,
    // The patch's first texel; its number in the scene, or if negative the bytes of a tint; and the bytes of its own
    // colour, or zero.
    @location(3) owner: vec3<i32>,
}

struct Between {
    @builtin(position) clip: vec4<f32>,
    @location(0) position: vec3<f32>,
    @location(1) normal: vec3<f32>,
    // (u, v), or with interpolated pixels the principal curvatures.
    @location(2) values: vec2<f32>,
    @location(3) @interpolate(flat, either) owner: vec3<i32>,
}

fn shows_curvature() -> bool {
    return frame.mode >= GAUSSIAN && frame.mode <= MIN;
}

fn unpacked(bytes: i32) -> vec3<f32> {
    return pow(vec3<f32>((vec3(bytes) >> vec3(0u, 8u, 16u)) & vec3(255)) / 255.0, vec3(2.2));
}

fn base_colour(number: i32, own: i32) -> vec3<f32> {
    if number < 0 {
        return mix(unpacked(number), vec3(0.9), 0.3);
    }
    // Black is lifted a little, so that it shows its shape.
    if own != 0 && frame.mode != PATCHES {
        return 0.02 + 0.88 * unpacked(own);
    }
    // Steps of the golden angle keep neighbours apart in hue.
    let hue = 2.0 * PI * (fract(f32(number % 4096) * 0.381966) + vec3(0.0, 0.333, 0.667));
    return select(vec3(0.66, 0.68, 0.70), 0.5 + 0.36 * cos(hue), frame.mode == PATCHES);
}

@vertex
fn plain_vertex(corner: Corner) -> Between {
    return Between(clip_of(corner.position), corner.position, corner.normal, corner.uv, corner.owner);
}

@fragment
fn exact_fragment(in: Between) -> @location(0) vec4<f32> {
    // Newton's last step corrects the normal and not the curvature, which so needs a nearer start.
    let pixel = frame.pixel * clip_of(in.position).w * select(1.0, 0.15, shows_curvature());
    let at = local_on_ray(in.owner.x, in.values, in.position, towards_eye(in.position), pixel);
    let normal = select(normalize(in.normal), at.normal, dot(at.normal, at.normal) > 0.5);
    return shade(frame.mode, in.position, normal, at.principal, base_colour(in.owner.y, in.owner.z));
}

@vertex
fn interpolated_vertex(corner: Corner) -> Between {
    var principal = vec2(0.0);
    if shows_curvature() {
        principal = local_at(corner.owner.x, corner.uv).principal;
    }
    return Between(clip_of(corner.position), corner.position, corner.normal, principal, corner.owner);
}

@fragment
fn interpolated_fragment(in: Between) -> @location(0) vec4<f32> {
    return shade(frame.mode, in.position, normalize(in.normal), in.values, base_colour(in.owner.y, in.owner.z));
}

// Polygons have no curvature. Beside surfaces, which `owner.x` says, they stay plain so as to be told apart.
@fragment
fn polygon_fragment(in: Between) -> @location(0) vec4<f32> {
    let is_plain = shows_curvature() || (in.owner.x == 1 && frame.mode != DEVIATION);
    return shade(select(frame.mode, SHADED, is_plain), in.position, normalize(in.normal), in.values, vec3(0.72, 0.48, 0.28));
}

@vertex
fn wire_vertex(corner: Corner) -> @builtin(position) vec4<f32> {
    return lifted(corner.position, 2.0, 0.0);
}

@fragment
fn wire_fragment() -> @location(0) vec4<f32> {
    return vec4(0.05, 0.12, 0.25, 0.6);
}
