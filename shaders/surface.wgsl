// Triangles: of patches, with exact or interpolated pixels; of a polygon mesh; and their edges.

struct Corner {
    @location(0) position: vec3<f32>,
    @location(1) normal: vec3<f32>,
    // The patch's own parameters. A polygon mesh has its signed distance in x.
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

// What a polygon mesh has in the place of its first texel, as in `render/batch.rs`.
const BESIDE_SURFACES = 1;
const CAP = 2;

fn is_faded(number: i32) -> bool {
    for (var k = 0u; k < frame.faded_count; k++) {
        if frame.faded[k / 4u][k % 4u] == number {
            return true;
        }
    }
    return false;
}

// A triangle that is not to be drawn has all its corners in one place.
fn placed(corner: Corner, as_faded: bool) -> vec4<f32> {
    return select(vec4(2.0, 2.0, 2.0, 1.0), clip_of(corner.position), is_faded(corner.owner.y) == as_faded);
}

fn cut_away(position: vec3<f32>) {
    if CUTS && cut_depth(position) > 0.0 {
        discard;
    }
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
    return Between(placed(corner, false), corner.position, corner.normal, corner.uv, corner.owner);
}

@fragment
fn exact_fragment(in: Between) -> @location(0) vec4<f32> {
    // Newton's last step corrects the normal and not the curvature, which so needs a nearer start.
    let pixel = frame.pixel * clip_of(in.position).w * select(1.0, 0.15, shows_curvature());
    let at = local_on_ray(in.owner.x, in.values, in.position, towards_eye(in.position), pixel);
    let normal = select(normalize(in.normal), at.normal, dot(at.normal, at.normal) > 0.5);
    let colour = shade(frame.mode, in.position, normal, at.principal, base_colour(in.owner.y, in.owner.z));
    cut_away(in.position);
    return colour;
}

@vertex
fn interpolated_vertex(corner: Corner) -> Between {
    var principal = vec2(0.0);
    if shows_curvature() {
        principal = local_at(corner.owner.x, corner.uv).principal;
    }
    return Between(placed(corner, false), corner.position, corner.normal, principal, corner.owner);
}

@fragment
fn interpolated_fragment(in: Between) -> @location(0) vec4<f32> {
    let colour = shade(frame.mode, in.position, normalize(in.normal), in.values, base_colour(in.owner.y, in.owner.z));
    cut_away(in.position);
    return colour;
}

// Polygons have no curvature. Beside surfaces they stay plain, so as to be told apart. A cap is hatched.
@fragment
fn polygon_fragment(in: Between) -> @location(0) vec4<f32> {
    let is_plain = shows_curvature() || (in.owner.x == BESIDE_SURFACES && frame.mode != DEVIATION);
    let colour = shade(select(frame.mode, SHADED, is_plain), in.position, normalize(in.normal), in.values, vec3(0.72, 0.48, 0.28));
    let hatched = mix(vec3(0.62, 0.44, 0.2), vec3(0.93, 0.76, 0.45), bands((in.clip.x + in.clip.y) / (12.0 * frame.density), 0.85));
    cut_away(in.position);
    return select(colour, vec4(hatched, 1.0), in.owner.x == CAP);
}

@vertex
fn faded_vertex(corner: Corner) -> Between {
    return Between(placed(corner, true), corner.position, corner.normal, corner.uv, corner.owner);
}

// Like glass, it shows most towards its outline.
@fragment
fn faded_fragment(in: Between) -> @location(0) vec4<f32> {
    cut_away(in.position);
    return vec4(0.66, 0.72, 0.8, mix(0.3, 0.1, abs(dot(normalize(in.normal), towards_eye(in.position)))));
}

@vertex
fn wire_vertex(corner: Corner) -> Between {
    return Between(lifted(corner.position, 2.0, 0.0), corner.position, corner.normal, corner.uv, corner.owner);
}

@fragment
fn wire_fragment(in: Between) -> @location(0) vec4<f32> {
    cut_away(in.position);
    return vec4(0.05, 0.12, 0.25, 0.6);
}
