//! What meets what: sewing, and the model as bodies, shells, faces, loops, edges and vertices.
//!
//! [`Sewing`] finds the [`Contact`]s between borders. The stitcher works on those between *spans*,
//! which are the patches that faces are made of. A [`brep::Brep`] has one edge for the borders that
//! meet, and is what is meshed, weighed and written.

pub mod brep;
mod contact;
mod coverage;
mod ids;
mod poles;
mod sewing;
#[cfg(test)]
mod tests;

pub use contact::{Border, Contact, ElementId, Meeting, Patches, Spans, runs_against};
pub use ids::{EdgeId, FaceId, VertexId};
pub use sewing::Sewing;

/// A scene of this many patches is measured and meshed within a few GiB.
pub const MAX_PATCHES: usize = 200_000;
