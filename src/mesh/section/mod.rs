//! The curves in which a plane cuts the faces of a B-rep.
//!
//! As for crossings, triangles say where to look, and the surfaces decide. The triangles have no
//! cracks, so the section of a solid always closes.
//!
//! 1. `knife` takes the triangles near the plane. Each corner is above it, below it or on it. Wherever
//!    the surface does something else between corners, as where the plane only nicks it, it gets one more.
//! 2. `legs` reads from those signs alone where the section runs, and chains the legs.
//! 3. `trace` follows each chain on the surfaces, as cubics, or as the edges that it runs along.

mod contour;
mod knife;
mod legs;
mod trace;

pub use contour::{Contour, contours, nests};
pub use knife::touches;
pub use legs::Role;
pub use trace::{Tracer, pin};
