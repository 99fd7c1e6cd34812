//! One B-spline that spans a ring of rails, and meets the faces beside them.
//!
//! 1. `layout` lays the ring flat, in the surface's parameters.
//! 2. `corners` finds where the faces disagree, and loosens what is asked near there.
//! 3. `solve` holds the surface to each station of the ring, and leaves the rest to the least `bending`.
//! 4. `span` adds knots where a station is missed, and solves again.

mod bending;
mod corners;
mod layout;
mod solve;
mod span;

pub use span::{filled, filled_square};
