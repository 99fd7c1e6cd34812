//! Cuts some faces by others, and keeps one piece.
//!
//! As for sections, triangles say where to look, and the surfaces decide.
//!
//! 1. `blade` tells on which side of the cutting faces a point is.
//! 2. `marks` gives the net of the faces points enough to show all that the blade does, and one wherever a side
//!    passes through that. What can be reached without passing such a point is the piece that stays.
//! 3. `outline` walks round its triangles in each face, and follows that way on the edges and the surfaces.

mod blade;
mod marks;
mod outline;

pub use blade::Blade;
pub use outline::trimmed;
