// The colour of a surface point in each mode. Colours are written as sRGB values.

const SHADED = 0u;
const ZEBRA = 1u;
const ISOPHOTE = 2u;
const REFLECTION = 3u;
const GAUSSIAN = 4u;
const MEAN = 5u;
const MAX = 6u;
const MIN = 7u;
const DRAFT = 8u;
const NORMALS = 9u;
const PATCHES = 10u;
const DEVIATION = 11u;
const PI = 3.14159265;

fn in_camera(direction: vec3<f32>) -> vec3<f32> {
    return vec3(dot(direction, frame.right.xyz), dot(direction, frame.above.xyz), dot(direction, frame.back.xyz));
}

// A warm key light, a cool fill and a rim, fixed to the camera. `normal` faces the eye.
fn studio(base: vec3<f32>, normal: vec3<f32>, eye: vec3<f32>) -> vec3<f32> {
    let n = in_camera(normal);
    let mirrored = in_camera(reflect(-eye, normal));
    let key = normalize(vec3(-0.5, 0.65, 0.6));
    let fill = normalize(vec3(0.8, -0.1, 0.45));
    let diffuse = vec3(1.0, 0.95, 0.88) * 0.8 * pow(max(0.0, (dot(n, key) + 0.25) / 1.25), 1.6)
        + vec3(0.7, 0.82, 1.0) * 0.2 * max(0.0, dot(n, fill))
        + 0.07 + 0.04 * n.y;
    let gloss = 0.3 * pow(max(0.0, dot(mirrored, key)), 70.0) + 0.07 * pow(max(0.0, dot(mirrored, key)), 6.0)
        + 0.1 * pow(max(0.0, dot(mirrored, fill)), 30.0);
    let rim = 0.16 * pow(1.0 - clamp(dot(normal, eye), 0.0, 1.0), 4.0);
    return pow(min(base * diffuse + gloss + rim, vec3(1.0)), vec3(1.0 / 2.2));
}

// The share of a pixel that is light, where `duty` of each period is: the box filter of a square wave.
fn bands(phase: f32, duty: f32) -> f32 {
    let width = max(length(vec2(dpdx(phase), dpdy(phase))), 1e-4);
    let ends = phase + vec2(-0.5, 0.5) * width;
    let light = floor(ends) * duty + min(fract(ends), vec2(duty));
    return clamp((light.y - light.x) / width, 0.0, 1.0);
}

fn elevation(direction: vec3<f32>, axis: vec3<f32>) -> f32 {
    return atan2(dot(direction, axis), length(cross(direction, axis))) / PI;
}

// Chrome in a studio: a dark horizon between a bright sky and a grey floor, two soft boxes that
// stay by the camera, a few strip lights overhead, and dark lines on the floor.
fn showroom(mirrored: vec3<f32>, grazing: f32) -> vec3<f32> {
    let height = elevation(mirrored, frame.vertical.xyz);
    let sky = mix(vec3(0.95, 0.96, 0.98), vec3(0.26, 0.31, 0.40), pow(smoothstep(0.0, 0.42, height), 0.7));
    let ground = mix(vec3(0.02), vec3(0.80, 0.79, 0.78), pow(smoothstep(0.02, 0.4, -height), 0.7));
    var room = mix(ground, sky, bands(0.5 * height, 0.5));

    let local = in_camera(mirrored);
    let bearing = atan2(local.x, local.z) / PI;
    let tall = smoothstep(-0.85, -0.6, local.y) * (1.0 - smoothstep(0.6, 0.72, local.y));
    let boxes = 1.0 - smoothstep(vec2(0.075, 0.03), vec2(0.09, 0.04), abs(vec2(bearing + 0.36, bearing - 0.5)));
    let flag = 1.0 - smoothstep(0.07, 0.1, abs(bearing - 0.22));
    room = mix(room * (1.0 - 0.85 * flag * tall), vec3(1.0), max(boxes.x, 0.85 * boxes.y) * tall);

    let strips = bands(elevation(mirrored, frame.stripe_axis.xyz) * frame.stripes * 0.6, 0.3);
    room = mix(room, vec3(1.0), strips * smoothstep(0.22, 0.28, height));
    room *= 1.0 - 0.7 * strips * smoothstep(0.2, 0.3, -height);
    return room * mix(vec3(0.9, 0.93, 0.96), vec3(1.0), grazing);
}

fn on_ramp(value: f32) -> vec3<f32> {
    let place = 255.0 * clamp((value - frame.range.x) / (frame.range.y - frame.range.x), 0.0, 1.0);
    let below = i32(min(place, 254.0));
    return mix(textureLoad(ramp, vec2(below, 0), 0).rgb, textureLoad(ramp, vec2(below + 1, 0), 0).rgb, place - f32(below));
}

// Only steep slopes are darkened, so that shape reads and colours still match the legend.
fn relief(normal: vec3<f32>, eye: vec3<f32>) -> f32 {
    return mix(0.62, 1.0, smoothstep(-0.25, 0.85, abs(dot(normal, eye))));
}

// `outward` is the normal of the oriented surface, and `base` its colour where the mode gives none.
fn shade(mode: u32, position: vec3<f32>, outward: vec3<f32>, principal: vec2<f32>, base: vec3<f32>) -> vec4<f32> {
    let eye = towards_eye(position);
    let normal = faceForward(outward, -eye, outward);
    let mirrored = reflect(-eye, normal);
    var colour: vec3<f32>;
    switch mode {
        case ZEBRA: {
            colour = vec3(mix(0.04, 0.97 * relief(normal, eye), bands(elevation(mirrored, frame.stripe_axis.xyz) * frame.stripes + 0.25, 0.5)));
        }
        case ISOPHOTE: {
            let height = elevation(outward, normalize(frame.stripe_axis.xyz + 0.6 * frame.back.xyz));
            let tone = mix(vec3(0.55, 0.72, 0.9), vec3(1.0, 0.95, 0.8), clamp(0.5 + 1.4 * height, 0.0, 1.0));
            colour = mix(vec3(0.05, 0.08, 0.16), tone * relief(normal, eye), bands(height * frame.stripes * 2.0 + 0.35, 0.7));
        }
        case REFLECTION: {
            colour = showroom(mirrored, pow(1.0 - clamp(dot(normal, eye), 0.0, 1.0), 5.0));
        }
        case GAUSSIAN, MEAN, MAX, MIN, DRAFT, DEVIATION: {
            var value = select(principal.x, principal.y, mode == MIN);
            if mode == GAUSSIAN {
                value = principal.x * principal.y;
            } else if mode == MEAN {
                value = (principal.x + principal.y) / 2.0;
            } else if mode == DRAFT {
                value = 180.0 * elevation(outward, frame.vertical.xyz);
            }
            colour = on_ramp(value) * relief(normal, eye);
        }
        case NORMALS: {
            colour = 0.5 + 0.5 * outward;
        }
        default: {
            colour = studio(base, normal, eye);
        }
    }
    return vec4(colour, 1.0);
}
