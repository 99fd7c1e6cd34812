//! Curves, patches, edges, normals and curvature, in `f64`.

mod bezier_curve;
mod bezier_surface;
mod bounds;
mod limit;
mod local;
mod patch;
mod side;
pub mod spline;
#[cfg(test)]
mod tests;

pub use bezier_curve::{BezierCurve, distance_to_segment};
pub use bezier_surface::BezierSurface;
pub use bounds::Bounds;
pub use local::{Curvature, Derivatives};
pub use patch::{MAX_COORDINATE, Patch, PatchError};
pub use side::{Axis, Side};

/// Linear interpolation that is exact at both ends.
pub fn lerp([from, to]: [f64; 2], t: f64) -> f64 {
    from * (1.0 - t) + to * t
}

/// `cells + 1` evenly spaced parameters from 0 to 1.
pub fn steps(cells: usize) -> impl DoubleEndedIterator<Item = f64> + Clone {
    (0..=cells).map(move |i| i as f64 / cells as f64)
}

/// The angle between two vectors in degrees, accurate near 0 and 180.
pub fn degrees_between(a: glam::DVec3, b: glam::DVec3) -> f64 {
    a.cross(b).length().atan2(a.dot(b)).to_degrees()
}
