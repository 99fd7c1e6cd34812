//! What meets what: sewing, orientation, and the model as bodies, shells, faces, loops, edges and
//! vertices.
//!
//! It has two levels. A *span* is one patch: a face of its own, or one piece of a B-spline. [`Sewing`]
//! finds the [`Contact`]s between the sides of spans. [`Topology`] is worked out from those, once,
//! and holds what the mesher needs of each span and what a CAD file needs of each face.

mod bodies;
pub mod brep;
mod build;
mod contact;
mod coverage;
mod edges;
mod entities;
mod ids;
mod poles;
mod sewing;
#[cfg(test)]
mod tests;
mod vertices;

pub use bodies::{Bodies, Body};
pub use contact::{Border, Contact, ElementId, Meeting, Patches, Spans, runs_against};
pub use entities::{SpanGrid, Topology};
pub use ids::{EdgeId, FaceId, VertexId};
pub use sewing::Sewing;
