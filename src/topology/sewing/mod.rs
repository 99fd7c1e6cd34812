//! Finds the borders that meet, where no file says so: the sides of patches, and the coedges of
//! trimmed faces.
//!
//! 1. `touching` lists the contacts that are given, and pairs the other borders that lie within the
//!    gap tolerance of each other. That depends on nothing but the two borders.
//! 2. `untangle` decides who goes with whom where more than two touch: at slivers, and where bodies
//!    touch.
//! 3. `parted` pairs the edges that are still open, and were meant to meet. It judges whole edges
//!    of faces, so that knots and splits change nothing.
//! 4. `overhang` gives the little that is left at the end of a seam to that seam.

mod alongside;
mod borders;
mod edge;
mod heading;
mod open;
mod overhang;
mod pairing;
mod parted;
mod sewn;
mod spans;
mod touching;
mod untangle;

pub use borders::{BorderCurve, BorderPoint, Borders};
pub use heading::{Heading, is_short_way};
pub use sewn::Sewing;
