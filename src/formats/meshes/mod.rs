//! The formats that hold triangles.

pub mod glb;
pub mod ply;
pub mod precision;
pub mod stl;
pub mod write;

pub use write::{Options, write_mesh};
