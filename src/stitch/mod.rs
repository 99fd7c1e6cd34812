//! Turns seam conditions into moved control points.
//!
//! A *network* is a set of patches joined by seams. Its shape parameters are tied first. Its seams
//! then fall into *pieces* that share no moving point, and each piece is one sparse least-movement
//! problem. Every answer is measured on the surfaces before it is believed.

mod cause;
mod commit;
mod condition;
mod connection;
mod corners;
mod element;
mod elevate;
mod exact;
mod join;
mod link;
mod network;
mod partition;
mod piece;
mod regular;
mod solve;
mod stitcher;
#[cfg(test)]
mod tests;
mod tie;
mod tune;
mod weights;

pub use connection::Connection;
pub use element::Element;
pub use exact::holds;
pub use join::{Join, JoinId, Method, Refusal};
pub use link::{BasisSlot, links, transfer};
pub use stitcher::stitch;
