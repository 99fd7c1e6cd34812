//! Wavefront OBJ: free-form surfaces and cages are read, and meshes are written.

pub mod cage;
pub mod freeform;
pub mod materials;
mod write;

pub use materials::write_library;
pub use write::{curve_points, write};
