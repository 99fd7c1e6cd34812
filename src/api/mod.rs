//! The public face of the library. Whatever is here is kept in every later release.

#![warn(missing_docs)]

mod basis;
mod curve;
mod fit;
mod join;
mod mesh;
mod model;
mod opening;
mod parts;
mod patch;
#[cfg(feature = "viewer")]
mod picture;
mod piecewise;
mod review;
mod scene;
mod seam;
mod shape;
mod snapshot;
mod stitch;
mod words;

pub use basis::Basis;
pub use curve::{Curve, CurvePoint};
pub use fit::Fit;
pub use join::Join;
pub use mesh::Mesh;
pub use model::{Extent, Model};
pub use opening::Opening;
pub use parts::{Boundary, Edge, Face, Instance, Part};
pub use patch::{Derivatives, Patch, Point};
#[cfg(feature = "viewer")]
pub use picture::Picture;
pub use piecewise::Piecewise;
pub use review::{Comparison, Cut, Section, Specimen};
pub use scene::Scene;
pub use seam::Seam;
pub use stitch::Selection;
