//! Makes the triangles of one face. Each lies within one cell of one span.
//!
//! `outline` lays the face's loops on its lattice as rings, and `face` has `slice` cut those
//! between the spans. A span that no loop enters is a `grid`. Any other is sliced on into cells,
//! and `cell` makes triangles of what is left in each. `audit` checks the result against the face.

mod audit;
mod cell;
mod crossing;
mod face;
mod grid;
mod outline;
mod piece;
mod rings;
mod slice;

pub use audit::{Audit, is_inverted};
pub use crossing::crossings;
pub use face::{Filled, Filler};
pub use outline::Outline;
pub use piece::{Piece, vertex};
pub use rings::Corner;
pub use slice::Slots;
