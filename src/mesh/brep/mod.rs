//! Triangles for trimmed faces. Each lies within one cell of one span, as on a patch, so the same
//! bound holds for it.
//!
//! 1. `cuts` plans the cells of each span, and `lattice` holds them as whole numbers.
//! 2. `edges` gives every edge one row of vertices: wherever it leaves a cell of either face, and
//!    as many more as keep its chords within tolerance.
//! 3. `outline` lays a face's loops on its lattice. `fill` cuts them along the lines between cells
//!    with `slice`, and `cell` makes triangles of what is left in each.
//! 4. `chords` parts the diagonals that two faces both chose.
//!
//! No step drops a side of a loop or adds one, whatever the coordinates say. So there is no crack,
//! even where loops cross themselves.

mod cell;
mod chords;

mod crossing;
mod cuts;
mod edges;
mod fill;
mod lattice;
mod mesher;
mod outline;
mod rings;
mod slice;
mod strides;

pub use mesher::Fineness;
