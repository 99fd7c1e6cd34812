//! Cuts a polygon into triangles.

use glam::DVec3;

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
