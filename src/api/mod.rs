//! The public face of the library. Whatever is here is kept in every later release.

#![warn(missing_docs)]

mod curve;
mod join;
mod mesh;
mod model;
mod parts;
mod patch;
#[cfg(feature = "viewer")]
mod picture;
mod scene;
mod shape;

pub use curve::{Curve, CurvePoint};
pub use join::Join;
pub use mesh::Mesh;
pub use model::{Model, Seam};
pub use parts::{Boundary, Edge, Face, Instance, Part};
pub use patch::{Derivatives, Patch, Point};
#[cfg(feature = "viewer")]
pub use picture::Picture;
pub use scene::Scene;
