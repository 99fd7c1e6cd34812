// Lines of any width, and dots, as one screen-space quad each.

const DASHED = 1u;
const SQUARE = 2u;
const HOLLOW = 3u;
const CASING = 4u;

struct Stroke {
    @location(0) start: vec3<f32>,
    @location(1) end: vec3<f32>,
    @location(2) colour: vec4<f32>,
    // In points.
    @location(3) width: f32,
    @location(4) style: u32,
}

struct Quad {
    @builtin(position) clip: vec4<f32>,
    // Pixels along and across the stroke from its start, times clip w, and w: their quotient is linear on screen.
    @location(0) place: vec3<f32>,
    @location(1) @interpolate(flat, either) colour: vec4<f32>,
    // Length and radius in pixels, and the style.
    @location(2) @interpolate(flat, either) shape: vec3<f32>,
}

@vertex
fn stroke_vertex(@builtin(vertex_index) corner: u32, stroke: Stroke) -> Quad {
    let radius = 0.5 * stroke.width * frame.density;
    let depths = select(vec2(-1.0), vec2(cut_depth(stroke.start), cut_depth(stroke.end)), CUTS);
    let on_plane = mix(stroke.start, stroke.end, depths.x / (depths.x - depths.y));
    var a = lifted(select(stroke.start, on_plane, depths.x > 0.0), 3.0 + 2.0 * radius, frame.lift);
    var b = lifted(select(stroke.end, on_plane, depths.y > 0.0), 3.0 + 2.0 * radius, frame.lift);
    // Cut off what lies behind the near plane, where z = w.
    let room = vec2(a.w - a.z, b.w - b.z);
    if min(depths.x, depths.y) > 0.0 || max(room.x, room.y) <= 0.0 || (stroke.style == CASING && frame.mode == SHADED) {
        return Quad(vec4(2.0, 2.0, 2.0, 1.0), vec3(1.0), vec4(0.0), vec3(0.0));
    } else if room.x < 0.0 {
        a = mix(a, b, room.x / (room.x - room.y));
    } else if room.y < 0.0 {
        b = mix(a, b, room.x / (room.x - room.y));
    }
    let chord = (b.xy / b.w - a.xy / a.w) * 0.5 * frame.viewport;
    let span = length(chord);
    let along = select(vec2(1.0, 0.0), chord / max(span, 1e-3), span > 1e-3);
    let at_end = corner >= 2u;
    let out = vec2(select(-1.0, 1.0, at_end), f32(corner & 1u) * 2.0 - 1.0) * (radius + 1.0);
    let end = select(a, b, at_end);
    let shift = (along * out.x + vec2(-along.y, along.x) * out.y) * 2.0 / frame.viewport;
    let place = out + vec2(select(0.0, span, at_end), 0.0);
    return Quad(end + vec4(shift * end.w, 0.0, 0.0), vec3(place, 1.0) * end.w, stroke.colour, vec3(span, radius, f32(stroke.style)));
}

@fragment
fn stroke_fragment(in: Quad) -> @location(0) vec4<f32> {
    let place = in.place.xy / in.place.z;
    let style = u32(in.shape.z);
    let offset = abs(vec2(place.x - clamp(place.x, 0.0, in.shape.x), place.y));
    let depth = in.shape.y - select(length(offset), max(offset.x, offset.y), style == SQUARE);
    var colour = in.colour.rgb;
    if style == DASHED && fract((in.clip.x + 0.6 * in.clip.y) / (14.0 * frame.density)) < 0.4 {
        colour = vec3(1.0);
    } else if style == HOLLOW {
        colour = mix(colour, vec3(0.1), clamp(depth - 1.8 * frame.density + 0.5, 0.0, 1.0));
    } else if in.shape.x == 0.0 && in.shape.y > 3.0 * frame.density {
        colour = mix(vec3(0.08), colour, clamp(depth - frame.density + 0.5, 0.0, 1.0));
    }
    return vec4(colour, in.colour.a * clamp(depth + 0.5, 0.0, 1.0));
}
