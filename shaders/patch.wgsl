// Evaluates a patch from its rational Bézier net, at any degree and with no arrays.
//
// A patch is a run of texels:
//   0  its origin, and -1 if it is turned over
//   1  its degrees, and for u and v whether the parameter is that of a GT basis
//   2  the least and greatest (u, v) that may be evaluated
//   3… its control points relative to the origin, with their weights

@group(1) @binding(0) var nets: texture_2d<f32>;

fn texel(index: i32) -> vec4<f32> {
    return textureLoad(nets, vec2(index & 1023, index >> 10u), 0);
}

// A value with two derivatives.
struct Jet {
    value: vec4<f32>,
    slope: vec4<f32>,
    bend: vec4<f32>,
}

// Horner's rule for a curve of degree n - 2 whose coefficients are a point and its two forward differences.
fn gather(sums: Jet, a: vec4<f32>, b: vec4<f32>, c: vec4<f32>, keep: f32, weight: f32) -> Jet {
    return Jet(sums.value * keep + a * weight, sums.slope * keep + (b - a) * weight, sums.bend * keep + ((c - b) - (b - a)) * weight);
}

// The last two steps of de Casteljau's algorithm.
fn finish(sums: Jet, n: f32, t: f32) -> Jet {
    let slope = sums.slope + t * sums.bend;
    return Jet(sums.value + t * (sums.slope + slope), n * slope, n * (n - 1.0) * sums.bend);
}

fn homogeneous(index: i32, corner: vec3<f32>) -> vec4<f32> {
    let point = texel(index);
    return vec4((point.xyz - corner) * point.w, point.w);
}

fn row(first: i32, step: i32, n: i32, t: f32, corner: vec3<f32>) -> Jet {
    var a = homogeneous(first, corner);
    var b = homogeneous(first + step, corner);
    var sums = Jet();
    var weight = 1.0;
    for (var j = 2; j <= n; j++) {
        let c = homogeneous(first + j * step, corner);
        sums = gather(sums, a, b, c, 1.0 - t, weight);
        weight *= t * f32(n - j) / f32(j - 1);
        a = b;
        b = c;
    }
    return finish(sums, f32(n), t);
}

struct Derivatives {
    position: vec3<f32>,
    u: vec3<f32>,
    v: vec3<f32>,
    uu: vec3<f32>,
    uv: vec3<f32>,
    vv: vec3<f32>,
}

// The net is walked from the nearest corner, so that the repeated points of a pole cancel exactly.
fn evaluate(record: i32, degrees: vec2<i32>, at: vec2<f32>) -> Derivatives {
    let far = at > vec2(0.5);
    let t = select(at, 1.0 - at, far);
    let way = select(vec2(1), vec2(-1), far);
    let start = select(vec2(0), degrees, far);
    let first = record + 3 + start.x * (degrees.y + 1) + start.y;
    let corner = texel(first).xyz;
    var a = Jet();
    var b = Jet();
    var values = Jet();
    var slopes = Jet();
    var bends = Jet();
    var weight = 1.0;
    for (var i = 0; i <= degrees.x; i++) {
        let c = row(first + i * way.x * (degrees.y + 1), way.y, degrees.y, t.y, corner);
        if i >= 2 {
            values = gather(values, a.value, b.value, c.value, 1.0 - t.x, weight);
            slopes = gather(slopes, a.slope, b.slope, c.slope, 1.0 - t.x, weight);
            bends = gather(bends, a.bend, b.bend, c.bend, 1.0 - t.x, weight);
            weight *= t.x * f32(degrees.x - i) / f32(i - 1);
        }
        a = b;
        b = c;
    }
    let h = finish(values, f32(degrees.x), t.x);
    let hv = finish(slopes, f32(degrees.x), t.x);
    let hvv = finish(bends, f32(degrees.x), t.x).value;
    let r = 1.0 / h.value.w;
    let p = h.value.xyz * r;
    let u = (h.slope.xyz - p * h.slope.w) * r;
    let v = (hv.value.xyz - p * hv.value.w) * r;
    let uu = (h.bend.xyz - p * h.bend.w - 2.0 * h.slope.w * u) * r;
    let uv = (hv.slope.xyz - p * hv.slope.w - h.slope.w * v - hv.value.w * u) * r;
    let vv = (hvv.xyz - p * hvv.w - 2.0 * hv.value.w * v) * r;
    let turn = vec2<f32>(way);
    return Derivatives(p + corner, u * turn.x, v * turn.y, uu, uv * turn.x * turn.y, vv);
}

