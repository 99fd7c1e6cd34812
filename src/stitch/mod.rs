//! Turns seam conditions into moved control points. Every answer is measured on the surfaces before
//! it is believed.

mod element;
mod join;
mod linear;
mod link;
mod network;
mod regular;
mod strip;
#[cfg(test)]
mod tests;
mod tie;

pub use element::Element;
pub use join::{Join, JoinId, Method, Refusal};
pub use linear::{Connection, holds, stitch};
pub use link::{BasisSlot, links, transfer};
