//! Makes what a scene's recipes ask for.
//!
//! `lookup` finds what a recipe's names stand for, and `product` makes its faces from those. `store` puts the
//! whole ones in the scene, as items like any other. The trimmed ones stay with their generator, so that edits and
//! stitching see only what is whole or imported, until `sew` makes one B-rep of all that belongs together.

mod cage;
mod failure;
mod gather;
mod lookup;
mod oddities;
mod origins;
mod product;
mod sew;
mod store;

pub use gather::{add_whole, laid};
