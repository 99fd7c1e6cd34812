//! Gathers faces into shells and bodies, and decides which side of each is its outside. The faces
//! may be whole or trimmed: all that is asked of them is in [`Skin`].

mod entities;
mod nest;
mod orient;

pub use entities::{Bodies, Body, Skin};
pub use orient::Link;
