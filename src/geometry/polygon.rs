//! The inside of a polygon.

use glam::{DVec2, DVec3};

/// Whether a point is inside a polygon that ends with its first corner.
pub fn encloses(polygon: &[DVec2], point: DVec2) -> bool {
    let passes_right = |&&[from, to]: &&[DVec2; 2]| {
        let share = (point.y - from.y) / (to.y - from.y);
        (from.y > point.y) != (to.y > point.y) && from.lerp(to, share).x > point.x
    };
    polygon.array_windows().filter(passes_right).count() % 2 == 1
}

/// The triangles of a polygon, which may be concave and need not be flat. Each is three places in
/// its list of corners, and winds as it does.
pub fn triangles_of(corners: &[DVec3]) -> Vec<[usize; 3]> {
    let point = |k: usize| corners[k] - corners[0];
    let fan: Vec<_> = (2..corners.len()).map(|k| [0, k - 1, k]).collect();
    let turn = |&[a, b, c]: &[usize; 3]| (point(b) - point(a)).cross(point(c) - point(a));
    let normal = fan.iter().map(turn).sum::<DVec3>().normalize_or_zero();
    let is_reversed = |triangle: &[usize; 3]| turn(triangle).dot(normal) < 0.0;
    if !fan.iter().any(is_reversed) {
        return fan;
    }
    let (x, y) = normal.any_orthonormal_pair();
    let flat = (0..corners.len()).map(|k| [point(k).dot(x), point(k).dot(y)]);
    let mut ears: Vec<usize> = Vec::new();
    earcut::Earcut::new().earcut(flat, &[], &mut ears);
    let wound = |&[a, b, c]: &[usize; 3]| {
        if is_reversed(&[a, b, c]) {
            [a, c, b]
        } else {
            [a, b, c]
        }
    };
    ears.as_chunks().0.iter().map(wound).collect()
}

/// What gives the unit normals at the corners of any triangle of a mesh, which are smooth but for its sharp edges.
pub fn corner_normals(
    positions: &[DVec3],
    triangles: &[[u32; 3]],
) -> impl Fn([u32; 3]) -> [DVec3; 3] {
    /// The cosine of the widest angle that is shaded smooth.
    const SMOOTH: f64 = 0.85;
    let area = |triangle: [u32; 3]| {
        let [a, b, c] = triangle.map(|k| positions[k as usize]);
        (b - a).cross(c - a)
    };
    let mut sums = vec![DVec3::ZERO; positions.len()];
    for &triangle in triangles {
        triangle
            .into_iter()
            .for_each(|k| sums[k as usize] += area(triangle));
    }
    move |triangle| {
        let own = area(triangle).normalize_or(DVec3::Z);
        triangle.map(|k| {
            Some(sums[k as usize].normalize_or_zero())
                .filter(|mean| mean.dot(own) > SMOOTH)
                .unwrap_or(own)
        })
    }
}
