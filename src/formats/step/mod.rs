//! STEP (AP214): the exact surfaces as faces that share their edges. A closed shell is a solid.

mod entities;
mod shape;

pub use shape::write;
