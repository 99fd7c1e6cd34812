//! The public face of the library. Whatever is here is kept in every later release.

#![warn(missing_docs)]

mod mesh;
mod model;
mod scene;

pub use mesh::Mesh;
pub use model::{Model, Point, Seam};
pub use scene::Scene;
