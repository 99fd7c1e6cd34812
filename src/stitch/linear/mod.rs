//! Meets seams exactly, by conditions that are linear in the control points.
//!
//! A *network* is a set of patches joined by seams. Its shape parameters are tied first. Its seams
//! then fall into *pieces* that share no moving point, and each piece is one sparse least-movement
//! problem.

mod cause;
mod commit;
mod condition;
mod connection;
mod corners;
mod elevate;
mod exact;
mod partition;
mod piece;
mod run;
mod solve;
mod tune;
mod weights;

pub use connection::Connection;
pub use exact::holds;
pub use run::stitch;
