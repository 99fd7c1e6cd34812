//! Curves, patches, edges, normals and curvature, in `f64`.

mod bounds;
mod edge;
mod limit;
mod local;
mod net;
mod patch;
mod path;
pub mod spline;
#[cfg(test)]
mod tests;

pub use bounds::Bounds;
pub use edge::{Axis, Edge};
pub use local::{Curvature, Derivatives};
pub use net::Net;
pub use patch::{MAX_COORDINATE, Patch, PatchError};
pub use path::{Path, distance_to_segment};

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
