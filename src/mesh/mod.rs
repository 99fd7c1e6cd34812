//! Triangles within a proven distance of the surfaces, with no cracks between patches.
//!
//! 1. `layout` reads from the topology which corners and sides are shared.
//! 2. `brief` says how much of the tolerance each patch may use, and how few cells it may have.
//! 3. `plan` chooses each patch's breakpoints, by the bound that `bound` proves.
//! 4. `outline` gives every edge one row of vertices, from the breakpoints of both its sides.
//! 5. `fill` makes each patch's triangles, and `number` gives shared vertices one number.

mod bound;
mod brep;
mod brief;
mod density;
mod fill;
mod interleave;
mod lanes;
mod layout;
mod mesher;
mod number;
mod outline;

mod plan;
mod sample;
mod shortcut;
mod tessellation;
#[cfg(test)]
mod tests;

pub use brep::Fineness;
pub use density::{Density, MAX_TRIANGLES, MeshError};
pub use layout::{Layout, Weld};
#[cfg(feature = "internals")]
pub use sample::{Sampler, Samples};
pub use tessellation::{PatchMesh, Tessellation, Vertex};
