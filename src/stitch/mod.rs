//! Turns seam conditions into moved control points.
//!
//! Spans that meet side to side have two solvers. `linear` meets the conditions of the literature
//! exactly, and serves C levels, curves, and a stated scale, bend or skew. `geometric` brings the
//! measured figures within tolerance, and serves any G level. `stitcher` takes the exact answer where
//! it moves the surface about as little. `faces` serves the G levels along any curve in two faces.
//!
//! Every seam has a `demand`: the level that is declared, and the level that it had. Every answer
//! is measured against those on the surfaces before it is believed.

mod demand;
mod distance;
mod element;
pub mod faces;
mod geometric;
mod join;
mod linear;
mod link;
mod network;
mod outcome;
mod progress;
mod regular;
mod stitcher;
mod strip;
mod task;
#[cfg(test)]
mod tests;
mod tie;

pub use distance::{Departure, farthest};
pub use element::{Element, Elements};
pub use geometric::singular_points;
pub use join::{Join, JoinId, Method};
pub use linear::Connection;
pub use link::{BasisSlot, links, standing_links, transfer};
pub use outcome::Refusal;
pub use progress::Progress;
pub use regular::new_flaw;
pub use stitcher::stitch;
pub use task::{Goal, Policy, Setting, Site, Task};
