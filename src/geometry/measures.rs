//! Parameters, intervals, angles and distances.

use glam::{DAffine3, DVec3};

/// A place in a patch's domain.
pub type Uv = [f64; 2];

/// The parameters at which a stretch starts and ends. It may run either way.
pub type Interval = [f64; 2];

/// All of a patch's parameter.
pub const WHOLE: Interval = [0.0, 1.0];

/// The same stretch, from its lower end.
pub fn rising([from, to]: Interval) -> Interval {
    [from.min(to), from.max(to)]
}

/// Linear interpolation that is exact at both ends.
pub fn lerp([from, to]: Interval, t: f64) -> f64 {
    from * (1.0 - t) + to * t
}

/// `cells + 1` evenly spaced parameters from 0 to 1.
pub fn steps(cells: usize) -> impl DoubleEndedIterator<Item = f64> + Clone {
    (0..=cells).map(move |i| i as f64 / cells as f64)
}

/// The angle between two vectors in degrees, accurate near 0 and 180.
pub fn degrees_between(a: DVec3, b: DVec3) -> f64 {
    a.cross(b).length().atan2(a.dot(b)).to_degrees()
}

/// How far along a straight segment its nearest point to another is.
fn share_of_segment(point: DVec3, from: DVec3, to: DVec3) -> f64 {
    let chord = to - from;
    ((point - from).dot(chord) / chord.length_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
}

/// The distance to that point.
pub fn distance_to_segment(point: DVec3, from: DVec3, to: DVec3) -> f64 {
    (point - from).distance((to - from) * share_of_segment(point, from, to))
}

/// The weights of a triangle's corners at its nearest point to another.
pub fn nearest_in_triangle(point: DVec3, corners @ [a, b, c]: [DVec3; 3]) -> DVec3 {
    let normal = (b - a).cross(c - a);
    let areas =
        DVec3::from([[b, c], [c, a], [a, b]].map(|[p, q]| (q - p).cross(point - p).dot(normal)));
    if areas.min_element() > 0.0 {
        return areas / areas.element_sum();
    }
    // It is on a side that has the foot beyond it. A triangle with no area has three such.
    let on_side = |opposite: usize| {
        let [from, to] = [1, 2].map(|step| (opposite + step) % 3);
        let share = share_of_segment(point, corners[from], corners[to]);
        (
            corners[from]
                .lerp(corners[to], share)
                .distance_squared(point),
            DVec3::AXES[from].lerp(DVec3::AXES[to], share),
        )
    };
    let nearest = (0..3)
        .filter(|&k| areas[k] <= 0.0)
        .map(on_side)
        .min_by(|a, b| a.0.total_cmp(&b.0));
    nearest.map_or(DVec3::X, |(_, weights)| weights)
}

/// `count` Chebyshev points from 0 to 1, ends included. A polynomial that is small at enough of
/// them is small everywhere.
pub fn chebyshev(count: usize) -> impl Iterator<Item = f64> + Clone {
    steps(count - 1).map(|t| (1.0 - (std::f64::consts::PI * t).cos()) / 2.0)
}

/// The unit normal of the plane in which some points lie to within `gap`, unless they lie in none,
/// or along one line.
pub fn plane_of(points: &[DVec3], gap: f64) -> Option<DVec3> {
    let offsets = || points.iter().map(|&point| point - points[0]);
    let longest = |a: &DVec3, b: &DVec3| a.length().total_cmp(&b.length());
    let along = offsets().max_by(longest)?.try_normalize()?;
    let across = offsets()
        .map(|offset| along.cross(offset))
        .max_by(longest)?;
    let normal = (across.length() > gap).then(|| across.normalize())?;
    offsets()
        .all(|offset| offset.dot(normal).abs() <= gap)
        .then_some(normal)
}

/// The turn, shift and even scaling that takes each of some points to within `slack` of its
/// counterpart, if there is one.
pub fn similarity(from: &[DVec3], to: &[DVec3], slack: f64) -> Option<DAffine3> {
    // Three points that are far apart fix it, with the least room for their errors to grow.
    let farthest = |distance: &dyn Fn(DVec3) -> f64| {
        (0..from.len())
            .max_by(|&a, &b| distance(from[a] - from[0]).total_cmp(&distance(from[b] - from[0])))
    };
    let second = farthest(&DVec3::length)?;
    let third = farthest(&|offset| offset.cross(from[second] - from[0]).length())?;
    let [old, new] = [from, to].map(|points| {
        let x = points[second] - points[0];
        let z = x.cross(points[third] - points[0]).normalize() * x.length();
        DAffine3::from_cols(x, z.cross(x) / x.length(), z, points[0])
    });
    let fits = |map: &DAffine3| {
        from.iter()
            .zip(to)
            .all(|(&a, &b)| map.transform_point3(a).distance(b) <= slack)
    };
    // A plain shift is kept exact.
    let shift = DAffine3::from_translation(to[0] - from[0]);
    [shift, new * old.inverse()].into_iter().find(fits)
}
