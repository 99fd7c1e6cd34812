//! Triangles within a proven distance of the surfaces, with no cracks between faces.
//!
//! 1. `plan` cuts each span into cells, by a bound that holds for any triangle within one cell.
//!    `lattice` holds the lines between them as whole numbers.
//! 2. `edges` gives every edge one row of vertices: wherever it leaves a cell of either face, and
//!    as many more as keep its chords within tolerance.
//! 3. `fill` makes the triangles of each face within those rows.
//! 4. `settle` does steps 1 to 3 again, more finely, where those fail their check or a solid misses
//!    its volume.
//! 5. `chords` parts the diagonals that two faces both chose. If sides are to be short, `shape`
//!    refines a `net` of all the triangles. `number` gives shared vertices one number.
//!
//! No step drops a side of a loop or adds one, whatever the coordinates say. So there is no crack,
//! even where loops cross themselves, and nothing is welded afterwards by distance.

mod chords;
mod course;
mod crossings;
mod density;
mod edges;
mod fill;
mod lanes;
mod lattice;
mod mesher;
mod net;
mod number;
mod order;
mod plan;
mod sample;
pub mod section;
mod settle;
mod shape;
mod strides;
mod tessellation;
#[cfg(test)]
mod tests;
mod work;

pub use course::Course;
pub use crossings::crossings;
#[cfg(feature = "viewer")]
pub use density::DEFAULT_TURN;
pub use density::{Density, MAX_TRIANGLES, MeshError, MeshLimits, Target};
pub use mesher::Stock;
pub use net::{Corner, Link, Net, Triangle, sorted};
pub use order::Order;
#[cfg(feature = "internals")]
pub use sample::{Sampler, Samples};
pub use tessellation::{PatchMesh, Tessellation, Vertex};