// The surface at one point. A zero normal means that the tangents gave none.
struct Local {
    normal: vec3<f32>,
    // The larger and the smaller.
    principal: vec2<f32>,
}

fn local_of(at: Derivatives, side: f32) -> Local {
    let lengths = vec2(length(at.u), length(at.v));
    let across = cross(at.u / lengths.x, at.v / lengths.y);
    let sine = length(across);
    if !(min(lengths.x, lengths.y) > 1e-18 && sine > 1e-5) {
        return Local(vec3(0.0), vec2(0.0));
    }
    let normal = across * (side / sine);
    let second = -vec3(dot(at.uu, normal), dot(at.uv, normal), dot(at.vv, normal));
    // The shape operator in an orthonormal frame.
    let shear = dot(at.u, at.v) / (lengths.x * lengths.x);
    let height = lengths.y * sine;
    let a = second.x / (lengths.x * lengths.x);
    let b = (second.y - shear * second.x) / (lengths.x * height);
    let c = (second.z - 2.0 * shear * second.y + shear * shear * second.x) / (height * height);
    let spread = length(vec2((a - c) / 2.0, b));
    return Local(normal, (a + c) / 2.0 + vec2(spread, -spread));
}

fn bezier_parameters(record: i32, own: vec2<f32>) -> vec2<f32> {
    let domain = texel(record + 2);
    let inside = clamp(own, vec2(-0.2), vec2(1.2));
    return clamp(select(inside, tan(inside * 0.7853981634), texel(record + 1).zw > vec2(0.0)), domain.xy, domain.zw);
}

fn local_at(record: i32, own: vec2<f32>) -> Local {
    return local_of(evaluate(record, vec2<i32>(texel(record + 1).xy), bezier_parameters(record, own)), texel(record).w);
}

// The surface where the ray through `position` meets it. A triangle gives only a first guess of (u, v); Newton's
// method removes what the mesh adds. Near the silhouette the ray may miss, and the best point so far stands.
fn local_on_ray(record: i32, own: vec2<f32>, position: vec3<f32>, ray: vec3<f32>, pixel: f32) -> Local {
    let head = texel(record);
    let degrees = vec2<i32>(texel(record + 1).xy);
    let domain = texel(record + 2);
    var trial = bezier_parameters(record, own);
    var uv = trial;
    var best = Derivatives();
    var least = 1e30;
    for (var round = 0; round < 8; round++) {
        let at = evaluate(record, degrees, trial);
        let offset = position - head.xyz - at.position;
        let miss = length(cross(offset, ray));
        let facing = dot(cross(at.u, at.v), ray);
        if round > 0 && !(miss < least && facing * dot(cross(best.u, best.v), ray) > 0.0) {
            if round >= 5 || least < 1.5 * pixel {
                break;
            }
            trial = mix(uv, trial, 0.4);
            continue;
        }
        best = at;
        least = miss;
        uv = trial;
        if abs(facing) < 1e-30 {
            break;
        }
        var step = vec2(dot(cross(offset, at.v), ray), dot(cross(at.u, offset), ray)) / facing;
        step /= max(1.0, 4.0 * max(abs(step.x), abs(step.y)));
        trial = clamp(uv + step, domain.xy, domain.zw);
        if miss < 0.7 * pixel {
            // The last, small step is taken on the Taylor series.
            step = trial - uv;
            let du = at.uu * step.x + at.uv * step.y;
            let dv = at.uv * step.x + at.vv * step.y;
            if length(du) < 0.02 * length(at.u) && length(dv) < 0.02 * length(at.v) {
                best.u += du;
                best.v += dv;
                break;
            }
            if miss < 0.05 * pixel {
                break;
            }
        }
    }
    return local_of(best, head.w);
}
